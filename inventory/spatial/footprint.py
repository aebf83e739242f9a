"""Where a raster has data, and the regions that it covers only in part."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pyproj
import shapely

from inventory.errors import Finding, finding_at
from inventory.model.decay import Array
from inventory.words import listing

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# Shares of a region's area. Coasts never quite agree, and nodata also marks lakes.
MOST_OUTSIDE, MOST_NODATA = 0.05, 0.1
# Where nodata is 0 it mostly means "none". It is a gap only beside a region that is all but filled.
MOST_ZERO, FILLED = 0.75, 0.1
_POINTS = 40  # along each side of a region
_SMALLEST_PART = 0.01
_SPECKLED = 0.4


class Footprint:
    """Kept on the raster's own pixels, since warping a mask would cost as much as warping the values."""

    def __init__(self, source: Any, gaps: Array | None) -> None:
        self.place, self.gaps, self.gaps_are_zeros = source.name, gaps, source.nodata == 0
        self._shape, self._to_pixels = source.shape, ~source.transform
        self._west = min(source.bounds.left, source.bounds.right) if source.crs.is_geographic else None
        self._to_map = (
            pyproj.Transformer.from_crs(4326, source.crs.to_wkt(), always_xy=True) if self._west is None else None
        )

    def at(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """Whether each point is on the raster, and whether it has data."""
        x, y = self._to_map.transform(lon, lat) if self._to_map else (self._west + (lon - self._west) % 360, lat)
        to = self._to_pixels
        with np.errstate(invalid="ignore"):
            columns, rows = to.a * x + to.b * y + to.c, to.d * x + to.e * y + to.f
        inside = (rows >= 0) & (rows < self._shape[0]) & (columns >= 0) & (columns < self._shape[1])
        known = inside.copy()
        if self.gaps is not None:
            known[inside] = ~self.gaps[rows[inside].astype(int), columns[inside].astype(int)]
        return inside, known


def partly_covered(footprint: Footprint, shapes: "GeoDataFrame", regions: list[str]) -> Iterator[Finding]:
    lacking = {region: _lacking(footprint, shapes.geometry[region]) for region in regions}
    most = MOST_NODATA
    if footprint.gaps_are_zeros:
        most = MOST_ZERO if any(empty <= FILLED for _, empty in lacking.values()) else 1
    partial = {region: empty for region, (out, empty) in lacking.items() if out > MOST_OUTSIDE or empty > most}
    if partial:
        which = listing((f"{100 * share:.0f}% of {region}" for region, share in partial.items()), 20)
        what = (
            f"the raster ends, or has nodata, over about {which}. Each region's whole mass goes to the rest of it. "
            "Use a raster that covers the regions, or write 0 where there is truly nothing."
        )
        yield finding_at("proxy-partial", footprint.place, what, partial)


def _lacking(footprint: Footprint, shape: shapely.Geometry) -> tuple[float, float]:
    """The shares of a region that lie off the raster, and off it or in wide stretches of nodata."""
    parts = shapely.get_parts(shape)
    bounds = shapely.bounds(parts)
    areas = shapely.area(parts) * np.cos(np.radians(bounds[:, [1, 3]].mean(axis=1)))
    shares, lacking = areas / areas.sum(), np.zeros(2)
    for n in np.flatnonzero(shares >= min(_SMALLEST_PART, shares.max())):
        west, south, east, north = bounds[n]
        steps = (np.arange(_POINTS) + 0.5) / _POINTS
        lon, lat = np.meshgrid(west + (east - west) * steps, south + (north - south) * steps)
        inside, known = footprint.at(lon, lat)
        # Settlements among nodata are cover enough: only a stretch with none nearby is a gap.
        if known.all() or (not (empty := _stretches(known) | ~inside).any()):
            continue
        shapely.prepare(parts[n])
        if (weights := shapely.contains_xy(parts[n], lon, lat) * np.cos(np.radians(lat))).any():
            lacking += shares[n] * np.array([weights[~inside].sum(), weights[empty].sum()]) / weights.sum()
    return lacking[0], lacking[1]


def _stretches(known: Array) -> Array:
    """The points that lie in a square without any data."""
    is_speckled = known.sum() < _SPECKLED * _widened(known, 2).sum()
    reach = _POINTS // 4 if is_speckled else 2
    return _widened(~_widened(known, reach), reach)


def _widened(points: Array, reach: int) -> Array:
    """scipy.ndimage would take longer to import than the whole check takes."""
    near = (np.abs(np.subtract.outer(np.arange(_POINTS), np.arange(_POINTS))) <= reach).astype(np.float32)
    return near @ points @ near > 0
