"""Which columns of a table say what its rows are: their region, year, component, site type and unit."""

import re
from collections.abc import Callable, Collection
from functools import cached_property

from inventory.errors import InputError
from inventory.model.site_types import KINDS, UNCATEGORISED
from inventory.tables.files.cells import Line
from inventory.tables.language.meanings import Topic, fate, is_base_year, is_only_a_fate, topics
from inventory.tables.language.numbers import looks_numeric
from inventory.tables.language.periods import parse_period, part_of_year
from inventory.tables.language.site_types import is_near_site_type, site_kind
from inventory.tables.language.statements import statement
from inventory.tables.language.units import readings, scales
from inventory.tables.names import WASTE_NAMES, Names, fold, is_total
from inventory.tables.source import SeriesFile
from inventory.tables.table import Table, heading_key, text_of

QUARTERS = "quarter qtr quartal trimestre kwartaal kwartał квартал 季度 분기".split()
# SDMX writes a multiplier as a power of ten.
POWERS = "unit_mult unit_multiplier power_code powercode_code".split()
# The usual headings of each role, the most telling first.
HEADINGS = {
    role: words.split()
    for role, words in {
        "region": "region region_code iso3 iso3c country_code province country party entity state site city "
        "code name area 地区 省份 省 省市 省区 区域 国家 城市 ref_area geo country_name country_or_area reference_area "
        "municipality district county prefecture gebiet bundesland gemeinde pays département commune país provincia "
        "municipio regione regio gemeente województwo kraj регион 都道府県 지역",
        "year": "year years yr time date period 年份 年 年度 时间 time_period ref_date fiscal_year financial_year fy "
        "jahr année año ano anno jaar rok år год yıl tahun 연도 datum fecha periode",
        "month": "month monat mois mes mês mese maand miesiąc месяц 月份 月 월 " + " ".join(QUARTERS),
        "component": "component components waste_type material 组分 成分 组成 类别 垃圾类型 废物类型",
        "site_type": "site_type site_types type_of_site site_category swds_type type_of_swds landfill_type "
        "type_of_landfill disposal_site_type 场地类型 填埋场类型",
        "value": "value values amount mass quantity tonnage tonnes waste deposited 数值 值 数量 数据 质量 填埋量 "
        "obs_value observation_value number_value",
        "unit": "unit units 单位 unit_measure unit_of_measure uom einheit unité unidad unidade unità eenheid jednostka",
        "multiplier": "multiplier unit_multiplier power_code unit_mult scalar_factor scale scalar "
        "scale_factor magnitude "
        "multiplikator multiplicateur multiplicador échelle escala",
        "indicator": "indicator variable 指标 indicator_name series_name measure",
    }.items()
}
_SITES = "site_id landfill_id site landfill site_name landfill_name name".split()
# Columns that only describe the rows.
_REMARKS = re.compile(
    r"(?:source(?:id|s)?|(?:foot)?notes?|comments?|remarks?.*|grade|来源|备注|anmerkung(?:en)?|quelle)"
)
_IDENTIFIER = re.compile(
    r"(?:.*[ _])?(?:id|codes?|no\.?|nr\.?|rank|lat|latitude|lon|long|longitude|"
    r"decimals|flags?|status|coordinate|序号|代码)|#",
    re.IGNORECASE,
)
_WASTES = {fold(own) for name, others in WASTE_NAMES.items() for own in (name, *others)}
MOST_LABELS = 400


def is_component(label: str) -> bool:
    return fold(label) in _WASTES


