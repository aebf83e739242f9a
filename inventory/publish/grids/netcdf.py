"""Grids as netCDF by CF-1.8, and what the form for HEMCO shares with it."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from inventory.model.decay import Array
from inventory.publish.grids.fields import Field, Gridded
from inventory.spatial.grid import EARTH_RADIUS, Grid
from inventory.spatial.mesh import Mesh
from inventory.tables.files.netcdf import writing
from inventory.version import FORMAT, __version__

_CH4 = "tendency_of_atmosphere_mass_content_of_methane_due_to_emission_from_waste_treatment_and_disposal"
_CO2 = "tendency_of_atmosphere_mass_content_of_carbon_dioxide_due_to_emission"
_CATEGORY = "Solid waste disposal: IPCC 2006 4.A, CRT 5.A."
_ATTRIBUTES = {
    "ch4_emitted": {"standard_name": _CH4, "comment": _CATEGORY},
    "co2_emitted": {"standard_name": _CO2, "comment": _CATEGORY},
    "co2_from_recovery": {
        "standard_name": _CO2,
        "comment": "Biogenic CO2 from burning recovered methane. It is not part of co2_emitted: add the two.",
    },
    "carbon_lost_aerobic": {"comment": "Its CO2 is already part of co2_emitted: do not add the two."},
    "sequestration_rate": {"comment": "Carbon moved into landfills, not uptake from the air."},
}
LAT = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}
LON = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
_AREA = {"standard_name": "cell_area", "long_name": f"cell area on a sphere of radius {EARTH_RADIUS} m", "units": "m2"}
_CHUNK = 720  # cells along each of two sides


def add(file: Any, name: str, values: Array, axes: tuple[str, ...], attributes: dict[str, Any]) -> None:
    for axis, size in zip(axes, values.shape, strict=True):
        if axis not in file.dimensions:
            file.createDimension(axis, None if axis == "time" else size)
    variable = file.createVariable(name, values.dtype, axes, zlib=values.ndim > 1, complevel=1)
    variable.setncatts(attributes)
    variable[...] = values


def start(file: Any, gridded: Gridded, days: Array, conventions: str) -> None:
    results, time = gridded.results, gridded.time
    file.setncatts(
        {
            "Conventions": conventions,
            "title": f"{results.name}: gridded fields",
            "history": f"Written by landfill-inventory {__version__}",
            "source": f"Method {results.model.method}. Proxy within each region: {gridded.proxy}",
            "comment": gridded.comment
            + " The months share each year evenly in time: there are no seasons." * time.monthly,
            "inventory_format": np.int32(FORMAT),
        }
    )
    about = {"standard_name": "time", "long_name": "time", "calendar": time.calendar, "axis": "T"}
    add(file, "time", days, ("time",), about | {"units": f"days since {time.years[0]}-01-01 00:00:00"})


def add_axes(file: Any, grid: Grid, dtype: type) -> None:
    add(file, "lat", grid.lat.centres.astype(dtype), ("lat",), LAT | {"axis": "Y"})
    add(file, "lon", grid.lon.centres.astype(dtype), ("lon",), LON | {"axis": "X"})


def add_field(file: Any, gridded: Gridded, own: Field, attributes: dict[str, str]) -> None:
    grid = gridded.weights.grid
    axes = grid.dims if isinstance(grid, Mesh) else ("lat", "lon")
    chunks = (1, *(min(size, _CHUNK if len(axes) > 1 else _CHUNK**2) for size in grid.shape))
    variable = file.createVariable(
        own.name, "f4", ("time", *axes), zlib=True, complevel=1, shuffle=False, chunksizes=chunks
    )
    # Each chunk is written once, so a cache for every variable would only fill memory.
    variable.set_var_chunk_cache(2**20)
    variable.setncatts({"long_name": gridded.long_name(own)} | attributes)
    for time, layer in enumerate(gridded.layers(own)):
        variable[time] = layer


def write_cf(gridded: Gridded, path: Path) -> None:
    grid, days = gridded.weights.grid, gridded.time.edges
    with writing(path) as plain, netCDF4.Dataset(plain, "w") as file:
        start(file, gridded, (days[1:] + days[:-1]) / 2, "CF-1.8")
        _add_bounds(file, "time", np.column_stack([days[:-1], days[1:]]), "bnds")
        place = _add_mesh(file, grid) if isinstance(grid, Mesh) else _add_grid(file, grid)
        for own in gridded.fields:
            about = {"units": own.unit, **place, "cell_measures": "area: cell_area"}
            about["cell_methods"] = "area: mean" if own.is_stock else "area: mean time: mean"
            if own.is_stock:
                step = "month" if gridded.time.monthly else "year"
                about["comment"] = f"The value at the end of the {step}, the upper bound of time."
            add_field(file, gridded, own, about | _ATTRIBUTES.get(own.variable, {}))


def _add_bounds(file: Any, name: str, bounds: Array, last_axis: str) -> None:
    file[name].bounds = f"{name}_bnds"
    add(file, f"{name}_bnds", bounds, (*file[name].dimensions, last_axis), {})


def _add_grid(file: Any, grid: Grid) -> dict[str, str]:
    """Returns the attributes that tie a field to the cells."""
    from rasterio.crs import CRS

    add_axes(file, grid, np.float64)
    _add_bounds(file, "lat", grid.lat.bounds, "bnds")
    _add_bounds(file, "lon", grid.lon.bounds, "bnds")
    add(file, "cell_area", grid.area(*np.indices(grid.shape, sparse=True)), ("lat", "lon"), _AREA)
    crs = {"grid_mapping_name": "latitude_longitude", "long_name": "WGS 84", "crs_wkt": CRS.from_epsg(4326).to_wkt()}
    add(file, "crs", np.array(0, np.int32), (), crs)
    # GDAL needs the mapping, but cdo takes a Gaussian grid that has one for a projection.
    return {"grid_mapping": "crs"} if grid.lon.is_even and grid.lat.is_even else {}


def _add_mesh(file: Any, mesh: Mesh) -> dict[str, str]:
    for name, centres, corners, about in (
        ("lat", mesh.lat, mesh.corner_lat, LAT),
        ("lon", mesh.lon, mesh.corner_lon, LON),
    ):
        add(file, name, centres, mesh.dims, about)
        _add_bounds(file, name, corners.reshape(*mesh.shape, -1), "vertices")
    place = {"coordinates": "lat lon"}
    add(file, "cell_area", mesh.areas.reshape(mesh.shape), mesh.dims, _AREA | place)
    return place
