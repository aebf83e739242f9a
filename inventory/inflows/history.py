"""A landfill's yearly deposits, rebuilt from its waste in place."""

from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array


class History(NamedTuple):
    """Arrays are by (year, site)."""

    tonnes: Array  # NaN where nothing tells
    is_spread: Array  # the years that share the waste in place
    is_held: Array  # the years after its weighing, which repeat the year before


def level_history(
    years: Array, opened: Array, closed: Array, weighed: Array, in_place: Array, known: Array | None = None
) -> History:
    """The same tonnage in each year from `opened` to `closed`, both included, and none outside.

        W = in_place / (min(weighed, closed) - opened + 1)

    `years` must reach from the first opening to the last weighing, and `closed` is NaN for an open site. `known` has
    tonnages by (year, site), and NaN elsewhere. They are kept, and the other years share what they leave.
    """
    year = years[:, None]
    tonnes = np.full((len(years), len(opened)), np.nan) if known is None else known.copy()
    tonnes[np.isnan(tonnes) & ((year < opened) | (year > closed))] = 0
    is_spread = np.isnan(tonnes) & (year >= opened) & (year <= weighed) & ~np.isnan(in_place)
    rest = np.maximum(in_place - np.nansum(tonnes * (year <= weighed), axis=0), 0)
    tonnes = np.where(is_spread, rest / np.maximum(is_spread.sum(axis=0), 1), tonnes)
    is_held = np.isnan(tonnes) & (year > weighed) & ~np.isnan(in_place)
    for y in range(1, len(years)):
        tonnes[y] = np.where(is_held[y], tonnes[y - 1], tonnes[y])
    return History(tonnes, is_spread, is_held & ~np.isnan(tonnes))
