"""Series that were joined to another where the two do not agree."""

from collections.abc import Iterator

import numpy as np

from inventory.errors import Finding, finding_at
from inventory.inflows.fill import overlap_ratios
from inventory.model.parameters import scale_of
from inventory.project.fill import Inflows
from inventory.project.project import Project
from inventory.words import listing, year_spans

# Assumptions. The IPCC asks for several common years and a steady ratio, and gives no numbers.
FEWEST_YEARS, WIDEST_RATIO, FURTHEST = 2, 1.5, 10


def overlap_erratic(name: str, own: Inflows) -> Iterator[Finding]:
    for surrogate in (rule for rule in own.statistics.surrogates.get(name, ()) if rule.is_overlap):
        series = own.statistics.with_totals[name]
        ratios = overlap_ratios(series.values, surrogate.values)
        years = np.count_nonzero(~np.isnan(ratios), axis=0)
        least, most = np.fmin.reduce(ratios, axis=0), np.fmax.reduce(ratios, axis=0)
        if (odd := surrogate.cells.any(axis=0) & ((years < FEWEST_YEARS) | (most > WIDEST_RATIO * least))).any():
            cells = np.argwhere(odd)
            at = tuple(cells[0])
            seen = (
                f"{years[at]} common year"
                if years[at] < FEWEST_YEARS
                else f"a ratio of {least[at]:.3g} to {most[at]:.3g}"
            )
            who = listing(f"({series.describe(*cell)})" for cell in cells)
            what = (
                f"the overlap of '{name}' is short or erratic for {who}: the first has {seen}. The rule wants several "
                "years with a steady ratio. Check both series, or use 'surrogate'."
            )
            yield finding_at(
                "overlap-erratic", series.place, what, [r for _, n in cells for r in series.regions[n : n + 1]]
            )


def observed_far_from_recipe(project: Project) -> Iterator[Finding]:
    """The ratio of the first observed year is carried back through all the years before it."""
    for splice in project.splices:
        ratios = splice.ratios[0, 0, 0]
        is_carried = (splice.cells & (splice.is_known.cumsum(axis=1) == 0) & splice.is_known.any(axis=1)).any(
            axis=(0, 1, 2)
        )
        if len(odd := np.flatnonzero(is_carried & ((ratios > FURTHEST) | (ratios < 1 / FURTHEST)))):
            regions = [project.plan.regions[r] for r in odd]
            which = listing(f"{region} ({ratios[r]:.2g} times)" for region, r in zip(regions, odd, strict=True))
            what = (
                f"in its first year '{splice.series.name}' is far from the recipe of stream '{splice.stream}' for "
                f"{which}, and that ratio is carried back through all earlier years. Check the unit, or add years."
            )
            yield finding_at("overlap-erratic", splice.series.place, what, regions)


def observed_not_used(own: Inflows) -> Iterator[Finding]:
    """Tonnage of other years or regions anchors nothing, and the recipe would pass for it."""
    first, last = own.years[[0, -1]].tolist()
    for name in dict.fromkeys(stream.observed for stream in own.member.settings.streams.values()):
        if not name or (series := own.statistics.filled.get(name)) is None:
            continue
        is_known = ~np.isnan(series.values).all(axis=(1, 2))
        if outside := [year for year in series.years[is_known].tolist() if not first <= year <= last]:
            what = (
                f"the rows of {year_spans(outside)} lie outside `years`, so they are not deposited, and no year is "
                "spliced to them."
            )
            yield finding_at("rows-outside-years", series.place, what, years=outside)
        elif not is_known.any():
            what = f"'{name}' has no value for {listing(series.regions)}, so the recipe stands in all years."
            yield finding_at("series-not-used", series.place, what)


def observed_lone_zero(project: Project) -> Iterator[Finding]:
    """A zero that stands for "no data" would empty the years that are spliced to it. A run of zeros is a ban."""
    years = project.plan.years
    for splice in project.splices:
        for r in np.flatnonzero(splice.cells.any(axis=(0, 1, 2))).tolist():
            is_known = splice.is_known[0, :, 0, r]
            at = np.flatnonzero(is_known)
            is_zero = splice.ratios[0, at, 0, r] == 0
            # A first zero is reported as far from the recipe.
            is_lone = is_zero & ~np.append(True, is_zero[:-1]) & ~np.append(is_zero[1:], False)
            beside = np.pad(is_known, 1, constant_values=True)
            if len(lone := years[at[is_lone & ~(beside[at] & beside[at + 2])]]):
                region = project.plan.regions[r]
                what = (
                    f"'{splice.series.name}' is zero for {region} in {year_spans(lone)} alone, and the years beside "
                    "it are spliced to that zero. If it stands for no data, leave it blank."
                )
                yield finding_at("overlap-erratic", splice.series.place, what, [region], lone.tolist())


def scenario_cancelled(project: Project) -> Iterator[Finding]:
    """The ratio to the recipe takes up a change in an observed year, and passes that on to the years around."""
    for splice in project.splices:
        for place, cells in splice.cancelled.items():
            regions, years = project.axes.regions_of(cells), project.axes.years_of(cells)
            what = (
                f"this row does not change the tonnage that '{splice.series.name}' gives for {listing(regions)} in "
                f"{year_spans(years)}, and the splice undoes it in the years around those, in whole or in part. "
                f"Start it after {max(years)}, or change those regions with {scale_of(splice.series.name)}."
            )
            yield finding_at("row-without-effect", place, what, regions, years)
