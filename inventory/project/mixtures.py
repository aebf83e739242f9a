"""k from the shares of climate zones, and the MCF from those of site types, unless a row gives them outright."""

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from inventory.inflows.streams import SHARE_ROUNDING
from inventory.model.decay import Array
from inventory.model.parameters import CLIMATES, SHARED_TYPES
from inventory.model.plan import UNSET
from inventory.model.site_types import UNMANAGED
from inventory.project.axes import Axes
from inventory.project.definition import ONE
from inventory.project.parameters import DEFAULTS, ParameterTable
from inventory.project.scopes import Clash, Decision, specificity

_ONE_SITE_TYPE = specificity((ONE, 0, 0, 0))


class Shares(NamedTuple):
    """The rows of shares that make a whole."""

    rows: Mapping[str, Array]  # of each share that has any
    total: Array
    layer: Array
    specificity: Array  # of the narrowest
    clashes: list[Clash]

    def beat(self, outright: Decision) -> Array:
        """Against an outright value they rank as rows do, and lose a tie."""
        is_narrower = (self.layer == outright.layer) & (self.specificity > outright.specificity)
        return (self.layer > outright.layer) | is_narrower


class Mixed(NamedTuple):
    rows: dict[str, Array]  # of the parameter, its shares, and its value in each class
    gaps: Array
    clashes: list[Clash]


def whole_shares(table: ParameterTable, names: list[str], axes: Axes, applies: Array | bool = True) -> Shares:
    """A cell's shares all come from one layer. Wider rows yield only to narrower ones that make a whole alone."""
    decided = {name: table.decide(name, axes) for name in names}
    top = np.where(applies, reduce(np.maximum, (own.layer for own in decided.values())), UNSET)
    ranks = {
        name: np.where((own.layer == top) & (top != UNSET), own.specificity, UNSET) for name, own in decided.items()
    }
    ranks = {name: rank for name, rank in ranks.items() if (rank != UNSET).any()}

    def total(least: Array | int) -> Array:
        parts = (np.where(rank >= least, table.values(decided[name].rows), 0) for name, rank in ranks.items())
        return sum(parts, np.zeros(top.shape))

    least = np.zeros(top.shape, np.int8)
    for rank in sorted({int(own) for cube in ranks.values() for own in np.unique(cube)} - {UNSET}, reverse=True):
        least = np.where(np.abs(total(rank) - 1) <= SHARE_ROUNDING, rank, least)
    rows = {name: np.where(rank >= least, decided[name].rows, UNSET) for name, rank in ranks.items()}
    narrowest = reduce(np.maximum, ranks.values(), np.full(top.shape, UNSET))
    return Shares(rows, total(least), top, narrowest, [clash for own in decided.values() for clash in own.clashes])


def decay_constants(table: ParameterTable, climates: Shares, axes: Axes) -> Mixed:
    outright = table.decide("k", axes)
    is_mixed = climates.beat(outright)
    rows, clashes = {"k": np.where(is_mixed, UNSET, outright.rows)}, list(outright.clashes)
    gaps = (outright.rows == UNSET) & ~is_mixed
    for zone in CLIMATES:
        if (share := climates.rows.get(f"climate_{zone}")) is not None:
            own = table.decide(f"k_{zone}", axes)
            rows |= {f"climate_{zone}": share, f"k_{zone}": np.where(is_mixed & (share != UNSET), own.rows, UNSET)}
            gaps = gaps | (is_mixed & (table.values(share) > 0) & (own.rows == UNSET))
            clashes += own.clashes
    return Mixed(rows, gaps, clashes)


def correction_factors(table: ParameterTable, shares: Shares, is_stated: Array, axes: Axes) -> Mixed:
    """A row of mcf_TYPE ranks as a row of mcf for that site type. `is_stated` is where the deposits name the type."""
    outright = table.decide("mcf", axes)
    names_its_type = np.array([*(bool(row.site_type) for row in table.rows), False])
    rows, clashes = dict(shares.rows), list(outright.clashes)
    by_type, gaps = [], []
    for name in dict.fromkeys([*axes.site_types, *(own for own in SHARED_TYPES if f"share_{own}" in shares.rows)]):
        s = axes.site_types.index(name) if name in axes.site_types else 0
        decided = table.decide(f"mcf_{name}", axes)
        own, direct = _of_type(decided, s), _of_type(outright, s)
        is_scoped = names_its_type[direct.rows]
        is_narrower = (own.layer == direct.layer) & ~is_scoped & (own.specificity + _ONE_SITE_TYPE > direct.specificity)
        is_typed = np.where(is_stated | is_scoped, (own.layer > direct.layer) | is_narrower, shares.beat(direct))
        if name == UNMANAGED:
            # No method's default is meant for these sites.
            is_typed = is_typed | (direct.layer == DEFAULTS)
        elif is_stated.any() or f"share_{name}" in shares.rows:
            has_waste = (is_stated & (name in axes.site_types)) | (shares.rows.get(f"share_{name}", UNSET) != UNSET)
            rows[f"mcf_{name}"] = np.where(is_typed & has_waste, own.rows, UNSET)
        clashes += decided.clashes
        if name in axes.site_types:
            by_type.append(np.where(is_typed, UNSET, direct.rows))
            gaps.append(np.where(is_typed, own.rows, direct.rows) == UNSET)
    rows = {"mcf": np.concatenate(np.broadcast_arrays(*by_type))} | rows
    return Mixed(rows, np.concatenate(np.broadcast_arrays(*gaps)), clashes)


def _of_type(decision: Decision, s: int) -> Decision:
    at = [min(s, len(decision.rows) - 1)]
    return Decision(decision.rows[at], decision.layer[at], decision.specificity[at], [])
