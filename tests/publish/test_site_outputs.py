"""The grids, maps and features of a run with [sites]."""

import geopandas
import gridding
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from gridding import axes, curvilinear, holds, on_model, tonnes
from matplotlib.colors import to_hex
from site_runs import SITES, STATES, run

import inventory
from inventory.errors import Findings
from inventory.publish.map_values import mapped_values
from inventory.publish.maps import map_of
from inventory.publish.narrowing import narrowed
from inventory.publish.quantity import Quantity, Run
from inventory.publish.site_maps import FALL, RISE
from inventory.publish.site_sheet import sheet_for


def at(*places):
    return [(f"s{n}", f"Site {n}", "", lon, lat, 2000, "", n) for n, (lon, lat) in enumerate(places, 1)]


def cells(results, **options):
    inventory.grid(results, "g.nc", years=(2001, 2001), variables=["waste_deposited"], **options)
    found = tonnes("g.nc", "waste_deposited")[0].to_series()
    return {(round(lon, 3), round(lat, 3)): value for (lat, lon), value in found[found > 0].items()}


@pytest.mark.parametrize("shapes", [STATES, None])
def test_each_site_is_in_its_own_cell_in_every_format(work, shapes):
    results = run(work, shapes=shapes)
    assert cells(results, resolution=1) == pytest.approx({(10.5, 40.5): 400, (11.5, 41.5): 100})
    for format, name in (("geotiff", "g.tif"), ("hemco", "h.nc")):
        inventory.grid(results, name, format=format, resolution=1, years=(2010, 2010), variables=["carbon_deposited"])
        assert pd.read_csv(f"{name[0]}_totals.csv")["gridded"].tolist() == pytest.approx([0.2 * 1000])
    with rasterio.open("g.tif") as file:
        old, small, large = (own[0] for own in file.sample([site[3:5] for site in SITES]))
    assert (old, large / small) == pytest.approx((0, 9))
    assert "the proxy is not used" in inventory.grid(results, "g.nc", proxy="area", years=(2001, 2001)).warnings[0]


def test_sites_on_edges_and_at_180_degrees(work):
    results = run(work, at((180, -16.7), (-179.9, -16.3), (179.3, -16.1)), None)
    expected = {(180.05, -16.65): 100, (180.15, -16.25): 200, (179.35, -16.05): 300}
    assert cells(results, resolution=0.1) == pytest.approx(expected)
    whole = cells(results, resolution=0.1, whole_globe=True)
    assert {(round(lon % 360, 3), lat): value for (lon, lat), value in whole.items()} == pytest.approx(expected)


def test_a_models_cells_and_sites_outside_them(work):
    results = run(work)
    mesh = curvilinear(np.arange(8, 17), np.arange(38, 45), lambda x, y: (x + 0.3 * (y - 40), y))
    found, _ = on_model(results, mesh, proxy="urban")
    np.testing.assert_allclose(found.ravel(), [400, 100] @ holds("g.nc", [10.5, 11.5], [40.5, 41.5]), rtol=1e-6)
    small = axes([9.5, 10.5], [39.5, 40.5])
    with pytest.raises(inventory.InputError, match=r"Quarry \(s2, outside the grid\)"):
        on_model(results, small, proxy="urban")
    found, _ = on_model(results, small, proxy="urban", allow_unplaced=True)
    assert (found[1, 1], pd.read_csv("g_totals.csv")["unplaced"][0]) == pytest.approx((400, 100))


def drawn(results, variable, year, **quantity):
    figure = map_of(results, mapped_values(Run(results), Quantity(variable, **quantity), [year], Findings()))
    circles = next(own for own in figure.axes[0].collections if own.get_zorder() == 2)
    return figure, circles.get_sizes(), [to_hex(colour).upper() for colour in circles.get_facecolors()]


def test_areas_are_the_values_on_the_scale_of_the_legend(work):
    results = run(work)
    figure, areas, _ = drawn(results, "waste_deposited", 2003)
    key = figure.axes[-1]
    assert [text.get_text() for text in key.texts[:2]] == ["Circle area: t waste per year", "200"]
    # The third site has not opened, and the smaller circle is drawn last.
    assert 200 * areas / key.collections[0].get_sizes() == pytest.approx([400, 100])
    assert not any(len(own.get_offsets()) == 1 and own.get_zorder() == 2 for own in figure.axes[0].collections)
    assert "Mühle, W" in [text.get_text() for text in key.texts]
    _, areas, colours = drawn(results, "waste_deposited", 2010, since=2003)
    assert (areas[0] / areas[1], colours) == (pytest.approx(9 / 4), [RISE, FALL])
    assert sorted(drawn(results, "sequestration_rate", 2010)[2]) == sorted([RISE, RISE, FALL])


