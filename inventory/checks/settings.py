"""Keys of the project file that say more, or other, than the project uses."""

from collections.abc import Iterator

from inventory.errors import Finding, finding, finding_at
from inventory.model.methods import METHODS
from inventory.model.parameters import CLIMATES
from inventory.project.definition import Member
from inventory.project.inheritance import table
from inventory.project.project import Project
from inventory.tables.language.site_types import site_kind
from inventory.tables.names import fold, is_total
from inventory.words import listing, nearest


def streams_not_used(member: Member) -> Iterator[Finding]:
    if member.settings.deposits and member.settings.streams:
        message = f"{member.path} has both [deposits] and [streams]. The deposits are used, and the streams are not."
        yield finding("streams-not-used", member.path, message)


def recovery_not_used(member: Member) -> Iterator[Finding]:
    method = member.settings.method
    if member.settings.recovery.tables and not METHODS[method].has_gas:
        what = f"{method} says nothing about gases, so [recovery] is not used."
        yield finding_at("recovery-not-used", member.path, what)


def series_not_used(member: Member) -> Iterator[Finding]:
    """A misspelt name would otherwise leave the parent's series in place of the user's."""
    *earlier, own = (table(layer.own, "series") for layer in member.project.files.layers)
    for name in (name for name in own if name not in member.inputs.series):
        near = nearest(name, [other for other in member.inputs.series if other not in own])
        what = f"nothing uses [series.{name}], so its file is not read."
        if near and not any(name in series for series in earlier):
            yield finding_at("misspelt-series", member.path, f"{what} Did you mean '{near}'?")
        else:
            yield finding_at("series-not-used", member.path, what)


def component_not_used(member: Member) -> Iterator[Finding]:
    deposited = member.project.layers[-1].holdings.components
    if unused := [name for name in member.inputs.described if fold(name) not in deposited]:
        what = f"[components] describes {listing(unused)}, of which nothing is deposited."
        yield finding_at("component-not-used", member.path, what)


def unknown_mapped_name(member: Member) -> Iterator[Finding]:
    """Only the project's own: a child need not have all that its parent named."""
    project, has = member.project, member.project.layers[-1].holdings
    mapped = set(map(fold, member.settings.names))
    known = {*has.components, *has.groups, *has.streams}
    for nation in project.nations.values():
        known |= {
            fold(name) for name in (*nation.project.inputs.regions, *nation.project.layers[-1].holdings.components)
        }
    for spelling, meant in table(project.files.layers[-1].own, "names").items():
        is_known = project.names.find(meant) or fold(meant) in known | (mapped - {fold(spelling)})
        if register := member.inputs.register:
            is_known = is_known or register.area(meant) or fold(meant) in map(fold, CLIMATES)
        if not (is_known or site_kind(meant)):
            what = f"names.{spelling} is '{meant}', which is no region or component. {project.names.advice(meant)}"
            yield finding_at("unknown-name", member.path, what)


def regions_missing(member: Member) -> Iterator[Finding]:
    names, regions = member.project.names, {*member.inputs.regions, *member.project.nations}
    if not (names.is_open or member.settings.sites) and (
        absent := sorted(set(names.labels) - names.seldom_reported - regions)
    ):
        message = (
            f"{len(absent)} regions have no rows, so they show as no data and are not in the total: {listing(absent)}."
        )
        # A few missing regions are likelier a slip than a choice.
        yield finding(
            "regions-missing" if len(absent) < len(regions) else "regions-not-covered", member.path, message, absent
        )


def name_clash(project: Project) -> Iterator[Finding]:
    """Streams and components share a column of the totals."""
    for name, cells in project.parts.items():
        if is_total(name) or ((project.streams == name) & ~cells).any():
            what = f"'{name}' would name two rows of the totals. Rename the stream or the component."
            yield finding_at("name-clash", project.path, what)
