"""What a child may not expect of what it inherits."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from pathlib import Path

from inventory.errors import Finding, finding_at
from inventory.model.plan import Row
from inventory.project.definition import Member, Miss, MissKind, ScopedRow
from inventory.project.inheritance import series_tables
from inventory.project.project import Project
from inventory.tables.language.units import conversion
from inventory.words import listing


def inherited_file_new_unit(member: Member) -> Iterator[Finding]:
    layers = member.project.files.layers
    for n, (parent, child) in enumerate(pairwise(layers), 1):
        for name, own in series_tables(child.own).items():
            before = series_tables(parent.whole).get(name, {}).get("unit")
            is_inherited = not any("file" in series_tables(layer.own).get(name, {}) for layer in layers[n:])
            is_new = before and "unit" in own and conversion(str(own["unit"]), str(before)) != 1
            if is_new and is_inherited and name in member.inputs.series:
                what = f"'{name}' has the unit {own['unit']} here and {before} in {parent.path}, whose file it keeps. "
                if series_tables(child.whole)[name]["unit"] == before:
                    what += f"The file stays in {before}, and only the assumed values here are in {own['unit']}."
                else:
                    what += f"That file is now read in {own['unit']}. If that is meant, name the file here too."
                yield finding_at("inherited-file-new-unit", child.path, what)


def inherited_name_kept(member: Member) -> Iterator[Finding]:
    for layer, spelling, meant in member.project.respellings:
        what = (
            f"names.{spelling} changes nothing. Only inherited tables use that name, and to them it means {meant}. "
            "Map it where they are named, or name them again here."
        )
        yield finding_at("inherited-name-kept", layer.path, what)


def _misses(project: Project, kind: MissKind) -> list[Miss]:
    """Those of the parameters that the model uses."""
    if not (misses := [own for own in project.definition.misses if own.kind is kind]):
        return []
    used = {project.plan.rows[i].parameter for i in project.plan.used()} | set(project.coverage.gaps)
    return [own for own in misses if own.row.parameter in used or own.row.parameter.startswith(("share_", "climate_"))]


def missed_rows(project: Project, kind: MissKind) -> dict[str, list[Row]]:
    """The rows that miss each name in one way."""
    rows = defaultdict(list)
    for own in _misses(project, kind):
        rows[own.name].append(own.row)
    return rows


def by_project(project: Project, kind: MissKind) -> dict[Path | None, list[Miss]]:
    misses = defaultdict(list)
    for own in _misses(project, kind):
        misses[own.path].append(own)
    return misses


def rows_in_words(rows: list[Row]) -> str:
    count = len({row.place for row in rows})
    return f"the row{'s' * (count > 1)} of {listing(dict.fromkeys(row.parameter for row in rows))}"


def inherited_row_lost(project: Project) -> Iterator[Finding]:
    for path, misses in by_project(project, MissKind.LOST).items():
        rows, lost = [own.row for own in misses], dict.fromkeys(own.name for own in misses)
        what = (
            f"{path} inherits {rows_in_words(rows)} for {listing(lost)}, but has nothing of that name. If it "
            "has another name now, map the old one to it under [names]."
        )
        yield finding_at("inherited-row-lost", rows[0].place, what)
    for name, rows in missed_rows(project, MissKind.SHADOWED).items():
        what = (
            f"[names] joins '{name}' to a component with rows of its own, which replace {rows_in_words(rows)} for it."
        )
        yield finding_at("inherited-row-lost", rows[0].place, what)


def inherited_group_changed(project: Project) -> Iterator[Finding]:
    for name, rows in missed_rows(project, MissKind.REGROUPED).items():
        what = (
            f"'{name}' is another group or stream in a child. For what both have, it keeps its first meaning in "
            f"{rows_in_words(rows)}. Give rows of your own for what should change."
        )
        yield finding_at("inherited-group-changed", rows[0].place, what)


def change_replaces_multiplier(project: Project) -> Iterator[Finding]:
    """-10% is a change of the series, though a user may mean it of what an earlier layer made of the series."""
    for member in project.definition.members:
        for own in (own for own in member.rows if own.row.is_change):
            earlier = (other for other in member.rows if other.layer < own.layer and other.row.value != 1)
            if other := next((other.row for other in earlier if _overlap(own, other)), None):
                what = (
                    f"{own.row.parameter} is {own.row.value:g} times the series as given. It replaces the "
                    f"{other.value:g} of {other.place}, and is not applied on top of it. "
                    f"If that is meant, write {own.row.value:g}."
                )
                yield finding_at("inherited-multiplier-replaced", own.row.place, what)


def _overlap(one: ScopedRow, other: ScopedRow) -> bool:
    scopes = zip(
        *((own.regions.names, own.components.names, own.site_types.names) for own in (one, other)), strict=True
    )
    first, last = max(one.row.first or 0, other.row.first or 0), min(one.row.last or inf, other.row.last or inf)
    is_same = one.row.parameter == other.row.parameter
    return is_same and first <= last and all(a is None or b is None or a & b for a, b in scopes)
