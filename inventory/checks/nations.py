"""Where an included nation is not what its host's files suggest."""

from collections.abc import Iterator

from inventory.checks.layers import missed_rows, rows_in_words
from inventory.errors import Finding, finding, finding_at
from inventory.model.recovery import METERED
from inventory.project.definition import Member, MissKind
from inventory.project.fill import Inflows
from inventory.project.inheritance import series_tables
from inventory.project.project import Project
from inventory.words import year_spans


def _which(member: Member, code: str) -> str:
    return f"{member.path}: include.{code} is {member.project.nations[code].project.files.path}, which"


def nation_starts_late(own: Inflows) -> Iterator[Finding]:
    for code, nation in own.member.project.nations.items():
        if (first := nation.project.files.settings.years[0]) > own.years[0]:
            message = f"{_which(own.member, code)} starts in {first}, so {code} deposits nothing before that year."
            yield finding("nation-starts-late", own.member.path, message, [code], range(own.years[0], first))


def nation_ends_early(own: Inflows) -> Iterator[Finding]:
    for code, nation in own.member.project.nations.items():
        last = nation.project.files.settings.years[1]
        if years := range(last + 1, own.years[-1] + 1):
            message = (
                f"{_which(own.member, code)} ends in {last}. In {year_spans(years)} {code} deposits only what its "
                "tables and their rules give, which may be nothing. Widen its `years`, and check those."
            )
            yield finding("nation-ends-early", own.member.path, message, [code], years)


def series_not_reaching(own: Inflows) -> Iterator[Finding]:
    """The host's metered gas, or a scenario's own table, with rows for a region that a nation replaces."""
    project = own.member.project
    for code, nation in project.nations.items():
        later = [series_tables(layer.own) for layer in project.files.layers[nation.layer + 1 :]]
        for name, found in project.inputs.observations.items():
            is_meant = name in METERED or any("file" in tables.get(name, {}) for tables in later)
            if is_meant and any(where[0] == code and cell.value > 0 for where, cell in found.cells.items()):
                what = (
                    f"the rows for {code} are not used, since [include] gives it a project of its own. Put them there."
                )
                yield finding_at("nation-not-reached", found.place, what, [code])


def rows_not_reaching(project: Project) -> Iterator[Finding]:
    codes = {
        MissKind.REPLACED: "nation-not-reached",
        MissKind.BESIDE_INCLUDE: "nation-not-reached",
        MissKind.BEFORE_INCLUDE: "nation-keeps-its-rows",
    }
    for kind, code in codes.items():
        for name, rows in missed_rows(project, kind).items():
            what = (
                f"[include] gives {name} a project of its own, with its own values for {rows_in_words(rows)}. "
                "Only the rows of a project that extends this one reach it."
            )
            yield finding_at(code, rows[0].place, what, [name])


def scenario_without_counterpart(project: Project) -> Iterator[Finding]:
    """A scenario's row for a factor, a series, a stream or a component that the nation does not have."""
    for member in (member for member in project.definition.members if member.included_as):
        scenario = [own for own in member.rows if own.is_scenario]
        here = [own for own in scenario if own.regions.names is None or own.regions.names & set(member.codes.values())]
        rows = [own.row for own in here if not member.takes(own.row) or own.components.names == frozenset()]
        if rows and member.codes:
            what = (
                f"{member.path}, which [include] brings in, has nothing to which {rows_in_words(rows)} could apply. "
                "Add rows that name its own factors and components."
            )
            yield finding_at("nation-not-reached", rows[0].place, what, member.codes.values())
