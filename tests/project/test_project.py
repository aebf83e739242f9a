"""The project file, the parameter table and `extend`."""

import numpy as np
import pytest
from support import DEPOSITS, HEAD, IPCC, PARAMETERS, deposits, total

import inventory

SCOPED = "parameter,region,component,from,to,value\ncarbon_content,,,,,0.2\n"


def test_first_order_closed_form(work):
    results = work.compute()
    assert total(results, "carbon_stock", 2004) == pytest.approx(20 * (1 - np.exp(-0.5)) / (1 - np.exp(-0.1)))
    assert total(results, "carbon_decomposed", 2000) == 0
    assert not [name for name in results.data if "ch4" in name or "co2" in name]


def test_the_most_specific_row_wins(work):
    rows = "k,,,,,0.1\nk,,food,,,0.2\nk,G,food,,,0.3\nk,A,food,,,0.4\nk,A,food,2003,,0.5\n"
    toml = HEAD + DEPOSITS + '[groups]\nG = ["A", "B"]\n'
    k = work.compute(toml, deposits=deposits("ABC", ("food", "paper")), parameters=SCOPED + rows).parameters["k"]
    assert k.sel(component="food", year=2002).values.tolist() == [0.4, 0.3, 0.2]
    assert k.sel(component="food", region="A").values.tolist() == [0.4, 0.4, 0.4, 0.5, 0.5]
    assert (k.sel(component="paper") == 0.1).all()


def test_a_ramp(work):
    rows = "parameter,from,to,value,end_value\nk,,,0,\ncarbon_content,2000,2004,0.1,0.5\n"
    assert work.compute(parameters=rows).series("carbon_deposited")["value"].tolist() == pytest.approx(
        [10, 20, 30, 40, 50]
    )


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"deposits": deposits().replace("2002,food,100", "2002,food,-5")}, ["deposits.csv, row 4", "negative"]),
        ({"deposits": deposits() + "A,2001,food,7\n"}, ["deposits.csv, row 7", "duplicate of row 3"]),
        ({"deposits": deposits(years=[2000, 2001, 2004])}, ["deposits.csv", "2002-2003", 'absent = "zero"']),
        ({"parameters": PARAMETERS.replace("0.2", "20")}, ["parameters.csv, row 3", "above 1"]),
        ({"parameters": SCOPED + "k,,,,2002,0.1\n"}, ["parameters.csv", "no k for food in A, 2003-2004"]),
        ({"parameters": SCOPED + "k,,,,2002,0.1\nk,,,2002,,0.2\n"}, ["parameters.csv, row 3 and", "row 4", "overlap"]),
        ({"parameters": SCOPED + "k,A,,,,0.1\nk,,food,,,0.2\n"}, ["row 3", "row 4", "equally specific"]),
        ({"parameters": PARAMETERS + "carbon_contnet,0.1\n"}, ["row 4", "Did you mean 'carbon_content'"]),
        ({"parameters": SCOPED + "k,,fod,,,0.1\n"}, ["row 3", "Did you mean 'food'"]),
        ({"parameters": "parameter,regoin,value\nk,A,0.1\n"}, ["row 1", "Did you mean 'region'"]),
        ({"parameters": "parameter,value,low,high\nk,0.1,0.2,0.3\n"}, ["row 2", "outside its range"]),
    ],
)
def test_bad_tables_name_the_place(work, tables, expected):
    message = work.error(**tables)
    assert all(words in message for words in expected), message


def test_an_unknown_province(work):
    message = work.error(HEAD + 'regions = "china"\n' + DEPOSITS, deposits=deposits(["Zhejiang", "Jiangsoo"]))
    assert "deposits.csv, row 7" in message and "Did you mean 'Jiangsu'" in message


@pytest.mark.parametrize(
    ("toml", "expected"),
    [
        (HEAD + 'metod = "x"\n' + DEPOSITS, "Did you mean 'method'"),
        (HEAD + DEPOSITS + "[decay]\nfolows = 1\n", "Did you mean 'follows'"),
        (HEAD.replace("first-order", "ipcc2006") + DEPOSITS, "Did you mean 'ipcc-2006'"),
        (HEAD + DEPOSITS + 'regions = "china"\n', "Move it above"),
        (HEAD.replace("format = 1", "format = 2") + DEPOSITS, "Upgrade"),
        (HEAD, "no waste is deposited"),
        (HEAD + DEPOSITS.replace("deposits.csv", "deposit.csv"), "Did you mean 'deposits.csv'"),
        ("years = [", "not valid TOML"),
        (HEAD + 'extend = "inventory.toml"\n' + DEPOSITS, "cycle"),
    ],
)
def test_bad_project_files(work, toml, expected):
    assert expected in work.error(toml)


def test_extend_overrides_whatever_the_scope(work):
    work.project(parameters=SCOPED + "k,A,food,,,0.1\n")
    work.write("child/inventory.toml", 'extend = ".."\nyears = [2000, 2002]\nparameters = "own.csv"\n')
    work.write("child/own.csv", "parameter,value\nk,0\n")
    data = inventory.run("child", draws=0)
    assert data["carbon_stock"].values.ravel().tolist() == pytest.approx([20, 40, 60])


def test_a_misspelt_series_does_not_leave_the_parents_in_place(work):
    assert "Did you mean 'waste_collected'" in work.error(
        'extend = "china"\n[series.waste_colected]\nfile = "deposits.csv"'
    )


def test_a_new_file_keeps_the_parents_rules(work):
    work.project(HEAD + DEPOSITS + 'absent = "zero"\nfill = "hold"', deposits=deposits(years=[2000]))
    child = work.write("child.toml", 'extend = "inventory.toml"\n' + DEPOSITS)
    assert inventory.run(child, draws=0)["waste_deposited"].sum() == 100


def test_specific_site_shares_beat_a_general_mcf(work):
    rows = "parameter,region,value\nk,,0.1\nmcf,,0.4\nshare_managed_anaerobic,A,1\nmcf_semi_aerobic,,0.3\n"
    results = work.compute(IPCC + DEPOSITS, deposits=deposits("AB"), parameters=rows)
    assert results.parameters["mcf"].values[:, 0, 0].tolist() == [1, 0.4]
    assert "row 5: no row of mcf_semi_aerobic has any effect" in results.record["warnings"][0]


@pytest.mark.parametrize(
    "rows",
    [
        "parameter,value,unit,Remarks\nk,0.1,1/yr,a guess\ncarbon_content,1,%",
        "parameter,value (%),unit\nk,0.1,year-1\ncarbon_content,1,",
    ],
)
def test_units_in_the_parameter_table(work, rows):
    assert total(work.compute(parameters=rows), "carbon_stock", 2001) == pytest.approx(1 + np.exp(-0.1))


def test_init_gives_a_project_that_runs_and_overwrites_nothing(work):
    work.succeeds("init", "mine")
    assert "No problems" in work.succeeds("check", "mine")
    assert "overwritten" in work.refuses("init", "mine")
    assert "Did you mean 'china'" in work.refuses("init", "other", "--from", "chna")


def test_a_choice_may_be_typed_in_any_case(work):
    plain = HEAD + DEPOSITS + 'fill = ["interpolate", "hold"]\n'
    typed = plain.replace("first-order", "First-Order").replace("hold", "HOLD.").replace("format = 1", 'format = "1"')
    tables = {"deposits": deposits(years=[2000, 2002])}
    assert work.compute(typed, **tables).totals.equals(work.compute(plain, **tables).totals)
    assert work.compute(HEAD + DEPOSITS + 'fill = "Hold"\n', deposits=deposits(years=[2000])).years[-1] == 2004
