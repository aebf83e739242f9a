"""Finding the tables in a sheet: each with its header, its rows, and the titles and notes around it."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain

from inventory.errors import Findings, InputError
from inventory.tables.files.cells import Cell, Line, Sheet, read_sheets
from inventory.tables.files.number_formats import PerCent
from inventory.tables.headers import (
    filled,
    find_header,
    first_text,
    heading_key,
    is_second_row,
    is_upper_row,
    joined,
    periods_across,
    score,
    stated_unit,
    text_of,
)
from inventory.tables.language.numbers import Key, decimal_mark, looks_numeric, parse_number, parse_year
from inventory.tables.names import fold
from inventory.tables.publishers import as_plain_sheet
from inventory.tables.source import TableFile
from inventory.words import listing, suggest

__all__ = ["Merged", "Table", "heading_key", "read_table", "read_tables", "stated_unit", "text_of"]

_NOTE = re.compile(
    r"#|\*|(?:foot)?notes?\b ?\d* ?[:.]|(?:data )?(?:sources?|quelle|fuente|fonte|"
    r"bron|źródło|zdroj|источник|примечание|"
    r"anmerkung|nota|units?) ?:|(?:注|备注|附注|说明|数据来源|资料来源|来源|出典|자료) ?[:\d]|"
    r"data from database|last updated|"
    r"(?:\(?(?:\d|[a-z])\)|\d) ?[^\W\d]+ ?[^\d]*[.]$",
    re.IGNORECASE,
)


class Merged(float):
    """A number in a cell that spans several rows or columns."""


@dataclass
class Table:
    place: str
    how: str
    header: list[str]
    header_row: int
    rows: list[Line]
    titles: list[str]
    loose: list[Line]  # rows that were read as notes, but might be data
    delimiter: str
    decimal: str | None
    notes: list[str] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)  # that were read without being asked for
    skipped_rows: list[int] = field(default_factory=list)  # hidden, and left out as asked
    hidden_columns: list[int] = field(default_factory=list)
    footnoted: list[int] = field(default_factory=list)
    struck_rows: list[int] = field(default_factory=list)  # with a struck-out cell that was read
    indents: Mapping[int, int] = field(default_factory=dict)

    def at(self, row: int) -> str:
        return f"{self.place}, row {row}"

    def find(self, names: Iterable[str]) -> int | None:
        """The column with the first of `names` that occurs, whatever its case, spaces and unit."""
        whole, bare = [fold(h) for h in self.header], [heading_key(h) for h in self.header]
        codes = [fold(h.partition(":")[0]) if h.partition(":")[0].isupper() else "" for h in self.header]
        for name in names:
            for keys in (whole, bare, codes):
                found = [i for i, key in enumerate(keys) if key == fold(name)]
                # SDMX files have a column of codes, headed in capitals, beside that of their labels.
                found = [i for i in found if self.header[i] == name] or found
                found = [i for i in found if self.header[i].isupper()] or found
                if len(found) > 1:
                    raise InputError(f"{self.at(self.header_row)}: two columns are headed '{name}'. Rename one.")
                if found:
                    return found[0]
        return None

    def require(self, *names: str) -> int:
        if (column := self.find(names)) is None:
            advice = suggest(names[0], filter(None, self.header))
            raise InputError(f"{self.at(self.header_row)}: no column is headed '{names[0]}'. {advice}")
        return column

    def settle_decimal(self, columns: Collection[int]) -> None:
        """Unless the user named the decimal mark, let the numbers in these columns tell it."""
        cells = (row[column] for _, row in self.rows for column in columns)
        self.decimal = self.decimal or decimal_mark(cells, self.delimiter)

    def number(self, row: int, cell: Cell, per_cent: float = 0.01) -> float | None:
        """A cell's number, or None if it is missing. NO is zero."""
        try:
            parsed = parse_number(cell, self.decimal)
        except ValueError as error:
            raise InputError(f"{self.at(row)}: {error}.") from None
        if isinstance(parsed, Key):
            return 0.0 if parsed is Key.NOT_OCCURRING else None
        return parsed[0] * per_cent if parsed[1] else parsed[0]

    def warn_of_loose_cells(self, findings: Findings) -> None:
        """Rows that may be data and were not read, and rows that were read and can't be seen."""
        if self.hidden_rows:
            what = 'these rows are hidden, and were read. Set hidden_rows = "skip" to leave them out, or "read".'
            findings.add_at("hidden-cells", f"{self.place}, row {listing(self.hidden_rows)}", what)
        if self.struck_rows:
            what = 'struck-out cells were read. Delete them, or set hidden_rows = "read" to keep them.'
            findings.add_at("hidden-cells", f"{self.place}, row {listing(self.struck_rows)}", what)
        for row, cells in self.loose:
            text = next(text_of(cell) for cell in cells if cell != "")
            what = f"'{text[:60]}' was read as a note. If it is data, complete or unmark it."
            findings.add_at("row-read-as-note", self.at(row), what)


