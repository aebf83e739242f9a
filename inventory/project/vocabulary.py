"""What the words of each project file mean: its spellings, and the parameters that its tables may give.

A file's own keys and its ancestors' come first. Later files say only what it has left open, or rename what it meant.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from math import inf
from typing import NamedTuple

from inventory.errors import InputError
from inventory.model.parameters import Parameter, scale_of
from inventory.model.recovery import METERED
from inventory.project.inheritance import Keys, series_tables, table
from inventory.project.layers import Layer
from inventory.project.settings import DEPOSITS
from inventory.tables.language.spelling import Aliases
from inventory.tables.language.units import parse_unit
from inventory.tables.names import Names, fold


class Respelling(NamedTuple):
    """A name that a child maps anew, though only inherited tables use it."""

    layer: Layer
    spelling: str
    meant: str  # by the ancestor


def spellings(layers: Sequence[Layer], regions: Names) -> list[Names]:
    """The project's regions as each layer spells them. The same aliases serve its components and site types."""
    own = _own_aliases(layers)
    # From this layer on the set of regions is the project's, so a name that it knows is settled.
    fixed = max((n for n, layer in enumerate(layers) if {"regions", "boundaries"} & set(layer.own)), default=0)

    def meaning(key: str, n: int) -> str | None:
        meant = _latest(own[: n + 1], key)
        for later in range(n + 1, len(layers)):
            if later > fixed and not regions.is_open and regions.find(meant or key):
                break
            meant = own[later].get(meant or key) or meant
        return meant

    keys = list(dict.fromkeys(key for aliases in own for key in aliases.spellings()))
    views = [regions.spelt({key: to for key in keys if (to := meaning(key, n))}) for n in range(len(layers))]
    # Names that are mapped to themselves are different places, however alike.
    regions.keep_apart(to for layer in layers for name, to in table(layer.own, "names").items() if name == to)
    for view in reversed(views):
        for meant in view.aliases.values():
            # In an open set, a region is spelt as [names] has it, whichever table comes first.
            regions.resolve(meant)
    return views


def _latest(aliases: Sequence[Aliases], name: str) -> str | None:
    return next((meant for own in reversed(aliases) if (meant := own.get(name)) is not None), None)


def _own_aliases(layers: Sequence[Layer]) -> list[Aliases]:
    """A file may map a name to one that was mapped before it."""
    found: list[Aliases] = []
    for layer in layers:
        found.append(own := Aliases())
        for spelling, meant in table(layer.own, "names").items():
            if isinstance(meant, str):
                further = _latest(found, meant) or meant
                own.put(spelling, meant if fold(further) == fold(spelling) else further)
    return found


def respellings(layers: Sequence[Layer], views: Sequence[Names]) -> Iterator[Respelling]:
    """To be asked once the tables have been read."""
    for n, layer in enumerate(layers):
        for spelling in table(layer.own, "names"):
            if not any(fold(spelling) in view.met for view in views[n:]):
                for view in (view for view in views[:n] if fold(spelling) in view.met):
                    before, now = (own.alias(spelling) or spelling for own in (view, views[n]))
                    if fold(before) != fold(now):
                        yield Respelling(layer, spelling, view.find(spelling) or before)


def declared_parameters(keys: Keys) -> dict[str, Parameter]:
    """The stream factors and the multipliers of a layer."""
    compositions = (table(table(keys, "streams"), name).get("composition") for name in table(keys, "streams"))
    series = series_tables(keys)
    units = {name: "fraction" for name in compositions if isinstance(name, str) and name not in series}
    known = {
        scale_of(name): Parameter(f"multiplier of {name}", "1", inf, is_multiplier=True)
        for name in (*series, DEPOSITS, *METERED)
    }
    for name, written in (units | table(keys, "factors")).items():
        # A bad unit is reported if the project still has it.
        with suppress(InputError):
            unit = parse_unit(str(written), "")
            known[name] = Parameter("stream factor", written, 1 / unit.factor if unit.is_share else inf, unit.factor)
    return known


def first_of(choices: Iterable[Mapping[str, Parameter]]) -> dict[str, Parameter]:
    return {name: parameter for known in reversed(list(choices)) for name, parameter in known.items()}


def of_nations(nations: Sequence[Mapping[str, Parameter]]) -> dict[str, Parameter]:
    """Where nations declare one factor in different units, a host's row must say which it means."""
    return {
        name: own._replace(has_several_units=any(other.get(name, own) != own for other in nations))
        for name, own in first_of(nations).items()
    }
