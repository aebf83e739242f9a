"""The decay kernel, for plain and for labelled arrays."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from inventory.errors import InputError
from inventory.inflows.arrays import aligned, in_order_of_years, with_years_of
from inventory.model import decay as kernel
from inventory.model.decay import Decayed, Follows, check_timing


def decay(
    inflow: ArrayLike, k: ArrayLike, *, follows: Follows = "cohort", delay_months: float = 6, axis: int = -1
) -> Decayed:
    """The stock at the end of each year, and what decomposed during it: equations 3.4 and 3.5 of IPCC 2006, volume 5.

    Plain arrays of `inflow` and `k` (per year) broadcast together, with years along `axis`. DataArrays align by name
    and label and give DataArrays, with years along the dimension `year` or `time` if they have one. Where k changes,
    "cohort" lets waste keep the k of its deposit year, and "calendar" applies each year's k to all waste.
    """
    if not isinstance(inflow, xr.DataArray) or not (isinstance(k, xr.DataArray) or np.ndim(k) <= inflow.ndim):
        return kernel.decay(inflow, k, follows=follows, delay_months=delay_months, axis=axis)
    check_timing(follows, delay_months)
    k = k if isinstance(k, xr.DataArray) else _along_last_dimensions(k, inflow)
    # One history may take many k. If each had a dimension that the other lacks, it would more likely be misnamed.
    if set(inflow.dims) - {"year", "time"} <= set(k.dims) and set(k.dims) - set(inflow.dims):
        more = [dim for dim in k.dims if dim not in (*inflow.dims, *inflow.coords)]
        inflow = inflow.expand_dims({dim: k[dim].values if dim in k.coords else k.sizes[dim] for dim in more})
        inflow = inflow.transpose(*k.dims, ..., missing_dims="ignore")
    years = _axis_of_years(inflow, axis)
    if years == "year" and "year" in inflow.coords:
        inflow, k = in_order_of_years(inflow, "inflow"), with_years_of(inflow, k)
    elif years == "time" and "time" in inflow.indexes and not inflow.indexes["time"].is_monotonic_increasing:
        if "time" not in k.coords and k.sizes.get("time") == inflow.sizes["time"]:
            k = k.assign_coords(time=inflow["time"].values)
        inflow = inflow.sortby("time")
    rates = aligned(k, inflow, "k", "inflow")

    def block(own: Any, own_k: Any) -> Decayed:
        own_k = own_k if years in rates.dims else np.asarray(own_k)[..., None]
        return kernel.decay(own, own_k, follows=follows, delay_months=delay_months)

    found = xr.apply_ufunc(
        block,
        inflow,
        rates,
        input_core_dims=[[years], [years] if years in rates.dims else []],
        output_core_dims=[[years], [years]],
        dask="parallelized",
        output_dtypes=[np.float32 if inflow.dtype == np.float32 else float] * 2,
        dask_gufunc_kwargs={"allow_rechunk": True},
    )
    for own in found:
        own.attrs = {}
    return Decayed(
        *(own.transpose(*inflow.dims).rename(name) for name, own in zip(Decayed._fields, found, strict=True))
    )


def _axis_of_years(inflow: xr.DataArray, axis: int) -> Any:
    if not -inflow.ndim <= axis < inflow.ndim:
        raise InputError("The inflow needs an axis of years.")
    named = next((dim for dim in ("year", "time") if dim in inflow.dims), inflow.dims[axis])
    if axis != -1 and inflow.dims[axis] != named:
        raise InputError(f"axis {axis} is '{inflow.dims[axis]}', but the years lie along '{named}'. Leave axis out.")
    return named


def _along_last_dimensions(k: ArrayLike, inflow: xr.DataArray) -> xr.DataArray:
    """A plain k pairs with the inflow as it would in NumPy."""
    rates = xr.DataArray(np.asarray(k), dims=inflow.dims[inflow.ndim - np.ndim(k) :]).squeeze()
    fitting = [dim for dim in inflow.indexes if rates.sizes.get(dim) == inflow.sizes.get(dim, 0)]
    return rates.assign_coords({dim: inflow[dim].variable for dim in fitting})
