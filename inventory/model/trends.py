"""The uncertainty of a level and of its trend: Approach 2 of IPCC 2006, volume 1, chapter 3.

Draws are by (year, draw) and central values by year, for two years: the base year and year t.
"""

import numpy as np

from inventory.model.decay import Array
from inventory.model.distributions import TAIL

# Draws are in single precision, and differences below this share of a value are their rounding.
_ROUNDING = 3e-6


def level_interval(draws: Array, values: Array) -> tuple[float, float]:
    """The ends of year t's 95% interval, in per cent from its value. NaN where that value is zero."""
    if not values[1]:
        return np.nan, np.nan
    return _ends(100 * (draws[1] - values[1]) / abs(values[1]), 0)


def trend(years: Array) -> Array:
    """100 (year t - base) / |base|. From a base of zero, any change is infinite."""
    change = years[1] - years[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(change == 0, 0, 100 * change / np.abs(years[0]))


def trend_interval(draws: Array, values: Array) -> tuple[float, float]:
    """The percentiles of each draw's own trend. The two years' intervals can't give them, as the years share errors."""
    return _ends(trend(draws), float(trend(values))) if values[0] else (np.nan, np.nan)


def variance_share(part: Array, whole: Array) -> float:
    """A part's covariance with the whole, over the whole's variance. These sum to one even if parts share errors."""
    if whole.std() <= _ROUNDING * abs(whole.mean()):
        return np.nan
    return float(np.mean((part - part.mean()) * (whole - whole.mean())) / whole.var())


def _ends(per_cents: Array, central: float) -> tuple[float, float]:
    with np.errstate(invalid="ignore"):
        ends = np.quantile(per_cents, [TAIL, 1 - TAIL])
    is_central = np.abs(ends - central) <= _ROUNDING * (100 + abs(central))
    low, high = np.where(is_central, central, np.where(np.isfinite(ends), ends, np.nan)).tolist()
    return low, high
