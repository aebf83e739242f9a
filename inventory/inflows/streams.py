"""Streams: activity x factors x composition, with checked units."""

from calendar import isleap
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from operator import mul

import numpy as np

from inventory.errors import Findings, InputError
from inventory.inflows.flags import Flag, flag_of_sum
from inventory.inflows.patterns import Pattern
from inventory.inflows.series import Series
from inventory.inflows.settings import Stream
from inventory.model.decay import Array
from inventory.model.recovery import part_of
from inventory.tables.language.units import DAY, MONTH, TONNE, Unit
from inventory.words import listing, suggest

SHARE_ROUNDING = 0.02
NO_REST = 1e-3  # a composition this near to one leaves nothing out


@dataclass(frozen=True)
class Recipe:
    """What is multiplied to give one component. Each name is a series or a factor of the parameter table."""

    component: str
    stream: str
    activity: str
    factors: tuple[str, ...] = ()
    composition: str | None = None

    @property
    def terms(self) -> tuple[str, ...]:
        return (self.activity, *self.factors, *filter(None, [self.composition]))


@dataclass(frozen=True)
class Product:
    """The product of the series of each recipe, by (year, component, region). The other factors make it tonnes."""

    values: Array
    flags: Array
    factor_flags: Array
    shares: Mapping[str, Array]  # each series that is a share: its values where it applies, else NaN
    patterns: Mapping[str, tuple[Array, Array]]  # each rate that has one: the nation's, and the regions' levels
    site_shares: Mapping[str, Array]  # each site type that an activity names: its share, NaN where none is named
    site_flags: Mapping[str, Array]
    gaps: Mapping[str, Array]  # each series: the cells that are needed and missing, by (year, column, region)


def recipes_of(streams: Mapping[str, Stream], place: str) -> list[Recipe]:
    recipes: dict[str, Recipe] = {}
    for name, stream in streams.items():
        for component, own in stream.components.items():
            where = f"{place}, stream '{name}', component '{component}'"
            if component in recipes:
                raise InputError(
                    f"{where}: it is in stream '{recipes[component].stream}' too. Give it another name, with "
                    f'like = "{component}" under [components] to keep its defaults.'
                )
            if not (activity := own.activity or stream.activity):
                raise InputError(f"{where}: no activity. Name a series as `activity`.")
            recipe = Recipe(component, name, activity, (*stream.factors, *own.factors), stream.composition)
            if len(set(recipe.terms)) < len(recipe.terms):
                raise InputError(f"{where}: a name occurs twice in {listing(recipe.terms)}. Keep it once.")
            recipes[component] = recipe
    return list(recipes.values())


