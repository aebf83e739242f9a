"""Settings for the processes that are ours alone. A user's own Python never gets them."""

import atexit
import gc
import os
import sys


def start_quickly(*, needs_dask: bool = False) -> None:
    """Before the heavy imports."""
    if not needs_dask:
        # Where dask is installed, xarray spends a second on importing it for nothing.
        sys.modules.update(dict.fromkeys(["dask", "distributed"]))  # type: ignore[arg-type]
    # Our matrices are small, and idle BLAS threads spin on the cores that the draws need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Searching the libraries' objects for cycles, again and again and once more at exit, takes half a second.
    gc.set_threshold(50_000, 5, 5)
    atexit.register(gc.freeze)
