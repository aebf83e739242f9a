"""Cells of any shape: curvilinear grids, WRF, ICON and SCRIP."""

from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
import xarray as xr
from gridding import (
    RADIUS,
    cdo,
    cdo_tonnes,
    cf_remarks,
    curvilinear,
    holds,
    on_model,
    refusal,
    run,
    sampled,
    unrotated,
    with_corners,
)
from support import DEPOSITS, IPCC, deposits, shared, table

import inventory
from inventory import limits
from inventory.errors import Findings
from inventory.publish.grids.maps import _mesh_cells
from inventory.spatial.model_files import model_grid

WRF, ICON, SCRIP = "wrf-geo_em_d01_polarstereo.nc", "icon-grid-8-cells.nc", "scrip-outCSne8.nc"
BOXES = {
    "across 180": shapely.box(160, -30, 205, 15),
    "north pole": shapely.box(-180, 65, 180, 90),
    "south pole": shapely.box(-70, -90, 150, -72),
    "across 0": shapely.box(-25, 20, 30, 65),
}


def real(name):
    return shared(f"third-party/formats/{name}")


def globe(pole_lon=33, pole_lat=52):
    to_degrees = partial(unrotated, pole_lon=pole_lon, pole_lat=pole_lat)
    return curvilinear(np.arange(-180, 181, 30), np.arange(-90, 91, 20), to_degrees)


def patch():
    return curvilinear([9, 11, 13], [39, 41, 43], lambda x, y: (x, y))


def scrip(model, **more):
    lon, lat, x, y = (np.radians(own.values) for own in model.values())
    names = {
        "center_lon": lon.ravel(),
        "center_lat": lat.ravel(),
        "corner_lon": x.reshape(-1, 4),
        "corner_lat": y.reshape(-1, 4),
    }
    return xr.Dataset(
        {
            f"grid_{name}": (("grid_size", "grid_corners")[: own.ndim], own, {"units": "radians"})
            for name, own in names.items()
        }
        | {"grid_dims": ("grid_rank", list(lon.shape[::-1]))}
        | more
    )


@pytest.mark.parametrize("box", BOXES.values(), ids=BOXES)
@pytest.mark.parametrize("pole", [(33, 52), (0, 40), (0, 90)], ids=["pole within a cell", "on a side", "at a corner"])
def test_shares_match_points_counted_on_the_sphere(work, pole, box):
    tonnes, _ = on_model(run(work, {"A": box}), globe(*pole))
    assert tonnes.shape == (9, 12) and tonnes.sum() == pytest.approx(200, rel=1e-6)
    np.testing.assert_allclose(tonnes.ravel() / 200, sampled("g.nc", box), atol=4e-4)


def test_a_side_is_a_great_circle_to_within_metres(work):
    # Between (0, 40) and (40, 40) it reaches atan(tan 40 / cos 20).
    top = np.degrees(np.arctan(np.tan(np.radians(40)) / np.cos(np.radians(20))))
    shapes = {"A": shapely.box(19.999, top - 0.001, 20.001, top + 0.003)}
    tonnes, _ = on_model(run(work, shapes), curvilinear([0, 40], [20, 40, 60], lambda x, y: (x, y)))
    assert tonnes.ravel() == pytest.approx([50, 150], abs=1)


def test_areas_are_true_and_an_area_proxy_is_even(work):
    on_model(run(work, {"A": shapely.box(-180, -90, 180, 90)}), globe().isel(n=slice(None, None, -1)))
    grid, sphere = xr.load_dataset("g.nc"), pyproj.Geod(a=RADIUS, b=RADIUS)
    corners = (grid[name].values.reshape(-1, 4) for name in ("lon_bnds", "lat_bnds"))
    areas = [sphere.polygon_area_perimeter(*cell)[0] for cell in zip(*corners, strict=True)]
    np.testing.assert_allclose(grid["cell_area"].values.ravel(), areas, rtol=1e-9)
    np.testing.assert_allclose(grid["waste_deposited"], 200 / (365 * 86.4 * 4 * np.pi * RADIUS**2), rtol=5e-6)


