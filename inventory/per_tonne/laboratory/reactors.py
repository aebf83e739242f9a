"""Storage factors from what is left in reactors."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from inventory.errors import Findings, InputError
from inventory.per_tonne.laboratory.curves import Estimate, mean_estimate
from inventory.per_tonne.records import FRACTION, Column, Record, read_records
from inventory.tables.names import fold

_COLUMNS = {
    "dry_mass": Column(unit="g", required=True, lower=1e-9),
    "carbon_out": Column(unit="g", required=True),
    "seed_mass": Column(unit="g"),
    "seed_ratio": FRACTION,
}


def storage_factors(path: Path, findings: Findings) -> dict[str, Estimate]:
    """CSF = (carbon_out - CSF of the seed x seed_mass x seed_ratio) / dry_mass: Barlaz 1998, equation 1.

    Rows of the material "seed" are the controls. seed_ratio is their yield on opening the reactor, over their last.
    """
    reactors: dict[str, list[Record]] = defaultdict(list)
    for record in read_records(path, _COLUMNS, findings, label=("replicate", "reactor")):
        reactors["" if fold(record.name) == "seed" else record.name].append(record)
    seeds = [row.numbers["carbon_out"] / row.numbers["dry_mass"] for row in reactors.pop("", [])]
    if not reactors:
        raise InputError(f"{path} holds only the seed. Add the materials' reactors.")
    factors = {}
    for name, rows in reactors.items():
        if blank := [row.place for row in rows if "seed_mass" not in row.numbers]:
            raise InputError(f"{blank[0]}: no seed_mass. Give its dry grams, or 0 for a reactor without seed.")
        mass, carbon, seed, ratio = np.array([[row.numbers.get(key, 1) for key in _COLUMNS] for row in rows]).T
        if seed.any() and not seeds:
            raise InputError(
                f"{rows[0].place}: {name} has seed, but no row is the seed's own. Add the material 'seed'."
            )
        weight = seed * ratio / mass
        of_seed = np.var(seeds, ddof=1) / len(seeds) * weight.mean() ** 2 if len(seeds) > 1 else 0
        factors[name] = mean_estimate((carbon / mass - np.mean(seeds or 0) * weight).tolist(), of_seed)
        if not 0 <= factors[name].value <= 1:
            raise InputError(
                f"{rows[0].place}: the storage factor of {name} comes to {factors[name].value:.3g}. Check the masses."
            )
        if len(rows) == 1:
            findings.add_at("few-replicates", rows[0].place, f"{name} has one reactor, so its factor has no interval.")
    return factors
