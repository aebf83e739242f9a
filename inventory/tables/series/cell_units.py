"""Values that were typed with their unit, as in "12 kt"."""

import re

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
        numbers = _split_all(worded)
        if not all(map(_is_scale, numbers.values())):
            for _, cells in table.rows:
                cells[i] = numbers.get(cells[i], cells[i])


def _is_scale(number: str) -> bool:
    return bool(re.fullmatch(r"10*|0+", re.sub(r"\D", "", number)))


def _split_all(texts: set[Cell]) -> dict[Cell, WithUnit]:
    """Empty unless each of them is a number and a unit."""
    numbers = {}
    for text in texts:
        found = _NUMBER_AND_WORDS.fullmatch(str(text))
        if not (found and looks_numeric(found[1]) and any(unit.powers for unit in readings(found[2]))):
            return {}
        numbers[text] = number = WithUnit(found[1])
        number.words = found[2]
    return numbers
