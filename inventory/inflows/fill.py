"""Gap filling: the splicing techniques of the 2006 IPCC Guidelines, volume 1, chapter 5."""

from collections.abc import Mapping

import numpy as np

from inventory.inflows.flags import FROM_RULES, Flag
from inventory.inflows.settings import FillRule
from inventory.model.decay import Array

TREND_YEARS = 5


def interpolate(values: Array, *, hold_ends: bool = False) -> Array:
    """Straight lines through the known values of each series along the first axis."""
    before, after = neighbours(values)
    low, high = np.take_along_axis(values, before, 0), np.take_along_axis(values, after, 0)
    position = np.arange(len(values)).reshape(-1, *[1] * (values.ndim - 1))
    line = low + (high - low) * (position - before) / np.maximum(after - before, 1)
    return np.where(np.isnan(line), np.fmax(low, high), line) if hold_ends else line


def neighbours(values: Array) -> tuple[Array, Array]:
    """Positions of the nearest known value on each side, or of that end if there is none."""
    position = np.arange(len(values)).reshape(-1, *[1] * (values.ndim - 1))
    known = ~np.isnan(values)
    before = np.maximum.accumulate(np.where(known, position, 0), axis=0)
    after = np.minimum.accumulate(np.where(known, position, len(values) - 1)[::-1], axis=0)[::-1]
    return before, after


def _geometric(values: Array) -> Array:
    # Steady growth can't start or end at zero, so such a gap is left for the next rule.
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = interpolate(np.log(values))
    return np.exp(np.where(np.isfinite(logs), logs, np.nan))


def _follow(values: Array, driver: Array) -> Array:
    """The ratio to the driver runs straight between known years, and stays level beyond them."""
    return interpolate(values / np.where(driver > 0, driver, np.nan), hold_ends=True) * driver


def overlap_ratios(values: Array, old: Array) -> Array:
    return values / np.where(old > 0, old, np.nan)


def _overlap(values: Array, old: Array) -> Array:
    """Equation 5.1: the old series times the mean of the yearly ratios of new to old, over their common years."""
    ratios = overlap_ratios(values, old)
    years = np.count_nonzero(~np.isnan(ratios), axis=0)
    return old * np.nansum(ratios, axis=0) / np.where(years > 0, years, np.nan)


def _trend(values: Array) -> Array:
    """Beyond each end, continue the least-squares slope of the nearest known values, down to zero at most."""
    estimate = np.full(values.shape, np.nan)
    for cell in np.ndindex(values.shape[1:]):
        series, out = values[:, *cell], estimate[:, *cell]
        known = np.flatnonzero(~np.isnan(series))
        if len(known) > 1:
            for near, end, beyond in (
                (known[:TREND_YEARS], known[0], np.arange(known[0])),
                (known[-TREND_YEARS:], known[-1], np.arange(known[-1] + 1, len(series))),
            ):
                out[beyond] = series[end] + np.polyfit(near, series[near], 1)[0] * (beyond - end)
    return np.maximum(estimate, 0)


def _assume(values: Array, years: Array, path: Mapping[int, float], is_sum: Array) -> Array:
    anchored = values.copy()
    nearest = interpolate(values, hold_ends=True)
    for year, value in path.items():
        at = year - int(years[0])
        assumed = np.full(values.shape[1:], value)
        if value and is_sum.sum() > 1:
            assumed[is_sum] = _divided(value, values[at][is_sum], nearest[at][is_sum])
            # What is not part of the sum is its total, by column.
            assumed[~is_sum] = np.nansum(np.where(is_sum, assumed, 0), axis=1, keepdims=True)[(~is_sum).any(axis=1), 0]
        anchored[at] = np.where(np.isnan(values[at]), assumed, values[at])
    # Only the gaps that touch an assumed year.
    before, after = neighbours(anchored)
    return np.where(
        np.isin(years[before], list(path)) | np.isin(years[after], list(path)), interpolate(anchored), np.nan
    )


def _divided(total: float, known: Array, nearest: Array) -> Array:
    """Known cells keep their values, and the others share the rest as in their nearest known years."""
    weights = np.where(np.isnan(known), nearest, 0)
    rest, whole = max(total - np.nansum(known), 0), np.nansum(weights)
    return np.where(np.isnan(known), rest * weights / whole if whole else np.nan if rest else 0, known)


def apply_rule(
    rule: FillRule, years: Array, values: Array, flags: Array, driver: Array | None, is_sum: Array
) -> tuple[Array, Array]:
    """The values and flags, with the gaps that the rule reaches filled. Known values never change.

    `is_sum`, by (column, region), marks the cells that add up to an assumed amount.
    """
    known = ~np.isnan(values)
    is_early = np.cumsum(known, axis=0) == 0
    if rule.method == "interpolate":
        estimate, flag = interpolate(values), Flag.INTERPOLATED
    elif rule.method == "geometric":
        estimate, flag = _geometric(values), Flag.INTERPOLATED
    elif rule.method == "hold":
        outside = np.isnan(interpolate(values))
        estimate, flag = np.where(outside, interpolate(values, hold_ends=True), np.nan), Flag.EXTRAPOLATED
    elif rule.method == "trend":
        estimate, flag = _trend(values), Flag.EXTRAPOLATED
    elif rule.method == "assume":
        estimate, flag = _assume(values, years, rule.values, is_sum), Flag.ASSUMED
    elif driver is None:
        estimate, flag = np.zeros(values.shape), Flag.DECLARED_ZERO
    elif rule.method == "overlap":
        # Values that an earlier rule filled in are no part of the overlap.
        estimate, flag = _overlap(np.where(np.isin(flags, FROM_RULES), np.nan, values), driver), Flag.SURROGATE
    elif rule.method == "surrogate":
        estimate, flag = _follow(values, driver), Flag.SURROGATE
    else:
        estimate, flag = np.where(is_early, _follow(values, driver), np.nan), Flag.BACKCAST
    reached = ~known & ~np.isnan(estimate)
    if rule.years:
        reached[(years < rule.years[0]) | (years > rule.years[1])] = False
    return np.where(reached, estimate, values), np.where(reached, np.int8(flag), flags)


def still_elsewhere(values: Array, flags: Array, is_given: Array) -> Array:
    """The flags, where a zero that was filled in from "included elsewhere" says so too."""
    is_elsewhere = flags == Flag.INCLUDED_ELSEWHERE
    if not is_elsewhere.any():
        return flags
    is_near = interpolate(np.where(is_given, is_elsewhere, np.nan), hold_ends=True) > 0
    is_filled = ~is_given & ~np.isin(flags, [Flag.DECLARED_ZERO, Flag.ASSUMED])
    return np.where(is_near & is_filled & (values == 0), np.int8(Flag.INCLUDED_ELSEWHERE), flags)
