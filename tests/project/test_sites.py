"""A register of landfills. Expected values are closed forms and sums worked by hand."""

import numpy as np
import pandas as pd
import pytest
from shapely import box
from support import boundaries, codes, table, total

import inventory
from inventory.errors import InputError
from inventory.inflows.flags import Flag

HEAD = 'format = 1\nyears = [1990, 2020]\nmethod = "ipcc-2006"\n'
SITES = '[sites]\nfile = "sites.csv"\nunit = "t"\n'
TONNAGES = '[deposits]\nfile = "deposits.csv"\nunit = "t"\n'
GAS = '[recovery.flared]\nfile = "gas.csv"\nunit = "t"\nabsent = "zero"\n'
ROWS = 'parameters = "parameters.csv"\n'
COLUMNS = "site,longitude,latitude,opened,closed,waste_in_place,waste_in_place_year"
# In Hamburg and in Riyadh, with 1,000 and 2,000 t a year.
A, B = "A,10,53.5,1991,2000,10000,2015", "B,46.7,24.7,2001,,20000,2010"


def register(*rows, more=""):
    return "\n".join([COLUMNS + more, *rows, ""])


def waste(results, site):
    return results.cube("waste_deposited").sel(region=site).to_series()


def flags(results, site, *years, component="bulk"):
    return results.inflows["flag"].sel(region=site, component=component, year=list(years)).values.tolist()


def tonnages(site, years, tonnes):
    return table("site,year,value", [(site, year, tonnes) for year in years])


def message(results, code):
    [found] = [own["message"] for own in results.record["findings"] if own["code"] == code]
    return found


def test_a_minimal_project_rebuilds_level_histories(work):
    results = work.compute(HEAD + SITES, sites=register(A, B))
    assert waste(results, "A").tolist() == [0] + [1000] * 10 + [0] * 20
    assert waste(results, "B").tolist() == [0] * 11 + [2000] * 20
    assert flags(results, "B", 2000, 2010, 2011) == [Flag.DECLARED_ZERO, Flag.BACKCAST, Flag.EXTRAPOLATED]
    # Bulk waste in the wet temperate and the dry tropical zone: IPCC 2006, volume 5, table 3.3.
    assert results.parameters["k"].sel(year=2005).values.ravel().tolist() == [0.09, 0.065]
    generated = 1000 * 0.14 * 0.5 * 0.6 * 0.5 * 16 / 12 * (np.exp(-0.09 * 19) - np.exp(-0.09 * 29))
    assert total(results, "ch4_generated", 2020, "A") == pytest.approx(generated)
    assert [own["code"] for own in results.record["findings"] if own["level"] == "warning"] == []
    stored = inventory.open_results(inventory.save(results, "out", skip="maps,grids,report"))
    assert stored.sites.loc["A"].tolist() == ["A", "", 10, 53.5, 1991, 2000]
    assert np.isnan(stored.sites.loc["B", "closed"]) and stored.shapes is None


