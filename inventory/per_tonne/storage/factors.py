"""Carbon that stays for good: by material, for mixed waste, and for nations in a steady state."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from inventory.errors import InputError
from inventory.materials.library import find, library, value_of
from inventory.model.methods import gas_carbon
from inventory.words import listing

NEEDS = {"storage-factor": "storage_factor", "mass-balance": "methane_yield"}


class Stored(NamedTuple):
    """Tonnes of carbon per wet tonne."""

    biogenic_in: float
    biogenic: float
    fossil: float

    def amount(self, add_fossil: bool) -> float:
        return self.biogenic + self.fossil * add_fossil

    def share(self, add_fossil: bool) -> float:
        whole = self.biogenic_in + self.fossil * add_fossil
        return self.amount(add_fossil) / whole if whole else np.nan


def lacks(name: str, method: str) -> list[str]:
    return [own for own in ("moisture", "dry_carbon_content", NEEDS[method]) if own not in library()[name]]


def stored(name: str, method: str) -> Stored:
    """Barlaz's factor as printed, even where it exceeds the carbon; or the ICF memo's carbon in less carbon out."""
    material = library()[name := find(name, method)]
    if missing := lacks(name, method):
        raise InputError(f"The library has no {listing(missing)} for {name}. Choose another material or method.")
    dry, carbon = 1 - material["moisture"].value, material["dry_carbon_content"].value
    stays = material[NEEDS[method]].value
    if method == "mass-balance":
        stays = max(carbon - float(gas_carbon(stays, 0.5)), 0)
    fossil = carbon * value_of(material, "fossil_fraction")
    return Stored(dry * (carbon - fossil), dry * (stays - fossil), dry * fossil)


def mixed(wet_shares: Mapping[str, float], method: str) -> Stored:
    parts = [stored(name, method) for name in wet_shares]
    return Stored(*np.average(parts, axis=0, weights=list(wet_shares.values())).tolist())


def us_discards(recycling: str = "") -> dict[str, float]:
    """Barlaz's Table 4: what is left of US waste with no recycling, or with "national" or "local" rates."""
    return {
        name: material["share_generated"].value * (1 - value_of(material, f"recycled_{recycling}"))
        for name, material in library().items()
        if "share_generated" in material
    }


def steady_state(landfilled: float, composition: Mapping[str, float] | None) -> Stored:
    """A nation's tonnes of carbon a year: Barlaz 1998, equations 2 and 3.

    Equation 2 takes US discards, for a nation without a `composition`. Equation 3 counts only the shares given.
    """
    if composition is None:
        return Stored(*(landfilled * part for part in mixed(us_discards("local"), "storage-factor")))
    parts = np.array([stored(name, "storage-factor") for name in composition])
    return Stored(*(landfilled * np.array(list(composition.values())) @ parts).tolist())