def multiply(
    recipes: list[Recipe],
    series: Mapping[str, Series],
    patterns: Mapping[str, Pattern],
    factor_units: Mapping[str, Unit],
    years: Array,
    regions: list[str],
    place: str,
    findings: Findings,
) -> Product:
    shape = (len(years), len(recipes), len(regions))
    values, flags, factor_flags = np.ones(shape), np.zeros(shape, np.int8), np.zeros(shape, np.int8)
    used = {term: series[term] for recipe in recipes for term in recipe.terms if term in series}
    shares = {name: np.full(shape, np.nan) for name, own in used.items() if own.unit.is_share}
    patterned = {name: (np.full(shape, np.nan), np.full(shape, np.nan)) for name in used if name in patterns}
    types = {column.site_type for recipe in recipes for column in series[recipe.activity].columns} - {""}
    site_shares = {kind: np.full(shape, np.nan) for kind in types}
    site_flags = {kind: np.full(shape, Flag.DECLARED_ZERO, np.int8) for kind in types}
    gaps = {name: np.zeros((len(years), len(own.columns), len(regions)), bool) for name, own in used.items()}
    for c, recipe in enumerate(recipes):
        with findings.collecting("stream-units", place):
            values[:, c] *= days_in(years)[:, None] ** -_mass_unit(recipe, series, factor_units, place).power(DAY)
            for name in (term for term in recipe.terms if term in series):
                is_activity = name == recipe.activity
                columns = _columns_of(used[name], recipe)
                read = [used[name].by_region(column, years, spread=not is_activity) for column in columns]
                parts, part_flags = (np.stack(cubes) for cubes in zip(*read, strict=True))
                whole = parts.sum(axis=0)
                if name in patterns:
                    national, levels = patterned[name]
                    national[:, c], levels[:, c] = whole, _levels(used[name], patterns[name], recipe, years)
                    part_flags = np.where(np.isnan(levels[:, c]), part_flags, _shared(part_flags))
                # Where nothing is deposited, no factor is needed.
                idle = values[:, c] == 0
                gaps[name][:, columns] |= (np.isnan(parts) & ~idle).swapaxes(0, 1)
                values[:, c] *= np.where(idle, 1, whole)
                target = flags if is_activity else factor_flags
                target[:, c] = np.maximum(target[:, c], np.where(idle, Flag.OBSERVED, flag_of_sum(parts, part_flags)))
                if name in shares:
                    shares[name][:, c] = whole
                if used[name].has_site_types:
                    kinds = [used[name].columns[column].site_type for column in columns]
                    for kind in types - set(kinds):
                        site_shares[kind][:, c] = 0
                    for kind, part, own in zip(kinds, np.nan_to_num(part_of(parts, whole)), part_flags, strict=True):
                        site_shares[kind][:, c], site_flags[kind][:, c] = part, own
    return Product(values, flags, factor_flags, shares, patterned, site_shares, site_flags, gaps)


def _levels(series: Series, pattern: Pattern, recipe: Recipe, years: Array) -> Array:
    if series.name not in recipe.factors:
        raise InputError(
            f"{series.place}: '{series.name}' has a `pattern`, which only a stream's factor can have. Remove it."
        )
    levels = pattern.levels[np.isin(series.years, years), series.columns_of(recipe.component)[0]]
    # One region alone takes the nation's rate, whatever its level.
    return np.where(np.count_nonzero(~np.isnan(levels), axis=1, keepdims=True) > 1, levels, np.nan)


def _shared(flags: Array) -> Array:
    filled = np.maximum(flags, Flag.SHARED_FROM_FILLED_TOTAL)
    return np.where(flags == Flag.OBSERVED, Flag.SHARED_FROM_OBSERVED_TOTAL, filled).astype(np.int8)


def _mass_unit(recipe: Recipe, series: Mapping[str, Series], factor_units: Mapping[str, Unit], place: str) -> Unit:
    """The recipe's product, which must be tonnes a year or tonnes a day."""
    units = {name: series[name].unit if name in series else factor_units[name] for name in recipe.terms}
    unit = reduce(mul, units.values())
    if not is_mass(unit):
        terms = " x ".join(f"{name} ({own.base})" for name, own in units.items())
        remedy = "Correct a unit, or add the missing factor."
        if len(unit.currencies) > 1:
            remedy = f"Two currencies never cancel: add an exchange rate as a factor, in {'/'.join(unit.currencies)}."
        raise InputError(f"{place}, component '{recipe.component}': {terms} gives {unit.base}, not a mass. {remedy}")
    return unit


def is_mass(unit: Unit) -> bool:
    return unit.kind == TONNE.kind and unit.power(DAY) in (0, -1) and not unit.power(MONTH)


def days_in(years: Array) -> Array:
    return np.array([365.0 + isleap(year) for year in years.tolist()])


def _columns_of(series: Series, recipe: Recipe) -> list[int]:
    if series.has_site_types and not (series.name == recipe.activity and series.unit.is_amount):
        raise InputError(
            f"{series.place} is by site type, which only an activity that is an amount can be. Give "
            f"'{series.name}' as a factor, in rows of the parameter table with a site_type."
        )
    if not (columns := series.columns_of(recipe.component)):
        raise InputError(
            f"{series.place} has no component '{recipe.component}', which stream '{recipe.stream}' needs. "
            f"{suggest(recipe.component, series.components)}"
        )
    return columns
