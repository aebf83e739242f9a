"""The workbook of formulas, recalculated by LibreOffice."""

import subprocess

import numpy as np
import openpyxl
import pytest
from support import DEPOSITS, IPCC, ROOT, Workspace, deposits, program, table

import inventory

YEARS = range(2000, 2012)
NAME = "=1+1 'x'![a]"
TYPES = ("managed_anaerobic", "semi_aerobic", "unmanaged_deep")
WASTE = table(
    "region,year,component,site_type,value",
    [
        (region, year, part, kind, 0 if (year + n) % 5 == 0 else 1000 + 37 * (year - 2000) * (n + 1))
        for region in ("=A", "B")
        for year in YEARS
        for part in ("food", NAME)
        for n, kind in enumerate(TYPES)
    ],
)
HEADINGS = "parameter,component,site_type,from,to,value\n"
K = f"k,food,,,2004,0.2\nk,food,,2005,,0.08\nk,{NAME},,,,0.05\noxidation,,managed_anaerobic,2003,,0.1\n"
# The fraction is more than the managed sites generate. In 2005 and 2006 the unmanaged ones have their own.
FRACTION = "recovered_fraction,,,2003,2006,0.8\nrecovered_fraction,,unmanaged_deep,2005,2006,0.1\n"
GAS = {
    "flared": table("region,year,site_type,value", [("=A", 2008, "5.A.1.b", 5), ("=A", 2009, "5.A.1", 30)]),
    # In 2010 it too is more than the managed sites generate.
    "energy": table("region,year,value", [("=A", 2009, 20), ("=A", 2010, 150)]),
}
METERS = "".join(f'[recovery.{use}]\nfile = "{use}.csv"\nunit = "t"\nabsent = "zero"\n' for use in GAS)
# The method, further settings, and parameter rows.
CASES = {
    "2006": ("ipcc-2006", METERS, K),
    "2019": ("ipcc-2019", METERS + "[decay]\ndelay_months = 2\n", K + FRACTION),
    "calendar": ("ipcc-2019", '[decay]\nfollows = "calendar"\ndelay_months = 0\n', K + FRACTION),
    "first-order": ("first-order", "", "carbon_content,,,,,0.2\nk,food,,,2004,0.2\nk,food,,2005,,0.08\n"),
    "storage-factor": ("storage-factor", "", K),
    "mass-balance": ("mass-balance", "", K),
}
COLUMNS = {
    "Methane emitted\n(t CH4)": "ch4_emitted",
    "Methane recovered\n(t CH4)": "ch4_recovered",
    "Methane emitted\n(t CO2e)": "ch4_emitted_co2e",
    "Carbon stock\n(t C)": "carbon_stock",
}


def compute(work, method, settings, rows):
    head = IPCC.replace("2004", "2011").replace("ipcc-2006", method) + 'name = "=2+2"\nclimate = "temperate-wet"\n'
    toml = f'{head}{DEPOSITS}{settings}[components."{NAME}"]\nlike = "paper"\n'
    return work.compute(toml, deposits=WASTE, parameters=HEADINGS + rows, **GAS)


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    """The folder and the runs. openpyxl drops the stored values, so LibreOffice can only calculate its own."""
    soffice, work, runs = program("soffice", "libreoffice"), Workspace(tmp_path_factory.mktemp("formulas")), {}
    for name, (method, settings, rows) in CASES.items():
        runs[name] = compute(work, method, settings, rows)
        [path] = inventory.export(runs[name], work.path / "ours" / name, format="formulas", region="=A")
        book = openpyxl.load_workbook(path)
        book.save(work.path / f"{name}.xlsx")
        if method.startswith("ipcc"):
            lines = book["Parameters"].iter_rows(min_row=3)
            [k] = [row[5] for row in lines if [cell.value for cell in row[:4]] == ["k", "food", "all", 2005]]
            k.value = 0.13
            book.save(work.path / f"{name}-changed.xlsx")
            runs[f"{name}-changed"] = compute(work, method, settings, rows.replace("0.08", "0.13"))
    profile = f"-env:UserInstallation={(work.path / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", "theirs"]
    subprocess.run(
        [*command, *(f"{n}.xlsx" for n in runs)], cwd=work.path, check=True, capture_output=True, timeout=300
    )
    return work.path, runs


