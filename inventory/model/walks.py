"""The error of a filled value: a random walk of its logarithm, tied down in the years that were observed."""

import hashlib
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array

_LEVELS = 2**16


class Stream(NamedTuple):
    """One source of a walk's steps. Walks that share a stream move together."""

    keys: Sequence[str]  # by region
    weights: Array  # by region; their squares sum to one over a walk's streams


class Walks(NamedTuple):
    """One walk for each region. Arrays are by (year, region)."""

    streams: Sequence[Stream]
    steps: Array  # the standard deviation of the step into each year
    before: Array  # the nearest year in which it is tied, on each side; beyond the ends both are the same
    after: Array
    offsets: Array  # by region: the standard deviation of an error that no year is free of
    is_filled: Array

    def factors(self, region: int, years: slice, seed: int, batch: range) -> Array:
        """What each year's value is multiplied by, by (year, draw). It is exactly one where nothing was filled."""
        is_filled, count = self.is_filled[years, region], len(batch)
        if not is_filled.any():
            return np.ones((len(is_filled), count), np.float32)
        at = np.flatnonzero(is_filled) + years.start
        befores, afters = self.before[at, region], self.after[at, region]
        # The second half of a batch mirrors the first: as good for percentiles, and half of the work.
        half, first = -(-count // 2), int(min(at[0], befores.min()))
        walk = self._walk(region, first, seed, batch[:half])
        errors = np.zeros((len(is_filled), half), np.float32)
        # Each run of years between the same ties.
        breaks = np.flatnonzero((np.diff(at) > 1) | (np.diff(befores) != 0) | (np.diff(afters) != 0)) + 1
        for n, end in pairwise([0, *breaks.tolist(), len(at)]):
            start, stop, before, after = int(at[n]), int(at[end - 1]) + 1, int(befores[n]), int(afters[n])
            error = errors[start - years.start : stop - years.start]
            np.subtract(walk[start - first : stop - first], walk[before - first], out=error)
            if after > before:
                # The walk's own straight line between the two years is what filling would have found.
                along = ((np.arange(start, stop) - before) / (after - before)).astype(np.float32)[:, None]
                error -= along * (walk[after - first] - walk[before - first])
            if self.offsets[region]:
                error += walk[-1]
        factors = np.empty((len(is_filled), count), np.float32)
        factors[:, :half] = np.exp(errors, out=errors)
        np.divide(1, errors[:, : count - half], out=factors[:, half:])
        return factors

    def largest(self, years: slice) -> Array:
        """By region, the standard deviation of its worst year. Between two ties it is that of even steps."""
        variance = np.cumsum(self.steps**2, axis=0)
        back, ahead = (np.abs(variance - np.take_along_axis(variance, at, 0)) for at in (self.before, self.after))
        own = np.where(self.after > self.before, back * ahead / np.maximum(back + ahead, 1e-30), back)
        return np.sqrt(((own + self.offsets**2) * self.is_filled)[years].max(axis=0))

    def _walk(self, region: int, first: int, seed: int, batch: range) -> Array:
        """By (year, draw), from `first`, with the offset as one more year.

        Steps are drawn from the end, so that walks of any length agree in the years that they share.
        """
        sizes = np.append(self.steps[first:, region], self.offsets[region])[:, None]
        walk = None
        for keys, weights in self.streams:
            if weights[region]:
                key = f"gap|{keys[region]}|{batch.start}"
                if len(keys) > 1 and keys[region] == keys[region - 1]:
                    steps = _shared_normal(seed, key, (len(self.steps) + 1, len(batch)))[: len(sizes)]
                else:
                    steps = _normal(seed, key, (len(sizes), len(batch)))
                own = steps[::-1] * (sizes * weights[region]).astype(np.float32)
                walk = own if walk is None else np.add(walk, own, out=walk)
        assert walk is not None
        # Several times faster than cumsum along this axis.
        for earlier, later in pairwise(walk[:-1]):
            later += earlier
        return walk


def generator(seed: int, key: str) -> np.random.Generator:
    """The random stream of one quantity."""
    return np.random.default_rng([seed, int.from_bytes(hashlib.sha256(key.encode()).digest()[:16], "little")])


def _normal(seed: int, key: str, shape: tuple[int, int]) -> Array:
    """Standard normal numbers. Looking 16 random bits up in a table takes a third of NumPy's time."""
    count = shape[0] * shape[1]
    bits = np.asarray(generator(seed, key).bit_generator.random_raw(-(-count // 4)), "<u8").view("<u2")
    return _quantiles().take(bits[:count], mode="wrap").reshape(shape)


_shared_normal = lru_cache(maxsize=16)(_normal)  # for the streams that region after region asks for


@cache
def _quantiles() -> Array:
    from scipy.special import ndtri

    return ndtri((np.arange(_LEVELS) + 0.5) / _LEVELS).astype(np.float32)