def test_the_quirks_of_a_real_register(work):
    sites = """
        ID,Name,State,Lon,Lat,From,To,State of site,Waste (tons),Weighed
        1994,County LF,X,200,20,2001,2945,Open,1000,2010
        1995,County LF,X,200,20,1991,2000,Closed,1000,
        1996,Old LF,Y,10,50,1991,,Closed,1000,1995
        1997,New LF,Y,10,50,2001,2015,Open,1000,2010
    """
    columns = (
        'columns = { site = "ID", region = "State", opened = "From", closed = "To", status = "State of site", '
        'waste_in_place = "Waste", waste_in_place_year = "Weighed" }\n'
    )
    toml = HEAD + SITES.replace('"t"', '"short tons"') + columns
    results = work.compute(toml, sites=sites)
    sums = {site: waste(results, site).sum() / 0.90718474 for site in results.labels}
    assert sums == pytest.approx({"1994": 2000, "1995": 1000, "1996": 1000, "1997": 1500})
    assert results.record["groups"] == {"X": ["1994", "1995"], "Y": ["1996", "1997"]}
    assert total(results, "waste_deposited", 1993, "Y") == pytest.approx(200 * 0.90718474)
    assert results.sites["longitude"].tolist() == [-160, -160, 10, 10]
    assert results.details["region"].tolist() == ["1995", "1996"]
    assert list(work.compute(toml + 'where = { State = "Y" }', sites=sites).labels) == ["1996", "1997"]
    known = work.compute(toml + TONNAGES, sites=sites, deposits=tonnages(1994, [2011, 2012], 1995))
    assert waste(known, "1994")[2011] == 1995
    assert "ambiguous" in work.error(toml.replace('unit = "short tons"', ""), sites=sites)
    assert "the project says 'kt'" in work.error(toml.replace("short tons", "kt"), sites=sites)
    assert "It may be 'County LF' (1994) or" in work.error(
        toml + TONNAGES, sites=sites, deposits=tonnages("County LF", [2011], 1)
    )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (A, "row 3: the site 'A' is in row 2 too"),
        ("C,53,110,1991,,5,2000", "row 3: latitude is 110"),
        ("C,10,50,1991,,-5,2000", "row 3: waste_in_place is -5"),
        ("C,10,50,91,,5,2000", "row 3: '91' under 'opened' is no year"),
        ("C,0,0,1991,,5,2000", "1 with no coordinates"),
        ("C,10,50,1991,1980,5,2000", "a closing before the opening"),
        ("C,10,50,1991,,5,1980", "a weighing before the opening"),
        ("C,10,50,1991,2018,5,", "no year of weighing"),
    ],
)
def test_bad_rows(work, row, words):
    assert words in work.error(HEAD + SITES, sites=register(A, row))


def test_incomplete_rows_stop_the_run_unless_they_are_left_out(work):
    sites = register(A, B, "C,,,1991,,6000,2000", "D,10,50,,,4000,2000", "E,10,50,1991,,,")
    error = work.error(HEAD + SITES, sites=sites)
    for words in ("3 of 5 sites, with 25% of the known", "no coordinates (15%)", 'incomplete = "skip"'):
        assert words in error
    assert inventory.check(".").details["share_of_waste"].tolist() == [0.15, 0.1, 0]
    results = work.compute(HEAD + SITES + 'incomplete = "skip"\n' + GAS, sites=sites, gas=tonnages("C", [2000], 1))
    assert list(results.labels) == ["A", "B"] and codes(results) == {"sites-left-out"}
    assert "No site is left" in work.error(HEAD + SITES + 'incomplete = "skip"', sites=register("C,,,1991,,6,2000"))


def test_waste_before_the_first_year_is_reported(work):
    results = work.compute(HEAD.replace("1990", "1996") + SITES, sites=register(A, B))
    assert "5,000 t at 1 site, 10% of all the waste" in message(results, "waste-before-years")
    assert waste(results, "A").sum() == 5000


@pytest.mark.parametrize("rules", ["", 'fill = "hold"', 'absent = "zero"', 'fill = "zero"'])
def test_one_site_has_tonnages_and_the_other_is_rebuilt(work, rules):
    deposits = table("site,year,value", [("A", year, 955 + 10 * (year - 1991)) for year in range(1991, 2001)])
    results = work.compute(HEAD + SITES + TONNAGES + rules, sites=register(A, B), deposits=deposits)
    assert waste(results, "A").tolist() == [0, *range(955, 1046, 10)] + [0] * 20
    assert waste(results, "B").sum() == 40000 and flags(results, "A", 1995) == [Flag.OBSERVED]
    assert codes(results) == set()


def test_years_without_tonnages_share_the_rest_of_the_waste_in_place(work):
    def run(tonnes):
        deposits = tonnages("B", range(2006, 2013), tonnes)
        return work.compute(HEAD + SITES + TONNAGES, sites=register(A, B), deposits=deposits)

    results = run(3000)
    assert waste(results, "B").loc[2000:].tolist() == [0] + [1000] * 5 + [3000] * 15
    assert flags(results, "B", 2005, 2012, 2013) == [Flag.BACKCAST, Flag.OBSERVED, Flag.EXTRAPOLATED]
    words = "25,000 t to 2010, against 20,000 t in place, which leaves nothing for 2001-2005"
    assert words in message(run(5000), "tonnages-disagree")
    hole = work.compute(HEAD + SITES + TONNAGES, sites=register(B), deposits=tonnages("B", range(2002, 2011), 1000))
    assert "leaves 11,000 t a year for 2001" in message(hole, "tonnages-disagree")
    lacking = register("B,46.7,24.7,2001,,,")
    assert "gap in 2001-2005" in work.error(
        HEAD + SITES + TONNAGES, sites=lacking, deposits=tonnages("B", range(2006, 2021), 1)
    )


