"""A text file, a workbook or a web page as numbered rows of cells."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from inventory import limits
from inventory.errors import InputError
from inventory.tables.files.excel_xml import read_excel_xml
from inventory.tables.files.file_kinds import OLE, ZIP, damage_reported, markup_kind, refuse_other_kinds, unpack
from inventory.tables.files.pages import Page, Span, too_many_cells
from inventory.tables.files.superscripts import settle
from inventory.tables.files.text import decode, read_bytes, unicode_form
from inventory.tables.files.web_pages import declared_encoding, read_web_page
from inventory.tables.files.workbooks import Formatted, PerCent, read_workbook
from inventory.tables.write import unguard

__all__ = ["Cell", "Line", "Sheet", "Span", "clean", "read_sheets"]

# A workbook's numbers stay numbers, and need no decimal mark. An empty cell is "".
Cell = str | float
Line = tuple[int, list[Cell]]

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_START = 20_000
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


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
    struck_rows: frozenset[int] = frozenset()
    indents: Mapping[int, int] = field(default_factory=dict)  # of each row's first cell, in spaces


def clean(cell: object) -> Cell:
    """Trim a cell, turn full-width characters and powers into plain ones, and take out footnotes' marks."""
    return _clean(cell)[0]


def _clean(cell: object) -> tuple[Cell, bool]:
    if isinstance(cell, PerCent | Formatted):
        return cell, False
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else str(cell), False
    footnoted = False
    if not cell.isascii():
        cell, footnoted = settle(cell.translate(_INVISIBLE))
        cell = unicodedata.normalize("NFKC", cell)
    text = cell.strip()
    # Undo the two guards that keep a spreadsheet from reading text as a formula or a number.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else unguard(text), footnoted


def _clean_rows(rows: Iterable[tuple[int, Sequence[object]]]) -> tuple[list[Line], tuple[int, ...]]:
    """The rows that are not empty, and the numbers of those that lost a footnote's mark."""
    lines, footnoted = [], []
    for number, row in rows:
        cells: list[Cell] = []
        is_filled = is_noted = False
        for raw in row:
            cell, noted = _clean(raw)
            # A mark in a cell of its own begins a footnote only at the start of its row.
            if (
                cell == "*"
                and is_filled
                and not str(raw).isascii()
                and "*" not in unicodedata.normalize("NFKC", str(raw))
            ):
                cell, noted = "", True
            cells.append(cell)
            is_filled, is_noted = is_filled or cell != "", is_noted or noted
        if is_filled:
            lines.append((number, cells))
        if is_noted:
            footnoted.append(number)
    return lines, tuple(footnoted)


def read_sheets(
    path: Path, sheet: str | int | None = None, encoding: str | None = None, delimiter: str | None = None
) -> dict[str, Sheet]:
    """The chosen sheet, or else every sheet that is not empty. The content decides the kind of file."""
    place, data, sheet = unpack(str(path), read_bytes(path), sheet)
    if data.startswith((ZIP, OLE)):
        return _sheets(place, "a workbook", read_workbook(place, data, sheet))
    refuse_other_kinds(place, data)
    if not encoding and markup_kind(data[:_START].decode("latin-1")) and not unicode_form(data):
        encoding = declared_encoding(data)
    text, encoding = decode(data, place, encoding)
    kind = markup_kind(text[:_START])
    if kind == "web page":
        return _sheets(place, f"a web page in {encoding}", read_web_page(place, text, sheet))
    if kind == "spreadsheet":
        with damage_reported(place, "an XML spreadsheet", "Download it again, or save it as xlsx or CSV."):
            pages = read_excel_xml(place, text, sheet)
        return _sheets(place, f"an XML spreadsheet in {encoding}", pages)
    if kind:
        raise InputError(f"{place} is XML, and no table that can be read. Download or save its table as CSV or xlsx.")
    if sheet is not None:
        raise InputError(f"{place} is a text file, so it has no sheets. Remove `sheet`.")
    return {"": _read_text(place, text, encoding, delimiter)}


def _read_text(place: str, text: str, encoding: str, delimiter: str | None) -> Sheet:
    skipped = 0
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text, skipped, delimiter = text[declared.end() :], 1, delimiter or declared[1]
    delimiter = delimiter or _sniff(text)
    if text.count(delimiter) + text.count("\n") > limits.SHEET_CELLS:
        raise too_many_cells(place)
    how = f"{encoding} text with {_DELIMITERS.get(delimiter, repr(delimiter))}"
    lines, footnoted = _clean_rows(_split(place, text, delimiter, skipped))
    starts = (line[:100].removeprefix('"').partition(delimiter)[0] for line in text.split("\n"))
    indents = {number: spaces for number, start in enumerate(starts, 1 + skipped) if (spaces := _indent(start))}
    return Sheet(place, how, lines, delimiter, footnoted=footnoted, indents=indents)


