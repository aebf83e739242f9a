"""The uncertainty of level and trend against closed forms, and the draws against a run's intervals."""

import numpy as np
import pandas as pd
import pytest
from support import DEPOSITS, HEAD, IPCC, ROOT, deposits, table

import inventory

ROWS = "parameter,site_type,from,to,value,low,high,distribution\n"
EXACT = {"k": 0.1, "doc": 0.15, "docf": 0.5, "mcf": 1, "methane_fraction": 0.5}
# A uniform range of 20% either way has its 2.5 and 97.5 percentiles at 19%.
DOC, LATE = "doc,,,,0.15,0.12,0.18,uniform\n", "deposits_scale,,2002,,1,0.8,1.2,uniform\n"
TWO_TYPES = table(
    "year,site_type,value", [(year, kind, 100) for year in range(2000, 2005) for kind in ("5.A.1.a", "unmanaged_deep")]
)


def rows(*uncertain):
    named = {row.split(",")[0] for row in uncertain}
    return (
        ROWS
        + "".join(f"{name},,,,{value},,,\n" for name, value in EXACT.items() if name not in named)
        + "".join(uncertain)
    )


def result(work, parameters, toml=IPCC + DEPOSITS, options=None, **tables):
    work.project(toml, parameters=parameters, **tables)
    return inventory.uncertainty(".", base_year=2001, draws=2000, **(options or {})).set_index("category")


def ends(row, name):
    return [row[name.format(end)] for end in ("low", "high")]


def test_a_shared_parameter_gives_a_wide_level_and_a_trend_of_no_width(work):
    found = result(work, rows(DOC))
    row = found.loc["total"]
    assert ends(row, "{}_percent") == ends(row, "parameter_{}_percent") == pytest.approx([-19, 19], abs=0.03)
    assert ends(row, "activity_{}_percent") == [0, 0]
    assert row["trend_percent"] == pytest.approx(100 * np.expm1(-0.4) / np.expm1(-0.1) - 100)
    assert row["trend_low"] == row["trend_percent"] == row["trend_high"]
    assert (found.attrs["shared_by_years"], found.attrs["not_shared_by_years"]) == (["doc"], [])


def test_a_range_on_late_deposits_gives_the_trend_of_a_closed_form(work):
    found = result(work, rows(DOC, LATE))
    # Against 2001, the methane of 2004 has two early deposits, and two late ones that are scaled. DOC cancels.
    early, late = np.exp(-0.3) + np.exp(-0.2), np.exp(-0.1) + 1
    expected = [100 * (early + scale * late - 1) for scale in (0.81, 1.19)]
    row = found.loc["total"]
    assert ends(row, "trend_{}") == pytest.approx(expected, abs=0.05)
    assert ends(row, "activity_trend_{}") == pytest.approx(expected, abs=0.05)
    assert ends(row, "parameter_trend_{}") == [row["trend_percent"]] * 2
    assert ends(row, "activity_{}_percent") == pytest.approx(np.array([-19, 19]) * late / (early + late), abs=0.03)
    assert found.attrs["not_shared_by_years"] == ["deposits_scale"]


def test_each_category_has_its_own_draws(work):
    mcf = "mcf,5.A.1.a,,,1,,,\n", "mcf,5.A.2,,,0.5,0.4,0.6,uniform\n"
    found = result(work, rows(*mcf), deposits=TWO_TYPES)
    assert found.index.tolist() == ["5.A.1.a", "5.A.2", "total"]
    assert found["value"].tolist() == pytest.approx(np.array([1, 0.5, 1.5]) * 7.5 * -np.expm1(-0.4) * 2 / 3)
    assert found["high_percent"].tolist() == pytest.approx([0, 19, 19 / 3], abs=0.03)
    assert found["variance_share"].tolist() == pytest.approx([0, 1, 1], abs=1e-5)


def test_gaps_are_activity_data(work):
    toml = f'{IPCC}{DEPOSITS}fill = "hold"\n[uncertainty]\ngaps = true\ngap_error = 0.1\n'
    options = {"variable": "waste_deposited"}
    row = result(work, rows(DOC), toml, options, deposits=deposits(years=[2000, 2001])).loc["total"]
    expected = 100 * np.expm1(np.array([-1.96, 1.96]) * 0.1 * np.sqrt(3))
    assert ends(row, "activity_{}_percent") == ends(row, "{}_percent") == pytest.approx(expected, rel=0.1)
    assert ends(row, "parameter_{}_percent") == [0, 0]


