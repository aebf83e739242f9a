"""How the project's series name the sites of its register."""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import isnan
from typing import NamedTuple

from inventory.errors import InputError
from inventory.model.recovery import METERED
from inventory.project.settings import DEPOSITS
from inventory.tables.names import TOTAL, Names, is_total
from inventory.tables.observations import Observations
from inventory.tables.register.rows import RegisterTable, Site

_OF_SITES = re.compile(r"site|landfill|facility|填埋场|^(?:id|name)$", re.IGNORECASE)


class Tonnages(NamedTuple):
    tonnes: float
    last: int  # the last year with waste, or 0


def tonnages_of(deposits: Observations | None, table: RegisterTable) -> dict[str, Tonnages]:
    """For each site that [deposits] lists."""
    found: dict[str, Tonnages] = {}
    for (site, year, component, _), cell in deposits.cells.items() if deposits else ():
        if not isnan(cell.value):
            tonnes, last = found.get(site, (0, 0))
            found[site] = Tonnages(tonnes + cell.value * (component != TOTAL), max(last, year * (cell.value > 0)))
    return {table.sites[0].code: found[TOTAL]} if set(found) == {TOTAL} else found


def refuse_unplaced(table: RegisterTable, found: Mapping[str, Observations]) -> None:
    """Waste or gas that belongs to no site, or to no site type, would be lost."""
    for own in filter(None, map(found.get, (DEPOSITS, *METERED))):
        if not own.regions and len(table.sites) > 1:
            raise InputError(f'{own.place} names no site. Add a column `site`, or set region = "ID" for this file.')
    flared = found.get(METERED[0])
    if flared and all(where[3] for where in flared.cells) and any(site.gas > 0 for site in table.sites):
        raise InputError(f"{flared.place} has gas by site type, and {table.place} without. Give all the gas in one.")


def of_sites(found: Observations, sites: list[Site], names: Names, areas: Names) -> Observations:
    """The series without a total that holds sites which are not run. A lone site would take that for its own."""
    _refuse_regions(found, sites, names, areas)
    if found.regions <= {site.code for site in sites}:
        return found
    return replace(found, cells={where: cell for where, cell in found.cells.items() if where[0] != TOTAL})


def _refuse_regions(found: Observations, sites: list[Site], names: Names, areas: Names) -> None:
    """Landfills are often named after their county, and both may be numbered from 1."""
    if found.reading is None or _OF_SITES.search(found.reading.region_heading):
        return
    meant = {name: areas.find(name) for name in sorted(found.reading.region_names) if not is_total(name)}
    if not all(area and names.find(name) for name, area in meant.items()):
        return
    for name, area in meant.items():
        if (inside := {site.code for site in sites if site.region == area}) and inside != {names.find(name)}:
            raise InputError(
                f"{found.place}: '{name}' is both a site and a region. With [sites], a series is by site. If this "
                "one is, head its column `site`, or name the sites by ids that no region has."
            )
