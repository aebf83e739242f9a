"""The numbers of a parameter row. A per cent with a sign is a change, and one without is the number itself."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from inventory.errors import Finding, Findings, InputError, finding_at
from inventory.model.parameters import Parameter, scale_of
from inventory.tables.files.cells import Cell
from inventory.tables.files.workbooks import PerCent
from inventory.tables.language.units import conversion
from inventory.tables.table import Table, stated_unit, text_of

NUMBERS = ("value", "end_value", "low", "high")
_SIGN = re.compile(r"(?:(?P<both>±|\+ ?/? ?[-−–])|(?P<plus>\+)|(?P<minus>[-−–]))? ?")
_SIGNS = {"both": "±", "plus": "+", "minus": "-", None: ""}


class _Written(NamedTuple):
    size: float  # without its sign; 20 for 20%
    sign: str
    is_per_cent: bool
    in_workbook: bool = False  # which drops a plus as it is typed

    @property
    def number(self) -> float:
        return -self.size if self.sign == "-" else self.size

    @property
    def is_change(self) -> bool:
        return self.is_per_cent and bool(self.sign)

    @property
    def times(self) -> float:
        """As a change: 0.8 for -20%."""
        return 1 + self.number / 100


class Numbers(NamedTuple):
    value: float | None = None
    end_value: float | None = None
    low: float | None = None
    high: float | None = None
    is_change: bool = False


def read_numbers(
    table: Table,
    row: int,
    record: Mapping[str, Cell],
    headings: Mapping[str, str],
    parameter: Parameter,
    factor: float,
    findings: Findings,
) -> Numbers:
    """Each of NUMBERS in the parameter's unit. `factor` converts the row's own unit to that."""
    start = f"{table.at(row)}: {text_of(record['parameter'])}"
    in_per_cent = conversion(text_of(record["unit"]), "%") == 1 or (not record["unit"] and parameter.upper == 100)

    def read(column: str) -> _Written | None:
        own = _read(table, row, record[column])
        is_headed = column != "value" and conversion(stated_unit(headings.get(column, "")), "%") == 1
        # Under a unit of per cent, only a plus tells a change from a number.
        is_signed = in_per_cent and (parameter.is_multiplier or text_of(record["high"]).startswith(("+", "±")))
        is_change = own and is_signed and (parameter.is_multiplier or (own.sign and column in ("low", "high")))
        return own._replace(is_per_cent=True) if own and (is_headed or is_change) else own

    def plain(own: _Written) -> float:
        return own.number * ((1 if parameter.upper == 100 else 0.01) if own.is_per_cent else factor)

    def amount(own: _Written | None) -> float | None:
        if own and (own.sign == "±" or (own.is_change and not parameter.is_multiplier)):
            raise InputError(
                f"{start} has a sign before its value, but only a multiplier can be a change, and only `low` and "
                "`high` a range. Give the value itself."
            )
        return None if own is None else own.times if own.is_change else plain(own)

    found = list(map(read, NUMBERS))
    if parameter.is_multiplier and any(own and own.is_change for own in found):
        # Nobody signs a zero.
        found[:2] = [own._replace(sign="+") if own and own.is_per_cent and not own.size else own for own in found[:2]]
    written, end, *bounds = found
    value, (low, high) = amount(written), _paired(bounds[0], bounds[1], start)
    findings.extend(_doubts(table.at(row), parameter, written, end, *bounds))
    if written is None or value is None:
        return Numbers()
    if not value and any(own and own.is_change and own.size for own in (low, high)):
        raise InputError(f"{start} is zero, so a relative range is no range. Give the bounds as plain numbers.")
    base = value
    if written.is_change and low and high and low.is_change and high.is_change and not low.times <= 1 <= high.times:
        # +10% from +5% to +15%: all three are changes of the series.
        base = 1
    ends = [None if own is None else base * own.times if own.is_change else plain(own) for own in (low, high)]
    return Numbers(value, amount(end), ends[0], ends[1], written.is_change)


def _read(table: Table, row: int, cell: Cell) -> _Written | None:
    if not isinstance(cell, str):
        number = table.number(row, cell, per_cent=1) or 0.0
        return _Written(abs(number), "-" * (number < 0), isinstance(cell, PerCent), in_workbook=True)
    sign = _SIGN.match(cell)
    digits = cell[sign.end() :] if sign and re.match(r"[\d.,]", cell[sign.end() :]) else cell
    if (size := table.number(row, digits, per_cent=1)) is None:
        return None
    return _Written(size, _SIGNS[sign.lastgroup] if sign and digits != cell else "", cell.endswith("%"))


def _paired(low: _Written | None, high: _Written | None, start: str) -> tuple[_Written | None, _Written | None]:
    """Both ends with their signs spelt out."""
    given = [own for own in (low, high) if own]
    if any(own.sign == "±" for own in given):
        if len(set(given)) > 1 or not given[0].is_per_cent:
            raise InputError(f"{start} has a ± that is no whole range in per cent. Write ±20% alone, or both bounds.")
        return given[0]._replace(sign="-"), given[0]._replace(sign="+")
    if low and high and low.is_per_cent and high.is_per_cent:
        # A spreadsheet drops the plus that was typed, and nobody signs a zero.
        if low.sign == "-" and not high.sign:
            return low, high._replace(sign="+")
        if high.sign and not low.sign:
            if low.size:
                raise InputError(f"{start} has a sign on `high` and none on `low`. Sign both, or neither.")
            return low._replace(sign="-"), high
    return low, high


def _doubts(
    place: str,
    parameter: Parameter,
    value: _Written | None,
    end: _Written | None,
    low: _Written | None,
    high: _Written | None,
) -> Iterator[Finding]:
    """Where the words have a second reading that gives another number."""
    for own in (own for own in (value, end) if own and parameter.is_multiplier):
        is_small = own.size <= 50 or (own.in_workbook and own.size < 100)
        if (own.is_per_cent and not own.sign and is_small) or (own.sign == "+" and not own.is_per_cent):
            times = own.size / 100 if own.is_per_cent else own.size
            series = parameter.meaning.removeprefix("multiplier of ")
            what = (
                f"{series if series == parameter.meaning else scale_of(series)} multiplies by {times:g}. For that much "
                f"more, write {1 + times:g} or +{100 * times:g}%. If it is meant, write {times:g}."
            )
            yield finding_at("unsigned-multiplier", place, what)
    if not (value and low and high):
        return
    what = ""
    if low.sign == "-" and not low.is_per_cent and (high.sign == "+" or low.size == high.size):
        what = (
            f"the range is read as the bounds -{low.size:g} and {high.size:g}. For a relative one, use per cent signs."
        )
    elif low.is_per_cent and low == high and not low.sign:
        what = f"both bounds are {low.size:g}%, so the value is exact. For a relative range, add the signs."
    elif value.is_change and low.is_change and low.times <= min(value.times, 1) and high.times >= max(value.times, 1):
        what = "the range is read as relative to the multiplier, and not to the series. Plain numbers leave no doubt."
        what *= bool(value.size)
    if what:
        yield finding_at("doubtful-range", place, what)
