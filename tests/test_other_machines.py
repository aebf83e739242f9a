"""What can be tried of Windows without it: its locales, paths and line ends, and its way to start processes."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

import geopandas
import gridding
import netCDF4
import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from folders import RUN, assert_whole, environment
from support import DEPOSITS, IPCC, ROOT, deposits, total

import inventory
from inventory.publish import figures
from inventory.tables.files import netcdf

NOT_UTF8 = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
STRICT = (sys.executable, "-X", "warn_default_encoding")
SHAPES = {"北京": shapely.box(10, 40, 12, 42), "Évora": shapely.box(12, 40, 14, 42)}
PROJECT = f"""{IPCC.replace("parameters.csv", "参数 é.csv")}regions = "边界 é.zip"
[deposits]
file = "填埋 量.csv"
unit = "t"
[grid]
proxy = "人口 é.tif"
"""
# One process for all commands, since most of a command's time is its imports.
COMMANDS = """
import itertools, json, sys, warnings
from inventory.cli import app, main
from typer.main import get_command

warnings.filterwarnings("error", category=EncodingWarning, module="inventory")
helps = [[0, name, "--help"] for name in get_command(app).commands]
encodings = ("cp936", "ascii", "cp1252")
commands = zip(itertools.cycle(encodings), json.loads(sys.stdin.read()))
for encoding, (status, *words) in (*commands, *itertools.product(encodings, helps)):
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding=encoding, errors="strict")
    sys.argv[1:] = [word.encode().decode(sys.getfilesystemencoding(), "surrogateescape") for word in words]
    try:
        main()
    except SystemExit as exit:
        assert (exit.code or 0) == status, words
