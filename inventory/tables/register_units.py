"""A register's columns of units. Its amounts have one unit each, so a row that names another is refused."""

import re
from collections.abc import Iterator, Mapping

from inventory.tables.language.units import Unit, readings, scales
from inventory.tables.names import fold

# Cubic feet a day of whole gas.
WHOLE_GAS = {"mmscfd": 1e6, "scfm": 24 * 60}
_UNIT = r"(?:units?(?: of measure)?|uom|multiplier|scale|单位)"
_SUBJECTS = {"waste_in_place": "(?:(?:waste|wip|mass)(?: in place)?)?", "gas_collected": "(?:gas|lfg|ch4|methane).*"}


def unit_columns(headings: Mapping[int, str]) -> Iterator[tuple[str, int]]:
    """Each amount that has a column of units among `headings`, which are plain words, and that column."""
    for key, subject in _SUBJECTS.items():
        pattern = rf"{subject} ?{_UNIT}|{_UNIT} (?:of )?{subject}"
        yield from ((key, i) for i, words in headings.items() if re.fullmatch(pattern, words))


def is_other_unit(text: str, used: Unit | str) -> bool:
    """`used` is a unit, or one of whole gas by its name. A text that is no unit, such as "Cell 3", passes."""
    if fold(text) in WHOLE_GAS:
        return fold(text) != used
    if amounts := [unit for unit in readings(text) if unit.powers]:
        return isinstance(used, str) or not any(map(used.same_as, amounts))
    return any(size != 1 and (isinstance(used, str) or not 0.9 < used.factor / size < 1.1) for size in scales(text))
