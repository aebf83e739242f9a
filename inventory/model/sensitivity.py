"""Which inputs move a result: one at a time, and all together in the draws."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array
from inventory.model.evaluate import deposits, evaluate, fixed
from inventory.model.flows import derive
from inventory.model.plan import Plan
from inventory.model.sampling import RegionDraws, Sampler

STEP = 0.1
MOST_PERIODS = 3


class Input(NamedTuple):
    """The rows of one parameter, component, site type and period, in all regions."""

    parameter: str
    component: str
    period: str
    site_type: str


def inputs_of(plan: Plan) -> dict[Input, list[int]]:
    """The rows of each input. A parameter that changes often counts as one input for all years."""
    by_scope: dict[tuple[str, str, str], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for i in plan.used():
        row = plan.rows[i]
        period = f"{row.first}-{row.last}" if row.first and row.last else ""
        period = period or (f"from {row.first}" if row.first else f"to {row.last}" if row.last else "")
        by_scope[row.parameter, row.component, row.site_type][period].append(i)
    inputs: dict[Input, list[int]] = {}
    for (parameter, component, site_type), periods in by_scope.items():
        if len(periods) > MOST_PERIODS:
            periods = {"": [i for rows in periods.values() for i in rows]}
        for period, rows in periods.items():
            # A tenth of zero moves nothing, but a range around zero does.
            if any(plan.rows[i].value or plan.rows[i].is_uncertain for i in rows):
                inputs[Input(parameter, component, period, site_type)] = rows
    return inputs


def one_at_a_time(plan: Plan, inputs: Mapping[Input, list[int]], variable: str, year: int) -> dict[Input, float]:
    """The change in the total, in tonnes, when an input rises by a tenth. `year` is a position.

    An input that can't rise so far, such as a share of one, falls by a tenth instead, and the sign is reversed.
    """

    def result(values: Array) -> float:
        return float(derive(plan.model, evaluate(plan, fixed(values)))[variable][year].sum())

    base, changes = result(plan.values), {}
    for name, rows in inputs.items():
        sign = 1 if all(plan.values[i] * (1 + STEP) <= plan.rows[i].upper for i in rows) else -1
        values = plan.values.copy()
        values[rows] *= 1 + sign * STEP
        changes[name] = sign * (result(values) - base)
    return changes


def rank_correlations(
    plan: Plan, inputs: Mapping[Input, list[int]], outcome: Array, year: int, seed: int
) -> dict[Input, float]:
    """Spearman's correlation of each uncertain input with `outcome`, the draws of a total under the same seed.

    An input that is many quantities, as when it varies by region, enters as their mean weighted by waste.
    """
    owner = {plan.rows[i]: name for name, rows in inputs.items() for i in rows}
    sums: dict[Input, Array] = {}
    sampler = Sampler(seed, len(outcome))
    for region in range(len(plan.regions)):
        own = plan.select([region])
        waste = np.broadcast_to(deposits(own, fixed(own.values)), own.shape)[:, : year + 1, :, 0].sum(axis=(0, 1))
        weights = np.outer(np.arange(len(plan.years)) <= year, waste)
        for row, weight, draws in RegionDraws(own, sampler).quantities(weights):
            if weight and (name := owner.get(own.rows[row])):
                sums[name] = sums.get(name, 0) + weight * draws.astype(float)
    return {name: spearman(draws, outcome) for name, draws in sums.items()}


def spearman(one: Array, other: Array) -> float:
    from scipy.stats import spearmanr

    return float(spearmanr(one, other)[0]) if np.ptp(one) and np.ptp(other) else np.nan
