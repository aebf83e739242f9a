"""Written grids, read back with other programs."""

import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr
from gridding import SQUARE, assert_cf, run, tonnes
from support import DEPOSITS, IPCC, deposits, program, shared

import inventory


def waste(results, **options):
    options = {"resolution": None if "like" in options else 1, "years": (2000, 2000)} | options
    written = inventory.grid(results, "g.nc", variables=["waste_deposited"], **options)
    cells = tonnes("g.nc", "waste_deposited")[0].to_series()
    return cells[cells > 1e-6].to_dict(), written.warnings


@pytest.mark.parametrize("resolution", [0.1, 0.5, 2])
@pytest.mark.parametrize("name", ["china", "world"])
def test_every_year_keeps_its_total(work, request, name, resolution):
    results = request.getfixturevalue(name)
    first = 2019 if (name, resolution) == ("world", 0.1) else results.years[0]
    variables = ["carbon_stock", "sequestration_rate"]
    inventory.grid(results, "g.nc", resolution=resolution, years=(first, results.years[-1]), variables=variables)
    checks = pd.read_csv("g_totals.csv", index_col="field")
    for variable in variables:
        expected = results.series(variable).loc[first:, "value"]
        np.testing.assert_allclose(tonnes("g.nc", variable).sum(["lat", "lon"]), expected, rtol=1e-6)
        np.testing.assert_allclose(checks.loc[variable, "gridded"], expected, rtol=1e-6)


def test_the_area_proxy_is_uniform(work):
    inventory.grid(run(work, {"A": shapely.box(0, 10, 4, 70)}), "g.nc", resolution=2, proxy="area")
    density = xr.load_dataset("g.nc")["carbon_stock"][0].values
    assert density.shape == (30, 2) and np.ptp(density) < 1e-6 * density.max()


def test_other_programs_read_the_files(work, china):
    inventory.save(china, "out", skip="maps,report")
    inventory.grid(run(work), "gas.nc", streams=True)
    files = ["out/grids/grid.nc", "gas.nc", "out/results.nc", "out/inflows.nc", "out/parameters.nc"]
    assert_cf(*files)
    assert xr.load_dataset(files[0])["time"].dt.year.values.tolist() == china.years
    streams = sum(tonnes("gas.nc", f"ch4_emitted_{name}") for name in ("food", "paper"))
    np.testing.assert_allclose(streams, tonnes("gas.nc", "ch4_emitted"), rtol=1e-6)


def test_cdo_agrees(work, china):
    command = [program("cdo"), "-s", "outputf,%.10g", "-fldint", "-selname,carbon_stock", "g.nc"]
    inventory.grid(china, "g.nc", resolution=0.5)
    kilograms = np.array(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split(), float)
    np.testing.assert_allclose(kilograms / 1000, china.series("carbon_stock")["value"], rtol=1e-6)


def test_geotiff(work):
    results = run(work, {"A": shapely.box(10, 40, 11, 40.5), "B": shapely.box(11.5, 41.5, 12, 42)})
    inventory.grid(results, "g.tif", resolution=0.5, format="geotiff", proxy="area")
    with rasterio.open("g.tif") as file:
        assert (file.crs.to_epsg(), tuple(file.bounds), file.descriptions[-1]) == (
            4326,
            (10, 40, 12, 42),
            "carbon_stock 2004",
        )
        (at_b,), (between,) = file.sample([(11.7, 41.7), (10.2, 41.7)], 5)
    area = 6_371_000**2 * np.radians(0.5) * (np.sin(np.radians(42)) - np.sin(np.radians(41.5)))
    assert (at_b * area / 1000, between) == pytest.approx(
        (results.series("carbon_stock", "B").loc[2004, "value"], 0), rel=1e-6
    )


