"""Site type as an axis of the model, against a loop over cohorts."""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DEPOSITS, IPCC, Workspace, codes, crt, deposits, table, total

import inventory

MCF = {
    "managed_anaerobic": 1,
    "semi_aerobic": 0.5,
    "unmanaged_deep": 0.8,
    "unmanaged_shallow": 0.4,
    "uncategorised": 0.6,
}
ROWS = "parameter,site_type,value,low,high\ndoc,,0.2,,\n"
YEARS = range(2000, 2005)
GAS = '[recovery.flared]\nfile = "gas.csv"\nunit = "t"\nabsent = "zero"\n'


def generated(tonnes, mcf, k=0.1):
    """Methane by year from food with DOC 0.2, DOCf 0.5 and F 0.5."""
    tonnes = np.broadcast_to(tonnes, len(YEARS))
    decayed = [sum(tonnes[i] * (np.exp(-k * (t - i - 1)) - np.exp(-k * (t - i))) for i in range(t)) for t in range(5)]
    return np.array(decayed) * 0.1 * mcf * 0.5 * 16 / 12


def by_type(tonnes):
    rows = [
        ("A", y, "food", name, t)
        for name, own in tonnes.items()
        for y, t in zip(YEARS, np.broadcast_to(own, 5), strict=True)
    ]
    return table("region,year,component,site_type,value", rows)


def of_types(results, name, year=2004):
    return results.site_types[name].sel(year=year).sum(["region", "component"]).to_series().to_dict()


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6), types=st.sets(st.sampled_from(list(MCF)), min_size=1), by_shares=st.booleans())
def test_site_types_sum_to_the_total(seed, types, by_shares):
    random, types = np.random.default_rng(seed), sorted(types)
    whole, shares = random.uniform(1e3, 5e3, 5), dict(zip(types, random.dirichlet([2] * len(types)), strict=True))
    tonnes = {name: whole * shares[name] * (1 if by_shares else random.uniform(0.5, 1.5, 5)) for name in types}
    p = {key: random.uniform(0.05, 0.5) for key in product(("k", "oxidation", "recovered_fraction"), types)}
    rows = [(*key, value, "", "") for key, value in p.items()]
    rows += [(f"share_{name}", "", share, "", "") for name, share in shares.items() if by_shares]
    with tempfile.TemporaryDirectory() as folder:
        waste = deposits(value=lambda year: whole[year - 2000]) if by_shares else by_type(tonnes)
        results = Workspace(Path(folder)).compute(IPCC + DEPOSITS, deposits=waste, parameters=table(ROWS.strip(), rows))
        results = inventory.open_results(inventory.save(results, Path(folder) / "out", skip="maps,report"))
    xr.testing.assert_allclose(results.site_types[list(results.data)].sum("site_type"), results.data, rtol=1e-12)
    for name in types:
        escapes = (1 - p["recovered_fraction", name]) * (1 - p["oxidation", name])
        found = results.site_types["ch4_emitted"].sel(site_type=name).values.ravel()
        np.testing.assert_allclose(found, generated(tonnes[name], MCF[name], p["k", name]) * escapes, rtol=1e-9)


THREE = by_type({"managed_anaerobic": 1000, "semi_aerobic": 2000, "unmanaged_deep": 1250})
EACH = generated(1000, 1)[-1]
ONE_K = ROWS + "k,,0.1,,\n"


@pytest.mark.parametrize(
    ("gas", "expected", "warns"),
    [
        ([("", 1)], [0.5, 0.5, 0], False),
        ([("", 2.5)], [1, 1, 0.5], True),
        ([("5.A.1.b", 0.5), ("5.A.1.a", 0.2)], [0.2, 0.5, 0], False),
        ([("semi_aerobic", 0.5), ("", 0.3)], [0.2, 0.6, 0], False),
        ([("5.A.2", 0.5), ("5.A.1", 1), ("Total", 1.5)], [0.5, 0.5, 0.5], False),
    ],
)
def test_where_metered_gas_comes_from(work, gas, expected, warns):
    """Each of the three site types generates the same, which is the unit here."""
    gas = table("region,year,site_type,value", [("A", 2004, name, share * EACH) for name, share in gas])
    results = work.compute(IPCC + DEPOSITS + GAS, deposits=THREE, parameters=ONE_K, gas=gas)
    assert list(of_types(results, "ch4_flared").values()) == pytest.approx(EACH * np.array(expected))
    assert codes(results) == ({"recovery-beyond-managed"} if warns else set())


def test_a_site_type_cannot_give_more_gas_than_it_has(work):
    gas = f"region,year,site_type,value\nA,2004,semi_aerobic,{1.1 * EACH}"
    assert "at its semi_aerobic sites" in work.error(IPCC + DEPOSITS + GAS, deposits=THREE, parameters=ONE_K, gas=gas)


