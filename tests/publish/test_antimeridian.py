"""The cut at 180 degrees is no border."""

import numpy as np
import pytest
import shapely
from mapping import stock_maps
from support import DEPOSITS, HEAD, boundaries, deposits

from inventory.publish.antimeridian import true_border
from inventory.publish.grids.maps import _blocks
from inventory.publish.map_frame import view_for
from inventory.publish.report.explorer import explorer_data
from inventory.spatial.grid import regular_grid

ACROSS = shapely.box(170, -20, 190, -10)


def run(work, shapes):
    work.write("s.geojson", boundaries(shapes))
    return work.compute(HEAD + 'regions = "s.geojson"\n' + DEPOSITS, deposits=deposits(shapes))


def is_stroked(results, lon, lat):
    """Whether the figure draws a line within 2 km of the place."""
    view, (axes,) = view_for(results), stock_maps(results, "carbon_stock", [2004]).axes
    place = shapely.Point(view.crs.transform_point(lon, lat, view.crs.as_geodetic()))
    for drawn in axes.collections:
        widths = np.broadcast_to(drawn.get_linewidth(), len(drawn.get_paths()))
        for path, width in zip(drawn.get_paths(), widths, strict=True):
            starts = np.flatnonzero(path.codes == path.MOVETO)[1:]
            if width and shapely.MultiLineString(np.split(path.vertices, starts)).distance(place) < 2000:
                return True
    return False


@pytest.mark.parametrize("others", [{}, {"Far": shapely.box(-100, 0, 100, 20)}], ids=["regional", "world"])
def test_only_true_borders_are_drawn(work, others):
    neighbours = {"West": shapely.box(175, 0, 180, 2), "East": shapely.box(-180, 0, -175, 2)}
    results = run(work, {"A": ACROSS} | neighbours | others)
    assert not is_stroked(results, 180, -15) and not is_stroked(results, -180, -15)
    assert is_stroked(results, 170, -20) and is_stroked(results, 180, 1)
    drawn = explorer_data(results)["map"]
    (path,) = (path for code, _, path in drawn["shapes"] if code == "A")
    # The report has it in one piece, or on a world map as two with an open line around each.
    assert path.count("z") == 1 + bool(others)
    assert [(code, line.count("M"), "z" in line) for code, line in drawn["borders"]] == [("A", 2, False)] * bool(others)


@pytest.mark.parametrize(("country", "lat"), [("Russia", 67), ("Russia", 71.25), ("Fiji", -16.88)])
def test_bundled_countries(work, world, country, lat):
    alone = work.compute(HEAD + 'regions = "world"\n' + DEPOSITS, deposits=deposits([country]))
    assert not is_stroked(alone, 180, lat)
    border = true_border(world.shapes.geometry[world.checked_region(country)])
    assert border.distance(shapely.MultiPoint([(180, lat), (-180, lat)])) > 0.02


def test_a_cap_has_no_border_but_its_coast(work):
    coast = [((10.3 + 22.5 * n + 180) % 360 - 180, 60) for n in range(16)]
    assert true_border(run(work, {"Cap": shapely.Polygon(coast)}).shapes.geometry["Cap"]).length == pytest.approx(360)


def test_a_cell_across_180_degrees_leaves_no_gap():
    grid = regular_grid(1, (179, 0, 181, 1))
    (lon, _), density = _blocks(grid, np.arange(2), np.ones(2), block=2)
    assert lon[:, :2].tolist() == [[179, 180], [-180, -179]]
    assert density == pytest.approx([2 / (6371**2 * np.radians(2) * np.sin(np.radians(1)))] * 2)
