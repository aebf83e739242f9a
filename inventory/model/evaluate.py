"""From a plan's rows to waste, parameters and flows. Central values and draws differ only in their lookup."""

from collections.abc import Callable, Sequence

import numpy as np

from inventory.model import CASE, COMPONENT, SITE_TYPE, YEAR
from inventory.model.decay import Array
from inventory.model.flows import Flows, biogenic_flows, carbon_per_tonne, simulate
from inventory.model.gaps import Error, with_errors
from inventory.model.methods import METHODS
from inventory.model.parameters import CLIMATES, scale_of
from inventory.model.plan import UNSET, Composition, Plan
from inventory.model.recovery import IN_PLACE, part_of
from inventory.model.running_sums import Sparse
from inventory.model.site_types import UNSPLIT, SiteAxis
from inventory.model.sums import sum_components, sum_site_types

# Turns a cube of row numbers into values, with the given value where there is no row.
Lookup = Callable[[Array, float], Array]


def fixed(values: Array) -> Lookup:
    """The lookup that gives each row one value."""
    return lambda index, unset: np.append(values, unset)[index]


def composition(
    plan: Plan, own: Composition, lookup: Lookup, dtype: type = np.float64, errors: Sequence[Error] = ()
) -> Array:
    """The factor that makes shares sum to one. Where only some of the waste is followed, the rest takes up a change."""
    shape = list(own.rows.shape)
    shape[COMPONENT] = len(plan.components)
    index = np.broadcast_to(own.rows, shape)
    values = lookup(index, 0)
    if errors := [e for e in _of("composition", errors) if (index[:, :, e.target.components] != UNSET).any()]:
        values = with_errors(values, errors, plan.shape[:CASE], {})
    if own.series is None:
        usual, shares = fixed(plan.values)(index, 0), values
    else:
        usual, shares = own.series * (index != UNSET), values * own.series.astype(dtype)
    followed: Array = np.minimum(sum_components(usual), 1).astype(dtype)
    drawn = sum_components(shares)
    divisor = np.where(followed < 1 - own.slack, np.maximum(drawn, 1), part_of(drawn, followed))
    return np.where(index == UNSET, 1, part_of(values, divisor))


def site_shares(plan: Plan, lookup: Lookup, dtype: type = np.float64) -> Array:
    """Each site type's share of the waste. They sum to one in every draw."""
    if len(plan.sites.types) == 1:
        return np.ones((1, 1, 1, 1), dtype)
    shares: Array = plan.site_shares.astype(dtype) + _of_each_type(plan, "share", lookup, dtype)
    return part_of(shares, sum_site_types(shares))


def deposits(plan: Plan, lookup: Lookup, dtype: type = np.float64, errors: Sequence[Error] = ()) -> Array:
    """Wet tonnes: activity x factors x composition x the site type's share."""
    waste = _before_split(plan, lookup, dtype, errors)
    return waste if len(plan.sites.types) == 1 else waste * site_shares(plan, lookup, dtype)


def resolve(plan: Plan, lookup: Lookup, dtype: type = np.float64) -> dict[str, Array]:
    """The method's parameters. A cell without a row is one that no waste reaches, and reads zero."""
    index = plan.parameters
    p = {name: lookup(index[name], 0) for name in METHODS[plan.model.method].parameters}
    if (index["k"] == UNSET).any():
        p["k"] = np.where(index["k"] == UNSET, _k_of_climates(plan, lookup, dtype), p["k"])
    if "mcf" in p and (index["mcf"] == UNSET).any():
        p["mcf"] = np.where(index["mcf"] == UNSET, _of_each_type(plan, "mcf", lookup, dtype), p["mcf"])
    if "recovered_fraction" in p and len(plan.sites.types) > 1:
        p[IN_PLACE] = plan.recovery_in_place.astype(dtype)
    for name, meter in plan.metered.items():
        p[name] = meter.tonnes.astype(dtype) * lookup(meter.rows, 1)
    return p


def evaluate(plan: Plan, lookup: Lookup, dtype: type = np.float64, errors: Sequence[Error] = ()) -> Flows:
    """The flows of all site types together, by (year, component, case). `errors` are those of one region's gaps."""
    flows = simulate(plan.model, *_inputs(plan, lookup, dtype, errors))
    return {name: sum_site_types(flow) for name, flow in flows.items()}


def evaluate_sparse(plan: Plan, lookup: Lookup, dtype: type, errors: Sequence[Error]) -> dict[str, Sparse]:
    """The same flows, each of only the components that have it. Half of them may be glass, metal and the like."""
    waste, p, sites = _inputs(plan, lookup, dtype, errors)
    every, per_tonne = range(len(plan.components)), carbon_per_tonne(plan.model, p)
    has_waste = _components_with(waste)

    def of(components: Sequence[int], cube: Array) -> Array:
        return cube.take(components, COMPONENT) if len(components) < cube.shape[COMPONENT] else cube

    flows = {"waste": Sparse(every, waste)}
    if fossil := np.flatnonzero(has_waste & _components_with(per_tonne.fossil)).tolist():
        flows["fossil"] = Sparse(fossil, of(fossil, waste) * of(fossil, per_tonne.fossil))
    organic = np.flatnonzero(has_waste & _components_with(per_tonne.biogenic)).tolist() or [0]
    own = biogenic_flows(plan.model, of(organic, waste), {name: of(organic, cube) for name, cube in p.items()}, sites)
    flows |= {name: Sparse(organic, flow) for name, flow in own.items()}
    return {name: flow._replace(values=sum_site_types(flow.values)) for name, flow in flows.items()}


