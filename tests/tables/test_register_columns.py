"""A register's headings and words, which must never change a number in silence."""

import pytest
from support import codes, table, total

HEAD = 'format = 1\nyears = [1990, 2020]\nmethod = "ipcc-2006"\n'
SITES = HEAD + '[sites]\nfile = "sites.csv"\n'
TONNES = SITES + 'unit = "t"\n'
DEPOSITS = '[deposits]\nfile = "deposits.csv"\nunit = "t"\n'


def register(waste="waste_in_place", **cells):
    """One site that takes 1,000 units a year. A cell of None drops its column."""
    row = {"site": "A", "lon": 10, "lat": 53, "opened": 1991, "closed": 2000, waste: 10000, "waste_in_place_year": 2000}
    row = {heading: cell for heading, cell in (row | cells).items() if cell is not None}
    return table(",".join(row), [row.values()])


@pytest.mark.parametrize(
    ("heading", "tonnes"),
    [("waste_in_place_kt", 1e6), ("waste_in_place_short_tons", 907.18474), ("Waste in place [Mg]", 1000)],
)
def test_the_unit_of_a_heading(work, heading, tonnes):
    assert total(work.compute(SITES, sites=register(heading)), "waste_deposited", 1995) == pytest.approx(tonnes)


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("waste_in_place_kt", "the file's unit is 'kt'"),
        ("Waste in place (cubic yards)", "is a volume"),
        ("wip_yd3", "is a volume"),
        ("waste_in_place_m3", "the file's unit is 'm3'"),
        ("waste (t/yr)", "a unit of rate"),
    ],
)
def test_waste_that_is_not_in_the_unit_of_the_project(work, heading, words):
    assert words in work.error(TONNES + f'columns.waste_in_place = "{heading}"', sites=register(heading))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("unit", "kt"), ("Waste in place units", "m3"), ("UoM", "short tons"), ("Scale", "thousands")),
        *(("Einheit", "kt"), ("Unité", "kt"), ("multiplicador", "millones")),
    ],
)
def test_a_row_that_names_another_unit(work, heading, cell):
    sites = register(**{heading: cell})
    assert f"row 2: '{heading}' says '{cell}'" in work.error(TONNES, sites=sites)
    assert total(work.compute(TONNES + f'ignore = "{heading}"', sites=sites), "waste_deposited", 1995) == 1000


def test_units_that_follow_the_waste_need_no_known_heading(work):
    def sites(heading, cell):
        return f"site,lon,lat,opened,waste_in_place_year,waste_in_place,{heading}\nA,10,53,1991,2000,10000,{cell}\n"

    assert "row 2: 'mértékegység' says 'kt'" in work.error(TONNES, sites=sites("mértékegység", "kt"))
    for heading, cell in (("mértékegység", "t"), ("capacity unit", "m3"), ("operator", "County")):
        assert total(work.compute(TONNES, sites=sites(heading, cell)), "waste_deposited", 1995) == 1000


def test_a_column_of_units_that_agrees_or_is_of_something_else(work):
    for more in ({"unit": "tonnes"}, {"unit": "Cell 3"}, {"unit": ""}, {"capacity unit": "m3"}):
        assert total(work.compute(TONNES, sites=register(**more)), "waste_deposited", 1995) == 1000
    sites = register(gas_collected=0.0001, gas_unit="scfm")
    assert "says 'scfm'" in work.error(TONNES + 'gas_unit = "mmscfd"', sites=sites)
    assert total(work.compute(TONNES + 'gas_unit = "scfm"', sites=sites), "ch4_recovered", 2001) > 0


def test_tonnes_that_are_taken_for_kilotonnes(work):
    sites = register(waste_in_place=2_000_000)
    assert codes(work.compute(SITES + 'unit = "kt"', sites=sites)) == {"site-too-large"}
    assert not codes(work.compute(TONNES, sites=sites))


@pytest.mark.parametrize(
    ("row", "is_twin"),
    [
        ("B,10.001,53,1991,2000,10000,2000,Other", True),
        ("B,10,53,1991,2005,17000,2005,THE HILL", True),
        ("B,10,53,1991,2000,20000,2000,Other", False),
        ("B,10,53,2001,2010,10000,2010,The Hill", False),
        ("B,11,53,1991,2000,10000,2000,The Hill", False),
    ],
)
def test_one_site_under_two_ids(work, row, is_twin):
    results = work.compute(TONNES, sites=register(name="The Hill") + row)
    assert codes(results) == ({"site-listed-twice"} if is_twin else set())
    assert any("like 'A' in row 2 (row 3)" in line for line in results.record["warnings"]) == is_twin


def test_a_bracket_that_may_be_a_unit(work):
    sites = register("waste_in_place (loads)")
    assert codes(work.compute(TONNES, sites=sites)) == {"unknown-unit"}
    assert not codes(work.compute(TONNES + 'ignore = "loads"', sites=sites))


