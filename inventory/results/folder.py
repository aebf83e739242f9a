"""Replacing the results in a folder, or a few files, all at once, and touching nothing else."""

import json
import logging
import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from inventory.errors import InputError
from inventory.results.failures import explained, in_use, refuse_open, replace
from inventory.results.lock import SOFT, BusyError, locked
from inventory.results.provenance import sha256
from inventory.results.scratch import finish, is_in_scratch, scratch, sweep
from inventory.results.swap import RECORD, is_among, is_mid_swap, last_outputs, recover, swap
from inventory.tables.files.paths import readable
from inventory.words import listing

REGIONS = "regions.csv"
_RUN_LOCK, _MOVE_LOCK = ".inventory-run.lock", ".inventory-move.lock"
# Long enough for a reader to undo a killed swap, and for a command to move its files in.
_RUN_SECONDS, _MOVE_SECONDS = 1.0, 30.0
_claims: set[tuple[int, int, Path]] = set()


@contextmanager
def claiming(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder, and clear what killed ones left. A thread may claim its own folder again."""
    real = Path(os.path.realpath(folder))
    if (claim := (os.getpid(), threading.get_ident(), real)) in _claims:
        yield
        return
    with ExitStack() as held:
        for absent in reversed([own for own in (real, *real.parents) if not os.path.exists(own)]):
            held.callback(_remove_if_empty, absent)
        with explained(folder):
            _lock(held, real / _RUN_LOCK, _RUN_SECONDS, f"Another run is writing to {folder}.")
            recover(folder)
        for own in (folder, folder / "maps", folder / "grids"):
            _clear(own)
        refuse_open(folder / name for name in last_outputs(folder))
        _claims.add(claim)
        held.callback(_claims.discard, claim)
        yield


def _lock(held: ExitStack, path: Path, seconds: float, problem: str) -> None:
    try:
        held.enter_context(locked(path, seconds))
    except BusyError as busy:
        file = busy.args[0]
        stale = f" This disk has no locks, so if it was killed on another machine, delete {file}."
        remedy = "Wait until it ends, or choose another --out." + stale * file.name.endswith(SOFT)
        raise InputError(f"{problem} {remedy}") from None


def _clear(folder: Path) -> None:
    sweep(folder)
    if any(os.path.exists(folder / name) for name in (_MOVE_LOCK, _MOVE_LOCK + SOFT)):
        with suppress(BusyError, OSError), locked(folder / _MOVE_LOCK):
            pass


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def mend(folder: Path) -> None:
    """Undo the swap of a killed run. A live one, and a folder that can't be written to, are left alone."""
    if is_mid_swap(folder):
        with suppress(BusyError, OSError, InputError), locked(folder / _RUN_LOCK):
            recover(folder)
            _clear(folder)


@contextmanager
def staging(folder: Path, record: dict[str, Any]) -> Iterator[Path]:
    """A folder to write into. When the block ends well its files, and the record, replace the last run's."""
    with claiming(folder), explained(folder), scratch(folder) as new, explained(folder, new):
        yield new
        _spare_own_regions(folder, new)
        files = {path.relative_to(new).as_posix(): path for path in sorted(new.rglob("*")) if path.is_file()}
        record["outputs"] = {readable(name): sha256(path) for name, path in files.items()}
        (new / RECORD).write_bytes(json.dumps(record, indent=1, ensure_ascii=False).encode() + b"\n")
        for path in (*files.values(), new / RECORD):
            finish(path)
        swap(folder, new, [*files, RECORD])


def _spare_own_regions(folder: Path, new: Path) -> None:
    """Users have tables called regions.csv too, and results open without ours, so it gives way."""
    if os.path.lexists(folder / REGIONS) and REGIONS not in last_outputs(folder):
        (new / REGIONS).unlink(missing_ok=True)
        message = "warning: %s is not a run's, so it is kept. Move it to get the run's table of regions."
        logging.getLogger("inventory").warning(message, folder / REGIONS)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A folder to write `path`, and any files that go beside it, into. They appear only once all are whole."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file.")
    if is_in_scratch(path):
        # The outer block guards these too.
        path.parent.mkdir(parents=True, exist_ok=True)
        yield path.parent
        return
    with explained(path), scratch(Path(os.path.realpath(path.parent))) as new, explained(path, new):
        yield new
        files = sorted(new.iterdir(), key=os.path.getsize)
        for file in files:
            finish(file)
        with ExitStack() as held:
            _lock(held, new.parent / _MOVE_LOCK, _MOVE_SECONDS, f"Another command is writing to {path.parent}.")
            _move_in({file: path.parent / file.name for file in files}, new / ".old")
        _warn_of_run_files(path.parent, [file.name for file in files])


def _warn_of_run_files(folder: Path, names: list[str]) -> None:
    """Not refused, since scripts put their own grid or map in the place of a run's."""
    real = Path(os.path.realpath(folder))
    for root, inside in ((real, ""), (real.parent, f"{real.name}/")):
        last = last_outputs(root)
        if taken := [str(folder / name) for name in names if is_among(root, inside + name, last)]:
            message = (
                "warning: this replaced a run's own %s. Its run.json no longer matches, and the next run there "
                "writes its own again. Choose another --out to keep yours."
            )
            logging.getLogger("inventory").warning(message, listing(taken))


def _move_in(targets: dict[Path, Path], old: Path) -> None:
    """No file is ever absent. Those that move before the last, which is the largest, have a copy to return to."""
    if folders := [target for target in targets.values() if target.is_dir()]:
        raise InputError(f"{folders[0]} is a folder. Move it, or choose another --out.")
    refuse_open(targets.values())
    old.mkdir()
    for target in filter(Path.is_file, list(targets.values())[:-1]):
        shutil.copy2(target, old / target.name)
    try:
        for file, target in targets.items():
            try:
                replace(file, target)
            except PermissionError:
                raise in_use([target]) from None
    finally:
        moved = [target for file, target in targets.items() if not file.exists()]
        for target in moved if len(moved) < len(targets) else ():
            if (old / target.name).exists():
                replace(old / target.name, target)
            else:
                target.unlink()
