"""Saying why a file can't be written: it is open elsewhere, or the disk is full."""

import errno
import os
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from inventory.errors import InputError
from inventory.words import listing

_NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
_PROBE_BYTES = 8 * 2**20
# On Windows, virus scanners and our own readers hold a file for a moment.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8) if os.name == "nt" else ()


def replace(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            return os.replace(source, target)
        except PermissionError:
            time.sleep(pause)
    os.replace(source, target)


def refuse_open(paths: Iterable[Path]) -> None:
    """Find the files that can't be replaced, before the work. Windows won't rename an open file, even to itself."""
    held = []
    for path in filter(os.path.isfile, paths):
        try:
            replace(path, path)
        except PermissionError:
            held.append(path)
        except OSError:
            continue  # the real move will tell
    if held:
        raise in_use(held)


def in_use(paths: list[Path]) -> InputError:
    they_are, them = ("they are", "them") if len(paths) > 1 else ("it is", "it")
    return InputError(
        f"{listing(paths)} can't be replaced: {they_are} open in another program, or protected. "
        f"Close {them} and try again, or choose another --out. Nothing was changed."
    )


@contextmanager
def explained(place: Path, scratch: Path | None = None) -> Iterator[None]:
    """Turn a failure to write `place`, by way of the folder `scratch`, into an InputError."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = next((own for own in _causes(error) if isinstance(own, OSError)), None)
        if not (problem := _problem(cause, scratch)):
            raise
        raise InputError(f"{place} can't be written: {problem} Nothing was changed.") from error


def _problem(cause: OSError | None, scratch: Path | None) -> str:
    if isinstance(cause, FileExistsError | NotADirectoryError):
        return f"a file is where a folder must be ({cause.filename}). Move it, or choose another --out."
    # netCDF, GDAL and lxml hide the system's reason, and openpyxl writes to the temporary folder first.
    full = _lack_of_room(scratch) if scratch else None
    if scratch and not full and (temporary := _lack_of_room(None)):
        return f"the temporary folder has no room ({temporary.strerror}). Free some space, or set TMPDIR to another."
    if full := full or _if_full(cause):
        return f"the disk has no room ({full.strerror}). Free some space, or choose another --out."
    return f"{cause.strerror or cause}. Check the disk and its permissions, or choose another --out." if cause else ""


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)


def _if_full(error: OSError | None) -> OSError | None:
    return error if error and error.errno in _NO_ROOM else None


def _lack_of_room(scratch: Path | None) -> OSError | None:
    """Try to write on, in the scratch folder or else the temporary one. The largest file also meets a limit of size."""
    try:
        files = [path for path in scratch.rglob("*") if path.is_file()] if scratch else []
        largest = max(files, key=os.path.getsize, default=None)
        with largest.open("ab") if largest else tempfile.TemporaryFile(dir=scratch) as file:
            file.write(os.urandom(_PROBE_BYTES))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        return _if_full(error)
    return None
