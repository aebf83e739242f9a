"""What a child may not expect of what it inherits."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from inventory.errors import Finding, finding_at
from inventory.model.plan import Row
from inventory.project.definition import Member, MissKind
from inventory.project.inheritance import series_tables
from inventory.project.project import Project
from inventory.tables.units import conversion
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


def missed_rows(project: Project, kind: MissKind) -> dict[str, list[Row]]:
    """The rows that miss each name in one way, of the parameters that the model uses."""
    used = {project.plan.rows[i].parameter for i in project.plan.used()} | set(project.coverage.gaps)
    rows = defaultdict(list)
    for own in project.definition.misses:
        if own.kind is kind and (own.row.parameter in used or own.row.parameter.startswith(("share_", "climate_"))):
            rows[own.name].append(own.row)
    return rows


def rows_in_words(rows: list[Row]) -> str:
    count = len({row.place for row in rows})
    return f"the row{'s' * (count > 1)} of {listing(dict.fromkeys(row.parameter for row in rows))}"


def inherited_row_lost(project: Project) -> Iterator[Finding]:
    if lost := missed_rows(project, MissKind.LOST):
        rows = [row for own in lost.values() for row in own]
        what = (
            f"{project.path} inherits {rows_in_words(rows)} for {listing(lost)}, but has nothing of that name. If it "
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
            f"'{name}' is not the same here as in {project.path}. For what both have, it keeps its first meaning in "
            f"{rows_in_words(rows)}. Give rows of your own for what should change."
        )
        yield finding_at("inherited-group-changed", rows[0].place, what)
