"""How far a series moves in a year, from the steps between its own observations.

Arrays are by (year, column, region), and hold NaN where nothing is observed.
"""

from typing import NamedTuple

import numpy as np

from inventory.inflows.fill import neighbours
from inventory.model.decay import Array

# Assumptions, for where there are few steps. Each counts as two of them.
USUAL_ERROR, USUAL_CORRELATION, WEIGHT = 0.1, 0.5, 2
# A site that opens or closes makes one great step, which says little of its other years and less of other sites'.
LEAP, OUTLIER = np.log(3), 3


class Steps(NamedTuple):
    """The changes of the logarithm between one observation and the next, each over the root of its years."""

    changes: Array
    spans: Array  # a number for each pair of years
    columns: Array
    regions: Array


def steps_of(observed: Array) -> Steps:
    """A step to or from zero has no logarithm, and is left out."""
    before = neighbours(observed)[0]
    end, column, region = np.nonzero(observed[1:] > 0)
    start, end = before[end, column, region], end + 1
    keep = observed[start, column, region] > 0
    start, end, column, region = start[keep], end[keep], column[keep], region[keep]
    changes = np.log(observed[end, column, region] / observed[start, column, region]) / np.sqrt(end - start)
    return Steps(changes, start * len(observed) + end, column, region)


def yearly_error(steps: Steps, shape: tuple[int, ...]) -> Array:
    """By (column, region). Each one's variance is pulled toward that of all, and that toward the usual one."""
    squares = np.minimum(steps.changes**2, LEAP**2)
    of_all = _mean_square(squares, np.zeros(len(squares), int), 1, USUAL_ERROR**2)[0]
    cells = np.ravel_multi_index((steps.columns, steps.regions), shape)
    return np.sqrt(_mean_square(squares, cells, int(np.prod(shape)), of_all)).reshape(shape)


def _mean_square(squares: Array, groups: Array, size: int, usual: float) -> Array:
    """For each group. A step counts as no more than a few times the group's own error, which is found by turns."""
    counts, variance = np.bincount(groups, minlength=size), np.full(size, np.inf)
    for _ in range(50):
        limited = np.minimum(squares, OUTLIER**2 * variance[groups])
        variance = (np.bincount(groups, limited, size) + WEIGHT * usual) / (counts + WEIGHT)
    return variance


def correlation(steps: Steps, errors: Array, within: Array) -> float:
    """How far the steps over the same years move together, among those that have the same number in `within`."""
    sizes = steps.changes / errors[steps.columns, steps.regions]
    _, groups = np.unique(np.stack([steps.spans, within]), axis=1, return_inverse=True)
    groups = groups.ravel()
    counts, sums, squares = np.bincount(groups), np.bincount(groups, sizes), np.bincount(groups, sizes**2)
    several = (counts > 1) & (squares > 0)
    products = (sums**2 - squares)[several] / (counts[several] - 1)
    found = products.sum() / squares[several].sum() if several.any() else 0
    return float(np.clip((found * several.sum() + WEIGHT * USUAL_CORRELATION) / (several.sum() + WEIGHT), 0, 1))
