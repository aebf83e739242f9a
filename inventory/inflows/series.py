"""A statistical series on the project's axes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inventory.inflows.cubes import Cube
from inventory.inflows.flags import Flag
from inventory.model.decay import Array
from inventory.tables.language.units import Unit
from inventory.tables.names import TOTAL
from inventory.tables.observations import Observations
from inventory.tables.parts import Where


class Column(NamedTuple):
    """Each is "" in a table that has none."""

    component: str
    site_type: str


@dataclass(frozen=True)
class Series:
    """Cubes are (year, column, region), with the total as one more, last, region. A gap is NaN."""

    name: str
    place: str
    unit: Unit
    years: Array
    columns: list[Column]
    regions: list[str]
    values: Array
    flags: Array
    rows: Array  # the file's row for each cell that it holds, else zero

    @property
    def components(self) -> list[str]:
        return list(dict.fromkeys(column.component for column in self.columns))

    @property
    def has_site_types(self) -> bool:
        return any(column.site_type for column in self.columns)

    @property
    def is_national(self) -> bool:
        """True if only the total has values."""
        return bool(np.isnan(self.values[:, :, :-1]).all())

    def columns_of(self, component: str) -> list[int]:
        """A series without components serves every one."""
        return [i for i, column in enumerate(self.columns) if column.component in ("", component)]

    def describe(self, column: int, region: int) -> str:
        return ", ".join(filter(None, [[*self.regions, "the total"][region], *self.columns[column]]))

    def at(self, year: int, column: int, region: int) -> str:
        row = self.rows[year, column, region]
        return f"{self.place}, row {row}" if row > 0 else self.place

    def for_columns(self, other: "Series") -> Array:
        """The values to follow in another series: by column or by component if these match, and else their sum."""
        if set(self.columns) == set(other.columns):
            return self.values[:, [self.columns.index(column) for column in other.columns]]
        if set(self.components) == set(other.components):
            sums = [self.values[:, self.columns_of(column.component)].sum(axis=1) for column in other.columns]
            return np.stack(sums, axis=1)
        return self.values.sum(axis=1, keepdims=True)

    def by_region(self, column: int, years: Array, *, spread: bool) -> tuple[Array, Array]:
        """Values and flags by (year, region). With `spread`, a national rate serves regions that have none."""
        at = np.s_[years[0] - self.years[0] : years[-1] - self.years[0] + 1, column]
        values, flags = self.values[at], self.flags[at]
        national = np.isnan(self.values[:, column, :-1]).all(axis=0)
        national &= (spread and not self.unit.is_amount) or len(self.regions) == 1
        return np.where(national, values[:, -1:], values[:, :-1]), np.where(national, flags[:, -1:], flags[:, :-1])


def on_axes(name: str, found: Observations, years: Array, regions: list[str], absent_is_zero: bool) -> Series:
    # A component called total is only a check on the others, unless it is the only one.
    stated = dict.fromkeys(where[2:] for where in found.cells)
    columns = [Column(*own) for own in stated if own[0] != TOTAL] or [Column("", kind) for _, kind in stated]
    columns = columns or [Column("", "")]
    shape = (len(years), len(columns), len(regions) + 1)
    values, flags, rows = np.full(shape, np.nan), np.zeros(shape, np.int8), np.zeros(shape, np.int32)
    column_at: dict[tuple[str, str], int] = {column: i for i, column in enumerate(columns)}
    column_at |= {(TOTAL, kind): i for (component, kind), i in column_at.items() if not component}
    region_at = {region: i for i, region in enumerate([*regions, TOTAL])}
    first, totals = int(years[0]), []
    for (region, year, component, kind), observation in found.cells.items():
        if (component, kind) in column_at and region in region_at:
            cell = (year - first, column_at[component, kind], region_at[region])
            values[cell], rows[cell] = observation.value, observation.row
            if observation.elsewhere:
                flags[cell] = Flag.INCLUDED_ELSEWHERE
        elif region in region_at and observation.value > 0:
            totals.append((year - first, kind, region_at[region], observation.row))
    # Waste that is given only as a total is a gap in each component, and not absent.
    for y, kind, r, row in totals:
        if not rows[y, own := [i for i, column in enumerate(columns) if column.site_type == kind], r].any():
            rows[y, own, r] = row
    absent = np.broadcast_to(_lacks_site_type(columns, rows), shape).copy()
    if absent_is_zero:
        # Only the level that the table speaks of: its regions, or else its total.
        level = np.s_[:, :, :-1] if rows[:, :, :-1].any() else np.s_[:, :, -1:]
        absent[level] |= rows[level] == 0
    values[absent], flags[absent] = 0, Flag.DECLARED_ZERO
    if isinstance(found, Cube):
        flags = np.maximum(flags, flags_on_axes(found.flags, years, columns, regions))
    return Series(name, found.place, found.unit, years, columns, regions, values, flags, rows)


def _lacks_site_type(columns: list[Column], rows: Array) -> Array:
    """By (column, region): a region that lists other site types, and never this one, has no such sites."""
    listed = np.count_nonzero(rows, axis=0) > 0
    lacks = np.zeros(listed.shape, bool)
    for component in {column.component for column in columns if column.site_type}:
        own = [i for i, column in enumerate(columns) if column.component == component]
        lacks[own] = ~listed[own] & listed[own].any(axis=0)
    return lacks


def flags_on_axes(flags: Mapping[Where, int], years: Array, columns: list[Column], regions: list[str]) -> Array:
    out = np.zeros((len(years), len(columns), len(regions) + 1), np.int8)
    region_at = {region: i for i, region in enumerate([*regions, TOTAL])}
    column_at: dict[tuple[str, str], int] = {column: i for i, column in enumerate(columns)}
    for (region, year, component, kind), flag in flags.items():
        if region in region_at and (component, kind) in column_at:
            out[year - years[0], column_at[component, kind], region_at[region]] = flag
    return out
