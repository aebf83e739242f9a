"""A full disk, and files that are open in another program."""

import errno
import os
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import gridding
import pytest
from folders import RUN, assert_whole, environment, posix, snapshot
from support import deposits

import inventory
from inventory.results.folder import replacing

WRITERS = {
    "grid.nc": ("grid", "out", "--proxy", "area"),
    "grid.tif": ("grid", "out", "--proxy", "area", "--resolution", "0.05"),
    "map.pdf": ("map", "out"),
    "crt.xlsx": ("export", "out", "--format", "crt"),
    "formulas.xlsx": ("export", "out", "--format", "formulas", "--region", "A"),
    "primap2.csv": ("export", "out", "--format", "primap2"),
    "regions.gpkg": ("export", "out"),
    "change.csv": ("compare", "out", "out"),
}
QUICK = (*RUN, "--skip", "grids")


@contextmanager
def room_for(size):
    """No file can grow past this. To the libraries it is a disk that fills."""
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def saved(work):
    inventory.save(gridding.run(work), "out", skip="maps,grids,report")
    return work


# The libraries fail again when the files that they could not finish are dropped, so this needs a process of its own.
FILLING = """
import os, resource, sys
from pathlib import Path
from folders import snapshot
from inventory.cli import main

def status(words):
    try:
        main(words)
    except SystemExit as exit:
        return exit.code

sys.unraisablehook = lambda _: None
most = resource.getrlimit(resource.RLIMIT_FSIZE)
for *words, out in COMMANDS:
    assert not status([*words, "--out", out])
    before = snapshot(".")
    size = max(map(os.path.getsize, Path(out).glob("*.*") if os.path.isdir(out) else [out]))
    # A workbook's size varies by a few bytes with the time of day.
    for room in (size // 9, size - 40):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, most[1]))
        refused = status([*words, "--out", out])
        resource.setrlimit(resource.RLIMIT_FSIZE, most)
        assert refused == 2 and snapshot(".") == before, (out, room)
sys.argv[1:] = ["export", "out", "--format", "crt", "--out", "more/crt.xlsx"]
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, most[1]))
main()
"""


@posix
def test_a_full_disk_is_named_and_leaves_every_file_as_it_was(saved):
    commands = [[*QUICK, "out"], *([*words, f"more/{name}"] for name, words in WRITERS.items())]
    script = f"import sys; sys.path.append({str(Path(gridding.__file__).parent)!r}); COMMANDS = {commands}{FILLING}"
    done = subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, text=True, env=environment())
    assert done.returncode == 2 and "Traceback" not in done.stderr, done.stderr
    errors = [line for line in done.stderr.splitlines() if line.startswith("error:")]
    places = [own[-1] for own in commands for _ in range(2)] + ["more/crt.xlsx"]
    for line, place in zip(errors, places, strict=True):
        assert line.startswith(f"error: {place} can't be written: the disk has no room"), line
    assert_whole("out")


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EDQUOT])
def test_a_network_drive_that_reports_late_leaves_the_last_results(saved, monkeypatch, code):
    def full(_):
        raise OSError(code, os.strerror(code))

    before = snapshot("out")
    monkeypatch.setattr(os, "fsync", full)
    assert f"out can't be written: the disk has no room ({os.strerror(code)})" in saved.refuses(*QUICK)
    assert snapshot("out") == before


def test_a_sheet_that_a_full_temporary_folder_cut_short_is_noticed(saved, monkeypatch):
    pack = zipfile.ZipFile.write

    def cut_and_pack(book, file, *more):
        os.truncate(file, os.path.getsize(file) - 100)
        pack(book, file, *more)

    last = saved.write("a.xlsx", b"last")
    monkeypatch.setattr(zipfile.ZipFile, "write", cut_and_pack)
    assert "temporary folder has no room" in saved.refuses("export", "out", "--format", "xlsx", "--out", last)
    assert last.read_bytes() == b"last"


@posix
def test_a_full_disk_leaves_no_half_of_a_new_project(work):
    with room_for(200), pytest.raises(inventory.InputError, match="can't be written"):
        inventory.init("new")
    assert inventory.init("new")


def test_a_fault_of_ours_is_not_blamed_on_the_disk(work):
    with pytest.raises(RuntimeError, match="ours"), replacing(Path("a.csv")):
        raise RuntimeError("ours")
    assert not snapshot(".")


def hold(monkeypatch, name, *, late=False):
    """Windows neither moves, replaces nor removes an open file. With `late`, it is opened after we have looked."""
    held = Path(name).resolve()

    def guarded(act):
        def unless_held(*paths, **options):
            is_look = len(paths) == 2 and paths[0] == paths[1]
            if not options and not (late and is_look) and held in [Path(own).resolve() for own in paths]:
                raise PermissionError(errno.EACCES, "The file is being used by another process", str(paths[0]))
            return act(*paths, **options)

        return unless_held

    for act in ("replace", "rename", "unlink", "remove"):
        monkeypatch.setattr(os, act, guarded(getattr(os, act)))


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("name", ["totals.csv", "inflows.nc", "run.json"])
def test_a_result_that_is_open_elsewhere_is_named(saved, monkeypatch, name, late):
    saved.write("deposits.csv", deposits(value=lambda year: 7))
    before = snapshot("out")
    hold(monkeypatch, f"out/{name}", late=late)
    if not late:
        monkeypatch.setattr(inventory, "compute", lambda *_, **__: pytest.fail("it spent its time first"))
    message = saved.refuses(*QUICK)
    assert f"{Path('out', name)} can't be replaced: it is open in another program" in message and "Close it" in message
    assert snapshot("out") == before


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize(
    ("words", "names"),
    [
        ((*WRITERS["crt.xlsx"], "--out", "more/a.xlsx"), ["a.xlsx"]),
        ((*WRITERS["primap2.csv"], "--out", "more/a.csv"), ["a.csv", "a.yaml"]),
        ((*WRITERS["grid.nc"], "--out", "more/a.nc"), ["a.nc", "a_totals.csv"]),
        (("map", "out", "--out", "more"), ["carbon_stock_2004.png", "carbon_stock_2004.pdf"]),
    ],
)
def test_files_that_go_together_all_stay_if_one_is_open(saved, monkeypatch, words, names, late):
    for name in names:
        saved.write(f"more/{name}", b"last")
    # The first is the largest, which moves last.
    hold(monkeypatch, f"more/{names[0]}", late=late)
    assert f"{Path('more', names[0])} can't be replaced" in saved.refuses(*words)
    assert snapshot("more") == dict.fromkeys(names, b"last")


def test_a_file_in_place_of_the_folder_is_named(saved):
    for words in (QUICK, WRITERS["crt.xlsx"]):
        assert "a file is where a folder must be" in saved.refuses(*words, "--out", "deposits.csv/a")
