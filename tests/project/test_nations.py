"""`[include]`: a nation keeps its own numbers, and is part of the same model."""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DEPOSITS, IPCC, Workspace, codes, crt, deposits, table, total

import inventory

ROWS = "parameter,region,component,value,low,high\n"
TYPES = ("managed_anaerobic", "semi_aerobic", "unmanaged_deep")
GAS = '[recovery.flared]\nfile = "gas.csv"\nunit = "t"\nabsent = "zero"\n'


def random_project(work, folder, regions, random, first, more=""):
    """Its components, unit, climate, rows, site types and metered gas are all its own."""
    components = random.choice(["food", "paper", "wood", "plastics"], random.integers(1, 4), replace=False)
    components, types = {"garden", *components}, random.choice(TYPES, random.integers(0, 3), replace=False)
    cells = product(regions, range(first, 2005), sorted(components), list(types) or [""])
    work.write(
        f"{folder}/deposits.csv",
        table("region,year,component,site_type,value", [(*c, random.uniform(1e3, 5e3)) for c in cells]),
    )
    rows = [
        ("oxidation", "", "", random.uniform(0, 0.3), "", ""),
        ("doc", "", "garden", random.uniform(0.1, 0.3), "-10%", "+10%"),
    ]
    rows += [("k", region, "", random.uniform(0.05, 0.3), "", "") for region in regions if random.random() < 0.5]
    if not len(types) and random.random() < 0.5:
        rows += [
            (f"share_{name}", "", "", share, "", "")
            for name, share in zip(TYPES, random.dirichlet([1] * 3), strict=True)
        ]
    work.write(f"{folder}/{folder}.csv", table(ROWS.strip(), rows))
    work.write(f"{folder}/gas.csv", f"region,year,value\n{regions[0]},2004,0.1\n")
    toml = IPCC.replace("2000", str(first)).replace("parameters.csv", f"{folder}.csv")
    toml += f'climate = "{random.choice(["tropical-wet", "temperate-dry"])}"\n'
    toml += DEPOSITS.replace('"t"', random.choice(['"t"', '"kt"'])) + GAS * (random.random() < 0.5)
    return work.write(f"{folder}/inventory.toml", toml + more)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10**6), provinces=st.sampled_from([["B"], ["Own"], ["P", "Q"]]), first=st.integers(2000, 2002)
)
def test_an_included_nation_has_the_numbers_of_its_own_run(seed, provinces, first):
    with tempfile.TemporaryDirectory() as folder:
        work = Workspace(Path(folder))
        own = random_project(work, "nation", provinces, np.random.default_rng(seed), first)
        alone = inventory.compute(
            random_project(work, "host", ["A", "B"], np.random.default_rng(seed + 1), 2000), draws=0
        )
        host = random_project(
            work, "host", ["A", "B"], np.random.default_rng(seed + 1), 2000, '[include]\nB = "../nation"'
        )
        nation, joined = inventory.compute(own, draws=40), inventory.compute(host, draws=40)
    for name in nation.data:
        np.testing.assert_allclose(
            joined.series(name, "B").loc[first:, "value"], nation.series(name)["value"], rtol=1e-9
        )
        np.testing.assert_allclose(joined.series(name, "B").loc[first:], nation.series(name), rtol=1e-4, atol=1e-2)
        np.testing.assert_allclose(joined.series(name, "A")["value"], alone.series(name, "A")["value"], rtol=1e-9)
        assert total(joined, name, 2004) == pytest.approx(total(nation, name, 2004) + total(alone, name, 2004, "A"))


@pytest.fixture
def nation(work):
    """A host of A and B, and a project for B with two provinces and a stream of its own."""
    work.project(IPCC + DEPOSITS, deposits=deposits("AB"), parameters=ROWS + "k,,,0.1,,")
    stream = '[streams.shops]\nactivity = "people"\nfactors = ["per_head"]\ncomponents = ["food"]\n'
    stream += '[factors]\nper_head = "kg/person"\n[series.people]\nfile = "people.csv"\nunit = "persons"\n'
    work.write("b/inventory.toml", IPCC + stream + '[groups]\nHills = ["Q"]')
    work.write("b/parameters.csv", ROWS + "k,,,0.2,,\nper_head,,,500,-10%,+10%")
    work.write("b/people.csv", deposits("PQ", value=lambda year: 1000))
    work.write("both.toml", 'extend = "inventory.toml"\n[include]\nB = "b"')
    return work


def scenario(work, rows, toml='extend = "both.toml"\n', more="", draws=0):
    work.write("rows.csv", ROWS + rows)
    return inventory.compute(work.write("scenario.toml", f'{toml}parameters = "rows.csv"\n{more}'), draws=draws)


