"""Reading Table 5.A, and the trend of its methane, from a workbook of the UNFCCC's Common Reporting Tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from inventory.errors import InputError
from inventory.model.site_types import CATEGORIES, MANAGED
from inventory.tables.files.cells import Cell, Sheet, read_sheets
from inventory.tables.files.file_kinds import OLE, ZIP
from inventory.tables.files.text import read_bytes
from inventory.tables.language.numbers import Key, parse_number, parse_year
from inventory.tables.language.totals import is_total

SHEET, TRENDS = "Table5.A", "Table10s3"
# A number, or one of NO, IE, NA, NE and C. A blank is NE.
Entry = float | str
# Each column that is read, and the words that its heading must hold.
_COLUMNS = {
    "waste": ("C", "annual waste", "(kt)"),
    "mcf": ("D", "mcf"),
    "emitted": ("F", "emissions", "(kt)"),
    "flared": ("G", "flaring", "(kt)"),
    "energy": ("H", "energy"),
}
_HEADING_ROWS = range(6, 10)
_CODE = re.compile(r"(5\.A(?:\.\d(?:\.[a-z])?)?)\.?(?:\s|$)")
_REMEDY = "Give workbooks of the UNFCCC's Common Reporting Tables, or those of `export --format crt`."


class Category(NamedTuple):
    """In kt. Recovery is an amount, though the form has it negative."""

    waste: Entry
    mcf: Entry
    emitted: Entry
    flared: Entry
    energy: Entry


@dataclass(frozen=True)
class Submission:
    path: Path
    year: int
    party: str
    categories: dict[str, Category]
    emitted: float | None  # kt of methane from all of 5.A; None if it is not all given
    trend: dict[int, float]  # the same for each year of Table 10


def read_submission(path: Path) -> Submission:
    if not read_bytes(path).startswith((ZIP, OLE)):
        raise InputError(f"{path} is not a workbook. {_REMEDY}")
    if (sheet := _sheet(path, SHEET)) is None:
        raise InputError(f"{path} has no sheet {SHEET} with anything in it. {_REMEDY}")
    lines = dict(sheet.lines)
    for column, *words in _COLUMNS.values():
        heading = " ".join(" ".join(str(_at(lines, column, row)) for row in _HEADING_ROWS).lower().split())
        if missing := [word for word in words if word not in heading]:
            raise InputError(f"{sheet.place}: cells {column}6 to {column}9 do not say '{missing[0]}'. {_REMEDY}")
    if (year := parse_year(_at(lines, "H", 1))) is None:
        raise InputError(f"{sheet.place}, cell H1: '{_at(lines, 'H', 1)}' is not a year. Write the table's year there.")
    # Our own tables of several regions have the project's name above the word "total".
    party = next((str(name) for row in (3, 2) if (name := _at(lines, "H", row)) and not is_total(str(name))), "")
    if not party:
        raise InputError(f"{sheet.place}, cell H3 names no party. Write its name there.")
    rows = _rows(sheet)
    found = {code: Category(*(_entry(sheet, lines, name, row) for name in _COLUMNS)) for code, row in rows.items()}
    _check_sum(sheet, rows[MANAGED], found)
    emitted = [found[code].emitted for code in (MANAGED, "5.A.2", "5.A.3")]
    numbers = [own for own in emitted if isinstance(own, float)]
    whole = sum(numbers) if numbers and "C" not in emitted else None
    return Submission(path, year, party, {code: found[code] for code in CATEGORIES}, whole, dict(_trend(path)))


def _sheet(path: Path, name: str) -> Sheet | None:
    try:
        return next((own for own in read_sheets(path, name).values() if own.lines), None)
    except InputError as error:
        if "has no sheet" in str(error):
            return None
        raise


def _at(lines: dict[int, list[Cell]], column: str, row: int) -> Cell:
    cells, at = lines.get(row, []), ord(column) - ord("A")
    return cells[at] if at < len(cells) else ""


def _coded(sheet: Sheet) -> Iterator[tuple[str, int]]:
    """The code that begins a row's name, and the row's number."""
    for row, cells in sheet.lines:
        if len(cells) > 1 and (code := _CODE.match(str(cells[1]))):
            yield code[1], row


def _rows(sheet: Sheet) -> dict[str, int]:
    coded, rows = list(_coded(sheet)), {}
    for code in (MANAGED, *CATEGORIES):
        if len(found := [row for own, row in coded if own == code]) != 1:
            raise InputError(f"{sheet.place}: column B names {code} in {len(found)} rows, and not in one. {_REMEDY}")
        rows[code] = found[0]
    return rows


def _entry(sheet: Sheet, lines: dict[int, list[Cell]], name: str, row: int) -> Entry:
    cell, place = _at(lines, column := _COLUMNS[name][0], row), f"{sheet.place}, cell {column}{row}"
    try:
        found = parse_number(cell, None if "," in str(cell) else ".")
    except ValueError:
        raise InputError(f"{place}: '{cell}' is not a number or a notation key. Correct it.") from None
    if isinstance(found, Key):
        keys = {key.strip() for key in str(cell).upper().split(",")}
        return found.value if found != Key.MISSING else "C" if "C" in keys else "NA" if keys == {"NA"} else "NE"
    number = found[0] / (100 if found[1] else 1)
    if name in ("flared", "energy"):
        return abs(number)
    if number < 0 or (name == "mcf" and number > 1):
        raise InputError(f"{place}: {number:g} is {'negative' if number < 0 else 'an MCF above one'}. Correct it.")
    return number


def _check_sum(sheet: Sheet, row: int, found: dict[str, Category]) -> None:
    """What stands only in the row of the sum would be lost."""
    for name in ("waste", "flared", "energy"):
        parts = [getattr(found[code], name) for code in CATEGORIES if code.startswith(MANAGED)]
        whole, summed = getattr(found[MANAGED], name), sum(own for own in parts if isinstance(own, float))
        # Tables are also passed on with two decimals.
        if isinstance(whole, float) and abs(whole - summed) > 0.02 + 1e-6 * whole:
            raise InputError(
                f"{sheet.place}, cell {_COLUMNS[name][0]}{row}: {MANAGED} has {whole:g} kt, and its rows a to c have "
                f"{summed:g}. Divide it among them in a copy of the workbook."
            )


def _trend(path: Path) -> Iterator[tuple[int, float]]:
    if (sheet := _sheet(path, TRENDS)) is None:
        return
    lines = dict(sheet.lines)
    if _at(lines, "B", 2) == "CH4" and _at(lines, "C", 9) == "(kt)":
        for row in (row for code, row in _coded(sheet) if code == "5.A"):
            for heading, cell in zip(lines.get(8, []), lines[row], strict=False):
                if (year := parse_year(heading)) and isinstance(cell, float):
                    yield year, cell
