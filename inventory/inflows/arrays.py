"""A modeller's DataArrays: their years, units, and alignment by name and label. No dask array is computed."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inventory.errors import InputError
from inventory.tables.language.units import conversion
from inventory.words import listing, year_spans

_DATES = ("year", "month", "day", "time")


def checked_deposits(deposits: object) -> xr.DataArray:
    """Tonnes, with a dimension of rising years."""
    if not isinstance(deposits, xr.DataArray):
        raise InputError(f"deposits is of type {type(deposits).__name__}. Give an xarray.DataArray of tonnes by year.")
    written = str(deposits.attrs.get("units", "")).strip()
    factor = None if re.search(r"\b(CH4|CO2e?)\b", written) else conversion(written, "t")
    # Arithmetic keeps attributes, so a conversion here might be the second one.
    if written and not (factor and np.isclose(factor, 1)):
        remedy = f"Multiply by {factor:g}" if factor else "Convert to wet tonnes in each cell and year"
        raise InputError(f"deposits has the units '{written}', not tonnes. {remedy}, and set units to 't'.")
    if empty := [dim for dim, size in deposits.sizes.items() if not size]:
        raise InputError(f"deposits has nothing along {listing(empty)}. Check the selection that made it.")
    return in_order_of_years(as_numbers(deposits, "deposits"), "deposits")


def as_numbers(array: xr.DataArray, what: str) -> xr.DataArray:
    if array.dtype.kind not in "fiub":
        raise InputError(f"{what} holds values of type {array.dtype}. Give numbers.")
    return array.astype(float, copy=False)


def years_of(array: xr.DataArray | xr.Dataset, what: str) -> np.ndarray:
    if "year" not in array.coords:
        raise InputError(
            f"{what} has no coordinate 'year'. Rename its axis of years so, and label it with calendar years."
        )
    years = np.atleast_1d(array["year"].values)
    if array["year"].dims not in ((), ("year",)):
        raise InputError(f"{what} has its years along {listing(array['year'].dims)}. Make 'year' the dimension.")
    if years.dtype.kind not in "fiu" or not np.isfinite(years).all() or (years % 1).any():
        raise InputError(f"{what} has years such as {years[-1]}. Label them with whole numbers, such as 2020.")
    return years.astype(np.int64)


def in_order_of_years(array: xr.DataArray, what: str) -> xr.DataArray:
    years = years_of(array, what)
    if "year" not in array.dims:
        return array.expand_dims("year")
    if (repeated := pd.Index(years).duplicated()).any():
        raise InputError(f"{what} has {year_spans(years[repeated])} more than once. Give each year once.")
    if len(missing := np.setdiff1d(np.arange(years.min(), years.max()), years)):
        raise InputError(f"{what} lacks {year_spans(missing)}. Give every year, with 0 where nothing was deposited.")
    return array if (np.diff(years) > 0).all() else array.isel(year=np.argsort(years))


def with_years_of(like: xr.DataArray, array: Any) -> Any:
    """Years without labels pair by position, so they take those of `like` before it is put in order."""
    is_bare = isinstance(array, xr.DataArray) and "year" not in array.coords and "year" in like.indexes
    if is_bare and array.sizes.get("year") == like.sizes["year"]:
        return array.assign_coords(year=like["year"].values)
    return array


def aligned(array: xr.DataArray, like: xr.DataArray, what: str, other: str = "deposits") -> xr.Variable:
    """The values in the order of the labels of `like`. It may have more years, but no other label more or less."""
    by_position = {dim for dim in array.dims if dim not in array.indexes or dim not in like.indexes}
    for dim in array.dims:
        if dim in like.dims:
            array = _along(dim, array, like, what, other)
        elif dim in like.coords and not like[dim].ndim and dim in array.indexes:
            # One label was selected from `like`.
            at = _positions(dim, array.indexes[dim], pd.Index(like[dim].values[None]), what, other)
            array = array.isel({dim: at[0]})
        else:
            raise InputError(
                f"{what} has the dimension '{dim}', and {other} has only {listing(like.dims)}. "
                f"Rename it, or broadcast {other} along it."
            )
    for name, own in array.coords.items():
        theirs = like.coords.get(name)
        if name in _DATES or name in array.indexes or theirs is None or set(own.dims) != set(theirs.dims):
            continue
        if own.chunks is None and theirs.chunks is None and _is_place(own, by_position):
            flat = (_comparable(pd.Index(one.variable.transpose(*own.dims).values.ravel())) for one in (own, theirs))
            if not next(flat).equals(next(flat)):
                raise InputError(
                    f"{what} and {other} differ in their coordinate '{name}'. Give both for the same cells, "
                    "or drop that coordinate if it does not matter."
                )
    return array.variable.to_base_variable()


def _is_place(coordinate: xr.DataArray, by_position: set[Hashable]) -> bool:
    """Such as the latitudes of a curvilinear grid, the label of a selection, or the names of cells that have no index.

    Dates may differ, and so may flags beside an index.
    """
    kind = coordinate.dtype.kind
    is_label = kind in "iuSU" or (kind == "O" and all(isinstance(own, str) for own in coordinate.values.flat))
    return kind == "f" or (is_label and (not coordinate.ndim or bool(by_position & set(coordinate.dims))))


def _along(dim: Hashable, array: xr.DataArray, like: xr.DataArray, what: str, other: str) -> xr.DataArray:
    if dim not in array.indexes or dim not in like.indexes:
        if array.sizes[dim] != like.sizes[dim]:
            raise InputError(
                f"{what} has {array.sizes[dim]} values along '{dim}', and {other} has {like.sizes[dim]}. "
                "Label that dimension in both."
            )
        return array
    own, wanted = array.indexes[dim], like.indexes[dim]
    if isinstance(own, pd.MultiIndex) and isinstance(wanted, pd.MultiIndex):
        if set(own.names) != set(wanted.names):
            raise InputError(
                f"{what} stacks {listing(own.names)} along '{dim}', and {other} {listing(wanted.names)}. "
                "Stack the same dimensions in both."
            )
        own = own.reorder_levels(wanted.names)
    if own.equals(wanted):
        return array
    at = _positions(dim, own, wanted, what, other)
    if dim != "year" and len(extra := own.delete(at)):
        raise InputError(f"{what} has {dim} {listing(extra)}, which {other} lacks. Select the same {dim} in both.")
    return array.isel({dim: at})


def _positions(dim: Hashable, own: pd.Index, wanted: pd.Index, what: str, other: str) -> np.ndarray:
    if not own.is_unique:
        raise InputError(f"{what} has {dim} {listing(own[own.duplicated()])} more than once. Give each once.")
    at = own.get_indexer(wanted)
    if (at < 0).any() and _comparable(own).is_unique:
        at = _comparable(own).get_indexer(_comparable(wanted))
    if (at < 0).any():
        raise InputError(f"{what} lacks {dim} {listing(wanted[at < 0])}, which {other} has. Give it for each {dim}.")
    return at


def _comparable(labels: pd.Index) -> pd.Index:
    """Many files hold their coordinates in single precision."""
    return labels.astype(np.float32) if labels.dtype.kind == "f" else labels
