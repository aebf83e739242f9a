"""The parameters that methods know, with the values that each can take."""

from math import inf
from typing import NamedTuple

from inventory.model.site_types import SITE_TYPES, UNMANAGED


class Parameter(NamedTuple):
    meaning: str
    unit: str = "fraction"
    upper: float = 1.0
    size: float = 1.0  # of its unit, in the model's units
    is_multiplier: bool = False
    has_several_units: bool = False  # in the nations of one project


CLIMATES = ("temperate_dry", "temperate_wet", "tropical_dry", "tropical_wet")
# The site types that have a share and a default MCF.
SHARED_TYPES = tuple(name for name in SITE_TYPES if name != UNMANAGED)

PARAMETERS = {
    "k": Parameter("decay constant", "year-1", inf),
    "carbon_content": Parameter("organic carbon in wet mass"),
    "doc": Parameter("degradable organic carbon in wet mass"),
    "docf": Parameter("share of the degradable carbon that decomposes"),
    "mcf": Parameter("methane correction factor"),
    "fossil_carbon": Parameter("fossil carbon in wet mass"),
    "moisture": Parameter("water in wet mass"),
    "dry_carbon_content": Parameter("carbon in dry mass, fossil included"),
    "fossil_fraction": Parameter("fossil share of the carbon"),
    "storage_factor": Parameter("carbon stored per dry mass, fossil included"),
    "methane_yield": Parameter("ultimate methane yield of dry mass", "m3 t-1", inf),
    "methane_fraction": Parameter("methane in landfill gas, by volume"),
    "oxidation": Parameter("share of the unrecovered methane that the cover oxidises"),
    "recovered_fraction": Parameter("share of the generated methane that is recovered"),
    "energy_fraction": Parameter("share of the recovered methane that is used for energy"),
    **{f"k_{zone}": Parameter(f"decay constant, {zone}", "year-1", inf) for zone in CLIMATES},
    **{f"climate_{zone}": Parameter(f"share of the waste in climate {zone}") for zone in CLIMATES},
    **{f"mcf_{site}": Parameter(f"methane correction factor, {site}") for site in SHARED_TYPES},
    **{f"share_{site}": Parameter(f"share of the waste sent to {site} sites") for site in SHARED_TYPES},
}

# 100-year global warming potentials of non-fossil methane, from the IPCC's assessment reports.
GWP = {"AR4": 25.0, "AR5": 28.0, "AR6": 27.0}


def scale_of(series: str) -> str:
    """Each series has a multiplier, which carries its uncertainty and lets a scenario change it."""
    return f"{series}_scale"
