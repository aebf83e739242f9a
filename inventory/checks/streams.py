"""Waste that is missing from the streams, left out of them, or counted twice."""

from collections.abc import Collection, Iterator

import numpy as np

from inventory.errors import Finding, finding_at
from inventory.inflows.series import Series
from inventory.inflows.streams import NO_REST, SHARE_ROUNDING
from inventory.model.decay import Array
from inventory.model.evaluate import composition, deposits, fixed
from inventory.model.recovery import METERED
from inventory.project.factors import Mix
from inventory.project.fill import Inflows
from inventory.project.project import Project
from inventory.tables.language.units import TONNE
from inventory.tables.names import TOTAL
from inventory.tables.observations import Observations
from inventory.words import listing, year_spans

MOST_GAPS = 12


def rows_outside_years(own: Inflows) -> Iterator[Finding]:
    first, last = own.years[[0, -1]].tolist()
    for name in dict.fromkeys(recipe.activity for recipe in own.member.inputs.recipes):
        found = own.member.inputs.observations[name]
        if outside := {w[1] for w, cell in found.cells.items() if cell.value > 0 and not first <= w[1] <= last}:
            if own.histories and not (outside := {year for year in outside if year > last}):
                # `waste-before-years` has the earlier ones.
                continue
            what = f"the rows of {year_spans(outside)} lie outside `years`, and are not deposited."
            what += " Waste from earlier years is missing from the stock: start the run earlier." * (
                min(outside) < first
            )
            yield finding_at("rows-outside-years", found.place, what, years=outside)


def regions_without_waste(found: Observations, own: Inflows) -> list[str]:
    known = {*own.member.inputs.regions, *own.member.project.nations, TOTAL}
    # The sites that are left out have a finding of their own.
    if found.regions <= known or own.histories:
        return []
    return sorted({where[0] for where, cell in found.cells.items() if cell.value > 0} - known)


def region_not_used(own: Inflows) -> Iterator[Finding]:
    for name, found in own.member.inputs.observations.items():
        if name not in METERED and own.member.project.names.is_open and (lost := regions_without_waste(found, own)):
            what = f"{listing(lost)} has no waste, so its rows are not used. Check the spelling."
            yield finding_at("region-not-used", found.place, what, lost)


def series_gap(own: Inflows) -> Iterator[Finding]:
    gaps = dict(own.product.gaps) if own.product else {}
    for series in filter(None, map(own.statistics.filled.get, METERED)):
        columns = [series.by_region(n, own.years, spread=False)[0] for n in range(len(series.columns))]
        gaps[series.name] = np.isnan(np.stack(columns, axis=1))
    for name, cells in gaps.items():
        yield from _gaps_in_words(
            own.statistics.filled[name],
            cells & own.kept,
            own.years,
            set(own.member.inputs.observations[name].incomplete_years),
        )


def _gaps_in_words(
    series: Series, gaps: Array, years: Array, incomplete: Collection[tuple[str, int]]
) -> Iterator[Finding]:
    """One problem for each set of missing years, with the regions that share it."""
    alike: dict[bytes, list[tuple[int, int]]] = {}
    for column, region in np.argwhere(gaps.any(axis=0)):
        alike.setdefault(gaps[:, column, region].tobytes(), []).append((column, region))
    for cells in list(alike.values())[:MOST_GAPS]:
        missing = years[gaps[:, *cells[0]]]
        place = series.at(missing[0] - series.years[0], *cells[0])
        remedy = 'Add the values, name a rule in `fill`, or set absent = "zero" if absent rows mean no waste.'
        if (series.regions[cells[0][1]], missing[0]) in incomplete or (TOTAL, missing[0]) in incomplete:
            remedy = 'The year is incomplete: add its months, name a rule in `fill`, or set absent = "zero".'
        elif place != series.place:
            remedy = "The cell is marked as missing: give a value (NO for zero), or name a rule in `fill`."
        elif series.is_national and len(series.regions) > 1:
            remedy = "It has only a total: complete that with `fill`, and share it out with `share_by`."
        who = listing((f"({series.describe(*cell)})" for cell in cells), 5)
        what = f"'{series.name}' has a gap in {year_spans(missing)} for {who}. {remedy}"
        yield finding_at("series-gap", place, what, (series.regions[r] for _, r in cells), missing)
    if len(alike) > MOST_GAPS:
        what = f"{len(alike) - MOST_GAPS} more kinds of gap, {gaps.sum()} cells in all."
        yield finding_at("series-gap", series.place, what)


