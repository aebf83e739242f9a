"""Observed tonnage in the place of a stream's recipe, with the other years spliced to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from inventory.errors import InputError, finding_at
from inventory.inflows.errors import STAND_IN_YEARS
from inventory.inflows.fill import interpolate, neighbours
from inventory.inflows.flags import STATUS_FLAGS, Flag
from inventory.inflows.series import Series
from inventory.inflows.streams import days_in, is_mass
from inventory.model import COMPONENT, SITE_TYPE
from inventory.model.decay import Array
from inventory.model.evaluate import composition, deposits, fixed
from inventory.model.parameters import scale_of
from inventory.model.plan import UNSET, Plan, Row, compact
from inventory.project.axes import Placed
from inventory.project.given import Tier
from inventory.project.inheritance import table
from inventory.project.parameters import ParameterTable
from inventory.tables.language.units import DAY
from inventory.tables.names import fold
from inventory.words import listing


@dataclass(frozen=True)
class Splice:
    """One stream. Arrays are on the plan's axes."""

    stream: str
    series: Series
    cells: Array  # the stream's, in the regions that have any observation
    is_known: Array
    ratios: Array  # observed over modelled, in all years
    flags: Array
    mix_flags: Array  # of its composition, the one factor that an observed cell still has
    cancelled: dict[str, Array]  # the observed cells of each row that was to change the tonnage, by its place


class Spliced(NamedTuple):
    plan: Plan
    splices: list[Splice]


def with_observed(plan: Plan, members: Sequence[Placed], rows: ParameterTable) -> Spliced:
    splices = []
    for own in (own for own in members if own.regions):
        for name, stream in own.member.settings.streams.items():
            if stream.observed and stream.observed in own.inflows.statistics.filled:
                splices.append(splice := _splice(plan, own, name, own.inflows.statistics.filled[stream.observed]))
                plan = _applied(plan, splice, rows.decide(scale_of(stream.observed), own.axes).rows)
    return Spliced(plan, splices)


def _splice(plan: Plan, own: Placed, stream: str, series: Series) -> Splice:
    recipes = [recipe.stream == stream for recipe in own.recipes]
    tonnes, flags = (
        own.spread(np.repeat(cube[:, None], len(recipes), 1), empty) for cube, empty in _tonnes(series, own, stream)
    )
    cells = own.cells(recipes)
    first = [int(np.argmax(cells.any(axis=(0, 1, 3))))]
    tonnes, flags = tonnes[0][:, first], flags[0][:, first]
    modelled = _whole_mass(plan, cells)
    if (unplaced := (tonnes > 0) & ~(modelled > 0)).any():
        what = (
            f"stream '{stream}' has no waste of its own for {own.axes.describe(unplaced[None] & cells)[0]}, so "
            f"'{series.name}' can't be divided among its components there. Give its factors a value above zero."
        )
        raise InputError(finding_at("series-rules", series.place, what))
    ratios = interpolate(tonnes / np.where(modelled > 0, modelled, np.nan), hold_ends=True)
    is_known = ~np.isnan(tonnes)
    is_early, is_late = is_known.cumsum(axis=0) == 0, is_known[::-1].cumsum(axis=0)[::-1] == 0
    flags = np.select([is_known, is_early, is_late], [flags, Flag.BACKCAST, Flag.EXTRAPOLATED], Flag.SURROGATE)
    cells = cells & is_known.any(axis=0) & own.spread(np.ones(own.product.values.shape, bool), False)
    mix = _mix_flags(plan, own, stream)
    cancelled = _cancelled(plan, own, stream, cells & is_known)
    return Splice(
        stream, series, cells, is_known[None], np.nan_to_num(ratios, nan=1)[None], flags[None], mix, cancelled
    )


def _cancelled(plan: Plan, own: Placed, stream: str, observed: Array) -> dict[str, Array]:
    """A scenario is a multiplier other than one, or a row from a later file than that which observes the stream."""
    layers = own.member.project.files.layers
    observes = max(n for n, layer in enumerate(layers) if "observed" in table(table(layer.own, "streams"), stream))
    later = {scoped.row.place for scoped in own.member.rows if scoped.layer > len(Tier) * (observes + 1)}
    multipliers = set(map(scale_of, own.member.inputs.series))
    found: dict[str, Array] = {}
    for name, index in plan.factors.items():
        index, cells = np.broadcast_arrays(index, observed)
        for i in np.unique(index[cells & (index != UNSET)]).tolist():
            row = plan.rows[i]
            if row.value != 1 and (name in multipliers or row.place in later):
                found[row.place] = found.get(row.place, False) | (cells & (index == i))
    return found


