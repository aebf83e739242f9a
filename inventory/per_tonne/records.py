"""Laboratory tables as records with checked numbers."""

from collections.abc import Mapping, Sequence
from math import inf
from pathlib import Path
from typing import NamedTuple

from inventory.errors import Findings, InputError
from inventory.tables.language.units import conversion
from inventory.tables.names import Components
from inventory.tables.source import TableFile
from inventory.tables.table import read_table, stated_unit, text_of

ANY_UNIT = ""


class Column(NamedTuple):
    """A column of numbers, in `unit` unless its heading names another of that kind."""

    others: tuple[str, ...] = ()
    unit: str = ANY_UNIT
    required: bool = False
    lower: float = 0
    upper: float = inf


FRACTION = Column(unit="fraction", upper=1)
MATERIAL = ("material", "component", "sample", "substrate", "name", "材料", "样品")


class Record(NamedTuple):
    place: str
    name: str
    label: str
    numbers: dict[str, float]


def read_records(
    path: Path,
    columns: Mapping[str, Column],
    findings: Findings,
    key: Sequence[str] = MATERIAL,
    label: Sequence[str] = (),
) -> list[Record]:
    """A blank cell is left out of `numbers`, unless its column is required."""
    table = read_table(TableFile(file=path), [*key, *label, *columns])
    table.warn_of_loose_cells(findings)
    at_key, at_label = table.require(*key), table.find(label)
    found = {
        name: table.require(name, *c.others) if c.required else table.find([name, *c.others])
        for name, c in columns.items()
    }
    at = {name: i for name, i in found.items() if i is not None}
    if unused := [h for i, h in enumerate(table.header) if i not in (at_key, at_label, *at.values())]:
        findings.add_at(
            "column-not-used",
            table.place,
            f"the columns {', '.join(unused)} are not used. Those read are {', '.join(columns)}.",
        )
    factors = {name: _factor(table.header[i], columns[name].unit, table.at(table.header_row)) for name, i in at.items()}
    table.settle_decimal(list(at.values()))
    records, own, names = [], Findings(), Components()
    for row, cells in table.rows:
        with own.collecting("unreadable-table", table.place):
            numbers = {}
            for name, i in at.items():
                column, number = columns[name], table.number(row, cells[i], 0.01 / factors[name])
                if number is not None:
                    numbers[name] = number * factors[name]
                    if not column.lower <= numbers[name] <= column.upper:
                        raise InputError(
                            f"{table.at(row)}: {name} is {number:g}. Give {column.lower:g} to {column.upper:g}."
                        )
                elif column.required:
                    raise InputError(f"{table.at(row)}: {name} is blank. Give it, or delete the row.")
            if cells[at_key] == "":
                raise InputError(f"{table.at(row)}: the {key[0]} is blank. Fill it in.")
            words = "" if at_label is None else text_of(cells[at_label])
            records.append(Record(table.at(row), names.resolve(text_of(cells[at_key])), words, numbers))
    own.raise_problems()
    if not records:
        raise InputError(f"{table.place} has no rows below its header. Add the data.")
    return records


def _factor(heading: str, unit: str, place: str) -> float:
    written = stated_unit(heading)
    if not written or unit == ANY_UNIT:
        return 1.0
    # A basis such as VS is no part of a unit, and must be the column's own.
    basis = " VS" if unit.endswith(" VS") else ""
    if (factor := conversion(written.removesuffix(basis), unit.removesuffix(basis))) is None:
        raise InputError(f"{place}: '{heading}' can't be read as {unit}. Convert the column.")
    return factor


def by_name(records: Sequence[Record]) -> dict[str, Record]:
    """For a table with one row for each name."""
    found: dict[str, Record] = {}
    for record in records:
        if found.setdefault(record.name, record) is not record:
            raise InputError(f"{record.place}: duplicate of {found[record.name].place}. Delete one.")
    return found