def _components_with(cube: Array) -> Array:
    found = np.array(cube[..., 0].any(axis=(0, 1)))
    for component in np.flatnonzero(~found):
        found[component] = cube[:, :, component].max() > 0
    return found


def _inputs(plan: Plan, lookup: Lookup, dtype: type, errors: Sequence[Error]) -> tuple[Array, Flows, SiteAxis]:
    """The waste, the parameters, and the site types that must be told apart to get their sum."""
    p = _parameters(plan, lookup, dtype, errors)
    by_site_type = any(error.target.site_type is not None for error in _of("factor", errors))
    if len(plan.sites.types) == 1 or by_site_type or not differ_only_in_mcf(plan):
        return deposits(plan, lookup, dtype, errors), p, plan.sites
    # Every flow is linear in the MCF, so its mean gives the sum over site types for the price of one.
    p = {name: cube for name, cube in p.items() if name not in plan.metered}
    if "mcf" in p:
        p["mcf"] = sum_site_types(p["mcf"] * site_shares(plan, lookup, dtype))[None]
    return _before_split(plan, lookup, dtype, errors), p, UNSPLIT


def evaluate_site_types(plan: Plan, lookup: Lookup, dtype: type = np.float64, errors: Sequence[Error] = ()) -> Flows:
    """The flows before site types are summed."""
    waste = deposits(plan, lookup, dtype, errors)
    return simulate(plan.model, waste, _parameters(plan, lookup, dtype, errors), plan.sites)


def _parameters(plan: Plan, lookup: Lookup, dtype: type, errors: Sequence[Error]) -> dict[str, Array]:
    p = resolve(plan, lookup, dtype)
    # The use of recovered gas changes no total.
    p.pop("energy_fraction", None)
    for name in plan.metered:
        own = [error for error in _of("meter", errors) if error.target.name == scale_of(name)]
        p[name] = with_errors(p[name], own, (len(plan.sites.meters), len(plan.years), 1), {})
    return p


def differ_only_in_mcf(plan: Plan) -> bool:
    """True if nothing else tells the site types apart: no row of another parameter, and no metered gas."""
    others = [*plan.factors.values(), *(own.rows for own in plan.compositions)]
    others += [index for name, index in plan.parameters.items() if name != "mcf"]
    is_metered = any(meter.tonnes.any() for meter in plan.metered.values())
    return not is_metered and all(index.shape[SITE_TYPE] == 1 for index in others)


def _before_split(plan: Plan, lookup: Lookup, dtype: type, errors: Sequence[Error]) -> Array:
    factors = {name: lookup(index, 1) for name, index in plan.factors.items() if (index != UNSET).any()}
    mixes = [composition(plan, own, lookup, dtype, errors) for own in plan.compositions if (own.rows != UNSET).any()]
    # Those without years go first, so that few products span the whole cube.
    terms = sorted([plan.activity.astype(dtype), *factors.values(), *mixes], key=lambda cube: cube.shape[YEAR:CASE])
    waste = terms[0].copy()
    for term in terms[1:]:
        is_whole = np.broadcast_shapes(waste.shape, term.shape) == waste.shape and waste.dtype == term.dtype
        waste = np.multiply(waste, term, out=waste if is_whole else None)
    return with_errors(waste, _of("factor", errors), plan.shape[:CASE], factors)


def _of(role: str, errors: Sequence[Error]) -> list[Error]:
    return [error for error in errors if error.target.role == role]


def _of_each_type(plan: Plan, prefix: str, lookup: Lookup, dtype: type) -> Array:
    """Parameters such as mcf_semi_aerobic, stacked along the site types."""
    names = [f"{prefix}_{name}" for name in plan.sites.types]
    none: Array = np.zeros((1, 1, 1, 1), dtype)
    cubes = [lookup(plan.parameters[name], 0) if name in plan.parameters else none for name in names]
    return np.concatenate(np.broadcast_arrays(*cubes))


def _k_of_climates(plan: Plan, lookup: Lookup, dtype: type) -> Array:
    """The mean of the zones' k, weighted by their shares."""
    weighted: Array = np.zeros((1, 1, 1, 1), dtype)
    weight = weighted
    for zone in CLIMATES:
        if (index := plan.parameters.get(f"climate_{zone}")) is not None and (index != UNSET).any():
            shares = lookup(index, 0)
            weighted, weight = weighted + shares * lookup(plan.parameters[f"k_{zone}"], 0), weight + shares
    return part_of(weighted, weight)
