"""Ranges and multipliers as people write them."""

import numpy as np
import openpyxl
import pytest
from scipy import stats
from support import DEPOSITS, HEAD, codes, table, total

import inventory

ROWS = "parameter,value,low,high\nk,0,,\n"


def doubts(results):
    """A k of 0 and a carbon content of 1 keep the sums simple, and are unusual."""
    return codes(results) - {"parameter-unusual"}


def read(results, name):
    return results.parameter_rows.set_index("parameter").loc[name, ["value", "low", "high"]].tolist()


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("0.2,-20%,+50%", [0.2, 0.16, 0.3]),
        ("20%,−20 %,+50 %", [0.2, 0.16, 0.3]),
        ("0.2,–20%,50%", [0.2, 0.16, 0.3]),
        ("0.2,±20%,", [0.2, 0.16, 0.24]),
        ("0.2,,+/-20%", [0.2, 0.16, 0.24]),
        ("0.2,-10%,0%", [0.2, 0.18, 0.2]),
        ("0.2,0%,+10%", [0.2, 0.2, 0.22]),
        ("0.2,-10%,0.3", [0.2, 0.18, 0.3]),
        ("0.2,10%,30%", [0.2, 0.1, 0.3]),
    ],
)
def test_relative_and_plain_ranges(work, written, expected):
    results = work.compute(parameters=f"{ROWS}carbon_content,{written}")
    assert read(results, "carbon_content") == pytest.approx(expected) and not doubts(results)


@pytest.mark.parametrize(
    "rows",
    [
        "parameter,value,low (%),high (%)\nk,0,,\ncarbon_content,0.2,-20,50",
        "parameter,value,low,high,unit\nk,0,,,\ncarbon_content,20,-20,+50,%",
        "parameter;value;low;high\nk;0;;\ncarbon_content;0,2;-20,0%;+50,0%",
    ],
)
def test_the_per_cent_sign_may_stand_elsewhere(work, rows):
    assert read(work.compute(parameters=rows), "carbon_content") == pytest.approx([0.2, 0.16, 0.3])


def test_a_workbook_keeps_the_minus_and_drops_the_plus(work):
    book = openpyxl.Workbook()
    for row in (["parameter", "value", "low", "high"], ["k", 0], ["carbon_content", 0.2, -0.2, 0.5]):
        book.active.append(row)
    book.active["C3"].number_format = book.active["D3"].number_format = "0%"
    book.save("p.xlsx")
    results = work.compute(HEAD.replace("parameters.csv", "p.xlsx") + DEPOSITS)
    assert read(results, "carbon_content") == pytest.approx([0.2, 0.16, 0.3])


@pytest.mark.parametrize(
    ("written", "expected", "warning"),
    [
        ("-10%,,", [0.9], None),
        ("110%,,", [1.1], None),
        ("+10%,+5%,+15%", [1.1, 1.05, 1.15], None),
        ("2,-10%,+10%", [2, 1.8, 2.2], None),
        ("+10%,-20%,+20%", [1.1, 0.88, 1.32], "doubtful-range"),
        ("0%,-20%,+20%", [1, 0.8, 1.2], None),
        ("0%,,", [0], "unsigned-multiplier"),
        ("10%,,", [0.1], "unsigned-multiplier"),
        ("+0.1,,", [0.1], "unsigned-multiplier"),
    ],
)
def test_multipliers(work, written, expected, warning):
    results = work.compute(parameters=f"{ROWS}carbon_content,1,,\ndeposits_scale,{written}")
    assert read(results, "deposits_scale")[: len(expected)] == pytest.approx(expected)
    assert doubts(results) == {warning} - {None}


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("+10%,,", "only a multiplier"),
        ("0,-20%,+20%", "is no range"),
        ("0.2,10%,+30%", "Sign both"),
        ("0.2,±0.1,", "Write ±20%"),
        ("0.5,20%,20%", "-20% and +20%"),
    ],
)
def test_what_has_no_one_meaning_is_refused(work, written, expected):
    message = work.error(parameters=f"{ROWS}carbon_content,{written}")
    assert "parameters.csv, row 3" in message and expected in message


STREAM = '[series.m]\nfile = "m.csv"\nunit = "t"\nfill = "hold"\n[series.mix]\nfile = "mix.csv"\nunit = "fraction"\n'
STREAM += 'fill = ["interpolate", "hold"]\n[streams.s]\nactivity = "m"\n'
MIX = STREAM + 'composition = "mix"\ncomponents = ["food", "paper"]\n'
MASS = "region,year,value\nA,2000,100"
SCALED = "parameter,component,value,low,high\nk,,0,,\ncarbon_content,,1,,\n"


@pytest.mark.parametrize(
    ("shares", "partial", "expected"),
    [
        ((0.5, 0.5), "false", [200 / 3, 100 / 3]),
        ((0.495, 0.495), "false", [66, 33]),
        ((0.2, 0.3), "true", [40, 30]),
        ((0.45, 0.3), "true", [75, 25]),
    ],
)
def test_a_multiplier_changes_the_mix_and_not_the_mass(work, shares, partial, expected):
    mix = table("year,food,paper", [(2000, *shares)])
    results = work.compute(f"{HEAD}{MIX}partial = {partial}", m=MASS, mix=mix, parameters=SCALED + "mix_scale,food,2,,")
    assert results.data["waste_deposited"].sel(year=2000).values[0].tolist() == pytest.approx(expected)


def test_one_multiplier_for_a_whole_composition_is_reported(work):
    results = work.compute(
        HEAD + MIX, m=MASS, mix="year,food,paper\n2000,0.5,0.5", parameters=SCALED + "mix_scale,,0.5,,"
    )
    assert total(results, "waste_deposited", 2000) == pytest.approx(100) and doubts(results) == {"row-without-effect"}


def test_a_shares_range_is_cut_only_in_the_years_that_need_it(work):
    toml = HEAD + STREAM + 'factors = ["mix"]\ncomponents = ["food"]'
    work.project(toml, m=MASS, mix="year,value\n2000,0.3\n2004,0.95", parameters=SCALED + "mix_scale,,1,-20%,+20%")
    waste = inventory.compute(".", draws=4000).series("waste_deposited")[["low", "high"]]
    sigma = 0.2 / stats.norm.ppf(0.975)
    cut = stats.truncnorm.ppf([0.025, 0.975], -np.inf, (1 / 0.95 - 1) / sigma, 1, sigma)
    np.testing.assert_allclose(waste.loc[[2000, 2004]], [[24, 36], 95 * cut], rtol=2e-3)
