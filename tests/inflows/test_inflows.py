"""Streams, gap filling and sharing out."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import DEPOSITS, HEAD, deposits

from inventory.inflows.flags import Flag

DRIVER = '[series.people]\nfile = "people.csv"\nunit = "persons"\n'
PEOPLE = "year,value\n2000,10\n2001,20\n2002,40\n2003,50\n2004,80\n"


def waste(results, region="A"):
    return results.cube("waste_deposited").sel(region=region).values.tolist()


def flags(results, region="A"):
    return results.inflows["flag"].sel(region=region).values[:, 0].tolist()


@pytest.mark.parametrize(
    ("fill", "known", "expected", "flag"),
    [
        ('"interpolate"', {2000: 10, 2004: 50}, [10, 20, 30, 40, 50], Flag.INTERPOLATED),
        ('"geometric"', {2000: 10, 2004: 160}, [10, 20, 40, 80, 160], Flag.INTERPOLATED),
        ('"hold"', {2002: 7}, [7] * 5, Flag.EXTRAPOLATED),
        ('"trend"', {2002: 30, 2003: 40}, [10, 20, 30, 40, 50], Flag.EXTRAPOLATED),
        ('{ method = "backcast", by = "people" }', {2003: 100, 2004: 1}, [20, 40, 80, 100, 1], Flag.BACKCAST),
        ('{ method = "surrogate", by = "people" }', {2000: 10, 2004: 400}, [10, 40, 120, 200, 400], Flag.SURROGATE),
        ('{ method = "assume", values = { 2004 = 0 } }', {2000: 40}, [40, 30, 20, 10, 0], Flag.ASSUMED),
    ],
)
def test_fill_rules(work, fill, known, expected, flag):
    table = deposits(years=known, value=known.get)
    results = work.compute(f"{HEAD}{DEPOSITS}fill = {fill}\n{DRIVER}", deposits=table, people=PEOPLE)
    assert waste(results) == pytest.approx(expected)
    assert flags(results) == [Flag.OBSERVED if year in known else flag for year in range(2000, 2005)]


def test_interpolation_does_not_reach_past_the_ends(work):
    assert "gap in 2004" in work.error(HEAD + DEPOSITS + 'fill = "interpolate"', deposits=deposits(years=[2000, 2003]))


def test_absent_rows_can_mean_zero_but_blank_cells_cannot(work):
    toml = HEAD + DEPOSITS + 'absent = "zero"'
    assert waste(work.compute(toml, deposits=deposits(years=[2001, 2002]))) == [0, 100, 100, 0, 0]
    assert "row 3" in work.error(toml, deposits=deposits(years=[2001]) + "A,2002,food,\n")


def test_sharing_keeps_observations_and_the_total(work):
    table = "region,2000,2001,2002,2003,2004\nA,20,,,90,60\nB,20,,,,20\nC,60,,,,20\nTotal,100,,200,150,100\n"
    results = work.compute(HEAD + DEPOSITS + 'fill = "interpolate"\nshare_by = "own"', deposits=table)
    assert results.series("waste_deposited")["value"].tolist() == pytest.approx([100, 150, 200, 150, 100])
    # A's share runs from 20% to the observed 60% of 2003. In 2003, B and C divide the other 60 t as 20 : 30.
    assert waste(results)[3] == 90 and waste(results, "B")[3] == pytest.approx(24)
    assert flags(results) == [0, Flag.SHARED_FROM_FILLED_TOTAL, Flag.SHARED_FROM_OBSERVED_TOTAL, 0, 0]


def test_a_key_that_lists_only_some_regions_in_a_year_still_counts(work):
    toml = HEAD + DEPOSITS + 'fill = "hold"\nshare_by = "people"\n' + DRIVER
    results = work.compute(toml, deposits="year,value\n2000,300", people="region,2000,2004\nA,5,9\nB,5,1\nC,5,")
    assert [waste(results, region)[-1] for region in "ABC"] == pytest.approx([180, 20, 100])


def test_waste_given_only_as_a_total_is_no_zero(work):
    assert "gap in 2004" in work.error(
        HEAD + DEPOSITS + 'absent = "zero"', deposits=deposits().replace("2004,food", "2004,total")
    )


def test_a_cube_with_dates_and_a_setting_that_it_cannot_take(work):
    axes = {"region": ["A"], "year": pd.date_range("2000", periods=5, freq="YS"), "component": ["food"]}
    xr.DataArray(np.arange(5.0).reshape(1, 5, 1), axes, name="waste", attrs={"units": "kt"}).to_netcdf("cube.nc")
    assert waste(work.compute(HEAD + '[deposits]\nfile = "cube.nc"')) == [0, 1000, 2000, 3000, 4000]
    assert "where can't apply" in work.error(HEAD + '[deposits]\nfile = "cube.nc"\nwhere.region = "A"')


STREAM = """
[streams.city]
activity = "people"
factors = ["per_head", "landfilled"]
composition = "composition"
components = ["food", "paper"]
[factors]
per_head = "kg/person"
landfilled = "fraction"
[series.people]
file = "people.csv"
unit = "thousand persons"
region = "A"
"""
FACTORS = "parameter,component,value\nk,,0\ncarbon_content,,1\nper_head,,300\nlandfilled,,0.5\n"
FACTORS += "composition,food,0.75\ncomposition,paper,0.25\n"


def test_a_stream_multiplies_with_units(work):
    data = work.compute(HEAD + STREAM, people=PEOPLE, parameters=FACTORS).data
    np.testing.assert_allclose(data["waste_deposited"].sel(year=2000), [[1125, 375]])


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (("kg/person", "kg/m2"), "not a mass"),
        (("landfilled,,0.5", "landfilled,,1.5"), "parameters.csv, row 5"),
        (("food,0.75", "food,0.95"), "sums to 1.2"),
        (("composition,paper,0.25\n", ""), "no composition for paper"),
    ],
)
def test_bad_streams(work, change, expected):
    assert expected in work.error(HEAD + STREAM.replace(*change), people=PEOPLE, parameters=FACTORS.replace(*change))


def test_one_mass_counted_for_two_components_is_noticed(work):
    toml = (
        HEAD
        + '[streams.s]\nactivity = "m"\ncomponents = ["a", "b"]\n[series.m]\nfile = "m.csv"\nunit = "t"\nregion = "A"'
    )
    assert "together weigh more" in work.compute(toml, m=PEOPLE).record["warnings"][0]


def test_an_assumed_amount_is_shared_as_in_the_nearest_year(work):
    table = "region,year,food,paper\nA,2000,10,30\nB,2000,40,20\nB,2004,100,\n"
    results = work.compute(HEAD + DEPOSITS + 'fill = { method = "assume", values = { 2004 = 220 } }', deposits=table)
    np.testing.assert_allclose(results.data["waste_deposited"].sel(year=2004), [[20, 60], [100, 40]])


def test_a_region_without_a_rate_takes_the_nations_whatever_the_rules(work):
    toml = HEAD + '[streams.s]\nactivity = "m"\nfactors = ["rate"]\ncomponents = ["food"]\n'
    toml += '[series.m]\nfile = "deposits.csv"\nunit = "t"\n[series.rate]\nfile = "rate.csv"\nunit = "%"\nfill = "zero"'
    results = work.compute(toml, deposits=deposits("AB"), rate="region,year,value\nTotal,2001,80\nA,2001,70")
    assert waste(results, "B") == pytest.approx([0, 80, 0, 0, 0])
