"""Labelled arrays through the model: at once if they are in memory, and block by block, later, if they are dask's."""

from collections.abc import Hashable, Mapping
from functools import partial

import numpy as np
import xarray as xr

from inventory.model.cells import PERIOD_CARBON, check_range, run_cells
from inventory.model.decay import Array
from inventory.model.flows import Model, variables_of
from inventory.model.periods import Calendar
from inventory.results.start import PERIOD

Labels = Mapping[Hashable, Array]
_NEW_PERIOD = f"new_{PERIOD}"


def run_blocks(
    model: Model,
    gwp: float,
    calendar: Calendar,
    deposits: xr.DataArray,
    parameters: Mapping[str, xr.Variable],
    start: Mapping[str, xr.Variable],
) -> dict[str, xr.Variable]:
    """What `run_cells` gives, on the dimensions of the deposits."""
    labels = {dim: deposits[dim].values for dim in deposits.dims}
    for name, own in parameters.items():
        if not own.chunks:
            check_range(name, own.values, partial(_where, {dim: labels[dim] for dim in own.dims}))
    cells = [dim for dim in deposits.dims if dim != "year"]
    # Positions go with each block, so that an error in it can name its place.
    positions = [xr.Variable(dim, np.arange(deposits.sizes[dim])) for dim in cells]
    inputs = [deposits.variable.to_base_variable(), *parameters.values(), *start.values(), *positions]
    inputs = [_whole_in_time(own) for own in inputs]
    last_axes = [[dim for dim in own.dims if dim in ("year", PERIOD)] for own in inputs]
    outputs = dict.fromkeys(variables_of(model), "year")
    outputs |= {PERIOD_CARBON: _NEW_PERIOD} if model.follows == "cohort" else {}
    has_last_axis, named = [bool(own) for own in last_axes], (list(parameters), list(start))

    def block(*arrays: Array) -> tuple[Array, ...]:
        cubes = (
            np.asarray(own) if has else np.asarray(own)[..., None]
            for own, has in zip(arrays, has_last_axis, strict=True)
        )
        waste = next(cubes)
        p, before = ({name: next(cubes) for name in names} for names in named)
        places = {dim: labels[dim][next(cubes).ravel()] for dim in cells} | {"year": labels["year"]}
        found = run_cells(model, gwp, calendar, waste, p, before, partial(_where, places))
        return tuple(found[name] for name in outputs)

    found = xr.apply_ufunc(
        block,
        *inputs,
        input_core_dims=last_axes,
        output_core_dims=[[dim] for dim in outputs.values()],
        keep_attrs=False,
        dask="parallelized",
        dask_gufunc_kwargs={
            "output_sizes": {_NEW_PERIOD: len(calendar.firsts)} if PERIOD_CARBON in outputs else {},
            "allow_rechunk": True,
            "meta": tuple(np.empty((0,) * deposits.ndim) for _ in outputs),
        },
    )
    return {
        name: own.transpose(*deposits.dims) if "year" in own.dims else xr.Variable((*cells, PERIOD), own.data)
        for name, own in zip(outputs, found, strict=True)
    }


def _whole_in_time(array: xr.Variable) -> xr.Variable:
    """A block needs all years. Where that makes it large, the dimensions that were whole are cut instead."""
    in_time = [dim for dim in ("year", PERIOD) if len(array.chunksizes.get(dim, ())) > 1]
    if not in_time:
        return array
    whole = [dim for dim, sizes in array.chunksizes.items() if len(sizes) == 1]
    return array.chunk(dict.fromkeys(whole, "auto") | dict.fromkeys(in_time, -1))


def _where(labels: Labels, is_wrong: Array) -> str:
    """The first cell that is true. An axis of length one that stands for many is not named."""
    first = np.unravel_index(np.argmax(is_wrong), is_wrong.shape)
    axes = list(zip(reversed(list(labels.items())), first[::-1], is_wrong.shape[::-1], strict=False))[::-1]
    words = [f"{dim} {own[at]}" for (dim, own), at, size in axes if size == len(own)]
    return f" at {', '.join(words)}" if words else ""
