"""The reader, on one table in many forms, and on damaged ones."""

import csv
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DEPOSITS, HEAD, PARAMETERS, Workspace, damaged, deposits, read_series

import inventory
from inventory import InputError, limits

PROVINCES = {
    "CN-SX": ["CN-SX", "14", "Shanxi", "山西", "山西省"],
    "CN-SN": ["CN-SN", "610000", "SHAANXI ", "陕西", "陕西省"],
    "CN-NM": ["CN-NM", "15", "Inner Mongolia", "内蒙古", "Nei Mongol"],
}
UNITS = {"t": 1, "kt": 1e3, "Gg": 1e3, "万吨": 1e4, "10^4 t": 1e4, "Mt": 1e6, "short tons": 0.90718474}
FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")


def in_some_form(random, values):
    """A file's bytes, and the unit of its numbers."""

    def pick(*options):
        return options[random.integers(len(options))]

    encoding = pick("utf-8", "utf-8-sig", "utf-16", "gb18030", "cp1252", "xlsx")
    is_latin = encoding == "cp1252"
    spelling, unit = random.integers(3 if is_latin else 5), pick(*(u for u in UNITS if u.isascii() or not is_latin))
    delimiter, year_form = pick(",", ";", "\t"), pick("{}", "{}.0", *["{}年"] * (not is_latin))
    number_form, swap, wide = pick("{:.2f}", "{:,.2f}"), pick(False, True), not is_latin and pick(False, False, True)

    def number(value):
        text = number_form.format(value).translate(str.maketrans(",.", ".,") if swap else {})
        return value if encoding == "xlsx" else text.translate(FULL_WIDTH if wide else {})

    region, year, value = pick(
        ("region", "year", "value"), (" Province ", "YEAR", "Amount"), *[("地区", "年份", "数值")] * (not is_latin)
    )
    names, years = (
        {code: own[spelling] for code, own in PROVINCES.items()},
        pick([2001, 2002, 2003], [2003, 2002, 2001]),
    )
    rows = pick(
        [
            [region, year, f"{value} ({unit})"],
            *([name, year_form.format(y), number(values[code, y])] for code, name in names.items() for y in years),
        ],
        [
            [f"{region} ({unit})", *map(year_form.format, years)],
            *([name, *(number(values[code, y]) for y in years)] for code, name in names.items()),
        ],
        [
            [f"{year} [{unit}]", *names.values()],
            *([year_form.format(y), *(number(values[code, y]) for code in names)] for y in years),
        ],
    )
    rows = pick([], [["Déchets"], []]) + rows[:2] + pick([], [[]]) + rows[2:] + pick([], [[], ["Source: a yearbook"]])
    margin = pick([], [""])
    if encoding == "xlsx":
        book, file = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(margin + row)
        book.save(file)
        return file.getvalue(), unit
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=pick("\n", "\r\n", "\r")).writerows(
        margin + row for row in rows
    )
    return text.getvalue().encode(encoding), unit


def some_values(random):
    return {(code, year): round(random.uniform(1, 5000), 2) for code in PROVINCES for year in (2001, 2002, 2003)}


