"""The recalculation table."""

import numpy as np
import pandas as pd
import pytest
from support import DEPOSITS, HEAD, IPCC, PARAMETERS, deposits

import inventory


def explained(old, new):
    table = inventory.compare(old, new)
    np.testing.assert_allclose(
        table[table.attrs["causes"]].sum(axis=1), table["new"] - table["old"], atol=1e-9 * table["new"].abs().max()
    )
    return table.attrs["causes"]


def test_one_tonnage_and_one_k_from_the_folders_alone(work):
    table = deposits("AB")
    inventory.save(work.compute(deposits=table), "old", skip="maps,report")
    changed = {
        "deposits": table.replace("A,2003,food,100", "A,2003,food,150"),
        "parameters": PARAMETERS.replace("0.1", "0.2"),
    }
    inventory.save(work.compute(**changed), "new", skip="maps,report")
    for name in ("inventory.toml", "deposits.csv", "parameters.csv"):
        (work.path / name).unlink()
    assert explained("old", "new") == ["activity data", "k"]
    assert "activity data" in work.succeeds("compare", "old", "new", "--out", "why.csv")
    rows = pd.read_csv("why.csv").set_index(["variable", "year", "region"]).sort_index().loc["carbon_stock", 2004]
    assert rows.loc["A", "activity data"] == pytest.approx(10 * (np.exp(-0.1) + np.exp(-0.2)) / 2)
    assert rows.loc["B", ["activity data", "k"]].tolist() == pytest.approx(
        [0, 20 * (np.exp(-0.2 * np.arange(5)) - np.exp(-0.1 * np.arange(5))).sum()]
    )
    assert "the same" in work.succeeds("compare", "old", "old")


def test_a_new_region_component_and_earlier_year_are_activity_data(work):
    old = work.compute()
    new = work.compute(
        HEAD.replace("2000", "1998") + DEPOSITS, deposits=deposits("AB", ["food", "wood"], range(1998, 2005))
    )
    assert explained(old, new) == explained(new, old) == ["activity data"]


def test_method_timing_and_recovery(work):
    old = work.compute()
    ipcc = work.compute(IPCC + DEPOSITS)
    assert explained(old, ipcc) == ["method"]
    toml = (
        f'{IPCC}{DEPOSITS}[decay]\ndelay_months = 0\n[recovery.energy]\nfile = "gas.csv"\nunit = "t"\nabsent = "zero"'
    )
    assert explained(ipcc, work.compute(toml, gas="region,year,value\nA,2003,0.1\n")) == ["metered_energy", "method"]


def test_a_stream_factor_is_a_parameter_of_its_own(work, china):
    work.write("p.csv", "parameter,component,value\nlandfilled_share,construction,0.5\ncomposition,food,0.5\n")
    work.write("inventory.toml", 'extend = "china"\nparameters = "p.csv"\n')
    assert explained(china, inventory.compute(".", draws=0)) == ["landfilled_share", "composition"]


def test_what_the_inputs_do_not_explain_is_put_down_to_the_release(work):
    old, new = work.compute(), work.compute()
    old.data["carbon_stock"] *= 1.01
    assert explained(old, new) == ["release"]