def _tonnes(series: Series, own: Placed, stream: str) -> list[tuple[Array, float]]:
    """Values and flags, each with what stands for none."""
    what = ""
    components = [recipe.component for recipe in own.recipes if recipe.stream == stream]
    whole = {"", fold(stream), fold(f"{stream} waste"), *(map(fold, components) if len(components) == 1 else ())}
    if not is_mass(series.unit):
        what = f"is in {series.unit.base}, and must be a mass. Choose its rows with `where`, or correct its `unit`."
    elif len(series.columns) > 1 or series.has_site_types or fold(series.components[0]) not in whole:
        parts = listing(dict.fromkeys(filter(None, (name for column in series.columns for name in column))))
        what = (
            f"is given for {parts}, and must be the whole mass, with no components or site types. If these make the "
            "whole, add them up with `columns.part`, or give their sum."
        )
    elif series.is_national and len(series.regions) > 1 and not np.isnan(series.values).all():
        what = "has only a total. Share it out with `share_by`."
    if what:
        raise InputError(
            finding_at("stream-units", series.place, f"'{series.name}', a stream's observed tonnage, {what}")
        )
    values, flags = series.by_region(0, own.inflows.years, spread=False)
    return [(values * days_in(own.inflows.years)[:, None] ** -series.unit.power(DAY), np.nan), (flags, 0)]


def _whole_mass(plan: Plan, cells: Array) -> Array:
    """By (year, 1, region), with the rest that a partial composition does not follow."""
    lookup = fixed(plan.values)
    waste = (np.broadcast_to(deposits(plan, lookup), plan.shape) * cells).sum(axis=SITE_TYPE)
    followed = np.zeros(waste.shape)
    for own in plan.compositions:
        shares = composition(plan, own, lookup) * (1 if own.series is None else own.series)
        followed += np.where((own.rows != UNSET) & cells, shares, 0).mean(axis=SITE_TYPE)
    share = followed.sum(axis=COMPONENT, keepdims=True)
    return waste.sum(axis=COMPONENT, keepdims=True) / np.where(share > 0, share, 1)


def _mix_flags(plan: Plan, own: Placed, stream: str) -> Array:
    statuses = np.array([*(STATUS_FLAGS[row.status] for row in plan.rows), 0], np.int8)
    flags = np.zeros(own.product.flags.shape, np.int8)
    for c, recipe in enumerate(own.recipes):
        if recipe.stream == stream and (series := own.inflows.statistics.filled.get(recipe.composition or "")):
            flags[:, c] = series.by_region(series.columns_of(recipe.component)[0], own.inflows.years, spread=True)[1]
    found = own.spread(flags, 0)
    for mix in plan.compositions:
        found = np.maximum(found, statuses[mix.rows].max(axis=SITE_TYPE))
    return found


def _applied(plan: Plan, splice: Splice, scale: Array) -> Plan:
    """The recipe's ranges are nil in an observed year, and open out with the distance from one."""
    before, after = neighbours(np.where(splice.is_known[0], 0, np.nan))
    years = np.arange(len(plan.years))[:, None, None]
    apart = (
        np.where(np.take_along_axis(splice.is_known[0], at, 0), np.abs(at - years), np.inf) for at in (before, after)
    )
    distance = np.where(splice.cells, np.minimum(np.minimum(*apart), STAND_IN_YEARS), STAND_IN_YEARS).astype(int)
    activity, rows, factors = plan.activity * np.where(splice.cells, splice.ratios, 1), list(plan.rows), {}
    for name, index in plan.factors.items():
        if index.shape[SITE_TYPE] == 1:
            # So that no change of the factor moves an observed cell.
            activity = activity * np.where(distance == 0, fixed(plan.values)(index, 1), 1)
            index = np.where(distance == 0, UNSET, index)
        is_near = plan.where_rows(index, lambda row: row.is_uncertain) & (distance < STAND_IN_YEARS)
        index = np.array(np.broadcast_to(index, is_near.shape))
        pairs = index[is_near].astype(np.int64) * STAND_IN_YEARS + np.broadcast_to(distance, index.shape)[is_near]
        distinct, which = np.unique(pairs, return_inverse=True)
        index[is_near] = len(rows) + which
        rows += [
            _narrowed(plan.rows[i], years) for i, years in (divmod(own, STAND_IN_YEARS) for own in distinct.tolist())
        ]
        factors[name] = compact(index)
    name = scale_of(splice.series.name)
    factors[name] = compact(np.where(splice.cells, scale, factors.get(name, UNSET)))
    return replace(plan, activity=activity, rows=rows, factors=factors)


def _narrowed(row: Row, years: int) -> Row:
    assert row.low is not None and row.high is not None
    part = (years / STAND_IN_YEARS) ** 0.5
    low, high = (
        row.value * (bound / row.value) ** part
        if row.distribution == "lognormal"
        else row.value + (bound - row.value) * part
        for bound in (row.low, row.high)
    )
    return replace(row, low=low, high=high, origin=row.origin or row)
