"""Raster proxies: the bundled urban layer, or a user's file."""

import re
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
from rasterio import warp

from inventory import limits
from inventory.errors import Findings, InputError
from inventory.model.decay import Array
from inventory.spatial.footprint import Footprint
from inventory.spatial.grid import Axis, Grid
from inventory.tables.files.paths import readable
from inventory.tables.files.text import check_file
from inventory.tables.names import DATA

URBAN = DATA / "urban.tif"
# Finer rasters are averaged to this, which is a fifth of our finest cell.
FINEST = 0.01
# Usual marks of a gap: a row of nines, or the top of an integer type.
_MARKER = re.compile("|".join(["9{3,}", *(str(2**bits - less) for bits in (7, 8, 15, 16, 31, 32) for less in (1, 2))]))
_HUGE, _NO_AMOUNT = 1e9, 1e30
_BLOCKS = 1000  # along a side


@dataclass(frozen=True, eq=False)
class Raster:
    """A density on a grid of its own. It is zero where there is no data."""

    grid: Grid
    values: Array
    footprint: Footprint | None = None  # None for the bundled layer, which covers the globe

    def at(self, lon: Array, lat: Array) -> Array:
        """By (lat, lon)."""
        rows, columns = self.grid.lat.find(lat), self.grid.columns(lon)
        return self.values[np.ix_(rows, columns)] * np.outer(rows >= 0, columns >= 0)

    def may_fill(self, west: Array, south: Array, east: Array, north: Array) -> Array:
        """Whether each box meets a block of pixels that holds anything. Most of a sparse proxy is ruled out so."""
        lon, lat, counts = self._filled_blocks
        bottom, top = np.searchsorted(lat[1:], south), np.searchsorted(lat[:-1], north, "right")
        found, turns = np.zeros(len(west), bool), np.floor((west - lon[0]) / 360)
        for shift in (360 * turns, 360 * (turns + 1)):
            left, right = np.searchsorted(lon[1:], west - shift), np.searchsorted(lon[:-1], east - shift, "right")
            found |= counts[top, right] - counts[top, left] > counts[bottom, right] - counts[bottom, left]
        return found

    @cached_property
    def _filled_blocks(self) -> tuple[Array, Array, Array]:
        """The edges of the blocks, and the number of filled ones to the south-west of each corner."""
        filled, edges = self.values > 0, []
        for dimension, axis in enumerate((self.grid.lat, self.grid.lon)):
            starts = np.arange(0, len(axis.centres), -(-len(axis.centres) // _BLOCKS))
            rising = np.flip(filled, dimension) if axis.centres[0] > axis.centres[-1] else filled
            filled = np.logical_or.reduceat(rising, starts, axis=dimension)
            edges.append(np.append(axis.edges[starts], axis.edges[-1]))
        return edges[1], edges[0], np.pad(filled.cumsum(axis=0).cumsum(axis=1), (1, 0))


def read_raster(path: Path, findings: Findings, *, counts: bool = False) -> Raster:
    """The first band. With `counts` its values are amounts per pixel, such as people, and not densities."""
    check_file(path, np.inf)
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(readable(path)) as source:
            if source.width * source.height > limits.RASTER_CELLS:
                raise InputError(
                    f"{path} has {source.width:,} x {source.height:,} pixels, and the limit is "
                    f"{limits.RASTER_CELLS:,}. Crop or coarsen it."
                )
            if not source.count or source.crs is None:
                raise InputError(f"{path} has no band or no coordinate system. Save it as a GeoTIFF with both.")
            band, transform, crs = source.read(1, masked=True), source.transform, source.crs
            values, gaps = band.filled(0), np.ma.getmask(band)
            del band
            if values.dtype.kind == "f" and (blank := np.isnan(values)).any():
                values[blank], gaps = 0, gaps | blank
            while (marked := _undeclared_gaps(path, values, findings)) is not None:
                values[marked], gaps = 0, gaps | marked
            if (source.scales[0], source.offsets[0]) != (1, 0):
                values = (values * source.scales[0] + source.offsets[0]) * ~gaps
            footprint = None if path == URBAN else Footprint(source, gaps if gaps.any() else None)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path} can't be read as a raster ({error}). Use a GeoTIFF, or a table of sites.") from None
    if values.min() < 0 or np.isinf(values.max()):
        raise InputError(
            f"{path} holds values from {values.min():g} to {values.max():g}. If one marks gaps, set it as nodata."
        )
    if not (crs.is_geographic and transform.b == transform.d == 0 and abs(transform.a) >= FINEST):
        values, transform = _in_degrees(values, transform, crs)
    height, width = values.shape
    lon, lat = transform.c + transform.a * np.arange(width + 1), transform.f + transform.e * np.arange(height + 1)
    grid = Grid(Axis.between(lon), Axis.between(np.clip(lat, -90, 90)))
    if counts and crs.is_projected:
        # A pixel's true area is its area on the map over the map's scale there.
        rows, columns = np.nonzero(values)
        scale = (
            pyproj.Proj(crs.to_wkt()).get_factors(grid.lon.centres[columns], grid.lat.centres[rows]).areal_scale
            if rows.size
            else 1
        )
        values[rows, columns] *= np.where(np.isfinite(scale), scale, 1)
    elif counts:
        values = values / np.maximum(grid.area(np.arange(height)[:, None], np.zeros(1, int)), 1e-9).astype(np.float32)
    return Raster(grid, values, footprint)


def _undeclared_gaps(path: Path, values: Array, findings: Findings) -> Array | None:
    """Report a largest value that looks like a mark for gaps. Returns its pixels if it can be nothing else."""
    top = float(values.max())
    if np.isinf(top) or not (top >= _HUGE or (top.is_integer() and _MARKER.fullmatch(str(int(top))))):
        return None
    is_beyond_doubt = top >= _NO_AMOUNT
    marked = values >= (_NO_AMOUNT if is_beyond_doubt else values.max())
    rest = float(values.max(where=~marked, initial=0))
    if not is_beyond_doubt:
        # Alone with zero, it is the "yes" of a mask. Close to the rest, it is one of them.
        least = 1000 if not _MARKER.fullmatch(str(int(top))) else 1.1 if marked.sum() > 1 else 2
        if not rest or top < least * rest:
            return None
        is_beyond_doubt = top > _HUGE * rest
    taken = "are read as nodata" if is_beyond_doubt else "are used as weights, and draw the mass to them"
    findings.add_at(
        "proxy-doubtful-values",
        path,
        f"{marked.sum():,} pixels hold {top:.10g}, and the next value is {rest:g}. They {taken}. "
        "If that value marks gaps, set it as the raster's nodata.",
    )
    return marked if is_beyond_doubt else None


def _in_degrees(values: Array, transform: Any, crs: Any) -> tuple[Array, Any]:
    height, width = values.shape
    x, y = np.array(rasterio.transform.xy(transform, [0, 0, height, height], [0, width, 0, width], offset="ul"))
    west, south, east, north = warp.transform_bounds(crs, 4326, x.min(), y.min(), x.max(), y.max(), densify_pts=100)
    if not np.isfinite([west, south, east, north]).all():
        # The corners of a map of the whole globe lie off it.
        west, south, east, north = -180, -90, 180, 90
    if west > east:
        west, east = -180, 180
    area = (east - west) * (north - south)
    step = max(np.sqrt(area / values.size) / 2, FINEST, np.sqrt(area / limits.GRID_CELLS))
    shape = int(np.ceil((north - south) / step)), int(np.ceil((east - west) / step))
    target = rasterio.transform.from_bounds(west, south, east, north, shape[1], shape[0])
    warped = np.zeros(shape, np.float32)
    warp.reproject(
        values.astype(np.float32, copy=False),
        warped,
        src_transform=transform,
        src_crs=crs,
        dst_transform=target,
        dst_crs="EPSG:4326",
        resampling=warp.Resampling.average,
    )
    return warped, target
