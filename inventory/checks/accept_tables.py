"""The [[accept]] tables of a project, of its ancestors and of its nations, with their regions in the model's codes."""

from collections.abc import Iterator

from inventory.checks.acceptance import Acceptance, Acceptances
from inventory.errors import Finding, finding_at
from inventory.project.definition import Definition, Member
from inventory.project.resolve import Resolved
from inventory.project.vocabulary import spellings
from inventory.tables.names import Names, fold


def acceptances_of(definition: Definition) -> tuple[Acceptances, list[Finding]]:
    """Also returns a problem for each unknown region in the project's own file. A child may have dropped a parent's."""
    tables, problems = [], []
    for member in definition.members:
        layers, is_host = member.project.files.layers, member is definition.host
        if not any(layer.accepts for layer in layers):
            continue
        views = spellings(layers, member.project.names.copy())
        for n in reversed(range(len(layers))):
            is_own = is_host and n == len(layers) - 1
            regions, files = _known(definition, member, n)
            for place, accept in layers[n].accepts.items():
                meant = {name: _find(definition, member, n, views[n], name) for name in accept.regions}
                for name in (name for name, codes in meant.items() if is_own and not codes):
                    what = f"unknown region or group '{name}'. {views[n].advice(name)}"
                    problems.append(finding_at("unknown-name", place, what))
                codes = sorted({code for own in meant.values() for code in own}) if meant else None
                years = accept.years or None
                tables.append(Acceptance(accept.code, accept.reason, place, codes, years, is_own, regions, files))
    return Acceptances(tables), problems


def _known(definition: Definition, member: Member, layer: int) -> tuple[list[str] | None, list[str]]:
    """The regions and the files of which a layer can speak. None stands for all."""
    nations = [own.project for own in member.project.nations.values() if own.layer <= layer]
    if member is definition.host and len(nations) == len(member.project.nations):
        return None, []
    members = [member, *(own for nation in nations for own in _members(definition, nation))]
    files = {file for own in members for file in _files(own)}
    files -= set() if member is definition.host else _files(definition.host)
    return [code for own in members for code in own.codes.values()], sorted(files)


def _members(definition: Definition, project: Resolved) -> Iterator[Member]:
    """A project's own member, and those of the nations that it includes."""
    yield from (member for member in definition.members if member.project is project)
    for nation in project.nations.values():
        yield from _members(definition, nation.project)


def _regions(definition: Definition, project: Resolved) -> list[str]:
    return [code for member in _members(definition, project) for code in member.codes.values()]


def _files(member: Member) -> set[str]:
    layers = member.project.files.layers
    paths = [path for layer in layers for path in (layer.path, *(own.file for own in layer.row_keys.parameters))]
    paths += [series.file for series in member.inputs.series.values()]
    paths += [member.settings.boundaries.file] if member.settings.boundaries else []
    return set(map(str, paths))


def _find(definition: Definition, member: Member, layer: int, names: Names, name: str) -> set[str]:
    """A group means what it meant to the file that names it."""
    for own in member.project.layers[layer:]:
        if group := own.holdings.groups.get(fold(name)):
            return {code for one in group.members for code in _region(definition, member, member.project.names, one)}
    groups = {fold(group): set(regions) for group, regions in definition.groups.items()}
    return _region(definition, member, names, name) or groups.get(fold(name), set())


def _region(definition: Definition, member: Member, names: Names, name: str) -> set[str]:
    """A nation stands for its regions. Some findings call a nation's only region by its first name, so both count."""
    if code := names.find(name):
        nation = member.project.nations.get(code)
        return {code, member.codes.get(code, code), *(_regions(definition, nation.project) if nation else ())}
    for own in _members(definition, member.project):
        if (code := own.project.names.find(name) or "") in own.codes:
            return {code, own.codes[code]}
    return set()
