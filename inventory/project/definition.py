"""A project after its layers have merged: members that each hold some regions, and the rows that reach them."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from inventory.model.parameters import PARAMETERS, scale_of
from inventory.model.plan import Row
from inventory.model.recovery import METERED
from inventory.project.register import Register
from inventory.project.resolve import Inputs, Resolved
from inventory.project.settings import Settings
from inventory.tables.language.units import readings

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


# How narrowly a row names something. A nation of several regions lies between a group and one region.
SEVERAL, NATION, ONE = 2, 3, 4


class Reach(NamedTuple):
    names: frozenset[str] | None  # None stands for all
    rank: int


ALL = Reach(None, 0)


class ScopedRow(NamedTuple):
    row: Row
    layer: int  # a higher one wins. The defaults are layer 0.
    regions: Reach = ALL  # codes
    components: Reach = ALL  # folded
    site_types: Reach = ALL
    is_own: bool = False  # from the tables of the member's own last file
    is_scenario: bool = False  # from a file that includes the member


class MissKind(Enum):
    """Why a row does not reach all that it names."""

    NOT_DEPOSITED = auto()
    LOST = auto()  # a child no longer has the name
    SHADOWED = auto()  # renamed to something that has a row of its own
    REGROUPED = auto()
    NO_COUNTERPART = auto()  # in an included nation
    REPLACED = auto()  # by an included nation, which it names
    BESIDE_INCLUDE = auto()  # a general row of a scenario that itself includes the nation
    BEFORE_INCLUDE = auto()  # a general row of the project that includes the nation


class Miss(NamedTuple):
    kind: MissKind
    row: Row
    name: str
    path: Path | None = None  # of the project that lacks the name


@dataclass(frozen=True)
class Member:
    """The host, or an included nation."""

    project: Resolved
    codes: Mapping[str, str]  # each of its regions that the model keeps -> its code there
    rows: tuple[ScopedRow, ...]
    varies_by: frozenset[str]
    included_as: tuple[Path, str] | None = None  # the file that includes it, and the region that it replaces

    @property
    def path(self) -> Path:
        return self.project.files.path

    @property
    def settings(self) -> Settings:
        return self.project.files.settings

    @property
    def inputs(self) -> Inputs:
        return self.project.inputs

    @cached_property
    def _terms(self) -> set[str]:
        terms = {*METERED, *(term for recipe in self.inputs.recipes for term in recipe.terms)}
        terms |= {stream.observed for stream in self.settings.streams.values() if stream.observed}
        return {scale_of(term) if term in self.inputs.series else term for term in terms}

    def takes(self, row: Row) -> bool:
        """True if the row gives a parameter that this member has, in the same kind of unit."""
        unit = self.inputs.factor_units.get(row.parameter)
        is_known = row.parameter in PARAMETERS or row.parameter in self._terms
        return is_known and (unit is None or readings(row.unit)[0].kind == unit.kind)


@dataclass(frozen=True)
class Definition:
    members: tuple[Member, ...]  # the host first
    labels: Mapping[str, str]  # of each region, in the model's order
    groups: Mapping[str, list[str]]
    shapes: "GeoDataFrame | None"  # None for a bundled set, and for a project without boundaries
    files: tuple[Path, ...]
    misses: tuple[Miss, ...]

    @property
    def host(self) -> Member:
        return self.members[0]

    @property
    def register(self) -> Register | None:
        return self.host.inputs.register

    @property
    def regions(self) -> list[str]:
        return list(self.labels)
