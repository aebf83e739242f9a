"""What a spreadsheet's number format adds to a number: a per cent sign, a scale, or words."""

import operator
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"?|\[[^\[\]]*\]|[\\_*!].|general|g/\w+|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
# Files name these formats by number alone. Their currency is that of the computer which shows them.
BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys((5, 6, 7, 8, 42, 44), "$0")


class PerCent(float):
    """A fraction that the sheet shows with a per cent sign."""


class Formatted(float):
    """A number whose format shows it in thousands or millions, or with words such as a unit."""

    divisor: float  # the sheet shows the number over this
    words: str

    def __new__(cls, value: float, divisor: float = 1, words: str = "") -> "Formatted":
        number = super().__new__(cls, value)
        number.divisor, number.words = divisor, words
        return number


class Look(NamedTuple):
    is_per_cent: bool = False
    divisor: float = 1
    words: str = ""

    def on(self, value: float) -> float:
        if self.is_per_cent:
            return PerCent(value)
        return Formatted(value, self.divisor, self.words) if self.divisor != 1 or self.words else value


def shown(value: float, code: str) -> float:
    """The number, marked with what the section of the format that applies to it shows."""
    sections = _sections(code)
    defaults = [(">" if len(sections) > 2 else ">=", 0.0), ("<", 0.0)]
    for (look, condition), default in zip(sections[:-1], defaults, strict=False):
        test, bound = condition or default
        if _TESTS[test](value, bound):
            return look.on(value)
    return sections[-1][0].on(value)


def is_plain(code: str) -> bool:
    return all(look == Look() for look, _ in _sections(code))


def telling(words: str) -> str:
    """The words, unless they are only brackets, dashes and the like."""
    tells = any(c.isalpha() or c in "%‰" or unicodedata.category(c) == "Sc" for c in words) or "000" in words
    if words.count("(") == 1 and words.strip().startswith("(") and words.strip().endswith(")"):
        words = words.strip()[1:-1]
    return " ".join(words.split()).strip("+-− ") if tells else ""


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[tuple[Look, tuple[str, float] | None]]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255]):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    # The fourth section, and any with an @, is for text.
    parts = [part for part in parts[:3] if "@" not in part] or [[]]
    conditions = [next(filter(None, map(_CONDITION.fullmatch, part)), None) for part in parts]
    return [(_look(part), (c[1], float(c[2])) if c else None) for part, c in zip(parts, conditions, strict=True)]


def _look(tokens: list[str]) -> Look:
    digits = words = ""
    for token in tokens:
        if token in ("0", "#", "?", ",", "."):
            digits += "0" if token in "#?" else token
        elif token in ('"."', "\\.", "!.") and digits:
            digits += "!"
        elif token.startswith("[$"):
            words += token[2:-1].partition("-")[0]
        elif token[0] in '"\\!':
            words += token[1:].removesuffix('"')
        elif len(token) == 1:
            words += token
    thousands = sum(map(len, re.findall(r"(?<=[0.]),+(?![0,])", digits)))
    # A point that is only text moves the digits, which is how Chinese sheets show units of ten thousand.
    moved = re.fullmatch(r"[0,]+!(0+),*", digits)
    return Look("%" in tokens, 10.0 ** min(3 * thousands + (len(moved[1]) if moved else 0), 99), telling(words))
