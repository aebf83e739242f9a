"""Matching the names in people's tables to regions and components."""

import csv
import difflib
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from inventory.tables.language.countries import Countries
from inventory.tables.language.spelling import Aliases, accented, may_be_one, plain
from inventory.tables.language.spelling import fold as fold
from inventory.tables.language.totals import is_total as is_total
from inventory.words import listing

DATA = Path(__file__).parent.parent / "data"
TOTAL = "total"
# Other usual names of the IPCC's waste types.
WASTE_NAMES = {
    "food": ("food_waste", "kitchen", "kitchen_waste", "厨余", "厨余垃圾", "食物"),
    "paper": (
        "paper_cardboard",
        "paper_and_cardboard",
        "cardboard",
        "newsprint",
        "office_paper",
        "corrugated",
        "coated_paper",
        "纸",
        "纸类",
    ),
    "textiles": ("textile", "纺织", "纺织类", "织物"),
    "wood": ("wood_straw", "straw", "branches", "木竹", "木竹类"),
    "garden": ("garden_waste", "garden_park", "yard", "yard_waste", "grass", "leaves", "园林垃圾"),
    "nappies": ("diapers",),
    "rubber": ("rubber_leather", "rubber_and_leather"),
    "plastics": ("plastic", "塑料"),
    "metal": ("metals", "金属"),
    "glass": ("玻璃",),
    "other": ("inert", "other_inert"),
    "bulk": ("msw", "bulk_waste", "mixed", "mixed_waste", "生活垃圾"),
    "sludge": ("sewage_sludge", "污泥"),
    "industrial": ("industrial_waste",),
}


def _likeness(name: str) -> str:
    """The key that a name keeps when it loses its accents or its leading zeros."""
    return name.lstrip("0") or "0" if name.isdigit() else plain(name)


