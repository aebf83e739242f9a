"""A text file or a workbook as numbered rows of cells."""

import csv
import io
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from inventory import limits
from inventory.errors import InputError
from inventory.tables.text import decode, read_bytes
from inventory.tables.workbooks import OLE, ZIP, Formatted, PerCent, read_workbook, too_many_cells
from inventory.tables.write import unguard

# A workbook's numbers stay numbers, and need no decimal mark. An empty cell is "".
Cell = str | float
Line = tuple[int, list[Cell]]

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


class Span(NamedTuple):
    """Rows by their number, and columns from zero. Both ends are included."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass(frozen=True)
class Sheet:
    place: str
    how: str
    lines: list[Line]
    delimiter: str = ""
    merged: tuple[Span, ...] = ()  # only the first cell of each holds its value
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    footnoted: tuple[int, ...] = ()  # the rows from whose cells a raised mark was taken


def clean(cell: object) -> Cell:
    """Trim a cell, and turn full-width characters into plain ones."""
    if isinstance(cell, PerCent | Formatted):
        return cell
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else str(cell)
    if not cell.isascii():
        # Superscripts must not melt into the digits before them.
        cell = re.sub(r"(?<=\d)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])(?<![⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", cell)
        cell = unicodedata.normalize("NFKC", cell).translate(_INVISIBLE)
    text = cell.strip()
    # Undo the two guards that keep a spreadsheet from reading text as a formula or a number.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else unguard(text)


def read_sheets(
    path: Path, sheet: str | int | None = None, encoding: str | None = None, delimiter: str | None = None
) -> dict[str, Sheet]:
    """The chosen sheet, or else every sheet that is not empty. The content decides the kind of file."""
    data = read_bytes(path)
    if data.startswith((ZIP, OLE)):
        return _read_workbook(path, data, sheet)
    if sheet is not None:
        raise InputError(f"{path} is a text file, so it has no sheets. Remove `sheet`.")
    text, encoding = decode(data, path, encoding)
    skipped = 0
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text, skipped, delimiter = text[declared.end() :], 1, delimiter or declared[1]
    delimiter = delimiter or _sniff(text)
    if text.count(delimiter) + text.count("\n") > limits.SHEET_CELLS:
        raise too_many_cells(path)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines: list[Line] = []
    start = 1 + skipped
    try:
        for cells in reader:
            # A quote that is never closed would swallow the rows below it.
            if reader.line_num + skipped > start and any(_holds_rows(cell, delimiter) for cell in cells):
                raise csv.Error("a quoted cell runs on over the next rows")
            lines.append((start, [clean(cell) for cell in cells]))
            start = reader.line_num + 1 + skipped
    except csv.Error as error:
        raise InputError(f"{path}, row {start}: {error}. Look for a stray quotation mark.") from None
    how = f"{encoding} text with {_DELIMITERS.get(delimiter, repr(delimiter))}"
    return {"": Sheet(str(path), how, _not_empty(lines), delimiter)}


def _holds_rows(cell: str, delimiter: str) -> bool:
    later = cell.partition("\n")[2]
    return cell.endswith("\n") or bool(re.search(rf"{re.escape(delimiter)}-?\d", later))


def _not_empty(lines: list[Line]) -> list[Line]:
    return [line for line in lines if any(cell != "" for cell in line[1])]


def _sniff(text: str) -> str:
    """The delimiter that cuts the most lines into one same number of cells."""

    def score(delimiter: str) -> tuple[int, bool]:
        try:
            rows = islice(csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter), 200)
            widths = Counter(len(row) for row in rows if len(row) > 1)
        except csv.Error:
            return 0, False
        # On a tie the commas are decimal marks.
        return max(widths.values(), default=0), bool(widths) == (delimiter != ",")

    return max(_DELIMITERS, key=score)


def _read_workbook(path: Path, data: bytes, wanted: str | int | None) -> dict[str, Sheet]:
    sheets = {}
    for name, rows in read_workbook(path, data, wanted).items():
        lines = [(number, [clean(cell) for cell in row]) for number, row in rows.items()]
        sheets[name] = Sheet(f"{path}, sheet '{name}'", "a workbook", _not_empty(lines))
    return {name: sheet for name, sheet in sheets.items() if sheet.lines} or sheets
