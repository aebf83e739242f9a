"""Maps of gridded fields."""

from typing import Any

import numpy as np
import pyproj
import shapely
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, TransformedBbox

from inventory.model.decay import Array
from inventory.model.variables import VARIABLES
from inventory.publish.captions import past_reference, subject_of
from inventory.publish.colour_scale import NO_DATA, ZERO, ColourScale, classify
from inventory.publish.grids.fields import TOLERANCE, Gridded
from inventory.publish.map_frame import add_legend, draw_no_data, draw_regions, map_figure, view_for
from inventory.publish.site_maps import sheet_figure
from inventory.publish.site_sheet import Frame, sheet_for
from inventory.publish.style import printable, styled
from inventory.spatial.grid import EARTH_RADIUS, Grid
from inventory.spatial.integrals import polygons_of
from inventory.spatial.mesh import Mesh
from inventory.tables.names import TOTAL
from inventory.words import significant

# Smaller cells would vanish in print.
MOST_COLUMNS = 720
# Outlines on the map, the t per km2 of each, and a note on their size.
Drawn = tuple[list[Array], Array, str]
ToMap = pyproj.Transformer | Frame


@styled
def grid_map(gridded: Gridded, variable: str, year: int) -> Figure:
    results, about = gridded.results, VARIABLES[variable]
    held = gridded.placement.tonnes(variable, TOTAL)[results.years.index(year)]
    if results.sites is None:
        view = view_for(results)
        parts = [_cells(gridded, held, pyproj.Transformer.from_crs(4326, view.crs, always_xy=True))]
    else:
        frames = sheet_for(results).frames
        parts = [_cells(gridded, held * np.isin(np.arange(len(held)), own.members), own) for own in frames]
    classes = classify(np.concatenate([density for _, density, _ in parts]))
    subject = f"{subject_of(results, variable)} on a grid, {year}"
    notes = [parts[0][2], f"Proxy: {printable(gridded.proxy, 'a file')}", past_reference(results, [year])]
    unit = f"t {about.substance} per km²" + (" at the end of the year" if about.is_stock else " and year")
    if results.sites is not None:
        figure, (axes,), foot = sheet_figure(results, subject, [""], notes, below=0.7)
        for frame, drawn in zip(frames, parts, strict=True):
            _draw_cells(axes, drawn, classes, 0.5).set_clip_box(
                TransformedBbox(Bbox.from_extents(*frame.view.bounds), axes.transData)
            )
        add_legend(
            figure, classes, unit, {} if classes.colours else {"zero": ZERO}, bottom=foot / figure.get_figheight()
        )
        return figure
    figure, (axes,) = map_figure(results, subject, 1, *notes)
    has_gaps = draw_no_data(axes, view, view.shapes.index.difference(list(results.labels)))
    # The cells of a mesh can't be joined into blocks, so a hairline keeps the smallest in sight.
    _draw_cells(axes, parts[0], classes, 0.2 if isinstance(gridded.weights.grid, Mesh) else 0)
    draw_regions(axes, view, dict.fromkeys(results.labels, "none"), linewidth=0.2)
    blank = "zero, or off the grid" if gridded.weights.unplaced.max() > TOLERANCE else "zero"
    add_legend(figure, classes, unit, {blank: ZERO} | ({"no data": NO_DATA} if has_gaps else {}))
    return figure


def _cells(gridded: Gridded, held: Array, to_map: ToMap) -> Drawn:
    """The cells with mass, from the tonnes of each holder."""
    weights = gridded.weights
    tonnes, is_own = weights.shares @ held, slice(None) if gridded.results.sites is None else weights.shares @ held != 0
    if isinstance(weights.grid, Mesh):
        return _mesh_cells(weights.grid, weights.cells, tonnes, to_map)
    return _grid_cells(weights.grid, weights.cells[is_own], tonnes[is_own], to_map)


def _draw_cells(axes: Any, drawn: Drawn, classes: ColourScale, width: float) -> PolyCollection:
    outlines, density, _ = drawn
    colours = to_rgba_array(classes.colours)[classes.index(density)]
    cells = PolyCollection(outlines, facecolors=colours, edgecolors=colours, linewidths=width, antialiased=False)
    cells.set(rasterized=True, transform=axes.transData)
    axes.add_collection(cells, autolim=False)
    return cells


def _grid_cells(grid: Grid, cells: Array, tonnes: Array, to_map: ToMap) -> Drawn:
    columns = grid.lon.ranks[cells % grid.shape[1]]
    block = -(-int(np.ptp(columns) + 1) // MOST_COLUMNS) if columns.size else 1
    corners, density = _blocks(grid, cells, tonnes, block)
    note = f"Cells of {np.median(np.diff(grid.lon.edges)):.3g}°" + f", shown in blocks of {block} x {block}" * (
        block > 1
    )
    return list(np.stack(to_map.transform(*corners), axis=-1)), density, note


def _mesh_cells(mesh: Mesh, cells: Array, tonnes: Array, to_map: ToMap) -> Drawn:
    cells, tonnes = cells[tonnes != 0], tonnes[tonnes != 0]
    density = tonnes / mesh.areas_of(cells) * 1e6
    parts, owner = polygons_of(mesh.outlines(cells, tolerance=0.005))
    points, part = shapely.get_coordinates(shapely.segmentize(parts, 1), return_index=True)
    outlines = np.split(np.column_stack(to_map.transform(*points.T)), np.flatnonzero(np.diff(part)) + 1)
    order = np.argsort(np.abs(density[owner]))
    size = np.sqrt(np.median(mesh.areas_of(np.flatnonzero(mesh.is_used)))) / 1000
    return [outlines[n] for n in order], density[owner][order], f"Cells of about {significant(size, 2)} km"


def _blocks(grid: Grid, cells: Array, tonnes: Array, block: int) -> tuple[tuple[Array, Array], Array]:
    """The corners (longitudes, latitudes) and t per km2 of each block of cells that holds any mass."""
    height, width = grid.shape
    rows, columns = np.divmod(cells[tonnes != 0], width)
    rows, columns = grid.lat.ranks[rows], grid.lon.ranks[columns]
    firsts, owner = np.unique(rows // block * block * width + columns // block * block, return_inverse=True)
    first_row, first_column = np.divmod(firsts, width)
    last_row, last_column = np.minimum(first_row + block, height) - 1, np.minimum(first_column + block, width) - 1
    lat = grid.lat.edges[np.column_stack([first_row, last_row + 1])]
    lon = grid.lon.edges[np.column_stack([first_column, last_column + 1])]
    km2 = np.abs(np.diff(np.sin(np.radians(lat))) * np.diff(np.radians(lon)))[:, 0] * (EARTH_RADIUS / 1000) ** 2
    density = np.bincount(owner, tonnes[tonnes != 0], len(firsts)) / km2
    lon = lon - 360 * np.floor((lon.min(axis=1, keepdims=True) + 180) / 360)
    # A block across 180 degrees is drawn as two, one on each side.
    across = np.flatnonzero(lon.max(axis=1) > 180)
    drawn = np.concatenate([np.arange(len(lon)), across])
    lon, lat = np.clip(np.concatenate([lon, lon[across] - 360]), -180, 180), lat[drawn]
    return (lon[:, [0, 1, 1, 0]], lat[:, [0, 0, 1, 1]]), density[drawn]
