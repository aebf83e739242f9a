"""What a run must remember for a later one to go on from it, when waste keeps the k of its deposit year.

The stock alone is not enough then. Waste from one period of k decays as one pool, so each period's k and carbon are.
Arrays have their years, or their periods, along the last axis.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array, Pool, decay

# Of a stock: less than the first is rounding, and the second allows for a file in single precision.
ROUNDING, SLACK = 1e-12, 1e-6


class Calendar(NamedTuple):
    """The first deposit year of each period. The run's first period may be the last of the earlier ones, going on."""

    years: Array
    earlier: Array
    own: Array
    goes_on: bool = False

    @property
    def firsts(self) -> Array:
        return np.concatenate([self.earlier, self.own[int(self.goes_on) :]])


def earlier_pools(stock: Array, carbon: Array, k: Array, calendar: Calendar) -> list[Pool]:
    """Divide the stock of the year before the run among the earlier periods.

    `carbon` is what each held in its last deposit year. The latest has the rest of the stock, so that a run can go on
    from any year of a result. That rest is negative if the stock does not belong with these periods.
    """
    ages = calendar.years[0] - calendar.earlier[1:]
    closed = carbon[..., :-1] * np.exp(-k[..., :-1] * ages)
    rest = stock - closed.sum(axis=-1, keepdims=True)
    rest = np.where((rest < ROUNDING * stock) & (rest > -SLACK * stock - 1e-30), 0, rest)
    held = [closed[..., [period]] for period in range(len(ages))] + [rest]
    return [Pool(own, k[..., [period]]) for period, own in enumerate(held)]


def carbon_of_periods(
    inflow: Array, k: Array, delay_months: float, calendar: Calendar, carbon: Array, pools: list[Pool]
) -> Array:
    """What each period holds at the end of its last deposit year. `carbon` and `pools` are of the earlier ones."""
    held = [carbon[..., [period]] for period in range(len(pools) - 1)] + [pool.carbon for pool in pools[-1:]]
    edges = [*(calendar.own - calendar.years[0]), len(calendar.years)]
    for first, end in pairwise(edges):
        own_k = k[..., [min(first, k.shape[-1] - 1)]]
        left = decay(inflow[..., first:end], own_k, delay_months=delay_months).stock[..., -1:].copy()
        if first == 0 and calendar.goes_on:
            left += held.pop() * np.exp(-own_k * end)
        held.append(left)
    return np.concatenate(np.broadcast_arrays(*held), axis=-1)
