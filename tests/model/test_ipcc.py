"""The IPCC methods against bonsai-ipcc and closed forms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DEPOSITS, HEAD, IPCC, deposits, shared, total

from inventory.model.flows import Model, derive, simulate
from inventory.model.methods import METHODS

EXACT = "parameter,value\nk,0.1\ndoc,0.2\ndocf,0.6\nmcf,0.8\nmethane_fraction,0.5\noxidation,0.1\nfossil_carbon,0.05\n"
METERED = '[recovery.flared]\nfile = "gas.csv"\nunit = "t"\nabsent = "zero"\n'


@pytest.mark.parametrize("file", ["bonsai_constant_k", "bonsai_calendar_k"])
def test_bonsai_through_a_project(work, file):
    oracle = pd.read_csv(shared(f"oracles/{file}.csv"))
    names = {"F": "methane_fraction", "ox": "oxidation"}
    rows = oracle.rename(columns=names).melt(
        ["year", "component"], ["k", "doc", "docf", "mcf", "recovered_fraction", *names.values()], "parameter"
    )
    rows = rows.assign(to=rows["year"]).rename(columns={"year": "from"})
    toml = IPCC.replace("2004", str(oracle["year"].max())) + '[decay]\nfollows = "calendar"\n' + DEPOSITS
    table = oracle[["year", "component", "waste"]].assign(region="A")
    data = work.compute(toml, deposits=table.to_csv(index=False), parameters=rows.to_csv(index=False)).data
    ours = data.sel(region="A").to_dataframe(["year", "component"])
    theirs = oracle.set_index(["year", "component"]).loc[ours.index]
    for own, column in {
        "decomposable_carbon_stock": "ddocm_accumulated",
        "ch4_generated": "ch4_generated",
        "ch4_emitted": "ch4_emitted",
    }.items():
        np.testing.assert_allclose(ours[own], theirs[column], rtol=1e-9)


@pytest.mark.parametrize("delay", [0, 3, 6])
def test_one_deposit_in_closed_form(work, delay):
    toml = f'{IPCC}[decay]\ndelay_months = {delay}\n{DEPOSITS}absent = "zero"'
    results = work.compute(toml, deposits=deposits(years=[2000]), parameters=EXACT + "recovered_fraction,0.25\n")
    left = 9.6 * np.exp(-0.1 * (np.arange(5) + (6 - delay) / 12))
    decomposed = -np.diff(left, prepend=9.6)
    generated = decomposed * 0.5 * 16 / 12
    expected = {
        "decomposable_carbon_stock": left,
        "stable_carbon_stock": 6.4,
        "carbon_stock": left + 6.4,
        "fossil_carbon_stock": 5,
        "ch4_recovered": generated * 0.25,
        "ch4_oxidised": generated * 0.075,
        "ch4_emitted": generated * 0.675,
        "ch4_emitted_co2e": generated * 0.675 * 28,
        "co2_emitted": decomposed * 0.5 * 44 / 12 + generated * 0.075 * 44 / 16 + np.eye(5)[0] * 4 * 44 / 12,
        "co2_from_recovery": generated * 0.25 * 44 / 16,
        "carbon_lost_aerobic": [4, 0, 0, 0, 0],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(results.series(name)["value"], values, rtol=1e-9, atol=1e-12, err_msg=name)
    assert "AR5 GWP-100 = 28" in results.totals.query("variable == 'ch4_emitted_co2e'")["unit"].iloc[0]


@given(
    seed=st.integers(0, 10**6),
    method=st.sampled_from([m for m in METHODS if m != "first-order"]),
    follows=st.sampled_from(["cohort", "calendar"]),
    delay=st.floats(0, 6),
)
def test_carbon_is_conserved_for_any_parameters(seed, method, follows, delay):
    random, shape = np.random.default_rng(seed), (12, 3, 2)
    # A tenth of the values sit on each bound.
    p = {name: np.clip(random.uniform(-0.12, 1.12, shape), 0, 1) for name in METHODS[method].parameters}
    p["methane_yield"] = random.uniform(0, 600, shape)
    model = Model(method, follows, delay)
    v = derive(model, simulate(model, random.uniform(0, 1e6, shape), p))
    gone = 12 / 16 * (v["ch4_emitted"] + v["ch4_recovered"]) + 12 / 44 * v["co2_emitted"]
    np.testing.assert_allclose(v["carbon_stock"] + gone.cumsum(0), v["carbon_deposited"].cumsum(0), rtol=1e-9)
    assert all((cube >= 0).all() for name, cube in v.items() if name != "sequestration_rate")


def test_tonnages_and_a_climate_are_enough(work):
    toml = 'format = 1\nyears = [2000, 2004]\nmethod = "ipcc-2019"\nclimate = "tropical-wet"\n' + DEPOSITS
    results = work.compute(
        toml, deposits=deposits(components=["food", "wood", "plastics", "bulk", "sludge", "industrial"])
    )
    p = results.parameters.sel(region="A", year=2000, component=["food", "wood"])
    assert [p[name].values.tolist() for name in ("k", "doc", "docf", "mcf")] == [
        [0.4, 0.035],
        [0.15, 0.43],
        [0.7, 0.1],
        [0.6, 0.6],
    ]
    assert total(results, "fossil_carbon_stock", 2004, component="plastics") == pytest.approx(375)
    assert results.parameter_rows["source"].all()
    assert "name a zone" in work.error(toml.replace("climate", "description"))


def test_site_shares_change_over_time(work):
    rows = "parameter,from,to,value,end_value\nk,,,0.1,\nshare_managed_anaerobic,2000,2004,0,1\n"
    rows += "share_unmanaged_shallow,2000,2004,1,0\n"
    assert work.compute(IPCC + DEPOSITS, parameters=rows).parameters["mcf"].values.ravel() == pytest.approx(
        [0.4, 0.55, 0.7, 0.85, 1]
    )
    assert "not to one" in work.error(IPCC + DEPOSITS, parameters=rows.replace("1,0\n", "1,0.5\n"))


def test_metered_recovery(work):
    results = work.compute(IPCC + DEPOSITS + METERED, parameters=EXACT, gas="region,year,value\nA,2003,0.5\n")
    assert results.series("ch4_recovered")["value"].tolist() == pytest.approx([0, 0, 0, 0.5, 0])
    assert total(results, "ch4_emitted", 2003) == pytest.approx((6.4 * (1 - np.exp(-0.3)) - 0.5) * 0.9)
    message = work.error(IPCC + DEPOSITS + METERED, parameters=EXACT, gas="region,year,value\nA,2001,5\n")
    assert "A recovers more methane than it generates in 2001" in message


def test_a_short_history_is_estimated(work):
    (warning,) = work.compute(IPCC + DEPOSITS, parameters=EXACT).record["warnings"]
    assert f"methane generated {6.4 * (np.exp(-0.4) - np.exp(-4.9)):.4g} t" in warning
    assert not work.compute(HEAD + DEPOSITS).record["warnings"]
