"""Rules for sharing out and for its errors that do not do what they seem to."""

from collections.abc import Iterator

import numpy as np

from inventory.errors import Finding, finding_at
from inventory.model.walks import Walks
from inventory.project.definition import Member
from inventory.project.inheritance import series_tables, table
from inventory.project.project import Project
from inventory.words import listing, year_spans

WIDEST = 100  # times the value, at the upper end of its interval


def inherited_sharing(member: Member) -> Iterator[Finding]:
    """A child gives new values or a new key, and its parent's drivers or pattern still act on them."""
    layer = member.project.files.layers[-1]
    for name, keys in series_tables(layer.own).items():
        if settings := member.inputs.series.get(name):
            for key, off, given in (("pattern", '""', "file"), ("drivers", "[]", "share_by")):
                if getattr(settings, key) and key not in keys and given in keys:
                    what = f"'{name}' has a new `{given}`, and inherits `{key}`. To drop that, set {key} = {off}."
                    yield finding_at("inherited-sharing", layer.path, what)


def gap_error_not_used(project: Project) -> Iterator[Finding]:
    layer = project.definition.host.project.files.layers[-1]
    tables = (table(layer.own, "uncertainty"), *series_tables(layer.own).values())
    if not (project.settings.uncertainty.gaps or project.plan.has_filled_gaps) and any(
        keys.get("gap_error") for keys in tables
    ):
        what = "`gap_error` has no effect, since no gaps are drawn. Set gaps = true under [uncertainty]."
        yield finding_at("gap-error-not-used", layer.path, what)


def pattern_dropped(project: Project) -> Iterator[Finding]:
    for own in (own for own in project.patterns if own.is_dropped.any()):
        years = project.axes.years_of(own.is_dropped)
        what = (
            f"in {year_spans(years)} the regions in which the pattern of '{own.name}' is above zero have no room for "
            "the nation's waste, so all take the nation's rate. Check the pattern and the rate."
        )
        yield finding_at(
            "driver-without-effect", own.member.inflows.statistics.filled[own.name].place, what, years=years
        )


def gap_error_wide(project: Project) -> Iterator[Finding]:
    wide: dict[str, list[str]] = {}
    for gap in project.plan.gaps:
        for name, walks in ((gap.name, gap.own), (gap.total_name, gap.total)):
            if isinstance(walks, Walks) and (is_wide := 1.96 * walks.largest(gap.years) > np.log(WIDEST)).any():
                codes = [code for code, r in gap.regions.items() if is_wide[r if walks is gap.own else 0]]
                wide.setdefault(name, []).extend(codes)
    for name, codes in ((name, list(dict.fromkeys(codes))) for name, codes in wide.items() if codes):
        what = (
            f"the error of {name} passes a factor of {WIDEST} for {listing(codes)}: the observations leap, or lie far "
            "off. The intervals then say little. Add observations, or set the series' `gap_error`."
        )
        yield finding_at("gap-error-wide", f"{project.path}, uncertainty", what, codes)
