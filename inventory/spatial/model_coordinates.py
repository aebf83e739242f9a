"""Which variables of a netCDF file are longitudes and latitudes, and their values in degrees."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from inventory.errors import InputError
from inventory.model.decay import Array
from inventory.spatial.model_axes import Line

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

# CF's six spellings of each, and WRF's.
_UNITS = {"longitude": "degrees?[_ ]?(east|e|longitude)", "latitude": "degrees?[_ ]?(north|n|latitude)"}
_NAMES = {"longitude": ("lon", "longitude", "clon"), "latitude": ("lat", "latitude", "clat")}
_BACKWARDS = "degrees?[_ ]?(west|w|south)|degree(s|s?[_ ])s"
_NO_ANGLE = 720  # degrees. Beyond it a value marks a gap, whether or not the file says so


def attribute(variable: "DataArray", name: str) -> str:
    return str(variable.attrs.get(name, "")).strip()


def says_it_is(variable: "DataArray", kind: str) -> bool:
    return attribute(variable, "standard_name") == kind or bool(
        re.fullmatch(_UNITS[kind], attribute(variable, "units"), re.IGNORECASE)
    )


def says_it_is_rotated(variable: "DataArray") -> bool:
    return (
        attribute(variable, "standard_name") in ("grid_longitude", "grid_latitude")
        or "rotated" in attribute(variable, "long_name").lower().split()
        or str(variable.name).lower() in ("rlon", "rlat")
    )


def coordinates(data: "Dataset", kind: str) -> list["DataArray"]:
    """The variables that may be the longitudes, or the latitudes, of cells: the likeliest first."""
    variables = [data[name] for name in data.variables]
    bounds = {attribute(own, "bounds") for own in variables}
    mentions = [name for own in variables for name in attribute(own, "coordinates").split()]

    def is_named(own: "DataArray") -> bool:
        return str(own.name).lower() in _NAMES[kind] and not any(says_it_is(own, one) for one in set(_NAMES) - {kind})

    found = [
        own
        for own in variables
        if own.ndim and own.name not in bounds
        if is_named(own) or says_it_is(own, kind) or attribute(own, "standard_name") == f"grid_{kind}"
    ]
    return sorted(map(_without_time, found), key=lambda own: (not is_named(own), -mentions.count(str(own.name))))


def _without_time(variable: "DataArray") -> "DataArray":
    return variable.isel({dim: 0 for dim in variable.dims[:-1] if str(dim).lower() == "time"})


def bounds_of(data: "Dataset", centres: "DataArray") -> "DataArray | None":
    """With the corners on the last axis."""
    # Tools often drop the attribute and keep the variable.
    for name in (attribute(centres, "bounds"), *(f"{centres.name}_{end}" for end in ("vertices", "bnds", "bounds"))):
        if name in data.variables:
            bounds = _without_time(data[name])
            if bounds.ndim == centres.ndim + 1 and set(centres.dims) < set(bounds.dims):
                return bounds.transpose(*centres.dims, ...)
    return None


def in_degrees(path: Path, variable: "DataArray", parent: "DataArray | None" = None) -> Array:
    """Bounds have the units of their `parent`, unless they state their own."""
    units = (attribute(variable, "units") or ("" if parent is None else attribute(parent, "units"))).lower()
    if units and not units.startswith(("deg", "°", "rad", "arc_deg", "decimal")):
        raise InputError(f"{path}: {variable.name} is in '{units}', which is no angle. Give it in degrees or radians.")
    if re.fullmatch(_BACKWARDS, units):
        raise InputError(f"{path}: {variable.name} is in '{units}'. Give it in degrees_east or degrees_north.")
    values = variable.values.astype(float) * (180 / np.pi if units.startswith("rad") else 1)
    return np.where(np.abs(values) <= _NO_ANGLE, values, np.nan)


def line_of(path: Path, data: "Dataset", axis: "DataArray") -> Line:
    bounds = bounds_of(data, axis)
    pairs = in_degrees(path, bounds, axis) if bounds is not None and bounds.shape[1] == 2 else None
    name = attribute(axis, "edges") or f"{axis.name}_edge"
    if pairs is None and name in data.variables and data[name].shape == (axis.size + 1,):
        edges = in_degrees(path, data[name], axis)
        pairs = np.column_stack([edges[:-1], edges[1:]])
    return Line(str(axis.name), in_degrees(path, axis), pairs)
