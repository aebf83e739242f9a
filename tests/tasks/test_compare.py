"""The recalculation table."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import DEPOSITS, HEAD, IPCC, PARAMETERS, deposits, shared

import inventory


def explained(old, new):
    table = inventory.compare(old, new)
    np.testing.assert_allclose(
        table[table.attrs["causes"]].sum(axis=1), table["new"] - table["old"], atol=1e-9 * table["new"].abs().max()
    )
    return table.attrs["causes"]


@pytest.mark.parametrize(("tonnes", "is_same"), [("100.00000000000003", True), ("100.000001", False)])
def test_rounding_is_no_change(work, tonnes, is_same):
    table = deposits("AB")
    inventory.save(work.compute(deposits=table), "old", skip="maps,report")
    inventory.save(work.compute(deposits=table.replace(",100", f",{tonnes}")), "new", skip="maps,report")
    table = inventory.compare("old", "new")
    assert table["old"].ne(table["new"]).any()
    assert table[["difference", *table.attrs["causes"]]].to_numpy().any() != is_same
    assert ("results are the same" in work.succeeds("compare", "old", "new")) == is_same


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


@pytest.fixture
def submissions(work):
    """The later one has a tenth more waste in A, another GWP, and one more year."""
    rows = "parameter,value\nk,0.1\ndoc,0.15\nmcf,1\n"
    old = work.compute(f'{IPCC}gwp = "AR4"\n{DEPOSITS}', deposits=deposits("AB"), parameters=rows)
    table = deposits("A", years=range(2000, 2006), value=lambda year: 110)
    table += deposits("B", years=range(2000, 2006)).partition("\n")[2]
    return old, work.compute(IPCC.replace("2004", "2005") + DEPOSITS, deposits=table, parameters=rows)


def test_table_8_in_closed_form(submissions):
    inventory.compare(*submissions, out="t8.xlsx", region="A", year=2003)
    book = openpyxl.load_workbook("t8.xlsx", data_only=True)
    sheet, methane = book["Table8s1"], 7.5 * (1 - np.exp(-0.3)) * 2 / 3 / 1000
    figures = [25 * methane, 30.8 * methane, 5.8 * methane, 23.2]
    assert sheet["E2"].value == 2003
    assert [cell.value for cell in sheet[51][8:14]] == pytest.approx([*figures, "–", "–"])
    assert [cell.value for cell in sheet[65][2:6]] == pytest.approx([0.11, 0.121, 0.011, 10])
    years = {row[0]: row[1:] for row in book["5.A all years"].iter_rows(min_row=3, values_only=True)}
    assert years[2003][:6] == pytest.approx([*figures, 2.65 * methane, 3.15 * methane])
    assert (
        years[2003][6] == "Due to GWP +0.00408; activity data +0.00343 kt." == sheet["B71"].value.removeprefix("5.A. ")
    )
    assert (years[2005][0], *years[2005][2:4]) == (None, "–", "–") and years[2005][1] > 0
    assert openpyxl.load_workbook("t8.xlsx")["Table8s1"]["M51"].value == '=IF(COUNT(K51,C67)=2,100*K51/C67,"–")'


def test_table_8_has_the_layout_of_the_italian_workbook(submissions):
    inventory.compare(*submissions, out="t8.xlsx")
    ours = openpyxl.load_workbook("t8.xlsx")["Table8s1"]
    real = openpyxl.load_workbook(shared("third-party/world/italy-crt-2023.xlsx"), read_only=True)["Table8s1"]
    theirs = list(real.iter_rows(max_row=65, max_col=14, values_only=True))
    for cell in (*ours[7], *ours[8], *ours[9], *(ours[at] for at in ("B1", "C2", "B51", "B65"))):
        text = theirs[cell.row - 1][cell.column - 1]
        assert bool(text) == bool(cell.value), cell
        assert "".join((text or "").split()).startswith("".join((cell.value or "").split()))


def test_refusals(work, submissions):
    for runs, options, words in (
        (submissions, {"out": "t.csv", "year": 2003}, "are for --out FILE.xlsx"),
        (submissions, {"out": "t.xlsx", "year": 2010}, "no year 2010"),
        (submissions, {"out": "t.ods"}, ".csv or .xlsx"),
        ([work.compute()] * 2, {"out": "t.xlsx"}, "needs methane"),
    ):
        with pytest.raises(inventory.InputError, match=words):
            inventory.compare(*runs, **options)
    assert not list(work.path.glob("t.*"))


@pytest.mark.parametrize("variable", ["ch4_recovered", "co2_from_recovery", "carbon_lost_aerobic"])
def test_a_variable_that_is_zero_in_all_regions(work, variable):
    rows = "parameter,value\nk,0.1\nmcf,1\n"
    old, new = (
        work.compute(IPCC + DEPOSITS, deposits=deposits("AB", value=lambda year, n=n: n), parameters=rows)
        for n in (1, 2)
    )
    found = inventory.compare(old, new, variables=[variable])
    assert len(found) == 15 and not found[["old", "new", "activity data"]].any(axis=None)
