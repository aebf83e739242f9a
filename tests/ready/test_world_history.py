"""The world through time, against reported methane and tonnage that it was not fitted to."""

import re

import numpy as np
import pandas as pd
import pytest
from support import ROOT, shared, total

import inventory
from inventory.inflows.flags import Flag
from inventory.publish.report.page import write_report

ANNEX_YEARS = [1990, 2000, 2010, 2018]


@pytest.fixture(scope="module")
def history():
    return inventory.compute("world-history", draws=200)


def references(people):
    """Methane in tonnes by (region, year): of Annex I parties, of EDGAR, and the latest report of other countries."""
    annex, edgar, other = (
        pd.read_csv(shared(f"third-party/world/ch4-{name}.csv")) for name in ("annex-i", "edgar-4.2", "non-annex-i")
    )
    large = people.index[people >= 5e6]
    tables = {
        "annex": annex[annex["year"].isin(ANNEX_YEARS)],
        "edgar": edgar[edgar["year"].isin([1990, 2008]) & edgar["region"].isin(large)],
        "other": other[other["region"].isin(large)].sort_values("year").groupby("region").tail(1),
    }
    return {name: own.set_index(["region", "year"])["ch4_kt"] * 1000 for name, own in tables.items()}


def scores(results):
    ours = results.totals.query("variable == 'ch4_emitted' and component == 'total'").set_index(["region", "year"])
    found, theirs = {}, references(results.inflows["population"].sel(year=2010).to_series())
    for name, true in theirs.items():
        own = ours.loc[true.index]
        found[name] = {
            "count": len(true),
            "within 2": (own["value"] / true).between(0.5, 2).mean(),
            "median": (own["value"] / true).median(),
            "inside": true.between(own["low"], own["high"]).mean(),
            "width": (own["high"] / own["low"]).median(),
        }
    changes = [
        own.unstack()[2018] > own.unstack()[1990] for own in (theirs["annex"], ours["value"][theirs["annex"].index])
    ]
    found["annex"]["sign"] = (changes[0] == changes[1]).mean()
    print(table := pd.DataFrame(found).T.round(3))
    return table


def test_methane_beside_reports_and_edgar(history):
    found = scores(history)
    assert (found["within 2"] >= [0.55, 0.7, 0.3]).all() and found["sign"]["annex"] >= 0.75
    assert found["inside"]["annex"] >= 0.85 and np.average(found["inside"], weights=found["count"]) >= 0.8
    assert (found["width"] <= [14, 35, 35]).all()


def test_a_countrys_waste_is_the_product_of_its_tables(history):
    def value(name):
        rows = pd.read_csv(ROOT / "inputs" / "world-history" / f"{name}.csv").query("region == 'MEX'")
        return np.interp(2003, rows["year"], rows["value"])

    people = pd.read_csv(ROOT / "inputs" / "world" / "population.csv", index_col="region")["2003"]["MEX"]
    tonnes = people * value("waste_per_person") * value("collected_share") * value("landfilled_share")
    assert total(history, "waste_deposited", 2003, "MEX") == pytest.approx(tonnes)
    assert history.parameters["oxidation"].sel(region="MEX", year=2003).max() == pytest.approx(
        0.1 * value("managed_share")
    )
    assert (history.inflows["factor_flag"] == Flag.ASSUMED).all()
    assert history.record["warnings"] == [] and len(history.parameter_rows) < 3000


def test_an_error_that_all_countries_share_stays_in_the_total(history):
    waste = history.series("waste_deposited").loc[2015]
    assert waste["high"] / waste["low"] > 1.5**2
    # The recipe's ranges hold its errors, so only the population of a few islands has gaps.
    assert {own["series"] for own in history.record["gaps"]} == {"population"}


def test_the_oecds_tonnage_takes_the_recipes_place(work, history):
    file = shared("third-party/world/oecd-municipal-waste.csv")
    toml = f"extend = 'world-history'\n[streams.municipal]\nobserved = 'oecd'\n[series.oecd]\nfile = '{file}'\n"
    results = inventory.compute(work.write("inventory.toml", toml), draws=0)
    true = pd.read_csv(file).query("VAR == 'LANDFILL' and `Unit Code` == 'TONNE'").set_index(["COU", "Year"])["Value"]
    true = true[true.index.isin(results.labels, 0)]
    assert len(true) > 800
    np.testing.assert_allclose(results.cube("waste_deposited").to_series()[true.index], 1000 * true)
    flags = results.inflows["flag"].max("component").to_series()
    assert (
        not flags[true.index].any() and flags["DEU", 1960] == Flag.BACKCAST and flags["DEU", 2021] == Flag.EXTRAPOLATED
    )
    assert total(results, "ch4_emitted", 2010, "KEN") == pytest.approx(total(history, "ch4_emitted", 2010, "KEN"))
    before, after = scores(history).loc["annex"], scores(results).loc["annex"]
    assert after["within 2"] > before["within 2"] and after["sign"] > before["sign"]


