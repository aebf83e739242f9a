"""What a register says of units beside its headings. Its amounts have one each, so a row with another is refused."""

import re
from collections.abc import Iterable, Iterator, Mapping

from inventory.tables.files.number_formats import Formatted
from inventory.tables.language.units import Unit, is_per_year, readings, scales
from inventory.tables.names import fold
from inventory.tables.register.unused import GAS, words_of
from inventory.tables.series.roles import HEADINGS, are_units
from inventory.tables.table import Table, stated_unit, text_of

# Cubic feet a day of whole gas.
WHOLE_GAS = {"mmscfd": 1e6, "scfm": 24 * 60}
_UNIT = f"(?:{'|'.join([*HEADINGS['unit'], *HEADINGS['multiplier']]).replace('_', ' ')}|units of measure)"
_SUBJECTS = {"waste_in_place": "(?:(?:waste|wip|mass)(?: in place)?)?", "gas_collected": f"{GAS}.*"}

_RATE = re.compile(
    r"annual|yearly|daily|(?:\bper[ _]|_per_|/ ?)(?:year|yr|annum|a|day|d)\b|\btp[ady]\b|\bp\.? ?a\b", re.IGNORECASE
)


def is_rate(heading: str) -> bool:
    return bool(_RATE.search(heading)) or is_per_year(stated_unit(heading) or heading)


def formats(table: Table, column: int) -> dict[tuple[float, str], int]:
    """What the number formats of a column divide by and say, each with its first row."""
    found: dict[tuple[float, str], int] = {}
    for row, cells in table.rows:
        if (cell := cells[column]) != "":
            found.setdefault((cell.divisor, cell.words) if isinstance(cell, Formatted) else (1, ""), row)
    return found


def unit_columns(table: Table, at: Mapping[str, int], unused: Iterable[int]) -> Iterator[tuple[str, int]]:
    """Each amount with a column that gives its unit."""
    headings = {i: words_of(table.header[i]) for i in unused}
    for key in (key for key in _SUBJECTS if key in at):
        pattern = rf"{_SUBJECTS[key]} ?{_UNIT}|{_UNIT} (?:of )?{_SUBJECTS[key]}"
        for i, words in headings.items():
            # Under any heading, units that follow an amount are its own, unless the heading names another subject.
            is_next = i == at[key] + 1 and not re.fullmatch(rf".+ {_UNIT}|{_UNIT} .+", words)
            if re.fullmatch(pattern, words) or (is_next and are_units(labels(table, i))):
                yield key, i


def labels(table: Table, column: int) -> list[str]:
    return sorted({text_of(cells[column]) for _, cells in table.rows} - {""})


def is_other_unit(text: str, used: Unit | str) -> bool:
    """`used` is a unit, or one of whole gas by its name. A text that is no unit, such as "Cell 3", passes."""
    if fold(text) in WHOLE_GAS:
        return fold(text) != used
    if amounts := [unit for unit in readings(text) if unit.powers]:
        return isinstance(used, str) or not any(map(used.same_as, amounts))
    return any(size != 1 and (isinstance(used, str) or not 0.9 < used.factor / size < 1.1) for size in scales(text))
