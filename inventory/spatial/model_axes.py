"""The cells of a model's axes: from their bounds, or else halfway between their centres."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from inventory import limits
from inventory.errors import Findings, InputError
from inventory.model.decay import Array
from inventory.spatial.grid import Axis, Grid

# A step is a gap if it is so many times both steps beside it, or so many times either.
_OVER_BOTH, _OVER_EITHER = 1.9, 5
_UNEVEN = 0.02  # of a step. Gaussian latitudes stay within it


class Line(NamedTuple):
    """An axis as its file gives it."""

    name: str
    centres: Array
    bounds: Array | None = None


def rectilinear_grid(path: Path, lon_line: Line, lat_line: Line, findings: Findings) -> Grid:
    width, height = len(lon_line.centres), len(lat_line.centres)
    if width * height > limits.GRID_CELLS:
        raise InputError(
            f"{path} has {width:,} x {height:,} cells, and the limit is {limits.GRID_CELLS:,}. Use a coarser grid."
        )
    lon, lat = _longitudes(path, lon_line, findings), axis_of(path, lat_line, findings)
    lon_edges, lat_edges = lon.edges.copy(), lat.edges.copy()
    step, span = np.diff(lon_edges).min(), np.ptp(lon_edges)
    if span > 360 + step / 2 or np.abs(lat.centres).max() > 90.001:
        raise InputError(f"{path}: the grid overlaps itself, or is not in degrees. Drop a repeated column at 360.")
    if span > 360 - step / 2:
        lon_edges[-1] = lon_edges[0] + 360
        # The outermost rows of a global grid reach the poles, though a Gaussian grid's centres stop short.
        near_pole = 90 - np.abs(lat_edges[[0, -1]]) < np.diff(lat_edges).max() / 2
        lat_edges[[0, -1]] = np.where(near_pole, 90 * np.sign(lat_edges[[0, -1]]), lat_edges[[0, -1]])
    return Grid(Axis(lon_edges, lon.centres, lon.turns), Axis(np.clip(lat_edges, -90, 90), lat.centres))


def _longitudes(path: Path, line: Line, findings: Findings) -> Axis:
    """One run of cells, wherever the file cuts the circle."""
    centres, bounds = line.centres, line.bounds
    if not _runs_one_way(centres):
        # CF wants an axis that runs one way, so 355..359, 0..5 is written as -5..5.
        centres = np.unwrap(centres, period=360)
        centres = centres - 360 * (centres.max() > 360) + 360 * (centres.min() < -180)
    turns, rising = np.zeros(len(centres)), np.sort(centres)
    steps = np.diff(rising, append=rising[0] + 360)
    widest = int(np.argmax(steps))
    if steps[-1] > 0 and steps[widest] > steps[-1] and _are_gaps(steps, np.roll(steps, 1), np.roll(steps, -1))[widest]:
        turns[centres > rising[widest]] = -360
        turns += 360 * ((centres + turns).min() < -180)
    if bounds is not None:
        bounds = bounds + 360 * np.round(((centres + turns)[:, None] - bounds) / 360)
    return axis_of(path, Line(line.name, centres, bounds), findings, turns)


def axis_of(path: Path, line: Line, findings: Findings, turns: Array | float = 0) -> Axis:
    name, centres, bounds = line
    if not _runs_one_way(centres):
        raise InputError(
            f"{path}: the values of {name} do not run one way, or some are missing. Sort or complete them."
        )
    if bounds is not None:
        pairs = np.sort(bounds, axis=1)[np.argsort(centres + turns)]
        edges = np.append(pairs[:, 0], pairs[-1, 1])
        if not (np.allclose(pairs[1:, 0], pairs[:-1, 1], rtol=2e-7, atol=1e-4) and (np.diff(edges) > 0).all()):
            raise InputError(f"{path}: the bounds of {name} leave gaps or overlap. Mend them, or drop them.")
        if (np.abs(np.sort(centres + turns) - pairs.mean(axis=1)) > np.diff(edges)).any():
            raise InputError(f"{path}: the values of {name} lie outside their bounds. Mend the bounds, or drop them.")
        return Axis(edges, centres, turns)
    if len(centres) < 2:
        raise InputError(f"{path}: {name} has one value and no bounds, so its width is unknown. Add the bounds.")
    rising = np.sort(centres + turns)
    steps = np.diff(rising)
    beside = np.pad(steps, 1, mode="edge")
    if (gaps := np.flatnonzero(_are_gaps(steps, beside[:-2], beside[2:]))).size:
        raise InputError(
            f"{path}: {name} has a gap from {rising[gaps[0]]:g} to {rising[gaps[0] + 1]:g}, and no bounds. "
            "Use a file with the whole grid, or add the bounds if the cells are truly so wide."
        )
    middles = rising[:-1] + steps / 2
    # GEOS grids end in cells of half the height, whose centres lie a quarter of a step from the pole.
    if len(steps) > 3 and np.allclose(rising[[0, -1]], np.array([-1, 1]) * (90 - steps[1] / 4), atol=1e-3):
        middles[[0, -1]] = rising[1] - steps[1] / 2, rising[-2] + steps[1] / 2
    elif np.ptp(steps) > _UNEVEN * steps.max():
        what = f"{name} is uneven and has no bounds, so edges are put halfway between centres. Add the model's bounds."
        findings.add_at("grid-cells-assumed", path, what)
    return Axis(np.concatenate([[rising[0] - steps[0] / 2], middles, [rising[-1] + steps[-1] / 2]]), centres, turns)


def _runs_one_way(values: Array) -> bool:
    return bool(np.isfinite(values).all() and ((np.diff(values) > 0).all() or (np.diff(values) < 0).all()))


def _are_gaps(steps: Array, before: Array, after: Array) -> Array:
    return (steps > _OVER_BOTH * np.maximum(before, after)) | (steps > _OVER_EITHER * np.minimum(before, after))
