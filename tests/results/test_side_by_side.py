"""Two runs on one folder, readers beside a run, and runs that are killed."""

import errno
import itertools
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import filelock
import pytest
from folders import RUN, assert_whole, is_killed, paused, posix, snapshot
from support import deposits, total

import inventory
from inventory.results import folder as folders
from inventory.results import lock
from inventory.results.folder import claiming, mend, replacing, staging
from inventory.results.swap import read_run

OUT = Path("out")
OLD = {"both.txt": b"old", "maps/both.txt": b"old map", "stale/gone.txt": b"old only"}
NEW = {"both.txt": b"new", "maps/both.txt": b"new map", "fresh/come.txt": b"new only"}
WRITING, SWAPPING = ("open", "totals.csv"), ("os.rename", "out/results.nc")


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(folders, "_RUN_SECONDS", 0)


def write(files, folder=OUT):
    with staging(folder, {}) as new:
        for name, content in files.items():
            (new / name).parent.mkdir(exist_ok=True)
            (new / name).write_bytes(content)


def read(files):
    found = read_run(OUT, files)
    return {name: found.get(name) for name in files}


def deposited(folder="out"):
    return total(inventory.open_results(folder), "waste_deposited", 2000)


def in_another_thread(action, *arguments):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(action, *arguments).result()


def run_then_edit(work):
    """The folder has a run of 100 t a year, and the project now has 7."""
    work.project()
    work.succeeds(*RUN)
    work.project(deposits=deposits(value=lambda year: 7))


@pytest.mark.parametrize("moment", [WRITING, SWAPPING])
def test_a_second_run_is_refused_and_readers_get_the_last_one(work, monkeypatch, moment):
    run_then_edit(work)
    monkeypatch.setattr(inventory, "compute", lambda *_, **__: pytest.fail("it spent its time first"))
    with paused(*moment, *RUN) as first:
        before = snapshot(OUT)
        assert "Another run is writing to out. Wait until it ends" in work.refuses(*RUN)
        assert deposited() == 100
        assert "the same in every year" in work.succeeds("compare", "out", "out")
        assert snapshot(OUT) == before
        first.communicate(b"\n")
        assert first.returncode == 0
    assert_whole(OUT)
    assert deposited() == 7


@pytest.mark.parametrize("moment", [WRITING, SWAPPING])
def test_a_killed_run_loses_and_blocks_nothing(work, moment):
    run_then_edit(work)
    with paused(*moment, *RUN):
        pass
    assert (OUT / "run.json").exists() == (moment == WRITING)
    copy = shutil.copytree(OUT, "copy")
    assert deposited(copy) == 100
    assert_whole(copy, hidden=moment == WRITING)
    work.succeeds(*RUN)
    assert_whole(OUT)
    assert deposited() == 7


def claim(folder=OUT):
    with claiming(folder):
        pass


def kill_at_each_step(action, start):
    """Yields after each kill, with the folder as that left it."""
    for step in itertools.count():
        shutil.rmtree(OUT, ignore_errors=True)
        if start:
            shutil.copytree(start, OUT)
        if not is_killed(action, step):
            return
        yield step


@posix
def test_a_kill_at_any_step_leaves_one_whole_run(work):
    write(OLD, Path("old"))
    write(NEW, Path("new"))
    states = []
    for _ in kill_at_each_step(lambda: write(NEW), "old"):
        if has_record := (OUT / "run.json").exists():
            assert_whole(OUT, hidden=True)
        states.append("new" if has_record and read(NEW) == NEW else "old" if has_record else "between")
        assert states[-1] == "new" or read(OLD) == OLD
        claim()
        assert snapshot(OUT) == snapshot("new" if states[-1] == "new" else "old")
    assert [state for state, _ in itertools.groupby(states)] == ["old", "between", "new"]


@posix
@pytest.mark.parametrize("start", ["old", None])
def test_a_kill_at_any_step_of_a_recovery_loses_nothing(work, start):
    write(OLD, Path("old"))

    def cut_before_the_record():
        move = os.replace
        os.replace = lambda a, b: os._exit(0) if a != b == OUT / "run.json" else move(a, b)
        write(NEW)

    if start:
        shutil.copytree(start, OUT)
    assert not is_killed(cut_before_the_record, -1)
    assert (OUT / "fresh/come.txt").exists() and not (OUT / "run.json").exists()
    for _ in kill_at_each_step(claim, OUT.rename("cut")):
        if (OUT / "run.json").exists():
            assert_whole(OUT, hidden=True)
        assert not start or read(OLD) == OLD
        claim()
        assert snapshot(OUT) == (snapshot(start) if start else {})


@posix
def test_a_kill_at_any_step_of_an_export_leaves_whole_files(work):
    def export():
        with replacing(OUT / "maps/a.png") as new:
            for name in ("a.png", "a.pdf"):
                (new / name).write_bytes(b"new")

    names = [f"maps/{name}" for name in ("a.png", "a.pdf")]
    for name in names:
        work.write(f"start/{name}", b"old")
    for _ in kill_at_each_step(export, "start"):
        claim()
        left = snapshot(OUT)
        assert set(left) == {"maps", *names} and {left[name] for name in names} <= {b"old", b"new"}