def read_table(source: TableFile, headings: Iterable[str] = ()) -> Table:
    """The one table of a file. Its header may be repeated further down, as on a new page."""
    first, *others = read_tables(source, headings)
    if other := next((table for table in others if table.header != first.header), None):
        raise InputError(f"{other.at(other.header_row)}: a second table begins here. Give each a file or a sheet.")
    parts = {
        name: list(chain(*(getattr(own, name) for own in (first, *others))))
        for name in ("rows", "loose", "hidden_rows", "struck_rows")
    }
    # What stands between two pages may be a row that lacks its values.
    parts["loose"] += [
        (own.header_row - 1, [title]) for own in others for title in own.titles if title not in first.titles
    ]
    return replace(first, **parts)  # type: ignore[arg-type]


def read_tables(source: TableFile, headings: Iterable[str] = ()) -> list[Table]:
    """Each block of the file's sheet, from the top down. `headings` are words that help to recognise a header."""
    known = {fold(heading) for heading in headings}
    sheet = as_plain_sheet(_spread(_chosen_sheet(source, known)))
    start = sheet.lines.index(find_header(sheet, known, source.header_row))
    starts = [start, *_later_headers(sheet.lines, start)]
    # The lines with one cell just above a header are its titles.
    tops = [0, *(_top(sheet.lines, at) for at in starts[1:]), len(sheet.lines)]
    return [
        _table(sheet, source, sheet.lines[tops[n] : at], sheet.lines[at : tops[n + 1]]) for n, at in enumerate(starts)
    ]


def _chosen_sheet(source: TableFile, known: set[str]) -> Sheet:
    sheets = read_sheets(source.file, source.sheet, source.encoding, source.delimiter)
    # A cover page or a page of notes is no rival to the one sheet with a table that we can use.
    tables = {name: sheet for name, sheet in sheets.items() if sum(filled(c) > 1 for _, c in sheet.lines) > 1}
    if len(tables) > 1:
        numeric = {n: s for n, s in tables.items() if any(looks_numeric(c) for _, cells in s.lines for c in cells)}
        tables = numeric or tables
    if len(tables) > 1:
        tables = {n: s for n, s in tables.items() if score(find_header(s, known, None)[1], known) > 1} or tables
    if len(tables) > 1:
        raise InputError(f"{source.file} has several sheets with tables: {listing(tables)}. Set `sheet`.")
    sheet = next(iter((tables or sheets).values()), None)
    if sheet is None or not sheet.lines:
        raise InputError(f"{source.file} is empty. It needs a header row, and rows of data below it.")
    return sheet


def _spread(sheet: Sheet) -> Sheet:
    """A merged label holds for all of its rows, and a merged heading for all of its columns. A title stays one cell."""
    if not sheet.merged:
        return sheet
    lines = {row: list(cells) for row, cells in sheet.lines}
    alone = {row for row, cells in sheet.lines if filled(cells) == 1}
    width, last_row = max(map(len, lines.values())), sheet.lines[-1][0]
    for top, bottom, left, right in sheet.merged:
        if left >= len(lines.get(top, ())) or (cell := lines[top][left]) == "" or (top in alone and right > left):
            continue
        is_value = looks_numeric(cell) and not parse_year(cell)
        if is_value and isinstance(cell, str):
            continue
        # A label that spans the columns of labels, as "Total" does, stays in the first.
        is_heading = not any(looks_numeric(own) and not parse_year(own) for own in lines[top])
        for row in (row for row in range(top, min(bottom, last_row) + 1) if row in lines):
            lines[row] += [""] * (width - len(lines[row]))
            for column in range(left, min(right, width - 1) + 1 if is_heading or is_value else left + 1):
                lines[row][column] = Merged(cell) if is_value and not isinstance(cell, PerCent) else cell
    return replace(sheet, lines=list(lines.items()))


