"""Opening stored results, and completing those of release 0.1.0, which did not keep the split by site type."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from inventory.inflows.flags import Flag
from inventory.model.central import by_site_type
from inventory.model.methods import METHODS
from inventory.model.parameters import GWP, SHARED_TYPES
from inventory.model.recovery import IN_PLACE, part_of
from inventory.model.site_types import UNCATEGORISED, SiteAxis, in_order
from inventory.results.cubes import to_model
from inventory.results.results import Results
from inventory.results.site_types import energy_share, split_cube
from inventory.results.store import read_results
from inventory.tables.source import PathLike


def open_results(results: PathLike | Results) -> Results:
    """Open the folder that a run wrote."""
    if isinstance(results, Results):
        return results
    stored = read_results(Path(results))
    shared = [name for name in SHARED_TYPES if np.any(stored.parameters.get(f"share_{name}", 0) > 0)]
    if stored._split is None and set(shared) - {UNCATEGORISED}:
        return replace(stored, _split=_rebuilt_split(stored, in_order([*shared, UNCATEGORISED])))
    return stored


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
