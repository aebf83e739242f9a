"""Recovery that is possible but unlikely: nearly all the gas, next to none, or none from one year on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from inventory.checks.gas import by_region, meters_against_generation, place_of_meters
from inventory.checks.instances import gathered, instance, named
from inventory.checks.jumps import earlier, is_silent_zero, parameters_from
from inventory.errors import Finding, Instance
from inventory.model.central import Central
from inventory.model.decay import Array
from inventory.model.recovery import METERED, part_of
from inventory.model.site_types import ANY
from inventory.project.project import Project
from inventory.tables.language.units import DAY
from inventory.words import significant, year_spans

# Assumptions. A thousandth of the most that can be recovered is under LEAST.
MOST, LEAST = 0.9, 0.001
TAPERED = 0.1  # of its highest year: a system that has run down to this may simply be shut

_USUAL = "Wells usually collect 50% to 85% of a site's methane (US 40 CFR 98, Table HH-3)"


def has_recovery(project: Project) -> bool:
    plan = project.plan
    return bool(plan.metered or plan.where_rows(plan.parameters["recovered_fraction"], lambda row: row.value).any())


def recovery_unusual(project: Project, central: Central) -> Iterator[Finding]:
    """Of metered gas. A recovered_fraction is judged with the other parameters, and more than all is a problem."""
    plan, high, low = project.plan, [], []

    def seen(r: int, years: Array, share: float, at: str) -> Instance:
        region = plan.regions[r]
        words = (
            f"{named(region, project.definition.labels)} recovers up to {significant(100 * share, 2)}% of the methane "
            f"that it generates{at} in {year_spans(plan.years[years])}"
        )
        return instance(place_of_meters(project, r), words, [region], plan.years[years])

    for kind, tonnes, generated in meters_against_generation(project, central):
        shares, at = part_of(tonnes, generated), "" if kind == ANY else f" at its {kind.replace('_', ' ')} sites"
        for r, peak in enumerate(shares.max(axis=0).tolist()):
            if MOST < peak <= 1 + 1e-9:
                high.append(seen(r, shares[:, r] > MOST, peak, at))
            elif 0 < peak < LEAST:
                low.append(seen(r, shares[:, r] > 0, peak, at))
    advice = f"{_USUAL}. Check that the gas is methane alone, and that all the waste is counted."
    yield from gathered("recovery-unusual", high, advice)
    yield from gathered("recovery-unusual", low, f"{_USUAL}. Check whether t stands for kt or a larger unit.")


def recovery_stops(project: Project, central: Central) -> Iterator[Finding]:
    """Years with no recovery only because nothing speaks of them. A zero that is written down is taken at its word."""
    if "ch4_recovered" not in central.variables or not central.variables["ch4_recovered"].any():
        return
    recovered = central.variables["ch4_recovered"].sum(axis=1)
    generated = central.variables["ch4_generated"].sum(axis=1)
    usual = "Gas is usually recovered for decades, and without it emissions rise at once."
    advice = f"{usual} Add the years, or write NO if none was recovered."
    yield from gathered("recovery-stops", _series_that_stop(project, recovered, generated), advice)
    advice = f"{usual} Extend the row, or add one of 0 if none was recovered."
    yield from gathered("recovery-stops", _rows_that_stop(project, central, recovered), advice)


def _stops(tonnes: Array, is_silent: Array, recovered: Array) -> Iterator[tuple[int, int, Array]]:
    """The region, the first year and all the years of each silence that no other meter or row makes up for."""
    lost, before = earlier(tonnes, 0) * is_silent, earlier(recovered, 0)
    # The steady growth of another table takes nothing over.
    growth = before - earlier(before, 0)
    expected = before + np.clip(growth, 0, np.maximum(earlier(growth, 0), 0))
    is_felt = (lost > TAPERED * tonnes.max(axis=0)) & (expected - recovered > lost / 2)
    for y, r in np.argwhere(is_felt).tolist():
        yield r, y, y + np.flatnonzero(np.logical_and.accumulate(is_silent[y:, r]))


def _series_that_stop(project: Project, recovered: Array, generated: Array) -> Iterator[Instance]:
    """Meters, and the series from which a recovered_fraction comes."""
    plan = project.plan
    for own in project.members:
        years, kept = own.inflows.years, own.inflows.kept
        taken, made = (cube[-len(years) :, own.regions] for cube in (recovered, generated))
        for name, series in own.inflows.statistics.filled.items():
            is_share = "recovered_fraction" in parameters_from(name, own.inflows)
            if name not in METERED and not is_share:
                continue
            silent_cells = replace(series, flags=is_silent_zero(name, own.inflows))
            for column in range(len(series.columns)):
                values, is_silent = (cube[:, kept] for cube in silent_cells.by_region(column, years, spread=is_share))
                tonnes = np.nan_to_num(values) * (made if is_share else 365.25 ** -series.unit.power(DAY))
                for r, y, silent in _stops(tonnes, is_silent, taken):
                    region, share = plan.regions[own.regions[r]], part_of(tonnes[y - 1, r], made[y - 1, r])
                    words = (
                        f"the recovered gas of {named(region, project.definition.labels)} has no value in "
                        f"{year_spans(years[silent])} and counts as zero, after {significant(tonnes[y - 1, r])} t in "
                        f"{years[y - 1]} ({share:.0%} of the methane generated)"
                    )
                    yield instance(series.place, words, [region], years[silent])


def _rows_that_stop(project: Project, central: Central, recovered: Array) -> Iterator[Instance]:
    plan = project.plan
    index = np.broadcast_to(plan.parameters["recovered_fraction"], plan.shape)
    is_default = plan.where_rows(index, lambda row: row.place.startswith("defaults/"))
    fraction = np.broadcast_to(central.parameters["recovered_fraction"], plan.shape)
    ends = np.zeros(plan.shape, bool)
    ends[:, :-1] = (fraction[:, :-1] > 0) & is_default[:, 1:]
    tonnes = by_region(central.by_site_type["ch4_generated"] * fraction * ends)
    for y, r in np.argwhere(tonnes > 0).tolist():
        if recovered[y, r] - recovered[y + 1, r] > tonnes[y, r] / 2 > TAPERED * recovered[:, r].max() / 2:
            cells, region = ends[:, y, :, r], plan.regions[r]
            row = plan.rows[index[:, y, :, r][cells][0]]
            is_silent = np.moveaxis(is_default[:, y + 1 :, :, r], 1, 0)[:, cells].all(axis=1)
            years = plan.years[y + 1 :][np.logical_and.accumulate(is_silent)]
            words = (
                f"the recovered_fraction of {named(region, project.definition.labels)} is {row.value:g} in "
                f"{plan.years[y]}, and has no row in {year_spans(years)}, where it counts as zero"
            )
            yield instance(row.place, words, [region], years)
