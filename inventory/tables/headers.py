"""Finding the header in a sheet, and making one row of it where it has two."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from inventory.errors import InputError
from inventory.tables.files.cells import Cell, Line, Sheet
from inventory.tables.language.lexicon import IN
from inventory.tables.language.numbers import is_key, looks_numeric, parse_year
from inventory.tables.language.periods import parse_period, part_of_year
from inventory.tables.language.statements import split_label, statement
from inventory.tables.language.units import readings
from inventory.tables.names import fold

HEADER_SEARCH_ROWS = 100
_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,20})[)\]]\s*$")
# What a row of units has under a column that has none.
_NO_UNIT = re.compile(r"[(\[]?(?:[-–—_.:/ ]*|n/?a|none|text|name|code|years?|yr|a|y{4})[)\]]?", re.IGNORECASE)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def heading_key(heading: str) -> str:
    return fold(_BRACKETS.sub("", split_label(heading)[0]) or heading)


def stated_unit(heading: str) -> str:
    """The heading's unit, or else whatever it has in brackets, which may be a unit that we can't read."""
    return split_label(heading)[1] or next((found[1].strip() for found in _BRACKETS.finditer(heading)), "")


def filled(cells: Sequence[Cell]) -> int:
    return len(cells) - cells.count("")


def first_text(cells: Sequence[Cell]) -> str:
    return next(text_of(cell) for cell in cells if cell != "")


def periods_across(cells: Sequence[Cell]) -> int:
    """How many periods head the columns: none unless every number is a year, and they run one way or repeat."""
    numbers = [parse_year(cell) for cell in cells if looks_numeric(cell)]
    years = [year for cell in cells if (year := parse_year(cell))]
    steps = {b > a for a, b in pairwise(dict.fromkeys(years))}
    worded = [c for c in cells if isinstance(c, str) and not (parse_year(c) or looks_numeric(c)) and parse_period(c)]
    return len(years) + len(worded) if all(numbers) and (len(steps) == 1 or len(worded) > 1) else 0


def score(cells: Sequence[Cell], known: set[str]) -> int:
    named = sum(
        fold(c) in known or heading_key(c) in known for c in cells if isinstance(c, str) and not looks_numeric(c)
    )
    return named + periods_across(cells)


def find_header(sheet: Sheet, known: set[str], wanted: int | None) -> Line:
    """The row above the first numbers that has the most known headings, and failing that the first full row."""
    if wanted:
        if line := next((line for line in sheet.lines if line[0] == wanted), None):
            return line
        raise InputError(f"{sheet.place}: row {wanted} is empty, so it can't be the header. Correct `header_row`.")
    top = [line for line in sheet.lines[:HEADER_SEARCH_ROWS] if not first_text(line[1]).startswith("# ")]
    widest = max((filled(cells) for _, cells in top), default=0)
    candidates: list[Line] = []
    for line in top:
        count = filled(line[1])
        if count > 1 and (2 * count >= widest - 1 or periods_across(line[1])):
            has_numbers = any(looks_numeric(cell) and not parse_year(cell) for cell in line[1])
            # Values from 1700 to 2500 look like years, but a header of years has a label or a blank corner.
            if candidates and (has_numbers or all(map(looks_numeric, line[1]))):
                break
            candidates.append(line)
            if score(line[1], known) > 1 and count >= widest - 1:
                break
    return max(candidates or sheet.lines[:1], key=lambda line: (score(line[1], known), filled(line[1]) >= widest - 1))


def is_second_row(header: Sequence[Cell], cells: Sequence[Cell]) -> bool:
    """True for a row of units or of subheadings: it has no numbers, and no label of its own."""
    texts = [text_of(cell) for cell in cells if not _NO_UNIT.fullmatch(text_of(cell))]
    if any(looks_numeric(text) or is_key(text) or parse_year(text) for text in texts):
        return False
    at = next(i for i, cell in enumerate(header) if cell != "")
    below = text_of(cells[at]) if at < len(cells) else ""
    if below.casefold().strip(":") in IN or below == header[at] or not re.search(r"\w", below):
        return True
    # A region with no values may be called A, NA or T.
    return bool(texts) and all(map(_is_unit, texts)) and (below not in texts or len(below) > 2 or len(texts) > 1)


def is_upper_row(cells: Sequence[Cell], header: Sequence[Cell]) -> bool:
    """True for a row that tells the header's repeated headings apart, or heads the columns that it leaves blank."""
    named = [cell for cell in header if cell != ""]
    heads_blanks = any(above != "" and below == "" for above, below in zip(cells, header, strict=False))
    has_numbers = any(looks_numeric(cell) and not parse_year(cell) for cell in cells)
    is_within_years = sum(bool(part_of_year(text_of(cell))) for cell in named) > 2 and any(map(parse_year, cells[1:]))
    return not has_numbers and filled(cells) > 1 and (len(set(named)) < len(named) or heads_blanks or is_within_years)


def joined(upper: Sequence[Cell], lower: Sequence[Cell]) -> list[Cell]:
    """A blank in the upper row continues the heading to its left, as a merged cell does."""
    header: list[Cell] = []
    carried = ""
    for above, below in zip_longest(map(text_of, upper), map(text_of, lower), fillvalue=""):
        is_unit = _is_unit(below)
        carried = above or ("" if is_unit and not parse_period(carried) else carried)
        if (_NO_UNIT.fullmatch(below) and above) or not below or below == above or below.casefold().strip(":") in IN:
            header.append(above)
        else:
            header.append(f"{carried} ({below.strip('()[]')})" if is_unit and carried else f"{carried} {below}".strip())
    return header


def _is_unit(text: str) -> bool:
    says = statement(text, is_heading=False)
    return bool(readings(text.strip("()[]")) or ((says.phrases or says.scales) and not says.label))
