"""A run's results by site type. Where all sites are uncategorised, nothing more is stored."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from inventory.inflows.flags import Flag
from inventory.model import COMPONENT, YEAR
from inventory.model.central import Central
from inventory.model.decay import Array
from inventory.model.recovery import METERED, part_of
from inventory.model.site_types import ANY, MANAGED, UNCATEGORISED
from inventory.model.variables import FLARED, FOR_ENERGY
from inventory.project.project import Project
from inventory.results.cubes import FLAG_LEGEND, attributes, axes_of, labelled, to_model
from inventory.results.parameters import mcf_by_site_type

# Where the metered gas of each use is included elsewhere.
ELSEWHERE = dict(zip(METERED, (f"{FLARED}_elsewhere", f"{FOR_ENERGY}_elsewhere"), strict=True))
_INPUTS: dict[str, dict[str, Any]] = {
    "share": {"long_name": "the site type's share of the waste", "units": "1"},
    "mcf": {"long_name": "methane correction factor", "units": "1"},
    "flag": {"long_name": "how the activity was obtained"} | FLAG_LEGEND,
    **{name: {"long_name": "1 where this gas is included elsewhere", "units": "1"} for name in ELSEWHERE.values()},
}


def site_types_cube(project: Project, central: Central) -> xr.Dataset | None:
    plan, flags, shares = project.plan, project.flags, central.site_shares
    elsewhere = {ELSEWHERE[name]: _of_meters(project, central, own) for name, own in flags.metered.items() if own.any()}
    if plan.sites.types == (UNCATEGORISED,) and not elsewhere:
        return None
    cubes = central.by_site_type | {
        "share": np.where(shares.any(axis=0) & project.followed, shares, np.nan),
        "flag": np.where(project.names_site_types | (shares > 0), flags.by_site_type, np.int8(Flag.DECLARED_ZERO)),
    }
    if "mcf" in plan.parameters:
        cubes["mcf"] = np.where(project.followed, mcf_by_site_type(plan, central), np.nan)
    return split_cube(
        axes_of(project, "results by site type"), cubes | elsewhere, plan.sites.types, project.settings.gwp
    )


def split_cube(axes: xr.Dataset, cubes: Mapping[str, Array], site_types: Sequence[str], gwp: str) -> xr.Dataset:
    described = {name: (cube, _INPUTS.get(name) or attributes(name, gwp)) for name, cube in cubes.items()}
    return labelled(axes.drop_vars(list(axes.data_vars)), described, site_types, always_split=True)


def _of_meters(project: Project, central: Central, cells: Array) -> Array:
    """From meters to the site types whose gas they would take."""
    sites = project.plan.sites
    has_waste = central.by_site_type["waste_deposited"].any(axis=(YEAR, COMPONENT), keepdims=True)
    managed = has_waste & sites.within(MANAGED)
    usual = np.where(managed.any(axis=0), managed, has_waste)
    found = [
        own & (usual if kind == ANY else sites.within(kind)) for kind, own in zip(sites.meters, cells, strict=True)
    ]
    return np.logical_or.reduce(found).astype(np.int8)


def all_uncategorised(data: xr.Dataset, inflows: xr.Dataset, parameters: xr.Dataset, gwp: str) -> xr.Dataset:
    """The split of a run that stores none."""
    cubes = {str(name): to_model(cube) for name, cube in data.items()}
    cubes |= {"share": np.ones(1), "flag": to_model(inflows["flag"])}
    if "ch4_recovered" in data:
        used = energy_share(parameters)
        cubes |= {FLARED: cubes["ch4_recovered"] * (1 - used), FOR_ENERGY: cubes["ch4_recovered"] * used}
        cubes["mcf"] = to_model(parameters["mcf"])
    return split_cube(data, cubes, [UNCATEGORISED], gwp)


def energy_share(parameters: xr.Dataset) -> Array:
    """Of the recovered gas: by the meters where there are any."""
    flared, energy = (to_model(parameters[name]) if name in parameters else np.zeros(1) for name in METERED)
    by_row = np.nan_to_num(to_model(parameters["energy_fraction"]))
    return np.where(flared + energy > 0, part_of(energy, flared + energy), by_row)
