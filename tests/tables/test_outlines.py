"""What a table says by its looks: sections, indents, struck-out cells, and publishers' legends."""

import io

import openpyxl
import pytest
from openpyxl.styles import Alignment, Font
from support import HEAD, codes

import inventory

T = 'unit = "t"\n'
WORLD = 'regions = "world"\n'
WIDE = "Region,2018,2019|"


def read(work, table, settings="", head=""):
    """The tonnes of 2019, and the codes of the warnings."""
    toml = HEAD.replace("2000, 2004", "2019, 2019") + head + '[deposits]\nfile = "deposits.csv"\n' + settings
    results = work.compute(toml, deposits=table.replace("|", "\n") if isinstance(table, str) else table)
    return float(results.data["waste_deposited"].sum()), codes(results) - {"rows-outside-years", "waste-per-head"}


def workbook(rows, **styles):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell, style in styles.items():
        setattr(book.active[cell], type(style).__name__.lower(), style)
    book.save(file)
    return file.getvalue()


EUROSTAT = [
    ["Data extracted on 01/02/2024 10:00:00 from [ESTAT]"],
    ["Dataset: ", "Municipal waste by waste management operations [env_wasmun]"],
    ["Time frequency", None, "Annual"],
    ["Waste management operations", None, "Disposal - landfill and other (D1-D7, D12)"],
    ["Unit of measure", None, "Thousand tonnes"],
    [],
    ["TIME", "2018", None, "2019", None],
    ["GEO (Labels)"],
    ["European Union - 27 countries (from 2020)", 53, "s", 54, "s"],
    ["France", 1, None, 3, "e"],
    ["Italy", 2, None, 4, None],
    [],
    ["Special value"],
    [":", "not available"],
    ["Available flags:"],
    ["e", "estimated"],
]
UNDATA = (
    "Country or Area,Year,Value,Value Footnotes,Unit|France,2019,3,1,1000 tonnes|Italy,2019,4,,1000 tonnes||"
    "footnoteSeqID,Footnote|1,Estimated data."
)
READ = {
    "fates": (7, WIDE + "Generated,,|A,10,30|B,20,40|Landfilled,,|A,1,3|B,2,4", T),
    "plants": (7, WIDE + "Landfills,,|A,1,3|B,2,4|Incinerators,,|C,10,30|D,20,40", T),
    "plants in a column": (7, "site,kind,2018,2019|A,Landfills,1,3|B,Landfills,2,4|C,Incinerators,10,30", T),
    "years": (7, "Region,Landfilled (t)|2018,|A,1|B,2|2019,|A,3|B,4"),
    "regions": (7, "Year,Landfilled (t)|North,|2018,1|2019,3|South,|2018,2|2019,4"),
    "components": (77, WIDE + "Food,,|A,1,3|B,2,4|Paper,,|A,10,30|B,20,40", T),
    "continents": (37, WIDE + "Europe,,|France,1,3|Italy,2,4|Asia,,|Japan,10,30", T, WORLD),
    "two scales": (70_007, WIDE + "tonnes,,|A,1,3|B,2,4|thousand tonnes,,|C,10,30|D,20,40"),
    "amounts and rates": (7, WIDE + "in tonnes,,|A,1,3|B,2,4|in kg per person,,|A,10,30|B,20,40"),
    "a chosen section": (3, WIDE + "Old survey,,|A,1,9|New survey,,|A,1,3", T + 'where = { section = "New survey" }'),
    "units in the cells": (3400, "region,year,value|A,2019,3 kt|B,2019,400 t"),
    "a unit in one cell": (7, "region,year,Landfilled (t)|A,2019,3 tonnes|B,2019,4"),
    "Eurostat's workbook": (7e3, workbook(EUROSTAT), "", WORLD),
    "UNdata": (7e3, UNDATA, "", WORLD),
    "names aligned on the right": (9, "Region,2018,2019|Northern,1,6|    East,1,3", T),
    "set in below a total": (9, WIDE + "Total,2,9|  North,1,6|  East,1,3", T),
    "non-sanitary landfills": (7, "region,year,Non-sanitary landfill (t),Burnt (t)|A,2019,7,3"),
    "the last day of the year": (7, "site,date,tonnes|A,2019-12-31,7"),
}


@pytest.mark.parametrize("name", READ)
def test_it_is_read_without_a_warning(work, name):
    expected, *project = READ[name]
    assert read(work, *project) == (pytest.approx(expected), set())


NESTED = [["Region", 2018, 2019], ["North", 600, 610], ["Harbour", 400, 380], ["South", 200, 220]]
STRUCK_PAGE = "<table><tr><th>site<th>year<th>value<tr><td>A<td>2019<td>3<tr><td>B<td>2019<td><s>4</s></table>"
DOUBTS = {
    "spaces": (1210, WIDE + "North,600,610|  Harbour,400,380|South,200,220", "subtotals-left-out"),
    "an indent": (1210, workbook(NESTED, A3=Alignment(indent=1)), "subtotals-left-out"),
    "a remark": (9, "Region,2018,2019,Note|North,6,6,|Harbour,4,3,included in North", "subtotals-left-out"),
    "twins": (12740, "r,2017,2018,2019|A,6012,6134,6255|B,6012,6134,6255|C,200,220,230", "subtotals-left-out"),
    "struck out": (1210, workbook(NESTED, C3=Font(strike=True)), "hidden-cells"),
    "struck out on a page": (7, STRUCK_PAGE, "hidden-cells"),
    "denied in German": (7, "Gebiet;Jahr;nicht deponiert (t)|A;2019;7", "other-quantity"),
    "denied in French": (7, "région;année;déchets non enfouis (t)|A;2019;7", "other-quantity"),
    "a season": (7, "site,year,season,value|A,2019,Summer,7", "incomplete-year"),
    "one day": (7, "site,date,tonnes|A,2019-03-14,7", "incomplete-year"),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_it_is_read_with_a_warning(work, name):
    expected, table, code = DOUBTS[name]
    assert read(work, table, T) == (pytest.approx(expected), {code})


def test_a_setting_ends_the_warning(work):
    assert read(work, DOUBTS["spaces"][1], T + 'ignore = ["Harbour"]') == (830, set())
    assert read(work, DOUBTS["twins"][1], T + 'subtotals = "none"') == (12740, set())
    assert read(work, DOUBTS["struck out"][1], T + 'hidden_rows = "read"') == (1210, set())


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (WIDE + "A,,|B,1,3|C,,|D,2,4", "has a gap"),
        (WIDE + "Old survey,,|A,1,9|New survey,,|A,1,3", "differ under 'section'"),
        ("region,year,Landfilled (t)|A,2019,3 kt", "kt"),
        ("region,year,Landfilled (t),unit|A,2019,3,kt|B,2019,500,t", "kt"),
        ("region,year,value|A,2019,3 zork", "not a number"),
        ("Gebiet;Jahr;nicht deponiert (t);verwertet (t)|A;2019;7;3", "columns.value"),
    ],
)
def test_it_is_refused(work, table, words):
    with pytest.raises(inventory.InputError, match=words):
        read(work, table, T)


def test_a_per_cent_with_a_plus_is_a_change(work):
    with pytest.raises(inventory.InputError, match="as a change does"):
        read(work, "region,year,value|A,2019,+3.2%")
