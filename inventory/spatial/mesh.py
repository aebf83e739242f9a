"""Cells of any shape on the sphere. Their sides are great circles, so they are worked on as unit vectors."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely

from inventory import limits
from inventory.errors import InputError
from inventory.model.decay import Array
from inventory.spatial.boundaries import _enclosed
from inventory.spatial.grid import EARTH_RADIUS
from inventory.words import listing

# How far an outline may stray from a side: as a share of the side, and at that share in radians (2 m).
_TOLERANCE, _MOST_ASTRAY = 1e-5, 3e-7
_WIDEST = np.radians(80)  # from a cell's middle to a corner
_BATCH = 100_000
# Dimensions can't have the names that the written file uses.
_TAKEN = {"lon", "lat", "time", "bnds", "vertices"}


@dataclass(frozen=True, eq=False)
class Mesh:
    """`lon` and `lat` have the model's shape. All else is by cell, in the model's order."""

    place: Path
    dims: tuple[str, ...]
    lon: Array
    lat: Array
    corner_lon: Array  # anticlockwise. A cell with fewer corners repeats one
    corner_lat: Array
    areas: Array  # m2
    is_used: Array
    boxes: Array  # west, south, east and north of a box round each cell. East passes 180 if the box does

    @property
    def shape(self) -> tuple[int, ...]:
        return self.lon.shape

    @cached_property
    def is_masked(self) -> bool:
        return not self.is_used.all()

    @cached_property
    def is_global(self) -> bool:
        return not self.is_masked and bool(self.areas.sum() > 0.999 * 4 * np.pi * EARTH_RADIUS**2)

    def areas_of(self, cells: Array) -> Array:
        return self.areas[cells]

    def outlines(self, cells: Array, tolerance: float = _TOLERANCE) -> Array:
        """Polygons in degrees, cut at 180 as regions are, with points enough to follow the great circles."""
        if not len(cells):
            return np.empty(0, object)
        closed = np.ix_(cells, np.append(np.arange(self.corner_lon.shape[1]), 0))
        points, cell = _along_sides(self.corner_lon[closed], self.corner_lat[closed], tolerance)
        outlines = shapely.polygons(shapely.linearrings(points, indices=cell))
        # A cell that crosses 180 degrees or holds a pole jumps from one rim of the map to the other.
        jumps = (np.abs(np.diff(points[:, 0])) > 180) & (np.diff(cell) == 0)
        at_pole = np.abs(self.boxes[1::2, cells]).max(axis=0) >= 90
        for n in np.union1d(cell[1:][jumps], np.flatnonzero(at_pole)):
            outlines[n] = _enclosed(shapely.get_coordinates(outlines[n]), was_projected=True)
        return outlines


def unit_vectors(lon: Array, lat: Array) -> Array:
    """With x, y and z on the first axis."""
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _degrees(vectors: Array) -> Array:
    x, y, z = vectors
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])


def _length(vectors: Array) -> Array:
    return np.sqrt((vectors * vectors).sum(axis=0))


def _along_sides(lon: Array, lat: Array, tolerance: float) -> tuple[Array, Array]:
    """Halve sides until they are straight in degrees. Two cells get the same points on the side that they share."""
    vectors, cell = unit_vectors(lon.ravel(), lat.ravel()), np.repeat(np.arange(len(lon)), lon.shape[1])
    points = np.vstack([vectors, _degrees(vectors)])  # x, y, z, longitude, latitude
    first = np.flatnonzero(np.diff(cell) == 0)
    start, end, where, step = points[:, first], points[:, first + 1], first.astype(float), 1.0
    allowed = tolerance * np.minimum(_length(end[:3] - start[:3]), _MOST_ASTRAY / _TOLERANCE) + 1e-13
    found, places = [points[3:]], [np.arange(len(cell), dtype=float)]
    while len(where):
        turn = np.radians(np.abs((end[3] - start[3] + 180) % 360 - 180))
        # The most by which an arc can leave the line that is straight in degrees.
        astray = _length(end[:3] - start[:3]) * turn * np.maximum(np.abs(start[2]), np.abs(end[2])) / 4
        split, step = astray > allowed, step / 2
        start, end, where, allowed = start[:, split], end[:, split], where[split], allowed[split]
        middle = (start[:3] + end[:3]) / _length(start[:3] + end[:3])
        middle = np.vstack([middle, _degrees(middle)])
        found.append(middle[3:])
        places.append(where + step)
        start, end = np.hstack([start, middle]), np.hstack([middle, end])
        where, allowed = np.append(where, where + step), np.tile(allowed, 2)
    order = np.argsort(place := np.concatenate(places), kind="stable")
    return np.hstack(found).T[order], cell[place[order].astype(int)]


def check_corners(path: Path, count: int) -> None:
    if count > limits.MESH_CORNERS:
        raise InputError(
            f"{path}: the cells have {count:,} corners, and the limit is {limits.MESH_CORNERS:,}. Use a coarser grid."
        )


def corners_of(nodes: Array) -> Array:
    """From the nodes of a grid in rows and columns, by (row, column, corner)."""
    return np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=-1)


def mesh_of(
    path: Path, dims: tuple[str, ...], centres: list[Array], corners: list[Array], mask: Array | None = None
) -> Mesh:
    """From longitudes and latitudes in degrees. Corners are on a last axis, and are NaN where they are not used."""
    (lon, lat), shape = centres, centres[0].shape
    is_used = np.ones(lon.size, bool) if mask is None else mask.ravel()

    def refuse(is_bad: Array, what: str) -> None:
        if (bad := np.flatnonzero(is_bad)).size:
            first = listing(f"{dim} {n}" for dim, n in zip(dims, np.unravel_index(bad[0], shape), strict=True))
            raise InputError(f"{path}: {bad.size:,} of {lon.size:,} cells (the first at {first}, from 0) {what}")

    x, y = (np.array(own, float).reshape(lon.size, -1) for own in corners)
    is_known = np.isfinite(x + y)
    lacks_corners = ~is_known[:, :3].all(axis=1)
    refuse(
        is_used & (lacks_corners | ~np.isfinite(lon + lat).ravel()), "lack a centre or three corners. Complete them."
    )
    refuse(is_used & (np.abs(y) > 90.001).any(axis=1), "have a corner beyond a pole. Check the units of the corners.")
    for own in (x, y):
        for corner in range(1, own.shape[1]):
            own[:, corner] = np.where(is_known[:, corner], own[:, corner], own[:, corner - 1])
        own[lacks_corners] = 0
    # Single precision stops metres short of a pole, which would leave a hole there.
    y = np.where(np.abs(y) > 89.9999, np.copysign(90, y), y)

    batches = [_measure(x[n : n + _BATCH], y[n : n + _BATCH]) for n in range(0, lon.size, _BATCH)]
    middles, radii, areas, is_tangled = (np.concatenate(own, axis=-1) for own in zip(*batches, strict=True))
    refuse(is_used & ~(radii < _WIDEST), "span most of a hemisphere. Check their corners.")
    refuse(is_used & is_tangled, "have sides that cross. List each cell's corners in their order round it.")
    refuse(is_used & (np.abs(areas) <= 1e-9 * radii**2), "have no area. Give their corners, or drop them.")
    # A centre may be at a corner, as at a pole. That of the next square is 1.41 radii away.
    is_astray = _length(unit_vectors(lon.ravel(), lat.ravel()) - middles) > 1.1 * radii
    refuse(is_used & is_astray, "have their centre far from their corners. Check the units and the order of both.")
    refuse(_repeats(middles, is_used), "repeat another cell. Drop the halo, or the repeated column.")
    x[areas < 0], y[areas < 0] = x[areas < 0, ::-1], y[areas < 0, ::-1]
    if _TAKEN & set(dims):
        dims = ("y", "x") if len(dims) == 2 else ("cell",)
    lon, lat = np.nan_to_num(lon), np.clip(np.nan_to_num(lat), -90, 90)
    return Mesh(path, dims, lon, lat, x, y, np.abs(areas) * EARTH_RADIUS**2, is_used, _boxes(middles, radii))


def _measure(lon: Array, lat: Array) -> tuple[Array, Array, Array, Array]:
    """Each cell's middle, the angle to its furthest corner, its signed area, and whether its sides cross."""
    corners = unit_vectors(lon, lat)
    middle = corners.sum(axis=2, keepdims=True)
    middle /= np.maximum(_length(middle), 1e-300)
    following, spokes = np.roll(corners, -1, axis=2), corners - middle
    radii = 2 * np.arcsin(np.minimum(_length(spokes).max(axis=1) / 2, 1))
    # The solid angle of each triangle round the middle: tan(A/2) = a.(b x c) / (1 + a.b + b.c + c.a).
    volumes = (middle * np.cross(spokes, following - middle, axis=0)).sum(axis=0)
    triangles = 2 * np.arctan2(volumes, 1 + (middle * (corners + following) + corners * following).sum(axis=0))
    areas = triangles.sum(axis=1)
    # Only where triangles turn both ways can sides cross. Seen from the centre of the sphere, sides are straight.
    is_tangled = (np.abs(triangles).sum(axis=1) > np.abs(areas) * (1 + 1e-6)) & (radii < _WIDEST)
    if is_tangled.any():
        up, seen = middle[:, is_tangled], corners[:, is_tangled]
        seen = seen / (seen * up).sum(axis=0)
        across = np.cross(up, np.eye(3)[:, np.abs(up).argmin(axis=0)], axis=0)
        flat = np.stack([(seen * own).sum(axis=0) for own in (across, np.cross(up, across, axis=0))], axis=-1)
        is_tangled[is_tangled] = ~shapely.is_valid(shapely.polygons(flat))
    return middle[..., 0], radii, areas, is_tangled


def _repeats(middles: Array, is_used: Array) -> Array:
    used, repeats = np.flatnonzero(is_used), np.zeros(len(is_used), bool)
    x, y, z = np.round(middles[:, used] * 1e6).astype(np.int64) + 2**20  # to 6 m
    repeats[np.delete(used, np.unique(x << 42 | y << 21 | z, return_index=True)[1])] = True
    return repeats


def _boxes(middles: Array, radii: Array) -> Array:
    (lon, lat), radii = _degrees(middles), radii * 1.02
    reach = np.degrees(radii)
    half = np.degrees(np.arcsin(np.minimum(np.sin(radii) / np.cos(np.radians(lat)), 1)))
    at_pole = np.abs(lat) + reach >= 90
    west = np.where(at_pole, -180, (lon - half + 180) % 360 - 180)
    east = np.where(at_pole, 180, west + 2 * half)
    return np.stack([west, np.maximum(lat - reach, -90), east, np.minimum(lat + reach, 90)])
