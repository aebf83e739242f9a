"""The keys by which names are compared, and a project file's own spellings."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

_MARKS = re.compile(r"[\u0300-\u036f]")
# Letters that Unicode does not take apart, as an ASCII keyboard types them and with a mark for the difference.
_STROKES = str.maketrans(
    {letter: f"{typed}\u0335" for letter, typed in zip("łøđðħıŧ", "loddhit", strict=True)}
    | {"æ": "ae\u0335", "œ": "oe\u0335", "þ": "th\u0335"}
)


def _squeezed(name: str) -> str:
    decomposed = unicodedata.normalize("NFKD", name.replace("&", "and")).casefold()
    # In pinyin only the tone tells Shaanxi from Shanxi.
    decomposed = decomposed.replace("sha\u030cnx", "shaanx")
    # Between digits punctuation counts: cell 1-12 is not cell 11-2.
    decomposed = re.sub(r"(?<=\d)[\s_\-.,]+(?=\d)", "·", decomposed)
    return re.sub(r"[\s_\-.,'’()]", "", decomposed)


@lru_cache(maxsize=2**16)
def fold(name: str) -> str:
    """Drop case, accents, spaces and punctuation. For words; places are told apart by `accented`."""
    return _MARKS.sub("", _squeezed(name)) or name


@lru_cache(maxsize=2**16)
def accented(name: str) -> str:
    """As `fold`, but with the accents, which tell Komló from Kömlő."""
    # The case of a Turkish i can't be undone, and Romanian is typed with a comma or a cedilla.
    key = _squeezed(name).replace("ı", "i").replace("i\u0307", "i").replace("\u0326", "\u0327").translate(_STROKES)
    # Vietnamese puts the tone of oa, oe and uy on either vowel.
    return re.sub(r"([ou])([\u0300\u0301\u0303\u0309\u0323])((?<=o.)[ae]|(?<=u.)y)", r"\1\3\2", key) or name


@lru_cache(maxsize=2**16)
def plain(name: str) -> str:
    """The key of the name as typed without any accent or stroke."""
    return _MARKS.sub("", accented(name)) or name


def may_be_one(key: str, other: str) -> bool:
    """Whether two `accented` keys with the same letters differ only in that one has lost accents."""
    pairs = list(zip(*(map(set, re.findall(r".[\u0300-\u036f]*", own)) for own in (key, other)), strict=False))
    return all(a <= b for a, b in pairs) or all(a >= b for a, b in pairs)


class Aliases:
    """What a project file means by some names."""

    def __init__(self, meanings: Mapping[str, str] | None = None) -> None:
        self._by_letters: dict[str, dict[str, str]] = {}
        for spelling, meant in (meanings or {}).items():
            self.put(spelling, meant)

    def put(self, spelling: str, meant: str) -> None:
        self._by_letters.setdefault(plain(spelling), {})[accented(spelling)] = meant

    def spellings(self) -> list[str]:
        return [key for alike in self._by_letters.values() for key in alike]

    def get(self, name: str, *, exactly: bool = False) -> str | None:
        if not (alike := self._by_letters.get(plain(name))):
            return None
        if (key := accented(name)) in alike or exactly:
            return alike.get(key)
        # An alias that only settles accents says nothing of other accents.
        meant = {to for own, to in alike.items() if may_be_one(key, own) and plain(to) != plain(name)}
        return meant.pop() if len(meant) == 1 else None
