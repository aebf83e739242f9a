"""Grids of longitude and latitude: their cells, and the regular grid that covers some shapes."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from inventory.errors import InputError
from inventory.model.decay import Array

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
    turns: Array | float = 0  # degrees to add to each centre, where the file cuts a run of longitudes in two

    @classmethod
    def between(cls, edges: Array) -> "Axis":
        return cls(np.sort(edges), np.round((edges[1:] + edges[:-1]) / 2, 10))

    @cached_property
    def order(self) -> Array:
        """The cell between each two edges."""
        return np.argsort(self.centres + self.turns)

    @cached_property
    def ranks(self) -> Array:
        """The lower edge of each cell, by its number."""
        return np.argsort(self.order)

    @property
    def is_even(self) -> bool:
        """Whether the centres are evenly spaced, as far as single precision tells."""
        steps = np.diff(self.centres)
        return not steps.size or bool(np.ptp(steps) < 1e-4)

    @property
    def bounds(self) -> Array:
        pairs = (self.edges[[self.ranks, self.ranks + 1]] - self.turns).T
        return pairs[:, ::-1] if self.centres[0] > self.centres[-1] else pairs

    def rising(self) -> "Axis":
        return Axis(self.edges, (self.centres + self.turns)[self.order])

    def find(self, positions: Array) -> Array:
        ranks = np.searchsorted(self.edges, positions, "right") - 1 - (positions == self.edges[-1])
        return np.where((ranks >= 0) & (ranks < len(self.centres)), self.order.take(ranks, mode="clip"), OUTSIDE)


@dataclass(frozen=True, eq=False)
class Grid:
    lon: Axis
    lat: Axis

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lat.centres), len(self.lon.centres)

    @property
    def is_global(self) -> bool:
        return bool(np.ptp(self.lon.edges) > 359.999 and np.ptp(self.lat.edges) > 179.999)

    def rising(self) -> "Grid":
        """The same cells, from west to east and from south to north."""
        return Grid(self.lon.rising(), self.lat.rising())

    @cached_property
    def _sides(self) -> tuple[Array, Array]:
        heights, widths = np.diff(np.sin(np.radians(self.lat.bounds))), np.diff(np.radians(self.lon.bounds))
        return np.abs(heights[:, 0]) * EARTH_RADIUS, np.abs(widths[:, 0]) * EARTH_RADIUS

    def area(self, rows: Array, columns: Array) -> Array:
        """Of cells, in m2."""
        return self._sides[0][rows] * self._sides[1][columns]

    def areas_of(self, cells: Array) -> Array:
        return self.area(*np.divmod(cells, self.shape[1]))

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
