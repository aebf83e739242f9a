"""Published figures that a project sets beside its own."""

from pathlib import Path
from typing import Any

from inventory.errors import Findings, InputError
from inventory.model.variables import VARIABLES
from inventory.tables.language.numbers import parse_year
from inventory.tables.language.units import TONNE, parse_unit
from inventory.tables.names import TOTAL, Names
from inventory.tables.source import TableFile
from inventory.tables.table import read_table, text_of
from inventory.words import suggest

_REQUIRED = ("variable", "year", "value", "unit", "source")
_OPTIONAL = ("region", "component", "to", "low", "high", "pool", "note")


def read_references(path: Path, names: Names, findings: Findings) -> list[dict[str, Any]]:
    """Rows in tonnes. `to` makes a row the mean of a period. `pool` names a store of carbon beside landfills."""
    table = read_table(TableFile(file=path), _REQUIRED + _OPTIONAL)
    columns = {name: table.require(name) for name in _REQUIRED}
    columns |= {name: i for name in _OPTIONAL if (i := table.find([name])) is not None}
    table.settle_decimal([columns[name] for name in ("value", "low", "high") if name in columns])
    references = []
    for row, cells in table.rows:
        with findings.collecting("unreadable-table", table.place):
            cell = dict.fromkeys(_OPTIONAL, "") | {name: cells[i] for name, i in columns.items()}
            record: dict[str, Any] = {name: text_of(value) for name, value in cell.items()}
            if record["variable"] not in VARIABLES:
                raise InputError(f"{table.at(row)}: unknown variable. {suggest(record['variable'], VARIABLES)}")
            unit = parse_unit(record.pop("unit"), table.at(row))
            record |= {name: parse_year(cell[name] or cell["year"]) for name in ("year", "to")}
            for name in ("value", "low", "high"):
                number = table.number(row, cell[name])
                record[name] = None if number is None else number * unit.factor
            if None in (record["year"], record["to"], record["value"]) or unit.powers != TONNE.powers:
                raise InputError(f"{table.at(row)}: a reference needs a year, a value and a unit of mass. Complete it.")
            record["region"] = names.find(record["region"] or TOTAL) or record["region"]
            references.append(record | {"component": names.meaning(record["component"] or TOTAL)})
    return references
