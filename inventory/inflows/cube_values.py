"""The numbers of a netCDF variable, by the CF conventions. xarray applies neither default fills nor valid ranges."""

from typing import Any

import numpy as np

from inventory.model.decay import Array

_PACKING = (("scale_factor", 1), ("add_offset", 0))


def unpacked(variable: Any) -> Array:
    """A variable that was opened undecoded, as floats with NaN for each gap."""
    from netCDF4 import default_fillvals

    attrs, stored = variable.attrs, variable.values
    is_unsigned = stored.dtype.kind == "i" and str(attrs.get("_Unsigned")).lower() == "true"
    raw = stored.astype(f"u{stored.itemsize}") if is_unsigned else stored
    # Through text, so that a single-precision 0.1 is 0.1.
    scale, offset = (float(str(np.ravel(attrs.get(name, usual))[0])) for name, usual in _PACKING)
    values = np.asarray(raw.astype(float) * scale + offset)
    is_packed = raw.dtype.kind in "iu" and (scale, offset) != (1, 0)

    def numbers(name: str) -> Array:
        """An attribute, at the precision of the data."""
        given = np.ravel(attrs.get(name, []))
        if given.dtype.kind in "US":
            given = np.array(" ".join(given.astype(str)).replace(",", " ").split(), float)
        if is_unsigned and given.dtype == stored.dtype:
            return given.astype(raw.dtype)
        with np.errstate(over="ignore"):
            return given.astype(raw.dtype) if raw.dtype.kind == "f" else given

    gaps = np.isin(raw, numbers("_FillValue")) | np.isin(raw, missing := numbers("missing_value"))
    if is_packed and missing.dtype.kind == "f":
        gaps |= (np.abs(values[..., None] - missing) <= abs(scale) / 2).any(axis=-1)
    # The conventions give a byte no default fill, since it has few values to spare.
    if "_FillValue" not in attrs and stored.itemsize > 1:
        gaps |= stored == stored.dtype.type(default_fillvals[stored.dtype.str[1:]])
    span = numbers("valid_range")
    for limits, is_past in (
        ([*numbers("valid_min"), *span[:1]], np.less),
        ([*numbers("valid_max"), *span[1:]], np.greater),
    ):
        for limit in limits:
            # A limit of the unpacked type is in unpacked units.
            gaps |= is_past(values if is_packed and limit.dtype.kind == "f" else raw, limit)
    if is_packed:
        # Packing can round a zero to just below it.
        values[(values < 0) & (values >= -abs(scale) / 2)] = 0
    return np.where(gaps, np.nan, values)