@pytest.mark.parametrize(("stated", "warnings"), [(1000, set()), (3000, set()), (7000, {"regions-miss-total"})])
def test_a_total_among_the_tonnages_is_checked(work, stated, warnings):
    deposits = table("site,year,value", [("A", 1995, 1000), ("Total", 1995, stated)])
    sites = register(A, "B,46.7,24.7,1991,,40000,2010")
    results = work.compute(HEAD + SITES + TONNAGES, sites=sites, deposits=deposits)
    assert total(results, "waste_deposited", 1995) == 3000 and codes(results) == warnings


def test_rebuilt_years_keep_the_mix_and_site_type_of_the_known_ones(work):
    rows = [("A", 2000, "food", "semi_aerobic", 750), ("A", 2000, "paper", "semi_aerobic", 250)]
    results = work.compute(
        HEAD + SITES + TONNAGES,
        sites=register(A + ",", B + ",unmanaged deep", "C,10,50,2001,,100,2010,", more=",site_type"),
        deposits=table("site,year,component,site_type,value", rows),
    )
    deposited = results.data["waste_deposited"]
    assert deposited.sel(region="A", year=1991).to_series().to_dict() == {"food": 750, "paper": 250, "bulk": 0}
    assert deposited.sel(region="B", year=2001).values.tolist() == [0, 0, 2000]
    mcf = results.parameters["mcf"].sel
    assert mcf(region="A", year=1991, component="food") == 0.5
    assert mcf(region=["B", "C"], year=2001, component="bulk").values.tolist() == [0.8, 0.6]


def test_a_site_beats_its_region_and_its_region_beats_all(work):
    sites = register(A + ",X,0.03,", B + ",X,,", "C,10,50,2001,,100,2010,Y,,tropical-wet", more=",region,k,climate")
    results = work.compute(
        HEAD + ROWS + SITES,
        sites=sites,
        parameters="parameter,region,value\ndoc,,0.1\ndoc,X,0.2\ndoc,B,0.3\nk,X,0.04\n",
    )
    used = results.parameters.sel(year=2005, component="bulk")
    assert used["doc"].values.tolist() == [0.2, 0.3, 0.1]
    assert used["k"].values.tolist() == [0.03, 0.04, 0.17]
    stated = work.compute(HEAD + 'climate = "temperate-dry"\n' + SITES, sites=register(A, B))
    assert set(stated.parameters["k"].values.ravel()) == {0.05}


def test_sites_take_the_region_that_they_lie_in(work):
    sites = register(
        A + ",", B + ",Saudi Arabia", "C,-30,0,2001,,100,2010,", "D,2,47,2001,,100,2010,DE", more=",region"
    )
    parameters = "parameter,region,value\ndoc,Germany,0.2\ndoc,Kenya,0.3\n"
    toml = HEAD + ROWS + 'regions = "world"\n' + SITES + '[groups]\nBoth = ["Germany", "SAU"]\n'
    results = work.compute(toml, sites=sites, parameters=parameters)
    assert results.sites["region"].tolist() == ["DEU", "SAU", "", "DEU"]
    assert results.record["groups"] == {"DEU": ["A", "D"], "SAU": ["B"], "Both": ["A", "B", "D"]}
    assert results.parameters["doc"].sel(year=2005).values.ravel().tolist() == [0.2, 0.14, 0.14, 0.2]
    assert codes(results) == {"site-outside-region"} and "lies in FRA" in message(results, "site-outside-region")
    assert "unknown region 'Germanny'" in work.error(toml, sites=register(A + ",Germanny", more=",region"))
    work.write("shapes.geojson", boundaries({"North": box(0, 40, 50, 60), "South": box(0, 20, 50, 40)}))
    own = work.compute(HEAD + 'regions = "shapes.geojson"\n' + SITES, sites=register(A, B))
    assert own.sites["region"].tolist() == list(own.shapes.index) == ["North", "South"]


