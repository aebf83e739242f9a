"""The parameter rows that one project file gives, with their scopes in our names."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from inventory.errors import Findings, InputError
from inventory.model.parameters import Parameter
from inventory.model.plan import Row
from inventory.model.site_types import ANY, KINDS
from inventory.project.defaults import climate_rows
from inventory.project.files import PARAMETER_SETS
from inventory.project.holdings import Holdings
from inventory.project.layers import Layer
from inventory.project.materials import material_rows
from inventory.project.register import Register
from inventory.project.rows import read_rows
from inventory.tables.language.site_types import site_kind, site_type_advice
from inventory.tables.names import TOTAL, Names, fold


class Tier(IntEnum):
    """Within one file, a later tier wins."""

    CLIMATE = 1
    SETS = 2
    MATERIALS = 3
    TABLES = 4


class GivenRow(NamedTuple):
    """An empty scope means all."""

    row: Row
    tier: Tier
    regions: tuple[str, ...]  # codes and groups
    components: tuple[str, ...]  # and streams
    site_types: frozenset[str]


def given_rows(
    layer: Layer,
    method: str,
    known: Mapping[str, Parameter],
    names: Names,
    holdings: Sequence[Holdings],
    register: Register | None,
    findings: Findings,
) -> Iterator[GivenRow]:
    """`holdings` are those of this layer and the later ones."""
    groups = {key for own in holdings for key in own.groups}
    parts = {key for own in holdings for key in (*own.components, *own.streams)}

    def region(name: str, is_of_site: bool) -> str:
        if register and is_of_site and (site := names.find(name)):
            return site
        if fold(name) in groups:
            return name
        return (register and register.area(names.meaning(name))) or names.find(name) or names.meaning(name)

    def component(name: str) -> str:
        meant = names.meaning(name)
        return name if fold(name) in parts and fold(meant) not in parts else meant

    for tier, row in _rows(layer, method, known, findings):
        with findings.collecting("unreadable-row", row.place):
            regions = tuple(region(name, row.is_of_site) for name in _split(row.region))
            components = tuple(map(component, _split(row.component)))
            types = _site_types(row, names)
            row = row if types or not row.site_type else replace(row, site_type="")
            yield GivenRow(row, tier, () if regions == (TOTAL,) else regions, components, types)


def _rows(layer: Layer, method: str, known: Mapping[str, Parameter], findings: Findings) -> list[tuple[Tier, Row]]:
    rows = [(Tier.CLIMATE, row) for row in climate_rows(layer.row_keys.climate, layer.path)]
    for component, name in layer.row_keys.materials.items():
        with findings.collecting("project-file", place := f"{layer.path}, components.{component}"):
            rows += [(Tier.MATERIALS, row) for row in material_rows(component, name, method, place)]
    for table in layer.row_keys.parameters:
        with findings.collecting("unreadable-row", table.file):
            tier = Tier.SETS if table.file.parent == PARAMETER_SETS else Tier.TABLES
            rows += [(tier, row) for row in read_rows(table, known, findings)]
    return rows


def _split(text: str) -> list[str]:
    return [name.strip() for name in text.split("|")] if text else []


def _site_types(row: Row, names: Names) -> frozenset[str]:
    types: frozenset[str] = frozenset()
    for name in _split(row.site_type):
        if (kind := site_kind(names.meaning(name))) is None:
            raise InputError(f"{row.place}: unknown site type '{name}'. {site_type_advice(name)}")
        types |= KINDS[kind]
    if types and row.parameter.startswith("share_") and row.parameter.removeprefix("share_") in KINDS:
        raise InputError(f"{row.place}: {row.parameter} names its site type already. Leave site_type blank.")
    return frozenset() if types == KINDS[ANY] else types