@pytest.mark.parametrize("name", ["across 180", "north pole"])
def test_a_raster(work, name):
    random = np.random.default_rng(1)
    values = (random.integers(1, 9, (18, 36)) * (random.random((18, 36)) < 0.6)).astype("float32")
    with rasterio.open(
        "p.tif", "w", "GTiff", 36, 18, 1, 4326, rasterio.Affine(10, 0, 0, 0, -10, 90), "float32"
    ) as file:
        file.write(values, 1)
    tonnes, _ = on_model(run(work, {"A": BOXES[name]}), globe(), proxy="p.tif")
    expected = sampled(
        "g.nc", BOXES[name], lambda x, y: values[((90 - y) // 10).astype(int), (x % 360 // 10).astype(int)]
    )
    np.testing.assert_allclose(tonnes.ravel() / 200, expected, atol=1e-3)
    assert tonnes.sum() == pytest.approx(200, rel=1e-6)


def test_sites(work):
    random = np.random.default_rng(2)
    lon, lat = (
        np.append(random.uniform(-180, 180, 60), [180, -180, 7]),
        np.append(random.uniform(-90, 90, 60), [3, 9, 89.99]),
    )
    work.write("s.csv", table("lon,lat,weight", zip(lon, lat, weights := np.arange(1, 64), strict=True)))
    tonnes, _ = on_model(run(work, {"A": shapely.box(-180, -90, 180, 90)}), globe(), proxy="s.csv")
    np.testing.assert_allclose(tonnes.ravel(), 200 * weights @ holds("g.nc", lon, lat) / weights.sum(), rtol=1e-6)


def test_the_urban_proxy_agrees_with_cdo(work):
    results = run(work, {"A": shapely.box(0, 44, 12, 54)})
    model = curvilinear(np.arange(-14, 0), np.arange(-8, 7), partial(unrotated, pole_lon=-162, pole_lat=39.25))
    tonnes, _ = on_model(results, model, proxy="urban")
    inventory.grid(results, "fine.nc", resolution=0.05, years=(2001, 2001), variables=["waste_deposited"])
    with pytest.MonkeyPatch.context() as environment:
        environment.setenv("CDO_REMAP_NORM", "destarea")
        cdo("remapcon,g.nc", "fine.nc", "theirs.nc")
    theirs = xr.load_dataset("theirs.nc")["waste_deposited"].fillna(0).values[0]
    np.testing.assert_allclose(tonnes, theirs * xr.load_dataset("g.nc")["cell_area"] * 365 * 86.4, atol=2e-3)


def test_the_real_grids(work):
    results = work.compute(f'{IPCC}regions = "world"\n{DEPOSITS}', deposits=deposits(["GRL", "ISL"]))
    for name, shape in ((WRF, (199, 199)), (ICON, (8,)), (SCRIP, (384,))):
        tonnes, written = on_model(results, real(name), name)
        assert tonnes.shape == shape and not written.warnings
        assert [tonnes.sum(), cdo_tonnes(name)] == pytest.approx([200, 200], rel=1e-6)
    # The checker wants a centre between the latitudes of its corners, which is not so in the cell that holds the pole.
    (remark,) = cf_remarks(WRF, ICON, SCRIP)
    assert remark.startswith("* 1 point(s) specified by the coordinate variable 'lat' lie outside the bounding box")
    areas = {name: xr.load_dataset(name)["cell_area"] for name in (WRF, ICON, SCRIP)}
    np.testing.assert_allclose(areas[ICON], np.pi / 2 * RADIUS**2, rtol=1e-6)
    np.testing.assert_allclose(areas[SCRIP], xr.load_dataset(real(SCRIP))["grid_area"] * RADIUS**2, rtol=1e-6)
    # The scale of a polar stereographic map.
    lat = xr.load_dataset(real(WRF))["XLAT_M"][0].astype(float)
    scale = (1 + np.sin(np.radians(76))) / (1 + np.sin(np.radians(lat)))
    np.testing.assert_allclose(areas[WRF], (30_000 / scale * 6371 / 6370) ** 2, rtol=1e-4)
    assert areas[WRF].dims == lat.dims and (areas[WRF]["lat"].values == lat.values).all()


@pytest.mark.parametrize("name", [ICON, SCRIP])
def test_real_grids_across_180_degrees_and_at_the_poles(work, name):
    boxes = list(BOXES.values())[:3]
    tonnes, _ = on_model(run(work, dict(zip("ABC", boxes, strict=True))), real(name))
    np.testing.assert_allclose(tonnes / 200, sum(sampled("g.nc", box) for box in boxes), atol=4e-4)


def test_wrf_over_the_pole(work):
    tonnes, _ = on_model(run(work, {"A": shapely.box(-180, 88, 180, 90)}), real(WRF))
    grid = xr.load_dataset("g.nc")
    even = 200 * grid["cell_area"].values / (2 * np.pi * RADIUS**2 * (1 - np.sin(np.radians(88))))
    np.testing.assert_allclose(tonnes[grid["lat"] > 88.2], even[grid["lat"] > 88.2], rtol=2e-5)
    assert not tonnes[grid["lat"] < 87.8].any() and tonnes.sum() == pytest.approx(200, rel=1e-6)


def on_map(x, y, **projection):
    return partial(pyproj.Proj(R=6_370_000, **projection), inverse=True), x + 5e4 * np.arange(7), y + 5e4 * np.arange(6)


@pytest.mark.parametrize(
    ("attributes", "domain"),
    [
        (
            {"MAP_PROJ": 1, "TRUELAT1": -30, "TRUELAT2": -60},
            on_map(3e5, 0, proj="lcc", lat_1=-30, lat_2=-60, lat_0=-40, lon_0=175),
        ),
        ({"MAP_PROJ": 2, "TRUELAT1": -71}, on_map(-1.2e5, -1e5, proj="stere", lat_0=-90, lat_ts=-71, lon_0=175)),
        ({"MAP_PROJ": 3, "TRUELAT1": 20}, on_map(-1e5, 2e6, proj="merc", lat_ts=20, lon_0=180)),
        (
            {"MAP_PROJ": 6, "POLE_LAT": 40},
            (partial(unrotated, pole_lon=5, pole_lat=40), np.arange(-3, 4), np.arange(6)),
        ),
    ],
    ids=["lambert", "polar", "mercator", "rotated"],
)
def test_wrf_corners_are_read_or_rebuilt(work, attributes, domain):
    to_degrees, x, y = domain
    model, nodes = curvilinear(x, y, to_degrees), to_degrees(*np.meshgrid(x, y))
    whole = xr.Dataset(attrs=attributes | {"STAND_LON": 175, "DX": 5e4, "DY": 5e4})
    for name, centres, own in zip(("XLONG", "XLAT"), (model["nav_lon"], model["nav_lat"]), nodes, strict=True):
        whole[f"{name}_M"] = ("Time", "south_north", "west_east"), np.float32([centres])
        whole[f"{name}_C"] = ("Time", "south_north_stag", "west_east_stag"), np.float32([own])
    results = run(work, {"A": shapely.Point(model["nav_lon"][1, 4], model["nav_lat"][1, 4]).buffer(0.01)})
    output = whole[["XLONG_M", "XLAT_M"]].rename(XLONG_M="XLONG", XLAT_M="XLAT")
    areas = []
    for file in (whole, output):
        assert on_model(results, file)[0][1, 4] == pytest.approx(200)
        areas.append(xr.load_dataset("g.nc")["cell_area"].values)
    np.testing.assert_allclose(*areas, rtol=1e-4)
    output.attrs |= {"DX": 4e4, "STAND_LON": 100}
    assert "km from its own" in refusal(results, output, out="h.nc")
    del output.attrs["MAP_PROJ"]
    assert "lacks MAP_PROJ" in refusal(results, output, out="h.nc")


def test_scrip_keeps_its_shape_and_its_mask(work):
    results, model = run(work, {"A": BOXES["across 0"]}), globe()
    expected, _ = on_model(results, model, "plain.nc")
    mask = expected < expected.max()
    masked = scrip(model, grid_imask=("grid_size", mask.ravel().astype("i4")))
    assert "in masked cells" in refusal(results, masked)
    np.testing.assert_allclose(on_model(results, masked, allow_unplaced=True)[0], expected * mask, rtol=1e-6)
    assert pd.read_csv("g_totals.csv").loc[0, "unplaced"] == pytest.approx(expected.max(), rel=1e-6)


def test_cells_with_fewer_corners_and_a_notch(work):
    nan = np.nan
    lon, lat = [[9, 15, 15, 12, 9], [9, 12, 15, nan, nan]], [[35, 35, 45, 36, 45], [45, 36, 45, nan, nan]]
    model = with_corners(("cell",), ([12, 12], [35.5, 42]), (lon, lat))
    shapes = {
        "A": shapely.box(11.5, 41, 12.5, 42),
        "B": shapely.box(9.2, 36, 10, 37),
        "C": shapely.box(14, 36, 14.5, 37),
    }
    assert on_model(run(work, shapes), model)[0] == pytest.approx([400, 200])


def test_cracks_between_rows_are_not_outside_but_a_rim_is(work):
    rows = [curvilinear(np.linspace(8, 14, n), lat, lambda x, y: (x, y)) for n, lat in ((7, [39, 41]), (4, [41, 43]))]
    model, results = xr.concat(rows, "i").isel(j=0), run(work)
    assert on_model(results, model)[0].sum() == pytest.approx(200, rel=1e-6)
    short = curvilinear([9, 11.984], [39, 43], lambda x, y: (x, y))
    assert "0.8% is outside the grid" in refusal(results, short, out="h.nc")


@pytest.mark.parametrize(("lon", "lat"), [(0.9, 45.007), (0.9, -45.007)], ids=["overlap", "crack"])
def test_a_speck_between_the_rows_of_a_reduced_grid(work, lon, lat):
    # At 45 degrees, sides of 2 and of 3 degrees bulge towards the pole by 0.0044 and 0.0098 degrees.
    bands = ((180, [-90, -47]), (120, [-47, -45]), (180, [-45, -43]), (120, [-43, 0, 43, 45]), (180, [45, 47, 90]))
    rows = [
        curvilinear(np.linspace(0, 360, count + 1), pair, lambda x, y: (x, y))
        for count, edges in bands
        for pair in pairwise(edges)
    ]
    results = run(work, {"A": shapely.Point(lon, lat).buffer(0.0005)})
    tonnes, _ = on_model(results, xr.concat(rows, "i").isel(j=0))
    grid = xr.load_dataset("g.nc")
    beside = (grid["lon"] < 2) & (abs(grid["lat"] - lat) < 1.1)
    assert tonnes[beside].sum() == pytest.approx(200, rel=1e-6)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (globe().drop_vars("y_corners"), "lacks their bounds, y_corners"),
        (patch().isel(n=[0, 1, 3, 2]), "sides that cross"),
        (patch().isel(n=[0, 0, 0, 0]), "no area"),
        (patch().isel(i=[0, 1, 0]), "repeat another cell"),
        (patch().where(lambda own: own["nav_lon"] < 11), "(the first at j 0, i 1, from 0) lack a centre"),
        (patch().assign(x_corners=lambda own: np.radians(own["x_corners"])), "far from their corners"),
        (
            curvilinear([9, 11, 13], [0, 2], lambda x, y: (x, y)).assign(x_corners=lambda own: own["x_corners"] + 2),
            "far from their corners",
        ),
        (xr.concat([patch(), curvilinear([10, 12], [39, 41, 43], lambda x, y: (x, y))], "i"), "count twice"),
        (xr.Dataset({"lon": ("cell", [10, 11, 12]), "lat": ("cell", [40, 41, 42])}), "no `bounds` attribute"),
        (scrip(patch()).drop_vars("grid_corner_lat"), "without grid_corner_lat"),
        (scrip(patch(), grid_dims=("grid_rank", [3, 2])), "grid_dims is 3, 2"),
        (scrip(patch()).drop_attrs(), "have no units"),
    ],
)
def test_cells_that_cannot_be_known(work, model, words):
    assert words in refusal(run(work), model)


