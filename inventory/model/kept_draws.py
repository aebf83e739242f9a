"""The draws of one variable, kept whole: those of which a run keeps only the percentiles."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from inventory.model import YEAR
from inventory.model.decay import Array
from inventory.model.evaluate import evaluate, evaluate_site_types
from inventory.model.flows import derive
from inventory.model.gaps import GapDraws
from inventory.model.montecarlo import chunk_size
from inventory.model.plan import UNSET, Plan
from inventory.model.sampling import DTYPE, RegionDraws, Sampler
from inventory.model.sums import sum_components


class Kept(NamedTuple):
    values: Array  # by (site type, year, draw); the first axis has length one unless site types were asked for
    capped: list[str]  # regions where a draw generated less than was metered


@dataclass(frozen=True)
class Wanted:
    variable: str
    regions: Sequence[int]  # positions in the plan, to be summed
    years: Sequence[int]  # likewise, to be kept apart
    by_site_type: bool = False


def keep_draws(
    plan: Plan,
    wanted: Wanted,
    gaps: GapDraws,
    *,
    executor: Executor,
    workers: int,
    chunk_draws: int | None = None,
    advance: Callable[[int], None] = lambda regions: None,
) -> Kept:
    """Each quantity has its own random stream, so these are the draws of `monte_carlo` under the same seed."""
    sampler, chunk = Sampler(gaps.seed, gaps.draws), chunk_draws or chunk_size(plan)
    shape = (len(plan.sites.types) if wanted.by_site_type else 1, len(wanted.years), gaps.draws)

    def of_region(position: int) -> Kept:
        own, values, is_capped = plan.select([position]), np.empty(shape, DTYPE), False
        drawn, errors = RegionDraws(own, sampler), gaps.errors(own.regions[0])
        for start in range(0, gaps.draws, chunk):
            at = slice(start, start + chunk)
            flows = (evaluate_site_types if wanted.by_site_type else evaluate)(
                own, drawn.lookup(at), DTYPE, [error.of(at) for error in errors]
            )
            is_capped |= "unmet" in flows and bool(flows.pop("unmet").any())
            found = derive(plan.model, {name: sum_components(flow) for name, flow in flows.items()})
            values[..., at] = found[wanted.variable].take(wanted.years, axis=YEAR)[..., 0, :]
        return Kept(values, own.regions * is_capped)

    total = Kept(np.zeros(shape), [])
    # Only as many regions as there are workers wait to be added, and they are added in order.
    for first in range(0, len(wanted.regions), workers):
        for part in executor.map(of_region, wanted.regions[first : first + workers]):
            total.values[:] += part.values
            total.capped.extend(part.capped)
            advance(1)
    return total


def activity_rows(plan: Plan) -> set[int]:
    """The rows of activity data: each series' multiplier, stream factors, compositions and the site types' shares."""
    indices = [*plan.factors.values(), *(own.rows for own in plan.compositions)]
    indices += [meter.rows for meter in plan.metered.values()]
    indices += [index for name, index in plan.parameters.items() if name.startswith("share_")]
    return {i for index in indices for i in np.unique(index).tolist()} - {UNSET}


def holding(plan: Plan, rows: set[int]) -> Plan:
    """The plan with some rows held at their values. The others keep their draws."""
    return replace(plan, rows=[replace(r, low=None, high=None) if i in rows else r for i, r in enumerate(plan.rows)])


def shared_by_years(plan: Plan, last: int) -> dict[str, bool]:
    """For each uncertain parameter, whether the same draws serve all years up to the position `last`."""
    # The years of a ramp or of a series are rows of their own with one key.
    keys = {row.key: i for i, row in enumerate(plan.rows) if row.is_uncertain}
    quantity = np.array([*(keys.get(row.key, UNSET) for row in plan.rows), UNSET])
    shared: dict[str, bool] = {}
    for index in plan.indices():
        cells = quantity[index[:, : last + 1]]
        differs = cells != cells.max(axis=YEAR, keepdims=True)
        if any(index is own for own in plan.parameters.values()):
            # A parameter has no row where no waste needs it. A factor without one is exactly one.
            differs &= index[:, : last + 1] != UNSET
        changing = set(np.unique(np.where(differs.any(axis=YEAR, keepdims=True), cells, UNSET)))
        for i in sorted(set(np.unique(cells).tolist()) - {UNSET}):
            row = plan.rows[i]
            is_shared = i not in changing and "year" not in row.varies_by
            shared[row.parameter] = shared.get(row.parameter, True) and is_shared
    return shared
