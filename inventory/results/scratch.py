"""Hidden folders in which files become whole. Each has a lock, by which a dead one is told from one in use."""

import errno
import os
import secrets
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from inventory.results.lock import SOFT, BusyError, locked

_PREFIX, _LOCK = ".inventory-new-", ".lock"


@contextmanager
def scratch(parent: Path) -> Iterator[Path]:
    sweep(parent)
    folder = parent / f"{_PREFIX}{secrets.token_hex(4)}"
    # The lock comes first and goes last, so a sweep never finds the folder without it.
    with locked(folder.with_name(folder.name + _LOCK), seconds=1):
        try:
            # Not mkdtemp: on Windows its files would stay closed to other users after they move.
            folder.mkdir()
            yield folder
        except Exception:
            # HDF5 never closes a file that it failed to write, so removing it would free no space.
            for file in folder.rglob("*.nc"):
                with suppress(OSError):
                    os.truncate(file, 0)
            raise
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def is_in_scratch(path: Path) -> bool:
    return any(part.startswith(_PREFIX) for part in path.parent.parts)


def sweep(parent: Path) -> None:
    """Remove what killed commands left."""
    with suppress(OSError):
        for name in {path.name.removesuffix(SOFT).removesuffix(_LOCK) for path in parent.glob(f"{_PREFIX}*")}:
            with suppress(BusyError, OSError), locked(parent / (name + _LOCK)):
                shutil.rmtree(parent / name, ignore_errors=True)


def finish(path: Path) -> None:
    """Raise OSError unless a file is whole on the disk. Network drives report a full disk only when it is flushed."""
    if path.suffix.lower() == ".xlsx" and _has_short_sheet(path):
        raise OSError(errno.EIO, "a sheet was cut short, as when the temporary folder has no room")
    with path.open("r+b") as file:
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):
                raise


def _has_short_sheet(path: Path) -> bool:
    """With lxml, openpyxl does not notice that the end of a sheet never reached its temporary file."""
    if not zipfile.is_zipfile(path):
        return False  # a file of another kind, under a name that the user chose
    with zipfile.ZipFile(path) as book:
        sheets = (name for name in book.namelist() if name.startswith("xl/worksheets/sheet"))
        return not all(book.read(name)[-64:].rstrip().endswith(b"</worksheet>") for name in sheets)
