"""What a layer has: its regions and components, and the groups and streams that its rows can name."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from inventory.errors import InputError
from inventory.inflows.cubes import Cube
from inventory.inflows.settings import SeriesSettings, Stream
from inventory.inflows.streams import Recipe, recipes_of
from inventory.project.inheritance import Keys, series_tables, table
from inventory.project.layers import Layer
from inventory.project.settings import DEPOSITS, Component
from inventory.project.sources import Sources
from inventory.project.validation import Validated, validate
from inventory.tables.names import TOTAL, Names, fold
from inventory.tables.observations import Observations
from inventory.tables.source import as_list

BULK = "bulk"


class Group(NamedTuple):
    name: str
    members: frozenset[str]
    path: Path  # of the file that defines it
    is_listed: bool = False  # under [groups], and not by a table's column


@dataclass(frozen=True)
class Holdings:
    """Regions are codes. Components, and the keys of both mappings, are folded."""

    regions: frozenset[str] = frozenset()
    components: frozenset[str] = frozenset()
    groups: Mapping[str, Group] = field(default_factory=dict)
    streams: Mapping[str, frozenset[str]] = field(default_factory=dict)


def holdings_of(
    layer: Layer,
    names: Names,
    series: Mapping[str, SeriesSettings],
    found: Mapping[str, Observations],
    recipes: list[Recipe],
    parent: Holdings,
) -> Holdings:
    regions = frozenset(r for name in deciding(series, recipes) if name in found for r in found[name].regions)
    streams: dict[str, frozenset[str]] = {}
    for recipe in recipes:
        if recipe.stream != recipe.component:
            streams[fold(recipe.stream)] = streams.get(fold(recipe.stream), frozenset()) | {fold(recipe.component)}
    groups = _groups_of_tables(found.values(), layer.path)
    if not groups and regions <= parent.regions:
        # The parent's table still says where each of these regions belongs.
        groups = dict(parent.groups)
    groups |= {key: group for key, group in parent.groups.items() if group.is_listed}
    for name, listed in table(layer.own, "groups").items():
        members = frozenset(names.find(str(own)) or names.meaning(str(own)) for own in as_list(listed))
        groups[fold(name)] = Group(name, members, layer.path, is_listed=True)
    return Holdings(regions, frozenset(fold(recipe.component) for recipe in recipes), groups, streams)


def former_holdings(
    layer: Layer, n: int, names: Names, described: Mapping[str, Component], sources: Sources, parent: Holdings
) -> Holdings:
    """Those of an ancestor, as far as it is complete by itself."""
    series = complete(SeriesSettings, series_tables(layer.whole))
    recipes: list[Recipe] = []
    with suppress(InputError):
        recipes = [] if DEPOSITS in series else recipes_of(complete(Stream, table(layer.whole, "streams")), "")
    wanted = [*deciding(series, recipes), *(name for name, own in series.items() if own.columns.group)]
    found = {name: own for name in wanted if name in series and (own := sources.former(name, series[name], n))}
    if DEPOSITS in found:
        recipes = deposit_recipes(found[DEPOSITS], described)
    return holdings_of(layer, names, series, found, recipes, parent)


def complete(model: type[Validated], tables: Keys) -> dict[str, Validated]:
    """The tables that are valid as they stand. A child completes the others, or the project is refused."""
    valid = {}
    for name, keys in tables.items():
        with suppress(InputError):
            valid[name] = validate(model, keys, [(Path(), keys)])
    return valid


def deciding(series: Mapping[str, SeriesSettings], recipes: list[Recipe]) -> list[str]:
    """A project's regions are those of its activities, and of the series that share them out."""
    activities = [recipe.activity for recipe in recipes] or [DEPOSITS]
    return [*activities, *(key for name in activities if name in series for key in series[name].share_by)]


def deposit_recipes(found: Observations, described: Mapping[str, Component]) -> list[Recipe]:
    streams = dict(found.streams) if isinstance(found, Cube) else {}
    streams |= {name: own.stream for name, own in described.items() if own.stream}
    components = [name or BULK for name in dict.fromkeys(where[2] for where in found.cells) if name != TOTAL]
    return [Recipe(component, streams.get(component, component), DEPOSITS) for component in components or [BULK]]


def _groups_of_tables(tables: Iterable[Observations], path: Path) -> dict[str, Group]:
    groups: dict[str, Group] = {}
    for found in tables:
        for name, codes in found.groups.items():
            known = groups.get(fold(name), Group(name, frozenset(), path))
            groups[fold(name)] = known._replace(members=known.members.union(codes))
    return groups
