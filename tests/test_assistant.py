"""The second process that shares the figures, and the bars of long steps."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import gridding
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from support import ROOT

import inventory
from inventory import assistant
from inventory.progress import showing
from inventory.publish.png import write_png


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(assistant, "cores", lambda: 2)


def job(caller, sign, fault):
    if os.getpid() != caller:
        Path(sign).touch()
        if fault == "dies":
            os._exit(3)
        if fault == "raises":
            raise ValueError
    print("not an answer")
    return os.getpid()


def jobs(*arguments):
    return [partial(job, *arguments)] * 3


def wait_for(path):
    deadline = time.monotonic() + 120
    while not path.exists():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("fault", [None, "dies", "raises"])
def test_the_caller_does_what_the_assistant_does_not(tmp_path, fault):
    sign, done = tmp_path / "begun", []
    with assistant.standing_by():
        by = assistant.share_out(partial(jobs, os.getpid(), sign, fault), dict, done.append, partial(wait_for, sign))
    assert len(by) == sum(done) == 3 and (by[0] == os.getpid()) == bool(fault)


def test_a_script_without_a_guard_runs_once_and_draws_what_one_process_draws(work, monkeypatch):
    results = gridding.run(work)
    # The caller waits until the assistant has drawn a map.
    script = """
        import pathlib, time, inventory, inventory.assistant, inventory.results.store as store
        print("started")
        inventory.assistant.cores, write = lambda: 2, store.write_data
        def wait(results, folder):
            while not list(folder.glob("maps/*.pdf")):
                time.sleep(0.01)
            write(results, folder)
        store.write_data = wait
        inventory.save(inventory.compute(".", draws=0), "two", skip="report")
    """
    command, env = [sys.executable, work.write("script.py", script)], os.environ | {"PYTHONPATH": str(ROOT)}
    assert subprocess.run(command, capture_output=True, env=env, check=True, timeout=300).stdout.split() == [b"started"]
    monkeypatch.setattr(assistant, "cores", lambda: 1)
    inventory.save(results, "one", skip="report")
    one, two = ({path.name: path.read_bytes() for path in Path(own).glob("*/*.p[nd][gf]")} for own in ("one", "two"))
    assert len(one) > 8 and one == two


def test_each_long_step_counts_to_its_end(work):
    steps = {}

    @contextmanager
    def bar(title, parts):
        steps[title] = [parts, done := []]
        yield done.append

    results = gridding.run(work)
    work.project()
    with showing(bar):
        inventory.save(inventory.compute(".", draws=10), "out")
        inventory.grid(results, "grid.nc")
    counted = {title: parts == sum(done) for title, (parts, done) in steps.items() if parts}
    assert counted == dict.fromkeys(["Monte Carlo", "Drawing figures", "Writing the grid"], True)


def test_a_png_has_the_pixels_that_matplotlib_saves(tmp_path):
    figure = Figure((1.3, 1.1))
    figure.add_subplot().imshow(np.random.default_rng(0).random((9, 9)))
    figure.savefig(tmp_path / "theirs.png", dpi=300)
    write_png(figure, tmp_path / "ours.png", 300)
    with Image.open(tmp_path / "ours.png") as ours, Image.open(tmp_path / "theirs.png") as theirs:
        assert ours.info["dpi"] == theirs.info["dpi"] and np.array_equal(ours, theirs.convert("RGB"))
