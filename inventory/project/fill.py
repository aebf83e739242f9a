"""Stage 4: each member's series, completed and multiplied."""

from dataclasses import dataclass

import numpy as np

from inventory.errors import Findings
from inventory.inflows.statistics import Statistics, fill_statistics
from inventory.inflows.streams import Product, multiply
from inventory.model.decay import Array
from inventory.project.definition import Definition, Member


@dataclass(frozen=True)
class Inflows:
    """One member's waste, on its own years and regions."""

    member: Member
    years: Array
    statistics: Statistics
    product: Product | None  # None if a series could not be completed

    @property
    def kept(self) -> Array:
        """By region: true unless a nation takes its place."""
        return np.array([region in self.member.codes for region in self.member.inputs.regions])


@dataclass(frozen=True)
class Filled:
    definition: Definition
    inflows: tuple[Inflows, ...]


def fill_series(definition: Definition, findings: Findings) -> Filled:
    last = definition.host.settings.years[1]
    return Filled(definition, tuple(_fill(member, last, findings) for member in definition.members))


def _fill(member: Member, last_year: int, findings: Findings) -> Inflows:
    own, years = member.inputs, np.arange(member.settings.years[0], last_year + 1)
    statistics = fill_statistics(own.series, own.observations, own.regions, years, findings)
    product = None
    if len(statistics.filled) == len(own.series):
        units, place = own.factor_units, str(member.path)
        product = multiply(
            own.recipes, statistics.filled, statistics.patterns, units, years, own.regions, place, findings
        )
    return Inflows(member, years, statistics, product)
