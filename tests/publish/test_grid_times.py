"""Calendars and months, and the carbon balance of each cell."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr
from gridding import SQUARE, assert_cf, cdo, curvilinear, run
from support import PARAMETERS, Workspace

import inventory
from inventory.tasks.grid import default_grid

DAYS = {"standard": [366, 365, 365, 365, 366], "noleap": [365] * 5, "360_day": [360] * 5}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    work = Workspace(tmp_path_factory.mktemp("recovering"))
    parameters = PARAMETERS.replace("carbon_content,0.2", "recovered_fraction,0.3\nmcf,0.6\noxidation,0.1")
    return run(work, SQUARE | {"B": shapely.box(11.5, 42, 14, 43)}, parameters=parameters)


def amounts(grid, name):
    """Tonnes by (time, lat, lon), with the length of each step as cftime finds it."""
    seconds = np.array([(end - start).total_seconds() for start, end in grid["time_bnds"].values])
    return (
        grid[name].values
        * grid["cell_area"].values
        / 1000
        * (seconds[:, None, None] if "s-1" in grid[name].units else 1)
    )


def read(path):
    if not hasattr(xr, "coders"):
        return xr.load_dataset(path, use_cftime=True)
    return xr.load_dataset(path, decode_times=xr.coders.CFDatetimeCoder(use_cftime=True))


def assert_carbon_closes(grid):
    gone = 12 / 16 * grid["ch4_emitted"] + 12 / 44 * (grid["co2_emitted"] + grid["co2_from_recovery"])
    assert grid["co2_from_recovery"].max() > 0 and grid["carbon_lost_aerobic"].max() > 0
    np.testing.assert_allclose(grid["sequestration_rate"] + gone, grid["carbon_deposited"], rtol=1e-6)


@pytest.mark.parametrize("monthly", [False, True])
@pytest.mark.parametrize("calendar", DAYS)
def test_each_year_keeps_its_tonnes_and_each_cell_its_carbon(work, results, calendar, monthly):
    inventory.grid(results, "g.nc", resolution=1, proxy="area", calendar=calendar, monthly=monthly)
    grid, steps = read("g.nc"), 12 if monthly else 1
    starts, ends = grid["time_bnds"].values.T
    assert [(own.year, own.month, own.day) for own in starts] == [
        (year, month + 1, 1) for year in results.years for month in range(steps)
    ]
    assert [own.days for own in ends[steps - 1 :: steps] - starts[::steps]] == DAYS[calendar]
    for name in ("ch4_emitted", "sequestration_rate", "co2_emitted"):
        by_year = amounts(grid, name).reshape(5, -1).sum(axis=1)
        np.testing.assert_allclose(by_year, results.series(name)["value"], rtol=1e-6)
    stock = amounts(grid, "carbon_stock")
    np.testing.assert_allclose(
        stock[steps - 1 :: steps].sum((1, 2)), results.series("carbon_stock")["value"], rtol=1e-6
    )
    np.testing.assert_allclose(stock, amounts(grid, "sequestration_rate").cumsum(axis=0), rtol=1e-6)
    assert_carbon_closes(grid)
    assert pd.read_csv("g_totals.csv").query("field == 'carbon_stock'")["year"].tolist() == results.years


def test_the_other_default_grids_close_too(work, results):
    inventory.grid(results, "h.nc", format="hemco", resolution=5, proxy="area", monthly=True)
    assert_carbon_closes(read("h.nc"))
    lines = (work.path / "h_HEMCO_Config.rc").read_text().splitlines()
    assert [line.split()[3] for line in lines if " CO2 - " in line] == ["co2_emitted", "co2_from_recovery"]
    default_grid(results, work.path, maps=False)
    assert_carbon_closes(grid := read("grid.nc"))
    assert grid["co2_from_recovery"].long_name.endswith("as CO2") and "as C" in grid["carbon_lost_aerobic"].long_name
    assert {"carbon_stock", "fossil_carbon_stock"} < set(grid)


def test_meshes_and_geotiffs_close_in_each_cell(work, results):
    curvilinear([9, 11, 13, 15], [39, 42.5, 44], lambda x, y: (x, y)).to_netcdf("model.nc")
    inventory.grid(results, "g.nc", like="model.nc", monthly=True, calendar="noleap")
    assert_carbon_closes(read("g.nc"))
    inventory.grid(results, "g.tif", resolution=1, years=(2004, 2004), variables=list(results.data))
    with rasterio.open("g.tif") as file:
        assert_carbon_closes(
            {about.split()[0]: band for about, band in zip(file.descriptions, file.read(), strict=True)}
        )


def test_months_of_a_later_year_start_from_the_stock_before(work, results):
    flags = {"resolution": 1, "proxy": "area", "monthly": True, "calendar": "360_day", "years": (2003, 2003)}
    inventory.grid(results, "g.nc", **flags)
    expected = np.linspace(*results.series("carbon_stock").loc[2002:2003, "value"], 13)[1:]
    kilograms = cdo("outputf,%.10g", "-fldint", "-selname,carbon_stock", "g.nc").split()
    np.testing.assert_allclose(np.array(kilograms, float) / 1000, expected, rtol=1e-6)
    assert_cf("g.nc")
    inventory.grid(results, "g.tif", **flags)
    with rasterio.open("g.tif") as file:
        assert (file.descriptions[1], file.tags()["calendar"]) == ("carbon_stock 2003-02", "360_day")


def test_an_unknown_calendar(work, results):
    with pytest.raises(inventory.InputError, match="Did you mean 'noleap'"):
        inventory.grid(results, "g.nc", calendar="no_leap")
