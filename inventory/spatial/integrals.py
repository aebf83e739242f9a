"""The amount of a proxy within many polygons at once, on the sphere. Their edges are straight in degrees."""

import numpy as np
import shapely

from inventory.model.decay import Array
from inventory.spatial.rasters import Raster

_MOST_PIXELS = 4_000_000
_ROUNDING = 1e-12


def amounts_within(shapes: Array, raster: Raster | None) -> Array:
    """The area of each shape, or the raster's sum over it, in degrees of longitude x sine of latitude.

    By Green's theorem it is a sum along the outline: each step in longitude, times all that lies south of the step.
    So the work grows with the outline and not with the pixels inside, and the parts of a shape add up exactly.
    """
    parts, owner = polygons_of(shapes)
    if not len(parts):
        return np.zeros(len(shapes))
    rings, part = shapely.get_rings(shapely.orient_polygons(parts, exterior_cw=True), return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    if raster is not None:
        west, south, east, north = shapely.total_bounds(parts)
        lon = lines_between([raster.grid.meridians], west, east)
        lat = lines_between([raster.grid.lat.edges], south, north)
        points, ring = _cut(*_cut(points, ring, lon, 0), lat, 1)
    steps = np.flatnonzero((ring[1:] == ring[:-1]) & (points[1:, 0] != points[:-1, 0]))
    run = points[steps + 1] - points[steps]
    x, y = (points[steps] + run / 2).T
    mean_sine = np.sin(np.radians(y)) * np.sinc(run[:, 1] / 360)
    terms = run[:, 0] * (mean_sine if raster is None else _south_of(raster, lon, lat, x, y, mean_sine))
    amounts, sizes = (np.bincount(owner[part[ring[steps]]], own, len(shapes)) for own in (terms, np.abs(terms)))
    return np.where(amounts > _ROUNDING * sizes, amounts, 0)


def polygons_of(shapes: Array) -> tuple[Array, Array]:
    """The polygons that have an area, and the shape of which each is a part."""
    parts, owner = shapes, np.arange(len(shapes))
    while (is_many := shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        more, whole = shapely.get_parts(parts[is_many], return_index=True)
        parts, owner = np.append(parts[~is_many], more), np.append(owner[~is_many], owner[is_many][whole])
    kept = shapely.area(parts) > 0
    return parts[kept], owner[kept]


def _south_of(raster: Raster, lon: Array, lat: Array, x: Array, y: Array, sines: Array) -> Array:
    """The raster's sum along the meridian, from the first of `lat` up to each point."""
    columns, rows = np.searchsorted(lon[1:-1], x), np.searchsorted(lat[1:-1], y)
    is_used = np.bincount(columns) > 0
    middles, columns = ((lon[1:] + lon[:-1]) / 2)[np.flatnonzero(is_used)], (np.cumsum(is_used) - 1)[columns]
    edges, sums = np.sin(np.radians(lat)), np.zeros(len(x))
    width = max(_MOST_PIXELS // len(lat), 1)
    for start in range(0, len(middles), width):
        density = raster.at(middles[start : start + width], (lat[1:] + lat[:-1]) / 2)
        to_top = np.cumsum(density * np.diff(edges)[:, None], axis=0)
        own = np.flatnonzero((columns >= start) & (columns < start + width))
        pixels = rows[own], columns[own] - start
        sums[own] = to_top[pixels] - density[pixels] * (edges[rows[own] + 1] - sines[own])
    return sums


def _cut(points: Array, ring: Array, lines: Array, axis: int) -> tuple[Array, Array]:
    after, added = _crossings(points, lines, axis, ring[1:] == ring[:-1])
    return np.insert(points, after + 1, added, axis=0), np.insert(ring, after + 1, ring[after])


def with_crossings(xy: Array, lines: Array, axis: int) -> Array:
    """Add a vertex wherever a ring crosses one of the lines."""
    after, added = _crossings(xy, lines, axis, True)
    return np.insert(xy, after + 1, added, axis=0)


def _crossings(xy: Array, lines: Array, axis: int, is_edge: Array | bool) -> tuple[Array, Array]:
    """The point before each crossing, and the crossing."""
    side = np.searchsorted(lines, xy[:, axis])
    steps = np.diff(side) * is_edge
    segment = np.repeat(np.arange(len(steps)), np.abs(steps))
    nth = np.arange(len(segment)) - np.searchsorted(segment, segment)
    crossed = lines[side[segment] + np.where(steps[segment] > 0, nth, -1 - nth)]
    start, run = xy[segment], xy[segment + 1] - xy[segment]
    return segment, start + run * ((crossed - start[:, axis]) / run[:, axis])[:, None]


def lines_between(edges: list[Array], low: float, high: float) -> Array:
    # Rounding merges the lines that two grids share.
    lines = np.unique(np.round(np.concatenate([own[(own > low) & (own < high)] for own in edges]), 9))
    return np.concatenate([[low], lines[(lines > low + 1e-9) & (lines < high - 1e-9)], [high]])
