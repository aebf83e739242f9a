"""The one door to the netCDF library, which is not safe in threads and can't open every path.

On Windows it fails on any folder with a letter outside ASCII, and elsewhere on a name that the locale can't spell.
Such a file is reached by way of a folder with a plain name.
"""

import errno
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from inventory.errors import InputError
from inventory.tables.files.paths import readable

if TYPE_CHECKING:
    import xarray as xr

_ASCII_ONLY = os.name == "nt"
_library = threading.RLock()


@contextmanager
def opened(path: Path, **options: Any) -> Iterator["xr.Dataset"]:
    import xarray as xr

    with _library, _plain(path) as plain:
        if plain != path:
            _link_or_copy(path, plain)
        with xr.open_dataset(plain, engine="netcdf4", **options) as data:
            yield data


def loaded(content: bytes, **options: Any) -> "xr.Dataset":
    import netCDF4
    import xarray as xr

    with _library:
        return xr.load_dataset(xr.backends.NetCDF4DataStore(netCDF4.Dataset("cube.nc", memory=content)), **options)


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """The path to give the library, in order that it writes `path`."""
    with _library, _plain(path) as plain:
        try:
            yield plain
        except RuntimeError as error:
            if not str(error).startswith(("NetCDF: HDF", "NetCDF: I/O")):
                raise
            raise OSError(errno.EIO, str(error)) from error
        if plain != path:
            shutil.copyfile(plain, path)


def _is_plain(path: Path | str) -> bool:
    name = os.path.abspath(path)
    return name.isascii() or (not _ASCII_ONLY and readable(name) == name)


@contextmanager
def _plain(path: Path) -> Iterator[Path]:
    if _is_plain(path):
        yield path
        return
    # The temporary folder of Windows holds the user's name.
    shared = [os.environ.get(name, "") for name in ("PUBLIC", "ProgramData")] if os.name == "nt" else ["/tmp"]
    for parent in (own for own in (tempfile.gettempdir(), *shared) if own and _is_plain(own)):
        try:
            folder = tempfile.TemporaryDirectory(prefix="inventory-", dir=parent, ignore_cleanup_errors=True)
        except OSError:
            continue
        with folder:
            yield Path(folder.name) / "file.nc"
        return
    raise InputError(
        f"{path}: the netCDF library can't open a path with these letters. Set TMPDIR to a folder whose path is ASCII."
    )


def _link_or_copy(path: Path, plain: Path) -> None:
    for link in (os.symlink, os.link):
        with suppress(OSError):
            return link(os.path.realpath(path), plain)
    shutil.copyfile(path, plain)
