"""The one parameter table of the model: every member's defaults and rows, each with the cells that it covers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from inventory.inflows.streams import days_in
from inventory.model.decay import Array
from inventory.model.parameters import scale_of
from inventory.model.plan import Row
from inventory.model.variables import AXES
from inventory.project.axes import Axes, Placed
from inventory.project.defaults import default_rows
from inventory.project.definition import ONE, SEVERAL, Reach, ScopedRow
from inventory.project.materials import default_material_rows
from inventory.project.scopes import Decision, Entry, decide
from inventory.project.series_rows import copies_of
from inventory.project.site_rows import rows_of_coordinates
from inventory.tables.language.units import DAY, readings
from inventory.tables.names import fold

DEFAULTS = 0  # their layer


@dataclass(frozen=True)
class ParameterTable:
    rows: list[Row]
    entries: Mapping[str, list[Entry]]
    gap_rows: list[int]  # those that stand for a gap in a series

    def decide(self, name: str, axes: Axes) -> Decision:
        return decide(self.entries.get(name, []), axes)

    @cached_property
    def _values(self) -> Array:
        return np.array([*(row.value for row in self.rows), 0.0])

    def values(self, index: Array) -> Array:
        """Zero where there is no row."""
        return self._values[index]


def parameter_table(members: Sequence[Placed]) -> ParameterTable:
    rows: list[Row] = []
    entries: dict[str, list[Entry]] = defaultdict(list)
    gap_rows = []
    for placed in members:
        member, axes = placed.member, placed.axes
        region_at = dict(zip(member.codes.values(), placed.regions, strict=True))
        component_at = {fold(name): c for c, name in enumerate(axes.components)}
        everywhere = None if len(placed.regions) == len(axes.regions) else placed.regions
        for own in (*_defaults(placed), *(own for own in member.rows if member.takes(own.row))):
            row, regions, components = own.row, own.regions.names, own.components.names
            is_period = bool(row.first or row.last)
            in_period = (axes.years >= (row.first or 0)) & (axes.years <= (row.last or axes.years[-1]))
            entry = Entry(
                row=len(rows),
                layer=own.layer,
                rank=(own.site_types.rank, SEVERAL * is_period, own.components.rank, own.regions.rank),
                site_types=own.site_types.names,
                years=np.flatnonzero(in_period).tolist() if is_period else None,
                components=None if components is None else sorted(component_at[name] for name in components),
                regions=everywhere if regions is None else sorted(region_at[r] for r in regions if r in region_at),
            )
            # A scenario's row is drawn in one way for the whole model.
            row = _varying(row, (members[0].member if own.is_scenario else member).varies_by)
            if row.series:
                copies, index = copies_of(row, own.row, placed, members)
                entries[row.parameter].append(entry._replace(copies=len(rows) + index))
                rows += copies
                gap_rows.append(len(rows) - 1)
                continue
            for converted, years in _by_length_of_year(row, entry.years, placed):
                entries[row.parameter].append(entry._replace(row=len(rows), years=years))
                rows.append(converted)
    return ParameterTable(rows, dict(entries), gap_rows)


def _by_length_of_year(row: Row, years: list[int] | None, placed: Placed) -> Iterator[tuple[Row, list[int] | None]]:
    """A row per day, of a factor per year, is one row for leap years and one for the others. They share their draws."""
    unit = placed.member.inputs.factor_units.get(row.parameter)
    if unit is None or not (power := unit.power(DAY) - readings(row.unit)[0].power(DAY)):
        yield row, years
        return
    lengths, written = days_in(placed.axes.years), placed.member.settings.factors[row.parameter]
    for days in np.unique(lengths).tolist():
        low, high = (bound and bound * days**power for bound in (row.low, row.high))
        converted = replace(row, value=row.value * days**power, low=low, high=high, unit=written, unit_size=unit.factor)
        yield converted, [y for y in np.flatnonzero(lengths == days).tolist() if years is None or y in years]


def _defaults(placed: Placed) -> Iterator[ScopedRow]:
    """Their `component` names waste types, which become the member's components of those types."""
    method, types = placed.member.settings.method, placed.waste_types
    components = [recipe.component for recipe in placed.recipes]
    for row in default_rows(method):
        covered = [name for name, kind in zip(components, types, strict=True) if kind in row.component.split("|")]
        if not row.component:
            yield ScopedRow(row, DEFAULTS)
        elif covered:
            reach = Reach(frozenset(map(fold, covered)), ONE)
            yield ScopedRow(replace(row, component="|".join(covered)), DEFAULTS, components=reach)
    for component, kind in zip(components, types, strict=True):
        for row in default_material_rows(component, kind, method):
            yield ScopedRow(row, DEFAULTS, components=Reach(frozenset([fold(component)]), ONE))
    if register := placed.member.inputs.register:
        yield from (ScopedRow(row, DEFAULTS, Reach(sites, SEVERAL)) for row, sites in rows_of_coordinates(register))
    for name in placed.member.inputs.series:
        yield ScopedRow(Row(scale_of(name), 1, unit="1", source="The series as given", place="default"), DEFAULTS)


def _varying(row: Row, varies_by: frozenset[str]) -> Row:
    if not row.is_uncertain:
        return row
    return replace(row, varies_by=tuple(axis for axis in AXES if axis in row.varies_by or axis in varies_by))


def with_own_streams(rows: Sequence[Row], used: Sequence[int]) -> list[Row]:
    """A random stream goes by its file's name, so rows from two files of one name are told apart here."""
    tables: dict[str, dict[str, int]] = defaultdict(dict)
    distinct = list(rows)
    for i in used:
        # Rows that vary by region have a stream for each region, and no two decide the same one.
        is_shared = (row := rows[i]).is_uncertain and "region" not in row.varies_by
        if is_shared and (n := tables[row.key].setdefault(row.table, len(tables[row.key]))):
            distinct[i] = replace(row, key=f"{row.key}|{n + 1}")
    return distinct
