"""Completing every series that a project uses, each by its own rules."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from inventory.errors import Findings, InputError
from inventory.inflows.cubes import check_size
from inventory.inflows.drivers import chain
from inventory.inflows.fill import apply_rule, still_elsewhere
from inventory.inflows.flags import STATUS_FLAGS, Flag
from inventory.inflows.patterns import Pattern, pattern_for
from inventory.inflows.series import Series, on_axes
from inventory.inflows.settings import OWN, SeriesSettings
from inventory.inflows.share import Sharing, share_out
from inventory.inflows.site_types import in_site_types
from inventory.model.decay import Array
from inventory.model.recovery import METERED
from inventory.tables.language.units import parse_unit
from inventory.tables.observations import Observations
from inventory.words import suggest


class Surrogate(NamedTuple):
    """The cells that a rule filled by following other series, and the values that it followed."""

    cells: Array
    values: Array
    is_overlap: bool = False


@dataclass(frozen=True)
class Statistics:
    """Each series at each step, as far as it got. Their years reach as far as any observation does."""

    given: Mapping[str, Series]
    with_totals: Mapping[str, Series]
    filled: Mapping[str, Series]
    sharing: Mapping[str, Sharing]
    idle_drivers: Mapping[str, list[str]]
    patterns: Mapping[str, Pattern]
    surrogates: Mapping[str, list[Surrogate]]


def in_order(settings: Mapping[str, SeriesSettings], wanted: Iterable[str], place: str) -> list[str]:
    """The wanted series and all that they are built from, each after its ingredients."""
    graph: dict[str, list[str]] = {}
    queue = list(wanted)
    for name in queue:
        if name not in settings:
            raise InputError(f"{place}: no series is called '{name}'. {suggest(name, settings)}")
        if name not in graph:
            graph[name] = settings[name].needs
            queue += graph[name]
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        raise InputError(
            f"{place}: series depend on each other: {' -> '.join(error.args[1])}. Break the circle."
        ) from None


def fill_statistics(
    settings: Mapping[str, SeriesSettings],
    found: Mapping[str, Observations],
    regions: list[str],
    years: Array,
    findings: Findings,
) -> Statistics:
    """`found` has each series after its ingredients. Assumed values are in the model's units."""
    reach = {where[1] for observations in found.values() for where in observations.cells}
    reach |= {year for name in found for rule in settings[name].fill for year in rule.values}
    span = np.arange(min([years[0], *reach]), max([years[-1], *reach]) + 1)
    given, with_totals, sharing, idle, patterns = {}, {}, {}, {}, {}
    unshared: dict[str, Series] = {}
    filled: dict[str, Series] = {}
    surrogates: dict[str, list[Surrogate]] = {}
    for name, observations in found.items():
        own = settings[name]
        if all(other in filled for other in own.needs):
            with findings.collecting("series-rules", observations.place):
                check_size(observations.place, len(regions), len(span), len({w[2:] for w in observations.cells}))
                typed = observations if name in METERED else in_site_types(observations)
                given[name] = on_axes(name, typed, span, regions, own.absent == "zero")
                with_totals[name] = _with_total(given[name], filled[own.total]) if own.total else given[name]
                series, surrogates[name] = _by_rules(with_totals[name], own, filled)
                unshared[name] = series
                if own.total:
                    surrogates[name] += _of_total(series, filled[own.total], surrogates[own.total])
                if own.share_by:
                    keys = {key: (series if key == OWN else filled[key]).for_columns(series) for key in own.share_by}
                    # A driver's cells that were themselves shared out say nothing of how shares moved.
                    index, idle[name] = chain(series, [[unshared[part] for part in parts] for parts in own.drivers])
                    series, sharing[name] = share_out(series, keys, index)
                if own.pattern:
                    patterns[name] = pattern_for(given[name], unshared[own.pattern])
                is_given = ~np.isnan(given[name].values)
                flags = still_elsewhere(series.values, series.flags, is_given)
                filled[name] = replace(series, flags=np.maximum(flags, np.int8(STATUS_FLAGS[own.status or ""])))
    return Statistics(given, with_totals, filled, sharing, idle, patterns, surrogates)