def _indent(cell: object) -> int:
    text = cell.replace("\u3000", "  ").expandtabs(4) if isinstance(cell, str) and cell[:1].isspace() else ""
    return len(text) - len(text.lstrip()) if text.strip() else 0


def _split(place: str, text: str, delimiter: str, skipped: int) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start = 1 + skipped
    try:
        for cells in reader:
            # A quote that is never closed would swallow the rows below it.
            if reader.line_num + skipped > start and any(_holds_rows(cell, delimiter) for cell in cells):
                raise csv.Error("a quoted cell runs on over the next rows")
            yield start, cells
            start = reader.line_num + 1 + skipped
    except csv.Error as error:
        raise InputError(f"{place}, row {start}: {error}. Look for a stray quotation mark.") from None


def _holds_rows(cell: str, delimiter: str) -> bool:
    later = cell.partition("\n")[2]
    return cell.endswith("\n") or bool(re.search(rf"{re.escape(delimiter)}-?\d", later))


def _sniff(text: str) -> str:
    """The delimiter that cuts the most lines into one same number of cells."""
    # Eurostat packs several columns into the first, with commas, under a heading such as unit,geo\time.
    if re.match(r"[\w ,]+\\[\w ]+\t", text[:1000]):
        return "\t"

    def score(delimiter: str) -> tuple[int, bool]:
        try:
            rows = islice(csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter), 200)
            widths = Counter(len(row) for row in rows if len(row) > 1)
        except csv.Error:
            return 0, False
        # On a tie the commas are decimal marks.
        return max(widths.values(), default=0), bool(widths) == (delimiter != ",")

    return max(_DELIMITERS, key=score)


def _sheets(place: str, how: str, pages: dict[str, Page]) -> dict[str, Sheet]:
    sheets = {
        name: _sheet(f"{place}, sheet '{name}'", f"a hidden sheet of {how}" if page.is_hidden else how, page)
        for name, page in pages.items()
    }
    visible = {name: sheet for name, sheet in sheets.items() if not pages[name].is_hidden}
    # Behind a mere cover page, a hidden sheet may be the only table.
    if any(sum(len(cells) - cells.count("") > 1 for _, cells in sheet.lines) > 1 for sheet in visible.values()):
        sheets = visible
    return {name: sheet for name, sheet in sheets.items() if sheet.lines} or sheets


def _sheet(place: str, how: str, page: Page) -> Sheet:
    """Spans and hidden rows and columns may run to the sheet's far edge, so they are cut to what is filled."""
    height, width = max(page.rows, default=0), max(map(len, page.rows.values()), default=0)
    for row in page.rows.values():
        row += [""] * (width - len(row))
    cut = {Span(top, min(bottom, height), left, min(right, width - 1)) for top, bottom, left, right in page.merged}
    merged = sorted(s for s in cut if 0 < s.first_row <= s.last_row and 0 <= s.first_column <= s.last_column)
    merged = [span for span in merged if (span.first_row, span.first_column) != (span.last_row, span.last_column)]
    if sum((bottom - top + 1) * (right - left + 1) for top, bottom, left, right in merged) > height * width:
        raise InputError(f"{place} has merged cells that overlap. Unmerge them, or save the table as CSV.")
    for top, bottom, left, right in merged:
        # What a merge covers can't be seen.
        for number in range(top, bottom + 1):
            if number in page.rows:
                start = left + (number == top)
                page.rows[number][start : right + 1] = [""] * (right + 1 - start)
    lines, footnoted = _clean_rows(sorted(page.rows.items()))
    hidden_rows = frozenset(number for number, _ in lines if number in page.hidden_rows)
    hidden_columns = frozenset(
        n for run in set(page.hidden_columns) for n in range(max(run.start, 0), min(run.stop, width))
    )
    indents = {n: spaces for n, _ in lines if (spaces := _indent(page.rows[n][0]) + 3 * page.indents.get(n, 0))}
    struck = frozenset(page.struck_rows)
    return Sheet(place, how, lines, "", tuple(merged), hidden_rows, hidden_columns, footnoted, struck, indents)
