"""Recovered methane against the methane that there is."""

from collections.abc import Iterator

import numpy as np

from inventory.checks.instances import gathered, instance, named
from inventory.checks.streams import regions_without_waste
from inventory.errors import Finding, finding_at
from inventory.model import COMPONENT, SITE_TYPE
from inventory.model.central import Central
from inventory.model.decay import Array
from inventory.model.recovery import IN_PLACE, METERED, metered_recovery
from inventory.model.site_types import ANY, KINDS, MANAGED, UNCATEGORISED
from inventory.project.definition import Member
from inventory.project.fill import Inflows
from inventory.project.project import Project
from inventory.words import listing, significant, year_spans

_SLACK = 1 + 1e-9


def recovery_without_waste(own: Inflows) -> Iterator[Finding]:
    for found in filter(None, map(own.member.inputs.observations.get, METERED)):
        if lost := regions_without_waste(found, own):
            what = f"gas is recovered in {listing(lost)}, which has no waste. Correct the name."
            yield finding_at("recovery-without-waste", found.place, what, lost)


def by_region(cube: Array) -> Array:
    return cube.sum(axis=(SITE_TYPE, COMPONENT))


def place_of_meters(project: Project, region: int) -> object:
    member = next(own.member for own in project.members if region in own.regions)
    return (
        listing(dict.fromkeys(own.file for name, own in member.inputs.series.items() if name in METERED)) or member.path
    )


def meters_against_generation(project: Project, central: Central) -> Iterator[tuple[str, Array, Array]]:
    """For each kind of site that has a meter, the tonnes recovered and generated, by (year, region)."""
    if (metered := metered_recovery(central.parameters)) is None:
        return
    plan = project.plan
    for kind in plan.sites.meters:
        tonnes = by_region(metered[[KINDS[other] <= KINDS[kind] for other in plan.sites.meters]])
        generated = by_region(central.by_site_type["ch4_generated"] * plan.sites.within(kind))
        yield kind, tonnes, generated


def recovery_above_generation(project: Project, central: Central) -> Iterator[Finding]:
    """The model takes no more than there is. That stops a run, unless the project sets the cap."""
    plan, capped = project.plan, []
    may_cap = {r for own in project.members for r in own.regions if _has_cap(project, own.member)}
    for kind, tonnes, generated in meters_against_generation(project, central):
        over = tonnes > generated * _SLACK
        for r in np.flatnonzero(over.any(axis=0)).tolist():
            y, years, region = int(np.argmax(over[:, r])), plan.years[over[:, r]], plan.regions[r]
            at = "" if kind == ANY else f" at its {'managed' if kind == MANAGED else kind} sites"
            place, own = place_of_meters(project, r), float((tonnes[:, r] - generated[:, r])[over[:, r]].sum())
            if r in may_cap:
                words = f"{named(region, project.definition.labels)} by {significant(own)} t{at} in {year_spans(years)}"
                capped.append(instance(place, words, [region], years)._replace(tonnes=own))
                continue
            who = named(region, project.definition.labels) if project.settings.sites else region
            what = (
                f"{who} recovers more methane than it generates{at} in {year_spans(years)} ({tonnes[y, r]:.6g} t "
                f"against {generated[y, r]:.6g} t in {plan.years[y]}). "
                f"Check the unit{' and the site type' * bool(at)}, and whether the deposits go back far enough. "
                "To take only what is generated, set cap = true under [recovery]."
            )
            yield finding_at("recovery-above-generation", place, what, [region], years)
    if capped:
        metered = sum(by_region(central.parameters[name]) for name in plan.metered)
        excess = np.maximum(metered - central.variables["ch4_recovered"].sum(axis=1), 0).sum() / np.sum(metered)
        advice = (
            f"These meter more methane than they generate, by {significant(100 * excess, 2)}% of all metered "
            "gas. It is capped, so they emit none in those years, which is too little. Check their waste and their k."
        )
        yield from gathered("recovery-capped", sorted(capped, key=lambda own: -(own.tonnes or 0)), advice)


def _has_cap(project: Project, member: Member) -> bool:
    """An included nation keeps its own choice, unless the host makes one."""
    return bool(
        member.settings.recovery.cap if project.settings.recovery.cap is None else project.settings.recovery.cap
    )


def recovery_given_twice(project: Project, central: Central) -> Iterator[Finding]:
    """A meter and a fraction may stand side by side only if they are for different site types."""
    if (metered := metered_recovery(central.parameters)) is None:
        return
    plan, p = project.plan, central.parameters
    is_metered = np.zeros((1, 1, 1, 1), bool)
    generated = central.by_site_type["ch4_generated"]
    spills = by_region(metered) > by_region(generated * plan.sites.within(MANAGED)) * _SLACK
    for kind, tonnes in zip(plan.sites.meters, metered, strict=True):
        sites = plan.sites.within(kind) if kind != ANY else plan.sites.within(MANAGED) | spills[:, None]
        is_metered = is_metered | ((tonnes > 0) & (sites | (p.get(IN_PLACE, 0) == 0)))
    twice = by_region(np.broadcast_to(is_metered & (p["recovered_fraction"] > 0), plan.shape)) > 0
    for r in np.flatnonzero(twice.any(axis=0)).tolist():
        years, region = plan.years[twice[:, r]], plan.regions[r]
        what = (
            f"{region} has both metered recovery and a recovered_fraction in {year_spans(years)}. "
            "Keep one for those years."
        )
        yield finding_at("recovery-given-twice", place_of_meters(project, r), what, [region], years)


def recovery_beyond_managed(project: Project, central: Central) -> Iterator[Finding]:
    """Gas that nothing places comes from other sites than managed ones. Where no type is known, that is no news."""
    plan, p, split = project.plan, central.parameters, central.by_site_type
    if "ch4_recovered" not in split or plan.sites.types == (UNCATEGORISED,):
        return
    is_placed = plan.where_rows(plan.parameters["recovered_fraction"], lambda row: row.site_type)
    is_other = ~plan.sites.within(MANAGED) & ~(is_placed & (p["recovered_fraction"] > 0))
    taken = by_region(split["ch4_recovered"] * is_other)
    if (metered := metered_recovery(p)) is not None:
        taken = taken - by_region(metered[[KINDS[kind].isdisjoint(KINDS[MANAGED]) for kind in plan.sites.meters]])
    is_known = (split["ch4_generated"] * ~plan.sites.within(UNCATEGORISED)).any(axis=(0, 1, 2))
    beyond = is_known & (taken > 1e-9 * by_region(split["ch4_recovered"]))
    if beyond.any():
        y, r = np.argwhere(beyond)[0]
        regions, years = [plan.regions[n] for n in np.flatnonzero(beyond.any(axis=0))], plan.years[beyond.any(axis=1)]
        what = (
            f"the managed sites of {listing(regions)} do not generate all the methane that is recovered in "
            f"{year_spans(years)}, so the rest ({taken[y, r]:.6g} t for {plan.regions[r]} in {plan.years[y]}) is taken "
            "from unmanaged or uncategorised sites. Check the site types, or give the recovery a site_type."
        )
        yield finding_at("recovery-beyond-managed", place_of_meters(project, int(r)), what, regions, years)
