"""A project, read and compiled, with what the checks need to judge it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from inventory.model.decay import Array
from inventory.model.plan import Plan
from inventory.project.axes import Axes, Placed, followed
from inventory.project.definition import Definition
from inventory.project.factors import Mix
from inventory.project.gaps import GapSize
from inventory.project.mixtures import Shares
from inventory.project.observed import Splice
from inventory.project.patterns import Patterned
from inventory.project.scopes import Clash
from inventory.project.settings import Settings


@dataclass(frozen=True)
class Flags:
    """How the inputs were obtained, on the plan's axes."""

    activity: Array
    factors: Array
    by_site_type: Array
    metered: Mapping[str, Array]  # true where the gas is included elsewhere


@dataclass(frozen=True)
class Coverage:
    """How well the parameter table covers the cells."""

    gaps: Mapping[str, Array]  # where each parameter has no row, whether or not it needs one
    clashes: list[Clash]
    shares: Mapping[str, Shares]  # of climates and of site types, by their prefix
    mixes: list[Mix]


@dataclass(frozen=True)
class Project:
    definition: Definition
    axes: Axes
    members: list[Placed]
    plan: Plan
    streams: Array  # by (component, region); a component's own name if it is in none
    waste_types: Array  # likewise; "" if it is like none
    names_site_types: Array  # the cells whose deposits do
    flags: Flags
    coverage: Coverage
    gap_sizes: list[GapSize]
    patterns: list[Patterned]
    splices: list[Splice]

    @property
    def path(self) -> Path:
        return self.definition.host.path

    @property
    def settings(self) -> Settings:
        return self.definition.host.settings

    @property
    def groups(self) -> Mapping[str, list[str]]:
        return self.definition.groups

    @cached_property
    def followed(self) -> Array:
        return followed(self.members)

    @cached_property
    def stream_names(self) -> list[str]:
        return list(dict.fromkeys(self.streams.ravel().tolist()))

    @cached_property
    def parts(self) -> dict[str, Array]:
        """The cells of each stream, and of each component alone, by (component, region)."""
        components = np.broadcast_to(np.array(self.plan.components)[:, None], self.streams.shape)
        parts = {name: self.streams == name for name in self.stream_names}
        return parts | {name: components == name for name in self.plan.components}