"""


def chinese_project(work, folder):
    work.write(f"{folder}/inventory.toml", PROJECT.replace("\n", "\r\n").encode("utf-8-sig"))
    work.write(f"{folder}/填埋 量.csv", deposits(SHAPES, ["food", "paper"]).replace("\n", "\r\n").encode())
    work.write(f"{folder}/参数 é.csv", b"parameter,value,low,high\r\nk,0.1,0.05,0.2\r\n")
    geopandas.GeoDataFrame({"region": list(SHAPES)}, geometry=list(SHAPES.values()), crs=4326).to_file("a.shp")
    with zipfile.ZipFile(f"{folder}/边界 é.zip", "w") as archive:
        for part in Path().glob("a.*"):
            archive.write(part, f"省 界/省{part.suffix}")
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(1, 0, 9, 0, -1, 43)}
    with rasterio.open(f"{folder}/人口 é.tif", "w", width=6, height=4, count=1, dtype="float32", **place) as raster:
        raster.write(np.ones((1, 4, 6), "float32"))


def test_every_command_works_in_a_locale_and_in_folders_that_are_not_english(work):
    project, out, more, install, temporary = (
        "项目 é",
        "结果 (é) #1",
        "更多 é",
        work.path / "安装 é",
        work.path / "临时 é",
    )
    chinese_project(work, project)
    temporary.mkdir()
    install.mkdir()
    for name in ("inventory", "inputs"):
        shutil.copytree(ROOT / name, install / name)
    work.write("再 次/inventory.toml", f"extend = '../{project}'\n[deposits]\nfile = '..\\{out}\\inflows.nc'")
    people = "".join(f"{region},{year},100\n" for region in SHAPES for year in range(2000, 2005))
    work.write("人 口.csv", f"region,year,population (persons)\n{people}")
    work.write("场 址.csv", "lon,lat,容量\n11,41,1\n13,41,2\n")
    work.write("速率 é.csv", "material,k,share\n果皮,20,0.5\npapier mâché,5,0.5\n")
    work.write("警告 é/inventory.toml", f"extend = '../{project}'\n[deposits]\nfile = '跳.csv'\nunit = 't'")
    jumps = "".join(
        f"{region},{year},{100 + 9900 * (year == 2002)}\n" for region in SHAPES for year in range(2000, 2005)
    )
    work.write("警告 é/跳.csv", f"region,year,value\n{jumps}")
    commands = [
        (0, "init", "新 é"),
        (0, "init", "国 é", "--country", "Türkiye"),
        (0, "check", project),
        (2, "check", "没有 é"),
        (2, "run", "--没有"),
        (0, "run", project, "--out", out, "--draws", "20", "--skip", "maps"),
        (0, "run", "再 次", "--draws", "0", "--skip", "maps,grids,report"),
        (0, "compare", out, "outputs/再 次", "--out", f"{more}/比较.xlsx"),
        (0, "map", out, "--against", "outputs/再 次", "--per", "head", "--population", "人 口.csv"),
        (0, "grid", out, "--like", f"{out}/grids/grid.nc", "--out", f"{more}/网格.nc"),
        (0, "grid", out, "--proxy", "场 址.csv", "--weight", "容量", "--out", f"{more}/网格.tif"),
        (0, "grid", out, "--format", "hemco", "--resolution", "5", "--proxy", "area", "--out", f"{more}/化学.nc"),
        *(
            (0, "export", out, "--format", form, "--region", "北京", "--out", f"{more}/表 {form}")
            for form in ("crt", "formulas", "xlsx")
        ),
        *((0, "export", out, "--format", form, "--out", f"{more}/表 {form}") for form in ("iamc", "primap2")),
        *((0, "export", out, "--out", f"{more}/点.{suffix}") for suffix in ("gpkg", "geojson")),
        (0, "check", "警告 é", "--details", f"{more}/细节.csv"),
        (0, "uncertainty", "警告 é", "--draws=20", "--base-year=2002", "--out", f"{more}/警告.xlsx"),
        (0, "grid", out, "--proxy", "场 址.csv", "--column", "waste_in_place=容量", "--out", f"{more}/列.nc"),
        (0, "sensitivity", project, "--region=Évora", "--draws", "20", "--out", more),
        (
            0,
            "uncertainty",
            project,
            "--region",
            "北京",
            "--draws=20",
            "--base-year=2002",
            "--out",
            f"{more}/不确定.xlsx",
        ),
        (0, "lab", "scale", "速率 é.csv", "--bulk-k", "0.04", "--out", f"{more}/参数.csv"),
        (0, "lab", "buswell", "C6H10O5"),
        (0, "materials"),
        (0, "footprint", "levis/msw", "--draws", "0"),
    ]
    done = subprocess.run(
        [*STRICT, "-c", COMMANDS],
        input=json.dumps(commands).encode(),
        capture_output=True,
        env=environment(**NOT_UTF8, PYTHONPATH=str(install), TMPDIR=str(temporary)),
    )
    assert done.returncode == 0 and b"Traceback" not in done.stderr, done.stderr.decode(errors="replace")
    assert b"\\udc" not in done.stdout + done.stderr
    assert not list(temporary.iterdir())
    assert_whole("outputs/再 次")
    for folder in (out, "outputs/再 次"):
        assert total(inventory.open_results(folder), "waste_deposited", 2001, "北京") == 200
    record = json.loads(Path(out, "run.json").read_bytes())
    assert record["settings"]["name"] == project and str(Path(project, "填埋 量.csv")) in record["inputs"]
    assert "跳.csv" in Path(more, "细节.csv").read_text(encoding="utf-8")
    assert set(geopandas.read_file(Path(more, "点.gpkg"))["region"]) == set(SHAPES)
    assert "速率 é.csv" in Path(more, "参数.csv").read_text(encoding="utf-8")
    assert "表 primap2.csv" in Path(more, "表 primap2.yaml").read_text(encoding="utf-8")


def test_netcdf_never_sees_a_path_that_it_fails_on_under_windows(work, monkeypatch):
    results, folder, seen = gridding.run(work), work.path / "用户 é", []
    folder.mkdir()

    def no_links(*_):
        raise PermissionError

    def noting(real):
        def note(*arguments, **options):
            seen.extend(os.path.abspath(own) for own in arguments[:2] if isinstance(own, Path))
            return real(*arguments, **options)

        return note

    monkeypatch.setattr(netcdf, "_ASCII_ONLY", True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    for owner, name in ((xr, "open_dataset"), (xr.Dataset, "to_netcdf")):
        monkeypatch.setattr(owner, name, noting(getattr(owner, name)))
    for module in ("netcdf", "hemco"):
        library = type("Library", (), {"Dataset": noting(netCDF4.Dataset)})
        monkeypatch.setattr(f"inventory.publish.grids.{module}.netCDF4", library)
    for name in ("symlink", "link"):
        monkeypatch.setattr(os, name, no_links)
    out = inventory.save(results, folder / "out", skip="maps,report")
    inventory.grid(out, folder / "a.nc", like=out / "grids/grid.nc", proxy="area")
    inventory.grid(out, folder / "b.nc", format="hemco", resolution=5, proxy="area")
    again = work.compute(IPCC + "[deposits]\nfile = '用户 é/out/inflows.nc'")
    assert total(again, "waste_deposited", 2001) == 200
    assert len(seen) >= 8 and all(path.isascii() for path in seen)
    assert_whole(out)


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson", "a.shp.zip"])
def test_boundaries_are_found_in_a_folder_with_signs_in_its_name(work, name):
    frame = geopandas.GeoDataFrame({"region": ["A"]}, geometry=[shapely.box(0, 0, 1, 1)], crs=4326)
    Path("plain").mkdir()
    frame.to_crs(3857).to_file(Path("plain", name))
    folder = Path("plain").rename("!工作 #1 & 50%+")
    results = work.compute(f"{IPCC}regions = '{folder}/{name}'\n{DEPOSITS}")
    assert results.shapes.total_bounds == pytest.approx([0, 0, 1, 1])


def test_only_one_module_opens_netcdf_files():
    for path in (ROOT / "inventory").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        if path != Path(netcdf.__file__).resolve():
            assert "open_dataset(" not in text and "load_dataset(" not in text, path
            assert "writing(" in text or not ("to_netcdf(" in text or "netCDF4.Dataset(" in text), path


SPAWNING = """
import multiprocessing
import inventory

