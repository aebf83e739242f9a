"""The error of filling, against the closed forms of a random walk and against observations that are hidden."""

import numpy as np
import pandas as pd
import pytest
from support import HEAD, IPCC, codes, read_series, shared, table

import inventory

GAPS = "[uncertainty]\ngaps = true\n"
LONG = HEAD.replace("2004", "2020") + GAPS
DEPOSITS = '[deposits]\nfile = "deposits.csv"\nunit = "t"\nfill = ["interpolate", "hold"]\n'
OWN = 'share_by = "own"\n'
Z = 1.959964


def rows(**regions):
    return table("region,year,value", [(r, y, v) for r, values in regions.items() for y, v in values.items()])


def sigma(results, region="total", variable="waste_deposited", component="total"):
    """By year, that of the logarithm."""
    own = results.series(variable, region, component)
    return np.log(own["high"] / own["low"]) / (2 * Z)


def test_the_error_is_nil_where_observed_and_that_of_a_walk_elsewhere(work):
    results = work.compute(LONG + DEPOSITS + 'gap_error = "5%"\n', 10_000, deposits=rows(A={2004: 100, 2014: 300}))
    years = np.arange(2000, 2021)
    variance = np.select(
        [years < 2004, years > 2014], [2004 - years, years - 2014], (years - 2004) * (2014 - years) / 10
    )
    np.testing.assert_allclose(sigma(results), 0.05 * np.sqrt(variance), rtol=0.04)
    assert results.series("waste_deposited").loc[2014].tolist() == [300, 300, 300]


def test_errors_are_correlated_through_time(work):
    parameters = "parameter,value\nk,0\ncarbon_content,1\n"
    results = work.compute(
        LONG + DEPOSITS + "gap_error = 0.01\n", 10_000, deposits=rows(A={2000: 1}), parameters=parameters
    )
    # A step counts in every later year, so the sum of twenty has the variance 1 + 4 + ... + 400.
    assert sigma(results, variable="carbon_stock")[2020] == pytest.approx(0.01 * np.sqrt(2870) / 21, rel=0.04)


def test_the_size_comes_from_the_observations_or_else_is_the_default(work):
    alone = work.compute(LONG + DEPOSITS, 10_000, deposits=rows(A={2000: 1}))
    assert sigma(alone)[2016] == pytest.approx(0.1 * 4, rel=0.04)
    found = work.compute(LONG + DEPOSITS, 10_000, deposits=rows(A={2000: 1, 2004: np.exp(0.6)}, B={2004: 1}))
    of_all = (0.6**2 / 4 + 2 * 0.01) / 3
    assert sigma(found, "B")[2020] == pytest.approx(4 * np.sqrt(of_all), rel=0.04)
    assert sigma(found, "A")[2020] == pytest.approx(4 * np.sqrt((0.6**2 / 4 + 2 * of_all) / 3), rel=0.04)


def test_a_good_surrogate_narrows_the_error(work):
    people = {year: 10 * 1.5 ** (year % 2) for year in range(2000, 2021)}
    toml = LONG + DEPOSITS.replace('["interpolate", "hold"]', '{ method = "backcast", by = "people" }')
    toml += '[series.people]\nfile = "people.csv"\nunit = "persons"\n'
    results = work.compute(
        toml, 10_000, deposits=rows(A={y: people[y] for y in range(2009, 2021)}), people=rows(A=people)
    )
    assert sigma(results)[2000] == pytest.approx(3 * np.sqrt(2 * (2 * 0.01 / 13) / 13), rel=0.04)


def test_errors_of_many_regions_do_not_cancel(work):
    deposits = rows(**{f"R{n}": {2000: 1} for n in range(40)})
    results = work.compute(LONG + DEPOSITS + "gap_error = 0.02\n", 4000, deposits=deposits)
    assert sigma(results)[2016] == pytest.approx(0.08 * np.sqrt(0.5 + 0.5 / 40), rel=0.06)


