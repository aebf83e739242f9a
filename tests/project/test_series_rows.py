"""Parameters from series, observed tonnage and the overlap rule, against the same things written out by hand."""

import numpy as np
import pytest
import xarray as xr
from support import DEPOSITS, HEAD, IPCC, codes, deposits, table, total

import inventory
from inventory.inflows.flags import Flag

GAS = 'climate = "temperate-wet"\n' + IPCC + DEPOSITS
MANAGED = '[series.managed]\nfile = "managed.csv"\nunit = "%"\nfill = ["interpolate", "hold"]\n'
FROM_SERIES = """parameter,series,value,low,high,distribution
share_managed_anaerobic,managed,,,,
share_uncategorised,1 - managed,,,,
oxidation,managed,0.1,,,
recovered_fraction,managed,0.2,-50%,+50%,uniform
"""


def rows(**regions):
    return table("region,year,value", [(r, y, v) for r, values in regions.items() for y, v in values.items()])


def test_a_parameter_from_a_series_is_that_of_a_row_for_each_cell(work):
    tables = {"deposits": deposits("AB"), "managed": rows(A={2000: 0, 2004: 80}, B={2000: 50})}
    ours = work.compute(GAS + MANAGED, 500, parameters=FROM_SERIES, **tables)
    shares = {("A", 2000 + n): 0.2 * n for n in range(5)} | {("B", 2000 + n): 0.5 for n in range(5)}
    lines = [
        (name, region, year, year, value)
        for (region, year), m in shares.items()
        for name, value in zip(
            ("share_managed_anaerobic", "share_uncategorised", "oxidation", "recovered_fraction"),
            (m, 1 - m, 0.1 * m, 0.2 * m),
            strict=True,
        )
    ]
    theirs = work.compute(GAS, parameters=table("parameter,region,from,to,value", lines), **tables)
    xr.testing.assert_allclose(ours.data, theirs.data, rtol=1e-12)
    assert ours.parameter_rows.query("parameter == 'oxidation'")[["value", "series"]].values.tolist() == [
        [0.1, "managed"]
    ]


def test_its_range_is_one_multiple_for_all_years_and_a_child_overrules_it(work):
    parameters = "parameter,series,value,low,high,distribution\nk,,0,,,\ncarbon_content,managed,1,0.5,1.5,uniform\n"
    results = work.compute(HEAD + DEPOSITS + MANAGED, 4000, parameters=parameters, managed=rows(A={2000: 10, 2004: 50}))
    assert results.series("carbon_stock").loc[2004].tolist() == pytest.approx([150, 150 * 0.525, 150 * 1.475], rel=1e-3)
    work.write("late.csv", "parameter,from,value\ncarbon_content,2004,0\n")
    child = inventory.compute(work.write("child.toml", 'extend = "inventory.toml"\nparameters = "late.csv"'), draws=0)
    assert total(child, "carbon_stock", 2004) == pytest.approx(100)


@pytest.mark.parametrize(
    ("toml", "managed", "words"),
    [
        (MANAGED, rows(A={2000: 1}), "which has no value for food in B"),
        (MANAGED.replace('"%"', '"t"'), rows(A={2000: 1}, B={2000: 1}), "Name a series in that unit"),
        (MANAGED.replace('"%"', '"fraction"'), rows(A={2000: 50}, B={2000: 1}), "passes 1"),
        (MANAGED.replace("series.managed", "series.manged"), rows(A={2000: 1}), "no series is called 'managed'"),
    ],
)
def test_a_series_that_cannot_serve_is_refused(work, toml, managed, words):
    message = work.error(GAS + toml, deposits=deposits("AB"), parameters=FROM_SERIES, managed=managed)
    assert words in message and "parameters.csv, row" in message


def test_a_unit_in_the_row_never_scales_the_series(work):
    tables = {"managed": rows(A={2000: 50}), "parameters": "parameter,series,value,unit\noxidation,managed,,%\n"}
    assert "multiples of its series" in work.error(GAS + MANAGED, **tables)
    tables["parameters"] = "parameter,series,value,unit\nk,managed,0.1,\noxidation,managed,20%,\n"
    results = work.compute(GAS + MANAGED, **tables)
    assert [float(results.parameters[name].max()) for name in ("k", "oxidation")] == pytest.approx([0.05, 0.1])
    assert any("the row of oxidation multiplies by 0.2" in own for own in results.record["warnings"])


RECIPE = (
    HEAD.replace("2004", "2020")
    + """[uncertainty]
gaps = true
[streams.town]
activity = "people"
factors = "rate"
composition = "mix"
components = ["food", "paper"]
partial = true
observed = "weighed"
[factors]
rate = "kg/person"
[series.people]
file = "people.csv"
unit = "persons"
fill = "interpolate"
[series.weighed]
file = "weighed.csv"
unit = "t"
"""
)
RATES = "parameter,component,value,low,high,distribution\nk,,0.1,,,\ncarbon_content,,0.2,,,\n"
RATES += "mix,food,0.5,,,\nmix,paper,0.3,,,\nrate,,500,250,1000,lognormal\n"
PEOPLE = rows(A={2000: 1000, 2020: 3000}, B={2000: 1000, 2020: 1000})


