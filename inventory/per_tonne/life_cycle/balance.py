"""The life-cycle footprint of a wet tonne in a landfill: Levis & Barlaz 2011."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from inventory.model.decay import Array, decay
from inventory.model.distributions import triangular
from inventory.model.flows import CARBON_PER_CO2
from inventory.model.methods import METHANE_KG_PER_M3
from inventory.model.sampling import stratified
from inventory.tables.source import Section

Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0)]
BULK_K = 0.04
METHANE_MJ_PER_M3 = 35.8  # lower heating value; the paper prints none
# Table 5: the bounds of triangular distributions. Each class's k varies by a quarter.
RANGES = {
    "collected_share": (0.6, 0.84),
    "energy_share": (0.4, 0.66),
    "final_cover_year": (12, 20),
    "final_efficiency": (0.85, 0.98),
    "oxidation": (0.1, 0.4),
}
K_RANGE = 0.25
# Table 7: a carbohydrate with 500 kg C per tonne, which gives 465 m3 of methane if all of it decomposes.
POLYMER_CARBON, POLYMER_METHANE, MINERALISED = 500, 465, (1, 0.66, 0.33, 0)


class Discard(Section):
    name: str = ""
    moisture: Share
    k: Amount
    methane_yield: Annotated[float, Field(ge=0, le=1400)]
    storage_factor: Annotated[float, Field(ge=0, le=1000)]


class LandfillClass(Section):
    k: Amount
    share: Share
    power_years: Amount = 100
    collection_start: Amount = 2  # years after the cell opens
    always_collects: bool = False


class Landfill(Section):
    """The defaults are the paper's US average."""

    name: str = "us-average"
    years: Annotated[int, Field(ge=1, le=1000)] = 100
    collected_share: Share = 0.69
    energy_share: Share = 0.5
    oxidation: Share = 0.1
    cell_life: Annotated[int, Field(ge=1, le=100)] = 5
    final_cover_year: Amount = 15
    open_efficiency: Share = 0.5
    closed_efficiency: Share = 0.75
    final_efficiency: Share = 0.95
    operations: Amount = 6.87  # kg CO2e per wet tonne
    heat_rate: Annotated[float, Field(gt=0)] = 11.6  # MJ per kWh
    grid_intensity: Amount = 1.02  # kg CO2e per kWh
    classes: dict[str, LandfillClass] = {
        "arid": LandfillClass(k=0.02, share=0.2, power_years=100),
        "moderate": LandfillClass(k=0.038, share=0.289, power_years=76),
        "wet": LandfillClass(k=0.057, share=0.411, power_years=59),
        "bioreactor": LandfillClass(k=0.12, share=0.1, power_years=39, collection_start=0.5, always_collects=True),
    }

    @property
    def always_collected(self) -> float:
        return sum(own.share for own in self.classes.values() if own.always_collects)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if abs((whole := sum(own.share for own in self.classes.values())) - 1) > 1e-3:
            raise ValueError(f"the shares of the classes sum to {whole:g}. Make them sum to one")
        if 0 < self.collected_share < self.always_collected:
            raise ValueError(
                "collected_share is below the share of the classes that always collect. Raise it, or set 0"
            )
        if self.final_cover_year < self.cell_life:
            raise ValueError("final_cover_year comes before the cell closes. Make it cell_life or more")
        return self


LANDFILLS = {
    "us-average": Landfill(),
    "state-of-the-art": Landfill(name="state-of-the-art", collected_share=1, energy_share=1),
}


def collection(landfill: Landfill, start: float, drawn: Mapping[str, Array] = {}) -> Array:
    """The share of the gas that is collected, by (draw, age): the paper's Table 4.

    It is the cell's schedule averaged over the burial years, except that age 1 takes the cell's first year.
    """
    p: dict[str, Any] = dict(landfill) | dict(drawn)
    year = np.arange(1, landfill.years + landfill.cell_life)[None]
    running, closed, covered = (
        np.clip(year - np.maximum(since, start), 0, 1) for since in (start, landfill.cell_life, p["final_cover_year"])
    )
    cell = p["open_efficiency"] * (running - closed) + p["closed_efficiency"] * (closed - covered)
    cell = cell + p["final_efficiency"] * covered
    by_age = np.lib.stride_tricks.sliding_window_view(cell, landfill.cell_life, axis=1).mean(axis=2)
    by_age[:, 0] = cell[:, 0]
    return by_age


def balance(material: Discard, landfill: Landfill, gwp: float, drawn: Mapping[str, Array] = {}) -> dict[str, Array]:
    """kg CO2e per wet tonne, by draw: equation 1. `drawn` replaces settings with arrays by (draw, 1).

    total = operations + GWP x fugitive methane - electricity offset - 44/12 x stored carbon
    """
    p: dict[str, Any] = dict(landfill) | dict(drawn)
    dry, always = 1 - material.moisture, landfill.always_collected
    age = np.arange(landfill.years + 1)[None]
    volumes: Any = 0
    for name, own in landfill.classes.items():
        k = material.k * drawn.get(f"k_{name}", own.k) / BULK_K
        generated = own.share * decay(dry * material.methane_yield * (age == 0), k).decomposed[:, 1:]
        share = (
            p["collected_share"] > 0 if own.always_collects else (p["collected_share"] - always) / max(1 - always, 1e-9)
        )
        collected = generated * collection(landfill, own.collection_start, drawn) * np.clip(share, 0, 1)
        used = collected * p["energy_share"] * (age[:, 1:] <= own.power_years)
        volumes = volumes + np.array(
            np.broadcast_arrays(*(m3.sum(axis=1, keepdims=True) for m3 in (generated, collected, used)))
        )
    generated, collected, used = volumes
    parts = {
        "operations": landfill.operations,
        "fugitive_methane": gwp * METHANE_KG_PER_M3 * (generated - collected) * (1 - p["oxidation"]),
        "electricity_offset": 0 - used * METHANE_MJ_PER_M3 / landfill.heat_rate * landfill.grid_intensity,
        "carbon_storage": 0 - dry * material.storage_factor / CARBON_PER_CO2,
    }
    parts |= {"total": sum(parts.values()), "collected_fraction": collected / np.where(generated > 0, generated, 1)}
    return {name: np.ravel(part) for name, part in parts.items()}


def draw_landfills(landfill: Landfill, draws: int, seed: int) -> dict[str, Array]:
    """The paper's Monte Carlo. A setting that the user has changed from the US average is taken as known."""
    usual = LANDFILLS["us-average"]
    ranges = {
        name: (low, p, high)
        for name, (low, high) in RANGES.items()
        if (p := getattr(landfill, name)) == getattr(usual, name)
    }
    ranges |= {
        f"k_{name}": (own.k * (1 - K_RANGE), own.k, own.k * (1 + K_RANGE)) for name, own in landfill.classes.items()
    }
    return {name: triangular(stratified(seed, name, draws), *own)[:, None] for name, own in ranges.items()}


def sweep(landfill: Landfill, gwp: float) -> list[tuple[float, float, float]]:
    """The share mineralised, k and the total, for the paper's hypothetical polymer: its Figure 3."""
    rows = []
    for share in MINERALISED:
        for k in np.logspace(-3, 0, 31).tolist():
            own = Discard(
                moisture=0, k=k, methane_yield=POLYMER_METHANE * share, storage_factor=POLYMER_CARBON * (1 - share)
            )
            rows.append((float(share), k, float(balance(own, landfill, gwp)["total"][0])))
    return rows
