"""Grids of longitude and latitude: regular ones, and those of a modeller's file."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from inventory import limits
from inventory.errors import InputError
from inventory.model.decay import Array
from inventory.tables.files.text import check_file
from inventory.words import listing

if TYPE_CHECKING:
    from geopandas import GeoDataFrame, GeoSeries

EARTH_RADIUS = 6_371_000  # m, as in cdo
FINEST, COARSEST = 0.05, 5
GLOBAL_SPAN = 200  # degrees of longitude
OUTSIDE = -1
Bounds = tuple[float, float, float, float]
GLOBE: Bounds = (-180, -90, 180, 90)


@dataclass(frozen=True, eq=False)
class Axis:
    """Edges rise. `centres` are in the order of the file, and so are the cell numbers that `find` gives."""

    edges: Array
    centres: Array

    @classmethod
    def between(cls, edges: Array) -> "Axis":
        return cls(np.sort(edges), np.round((edges[1:] + edges[:-1]) / 2, 10))

    @property
    def falls(self) -> bool:
        return bool(self.centres[0] > self.centres[-1])

    @property
    def bounds(self) -> Array:
        edges = self.edges[::-1] if self.falls else self.edges
        return np.column_stack([edges[:-1], edges[1:]])

    def find(self, positions: Array) -> Array:
        cells = np.searchsorted(self.edges, positions, "right") - 1 - (positions == self.edges[-1])
        inside = (cells >= 0) & (cells < len(self.centres))
        return np.where(inside, len(self.centres) - 1 - cells if self.falls else cells, OUTSIDE)


@dataclass(frozen=True, eq=False)
class Grid:
    lon: Axis
    lat: Axis

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lat.centres), len(self.lon.centres)

    @cached_property
    def _sides(self) -> tuple[Array, Array]:
        heights, widths = np.diff(np.sin(np.radians(self.lat.bounds))), np.diff(np.radians(self.lon.bounds))
        return np.abs(heights[:, 0]) * EARTH_RADIUS, np.abs(widths[:, 0]) * EARTH_RADIUS

    def area(self, rows: Array, columns: Array) -> Array:
        """Of cells, in m2."""
        return self._sides[0][rows] * self._sides[1][columns]

    def columns(self, lon: Array) -> Array:
        """Whatever the convention of either longitude."""
        west = self.lon.edges[0]
        return self.lon.find(lon - 360 * np.floor((lon - west) / 360))

    @cached_property
    def meridians(self) -> Array:
        return (self.lon.edges + 180) % 360 - 180


def longitude_span(shapes: "GeoDataFrame | GeoSeries") -> tuple[float, float]:
    """The shortest run of longitude that holds the shapes. It passes 180 if they straddle the antimeridian."""
    import shapely

    parts = shapely.bounds(shapely.get_parts(shapes.geometry.values))
    parts = parts[np.argsort(parts[:, 0])]
    reach = np.maximum.accumulate(parts[:, 2])
    gaps = np.append(parts[1:, 0], parts[0, 0] + 360) - reach
    widest = int(np.argmax(gaps))
    if widest == len(gaps) - 1 or gaps[widest] <= 0:
        return float(parts[0, 0]), float(reach[-1])
    return float(parts[widest + 1, 0]), float(reach[widest] + 360)


def extent(shapes: "GeoDataFrame | GeoSeries") -> Bounds:
    west, east = longitude_span(shapes)
    return GLOBE if east - west > GLOBAL_SPAN else (west, shapes.total_bounds[1], east, shapes.total_bounds[3])


def default_resolution(bounds: Bounds) -> float:
    span = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    return next((resolution for resolution in (0.05, 0.1, 0.25) if span <= 300 * resolution), 0.5)


def regular_grid(resolution: float, bounds: Bounds) -> Grid:
    """The cells that cover the bounds, with edges on multiples of the resolution."""
    west, south, east, north = bounds
    if not FINEST <= resolution <= COARSEST:
        size = ""
        if 0 < resolution < FINEST:
            size = f", a grid of {(east - west) / resolution:,.0f} x {(north - south) / resolution:,.0f} cells"
        raise InputError(f"The resolution is {resolution:g}{size}. The limit is {FINEST} to {COARSEST} degrees.")
    # Five minutes of arc is 0.0833333 to whoever types it.
    if fits := abs((count := round(360 / resolution)) * resolution - 360) < 0.002:
        resolution = 360 / count

    def edges(low: float, high: float) -> Array:
        first, last = np.floor(low / resolution + 1e-9), np.ceil(high / resolution - 1e-9)
        return np.round(np.arange(first, max(last, first + 1) + 1) * resolution, 10)

    lon = edges(west, east)
    if bounds == GLOBE:
        if not fits:
            raise InputError(f"Cells of {resolution:g} degrees do not fit round the globe. Choose a divisor of 360.")
        lon = lon[: count + 1]
    return Grid(Axis.between(lon), Axis.between(np.clip(edges(south, north), -90, 90)))


def model_grid(path: Path) -> Grid:
    """The grid of a netCDF file. Without bounds, edges lie halfway between the centres."""
    import xarray as xr

    check_file(path, np.inf)
    try:
        with xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False) as data:
            (lon, lon_edges), (lat, lat_edges) = (_coordinate(path, data, name) for name in ("longitude", "latitude"))
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        raise InputError(f"{path} can't be read as netCDF ({error}). Name a file on the model's grid.") from None
    if len(lon) * len(lat) > limits.GRID_CELLS:
        raise InputError(
            f"{path} has {len(lon):,} x {len(lat):,} cells, and the limit is {limits.GRID_CELLS:,}. Use a coarser grid."
        )
    step, span = np.diff(lon_edges).min(), lon_edges[-1] - lon_edges[0]
    if span > 360 + step / 2 or np.abs(lat).max() > 90.001:
        raise InputError(f"{path}: the grid overlaps itself, or is not in degrees. Drop a repeated column at 360.")
    if span > 360 - step / 2:
        lon_edges[-1] = lon_edges[0] + 360
        # The outermost rows of a global grid reach the poles, though a Gaussian grid's centres stop short.
        near_pole = 90 - np.abs(lat_edges[[0, -1]]) < np.diff(lat_edges).max() / 2
        lat_edges[[0, -1]] = np.where(near_pole, 90 * np.sign(lat_edges[[0, -1]]), lat_edges[[0, -1]])
    return Grid(Axis(lon_edges, lon), Axis(np.clip(lat_edges, -90, 90), lat))


def _coordinate(path: Path, data: Any, name: str) -> tuple[Array, Array]:
    """The centres in the file's order, and the rising edges."""
    unit = {"longitude": "degrees_east", "latitude": "degrees_north"}[name]
    found = [v for key, v in data.variables.items() if key.lower() in (name, name[:3])]
    found += [v for v in data.variables.values() if v.ndim == 1 and unit == v.attrs.get("units")]
    if not found or found[0].ndim != 1 or found[0].size < 2:
        raise InputError(
            f"{path} has no one-dimensional {name} among {listing(data.variables)}. Use a rectilinear grid."
        )
    centres = found[0].values.astype(float)
    if not ((np.diff(centres) > 0).all() or (np.diff(centres) < 0).all()):
        raise InputError(f"{path}: the {name}s do not run one way. Sort them.")
    rising = np.sort(centres)
    if (bounds := data.variables.get(found[0].attrs.get("bounds"))) is not None and bounds.shape == (len(centres), 2):
        pairs = np.sort(bounds.values.astype(float), axis=1)[np.argsort(centres)]
        if not np.allclose(pairs[1:, 0], pairs[:-1, 1], rtol=0, atol=1e-4):
            raise InputError(f"{path}: the bounds of {name} leave gaps or overlap. Mend them, or drop them.")
        return centres, np.append(pairs[:, 0], pairs[-1, 1])
    steps = np.diff(rising)
    middles = rising[:-1] + steps / 2
    # GEOS grids end in cells of half the height, whose centres lie a quarter of a step from the pole.
    if name == "latitude" and len(steps) > 3 and np.allclose(steps[[0, -1]], 0.75 * steps[1]):
        middles[[0, -1]] = rising[1] - steps[1] / 2, rising[-2] + steps[1] / 2
    return centres, np.concatenate([[rising[0] - steps[0] / 2], middles, [rising[-1] + steps[-1] / 2]])
