"""The world, nations within it, and the parties that report to the UNFCCC."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, shared, total

import inventory
from inventory.inflows.flags import Flag


def test_every_populated_country_has_waste(world):
    assert len(world.labels) > 230 and (world.cube("waste_deposited") > 0).all()
    assert set(world.labels) <= set(world.shapes.index)
    assert world.inflows["factor_flag"].sel(region="PAK").max() == Flag.ASSUMED


def test_the_world_beside_an_independent_calculation(world):
    # The same defaults, worked separately with other fallbacks for the holes, gave these rough figures.
    assert total(world, "carbon_stock", 2015) == pytest.approx(2.6e9, rel=0.15)
    assert total(world, "ch4_generated", 2008) == pytest.approx(36e6, rel=0.15)
    assert total(world, "sequestration_rate", 1993) == pytest.approx(44e6, rel=0.15)


def test_provincial_china_is_counted_once(work, world):
    work.write("inventory.toml", 'extend = "world"\n[include]\nCHN = "china-ipcc"\n')
    joined, china = inventory.compute(".", draws=0), inventory.compute("china-ipcc", draws=0)
    assert "CHN" not in joined.labels and {"CN-ZJ", "USA"} <= set(joined.shapes.index)
    for name in ("carbon_stock", "ch4_emitted"):
        assert total(joined, name, 2020, "CHN") == pytest.approx(total(china, name, 2020))
        assert total(joined, name, 2020) == pytest.approx(
            total(world, name, 2020) - total(world, name, 2020, "CHN") + total(china, name, 2020)
        )
    work.write("inventory.toml", 'extend = "world"\n[include]\nCHN = "china"\n')
    assert "another method" in work.refuses("check", ".")


def test_the_scenario_leaves_the_past_alone():
    past, baseline, scenario = (
        inventory.compute(name, draws=0) for name in ("china-ipcc", "china-2060-baseline", "china-2060")
    )
    assert total(scenario, "carbon_stock", 2022) == pytest.approx(total(past, "carbon_stock", 2022))
    landfilled = [total(run, "waste_deposited", 2060, component="household") for run in (baseline, scenario)]
    assert landfilled == pytest.approx(np.array([1, 0.2]) * total(past, "waste_deposited", 2022, component="household"))


def party_ratios(work):
    """Our methane generated in 2015 over each party's own, from its tonnage x MCF and defaults."""
    table = pd.read_csv(shared("third-party/world/unfccc-table-5a.csv"), index_col=["party", "year", "category"])
    table = table.apply(pd.to_numeric, errors="coerce")
    effective = (table["waste_kt"] * table["mcf"]).groupby(["party", "year"]).sum()
    gas = table.xs(2015, level="year").groupby("party").sum()
    theirs = gas["ch4_emitted_kt"] / 0.9 + gas["ch4_flared_kt"] + gas["ch4_energy_kt"]
    results = work.compute(
        f"""
        format = 1
        years = [1950, 2018]
        method = "ipcc-2006"
        regions = "world"
        climate = "temperate-wet"
        parameters = "parameters.csv"
        [deposits]
        file = "deposits.csv"
        unit = "kt"
        fill = {{ method = "backcast", by = "population" }}
        [series.population]
        file = '{ROOT / "inputs/world/population.csv"}'
        unit = "thousand persons"
        """,
        deposits=effective.rename("value").to_csv(),
        parameters="parameter,value\nmcf,1\n",
    )
    return (results.cube("ch4_generated").sel(year=2015).to_series() / 1000 / theirs).sort_values()


def test_the_parties_from_their_own_tonnages(work):
    ratios = party_ratios(work)
    assert len(ratios) == 13 and 0.7 < ratios.median() < 1.4 and ratios.between(0.5, 2).sum() >= 9
    page = (ROOT / "docs/validation.md").read_text("utf-8")
    assert all(f"{party} {ratio:.2f}" in page for party, ratio in ratios.items()), ratios.round(2).to_dict()