def share_above_one(own: Inflows) -> Iterator[Finding]:
    for series in map(own.statistics.filled.__getitem__, own.product.shares if own.product else ()):
        over = series.values > 1 + 1e-9
        # A typed value explains the filled ones around it.
        typed = over & (series.rows > 0)
        for y, column, r in np.argwhere(typed if typed.any() else over)[:MOST_GAPS]:
            what = (
                f"the share '{series.name}' is {series.values[y, column, r]:g} in {series.years[y]} "
                f'({series.describe(column, r)}), above 1. Correct it, or set unit = "%".'
            )
            yield finding_at(
                "share-above-one", series.at(y, column, r), what, series.regions[r : r + 1], [series.years[y]]
            )


def component_left_out(own: Inflows) -> Iterator[Finding]:
    for name, series in own.statistics.filled.items():
        taken = {recipe.component for recipe in own.member.inputs.recipes if name in recipe.terms}
        if taken and (lost := [c for c in series.components if c and c not in taken]):
            what = f"no stream takes {listing(lost)}, so they are left out. Add them to `components`."
            yield finding_at("component-left-out", series.place, what)


def composition_above_one(project: Project) -> Iterator[Finding]:
    for mix in project.coverage.mixes:
        over = mix.sums > 1 + SHARE_ROUNDING
        yield from _worst("composition-above-one", project, mix, over, ", above 1. Correct the shares.")


def composition_rescaled(project: Project) -> Iterator[Finding]:
    for mix in (mix for mix in project.coverage.mixes if not (mix.sums > 1 + SHARE_ROUNDING).any()):
        end = ". Such shares are scaled down to sum to one."
        yield from _worst("composition-rescaled", project, mix, mix.sums > 1 + 1e-4, end)


def composition_short(project: Project) -> Iterator[Finding]:
    for mix in (mix for mix in project.coverage.mixes if not mix.is_partial):
        end = ", not to one, so the rest is left out. If that is meant, set partial = true."
        yield from _worst("composition-short", project, mix, mix.sums < 1 - NO_REST, end)


def _worst(code: str, project: Project, mix: Mix, cells: Array, end: str) -> Iterator[Finding]:
    if cells.any():
        axes = project.axes
        _, y, _, r = cell = np.unravel_index(np.argmax(np.where(cells, np.abs(mix.sums - 1), 0)), cells.shape)
        what = (
            f"the composition of stream '{mix.stream}' sums to {mix.sums[cell]:.4g} for {axes.regions[r]} in "
            f"{axes.years[y]}{end}"
        )
        yield finding_at(code, mix.place, what, axes.regions_of(cells), axes.years_of(cells))


def composition_scale_cancels(project: Project) -> Iterator[Finding]:
    """One multiplier for all the shares of a whole leaves them as they were."""
    plan = project.plan
    for own in (own for own in plan.compositions if own.series is not None):
        is_scaled = plan.where_rows(own.rows, lambda row: row.value != 1)
        if is_scaled.any() and np.allclose(composition(plan, own, fixed(plan.values)), 1):
            row = plan.rows[own.rows[is_scaled][0]]
            what = (
                f"{row.parameter} changes all the shares of a composition alike, and they still make one. "
                "Name a component, or scale the activity."
            )
            yield finding_at("row-without-effect", row.place, what)


def double_counting(project: Project) -> Iterator[Finding]:
    """Components that are cut from one mass can't weigh more than it does."""
    plan = project.plan
    for own in project.members:
        for name, series in own.inflows.statistics.filled.items():
            cut = [c for c, recipe in zip(own.components, own.recipes, strict=True) if recipe.activity == name]
            if len(cut) > 1 and series.components == [""] and series.unit.powers == TONNE.powers:
                years = own.inflows.years
                waste = np.broadcast_to(deposits(plan, fixed(plan.values)), plan.shape)[:, -len(years) :, cut]
                mass = sum(
                    series.by_region(n, years, spread=False)[0][:, own.inflows.kept] for n in series.columns_of("")
                )
                if (waste.sum(axis=(0, 2))[:, own.regions] > mass * (1 + 1e-6)).any():
                    what = (
                        f"{listing(plan.components[c] for c in cut)} together weigh more than '{name}', from which "
                        "they all come. Give their stream a `composition`."
                    )
                    yield finding_at("double-counting", series.place, what)
