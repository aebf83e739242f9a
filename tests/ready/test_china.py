"""The ready project against Ge & Zhao 2017 and against its own statistics."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import ROOT, read_series, shared, total

import inventory
from inventory.project.files import locate, ready_projects
from inventory.project.layers import read_layers

STATISTICS = ROOT / "inputs" / "china" / "statistics"


def test_stocks_of_2014(china):
    assert total(china, "carbon_stock", 2014, component="construction") == pytest.approx(142.4e6, rel=0.07)
    assert total(china, "carbon_stock", 2014, component="household") == pytest.approx(75.6e6, rel=0.15)
    ranked = china.cube("carbon_stock").sel(year=2014).to_series().sort_values().index.tolist()
    assert set(ranked[-4:]) == {"CN-ZJ", "CN-JS", "CN-GD", "CN-SD"}
    assert ranked[0] == "CN-XZ" and "CN-QH" in ranked[:3]


def test_shape_and_marks(china):
    assert dict(china.data.sizes) == {"region": 31, "year": 58, "component": 8}
    assert china.data["year"][china.data["past_reference"] == 1].values.tolist() == list(range(2015, 2023))
    assert china.record["warnings"] == []
    groups = sum(total(china, "carbon_stock", 2014, group) for group in china.record["groups"])
    assert groups == pytest.approx(total(china, "carbon_stock", 2014))


def test_provinces_keep_their_statistics_and_sum_to_the_nation(china):
    tonnes_per_unit = 1e4 * 0.055 * 0.3278
    area = china.cube("waste_deposited", "new_build") / tonnes_per_unit
    for row in pd.read_csv(STATISTICS / "floor_space_completed_provinces.csv").itertuples():
        assert area.sel(region=row.region, year=row.year) == pytest.approx(row.value)
    for row in pd.read_csv(STATISTICS / "floor_space_completed_national.csv").itertuples():
        assert area.sel(year=row.year).sum() == pytest.approx(row.value, rel=1e-4)


def test_inflows_feed_back(work, china):
    inventory.save(china, "first", skip="maps,grids,report")
    work.write("again.toml", 'extend = "china"\n[deposits]\nfile = "first/inflows.nc"\n')
    again = inventory.compute("again.toml", draws=0)
    xr.testing.assert_allclose(again.data, china.data, rtol=1e-12)
    xr.testing.assert_equal(again.inflows["flag"], china.inflows["flag"])
    np.testing.assert_allclose(again.totals["value"], china.totals["value"], rtol=1e-12)


def misplaced(ours, true):
    """Per cent in the wrong province, averaged over years. Both are by (province, year)."""
    ours = ours.loc[true.index, true.columns].where(true.notna())
    score = float((ours / ours.sum() - true / true.sum()).abs().sum().mean() * 50)
    print(f"{score:.1f}% misplaced")
    return score


def deposited(china, component):
    return china.cube("waste_deposited", component).to_pandas()


def test_household_deposits_lie_near_mas_landfill_tonnage(china):
    file = shared("third-party/china/ma2025-cities.csv")
    columns = {"region": "Province", "part": "Prefecture-level city (Chinese)", "value": "Sanitary landfill (wt)"}
    true = pd.Series(read_series(file, "china", {"Shannxi": "CN-SN"}, columns=columns, unit="万吨")).unstack()
    assert true.shape == (31, 20)
    assert misplaced(deposited(china, "household"), true) <= 13


@pytest.mark.parametrize(("heading", "component", "most"), [("施工", "demolition", 10), ("竣工", "new_build", 12)])
def test_construction_lies_near_the_floor_space_of_2021(china, heading, component, most):
    settings = {"columns": {"value": f"建筑业房屋{heading}面积"}, "year": 2021}
    true = pd.Series(read_series(shared("third-party/china/建筑业.csv"), "china", **settings)).unstack()
    assert true.shape == (31, 1)
    assert misplaced(deposited(china, component), true) <= most


@pytest.mark.parametrize(
    ("year", "nation", "regions", "most"),
    [
        (1978, 2.6, {"East": 0.64, "North": 0.55, "Central-south": 0.46}, 10),
        (2006, 75.9, {"East": 29.4, "North": 14.6, "Central-south": 14.4, "Northeast": 6.5, "Southwest": 6.5}, 7),
        (2014, 244.7, {"East": 106.0, "Central-south": 49.9, "North": 36.0}, 4),
    ],
)
def test_the_stock_lies_in_the_papers_regions(china, year, nation, regions, most):
    ours = {name: total(china, "carbon_stock", year, name) for name in regions}
    ours["rest"] = total(china, "carbon_stock", year) - sum(ours.values())
    true = regions | {"rest": nation - sum(regions.values())}
    assert misplaced(pd.DataFrame({year: ours}), pd.DataFrame({year: true})) <= most


def test_the_leading_provinces_change(china):
    stock = china.cube("carbon_stock").to_pandas()
    assert "CN-ZJ" not in stock[1978].nlargest(3).index
    paper = pd.Series({"CN-ZJ": 29.4, "CN-JS": 28.9, "CN-GD": 15.6, "CN-SD": 14.2}) / 244.7
    assert ((stock[2014] / stock[2014].sum())[paper.index] / paper - 1).abs().mean() <= 0.125


def test_the_nations_household_tonnage_is_kept_in_every_draw(china):
    collected, share = (
        pd.read_csv(STATISTICS / f"{name}.csv", index_col="year")["value"]
        for name in ("waste_collected_national", "household_landfilled_share")
    )
    followed = 0.591 + 0.085 + 0.041 + 0.016
    for year in (2008, 2014, 2020):
        expected = collected[year] * 1e4 * share[year] / 100 * followed
        assert china.series("waste_deposited", component="household").loc[year].tolist() == pytest.approx(
            [expected] * 3, rel=1e-4
        )
    # Sanitary landfill of 2008, 10^4 t, as the yearbook prints it.
    assert deposited(china, "household")[2008][["CN-BJ", "CN-HL"]].tolist() == pytest.approx(
        [598.8e4 * followed, 228.8e4 * followed], rel=1e-3
    )


def test_a_scenario_on_the_landfilled_share_still_moves_the_nation_by_as_much(work, china):
    work.write("p.csv", "parameter,from,value\nhousehold_landfilled_share_scale,2003,1.3\n")
    work.write("inventory.toml", 'extend = "china"\nparameters = "p.csv"\n')
    more = inventory.compute(".", draws=0)
    assert more.record["warnings"] == []
    assert deposited(more, "household")[2010].sum() == pytest.approx(1.3 * deposited(china, "household")[2010].sum())
    assert deposited(more, "food")[2008]["CN-BJ"] == pytest.approx(656.6e4 * 0.591, rel=1e-4)  # all that it collects


def test_a_provinces_own_landfilled_share_takes_no_pattern(work, china):
    work.write("share.csv", "region,year,value (%)\nChina,2000,50\nBeijing,2000,40\n")
    work.write(
        "inventory.toml", 'extend = "china"\n[series.household_landfilled_share]\nfile = "share.csv"\nfill = "hold"'
    )
    assert deposited(inventory.compute(".", draws=0), "food")[2008]["CN-BJ"] == pytest.approx(
        656.6e4 * 0.4 * 0.591, rel=1e-4
    )


def test_which_ready_projects_draw_their_gaps():
    drawn = {name for name in ready_projects() if read_layers(locate(name)).settings.uncertainty.gaps}
    assert drawn == {"china", "china-ipcc", "world-history", "world-with-china"}