def k(results):
    return results.parameters["k"].isel(year=0, component=0).values.tolist()


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("k,,,0.3,,", [0.3, 0.3, 0.3]),
        ("k,B,,0.3,,\nk,P,,0.4,,", [0.1, 0.4, 0.3]),
        ("k,B Hills,,0.3,,", [0.1, 0.2, 0.3]),
        ("k,Both,,0.3,,\nk,B,,0.4,,", [0.3, 0.4, 0.4]),
        ("k,Pair,,0.3,,", [0.3, 0.3, 0.2]),
        ("k,,shops,0.3,,", [0.1, 0.3, 0.3]),
    ],
)
def test_a_scenario_reaches_a_nation_by_any_name(nation, rows, expected):
    results = scenario(nation, rows, more='[groups]\nPair = ["A", "P"]\nBoth = ["A", "B"]')
    assert k(results) == expected and not codes(results)


def test_a_scenario_gives_a_nations_factor_in_a_unit_of_its_own(nation):
    results = scenario(nation, "per_head,P,,0.2,,", more='[factors]\nper_head = "t/person"')
    assert results.cube("waste_deposited").sel(year=2000).values.tolist() == pytest.approx([100, 200, 500])


def test_a_scenario_that_cannot_reach_a_nation_says_so(nation):
    results = scenario(nation, "deposits_scale,,,2,,")
    assert total(results, "waste_deposited", 2000) == pytest.approx(1200) and codes(results) == {"nation-not-reached"}


def test_rows_beside_the_include_reach_the_nation_only_by_name(nation):
    options = {"toml": 'extend = "inventory.toml"\n', "more": '[include]\nB = "b"'}
    general, named = (scenario(nation, rows, **options) for rows in ("k,,,0.3,,", "k,B,,0.3,,"))
    assert k(general) == [0.3, 0.2, 0.2] and codes(general) == {"nation-not-reached"}
    assert k(named) == [0.1, 0.3, 0.3] and not codes(named)


def test_one_component_in_two_streams(nation):
    results = inventory.compute("both.toml", draws=2000)
    shops = results.series("waste_deposited", component="shops").loc[2000]
    assert shops.tolist() == pytest.approx([1000, 900, 1100], rel=2e-3)
    assert total(results, "waste_deposited", 2000, component="food") == pytest.approx(1100)
    assert results.cube("waste_deposited", "shops").sel(year=2000).values.tolist() == pytest.approx([0, 500, 500])
    stored = inventory.open_results(inventory.save(results, "out", skip="maps"))
    assert sum(stored.cube("waste_deposited", name).sum() for name in stored.streams) == pytest.approx(5500)


def test_the_host_needs_nothing_for_the_region_that_it_gives_up(nation):
    nation.write("deposits.csv", deposits("A") + "B,2000,food,1\n")
    nation.write("parameters.csv", ROWS + "k,A,,0.1,,")
    assert k(inventory.compute("both.toml", draws=0)) == [0.1, 0.2, 0.2]


def test_the_hosts_metered_gas_for_a_nation_is_not_dropped_in_silence(nation):
    nation.write("gas.csv", "region,year,value\nB,2004,1\n")
    assert codes(scenario(nation, "k,A,,0.1,,", more=GAS)) == {"nation-not-reached"}


@pytest.mark.parametrize("keys", ['[deposits]\nfill = "hold"', '[components.food]\nlike = "wood"'])
def test_a_scenarios_keys_do_not_reach_a_nation_in_silence(nation, keys):
    assert codes(scenario(nation, "k,A,,0.1,,", more=keys)) == {"nation-not-reached"}


def test_two_nations_with_one_factor_in_two_units(nation):
    nation.write("a.toml", 'extend = "b"\n[factors]\nper_head = "t/person"\n[series.people]\nwhere.region = "P"')
    with pytest.raises(inventory.InputError, match="different units"):
        scenario(nation, "per_head,B,,0.2,,", more='[include]\nA = "a.toml"')


def test_reporting_tables_call_an_included_nation_by_its_name(work):
    work.write("b/deposits.csv", deposits(["North", "South"]))
    work.write("b/inventory.toml", IPCC.replace("parameters.csv", "../parameters.csv") + DEPOSITS)
    toml = f'{IPCC}regions = "world"\n{DEPOSITS}[include]\nKenya = "b"\n'
    results = work.compute(toml, deposits=deposits(["Kenya", "Uganda"]))
    assert crt(results, region="KEN")["Table5.A"]["H3"].value == "Kenya"
    assert inventory.uncertainty(".", base_year=2002, region="KEN", draws=10).attrs["region_name"] == "Kenya"
