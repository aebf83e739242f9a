"""A national rate that differs between regions in a known pattern."""

from typing import NamedTuple

import numpy as np

from inventory.errors import InputError
from inventory.inflows.fill import interpolate
from inventory.inflows.series import Series
from inventory.model.decay import Array


class Pattern(NamedTuple):
    """By (year, column, region)."""

    known: Array  # as its series gives it
    levels: Array  # in all years, and NaN for a region that has a rate of its own


def pattern_for(series: Series, other: Series) -> Pattern:
    """`series` is the rate before its gaps are filled. A region that the pattern lacks is at the nation's level."""
    if series.unit.is_amount:
        raise InputError(
            f"{series.place}: '{series.name}' is an amount, and `pattern` is for rates. Share it out with `share_by`."
        )
    if other.unit.is_amount or (other.components != [""] and set(other.columns) != set(series.columns)):
        raise InputError(
            f"{other.place}: '{other.name}' can't be the pattern of '{series.name}'. A pattern is each region's rate, "
            "or its ratio to the nation's, with no components or the same ones."
        )
    values = np.broadcast_to(other.for_columns(series), series.values.shape)
    known, national = values[:, :, :-1], interpolate(values[:, :, -1:], hold_ends=True)
    if np.isnan(national).all():
        national = interpolate(known, hold_ends=True).mean(axis=2, keepdims=True)
        if np.isnan(national).any():
            raise InputError(
                f"{other.place}: the pattern '{other.name}' lacks some regions, and does not say where the nation "
                "lies. Add a row for the total (1 if the values are ratios to it), or for each region."
            )
    known = known / np.where(national > 0, national, np.nan)
    levels = np.nan_to_num(interpolate(known, hold_ends=True), nan=1)
    return Pattern(known, np.where(np.isnan(series.values[:, :, :-1]).all(axis=0), levels, np.nan))
