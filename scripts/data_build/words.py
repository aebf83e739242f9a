"""The words for scales, units, months and quarters in the languages of statistics offices, from Unicode's CLDR."""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from babel import Locale
from babel.core import get_global
from babel.units import format_unit

# Where two languages give one month name different meanings, the earlier one wins.
LANGUAGES = (
    "en en_IN de fr es pt pt_PT it nl pl cs sk sl sr sr_Latn hr bs hu ro bg el ru uk be sv da nb fi is et lv lt tr ca "
    "gl sq mk ar fa he hi bn id ms vi th ja ko zh zh_Hant ka hy kk"
).split()
UNITS = {"t": "mass-tonne", "kg": "mass-kilogram", "day": "duration-day", "month": "duration-month"}
UNITS |= {"year": "duration-year", "m3": "volume-cubic-meter", "m2": "area-square-meter"}
# These reach every plural form of these languages.
COUNTS = (1, 2, 5, 21, 100, 1.5)


def plain(word: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", word).casefold().replace("\u200f", "").split()).strip(" .")


def is_telling(word: str) -> bool:
    """One or two Latin letters mean too many things."""
    return bool(word) and not re.search(r"\d", word) and not re.fullmatch("[a-z.]{1,2}|[а-я]", word)


def scales(locale: Locale) -> Iterator[tuple[str, int]]:
    for by_plural in locale.compact_decimal_formats.values():
        for patterns in by_plural.values():
            for size, pattern in patterns.items():
                word = plain(re.sub("[0']", "", pattern.pattern))
                # Above a thousand million, one word means different things from country to country.
                if pattern.pattern.count("0") == 1 and int(size) <= 10**9 and is_telling(word) and " " not in word:
                    yield word, int(size)


def build(folder: Path) -> None:
    by_scale: dict[str, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
    units: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    periods: dict[str, dict[str, int]] = {"months": {}, "quarters": {}}
    for language in LANGUAGES:
        locale = Locale.parse(language)
        for word, size in scales(locale):
            by_scale[word][size].add(locale.language)
        for name, unit in UNITS.items() if locale.language != "en" else ():
            for length in ("long", "short"):
                words = {plain(format_unit(n, unit, length, "'#'", locale, numbering_system="latn")) for n in COUNTS}
                words = {plain(re.sub(r"^[#'\d.,]+|[#'\d.,]+$", "", word)) for word in words}
                for word in filter(is_telling, words):
                    units[name][word].add(locale.language)
        for kind, known in periods.items():
            for context in ("format", "stand-alone"):
                for width in ("wide", "abbreviated"):
                    for number, name in getattr(locale, kind)[context][width].items():
                        if not plain(name).isdigit():
                            known.setdefault(plain(name), number)
    words = {
        "scales": {word: {size: sorted(own) for size, own in sizes.items()} for word, sizes in by_scale.items()},
        "units": {name: {word: sorted(own) for word, own in known.items()} for name, known in units.items()},
        **periods,
        "currencies": sorted(code for code in get_global("all_currencies")),
    }
    text = json.dumps(words, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
    (folder / "words.json").write_text(text + "\n", encoding="utf-8")
