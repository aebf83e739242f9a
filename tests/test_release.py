"""What users rely on from one release to the next."""

import subprocess
import sys

import pandas as pd
import pytest
import xarray as xr
from support import ROOT

import inventory

STORED = ROOT / "tests" / "format-1"
GAINED = ["co2_from_recovery", "carbon_lost_aerobic"]


def test_results_of_format_1_open_whole(work):
    stored = inventory.open_results(STORED / "results")
    xr.testing.assert_identical(stored.data.drop_vars(GAINED), xr.load_dataset(STORED / "results/results.nc"))
    kept = stored.totals[~stored.totals["variable"].isin(GAINED)].reset_index(drop=True)
    pd.testing.assert_frame_equal(kept, pd.read_csv(STORED / "results/totals.csv"), check_exact=True, check_dtype=False)
    assert "A" in stored.shapes.index
    assert inventory.export(stored, "crt", format="crt")[0].exists()
    assert inventory.grid(stored, "grid.nc", proxy="area").files[0].exists()
    assert (inventory.save(stored, "again", skip="maps") / "report.html").exists()


def test_a_project_of_format_1_gives_its_stored_results():
    table = inventory.compare(STORED / "results", inventory.compute(STORED / "project", draws=0))
    assert table.attrs["causes"] == [] and table["new"].tolist() == pytest.approx(table["old"].tolist())


def test_a_project_of_format_1_gives_its_stored_intervals():
    stored, now = inventory.open_results(STORED / "results"), inventory.compute(STORED / "project")
    # No stored number gives this interval.
    now.totals.loc[now.totals["variable"] == "carbon_lost_aerobic", ["low", "high"]] = float("nan")
    pd.testing.assert_frame_equal(now.totals, stored.totals, rtol=1e-4, check_dtype=False)


def test_results_of_format_1_gain_the_variables_that_close_the_balance(work):
    before = {path: path.read_bytes() for path in (STORED / "results").iterdir()}
    stored = inventory.open_results(STORED / "results")
    # A's sites are uncategorised, with an MCF of 0.6. B's are managed, and flared 20 t in 2003.
    lost = stored.data["carbon_lost_aerobic"]
    xr.testing.assert_allclose(lost.sel(region="A"), 0.4 * stored.data["carbon_deposited"].sel(region="A"), rtol=1e-12)
    assert not lost.sel(region="B").any() and not stored.series("carbon_lost_aerobic", "B")["value"].any()
    assert stored.series("co2_from_recovery").loc[2003, "value"] == pytest.approx(20 * 44 / 16)
    assert list(stored.data) == list(inventory.run(STORED / "project", draws=0))
    assert before == {path: path.read_bytes() for path in (STORED / "results").iterdir()}
    again = inventory.open_results(inventory.save(stored, "again", skip="maps,grids,report"))
    pd.testing.assert_frame_equal(again.totals, stored.totals)
    assert inventory.export(stored, "steps.xlsx", format="xlsx")[0].exists()


def test_results_of_format_1_gain_their_split_by_site_type():
    stored = inventory.open_results(STORED / "results")
    split = stored.site_types
    xr.testing.assert_allclose(split[list(stored.data)].sum("site_type"), stored.data)
    # All of B's sites are managed, and its table of flared gas has 20 t in 2003.
    flared = split["ch4_flared"].sel(year=2003).sum(["region", "component"]).to_series()
    assert flared.to_dict() == pytest.approx({"managed_anaerobic": 20, "uncategorised": 0})


def test_inflows_of_format_1_are_still_deposits(work):
    work.write(
        "inventory.toml", f"extend = '{STORED / 'project'}'\n[deposits]\nfile = '{STORED / 'results/inflows.nc'}'"
    )
    xr.testing.assert_allclose(inventory.run(".", draws=0), inventory.open_results(STORED / "results").data)


def test_help_loads_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "inventory", "--help"], capture_output=True, text=True
    )
    assert done.returncode == 0 and "footprint" in done.stdout
    assert not [name for name in ("numpy", "pandas", "matplotlib", "pydantic") if name in done.stderr]


def test_the_run_script_passes_flags_and_status_on(work):
    if not list(ROOT.glob(".venv/installed-*")):
        pytest.skip(".venv is not set up: run scripts/test.py")
    work.project()
    script = [sys.executable, ROOT / "scripts" / "run.py"]
    first, second = (
        subprocess.run([*script, name, "--draws", "0", "--skip", "maps"], capture_output=True, text=True)
        for name in (".", "chna")
    )
    assert first.returncode == 0 and (work.path / "outputs" / work.path.name / "totals.csv").exists()
    assert second.returncode == 2 and "Did you mean 'china'" in second.stderr
    assert "Setting up" not in second.stderr and "Traceback" not in second.stderr
