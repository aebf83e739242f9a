"""The results of a run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from inventory.errors import InputError
from inventory.model.flows import Model
from inventory.model.variables import CO2E, VARIABLES, gwp_label
from inventory.results.site_types import all_uncategorised
from inventory.spatial.boundaries import bundled_shapes
from inventory.tables.language.spelling import accented, plain
from inventory.tables.names import TOTAL
from inventory.words import suggest

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(eq=False, repr=False)
class Results:
    """One attribute for each file of a run's folder: see docs/formats.md."""

    data: xr.Dataset  # results.nc
    inflows: xr.Dataset  # inflows.nc
    parameters: xr.Dataset  # parameters.nc
    totals: pd.DataFrame  # totals.csv, with the rows too that only totals.nc has
    parameter_rows: pd.DataFrame  # parameters-used.csv
    record: dict[str, Any]  # run.json
    _own_shapes: "GeoDataFrame | None" = None  # boundaries.geojson
    _proxy: Path | None = None  # where the proxy file of [grid] is; the record names it only portably
    _split: xr.Dataset | None = None  # site-types.nc
    gap_shares: pd.DataFrame | None = None  # gap-shares.csv
    details: pd.DataFrame | None = None  # finding-details.csv

    @property
    def name(self) -> str:
        return self.record["settings"]["name"]

    @property
    def years(self) -> list[int]:
        return self.data["year"].values.tolist()

    @property
    def map_years(self) -> list[int]:
        """The project's choice of years, as far as the run has them. The last of them is the main one."""
        return [year for year in self.record["settings"]["maps"]["years"] if year in self.years] or self.years[-1:]

    @property
    def model(self) -> Model:
        settings = self.record["settings"]
        return Model(settings["method"], **settings["decay"], add_fossil=settings["add_fossil"])

    @cached_property
    def labels(self) -> dict[str, str]:
        return dict(zip(self.data["region"].values.tolist(), self.data["region_name"].values.tolist(), strict=True))

    @cached_property
    def streams(self) -> dict[str, xr.DataArray]:
        """The cells of each stream, by component, and by region too where an included nation has other streams."""
        names = self.data.coords.get("region_stream", self.data["stream"]).reset_coords(drop=True)
        return {str(name): names == name for name in dict.fromkeys(names.T.values.ravel())}

    @cached_property
    def site_types(self) -> xr.Dataset:
        """The variables by (region, year, component, site_type), with the uses of the recovered gas."""
        if self._split is not None:
            return self._split
        return all_uncategorised(self.data, self.inflows, self.parameters, self.record["settings"]["gwp"])

    @cached_property
    def shapes(self) -> "GeoDataFrame | None":
        bundled = self.record["settings"].get("regions")
        return bundled_shapes(bundled) if self._own_shapes is None and bundled else self._own_shapes

    @cached_property
    def sites(self) -> pd.DataFrame | None:
        """The landfills of a run with [sites], by their codes, which are its regions. An open one has no `closed`."""
        if "longitude" not in self.data.coords:
            return None
        columns = {"name": "region_name", "region": "site_region"}
        columns |= {name: name for name in ("longitude", "latitude", "opened", "closed")}
        codes = pd.Index(self.data["region"].values, name="site")
        return pd.DataFrame({name: self.data[coord].values for name, coord in columns.items()}, codes)

    @cached_property
    def _lines(self) -> dict[tuple[str, ...], slice]:
        """The rows of each variable, region and component, which stand together in the order of their years."""
        starts = [0, *(np.flatnonzero(np.diff(self.totals["year"]) <= 0) + 1).tolist()]
        keys = self.totals.iloc[starts][["variable", "region", "component"]].to_numpy().tolist()
        return dict(zip(map(tuple, keys), map(slice, starts, [*starts[1:], None]), strict=True))

    def series(self, variable: str, region: str = TOTAL, component: str = TOTAL) -> pd.DataFrame:
        """The value, low and high of one row of the totals, by year."""
        if (rows := self._lines.get((self.checked_variable(variable), region, component))) is None:
            raise InputError(f"The totals have no row for region '{region}' and component '{component}'.")
        return self.totals.iloc[rows].set_index("year")[["value", "low", "high"]]

    def cube(self, variable: str, component: str = TOTAL) -> xr.DataArray:
        """A variable by (region, year), for one component or stream, or for all."""
        components = self.data["component"].values.tolist()
        if component not in (TOTAL, *self.streams, *components):
            advice = suggest(component, [*self.streams, *components])
            raise InputError(f"The results have no component or stream '{component}'. {advice}")
        cube = self.data[self.checked_variable(variable)]
        if component in components:
            cube = cube.sel(component=[component])
        elif component != TOTAL:
            cube = cube.where(self.streams[component], 0)
        return cube.sum("component", skipna=False)

    def checked_variable(self, name: str) -> str:
        if name not in self.data:
            why = f"The method {self.model.method} does not give it. " if name in VARIABLES else ""
            raise InputError(f"The results have no variable '{name}'. {why}{suggest(name, map(str, self.data))}")
        return name

    def checked_year(self, year: int | None) -> int:
        if year is not None and year not in self.years:
            raise InputError(f"The results have no year {year}. Choose from {self.years[0]} to {self.years[-1]}.")
        return year or self.years[-1]

    def checked_region(self, name: str) -> str:
        """The code of a region or group, from its code or its name."""
        return find_region(name, self.labels, self.record["groups"], "The results have")

    def members(self, region: str) -> list[str]:
        return list(self.labels) if region == TOTAL else self.record["groups"].get(region, [region])

    def require_shapes(self) -> "GeoDataFrame":
        if self.shapes is None:
            raise InputError(
                'These results have no boundaries. Set regions = "china", "world" or a file, and run again.'
            )
        return self.shapes

    def require_gas(self, what: str) -> None:
        if "ch4_emitted" not in self.data:
            raise InputError(
                f"{what} needs methane, of which {self.model.method} says nothing. Run with an IPCC method."
            )

    def title(self, variable: str) -> str:
        title = VARIABLES[variable].title
        return f"{title} ({gwp_label(self.record['settings']['gwp'])})" if variable == CO2E else title


def find_region(name: str, labels: Mapping[str, str], groups: Iterable[str], owner: str) -> str:
    known = {label: code for code, label in labels.items()}
    known |= {code: code for code in (*labels, *groups, TOTAL)}
    spellings = [*((label, code) for code, label in labels.items()), *known.items()]
    for key in (str, accented, plain):
        found = {code for spelling, code in spellings if key(spelling) == key(name)}
        # A code beats a name.
        if len(codes := {code for code in found if key(code) == key(name)} or found) == 1:
            return codes.pop()
        if codes:
            raise InputError(f"'{name}' may be {' or '.join(sorted(codes))}. Write the one meant.")
    raise InputError(f"{owner} no region '{name}'. {suggest(name, known)}")