def columns(path):
    rows = openpyxl.load_workbook(path, data_only=True)["Results"].iter_rows(min_row=6, values_only=True)
    return {heading: values for heading, *values in zip(*rows, strict=True)}


@pytest.mark.parametrize("name", [*CASES, "2006-changed", "2019-changed", "calendar-changed"])
def test_libreoffice_gets_the_methane_and_the_stock_of_the_run(books, name):
    folder, runs = books
    found = columns(folder / "theirs" / f"{name}.xlsx")
    for heading, variable in COLUMNS.items():
        if variable in runs[name].data:
            np.testing.assert_allclose(found[heading], runs[name].series(variable, "=A")["value"], 1e-9, 1e-12)
    assert any(found["Change from the run\n(t)"]) == name.endswith("changed")


@pytest.mark.parametrize("name", ["2019", "mass-balance"])
def test_every_stored_value_is_what_its_formula_gives(books, name):
    ours, theirs = (
        openpyxl.load_workbook(books[0] / own / f"{name}.xlsx", data_only=True) for own in ("ours", "theirs")
    )
    for sheet in ours:
        filled = {cell.coordinate: cell.value for row in sheet for cell in row if isinstance(cell.value, int | float)}
        assert {at: theirs[sheet.title][at].value for at in filled} == pytest.approx(filled, rel=1e-9, abs=1e-9)


def test_names_stay_text_and_sheets_print_one_page_wide(books):
    book = openpyxl.load_workbook(books[0] / "ours" / "2019.xlsx")
    named = [
        cell for sheet in book for row in sheet for cell in row if str(cell.value).startswith(("=1+1", "=2+2", "=A"))
    ]
    texts = [cell.value for cell in named if cell.data_type == "s"]
    assert {"=2+2", "=A", "=2+2: =A", NAME} <= set(texts) and len(texts) == len(named)
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0 for sheet in book)


def test_results_of_format_1(work):
    stored = inventory.open_results(ROOT / "tests/format-1/results")
    for region in stored.labels:
        found = columns(inventory.export(stored, "old", format="formulas", region=region)[0])
        np.testing.assert_allclose(found["Methane emitted\n(t CH4)"], stored.series("ch4_emitted", region)["value"])


def test_refusals(work):
    with pytest.raises(inventory.InputError, match="Choose a --region from A, B"):
        inventory.export(work.compute(deposits=deposits("AB")), "a", format="formulas")
    results = work.compute()
    results.data["carbon_stock"] *= 1.000001
    with pytest.raises(inventory.InputError, match="do not give their carbon_stock"):
        inventory.export(results, "a", format="formulas")
    assert not list(work.path.glob("a.*"))


def test_an_assumed_rate_and_a_row_of_a_series_are_shown_as_such(work):
    inventory.init("new", country="Malta")
    [path] = inventory.export(inventory.compute("new", draws=0), "a", format="formulas")
    book = openpyxl.load_workbook(path, data_only=True)
    # The population is observed, and the waste per head is not.
    pool = next(sheet for sheet in book if sheet.title.startswith("1 "))
    assert pool["C6"].value == "How the waste was obtained" and pool.cell(pool.max_row, 3).value == "assumed"
    headings, *rows = book["Sources"].iter_rows(min_row=2, values_only=True)
    [row] = [dict(zip(headings, row, strict=True)) for row in rows if row[0] == "recovered_fraction"]
    assert (row["value"], row["times the series"]) == (1, "recovered_share")
    assert not [cell for row in book["About"].values for cell in row if "co2_" in str(cell)]
