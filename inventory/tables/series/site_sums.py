"""Leaving out each row that sums narrower kinds of site, such as 5.A.1 above 5.A.1.a."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import isnan
from typing import Any

from inventory.errors import InputError
from inventory.model.site_types import ANY, KINDS, MANAGED
from inventory.tables.names import TOTAL
from inventory.tables.parts import ROUNDING, Observation
from inventory.tables.reading import Left

# Region, year, component and kind of site, and perhaps a part. Rows of different parts never sum each other.
Key = tuple[Any, ...]
Kinds = Mapping[str, Observation]


def without_site_sums(
    cells: Mapping[Key, Observation], place: str, left: Left, *, is_gas: bool
) -> dict[Key, Observation]:
    """Raises if such a row is not their sum.

    A meter may name no site type. Waste must, once any row does, since its MCF would be a guess.
    """
    kinds = {key[3] for key in cells}
    if kinds == {ANY}:
        return dict(cells)
    together: dict[Key, dict[str, Observation]] = defaultdict(dict)
    for key, cell in cells.items():
        together[key[:3] + key[4:]][key[3]] = cell
    must_name = not is_gas and bool(kinds - {ANY, TOTAL})
    kept: dict[Key, Observation] = {}
    problems: list[str] = []
    for key, own in together.items():
        parts = _narrowest(own, is_gas)
        for kind, cell in own.items():
            if kind in parts and not (must_name and kind in (ANY, TOTAL)):
                kept[*key[:3], ANY if kind == TOTAL else kind, *key[3:]] = parts[kind]
                continue
            within = [part.value for other, part in parts.items() if _holds(kind, other)]
            if key[0] == TOTAL and not within:
                within = list(_of_regions(together, key))
            problems += _missed(f"{place}, row {cell.row}" if cell.row > 0 else place, key, kind, own, within)
            left.add("it sums narrower site types", [cell.row])
    if problems:
        raise InputError(*problems)
    return kept


def _holds(kind: str, other: str) -> bool:
    return other != kind and (kind == TOTAL or (other != TOTAL and KINDS[other] < KINDS[kind]))


def _adds_up(whole: float, parts: list[float]) -> bool:
    return abs(sum(part for part in parts if not isnan(part)) - whole) <= ROUNDING * whole


def _narrowest(own: Kinds, is_gas: bool) -> dict[str, Observation]:
    """The rows that hold no other. A part that is missing is zero if the known ones make its subtotal."""
    parts = {kind: cell for kind, cell in own.items() if not any(_holds(kind, other) for other in own)}
    for kind in sorted(own.keys() - parts.keys(), key=lambda kind: len(KINDS.get(kind, "?" * 99))):
        cell, within = own[kind], {other: part for other, part in parts.items() if _holds(kind, other)}
        values = [part.value for part in within.values()]
        if is_gas and kind == ANY and not (len(values) > 1 and _adds_up(cell.value, values)):
            # Gas with a blank site type is more gas.
            parts[kind] = cell
        elif _adds_up(cell.value, values):
            parts |= {other: part._replace(value=0) for other, part in within.items() if isnan(part.value)}
        elif kind in KINDS and cell.value > 0 and not any(value > 0 for value in values):
            # A category whose parts are all included in it, or not given, stands for them. So does a cube's.
            is_given_whole = cell.row < 0 or any(isnan(part.value) or part.elsewhere for part in within.values())
            parts = (
                {o: part for o, part in parts.items() if o not in within} | {kind: cell} if is_given_whole else parts
            )
    return parts


def _of_regions(together: Mapping[Key, Kinds], total: Key) -> Iterator[float]:
    for key, own in together.items():
        if key[0] != TOTAL and key[1:3] == total[1:3]:
            yield from (cell.value for cell in _narrowest(own, False).values())


def _missed(place: str, key: Key, kind: str, own: Kinds, within: list[float]) -> Iterator[str]:
    who, value = f"{key[0]} in {key[1]}", own[kind].value
    if not value > 0 and (own[kind].row < 0 or isnan(value) or not any(part > 0 for part in within)):
        return
    if not within:
        yield f"{place}: the waste of {who} has no site type. Give one, or write uncategorised."
    elif kind == MANAGED and not own.keys() & {"5.A.1.a", "managed_anaerobic"}:
        yield (
            f"{place}: 'managed' may be the sum of the other managed sites of {key[0]}, or the anaerobic ones. "
            "Write managed_anaerobic, or delete the sum."
        )
    elif not _adds_up(value, within):
        which = "no site type" if kind == ANY else "all site types" if kind == TOTAL else f"the whole of {kind}"
        known = sum(part for part in within if not isnan(part))
        yield (
            f"{place}: this row of {who} names {which}, but its {value:.6g} is not the {known:.6g} of the rows that it "
            "would sum. Name its site type in full, complete those rows, or delete it."
        )
