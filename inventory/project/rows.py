"""Reading a parameter table into rows, each checked on its own."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from math import inf

from inventory.errors import Findings, InputError
from inventory.inflows.flags import STATUS_FLAGS
from inventory.model.parameters import PARAMETERS, Parameter
from inventory.model.plan import Row
from inventory.model.variables import AXES
from inventory.project.ranges import NUMBERS, read_numbers
from inventory.tables.files.cells import Cell
from inventory.tables.files.paths import readable
from inventory.tables.files.workbooks import PerCent
from inventory.tables.language.numbers import parse_year
from inventory.tables.language.statements import statement
from inventory.tables.language.units import DAY, MONTH, conversion, readings
from inventory.tables.names import fold
from inventory.tables.parameter_units import unit_factor
from inventory.tables.source import TableFile
from inventory.tables.table import Table, heading_key, read_table, stated_unit, text_of
from inventory.words import suggest

DISTRIBUTIONS = ("normal", "lognormal", "triangular", "uniform")
COLUMNS = {
    "parameter": ("参数",),
    "region": ("site", "地区", "省份"),
    "component": ("组分", "成分"),
    "site_type": ("type_of_site", "场地类型", "填埋场类型"),
    "from": ("起始年份", "起始年"),
    "to": ("结束年份", "结束年"),
    "value": ("数值", "值"),
    "end_value": (),
    "series": (),
    "low": ("下限",),
    "high": ("上限",),
    "distribution": ("分布",),
    "varies_by": (),
    "status": (),
    "source": ("来源",),
    "unit": ("单位",),
}
_REMARKS = ("note", "remark", "comment", "备注")
_DASHED = ("region", "component", "site_type", "from", "to", "distribution", "varies_by", "status", "unit", "series")


def read_rows(source: TableFile, known: Mapping[str, Parameter], findings: Findings) -> list[Row]:
    table = read_table(source, [word for name, others in COLUMNS.items() for word in (name, *others)])
    table.warn_of_loose_cells(findings)
    columns = _columns(table)
    table.settle_decimal([columns[name] for name in NUMBERS if name in columns])
    by_folded = {fold(name): name for name in known}
    headings = {name: table.header[i] for name, i in columns.items()}
    identity = os.path.realpath(source.file) + table.place.removeprefix(str(source.file))
    announced = [
        unit for text in (*table.titles, *table.notes) for unit in statement(text, only_announced=True).phrases
    ]
    rows: list[Row] = []
    for number, cells in table.rows:
        with findings.collecting("unreadable-row", table.at(number)):
            record = dict.fromkeys(COLUMNS, "") | {name: cells[i] for name, i in columns.items()}
            record |= {name: "" for name in _DASHED if record[name] in ("-", "–", "—")}
            record["unit"] = record["unit"] or stated_unit(table.header[columns["value"]])
            written = text_of(record["parameter"])
            if (name := by_folded.get(fold(written))) is None:
                raise InputError(f"{table.at(number)}: unknown parameter '{written}'. {suggest(written, known)}")
            if not (
                record["unit"]
                or record["series"]
                or "%" in text_of(record["value"])
                or isinstance(record["value"], PerCent)
            ):
                _refuse_announced(table.at(number), announced, name, known[name])
            for row in _parse(table, number, record, name, known[name], headings, findings):
                rows.append(replace(row, key=f"{readable(source.file.name)}|{row.key}", table=identity))
    findings.add_at("how-read", table.place, f"{table.how}; {len(table.rows)} parameter rows.")
    return rows


def series_of(row: Row) -> str:
    """The name alone, where the row takes the rest of a share."""
    return rest[1] if (rest := re.fullmatch(r"1 *[-−–] *(.+)", row.series)) else row.series


def _refuse_announced(place: str, announced: list[str], name: str, parameter: Parameter) -> None:
    """A title or a note can't say which of the rows its unit is for."""
    for own in readings(parameter.unit)[:1]:
        for written in announced:
            if (
                (unit := readings(written)[0]).kind == own.kind
                and unit.is_share == own.is_share
                and not unit.same_as(own)
            ):
                raise InputError(
                    f"{place}: a title or a note says '{written}', but {name} is in '{parameter.unit}'. "
                    "Give the row's unit in a column `unit`."
                )


def _columns(table: Table) -> dict[str, int]:
    for name in ("parameter", "value"):
        table.require(name, *COLUMNS[name])
    columns = {name: i for name, others in COLUMNS.items() if (i := table.find([name, *others])) is not None}
    for i, heading in enumerate(table.header):
        # An unknown column may be a misspelt scope, which would make its rows apply everywhere.
        is_index = not (i or heading) and all(
            text_of(cells[0]).isdigit() and len(text_of(cells[0])) < 4 for _, cells in table.rows
        )
        if i not in columns.values() and not is_index and not heading_key(heading).startswith(_REMARKS):
            advice = "Use `from` and `to`." if heading_key(heading) == "year" else suggest(heading, COLUMNS)
            raise InputError(f"{table.at(table.header_row)}: unknown column '{heading}'. {advice} Head remarks 'note'.")
    return columns


