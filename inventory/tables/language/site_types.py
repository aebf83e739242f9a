"""Site types as people write them: our names, the IPCC's words, or reporting codes."""

import re
from functools import cache

from inventory.model.site_types import ANY, CATEGORIES, KINDS, MANAGED, SITE_TYPES, UNMANAGED
from inventory.tables.names import fold, is_total
from inventory.words import nearest

_POOR = frozenset(name for name in SITE_TYPES if name.endswith("_poor"))
# Each word narrows the site types that are meant.
_WORDS = {
    word: types
    for words, types in (
        ("managed sanitary engineered 卫生填埋 卫生填埋场", KINDS[MANAGED]),
        ("anaerobic 厌氧 厌氧填埋", KINDS["managed_anaerobic"]),
        ("semiaerobic 半好氧 准好氧 半好氧填埋 准好氧填埋", KINDS["5.A.1.b"]),
        ("aeration aerated", KINDS["5.A.1.c"]),
        ("poor poorly", _POOR),
        ("well", KINDS[MANAGED] - _POOR),
        ("unmanaged uncontrolled dump dumps dumpsite dumpsites 简易填埋 简易填埋场", KINDS["5.A.2"]),
        ("deep", KINDS["unmanaged_deep"]),
        ("shallow", KINDS["unmanaged_shallow"]),
        ("uncategorised uncategorized unclassified unspecified unknown 未分类", KINDS["5.A.3"]),
        ("solid waste disposal site sites landfill landfills swds open active actively", KINDS[ANY]),
    )
    for word in words.split()
}
_PHRASES = {
    r"\b(?:un|non|not)[ -]?(managed|controlled|categori[sz]ed)": r"un\1",
    r"\bsemi[ -]?": "semi",
    r"(?:>=?|≥) ?5 ?m\b|(?:and ?/ ?or )?high water table": " deep ",
    r"< ?5 ?m\b": " shallow ",
}
# Category 5.A of the reporting tables is 4.A in the 2006 Guidelines, and 6.A in those of 1996.
_CODE = re.compile(r"[456][. ]?a(?:[. ]?([123])(?:[. ]?([abc]))?)?(?![a-z0-9])")
# "unmanaged" is what we call the whole of 5.A.2 when its depth is not stated.
_OURS = {fold(name): name for name in SITE_TYPES if name != UNMANAGED}
_BY_TYPES = {types: kind for kind, types in KINDS.items()}


@cache
def site_kind(text: str) -> str | None:
    """The one of KINDS that the text means. None if any of its words is unknown, or if they disagree."""
    if fold(text) in _OURS or is_total(text):
        return _OURS.get(fold(text), ANY)
    text, types = re.sub("[_–—]", " ", text.casefold()), KINDS[ANY]
    if code := _CODE.search(text):
        types = KINDS.get(".".join(["5.A", *filter(None, code.groups())]) if code[1] else ANY, frozenset())
        text = f"{text[: code.start()]} {text[code.end() :]}"
    for phrase, meaning in _PHRASES.items():
        text = re.sub(phrase, meaning, " ".join(text.split()))
    for word in re.findall(r"\w+", text):
        types &= _WORDS.get(word, frozenset())
    return _BY_TYPES.get(types) if code or types != KINDS[ANY] else None


def is_near_site_type(text: str) -> bool:
    return site_kind(text) is not None or nearest(text, [*SITE_TYPES, "managed"]) is not None


def site_type_advice(text: str) -> str:
    near = nearest(text, SITE_TYPES)
    choices = f"Use one of {', '.join(_OURS.values())}, or a code: {', '.join(CATEGORIES)}."
    return f"""{f"Did you mean '{near}'?" if near else choices} Your own words can be mapped under [names]."""
