"""Models' grids that are given by their axes: true ones, rotated ones and those of a map."""

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
import xarray as xr
from gridding import EAST, NORTH, assert_cf, axes, cdo, cdo_tonnes, gaussian, on_model, refusal, run, unrotated

import inventory

MERIDIAN = {"A": shapely.box(-2.5, 49.5, 1.5, 50.5)}
POLE = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_longitude": -162.0,
    "grid_north_pole_latitude": 39.25,
}


def speck(lon, lat):
    return {"A": shapely.Point(lon, lat).buffer(0.01)}


def test_cdo_and_the_checker_read_uneven_grids(work):
    results = run(work)
    models = {
        "gaussian.nc": gaussian(),
        "part.nc": gaussian().sel(lon=slice(0, 30), lat=slice(50, 30)),
        "fine.nc": gaussian(640).sel(lon=slice(9, 13), lat=slice(43, 39)),
        "half-polar.nc": axes(np.arange(-180, 180, 5.0), [-89, *range(-86, 87, 4), 89]),
        "cut.nc": axes([*range(15), *range(355, 360)], np.arange(38.0, 45)),
    }
    for name, model in models.items():
        assert not on_model(results, model, name)[1].warnings
        assert cdo_tonnes(name) == pytest.approx(200, rel=1e-6)
    assert "gaussian" in cdo("griddes", "gaussian.nc")
    cdo("remapcon,r36x18", "gaussian.nc", "coarse.nc")
    assert cdo_tonnes("coarse.nc") == pytest.approx(200, rel=0.005)  # cdo's own areas have great circles for sides
    assert_cf(*models)


@pytest.mark.parametrize("with_bounds", [False, True])
@pytest.mark.parametrize(
    ("lon", "written"),
    [
        ([*range(6), *range(355, 360)], None),
        ([*range(359, 354, -1), *range(5, -1, -1)], None),
        ([*range(355, 360), *range(6)], [*range(-5, 6)]),
    ],
)
def test_a_gap_is_not_a_cell(work, lon, written, with_bounds):
    model = axes(lon, [49.0, 50, 51])
    if with_bounds:
        model["lon"].attrs["bounds"], model["b"] = "b", (("lon", "n"), np.add.outer(lon, [-0.5, 0.5]) % 360)
    tonnes, _ = on_model(run(work, MERIDIAN), model)
    assert tonnes[1] == pytest.approx([50 * (own in (358, 359, 0, 1)) for own in lon], rel=1e-6)
    grid = xr.load_dataset("g.nc")
    assert grid["lon"].values.tolist() == (written or lon)
    np.testing.assert_allclose(np.sort(grid["lon_bnds"]), np.add.outer(written or lon, [-0.5, 0.5]))


def test_a_gap_at_180_degrees_and_a_geotiff(work):
    axes([-179.5, -178.5, 178.5, 179.5], [0.5, 1.5]).to_netcdf("model.nc")
    inventory.grid(run(work, speck(-179.5, 1.5)), "g.tif", like="model.nc", proxy="area")
    with rasterio.open("g.tif") as file:
        assert tuple(file.bounds) == (178, 0, 182, 2) and np.argwhere(file.read(1)).tolist() == [[0, 2]]


def test_other_gaps_are_refused_and_uneven_cells_are_flagged(work):
    results = run(work)
    assert "gap from 13 to 100" in refusal(results, axes([9, 10, 11, 12, 13, 100, 101, 102], [40, 41, 42]))
    assert "gap from 42 to 44" in refusal(results, axes([10, 11, 12], [40, 41, 42, 44, 45]))
    assert "repeated column" in refusal(results, axes(np.arange(0, 361, 10), [40, 41, 42]))
    _, written = on_model(results, axes([9, 10, 11.5, 13.5], [40, 41, 42]))
    assert [own.code for own in written._findings] == ["grid-cells-assumed"]


@pytest.mark.parametrize("spelling", ["degree_{}", "degrees_{:.1}", "degree_{:.1}", "degrees{:.1}", "degree{:.1}"])
def test_spellings_of_degrees(work, spelling):
    east, north = (spelling.format(word.upper() if ".1" in spelling else word) for word in ("east", "north"))
    model = xr.Dataset(coords={"a": ("a", [11, 13], {"units": east}), "b": ("b", [41, 43], {"units": north})})
    assert on_model(run(work), model)[0].ravel() == pytest.approx([200, 0, 0, 0])


def test_a_rectilinear_grid_in_two_dimensions(work):
    lon, lat = np.meshgrid([9, 11, 13], [41, 43])
    model = xr.Dataset({"LONGXY": (("lat", "lon"), lon, EAST), "LATIXY": (("lat", "lon"), lat, NORTH)})
    model = model.assign_coords(lon=[1, 2, 3], lat=[1, 2])
    assert on_model(run(work), model)[0].ravel() == pytest.approx([0, 200, 0, 0, 0, 0])


