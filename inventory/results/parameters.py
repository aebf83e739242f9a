"""Every parameter as the central run used it, as a cube and as rows."""

from functools import reduce

import numpy as np
import pandas as pd
import xarray as xr

from inventory.model.central import Central
from inventory.model.decay import Array
from inventory.model.evaluate import composition, fixed
from inventory.model.parameters import CLIMATES, PARAMETERS
from inventory.model.plan import UNSET, Plan, Row
from inventory.model.recovery import IN_PLACE, METERED, part_of
from inventory.model.site_types import ANY
from inventory.model.sums import sum_site_types
from inventory.project.project import Project
from inventory.results.cubes import Cubes, axes_of, labelled, of_components
from inventory.results.provenance import portable

ANY_METER = "any"


def parameters_cube(project: Project, central: Central) -> xr.Dataset:
    """A cell that no row covers, and none needs to, is NaN."""
    plan, p = project.plan, central.parameters
    cubes = {name: np.append(plan.values, np.nan)[index] for name, index in plan.parameters.items()}
    zones = [plan.parameters[f"k_{zone}"] for zone in CLIMATES if f"k_{zone}" in plan.parameters]
    cubes["k"] = np.where(reduce(np.maximum, zones, plan.parameters["k"]) == UNSET, np.nan, p["k"])
    if "mcf" in cubes:
        cubes["mcf"] = _mean_mcf(plan, central)
    described = {
        name: (cube, {"long_name": PARAMETERS[name].meaning, "units": PARAMETERS[name].unit.replace("fraction", "1")})
        for name, cube in cubes.items()
    }
    if IN_PLACE in p and p[IN_PLACE].any():
        described[IN_PLACE] = (
            p[IN_PLACE],
            {"long_name": "1 where recovered_fraction names its site type", "units": "1"},
        )
    masked = {
        name: (cube if name == "activity" else np.where(project.followed, cube, np.nan), about)
        for name, (cube, about) in (described | dict(_stream_cubes(plan))).items()
    }
    data = labelled(axes_of(project, "parameters"), masked, plan.sites.types)
    data = data.assign_coords(of_components("waste_type", project.waste_types, "IPCC waste type of the defaults"))
    for name in (name for name in METERED if name in p):
        about = {"long_name": f"methane recovered, {name.replace('_', ' as ')}", "units": "t year-1"}
        data[name] = (("region", "year"), p[name][:, :, 0].sum(axis=0).T, about)
        if plan.sites.meters != (ANY,):
            meters = [kind or ANY_METER for kind in plan.sites.meters]
            data.coords["meter"] = ("meter", meters, {"long_name": "the sites at which gas is metered"})
            data[f"{name}_by_meter"] = (("region", "year", "meter"), p[name][:, :, 0].T, about)
    return data


def mcf_by_site_type(plan: Plan, central: Central) -> Array:
    index = [plan.parameters.get(f"mcf_{name}", np.full((1, 1, 1, 1), UNSET)) for name in plan.sites.types]
    is_known = (np.concatenate(np.broadcast_arrays(*index)) != UNSET) | (plan.parameters["mcf"] != UNSET)
    return np.where(is_known, central.parameters["mcf"], np.nan)


def _mean_mcf(plan: Plan, central: Central) -> Array:
    mcf, waste = mcf_by_site_type(plan, central), central.by_site_type["waste_deposited"]
    if len(plan.sites.types) == 1:
        return mcf
    weights = np.where(waste.any(axis=0), waste, central.site_shares)
    weights = part_of(weights, sum_site_types(weights))
    return np.where(weights.any(axis=0), sum_site_types(np.where(weights > 0, weights * mcf, 0)), np.nan)


def _stream_cubes(plan: Plan) -> Cubes:
    """The terms whose product is the waste deposited, so that a comparison can tell them apart."""
    lookup, activity = fixed(plan.values), plan.activity
    terms = [(index, lookup(index, 1)) for index in plan.factors.values()]
    terms += [(own.rows, composition(plan, own, lookup)) for own in plan.compositions]
    factors: dict[tuple[str, str], Array] = {}
    for index, values in terms:
        if (index != UNSET).any():
            row = plan.rows[index.max()]
            known = factors.get((row.parameter, row.unit), np.nan)
            factors[row.parameter, row.unit] = np.where(index == UNSET, known, values / row.unit_size)
            if row.unit_size != 1:
                activity = activity * np.where((index == UNSET).all(axis=0), 1, row.unit_size)
    cubes = {"activity": (activity, {"long_name": "product of the series, scaled so that the factors give tonnes"})}
    for n, ((name, unit), cube) in enumerate(factors.items(), 1):
        cubes[f"factor_{n}"] = (cube, {"long_name": f"stream factor {name}", "factor": name, "factor_unit": unit})
    return cubes


def rows_used(project: Project) -> pd.DataFrame:
    """Each parameter row that decides a cell, in its own unit, with its source and where it stands."""
    columns = "parameter region component from to value low high distribution varies_by unit status source place"
    rows = list(dict.fromkeys(row.origin or row for row in map(project.plan.rows.__getitem__, project.plan.used())))
    records = [
        (r.parameter, r.region, r.component, r.first, r.last, *_as_written(r), r.distribution,
         " ".join(r.varies_by), r.unit, r.status, r.source, portable(r.place, project))
        for r in rows
    ]  # fmt: skip
    types = {"from": "Int64", "to": "Int64", "low": float, "high": float}
    table = pd.DataFrame(records, columns=columns.split()).astype(types)
    for name in ("site_type", "series"):
        if any(words := [getattr(row, name) for row in rows]):
            table[name] = words
    return table.drop_duplicates(ignore_index=True)


def _as_written(row: Row) -> list[float | None]:
    numbers = [row.value, row.low, row.high]
    # Fifteen digits undo the rounding of the way to our unit and back.
    return numbers if row.unit_size == 1 else [own and float(f"{own / row.unit_size:.15g}") for own in numbers]
