"""The rows that multiply the series: stream factors, compositions, and each series' own multiplier."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

import numpy as np

from inventory.inflows.flags import STATUS_FLAGS
from inventory.inflows.streams import NO_REST, SHARE_ROUNDING
from inventory.model import COMPONENT
from inventory.model.decay import Array
from inventory.model.parameters import scale_of
from inventory.model.plan import UNSET, Composition, Row, compact
from inventory.project.axes import Axes, Placed, joined
from inventory.project.parameters import ParameterTable
from inventory.project.scopes import Clash


class Mix(NamedTuple):
    """What the composition of one stream sums to, before any multiplier."""

    stream: str
    is_partial: bool
    place: str
    sums: Array  # by (site type, year, 1, region); NaN where nothing is deposited


@dataclass(frozen=True)
class Factors:
    activity: Array  # with each composition that is a series scaled down to one
    rows: list[Row]  # the table's, and then one for each limit of a share's multiplier
    factors: dict[str, Array]
    compositions: list[Composition]
    mixes: list[Mix]
    flags: Array  # by the status of the rows
    gaps: dict[str, Array]
    clashes: list[Clash]


def stream_factors(members: Sequence[Placed], table: ParameterTable, axes: Axes) -> Factors:
    activity = joined(members, [own.product.values for own in members], 0)
    has_activity = np.nan_to_num(activity, nan=1) > 0
    statuses = np.array([*(STATUS_FLAGS[row.status] for row in table.rows), 0], np.int8)
    rows, flags = list(table.rows), np.zeros(activity.shape, np.int8)
    factors, compositions, mixes, gaps, clashes = {}, [], [], {}, []
    for term, is_series in dict.fromkeys(_terms(members)):
        name = scale_of(term) if is_series else term
        users = [own for own in members if (term in own.member.inputs.series) == is_series]
        applies = np.logical_or.reduce([own.cells([term in recipe.terms for recipe in own.recipes]) for own in users])
        decision = table.decide(name, axes)
        clashes += decision.clashes
        index = np.where(applies, decision.rows, UNSET)
        shares = joined(users, [own.product.shares.get(term) for own in users], np.nan) if is_series else None
        if not is_series:
            gaps[name] = applies & has_activity & (index == UNSET)
            flags = np.maximum(flags, statuses[index].max(axis=0) * has_activity)
        for own, stream, cells in _composed(users, term):
            is_partial = own.member.settings.streams[stream].partial
            composition = Composition(compact(np.where(cells, index, UNSET)), NO_REST if is_partial else SHARE_ROUNDING)
            if shares is None:
                parts = np.where(cells, table.values(index), 0)
                place = rows[composition.rows.max()].place.rpartition(", row")[0] or str(own.member.path)
            else:
                parts, place = np.where(cells, np.nan_to_num(shares), 0), f"series '{term}'"
            sums = parts.sum(axis=COMPONENT, keepdims=True)
            is_deposited = (has_activity & cells).any(axis=COMPONENT, keepdims=True)
            mixes.append(Mix(stream, is_partial, place, np.where(is_deposited, sums, np.nan)))
            if shares is not None:
                activity = np.where(cells, activity / np.maximum(sums, 1), activity)
                composition = composition._replace(series=compact(parts / np.maximum(sums, 1)))
            compositions.append(composition)
            index = np.where(cells, UNSET, index)
        if shares is not None and not np.isnan(shares).all():
            rows, index = _within_one(rows, index, shares)
        factors[name] = compact(index)
    return Factors(activity, rows, factors, compositions, mixes, flags, gaps, clashes)


def _terms(members: Sequence[Placed]) -> Iterator[tuple[str, bool]]:
    """Each name in a recipe, and whether it is a series. One member's series may be another's factor."""
    for own in members:
        yield from ((term, term in own.member.inputs.series) for recipe in own.recipes for term in recipe.terms)


def _composed(members: Sequence[Placed], term: str) -> Iterator[tuple[Placed, str, Array]]:
    """Each stream of which `term` is the composition, and its cells."""
    for own in members:
        if term not in own.member.inputs.series or term in own.product.shares:
            for stream in dict.fromkeys(recipe.stream for recipe in own.recipes if recipe.composition == term):
                yield own, stream, own.cells([recipe.stream == stream for recipe in own.recipes])


def _within_one(rows: list[Row], index: Array, shares: Array) -> tuple[list[Row], Array]:
    """A share times its multiplier stays within one, so each cell's draws are cut at that cell's own limit.

    The copies of a row keep its random stream, and so still rise and fall together.
    """
    index, shares = np.broadcast_arrays(index, np.nan_to_num(shares))
    rows, limited = list(rows), index.copy()
    for i in np.unique(index[index != UNSET]).tolist():
        cells, row = index == i, rows[i]
        if row.is_uncertain:
            distinct, which = np.unique(shares[cells], return_inverse=True)
            limited[cells] = len(rows) + which
            rows += [replace(row, upper=_limit(share)) for share in distinct.tolist()]
        else:
            rows[i] = replace(row, upper=_limit(shares[cells].max()))
    return rows, limited


def _limit(share: float) -> float:
    return max(1 / share, 1) if share else inf
