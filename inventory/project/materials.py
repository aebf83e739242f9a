"""Parameter rows from the material library."""

from collections.abc import Iterator
from dataclasses import replace

from inventory.errors import InputError
from inventory.materials.library import SETS, Material, Value, find, library, matches, value_of
from inventory.model.methods import METHODS, gas_carbon
from inventory.model.parameters import PARAMETERS
from inventory.model.plan import Row


def material_rows(component: str, name: str, method: str, place: str) -> Iterator[Row]:
    """What a material says of the method's parameters."""
    material = library()[name := find(name, method, place)]
    needed = METHODS[method].parameters
    if "moisture" not in needed:
        if not {"moisture", "dry_carbon_content"} <= set(material):
            raise InputError(
                f"{place}: the library knows {name} only when dry, and {method} works on wet mass. "
                "Use storage-factor or mass-balance with a row of moisture, or give this method's parameters."
            )
        material = material | _on_wet_mass(material)
    elif "fossil_fraction" not in material:
        material = material | {
            "fossil_fraction": Value(0, "fraction", "carbon", "Assumed: all of its carbon is biogenic", "assumed")
        }
    for parameter in (parameter for parameter in needed if parameter in material):
        own, about = material[parameter], PARAMETERS[parameter]
        row = Row(parameter, own.value, component=component, upper=about.upper, unit=about.unit, status=own.status)
        row = replace(row, source=f"{name}: {own.source}", place=place, key=f"{name}|{parameter}")
        if own.spread:
            is_range = "range of duplicates" in own.source
            half = own.spread * (0.5 if is_range else 1.96)
            row = replace(
                row, low=own.value - half, high=own.value + half, distribution="uniform" if is_range else "normal"
            )
        yield row


def _on_wet_mass(material: Material) -> Material:
    dry, carbon = 1 - material["moisture"].value, material["dry_carbon_content"].value
    fossil = carbon * value_of(material, "fossil_fraction")
    values = {"doc": dry * (carbon - fossil), "carbon_content": dry * (carbon - fossil), "fossil_carbon": dry * fossil}
    leaves = (
        carbon - material["storage_factor"].value
        if "storage_factor" in material
        else gas_carbon(material["methane_yield"].value, 0.5)
    )
    values["docf"] = min(max(float(leaves) / (carbon - fossil), 0), 1) if carbon > fossil else 0
    source = "from its moisture, carbon and storage factor or yield"
    return {
        key: Value(value, "fraction", "wet", source, material["dry_carbon_content"].status)
        for key, value in values.items()
    }


def default_material_rows(component: str, waste_type: str, method: str) -> Iterator[Row]:
    """Under the two laboratory methods a component takes the material of its name, or else of its waste type."""
    # These have rows among the defaults. The IPCC's "other" is inert, and Barlaz's is textiles and rubber.
    if method in SETS and waste_type not in ("other", "textiles", "rubber", "nappies"):
        for name in [*matches(component, SETS[method]), *matches(waste_type, SETS[method])][:1]:
            yield from (
                row for row in material_rows(component, name, method, "material library") if row.parameter != "k"
            )
