"""A table of sites with years, as the proxy of regional totals. Expected shares come from closed forms."""

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from gridding import SQUARE, axes, tonnes
from support import DEPOSITS, boundaries, deposits, shared, table

import inventory

YEARS = range(2000, 2011)
HEADER = "site,longitude,latitude,opened,closed,waste_in_place,waste_in_place_year\n"
# 100 t a year from 1996 to 2003, and 300 t a year from 2003 on.
TWO = HEADER + "old,10.5,40.5,1996,2003,800,2008\nnew,11.5,41.5,2003,,900,2005\n"
OLD, NEW = {"lon": 10.5, "lat": 40.5}, {"lon": 11.5, "lat": 41.5}
PARAMETERS = "parameter,component,value\nk,food,0.2\nk,paper,0.05\nmcf,,0.8\noxidation,,0.1\nrecovered_fraction,,0.3\n"


def run(work, more="", shapes=SQUARE, years=YEARS, **tables):
    work.write("shapes.geojson", boundaries(shapes))
    head = f'format = 1\nyears = [{years[0]}, {years[-1]}]\nmethod = "ipcc-2006"\nparameters = "parameters.csv"\n'
    usual = {"deposits": deposits(shapes, ["food", "paper"], years, lambda year: year - 1990), "parameters": PARAMETERS}
    return work.compute(f'{head}regions = "shapes.geojson"\nadd_fossil = true\n{DEPOSITS}{more}', **usual | tables)


def gridded(work, results, sites=TWO, **options):
    work.write("sites.csv", sites)
    written = inventory.grid(results, "g.nc", proxy="sites.csv", **{"resolution": 1} | options)
    names = pd.read_csv("g_totals.csv")["field"].unique()
    return xr.Dataset({name: tonnes("g.nc", name) for name in names}), written.warnings


def test_gas_stock_and_deposits_follow_each_sites_own_decay(work):
    results = run(work)
    grid, warnings = gridded(work, results)
    assert warnings == []

    def left(rate, first, last, year, k):
        return sum(rate * np.exp(-k * (year - x)) for x in range(first, min(last, year) + 1))

    def share_of_old(year, k):
        return left(100, 1996, 2003, year, k) / (left(100, 1996, 2003, year, k) + left(300, 2003, 9999, year, k))

    for n, year in enumerate(YEARS):
        region, old = results.data.sel(region="A", year=year), grid.sel(OLD).isel(time=n)
        by_k = [(region.sel(component=name), k) for name, k in (("food", 0.2), ("paper", 0.05))]
        gas = sum(own["ch4_emitted"] * share_of_old(year - 1, k) for own, k in by_k)
        stock = sum(
            own["decomposable_carbon_stock"] * share_of_old(year, k)
            + own["stable_carbon_stock"] * share_of_old(year, 0)
            for own, k in by_k
        )
        assert [old["ch4_emitted"], old["carbon_stock"]] == pytest.approx([float(gas), float(stock)], rel=1e-6)
        assert old["waste_deposited"] == pytest.approx(
            2 * (year - 1990) * (1 if year < 2003 else 0.25 * (year == 2003))
        )
    assert not grid.sel(NEW).isel(time=slice(3)).to_array().any()
    assert (grid["sequestration_rate"].sel(OLD)[4:] < 0).all()


def test_each_region_keeps_its_mass_and_carbon_closes_in_every_cell(work):
    results = run(work, shapes=SQUARE | {"B": shapely.box(12, 40, 13, 42), "C": shapely.box(13, 40, 14, 42)})
    grid, warnings = gridded(work, results, TWO + "brief,12.5,40.5,2004,2006,10,\n", streams=True)
    for region, lon in (("A", [10.5, 11.5]), ("B", [12.5]), ("C", [13.5])):
        for name in set(grid) & set(results.data):
            expected = results.data[name].sel(region=region).sum("component")
            np.testing.assert_allclose(grid[name].sel(lon=lon).sum(["lat", "lon"]), expected, rtol=1e-6, err_msg=name)
    gone = 12 / 16 * grid["ch4_emitted"] + 12 / 44 * (grid["co2_emitted"] + grid["co2_from_recovery"])
    np.testing.assert_allclose(grid["sequestration_rate"] + gone, grid["carbon_deposited"], atol=1e-5)
    assert "zero throughout C" in warnings[0] and "No site is open in B (2000-2003, 2007-2010)" in warnings[1]
    # The cell of B that has no site.
    bare = grid.sel(lon=12.5, lat=41.5)
    assert (bare["waste_deposited"] > 0).values.tolist() == [not 2004 <= year <= 2006 for year in YEARS]
    assert (bare["carbon_stock"] > 0).values.tolist() == [year < 2004 for year in YEARS]


