"""Replacing the results in a folder all at once, and touching nothing else.

New files are written to a hidden folder. The old ones then move aside, with the record first, and the new ones
move in, with the record last. If that is cut short, `recover` puts the old ones back.
"""

import json
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from inventory.errors import InputError
from inventory.results.provenance import sha256
from inventory.words import listing

RECORD, REGIONS = "run.json", "regions.csv"
_STAGING, _ASIDE, _JOURNAL = ".inventory-new-", ".inventory-old", "journal.json"


@contextmanager
def staging(folder: Path, record: dict[str, Any]) -> Iterator[Path]:
    """A folder to write into. When the block ends well its files, and the record, replace the last run's."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        recover(folder)
        new = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
    except OSError as error:
        raise InputError(f"{folder} can't be written to: {error.strerror}. Choose another --out.") from None
    try:
        yield new
        _spare_own_regions(folder, new)
        record["outputs"] = {p.relative_to(new).as_posix(): sha256(p) for p in sorted(new.rglob("*")) if p.is_file()}
        (new / RECORD).write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
        _swap(folder, new, [*record["outputs"], RECORD])
    finally:
        recover(folder)
        shutil.rmtree(new, ignore_errors=True)


def _spare_own_regions(folder: Path, new: Path) -> None:
    """Users have tables called regions.csv too, and results open without ours, so it gives way."""
    if os.path.lexists(folder / REGIONS) and REGIONS not in _last_outputs(folder):
        (new / REGIONS).unlink(missing_ok=True)
        message = "warning: %s is not a run's, so it is kept. Move it to get the run's table of regions."
        logging.getLogger("inventory").warning(message, folder / REGIONS)


def _last_outputs(folder: Path) -> dict[str, str]:
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        return {name: digest for name, digest in record["outputs"].items() if _is_inside(folder, name)} | {RECORD: ""}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _is_inside(folder: Path, name: str) -> bool:
    return Path(os.path.abspath(folder / name)).is_relative_to(os.path.abspath(folder))


def _swap(folder: Path, new: Path, names: list[str]) -> None:
    last = _last_outputs(folder)
    foreign = [
        name for name in names if os.path.lexists(folder / name) and not (name in last and (folder / name).is_file())
    ]
    if foreign:
        raise InputError(
            f"{folder} holds {listing(foreign)}, which no run wrote there. Move them, or choose another --out."
        )
    # A stale file that someone has edited since is theirs now.
    old = [n for n in last if (folder / n).is_file() and (n in names or sha256(folder / n) == last[n])]
    aside = folder / _ASIDE
    aside.mkdir()
    (aside / _JOURNAL).write_text(json.dumps({"new": names, "old": old}), encoding="utf-8")
    for name in reversed(old):
        _move(folder / name, aside / "files" / name)
    for name in names:
        _move(new / name, folder / name)
    # From here on the new results stand.
    (aside / _JOURNAL).unlink()
    for name in old:
        if (folder / name).parent != folder:
            with suppress(OSError):
                (folder / name).parent.rmdir()


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    os.replace(source, target)


def recover(folder: Path) -> None:
    """Undo a replacement that was cut short."""
    aside = folder / _ASIDE
    if not aside.is_dir():
        return
    with suppress(FileNotFoundError, ValueError):
        journal = json.loads((aside / _JOURNAL).read_text(encoding="utf-8"))
        for name in journal["new"]:
            if name not in journal["old"] and _is_inside(folder, name) and (folder / name).is_file():
                (folder / name).unlink()
        for name in journal["old"]:
            if _is_inside(folder, name) and (aside / "files" / name).is_file():
                _move(aside / "files" / name, folder / name)
    shutil.rmtree(aside)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A folder to write `path`, and any files that go beside it, into. They appear only once all are whole."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix=_STAGING, dir=path.parent)
    except OSError as error:
        raise InputError(f"{path} can't be written: {error.strerror}. Choose another --out.") from None
    with scratch as new:
        yield Path(new)
        for file in Path(new).iterdir():
            os.replace(file, path.parent / file.name)
