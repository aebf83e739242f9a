"""Stage 3: the resolved layers, oldest first, and the included nations, as one model."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from inventory.errors import Findings
from inventory.project.definition import ALL, ONE, SEVERAL, Definition, Member, Miss, MissKind, Reach, ScopedRow
from inventory.project.given import GivenRow, Tier
from inventory.project.nations import HostRow, as_region, joined_shapes, refuse_mismatch, under_scenario
from inventory.project.reach import Atlas, component_reach
from inventory.project.resolve import Resolved
from inventory.tables.names import fold, is_total


def merge_layers(host: Resolved, findings: Findings) -> Definition:
    nations = {code: as_region(merge_layers(own.project, findings), code, host) for code, own in host.nations.items()}
    atlas = Atlas(host, nations)
    rows, misses = _host_rows(atlas, findings)
    varies_by = frozenset(host.files.settings.uncertainty.varies_by)
    members = [Member(host, {region: region for region in atlas.kept}, tuple(own.scoped for own in rows), varies_by)]
    labels = {region: host.names.labels[region] for region in atlas.kept}
    groups, files = _groups(atlas, findings), list(_files(host))
    for code, nation in nations.items():
        refuse_mismatch(host, code, nation, {*labels, *groups})
        included, missed = under_scenario(atlas, code, rows)
        members += included
        misses += [*missed, *nation.misses]
        labels |= nation.labels
        files += nation.files
        if len(nation.regions) > 1:
            groups |= {code: nation.regions} | {f"{code} {name}": own for name, own in nation.groups.items()}
    shapes = joined_shapes(host, nations)
    return Definition(tuple(members), labels, groups, shapes, tuple(dict.fromkeys(files)), tuple(misses))


def _host_rows(atlas: Atlas, findings: Findings) -> tuple[list[HostRow], list[Miss]]:
    rows: list[HostRow] = []
    misses: list[Miss] = []
    last = len(atlas.host.layers) - 1
    for n, layer in enumerate(atlas.host.layers):
        shadowed = _shadowed(layer.rows) if n < last else []
        misses += [Miss(MissKind.SHADOWED, own.row, own.row.component or own.row.region) for own in shadowed]
        for given in (given for given in layer.rows if given not in shadowed):
            with findings.collecting("unknown-name", given.row.place):
                regions, lost = atlas.region_reach(given, n)
                misses += lost + atlas.component_misses(given, n)
                types = (
                    Reach(given.site_types, SEVERAL if len(given.site_types) > 1 else ONE) if given.site_types else ALL
                )
                components = component_reach(given, atlas.holdings[n:])
                is_own = n == last and given.tier == Tier.TABLES
                scoped = ScopedRow(given.row, len(Tier) * n + given.tier, regions, components, types, is_own)
                rows.append(HostRow(scoped, given, n))
    return rows, misses


def _shadowed(rows: Sequence[GivenRow]) -> list[GivenRow]:
    """Rows that a child's [names] has renamed to a component for which their table has the same row."""

    def scope(own: GivenRow) -> tuple[object, ...]:
        row = own.row
        return row.parameter, row.first, row.last, own.tier, own.regions, own.site_types, *map(fold, own.components)

    renamed = [own for own in rows if fold("|".join(own.components)) != fold(own.row.component)]
    outright = {scope(own) for own in rows if own not in renamed} if renamed else set()
    return [own for own in renamed if scope(own) in outright]


def _groups(atlas: Atlas, findings: Findings) -> dict[str, list[str]]:
    """Members without waste are left out, and so is a group that has none left."""
    groups = dict(atlas.register.groups) if atlas.register else {}
    for name in (name for name in groups if atlas.register and not atlas.register.area(name)):
        what = f"'{name}' is both a region and the id of a site. Rename one, or map the region under [names]."
        findings.add_at("name-clash", atlas.host.files.path, what)
    of_sites = set(groups)
    once_known = {region for own in atlas.holdings for region in own.regions}
    for name, listed, path, _ in atlas.holdings[-1].groups.values():
        unknown = sorted(own for own in listed if is_total(own) or (atlas.find(own) is None and own not in once_known))
        reached = atlas.expand(listed)
        members = [region for region in atlas.regions if region in reached]
        is_region = name in atlas.regions or name in atlas.nations or name in of_sites
        if unknown:
            advice = atlas.host.names.advice(unknown[0])
            findings.add_at("unknown-name", path, f"group '{name}' holds the unknown region '{unknown[0]}'. {advice}")
        elif is_total(name) or (is_region and reached != atlas.find(name)):
            what = f"the group '{name}' has the name of a region or of the total. Rename it."
            findings.add_at("name-clash", path, what)
        elif members and not is_region:
            groups[name] = members
    return groups


def _files(project: Resolved) -> Iterator[Path]:
    settings = project.files.settings
    for layer in project.files.layers:
        yield from (layer.path, *(table.file for table in layer.row_keys.parameters))
    yield from (series.file for series in project.inputs.series.values())
    yield from project.former_files
    boundaries = settings.boundaries.file if settings.boundaries else None
    register = settings.sites.file if settings.sites else None
    yield from filter(None, [settings.reference.file, settings.grid.file, boundaries, register])