def test_the_unit_of_a_parameter(work):
    sites = register(**{"doc (kg/t)": 150, "oxidation (per cent)": 0.5, "k (1/yr)": 0.05, "mcf (-)": 0.9})
    used = work.compute(TONNES, sites=sites).parameters.sel(year=1995)
    assert [used[name].item() for name in ("doc", "oxidation", "k", "mcf")] == pytest.approx([0.15, 0.005, 0.05, 0.9])
    assert "not '1/day'" in work.error(TONNES, sites=register(**{"k (1/day)": 0.05}))


def test_gas_is_methane_or_says_what_it_is(work):
    def recovered(heading, value, **more):
        sites = register(**{heading: value}, **more)
        return work.compute(TONNES + f'columns.gas_collected = "{heading}"', sites=sites)

    for heading, tonnes in (("gas_collected_mmscfd", 0.3504), ("LFG (mmscfd)", 0.3504), ("CH4 (mmscfd)", 0.7008)):
        assert total(recovered(heading, 0.0001), "ch4_recovered", 2001) == pytest.approx(tonnes)
    assert "site-column-unused" in codes(recovered("gas (t)", 1, gas_methane_share=0.5))
    for unit, words in (("t CO2e", "is CO2 equivalent"), ("t LFG", "is whole landfill gas")):
        assert words in work.error(TONNES, sites=register(**{f"gas_collected ({unit})": 1}))
    assert "gas_unit is 'mmscfd'" in work.error(TONNES + 'gas_unit = "mmscfd"', sites=register(gas_collected_scfm=1))
    mixed = register(gas_collected_mmscfd=0.0001, gas_methane_share=0.4) + "B,10,53,1991,2000,10000,2000,0.0001,40\n"
    assert total(work.compute(TONNES, sites=mixed), "ch4_recovered", 2001) == pytest.approx(2 * 0.4 * 0.7008)


@pytest.mark.parametrize("heading", ["End year", "Date of closure", "half_life", "OX", "CH4 recovered"])
def test_a_column_that_the_run_may_need(work, heading):
    sites = register(closed=None, **{heading: 2000})
    assert codes(work.compute(TONNES, sites=sites)) == {"site-column-unused"}
    assert not codes(work.compute(TONNES + f'ignore = "{heading}"', sites=sites))


@pytest.mark.parametrize(
    ("status", "closed", "tonnes", "warnings"),
    [
        ("Closed (aftercare)", "", 0, set()),
        ("stillgelegt", "", 1000, {"site-status-unclear"}),
        ("stillgelegt", 2000, 0, set()),
        ("Closed", 2090, 1000, {"site-status-unclear"}),
        ("Open", 2090, 1000, set()),
    ],
)
def test_a_status_and_a_closing_year(work, status, closed, tonnes, warnings):
    results = work.compute(TONNES, sites=register(closed=closed, **{"Current Landfill Status": status}))
    assert total(results, "waste_deposited", 2020) == tonnes and codes(results) == warnings


def test_a_forecast_is_no_year_of_weighing(work):
    sites = register(status="closed", closed=2900, waste_in_place_year="")
    assert "no year of weighing" in work.error(TONNES, sites=sites)


def test_a_site_that_is_named_like_a_total(work):
    assert list(work.compute(TONNES, sites=register() + "Total,,,,,10000,\n").labels) == ["A"]
    assert "row 3: 'National' is a word" in work.error(TONNES, sites=register() + "National,10,53,1991,,5,2000\n")


def test_other_tables_may_name_the_sites_that_are_not_chosen(work):
    results = work.compute(
        'parameters = "parameters.csv"\n' + TONNES + 'where.site = "A"\n' + DEPOSITS,
        sites=register() + "B,10,53,1991,2000,10000,2000\n",
        deposits="site,year,value\nA,1991,1090\nB,1991,5\n",
        parameters="parameter,site,value\nk,A,0.05\nk,B,0.06\n",
    )
    assert results.series("waste_deposited")["value"].loc[1991:1992].tolist() == [1090, 990]
    assert results.parameters["k"].max() == 0.05


def test_tonnages_that_lack_the_early_years(work):
    def warnings(**cells):
        deposits = table("site,year,value", [("A", year, 100) for year in range(1990, 2021)])
        return work.compute(TONNES + DEPOSITS, sites=register(closed="", **cells), deposits=deposits).record["warnings"]

    assert not warnings(opened=1990, waste_in_place="")
    assert "A: open in 1960-1989" in warnings(opened=1960, waste_in_place="")[0]
    assert "3,100 t to 2020, against 10,000 t" in warnings(opened=1990, waste_in_place_year="")[0]