def test_the_register_gives_gas_from_the_year_of_its_reading(work):
    more = ",gas_collected (mmscfd),gas_collected_year,gas_methane_share"
    sites = register(A + ",0.001,2005,40", B + ",0.002,2018,", more=more)
    results = work.compute(HEAD + SITES + GAS, sites=sites, gas=tonnages("A", range(2010, 2021), 1))
    recovered = results.cube("ch4_recovered")
    assert recovered.sel(region="B", year=[2017, 2018, 2020]).values == pytest.approx([0, 7.008, 7.008])
    assert recovered.sel(region="A", year=[2005, 2010]).values == pytest.approx([0, 1])
    alone = work.compute(HEAD + SITES + "[recovery]\ncap = true", sites=sites)
    assert total(alone, "ch4_recovered", 2005, "A") == pytest.approx(7.008 * 0.4)
    assert "gas-of-one-year" in codes(alone)


def test_many_sites_with_too_much_gas_are_one_line_and_can_be_capped(work):
    names = [f"S{n}" for n in range(30)]
    tables = {
        "sites": register(*(f"{name},10,{53 + n / 50},1991,2000,10000,2015" for n, name in enumerate(names))),
        "gas": table("site,year,value", [(name, 2020, 100) for name in names]),
    }
    error = work.error(HEAD + SITES + GAS, **tables)
    assert error.count("recovers more") == 1 and "29 more" in error and "cap = true" in error
    work.refuses("check", ".", "--details", "all.csv")
    assert pd.read_csv("all.csv")["region"].tolist() == names
    results = work.compute(HEAD + SITES + GAS + "[recovery]\ncap = true", draws=200, **tables)
    generated = 1000 * 0.028 * (np.exp(-0.09 * 19) - np.exp(-0.09 * 29))
    assert results.series("ch4_recovered", "S0").loc[2020, "value"] == pytest.approx(generated)
    assert results.series("ch4_emitted").loc[2020].tolist() == pytest.approx([0, 0, 0], abs=1e-4)
    inventory.save(results, "out", skip="maps,grids,report")
    details = pd.read_csv("out/finding-details.csv").query("code == 'recovery-capped'")
    assert details["tonnes"].tolist() == pytest.approx([100 - generated] * 30)


def test_a_table_that_names_no_site_is_refused(work):
    for tables in (TONNAGES, GAS):
        nameless = "year,value\n2000,1\n"
        assert "names no site" in work.error(
            HEAD + SITES + tables, sites=register(A, B), deposits=nameless, gas=nameless
        )
    alone = work.compute(HEAD + SITES + GAS, sites=register(A), gas=nameless)
    assert total(alone, "ch4_recovered", 2000) == pytest.approx(1)


def test_opening_and_closing_are_no_jumps(work):
    rows = [("A", year, 20 if year in (1991, 2000) else 1245) for year in range(1991, 2001)]
    assert not codes(
        work.compute(HEAD + SITES + TONNAGES, sites=register(A, B), deposits=table("site,year,value", rows))
    )
    ends_early = work.compute(
        HEAD + SITES + TONNAGES + 'absent = "zero"',
        sites=register(A, B),
        deposits=tonnages("B", range(2001, 2016), 2000),
    )
    assert codes(ends_early) == {"series-break"}


def test_the_error_of_a_history_keeps_its_sum_and_does_not_cancel(work):
    def draws(variable, sizes, sites, region="total"):
        work.project(HEAD + 'parameters = "us-subpart-hh"\n' + SITES + sizes, sites=sites)
        return inventory.draws(".", variable, region, draws=2000)

    tilted = draws("waste_deposited", "waste_error = 0", register(A))
    assert tilted.sum("year").values == pytest.approx(10000, rel=1e-5)
    growth = np.log(tilted.sel(year=2000) / tilted.sel(year=1991)) / 9
    assert float(growth.std()) == pytest.approx(np.hypot(0.03, 0.015), rel=0.05)
    summed = draws("waste_deposited", "growth_error = 0", register(*(f"S{n}{A[1:]}" for n in range(50)))).sum("year")
    assert float(summed.std()) / 500_000 == pytest.approx(np.hypot(0.05, 0.15 / 50**0.5), rel=0.05)
    drawn = draws("ch4_emitted", "", register(A, B), "B").sel(year=2020)
    row = inventory.compute(".", draws=2000).series("ch4_emitted", "B").loc[2020]
    assert np.percentile(drawn, [2.5, 97.5]) == pytest.approx([row["low"], row["high"]], rel=1e-5)