@pytest.mark.parametrize(("name", "code"), [("Kenya", "KEN"), ("germany", "DEU"), ("Tuvalu", "TUV"), ("AND", "AND")])
def test_one_country_starts_with_its_numbers_in_the_world(work, history, name, code):
    assert f"for {history.labels[code]}:" in work.succeeds("init", "x", "--country", name)
    own = inventory.compute("x", draws=0, strict=True)
    for variable in history.data:
        np.testing.assert_allclose(own.cube(variable)[0], history.cube(variable).sel(region=code), rtol=1e-9, atol=1e-6)
    named = {
        word for file in work.path.glob("x/*_*.csv") for own in pd.read_csv(file)["source"] for word in own.split(" + ")
    }
    assert named <= set(pd.read_csv("x/sources.csv")["source_id"])


def test_a_census_is_not_held_back_and_can_follow_the_old_table(work):
    inventory.init("x", country="Kenya")
    old = pd.read_csv((work.path / "x/population.csv").rename(work.path / "x/old.csv"), index_col="year")["value"]
    work.write("x/population.csv", f"region,year,value,unit\nKEN,2009,{2 * old[2009]},thousand persons\n")
    assert "1950-2008" in inventory.check("x").problems[0]
    toml = (work.path / "x/inventory.toml").read_text(encoding="utf-8")
    advised = re.search(r"# +(fill = .*)", toml)[1]
    toml = re.sub(r'(?<=file = "population.csv"\n).*', advised, toml) + '[series.old]\nfile = "old.csv"\n'
    people = inventory.compute(work.write("x/inventory.toml", toml), draws=0).inflows["population"]
    assert people.sel(year=1950).item() == pytest.approx(2000 * old[1950])


def test_the_coverage_does_not_call_the_recipe_observed(work):
    inventory.init("x", country="Kenya")
    assert "observed 1950-2021; times assumed series 1950-2021" in work.succeeds("check", "x")
    work.write("weighed.csv", "year,landfilled (kt)\n2010,1400\n")
    toml = "extend = 'x'\n[streams.municipal]\nobserved = 'weighed'\n[series.weighed]\nfile = 'weighed.csv'\n"
    [own] = inventory.check(work.write("child.toml", toml)).coverage.to_dict("records")
    assert (own["observed"], own["times assumed series"]) == ("2010", "1950-2009, 2011-2021")


def test_an_unknown_country_gets_the_nearest(work):
    assert "'Kenya' (KEN)" in work.refuses("init", "x", "--country", "Kenyaa")
    assert "Did you mean" in work.refuses("init", "x", "--country", "Atlantis")
    assert "Keep one" in work.refuses("init", "x", "--country", "Kenya", "--from", "china")
    assert not (work.path / "x").exists()


def test_a_copy_takes_along_the_tables_that_it_borrows(work):
    inventory.init("copy", template="world-history")
    text = (work.path / "copy" / "inventory.toml").read_text(encoding="utf-8")
    named = re.findall(r'"([^" ]+\.csv)"', text)
    assert "population.csv" in named and all((work.path / "copy" / name).is_file() for name in named)


def test_china_by_province_stands_beside_the_world(work, history):
    both, china = inventory.compute("world-with-china", draws=0, strict=True), inventory.compute("china-ipcc", draws=0)
    own = total(china, "ch4_emitted", 2020)
    rest = total(history, "ch4_emitted", 2020) - total(history, "ch4_emitted", 2020, "CHN")
    assert [total(both, "ch4_emitted", 2020, region) for region in ("CHN", "total")] == pytest.approx([own, own + rest])
    write_report(both, {"map": None, "sites": None, "regions": []}, work.path / "report.html")
    page = (work.path / "report.html").read_text(encoding="utf-8")
    section = page.split('id="nations"')[1].split("</section>")[0]
    assert "The figures of China include construction and sludge," in section
    assert f"{100 * own / (own + rest):.2g}%" in section
