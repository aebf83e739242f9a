"""Which columns of a table hold regions, years, components and values."""

import re
from dataclasses import dataclass

from inventory.errors import InputError
from inventory.tables.cells import Line, clean
from inventory.tables.names import TOTAL, WASTE_NAMES, Names, fold, is_total
from inventory.tables.numbers import looks_numeric, parse_year
from inventory.tables.site_types import is_near_site_type, site_kind
from inventory.tables.source import SeriesFile
from inventory.tables.table import Table, heading_key, text_of
from inventory.tables.units import split_label
from inventory.words import listing, suggest

# The usual headings of each role, the most telling first.
HEADINGS = {
    role: words.split()
    for role, words in {
        "region": "region region_code iso3 iso3c country_code province country party entity state site city "
        "code name area 地区 省份 省 省市 省区 区域 国家 城市",
        "year": "year years yr time date period 年份 年 年度 时间",
        "component": "component components waste_type material 组分 成分 组成 类别 垃圾类型 废物类型",
        "site_type": "site_type site_types type_of_site site_category swds_type type_of_swds landfill_type "
        "type_of_landfill 场地类型 填埋场类型",
        "value": "value values amount mass quantity tonnage tonnes waste deposited 数值 值 数量 数据 质量 填埋量",
        "unit": "unit units 单位",
        "multiplier": "multiplier unit_multiplier power_code",
        "indicator": "indicator variable 指标",
    }.items()
}
# Headings of amounts, which are therefore no regions.
_AMOUNTS = {
    *HEADINGS["value"],
    *"landfilled landfill dumped collected generated incinerated recycled composted 清运量".split(),
}
# Headings that mean site types only where the cells say so.
_CATEGORY = "category crt_category crf_category ipcc_category crt crf type swds".split()
# Columns that only describe the rows.
_REMARKS = {
    fold(word) for word in ["source", "source_id", "sources", "note", "notes", "comment", "grade", "来源", "备注"]
}


@dataclass(frozen=True)
class ValueColumn:
    """A column of values, and what its heading says of them."""

    index: int
    unit: str = ""
    region: str | None = None
    year: int | None = None
    component: str | None = None
    site_type: str | None = None


@dataclass(frozen=True)
class Layout:
    keys: dict[str, int]  # role -> column
    values: list[ValueColumn]
    rows: list[Line]
    how: str
    unread_site_types: str = ""  # the heading of a column of site types in words that we don't know


def find_layout(table: Table, source: SeriesFile, names: Names) -> Layout:
    """Long form, or wide with years, regions or components across."""
    named = {role: table.require(name) for role, name in source.columns if isinstance(name, str) and role != "value"}
    filters = {table.require(name): wanted for name, wanted in source.where.items()}
    keys = dict(named)
    for role in ("region", "year", "component", "unit", "multiplier", "indicator"):
        taken = {table.header[i] for i in keys.values()}
        usual = [word for word in HEADINGS[role] if fold(word) not in map(heading_key, taken)]
        if role not in keys and (column := table.find(usual)) is not None:
            keys[role] = column
    types, unread = _site_type_column(table, source, names, keys)
    keys |= {} if types is None else {"site_type": types}
    years = {i: year for i, h in enumerate(table.header) if (year := parse_year(split_label(h)[0]))}

    # A yearbook leaves the first column unnamed, or heads it with the table's title.
    if 0 not in keys.values() and 0 not in years and table.rows:
        first = [cells[0] for _, cells in table.rows]
        if "year" not in keys and not years and sum(bool(parse_year(c)) for c in first) > len(first) / 2:
            keys["year"] = 0
        elif "region" not in keys and source.region is None and 0 not in filters:
            known = sum(names.find(text_of(cell)) is not None for cell in first)
            if known > len(first) / 2 or (names.is_open and (years or not table.header[0])):
                keys["region"] = 0

    rows = _filter(table, filters)
    if "site_type" not in keys and source.site_type is None:
        for i in (i for i, h in enumerate(table.header) if heading_key(h) in map(fold, _CATEGORY)):
            kinds = {site_kind(names.meaning(text_of(cells[i]))) for _, cells in rows}
            if i not in keys.values() and None not in kinds and any(kinds):
                keys["site_type"] = i
    free = [i for i in range(len(table.header)) if i not in keys.values() and i not in filters]
    if years and "year" not in keys:
        if source.columns.value:
            rows = _indicator_rows(table, rows, keys.setdefault("indicator", 0), source.columns.value)
        values = [ValueColumn(i, split_label(table.header[i])[1], year=year) for i, year in years.items()]
        _refuse_odd_years(table, min(years), {*years, *keys.values(), *filters})
        return Layout(keys, values, rows, "years across", unread)
    if "year" not in keys and source.year is None:
        raise InputError(
            f"{table.at(table.header_row)}: no year was found among the headings {listing(table.header)}. "
            "Head a column 'year', or set columns.year, or set `year` if the table is for one year."
        )
    values, how = _value_columns(table, source, names, keys, free, rows)
    return Layout(keys, values, rows, how, unread)


