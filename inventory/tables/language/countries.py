"""Countries by names that the bundled table lacks: in another word order, in another language, or by number."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

from inventory.tables.language.spelling import accented, fold, plain

WORLD = "001"
# By the first word of a letter's Unicode name, so that a name loads only the languages of its own script.
# Vietnamese is left out: its Áo, Bỉ and Nga are the codes of other countries.
_LANGUAGES = {
    "LATIN": "en fr es pt pt_PT de it nl pl cs sk hu ro sv da no fi et lv lt sl hr tr id",
    "CYRILLIC": "ru uk bg sr",
    "GREEK": "el",
    "ARABIC": "ar fa",
    "HEBREW": "he",
    "DEVANAGARI": "hi",
    "THAI": "th",
    "HANGUL": "ko",
    **dict.fromkeys(("CJK", "KATAKANA", "HIRAGANA"), "zh zh_Hant ja"),
}
# CLDR sends the numbers of these former states to their successors, whose borders differ.
_FORMER = {"230", "249", "278", "280", "720", "736", "886"}
_FIRST_PRIVATE_NUMBER = "900"  # the UN numbers its aggregates from here
_SHORT = {"st": "saint", "rep": "republic", "dem": "democratic", "fed": "federal", "is": "islands", "isl": "islands"}
_LONGEST = 100


class Countries:
    """Nothing is built or loaded until a name is asked for. A name that fits two territories fits none."""

    def __init__(self, spellings: Mapping[str, str], total: str) -> None:
        self._spellings = spellings  # as written -> code
        self._codes = {name: code for name, code in spellings.items() if len(name) == 2} | {WORLD: total}
        self._by_words: dict[str, str | None] = {}

    def find(self, name: str) -> str | None:
        if name.isdigit():
            return self._codes.get(_numbers().get(name, ""))
        # No language needs a digit for a country, or spells one as an abbreviation in Latin capitals.
        if len(name) > _LONGEST or re.search(r"\d|^[A-Z]{1,3}$", name):
            return None
        if not self._by_words:
            self._by_words = _unique((_words(own), code) for own, code in self._spellings.items() if len(own) > 3)
        if (words := _words(name)) and (code := self._by_words.get(words)):
            return code
        scripts = (unicodedata.name(letter, "").split(" ")[0] for letter in name if letter.isalpha())
        languages = {_LANGUAGES[script] for script in scripts if script in _LANGUAGES}
        for own in sorted(languages):
            exact, loose = _translations(own)
            if territory := exact.get(accented(name), loose.get(plain(name))):
                return self._codes.get(territory)
        return None


def _words(name: str) -> str:
    """Publishers turn names round and shorten them: Korea, Rep.; Korea (the Republic of); Republic of Korea."""
    words = (fold(word) for word in re.findall(r"[^\s,()*\-]+", name))
    return " ".join(sorted(_SHORT.get(word, word) for word in words if word not in ("the", "of", "and")))


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    found = defaultdict(set)
    for key, code in pairs:
        found[key].add(code)
    return {key: codes.pop() if len(codes) == 1 else None for key, codes in found.items()}


@cache
def _translations(languages: str) -> tuple[dict[str, str | None], dict[str, str | None]]:
    """CLDR's territories, continents among them, by the `accented` and the `plain` keys of their names."""
    from babel import localedata

    names = {
        (name, territory)
        for language in languages.split()
        for territory, name in localedata.load(language).get("territories", {}).items()
    }
    return _unique((accented(name), code) for name, code in names), _unique((plain(name), code) for name, code in names)


@cache
def _numbers() -> dict[str, str]:
    """The UN's M49 numbers."""
    from babel.core import get_global

    return {
        number: codes[0]
        for number, codes in get_global("territory_aliases").items()
        if number.isdigit() and len(codes) == 1 and number not in _FORMER and number < _FIRST_PRIVATE_NUMBER
    }
