"""Where an included nation is not what its host's files suggest."""

from collections import Counter
from collections.abc import Iterator

from inventory.checks.layers import by_project, missed_rows, rows_in_words
from inventory.errors import Finding, finding, finding_at
from inventory.model.recovery import METERED
from inventory.project.definition import Member, MissKind
from inventory.project.fill import Inflows
from inventory.project.inheritance import series_tables, table
from inventory.project.project import Project
from inventory.tables.names import fold
from inventory.words import listing, year_spans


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


def keys_not_reaching(own: Inflows) -> Iterator[Finding]:
    """Of a scenario only the rows reach a nation. Nor does the host's metered gas."""
    project = own.member.project
    found = project.inputs.observations
    for code, nation in project.nations.items():
        for gas in filter(None, map(found.get, METERED)):
            if any(where[0] == code and cell.value > 0 for where, cell in gas.cells.items()):
                what = (
                    f"the rows for {code} are not used, since [include] gives it a project of its own. Put them there."
                )
                yield finding_at("nation-not-reached", gas.place, what, [code])
        for layer in project.files.layers[nation.layer + 1 :]:
            series = [name for name in series_tables(layer.own) if name in found and name not in METERED]
            keys = [name for name in series if code in found[name].regions or not found[name].regions]
            keys += [f"streams.{name}" for name in table(layer.own, "streams")]
            keys += [f"components.{name}" for name, own in table(layer.own, "components").items() if "like" in own]
            if keys:
                what = (
                    f"{listing(keys)} changes only the host's own regions, since [include] gives {code} a project of "
                    "its own. To change that too, extend it and include the child."
                )
                yield finding_at("nation-not-reached", layer.path, what, [code])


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
    for path, misses in by_project(project, MissKind.NO_COUNTERPART).items():
        what = (
            f"{path}, which [include] brings in, has no {listing(dict.fromkeys(own.name for own in misses))} as the "
            f"host has, so {rows_in_words([own.row for own in misses])} may miss it. Add rows in its own terms."
        )
        yield finding_at("nation-not-reached", misses[0].row.place, what)


def nation_named_twice(project: Project) -> Iterator[Finding]:
    """A nation's region has the name of another in the model, but for its spelling or before it took its code."""
    taken = {fold(code): code for code in project.plan.regions}
    others = Counter(map(fold, project.plan.regions))
    for member in (member for member in project.definition.members if member.included_as):
        own = member.codes
        if twice := [r for r, code in own.items() if others[fold(code)] > 1 or taken.get(fold(r), code) != code]:
            what = (
                f"it holds {listing(twice)}, and so does the project that includes it. Check that they are different."
            )
            yield finding_at("double-counting", member.path, what, map(own.__getitem__, twice))