def _later_headers(lines: list[Line], start: int) -> Iterator[int]:
    """The header again, or one with other years: under the same corner, or set off from the rows above."""
    header = lines[start][1]
    corner, is_wide = fold(first_text(header)), periods_across(header) > 0
    for at in range(start + 2, len(lines)):
        (row, cells), (row_above, above) = lines[at], lines[at - 1]
        is_same_corner = cells[0] == header[0] or (isinstance(cells[0], str) and fold(cells[0]) == corner)
        is_set_off = row > row_above + 1 or filled(above) == 1
        if (is_same_corner or is_set_off) and filled(cells) > 1:
            years = [year for cell in cells if (year := parse_year(cell))]
            is_run = len(years) > 1 and max(years) - min(years) == len(years) - 1
            has_numbers = any(looks_numeric(cell) and not parse_year(cell) for cell in cells)
            is_headed = is_same_corner and (header[0] != "" or is_set_off)
            if cells == header or (
                not has_numbers
                and (
                    (is_wide and (is_headed or is_run) and (years or periods_across(cells)))
                    or (not is_wide and is_same_corner and header[0] != "" and not years)
                )
            ):
                yield at


def _top(lines: list[Line], at: int) -> int:
    while filled(lines[at - 1][1]) == 1 and not _NOTE.match(first_text(lines[at - 1][1])):
        at -= 1
    return at


def _table(sheet: Sheet, source: TableFile, above: list[Line], lines: list[Line]) -> Table:
    (header_row, header), body = lines[0], lines[1:]
    if above and above[-1][0] == header_row - 1 and not source.header_row and is_upper_row(above[-1][1], header):
        header, above = joined(above[-1][1], header), above[:-1]
    titles = [_in_words(cells) for _, cells in above]
    while len(body) > 1 and len(lines) - len(body) < 4 and is_second_row(header, body[0][1]):
        below, body = body[0][1], body[1:]
        if filled(below) == 1 and (below[0] != "" or periods_across(header)):
            titles.append(_in_words(below))
        else:
            header = joined(header, below)
    hidden = [row for row, _ in body if row in sheet.hidden_rows]
    rows, loose, notes = _body(
        [line for line in body if source.hidden_rows != "skip" or line[0] not in sheet.hidden_rows], header
    )
    if len(rows) * len(header) > 4 * sum(len(cells) for _, cells in rows) + 1_000_000:
        raise InputError(f"{sheet.place}: most rows are far shorter than the header. Check `delimiter`.")
    width = max((i for i, cell in enumerate(header) if cell != ""), default=0) + 1
    if long := [row for row, cells in rows if filled(cells[width:])]:
        raise InputError(
            f"{sheet.place}, row {listing(long)}: more cells than the header in row {header_row} has. "
            "Give each column a heading, and put quotes around cells that hold the delimiter."
        )
    lines = [(row, (cells + [""] * width)[:width]) for row, cells in [(header_row, header), *rows]]
    kept = [i for i in range(width) if any(cells[i] != "" for _, cells in lines)]
    if len(kept) < width:
        lines = [(row, [cells[i] for i in kept]) for row, cells in lines]
    return Table(
        place=sheet.place,
        how=f"{sheet.how}, header in row {header_row}",
        header=[text_of(cell) for cell in lines[0][1]],
        header_row=header_row,
        rows=lines[1:],
        titles=titles,
        loose=loose,
        delimiter=sheet.delimiter,
        decimal=source.decimal,
        notes=notes,
        hidden_rows=[] if source.hidden_rows else hidden,
        skipped_rows=hidden if source.hidden_rows == "skip" else [],
        hidden_columns=[n for n, i in enumerate(kept) if i in sheet.hidden_columns],
        footnoted=sorted({row for row, _ in lines}.intersection(sheet.footnoted)),
        struck_rows=[] if source.hidden_rows == "read" else [row for row, _ in rows if row in sheet.struck_rows],
        indents=sheet.indents,
    )


def _in_words(cells: list[Cell]) -> str:
    return ", ".join(dict.fromkeys(text_of(cell) for cell in cells if cell != ""))


def _body(lines: list[Line], header: list[Cell]) -> tuple[list[Line], list[Line], list[str]]:
    """The rows of data, those in doubt, and the notes."""
    rows, commented, notes = [], [], []
    in_notes = False
    for line in lines:
        cells, first = line[1], first_text(line[1])
        numbers = [cell for cell in cells if looks_numeric(cell)] if filled(cells) > 1 else []
        # A note may cite a year.
        has_data = len(numbers) > 1 or not all(map(parse_year, numbers))
        if first.startswith("# ") or (not has_data and _NOTE.match(first)):
            in_notes = not first.startswith("#")
            commented += [line] * has_data
            notes.append(_in_words(cells))
        elif cells != header and (numbers or not in_notes or filled(cells) >= filled(header)):
            rows.append(line)
            in_notes = False
        elif cells != header:
            notes.append(_in_words(cells))
    end = len(rows)
    while end and filled(rows[end - 1][1]) == 1 and filled(header) > 1:
        end -= 1
    return rows[:end], rows[end:] + commented, notes + [_in_words(cells) for _, cells in rows[end:]]
