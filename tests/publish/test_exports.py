"""The exports, against the real reporting workbook and against the tools that read them."""

import json
import os
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import DEPOSITS, IPCC, ROOT, crt, deposits, shared, total

import inventory

SITES = "parameter,from,to,value\nk,,,0.1\nshare_unmanaged_deep,,2001,1\nshare_managed_anaerobic,2002,,1\n"
SITES += "recovered_fraction,2004,,0.2\nenergy_fraction,,,0.75\n"


@pytest.fixture
def results(work):
    table = deposits(["=A", "B"], ["paper"], value=lambda year: 1000)
    return work.compute(IPCC + DEPOSITS, deposits=table, parameters=SITES)


def test_crt_values_in_closed_form(results):
    book = crt(results, region="B")
    # 1 kt a year with DOC 0.4 and DOCf 0.5: managed from 2002, and before that unmanaged with MCF 0.8.
    managed, unmanaged = 0.2 * (1 - np.exp(-0.2)) * 2 / 3, 0.16 * (np.exp(-0.2) - np.exp(-0.4)) * 2 / 3
    recovered = 0.2 * (managed + unmanaged)
    rows = {number: [cell.value for cell in book["Table5.A"][number][2:8]] for number in (11, 12, 14)}
    assert rows[11] == pytest.approx([1, 1, managed, managed - recovered, -0.25 * recovered, -0.75 * recovered])
    assert rows[12] == ["NO"] * 6
    assert rows[14] == ["NO", "NA", "NA", pytest.approx(unmanaged), "NO", "NO"]
    summary = [book["Table5"][cell].value for cell in ("D11", "J11", "C27", "C28", "C29")]
    emitted = total(results, "ch4_emitted", 2004, "B") / 1000
    assert summary == pytest.approx([emitted, 28 * emitted, *np.array([0.92, 0.2, 0.2]) * 44 / 12])


def test_crt_has_the_layout_of_the_italian_workbook(results):
    real = openpyxl.load_workbook(shared("third-party/world/italy-crt-2023.xlsx"), read_only=True, data_only=True)
    book = crt(results)
    for name, rows in {"Table5.A": [1, *range(6, 16)], "Table5": [1, 8, 9, 11, 12, 13, 14, 27, 28, 29]}.items():
        theirs = list(real[name].iter_rows(max_row=29, max_col=10, values_only=True))
        for row in rows:
            for column, cell in enumerate(theirs[row - 1], 1):
                own = book[name].cell(row, column).value
                assert (own is None) == (cell is None), (name, row, column)
                if isinstance(cell, str) and (column == 2 or 1 < row < 10):
                    assert "".join(cell.split()).startswith("".join(own.split()))
                if (name, row) == ("Table5.A", 11) and isinstance(cell, float):
                    assert np.sign(own) == np.sign(cell)


def test_crt_for_several_years(work, results):
    inventory.save(results, "out", skip="maps,report")
    command = ("export", "out", "--format", "crt", "--out", "crt/t.xlsx", "--years")
    assert "first year first" in work.refuses(*command, "2003-2001")
    assert "no year 2005" in work.refuses(*command, "2003-2005")
    assert "Keep one" in work.refuses(*command, "2001-2002", "--year", 2003)
    work.succeeds(*command, "2001-2002")
    sheets = {path.name: openpyxl.load_workbook(path)["Table5.A"] for path in (work.path / "crt").iterdir()}
    found = {name: [sheet[at].value for at in ("H1", "C11", "C14")] for name, sheet in sheets.items()}
    assert found == {"t-2001.xlsx": [2001, "NO", 2], "t-2002.xlsx": [2002, 2, "NO"]}


def test_the_docs_list_our_iamc_names(results):
    names = pd.read_csv(inventory.export(results, "iamc", format="iamc")[0])["Variable"]
    page = (ROOT / "docs" / "compilers.md").read_text("utf-8").replace("\\|", "|")
    assert len(names) and all(f"`{name}`" in page for name in names)


def test_names_stay_text(results):
    sheet = openpyxl.load_workbook(inventory.export(results, "all", format="xlsx")[0])["Steps"]
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=A", "s")
    assert "'=A" in inventory.export(results, "iamc", format="iamc")[0].read_text()


@pytest.mark.parametrize("method", ["first-order", "ipcc-2019", "storage-factor", "mass-balance"])
def test_a_reviewer_can_follow_the_workbook(work, method):
    results = work.compute(IPCC.replace("ipcc-2006", method) + DEPOSITS)
    steps = pd.read_excel(inventory.export(results, "a.xlsx", format="xlsx")[0], "Steps", engine="calamine")
    steps.columns = [heading.split(" (")[0] for heading in steps.columns]
    carried = steps["decomposable_carbon_stock"].shift(fill_value=0) * np.exp(-steps["k"])
    np.testing.assert_allclose(steps["decomposable_carbon_stock"], carried + steps["decomposable_added"])
    np.testing.assert_allclose(
        steps[["decomposable_added", "stable_added", "lost_at_once"]].sum(axis=1), steps["carbon_deposited"]
    )
    assert steps["carbon_stock"].iloc[-1] == pytest.approx(total(results, "carbon_stock", 2004))


READ = """
import json, pyam, primap2
iamc = pyam.IamDataFrame("iamc.csv").filter(variable="Emissions|CH4|Waste|*", year=2015)
methane = primap2.pm2io.from_interchange_format(primap2.pm2io.read_interchange_format("primap.yaml"))
methane.pr.ensure_valid()
tonnes = methane["CH4"].pr.loc[{"time": "2015", "category": "4.A"}].sum().pint.to("t CH4 / yr")
world = iamc.filter(region="World").convert_unit("Mt CH4/yr", "t CH4/yr").data["value"]
print(json.dumps([float(world.sum()), float(tonnes.pint.magnitude)]))
"""


def test_pyam_and_primap2_give_our_totals(work, world):
    python = ROOT / ".venv-readers" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        pytest.skip("pyam and primap2 are not set up: run scripts/test.py --peers")
    inventory.export(world, "iamc.csv", format="iamc")
    inventory.export(world, "primap.csv", format="primap2")
    # pyam's units are cached for each user, with paths into whichever environment wrote them first.
    own_cache = os.environ | {"IAM_UNITS_CACHE": str(work.path / "units")}
    done = subprocess.run([python, "-c", READ], capture_output=True, text=True, env=own_cache)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout.splitlines()[-1]) == pytest.approx([total(world, "ch4_emitted", 2015)] * 2)


def test_refusals(work):
    inventory.save(work.compute(), "out", skip="maps,report")
    assert "needs methane" in work.refuses("export", "out", "--format", "crt", "--out", "a.xlsx")
    assert "part of a run" in work.refuses("export", "out", "--format", "iamc", "--out", "out/totals.csv")
    assert "Change the suffix" in work.refuses("export", "out", "--format", "xlsx", "--out", "a.csv")
    assert not list(work.path.glob("a.*"))