def _site_type_column(table: Table, source: SeriesFile, names: Names, keys: dict[str, int]) -> tuple[int | None, str]:
    """The column with a usual heading. If none of its words is like a site type, it only describes the rows."""
    column = None if "site_type" in keys or source.site_type else table.find(HEADINGS["site_type"])
    if column is None or column in keys.values():
        return None, ""
    words = {names.meaning(text_of(cells[column])) for _, cells in table.rows} - {""}
    return (column, "") if not words or any(map(is_near_site_type, words)) else (None, table.header[column])


def _refuse_odd_years(table: Table, first: int, understood: set[int]) -> None:
    for i, heading in enumerate(table.header):
        is_odd = re.search(r"\d{4}", heading) if i < first else not heading or sum(map(str.isdigit, heading)) >= 3
        if is_odd and i not in understood and not is_total(heading):
            raise InputError(
                f"{table.at(table.header_row)}: the heading '{heading}' stands among the years but is not one. "
                "Write it as a plain year such as 2014, or delete the column."
            )


def _value_columns(
    table: Table, source: SeriesFile, names: Names, keys: dict[str, int], free: list[int], rows: list[Line]
) -> tuple[list[ValueColumn], str]:
    def column(i: int, **says: str) -> ValueColumn:
        return ValueColumn(i, split_label(table.header[i])[1], **says)  # type: ignore[arg-type]

    def label(i: int) -> str:
        return split_label(table.header[i])[0]

    if across := source.columns.components:
        return [column(table.require(h), component=name) for name, h in across.items()], "components across"
    if source.columns.value:
        return [column(table.require(source.columns.value))], "long form"
    free = [i for i in free if fold(table.header[i]) not in _REMARKS]
    numeric = [i for i in free if any(looks_numeric(cells[i]) for _, cells in rows)]
    amounts = [i for i in numeric if heading_key(table.header[i]) in _AMOUNTS]
    if (i := table.find(HEADINGS["value"])) in free and (len(amounts) < 2 or heading_key(table.header[i]) == "value"):
        return [column(i)], "long form"
    if "region" not in keys and source.region is None and free:
        known = [i for i in free if names.find(label(i)) not in (None, TOTAL)]
        if known or (
            names.is_open and len(numeric) > 1 and not amounts and not any(_is_component(label(i)) for i in free)
        ):
            return [column(i, region=label(i)) for i in free], "regions across"
    if (
        "site_type" not in keys
        and source.site_type is None
        and any(site_kind(names.meaning(label(i))) for i in numeric)
    ):
        return [column(i, site_type=label(i)) for i in free], "site types across"
    if "component" not in keys and source.component is None and any(_is_component(label(i)) for i in numeric):
        return [column(i, component=label(i)) for i in free], "components across"
    if len(numeric) == 1:
        return [column(numeric[0])], "long form"
    choices = listing([table.header[i] for i in numeric or free], 20) or "none is left"
    raise InputError(
        f"{table.at(table.header_row)}: which column holds the values ({choices})? "
        "Head it 'value' or set columns.value; for one column per component, set columns.components."
    )


def _is_component(heading: str) -> bool:
    return any(fold(heading) in map(fold, (name, *others)) for name, others in WASTE_NAMES.items())


def _filter(table: Table, filters: dict[int, list[str | int]]) -> list[Line]:
    rows = table.rows
    for column, wanted in filters.items():
        present = {text_of(cells[column]) for _, cells in rows}
        chosen = set()
        for value in map(str, wanted):
            key = fold(str(clean(value)))
            found = {text for text in present if key == fold(text)}
            found = found or {text for text in present if key == heading_key(text)}
            if not found:
                advice = suggest(value, sorted(present))
                raise InputError(f"{table.place}: no row has '{value}' under '{table.header[column]}'. {advice}")
            chosen |= found
        rows = [line for line in rows if text_of(line[1][column]) in chosen]
    return rows


def _indicator_rows(table: Table, rows: list[Line], column: int, name: str) -> list[Line]:
    """With years across, the values are chosen by the label of their row."""
    chosen = {row for row, _ in _filter(table, {column: [name]})}
    return [line for line in rows if line[0] in chosen]
