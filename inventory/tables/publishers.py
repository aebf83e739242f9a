"""The habits of publishers' downloads that no rule for tables covers. Each step leaves other sheets as they are."""

import re
from dataclasses import replace

from inventory.tables.files.cells import Cell, Line, Sheet
from inventory.tables.headers import HEADER_SEARCH_ROWS, filled, text_of
from inventory.tables.language.numbers import looks_numeric

_LEGEND = re.compile(r"footnoteSeqID|special values?:?|(?:available|observation) flags:?", re.IGNORECASE)


def as_plain_sheet(sheet: Sheet) -> Sheet:
    return _with_legend_as_notes(_with_one_corner(_unpacked(sheet)))


def _unpacked(sheet: Sheet) -> Sheet:
    """Eurostat packs a row's keys into its first cell, under a heading such as unit,geo\\TIME_PERIOD."""
    corner = sheet.lines[0][1][0]
    if not (isinstance(corner, str) and (found := re.fullmatch(r"([\w,]+)\\\w+", corner))):
        return sheet
    (row, header), *others = sheet.lines
    lines: list[Line] = [(row, [*found[1].split(","), *header[1:]])]
    lines += [(row, [*text_of(cells[0]).split(","), *cells[1:]]) for row, cells in others]
    return replace(sheet, lines=lines)


def _with_one_corner(sheet: Sheet) -> Sheet:
    """Eurostat's workbooks have TIME above GEO, the choices made above both, and a column of flags after each year."""
    firsts = [text_of(cells[0]) for _, cells in sheet.lines[:HEADER_SEARCH_ROWS]]
    at = next((n for n in range(1, len(firsts)) if firsts[n - 1] == "TIME" and firsts[n].startswith("GEO (")), 0)
    if not at:
        return sheet
    (row, years), stubs, body = sheet.lines[at - 1], filled(sheet.lines[at][1]), sheet.lines[at + 1 :]
    spare = [i for i in range(stubs, len(years)) if years[i] in ("", years[i - 1])]
    if any(looks_numeric(cells[i]) for _, cells in body for i in spare if i < len(cells)):
        return sheet
    header: list[Cell] = [*["geo", "country_name"][:stubs], *years[stubs:]]
    titles: list[Line] = [
        (number, [": ".join(text_of(cell).rstrip(":") for cell in cells if cell != "")])
        for number, cells in sheet.lines[: at - 1]
    ]
    lines = [(number, [c for i, c in enumerate(cells) if i not in spare]) for number, cells in [(row, header), *body]]
    how = f"{sheet.how}, without its columns of flags" if spare else sheet.how
    return replace(sheet, how=how, lines=titles + [line for line in lines if filled(line[1])])


def _with_legend_as_notes(sheet: Sheet) -> Sheet:
    """Below the data, the UN's footnotes and Eurostat's flags stand in a small table of their own."""
    for at in range(len(sheet.lines) - 1, 1, -1):
        cells = sheet.lines[at][1]
        if filled(cells) > 2 or any(map(looks_numeric, cells[1:])):
            break
        if _LEGEND.fullmatch(text_of(cells[0])):
            notes: list[Line] = [
                (row, ["# " + " ".join(map(text_of, own)).strip("# ")]) for row, own in sheet.lines[at:]
            ]
            sheet = replace(sheet, lines=sheet.lines[:at] + notes)
    return sheet
