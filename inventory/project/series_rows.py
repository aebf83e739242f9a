"""Parameter rows that take their values from a series."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inventory.errors import InputError, finding_at
from inventory.inflows.series import Series
from inventory.model.decay import Array
from inventory.model.parameters import PARAMETERS
from inventory.model.plan import Plan, Row, compact
from inventory.project.axes import Axes, Placed
from inventory.project.rows import series_of
from inventory.tables.language.units import readings


def copies_of(row: Row, written: Row, placed: Placed, members: Sequence[Placed]) -> tuple[list[Row], Array]:
    """One row for each value of the series, and which of them each cell takes. The last stands for a gap.

    The copies keep the row's random stream, so its range is one error for all years.
    """
    owner = next(
        own for own in (placed, *members) if any(s.row == written and not s.is_scenario for s in own.member.rows)
    )
    values = compact(_on_axes(_checked(row, owner.inflows.statistics.filled[series_of(row)]), owner, placed))
    if series_of(row) != row.series:
        values = np.maximum(1 - values, 0)
    known = ~np.isnan(values)
    distinct, which = np.unique(values[known], return_inverse=True)
    index = np.full(values.shape, len(distinct))
    index[known] = which
    return [_times(row, value) for value in (*distinct.tolist(), 0)], index


def _checked(row: Row, series: Series) -> Series:
    unit = PARAMETERS[row.parameter].unit
    powers = () if unit == "year-1" else readings(unit.replace(" t-1", "/t"))[0].powers
    if series.unit.powers != powers or series.has_site_types:
        what = f"{row.parameter} is in {unit}, and '{series.name}' in {series.unit.base}. "
        what += "Name a series in that unit, without site types."
        raise InputError(finding_at("unreadable-row", row.place, what))
    if series_of(row) != row.series and np.nanmax(series.values, initial=0) > 1 + 1e-9:
        raise InputError(
            finding_at(
                "share-above-one", row.place, f"'{series.name}' passes 1, and leaves no rest. Correct it, or its unit."
            )
        )
    return series


def _on_axes(series: Series, owner: Placed, placed: Placed) -> Array:
    """A scenario's series reaches an included nation by the region that it replaces, or by its total."""
    axes, years = placed.axes, owner.inflows.years
    values = np.full((1, *axes.shape[1:]), np.nan)
    own_names = {code: region for region, code in owner.member.codes.items()}
    replaced = placed.member.included_as[1] if placed.member.included_as else ""
    names = [own_names.get(code, code if code in series.regions else replaced) for code in axes.regions]
    position = {region: r for r, region in enumerate(series.regions)}
    at = [position.get(name, -1) for name in names]
    for c, component in enumerate(axes.components):
        for column in series.columns_of(component):
            national = series.values[np.isin(series.years, years), column, -1:]
            cube = np.concatenate([series.by_region(column, years, spread=True)[0], national], axis=1)
            values[0, -len(years) :, c] = cube[:, at]
    return values


def _times(row: Row, value: float) -> Row:
    low, high = (bound * value if bound is not None and value else None for bound in (row.low, row.high))
    return replace(row, value=row.value * value, low=low, high=high, upper=PARAMETERS[row.parameter].upper, origin=row)


def refuse_gaps(plan: Plan, gap_rows: Sequence[int], axes: Axes) -> None:
    for index in plan.parameters.values() if gap_rows else ():
        if (cells := np.isin(index, gap_rows) & (plan.activity > 0)).any():
            row = plan.rows[np.broadcast_to(index, cells.shape)[cells][0]]
            what = (
                f"{row.parameter} comes from '{series_of(row)}', which has no value for {axes.describe(cells)[0]}. "
                "Add the values, name a rule in its `fill`, or narrow this row."
            )
            raise InputError(finding_at("series-gap", row.place, what, axes.regions_of(cells), axes.years_of(cells)))
