"""Intervals against closed forms, and their independence of how the work is divided."""

import os
import signal
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import DEPOSITS, HEAD, IPCC, deposits

import inventory
from inventory.model.distributions import quantiles
from inventory.model.intervals import percentiles
from inventory.model.plan import Row

ROWS = "parameter,value,low,high,distribution,varies_by\nk,0,,,,\n"
EVEN = (np.arange(20_000) + 0.5) / 20_000


def ends(results, region="total", year=2000):
    return results.series("carbon_stock", region).loc[year, ["low", "high"]].to_numpy()


def test_one_normal_factor(work):
    results = work.compute(draws=10_000, parameters=ROWS + "carbon_content,0.2,0.15,0.25,normal,\n")
    assert ends(results) == pytest.approx([15, 25], rel=1e-3)
    # The standard error of a percentile is sqrt(p (1 - p) / n) over the density there.
    error = np.sqrt(0.025 * 0.975 / 10_000) / NormalDist(20, 5 / 1.96).pdf(25)
    assert results.record["sampling_error"]["carbon_stock"]["high"][0] == pytest.approx(error, rel=0.1)


def test_a_product_of_lognormals(work):
    rows = ROWS + "carbon_content,0.1,0.05,0.2,lognormal,\ndeposits_scale,1,0.333333,3,lognormal,\n"
    factor = np.exp(np.hypot(np.log(2), np.log(3)))
    assert ends(work.compute(draws=40_000, parameters=rows)) == pytest.approx([10 / factor, 10 * factor], rel=0.02)


@pytest.mark.parametrize(
    ("varies_by", "count"), [("", 1), ("region", 16), ("year", 5), ("component", 2), ("region year", 80)]
)
def test_independent_draws_narrow_the_total_by_root_n(work, varies_by, count):
    table = deposits([f"R{n}" for n in range(16)], ["a", "b"])
    results = work.compute(
        draws=10_000, deposits=table, parameters=f"{ROWS}carbon_content,0.2,0.1,0.3,normal,{varies_by}\n"
    )
    assert np.ptp(ends(results, year=2004)) / 3200 == pytest.approx(1 / np.sqrt(count), rel=0.03)


def test_truncation_matches_scipy_and_piles_nothing_on_a_bound():
    draws = quantiles(Row("docf", 0.9, low=0.7, high=1.1, distribution="normal", upper=1), EVEN)
    sigma = 0.2 / stats.norm.ppf(0.975)
    np.testing.assert_allclose(draws, stats.truncnorm.ppf(EVEN, -0.9 / sigma, 0.1 / sigma, 0.9, sigma), rtol=1e-6)
    assert draws.max() < 1


def test_a_default_on_the_edge_of_its_range():
    draws = quantiles(Row("k", 0.17, low=0.17, high=0.7, distribution="triangular"), EVEN)
    np.testing.assert_allclose(draws, stats.triang.ppf(EVEN, 0, 0.17, 0.53))
    lopsided = quantiles(Row("k", 0.2, low=0.17, high=0.7, distribution="normal"), EVEN)
    assert np.percentile(lopsided, [2.5, 97.5]) == pytest.approx([0.17, 0.7], rel=1e-3)


def test_compositions_sum_to_one_in_every_draw(work):
    toml = HEAD + '[streams.s]\nactivity = "m"\ncomposition = "mix"\ncomponents = ["a", "b"]\n'
    toml += '[series.m]\nfile = "m.csv"\nunit = "t"'
    rows = "parameter,component,value,low,high\nk,,0,,\ncarbon_content,,1,,\nmix,a,0.7,0.4,1\nmix,b,0.3,0.1,0.5\n"
    results = work.compute(
        toml, draws=500, parameters=rows, m="region,year,value\n" + "".join(f"A,{y},100\n" for y in range(2000, 2005))
    )
    assert ends(results) == pytest.approx([100, 100], rel=1e-6)
    assert results.series("carbon_stock", component="a").loc[2000, "low"] < 60
    # A partial composition keeps the range that it was given.
    partial = work.compute(
        toml.replace('["a", "b"]', '["a"]\npartial = true'),
        draws=2000,
        parameters=rows.partition("mix")[0] + "mix,a,0.6,0.4,0.8",
    )
    assert ends(partial) == pytest.approx([40, 80], rel=0.01)