class Roles:
    """`keys` holds the column of each role. A column is known by its heading, and failing that by its cells."""

    def __init__(
        self, table: Table, source: SeriesFile, names: Names, rows: list[Line], fixed: Collection[int]
    ) -> None:
        self.table, self.source, self.names, self.rows, self.fixed = table, source, names, rows, fixed
        self.unread_site_types = ""  # the heading of a column that seems to hold them
        self._labels: dict[int, list[str]] = {}
        ignored = set(map(fold, source.ignore))
        self.ignored = {i for i, heading in enumerate(table.header) if fold(heading) in ignored}
        self.keys = {r: table.require(name) for r, name in source.columns if isinstance(name, str) and r != "value"}
        self.named = set(self.keys)
        if names.are_sites and "region" not in self.keys and (column := self._column_of_sites()) is not None:
            self.keys["region"] = column
        for role in ("region", "year", "month", "component", "site_type", "unit", "multiplier", "indicator"):
            taken = {heading_key(table.header[i]) for i in (*self.keys.values(), *self.ignored)}
            if (
                role not in self.keys
                and (column := table.find(w for w in HEADINGS[role] if fold(w) not in taken)) is not None
            ):
                self.keys[role] = column

    def _column_of_sites(self) -> int | None:
        """A bare `id` may only count the rows, so it serves where the names beside it agree."""
        found = (self.table.find([heading]) for heading in _SITES)
        if (column := next((i for i in found if i is not None and i in self.free), None)) is None:
            return None
        if (ids := self.table.find(["id"])) is None or ids not in self.free:
            return column
        pairs = {(text_of(cells[ids]), text_of(cells[column])) for _, cells in self.rows if cells[ids] != ""}
        labels = self.names.labels
        is_key = all(fold(labels.get(self.names.find(code) or "", "")) == fold(name) for code, name in pairs)
        return ids if pairs and is_key else column

    def labels(self, column: int) -> list[str]:
        """The distinct cells of a column."""
        if column not in self._labels:
            self._labels[column] = [
                text_of(cell) for cell in {cells[column]: None for _, cells in self.rows} if cell != ""
            ]
        return self._labels[column]

    @property
    def free(self) -> list[int]:
        taken = {*self.keys.values(), *self.fixed, *self.ignored}
        return [i for i in range(len(self.table.header)) if i not in taken]

    def is_remark(self, column: int) -> bool:
        return bool(_REMARKS.fullmatch(fold(self.table.header[column])))

    def is_identifier(self, column: int) -> bool:
        return self.is_remark(column) or bool(_IDENTIFIER.fullmatch(self.table.header[column]))

    @cached_property
    def numeric(self) -> set[int]:
        return {i for i in range(len(self.table.header)) if any(looks_numeric(cells[i]) for _, cells in self.rows)}

    @property
    def worded(self) -> list[int]:
        """The free columns of text."""
        return [i for i in self.free if i not in self.numeric and not self.is_remark(i) and self.labels(i)]

    def settle(self, has_years_across: bool) -> None:
        """Check the usual headings against their cells, and find the roles that no heading gave."""
        if "unit" in self.keys and "unit" not in self.named and statement(self.table.header[self.keys["unit"]]).phrases:
            # "Unit: t" says the unit, and heads no column of units.
            del self.keys["unit"]
        if (
            "multiplier" in self.keys
            and fold(self.table.header[self.keys["multiplier"]]) in ("scale", "escala", "echelle")
            and not any(map(scales, self.labels(self.keys["multiplier"])))
        ):
            # It may as well be the size of a site.
            del self.keys["multiplier"]
        self._settle_time(has_years_across)
        for role, holds in (("unit", are_units), ("multiplier", _are_scales)):
            if role not in self.keys and (found := [i for i in self.worded if holds(self.labels(i))]):
                self.keys[role] = found[0]
        self._settle_site_type()
        if "region" not in self.named and "region" in self.keys and self.names.is_open:
            labels = self.labels(self.keys["region"])
            if is_fates(labels) and all(is_only_a_fate(label) or is_total(label) for label in labels):
                del self.keys["region"]
        if "region" not in self.keys and self.source.region is None:
            self._find_region(has_years_across)

    def _settle_time(self, has_years_across: bool) -> None:
        keys = self.keys
        if "month" in keys and "month" not in self.named and any(map(parse_period, self.labels(keys["month"]))):
            # It holds the year too.
            keys["year"] = keys.pop("month")
        candidates = [i for i in self.free if not self.is_remark(i) and self.labels(i)]
        if "year" not in keys and not has_years_across:
            dated = [i for i in candidates if _share(self.labels(i), _is_period) > (0.5 if i == 0 else 0.99)]
            # Values can look like years, but never stand first, or beside a year that the project gives.
            last = len(self.table.header) - 1
            if dated := [
                i for i in dated if i == 0 or (self.source.year is None and i < max(self.numeric, default=last + 1))
            ]:
                keys["year"] = dated[0]
        elif "year" in keys and "year" not in self.named and "month" not in keys:
            for i in self.worded:
                periods = (
                    [parse_period(text_of(cells[i])) for _, cells in self.rows]
                    if parse_period(self.labels(i)[0])
                    else []
                )
                years = (parse_period(text_of(cells[keys["year"]])) for _, cells in self.rows)
                if periods and all(
                    a and b and a.year == b.year and a.months < b.months for a, b in zip(periods, years, strict=True)
                ):
                    keys["year"] = i
        for i in self.worded if "month" not in keys else ():
            parts = [label for label in self.labels(i) if not is_total(label)]
            if len(parts) > 1 and all(map(part_of_year, parts)):
                keys.setdefault("month", i)
        if "month" in keys and (day := self.table.find(["day"])) in self.free:
            keys["day"] = day or 0

    def _settle_site_type(self) -> None:
        keys = self.keys

        def words(column: int) -> list[str]:
            return [self.names.meaning(label) for label in self.labels(column)]

        if "site_type" in keys and "site_type" not in self.named:
            # If none of its words is like a site type, the column only describes the rows.
            if (own := words(keys["site_type"])) and not any(map(is_near_site_type, own)):
                self.unread_site_types = self.table.header[keys.pop("site_type")]
        elif "site_type" not in keys and self.source.site_type is None:
            has_region = "region" in keys or self.source.region is not None or not self.names.is_open
            for i in (i for i in self.worded if (i or has_region) and len(self.labels(i)) < 30):
                kinds = [site_kind(word) for word in words(i)]
                if 2 * sum(kind not in (None, "", UNCATEGORISED, "5.A.3") for kind in kinds) < len(kinds):
                    continue
                # Under another heading, "open dump" may be no more than a description.
                is_exact = all(
                    k is not None and (len(KINDS[k]) == 1 or re.search(r"\d|total", w, re.I))
                    for k, w in zip(kinds, words(i), strict=True)
                )
                if None not in kinds and (is_exact or self.divides_regions(i)):
                    keys.setdefault("site_type", i)
                else:
                    self.unread_site_types = self.table.header[i]
        if "site_type" in keys and self.source.site_type and self.labels(keys["site_type"]):
            raise InputError(f"{self.table.place} has a column of site types, so `site_type` can't apply. Remove one.")

    def divides_regions(self, column: int) -> bool:
        others = [i for role, i in self.keys.items() if role in ("region", "year", "month", "component", "part")]
        cells = {(tuple(own[i] for i in others if i != column), own[column]) for _, own in self.rows}
        return len({key for key, _ in cells}) < len(cells)

    def _find_region(self, has_years_across: bool) -> None:
        """A yearbook leaves the first column unnamed, or heads it with the table's title."""
        first = [0] if 0 in self.free and not parse_period(self.table.header[0]) and self.labels(0) else []
        for i in dict.fromkeys([*first, *self.worded]):
            labels = self.labels(i)
            wastes = [label for label in labels if is_component(self.names.meaning(label))]
            if len(wastes) > 1 and len(wastes) >= 0.6 * len(labels) and "component" not in self.keys:
                self.keys["component"] = i
            elif _share(labels, lambda label: self.names.find(label) is not None) > 0.5:
                self.keys["region"] = i
            elif self.names.is_open and not is_fates(labels):
                is_stub = i == 0 and (has_years_across or not self.table.header[0])
                if is_stub or (i not in self.numeric and self.divides_regions(i) and not self._are_measures(labels)):
                    self.keys["region"] = i
            if "region" in self.keys:
                return

    @staticmethod
    def _are_measures(labels: list[str]) -> bool:
        return _share(labels, lambda label: bool(statement(label).phrases) or Topic.AMOUNT in topics(label)) > 0.5