@settings(max_examples=400)
@given(seed=st.integers(0, 10**9))
def test_one_table_in_many_forms(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    values = some_values(random)
    content, unit = in_some_form(random, values)
    found = read_series(Workspace(tmp_path_factory.getbasetemp()).write("table", content), "china")
    assert found == pytest.approx({key: value * UNITS[unit] for key, value in values.items()})


@settings(max_examples=500)
@given(seed=st.integers(0, 10**9))
def test_damaged_files_are_reported_and_never_crash(tmp_path_factory, seed):
    random, work = np.random.default_rng(seed), Workspace(tmp_path_factory.getbasetemp() / "fuzz")
    toml = (
        HEAD.replace("2000, 2004", "2001, 2003")
        + 'regions = "china"\n[deposits]\nfile = "deposits.csv"\nfill = "hold"\n'
    )
    rows = "parameter,region,from,to,value,low,high,distribution\nk,,,,0.1,0.05,0.2,lognormal\n"
    rows += "k,山西,2002,,0.3,,,\ncarbon_content,,,,20%,,,\n"
    files = {
        "deposits.csv": in_some_form(random, some_values(random))[0],
        "parameters.csv": rows.encode(),
        "inventory.toml": toml.encode(),
    }
    name = list(files)[random.integers(3)]
    files[name] = damaged(files[name], random)
    for name, content in files.items():
        work.write(name, content)
    checked = inventory.check(work.path)
    assert len(checked.coverage) or checked.problems
    assert all(str(work.path) in problem for problem in checked.problems)


def test_a_row_of_units_and_a_row_of_sums(work):
    table = work.write("t.csv", "region,year,value\n,,[kt]\nA,2000,1\nA,2001,2\nTotal,,3\n")
    assert read_series(table) == {("A", 2000): 1000, ("A", 2001): 2000}


def test_what_a_workbook_shows_is_what_is_read(work):
    book = openpyxl.Workbook()
    for row in (["year", "landfilled (%)"], [2000, 0.8], [2001, 70]):
        book.active.append(row)
    book.active["B2"].number_format = "0.0%"
    book.save("t.xlsx")
    assert list(read_series("t.xlsx").values()) == pytest.approx([0.8, 0.7])
    for broken in ("#REF!", "=B2*2"):
        book.active["B3"] = broken
        book.save("t.xlsx")
        with pytest.raises(InputError, match=r"row 3.*not a number"):
            read_series("t.xlsx")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("region,year,value (×10^4 t)\nA,2000,2", {("A", 2000): 2e4}),
        ("region,year,10^4 t\nA,2000,2", {("A", 2000): 2e4}),
        ("Thousand tonnes\nregion,year,value\nA,2000,2", {("A", 2000): 2e3}),
        ("地区,年份,填埋量万吨\nA,2000,2", {("A", 2000): 2e4}),
        (
            "Landfilled, thousand tonnes, 2000\n\nregion;year;value\nA;2000-12-31;2\nB;2000-12-31;1",
            {("A", 2000): 2e3, ("B", 2000): 1e3},
        ),
        ("Jahr;Menge (t)\n2000;2010\n2001;2050", {("total", 2000): 2010, ("total", 2001): 2050}),
        ("region,year,value (t),note\nA,2000,1,x\n* estimated,,,\nB,2000,1900,", {("A", 2000): 1, ("B", 2000): 1900}),
        (
            "site,area,year,value (t)\nCell 1-12,5,2000,1\nCell 11-2,6,2000,2",
            {("Cell 1-12", 2000): 1, ("Cell 11-2", 2000): 2},
        ),
        ("year,厨余 (t),塑料 (t)\n2000,1,2", {("total", 2000, "厨余"): 1, ("total", 2000, "塑料"): 2}),
    ],
)
def test_forms_that_invite_a_misreading(work, content, expected):
    assert read_series(work.write("t.csv", content)) == expected


@pytest.mark.parametrize("subtotal", ["小计", "", "Zhejiang", "Total:"])
def test_a_subtotal_is_not_added_to_its_cities(work, subtotal):
    table = work.write(
        "t.csv", f"province,city,2000\nZhejiang,a,1\nZhejiang,b,2\nZhejiang,{subtotal},3\nJilin,Jilin,1\nJilin,c,4"
    )
    assert read_series(table, "china", unit="t", columns={"part": "city"}) == {("CN-ZJ", 2000): 3, ("CN-JL", 2000): 5}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (
            deposits("AB") + deposits(["Bundesgebiet"], value=lambda year: 200),
            "'Bundesgebiet' is the sum of the others",
        ),
        (deposits().replace("value", "value (wt)"), "'wt' in 'value (wt)' is no known unit"),
        (deposits() + "# 1 cell,2000,food,5\n", "row 7: '# 1 cell' was read as a note"),
    ],
)
def test_doubts_that_get_a_warning(work, table, expected):
    assert expected in work.compute(deposits=table).record["warnings"][0]


