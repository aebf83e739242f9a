"""Opening stored results, and completing those of 0.1.0, which lack the split by site type and two variables."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from inventory.inflows.flags import Flag
from inventory.model.central import by_site_type
from inventory.model.flows import closing_variables
from inventory.model.methods import METHODS
from inventory.model.parameters import GWP, SHARED_TYPES
from inventory.model.recovery import IN_PLACE, part_of
from inventory.model.site_types import UNCATEGORISED, SiteAxis, in_order
from inventory.model.variables import CO2_PER_METHANE, FROM_RECOVERY, unit_of
from inventory.results.cubes import attributes, to_model
from inventory.results.results import Results
from inventory.results.site_types import energy_share, split_cube
from inventory.results.store import read_results
from inventory.tables.source import PathLike


def open_results(results: PathLike | Results) -> Results:
    """Open the folder that a run wrote."""
    if isinstance(results, Results):
        return results
    stored = read_results(Path(results))
    if "ch4_emitted" in stored.data and FROM_RECOVERY not in stored.data:
        stored = _with_closing_variables(stored)
    shared = [name for name in SHARED_TYPES if np.any(stored.parameters.get(f"share_{name}", 0) > 0)]
    if stored._split is None and set(shared) - {UNCATEGORISED}:
        return replace(stored, _split=_rebuilt_split(stored, in_order([*shared, UNCATEGORISED])))
    return stored


def _with_closing_variables(stored: Results) -> Results:
    """Their values follow from the stored ones. The interval of carbon_lost_aerobic does not, and is left blank."""
    gwp, totals = stored.record["settings"]["gwp"], stored.totals

    def completed(cube: xr.Dataset) -> xr.Dataset:
        found = closing_variables({str(name): own.values for name, own in cube.items()})
        dims = cube["ch4_recovered"].dims
        return cube.assign({name: (dims, values, attributes(name, gwp)) for name, values in found.items()})

    # Every variable has the same rows, in the same order.
    values = closing_variables({name: rows["value"].to_numpy() for name, rows in totals.groupby("variable")})
    if stored.gap_shares is not None:
        totals = totals.assign(gap_share=stored.gap_shares["gap_share"])
    recovered, added = totals[totals["variable"] == "ch4_recovered"], []
    for name, own in values.items():
        rows = recovered.assign(variable=name, unit=unit_of(name, gwp), value=own)
        if name == FROM_RECOVERY:
            rows[["low", "high"]] *= CO2_PER_METHANE
        else:
            rows[rows.columns.intersection(["low", "high", "gap_share"])] = np.nan
        added.append(rows)
    totals = pd.concat([totals, *added], ignore_index=True)
    place = totals.groupby(["region", "component"], sort=False).ngroup()
    totals = totals.iloc[np.argsort(place, kind="stable")].reset_index(drop=True)
    return replace(
        stored,
        data=completed(stored.data),
        totals=totals[stored.totals.columns],
        _split=None if stored._split is None else completed(stored._split),
        gap_shares=None if stored.gap_shares is None else totals[stored.gap_shares.columns],
    )


def _rebuilt_split(results: Results, types: tuple[str, ...]) -> xr.Dataset:
    """Each site type's waste, run through the model with the stored parameters. It sums to the stored results."""
    stored, gwp = results.parameters, results.record["settings"]["gwp"]
    p = {name: np.nan_to_num(to_model(stored[name])) for name in METHODS[results.model.method].parameters}

    def of_each_type(prefix: str) -> np.ndarray:
        return np.concatenate([to_model(stored.get(f"{prefix}_{name}", stored["mcf"] * np.nan)) for name in types])

    shares, own_mcf = np.nan_to_num(of_each_type("share")), of_each_type("mcf")
    shares[types.index(UNCATEGORISED)] += ~shares.any(axis=0)
    shares /= shares.sum(axis=0)
    waste, recovered, generated = (
        to_model(results.data[n]) for n in ("waste_deposited", "ch4_recovered", "ch4_generated")
    )
    p |= {
        "mcf": np.where(np.isnan(own_mcf), p["mcf"], own_mcf),
        "recovered_fraction": part_of(recovered, generated),
        IN_PLACE: np.zeros(1),
        "energy_fraction": energy_share(stored),
    }
    cubes = by_site_type(results.model, waste * shares, p, SiteAxis(types), GWP[gwp])
    flags = np.where(shares > 0, to_model(results.inflows["flag"]), np.int8(Flag.DECLARED_ZERO))
    is_known = ~np.isnan(to_model(stored["mcf"]))
    mcf = np.where(is_known & (shares > 0), p["mcf"], np.nan)
    inputs = {"share": np.where(is_known, shares, np.nan), "flag": flags, "mcf": mcf}
    return split_cube(results.data, cubes | inputs, types, gwp)
