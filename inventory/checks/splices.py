"""Series that were joined to another where the two do not agree."""

from collections.abc import Iterator

import numpy as np

from inventory.errors import Finding, finding_at
from inventory.inflows.fill import overlap_ratios
from inventory.project.fill import Inflows
from inventory.project.project import Project
from inventory.words import listing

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
