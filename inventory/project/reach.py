"""Which regions and components a row reaches. A group or a stream means what it meant to the file that names it."""

from collections.abc import Iterable, Mapping, Sequence

from inventory.errors import InputError
from inventory.project.defaults import waste_types
from inventory.project.definition import ALL, NATION, ONE, SEVERAL, Definition, Miss, MissKind, Reach
from inventory.project.given import GivenRow
from inventory.project.holdings import Holdings
from inventory.project.resolve import Resolved
from inventory.tables.names import fold
from inventory.words import suggest


class Atlas:
    """The names of a host and of its nations, and the regions of the model that each stands for."""

    def __init__(self, host: Resolved, nations: Mapping[str, Definition]) -> None:
        self.host, self.nations = host, nations
        self.holdings = [layer.holdings for layer in host.layers]
        self.kept = [region for region in host.inputs.regions if region not in nations]
        self.regions = [*self.kept, *(region for nation in nations.values() for region in nation.regions)]
        self._present = frozenset(self.regions)
        self.register = host.inputs.register
        self._has_new = [bool(self.holdings[-1].regions - own.regions) for own in self.holdings]

    def find(self, name: str) -> frozenset[str] | None:
        """A region, a nation, or a nation's region or group. A known region without waste gives none."""
        if self.register and (area := self.register.area(name)):
            return frozenset(self.register.groups.get(area, ()))
        if (code := self.host.names.find(name) or "") in self.nations:
            return frozenset(self.nations[code].regions)
        if code in self._present:
            return frozenset([code])
        for own, nation in self.nations.items():
            groups = {fold(f"{own} {group}"): members for group, members in nation.groups.items()}
            inner = {code for member in nation.members for code in member.project.nations}
            groups |= {fold(group): members for group, members in nation.groups.items() if group in inner}
            if fold(name) in groups:
                return frozenset(groups[fold(name)])
            for member in nation.members:
                if (found := member.project.names.find(name) or "") in member.codes:
                    return frozenset([member.codes[found]])
        return frozenset() if code else None

    def expand(self, names: Iterable[str]) -> frozenset[str]:
        return frozenset(region for name in names for region in self.find(name) or ())

    def is_group(self, name: str) -> bool:
        return any(fold(name) in own.groups for own in self.holdings)

    def region_reach(self, given: GivenRow, layer: int) -> tuple[Reach, list[Miss]]:
        if not given.regions:
            return ALL, []
        then, now = self.holdings[layer], self.holdings[-1]
        # Only in an open set can an old region come back under a new name.
        has_new = self._has_new[layer]
        may_be_renamed = self.host.names.is_open and has_new
        reached: set[str] = set()
        misses = []
        for name in given.regions:
            if owner := next((own for own in self.holdings[layer:] if fold(name) in own.groups), None):
                members, current = owner.groups[fold(name)].members, now.groups.get(fold(name))
                found = self.expand(members | (current.members - owner.regions if current else frozenset()))
                if found != self.expand(current.members) if current else has_new:
                    misses.append(Miss(MissKind.REGROUPED, given.row, name, self.host.files.path))
                gone = sorted(own for own in members if not self.find(own)) if may_be_renamed else []
            else:
                if (own := self.find(name)) is None and then is not now and (self.host.names.is_open or self.register):
                    gone = [name] * (may_be_renamed or name not in then.regions)
                elif own is None and name not in then.regions:
                    raise InputError(f"{given.row.place}: unknown region or group '{name}'. {self._advice(name)}")
                else:
                    gone = [name] * (not own and may_be_renamed and name in then.regions)
                found = own or frozenset()
            reached |= found
            misses += [Miss(MissKind.LOST, given.row, name, self.host.files.path) for name in gone]
        first, *others = given.regions
        rank = SEVERAL if others or self.is_group(first) else ONE if len(reached) < 2 else NATION
        if rank == ONE and self.register and self.register.area(first):
            # A site beats its region, even where it is the only one there.
            rank = NATION
        return Reach(frozenset(reached), rank), misses

    def _advice(self, name: str) -> str:
        groups = [group.name for group in self.holdings[-1].groups.values()]
        groups += self.register.groups if self.register else ()
        return suggest(
            name, [*groups, *(spelling for _, spelling in self.host.names.spellings.values()), *self.regions]
        )

    def component_misses(self, given: GivenRow, layer: int) -> list[Miss]:
        """Raises if the project's own file names a component that nothing knows."""
        then, now = self.holdings[layer], self.holdings[-1]
        everyone = [self.host, *(member.project for nation in self.nations.values() for member in nation.members)]
        recipes = [recipe for project in everyone for recipe in project.inputs.recipes]
        present = [name for recipe in recipes for name in (recipe.component, recipe.stream)]
        known = {*waste_types(), *map(fold, self.host.inputs.described)}
        misses = []
        for name in given.components:
            members = then.streams.get(fold(name), frozenset([fold(name)]))
            if then is not now and fold(name) in now.streams.keys() & then.streams.keys():
                if members & now.components != now.streams[fold(name)] & then.components:
                    misses.append(Miss(MissKind.REGROUPED, given.row, name, self.host.files.path))
            elif fold(name) in map(fold, present) or members <= now.components:
                continue
            elif then is now and fold(name) not in known:
                raise InputError(f"{given.row.place}: unknown component '{name}'. {suggest(name, present)}")
            elif then is now:
                misses.append(Miss(MissKind.NOT_DEPOSITED, given.row, name))
            elif now.components - then.components or not (members <= then.components or fold(name) in known):
                misses.append(Miss(MissKind.LOST, given.row, name, self.host.files.path))
        return misses


def component_reach(given: GivenRow, holdings: Sequence[Holdings]) -> Reach:
    """`holdings` run from the row's layer to the last. A stream also takes in the components that are new to it."""
    if not given.components:
        return ALL
    names, now = [fold(name) for name in given.components], holdings[-1]
    reached = set(names)
    for name in names:
        if owner := next((own for own in holdings if name in own.streams), None):
            reached |= owner.streams[name] | (now.streams.get(name, frozenset()) - owner.components)
    is_one = len(names) == 1 and names[0] in now.components
    return Reach(frozenset(reached) & now.components, ONE if is_one else SEVERAL)
