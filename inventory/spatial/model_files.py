"""The grid of a modeller's netCDF file."""

import math
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np
import xarray as xr

from inventory.errors import Findings, InputError
from inventory.spatial.grid import Grid
from inventory.spatial.mesh import Mesh, check_corners, mesh_of
from inventory.spatial.model_axes import Line, rectilinear_grid
from inventory.spatial.model_coordinates import attribute, bounds_of, coordinates, in_degrees, line_of, says_it_is
from inventory.spatial.model_maps import mapped_mesh
from inventory.spatial.wrf import wrf_mesh
from inventory.tables.files import netcdf
from inventory.tables.files.text import check_file
from inventory.words import listing

_SCRIP = ("grid_center_lon", "grid_center_lat", "grid_corner_lon", "grid_corner_lat")


def open_model(path: Path) -> AbstractContextManager[xr.Dataset]:
    return netcdf.opened(path, decode_times=False, decode_timedelta=False, decode_coords=False)


def model_grid(path: Path, findings: Findings) -> Grid | Mesh:
    check_file(path, np.inf)
    try:
        with open_model(path) as data:
            if any(name in data.variables for name in _SCRIP):
                return _scrip(path, data)
            return wrf_mesh(path, data, findings) or _cf(path, data, findings)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        raise InputError(f"{path} can't be read as netCDF ({error}). Name a file on the model's grid.") from None


def _cf(path: Path, data: xr.Dataset, findings: Findings) -> Grid | Mesh:
    """Corners say most, then a map projection, and then axes."""
    lons, lats = coordinates(data, "longitude"), coordinates(data, "latitude")
    pairs = [(lon, lat) for lon in lons for lat in lats if lon.dims == lat.dims and lon.ndim <= 2]
    for lon, lat in pairs:
        x, y = bounds_of(data, lon), bounds_of(data, lat)
        if x is not None and y is not None and x.shape == y.shape and x.shape[-1] > 2:
            check_corners(path, x.size)
            findings.add_at("how-read", path, f"the cells are those of {x.name} and {y.name}.")
            centres = [in_degrees(path, lon), in_degrees(path, lat)]
            corners = [in_degrees(path, x, lon), in_degrees(path, y, lat)]
            return mesh_of(path, tuple(map(str, lon.dims)), centres, corners)
        # ICON's nodes and edges have corners too, but they are not its cells.
        if lon.name == "clon":
            raise _without_corners(path, data, lon, lat)
    planes = [pair for pair in pairs if pair[0].ndim == 2]
    if mesh := mapped_mesh(path, data, planes, findings):
        return mesh
    axes = [(lon, lat) for lon in lons for lat in lats if lon.ndim == lat.ndim == 1 and lon.dims != lat.dims]
    lines = [line_of(path, data, own) for own in axes[0]] if axes else []
    # Beside 2-D coordinates on the same dimensions, axes may be mere numbers of rows and columns.
    for lon, lat in planes:
        if not axes or set(lon.dims) == {*axes[0][0].dims, *axes[0][1].dims}:
            true = _lines_of_planes(path, data, lon, lat)
            if not lines or not all(np.allclose(a.centres, b.centres) for a, b in zip(lines, true, strict=True)):
                lines = true
    if lines:
        grid = rectilinear_grid(path, lines[0], lines[1], findings)
        if not (grid.is_global or says_it_is(data[lines[0].name], "longitude")):
            findings.add_at(
                "grid-cells-assumed",
                path,
                f"{lines[0].name} and {lines[1].name} are taken for true longitude and latitude. Give them the units "
                "degrees_east and degrees_north if they are. If they are rotated, or count cells, mass is misplaced.",
            )
        return grid
    if pairs:
        raise _without_corners(path, data, *pairs[0])
    raise InputError(
        f"{path} has no {'latitude that fits its longitude' if lons else 'longitude'} among {listing(data.variables)}. "
        "Give the cells' centres the units degrees_east and degrees_north, or use the grid's SCRIP file."
    )


def _lines_of_planes(path: Path, data: xr.Dataset, lon: xr.DataArray, lat: xr.DataArray) -> list[Line]:
    """Land models often spell out a rectilinear grid in two dimensions."""
    x, y = in_degrees(path, lon), in_degrees(path, lat)
    for across, up in ((x, y), (x.T, y.T)):
        if np.ptp(across, axis=0).max() < 1e-5 and np.ptp(up, axis=1).max() < 1e-5:
            return [Line(str(lon.name), across[0]), Line(str(lat.name), up[:, 0])]
    raise _without_corners(path, data, lon, lat)


def _without_corners(path: Path, data: xr.Dataset, lon: xr.DataArray, lat: xr.DataArray) -> InputError:
    absent = [name for own in (lon, lat) if (name := attribute(own, "bounds")) and name not in data.variables]
    why = f"the file lacks their bounds, {listing(absent)}" if absent else "no `bounds` attribute names their corners"
    return InputError(
        f"{path}: {lon.name} and {lat.name} give the cells' centres, but {why}. Add three or more corners for each "
        "cell, or use the grid's SCRIP file."
    )


def _scrip(path: Path, data: xr.Dataset) -> Mesh:
    if absent := [name for name in _SCRIP if name not in data.variables]:
        raise InputError(f"{path} is a SCRIP file without {listing(absent)}. Add the centres and corners of its cells.")
    lon, lat, x, y = (data[name] for name in _SCRIP)
    if bare := [str(own.name) for own in (lon, lat) if not attribute(own, "units")]:
        raise InputError(f"{path}: {listing(bare)} have no units. Set them to degrees or radians.")
    # grid_dims has x first, and x runs fastest.
    shape = tuple(map(int, data["grid_dims"].values.ravel()[::-1])) if "grid_dims" in data.variables else lon.shape
    if len(shape) > 2 or math.prod(shape) != lon.size or x.size < 3 * lon.size:
        raise InputError(
            f"{path}: grid_dims is {listing(shape[::-1])}, for {lon.size:,} centres and {x.size:,} corners. "
            "Give one or two sizes whose product is the number of cells, and three or more corners for each."
        )
    check_corners(path, x.size)
    centres = [in_degrees(path, own).reshape(shape) for own in (lon, lat)]
    corners = [in_degrees(path, own.transpose(*parent.dims, ...), parent) for own, parent in ((x, lon), (y, lat))]
    mask = data["grid_imask"].fillna(0).values != 0 if "grid_imask" in data.variables else None
    return mesh_of(path, ("y", "x") if len(shape) == 2 else (str(lon.dims[0]),), centres, corners, mask)