def is_fates(labels: Collection[str]) -> bool:
    """True if the labels say where waste went, and not all to one fate. Names of places may hold such words too."""
    own = [label for label in labels if not is_total(statement(label).label or label)][:MOST_LABELS]
    fates = [found for label in own if (found := fate(label))]
    plain = [fate(label) for label in own if is_only_a_fate(statement(label).label or label)]
    if not plain or len(labels) < 2 or any(map(is_component, own)):
        return False
    is_mixed = len(set(fates)) > 1 and 2 * len(fates) >= len(own)
    # One fate that we know, among a few words that we do not, or beside a total.
    return is_mixed or (len(own) < 7 and len(fates) == 1 and plain[0] in (Topic.LANDFILL, Topic.DISPOSAL))


def _share(labels: list[str], test: Callable[[str], bool]) -> float:
    return sum(map(test, labels[:MOST_LABELS])) / max(len(labels[:MOST_LABELS]), 1)


def _is_period(label: str) -> bool:
    return bool(parse_period(label)) or is_base_year(label) or is_total(label)


def are_units(labels: list[str]) -> bool:
    return all((units := readings(label)) and units[0].kind and not units[0].currencies for label in labels) and any(
        len(label) > 1 or label in "tT" for label in labels
    )


def _are_scales(labels: list[str]) -> bool:
    scaled = [label for label in labels if fold(label) not in ("unit", "units")]
    return bool(scaled) and all(len(label) > 3 and scales(label) for label in scaled)
