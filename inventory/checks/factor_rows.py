"""Spikes and jumps in the rows that multiply the waste. They are in no series, and so escape those checks."""

from collections.abc import Iterator

import numpy as np

from inventory.checks.instances import gathered, instance
from inventory.checks.jumps import ADVICE, JUMP, SPIKE, earlier, later, step, times
from inventory.errors import Finding, Instance
from inventory.model import YEAR
from inventory.model.decay import Array
from inventory.model.evaluate import fixed
from inventory.model.plan import UNSET, Plan
from inventory.project.project import Project


def factor_jumps(project: Project) -> Iterator[Finding]:
    """A share or a multiplier that steps and stays is a policy or a scenario, so only its spikes count."""
    plan, spikes, jumps = project.plan, list[Instance](), list[Instance]()
    for name, index in plan.factors.items():
        if index.shape[YEAR] == 1:
            continue
        is_scale = name.endswith("_scale")
        values = np.moveaxis(fixed(plan.values)(index, 1 if is_scale else np.nan), YEAR, 0)
        ratio, back = step(values), later(step(values))
        is_spike = ((ratio >= SPIKE) & (back <= 1 / SPIKE)) | ((ratio <= 1 / SPIKE) & (back >= SPIKE))
        spikes += _instances(plan, name, is_spike, ratio)
        if not is_scale:
            is_rate = np.moveaxis(plan.where_rows(index, lambda row: row.upper > 1), YEAR, 0)
            is_jump = is_rate & ((ratio >= JUMP) | (ratio <= 1 / JUMP)) & ~is_spike & ~earlier(is_spike, False)
            jumps += _instances(plan, name, is_jump, ratio)
    yield from gathered("jump", jumps, ADVICE["jump"])
    yield from gathered("spike", spikes, ADVICE["spike"])


def _instances(plan: Plan, name: str, cells: Array, ratio: Array) -> Iterator[Instance]:
    """One for each row and year. `cells` and `ratio` have the years first."""
    for y in np.flatnonzero(cells.any(axis=(1, 2, 3))).tolist():
        index, ratios, is_odd = np.broadcast_arrays(
            plan.factors[name][:, y], ratio[y], cells[y] & (plan.activity[:, y] > 0)
        )
        for i in np.unique(index[is_odd & (index != UNSET)]).tolist():
            own = is_odd & (index == i)
            regions = [plan.regions[r] for r in np.flatnonzero(own.any(axis=(0, 1)))]
            words = f"{name} in {plan.years[y]} is {times(ratios[own][0])} the year before"
            yield instance(plan.rows[i].place, words, regions, [plan.years[y]])
