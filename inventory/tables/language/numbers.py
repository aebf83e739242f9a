"""Numbers, years and notation keys as people write them."""

import re
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache
from math import isfinite

from inventory import limits
from inventory.tables.files.cells import Cell
from inventory.tables.files.workbooks import PerCent


class Key(Enum):
    """What a cell says when it holds no number."""

    MISSING = "missing"
    NOT_OCCURRING = "NO"
    ELSEWHERE = "IE"


_MISSING = {"", ".", "..", "...", "-", "--", "–", "—", "——", "/", ":", "NE", "NA", "N/A", "N.A.", "#N/A", "C"}
_MISSING |= {"NAN", "NULL", "NONE", "N.D.", "ND", "K.A.", "S.O.", "X", "···"}
# Marks after a value that say how good it is, and leave it as it is: Eurostat's letters, stars, and (p).
_FLAG = re.compile(
    r"(?<=[\d%:])(?: [bcdefimnprsuz]{1,3}| [a-z]{0,3}@[CN]|[pr]| ?[*†‡]+| ?[(\[](?:[a-fprs]{1,2}|\*)[)\]]| [EPR])$"
)
_EXPONENT = r"(?:[eE][+-]?\d{1,3})?"


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    # Groups of three, or the Indian groups of two before a last three.
    grouped = rf"[1-9]\d{{0,2}}(?:[{grouping} '’]\d{{3}})+|[1-9]\d?(?:[{grouping}]\d{{2}})+[{grouping}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _bare(text: str) -> str:
    return without_flag(text).removesuffix("%").strip().replace("−", "-")


def without_flag(text: str) -> str:
    return text if text[-1:].isdigit() else _FLAG.sub("", text)


@lru_cache(maxsize=2**16)
def looks_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or any(pattern.fullmatch(_bare(cell)) for pattern in _PATTERNS.values())


def is_key(text: str) -> bool:
    """True for a notation key, and for a mark of a missing value."""
    return {part.strip() for part in without_flag(text).upper().split(",")} <= _MISSING | {"IE", "NO"}


def decimal_mark(cells: Iterable[Cell], delimiter: str) -> str | None:
    """The mark that most numbers prove. None where nothing tells 1,234 from 1.234."""
    votes = {".": 0, ",": 0}
    doubtful = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(_bare(cell))]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif fits:
                doubtful.add("," if "," in cell else ".")
    if any(votes.values()):
        return "," if votes[","] > votes["."] else "."
    # A point is a decimal point, except in semicolon files, which come from countries that group with it.
    return None if "," in doubtful or (doubtful and delimiter == ";") else "."


def grouping_mark(cells: Iterable[Cell]) -> tuple[str, bool] | None:
    """The mark of numbers such as 12.480 beside 950, which may group thousands, and whether it plainly does.

    No fixed number of decimals gives both, and a free one does not end in a zero.
    """
    texts = [_bare(cell) for cell in cells if isinstance(cell, str) and looks_numeric(cell)]
    marked, whole = [text for text in texts if not text.isdigit()], [int(text) for text in texts if text.isdigit()]
    for mark in ".,":
        if marked and all(re.fullmatch(rf"[1-9]\d{{0,2}}[{mark}]\d{{3}}", text) for text in marked):
            smallest, largest = min(float(text.replace(",", ".")) for text in marked), max(whole, default=0)
            ends_in_zero = any(text.endswith("0") for text in marked)
            if (100 if mark == "." else 1) <= largest < 1000 and (ends_in_zero or largest >= 5 * smallest):
                return mark, ends_in_zero and largest >= max(100, 2 * smallest)
    return None


def parse_number(cell: Cell, decimal: str | None) -> tuple[float, bool] | Key:
    """The number and whether it had a per cent sign, or a key. A ValueError says what is wrong."""
    if isinstance(cell, PerCent):
        return _in_range(100 * cell, cell), True
    if isinstance(cell, float):
        return _in_range(cell, cell), False
    text = _bare(cell)
    if _PATTERNS[decimal or "."].fullmatch(text):
        if decimal is None and ("," in text or "." in text):
            raise ValueError(
                f"'{cell}' is ambiguous: its mark may be a decimal mark or group the thousands. "
                'Set decimal = "." or decimal = "," for this file'
            )
        digits = re.sub("[. '’]", "", text).replace(",", ".") if decimal == "," else re.sub("[, '’]", "", text)
        return _in_range(float(digits), cell), without_flag(cell).endswith("%")
    keys = {part.strip() for part in without_flag(cell).upper().split(",")}
    if keys <= {"NO", "NA"} and "NO" in keys:
        return Key.NOT_OCCURRING
    if keys <= {"IE", "NO", "NA"} and "IE" in keys:
        return Key.ELSEWHERE
    if is_key(cell):
        return Key.MISSING
    if looks_numeric(cell):
        raise ValueError(f"'{cell}' does not have this file's decimal mark '{decimal}'. Use one mark throughout")
    raise ValueError(f"'{cell[:60]}' is not a number. Give a number, NO for zero, or a blank for missing")


def _in_range(number: float, cell: Cell) -> float:
    if not isfinite(number) or abs(number) > limits.LARGEST_NUMBER:
        raise ValueError(f"'{cell}' is past the limit of {limits.LARGEST_NUMBER:g}. Check it and its unit")
    return number


_REVISED = r"[a-z]|\d|\*+|prov[\w.]*|prel[\w.]*|rev[\w.]*|est[\w.]*|vorl[\w.]*|forecast|final|actual"
_YEAR = re.compile(
    r"(?:YR|C?Y|X|Year )?(\d)[,. ']?(\d{3})(?:[.,]0+|\.)? ?(?:[年년]|гг?\.?|год|r\.|"
    r"\[YR\d{4}\]|-\d\d-\d\d(?:[ T][\d:]+)?)?"
    rf"(?: ?(?:[*†‡]+|[(\[](?i:{_REVISED})[)\]]|[a-z]\)|[pPrReEabf]|(?i:prov\.?|est\.?|"
    rf"provisional|estimate|revised))| \d\))?",
    re.ASCII,
)


def parse_year(cell: Cell) -> int | None:
    """2014, 2014.0, 2,014, 2014年, a date such as 2014-12-31, 2014 [YR2014], or with a mark, as 2014* or 2014 (r)."""
    if isinstance(cell, str):
        if not (found := _YEAR.fullmatch(cell)):
            return None
        cell = float(found[1] + found[2])
    return int(cell) if cell.is_integer() and limits.FIRST_YEAR <= cell <= limits.LAST_YEAR else None
