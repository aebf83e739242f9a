"""The US EPA's register of landfills, against what its sites report."""

import json

import pandas as pd
import pytest
from support import shared

import inventory

REGISTER = """
format = 1
years = [1900, 2022]
method = "ipcc-2006"
parameters = {parameters}

[sites]
file = {file}
sheet = "LMOP Database"
unit = "short tons"
incomplete = "skip"
columns.region = "State"
"""


def third_party(name):
    return shared(f"third-party/world/{name}")


def project(folder, more="", parameters='"us-subpart-hh"'):
    file = json.dumps(str(third_party("us-landfill-sites.xlsx")))
    (folder / "inventory.toml").write_text(REGISTER.format(file=file, parameters=parameters) + more)
    return folder


def test_sites_without_gas_collection_match_their_reports(tmp_path):
    results = inventory.compute(project(tmp_path), draws=0)
    assert len(results.sites) == 1799
    gas, warning, status = results.record["warnings"]
    assert "'LFG Collected (mmscfd)' is not used" in gas and "1 site that may be closed" in status
    assert "842 of 2,641 sites" in warning and "318 with no coordinates" in warning

    sites = pd.read_excel(third_party("us-landfill-sites.xlsx"), "LMOP Database", engine="calamine")
    reports = pd.read_csv(third_party("us-landfill-methane.csv")).query("year == 2022").set_index("ghgrp_id")
    sites["reported"] = sites["GHGRP ID"].map(reports["ch4_reported_t"])
    sites["ours"] = sites["Landfill ID"].astype(str).map(results.cube("ch4_emitted").sel(year=2022).to_series())
    sites = sites[sites["LFG Collection System In Place?"] == "No"].dropna(subset=["reported", "ours"])
    ratios = sites["ours"] / sites["reported"]
    assert len(sites) == 135
    assert (ratios - 1).abs().median() <= 0.25
    assert ratios.between(0.5, 2).mean() >= 0.9
    assert sites["ours"].sum() == pytest.approx(sites["reported"].sum(), rel=0.12)


def test_kekaha(tmp_path):
    file = third_party("kekaha-landfill.csv")
    (tmp_path / "k.csv").write_text("parameter,value\nk,0.038\n")
    only, parameters = 'where = { "Landfill ID" = 2081 }\n', '["us-subpart-hh", "k.csv"]'
    level = inventory.compute(project(tmp_path, only, parameters)).series("ch4_generated").loc[2022]
    tonnages = f'[deposits]\nfile = {json.dumps(str(file))}\nunit = "t"\ncolumns.value = "waste_t"\n'
    real = inventory.compute(project(tmp_path, only + tonnages, parameters), draws=0)
    reported = pd.read_csv(file, index_col="year")["ch4_reported_t"].loc[2013:2015]
    assert real.series("ch4_emitted")["value"].loc[2013:2015].tolist() == pytest.approx(reported.tolist(), rel=0.005)
    generated = real.series("ch4_generated").loc[2022, "value"]
    assert level["value"] / generated == pytest.approx(0.70, abs=0.01)
    assert level["low"] < generated < level["high"]
