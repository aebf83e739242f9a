"""Starting a project from the reporting tables."""

import openpyxl
import pytest
from support import DEPOSITS, IPCC, crt, shared, table, total

import inventory
from inventory.inflows.flags import Flag

YEARS = range(2000, 2005)
ITALY = "third-party/world/italy-crt-2023.xlsx"


def cells(book, columns):
    return [book["Table5.A"][f"{column}{row}"].value for row in range(10, 16) for column in columns]


@pytest.fixture
def books(work):
    """Five years' workbooks of a made-up party, whose unmanaged sites change their MCF and then close."""
    waste = [(year, "5.A.1.a", 1000 * (year - 1990)) for year in YEARS]
    waste += [(year, "5.A.2", 4000 if year < 2004 else "NO") for year in YEARS]
    results = work.compute(
        f'{IPCC}name = "=Atlantis"\n{DEPOSITS}[recovery.flared]\nfile = "gas.csv"\nunit = "t"\nabsent = "zero"\n',
        deposits=table("year,site_type,value", waste),
        parameters="parameter,site_type,from,to,value\nk,,,,0.1\nmcf,5.A.2,,2001,0.4\nmcf,5.A.2,2002,,0.55\n",
        gas="year,value\n2002,IE\n2003,20\n2004,30\n",
    )
    return inventory.export(results, "old/crt.xlsx", format="crt", years=(2000, 2004))


def edited(path, **changes):
    book = openpyxl.load_workbook(path)
    for at, value in changes.items():
        book["Table5.A"][at] = value
    book.save(path)
    return path


def test_italy_runs_and_gives_back_its_tonnages(work, caplog):
    work.succeeds("init", "italy", "--from-crt", shared(ITALY))
    results = inventory.compute("italy", draws=0)
    real, ours = openpyxl.load_workbook(shared(ITALY), read_only=True, data_only=True), crt(results, year=2023)
    # Its closed sites have NA for their waste, where we write NO.
    assert cells(ours, "CGH") == pytest.approx(["NO" if own == "NA" else own for own in cells(real, "CGH")])
    assert [ours["Table5.A"][at].value for at in ("H3", "D11")] == ["Italy", 1]
    references = {row["year"]: row["value"] for row in results.record["references"]}
    assert list(references) == list(range(1990, 2024))
    assert references[2023] == pytest.approx(1000 * real["Table5"]["D11"].value)
    assert references[1990] == pytest.approx(1000 * real["Table10s3"]["E51"].value)
    assert results.record["settings"]["uncertainty"]["gaps"]
    assert (results.inflows["flag"].sel(year=slice(1950, 2022)) == Flag.BACKCAST).all()
    for words in ("1950-2022 is a back-cast", "5.A.2 emits in 2023 but takes no waste"):
        assert words in caplog.text and words in results.record["settings"]["description"]
    assert "where 560 kt were reported" in caplog.text


def test_our_own_tables_come_back(work, books):
    assert [path.name for path in books] == [f"crt-{year}.xlsx" for year in YEARS]
    work.succeeds("init", "new", "--from-crt", *reversed(books))
    results = inventory.compute("new", draws=0)
    for year, path in zip(YEARS, books, strict=True):
        assert cells(crt(results, year=year), "CDGH") == pytest.approx(cells(openpyxl.load_workbook(path), "CDGH"))
    assert (results.name, results.years[0], total(results, "waste_deposited", 1950)) == ("=Atlantis", 1950, 14000)
    assert total(results, "ch4_recovered", 1999) == 0


def test_what_is_not_given_is_filled_and_listed(work, books, caplog):
    edited(books[2], C10="NE", C11="C", G10="NE", G11="NE")
    edited(books[4], C15="NE", G10=0.03, G11=0.03)
    inventory.init("new", from_crt=[books[0], books[2], books[4]])
    results = inventory.compute("new", draws=0)
    assert results.series("waste_deposited")["value"].loc[2001:2003].tolist() == [15000, 16000, 15000]
    assert results.series("ch4_recovered")["value"].loc[2002:].tolist() == pytest.approx([0, 15, 30])
    for words in ("5.A.1.a is not given for 2002", "5.A.3 is not given for 2004", "interpolated in 2001, 2003"):
        assert words in caplog.text


def test_a_project_that_does_not_run_yet_says_why(work, books, caplog):
    inventory.init("new", from_crt=edited(books[4], G10=-50, G11=-50))
    assert "does not run yet" in caplog.text and "recovers more methane than it generates" in caplog.text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"C9": "(Mt)"}, "C6 to C9 do not say '(kt)'"),
        ({"G8": "Energy recovery", "H8": "Flaring"}, "do not say 'flaring'"),
        ({"H1": "Inventory"}, "cell H1"),
        ({"H1": 2000}, "both for 2000"),
        ({"H3": "France"}, "Give one party's"),
        ({"B12": "5.A.1.a. Anaerobic"}, "names 5.A.1.a in 2 rows"),
        ({"C11": "1,234"}, "cell C11"),
        ({"C14": -4}, "negative"),
        ({"D14": 60}, "MCF above one"),
        ({"C11": "IE"}, "rows a to c have 0"),
    ],
)
def test_a_faulty_workbook_is_refused(work, books, changes, words):
    assert words in work.refuses("init", "new", "--from-crt", books[0], edited(books[1], **changes))
    assert not (work.path / "new").exists()


def test_other_files_and_flags_are_refused(work, books):
    openpyxl.Workbook().save("other.xlsx")
    assert "has no sheet Table5.A" in work.refuses("init", "new", "--from-crt", "other.xlsx")
    assert "is not a workbook" in work.refuses("init", "new", "--from-crt", "deposits.csv")
    assert "none.xlsx" in work.refuses("init", "new", "--from-crt", "none.xlsx")
    assert "Keep one" in work.refuses("init", "new", "--from", "china", "--from-crt", books[0])
    assert "Put --from-crt before" in work.refuses("init", "new", books[0])
    assert "would be overwritten" in work.refuses("init", ".", "--from-crt", books[0])
    assert not (work.path / "new").exists()


@pytest.mark.parametrize(
    ("row", "changes"), [(12, {"C12": 1, "D12": 0.5, "C10": 14, "G12": -0.001, "G10": -0.021}), (14, {"G14": -0.001})]
)
def test_gas_from_a_category_of_several_site_types(work, books, row, changes):
    inventory.init("new", from_crt=edited(books[3], **changes))
    results = inventory.compute("new", draws=50)
    assert crt(results, year=2003)["Table5.A"][f"G{row}"].value == pytest.approx(-0.001)
