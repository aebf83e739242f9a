"""The run with every parameter at its central value."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from inventory.model.decay import Array
from inventory.model.evaluate import deposits, fixed, resolve, site_shares
from inventory.model.flows import Model, check_balance, derive, simulate
from inventory.model.methods import METHODS
from inventory.model.plan import Plan
from inventory.model.site_types import SiteAxis
from inventory.model.sums import sum_site_types
from inventory.model.variables import CLOSING, CO2E, FLARED, FOR_ENERGY


@dataclass(frozen=True)
class Central:
    variables: dict[str, Array]  # by (year, component, region)
    by_site_type: dict[str, Array]  # the same before they are summed, and the uses of the recovered gas
    site_shares: Array
    parameters: dict[str, Array]
    residual: float


def central_run(plan: Plan, gwp: float) -> Central:
    lookup = fixed(plan.values)
    p = resolve(plan, lookup)
    split = by_site_type(plan.model, np.broadcast_to(deposits(plan, lookup), plan.shape), p, plan.sites, gwp)
    variables = {name: sum_site_types(cube) for name, cube in split.items() if name not in (FLARED, FOR_ENERGY)}
    return Central(variables, split, site_shares(plan, lookup), p, check_balance(split))


def by_site_type(model: Model, waste: Array, p: Mapping[str, Array], sites: SiteAxis, gwp: float) -> dict[str, Array]:
    """The result variables of each site type, and how much of its recovered gas is flared and used."""
    flows = simulate(model, waste, p, sites)
    variables = derive(model, flows)
    if METHODS[model.method].has_gas:
        variables[CO2E] = variables["ch4_emitted"] * gwp
        variables[FOR_ENERGY] = flows.get("for_energy", np.zeros(1))
        variables[FLARED] = np.maximum(variables["ch4_recovered"] - variables[FOR_ENERGY], 0)
        variables |= {name: variables.pop(name) for name in CLOSING}
    return {name: np.broadcast_to(cube, waste.shape) for name, cube in variables.items()}
