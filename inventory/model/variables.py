"""The one table of result variables."""

from typing import NamedTuple

from inventory.model.parameters import GWP


class Variable(NamedTuple):
    title: str
    substance: str
    is_stock: bool
    long_name: str

    @property
    def unit(self) -> str:
        return "t" if self.is_stock else "t year-1"


AXES = ("region", "year", "component")  # as files and settings name them
CO2E = "ch4_emitted_co2e"
FROM_RECOVERY, LOST_AEROBIC = "co2_from_recovery", "carbon_lost_aerobic"
# They follow all the others in every file, so that those keep their places.
CLOSING = (FROM_RECOVERY, LOST_AEROBIC)
CO2_PER_METHANE = 44 / 16
VARIABLES = {
    "carbon_stock": Variable("Carbon stock", "C", True, "biogenic carbon in landfills at year end"),
    "decomposable_carbon_stock": Variable(
        "Decomposable carbon", "C", True, "decomposable biogenic carbon in landfills at year end"
    ),
    "stable_carbon_stock": Variable("Stable carbon", "C", True, "stable biogenic carbon in landfills at year end"),
    "fossil_carbon_stock": Variable(
        "Fossil carbon", "C", True, "fossil carbon in landfills at year end, not part of carbon_stock"
    ),
    "waste_deposited": Variable("Waste deposited", "waste", False, "wet waste put into landfills"),
    "carbon_deposited": Variable("Carbon deposited", "C", False, "biogenic carbon put into landfills"),
    "carbon_decomposed": Variable("Carbon decomposed", "C", False, "carbon decomposed anaerobically"),
    "sequestration_rate": Variable(
        "Sequestration rate", "C", False, "change in carbon_stock, positive when landfills gain carbon"
    ),
    "carbon_stock_with_fossil": Variable(
        "Carbon stock with fossil carbon", "C", True, "carbon_stock plus fossil_carbon_stock"
    ),
    "sequestration_rate_with_fossil": Variable(
        "Sequestration rate with fossil carbon", "C", False, "change in carbon_stock_with_fossil"
    ),
    "ch4_generated": Variable("Methane generated", "CH4", False, "methane generated in landfills"),
    "ch4_recovered": Variable("Methane recovered", "CH4", False, "methane flared or used for energy"),
    "ch4_oxidised": Variable("Methane oxidised", "CH4", False, "methane oxidised in the cover"),
    "ch4_emitted": Variable("Methane emitted", "CH4", False, "methane emitted from landfills"),
    "co2_emitted": Variable(
        "Biogenic CO2 emitted", "CO2", False, "biogenic CO2 emitted, without the burning of recovered gas"
    ),
    CO2E: Variable("Methane as CO2e", "CO2e", False, "methane emitted, as CO2 equivalent"),
    FROM_RECOVERY: Variable(
        "CO2 from recovered methane", "CO2", False, "biogenic CO2 from burning recovered methane, not in co2_emitted"
    ),
    LOST_AEROBIC: Variable(
        "Carbon lost aerobically", "C", False, "carbon lost as CO2 in its deposit year, part of co2_emitted"
    ),
}
# Only the split by site type has these.
FLARED, FOR_ENERGY = "ch4_flared", "ch4_for_energy"
USES = {
    FLARED: Variable("Methane flared", "CH4", False, "recovered methane that is flared"),
    FOR_ENERGY: Variable("Methane for energy", "CH4", False, "recovered methane that is used for energy"),
}


def multiple_of(variable: str, gwp: str) -> tuple[str, float]:
    """The variable whose draws serve for this one, and the factor between them."""
    multiples = {CO2E: ("ch4_emitted", GWP[gwp]), FROM_RECOVERY: ("ch4_recovered", CO2_PER_METHANE)}
    return multiples.get(variable, (variable, 1))


def gwp_label(gwp: str) -> str:
    """Names the set and the value, for wherever CO2e appears."""
    return f"{gwp} GWP-100 = {GWP[gwp]:g}"


def unit_of(variable: str, gwp: str) -> str:
    return f"t CO2e year-1 ({gwp_label(gwp)})" if variable == CO2E else VARIABLES[variable].unit
