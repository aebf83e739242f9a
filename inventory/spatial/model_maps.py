"""Grids whose axes are not geographic: rotated poles and map projections, as CF describes them."""

from pathlib import Path

import numpy as np
import pyproj
import xarray as xr

from inventory.errors import Findings, InputError
from inventory.model.decay import Array
from inventory.spatial.grid import EARTH_RADIUS, Axis
from inventory.spatial.mesh import Mesh, check_corners, corners_of, mesh_of, unit_vectors
from inventory.spatial.model_axes import Line, axis_of, rectilinear_grid
from inventory.spatial.model_coordinates import (
    attribute,
    bounds_of,
    coordinates,
    in_degrees,
    line_of,
    says_it_is,
    says_it_is_rotated,
)
from inventory.words import listing

ROTATED = "rotated_latitude_longitude"
_MOST_ASTRAY = 0.1  # of a cell's width: between a file's centres, and those that its projection gives
_POLE = ("grid_north_pole_longitude", "grid_north_pole_latitude")
_METRES = dict.fromkeys(["m", "meter", "meters", "metre", "metres"], 1) | {"km": 1000}
Pair = tuple[xr.DataArray, xr.DataArray]


def mapped_mesh(path: Path, data: xr.Dataset, planes: list[Pair], findings: Findings) -> Mesh | None:
    """None if the file has no such axes. `planes` are its 2-D longitudes and latitudes."""
    variables = [data[name] for name in data.variables]
    in_use = {word.rstrip(":") for own in variables for word in attribute(own, "grid_mapping").split()}
    mapping = min(_mappings(data), key=lambda own: own.name not in in_use, default=None)
    is_rotated = mapping is None or attribute(mapping, "grid_mapping_name") == ROTATED
    x, y = (_axis(data, letter, kind, is_rotated) for letter, kind in (("x", "longitude"), ("y", "latitude")))
    if x is None or y is None or x.dims == y.dims:
        return None
    if mapping is None:
        if says_it_is_rotated(x) or says_it_is_rotated(y):
            raise InputError(
                f"{path}: {x.name} and {y.name} are rotated, and the file does not say where their pole is. Add the "
                f"grid mapping {ROTATED}, or true longitudes and latitudes with the corners of their cells."
            )
        if (lost := sorted(in_use - set(data.variables))) and not says_it_is(x, "longitude"):
            raise InputError(
                f"{path} lacks {listing(lost)}, the grid mapping that places {x.name} and {y.name}. Add it. If they "
                "are true longitude and latitude, give them the units degrees_east and degrees_north."
            )
        return None
    if says_it_is(x, "longitude") and not says_it_is_rotated(x):
        if not is_rotated:
            return None
        raise InputError(
            f"{path}: {x.name} is marked as true longitude, but {mapping.name} describes a rotated pole. If the axes "
            f"are rotated, give them the standard names grid_longitude and grid_latitude. If not, drop {mapping.name}."
        )
    check_corners(path, 4 * x.size * y.size)
    crs = _crs(path, mapping)
    if is_rotated:
        grid = rectilinear_grid(path, line_of(path, data, x), line_of(path, data, y), findings)
        across, up = grid.lon, grid.lat
    else:
        across, up = (_in_metres(path, data, own, findings) for own in (x, y))
    dims = str(y.dims[0]), str(x.dims[0])
    mesh = mesh_on_map(path, dims, crs, across, up)
    for lon, lat in [pair for pair in planes if set(pair[0].dims) == set(dims)][:1]:
        check_centres(mesh, [in_degrees(path, own.transpose(*dims)) for own in (lon, lat)], str(mapping.name))
    findings.add_at("how-read", path, f"the cells are those of {x.name} and {y.name}, placed by {mapping.name}.")
    return mesh


