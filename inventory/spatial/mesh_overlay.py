"""Where a region or a site lies on a mesh."""

from collections.abc import Iterator

import numpy as np
import shapely

from inventory.errors import InputError
from inventory.model.decay import Array
from inventory.spatial.grid import EARTH_RADIUS, OUTSIDE
from inventory.spatial.integrals import amounts_within, polygons_of
from inventory.spatial.mesh import Mesh
from inventory.spatial.rasters import Raster

_BOXES, _OUTLINES = 100_000, 5_000  # at a time
# Rounded corners, and rows with different numbers of cells, leave cracks and overlaps of up to this share of a cell's
# width. The rim of a mesh must not pass for a crack, so with a rim the degrees and a region's share are limited too.
_CRACK, _WIDEST_CRACK, _MOST_IN_CRACKS = 0.01, 0.01, 0.01
_ROUNDING = 1e-9


def amounts_in_cells(mesh: Mesh, shape: shapely.Geometry, raster: Raster | None) -> tuple[Array, Array]:
    """Cell numbers, or OUTSIDE, and the amount of the proxy within both the shape and each."""
    parts, _ = polygons_of(np.array([shape]))
    if not (total := amounts_within(parts, raster).sum()):
        return np.zeros(0, int), np.zeros(0)
    shapely.prepare(parts)
    cells, amounts = _overlay(mesh, parts, raster)
    lacking = 1 - amounts.sum() / total
    if lacking < -_MOST_IN_CRACKS and _overlay(mesh, parts, raster, narrowed=True)[1].sum() > total * (1 + _ROUNDING):
        point = shape.representative_point()
        raise InputError(
            f"{mesh.place}: cells overlap in the region round {point.x:.1f}° E, {point.y:.1f}° N, so "
            f"{-100 * lacking:.3g}% of it would count twice. Drop the halo, or mend the corners."
        )
    if lacking < _ROUNDING:
        return cells, amounts
    if not ((lacking < _MOST_IN_CRACKS or mesh.is_global) and _covers_but_for_cracks(mesh, parts)):
        return np.append(cells, OUTSIDE), np.append(amounts, lacking * total)
    if len(cells):
        return cells, amounts
    return cells_at(mesh, *shapely.get_coordinates(shape.representative_point()).T), np.array([total])


def _overlay(mesh: Mesh, parts: Array, raster: Raster | None, *, narrowed: bool = False) -> tuple[Array, Array]:
    found = [(np.zeros(0, int), np.zeros(0))]
    for cells in _cells_near(mesh, parts, raster):
        outlines = mesh.outlines(cells)
        if narrowed:
            outlines = shapely.buffer(outlines, -_crack(mesh, cells))
        part, cell = shapely.STRtree(outlines).query(parts, "intersects")
        pieces = outlines[cell]
        cut = ~shapely.contains_properly(parts[part], pieces)
        pieces[cut] = shapely.intersection(pieces[cut], parts[part[cut]])
        found.append((cells[cell], amounts_within(pieces, raster)))
    cells, amounts = map(np.concatenate, zip(*found, strict=True))
    return cells[amounts > 0], amounts[amounts > 0]


def cells_at(mesh: Mesh, lon: Array, lat: Array) -> Array:
    """The cell of each point, or OUTSIDE. A point on a side goes to one of its cells."""
    points, at, gaps = shapely.points(lon, lat), np.full(len(lon), OUTSIDE), np.full(len(lon), np.inf)
    for cells in _cells_near(mesh, points, None):
        (point, cell), gap = shapely.STRtree(mesh.outlines(cells)).query_nearest(
            points, _crack(mesh, cells), return_distance=True, all_matches=False
        )
        nearer = gap < gaps[point]
        at[point[nearer]], gaps[point[nearer]] = cells[cell[nearer]], gap[nearer]
    return at


def _cells_near(mesh: Mesh, shapes: Array, raster: Raster | None) -> Iterator[Array]:
    """In batches, the cells whose boxes meet the shapes and may hold some of the raster."""
    if not len(shapes):
        return
    west, south, east, north = shapely.total_bounds(shapes)
    left, bottom, right, top = mesh.boxes
    in_band, found = mesh.is_used & (bottom <= north) & (top >= south), [np.zeros(0, int)]
    for turn in (0, 360):
        near = np.flatnonzero(in_band & (left <= east + turn) & (right >= west + turn))
        if raster is not None:
            near = near[raster.may_fill(*mesh.boxes[:, near])]
        for cells in _batches(near, _BOXES):
            boxes = shapely.box(left[cells] - turn, bottom[cells], right[cells] - turn, top[cells])
            found.append(cells[shapely.STRtree(boxes).query(shapes, "intersects")[1]])
    yield from _batches(np.unique(np.concatenate(found)), _OUTLINES)


def _batches(numbers: Array, size: int) -> Iterator[Array]:
    return (numbers[start : start + size] for start in range(0, len(numbers), size))


def _crack(mesh: Mesh, cells: Array) -> float:
    """In degrees."""
    width = _CRACK * float(np.degrees(np.sqrt(np.median(mesh.areas[cells])) / EARTH_RADIUS))
    return width if mesh.is_global else min(width, _WIDEST_CRACK)


def _covers_but_for_cracks(mesh: Mesh, parts: Array) -> bool:
    for cells in _cells_near(mesh, parts, None):
        widened = shapely.buffer(mesh.outlines(cells, _CRACK / 20), _crack(mesh, cells), join_style="mitre")
        parts, _ = polygons_of(shapely.difference(parts, shapely.union_all(widened)))
    return not len(parts)