@pytest.mark.parametrize("follows", ["cohort", "calendar"])
def test_sites_that_sum_to_their_region_get_what_they_would_as_regions(work, follows):
    """Then the stock's change is the rate in every cell too. k changes by period and by site type."""
    rates = {"old": lambda year: 100 * (year <= 2003), "new": lambda year: 300 * (year >= 2003)}
    rows = "k,,,2004,0.3\nk,managed_anaerobic,2005,,0.1\nk,unmanaged_deep,2005,,0.02\ndoc,,,2002,0.1\ndoc,,2003,,0.2\n"
    shares = "share_managed_anaerobic,,,,0.5\nshare_unmanaged_deep,,,,0.5\n"
    options = {
        "more": f'[decay]\nfollows = "{follows}"\ndelay_months = 2\n',
        "parameters": f"parameter,site_type,from,to,value\n{rows}{shares}",
    }
    apart = [(name, year, "food", rate(year)) for name, rate in rates.items() for year in YEARS]
    boxes = dict.fromkeys(rates, SQUARE["A"])
    expected = run(work, shapes=boxes, deposits=table("region,year,component,value", apart), **options).data
    summed = deposits(years=YEARS, value=lambda year: rates["old"](year) + rates["new"](year))
    grid, _ = gridded(work, run(work, deposits=summed, **options), TWO.replace("1996,2003,800", "2000,2003,400"))
    for site, cell in (("old", OLD), ("new", NEW)):
        for name in grid:
            own = expected[name].sel(region=site).sum("component")
            np.testing.assert_allclose(grid[name].sel(cell), own, rtol=1e-6, atol=1e-9, err_msg=name)
    change = np.diff(grid["carbon_stock"], axis=0, prepend=0)
    np.testing.assert_allclose(change, grid["sequestration_rate"], atol=1e-4)


def test_headings_rates_and_fixed_weights(work):
    results, sites = run(work), "lon,lat,Start,Intake (t/yr)\n10.5,40.5,1990,1\n11.5,41.5,2005,3\n"

    def share_of_new(**columns):
        grid, _ = gridded(work, results, sites, weight="Intake (t/yr)", columns=columns)
        return (grid["waste_deposited"].sel(NEW) / grid["waste_deposited"].sum(["lat", "lon"])).values

    assert share_of_new(opened="Start") == pytest.approx([0] * 5 + [0.75] * 6)
    assert share_of_new() == pytest.approx([0.75] * 11)
    fixed, _ = gridded(work, results, TWO, columns={"opened": ""})
    assert fixed["waste_deposited"].sel(NEW)[0] == pytest.approx(20 * 9 / 17)

    work.write("sites.csv", sites)
    grid = '[grid]\nproxy = "sites.csv"\nresolution = 1\ncolumns = { opened = "Start" }\n'
    inventory.save(run(work, grid), "out", skip="maps,report")
    work.succeeds("grid", "out", "--proxy", "sites.csv", "--column", "opened=Start", "--resolution", 1, "--out", "c.nc")
    for path in ("out/grids/grid.nc", "c.nc"):
        assert (tonnes(path, "carbon_deposited").sel(NEW).values[4:6] > 0).tolist() == [False, True]
    assert "Did you mean 'opened'" in work.refuses("grid", "out", "--proxy=sites.csv", "--column=open=x", "--out=c.nc")


def test_untidy_years_are_reported(work):
    results = run(work)
    _, warnings = gridded(work, results, TWO + "a,10.5,41.5,,2945,300,\nb,10.5,41.5,2005,2001,500,\n")
    assert "before they open, and are left out (row 5). They hold 20.0%" in warnings[0]
    assert "no opening year, and count from the run's first (row 4). They hold 15.0%" in warnings[1]
    shut = HEADER.replace("\n", ",status\n") + "a,10.5,40.5,2000,,1,2002,Closed\nb,11.5,41.5,2000,,1,2002,Open\n"
    assert gridded(work, results, shut)[0]["waste_deposited"].sel(OLD).values[2:4] == pytest.approx([12, 0])
    with pytest.raises(inventory.InputError, match="row 2: '96' under 'opened' is no year"):
        gridded(work, results, TWO.replace("1996", "96"))


