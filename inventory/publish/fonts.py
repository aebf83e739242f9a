"""Fonts for people's names and titles, in any script, and a warning for those that no font can draw."""

import logging
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry, FontProperties
from matplotlib.ft2font import FT2Font

from inventory.errors import Finding, Findings, finding
from inventory.tables.names import DATA, bundled_names
from inventory.words import listing

MAIN_FONT = "DejaVu Sans"
# Its Latin letters alone, which a PDF embeds ten times faster.
_LATIN = FontEntry(fname=str(DATA / "latin.ttf"), name="DejaVu Sans Latin", weight=400, size="scalable")
Lost = dict[str, set[str]]  # for each text, the characters that no font has
# These claim every character, and draw a box or nothing.
_PLACEHOLDERS = re.compile(r"last ?resort|adobe (blank|notdef)", re.IGNORECASE)
_EAST_ASIAN = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "BOPOMOFO", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH")
_SIMPLIFIED_CHINESE = re.compile(r"\b(SC|CN|GB)\b|YaHei|SimHei|WenQuanYi")
# The families that some text has needed so far, with the file of each.
_in_use: dict[str, str] = {}
_lost: ContextVar[Lost | None] = ContextVar("lost", default=None)


def families() -> list[str]:
    """matplotlib takes each character from the first of these that has it."""
    if _LATIN not in reversed(font_manager.fontManager.ttflist):
        font_manager.fontManager.ttflist.append(_LATIN)
    return [_LATIN.name, MAIN_FONT, *_in_use]


def has_other_fonts() -> bool:
    return bool(_in_use)


def are_all_truetype() -> bool:
    """False once a font with PostScript outlines is in use, as Noto Sans CJK is."""
    return all(_is_truetype(file) for file in _in_use.values())


def printable(text: str, fallback: str = "") -> str:
    """The text if an installed font can draw it, else its English name, else the fallback. Never empty boxes."""
    text = re.sub(r"\s", " ", text)
    if text.isascii() or not (lacking := _without_font(text)):
        return text
    if (lost := _lost.get()) is not None:
        lost[text] = lacking
    for names in map(bundled_names, ("china", "world")):
        if (code := names.find(text)) in names.labels:
            return names.labels[code or ""]
    return fallback or "".join(f"U+{ord(c):04X} " if c in lacking else c for c in text).strip()


@contextmanager
def by_itself() -> Iterator[Lost]:
    """A figure that comes out the same whatever was drawn before it. Gathers the text that no font could draw."""
    _in_use.clear()
    token = _lost.set(lost := Lost())
    try:
        yield lost
    finally:
        _lost.reset(token)


def missing_fonts(lost: Lost) -> list[Finding]:
    return [_font_missing(lost)] if lost else []


@contextmanager
def watching_fonts(findings: Findings | None = None) -> Iterator[None]:
    """One warning for all the text of a block that no font could draw: in `findings`, or else printed.

    A block within another leaves the warning to the outer one.
    """
    if _lost.get() is not None:
        yield
        return
    token = _lost.set(lost := Lost())
    try:
        yield
    finally:
        _lost.reset(token)
    if lost and findings is not None:
        findings.extend([_font_missing(lost)])
    elif lost:
        _log_once(_font_missing(lost).message)


def log_warning(message: str) -> None:
    """For a function that returns only files. Unless its caller has set up logging, this prints to stderr."""
    logging.getLogger("inventory").warning("warning: %s", message)


_log_once = cache(log_warning)


def _font_missing(lost: Lost) -> Finding:
    fonts = sorted({_font_to_install(c) for lacking in lost.values() for c in lacking})
    texts = listing((f"'{text[:30]}{'…' * (len(text) > 30)}'" for text in lost), 3)
    message = (
        f"No installed font can draw {texts}, so the figures put an English name, a code or nothing in its place. "
        f"Install {' and '.join(fonts)}, and draw them again."
    )
    return finding("font-missing", "figures", message)


def _font_to_install(character: str) -> str:
    script = re.split("[ -]", unicodedata.name(character, ""))[0]
    is_letter = unicodedata.category(character)[0] in "LM"
    if script in _EAST_ASIAN or "\u3000" <= character <= "\u303f":
        return "Noto Sans CJK (on Debian and Ubuntu: apt install fonts-noto-cjk)"
    if script and (is_letter or character.isdigit()):
        return f"a Noto font for {script.title()} (on Debian and Ubuntu: apt install fonts-noto-core)"
    return f"a font that has U+{ord(character):04X}"


def _without_font(text: str) -> set[str]:
    """Take up the fonts that the text needs, and return the characters that none has."""
    lacking = set(text)
    for file in (_file_of(MAIN_FONT), *_in_use.values()):
        lacking = _not_in(file, lacking)
    for family in _ranked(lacking) if lacking else ():
        if (rest := _not_in(file := _file_of(family), lacking)) != lacking:
            _in_use[family], lacking = file, rest
        if not lacking:
            break
    return lacking


def _ranked(characters: set[str]) -> list[str]:
    """The families that have any of the characters: the fullest first, and among equals a plain sans-serif."""
    rests = {font.name: len(_not_in(font.fname, characters)) for font in _installed()}
    return sorted(
        (name for name, rest in rests.items() if rest < len(characters)),
        key=lambda n: (rests[n], "Serif" in n, "Mono" in n, not _SIMPLIFIED_CHINESE.search(n), "Sans" not in n, n),
    )


def _installed() -> Iterable[FontEntry]:
    """The most regular font of each family."""
    _add_new_fonts()
    fonts = [font for font in font_manager.fontManager.ttflist if not _PLACEHOLDERS.search(font.name)]
    fonts.sort(key=lambda font: (font.style == "normal", font.weight in (400, "normal")))
    return {font.name: font for font in fonts}.values()


@cache
def _add_new_fonts() -> None:
    """matplotlib lists the system's fonts once, on its first import, and never sees those installed later."""
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for file in sorted(set(font_manager.findSystemFonts()) - known):
        # A damaged font, or one of bitmaps, is of no use.
        with suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(file)


def _file_of(family: str) -> str:
    return str(font_manager.findfont(FontProperties(family=[family]), rebuild_if_missing=True))


def _not_in(file: str, characters: set[str]) -> set[str]:
    return {c for c in characters if ord(c) not in _characters(file)}


@cache
def _characters(file: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(file).get_charmap())
    except (OSError, RuntimeError):  # removed since matplotlib listed it
        return frozenset()


@cache
def _is_truetype(file: str) -> bool:
    # A font with PostScript outlines has version 0.5 of this table.
    table = FT2Font(file).get_sfnt_table("maxp")
    return table is not None and table["version"][0] == 1
