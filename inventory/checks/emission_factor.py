"""Jumps in the methane per tonne of waste. They come from parameters, and so escape the checks of each series."""

from collections.abc import Iterator

import numpy as np

from inventory.checks.instances import gathered, instance, named
from inventory.checks.jumps import JUMP, SPIKE, earlier, is_steady, later, step, times
from inventory.errors import Finding, Instance
from inventory.model.central import Central
from inventory.model.decay import Array
from inventory.model.methods import CARBON_PER_METHANE, METHODS
from inventory.model.recovery import part_of
from inventory.project.project import Project
from inventory.words import significant

# Assumptions.
FACTOR_JUMP = 1.8
YEARS_TO_SETTLE = 3
POTENTIAL_RISE = 4  # from shallow dumps to managed sites, the MCF alone rises 2.5 times


def emission_factor_jump(project: Project, central: Central) -> Iterator[Finding]:
    """Only years of steady tonnage are judged: the factor must jump where a site opens or closes, or at a ban."""
    method = METHODS[project.settings.method]
    if not method.has_gas:
        return
    waste, emitted, recovered = (
        central.variables[name].sum(axis=1) for name in ("waste_deposited", "ch4_emitted", "ch4_recovered")
    )
    carbon = central.by_site_type["waste_deposited"] * method.split(central.parameters).decomposable
    potential = part_of((carbon * central.parameters["methane_fraction"]).sum(axis=(0, 2)) / CARBON_PER_METHANE, waste)
    is_settled = is_judged = is_steady(step(waste))

    # Decay spreads one year's slip over decades, so it shows best in what that year's waste will yield.
    ratio, back = step(potential), later(step(potential))
    is_spike = ((ratio >= SPIKE) & (back <= 1 / SPIKE)) | ((ratio <= 1 / SPIKE) & (back >= SPIKE))
    in_potential = is_judged & (is_spike | (ratio >= POTENTIAL_RISE) | (ratio <= 1 / JUMP))
    in_potential &= ~earlier(in_potential & is_spike, False)
    found = list(_instances(project, potential, in_potential, "the methane that a tonne of waste will yield"))

    # Table 5.A of the reporting tables: (emitted + recovered) / waste.
    implied = part_of(emitted + recovered, waste)
    for _ in range(YEARS_TO_SETTLE):
        is_settled = is_judged & earlier(is_settled & ~in_potential, False)
    in_factor = is_settled & ~in_potential & (np.abs(np.log(step(implied))) >= np.log(FACTOR_JUMP))
    found += _instances(project, implied, in_factor, "the implied emission factor")
    advice = (
        "With steady tonnage, methane per tonne usually moves by a few per cent a year. "
        "Check the parameters, the composition and the site types that change then."
    )
    yield from gathered("emission-factor-jump", found, advice)


def _instances(project: Project, factor: Array, cells: Array, what: str) -> Iterator[Instance]:
    plan = project.plan
    for y, r in np.argwhere(cells).tolist():
        region, year, (before, value) = plan.regions[r], plan.years[y], 1000 * factor[y - 1 : y + 1, r]
        words = (
            f"{what} in {named(region, project.definition.labels)} in {year} is {times(value / before)} the year "
            f"before, {significant(value)} kg CH4/t after {significant(before)}"
        )
        yield instance(next(own.member.path for own in project.members if r in own.regions), words, [region], [year])