@pytest.mark.parametrize("count", [1, 40, 2000, 10_001])
def test_percentiles_are_numpys(count):
    random = np.random.default_rng(count)
    draws = np.array(
        [random.normal(size=count), random.integers(0, 3, count), np.arange(count), np.zeros(count)], np.float32
    )
    np.testing.assert_allclose(
        percentiles(draws)[:2], np.percentile(draws.astype(float), [2.5, 97.5], axis=1), rtol=1e-9
    )


def many(work, settings):
    toml = f'{IPCC}climate = "temperate-wet"\n{DEPOSITS}fill = "hold"\nshare_by = "own"\n'
    toml += f'[groups]\nG = ["R1", "R7"]\n[uncertainty]\ngaps = true\n{settings}'
    rows = "parameter,value,low,high,varies_by\ndeposits_scale,1,0.8,1.2,region year\n"
    return work.project(
        toml, deposits=deposits([f"R{n}" for n in range(20)], ["food", "paper", "wood"], [2000, 2001]), parameters=rows
    )


def test_a_seed_fixes_every_digit_whatever_the_chunks_and_workers(work):
    first, *others = (
        inventory.compute(many(work, own), draws=301).totals
        for own in ("workers = 1", "workers = 3\nchunk_draws = 100", "chunk_draws = 7")
    )
    assert first[["low", "high"]].notna().all(axis=None)
    for other in others:
        pd.testing.assert_frame_equal(first, other, check_exact=True)
    assert not inventory.compute(".", draws=301, seed=1).totals.equals(first)


def test_a_cluster_that_loses_a_worker_gives_the_same_numbers(work):
    from distributed import LocalCluster

    expected, lost = inventory.compute(many(work, ""), draws=2000).totals, []
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False},
    ) as cluster:

        def lose_one(done, regions):
            if done and not lost:
                lost.append(done)
                os.kill(cluster.workers[0].pid, getattr(signal, "SIGKILL", signal.SIGTERM))

        found = inventory.compute(".", draws=2000, scheduler=cluster.scheduler_address, progress=lose_one).totals
    assert lost[0] < 20
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


def test_the_memory_budget_is_kept(work):
    many(work, "memory_gb = 0.01")
    assert "raise memory_gb" in work.refuses("run", ".", "--draws", "100000")


def test_drawn_per_province_china_has_the_papers_interval(china):
    per_province, once = (
        run.series("carbon_stock", component="construction").loc[2014]
        for run in (inventory.compute("china-paper", draws=2000), china)
    )
    assert [per_province["low"], per_province["high"]] == pytest.approx([128.4e6, 157.5e6], rel=0.04)
    assert once["high"] - once["low"] > 3 * (per_province["high"] - per_province["low"])


def test_sensitivity_in_closed_form(work):
    rows = (
        ROWS.replace("k,0", "k,0.1")
        + "carbon_content,0.2,0.192,0.208,normal,\ndeposits_scale,1,0.97,1.03,normal,region\n"
    )
    work.project(parameters=rows)
    table = inventory.sensitivity(".", draws=10_000).set_index("parameter")
    ages = np.arange(5)
    assert table["change_percent"].to_dict() == pytest.approx(
        {
            "carbon_content": 10,
            "deposits_scale": 10,
            "k": 100 * (np.exp(-0.11 * ages).sum() / np.exp(-0.1 * ages).sum() - 1),
        }
    )
    # Errors of 4% and 3% have Pearson correlations of 0.8 and 0.6 with their sum.
    expected = 6 / np.pi * np.arcsin(np.array([0.8, 0.6]) / 2)
    assert table.loc[["carbon_content", "deposits_scale"], "rank_correlation"].to_numpy() == pytest.approx(
        expected, abs=0.02
    )


def test_construction_leads_chinas_ranking(work):
    work.succeeds("sensitivity", "china", "--draws", "2000", "--out", "out")
    table = pd.read_csv("out/sensitivity.csv")
    for ranked in (table, table.sort_values("rank_correlation", ascending=False)):
        assert set(ranked["parameter"][:2]) == {"carbon_content", "landfilled_share"}
        assert set(ranked["component"][:2]) == {"construction"}
    assert (work.path / "out/sensitivity.png").exists()
