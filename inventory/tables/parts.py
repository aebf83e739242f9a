"""Observations, and the summing of parts, such as cities, into their regions."""

from collections import defaultdict
from collections.abc import Mapping
from enum import Enum
from math import isclose, isnan, nan
from typing import NamedTuple

from inventory.tables.names import TOTAL, Names

ROUNDING = 0.005
# Region, year, component and kind of site. The last two are "" in a table that has none.
Where = tuple[str, int, str, str]


class Doubt(Enum):
    """What may be wrong with a sum of parts."""

    LEFT_OUT, MISSING, FEWER, MISSED_SUBTOTAL = range(4)


class Observation(NamedTuple):
    value: float  # NaN where the table marks it as missing
    row: int
    elsewhere: bool = False


def summed(
    cells: Mapping[Where, Mapping[str, Observation]], names: Names, skip_missing: bool
) -> tuple[dict[Where, Observation], dict[Doubt, list[int]]]:
    """The sums, and the rows in doubt. A subtotal among the parts is compared with them, and not added to them."""
    usual: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for (region, _, *column), parts in cells.items():
        usual[region, *column] |= {name for name in parts if name and names.find(name) != TOTAL}
    sums, rows = {}, defaultdict(list)
    for where, parts in cells.items():
        region, _, *column = where
        subtotals = [name for name in parts if _is_subtotal(name, region, parts, names)]
        own = [part for name, part in parts.items() if name not in subtotals] or [parts[subtotals[0]]]
        known = [part.value for part in own if not isnan(part.value)]
        if known and len(known) < len(own):
            rows[Doubt.LEFT_OUT if skip_missing else Doubt.MISSING].append(next(p.row for p in own if isnan(p.value)))
        elif len(subtotals) < len(parts) and usual[region, *column] - set(parts):
            rows[Doubt.FEWER].append(own[0].row)
        value = sum(known) if len(known) == len(own) or (known and skip_missing) else nan
        for subtotal in map(parts.__getitem__, subtotals):
            if abs(subtotal.value - value) > ROUNDING * subtotal.value:
                rows[Doubt.MISSED_SUBTOTAL].append(subtotal.row)
        sums[where] = Observation(value, own[0].row, all(part.elsewhere for part in own))
    return sums, dict(rows)


def _is_subtotal(name: str, region: str, parts: Mapping[str, Observation], names: Names) -> bool:
    code = names.find(name) if name else TOTAL
    if code != region:
        return code == TOTAL
    # Jilin is a province and one of its cities, so only the sum can tell.
    return isclose(2 * parts[name].value, sum(part.value for part in parts.values()), rel_tol=ROUNDING)
