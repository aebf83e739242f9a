"""The years, coordinates and amounts in a landfill's row. A blank is NaN."""

import re
from collections.abc import Collection, Iterable
from math import nan

from inventory import limits
from inventory.errors import InputError
from inventory.tables.files.cells import Cell
from inventory.tables.language.numbers import decimal_mark, grouping_mark, is_key, looks_numeric, parse_year
from inventory.tables.language.periods import parse_period
from inventory.tables.names import fold
from inventory.tables.table import Merged, Table, text_of

_SHUT = re.compile(r"(?:closed|inactive|shut|post.?closure|aftercare)\b", re.IGNORECASE)
_OPEN = re.compile(r"(?:open|active|operating|operational|planned)\b|$", re.IGNORECASE)
_NOT_KNOWN = ("unknown", "?", "x", "c", "ne", "nd", "n.d.")
_SIDES = {"longitude": ("east", "west"), "latitude": ("north", "south")}
_PART = r"(\d+(?:[.,]\d+)?)"
# Cells are normalised, which turns º into o and ″ into two primes.
_ANGLE = re.compile(rf"(-?){_PART} ?(?:[°o] ?(?:{_PART} ?['′’] ?(?:{_PART} ?(?:[\"”]|['′’]{{2}}))?)?)?", re.ASCII)


def is_shut(status: str) -> bool:
    return bool(_SHUT.match(status))


def is_open(status: str) -> bool:
    """A blank is open. A word may be neither open nor shut."""
    return bool(_OPEN.match(status))


def is_not_known(text: str) -> bool:
    """A dash or n/a for a closing year says that there is none. These say that there may be one."""
    return text.casefold() in _NOT_KNOWN


def year_in(cell: Cell) -> int | None:
    """A year, or that of a month or a date. A fiscal year is neither."""
    if year := parse_year(cell):
        return year
    period = parse_period(cell) if isinstance(cell, str) and re.search(r"\d{4}", cell) else None
    return period.year if period and not period.fiscal else None


def read_year(table: Table, row: int, cells: list[Cell], column: int, *, is_closing: bool) -> float:
    text = text_of(cells[column])
    if year := year_in(cells[column]):
        return year
    # A forecast may lie past any run.
    far = re.fullmatch(r"(\d{4})(?:-\d\d-\d\d.*)?|\d\d?[-/.]\d\d?[-/.](\d{4})", text) if is_closing else None
    if far and int(far[1] or far[2]) > limits.LAST_YEAR:
        return int(far[1] or far[2])
    if is_key(text) or is_not_known(text) or not fold(text) or (is_closing and is_open(text) and text.isalpha()):
        return nan
    raise InputError(
        f"{table.at(row)}: '{text}' under '{table.header[column]}' is no year. Write one such as 1985, or leave the "
        "cell blank."
    )


def find_coordinate(table: Table, axis: str, names: Iterable[str]) -> int | None:
    """As `Table.find`, and also before such words as in lon_deg or "Latitude S"."""
    if (found := table.find(names := list(names))) is not None:
        return found
    sides = "|".join(word for side in _SIDES[axis] for word in (side, side[0]))
    pattern = rf"(?:{'|'.join(names)})(?:[\W_]+(?:decimal|deg|degrees|dd|wgs ?84|{sides}))+\W*"
    return next((i for i, own in enumerate(table.header) if re.fullmatch(pattern, own, re.IGNORECASE)), None)


def read_degrees(table: Table, row: int, cells: list[Cell], column: int, axis: str) -> float:
    """East and north are positive. A cell may have minutes and seconds, and it or its heading a side such as W."""
    cell, (plus, minus) = cells[column], _SIDES[axis]
    lettered = re.fullmatch(rf"([{plus[0]}{minus[0]}]?) ?(.*?) ?([{plus[0]}{minus[0]}]?)", text_of(cell).lower())
    letter, angle = (lettered[1] + lettered[3], _ANGLE.fullmatch(lettered[2])) if lettered else ("", None)
    if angle and len(letter) < 2 and (letter or not looks_numeric(cell)):
        whole, minutes, seconds = (float(part.replace(",", ".")) if part else 0 for part in angle.groups()[1:])
        if max(minutes, seconds) > 60:
            raise InputError(f"{table.at(row)}: '{cell}' has more than 60 minutes or seconds. Give decimal degrees.")
        degrees = (whole + minutes / 60 + seconds / 3600) * (-1 if angle[1] else 1)
    elif (number := table.number(row, cell)) is None:
        return nan
    else:
        degrees, letter = number, ""
    # A heading with both sides, or with a sign, only explains the signs.
    words = set(re.findall(r"[a-z]+|[-−] ?[a-z]\b|\+", table.header[column].lower()))
    is_headed = words & {minus, minus[0]} and not words & {plus, plus[0], "+", "negative"}
    if letter != minus[0] and (letter or not is_headed):
        return degrees
    if degrees < 0:
        raise InputError(f"{table.at(row)}: the {axis} is both {minus} and negative. Keep one of the two.")
    return -degrees


def refuse_merged(table: Table, row: int, cell: Cell) -> None:
    if isinstance(cell, Merged):
        raise InputError(
            f"{table.at(row)}: {text_of(cell)} stands in a merged cell, so each of its sites would get all of it. "
            "Unmerge it, and give each site its own part."
        )


def settle_decimal(table: Table, columns: Collection[int], amount: int | None) -> None:
    """Coordinates are often pasted from elsewhere, so their mark does not prove that of the `amount`."""
    is_named = bool(table.decimal)
    table.settle_decimal(columns)
    if is_named or amount is None or not table.decimal:
        return
    cells = [own[amount] for _, own in table.rows]
    marked = next((cell for cell in cells if isinstance(cell, str) and table.decimal in cell), None)
    is_doubtful = table.decimal == "." and decimal_mark(cells, table.delimiter) is None
    if marked and (is_doubtful or (grouping_mark(cells) or "-")[0] == table.decimal):
        raise InputError(
            f"{table.place}: in '{marked}' under '{table.header[amount]}', the mark may group the thousands. If it "
            f'does, write the column without it, and else set decimal = "{table.decimal}" or add a fourth decimal.'
        )