def _mappings(data: xr.Dataset) -> list[xr.DataArray]:
    """A pole counts wherever it is stated: also with no grid_mapping_name, or among the file's own attributes."""
    found = []
    for own in (*(data[name] for name in data.variables), xr.DataArray(0, name="the file's pole", attrs=data.attrs)):
        if attribute(own, "grid_mapping_name") not in ("", "latitude_longitude") and own.name in data.variables:
            found.append(own)
        elif set(_POLE) & set(own.attrs):
            found.append(own.assign_attrs(grid_mapping_name=ROTATED))
    return found


def _axis(data: xr.Dataset, letter: str, kind: str, is_rotated: bool) -> xr.DataArray | None:
    lines = [data[name] for name in data.variables if data[name].ndim == 1]
    standard_name = f"grid_{kind}" if is_rotated else f"projection_{letter}_coordinate"
    found = [own for own in lines if attribute(own, "standard_name") == standard_name]
    # Staggered axes share the standard name, and fewer fields use them.
    found.sort(key=lambda axis: -sum(axis.dims[0] in own.dims for own in data.variables.values()))
    found += [own for own in lines if own.name == f"r{kind[:3]}" and is_rotated]
    found += [own for own in coordinates(data, kind) if own.ndim == 1]
    found += [own for own in lines if letter in (own.name, attribute(own, "axis").lower())]
    return next(iter(found), None)


def _crs(path: Path, mapping: xr.DataArray) -> pyproj.CRS:
    if attribute(mapping, "grid_mapping_name") == ROTATED and (absent := set(_POLE) - set(mapping.attrs)):
        raise InputError(f"{path}: {mapping.name} lacks {listing(sorted(absent))}. Add the place of the pole.")
    try:
        return pyproj.CRS.from_cf(mapping.attrs)
    except (pyproj.exceptions.CRSError, KeyError) as error:
        raise InputError(
            f"{path}: the grid mapping {mapping.name} is unknown or incomplete ({error}). Complete it, or add true "
            "longitudes and latitudes with the corners of their cells."
        ) from None


def _in_metres(path: Path, data: xr.Dataset, axis: xr.DataArray, findings: Findings) -> Axis:
    if (scale := _METRES.get(attribute(axis, "units").lower())) is None:
        raise InputError(f"{path}: the units of {axis.name} are '{attribute(axis, 'units')}'. Give it in m or km.")
    bounds = bounds_of(data, axis)
    pairs = None if bounds is None else bounds.values.astype(float) * scale
    return axis_of(path, Line(str(axis.name), axis.values.astype(float) * scale, pairs), findings)


def to_degrees(crs: pyproj.CRS) -> pyproj.Transformer:
    """On the map's own figure of the earth, since models take its latitudes for true ones."""
    return pyproj.Transformer.from_crs(crs, crs.source_crs or crs.geodetic_crs, always_xy=True)


def mesh_on_map(path: Path, dims: tuple[str, ...], crs: pyproj.CRS, x: Axis, y: Axis) -> Mesh:
    unproject = to_degrees(crs).transform
    centres = unproject(*np.meshgrid(x.centres, y.centres))
    corners = [corners_of(own)[np.ix_(y.ranks, x.ranks)] for own in unproject(*np.meshgrid(x.edges, y.edges))]
    return mesh_of(path, dims, list(centres), corners)


def check_centres(mesh: Mesh, centres: list[Array], source: str) -> None:
    apart = np.linalg.norm(unit_vectors(*centres) - unit_vectors(mesh.lon, mesh.lat), axis=0).ravel() * EARTH_RADIUS
    # Single precision puts a few of WRF's centres hundreds of metres out.
    if np.mean(apart > _MOST_ASTRAY * np.sqrt(mesh.areas)) > 0.05:
        raise InputError(
            f"{mesh.place} has no corners, and by {source} its cells lie up to {np.nanmax(apart) / 1000:,.1f} km from "
            "its own longitudes and latitudes. Add the corners, or correct the projection."
        )
