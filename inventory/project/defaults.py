"""The parameter rows that a project does not write itself: method defaults and climate zones."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from inventory.errors import Findings, InputError
from inventory.model.parameters import PARAMETERS
from inventory.model.plan import Row
from inventory.project.rows import read_rows
from inventory.tables.names import DATA, WASTE_NAMES, fold
from inventory.tables.source import TableFile
from inventory.words import suggest

_TABLES = {
    "first-order": ("first-order", "decay"),
    "ipcc-2006": ("ipcc", "ipcc-2006", "decay", "gas"),
    "ipcc-2019": ("ipcc", "ipcc-2019", "decay", "gas"),
    "storage-factor": ("laboratory", "decay", "gas"),
    "mass-balance": ("laboratory", "decay", "gas"),
}


@cache
def _table(name: str) -> list[Row]:
    findings = Findings()
    rows = read_rows(TableFile(file=DATA / "defaults" / f"{name}.csv"), PARAMETERS, findings)
    findings.raise_problems()
    return [replace(row, place=f"defaults/{name}.csv, {row.place.rpartition(', ')[2]}") for row in rows]


def default_rows(method: str) -> list[Row]:
    """Their `component` names waste types, not a project's components."""
    return [row for name in _TABLES[method] for row in _table(name)]


@cache
def waste_types() -> dict[str, str]:
    types = {fold(name): name for row in _table("ipcc") for name in row.component.split("|") if name}
    return types | {fold(other): name for name, others in WASTE_NAMES.items() for other in others}


def waste_type(component: str, like: str | None, place: object) -> str:
    """The IPCC waste type whose defaults a component takes, or "" if it has none."""
    if like and fold(like) not in waste_types():
        advice = suggest(like, dict.fromkeys(waste_types().values()))
        raise InputError(f"{place}: components.{component}.like is '{like}', which is no waste type. {advice}")
    return waste_types().get(fold(like or component), "")


def climate_rows(zones: Mapping[str, str], path: Path) -> Iterator[Row]:
    for region, zone in zones.items():
        name = f"climate_{zone.replace('-', '_')}"
        yield Row(name, 1, region, upper=1, unit="fraction", source="The project's climate", place=f"{path}, climate")