@pytest.mark.parametrize("after", range(3))
def test_a_reader_never_gets_half_of_each_run(work, monkeypatch, after):
    write(OLD)
    left, read_bytes = iter(range(after, -999, -1)), Path.read_bytes

    def overtaken(path):
        content = read_bytes(path)
        if next(left) == 0:
            write(NEW)
        return content

    monkeypatch.setattr(Path, "read_bytes", overtaken)
    found = read_run(OUT, ["both.txt", "maps/both.txt"])
    old, new = ({name: run[name] for name in ("both.txt", "maps/both.txt")} for run in (OLD, NEW))
    is_new = b"fresh" in found.pop("run.json")
    assert found == (new if is_new else old) and is_new == (after < 2)


def test_an_archive_opens_though_nothing_can_be_written(work, monkeypatch):
    run_then_edit(work)
    # As a checkout on Windows leaves it, and as a run left it that was killed in its swap.
    (OUT / "totals.csv").write_bytes((OUT / "totals.csv").read_bytes().replace(b"\n", b"\r\n"))
    work.write("out/.inventory-old/journal.json", '{"new": ["run.json"], "old": ["results.nc", "run.json"]}')
    (aside := OUT / ".inventory-old/files").mkdir()
    for name in ("run.json", "results.nc"):
        (OUT / name).rename(aside / name)
    before = snapshot(OUT)

    def read_only(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", read_only)
        assert deposited() == 100
        assert "out can't be written: Read-only file system" in work.refuses(*RUN)
    assert snapshot(OUT) == before
    mend(OUT)
    assert (OUT / "run.json").exists() and not aside.exists()


@posix
def test_a_folder_is_one_under_all_its_names_and_apart_from_those_in_it(work):
    Path("link").symlink_to("out")
    write(OLD, Path("link"))
    with claiming(OUT):
        for name in ("out", "link", "out/maps/..", work.path / "out"):
            with pytest.raises(inventory.InputError, match="Another run"):
                in_another_thread(write, NEW, Path(name))
        in_another_thread(write, OLD, OUT / "maps/inner")
        write(NEW, Path("link"))
    assert_whole(OUT / "maps/inner")
    assert read(NEW) == NEW and Path("link").is_symlink()


def test_a_last_file_whose_name_differs_only_in_case_is_the_runs_own(work):
    write({"Food.png": b"old"})
    if not (OUT / "food.png").exists():
        os.link(OUT / "Food.png", OUT / "food.png")  # one file under both names, as on Windows
    write({"food.png": b"new"})
    assert_whole(OUT)


def test_a_run_spares_an_export_that_is_being_written(work):
    with replacing(OUT / "export.csv") as new:
        (new / "export.csv").write_bytes(b"mine")
        in_another_thread(write, NEW)
    assert (OUT / "export.csv").read_bytes() == b"mine" and not list(OUT.glob(".*"))


def test_threads_save_and_open_side_by_side(work):
    runs = {tonnes: work.compute(deposits=deposits(value=lambda year, t=tonnes: t)) for tonnes in (1, 2, 3)}
    inventory.save(runs[1], OUT, skip="maps,report")
    start = threading.Barrier(len(runs))

    def save_and_open(tonnes):
        start.wait()
        inventory.save(runs[tonnes], f"own-{tonnes}", skip="maps,report")
        try:
            inventory.save(runs[tonnes], OUT, skip="maps,report")
        except inventory.InputError as error:
            assert "Another run" in str(error)
        seen = inventory.open_results(OUT)
        assert total(seen, "waste_deposited", 2000) == seen.data["waste_deposited"].sel(year=2000).sum()
        return deposited(f"own-{tonnes}")

    with ThreadPoolExecutor(len(runs)) as pool:
        assert list(pool.map(save_and_open, runs)) == list(runs)
    assert_whole(OUT)


@posix
def test_a_lock_on_a_file_that_is_gone_does_not_count(work, monkeypatch):
    path, take = OUT / "lock", filelock.lock_descriptor

    def overtaken(descriptor, **options):
        path.unlink()
        path.touch()
        return take(descriptor, **options)

    monkeypatch.setattr(filelock, "lock_descriptor", overtaken)
    with pytest.raises(lock.BusyError), lock.locked(path):
        pass


@posix
def test_a_disk_without_locks_is_as_safe(work, monkeypatch):
    def no_locks(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    def die_while_writing():
        with staging(OUT, {}):
            os._exit(0)

    monkeypatch.setattr(filelock, "lock_descriptor", no_locks)
    with claiming(OUT), pytest.raises(inventory.InputError, match=r"Another run.*delete .*\.inventory-run"):
        in_another_thread(write, NEW)
    is_killed(die_while_writing, -1)
    assert list(OUT.glob(".*"))
    write(NEW)
    assert_whole(OUT)