def test_a_meter_and_a_fraction_for_different_sites(work):
    toml, gas = IPCC + DEPOSITS + GAS.replace("flared", "energy"), f"region,year,value\nA,2004,{EACH}"
    results = work.compute(toml, deposits=THREE, parameters=ONE_K + "recovered_fraction,5.A.2,0.1,,", gas=gas)
    assert list(of_types(results, "ch4_for_energy").values()) == pytest.approx([EACH / 2, EACH / 2, 0])
    assert list(of_types(results, "ch4_flared").values()) == pytest.approx([0, 0, EACH / 10])
    assert not codes(results)
    assert "Keep one" in work.error(toml, deposits=THREE, parameters=ONE_K + "recovered_fraction,5.A.1,0.1,,", gas=gas)


def test_a_type_beats_its_category_and_unmanaged_sites_take_a_given_mcf(work):
    rows = ONE_K + "mcf,5.A.2,0.7,,\nmcf,managed,0.9,,\nmcf,semi_aerobic,0.3,,"
    waste = by_type({"5.A.1.a": 1, "5.A.1.b": 1, "5.A.2": 1, "5.A.3": 1})
    results = work.compute(IPCC + DEPOSITS, deposits=waste, parameters=rows)
    assert of_types(results, "mcf") == {
        "managed_anaerobic": 0.9,
        "semi_aerobic": 0.3,
        "unmanaged": 0.7,
        "uncategorised": 0.6,
    }
    assert results.parameters["mcf"].values.ravel() == pytest.approx(0.625)


def test_the_mean_mcf_gives_the_draws_of_the_full_axis(work):
    """A row that tells the site types apart, and changes nothing, makes the draws keep the axis."""
    mean, full = (
        work.compute(IPCC + DEPOSITS, draws=500, deposits=THREE, parameters=ONE_K + more).totals
        for more in ("", "oxidation,managed,0,,")
    )
    pd.testing.assert_frame_equal(mean, full, rtol=1e-4)


def test_a_range_for_one_site_type(work):
    rows = ONE_K + "deposits_scale,unmanaged,1,-20%,+20%"
    results = work.compute(IPCC + DEPOSITS, draws=4000, deposits=THREE, parameters=rows)
    assert results.series("waste_deposited").loc[2000].tolist() == pytest.approx([4250, 4000, 4500], rel=1e-3)
    ranking = inventory.sensitivity(".", variable="waste_deposited", draws=200).set_index("site_type")
    assert ranking.loc["unmanaged", "change_percent"] == pytest.approx(10 * 1250 / 4250)


def test_the_inflows_of_a_run_keep_their_site_types(work):
    first = work.compute(IPCC + DEPOSITS, deposits=THREE, parameters=ONE_K)
    inventory.save(first, "out", skip="maps,report")
    again = work.compute(IPCC + '[deposits]\nfile = "out/inflows.nc"', parameters=ONE_K)
    xr.testing.assert_allclose(again.site_types, first.site_types)


def test_a_project_without_site_types_stores_nothing_for_them(work):
    results = work.compute(IPCC + DEPOSITS, parameters=ONE_K)
    assert not (inventory.save(results, "out", skip="maps,report") / "site-types.nc").exists()
    assert not any(
        "site_type" in own for own in (results.parameters.dims, results.inflows.dims, results.parameter_rows)
    )
    assert of_types(results, "ch4_emitted") == pytest.approx({"uncategorised": generated(100, 0.6)[-1]})


def test_a_comparison_explains_a_change_at_one_site_type(work):
    gas = f"region,year,site_type,value\nA,2004,5.A.2,{EACH / 2}"
    old = work.compute(IPCC + DEPOSITS, deposits=deposits(value=lambda year: 4250), parameters=ONE_K)
    new = work.compute(IPCC + DEPOSITS + GAS, deposits=THREE, parameters=ONE_K + "oxidation,managed,0.1,,", gas=gas)
    assert total(new, "ch4_emitted", 2004) == pytest.approx(2.3 * EACH)
    assert set(inventory.compare(old, new).attrs["causes"]) == {"mcf", "oxidation", "metered_flared"}


def test_a_reviewer_can_follow_each_site_type(work):
    results = work.compute(IPCC + DEPOSITS, deposits=THREE, parameters=ONE_K + "k,5.A.2,0.2,,")
    steps = pd.read_excel(inventory.export(results, "a.xlsx", format="xlsx")[0], "Steps", engine="calamine")
    steps.columns = [heading.split(" (")[0] for heading in steps.columns]
    last = steps.set_index(["year", "site type"]).loc[2004, "unmanaged_deep"]
    assert last[["mcf", "k", "ch4_emitted"]].tolist() == pytest.approx([0.8, 0.2, generated(1250, 0.8, 0.2)[-1]])


def test_included_elsewhere_stays_so_in_the_reporting_tables(work):
    waste = "region,year,site_type,value\nA,2000,5.A.1.a,1000\nA,2000,5.A.1.b,NO\nA,2000,5.A.2,IE"
    toml = f'{IPCC}{DEPOSITS}fill = "hold"\n{GAS}'
    book = crt(work.compute(toml, deposits=waste, parameters=ONE_K, gas="region,year,value\nA,2004,IE"))
    rows = {number: [cell.value for cell in book["Table5.A"][number][2:8]] for number in (11, 12, 14)}
    assert rows[11][4:] == ["IE", "NO"] and rows[12] == ["NO"] * 6 and rows[14] == ["IE"] * 6
    assert book["Table5"]["D13"].value == "IE"
