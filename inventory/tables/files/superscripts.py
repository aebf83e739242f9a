"""Raised text: the power of a ten or of a unit, or else a footnote's mark, which must not melt into its number."""

import re
import unicodedata
from collections.abc import Iterable

# Unicode keeps these two for a program's own use. They enclose raised text until its cell is cleaned.
_UP, _DOWN = "\ufdd0", "\ufdd1"
_CHARACTERS = "⁰¹²³⁴-⁾ⁱⁿʰʲʳʷʸˡˢˣᴬ-ᵡᶜᶠᶻ"
_RAISED = re.compile(
    rf"{_UP}([^{_UP}{_DOWN}]*){_DOWN}"
    rf"|[{_CHARACTERS}]+(?:[,˒ ]{{1,2}}[{_CHARACTERS}]+)*|(?<=\d)[ªº₀-₉]+|(?<=\S)[①-⒛]+|^[①-⒛](?= ?\d)"
)
_EXPONENT = re.compile(r"([-+]?\d{1,2})(?:[ ,]+(\S.*)|(\(.*))?")
_TEN = re.compile(r"(?<![\d.,])10\^?(-?)$")
_LETTER = "A-Za-zÀ-ɏͰ-ӿ"
_LENGTH = re.compile(
    rf"(?:(?<![{_LETTER}])(?:[kcdhmnsgµμ]?m|dam|ft|yd|mi|met(?:er|re|ro)s?|mètres?|[кдсн]?м)|米)\^?$", re.IGNORECASE
)
_ORDINALS = set("st nd rd th er re ère e ème eme o a".split())


def join_runs(runs: Iterable[tuple[str, str | None]]) -> str:
    """Rich text as one string, from runs that are "superscript", "subscript" or neither."""
    parts: list[str] = []
    for text, position in runs:
        # A lowered digit belongs to a formula, but never to a number.
        after_digit = position == "subscript" and parts and parts[-1][-1].isdigit()
        if text:
            parts.append(f"{_UP}{text}{_DOWN}" if position == "superscript" or after_digit else text)
    return "".join(parts).replace(_DOWN + _UP, "")


def settle(text: str) -> tuple[str, bool]:
    """The text with nothing raised, and whether a footnote's mark was taken out of it."""
    if not _RAISED.search(text):
        return text, False
    text = text.strip()
    parts: list[str] = []
    tail, at, footnoted = "", 0, False
    for found in _RAISED.finditer(text):
        plain, at = text[at : found.start()], found.end()
        raised = _plain(found[0] if found[1] is None else found[1])
        tail = (tail + _plain(plain))[-20:]
        mark, after = raised.strip(), text[at : at + 40]
        kept, rest = _meaning(tail, mark, after)
        if rest:
            # The brackets of (¹) and ¹) are part of the mark.
            if plain.endswith(("(", "[")) and after.startswith((")", "]")):
                plain, tail, at = plain[:-1], tail[:-1], at + 1
            elif (after.startswith(")") and _is_closed(text[max(at - 200, 0) : found.start()])) or after == "/":
                at += 1
            after = text[at : at + 40]
            if not tail.strip() and not re.fullmatch(r"\s*[-+]?\d[\d\s.,']*", after):
                kept = "*"
            elif tail[-1:].isdigit() and re.match(r"[\s.,]?\d", after) and not kept:
                kept = "^" + mark  # between digits it can be neither dropped nor read
            else:
                footnoted = True
                plain = plain if kept or after[:1].isalnum() else plain.rstrip()
        if kept.startswith("^") and plain.endswith(("^", "-")):
            plain = plain.rstrip("^-")
        kept += " " * (raised.endswith(" ") and after[:1].isalnum())
        parts += [plain, kept]
        tail += kept
    return "".join(parts) + text[at:], footnoted


def _plain(text: str) -> str:
    return re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", text))


def _is_closed(text: str) -> bool:
    return text.count("(") <= text.count(")")


def _meaning(before: str, mark: str, after: str) -> tuple[str, bool]:
    """What stays of some raised text, and whether any of it is a footnote's mark."""
    if not mark or mark in ("%", "‰"):
        return mark, False
    if found := _EXPONENT.fullmatch(mark):
        power, noted = found[1], bool(found[2] or found[3])
        # Nobody writes ten to the first, so that is a ten with a footnote.
        if (ten := _TEN.search(before)) and (power != "1" or ten[1]):
            return f"^{ten[1]}{power.lstrip('+')}", noted
        if power in ("2", "3") and _LENGTH.search(before):
            return power, noted
        if re.search(r"(?:[^\W\d]|\)) ?-[123]$", before + power):
            return power, noted
        # Formulas typed with the wrong kind of digit, and isotopes.
        if re.search(r"\b(?:CO2|CH4|N2O|1[34]C|δ1[34]C)\b", before[-3:] + power + after[:2]) and not noted:
            return power, False
    is_ordinal = mark in _ORDINALS and re.search(r"(?<![\d.,])\d\d?$", before) and re.match(r" ?[^\W\d]", after)
    if is_ordinal or (mark in ("o", "os") and re.search(r"\b[Nn]$", before)):
        return mark, False
    if re.search(r"[^\W\d]{5}|[万亿吨]", mark):
        return " " + mark, False  # words in small print, which may well be the unit
    return "", True