def test_shares_sum_to_an_observed_total_in_every_draw(work):
    deposits = rows(A={2000: 1, 2010: 2}, B={2000: 4}, C={2000: 5}, total={2005: 12, 2010: 20})
    results = work.compute(LONG + DEPOSITS + OWN, 4000, deposits=deposits)
    for year, tonnes in {2005: 12, 2010: 20}.items():
        assert results.series("waste_deposited").loc[year].tolist() == pytest.approx([tonnes] * 3, rel=1e-6)
    assert sigma(results, "A")[2010] == 0 and sigma(results, "B")[2010] > 0.1 and sigma(results)[2020] > 0.1


def test_two_equal_shares_stray_as_a_logistic_of_their_difference(work):
    deposits = rows(A={2000: 50}, B={2000: 50}, total=dict.fromkeys(range(2000, 2021), 100))
    found = work.compute(LONG + DEPOSITS + OWN, 10_000, deposits=deposits).series("waste_deposited", "A").loc[2016]
    assert found["high"] == pytest.approx(100 / (1 + np.exp(-Z * 0.4 * np.sqrt(2))), rel=0.01)


def test_a_share_borrowed_from_another_series_is_never_exact(work):
    toml = LONG + DEPOSITS + 'share_by = "people"\n[series.people]\nfile = "people.csv"\nunit = "persons"\n'
    results = work.compute(toml, 10_000, deposits=rows(total={2000: 9}), people=rows(A={2000: 1}, B={2000: 1e4}))
    assert sigma(results, "A")[2000] == pytest.approx(0.1 * np.sqrt(2 * 10), rel=0.04)


STREAM = '[streams.household]\nactivity = "deposits_"\nfactors = "share"\ncomponents = "food"\n'
STREAM += (
    DEPOSITS.replace("[deposits]", "[series.deposits_]")
    + '[series.share]\nfile = "share.csv"\nunit = "%"\nfill = "hold"\n'
)
EVERY_YEAR = dict.fromkeys(range(2000, 2021), 100)


def test_a_national_rate_has_one_error_and_a_share_stays_within_one(work):
    results = work.compute(
        LONG + STREAM, 10_000, deposits=rows(A=EVERY_YEAR, B=EVERY_YEAR), share=rows(total={2000: 80})
    )
    found = results.series("waste_deposited").loc[2016]
    assert found["low"] == pytest.approx(160 * np.exp(-Z * 0.4), rel=0.03) and found["high"] == pytest.approx(200)


def test_a_filled_composition_still_makes_a_whole(work):
    toml = LONG + STREAM.replace('factors = "share"', 'composition = "share"').replace('"food"', '["food", "paper"]')
    share = "year,component,value\n2000,food,50\n2000,paper,50\n"
    results = work.compute(toml, 10_000, deposits=rows(A=EVERY_YEAR), share=share)
    assert results.series("waste_deposited").loc[2016].tolist() == pytest.approx([100] * 3)
    high = results.series("waste_deposited", component="food")["high"][2016]
    assert high == pytest.approx(100 / (1 + np.exp(-Z * 0.4 * np.sqrt(2))), rel=0.01)


def test_only_the_filled_site_type_and_the_filled_meter_have_an_error(work):
    head = 'climate = "temperate-wet"\n' + IPCC.replace("2004", "2020") + GAPS
    exact = "parameter,value\nk,0.1\ndoc,0.2\ndocf,0.5\nmethane_fraction,0.5\n"
    lines = [("A", year, "food", "managed anaerobic", 1000) for year in EVERY_YEAR]
    deposits = table("region,year,component,site_type,value", [*lines, ("A", 2000, "food", "unmanaged deep", 500)])
    gas = '[recovery.flared]\nfile = "gas.csv"\nunit = "t"\nfill = "hold"\n'
    toml = head + DEPOSITS + "gap_error = 0.1\n" + gas + "gap_error = 0.05\n"
    results = work.compute(
        toml,
        10_000,
        deposits=deposits,
        parameters=exact,
        gas=rows(A={year: int(year == 2004) for year in range(2000, 2005)}),
    )
    assert results.series("waste_deposited")["high"][2016] == pytest.approx(1000 + 500 * np.exp(Z * 0.4), rel=0.02)
    assert sigma(results, variable="ch4_recovered")[2020] == pytest.approx(0.2, rel=0.04)


