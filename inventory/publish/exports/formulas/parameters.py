"""The sheet of parameters, with one cell for each period of each, and the sheet of their sources."""

from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inventory.errors import InputError
from inventory.model.parameters import PARAMETERS
from inventory.publish.exports.formulas.terms import Term
from inventory.publish.exports.formulas.year_sheet import Column, cell
from inventory.publish.exports.printed import HEADING, INPUT, RULED, TEXT, TITLE, Page
from inventory.results.results import Results

Pool = tuple[str, str]  # a component and a site type
ALL = "all"
# These belong to the site, so one cell serves all components unless they differ.
_OF_SITES = ("mcf", "methane_fraction", "oxidation", "recovered_fraction")
_NOT_NEEDED = "No waste needs it, so the run has none. Give a value before you add waste here."
_LINE = {**TEXT, **RULED}


class ParameterSheet:
    def __init__(self, book: Any, years: Sequence[int]) -> None:
        self.page, self._years, self._row = Page(book, "Parameters", [18, 18, 19, 6, 6, 11, 9, 58]), years, 2
        self.page.put(0, 0, "Parameters", TITLE)
        self.page.put_row(1, ["parameter", "component", "site type", "from", "to", "value", "unit", "meaning"], HEADING)
        self.page.keep_headings(0, 1)

    def add(self, name: str, value: float, unit: str, meaning: str, scope: Sequence[object] = ()) -> Term:
        scope = scope or (ALL, ALL, self._years[0], self._years[-1])
        self.page.put_row(self._row, [name, *scope, None, unit, meaning], _LINE)
        self.page.put(self._row, 5, value, {**INPUT, **RULED, "align": "center"})
        self._row += 1
        return cell(self.page, self._row - 1, 5, value, is_fixed=True)

    def add_cube(self, name: str, cube: xr.DataArray, pools: Sequence[Pool]) -> dict[Pool, Column]:
        """For each pool and year, the cell that holds the parameter. Pools share cells where their values agree."""
        series = {pool: tuple(None if np.isnan(x) else x for x in of_pool(cube, pool)) for pool in pools}

        def is_one(component: str | None, site_type: str | None) -> bool:
            return (
                len({own for (c, s), own in series.items() if component in (c, None) and site_type in (s, None)}) == 1
            )

        cells: dict[tuple[str | None, str | None], Column] = {}
        found = {}
        for component, site_type in pools:
            wider: list[tuple[str | None, str | None]] = [(component, None), (component, site_type)]
            if name in _OF_SITES:
                wider = [(None, site_type), wider[1]] if name == "mcf" else [(None, None), (None, site_type), *wider]
            scope = next(scope for scope in wider if is_one(*scope))
            if scope not in cells:
                cells[scope] = self._periods(name, [own or ALL for own in scope], series[component, site_type])
            found[component, site_type] = cells[scope]
        return found

    def _periods(self, name: str, scope: list[str], values: Sequence[float | None]) -> Column:
        about, cells = PARAMETERS[name], list[Term]()
        for value, period in groupby(values):
            years = self._years[len(cells) : len(cells) + len(list(period))]
            meaning = _NOT_NEEDED if value is None else about.meaning
            cells += [self.add(name, value or 0, about.unit, meaning, [*scope, years[0], years[-1]])] * len(years)
        return cells


def of_pool(cube: xr.DataArray, pool: Pool) -> list[float]:
    """By year, from a cube of one region."""
    labels = dict(zip(("component", "site_type"), pool, strict=True))
    return cube.sel({axis: label for axis, label in labels.items() if axis in cube.dims}).values.tolist()


def add_sources(book: Any, results: Results, region: str) -> None:
    """The run's parameter rows, but for those that plainly belong to other regions."""

    @cache
    def may_hold(name: str) -> bool:
        try:
            return region in results.members(name if name in results.labels else results.checked_region(name))
        except InputError:
            return True

    rows = results.parameter_rows
    rows = rows[[not scope or any(may_hold(own.strip()) for own in scope.split("|")) for scope in rows["region"]]]
    widths = {"parameter": 23, "region": 9, "component": 16, "site_type": 18, "from": 6, "to": 6, "value": 9}
    widths |= {"low": 8, "high": 8, "series": 17, "unit": 9, "status": 9, "source": 48}
    rows = rows.filter(list(widths))
    page = Page(book, "Sources", [widths[name] for name in rows])
    page.put(0, 0, "Sources: the rows from which the run took its parameters. No formula reads this sheet.", TITLE)
    page.put_row(1, ["times the series" if name == "series" else name for name in rows], HEADING)
    page.keep_headings(0, 1)
    for row, values in enumerate(rows.itertuples(index=False), 2):
        page.put_row(row, [None if pd.isna(value) else value for value in values], _LINE)
