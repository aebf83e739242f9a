"""A nation's own project in the place of one region, so that the total counts it once.

The rows of the including project and its ancestors are what the nation replaces. Those of later files are a scenario,
and reach it like any other region.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from inventory.errors import InputError, finding
from inventory.project.definition import Definition, Member, Miss, MissKind, Reach, ScopedRow
from inventory.project.given import GivenRow
from inventory.project.inheritance import table
from inventory.project.reach import Atlas, component_reach
from inventory.project.resolve import Resolved
from inventory.spatial.boundaries import bundled_shapes
from inventory.tables.names import fold
from inventory.words import listing

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class HostRow(NamedTuple):
    scoped: ScopedRow
    given: GivenRow
    layer: int


def as_region(nation: Definition, code: str, host: Resolved) -> Definition:
    """A nation of one region takes the code and the label of the region that it replaces."""
    if len(nation.regions) > 1:
        return nation

    def renamed(own: ScopedRow) -> ScopedRow:
        return own._replace(regions=own.regions._replace(names=frozenset([code]))) if own.regions.names else own

    members = [
        replace(member, codes=dict.fromkeys(member.codes, code), rows=tuple(map(renamed, member.rows)))
        for member in nation.members
    ]
    return replace(nation, members=tuple(members), labels={code: host.names.labels[code]}, groups={})


def refuse_mismatch(host: Resolved, code: str, nation: Definition, taken: set[str]) -> None:
    ours, theirs = host.files.settings, nation.host.settings
    what, starts = "", [own.settings.years[0] for own in nation.members]
    if (theirs.method, theirs.decay) != (ours.method, ours.decay):
        what = "has another method or [decay]. One total needs one method: make them the same."
    elif outside := [year for year in starts if not ours.years[0] <= year <= ours.years[1]]:
        what = f"starts in {outside[0]}. Widen `years` to hold that year."
    elif twice := taken.intersection(nation.regions):
        what = f"also holds {listing(sorted(twice))}. They would count twice: take them out of one."
    if what:
        path = host.files.path
        raise InputError(
            finding("nation-mismatch", path, f"{path}: include.{code} is {nation.host.path}, which {what}")
        )


def under_scenario(atlas: Atlas, code: str, rows: Sequence[HostRow]) -> tuple[list[Member], list[Miss]]:
    """The nation's members, with the host's scenario rows over their own."""
    host, nation = atlas.host, atlas.nations[code]
    included_in = host.nations[code].layer
    scenario, misses = [], []
    for own in rows:
        names = own.scoped.regions.names
        if names is not None and names.isdisjoint(nation.regions):
            continue
        if own.layer > included_in:
            scenario.append(own)
        elif named := _named_outright(atlas, code, own, in_scenario=own.layer == included_in > 0):
            regions = Reach(named, own.scoped.regions.rank)
            scenario.append(own._replace(scoped=own.scoped._replace(regions=regions)))
        elif own.layer == included_in:
            kind = MissKind.BESIDE_INCLUDE if included_in else MissKind.BEFORE_INCLUDE
            misses.append(Miss(MissKind.REPLACED if code in own.given.regions else kind, own.given.row, code))
    later = host.files.layers[included_in + 1 :]
    is_set = any("varies_by" in table(layer.own, "uncertainty") for layer in later)
    varies_by = host.files.settings.uncertainty.varies_by if is_set else []
    members = [
        replace(
            member,
            rows=(*member.rows, *_over(member, scenario)),
            varies_by=member.varies_by.union(varies_by),
            included_as=member.included_as or (host.files.path, code),
        )
        for member in nation.members
    ]
    return members, misses + [miss for member in nation.members for miss in _unmatched(member, scenario, atlas)]


def _unmatched(member: Member, scenario: Sequence[HostRow], atlas: Atlas) -> Iterator[Miss]:
    """What a scenario's rows name, and the nation does not have or may have under another name."""
    has, host = member.project.layers[-1].holdings, atlas.holdings[-1]
    activities = [member.inputs.observations[recipe.activity] for recipe in member.inputs.recipes]
    for scoped, given, _ in scenario:
        names, row = scoped.regions.names, given.row
        if not member.codes or (names is not None and names.isdisjoint(member.codes.values())):
            continue
        if not member.takes(row) or (row.parameter.startswith("share_") and any(own.site_kinds for own in activities)):
            yield Miss(MissKind.NO_COUNTERPART, row, row.parameter, member.path)
            continue
        reached = component_reach(given, [has]).names
        for name in given.components:
            is_lacking = fold(name) not in (*has.components, *has.streams)
            is_left_out = (host.streams.get(fold(name), frozenset()) & has.components) - (reached or frozenset())
            if is_left_out or (is_lacking and (not reached or has.components - host.components)):
                yield Miss(MissKind.NO_COUNTERPART, row, name, member.path)


def _named_outright(atlas: Atlas, code: str, own: HostRow, *, in_scenario: bool) -> frozenset[str]:
    """A row for one of the nation's provinces can only be meant for it, and so can a scenario's row for the nation."""
    names = [name for name in own.given.regions if not atlas.is_group(name) and (name != code or in_scenario)]
    return atlas.expand(names).intersection(atlas.nations[code].regions)


def _over(member: Member, scenario: Sequence[HostRow]) -> list[ScopedRow]:
    top = max((own.layer for own in member.rows), default=0)
    holdings = [member.project.layers[-1].holdings]
    return [
        own.scoped._replace(
            layer=top + own.scoped.layer,
            components=component_reach(own.given, holdings),
            is_own=False,
            is_scenario=True,
        )
        for own in scenario
    ]


def joined_shapes(host: Resolved, nations: Mapping[str, Definition]) -> "GeoDataFrame | None":
    """The host's shapes, with a divided nation's regions in the place of its outline."""
    divided = {code: nation for code, nation in nations.items() if len(nation.regions) > 1}
    if not divided or (shapes := _shapes(host.shapes, host)) is None:
        return host.shapes
    import pandas as pd

    for code, nation in divided.items():
        if (own := _shapes(nation.shapes, nation.host.project)) is not None:
            shapes = pd.concat([shapes[shapes.index != code], own[own.index.isin(nation.regions)]])
    return shapes


def _shapes(own: "GeoDataFrame | None", project: Resolved) -> "GeoDataFrame | None":
    bundled = project.files.settings.regions
    return bundled_shapes(bundled) if own is None and bundled else own
