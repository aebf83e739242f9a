"""Settings for the processes that are ours alone. A user's own Python never gets them."""

import atexit
import ctypes
import gc
import os
import sys
from importlib import metadata, util

_M_ARENA_MAX = -8


def start_quickly(*, needs_dask: bool = False) -> None:
    """Before the heavy imports."""
    if not needs_dask and _xarray_would_import_dask():
        sys.modules.update(dict.fromkeys(["dask", "distributed"]))  # type: ignore[arg-type]
    # Our matrices are small, and idle BLAS threads spin on the cores that the draws need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Searching the libraries' objects for cycles, again and again and once more at exit, takes half a second.
    gc.set_threshold(50_000, 5, 5)
    atexit.register(gc.freeze)
    # glibc gives each thread a heap, whose free memory no other can use: a tenth of a run's peak.
    _tell_glibc("mallopt", _M_ARENA_MAX, 1)


def give_back_memory() -> None:
    """glibc keeps what the draws have freed, and the process that shares the figures needs it."""
    _tell_glibc("malloc_trim", 0)


def _tell_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)


def _xarray_would_import_dask() -> bool:
    """That costs a second. Later versions look in `sys.modules`, where a hidden dask would mislead them."""
    if "dask" in sys.modules or not util.find_spec("dask"):
        return False
    return tuple(map(int, metadata.version("xarray").split(".")[:2])) <= (2026, 9)
