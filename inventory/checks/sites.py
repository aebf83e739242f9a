"""What a register lacks or contradicts. Each kind is one finding, with an instance for each site."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from math import isnan

import numpy as np

from inventory.checks.instances import named
from inventory.checks.jumps import RISE
from inventory.errors import DETAILS, Finding, Instance, finding_at
from inventory.inflows.streams import days_in
from inventory.model.decay import Array
from inventory.project.fill import Inflows
from inventory.project.project import Project
from inventory.project.register import Register, Remark
from inventory.project.settings import DEPOSITS
from inventory.project.site_rows import FROM_COORDINATES
from inventory.tables.language.units import DAY
from inventory.tables.names import fold
from inventory.tables.register.rows import Site
from inventory.words import listing, significant, year_spans

AGREEMENT = 0.05  # of the waste in place; an assumption
LARGEST = 500e6  # tonnes in place; an assumption, at four times the largest landfill in the US register
SHOWN = 3


def of_register(register: Register) -> Iterator[Finding]:
    yield from _incomplete(register)
    yield from _too_large(register)
    yield from _listed_twice(register)
    if remarks := register.remarks.get("site-years-assumed"):
        kinds = Counter(own.words for own in remarks)
        what = "; ".join(f"{_count(n)}: {words}" for words, n in kinds.items())
        yield _finding("site-years-assumed", register, remarks, what, "", shown=0)
    if remarks := register.remarks.get("site-outside-region"):
        what = f"the coordinates of {_count(len(remarks))} are in no region, or far from the one that is named"
        yield _finding("site-outside-region", register, remarks, what, "Check their signs and their order.")
    if remarks := register.remarks.get("site-status-unclear"):
        what = f"the deposits go on at {_count(len(remarks))} that may be closed"
        advice = "Give the last year of deposits as the closing year, or write the status as open or closed."
        yield _finding("site-status-unclear", register, remarks, what, advice)
    if remarks := register.remarks.get("site-type-assumed"):
        advice = "Write managed_anaerobic, semi_aerobic or active_aeration, or map your word to one under [names]."
        yield _finding("site-type-assumed", register, remarks, f"the type of {_count(len(remarks))} is vague", advice)


def _too_large(register: Register) -> Iterator[Finding]:
    large = [site for site in register.sites if site.in_place > LARGEST]
    if remarks := [Remark(site, f"{significant(site.in_place)} t", site.in_place) for site in large]:
        what = f"the waste in place at {_count(len(remarks))} is over {LARGEST / 1e6:g} Mt, far beyond the usual"
        yield _finding("site-too-large", register, remarks, what, "Check the number and its unit.")


def _listed_twice(register: Register) -> Iterator[Finding]:
    """Real neighbours share a place and an opening year, so the name or the waste must agree too."""
    first: dict[tuple[object, ...], Site] = {}
    remarks = []
    for site in register.sites:
        place = round(site.longitude, 2), round(site.latitude, 2), site.region
        start = *place, site.site_type, None if isnan(site.opened) else site.opened
        earlier = [first.setdefault((*start, mark), site) for mark in (fold(site.name), site.known_waste) if mark]
        if twin := next((own for own in earlier if own is not site), None):
            remarks.append(Remark(site, f"like '{twin.code}' in row {twin.row}", site.known_waste))
    if remarks:
        what = (
            f"{_count(len(remarks))} may be listed twice, with the place, the opening year, and the name or the waste "
            "of an earlier row"
        )
        yield _finding("site-listed-twice", register, remarks, what, "Both rows count. Delete one if it is one site.")


def _incomplete(register: Register) -> Iterator[Finding]:
    if not (remarks := register.remarks.get("sites-incomplete")):
        return
    kinds = []
    for lack, n in Counter(lack for own in remarks for lack in own.words.split(", ")).most_common():
        tonnes = sum(own.tonnes or 0 for own in remarks if lack in own.words)
        kinds.append(f"{n:,} with {lack}" + f" ({_share(tonnes, register.waste)})" * bool(tonnes))
    is_skipped = register.settings.incomplete == "skip" and bool(register.sites)
    what = (
        f"{len(remarks):,} of {_count(len(register.table.sites))}, with "
        f"{_share(sum(own.tonnes or 0 for own in remarks), register.waste)} of the known waste, "
        f"{'are left out' if is_skipped else 'are incomplete'}: {', '.join(kinds)}"
    )
    if is_skipped:
        yield _finding("sites-left-out", register, remarks, what, "The total lacks them.")
        return
    advice = 'Complete the rows, or set incomplete = "skip" under [sites] to leave them out.'
    if not register.sites:
        advice = "No site is left to run. Complete the rows, or name your headings in `columns` under [sites]."
    if any("no year of weighing" in own.words for own in remarks):
        advice += " `year` there gives the year of weighing to rows that have none."
    yield _finding("sites-incomplete", register, remarks, what, advice)


def waste_before_years(own: Inflows) -> Iterator[Finding]:
    if not (own.histories and (register := own.member.inputs.register)):
        return
    tonnes, first = np.nan_to_num(own.histories.history.tonnes), own.years[0]
    early = tonnes[: own.histories.run.start]
    if early.any():
        amounts, start = early.sum(axis=0), own.histories.years[early.any(axis=1).argmax()]
        remarks = [
            Remark(register.sites[r], f"{significant(amounts[r])} t before {first}", amounts[r])
            for r in np.flatnonzero(amounts)
        ]
        what = (
            f"{significant(amounts.sum())} t at {_count(len(remarks))}, "
            f"{_share(amounts.sum(), tonnes[: own.histories.run.stop].sum())} of all the waste, came before {first}, "
            "and are missing from the stock and the methane"
        )
        yield _finding("waste-before-years", register, remarks, what, f"Start `years` in {start}.", range(start, first))


def years_before_tonnages(own: Inflows) -> Iterator[Finding]:
    """A site that opened before the run and has no waste in place lacks waste that nothing sizes."""
    if not (own.histories and (register := own.member.inputs.register)):
        return
    years, start = own.histories.years, own.histories.run.start
    is_unknown = np.isnan(own.histories.history.tonnes[:start]) & (years[:start, None] >= register.column("opened"))
    if remarks := [
        Remark(register.sites[r], f"open in {year_spans(years[:start][is_unknown[:, r]])}")
        for r in np.flatnonzero(is_unknown.any(axis=0))
    ]:
        what = (
            f"an unknown amount of waste at {_count(len(remarks))} came before {own.years[0]}, and is missing from "
            "the stock and the methane"
        )
        first = years[is_unknown.any(axis=1).argmax()]
        advice = f"Start `years` in {first}, and give the earlier tonnages or the waste in place with its year."
        yield _finding("waste-before-years", register, remarks, what, advice, range(first, own.years[0]))


def tonnages_disagree(own: Inflows) -> Iterator[Finding]:
    """Known tonnages are used as they are, whatever the register says."""
    if not (own.histories and (register := own.member.inputs.register)):
        return
    years, history, remarks = own.histories.years, own.histories.history, []
    for r in np.flatnonzero(own.histories.is_tabled.any(axis=0)):
        site, tonnes = register.sites[r], history.tonnes[:, r]
        if (outside := (tonnes > 0) & ((years < site.opened) | (years > site.closed))).any():
            words = f"tonnages in {year_spans(years[outside])}, when it was not open"
            remarks.append(Remark(site, words, tonnes[outside].sum()))
        is_dated = not np.isnan(site.weighed)
        summed = np.nansum(tonnes[~(years > site.weighed)])
        # An undated waste in place may be older than the last tonnages, so only a shortfall tells.
        miss = summed - site.in_place if is_dated else min(summed - site.in_place, 0)
        if abs(miss) > AGREEMENT * site.in_place:
            last = site.weighed if is_dated else years[-1]
            words = f"{significant(summed)} t to {last:.0f}, against {significant(site.in_place)} t in place"
            if (empty := history.is_spread[:, r]).any():
                words += f", which leaves nothing for {year_spans(years[empty])}"
            remarks.append(Remark(site, words, abs(miss)))
        elif words := _odd_rest(years, tonnes, history.is_spread[:, r], own.histories.is_tabled[:, r]):
            remarks.append(Remark(site, words, tonnes[history.is_spread[:, r]].sum()))
    if remarks:
        what = f"the deposits of {_count(len({own.site.code for own in remarks}))} do not fit the register"
        yield _finding(
            "tonnages-disagree", register, remarks, what, "The deposits are used. Check both, and their units."
        )


def sites_miss_total(own: Inflows) -> Iterator[Finding]:
    """A total in [deposits] sizes no rebuilt year. It may be that of the sites that the table lists, or of all."""
    if not (own.histories and (register := own.member.inputs.register)):
        return
    given, years = own.statistics.given[DEPOSITS], own.histories.years
    tonnes = np.nan_to_num(own.histories.history.tonnes[np.isin(years, given.years)])
    total = given.values[:, :, -1].sum(axis=1) * days_in(given.years) ** -given.unit.power(DAY)
    is_listed = np.isin(register.column("code"), list(register.with_tonnages))
    # Where every site has a value, the check of all series tells.
    is_missed = np.isnan(given.values[:, :, :-1]).any(axis=(1, 2)) & np.isin(given.years, own.years)
    for summed in (tonnes[:, is_listed].sum(axis=1), whole := tonnes.sum(axis=1)):
        is_missed &= np.abs(summed - total) > AGREEMENT * total
    if is_listed.any() and is_missed.any():
        at, missed = is_missed.argmax(), given.years[is_missed]
        what = (
            f"the sites miss the table's total in {year_spans(missed)} (in {missed[0]} they sum to "
            f"{significant(whole[at])} t, and the total is {significant(total[at])}). The sites' tonnages and rebuilt "
            "histories are used; check them, or delete the total."
        )
        yield finding_at("regions-miss-total", given.place, what, years=missed)


def assumed_for_some_sites(own: Inflows) -> Iterator[Finding]:
    """A scenario such as a ban is easily written as a rule of [deposits], which no rebuilt site follows."""
    if not (own.histories and (register := own.member.inputs.register)):
        return
    years = sorted({year for rule in own.member.inputs.series[DEPOSITS].fill for year in rule.values})
    takes_waste = np.nansum(own.histories.history.tonnes[np.isin(own.histories.years, years)], axis=0) > 0
    if others := [
        site.code for site in compress(register.sites, takes_waste) if site.code not in register.with_tonnages
    ]:
        what = (
            f"what `fill` is told to assume for {year_spans(years)} is only for the sites that [deposits] lists. "
            f"The rebuilt history of {listing(others)} comes on top. A row of deposits_scale reaches all sites."
        )
        yield finding_at("assumed-for-some-sites", own.member.path, what, others, years)


def _odd_rest(years: Array, tonnes: Array, is_spread: Array, is_tabled: Array) -> str:
    """A few missing years take up all that the table and the register differ by. Early years may well be small."""
    if not (is_spread.any() and (is_known := is_tabled & (tonnes > 0)).any()):
        return ""
    rate, is_hole = tonnes[is_spread][0], (is_spread & (years > years[is_known][0])).any()
    if rate > RISE * tonnes[is_known].max() or (is_hole and rate < tonnes[is_known].min() / RISE):
        when = year_spans(years[is_spread])
        return f"the waste in place leaves {significant(rate)} t a year for {when}, unlike its other years"
    return ""


def history_rebuilt(own: Inflows) -> Iterator[Finding]:
    if own.histories and (register := own.member.inputs.register):
        history, run = own.histories.history, own.histories.run
        if (is_rebuilt := own.histories.is_rebuilt[run]).any():
            tonnes = np.nan_to_num(history.tonnes[run])
            spread, held = (_share(tonnes[cells[run]].sum(), tonnes.sum()) for cells in history[1:])
            what = (
                f"the history is rebuilt for {is_rebuilt.any(axis=0).sum():,} of {_count(len(register.sites))}. Of the "
                f"waste, {spread} is waste in place spread evenly over its years, and {held} is held after a weighing."
            )
            yield finding_at("history-rebuilt", register.table.place, what)


def gas_of_one_year(own: Inflows) -> Iterator[Finding]:
    if (register := own.member.inputs.register) is None:
        return
    tables = [found for name, found in own.member.inputs.observations.items() if name.startswith("metered_")]
    remarks = [
        Remark(site, f"{significant(site.gas)} t of methane a year from {site.gas_year:.0f}", site.gas)
        for site in register.sites
        if site.gas > 0 and tables and not any(site.code in found.regions for found in tables)
    ]
    if remarks:
        what = f"the one reading of gas at {_count(len(remarks))} holds from its year on, and none is recovered before"
        advice = "Earlier emissions are too high where gas was collected then. [recovery.flared] takes a whole series."
        yield _finding("gas-of-one-year", register, remarks, what, advice)


def climate_from_coordinates(project: Project) -> Iterator[Finding]:
    if (register := project.definition.register) is None:
        return
    plan, counts = project.plan, []
    for name, index in plan.parameters.items():
        if name.startswith("climate_"):
            is_used = plan.where_rows(index, lambda row: row.place == FROM_COORDINATES) & (plan.parameters["k"] < 0)
            if sites := project.axes.regions_of(is_used):
                counts.append(f"{len(sites):,} {name.removeprefix('climate_').replace('_', '-')}")
    if counts:
        what = f"k follows the climate at the sites' coordinates, by a coarse map: {listing(counts)}."
        yield finding_at("climate-from-coordinates", register.table.place, what)


def _finding(
    code: str,
    register: Register,
    remarks: Sequence[Remark],
    what: str,
    advice: str,
    years: Sequence[int] = (),
    shown: int = SHOWN,
) -> Finding:
    """The largest come first."""
    instances = tuple(
        Instance(
            register.table.at(site),
            f"{named(site.code, {site.code: site.name})}: {words}",
            (site.code,),
            tuple(years),
            tonnes=tonnes,
            share=tonnes / register.waste
            if tonnes is not None and register.waste and code != "gas-of-one-year"
            else None,
        )
        for site, words, tonnes in sorted(remarks, key=lambda own: -(own.tonnes or 0))
    )
    examples = [f"{own.words} ({own.place.rpartition(', ')[2]})" for own in instances[:shown]]
    examples += [f"{DETAILS} lists all"] * (len(instances) > shown)
    regions = (own.regions[0] for own in instances)
    found = finding_at(code, register.table.place, f"{what}. {'; '.join(examples)}. {advice}".strip(), regions, years)
    return replace(found, instances=instances, advice=advice)


def _count(sites: int) -> str:
    return f"{sites:,} site{'' if sites == 1 else 's'}"


def _share(part: float, whole: float) -> str:
    per_cent = 100 * part / whole if whole else 0
    return f"{significant(per_cent, 2 if per_cent < 99 else 3)}%"
