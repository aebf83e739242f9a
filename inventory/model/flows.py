"""From deposits to stocks and gases.

`simulate` gives a few flows. Every result variable is linear in them, so flows may be summed over regions,
site types or components first and `derive` applied afterwards. Monte Carlo owes much of its speed to that.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from inventory.errors import BalanceError
from inventory.model import YEAR
from inventory.model.decay import Array, Follows, Pool, decay, run_down
from inventory.model.methods import CARBON_PER_METHANE, METHODS, Split
from inventory.model.recovery import recover
from inventory.model.site_types import UNSPLIT, SiteAxis
from inventory.model.variables import CO2_PER_METHANE, CO2E, FROM_RECOVERY, LOST_AEROBIC, VARIABLES

CARBON_PER_CO2 = 12 / 44
# A flow that is zero throughout is left out, but for these.
Flows = dict[str, Array]
ALWAYS = ("waste", "stock", "decomposed")


class Model(NamedTuple):
    method: str
    follows: Follows = "cohort"
    delay_months: float = 6
    add_fossil: bool = False


class Stocks(NamedTuple):
    """Tonnes of carbon at the end of one year."""

    decomposable: Array
    stable: Array
    fossil: Array


def simulate(
    model: Model, waste: Array, p: Mapping[str, Array], sites: SiteAxis = UNSPLIT, pools: Sequence[Pool] = ()
) -> Flows:
    """All flows. `pools` hold the decomposable carbon that is there before the first year."""
    fossil = carbon_per_tonne(model, p).fossil
    flows = {"waste": waste} | ({"fossil": waste * fossil} if fossil.any() else {})
    return flows | biogenic_flows(model, waste, p, sites, pools)


def carbon_per_tonne(model: Model, p: Mapping[str, Array]) -> Split:
    """For `biogenic` and `fossil`, which the MCF does not change. Without it the arrays are small."""
    return METHODS[model.method].split({**p, "mcf": np.ones((), p["k"].dtype)})


def biogenic_flows(
    model: Model, waste: Array, p: Mapping[str, Array], sites: SiteAxis, pools: Sequence[Pool] = ()
) -> Flows:
    """Split the carbon, let it decay, and follow the gas.

        generated = decomposed F 16/12
        oxidised  = (generated - recovered) OX

    IPCC 2006, volume 5, equations 3.6 and 3.1. The waste of each site type decays by itself.
    """
    method = METHODS[model.method]
    split = method.split(p)
    flows = {}
    for name in ("biogenic", "stable", "lost"):
        # The first case nearly always settles it.
        if (per_tonne := getattr(split, name))[..., :1].any() or per_tonne.any():
            flows[name] = waste * per_tonne
    inflow = flows["biogenic"] if split.decomposable is split.biogenic and "biogenic" in flows else None
    flows["stock"], flows["decomposed"] = decay(
        waste * split.decomposable if inflow is None else inflow,
        p["k"],
        follows=model.follows,
        delay_months=model.delay_months,
        axis=YEAR,
    )
    for pool in pools:
        left = run_down(pool, flows["stock"].shape[YEAR], YEAR)
        flows["stock"] += left.stock
        flows["decomposed"] += left.decomposed
    if method.has_gas:
        escaping = flows["generated"] = flows["decomposed"] * (p["methane_fraction"] / CARBON_PER_METHANE)
        flows |= {name: gas for name, gas in recover(escaping, p, sites)._asdict().items() if gas is not None}
        if "recovered" in flows:
            escaping = escaping - flows["recovered"]
            np.maximum(escaping, 0, out=escaping)
        if p["oxidation"].any():
            flows["oxidised"] = escaping * p["oxidation"]
    return flows


def derive(model: Model, flows: Mapping[str, Array], before: Stocks | None = None) -> dict[str, Array]:
    """The result variables, in tonnes. Without stocks from `before`, the landfills start empty."""
    zero = np.zeros((*flows["stock"].shape[:-1], 1), flows["stock"].dtype)
    stable, fossil, lost = (flows.get(name, zero) for name in ("stable", "fossil", "lost"))
    stable_stock, fossil_stock = _accumulate(stable), _accumulate(fossil)
    rate = flows["stock"] + stable
    rate[..., 1:, :, :] -= flows["stock"][..., :-1, :, :]
    if before is not None:
        stable_stock, fossil_stock = stable_stock + before.stable, fossil_stock + before.fossil
        rate[..., :1, :, :] -= before.decomposable
    variables = {
        "carbon_stock": flows["stock"] + stable_stock,
        "decomposable_carbon_stock": flows["stock"],
        "stable_carbon_stock": stable_stock,
        "fossil_carbon_stock": fossil_stock,
        "waste_deposited": flows["waste"],
        "carbon_deposited": flows.get("biogenic", zero),
        "carbon_decomposed": flows["decomposed"],
        "sequestration_rate": rate,
    }
    if model.add_fossil:
        variables["carbon_stock_with_fossil"] = variables["carbon_stock"] + variables["fossil_carbon_stock"]
        variables["sequestration_rate_with_fossil"] = rate + fossil
    if METHODS[model.method].has_gas:
        generated, recovered, oxidised = (flows.get(n, zero) for n in ("generated", "recovered", "oxidised"))
        as_co2 = lost + flows["decomposed"] - CARBON_PER_METHANE * (generated - oxidised)
        variables |= {
            "ch4_generated": generated,
            "ch4_recovered": recovered,
            "ch4_oxidised": oxidised,
            # Rounding must not leave a negative emission where all is recovered.
            "ch4_emitted": np.maximum(generated - recovered - oxidised, 0),
            "co2_emitted": np.maximum(as_co2, 0) / CARBON_PER_CO2,
            FROM_RECOVERY: recovered * CO2_PER_METHANE,
            LOST_AEROBIC: lost,
        }
    return variables


def variables_of(model: Model) -> list[str]:
    """The names of the result variables, in the order of the files."""
    nothing = np.zeros((1, 1, 1))
    names = {*derive(model, dict.fromkeys(ALWAYS, nothing))}
    return [name for name in VARIABLES if name in names or (name == CO2E and "ch4_emitted" in names)]


def closing_variables(v: Mapping[str, Array]) -> dict[str, Array]:
    """For results that lack them. The carbon lost at once is what neither stayed nor decomposed."""
    lost = v["carbon_deposited"] - v["sequestration_rate"] - v["carbon_decomposed"]
    rounding = 1e-13 * (v["carbon_deposited"] + v["carbon_stock"] + v["carbon_decomposed"])
    return {FROM_RECOVERY: v["ch4_recovered"] * CO2_PER_METHANE, LOST_AEROBIC: np.where(lost > rounding, lost, 0)}


def _accumulate(flow: Array) -> Array:
    # Several times faster than cumsum along an outer axis.
    stock = flow.copy()
    by_year = np.moveaxis(stock, YEAR, 0)
    for earlier, later in pairwise(by_year):
        later += earlier
    return stock


def check_balance(v: Mapping[str, Array], tolerance: float = 1e-9) -> float:
    """The largest carbon residual of any cell, relative to that cell's stock and flows. NaN fails too.

        carbon_deposited = sequestration_rate + 12/16 ch4_emitted + 12/44 (co2_emitted + co2_from_recovery)

    or, without gases, carbon_deposited = sequestration_rate + carbon_decomposed.
    """
    if broken := [name for name, values in v.items() if not np.isfinite(values).all()]:
        raise BalanceError(f"{', '.join(broken)}: some values are not finite, so no results are given.")
    gone = v["carbon_decomposed"]
    if "ch4_emitted" in v:
        gone = CARBON_PER_METHANE * v["ch4_emitted"] + CARBON_PER_CO2 * (v["co2_emitted"] + v[FROM_RECOVERY])
    # The floor of one gram keeps a pool that has decayed to nothing from failing on underflow.
    scale = np.maximum(v["carbon_deposited"] + v["carbon_stock"] + gone, 1e-6)
    residual = float((np.abs(v["carbon_deposited"] - v["sequestration_rate"] - gone) / scale).max())
    if residual > tolerance:
        raise BalanceError(f"The carbon balance is off by {residual:.2g} of a cell, so no results are given.")
    return residual
