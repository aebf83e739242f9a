"""Proxies that end, have gaps, or mark them without saying so."""

import geopandas
import numpy as np
import pytest
import rasterio
from shapely import box

from inventory.errors import Findings, InputError
from inventory.spatial.grid import regular_grid
from inventory.spatial.rasters import read_raster
from inventory.spatial.sites import read_sites
from inventory.spatial.weights import region_weights

SHAPES = geopandas.GeoDataFrame(geometry=[box(-4, 0, -2, 2), box(-2, 0, 0, 2)], index=["West", "East"], crs=4326)


def weigh(folder, values, nodata=None, crs=4326, bounds=(-4, 0, 0, 2)):
    """The warnings, and the shares by cell of one degree and region."""
    height, width = values.shape
    place = {"crs": crs, "transform": rasterio.transform.from_bounds(*bounds, width, height), "nodata": nodata}
    with rasterio.open(folder / "p.tif", "w", "GTiff", width, height, 1, dtype=values.dtype, **place) as file:
        file.write(values, 1)
    raster = read_raster(folder / "p.tif", findings := Findings())
    weights = region_weights(regular_grid(1, (-4, 0, 0, 2)), SHAPES, ["West", "East"], raster, False, findings)
    return list(findings), weights.shares.toarray()


def people(dtype="float32"):
    return np.random.default_rng(1).integers(1, 100, (100, 200)).astype(dtype)


@pytest.mark.parametrize(
    ("crs", "bounds"), [(4326, (-4, 0, -1, 2)), (4326, (356, 0, 359, 2)), (3857, (-445278, 0, -111319, 222685))]
)
def test_a_raster_that_ends_halfway(tmp_path, crs, bounds):
    (found,), _ = weigh(tmp_path, people(), crs=crs, bounds=bounds)
    assert (found.code, found.regions) == ("proxy-partial", ("East",))
    assert "50% of East" in found.message


@pytest.mark.parametrize(("mark", "nodata"), [(-9999, -9999), (np.nan, None), (0, 0)])
@pytest.mark.parametrize("first", [105, 110])
def test_nodata_over_all_but_a_rim(tmp_path, mark, nodata, first):
    values = people()
    values[:, first:] = mark
    (found,), _ = weigh(tmp_path, values, nodata)
    assert (found.code, found.regions) == ("proxy-partial", ("East",))


@pytest.mark.parametrize("gap", ["lake", "coast", "countryside", "zeros"])
def test_ordinary_gaps_get_no_warning(tmp_path, gap):
    values = people()
    where = {"lake": np.s_[40:60, 140:160], "coast": np.s_[:, -4:], "countryside": values > 3, "zeros": np.s_[:, 110:]}
    values[where[gap]] = 0 if gap == "zeros" else -1
    assert weigh(tmp_path, values, -1)[0] == []


@pytest.mark.parametrize("mark", [np.finfo("float32").max, 9.96921e36, 1e20])
def test_a_huge_mark_is_read_as_nodata(tmp_path, mark):
    values = people()
    values[5, 5] = 0
    _, expected = weigh(tmp_path, values)
    values[5, 5] = mark
    (found,), shares = weigh(tmp_path, values)
    assert found.code == "proxy-doubtful-values"
    assert shares == pytest.approx(expected)


@pytest.mark.parametrize(("dtype", "mark"), [("uint8", 255), ("uint16", 65535), ("int32", 2**31 - 1), ("f4", 99999)])
def test_a_likely_mark_is_reported_unless_it_is_a_mask(tmp_path, dtype, mark):
    values = people(dtype)
    values[5, 5] = mark
    assert [own.code for own in weigh(tmp_path, values)[0]] == ["proxy-doubtful-values"]
    assert weigh(tmp_path, np.where(values > 50, mark, 0).astype(dtype))[0] == []


@pytest.mark.parametrize(
    ("rows", "words"), [("", "no rows"), ("a,,,5\n", "1 have no coordinates"), ("a,-3,1,0\n", "weight of zero")]
)
def test_a_table_without_sites_says_why(tmp_path, rows, words):
    (tmp_path / "s.csv").write_text("name,longitude,latitude,weight\n" + rows)
    with pytest.raises(InputError, match=words):
        read_sites(tmp_path / "s.csv", None, SHAPES, ["West"], Findings())