def test_hemco(work):
    inventory.save(run(work), "out", skip="maps,grids,report")
    work.succeeds(
        "grid", "out", "--resolution", "2", "--global", "--format", "hemco", "--years", "2001-2004", "--out", "h.nc"
    )
    grid = xr.load_dataset("h.nc", decode_times=False)
    assert set(grid.dims) == {"time", "lat", "lon"} and "cell_area" not in grid and grid["lat"].dtype == np.float32
    assert grid["time"].values.tolist() == [0, 365, 730, 1095] and grid["time"].units.startswith(
        "days since 2001-01-01"
    )
    assert grid["ch4_emitted"].shape == (4, 90, 180) and np.count_nonzero(grid["ch4_emitted"]) == 4
    assert (
        f"h.nc ch4_emitted 2001-2004/1/1/0 C xy {grid['ch4_emitted'].units} CH4"
        in (work.path / "h_HEMCO_Config.rc").read_text()
    )


def test_a_models_grid_keeps_its_order_and_convention(work):
    lon, lat = np.arange(0, 360, 2.5), np.arange(90, -91, -2.0)
    xr.Dataset(coords={"longitude": lon, "latitude": lat}).to_netcdf("model.nc")
    cells, _ = waste(run(work, {"A": shapely.box(-2.25, 49.5, 0.75, 50.5)}), like="model.nc", proxy="area")
    assert cells == pytest.approx({(50, 0): 400 / 3, (50, 357.5): 200 / 3})
    grid = xr.load_dataset("g.nc")
    assert (grid["lat"].values == lat).all() and grid["cell_area"].sum() == pytest.approx(4 * np.pi * 6_371_000**2)


def test_mass_without_a_cell_is_refused_or_listed(work):
    xr.Dataset(coords={"lon": [9.5, 10.5], "lat": [40.5, 41.5]}).to_netcdf("model.nc")
    results = run(work)
    with pytest.raises(inventory.InputError, match=r"A \(50% is outside"):
        waste(results, like="model.nc", proxy="area")
    waste(results, like="model.nc", proxy="area", allow_unplaced=True)
    assert pd.read_csv("g_totals.csv").loc[0, ["gridded", "unplaced"]].tolist() == pytest.approx([100, 100])
    results.shapes.index = ["other"]
    with pytest.raises(inventory.InputError, match=r"A \(no shape"):
        waste(results)


def test_the_antimeridian(work):
    cells, _ = waste(
        run(work, {"A": shapely.Polygon([(179, -18), (-179, -18), (-179, -17), (179, -17)])}), proxy="area"
    )
    assert cells == pytest.approx({(-17.5, 179.5): 100, (-17.5, 180.5): 100})


@pytest.mark.parametrize(
    ("shape", "crs", "span"),
    [
        (shapely.box(-20, 30, 170, 60), 4326, (-15, 165, 35, 55)),
        (shapely.box(0, 30, 360, 60), 4326, (-175, 175, 35, 55)),
        (shapely.box(-20037508.34, 0, 20037508.34, 1e6), 3857, (-175, 175, 5, 5)),
        (shapely.box(-1e6, -1e6, 1e6, 1e6), 3413, (-175, 175, 75, 85)),
        (shapely.Point(0, 0).buffer(1e6), 3031, (-175, 175, -85, -85)),
    ],
)
def test_wide_and_polar_shapes_stay_where_they_are(work, shape, crs, span):
    gpd.GeoDataFrame({"region": ["A"]}, geometry=[shape], crs=crs).to_file("b.gpkg")
    results = work.compute(f'{IPCC}regions = "b.gpkg"\n{DEPOSITS}')
    cells, _ = waste(results, resolution=5, proxy="area")
    lat, lon = np.array(list(cells)).T // 10 * 10 + 5
    assert (lon.min(), lon.max(), lat.min(), lat.max()) == span and sum(cells.values()) == pytest.approx(100)
    assert inventory.draw_map(results, out="m.png")[0].exists()


