"""What a run writes, and what it leaves alone."""

import hashlib
import json
import os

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
