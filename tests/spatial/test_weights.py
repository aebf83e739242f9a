"""Cells, and each region's share in them."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from inventory.errors import Findings
from inventory.spatial.grid import GLOBE, regular_grid
from inventory.spatial.weights import region_weights


@given(seed=st.integers(0, 10**6), resolution=st.sampled_from([0.25, 1, 2, 5]))
def test_shares_match_an_overlay_on_an_equal_area_map(seed, resolution):
    random = np.random.default_rng(seed)
    centre = random.uniform([-170, -75], [170, 75])
    ring = shapely.Point(centre).buffer(random.uniform(1, 3), 3) - shapely.Point(centre + 0.1).buffer(0.6, 2)
    islands = shapely.union_all(shapely.buffer(shapely.points(centre + random.uniform(-6, 6, (4, 2))), 0.2))
    shapes = gpd.GeoDataFrame(
        geometry=[ring, islands, shapely.Point(centre).buffer(0.003)], index=["ring", "islands", "speck"]
    )
    grid = regular_grid(resolution, GLOBE)
    weights = region_weights(grid, shapes, list(shapes.index), None, False, Findings())
    rows, columns = np.divmod(weights.cells, grid.shape[1])
    lon, lat = grid.lon.bounds[columns], grid.lat.bounds[rows]
    boxes = shapely.box(lon[:, 0], lat[:, 0], lon[:, 1], lat[:, 1])

    def area(shape):
        return shapely.area(
            shapely.transform(shapely.segmentize(shape, 0.02), lambda xy: np.c_[xy[:, 0], np.sin(np.radians(xy[:, 1]))])
        )

    for shape, shares in zip(shapes.geometry, weights.shares.toarray().T, strict=True):
        assert shares.sum() == pytest.approx(1, abs=1e-12)
        np.testing.assert_allclose(shares, area(shapely.intersection(boxes, shape)) / area(shape), atol=2e-5)


def test_five_minutes_of_arc():
    grid = regular_grid(0.083333, GLOBE)
    assert grid.shape == (2160, 4320) and grid.lon.edges[[0, -1]].tolist() == [-180, 180]