def test_known_tonnages_have_no_error_of_history(work):
    toml = HEAD + 'parameters = "us-subpart-hh"\n' + SITES + TONNAGES
    results = work.compute(toml, draws=200, sites=register(A, B), deposits=tonnages("A", range(1991, 2001), 1000))
    known, rebuilt = (results.series("ch4_emitted", site).loc[2020] for site in "AB")
    assert known["low"] == known["high"] and rebuilt["low"] < 0.8 * rebuilt["value"]


@pytest.mark.parametrize(
    ("name", "k", "potential"),
    [("permit", 0.05, 170), ("permit-arid", 0.02, 170), ("inventory", 0.04, 100), ("inventory-arid", 0.02, 100)],
)
def test_landgem(work, name, k, potential):
    results = work.compute(HEAD + f'parameters = "landgem-{name}"\n' + SITES, sites=register(A))
    ages = 2020 - np.arange(1991, 2001)[:, None] - 1 + np.arange(1, 11) / 10
    cubic_metres = (k * potential * 100 * np.exp(-k * ages)).sum()
    # L0 = 493.5 DOC, and a tonne of waste gives DOC / 3 tonnes of methane.
    ours = total(results, "ch4_emitted", 2020) * 3 * 493.5
    assert cubic_metres / ours == pytest.approx(1 - k / 20, rel=1e-5)


def test_a_table_beats_the_set_beside_it(work):
    toml = HEAD + 'parameters = ["us-subpart-hh", "parameters.csv"]\n' + SITES
    results = work.compute(toml, sites=register(A), parameters="parameter,value\noxidation,0.25\n")
    generated = 1000 * 0.2 * 0.5 * 0.5 * 16 / 12 * (np.exp(-0.057 * 19) - np.exp(-0.057 * 29))
    assert total(results, "ch4_emitted", 2020) == pytest.approx(0.75 * generated)
    assert "parameter-sets/us-subpart-hh.csv" in {name.replace("\\", "/") for name in results.record["inputs"]}
    assert "Did you mean 'us-subpart-hh'" in work.error(HEAD + 'parameters = "us-subpart-h"\n' + SITES)


def test_a_child_may_bring_another_register(work):
    work.project(HEAD + ROWS + SITES, sites=register(A, B), parameters="parameter,region,value\ndoc,A,0.2\ndoc,B,0.3\n")
    work.write("child/sites.csv", register(B))
    child = inventory.compute(work.write("child/inventory.toml", 'extend = ".."\n' + SITES), draws=0)
    assert child.parameters["doc"].max() == 0.3 and list(child.labels) == ["B"]
    assert codes(child) == {"inherited-row-lost"}
    with pytest.raises(InputError, match="can't be included"):
        inventory.compute(work.write("host.toml", HEAD + TONNAGES + '[include]\nA = "child"'))


def test_the_other_commands_take_the_ready_project(work):
    skip = ("--skip", "maps,grids,report", "--draws", 200)
    work.succeeds("run", "example-sites", "--out", "old", "--strict", *skip)
    work.write("parameters.csv", "parameter,region,value\noxidation,East,0.2\n")
    work.write("inventory.toml", 'extend = "example-sites"\n' + ROWS)
    work.succeeds("run", ".", "--out", "new", *skip)
    changes = inventory.compare("old", "new", variables=["ch4_emitted"]).query("year == 2024 and difference != 0")
    assert changes["region"].tolist() == ["total", "S5", "S6", "S7", "S8"]
    for kind, name in (("crt", "crt.xlsx"), ("iamc", "iamc.csv")):
        work.succeeds("export", "old", "--format", kind, "--out", name)
    ranked = inventory.sensitivity(".", variable="ch4_emitted", draws=200).set_index("parameter")
    assert ranked.loc["rebuilt_history", "rank_correlation"] > 0.1
    whole = inventory.uncertainty(".", base_year=1990, draws=200).iloc[-1]
    assert whole["activity_low_percent"] < -5 and whole["activity_high_percent"] > 5