def _with_total(series: Series, other: Series) -> Series:
    if other.unit.powers != series.unit.powers or set(other.columns) != set(series.columns):
        raise InputError(
            f"{series.place}: '{series.name}' is in {series.unit.base}, and its total '{other.name}' in "
            f"{other.unit.base}. They need the same kind of unit, and the same components and site types."
        )
    at = [other.columns.index(column) for column in series.columns]
    gaps = np.isnan(series.values)
    gaps[:, :, :-1] = False
    return replace(
        series,
        values=np.where(gaps, other.values[:, at], series.values),
        flags=np.where(gaps, other.flags[:, at], series.flags),
    )


def _of_total(series: Series, total: Series, surrogates: list[Surrogate]) -> list[Surrogate]:
    at = [total.columns.index(column) for column in series.columns]
    is_total = np.arange(len(series.regions) + 1) == len(series.regions)
    return [Surrogate(own.cells[:, at] & is_total, own.values[:, at]) for own in surrogates]


def _by_rules(series: Series, settings: SeriesSettings, done: Mapping[str, Series]) -> tuple[Series, list[Surrogate]]:
    values, flags, surrogates = series.values.copy(), series.flags.copy(), []
    if settings.share_by:
        if not series.unit.is_amount:
            raise InputError(
                f"{series.place}: '{series.name}' is in {series.unit.base}, which can't be shared out. "
                "Remove `share_by`."
            )
        # Where every region is observed, so is the total.
        summed = values[:, :, :-1].sum(axis=2)
        whole = ~np.isnan(summed) & bool(series.regions)
        values[:, :, -1][whole], flags[:, :, -1][whole] = summed[whole], Flag.OBSERVED
    # With shares the rules fill the total, and the regions follow from it.
    cells = np.s_[:, :, -1:] if settings.share_by or series.is_national else np.s_[:, :, :]
    is_sum = summed_cells(series, settings)[cells[1:]]
    for rule in settings.fill:
        if rule.unit and parse_unit(rule.unit, series.place).powers != series.unit.powers:
            raise InputError(
                f"{series.place}: '{series.name}' is in {series.unit.base}, and its assumed values are in {rule.unit}. "
                "Give `fill` again, in the same kind of unit."
            )
        was_gap = np.isnan(values)
        driver = reduce(np.multiply, (_driver(done[name], series) for name in rule.by)) if rule.by else None
        followed = None if driver is None else driver[cells]
        values[cells], flags[cells] = apply_rule(rule, series.years, values[cells], flags[cells], followed, is_sum)
        if driver is not None:
            surrogates.append(
                Surrogate(was_gap & ~np.isnan(values), np.broadcast_to(driver, values.shape), rule.method == "overlap")
            )
    if not series.unit.is_amount and not series.is_national:
        # A region with no rate of its own takes the nation's, and not what the rules make of nothing.
        is_known = np.count_nonzero(~np.isnan(series.values), axis=0) > 0
        national = ~is_known & is_known[:, -1:]
        values, flags = np.where(national, values[:, :, -1:], values), np.where(national, flags[:, :, -1:], flags)
    return replace(series, values=values, flags=flags), surrogates


def summed_cells(series: Series, settings: SeriesSettings) -> Array:
    """By (column, region): the cells that the rules fill and that add up to the series. Rates add up to nothing."""
    is_sum = np.zeros(series.values.shape[1:], bool)
    is_sum[:, slice(-1, None) if settings.share_by or series.is_national else slice(-1)] = series.unit.is_amount
    return is_sum


def _driver(driver: Series, series: Series) -> Array:
    """A driver that has only a total drives every region. One that has only regions drives the total too."""
    values = driver.for_columns(series)
    if driver.is_national:
        values[:, :, :-1] = values[:, :, -1:]
    elif driver.unit.is_amount and np.isnan(values[:, :, -1]).all():
        values[:, :, -1] = values[:, :, :-1].sum(axis=2)
    return values