@pytest.mark.parametrize("recovery", ["", '[recovery.flared]\nfile = "gas.csv"\nunit = "t"\nabsent = "zero"\n'])
def test_the_draws_and_the_table_have_the_intervals_of_the_run(work, recovery):
    toml = f'{IPCC}{DEPOSITS}fill = "interpolate"\n{recovery}[groups]\nG = ["B", "C"]\n'
    toml += '[uncertainty]\ngaps = true\nvaries_by = ["region"]\nchunk_draws = 128\ndraws = 300\nseed = 4\n'
    parameters = ROWS + "k,,,,0.1,0.05,0.2,\nshare_managed_anaerobic,,,,0.6,0.5,0.7,\nshare_unmanaged_deep,,,,0.4,,,\n"
    waste = deposits("ABC", ["food", "paper"], [2000, 2004], lambda year: year - 1900)
    run = work.compute(toml, None, deposits=waste, parameters=parameters, gas="region,year,value\nB,2004,0.5\n")
    for variable, region in (("ch4_emitted_co2e", "total"), ("ch4_emitted", "G"), ("sequestration_rate", "B")):
        expected, drawn = run.series(variable, region), inventory.draws(".", variable, region)
        assert drawn.dims == ("draw", "year") and drawn.shape == (300, 5)
        np.testing.assert_allclose(drawn.quantile([0.025, 0.975], "draw").T, expected[["low", "high"]], rtol=1e-5)
        found = inventory.uncertainty(".", base_year=2002, variable=variable, region=region)
        row = found.iloc[-1]
        assert [row["base_value"], row["value"]] == pytest.approx(expected["value"][[2002, 2004]].tolist())
        tonnes = row["value"] * (1 + np.array(ends(row, "{}_percent")) / 100)
        np.testing.assert_allclose(tonnes, expected.loc[2004, ["low", "high"]], rtol=1e-5)
        trends = 100 * (drawn.sel(year=2004) / drawn.sel(year=2002) - 1)
        assert ends(row, "trend_{}") == pytest.approx(np.quantile(trends, [0.025, 0.975]), abs=1e-3)
        assert found["variance_share"][:-1].sum() == pytest.approx(1)


def test_a_project_of_format_1_gives_the_draws_of_its_stored_intervals():
    stored = inventory.open_results(ROOT / "tests/format-1/results").series("carbon_stock")
    drawn = inventory.draws(ROOT / "tests/format-1/project", "carbon_stock")
    np.testing.assert_allclose(drawn.quantile([0.025, 0.975], "draw").T, stored[["low", "high"]], rtol=1e-4)


def test_both_files_hold_the_table_and_a_base_of_zero_has_no_trend(work):
    work.project(IPCC + DEPOSITS, parameters=rows(DOC))
    for name in ("u.csv", "u.xlsx"):
        assert "no trend" in work.succeeds("uncertainty", ".", "--base-year", 2000, "--draws", 200, "--out", name)
    written = pd.read_csv("u.csv")
    pd.testing.assert_frame_equal(written, pd.read_excel("u.xlsx", engine="calamine"), check_dtype=False)
    assert written.filter(like="trend").isna().all(axis=None) and written["high_percent"].iloc[-1] > 18


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--base-year 1990", "no year 1990"),
        ("--base-year 2003 --year 2001", "Swap them"),
        ("--base-year 2001 --draws 0", "needs some"),
        ("--base-year 2001 --region Z", "no region 'Z'"),
        ("--base-year 2001 --variable ch4_emitted", "gives no 'ch4_emitted'"),
        ("--base-year 2001 --out u.txt", "Change the suffix"),
    ],
)
def test_refusals(work, flags, words):
    work.project(HEAD + DEPOSITS)
    assert words in work.refuses("uncertainty", ".", "--variable", "carbon_stock", "--out", "u.csv", *flags.split())
    assert not list(work.path.glob("u.*"))


def test_one_draw_serves_all_years_though_early_waste_does_not_need_it(work):
    shares = "share_uncategorised,,,2001,1,,,,\nshare_semi_aerobic,,2002,,1,,,,\n"
    parameters = f"{ROWS.strip()},series\nk,,,,0.1,,,,\n{shares}recovered_fraction,,,,1,0.8,1.2,uniform,wells\n"
    toml = f'{IPCC}{DEPOSITS}[series.wells]\nfile = "wells.csv"\nunit = "fraction"\nfill = "hold"\n'
    found = result(work, parameters, toml, wells="year,value\n2003,0\n2004,0.5\n")
    assert {"mcf_semi_aerobic", "recovered_fraction"} <= set(found.attrs["shared_by_years"])
    assert (found.attrs["not_shared_by_years"], found.attrs["region_name"]) == ([], "A")
