"""Densities on a grid, made one step at a time, and the totals that prove that no mass was lost."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inventory.errors import BalanceError
from inventory.model.decay import Array
from inventory.model.variables import VARIABLES, unit_of
from inventory.progress import Advance
from inventory.publish.grids.placement import Placement
from inventory.publish.grids.timeline import DAY, Timeline
from inventory.results.results import Results
from inventory.spatial.weights import Weights
from inventory.tables.write import write_csv

KG = 1000
TOLERANCE = 1e-6
SIGNS = (
    "Emissions are positive into the air. Stocks are at the end of each time step. sequestration_rate is positive when "
    "landfills gain carbon. It is carbon moved into landfills from products and waste, not uptake from the air: do "
    "not apply it as a surface flux, since the land model has already counted that uptake."
)


class Field(NamedTuple):
    name: str
    variable: str
    stream: str

    @property
    def is_stock(self) -> bool:
        return VARIABLES[self.variable].is_stock

    @property
    def unit(self) -> str:
        return "kg m-2" if self.is_stock else "kg m-2 s-1"


@dataclass
class Gridded:
    results: Results
    placement: Placement
    fields: list[Field]
    time: Timeline
    proxy: str
    advance: Advance  # told of each year of each field
    _checks: list[list[object]] = field(default_factory=list)

    @property
    def weights(self) -> Weights:
        return self.placement.weights

    @property
    def comment(self) -> str:
        return SIGNS + self.placement.caveat

    @cached_property
    def _areas(self) -> Array:
        return self.weights.grid.areas_of(self.weights.cells)

    def long_name(self, own: Field) -> str:
        about = f"{self.results.data[own.variable].long_name}, as {VARIABLES[own.variable].substance}"
        about = about.replace("year end", "month end") if self.time.monthly else about
        return about if own.name == own.variable else f"{about}, stream {own.stream}"

    def layers(self, own: Field) -> Iterator[Array]:
        """The field of each step in turn, in one array that is filled anew. Each year is checked as it is made.

        The model has no seasons. So a flow keeps its rate all year, and a stock moves evenly between two year ends.
        """
        weights = self.weights
        layer = np.zeros(weights.grid.shape, np.float32)
        cube = self.placement.tonnes(own.variable, own.stream)
        totals = self.results.cube(own.variable, own.stream).sum("region")
        at = np.searchsorted(self.results.years, self.time.years)
        # Landfills are empty before a run's first year.
        by_year, openings = cube[at], np.pad(cube, [(1, 0), (0, 0)])[at]
        for year, opening, tonnes in zip(self.time.years, openings, by_year, strict=True):
            days = self.time.days(year)
            per_tonne = KG / self._areas / (1 if own.is_stock else days.sum() * DAY)
            for gone in np.cumsum(days) / days.sum():
                now = (1 - gone) * opening + gone * tonnes if own.is_stock else tonnes
                layer.flat[weights.cells] = density = (weights.shares @ now * per_tonne).astype(np.float32)
                yield layer
            self._check(own, year, float(totals.sel(year=year)), tonnes, (density / per_tonne).sum())
            self.advance(1)

    def _check(self, own: Field, year: int, total: float, tonnes: Array, gridded: float) -> None:
        unplaced = self.weights.unplaced @ tonnes
        # A gram of slack, for a pool that has decayed below what single precision holds.
        if not abs(gridded + unplaced - total) <= TOLERANCE * (np.abs(tonnes).sum() + 1):
            raise BalanceError(f"The grid holds {gridded:g} t of {own.name} in {year}, not {total:g} t.")
        unit = unit_of(own.variable, self.results.record["settings"]["gwp"])
        self._checks.append([own.name, year, unit, total, gridded, unplaced])

    def write_checks(self, path: Path) -> None:
        write_csv(path, ["field", "year", "unit", "inventory", "gridded", "unplaced"], self._checks)