def test_a_site_outside_the_grid_counts_only_once_it_is_open(work):
    axes([9.5, 10.5], [40.5, 41.5]).to_netcdf("model.nc")
    results, options = run(work), {"like": "model.nc", "resolution": None}
    assert gridded(work, results, years=(2000, 2002), **options)[1] == []
    with pytest.raises(inventory.InputError, match=r"A \(up to 100% is outside the grid"):
        gridded(work, results, **options)
    gridded(work, results, allow_unplaced=True, **options)
    checks = pd.read_csv("g_totals.csv", index_col=["field", "year"])
    assert checks.loc[("waste_deposited", 2003), ["gridded", "unplaced"]].tolist() == pytest.approx([6.5, 19.5])


@pytest.mark.parametrize(("resolution", "most"), [(0.1, 0.5), (0.5, 0.38)])
def test_the_us_register_places_most_of_the_reported_methane(work, resolution, most):
    """Each state's total is known, and its shape is the land nearest to its sites. The register is read as it is."""
    register = shared("third-party/world/us-landfill-sites.xlsx")
    reports = pd.read_csv(shared("third-party/world/us-landfill-methane.csv"))
    reports = reports.query("year == 2022 and state not in ['AK', 'HI', 'GU']")
    sites = pd.read_excel(register, sheet_name="LMOP Database", engine="calamine").dropna(subset="Latitude")
    sites = sites.drop_duplicates(["Longitude", "Latitude"]).query("State not in ['AK', 'HI', 'GU', 'PR', 'VI']")
    points = shapely.multipoints(sites[["Longitude", "Latitude"]].to_numpy())
    nearest = shapely.get_parts(shapely.voronoi_polygons(points, ordered=True)) & shapely.box(-125, 24, -66, 50)
    totals = reports.groupby("state")["ch4_reported_t"].sum()
    states = {state: shapely.union_all(nearest[sites["State"] == state]) for state in totals.index}

    def with_waste(waste):
        rows = [(state, year, "bulk", waste[state]) for state in states for year in range(1960, 2023)]
        tables = {"deposits": table("region,year,component,value", rows)}
        return run(work, "", states, range(1960, 2023), parameters="parameter,value\nk,0.038\ndoc,0.2\n", **tables)

    per_tonne = with_waste(totals).cube("ch4_emitted").sel(year=2022).to_series() / totals
    options = {"resolution": resolution, "years": (2022, 2022), "variables": ["ch4_emitted"]}
    inventory.grid(with_waste(totals / per_tonne), "g.nc", proxy=register, **options)
    ours = tonnes("g.nc", "ch4_emitted")[0]
    edges = [np.append(ours[axis], ours[axis][-1] + resolution) - resolution / 2 for axis in ("lat", "lon")]
    theirs = np.histogram2d(reports["latitude"], reports["longitude"], edges, weights=reports["ch4_reported_t"])[0]
    assert [ours.sum(), theirs.sum()] == pytest.approx([totals.sum()] * 2)
    misplaced = np.abs(ours.values - theirs).sum() / 2 / totals.sum()
    assert misplaced <= most


def test_a_proxy_has_the_guards_of_a_register(work):
    results = run(work)
    usual = gridded(work, results)[0]["ch4_emitted"]
    typed = TWO.replace("10.5,40.5", "10°30'E,40°30'N").replace("2003,,", "01/07/2003,open,")
    assert gridded(work, results, typed)[0]["ch4_emitted"].equals(usual)
    [warning] = gridded(work, results, TWO.replace("closed", "Stilllegung"))[1]
    assert "closed=Stilllegung" in warning
    with pytest.raises(inventory.InputError, match="'kt' for some weights and 't' for others"):
        gridded(work, results, "lon,lat,waste,unit\n10.5,40.5,800,t\n11.5,41.5,0.9,kt\n")


@pytest.mark.parametrize(("heading", "unit"), [("Waste (t p.a.)", "t"), ("waste", "t/yr")])
def test_yearly_weights_by_their_heading_or_their_column_of_units(work, heading, unit):
    sites = f"lon,lat,opened,{heading},unit\n10.5,40.5,1996,100,{unit}\n11.5,41.5,2003,300,{unit}\n"
    deposited = gridded(work, run(work), sites)[0]["waste_deposited"].isel(time=-1)
    assert deposited.sel(NEW) / deposited.sel(OLD) == pytest.approx(3)
