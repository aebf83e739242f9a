"""One block of a table, cell by cell: what each value is of, and its number in our units."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from math import nan
from typing import NamedTuple

from inventory.errors import InputError
from inventory.tables.files.cells import Cell
from inventory.tables.language.meanings import is_aggregate, is_base_year, is_part_of_above
from inventory.tables.language.numbers import Key, is_key, parse_number, without_flag
from inventory.tables.language.periods import Period, part_of_year, read_periods
from inventory.tables.language.site_types import site_kind, site_type_advice
from inventory.tables.language.spelling import plain
from inventory.tables.names import TOTAL, Components, fold, is_total
from inventory.tables.parts import Observation
from inventory.tables.series.across import ValueColumn
from inventory.tables.series.layout import Layout
from inventory.tables.series.roles import HEADINGS, QUARTERS
from inventory.tables.series.unit_sources import UnitSources
from inventory.tables.series.years import Line
from inventory.tables.table import Merged, heading_key, text_of


class Skip(NamedTuple):
    """A row, or a column, that is no part of the series."""

    reason: str
    name: str = ""  # for a warning, if it may have been meant


class Block:
    def __init__(self, layout: Layout, components: Components) -> None:
        self.layout, self.keys = layout, layout.keys
        self.table, self.source, self.names = layout.roles.table, layout.roles.source, layout.roles.names
        self.units = UnitSources(layout)
        self.flagged = 0
        self._ignored = set(map(fold, self.source.ignore))
        self._keep_twins_apart()
        # Labels repeat on every row, so each is worked out once.
        self._region = cache(self._find_region)
        self._component = cache(lambda name: components.resolve(self.names.meaning(name)))

    def _keep_twins_apart(self) -> None:
        """Two names that differ by an accent, and have values for the same year, are two places."""
        self.names.keep_apart(own.region for own in self.layout.values if own.region)
        if self.names.is_open and "region" in self.keys:
            labels = self.layout.roles.labels(self.keys["region"])
            if len(set(map(plain, labels))) < len(labels):
                together: dict[Cell, set[str]] = defaultdict(set)
                for _, cells in self.layout.rows:
                    together[cells[self.keys["year"]] if "year" in self.keys else ""].add(
                        text_of(cells[self.keys["region"]])
                    )
                for own in together.values():
                    self.names.keep_apart(label for label in labels if label in own)

    @cached_property
    def periods(self) -> dict[str, Period | None]:
        labels = self.layout.roles.labels(self.keys["year"]) if "year" in self.keys else []
        return read_periods(labels, self.table.place)

    @cached_property
    def _are_year_ends(self) -> bool:
        """True for plain years under words such as "Year ended 30 June"."""
        texts = (*self.table.titles, *self.table.header, *self.table.notes)
        return bool(self.source.fiscal_start) and any(re.search(r"(?i)years? end(?:ed|ing)", own) for own in texts)

    @cached_property
    def _other_names(self) -> list[int]:
        """Columns that name the region too, for a row whose code is blank or not ours."""
        usual = set(map(fold, HEADINGS["region"]))
        is_usual = "region" in self.keys and not self.names.is_open and "region" not in self.layout.roles.named
        return [i for i in self.layout.roles.worded if heading_key(self.table.header[i]) in usual and is_usual]

    def read(self, row: int, cells: list[Cell]) -> Iterator[tuple[Line, Period, Observation] | Skip]:
        keys = {role: text_of(cells[i]) for role, i in self.keys.items()}
        if self._ignored and any(fold(keys.get(role, "")) in self._ignored for role in ("region", "component", "part")):
            yield Skip("`ignore` lists it")
            return
        of_row = self._of_row(row, keys, cells)
        if isinstance(of_row, Skip):
            yield of_row
            return
        for i in self.layout.roles.worded if self.source.repeated_rows == "sum" else ():
            if is_total(text_of(cells[i])) and len(self.layout.roles.labels(i)) > 1:
                heading = self.table.header[i]
                raise InputError(f"{self.table.at(row)}: this total would be added. Name '{heading}' in columns.part.")
        is_blank = self.source.zero_rows == "missing" and self._is_all_zero(cells)
        context = self.units.context(cells)
        for column in self.layout.values:
            region = of_row[0] if column.region is None else self._region(column.region)
            if region is None:
                raise self._unknown_region(self.table.header_row, column.region or "")
            if isinstance(region, Skip):
                yield region
                continue
            period = column.period or of_row[1]
            if self._are_year_ends and not period.fiscal:
                period = period._replace(fiscal="ends")
            if months := column.months or of_row[2]:
                period = period._replace(month=months[0], months=months[1], day=of_row[3])
            component = column.component or keys.get("component", self.source.component or "")
            if not component and "component" in keys:
                raise InputError(f"{self.table.at(row)}: the component is blank. Fill it in.")
            kind = self._site_kind(row, column.site_type or keys.get("site_type", self.source.site_type or ""), column)
            line = region, component and self._component(component), kind, keys.get("part", "")
            yield line, period, self._observe(row, "" if is_blank else cells[column.index], column, context)

    def _of_row(
        self, row: int, keys: dict[str, str], cells: list[Cell]
    ) -> tuple[str, Period, tuple[int, int] | None, int] | Skip:
        """The row's region, its year, and the months and the day within that."""
        name = keys.get("region", self.source.region or TOTAL)
        region = self._region(name)
        if not isinstance(region, str) and not is_aggregate(name):
            others = [text_of(cells[i]) for i in self._other_names]
            region = next(filter(None, map(self.names.find, filter(None, others))), region)
            if isinstance(region, Skip) and not name and any(others):
                region = region._replace(name=next(filter(None, others)))
        if region is None:
            raise self._unknown_region(row, name)
        if isinstance(region, Skip):
            return region
        period = self.periods.get(keys["year"]) if "year" in keys else Period(self.source.year or 0)
        if period is None:
            if is_base_year(keys["year"]):
                return Skip("the base year repeats another")
            if self.names.find(keys["year"] or region) == TOTAL:
                return Skip("it sums the years", f"the sum over years in row {row}")
            raise InputError(f"{self.table.at(row)}: '{keys['year']}' is not a year. Write one such as 2014.")
        return region, period, *self._within_year(row, keys)

    @property
    def has_three_decimals(self) -> bool:
        marked = False
        for cell in (cells[own.index] for _, cells in self.layout.rows for own in self.layout.values):
            found = isinstance(cell, str) and re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})?", cell)
            if not (found or (isinstance(cell, str) and is_key(cell))):
                return False
            marked |= bool(found and found[1])
        return marked

    def differences(self, one: int, other: int) -> list[str]:
        """The headings of the unused columns of text in which two rows differ."""
        return [self.table.header[i] for i in self._texts if self._by_row[one][i] != self._by_row[other][i]]

    @cached_property
    def _by_row(self) -> dict[int, list[Cell]]:
        return dict(self.layout.rows)

    @cached_property
    def _texts(self) -> list[int]:
        return [*self.layout.roles.worded, *(self.keys[role] for role in ("unit", "indicator") if role in self.keys)]

    def _within_year(self, row: int, keys: dict[str, str]) -> tuple[tuple[int, int] | None, int]:
        text, day = keys.get("month", ""), keys.get("day", "")
        if not text or is_total(text) or fold(text) in ("year", "annual"):
            return None, 0
        is_quarter = heading_key(self.table.header[self.keys["month"]]) in map(fold, QUARTERS)
        text = f"q{text}" if is_quarter and re.fullmatch("[IV]+", text) else text
        months = part_of_year(text, numbers_are=3 if is_quarter else 1)
        if months is None or (day and not (day.isascii() and day.isdigit() and 1 <= int(day) <= 31)):
            raise InputError(f"{self.table.at(row)}: '{text} {day}' is no month, quarter or day. Write its number.")
        return months, int(day or 0)

    def _find_region(self, name: str) -> str | Skip | None:
        if name and not self.names.is_open:
            # SDMX writes "code: label".
            code, colon, label = name.partition(":")
            if found := self.names.find(name) or (
                colon and (self.names.find(code.strip()) or self.names.find(label.strip()))
            ):
                return found
            if is_part_of_above(name):
                return Skip("it is part of the row above")
            if is_aggregate(code.strip()):
                return Skip("it is a sum of countries")
        found = self.names.resolve(name) if name else None
        return found or (
            Skip("its region is unknown", name or "blank names") if self.source.unknown_regions == "skip" else None
        )

    def _unknown_region(self, row: int, name: str) -> InputError:
        if name:
            return InputError(f"{self.table.at(row)}: unknown region '{name}'. {self.names.advice(name)}")
        return InputError(f"{self.table.at(row)}: the region is blank. Fill it in.")

    def _site_kind(self, row: int, text: str, column: ValueColumn) -> str:
        if not text:
            return ""
        if (kind := site_kind(self.names.meaning(text))) is None:
            place = self.table.at(self.table.header_row if column.site_type else row)
            raise InputError(f"{place}: unknown site type '{text}'. {site_type_advice(text)}")
        return kind or TOTAL

    def _is_all_zero(self, cells: list[Cell]) -> bool:
        """True if the values are zero or blank, and so are nine in ten of the cells from the first of them on.

        The tenth allows for columns of codes, which stay filled in where there are no data.
        """
        empty = [cell in (0, "") or bool(re.fullmatch(r"0([.,]0*)?", str(cell))) for cell in cells]
        own = [column.index for column in self.layout.values]
        rest = [zero for i, zero in enumerate(empty) if i >= min(own) and i not in self.keys.values()]
        return all(empty[i] for i in own) and sum(rest) >= 0.9 * len(rest)

    def _observe(self, row: int, cell: Cell, column: ValueColumn, context: tuple[str, ...]) -> Observation:
        try:
            if isinstance(cell, Merged):
                raise ValueError(
                    f"{text_of(cell)} stands in a merged cell, so it has no one year or region. Unmerge it"
                )
            parsed = parse_number(cell, self.table.decimal)
        except ValueError as error:
            raise InputError(f"{self.table.at(row)}: {error}.") from None
        if parsed is Key.MISSING:
            return Observation(nan, row)
        number, per_cent = (0.0, False) if isinstance(parsed, Key) else parsed
        self.flagged += isinstance(cell, str) and without_flag(cell) != cell
        if isinstance(parsed, Key) and not self.units.is_stated(column, context):
            return Observation(0.0, row, parsed is Key.ELSEWHERE)
        unit = self.units.of_cell(row, cell, column, context, per_cent)
        if per_cent and unit.powers:
            raise InputError(f"{self.table.at(row)}: '{cell}' is a per cent, not {unit.base}. Give the amount.")
        if per_cent and str(cell).startswith("+"):
            raise InputError(f"{self.table.at(row)}: '{cell}' has a sign, as a change does. Give the share itself.")
        if number < 0:
            raise InputError(f"{self.table.at(row)}: {number:g} is negative. Give zero or more.")
        return Observation(number * (0.01 if per_cent else unit.factor), row, parsed is Key.ELSEWHERE)
