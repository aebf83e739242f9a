"""What a run writes, and what it leaves alone."""

import hashlib
import json
import os
from pathlib import Path

import gridding
import numpy as np
import pandas as pd
import pytest
from folders import RUN, snapshot
from support import DEPOSITS, HEAD, deposits

import inventory
from inventory.model.flows import check_balance


def test_files_and_their_rows(work):
    work.project(
        HEAD + DEPOSITS + '[groups]\nG = ["A", "NA"]\n', deposits=deposits(["A", "NA", "=B"], ("food", "paper"))
    )
    assert "Wrote out" in work.succeeds(*RUN)
    totals = pd.read_csv("out/totals.csv", keep_default_na=False)
    assert ",".join(totals.columns) == "region,component,year,variable,unit,value,low,high"
    keys = [(region, "total") for region in ("A", "NA", "'=B", "G", "total")] + [("total", "food"), ("total", "paper")]
    assert set(zip(totals["region"], totals["component"], strict=True)) == set(keys)
    record = json.loads((work.path / "out/run.json").read_text())
    assert record["inputs"]["deposits.csv"] == hashlib.sha256((work.path / "deposits.csv").read_bytes()).hexdigest()
    assert record["mass_balance_residual"] < 1e-12
    assert inventory.open_results("out").series("waste_deposited", "=B")["value"].tolist() == [200] * 5


def test_the_table_of_regions(work):
    toml = HEAD + 'regions = "world"\n' + DEPOSITS + '[groups]\nG = ["KEN", "NAM"]\n"=H" = ["NAM", "FRA"]\n'
    work.project(toml, deposits=deposits(["Kenya", "Namibia", "France", "Peru"]))
    work.succeeds(*RUN, "--skip", "grids")
    header, *rows = (work.path / "out/regions.csv").read_text().splitlines()
    assert header == "code,name,groups"
    assert sorted(rows) == ["FRA,France,'=H", "KEN,Kenya,G", "NAM,Namibia,G|=H", "PER,Peru,"]


def test_a_users_own_table_of_regions_is_kept(work, caplog):
    work.project()
    theirs = work.write("out/regions.csv", "mine")
    work.succeeds(*RUN)
    work.succeeds(*RUN)
    assert theirs.read_text() == "mine" and "is kept" in caplog.text


def test_the_python_call_writes_nothing(work):
    work.project()
    before = snapshot(work.path)
    assert inventory.run(".", draws=10)["carbon_stock"].dims == ("region", "year", "component")
    assert snapshot(work.path) == before


@pytest.mark.parametrize("moves", range(0, 12, 2))
def test_an_interrupted_run_leaves_the_last_results_whole(work, monkeypatch, moves):
    work.project()
    work.succeeds(*RUN)
    before, changed = snapshot(work.path / "out"), work.compute(deposits=deposits(value=lambda year: 7))
    left, move = iter(range(moves, -99, -1)), os.replace

    def failing(source, target):
        if source != target and next(left) == 0:
            raise KeyboardInterrupt
        move(source, target)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(KeyboardInterrupt):
        inventory.save(changed, "out", skip=["maps", "report"])
    assert snapshot(work.path / "out") == before


def test_other_files_are_never_deleted_or_overwritten(work):
    work.project()
    notes = work.write("out/maps/notes.txt", "mine")
    work.succeeds(*RUN)
    work.succeeds(*RUN)
    assert notes.read_text() == "mine"
    theirs = work.write("other/totals.csv", "mine")
    assert "no run wrote" in work.refuses(*RUN, "--out", "other")
    assert snapshot(theirs.parent) == {"totals.csv": b"mine"}


def test_a_file_in_the_way_is_refused_before_the_work(work, monkeypatch):
    work.project()
    work.write("other/results.nc", "mine")
    monkeypatch.setattr(inventory, "compute", lambda *_, **__: pytest.fail("computed"))
    assert "holds results.nc" in work.refuses(*RUN, "--out", "other")


def test_other_commands_spare_a_runs_tables_and_warn_when_they_replace_its_grid(work, caplog):
    inventory.save(gridding.run(work), "out", skip="maps,report")
    before = snapshot(work.path / "out")
    work.write("rates.csv", "material,k,share\npeel,20,1\n")
    assert "part of a run" in work.refuses("lab", "scale", "rates.csv", "--bulk-k", "0.04", "--out", "out/totals.csv")
    assert snapshot(work.path / "out") == before
    inventory.grid("out", "out/grids/mine.nc", proxy="area")
    assert "run's own" not in caplog.text
    inventory.grid("out", "out/grids/grid.tif", proxy="area")
    assert f"a run's own {Path('out/grids/grid_totals.csv')}." in caplog.text


def test_another_table_in_the_place_of_the_totals_is_damage(work):
    inventory.save(work.compute(), "out", skip="maps,report")
    work.write("out/totals.csv", "parameter,value\nk,0.1\n")
    assert "damaged" in work.refuses("export", "out", "--format", "iamc", "--out", "a.csv")


@pytest.mark.parametrize("error", [1e-6, np.nan])
def test_the_balance_check_catches_a_leak(error):
    one = np.ones((1, 1, 1))
    variables = {
        "carbon_deposited": one,
        "carbon_stock": one,
        "sequestration_rate": one,
        "carbon_decomposed": one * error,
    }
    with pytest.raises(inventory.BalanceError):
        check_balance(variables)


def test_damaged_results_are_refused(work):
    work.project()
    work.succeeds(*RUN)
    work.write("out/results.nc", b"broken")
    assert "Run the project again" in work.refuses("map", "out")
