"""The account of how a file was read, from which a compiler should see a misreading at a glance."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import isnan
from typing import Any

from inventory.tables.language.units import Unit
from inventory.tables.names import TOTAL
from inventory.tables.parts import Observation, Where
from inventory.words import listing, year_spans


class Left:
    """Rows that were not used, by the reason."""

    def __init__(self) -> None:
        self.rows: dict[str, list[int]] = defaultdict(list)

    def add(self, reason: str, rows: Iterable[int]) -> None:
        if rows := list(rows):
            self.rows[reason] += rows


@dataclass(frozen=True)
class Reading:
    form: str  # of the file and the table
    values: str  # the column or the variable that was taken
    unit: str
    unit_from: str
    rows: int = 0
    left: Mapping[str, list[int]] = field(default_factory=dict)
    unused_columns: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()  # how time, marks and flags were taken
    labels: tuple[str, ...] = ()  # what the file calls these values
    titles: tuple[str, ...] = ()
    region_heading: str = ""
    region_names: frozenset[str] = frozenset()  # as written

    def as_record(self, place: str, cells: Mapping[Where, Observation], unit: Unit) -> dict[str, Any]:
        left = {reason: sorted(set(rows)) for reason, rows in self.left.items()}
        return {
            "place": place,
            "form": self.form,
            "values": self.values,
            "unit": self.unit,
            "unit_from": self.unit_from,
            "rows": self.rows,
            "rows_used": self.rows - len(set().union(*left.values())),
            "rows_left": [{"reason": why, "count": len(rows), "rows": year_spans(rows)} for why, rows in left.items()],
            "unused_columns": list(self.unused_columns),
            "remarks": list(self.remarks),
            "yearly": "total" if unit.is_amount else "mean",
            "yearly_unit": unit.base,
            "by_year": {str(year): value for year, value in _by_year(cells, unit).items()},
        }


def _by_year(cells: Mapping[Where, Observation], unit: Unit) -> dict[int, float]:
    """Of the values that the file has, before any gap is filled. Its own totals count only where it has no parts."""
    levels: dict[int, dict[tuple[bool, bool], list[float]]] = defaultdict(lambda: defaultdict(list))
    for (region, year, component, _), cell in cells.items():
        if not isnan(cell.value):
            levels[year][region == TOTAL, component == TOTAL].append(cell.value)
    finest = {year: own[min(own)] for year, own in sorted(levels.items())}
    return {year: sum(values) / (1 if unit.is_amount else len(values)) for year, values in finest.items()}


def in_lines(record: Mapping[str, Any]) -> list[str]:
    """A record of `Reading`, as `check` and the report word it."""
    lines = [record["form"], f"values in {record['values']}", f"unit {record['unit']}, from {record['unit_from']}"]
    lines += [f"{record['rows_used']:,} of {record['rows']:,} rows used"] * bool(record["rows"])
    lines += [f"left out, as {own['reason']}: row {own['rows']}" for own in record["rows_left"]]
    lines += [f"columns not used: {listing(map(repr, record['unused_columns']), 20)}"] * bool(record["unused_columns"])
    years = "; ".join(f"{year}: {amount(value)}" for year, value in record["by_year"].items()) or "no values"
    return [*lines, *record["remarks"], f"yearly {record['yearly']} in {record['yearly_unit']}, {years}"]


def in_one_line(record: Mapping[str, Any]) -> str:
    return ". ".join(line[0].upper() + line[1:] if n else line for n, line in enumerate(in_lines(record))) + "."


def amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1e5 else f"{value:,.6g}"
