"""Each region's share in each cell: exact coverage x true area x proxy, normalised within the region."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.feature import JSONFeatureSource
from exactextract.raster import NumPyRasterSource
from scipy.sparse import csr_array

from inventory.errors import Findings, InputError
from inventory.model.decay import Array
from inventory.spatial.footprint import partly_covered
from inventory.spatial.grid import OUTSIDE, Grid
from inventory.spatial.integrals import lines_between, with_crossings
from inventory.spatial.mesh import Mesh
from inventory.spatial.mesh_overlay import amounts_in_cells, cells_at
from inventory.spatial.rasters import Raster
from inventory.spatial.sites import Sites
from inventory.words import listing

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Proxy = Raster | Sites | None  # None is area
# Flat cell numbers, or OUTSIDE, and an amount of proxy for each.
Amounts = tuple[Array, Array]
_STEP = 0.05  # degrees between vertices, so that an edge stays put when latitude becomes its sine
_MOST_PIECES = 4_000_000
_NUDGE = 1e-9  # degrees


@dataclass(frozen=True)
class Weights:
    """`shares` is by (cell of `cells`, region or site). With `unplaced`, the shares of each sum to one."""

    grid: Grid | Mesh
    cells: Array
    shares: csr_array
    unplaced: Array


def region_weights(
    grid: Grid | Mesh,
    shapes: "GeoDataFrame",
    regions: list[str],
    proxy: Proxy,
    allow_unplaced: bool,
    findings: Findings,
) -> Weights:
    cells, shares, by_area = [], [], []
    for region in regions:
        at, amounts = np.array([OUTSIDE]), np.ones(1)
        if region in shapes.index and not (shape := shapes.geometry[region]).is_empty:
            at, amounts = _of_sites(grid, proxy, region) if isinstance(proxy, Sites) else _within(grid, shape, proxy)
            if not amounts.sum() > 0:
                by_area += [region] * (proxy is not None)
                at, amounts = _within(grid, shape, None)
        at, positions = np.unique(at, return_inverse=True)
        cells.append(at)
        shares.append(np.bincount(positions, amounts) / amounts.sum())
    if by_area:
        message = f"The proxy is zero throughout {listing(by_area)}, so their mass is spread by area."
        findings.add("proxy-zero", "[grid] proxy", message, by_area)
    if isinstance(proxy, Raster) and proxy.footprint:
        drawn = set(shapes.index[~shapes.is_empty]) - set(by_area)
        findings.extend(partly_covered(proxy.footprint, shapes, [region for region in regions if region in drawn]))

    cell, share = np.concatenate(cells), np.concatenate(shares)
    owner, placed = np.repeat(np.arange(len(regions)), list(map(len, cells))), cell != OUTSIDE
    unplaced = np.bincount(owner[~placed], share[~placed], len(regions))
    lost = [
        f"{region} ({100 * share:.3g}% is {outside_of(grid)})" if region in shapes.index else f"{region} (no shape)"
        for region, share in zip(regions, unplaced, strict=True)
        if share > 1e-9
    ]
    report_unplaced(lost, allow_unplaced, findings)
    used, row = np.unique(cell[placed], return_inverse=True)
    return Weights(grid, used, csr_array((share[placed], (row, owner[placed])), (len(used), len(regions))), unplaced)


def point_weights(grid: Grid | Mesh, lon: Array, lat: Array) -> Weights:
    """Each point is a holder of mass, and lies whole in one cell or outside."""
    cell = _cells_at(grid, lon, lat)
    placed = np.flatnonzero(cell != OUTSIDE)
    used, row = np.unique(cell[placed], return_inverse=True)
    shares = csr_array((np.ones(len(placed)), (row, placed)), (len(used), len(cell)))
    return Weights(grid, used, shares, (cell == OUTSIDE).astype(float))


def outside_of(grid: Grid | Mesh) -> str:
    return "outside the grid" + " or in masked cells" * (isinstance(grid, Mesh) and grid.is_masked)


def report_unplaced(
    lost: list[str], allowed: bool, findings: Findings, remedy: str = "Add the shapes or widen the grid"
) -> None:
    if lost and not allowed:
        raise InputError(
            f"The grid would lose the mass of {listing(lost, 20)}. {remedy}. Or have it "
            "listed as unplaced, with --allow-unplaced or with allow_unplaced = true under [grid]."
        )
    if lost:
        findings.add(
            "mass-unplaced", "[grid]", f"Unplaced, and listed as such in the check totals: {listing(lost, 20)}."
        )


def _flat(grid: Grid, rows: Array, columns: Array) -> Array:
    return np.where((rows == OUTSIDE) | (columns == OUTSIDE), OUTSIDE, rows * grid.shape[1] + columns)


def _of_sites(grid: Grid | Mesh, sites: Sites, region: str) -> Amounts:
    own = (sites.region == region) & (sites.weight > 0)
    return _cells_at(grid, sites.lon[own], sites.lat[own]), sites.weight[own]


def _cells_at(grid: Grid | Mesh, lon: Array, lat: Array) -> Array:
    if isinstance(grid, Mesh):
        return cells_at(grid, lon, lat)
    # A point on an edge goes east and north. Rounding, of the edge or of a turn of 360, must not decide that.
    rows, columns = grid.lat.find(lat + _NUDGE), grid.columns(lon + _NUDGE)
    rows = np.where(rows == OUTSIDE, grid.lat.find(lat - _NUDGE), rows)
    return _flat(grid, rows, np.where(columns == OUTSIDE, grid.columns(lon - _NUDGE), columns))


def _within(grid: Grid | Mesh, shape: shapely.Geometry, raster: Raster | None) -> Amounts:
    if isinstance(grid, Mesh):
        return amounts_in_cells(grid, shape, raster)
    found = [(np.zeros(0, int), np.zeros(0))]
    for polygon in shapely.get_parts(shapely.get_parts(shape)):
        if polygon.area > 0:
            found += _pieces(grid, polygon, raster)
    cells, amounts = map(np.concatenate, zip(*found, strict=True))
    return cells, amounts


def _pieces(grid: Grid, polygon: shapely.Polygon, raster: Raster | None) -> Iterator[Amounts]:
    """Cut the polygon along the lines of both grids, so that each piece has one cell and one proxy value."""
    grids = [grid] if raster is None else [grid, raster.grid]
    west, south, east, north = polygon.bounds
    lon = lines_between([own.meridians for own in grids], west, east)
    every_lat = lines_between([own.lat.edges for own in grids], south, north)
    rows = max(_MOST_PIECES // len(lon), 1)
    for start in range(0, len(every_lat) - 1, rows):
        lat = every_lat[start : start + rows + 1]
        x, y = (lon[1:] + lon[:-1]) / 2, (lat[1:] + lat[:-1]) / 2
        density = np.ones((len(y), len(x)), np.uint8) if raster is None else raster.at(x, y)
        if density.any():
            row, column, covered = _coverage(polygon, lon, every_lat, start, len(y))
            kept = density[row, column] > 0
            row, column = row[kept], column[kept]
            areas = np.diff(lon)[column] * np.diff(np.sin(np.radians(lat)))[row] * covered[kept]
            yield _flat(grid, grid.lat.find(y)[row], grid.columns(x)[column]), areas * density[row, column]


def _coverage(polygon: shapely.Polygon, lon: Array, lat: Array, start: int, rows: int) -> tuple[Array, Array, Array]:
    """Row, column and covered share of true area, for `rows` rows from `start` on.

    exactextract wants even cells. So the polygon is stretched until each cell is a unit square, in a way that
    keeps shares of area within the cell.
    """
    columns = len(lon) - 1
    if columns == 1 and len(lat) == 2:
        return np.zeros(1, int), np.zeros(1, int), np.array([polygon.area / polygon.envelope.area])
    sines = np.sin(np.radians(lat))

    def stretch(ring: shapely.LinearRing) -> list[list[float]]:
        x, y = with_crossings(with_crossings(shapely.get_coordinates(ring), lon, 0), lat, 1).T
        x, y = np.interp(x, lon, np.arange(len(lon))), np.interp(np.sin(np.radians(y)), sines, np.arange(len(lat)))
        return np.column_stack([x, y]).tolist()

    stretched = {"type": "Polygon", "coordinates": list(map(stretch, shapely.get_rings(polygon.segmentize(_STEP))))}
    squares = NumPyRasterSource(np.zeros((rows, columns), np.uint8), 0, start, columns, start + rows)
    features = JSONFeatureSource([{"type": "Feature", "properties": {}, "geometry": stretched}])
    found = exact_extract(squares, features, ["cell_id", "coverage"])[0]["properties"]
    from_top, column = np.divmod(found["cell_id"].astype(int), columns)
    return rows - 1 - from_top, column, found["coverage"].astype(float)