def raster(values, transform, crs="EPSG:4326"):
    values = np.array(values, "float32")
    with rasterio.open("p.tif", "w", "GTiff", *values.shape[::-1], 1, crs, transform, "float32", -9) as file:
        file.write(values, 1)
    return "p.tif"


def test_a_south_up_raster_with_nodata(work):
    proxy = raster([[1, 3], [-9, 4]], rasterio.Affine(1, 0, 10, 0, 1, 40))
    assert waste(run(work), proxy=proxy, counts=True)[0] == pytest.approx(
        {(40.5, 10.5): 25, (40.5, 11.5): 75, (41.5, 11.5): 100}
    )


def test_a_projected_raster_and_the_fallback_to_area(work):
    x, y = (own[0] for own in rasterio.warp.transform(4326, 32632, [11.5], [40.5]))
    proxy = raster(
        np.pad(np.ones((10, 10)), 20), rasterio.Affine(2000, 0, x - 50_000, 0, -2000, y + 50_000), "EPSG:32632"
    )
    cells, warnings = waste(run(work, SQUARE | {"B": shapely.box(20, 40, 21, 41)}), proxy=proxy)
    assert cells == pytest.approx({(40.5, 11.5): 200, (40.5, 20.5): 200})
    assert "zero throughout B" in warnings[0]


def test_counts_on_a_map_that_stretches_with_latitude(work):
    # Mercator pixels of equal counts crowd towards the pole: a cell holds as many as its height on that map.
    proxy = raster(np.ones((600, 60)), rasterio.Affine(1e4, 0, 1e6, 0, -1e4, 1e7), "EPSG:3857")
    cells, _ = waste(run(work, {"A": shapely.box(10, 40, 11, 60)}), proxy=proxy, counts=True)
    heights = np.diff(np.arctanh(np.sin(np.radians(np.arange(40, 61)))))
    assert list(cells.values()) == pytest.approx(200 * heights / heights.sum(), rel=0.005)


def test_a_site_off_the_coast_widens_the_grid_and_its_table_is_safe(work):
    work.write("g_totals.csv", "Longitude (deg),Latitude (deg)\n9.9,40.5\n")
    with pytest.raises(inventory.InputError, match="would be overwritten"):
        waste(run(work), proxy="g_totals.csv")
    assert waste(run(work), proxy=(work.path / "g_totals.csv").rename("s.csv"))[0] == pytest.approx({(40.5, 9.5): 200})


def test_sites(work):
    work.write("sites.csv", "name,lat,lon,weight\na,40.2,10.2,1\nb,41.9,11.9,3\nc,,,5\nd,0,0,1\n")
    cells, warnings = waste(run(work), proxy="sites.csv")
    assert cells == pytest.approx({(40.5, 10.5): 50, (41.5, 11.5): 150})
    assert "no coordinates, and are left out (row 4)" in warnings[0] and "row 5" in warnings[1]
    inventory.save(run(work, more='[grid]\nproxy = "sites.csv"\nresolution = 1'), "out", skip="maps,report")
    assert tonnes("out/grids/grid.nc", "carbon_stock").count() == 20


def test_the_us_sites(work):
    sites = shared("third-party/world/us-landfill-sites.xlsx")
    results = work.compute(f'{IPCC}regions = "world"\n{DEPOSITS}', deposits=deposits(["USA"]))
    cells, warnings = waste(results, proxy=sites)
    assert sum(cells.values()) == pytest.approx(100) and (61.5, 210.5) in cells  # Anchorage
    assert any(f"{2641 - 2323} sites have no coordinates" in warning for warning in warnings), warnings


def test_a_grid_past_the_limit_is_refused_with_its_size(work, world):
    for resolution, size in ((0.05, "7,200 x 3,600 cells x 72 years"), (0.001, "360,000 x 180,000 cells")):
        with pytest.raises(inventory.InputError, match=size):
            inventory.grid(world, "g.nc", resolution=resolution)
    assert not list(work.path.iterdir())
