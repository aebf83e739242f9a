"""The deposits and the gas of each site: from the project's tables where they list it, and else from its register."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from inventory.inflows.flags import Flag
from inventory.inflows.history import History, level_history
from inventory.inflows.series import Series
from inventory.inflows.statistics import Statistics
from inventory.inflows.streams import Product, Recipe, days_in
from inventory.model.decay import Array
from inventory.model.recovery import METERED, part_of
from inventory.model.site_types import ANY
from inventory.project.holdings import BULK
from inventory.project.register import Register
from inventory.project.settings import DEPOSITS
from inventory.tables.language.units import DAY


@dataclass(frozen=True)
class Histories:
    """Arrays are by (year, site), on years that reach from the first opening to the last weighing."""

    years: Array
    run: slice  # the run's years among them
    history: History
    is_tabled: Array  # the tonnages of [deposits], as typed or as its rules fill them

    @property
    def is_rebuilt(self) -> Array:
        return (self.history.is_spread | self.history.is_held) & (self.history.tonnes > 0)


def site_histories(register: Register, statistics: Statistics, years: Array) -> Histories:
    given, filled = statistics.given[DEPOSITS], statistics.filled[DEPOSITS]
    opened, closed, weighed = map(register.column, ("opened", "closed", "weighed"))
    first, last = np.nanmin([*opened, filled.years[0]]), np.nanmax([*weighed, filled.years[-1]])
    span, year = np.arange(int(first), int(last) + 1), filled.years[:, None]
    typed, values = _by_site(given), _by_site(filled)
    is_typed = ((typed > 0) | ((typed == 0) & _has_row(given))).any(axis=1)
    # No rule carries waste into the years in which a site was not there, or to a site that the table lacks.
    is_filled = ~((year < opened) | (year > closed)) & np.isin(register.column("code"), list(register.with_tonnages))
    is_filled &= (values > 0).any(axis=1) | ~np.isnan(values).any(axis=1)
    known = np.full((len(span), len(opened)), np.nan)
    tonnes = np.nansum(values, axis=1) * days_in(filled.years)[:, None] ** -filled.unit.power(DAY)
    known[np.isin(span, filled.years)] = np.where(is_typed | is_filled, tonnes, np.nan)
    history = level_history(span, opened, closed, weighed, register.column("in_place"), known)
    return Histories(span, slice(years[0] - span[0], years[-1] - span[0] + 1), history, ~np.isnan(known))


def _by_site(series: Series) -> Array:
    """By (year, column, site)."""
    return np.stack([series.by_region(n, series.years, spread=False)[0] for n in range(len(series.columns))], axis=1)


def _has_row(series: Series) -> Array:
    return (series.rows[:, :, :-1] | series.rows[:, :, -1:] * (len(series.regions) == 1)) > 0


def with_histories(product: Product, recipes: Sequence[Recipe], register: Register, own: Histories) -> Product:
    """`product` is that of [deposits], and lacks the last recipe if only rebuilt sites have it.

    A site's rebuilt years take the mix of its known ones. Without any, its waste is bulk.
    """

    def padded(cube: Array, value: float) -> Array:
        return np.pad(cube, [(0, 0), (0, len(recipes) - cube.shape[1]), (0, 0)], constant_values=value)

    history = History(*(cube[own.run, None] for cube in own.history))
    is_ours = ~own.is_tabled[own.run, None] & ~np.isnan(history.tonnes)
    tabled = padded(product.values, 0)
    weights = np.where(is_ours, 0, np.nan_to_num(tabled))
    by_component = weights.sum(axis=0)
    usual = next((c for c, recipe in enumerate(recipes) if recipe.component == BULK), slice(None))
    by_component[usual] += ~by_component.any(axis=0)
    values = np.where(is_ours, history.tonnes * part_of(by_component, by_component.sum(axis=0)), tabled)

    rebuilt = np.where(history.is_held, Flag.EXTRAPOLATED, Flag.BACKCAST)
    is_rebuilt = (history.is_held | history.is_spread) & (by_component > 0)
    flags = np.where(is_rebuilt, rebuilt, Flag.DECLARED_ZERO).astype(np.int8)
    flags = np.where(is_ours, flags, padded(product.flags, Flag.DECLARED_ZERO))

    shares, share_flags = {}, {}
    is_named = np.zeros(by_component.shape, bool)
    for kind, share in product.site_shares.items():
        share = padded(np.nan_to_num(share), 0)
        mean = part_of((share * weights).sum(axis=0), weights.sum(axis=0))
        shares[kind], is_named = np.where(is_ours, mean, share), is_named | (mean > 0)
        own_flags = padded(product.site_flags[kind], Flag.DECLARED_ZERO)
        share_flags[kind] = np.where(is_ours, np.where(mean > 0, flags, np.int8(Flag.DECLARED_ZERO)), own_flags)
    types = register.column("site_type")
    for kind in set(types.tolist()) - {""}:
        cells = (types == kind) & ~is_named
        shares[kind] = np.where(cells, 1, shares.get(kind, np.zeros(values.shape)))
        share_flags[kind] = np.where(cells, flags, share_flags.get(kind, np.int8(Flag.DECLARED_ZERO)))
    return replace(
        product,
        values=values,
        flags=flags,
        factor_flags=padded(product.factor_flags, Flag.OBSERVED),
        site_shares=shares,
        site_flags=share_flags,
        gaps={DEPOSITS: product.gaps[DEPOSITS] & ~is_ours},
    )


def with_site_gas(statistics: Statistics, register: Register) -> Statistics:
    """A site that no table of gas lists has the register's reading from its year on, as flared, or else none."""
    meters = [statistics.filled[name] for name in METERED if name in statistics.filled]
    gas = np.nan_to_num(register.column("gas"))
    listed = {own.name: _lists(statistics.given[own.name], gas > 0) for own in meters}
    filled = dict(statistics.filled)
    for series in meters:
        values, flags, year = series.values.copy(), series.flags.copy(), series.years[:, None, None]
        is_none = ~listed[series.name] | ((year < register.column("opened")) & ~_has_row(series))
        is_none = np.broadcast_to(is_none, values[:, :, :-1].shape)
        # The one site of a table that names none keeps the values of its total.
        at = np.s_[:, :, -1:] if series.is_national and listed[series.name].all() else np.s_[:, :, :-1]
        values[at][is_none], flags[at][is_none] = 0, Flag.DECLARED_ZERO
        filled[series.name] = replace(series, values=values, flags=flags)
    if meters and (gas := gas * ~np.logical_or.reduce(list(listed.values()))).any():
        filled[METERED[0]] = _with_readings(filled[METERED[0]], gas, register.column("gas_year"))
    return replace(statistics, filled=filled)


def _lists(series: Series, has_reading: Array) -> Array:
    """By site. Blank rows are gaps, but do not displace the register's reading."""
    return np.count_nonzero(_has_row(series) & ~(np.isnan(_by_site(series)) & has_reading), axis=(0, 1)) > 0


def _with_readings(series: Series, gas: Array, read_in: Array) -> Series:
    values, flags, year = series.values.copy(), series.flags.copy(), series.years[:, None]
    column = [own.site_type for own in series.columns].index(ANY)
    cells = (year >= read_in) & (gas > 0)
    values[:, column, :-1][cells] = (gas * days_in(series.years)[:, None] ** series.unit.power(DAY))[cells]
    flags[:, column, :-1][cells] = np.where(year > read_in, Flag.EXTRAPOLATED, Flag.OBSERVED)[cells]
    return replace(series, values=values, flags=flags)
