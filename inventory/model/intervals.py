"""Percentiles of draws, and their sampling error."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from inventory.model.decay import Array
from inventory.model.distributions import TAIL
from inventory.model.flows import Model, derive

FEW = 2000
# For each variable an array (4, year): low, high, and the standard error of each. If gaps are drawn, a fifth row holds
# their share of the variance.
Interval = dict[str, Array]


def interval(model: Model, flows: Mapping[str, Array], twins: int = 0) -> Interval:
    """The 95% interval of each variable, from flows by (year, 1, draw).

    The last `twins` draws are the first ones again, without the errors of gaps.
    """
    variables = derive(model, flows)
    # Without stable carbon the two stocks are the same.
    same = {} if "stable" in flows else {"carbon_stock": "decomposable_carbon_stock"}
    found = {name: _summary(draws[:, 0], twins) for name, draws in variables.items() if name not in same}
    return {name: found[same.get(name, name)] for name in variables}


def _summary(draws: Array, twins: int) -> Array:
    if not twins:
        return percentiles(draws)
    if draws.shape[1] == 1 or np.array_equal(draws[:, :twins], draws[:, -twins:]):
        return np.concatenate([percentiles(draws[:, : max(draws.shape[1] - twins, 1)]), np.zeros((1, len(draws)))])
    without = draws[:, -twins:].astype(float)
    of_gaps, of_ranges = (draws[:, :twins] - without).var(axis=1), without.var(axis=1)
    # Less than this is the rounding of single precision.
    of_gaps[of_gaps <= (1e-5 * without.mean(axis=1)) ** 2] = 0
    share = np.divide(of_gaps, of_gaps + of_ranges, out=np.zeros_like(of_gaps), where=of_gaps > 0)
    return np.concatenate([percentiles(draws[:, :-twins]), share[None]])


def percentiles(draws: Array) -> Array:
    """The two ends of each row's interval, and their standard errors.

    The rank of a percentile has a binomial standard deviation of sqrt(n p (1 - p)), which the spacing of the
    sorted draws turns into a standard error. That holds for plain sampling; stratified sampling does better.
    """
    if not (last := draws.shape[1] - 1):
        return np.array([draws[:, 0]] * 2 + [np.zeros(len(draws))] * 2, float)
    ranks, along = _ranks(last)
    under, over = _ranked(draws, ranks).astype(float).swapaxes(0, 1)
    at, before, after = (under + (over - under) * along).transpose(1, 2, 0)
    return np.concatenate([at, (after - before) / 2])


@lru_cache(maxsize=8)
def _ranks(last: int) -> tuple[Array, Array]:
    """The ranks on both sides of each percentile and of its errors, and how far between them it lies."""
    spread = np.sqrt((last + 1) * TAIL * (1 - TAIL))
    ranks = np.clip(np.array([TAIL, 1 - TAIL]) * last + np.array([[0], [-spread], [spread]]), 0, last)
    below = ranks.astype(int)
    return np.array([below, np.minimum(below + 1, last)]), ranks - below


def _ranked(draws: Array, ranks: Array) -> Array:
    """Exactly np.sort(draws)[:, ranks], for ranks near the two ends. Only the tails are sorted."""
    count = draws.shape[1]
    if count < FEW:
        return np.sort(draws, axis=1)[:, ranks]
    tail = int(np.minimum(ranks, count - 1 - ranks).max()) + 1
    draws = np.partition(draws, tail - 1, axis=1)
    draws[:, tail:].partition(-tail, axis=1)
    draws[:, :tail].sort(axis=1)
    draws[:, -tail:].sort(axis=1)
    return draws[:, ranks]
