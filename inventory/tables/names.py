"""Matching the names in people's tables to regions and components."""

import csv
import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

from inventory.words import listing

DATA = Path(__file__).parent.parent / "data"
TOTAL = "total"
_TOTAL = re.compile(
    r"(?:grand|sub|national|world)?totals?|sum|national|nationwide|world|世界|(?:全国|全省|全市)?(?:[总合小]计|总量)|全国"
    r"|(?:total)?(?:all(?:sites|regions|provinces|countries|cities|landfills|waste)?)|total(?:waste|msw)"
)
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


@lru_cache(maxsize=2**16)
def fold(name: str) -> str:
    """Drop case, accents, spaces and punctuation, which never tell two real names apart."""
    decomposed = unicodedata.normalize("NFKD", name.replace("&", "and")).casefold()
    # The one exception: in pinyin only the tone tells Shaanxi from Shanxi.
    decomposed = decomposed.replace("sha\u030cnx", "shaanx")
    # Between digits it does: cell 1-12 is not cell 11-2.
    decomposed = re.sub(r"(?<=\d)[\s_\-.,]+(?=\d)", "·", decomposed)
    return re.sub(r"[\s\u0300-\u036f_\-.,'’()]", "", decomposed) or name


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(fold(name).strip(":*")))


@dataclass
class Names:
    """A set of regions. An open set takes any name as a new region."""

    labels: dict[str, str] = field(default_factory=dict)  # code -> name to show
    spellings: dict[str, tuple[str, str]] = field(default_factory=dict)  # folded -> code, as written
    is_open: bool = False
    seldom_reported: set[str] = field(default_factory=set)
    aliases: Mapping[str, str] = field(default_factory=dict)  # folded -> what one project file means by it
    met: set[str] = field(default_factory=set)  # the folded names that were looked up

    def add(self, code: str, label: str, others: Iterable[str] = ()) -> None:
        self.labels[code] = label
        for spelling in (label, *others):
            self.spellings.setdefault(fold(spelling), (code, spelling))
        self.spellings[fold(code)] = (code, code)

    def copy(self) -> "Names":
        return Names(dict(self.labels), dict(self.spellings), self.is_open, set(self.seldom_reported), self.aliases)

    def spelt(self, aliases: Mapping[str, str]) -> "Names":
        """The same set, under one project file's spellings. What an open set learns, both know."""
        return Names(self.labels, self.spellings, self.is_open, self.seldom_reported, aliases)

    def meaning(self, name: str) -> str:
        self.met.add(folded := fold(name))
        return self.aliases.get(folded, name)

    def find(self, name: str) -> str | None:
        """The code of a known region, or TOTAL."""
        name = self.meaning(name)
        if known := self.spellings.get(fold(name)):
            return known[0]
        return TOTAL if is_total(name) else None

    def resolve(self, name: str) -> str | None:
        """As `find`, but an open set learns the name."""
        code = self.find(name)
        if code is None and self.is_open:
            self.add(code := self.meaning(name), code)
        return code

    def advice(self, name: str) -> str:
        # Two candidates, because the nearest to a misspelt Shaanxi may be Shanxi.
        near = difflib.get_close_matches(fold(name)[:100], self.spellings, n=3, cutoff=0.7)
        codes = list(dict.fromkeys(self.spellings[key][0] for key in near))[:2]
        options = [f"'{self.labels.get(c, c)}'" + f" ({c})" * (self.labels.get(c, c) != c) for c in codes]
        start = (
            f"Did you mean {' or '.join(options)}?" if near else f"Regions are named like {listing(self.labels, 3)}."
        )
        return f"{start} Correct it, or map it under [names] in the project file."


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
                names.spellings |= {fold(spelling): (TOTAL, spelling) for spelling in (row["name"], *others)}
                continue
            names.add(row["code"], row["name"], others)
            if row["reported"] == "no":
                names.seldom_reported.add(row["code"])
    return names


class Components:
    """Component names, matched whatever their case and spacing. The first spelling met is kept."""

    def __init__(self, declared: Iterable[str] = ()) -> None:
        self._known = {fold(name): name for name in declared}

    def resolve(self, name: str) -> str:
        return TOTAL if is_total(name) else self._known.setdefault(fold(name), name)
