"""Dividing the difference between two runs among its causes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from inventory.model import COMPONENT, SITE_TYPE
from inventory.model.decay import Array
from inventory.model.flows import Model, derive, simulate
from inventory.model.recovery import IN_PLACE, METERED
from inventory.model.site_types import SiteAxis
from inventory.model.variables import CO2E

ACTIVITY, METHOD = "activity data", "method"
SHARES = "site_shares"
# Inputs that are switched together with another, and go by its name.
_CAUSES = {SHARES: "mcf", IN_PLACE: "recovered_fraction"}


@dataclass
class Run:
    """A run on axes that both runs share. The waste is activity x factors x SHARES. NaN is a value not needed."""

    model: Model
    gwp: float
    activity: Array
    factors: dict[str, Array]
    parameters: dict[str, Array]


def attribute(old: Run, new: Run, sites: SiteAxis, variables: list[str]) -> dict[str, dict[str, Array]]:
    """For each cause, its part of the change in each variable, by (year, region).

    Causes are switched from old to new one at a time, once in order and once in reverse, and the two steps of
    each are averaged. The parts sum to the whole, and two causes share their joint effect evenly.
    """
    factors = [name for name in old.factors if name in new.factors]
    before, after = _inputs(old, new, factors), _inputs(new, old, factors)
    changed = [name for name in before if name in after and not np.allclose(before[name], after[name], 1e-12, 0)]
    causes = list(dict.fromkeys(_CAUSES.get(name, name) for name in changed))
    causes += [METHOD] * (old.model != new.model) + ["GWP"] * (old.gwp != new.gwp and CO2E in variables)

    def result(switched: list[str]) -> dict[str, Array]:
        # A parameter that only one method has comes and goes with that method.
        p = after | before | {name: after[name] for name in changed if _CAUSES.get(name, name) in switched}
        model = (new if METHOD in switched else old).model
        waste = reduce(np.multiply, (p[name] for name in (ACTIVITY, *factors, SHARES)))
        found = derive(model, simulate(model, waste, p, sites))
        if CO2E in variables:
            found[CO2E] = found["ch4_emitted"] * (new if "GWP" in switched else old).gwp
        # A variable that is zero throughout comes without its regions.
        shape = found["carbon_stock"].shape
        return {name: np.broadcast_to(found[name], shape).sum(axis=(SITE_TYPE, COMPONENT)) for name in variables}

    parts: dict[str, dict[str, Array]] = {cause: {} for cause in causes}
    start = result([])
    for order in (causes, causes[::-1]):
        last = start
        for n, cause in enumerate(order, 1):
            now = result(order[:n])
            parts[cause] = {name: parts[cause].get(name, 0) + (now[name] - last[name]) / 2 for name in variables}
            last = now
    return parts


def _inputs(run: Run, other: Run, factors: list[str]) -> dict[str, Array]:
    """Where a run needed no value it takes the other's, so that new waste counts as activity data alone."""

    def completed(own: Array, theirs: Mapping[str, Array], name: str, is_free: Array | bool, neutral: float) -> Array:
        return np.nan_to_num(np.where(np.isnan(own) & is_free, theirs.get(name, own), own), nan=neutral)

    own_factors = [np.nan_to_num(cube, nan=1) for name, cube in run.factors.items() if name not in factors]
    inputs = {ACTIVITY: reduce(np.multiply, own_factors, np.nan_to_num(run.activity))}
    inputs |= {name: completed(run.factors[name], other.factors, name, inputs[ACTIVITY] == 0, 1) for name in factors}
    inputs |= {
        name: completed(cube, other.parameters, name, name not in METERED, 0) for name, cube in run.parameters.items()
    }
    return inputs | {
        name: np.zeros_like(other.parameters[name])
        for name in METERED
        if name in other.parameters and name not in inputs
    }
