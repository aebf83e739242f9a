"""A run's method in words, for the report and the workbook."""

from inventory.model.flows import Model
from inventory.model.methods import METHODS

_GAS = [
    "ch4_generated = carbon_decomposed × methane_fraction × 16/12",
    "ch4_recovered = ch4_generated × recovered_fraction, or metered tonnes; from managed sites first",
    "ch4_oxidised = (ch4_generated − ch4_recovered) × oxidation",
    "ch4_emitted = ch4_generated − ch4_recovered − ch4_oxidised",
    "co2_from_recovery = ch4_recovered × 44/16",
    "carbon_lost_aerobic = lost_at_once, which is part of co2_emitted",
    "carbon_deposited = sequestration_rate + 12/16 ch4_emitted + 12/44 (co2_emitted + co2_from_recovery)",
]


def timing(model: Model) -> str:
    start = "Nothing decays in its deposit year"
    if model.delay_months != 6:
        start = f"Waste arrives in mid-year on average, and starts to decay {model.delay_months:g} months later"
    rate = (
        "keeps the k of its deposit year" if model.follows == "cohort" else "of any age decays at the current year's k"
    )
    return f"{start}. Waste {rate}. Stocks are at the end of the year."


def equations(model: Model) -> list[str]:
    method = METHODS[model.method]
    added = "decomposable_added" + (f" × exp(−k × {6 - model.delay_months:g}/12)" if model.delay_months != 6 else "")
    return [
        *method.equations,
        f"decomposable_carbon_stock = {added} + last year's stock × exp(−k)"
        + (", with each deposit year's own k" if model.follows == "cohort" else ""),
        "carbon_decomposed = decomposable_added − the rise in decomposable_carbon_stock",
        "carbon_stock = decomposable_carbon_stock + stable_carbon_stock; sequestration_rate is its change",
        *(_GAS if method.has_gas else ["carbon_deposited = sequestration_rate + carbon_decomposed"]),
    ]
