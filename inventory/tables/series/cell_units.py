"""Values that were typed with their unit, as in "12 kt"."""

import re
from functools import lru_cache

from inventory.tables.files.cells import Cell
from inventory.tables.language.numbers import is_key, looks_numeric
from inventory.tables.language.units import readings
from inventory.tables.table import Table

_NUMBER_AND_WORDS = re.compile(r"(\d[\d.,' ]*?) ?([^\W\d].{0,30})")


class WithUnit(str):
    """A number as it was written, and the words that followed it."""

    words: str


def split_units(table: Table) -> None:
    """Only in a column that holds nothing else. One of units alone, such as "1000 t" throughout, stays."""
    for i in range(1, len(table.header)):
        texts = {cells[i] for _, cells in table.rows if isinstance(cells[i], str)}
        worded = {text for text in texts if not (looks_numeric(text) or is_key(str(text)))}
        if worded and all(map(_split, worded)) and not all(_is_scale(str(_split(text))) for text in worded):
            for _, cells in table.rows:
                cells[i] = _split(cells[i]) or cells[i] if cells[i] in worded else cells[i]


def _is_scale(number: str) -> bool:
    return bool(re.fullmatch(r"10*|0+", re.sub(r"\D", "", number)))


@lru_cache(maxsize=2**12)
def _split(cell: Cell) -> WithUnit | None:
    found = _NUMBER_AND_WORDS.fullmatch(str(cell))
    if not (found and looks_numeric(found[1]) and any(unit.powers for unit in readings(found[2]))):
        return None
    number = WithUnit(found[1])
    number.words = found[2]
    return number
