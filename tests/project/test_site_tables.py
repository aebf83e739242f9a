"""The tables beside a register reach the sites that they name, and no others."""

import pytest
from support import codes, table, total

HEAD = 'format = 1\nyears = [1990, 2020]\nmethod = "ipcc-2006"\n'
SITES = '[sites]\nfile = "sites.csv"\nunit = "t"\n'
TONNAGES = '[deposits]\nfile = "deposits.csv"\nunit = "t"\n'
GAS = '[recovery.flared]\nfile = "gas.csv"\nunit = "t"\nfill = ["zero"]\n'
# Each takes 1,000 t a year. The first is named after its county, and ids and counties are numbered alike.
REGISTER = table(
    "id,name,lon,lat,opened,waste_in_place,waste_in_place_year,region,county",
    [(1, "Polk", 10, 53, 2001, 10000, 2010, "Polk", "01"), (2, "Vale", 11, 53, 2001, 10000, 2010, "Polk", "01")],
)
REGISTER += "3,Dale,12,53,2001,10000,2010,Story,02\n"


def yearly(heading, values, years=range(2001, 2011)):
    return table(f"{heading},year,value", [(name, year, value) for name, value in values.items() for year in years])


def test_a_lone_site_does_not_take_the_total_of_others(work):
    tables = {
        "deposits": yearly("site", {"Polk": 1000, "Vale": 1500, "Total": 2500}),
        "gas": yearly("site", {"Polk": 1, "Vale": 1, "Total": 2}, [2010]),
    }
    results = work.compute(HEAD + SITES + 'where.region = "Story"\n' + TONNAGES + GAS, sites=REGISTER, **tables)
    assert [total(results, name, 2010) for name in ("waste_deposited", "ch4_recovered")] == [1000, 0]


@pytest.mark.parametrize(("setting", "values"), [("", {"Polk": 2000}), ('columns.region = "county"\n', {"01": 2000})])
def test_a_table_by_region_is_not_given_to_one_site(work, setting, values):
    toml = HEAD + SITES + setting + TONNAGES
    assert "is both a site and a region" in work.error(toml, sites=REGISTER, deposits=yearly("region", values))
    for tonnages in (yearly("site", values), yearly("region", values | {"Dale": 1000})):
        assert total(work.compute(toml, sites=REGISTER, deposits=tonnages), "waste_deposited", 2005, "1") == 2000


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("region,site", "Polk,Vale"), ("county,Landfill Name", "Polk,Vale"), ("id,name", "2,Vale"), ("id,name", "1,Vale")],
)
def test_the_column_of_sites_comes_before_regions_and_row_numbers(work, headings, cells):
    results = work.compute(HEAD + SITES + TONNAGES, sites=REGISTER, deposits=yearly(headings, {cells: 1020}))
    assert results.cube("waste_deposited").sel(year=2005).values.tolist() == [1000, 1020, 1000]


def test_ids_tell_sites_of_one_name_apart(work):
    tables = {"sites": REGISTER.replace("Dale", "Vale"), "deposits": yearly("id,name", {"3,Vale": 1020})}
    results = work.compute(HEAD + SITES + TONNAGES, **tables)
    assert results.cube("waste_deposited").sel(year=2005).values.tolist() == [1000, 1000, 1020]


@pytest.mark.parametrize(("heading", "used"), [("site", [0.3, 0.1, 0.1]), ("region", [0.3, 0.3, 0.1])])
def test_the_heading_tells_a_site_from_the_region_of_its_name(work, heading, used):
    parameters = f"parameter,{heading},value\ndoc,,0.1\ndoc,Polk,0.3\n"
    results = work.compute(HEAD + 'parameters = "parameters.csv"\n' + SITES, sites=REGISTER, parameters=parameters)
    assert results.parameters["doc"].sel(year=2005, component="bulk").values.tolist() == used


def test_a_closed_site_ends_with_its_tonnages(work):
    sites = "site,lon,lat,opened,status\nA,10,53,2001,closed\n"
    toml = HEAD + SITES + TONNAGES + 'fill = ["hold"]'
    results = work.compute(toml, sites=sites, deposits=yearly("site", {"A": 500}))
    assert [total(results, "waste_deposited", year) for year in (2010, 2011)] == [500, 0]
    assert "site-years-assumed" in codes(results, "note")


def test_an_assumed_ban_says_that_it_misses_the_rebuilt_sites(work):
    toml = HEAD + SITES + TONNAGES + 'fill = [{ method = "assume", values = { 2018 = 0 } }, "hold"]'
    results = work.compute(toml, sites=REGISTER, deposits=yearly("site", {"1": 1000, "2": 1000}))
    assert total(results, "waste_deposited", 2020) == 1000
    assert "assumed-for-some-sites" in codes(results)
    results = work.compute(toml, sites=REGISTER, deposits=yearly("site", dict.fromkeys("123", 1000)))
    assert total(results, "waste_deposited", 2020) == 0
    assert "assumed-for-some-sites" not in codes(results)


def test_a_blank_row_of_gas_leaves_the_reading_of_the_register(work):
    sites = table(
        "site,lon,lat,opened,waste_in_place,waste_in_place_year,gas_collected (t),gas_collected_year",
        [("A", 10, 53, 2001, 10000, 2010, 5, 2015), ("B", 11, 53, 2001, 10000, 2010, 7, 2015)],
    )
    results = work.compute(HEAD + SITES + GAS, sites=sites, gas="site,2019,2020\nA,,\nB,3,3\n")
    assert [total(results, "ch4_recovered", 2020, site) for site in "AB"] == pytest.approx([5, 3])