def test_observed_tonnage_is_exact_and_the_other_years_are_spliced_to_it(work):
    results = work.compute(RECIPE, 2000, parameters=RATES, people=PEOPLE, weighed=rows(A={2002: 1200, 2006: 800}))
    # The recipe gives 500 t in 2000 and 50 more each year, so the ratios are 2 and 1. Four fifths are followed.
    waste = results.series("waste_deposited", "A") / 0.8
    assert waste["value"][[2000, 2002, 2004, 2006, 2020]].tolist() == pytest.approx([1000, 1200, 1050, 800, 1500])
    assert waste.loc[2002].tolist() == pytest.approx([1200] * 3)
    assert waste.loc[2020].tolist() == pytest.approx([1500, 750, 3000], rel=0.01)
    assert waste["high"][2000] == pytest.approx(1000 * 2 ** np.sqrt(0.2), rel=0.01)
    assert total(results, "waste_deposited", 2002, "B") == pytest.approx(400)
    flags = results.inflows["flag"].sel(region="A", component="food", year=[2000, 2002, 2004, 2020]).values.tolist()
    assert flags == [Flag.BACKCAST, Flag.OBSERVED, Flag.SURROGATE, Flag.EXTRAPOLATED]


def test_observed_tonnage_takes_a_range_of_its_own(work):
    parameters = RATES + "weighed_scale,,1,0.9,1.1,normal\n"
    results = work.compute(RECIPE, 2000, parameters=parameters, people=PEOPLE, weighed=rows(A={2002: 1000}))
    assert results.series("waste_deposited", "A").loc[2002].tolist() == pytest.approx([800, 720, 880], rel=0.005)
    assert codes(results) == set()


def test_observed_tonnage_that_does_not_fit_is_named(work):
    tables = {"parameters": RATES, "people": PEOPLE}
    assert codes(work.compute(RECIPE, weighed=rows(A={2002: 1.2}), **tables)) == {"overlap-erratic"}
    assert "share_by" in work.error(RECIPE, weighed=rows(total={2002: 1200}), **tables)
    assert "no components" in work.error(RECIPE, weighed=deposits("A", ["food", "paper"]), **tables)


@pytest.mark.parametrize(
    ("heading", "parts"),
    [("component", ["food"]), ("site_type", ["managed anaerobic"]), ("site_type", ["5.A.1.a", "5.A.3"])],
)
def test_a_part_of_the_waste_is_not_taken_for_the_whole(work, heading, parts):
    weighed = table(f"region,year,{heading},value", [("A", 2002, part, 1000 / len(parts)) for part in parts])
    tables = {"parameters": RATES, "people": PEOPLE, "weighed": weighed}
    assert "`columns.part`" in work.error(RECIPE, **tables)
    results = work.compute(RECIPE + f'columns.part = "{heading}"', **tables)
    assert total(results, "waste_deposited", 2002, "A") == pytest.approx(800)


@pytest.mark.parametrize(
    ("weighed", "found"),
    [
        ({2022: 900, 2023: 900}, {"rows-outside-years"}),
        ({2010: 900, 2022: 900}, {"rows-outside-years"}),
        ({2005: 900, 2010: 0}, {"overlap-erratic"}),
        ({2005: 900, 2010: 0, 2015: 900}, {"overlap-erratic"}),
        ({2005: 900, 2010: 0, 2011: 0}, set()),
    ],
)
def test_observed_tonnage_that_is_lost_or_empties_other_years_is_named(work, weighed, found):
    assert codes(work.compute(RECIPE, parameters=RATES, people=PEOPLE, weighed=rows(A=weighed))) == found


def test_observed_tonnage_of_other_countries_only_is_named(work):
    people, weighed = rows(KEN={2000: 1000, 2020: 1000}), rows(UGA={2005: 500})
    results = work.compute('regions = "world"\n' + RECIPE, parameters=RATES, people=people, weighed=weighed)
    assert "series-not-used" in codes(results)


@pytest.mark.parametrize(
    ("row", "tonnes", "found"),
    [
        ("people_scale,2004,0.5", 1500, {"row-without-effect"}),
        ("rate,2004,250", 1500, {"row-without-effect"}),
        ("people_scale,2007,0.5", 750, set()),
        ("rate,2007,250", 750, set()),
        ("weighed_scale,2004,0.5", 750, set()),
    ],
)
def test_a_scenario_that_the_splice_undoes_is_named(work, row, tonnes, found):
    work.compute(RECIPE, parameters=RATES, people=PEOPLE, weighed=rows(A={2002: 1200, 2006: 800}))
    work.write("half.csv", f"parameter,from,value\n{row}\n")
    child = inventory.compute(work.write("child.toml", 'extend = "inventory.toml"\nparameters = "half.csv"'), draws=0)
    assert total(child, "waste_deposited", 2020, "A") == pytest.approx(0.8 * tonnes)
    assert codes(child) == found


def test_the_overlap_rule_takes_the_mean_of_the_yearly_ratios(work):
    toml = HEAD + DEPOSITS + 'fill = { method = "overlap", by = "old" }\n[series.old]\nfile = "old.csv"\nunit = "t"\n'
    old = rows(A={2000: 10, 2001: 20, 2002: 100, 2003: 200, 2004: 400})
    results = work.compute(toml, deposits=rows(A={2002: 110, 2003: 240, 2004: 520}), old=old)
    assert results.series("waste_deposited")["value"].tolist() == pytest.approx([12, 24, 110, 240, 520])
    assert "overlap-erratic" not in codes(results)
    assert "overlap-erratic" in codes(work.compute(toml, deposits=rows(A={2003: 100, 2004: 520}), old=old))
