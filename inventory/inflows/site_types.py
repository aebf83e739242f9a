"""The site types of the model that a table's reporting categories stand for."""

from dataclasses import replace

from inventory.inflows.cubes import Cube
from inventory.model.site_types import CATEGORIES, MANAGED, UNMANAGED
from inventory.tables.observations import Observations
from inventory.tables.parts import Observation, Where

# Waste lies in one site type. A category's is its usual one, unless its types' MCFs are too far apart to choose.
TYPE_OF_CATEGORY = {code: names[0] for code, names in CATEGORIES.items()}
TYPE_OF_CATEGORY |= {MANAGED: "managed_anaerobic", "5.A.2": UNMANAGED}


def in_site_types(found: Observations) -> Observations:
    if found.site_kinds.isdisjoint(TYPE_OF_CATEGORY):
        return found
    cells: dict[Where, Observation] = {}
    for where, cell in found.cells.items():
        # One landfill of a region may be "managed", and another "managed anaerobic".
        if other := cells.get(own := _renamed(where)):
            cell = Observation(other.value + cell.value, other.row, other.elsewhere and cell.elsewhere)
        cells[own] = cell
    if not isinstance(found, Cube):
        return replace(found, cells=cells)
    flags, factor_flags = (
        {_renamed(where): n for where, n in own.items()} for own in (found.flags, found.factor_flags)
    )
    return replace(found, cells=cells, flags=flags, factor_flags=factor_flags)


def _renamed(where: Where) -> Where:
    return *where[:3], TYPE_OF_CATEGORY.get(where[3], where[3])
