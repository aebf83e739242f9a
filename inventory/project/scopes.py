"""Which row of the parameter tables decides each cell."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array
from inventory.model.plan import UNSET
from inventory.model.site_types import KINDS
from inventory.project.axes import Axes

# How narrowly a row names its site type, period, component and region. Zero stands for all.
Rank = tuple[int, int, int, int]


class Entry(NamedTuple):
    """A row and the cells that it covers. None stands for all."""

    row: int
    layer: int
    rank: Rank
    site_types: frozenset[str] | None
    years: list[int] | None
    components: list[int] | None
    regions: list[int] | None
    copies: Array | None = None  # the row of each cell, if it takes its values from a series

    def positions(self, axes: Axes) -> tuple[list[int] | None, ...]:
        covered = self.site_types
        types = None if covered is None else [s for s, kind in enumerate(axes.site_types) if KINDS[kind] <= covered]
        return types, self.years, self.components, self.regions


class Clash(NamedTuple):
    """Two rows that are equally specific, and a cell that both cover."""

    one: int
    other: int
    cell: tuple[int, ...]


class Decision(NamedTuple):
    """The winning row of each cell, its layer and its specificity. All are UNSET where no row reaches."""

    rows: Array
    layer: Array
    specificity: Array
    clashes: list[Clash]


def specificity(rank: Rank) -> int:
    return 20 * sum(map(bool, rank)) + sum(rank)


def decide(entries: Sequence[Entry], axes: Axes) -> Decision:
    """A later layer wins. Within a layer, the row that fills in more of region, component, site type and period wins.

    Then one region beats a group, one component a stream, and one site type a category. Any other overlap clashes.
    """
    by_layer: dict[int, dict[Rank, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    for entry in entries:
        by_layer[entry.layer][entry.rank].append(entry)
    scopes = [entry.positions(axes) for entry in entries]
    shape = tuple(size if any(own[n] is not None for own in scopes) else 1 for n, size in enumerate(axes.shape))
    shape = np.broadcast_shapes(shape, *(entry.copies.shape for entry in entries if entry.copies is not None))
    won = Decision(np.full(shape, UNSET, np.int32), np.full(shape, UNSET, np.int16), np.full(shape, UNSET, np.int8), [])
    for layer in sorted(by_layer):
        ranks = sorted(by_layer[layer], key=specificity)
        painted = {rank: _paint(by_layer[layer][rank], axes, shape, won.clashes) for rank in ranks}
        for one, other in combinations(ranks, 2):
            if not _beats(other, one):
                tied = (painted[one] != UNSET) & (painted[other] != UNSET)
                for third in (rank for rank in ranks if _beats(rank, one) and _beats(rank, other)):
                    tied &= painted[third] == UNSET
                for cell in map(tuple, np.argwhere(tied)[:1]):
                    won.clashes.append(Clash(painted[one][cell], painted[other][cell], cell))
        for rank, owner in painted.items():
            covered = owner != UNSET
            won.rows[covered], won.layer[covered], won.specificity[covered] = owner[covered], layer, specificity(rank)
    return won


def _beats(one: Rank, other: Rank) -> bool:
    if np.count_nonzero(one) != np.count_nonzero(other):
        return bool(np.count_nonzero(one) > np.count_nonzero(other))
    return one != other and all(a >= b for a, b in zip(one, other, strict=True))


def _paint(entries: list[Entry], axes: Axes, shape: tuple[int, ...], clashes: list[Clash]) -> Array:
    owner = np.full(shape, UNSET, np.int32)
    for entry in entries:
        wanted = entry.positions(axes)
        along = [np.arange(size) if at is None else np.array(at, int) for at, size in zip(wanted, shape, strict=True)]
        cells = np.ix_(*along)
        if (taken := owner[cells] != UNSET).any():
            cell = tuple(int(at[i]) for at, i in zip(along, np.argwhere(taken)[0], strict=True))
            clashes.append(Clash(owner[cell], entry.row, cell))
        owner[cells] = entry.row if entry.copies is None else np.broadcast_to(entry.copies, shape)[cells]
    return owner
