"""Stage 4: each member's series, completed and multiplied."""

from dataclasses import dataclass

import numpy as np

from inventory.errors import Findings
from inventory.inflows.statistics import Statistics, fill_statistics
from inventory.inflows.streams import Product, multiply
from inventory.model.decay import Array
from inventory.project.definition import Definition, Member
from inventory.project.settings import DEPOSITS
from inventory.project.site_series import Histories, site_histories, with_histories, with_site_gas


@dataclass(frozen=True)
class Inflows:
    """One member's waste, on its own years and regions."""

    member: Member
    years: Array
    statistics: Statistics
    product: Product | None  # None if a series could not be completed
    histories: Histories | None = None  # of its sites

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
    if len(statistics.filled) < len(own.series):
        return Inflows(member, years, statistics, None)
    units, place, filled = own.factor_units, str(member.path), statistics.filled
    recipes = [recipe for recipe in own.recipes if not own.register or filled[DEPOSITS].columns_of(recipe.component)]
    product = multiply(recipes, filled, statistics.patterns, units, years, own.regions, place, findings)
    if not own.register:
        return Inflows(member, years, statistics, product)
    histories = site_histories(own.register, statistics, years)
    product = with_histories(product, own.recipes, own.register, histories)
    return Inflows(member, years, with_site_gas(statistics, own.register), product, histories)
