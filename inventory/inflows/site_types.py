"""Settling what a table's kinds of site stand for: sums of other rows, or site types of the model."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isnan
from typing import TypeVar

from inventory.errors import InputError
from inventory.inflows.cubes import Cube
from inventory.model.site_types import ANY, CATEGORIES, KINDS, MANAGED, UNMANAGED
from inventory.tables.names import TOTAL
from inventory.tables.observations import Observations
from inventory.tables.parts import ROUNDING, Observation, Where

# Waste lies in one site type. A category's is its usual one, unless its types' MCFs are too far apart to choose.
TYPE_OF_CATEGORY = {code: names[0] for code, names in CATEGORIES.items()}
TYPE_OF_CATEGORY |= {MANAGED: "managed_anaerobic", "5.A.2": UNMANAGED}
_Value = TypeVar("_Value")


def without_subtotals(found: Observations, *, is_gas: bool) -> Observations:
    """Leave out each row that sums narrower kinds of site. Raises if it is not their sum.

    A meter may name no site type. Waste must, once any row does, since its MCF would be a guess.
    """
    kinds = {where[3] for where in found.cells}
    if kinds == {ANY}:
        return found
    together: dict[tuple[str, int, str], dict[str, Observation]] = defaultdict(dict)
    for where, cell in found.cells.items():
        together[where[:3]][where[3]] = cell
    # A cube has every cell, so its zeros say nothing of how it is laid out.
    is_cube, is_split = isinstance(found, Cube), bool(kinds - {ANY, TOTAL})
    cells: dict[Where, Observation] = {}
    problems: list[str] = []
    for key, own in together.items():
        parts = _narrowest(own, is_gas)
        for kind, cell in own.items():
            place = f"{found.place}, row {cell.row}" if cell.row > 0 else found.place
            within = [part.value for other, part in parts.items() if _holds(kind, other)]
            if kind in parts and (is_gas or not is_split or kind not in (ANY, TOTAL)):
                cells[*key, ANY if kind == TOTAL else kind] = cell
            elif is_cube and kind not in (ANY, TOTAL) and not (cell.value and any(within)):
                cells[*key, kind] = cell
            elif kind == MANAGED and cell.value > 0 and not own.keys() & {"5.A.1.a", "managed_anaerobic"}:
                problems.append(
                    f"{place}: 'managed' may be the sum of the other managed sites of {key[0]}, or the anaerobic ones. "
                    "Write managed_anaerobic, or delete the sum."
                )
            else:
                if key[0] == TOTAL and not within:
                    within = list(_of_regions(together, key))
                problems += _missed(place, key, kind, cell.value, within)
    if problems:
        raise InputError(*problems)
    return replace(found, cells=cells)


def in_site_types(found: Observations) -> Observations:
    """With each category as the site type that it stands for."""
    if not any(where[3] in TYPE_OF_CATEGORY for where in found.cells):
        return found

    def renamed(cells: Mapping[Where, _Value]) -> dict[Where, _Value]:
        return {(*where[:3], TYPE_OF_CATEGORY.get(where[3], where[3])): cell for where, cell in cells.items()}

    if len(cells := renamed(found.cells)) < len(found.cells):
        raise InputError(f"{found.place}: a category stands beside its own site type. Keep one of the two.")
    if isinstance(found, Cube):
        return replace(found, cells=cells, flags=renamed(found.flags), factor_flags=renamed(found.factor_flags))
    return replace(found, cells=cells)


def _holds(kind: str, other: str) -> bool:
    return other != kind and (kind == TOTAL or (other != TOTAL and KINDS[other] < KINDS[kind]))


def _narrowest(own: Mapping[str, Observation], is_gas: bool) -> dict[str, Observation]:
    """The rows that hold no other. Gas with a blank site type is more gas, and no sum."""
    return {
        kind: cell
        for kind, cell in own.items()
        if (is_gas and kind == ANY) or not any(_holds(kind, other) for other in own)
    }


def _of_regions(
    together: Mapping[tuple[str, int, str], Mapping[str, Observation]], total: tuple[str, int, str]
) -> Iterator[float]:
    for key, own in together.items():
        if key[0] != TOTAL and key[1:] == total[1:]:
            yield from (cell.value for cell in _narrowest(own, False).values())


def _missed(place: str, key: tuple[str, int, str], kind: str, value: float, within: list[float]) -> Iterator[str]:
    who = f"{key[0]} in {key[1]}"
    if not within and value > 0:
        yield f"{place}: the waste of {who} has no site type. Give one, or write uncategorised."
    elif within and not isnan(value) and not abs(sum(within) - value) <= ROUNDING * value:
        which = "no site type" if kind == ANY else "all site types" if kind == TOTAL else f"the whole of {kind}"
        yield (
            f"{place}: this row of {who} names {which}, but its {value:.6g} is not the {sum(within):.6g} of the rows "
            "that it would sum. Name its site type in full, or correct or delete it."
        )
