"""An earlier result as the start of a run, and the periods of k that a result carries for the next."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from inventory.errors import InputError
from inventory.inflows.arrays import aligned, as_numbers, years_of
from inventory.model.cells import PERIOD_CARBON, PERIOD_K, STOCKS
from inventory.model.flows import Model
from inventory.model.periods import Calendar
from inventory.results.cubes import model_attributes
from inventory.words import listing

PERIOD = "period_of_k"


class Start(NamedTuple):
    """The arrays of `run_cells`, and the first year of each earlier period."""

    arrays: dict[str, xr.Variable]
    firsts: np.ndarray


def read_start(start: object, model: Model, deposits: xr.DataArray) -> Start:
    firsts = np.zeros(0, np.int64)
    if start is None:
        return Start({}, firsts)
    if not isinstance(start, xr.Dataset):
        raise InputError(f"start is of type {type(start).__name__}. Give an earlier result, as an xarray.Dataset.")
    _check_made_alike(start, model)
    year = int(deposits["year"][0]) - 1
    end = _last_year(start, year)
    # The deposits of one year stand for the grid.
    grid = deposits.isel(year=0, drop=True)
    if lacking := [dim for dim in grid.dims if any(dim not in end[name].dims for name in STOCKS)]:
        raise InputError(f"start lacks the dimension {listing(lacking)}, which deposits has. Give the same grid.")
    arrays = {name: aligned(as_numbers(end[name], "start"), grid, "start") for name in STOCKS}
    if model.follows == "cohort":
        if not {PERIOD, PERIOD_K, PERIOD_CARBON} <= set(end.variables) or PERIOD not in end.dims:
            raise InputError(
                f"start lacks {PERIOD_K} or {PERIOD_CARBON}, which say how its waste decays under follows='cohort'. "
                "Give a whole result of simulate: those of a project do not have them."
            )
        end = end.isel({PERIOD: np.flatnonzero(end[PERIOD].values <= year)}).sortby(PERIOD)
        end = end.reset_coords([name for name in (PERIOD_K, PERIOD_CARBON) if name in end.coords])
        firsts = end[PERIOD].values.astype(np.int64)
        grid = grid.expand_dims({PERIOD: end[PERIOD].values})
        arrays |= {name: aligned(as_numbers(end[name], "start"), grid, "start") for name in (PERIOD_K, PERIOD_CARBON)}
    # A file that is open is read now, so that the caller may write the next state over it.
    return Start({name: own if own.chunks else own.compute() for name, own in arrays.items()}, firsts)


def _check_made_alike(start: xr.Dataset, model: Model) -> None:
    wanted = model_attributes(model)
    if lacking := [name for name in STOCKS if name not in start] + [key for key in wanted if key not in start.attrs]:
        raise InputError(f"start lacks {listing(lacking)}. Give a whole result of simulate, with its attributes.")
    for key, value in wanted.items():
        if (made := start.attrs[key]) != value:
            name = key.removeprefix("decay_")
            raise InputError(
                f"start was made with {name} {made}, and this run has {value}. Give the same {name} to both."
            )


def _last_year(start: xr.Dataset, year: int) -> xr.Dataset:
    years = years_of(start, "start")
    if not len(years):
        raise InputError(f"start has no years. Give a result that ends in {year}.")
    if (last := years.max()) != year:
        remedy = f"Begin the deposits in {last + 1}" + f", or give start.sel(year={year})" * (year in years)
        raise InputError(f"start ends in {last}, and deposits begins in {year + 1}. {remedy}.")
    if (years == year).sum() > 1:
        raise InputError(f"start has {year} more than once. Give each year once.")
    return (start.isel(year=years.argmax()) if "year" in start.dims else start).drop_vars("year")


def periods_of(k: xr.Variable, years: np.ndarray, start: Start) -> tuple[Calendar, xr.Variable]:
    """The periods within which no cell's k changes, and the k of each. Where k is lazy, each of its years is one."""
    k = (k if "year" in k.dims else k.set_dims(("year", *k.dims))).fillna(0).transpose("year", ...)
    at = np.arange(k.sizes["year"])
    if not k.chunks:
        by_year = k.values.reshape(len(at), -1)
        at = at[np.append(True, (by_year[1:] != by_year[:-1]).any(axis=1))]
    own = xr.Variable((PERIOD, *k.dims[1:]), k.data[at])
    if not len(start.firsts):
        return Calendar(years, start.firsts, years[at]), own
    earlier = start.arrays[PERIOD_K]
    goes_on = not (k.chunks or earlier.chunks) and bool((earlier.isel({PERIOD: -1}) == own[0]).all())
    cells = {dim: size for part in (earlier, own) for dim, size in part.sizes.items() if dim != PERIOD}
    parts = [part.set_dims({PERIOD: part.sizes[PERIOD]} | cells) for part in (earlier, own[int(goes_on) :])]
    return Calendar(years, start.firsts, years[at], goes_on), xr.Variable.concat(parts, PERIOD)


def period_coordinates(calendar: Calendar, k: xr.Variable, carbon: xr.Variable) -> dict[str, xr.Variable]:
    """They are coordinates, so that the data variables are those of results.nc and sums over cells drop them."""
    held = "decomposable carbon of the period's waste, at the end of its last deposit year"
    k = k.transpose(*(dim for dim in carbon.dims if dim in k.dims))
    return {
        PERIOD: xr.Variable(PERIOD, calendar.firsts.astype(np.int32), {"long_name": "first year of a period of k"}),
        PERIOD_K: xr.Variable(k.dims, k.data, {"long_name": "decay constant of the period's waste", "units": "year-1"}),
        PERIOD_CARBON: xr.Variable(carbon.dims, carbon.data, {"long_name": held, "units": "t"}),
    }
