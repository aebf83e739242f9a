"""The ready project against Ge & Zhao 2017 and against its own statistics."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import ROOT, total

import inventory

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
