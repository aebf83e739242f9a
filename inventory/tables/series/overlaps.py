"""Rows that are added, though their indent, a remark or their digits hint that another row holds the same waste."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import isnan

from inventory.errors import Finding, finding_at
from inventory.tables.language.meanings import says_included
from inventory.tables.language.periods import Period
from inventory.tables.names import TOTAL, is_total
from inventory.tables.parts import Observation
from inventory.tables.reading import Left
from inventory.tables.series.block import Block
from inventory.tables.series.years import Line
from inventory.tables.table import text_of
from inventory.words import listing

_SETTLE = 'List under `ignore` what would count twice. If nothing does, set subtotals = "none".'
# Two rows that agree in this many years, each of this many digits, did not do so by chance.
TWIN_YEARS, TWIN_DIGITS = 3, 4


def overlaps(blocks: list[Block], cells: Mapping[tuple[Line, Period], Observation], left: Left) -> Iterator[Finding]:
    unused = set[int]().union(*left.rows.values())
    used = {
        key: cell
        for key, cell in cells.items()
        if cell.row not in unused and not isnan(cell.value) and not {TOTAL} & set(key[0]) and not is_total(key[0][3])
    }
    sums: dict[int, float] = defaultdict(float)
    for cell in used.values():
        sums[cell.row] += cell.value
    place = blocks[0].table.place
    hints = [hint for block in blocks for hint in (*_set_in(block, sums), *_remarked(block, sums))]
    for rows, what in [*hints, *_twins(used, blocks[0])]:
        yield finding_at("subtotals-left-out", f"{place}, row {listing(rows)}", f"{what}. {_SETTLE}")


def _set_in(block: Block, sums: Mapping[int, float]) -> Iterator[tuple[list[int], str]]:
    indents = block.table.indents
    if not indents or not (block.names.is_open or block.keys.get("region") != 0):
        return
    labels = {row: text_of(cells[0]) for row, cells in block.layout.rows}
    if len({indents.get(row, 0) + len(label) for row, label in labels.items()}) == 1:
        # They are aligned on the right.
        return
    above: list[int] = []
    parts = {}
    for row, label in labels.items():
        # One space may be a slip of the hand.
        while above and indents.get(above[-1], 0) > indents.get(row, 0) - 2:
            above.pop()
        if above and label != labels[above[-1]] and 0 < sums.get(row, 0) <= sums.get(above[-1], 0):
            parts[row] = above[-1]
        above.append(row)
    if parts:
        row, whole = next(iter(parts.items()))
        yield list(parts), f"'{labels[row]}' is set in below '{labels[whole]}', as a part would be, and is added to it"


def _remarked(block: Block, sums: Mapping[int, float]) -> Iterator[tuple[list[int], str]]:
    roles = block.layout.roles
    for i in (i for i in roles.free if i not in roles.numeric):
        remarks = set(filter(says_included, roles.labels(i)))
        if found := [(row, cells[i]) for row, cells in block.layout.rows if cells[i] in remarks and sums.get(row)]:
            yield [row for row, _ in found], f"the remark says '{text_of(found[0][1])[:60]}', but the row is added"


def _twins(cells: Mapping[tuple[Line, Period], Observation], block: Block) -> Iterator[tuple[list[int], str]]:
    """One place under two names. Where many rows agree, they were divided so on purpose."""
    if not (block.names.is_open or "part" in block.keys):
        return
    values: dict[tuple[str, str], list[Observation]] = defaultdict(list)
    for ((region, _, _, part), _), cell in cells.items():
        values[region, part].append(cell)
    alike: dict[tuple[float, ...], list[tuple[str, str]]] = defaultdict(list)
    for name, own in values.items():
        alike[tuple(cell.value for cell in own)].append(name)
    repeated = [(series, names) for series, names in alike.items() if len(names) > 1]
    if len(repeated) != 1 or len(alike) == 1:
        return
    series, names = repeated[0]
    telling = {value for value in series if len(re.sub(r"\D", "", f"{value:.9e}"[:11]).strip("0")) >= TWIN_DIGITS}
    if len(names) == 2 and len(telling) >= TWIN_YEARS:
        one, other = (part or region for region, part in names)
        rows = [values[name][0].row for name in names]
        yield rows, f"'{one}' and '{other}' have the same values throughout, and both are added"