def test_the_limit(work, monkeypatch):
    monkeypatch.setattr(limits, "MESH_CORNERS", 15)
    assert "16 corners, and the limit is 15" in refusal(run(work), patch())


def test_a_map_of_a_mesh(work):

    _, written = on_model(
        run(work, {"A": shapely.box(179, 0, 181, 1)}), curvilinear([178, 182], [-1, 2], lambda x, y: (x, y)), maps=True
    )
    assert "g_waste_deposited.png" in [file.name for file in written.files]
    mesh, same = model_grid(work.path / "model.nc", Findings()), pyproj.Transformer.from_crs(4326, 4326, always_xy=True)
    outlines, density, _ = _mesh_cells(mesh, np.zeros(1, int), np.ones(1), same)
    assert sorted(own[:, 0].min() for own in outlines) == pytest.approx([-180, 178])
    assert density == pytest.approx([1 / (4 * 3 * 111.19**2)] * 2, rel=1e-3)


def test_a_map_does_not_call_unplaced_mass_zero(work, monkeypatch):
    legends = []
    monkeypatch.setattr("inventory.publish.grids.maps.add_legend", lambda *own: legends.append(list(own[-1])))
    for east in (13, 11):
        on_model(run(work), curvilinear([9, east], [39, 43], lambda x, y: (x, y)), maps=True, allow_unplaced=True)
    assert legends == [["zero"], ["zero, or off the grid"]]
