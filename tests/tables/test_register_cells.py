"""A register's cells as people type them and as spreadsheets store them."""

import openpyxl
import pytest
from support import codes, total

HEAD = 'format = 1\nyears = [1990, 2020]\nmethod = "ipcc-2006"\n'
SITES = HEAD + '[sites]\nfile = "sites.csv"\nunit = "t"\n'
COLUMNS = "site,longitude,latitude,opened,closed,waste_in_place,waste_in_place_year\n"
A, B = "A,10,53,1991,2000,10000,2000\n", "B,11,53,1991,2000,20000,2000\n"


def workbook(work, formats=("General",) * 2, merge=None, unit='unit = "t"\n'):
    book = openpyxl.Workbook()
    book.active.append(COLUMNS.strip().split(","))
    for n, number_format in enumerate(formats):
        book.active.append([f"S{n}", 10 + n, 53, 1991, 2000, 10000, 2000])
        book.active.cell(n + 2, 6).number_format = number_format
    if merge:
        book.active.merge_cells(merge)
    book.save(work.path / "sites.xlsx")
    return HEAD + '[sites]\nfile = "sites.xlsx"\n' + unit


@pytest.mark.parametrize("number_format", ["General", '#,##0 "t"'])
def test_waste_that_is_merged_over_two_sites_is_refused(work, number_format):
    assert "row 2: 10000 stands in a merged cell" in work.error(workbook(work, [number_format] * 2, "F2:F3"))
    assert total(work.compute(workbook(work, merge="C2:C3")), "waste_deposited", 1995) == 2000


def test_a_number_format_is_a_source_of_the_unit(work):
    for shown in ("kt", "m³"):
        assert "row 3: the file's unit is" in work.error(workbook(work, ["0", f'#,##0 "{shown}"']))
    for number_format, tonnes in (('#,##0 "kt"', 2e6), ('#,##0, "kt"', 2000)):
        assert total(work.compute(workbook(work, [number_format] * 2, unit="")), "waste_deposited", 1995) == tonnes
    assert "give several units" in work.error(workbook(work, ['0 "t"', '0 "kt"'], unit=""))


@pytest.mark.parametrize(
    ("headings", "cells", "place"),
    [
        ("longitude,latitude", "93°36'W,41°36′18″N", [-93.6, 41.605]),
        ("longitude,latitude", "W 58.5,34.5S", [-58.5, -34.5]),
        ("longitude,latitude", "-58°30',-0°30'", [-58.5, -0.5]),
        ("Longitude (°W),Latitude (°N)", "93.6,41.6", [-93.6, 41.6]),
        ("lon_deg_west,lat_s", "58.5,34.5", [-58.5, -34.5]),
        ("Longitude (E/W),Latitude (south negative)", "-58.5,-34.5", [-58.5, -34.5]),
        ("Longitude (°W),Latitude (WGS 84)", "10 E,53", [10, 53]),
    ],
)
def test_coordinates_with_sides_and_minutes(work, headings, cells, place):
    sites = COLUMNS.replace("longitude,latitude", headings) + A.replace("10,53", cells)
    assert work.compute(SITES, sites=sites).sites[["longitude", "latitude"]].values[0] == pytest.approx(place)


@pytest.mark.parametrize(
    ("cells", "words"),
    [("-93.6 W,41", "both west and negative"), ("41 N,93 W", "not a number"), ("9°75',41", "60 min")],
)
def test_coordinates_that_contradict_themselves(work, cells, words):
    assert words in work.error(SITES, sites=COLUMNS + A.replace("10,53", cells))


def test_a_register_that_lies_at_sea_until_it_is_swapped(work):
    berlin = COLUMNS + A.replace("10,53", "52.5,13.4")
    assert codes(work.compute(SITES, sites=berlin)) == {"site-outside-region"}
    assert not codes(work.compute(SITES, sites=berlin + B + B.replace("B,11", "C,12")))


def test_dates_and_a_row_of_units(work):
    sites = COLUMNS + ",deg,deg,,,t,\nA,10,53,01/03/1991,December 2000,10000,31.12.2000\n"
    results = work.compute(SITES, sites=sites + "B,11,53,1991-04-01,2945-12-31,20000,2000\n")
    assert [total(results, "waste_deposited", year) for year in (1990, 1991, 2020)] == [0, 3000, 2000]
    assert "'1991/92' under 'opened' is no year" in work.error(SITES, sites=COLUMNS + A.replace("1991", "1991/92"))


def test_the_point_of_the_coordinates_does_not_prove_that_of_the_waste(work):
    sites = COLUMNS + "A,10.25,53,1991,2000,300.000,2000\n"
    for text in (sites.replace(",", ";"), sites + B.replace("20000", "920")):
        assert "'300.000' under 'waste_in_place'" in work.error(SITES, sites=text)
    assert total(work.compute(SITES + 'decimal = "."', sites=sites.replace(",", ";")), "waste_deposited", 1995) == 30


@pytest.mark.parametrize(("closed", "is_unclear"), [("unknown", True), ("?", True), ("n/a", False), ("open", False)])
def test_a_closing_year_that_is_not_known(work, closed, is_unclear):
    results = work.compute(SITES, sites=COLUMNS + f"A,10,53,1991,{closed},10000,2000\n")
    assert codes(results) == ({"site-status-unclear"} if is_unclear else set())
    assert total(results, "waste_deposited", 2020) == 1000


@pytest.mark.parametrize(
    ("heading", "cell", "key"),
    [
        ("Stilllegung", "2000", "closed"),
        ("Last waste accepted", "31/12/2000", "closed"),
        ("Betrieb", "Closed", "status"),
        ("Climate zone", "wet", "climate"),
        ("Methane correction factor", "0.8", "mcf"),
        ("LFG collected (scfm)", "3", "gas_collected"),
    ],
)
def test_an_unused_column_is_known_by_its_cells_or_its_heading(work, heading, cell, key):
    sites = f"site,lon,lat,opened,waste_in_place,waste_in_place_year,{heading}\nA,10,53,1991,10000,2000,{cell}\n"
    [warning] = work.compute(SITES, sites=sites).record["warnings"]
    assert f'columns.{key} = "{heading}"' in warning
    assert not codes(work.compute(SITES + f'ignore = "{heading}"', sites=sites))


def test_the_year_of_weighing_in_a_heading_or_under_another(work):
    sites = 'site,lon,lat,opened,closed,"Waste in place (t, 2000)"\nA,10,53,1991,2010,10000\n'
    assert total(work.compute(SITES, sites=sites), "waste_deposited", 2010) == 1000
    assert "is of 2000, but `year` is 2005" in work.error(SITES + "year = 2005", sites=sites)
    results = work.compute(SITES + "year = 2020", sites=COLUMNS.replace("waste_in_place_year", "WIP year") + A)
    assert "columns.waste_in_place_year" in results.record["warnings"][0]


@pytest.mark.parametrize(
    ("rows", "is_missed"),
    [
        (A + B + "Total,,,,,30000,\n", False),
        (A + "Total North,,,,,10000,\n" + B + "South subtotal,,,,,20000,\n", False),
        (A + B + "Total,,,,,45000,\n", True),
    ],
)
def test_totals_are_checked_and_not_run(work, rows, is_missed):
    results = work.compute(SITES, sites=COLUMNS + rows)
    assert total(results, "waste_deposited", 1995) == 3000
    assert codes(results) == ({"regions-miss-total"} if is_missed else set())