def test_assumed_values_and_projects_that_do_not_ask_have_no_error(work):
    assumed = DEPOSITS.replace('["interpolate", "hold"]', '{ method = "assume", values = { 2020 = 5 } }')
    for toml in (LONG + assumed, LONG.replace(GAPS, "") + DEPOSITS, LONG + "gap_error = 0\n" + DEPOSITS):
        results = work.compute(toml, 200, deposits=rows(A={2000: 1}))
        assert not sigma(results).any() and results.gap_shares is None


def test_the_share_of_the_variance_and_the_ranking(work):
    parameters = "parameter,value,low,high\nk,0.1,,\ncarbon_content,0.2,,\ndeposits_scale,1,0.902,1.098\n"
    toml = LONG + DEPOSITS + "gap_error = 0.025\n"
    results = work.compute(toml, 4000, deposits=rows(A={2000: 1}), parameters=parameters)
    inventory.save(results, "out", skip="maps,grids")
    shares = inventory.open_results("out").gap_shares.query("variable == 'waste_deposited' and region == 'A'")
    # Variances of 0.05 squared and of 0.025 squared a year.
    np.testing.assert_allclose(shares["gap_share"], np.arange(21) / (np.arange(21) + 4), atol=0.03)
    assert "How much of each interval comes from gaps" in (work.path / "out" / "report.html").read_text("utf-8")
    ranking = inventory.sensitivity(".", variable="waste_deposited", year=2016, draws=4000).set_index("parameter")
    assert ranking["change_percent"]["deposits_gaps"] == pytest.approx(10)
    assert ranking["rank_correlation"]["deposits_gaps"] == pytest.approx(
        6 / np.pi * np.arcsin(np.sqrt(0.8) / 2), abs=0.02
    )


def test_a_regions_shares_rank_for_it_and_not_for_the_total(work):
    work.project(LONG + DEPOSITS + OWN, deposits=rows(A={2000: 50}, B={2000: 50}, total=EVERY_YEAR))
    of_a, of_all = (inventory.sensitivity(".", region=name).set_index("parameter") for name in ("a", "total"))
    assert of_a["rank_correlation"]["deposits_regional_gaps"] == pytest.approx(1)
    assert of_all["rank_correlation"]["deposits_regional_gaps"] == 0


def test_a_seed_gives_the_same_digits_with_any_chunks_and_workers(work):
    found = []
    for more in ("", "chunk_draws = 337\nworkers = 1\n"):
        work.write("inventory.toml", 'extend = "china"\nyears = [1995, 2010]\n[uncertainty]\n' + more)
        found.append(inventory.compute(".", draws=5200))
    pd.testing.assert_frame_equal(found[0].totals, found[1].totals, check_exact=True)
    pd.testing.assert_frame_equal(found[0].gap_shares, found[1].gap_shares, check_exact=True)


def test_an_included_nation_has_the_intervals_of_its_own_run(work):
    work.write("nation.csv", rows(North={2000: 1}, South={2000: 4}, total={2010: 9}))
    work.write("nation.toml", LONG + DEPOSITS.replace("deposits.csv", "nation.csv") + OWN)
    toml = LONG.replace(GAPS, "") + DEPOSITS + '[include]\nB = "nation.toml"\n'
    joined = work.compute(toml, 500, deposits=rows(A={2000: 1}, B={2000: 1}))
    alone = inventory.compute("nation.toml", draws=500)
    pd.testing.assert_frame_equal(joined.series("carbon_stock", "North"), alone.series("carbon_stock", "North"))
    assert sigma(joined, "North")[2020] > 0.1 and not sigma(joined, "A").any()


def test_a_cube_of_inflows_remembers_its_gaps(work):
    deposits = rows(A={2000: 50}, B={2000: 50}, total=EVERY_YEAR)
    inventory.save(work.compute(LONG + DEPOSITS + OWN, deposits=deposits), "out", skip="maps,grids,report")
    again = work.compute(LONG + '[deposits]\nfile = "out/inflows.nc"\n', 10_000)
    assert again.series("waste_deposited", "A")["high"][2016] == pytest.approx(
        100 / (1 + np.exp(-Z * 0.4 * np.sqrt(2))), rel=0.01
    )
    assert not sigma(again).any()


