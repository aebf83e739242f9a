"""Finding the table in a sheet: its header, its rows, and the titles and notes around it."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from inventory.errors import Findings, InputError
from inventory.tables.cells import Cell, Line, Sheet, read_sheets
from inventory.tables.names import fold
from inventory.tables.numbers import Key, decimal_mark, looks_numeric, parse_number, parse_year
from inventory.tables.source import TableFile
from inventory.tables.units import readings, split_label
from inventory.words import listing, suggest

HEADER_SEARCH_ROWS = 100
_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,20})[)\]]\s*$")
_NOTE = re.compile(
    r"#|\*|(?:foot)?notes?\b ?\d* ?[:.]|(?:data )?sources? ?:|(?:注|备注|附注|说明|数据来源|资料来源|来源) ?[:\d]",
    re.IGNORECASE,
)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def heading_key(heading: str) -> str:
    return fold(_BRACKETS.sub("", split_label(heading)[0]) or heading)


def stated_unit(heading: str) -> str:
    """The heading's unit, or else whatever it has in brackets, which may be a unit that we can't read."""
    return split_label(heading)[1] or next((found[1].strip() for found in _BRACKETS.finditer(heading)), "")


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

    def at(self, row: int) -> str:
        return f"{self.place}, row {row}"

    def find(self, names: Iterable[str]) -> int | None:
        """The column with the first of `names` that occurs, whatever its case, spaces and unit."""
        whole, bare = [fold(h) for h in self.header], [heading_key(h) for h in self.header]
        for name in names:
            for keys in (whole, bare):
                if keys.count(fold(name)) > 1:
                    raise InputError(f"{self.at(self.header_row)}: two columns are headed '{name}'. Rename one.")
                if fold(name) in keys:
                    return keys.index(fold(name))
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
        for row, cells in self.loose:
            text = next(text_of(cell) for cell in cells if cell != "")
            what = f"'{text[:60]}' was read as a note. If it is data, complete or unmark it."
            findings.add_at("row-read-as-note", self.at(row), what)


def read_table(source: TableFile, headings: Iterable[str] = ()) -> Table:
    """Read a CSV, TSV, xlsx or xls file. `headings` are words that help to recognise the header."""
    known = {fold(heading) for heading in headings}
    sheets = read_sheets(source.file, source.sheet, source.encoding, source.delimiter)
    # A cover page or a page of notes is no rival to the one sheet with a table that we can use.
    tables = {name: sheet for name, sheet in sheets.items() if sum(_filled(c) > 1 for _, c in sheet.lines) > 1}
    if len(tables) > 1:
        tables = {
            n: s for n, s in tables.items() if any(looks_numeric(c) for _, cells in s.lines for c in cells)
        } or tables
    if len(tables) > 1:
        tables = {n: s for n, s in tables.items() if _score(_header(s, known, None)[1], known) > 1} or tables
    if len(tables) > 1:
        raise InputError(f"{source.file} has several sheets with tables: {listing(tables)}. Set `sheet`.")
    sheet = next(iter((tables or sheets).values()), None)
    if sheet is None or not sheet.lines:
        raise InputError(f"{source.file} is empty. It needs a header row, and rows of data below it.")

    header_row, header = _header(sheet, known, source.header_row)
    titles = [" ".join(text_of(c) for c in cells if c != "") for row, cells in sheet.lines if row < header_row]
    rows, loose = _body([line for line in sheet.lines if line[0] > header_row], header)
    if rows and all(c == "" or (not looks_numeric(c) and readings(text_of(c).strip("()[]"))) for c in rows[0][1]):
        # A row of units belongs to the header.
        units = [text_of(cell).strip("()[]") for cell in rows.pop(0)[1]]
        header = [f"{text_of(h)} ({unit})" if unit else h for h, unit in zip_longest(header, units, fillvalue="")]
    if len(rows) * len(header) > 4 * sum(len(cells) for _, cells in rows) + 1_000_000:
        raise InputError(f"{sheet.place}: most rows are far shorter than the header. Check `delimiter`.")
    width = max(i for i, cell in enumerate(header) if cell != "") + 1
    if long := [row for row, cells in rows if _filled(cells[width:])]:
        raise InputError(
            f"{sheet.place}, row {listing(long)}: more cells than the header in row {header_row} has. "
            "Give each column a heading, and put quotes around cells that hold the delimiter."
        )
    lines = [(row, (cells + [""] * width)[:width]) for row, cells in [(header_row, header), *rows]]
    kept = [i for i in range(width) if any(cells[i] != "" for _, cells in lines)]
    if len(kept) < width:
        lines = [(row, [cells[i] for i in kept]) for row, cells in lines]
    how = f"{sheet.how}, header in row {header_row}"
    names = [text_of(cell) for cell in lines[0][1]]
    return Table(sheet.place, how, names, header_row, lines[1:], titles, loose, sheet.delimiter, source.decimal)


def _filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count("")


def _first(cells: list[Cell]) -> str:
    return next(text_of(cell) for cell in cells if cell != "")


def _years_across(cells: list[Cell]) -> int:
    """How many years head the columns: none unless every number is a year and they run one way."""
    years = [parse_year(cell) for cell in cells if parse_year(cell) or looks_numeric(cell)]
    steps = {b > a for a, b in pairwise(years) if a and b}
    return len(years) if all(years) and len(steps) == 1 else 0


def _score(cells: list[Cell], known: set[str]) -> int:
    return sum(heading_key(c) in known or fold(c) in known for c in cells if isinstance(c, str)) + _years_across(cells)


def _header(sheet: Sheet, known: set[str], wanted: int | None) -> Line:
    """The row above the first numbers that has the most known headings, and failing that the first full row."""
    if wanted:
        if line := next((line for line in sheet.lines if line[0] == wanted), None):
            return line
        raise InputError(f"{sheet.place}: row {wanted} is empty, so it can't be the header. Correct `header_row`.")
    top = [line for line in sheet.lines[:HEADER_SEARCH_ROWS] if not _first(line[1]).startswith("# ")]
    widest = max((_filled(cells) for _, cells in top), default=0)
    candidates: list[Line] = []
    for line in top:
        filled = _filled(line[1])
        if filled > 1 and 2 * filled >= widest - 1:
            has_numbers = any(looks_numeric(cell) and not parse_year(cell) for cell in line[1])
            # Values from 1700 to 2500 look like years, but a header of years has a label or a blank corner.
            if candidates and (has_numbers or all(map(looks_numeric, line[1]))):
                break
            candidates.append(line)
            if _score(line[1], known) > 1 and filled >= widest - 1:
                break
    return max(candidates or sheet.lines[:1], key=lambda line: (_score(line[1], known), _filled(line[1]) >= widest - 1))


def _body(lines: list[Line], header: list[Cell]) -> tuple[list[Line], list[Line]]:
    """The rows of data, and those in doubt. Notes and repeated headers are left out."""
    rows, commented = [], []
    in_notes = False
    for line in lines:
        cells, first = line[1], _first(line[1])
        numbers = [cell for cell in cells if looks_numeric(cell)] if _filled(cells) > 1 else []
        # A note may cite a year.
        has_data = len(numbers) > 1 or not all(map(parse_year, numbers))
        if first.startswith("# ") or (not has_data and _NOTE.match(first)):
            in_notes = not first.startswith("#")
            commented += [line] * has_data
        elif cells != header and (numbers or not in_notes or _filled(cells) >= _filled(header)):
            rows.append(line)
            in_notes = False
    end = len(rows)
    while end and _filled(rows[end - 1][1]) == 1 and _filled(header) > 1:
        end -= 1
    return rows[:end], rows[end:] + commented