def test_far_sites_get_insets(work):
    near = [(lon, lat) for lon in range(-120, -75, 4) for lat in (35, 38, 41)]
    far = [(144.8, 13.4), (-157.9, 21.4), (-149.6, 61.3), (-66.1, 18.4)]
    sheet = sheet_for(run(work, at(*near, *far), None))
    assert [frame.title for frame in sheet.frames] == ["", "Guam", "Near 21°N 158°W", "Near 61°N 150°W", "Puerto Rico"]
    assert np.ptp(sheet.points[: len(near), 0]) > 0.7
    for frame in sheet.frames:
        assert shapely.contains_xy(shapely.box(*frame.view.bounds), *sheet.points[frame.members].T).all()


@pytest.mark.parametrize(
    "places", [[(10, 50)], [(179.9, -16.5), (-179.9, -16.6)], [(-100, 40), (20, -30), (140, 36), (166, -77)]]
)
def test_any_sites_lie_on_their_map(work, places):
    sheet = sheet_for(run(work, at(*places), None))
    assert shapely.contains_xy(shapely.box(0, 0, 1, sheet.height), *sheet.points.T).all()


def test_one_site_gets_its_figures_grid_and_report(work):
    out = inventory.save(run(work, SITES[:1], None, draws=20), "out")
    names = {path.name for path in out.rglob("*")}
    assert names >= {"map_ch4_emitted.png", "map_uncertainty.pdf", "grid.nc", "grid_carbon_stock.png", "report.html"}
    assert "map_carbon_stock_per_km2.png" not in names
    assert "A site has no area" in work.refuses("map", out, "--per", "km2")


def test_a_map_of_one_region(work, china):
    results = run(work)
    assert drawn(narrowed(results, "E"), "waste_deposited", 2010)[1].size == 1
    assert inventory.draw_map(results, region="w", against=results, out="m")[0].name.endswith("_W_2010.png")
    assert inventory.draw_map(china, region="Sichuan", out="m")[0].name.startswith("carbon_stock_CN-SC")
    with pytest.raises(inventory.InputError, match="no region 'Nowhere'"):
        inventory.draw_map(results, region="Nowhere")


@pytest.mark.parametrize("name", ["sites.gpkg", "sites.geojson"])
def test_sites_are_exported_as_points(work, name):
    results = run(work, draws=50)
    inventory.save(results, "out", skip="maps,grids,report")
    work.succeeds("export", "out", "--out", name)
    found = geopandas.read_file(name).set_index("site")
    assert found.crs.to_epsg() == 4326 and found.geometry["s3"] == shapely.Point(13.5, 41.5)
    assert found.loc["s1", ["name", "region", "opened", "closed", "year"]].tolist() == ["Mühle", "W", 2000, 2004, 2010]
    site = found.loc["s2"]
    # Ten years of 100 t, of which a tenth is decomposable carbon, and half of that becomes methane.
    assert site["ch4_emitted"] == pytest.approx(10 * (1 - np.exp(-1)) * 0.5 * 16 / 12)
    assert site["ch4_emitted_low"] < site["ch4_emitted"] < site["ch4_emitted_high"]
    assert (site["ch4_emitted_unit"], site["carbon_stock_unit"], pd.isna(site["closed"])) == ("t year-1", "t", True)
    work.succeeds("export", "out", "--out", name, "--years", "2004-2005", "--region", "W")
    found = geopandas.read_file(name).set_index(["site", "year"])["waste_deposited"]
    assert found.to_dict() == pytest.approx({("s1", 2004): 400, ("s1", 2005): 0, ("s2", 2004): 100, ("s2", 2005): 100})


def test_regions_are_exported_as_polygons(work):
    found = geopandas.read_file(inventory.export(gridding.run(work), "regions", format="geopackage")[0])
    assert found[["region", "waste_deposited"]].values.tolist() == [["A", 200]]
    assert found.geometry[0].equals(gridding.SQUARE["A"])
    with pytest.raises(inventory.InputError, match="neither sites nor boundaries"):
        inventory.export(work.compute(), "none.geojson")
    with pytest.raises(inventory.InputError, match="Give --format"):
        inventory.export(work.compute(), "which.xlsx")


def test_a_grid_map_before_any_methane(work):
    results = run(work, shapes=None)
    written = inventory.grid(results, "g.nc", resolution=1, years=(2000, 2000), variables=["ch4_emitted"], maps=True)
    assert results.series("ch4_emitted").loc[2000, "value"] == 0
    assert any(file.suffix == ".png" for file in written.files)


def test_a_map_before_any_site_opened(work):
    results = narrowed(run(work, shapes=None), "E")
    figure = map_of(results, mapped_values(Run(results), Quantity("ch4_emitted"), [2003], Findings()))
    assert "0 of 1 sites had opened by 2003" in " ".join(text.get_text() for text in figure.texts).replace("\n", " ")