@pytest.mark.parametrize(
    ("template", "expected"), [("example", True), ("world", True), ("china", True), ("china-paper", False)]
)
def test_a_new_project_draws_its_gaps(work, template, expected):
    inventory.init("new", template=template)
    assert inventory.compute("new", draws=0).record["settings"]["uncertainty"]["gaps"] is expected


def held_out(work, true, known, more="", totals=()):
    """The share of the hidden values inside their intervals, and the median of high over low."""
    lines = [(*key, value) for key, value in true[known].items()] + [("total", *own) for own in dict(totals).items()]
    years = true.index.get_level_values(1)
    toml = HEAD.replace("[2000, 2004]", f"[{years.min()}, {years.max()}]") + GAPS + DEPOSITS + more
    found = work.compute(toml, 2000, deposits=table("region,year,value", lines)).totals
    found = found.query("variable == 'waste_deposited' and component == 'total'").set_index(["region", "year"])
    hidden, found = true[~known], found.loc[true[~known].index]
    inside, width = hidden.between(found["low"], found["high"]).mean(), (found["high"] / found["low"]).median()
    print(f"{len(hidden)} hidden values: {inside:.1%} inside, high over low {width:.2f}")
    return inside, width


@pytest.mark.parametrize(("years", "widest"), [([2015], 3.5), ([2003, 2013], 2.3)])
def test_intervals_hold_the_hidden_waste_of_chinas_provinces(work, years, widest):
    true = pd.Series(read_series(shared("third-party/china/waste-collected-by-province.xlsx"), "china")).dropna()
    inside, width = held_out(work, true, true.index.isin(years, 1), OWN, true.groupby(level=1).sum())
    assert 0.88 <= inside <= 0.99 and width <= widest


def test_intervals_hold_the_hidden_landfill_tonnage_of_the_oecd(work):
    frame = pd.read_csv(shared("third-party/world/oecd-municipal-waste.csv"))
    true = frame.query("VAR == 'LANDFILL' and 1996 <= Year <= 2016 and Value > 0").set_index(["COU", "Year"])["Value"]
    known = true.index.isin(range(1996, 2017, 5), 1)
    counts = true[known].groupby(level=0).size()
    kept = true.index.isin(counts.index[counts == 5].difference(["OECD", "OECDE"]), 0)
    inside, width = held_out(work, true[kept], known[kept])
    assert 0.88 <= inside <= 0.99 and width <= 2.8


def test_a_site_that_opens_does_not_widen_the_others(work):
    steady = {year: 1000 * 1.02 ** (year % 2) for year in range(2000, 2017)}
    results = work.compute(LONG + DEPOSITS, 2000, deposits=rows(A=steady | {2000: 20}, B=steady))
    assert sigma(results, "B")[2020] < 0.1 and sigma(results, "A")[2020] < 0.1


def test_errors_that_say_nothing_or_are_not_drawn_are_reported(work):
    assert "gap-error-wide" in codes(work.compute(LONG + DEPOSITS + "gap_error = 0.6\n", deposits=rows(A={2000: 1})))
    assert "gap-error-wide" not in codes(
        work.compute(LONG + DEPOSITS + "gap_error = 0.5\n", deposits=rows(A={2000: 1}))
    )
    assert "gap-error-not-used" in codes(work.compute(HEAD + DEPOSITS + "gap_error = 0.1\n"))


def test_a_share_stays_within_one_before_its_multiplier_too(work):
    parameters = "parameter,value\nk,0.1\ncarbon_content,0.2\nshare_scale,0.5\n"
    results = work.compute(
        LONG + STREAM, 500, deposits=rows(A=EVERY_YEAR), share=rows(total={2000: 100}), parameters=parameters
    )
    assert results.series("waste_deposited")["high"][2020] == pytest.approx(50)
