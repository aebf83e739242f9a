"""Shapes are stored cut at 180 degrees. The cut is no border, and no map may draw it as one."""

from functools import partial

import numpy as np
import shapely

from inventory.model.decay import Array

# Degrees. Files round the two sides of a cut differently, and some stop just short of it.
NEAR = 0.002


def rejoined(shape: shapely.Geometry, centre: float) -> shapely.Geometry:
    """The shape in one piece, on longitudes that run on through 180, for a map centred on `centre`."""
    if not _reaches_both_rims(shape):
        return shape
    parts = shapely.get_parts(shapely.transform(shape, _snapped))
    turns = [360 * round((centre - part.centroid.x) / 360) for part in parts]
    moved = [shapely.transform(part, partial(np.add, [turn, 0])) for part, turn in zip(parts, turns, strict=True)]
    return shapely.union_all(shapely.make_valid(moved, method="structure", keep_collapsed=False))


def true_border(shape: shapely.Geometry) -> shapely.Geometry | None:
    """The outline without the cut, for a map that is itself cut there. None if the whole outline is true.

    A stretch of the 180th meridian is a true border unless the shape lies on both sides of it.
    """
    if not _reaches_both_rims(shape):
        return None
    outline = shapely.transform(shape, _snapped).boundary
    lines = [shapely.LineString([(-180, pole), (180, pole)]) for pole in (-90, 90)]
    for rim in (-180, 180):
        opposite = outline.intersection(shapely.LineString([(-rim, -90), (-rim, 90)]))
        for _, south, _, north in shapely.bounds(shapely.get_parts(opposite)):
            if north > south:
                lines.append(shapely.LineString([(rim, south - NEAR), (rim, north + NEAR)]))
    return shapely.line_merge(outline.difference(shapely.MultiLineString(lines)))


def _reaches_both_rims(shape: shapely.Geometry) -> bool:
    west, _, east, _ = shape.bounds
    return west <= NEAR - 180 and east >= 180 - NEAR


def _snapped(points: Array) -> Array:
    rims = np.copysign([180, 90], points)
    return np.where(np.abs(points - rims) <= NEAR, rims, points)
