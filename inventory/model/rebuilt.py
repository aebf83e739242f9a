"""The error of a history that was rebuilt from waste in place: of its amount, and of when it came.

    factor(t) = A exp(g t) / mean(exp(g t))

The mean is over the rebuilt years, so the growth g moves waste between them and keeps their sum. A and g each have a
part that is the site's own, and one that all sites share and that no total averages away.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array
from inventory.model.walks import generator

# The shared part's standard deviation, over that of a site's own. docs/sites.md has the grounds of these sizes.
SHARED_GROWTH, SHARED_AMOUNT = 1 / 2, 1 / 3
# After the weighing, the logarithm of the tonnage strays by this many times the growth's error in a year.
STRAYING = 3


class Rebuilt(NamedTuple):
    """It serves a `Gap` as `Walks` do. Arrays are by (year, site), from the first opening on."""

    sites: Sequence[str]
    is_spread: Array
    is_held: Array
    is_filled: Array
    growth: float  # standard deviations of a site's own errors: per year,
    amount: float  # and of the logarithm

    def factors(self, region: int, years: slice, seed: int, batch: range) -> Array:
        """By (year, draw). It is exactly one where the tonnage is known."""
        own, shared = (
            generator(seed, f"history|{key}|{batch.start}").standard_normal((len(batch), 3), np.float32).T
            for key in (f"site|{self.sites[region]}", "all")
        )
        factors = np.ones((len(self.is_filled), len(batch)), np.float32)
        if len(spread := np.flatnonzero(self.is_spread[:, region])):
            growth = self.growth * (own[0] + SHARED_GROWTH * shared[0])
            # Counted from the year that weighs most, so that nothing overflows.
            tilt = np.exp((spread[:, None] - np.where(growth > 0, spread[-1], spread[0])).astype(np.float32) * growth)
            factors[spread] = tilt * (_about_one(self.amount, own[1], shared[1], SHARED_AMOUNT) / tilt.mean(axis=0))
        if len(held := np.flatnonzero(self.is_held[:, region])):
            source = np.maximum.accumulate(np.where(self.is_held[:, region], 0, np.arange(len(factors))))[held]
            size = (STRAYING * self.growth * np.sqrt(held - source)).astype(np.float32)[:, None]
            factors[held] = factors[source] * _about_one(size, own[2], shared[2], SHARED_AMOUNT)
        return factors[years]


def _about_one(size: Array | float, own: Array, shared: Array, weight: float) -> Array:
    """Lognormal with a mean of one, so that the sum of many sites settles on its central value."""
    return np.exp(size * (own + weight * shared) - size**2 * (1 + weight**2) / 2)
