"""Headings among the rows, which say of the rows below them what a column would."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from inventory.tables.files.cells import Line
from inventory.tables.headers import filled, text_of
from inventory.tables.language.meanings import is_only_a_fate
from inventory.tables.language.periods import parse_period
from inventory.tables.language.site_types import site_kind
from inventory.tables.language.statements import statement
from inventory.tables.names import Names, is_total
from inventory.tables.reading import Left
from inventory.tables.series.roles import HEADINGS, is_component
from inventory.tables.table import Table

SECTION = "section"


def _is_unit(text: str) -> bool:
    says = statement(text, is_heading=False)
    return len(text) > 2 and bool(says.phrases) and not says.label


_KINDS: dict[str, Callable[[str], object]] = {
    "year": parse_period,
    "unit": _is_unit,
    "component": is_component,
    SECTION: is_only_a_fate,
    "site_type": site_kind,
}


def with_sections(table: Table, names: Names, left: Left) -> Table:
    """The table with a last column that holds each row's heading, if it has such headings."""
    heads = [cells[0] != "" and filled(cells) == 1 for _, cells in table.rows]
    # A unit just below the header was taken for a title.
    titles, heading = table.titles, ""
    if (
        not heads[0]
        and titles
        and _is_unit(titles[-1])
        and any(heads)
        and _is_unit(text_of(table.rows[heads.index(True)][1][0]))
    ):
        titles, heading = titles[:-1], titles[-1]
    if sum(heads) + bool(heading) < 2 or not (heads[0] or heading) or heads[-1] or (True, True) in pairwise(heads):
        return table
    rows: list[Line] = []
    for (row, cells), is_heading in zip(table.rows, heads, strict=True):
        if is_heading:
            heading = text_of(cells[0]).rstrip(": ")
        else:
            rows.append((row, [*cells, heading]))
    if not (role := _role({(text_of(cells[0]), text_of(cells[-1])) for _, cells in rows}, names)):
        return table
    if role != SECTION and any(table.find([word]) is not None for word in HEADINGS[role]):
        role = SECTION
    left.add("it heads a section", (row for (row, _), is_heading in zip(table.rows, heads, strict=True) if is_heading))
    return replace(table, header=[*table.header, role], rows=rows, titles=titles)


def _role(pairs: set[tuple[str, str]], names: Names) -> str | None:
    """What the headings are. None if they are like the rows' labels, and so may be rows that have no values."""
    labels, headings = ({pair[n] for pair in pairs} for n in (0, 1))
    parts = [label for label in labels if not is_total(label)]
    for role, is_kind in _KINDS.items():
        if all(map(is_kind, headings)):
            return None if any(map(is_kind, parts)) else role
    for is_kind in (parse_period, is_component, is_only_a_fate):
        if parts and all(map(is_kind, parts)):
            return None if any(map(is_kind, headings)) else "region"
    is_repeated = len({pair for pair in pairs if not is_total(pair[0])}) > len(parts)
    are_groups = not names.is_open and not any(map(names.find, headings))
    return SECTION if is_repeated or are_groups else None
