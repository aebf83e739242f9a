"""Swapping one run's files for another's, so that a folder with a record always holds that record's run.

The old files move aside, the record first, and the new ones move in, the record last. In between, the last run is
still whole: each of its files is either aside or in its place. `recover` puts it back, and `read_run` reads it there.
"""

import hashlib
import json
import os
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from inventory.errors import InputError
from inventory.results.failures import in_use, refuse_open, replace
from inventory.results.provenance import sha256
from inventory.tables.files.paths import on_disk
from inventory.words import listing

RECORD = "run.json"
_ASIDE = ".inventory-old"
_OLD, _JOURNAL = f"{_ASIDE}/files", f"{_ASIDE}/journal.json"
_READINGS = 20


def last_outputs(folder: Path) -> dict[str, str]:
    """The digest of each file of the run in a folder, with the record last."""
    try:
        outputs = json.loads((folder / RECORD).read_bytes())["outputs"]
        return {on_disk(name): digest for name, digest in outputs.items() if _is_inside(folder, name)} | {RECORD: ""}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _is_inside(folder: Path, name: str) -> bool:
    return Path(os.path.abspath(folder / name)).is_relative_to(os.path.abspath(folder))


def is_among(folder: Path, name: str, others: Iterable[str]) -> bool:
    """Whether a file is one of the others. On Windows and macOS, names that differ in case are one file."""
    alike = (folder / own for own in others if own.casefold() == name.casefold())
    return os.path.isfile(folder / name) and any(own.is_file() and own.samefile(folder / name) for own in alike)


def refuse_foreign(folder: Path, names: Iterable[str]) -> None:
    last = last_outputs(folder)
    if foreign := [name for name in names if os.path.lexists(folder / name) and not is_among(folder, name, last)]:
        raise InputError(
            f"{folder} holds {listing(foreign)}, which no run wrote there. Move them, or choose another --out."
        )


def swap(folder: Path, new: Path, names: list[str]) -> None:
    """The caller holds the folder's lock. `names` ends with the record."""
    refuse_foreign(folder, names)
    last = last_outputs(folder)
    # A stale file that someone has edited since is theirs now.
    old = [n for n in last if (folder / n).is_file() and (is_among(folder, n, names) or sha256(folder / n) == last[n])]
    refuse_open(folder / name for name in old)
    try:
        (folder / _ASIDE).mkdir(exist_ok=True)
        for name in old:
            (folder / _OLD / name).unlink(missing_ok=True)
        (folder / _JOURNAL).write_text(json.dumps({"new": names, "old": old}), encoding="utf-8")
        for name in reversed(old):
            _move(folder / name, folder / _OLD / name, folder / name)
        for name in names:
            _move(new / name, folder / name, folder / name)
    finally:
        recover(folder)


def _move(source: Path, target: Path, shown: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        replace(source, target)
    except PermissionError:
        raise in_use([shown]) from None


def is_mid_swap(folder: Path) -> bool:
    return os.path.isfile(folder / _JOURNAL)


def recover(folder: Path) -> None:
    """End a swap: undo it, unless a record is in place. The caller holds the lock, and may be killed here too."""
    try:
        journal = json.loads((folder / _JOURNAL).read_bytes())
        new, old = ([on_disk(name) for name in journal[key] if _is_inside(folder, name)] for key in ("new", "old"))
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        new, old = [], []  # nothing moves before the journal is whole
    if not (folder / RECORD).exists():
        _undo(folder, new, old)
    for parent in {(folder / name).parent for name in (*new, *old)} - {folder}:
        with suppress(OSError):
            parent.rmdir()
    with suppress(OSError):
        (folder / _JOURNAL).unlink()
    shutil.rmtree(folder / _ASIDE, ignore_errors=True)


def _undo(folder: Path, new: list[str], old: list[str]) -> None:
    in_place = [name for name in old if not (folder / _OLD / name).is_file()]
    name = RECORD
    try:
        for name in new:
            if (folder / name).is_file() and not is_among(folder, name, in_place):
                (folder / name).unlink()
        for name in old:
            if name not in in_place:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                replace(folder / _OLD / name, folder / name)
    except OSError as error:
        raise InputError(
            f"{folder / name} can't be put back as it was ({error.strerror}). Close it if it is open in another "
            f"program, and try again. Until then the last results are kept in {folder / _ASIDE}."
        ) from None


def read_run(folder: Path, names: Iterable[str]) -> dict[str, bytes]:
    """The record and those of these files that exist, all of one run. It takes no lock and writes nothing."""
    names, before = list(names), None
    for _ in range(_READINGS):
        files = {name: content for name in (RECORD, *names) if (content := _read(folder, name)) is not None}
        # Files that someone has edited, or whose line ends git has changed, differ from the record but stay the same.
        if _match_record(files, names) or files == before:
            return files
        if before is not None:
            time.sleep(0.05)
        before = files
    raise InputError(f"{folder} keeps changing while it is read. Try again when the runs that write there have ended.")


def _read(folder: Path, name: str) -> bytes | None:
    places = [folder / name]
    if not (folder / RECORD).exists() and is_mid_swap(folder):
        places.insert(0, folder / _OLD / name)
    for place in places:
        with suppress(FileNotFoundError, NotADirectoryError):
            return place.read_bytes()
    return None


def _match_record(files: dict[str, bytes], names: list[str]) -> bool:
    try:
        outputs = json.loads(files[RECORD])["outputs"]
        return all(hashlib.sha256(files[name]).hexdigest() == outputs[name] for name in names if name in outputs)
    except (ValueError, KeyError, TypeError):
        return False
