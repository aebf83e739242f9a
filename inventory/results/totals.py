"""The table of totals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from inventory.model import YEAR
from inventory.model.decay import Array
from inventory.model.variables import multiple_of, unit_of
from inventory.project.project import Project
from inventory.tables.names import TOTAL

COLUMNS = ["region", "component", "year", "variable", "unit", "value", "low", "high"]
# Draws hold about seven digits.
_DIGITS = 7
Intervals = Mapping[tuple[str, str], Mapping[str, Array]]


def totals_table(project: Project, variables: Mapping[str, Array], intervals: Intervals) -> pd.DataFrame:
    """`intervals` is keyed by region and component, and is empty for a run without draws."""
    plan, gwp = project.plan, project.settings.gwp
    at = {region: i for i, region in enumerate(plan.regions)}
    keys = _keys(project)
    numbers = np.full((3, len(keys), len(variables), len(plan.years)), np.nan)
    for v, (name, cube) in enumerate(variables.items()):
        cube = np.broadcast_to(cube, plan.shape[YEAR:])
        by_region = cube.sum(axis=1)
        numbers[0, :, v] = [
            *by_region.T,
            *(by_region[:, [at[region] for region in members]].sum(axis=1) for members in project.groups.values()),
            by_region.sum(axis=1),
            *(cube[:, cells].sum(axis=1) for cells in project.parts.values()),
        ]
        if intervals:
            drawn, factor = multiple_of(name, gwp)
            numbers[1:, :, v] = np.stack([intervals[key][drawn][:2] for key in keys], axis=1) * factor
    value, low, high = numbers.reshape(3, -1)
    # Where all draws agree, as far as their digits go, the interval is the value itself and not its rounding.
    exact = np.isclose(low, high, rtol=3e-6, atol=0)
    exact &= np.isclose(low, value, rtol=1e-3, atol=1e-6)
    low, high = (np.where(exact, value, _rounded(bound)) for bound in (low, high))

    key, variable, year = np.indices(numbers.shape[1:]).reshape(3, -1)
    regions, components = np.array(keys, object).T
    units = [unit_of(name, gwp) for name in variables]
    names = np.array([list(variables), units], object)[:, variable]
    columns = [regions[key], components[key], plan.years[year], *names, value, low, high]
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


def gap_shares(project: Project, totals: pd.DataFrame, intervals: Intervals) -> pd.DataFrame | None:
    """For each row of the totals, the share of its variance that comes from gaps. None if they are not drawn."""
    if not (intervals and project.plan.has_filled_gaps):
        return None
    names = [multiple_of(name, project.settings.gwp)[0] for name in totals["variable"].unique()]
    shares = np.array([[intervals[key][name][4] for name in names] for key in _keys(project)])
    return totals[COLUMNS[:4]].assign(gap_share=shares.ravel().round(3))


def _keys(project: Project) -> list[tuple[str, str]]:
    regions = (*project.plan.regions, *project.groups, TOTAL)
    return [(region, TOTAL) for region in regions] + [(TOTAL, part) for part in project.parts]


def _rounded(numbers: Array) -> Array:
    size = np.floor(np.log10(np.where(np.abs(numbers) > 1e-12, np.abs(numbers), 1)))
    # Powers of ten are exact only above one.
    up, down = 10 ** np.maximum(_DIGITS - 1 - size, 0), 10 ** np.maximum(size + 1 - _DIGITS, 0)
    return np.where(np.abs(numbers) > 1e-12, np.round(numbers * up / down) * down / up, numbers)