def test_notation_keys_and_namibia(work):
    table = work.write("t.csv", "region,2000,2001,2002,2003,2004,2005,2006\nNA,,..,-,NE,NO,IE,7\n")
    np.testing.assert_array_equal(
        [read_series(table, "world", unit="t")["NAM", y] for y in range(2000, 2007)], [*[np.nan] * 4, 0, 0, 7]
    )


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('region,year,value\nHebei,2000,"1,234"\n', "row 2.*Set decimal"),
        ("region,year,value (kt)\nHebei,2000,1\n", "unit is 'kt', but the project says 't'"),
        ("region,year,value\nShannxi,2000,1\n", "row 2.*Shaanxi.*names"),
        ("region,year,value\nHebei,2000,12a\n", "row 2.*not a number"),
        ("region,year,value\nHebei,2000,1,5\n", "row 2.*more cells"),
        ("region,year,value,note\nHebei,2000,1,été\n".encode() + b"Henan,2000,1,\xff\n", "line 3, is not utf-8"),
        ("region,2000 (old basis),2001,2002\nHebei,9,1,1\n", "stands among the years"),
        ("region,year,waste,deposited\nHebei,2000,9,1\n", "which column holds the values"),
        ("", "empty"),
    ],
)
def test_doubt_is_an_error(work, content, expected):
    with pytest.raises(InputError, match=expected):
        read_series(work.write("t.csv", content), "china", unit="t")


def test_check_reports_every_problem_and_slip_at_once(work):
    table = (
        deposits(["Hebei", "Henan"])
        .replace("Hebei,2001,food,100", "Hebei,2001,food,-1")
        .replace("Henan,2002", "Henna,2002")
    )
    work.project(HEAD + 'regions = "china"\n' + DEPOSITS, deposits=table, parameters=PARAMETERS + "kk,1\n")
    message = work.refuses("check", ".")
    assert all(place in message for place in ("deposits.csv, row 3", "deposits.csv, row 9", "parameters.csv, row 4"))
    assert len(work.error(parameters=PARAMETERS.replace("0.1", "about 0.1")).splitlines()) == 1
    table = deposits(["Hebei", "全国"]).replace("Hebei,2001,food,100", "Hebei,2001,food,1000")
    results = work.compute(HEAD + 'regions = "china"\n' + DEPOSITS, deposits=table)
    assert results.series("waste_deposited")["value"].sum() == 1400
    _, out, err = work.cli("check", ".")
    assert "observed 2000-2004" in out and "10 times the year before" in err and "miss their total in 2001" in err
    assert all(warning in err for warning in results.record["warnings"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_the_project_file_in_other_encodings(work, encoding):
    work.project()
    work.write("inventory.toml", f'name = "中国城市垃圾"\n{HEAD}{DEPOSITS}'.replace("\n", "\r\n").encode(encoding))
    assert inventory.compute(".", draws=0).name == "中国城市垃圾"


def test_limits(work, monkeypatch):
    work.project()
    assert "limit" in work.refuses("run", ".", "--draws", limits.DRAWS + 1)
    for level in range(limits.EXTEND_DEPTH + 1):
        work.write(f"{level}.toml", f'extend = "{level - 1 if level else "inventory"}.toml"')
    assert "16 levels" in work.refuses("check", f"{limits.EXTEND_DEPTH}.toml")
    with (work.path / "deposits.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "the limit is 200 MB" in work.refuses("check", ".")

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save("deposits.csv")
    assert "30,000,000 cells" in work.refuses("check", ".")
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 2**20)
    with zipfile.ZipFile("deposits.csv", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2**21)
    assert "unpacks to 2 MB" in work.refuses("check", ".")
    monkeypatch.setattr(limits, "CUBE_CELLS", 4)
    assert "1 regions x 5 years x 1 components" in work.error()