def work(project):
    results = inventory.compute(project, draws=20)
    inventory.save(results, "out", skip="maps,report")
    return results

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(work, ["."]).totals.equals(inventory.compute(".", draws=20).totals)
        try:
            pool.apply(work, ["chna"])
        except inventory.InputError as error:
            print(*error.problems)
"""


def test_results_and_errors_come_back_from_a_spawned_process(work):
    work.project()
    done = subprocess.run([sys.executable, work.write("script.py", SPAWNING)], capture_output=True, env=environment())
    assert done.returncode == 0 and b"Did you mean 'china'" in done.stdout, done.stderr
    assert_whole("out")


def test_a_ready_project_gives_the_same_with_the_line_ends_of_windows(work, china):
    for path in inventory.init("china", template="china"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    xr.testing.assert_identical(inventory.compute("china", draws=0).data, china.data)


@pytest.mark.parametrize("streams", [("Food", "food", "change", "stream-1"), ("a:b", "a?b", "NUL", "end. ", "厨余")])
def test_each_stream_gets_a_map_whose_name_windows_allows(work, monkeypatch, streams):
    results = gridding.run(work)
    monkeypatch.setattr(type(results), "streams", list(streams))
    monkeypatch.setattr(type(results), "cube", lambda *_: xr.DataArray(np.ones(1), dims="region"))
    names = [name for name, _ in figures._maps(results)]
    assert len({name.upper() for name in names}) == len(names) > len(streams)
    assert not [name for name in names if set(name) & set('<>:"/\\\\|?*. ') or name.upper() == "NUL"]


def test_no_export_replaces_a_result_under_a_name_in_other_case(work):
    work.project()
    work.succeeds(*RUN)
    if not os.path.exists("out/Totals.CSV"):
        os.link("out/totals.csv", "out/Totals.CSV")  # one file under both names, as on Windows
    assert "part of a run's results" in work.refuses("compare", "out", "out", "--out", "out/Totals.CSV")


def test_the_scripts_find_a_checkout_whose_path_the_locale_lacks(work):
    spec = importlib.util.spec_from_file_location("environment", ROOT / "scripts" / "environment.py")
    spec.loader.exec_module(scripts := importlib.util.module_from_spec(spec))
    checkout = work.write("用户 é/ours.py", "").parent
    venv.create(folder := checkout / ".venv", symlinks=os.name != "nt")
    (next(folder.rglob("site-packages")) / "_ours.pth").write_bytes(str(checkout).encode())
    scripts.link_relatively(folder, checkout)
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    assert subprocess.run([python, "-c", "import ours"], env=environment(**NOT_UTF8)).returncode == 0
