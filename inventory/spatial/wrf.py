"""The cells of a WRF domain, from a geo_em file or the model's output."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyproj
import xarray as xr

from inventory.errors import Findings, InputError
from inventory.model.decay import Array
from inventory.spatial.grid import Axis
from inventory.spatial.mesh import Mesh, check_corners, corners_of, mesh_of
from inventory.spatial.model_maps import ROTATED, check_centres, mesh_on_map, to_degrees
from inventory.words import listing

_RADIUS = 6_370_000  # m, WRF's own
_LAMBERT, _POLAR, _MERCATOR, _ROTATED = 1, 2, 3, 6
_NEEDED = {
    _LAMBERT: ("TRUELAT1", "TRUELAT2", "STAND_LON", "DX", "DY"),
    _POLAR: ("TRUELAT1", "STAND_LON", "DX", "DY"),
    _MERCATOR: ("TRUELAT1", "DX", "DY"),
    _ROTATED: ("POLE_LAT", "STAND_LON"),
}


def wrf_mesh(path: Path, data: xr.Dataset, findings: Findings) -> Mesh | None:
    """None if the file is not WRF's."""

    def has(suffix: str) -> bool:
        return {f"XLONG{suffix}", f"XLAT{suffix}"} <= set(data.variables)

    def read(suffix: str) -> list[Array]:
        return [_at_one_time(path, data[name + suffix]) for name in ("XLONG", "XLAT")]

    suffix = "_M" if has("_M") else ""
    if (
        not has(suffix)
        or (variable := data[f"XLONG{suffix}"]).ndim < 2
        or variable.attrs.get("bounds") in data.variables
    ):
        return None
    (height, width), dims = variable.shape[-2:], tuple(map(str, variable.dims[-2:]))
    check_corners(path, 4 * height * width)
    centres = read(suffix)
    if has("_C") and data["XLONG_C"].shape[-2:] == (height + 1, width + 1):
        return mesh_of(path, dims, centres, [corners_of(nodes) for nodes in read("_C")])

    kind = int(data.attrs.get("MAP_PROJ", 0))
    if absent := [name for name in ("MAP_PROJ", *_NEEDED.get(kind, ())) if name not in data.attrs]:
        raise InputError(
            f"{path} has no corners (XLONG_C and XLAT_C), and lacks {listing(absent)} to rebuild them from. "
            "Use the whole geo_em file."
        )
    if kind not in _NEEDED:
        raise InputError(f"{path} has no corners, and MAP_PROJ {kind} is unknown. Add XLONG_C and XLAT_C.")
    about = {name: float(data.attrs[name]) for name in _NEEDED[kind]}
    if kind == _ROTATED:
        crs, x, y = _rotated(about, centres)
        steps = (x[:, -1] - x[:, 0]).mean() / max(width - 1, 1), (y[-1] - y[0]).mean() / max(height - 1, 1)
    else:
        crs, steps = _projection(kind, about, centres[0][height // 2, width // 2]), (about["DX"], about["DY"])
        x, y = to_degrees(crs).transform(centres[0], centres[1], direction="INVERSE")
    across, up = _even_axis(x, steps[0]), _even_axis(y.T, steps[1])
    if kind == _ROTATED:
        up = Axis(np.clip(up.edges, -90, 90), up.centres)
    mesh = mesh_on_map(path, dims, crs, across, up)
    check_centres(mesh, centres, listing(["MAP_PROJ", *about]))
    findings.add_at("how-read", path, "the file has no corners, so they are rebuilt from its projection.")
    return replace(mesh, lon=centres[0], lat=centres[1])


def _at_one_time(path: Path, variable: xr.DataArray) -> Array:
    first, last = (variable[(end,) * (variable.ndim - 2)].values.astype(float) for end in (0, -1))
    if not np.array_equal(first, last, equal_nan=True):
        raise InputError(f"{path}: {variable.name} changes with time, as a moving nest does. Keep one time.")
    return first


def _projection(kind: int, about: dict[str, float], middle: float) -> pyproj.CRS:
    true = about["TRUELAT1"]
    if kind == _MERCATOR:
        return pyproj.CRS(proj="merc", lat_ts=true, lon_0=middle, R=_RADIUS)
    if kind == _POLAR:
        return pyproj.CRS(proj="stere", lat_0=np.copysign(90, true), lat_ts=true, lon_0=about["STAND_LON"], R=_RADIUS)
    second = about["TRUELAT2"] if abs(about["TRUELAT2"]) <= 90 else true
    return pyproj.CRS(proj="lcc", lat_1=true, lat_2=second, lat_0=true, lon_0=about["STAND_LON"], R=_RADIUS)


def _rotated(about: dict[str, float], centres: list[Array]) -> tuple[pyproj.CRS, Array, Array]:
    """The pole lies on the meridian that STAND_LON fixes. The side that counts is the one that makes the rows level."""
    tried = []
    for pole in (180 - about["STAND_LON"], -about["STAND_LON"]):
        place = {"grid_north_pole_longitude": pole, "grid_north_pole_latitude": about["POLE_LAT"]}
        crs = pyproj.CRS.from_cf({"grid_mapping_name": ROTATED} | place)
        x, y = to_degrees(crs).transform(centres[0], centres[1], direction="INVERSE")
        x[:, 0] = np.unwrap(x[:, 0], period=360)
        tried.append((crs, np.unwrap(x, period=360), y))
    return min(tried, key=lambda own: np.ptp(own[2], axis=1).max())


def _even_axis(positions: Array, step: float) -> Axis:
    """Fitted to the centres, since CEN_LON and CEN_LAT no longer hold once a file is cropped."""
    numbers = np.arange(positions.shape[1] + 1)
    edges = np.median(positions - step * numbers[:-1]) + step * (numbers - 0.5)
    return Axis.between(edges)
