"""How far a series moves in a year, from the steps between its own observations.

Arrays are by (year, column, region), and hold NaN where nothing is observed.
"""

from typing import NamedTuple

import numpy as np

from inventory.inflows.fill import neighbours
from inventory.model.decay import Array

# Assumptions, for where there are few steps. Each counts as two of them.
USUAL_ERROR, USUAL_CORRELATION, WEIGHT = 0.1, 0.5, 2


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
    squares, counts = np.zeros(shape), np.zeros(shape)
    np.add.at(squares, (steps.columns, steps.regions), steps.changes**2)
    np.add.at(counts, (steps.columns, steps.regions), 1)
    of_all = (squares.sum() + WEIGHT * USUAL_ERROR**2) / (counts.sum() + WEIGHT)
    return np.sqrt((squares + WEIGHT * of_all) / (counts + WEIGHT))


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