@dataclass
class Names:
    """A set of regions. An open set takes any name as a new region."""

    labels: dict[str, str] = field(default_factory=dict)  # code -> name to show
    spellings: dict[str, tuple[str, str]] = field(default_factory=dict)  # accented key -> code, as written
    is_open: bool = False
    seldom_reported: set[str] = field(default_factory=set)
    aliases: Mapping[str, str] = field(default_factory=dict)  # spelling -> what one project file means by it
    met: set[str] = field(default_factory=set)  # the folded names that were looked up
    hint: str = ""  # how the set was read, where that may be why a name is unknown
    are_sites: bool = False  # so a column of sites comes before one of regions
    _alike: dict[str, tuple[str, ...]] = field(default_factory=dict)  # likeness -> keys of `spellings`
    _shared: dict[str, tuple[str, ...]] = field(default_factory=dict)  # key -> codes, if several are spelt so
    _guessed: dict[str, str] = field(default_factory=dict)  # likeness -> a name that was joined to an accented one
    _bundled: frozenset[str] = frozenset()  # keys that stand for their region under any accents
    _countries: Countries | None = None

    def __post_init__(self) -> None:
        self._aliases = Aliases(self.aliases)

    def add(self, code: str, label: str, others: Iterable[str] = ()) -> None:
        self.labels[code] = label
        for spelling in (code, label, *others):
            self._spell(code, spelling)

    def _spell(self, code: str, spelling: str) -> None:
        if (key := accented(spelling)) not in self.spellings:
            self.spellings[key] = code, spelling
            self._alike[_likeness(spelling)] = (*self._alike.get(_likeness(spelling), ()), key)
        elif (owner := self.spellings[key][0]) != code:
            # A code beats a name, and a bundled name beats a user's. Equals share the spelling.
            is_code, was_code = key == accented(code), key == accented(owner)
            if is_code and not was_code:
                self.spellings[key] = code, spelling
                self._shared.pop(key, None)
            elif is_code == was_code and key not in self._bundled:
                self._shared[key] = tuple(dict.fromkeys((*self._shared.get(key, (owner,)), code)))

    def copy(self) -> "Names":
        own = ("labels", "spellings", "seldom_reported", "_alike", "_shared", "_guessed")
        return replace(self, met=set(), **{name: copy(getattr(self, name)) for name in own})

    def spelt(self, aliases: Mapping[str, str]) -> "Names":
        """The same set, under one project file's spellings. What an open set learns, both know."""
        return replace(self, aliases=aliases, met=set())

    def alias(self, name: str) -> str | None:
        """What the project file means by the name, if it says. A region does not take its twin's alias."""
        if not self.aliases:
            return None
        alike = self._alike.get(_likeness(name), ())
        is_twin = accented(name) in alike and len({self.spellings[key][0] for key in alike}) > 1
        return self._aliases.get(name, exactly=is_twin)

    def meaning(self, name: str) -> str:
        self.met.add(fold(name))
        return name if (meant := self.alias(name)) is None else meant

    def _candidates(self, name: str) -> list[str]:
        """The regions that a name may mean."""
        if name in self.labels:
            return [name]
        keys = [key := accented(name)]
        if key not in self.spellings:
            keys = [own for own in self._alike.get(_likeness(name), ()) if self._fits(key, own)]
        codes = (code for own in keys for code in self._shared.get(own, self.spellings[own][:1]))
        return list(dict.fromkeys(codes))

    def _fits(self, key: str, known: str) -> bool:
        if key.isdigit() or known in self._bundled:
            return True
        # An open set can't list the places that exist, so only a name with no accent at all may have lost some.
        return plain(key) in (key, known) if self.is_open else may_be_one(key, known)

    def find(self, name: str) -> str | None:
        """The code of a known region, or TOTAL. None if the name fits no region, or several."""
        name = self.meaning(name)
        if codes := self._candidates(name):
            return codes[0] if len(codes) == 1 else None
        if is_total(name):
            return TOTAL
        return self._countries.find(name) if self._countries else None

    def resolve(self, name: str) -> str | None:
        """As `find`, for a name that is surely a region's. An open set learns it."""
        code, meant = self.find(name), self.meaning(name)
        if not self.is_open:
            is_number = code is None and meant.isdigit() and not self._candidates(meant)
            return self._countries.find(meant.zfill(3)) if is_number and self._countries else code
        if accented(meant) in self.spellings or code == TOTAL:
            return code
        if not meant.isdigit():
            if self._is_in_doubt(meant):
                return None
            if code is not None:
                self._guessed[plain(meant)] = meant if accented(meant) == plain(meant) else code
                self._spell(code, meant)
                return code
        self.add(meant, meant)
        return meant

    def _is_in_doubt(self, name: str) -> bool:
        """Whether a new name leaves one without accents with two matches, whichever of them came first."""
        return len(self._candidates(name)) > 1 or (self.is_open and plain(name) in self._guessed)

    def keep_apart(self, names: Iterable[str]) -> None:
        """Tell an open set of names that are different places, though one may be another without its accents."""
        alike: dict[str, dict[str, str]] = {}
        for meant in map(self.meaning, names if self.is_open else ()):
            alike.setdefault(plain(meant), {}).setdefault(accented(meant), meant)
        for twins in (twins for twins in alike.values() if len(twins) > 1):
            for key, meant in twins.items():
                if key not in self.spellings:
                    self.add(meant, meant)

    def advice(self, name: str) -> str:
        meant = self.alias(name) or name
        if len(codes := self._candidates(meant)) > 1:
            return f"It may be {self._options(codes[:8])}. Write the one meant, or map it under [names]."
        if self.is_open and (bare := self._guessed.get(plain(meant))):
            other = next(self.spellings[key][1] for key in self._alike[plain(meant)] if key != plain(meant))
            return (
                f"'{bare}' may be this place or '{other}'. Write its accents, or map it under [names] in the "
                "project file. To keep places apart, map each there to itself."
            )
        return f"{self.nearest(name)} Correct it, or map it under [names] in the project file. {self.hint}".strip()

    def nearest(self, name: str, cutoff: float = 0.7) -> str:
        """A sentence that offers the regions that a name may mean."""
        # Two candidates, because the nearest to a misspelt Shaanxi may be Shanxi.
        near = difflib.get_close_matches(_likeness(name)[:100], self._alike, n=3, cutoff=cutoff)
        codes = list(dict.fromkeys(self.spellings[key][0] for own in near for key in self._alike[own]))[:2]
        codes = self._candidates(name)[:8] or codes
        return (
            f"Did you mean {self._options(codes)}?" if codes else f"Regions are named like {listing(self.labels, 3)}."
        )

    def _options(self, codes: list[str]) -> str:
        return " or ".join(f"'{self.labels.get(c, c)}'" + f" ({c})" * (self.labels.get(c, c) != c) for c in codes)


def bundled_names(name: str) -> Names:
    """China's provinces or the world's countries."""
    return _bundled(name).copy()


@cache
def _bundled(name: str) -> Names:
    names = Names()
    with (DATA / "regions" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            others = list(filter(None, row["also"].split("|")))
            if row["code"] == TOTAL:
                for spelling in (row["name"], *others):
                    names._spell(TOTAL, spelling)
                continue
            names.add(row["code"], row["name"], others)
            if row["reported"] == "no":
                names.seldom_reported.add(row["code"])
    written = {spelling: code for code, spelling in names.spellings.values()}
    countries = Countries(written, TOTAL) if name == "world" else None
    return replace(names, _bundled=frozenset(names.spellings), _countries=countries)


class Components:
    """Component names, matched whatever their case and spacing. The first spelling met is kept."""

    def __init__(self, declared: Iterable[str] = ()) -> None:
        self._known = {fold(name): name for name in declared}

    def resolve(self, name: str) -> str:
        return TOTAL if is_total(name) else self._known.setdefault(fold(name), name)