def rotated(names=("rlon", "rlat"), standard_names=True, pole=POLE):
    x, y = (
        (name, values, {"units": "degrees"} | ({"standard_name": kind} if standard_names else {}))
        for name, values, kind in zip(
            names, (np.arange(-10.0, 10), np.arange(8.0, -8, -1)), ("grid_longitude", "grid_latitude"), strict=True
        )
    )
    model = xr.Dataset({"t": (names[::-1], np.zeros((16, 20)), {"grid_mapping": "pole"})}, {names[0]: x, names[1]: y})
    return model.assign(pole=((), 0, pole)) if pole else model


@pytest.mark.parametrize(
    ("model", "x"),
    [
        (rotated(), -7),
        (rotated(("lon", "lat")), -7),
        (rotated(("lon", "lat"), standard_names=False), -7),
        (rotated(pole=POLE | {"north_pole_grid_longitude": 3.0}), -10),
    ],
)
def test_rotated_axes_are_not_geographic(work, model, x):
    # north_pole_grid_longitude is the rotated longitude of the true pole, which is otherwise 0.
    tonnes, _ = on_model(run(work, speck(*unrotated(x + 0.4, 5.4, -162, 39.25))), model)
    assert tonnes.shape == (16, 20) and tonnes[3, 3] == pytest.approx(200)


def test_a_rotated_grid_that_cannot_be_placed(work):
    results, wrong = run(work), rotated()
    assert "where their pole is" in refusal(results, rotated(("lon", "lat"), pole=None))
    assert "lacks grid_north_pole_latitude" in refusal(results, rotated(pole=dict(list(POLE.items())[:2])))
    lon, lat = unrotated(*np.meshgrid(wrong["rlon"], wrong["rlat"]), -170, 40)
    wrong["lon"], wrong["lat"] = (wrong["t"].dims, lon, EAST), (wrong["t"].dims, lat, NORTH)
    assert "km from its own longitudes" in refusal(results, wrong)
    both = rotated(("lon", "lat"), standard_names=False)
    both["lon"].attrs = EAST
    assert "marked as true longitude" in refusal(results, both)


def test_axes_on_a_map(work):
    crs = pyproj.CRS(proj="lcc", lat_1=35, lat_2=55, lat_0=45, lon_0=10, R=6_371_000)
    x, y = ((name, np.arange(-500.0, 501, 100), {"units": "km"}) for name in "xy")
    model = xr.Dataset({"map": ((), 0, crs.to_cf())}, {"x": x, "y": y})
    tonnes, _ = on_model(run(work, speck(*pyproj.Proj(crs)(340e3, -440e3, inverse=True))), model)
    assert tonnes[1, 8] == pytest.approx(200)
    assert "no angle" in refusal(run(work), model.drop_vars("map").rename(x="lon", y="lat"), out="other.nc")


def test_a_pole_counts_wherever_the_file_states_it(work):
    results, bare = run(work, speck(*unrotated(-6.6, 5.4, -162, 39.25))), rotated(("lon", "lat"), False, None)
    place = dict(list(POLE.items())[1:])
    for model in (bare.assign(pole=((), 0, place)), bare.drop_vars("t").assign_attrs(place)):
        assert on_model(results, model)[0][3, 3] == pytest.approx(200)
    assert "lacks pole, the grid mapping" in refusal(results, bare, out="h.nc")


def test_axes_that_may_not_be_true(work):
    results, counted = run(work), xr.Dataset(coords={"lon": np.arange(72), "lat": np.arange(46)})
    assert "or count cells" in on_model(results, counted)[1].warnings[0]
    whole = xr.Dataset(coords={"lon": np.arange(5, 360, 10), "lat": np.arange(-85, 90, 10)})
    assert not on_model(results, whole)[1].warnings
    whole["lon"].attrs["units"] = "degrees_west"
    assert "is in 'degrees_west'" in refusal(results, whole, out="h.nc")
    swapped = axes([9, 11, 13], [41, 43]).rename(lon="lat", lat="lon")
    assert on_model(results, swapped)[0].ravel() == pytest.approx([0, 200, 0, 0, 0, 0])


@pytest.mark.parametrize("name", ["lon_bnds", "lon_bounds", "lon_edge", "sides"])
def test_edges_that_no_bounds_attribute_names(work, name):
    model, edges = axes([10, 11, 12], [41, 43]), [10, 10.2, 11.4, 13]
    model[name] = (("lon", "n"), np.column_stack([edges[:-1], edges[1:]])) if "_b" in name else ("e", edges, EAST)
    if name == "sides":
        model["lon"].attrs["edges"] = name
    assert on_model(run(work), model)[0][0] == pytest.approx([20, 120, 60])
