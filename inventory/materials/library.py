"""The material library: the papers' tables, and what follows from them."""

import csv
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from inventory.errors import InputError
from inventory.materials.chemistry import buswell
from inventory.model.methods import gas_carbon
from inventory.tables.names import DATA, fold
from inventory.words import suggest

# The order in which a name without its set is looked up, for each use.
SETS = {
    "storage-factor": ("barlaz", "zheng", "levis", "icf"),
    "mass-balance": ("icf", "levis", "zheng", "barlaz"),
    "footprint": ("levis", "barlaz", "zheng", "icf"),
}
_ALSO_CALLED = {
    "foodwaste": "food",
    "newspaper": "newsprint",
    "oldnewsprint": "newsprint",
    "oldcorrugatedcontainers": "corrugated",
    "garden": "yardwaste",
    "plastic": "plastics",
    "mixedwaste": "msw",
    "mixed": "msw",
    "bulk": "msw",
}
_PAPERS = ("coated_paper", "newsprint", "corrugated", "office_paper")
_MEASURED = ("cellulose", "hemicellulose", "lignin", "protein")
# Above this, twice the methane's carbon is no estimate of what a material holds: it is mostly fat.
_MOST_CARBON = 0.8


class Value(NamedTuple):
    value: float
    unit: str
    basis: str
    source: str
    status: str = ""
    spread: float | None = None


Material = dict[str, Value]


def value_of(material: Material, name: str) -> float:
    """Zero where the material lacks the property."""
    return material[name].value if name in material else 0.0


@cache
def library() -> dict[str, Material]:
    """By names such as barlaz/food."""
    materials: dict[str, Material] = {}
    for paper in ("barlaz", "zheng", "levis", "icf"):
        with (DATA / "materials" / f"{paper}.csv").open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                spread = float(row["spread"]) if row["spread"] else None
                value = Value(float(row["value"]), row["unit"], row["basis"], row["source"], row["status"], spread)
                materials.setdefault(f"{paper}/{row['material']}", {})[row["property"]] = value
    for name, material in list(materials.items()):
        _complete(material, materials["levis/food"] if name == "barlaz/food" else {})
        if name.startswith("barlaz/") and name != "barlaz/other":
            materials[name.replace("barlaz", "icf")] = _by_icf(material, materials)

    paper_shares = {name: materials[f"barlaz/{name}"]["share_generated"].value for name in _PAPERS}
    for paper, name, shares in (
        ("barlaz", "yard_waste", {"grass": 0.5, "leaves": 0.25, "branches": 0.25}),
        ("icf", "yard_waste", {"grass": 0.5, "leaves": 0.4, "branches": 0.1}),
        ("barlaz", "paper", paper_shares),
        ("icf", "paper", {name: share for name, share in paper_shares.items() if name != "coated_paper"}),
    ):
        materials[f"{paper}/{name}"] = _mixture({f"{paper}/{part}": share for part, share in shares.items()}, materials)
    return dict(sorted(materials.items()))


def _complete(material: Material, measured: Material) -> None:
    """Add the yield per dry mass and the carbon content, where the paper only implies them."""
    if "methane_yield" in measured:
        material["methane_yield"] = measured["methane_yield"]
    elif "extent_of_decomposition" in material:
        formulas = {"cellulose": "C6H10O5", "hemicellulose": "C5H8O4"}
        most = sum(material[name].value * buswell(formula).methane_yield for name, formula in formulas.items())
        source = "Barlaz 1998 Table 2: extent of decomposition x the Buswell yield of cellulose and hemicellulose"
        extent = material["extent_of_decomposition"]
        material["methane_yield"] = Value(most * extent.value, "m3 t-1", "dry", source, extent.status)
    elif "methane_yield_vs" in material:
        own, solids = material["methane_yield_vs"], material["volatile_solids"].value
        source = "Zheng et al. 2013 Tables 2 and 3: L0 x volatile solids; spread: standard error"
        material["methane_yield"] = Value(own.value * solids, "m3 t-1", "dry", source, "", (own.spread or 0) * solids)
    if "dry_carbon_content" not in material:
        carbon = material["storage_factor"].value + gas_carbon(material["methane_yield"].value, 0.5)
        if carbon <= _MOST_CARBON:
            source = "Assumed: the stored carbon plus twice the carbon of the methane"
            material["dry_carbon_content"] = Value(float(carbon), "fraction", "dry", source, "assumed")


def _by_icf(material: Material, materials: Mapping[str, Material]) -> Material:
    """The memo's carbon, from the make-up of one of Barlaz's materials."""
    kept = ("moisture", "dry_carbon_content", "fossil_fraction", "methane_yield")
    own = {name: material[name] for name in kept if name in material}
    if "volatile_solids" in material:
        parts = {name: value_of(material, name) for name in _MEASURED}
        parts["other_volatile_solids"] = material["volatile_solids"].value - sum(parts.values())
        carbon = sum(share * materials[f"icf/{name}"]["dry_carbon_content"].value for name, share in parts.items())
        source = "The carbon fractions of the ICF memorandum, on the make-up in Barlaz 1998 Table 2"
        own["dry_carbon_content"] = Value(carbon, "fraction", "dry", source, material["lignin"].status)
    return own


def _mixture(wet_shares: Mapping[str, float], materials: Mapping[str, Material]) -> Material:
    whole = sum(wet_shares.values())
    dry = {name: share / whole * (1 - materials[name]["moisture"].value) for name, share in wet_shares.items()}
    source = "By wet mass: " + ", ".join(f"{share / whole:.0%} {name}" for name, share in wet_shares.items())
    mixed = {"moisture": Value(1 - sum(dry.values()), "fraction", "wet", source)}
    for own in ("dry_carbon_content", "storage_factor", "methane_yield"):
        parts = [
            (mass / sum(dry.values()), materials[name][own]) for name, mass in dry.items() if own in materials[name]
        ]
        if parts:
            spread = sum((weight * (part.spread or 0)) ** 2 for weight, part in parts) ** 0.5
            mean = sum(weight * part.value for weight, part in parts)
            words = source + "; spread: standard deviation" * bool(spread)
            mixed[own] = Value(mean, parts[0][1].unit, "dry", words, "", spread or None)
    return mixed


def matches(name: str, sets: Sequence[str] = SETS["storage-factor"]) -> list[str]:
    """The full names that fit, the preferred first."""
    paper, _, own = fold(name).rpartition("/")
    own = _ALSO_CALLED.get(own, own)
    known = {fold(full): full for full in library()}
    return [known[f"{each}/{own}"] for each in ([paper] if paper else sets) if f"{each}/{own}" in known]


def find(name: str, use: str, place: object = "") -> str:
    if found := matches(name, SETS.get(use, SETS["storage-factor"])):
        return found[0]
    advice = suggest(name, library() if "/" in name else {full.partition("/")[2] for full in library()})
    raise InputError(
        f"{place}{': ' * bool(place)}the library has no material '{name}'. {advice} `inventory materials` lists them."
    )
