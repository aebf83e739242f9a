"""What a folder of results holds, and ways to stop a process at a chosen step."""

import hashlib
import json
import os
import signal
import subprocess
import sys
import traceback
import warnings
from contextlib import contextmanager
from pathlib import Path

import pytest
from support import ROOT

posix = pytest.mark.skipif(os.name == "nt", reason="needs fork, SIGKILL or a limit of file size")
RUN = ("run", ".", "--out", "out", "--draws", "0", "--skip", "maps,report")
# Python announces each of these before it acts.
CHANGES = ("open", "os.mkdir", "os.rename", "os.remove", "os.rmdir")
_PAUSING = """
import sys
from inventory.cli import main

event, ending = sys.argv.pop(1), sys.argv.pop(1)
waits = [True]

def pause(name, arguments):
    is_move = name == "os.rename" and arguments[0] != arguments[1]
    path = str(arguments[is_move]) if name == event and (is_move or name == "open") else ""
    if waits and path.replace("\\\\", "/").endswith(ending):
        waits.clear()
        print("paused", flush=True)
        sys.stdin.readline()

sys.addaudithook(pause)
main()
"""


def snapshot(folder):
    """Hidden files and empty folders too."""
    return {own.relative_to(folder).as_posix(): own.is_file() and own.read_bytes() for own in Path(folder).rglob("*")}


def assert_whole(folder, *, hidden=False):
    """The files are those of run.json, and no others. With `hidden`, a run's own may be there too."""
    files = snapshot(folder)
    outputs = json.loads(files.pop("run.json"))["outputs"]
    assert hidden or not [name for name in files if ".inventory" in name]
    assert outputs == {
        name: hashlib.sha256(content).hexdigest()
        for name, content in files.items()
        if content is not False and not name.startswith(".")
    }


def environment(**more):
    return os.environ | {"PYTHONPATH": str(ROOT)} | more


@contextmanager
def paused(event, ending, *words):
    """A real command, held just before it opens a file with that ending, or moves one there. A line lets it go on."""
    command = [sys.executable, "-c", _PAUSING, event, ending, *words]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment()) as process:
        try:
            assert process.stdout.readline().strip() == b"paused"
            yield process
        finally:
            process.kill()


def is_killed(action, step):
    """Do something in a copy of this process, which is killed before that step on the disk, if it gets so far."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if not child:
        left = iter(range(step, -(10**6), -1))
        sys.addaudithook(lambda name, _: name in CHANGES and next(left) == 0 and os.kill(os.getpid(), signal.SIGKILL))
        try:
            action()
            os._exit(0)
        finally:
            traceback.print_exc()
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status != 0