def _parse(
    table: Table,
    number: int,
    record: Mapping[str, Cell],
    name: str,
    parameter: Parameter,
    headings: Mapping[str, str],
    findings: Findings,
) -> list[Row]:
    place = table.at(number)
    text = {column: text_of(cell) for column, cell in record.items()}
    if text["series"]:
        if name not in PARAMETERS:
            raise InputError(f"{place}: only a method's parameter takes a `series`. For {name}, name it in the stream.")
        if text["unit"] not in ("", "1") and conversion(text["unit"], "1") != 1:
            raise InputError(
                f"{place}: this row's numbers are multiples of its series, and can't be in '{text['unit']}'. "
                "Give the unit with the series, and leave it blank here."
            )
        # The row's numbers are multiples of the series.
        parameter = Parameter(f"the row of {name}", "1", inf, is_multiplier=True)
        record = {**record, "value": record["value"] if text["value"] else 1.0}
    parameter = _per_day_as_written(text["unit"], parameter)
    factor = unit_factor(place, name, text["unit"], parameter)
    value, end_value, low, high, is_change = read_numbers(table, number, record, headings, parameter, factor, findings)
    first, last = (_year(place, record[column]) for column in ("from", "to"))
    if value is None:
        raise InputError(f"{place}: {name} has no value. Give one, or delete the row.")
    if first and last and first > last:
        raise InputError(f"{place}: the period runs from {first} back to {last}. Swap them.")
    for amount in (value, end_value):
        if amount is not None and amount < 0:
            raise InputError(f"{place}: {name} is {amount:g}, which is negative. Give zero or more.")
        if amount is not None and amount > parameter.upper:
            raise InputError(
                f"{place}: {name} is {amount:g}, above {parameter.upper:g}. Shares are fractions: 0.5, or 50%."
            )
    row = Row(
        parameter=name,
        value=value,
        region=text["region"],
        is_of_site=heading_key(headings.get("region", "")) == "site",
        component=text["component"],
        site_type=text["site_type"],
        first=first,
        last=last,
        low=low,
        high=high,
        distribution=_choice(place, "distribution", text["distribution"], DISTRIBUTIONS),
        varies_by=tuple(_choice(place, "varies_by", a, AXES) for a in re.findall(r"[^\s,;|+/&]+", text["varies_by"])),
        upper=parameter.upper,
        unit=parameter.unit,
        source=text["source"],
        status=_choice(place, "status", text["status"], tuple(filter(None, STATUS_FLAGS))),
        place=place,
        is_change=is_change and not text["series"],
        series=text["series"],
        key="|".join(
            map(str, [name, text["region"], text["component"], first, last, *filter(None, [text["site_type"]])])
        ),
    )
    row = _with_checked_range(row)
    return [_in_model_units(own, parameter.size) for own in ([row] if end_value is None else _ramp(row, end_value))]


def _in_model_units(row: Row, size: float) -> Row:
    low, high = (bound and bound * size for bound in (row.low, row.high))
    return replace(row, value=row.value * size, low=low, high=high, upper=row.upper * size, unit_size=size)


def _per_day_as_written(written: str, parameter: Parameter) -> Parameter:
    """A daily rate for a yearly factor, or the reverse, keeps its unit until the length of each year is known."""
    stated, declared = readings(written), readings(parameter.unit)
    is_factor = len(stated) == 1 and declared and declared[0].kind and parameter not in PARAMETERS.values()
    is_factor = is_factor and not stated[0].power(MONTH)
    if is_factor and stated[0].kind == declared[0].kind and stated[0].power(DAY) != declared[0].power(DAY):
        return parameter._replace(unit=written, size=stated[0].factor)
    return parameter


def _year(place: str, cell: Cell) -> int | None:
    if cell != "" and parse_year(cell) is None:
        raise InputError(f"{place}: '{text_of(cell)}' is not a year. Write one such as 2003, or leave it blank.")
    return parse_year(cell)


def _choice(place: str, column: str, text: str, choices: tuple[str, ...]) -> str:
    if text and fold(text) not in choices:
        raise InputError(f"{place}: unknown {column} '{text}'. {suggest(text, choices)}")
    return fold(text)


def _with_checked_range(row: Row) -> Row:
    start = f"{row.place}: {row.parameter}"
    if row.low is None and row.high is None and not row.distribution:
        return row
    if row.low is None or row.high is None:
        raise InputError(f"{start} needs both low and high for a range. Give both, or blank them and the distribution.")
    if not row.low <= row.value <= row.high:
        raise InputError(
            f"{start} is {row.value:g}, outside its range of {row.low:g} to {row.high:g}. Correct one, "
            "or write a relative range with signs, as -20% and +20%."
        )
    row = replace(row, distribution=row.distribution or "normal")
    if row.distribution == "lognormal" and row.low is not None and row.low <= 0:
        raise InputError(
            f"{start} is lognormal, so its low must be above zero. Raise it, or choose another distribution."
        )
    if row.distribution in ("triangular", "uniform") and not 0 <= (row.low or 0) <= (row.high or 0) <= row.upper:
        raise InputError(f"{start} has bounds outside 0 to {row.upper:g}, which it can't take. Narrow them.")
    return row


def _ramp(row: Row, end_value: float) -> list[Row]:
    """One row for each year of a straight line. The range keeps its proportion, and the years share one draw."""
    if row.first is None or row.last is None or row.first == row.last:
        raise InputError(f"{row.place}: end_value needs a period of two years or more. Give `from` and `to`.")
    if row.is_uncertain and row.value == 0:
        raise InputError(
            f"{row.place}: a range in proportion to zero is no range. Start above zero, or drop the range."
        )
    rows = []
    for year in range(row.first, row.last + 1):
        value = row.value + (end_value - row.value) * (year - row.first) / (row.last - row.first)
        low, high = (
            bound * value / row.value if bound is not None and row.value else None for bound in (row.low, row.high)
        )
        rows.append(replace(row, value=value, low=low, high=high, first=year, last=year))
    return rows
