"""Telling legacy code pages apart. Tables are mostly digits, so only the words that are not ASCII are judged.

charset-normalizer rates the mess in each reading. It needs more text than a table has to tell related code pages
apart, so the spelling of the words is weighed too.
"""

import re
from typing import NamedTuple

from charset_normalizer import from_bytes

from inventory.tables.files.likelihood import likelihood

_WESTERN = "fr de es pt it nl sv da no fi is ca en"
_CENTRAL = "pl cs sk hu sl hr ro sq"
_CYRILLIC = "ru uk bg sr be mk"
# Each code page with its languages, and the log odds against meeting it.
_PAGES: dict[str, tuple[str, float]] = {
    "cp1252": (_WESTERN, 0),
    "gb18030": ("zh zh_Hant", 0),
    "cp1250": (_CENTRAL, 4),
    "cp1251": (_CYRILLIC, 4),
    "cp1253": ("el", 4),
    "cp1254": ("tr", 3),
    "cp1255": ("he", 5),
    "cp1256": ("ar fa", 4),
    "cp1257": ("lt lv et", 5),
    "cp874": ("th", 5),
    "cp932": ("ja", 4),
    "cp949": ("ko", 3),
    "cp950": ("zh_Hant", 0.5),
    "euc_jp": ("ja", 7),
    "koi8_u": ("ru uk", 6),
    "cp866": ("ru", 7),
    "cp850": (_WESTERN, 7),
    "cp852": (_CENTRAL, 8),
    "cp857": ("tr", 8),
    "mac_roman": (_WESTERN, 7),
    "iso8859_2": (_CENTRAL, 6),
    "iso8859_5": (_CYRILLIC, 8),
    "iso8859_7": ("el", 7),
}
# How far, in log odds, a reading must lead every other: the two usual code pages, and the rest.
_USUAL_LEAD, _LEAD = 3.0, 6.0
_MESS = 3.0
_WORDS, _WORD_BYTES = 120, 80
# No code page uses the other bytes within a character.
_TOKEN = re.compile(rb"[0-9\x40-\xff]+")


class Reading(NamedTuple):
    encoding: str
    words: list[str]
    score: float


def likeliest(data: bytes) -> tuple[list[Reading], bool]:
    """The different readings of the data, likeliest first, and whether the first is beyond fair doubt."""
    tokens = list(dict.fromkeys(token for token in _TOKEN.findall(data) if not token.isascii()))
    whole, sample = b"\n".join(tokens), _sample(tokens)
    readings: dict[tuple[str, ...], Reading] = {}
    for encoding, (languages, rarity) in _PAGES.items():
        try:
            whole.decode(encoding)
        except UnicodeDecodeError:
            continue
        words = [token.decode(encoding, "ignore") for token in sample]
        score = likelihood(words, languages.split()) - rarity - _MESS * _mess(words, encoding)
        # Code pages that agree on these words are one reading, under the more usual name.
        same = readings.setdefault(tuple(words), Reading(encoding, words, score))
        readings[tuple(words)] = same._replace(score=max(score, same.score))
    ranked = sorted(readings.values(), key=lambda reading: -reading.score)
    best, others = ranked[0], [reading.score for reading in ranked[1:]]
    lead = _USUAL_LEAD if best.encoding in ("cp1252", "gb18030") else _LEAD
    return ranked, best.score - max([*others, _noise(sample)]) >= lead


def _sample(tokens: list[bytes]) -> list[bytes]:
    """The first different words, and each later one that brings a new byte."""
    sample: dict[bytes, bytes] = {}
    met: set[int] = set()
    for token in (token[:_WORD_BYTES] for token in tokens):
        if len(sample) < _WORDS or not met.issuperset(token):
            sample.setdefault(token.translate(None, b"0123456789"), token)
            met.update(token)
    return list(sample.values())


def _mess(words: list[str], encoding: str) -> float:
    text = " ".join(words).encode(encoding, "ignore")
    match = from_bytes(text, cp_isolation=[encoding], threshold=1, preemptive_behaviour=False, enable_fallback=False)
    return match[0].chaos if match else 1


def _noise(sample: list[bytes]) -> float:
    """The score of words that fit no language, as in a code page that is not listed."""
    return -12 - sum(2 + sum(5.5 if byte > 127 else 3.3 * (byte > 57) for byte in token) for token in sample)


def examples(readings: list[Reading]) -> str:
    """A word on which the likeliest readings differ, as each has it."""
    shown = readings[:3]
    telling = max(zip(*(reading.words for reading in shown), strict=True), key=lambda forms: len(set(forms)))
    return ", or ".join(f"{word[:30]!r} in {reading.encoding}" for word, reading in zip(telling, shown, strict=True))
