"""The stored inputs of a run, as the model takes them, so that two runs can be compared."""

import numpy as np
import xarray as xr

from inventory.model.attribution import SHARES, Run
from inventory.model.decay import Array
from inventory.model.methods import METHODS
from inventory.model.parameters import GWP
from inventory.model.recovery import IN_PLACE, METERED
from inventory.model.site_types import ANY, UNCATEGORISED, SiteAxis
from inventory.results.cubes import to_model
from inventory.results.parameters import ANY_METER
from inventory.results.results import Results
from inventory.tables.language.units import Unit, parse_unit


def run_on_axes(results: Results, other: Results, axes: dict[str, list[object]], sites: SiteAxis) -> Run:
    def on_axes(cube: xr.DataArray) -> Array:
        wanted = axes | {"site_type": list(sites.types)}
        return to_model(cube.reindex({axis: labels for axis, labels in wanted.items() if axis in cube.dims}))

    stored, split = results.parameters, results.site_types
    activity, factors = on_axes(stored["activity"]), {}
    for (name, unit), cube in _factors(results).items():
        # A factor in another kind of unit can't be compared, and so counts as activity data.
        key, size = name if (name, unit) in _factors(other) else f"{name} in {unit}", _unit_of(cube).factor
        factors[key] = on_axes(cube) * size
        activity = activity / np.where(np.isnan(factors[key]).all(axis=0), 1, size)
    method = METHODS[results.model.method]
    parameters = {name: on_axes((split if name == "mcf" else stored)[name]) for name in method.parameters}
    shares = on_axes(split["share"])
    is_known = ~np.isnan(shares).all(axis=0)
    # A run to which site types mean nothing takes the other's.
    is_known &= "mcf" in parameters or results._split is not None or sites.types == (UNCATEGORISED,)
    parameters[SHARES] = np.where(is_known, np.nan_to_num(shares), np.nan)
    if method.has_gas:
        parameters[IN_PLACE] = on_axes(stored[IN_PLACE]) if IN_PLACE in stored else np.zeros((1, 1, 1, 1))
    for name in (name for name in METERED if name in stored):
        by_meter = stored.get(f"{name}_by_meter", stored[name].expand_dims(meter=[ANY_METER]))
        by_meter = by_meter.reindex(meter=[kind or ANY_METER for kind in sites.meters], fill_value=0)
        parameters[name] = np.concatenate([on_axes(own) for own in by_meter.transpose("meter", ...)])
    gwp = GWP[results.record["settings"]["gwp"]]
    return Run(results.model._replace(add_fossil=True), gwp, activity, factors, parameters)


def _factors(results: Results) -> dict[tuple[str, str], xr.DataArray]:
    """The stream factors, by their name and their kind of unit."""
    return {(cube.factor, _unit_of(cube).base): cube for cube in results.parameters.values() if "factor" in cube.attrs}


def _unit_of(factor: xr.DataArray) -> Unit:
    return parse_unit(factor.factor_unit, factor.factor)


def meters(results: Results) -> list[str]:
    labels = results.parameters["meter"].values.tolist() if "meter" in results.parameters.coords else [ANY_METER]
    return [ANY if label == ANY_METER else label for label in labels]
