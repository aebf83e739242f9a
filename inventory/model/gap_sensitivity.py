"""Which statistic is worth finding: the effect of each series' gaps on a total."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array
from inventory.model.evaluate import evaluate, fixed
from inventory.model.flows import derive
from inventory.model.gaps import Error, Gap, draw_gaps
from inventory.model.plan import Plan
from inventory.model.sums import sum_components

NUDGE = 1e-5


class Effect(NamedTuple):
    """In tonnes of the total."""

    slope: float  # for a relative rise of all the filled values. Shares keep their sum, so theirs is zero.
    draws: Array  # of its errors alone


def gap_effects(plan: Plan, variable: str, year: int, seed: int, draws: int) -> dict[str, Effect]:
    """To first order, with the same errors as the run of that seed. `year` is a position."""
    slopes, effects = defaultdict[str, float](float), defaultdict[str, Array](lambda: np.zeros(draws))
    parts = [plan.select([r]) for r in range(len(plan.regions))]
    for name, gap in (source for whole in plan.gaps for source in _sources(whole)):
        drawn = draw_gaps([gap], seed, draws)
        for part in (part for part in parts if gap.reaches(part.regions[0])):
            code = part.regions[0]
            influence = _influence(part, gap, variable, year)
            slopes[name] += float(influence[_filled(gap, gap.regions[code])].sum())
            effects[name] += influence @ (drawn.errors(code)[0].factors - 1)
    return {name: Effect(slope, effects[name]) for name, slope in slopes.items()}


def _sources(gap: Gap) -> Iterator[tuple[str, Gap]]:
    if gap.own:
        yield gap.name, replace(gap, total=None)
    if gap.total:
        yield gap.total_name, replace(gap, own=None, beside=None, weights=None)


def _filled(gap: Gap, region: int) -> Array:
    if gap.total:
        return gap.follows[:, region] & gap.total.is_filled[gap.years, 0]
    assert gap.own is not None
    return gap.own.is_filled[gap.years, region] & ~gap.follows[:, region]


def _influence(plan: Plan, gap: Gap, variable: str, year: int) -> Array:
    """The change in the result for a relative change in each year's value. Each case nudges one year."""
    assert gap.target is not None
    nudges = 1 + NUDGE * np.eye(len(gap.values), len(gap.values) + 1)
    if gap.is_replaced is not None:
        nudges[gap.is_replaced[:, gap.regions[plan.regions[0]]]] = 1
    flows = evaluate(plan, fixed(plan.values), errors=[Error(gap.target, nudges)])
    results = np.broadcast_to(sum_components(derive(plan.model, flows)[variable])[year, 0], nudges.shape[1])
    return (results[:-1] - results[-1]) / NUDGE
