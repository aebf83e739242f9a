"""A table of any layout as observations by region, year and component, in base units."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from math import isnan, nan

from inventory.errors import Findings, InputError
from inventory.tables.cells import Cell, Line
from inventory.tables.layout import HEADINGS, Layout, ValueColumn, find_layout
from inventory.tables.names import TOTAL, Components, Names
from inventory.tables.numbers import Key, parse_number, parse_year
from inventory.tables.parts import Doubt, Observation, Where, summed
from inventory.tables.site_types import site_kind, site_type_advice
from inventory.tables.source import SeriesFile
from inventory.tables.table import Table, read_table, stated_unit, text_of
from inventory.tables.units import FRACTION, PER_CENT, Unit, multiplier, parse_unit, readings, split_label
from inventory.words import listing

MOST_PROBLEMS = 1000


@dataclass(frozen=True)
class Observations:
    """A table's values, and what the checks need to know of how they were read."""

    place: str
    unit: Unit
    cells: Mapping[Where, Observation]
    groups: Mapping[str, list[str]] = field(default_factory=dict)
    in_per_cent: bool = False
    doubtful_sums: Mapping[Doubt, list[int]] = field(default_factory=dict)

    @cached_property
    def site_kinds(self) -> frozenset[str]:
        return frozenset(where[3] for where in self.cells) - {""}

    @cached_property
    def regions(self) -> frozenset[str]:
        return frozenset(where[0] for where in self.cells) - {TOTAL}


def read_observations(source: SeriesFile, names: Names, components: Components, findings: Findings) -> Observations:
    """Read a table, and raise all of its problems together."""
    usual = [word for words in HEADINGS.values() for word in words]
    table = read_table(source, [*usual, *source.columns.named, *source.where])
    # A region or a year whose values are all blank is a row of the table, not a note.
    while table.loose and (names.find(text_of(first := table.loose[0][1][0])) or parse_year(first)):
        table.rows.append((table.loose.pop(0)[0], [first] + [""] * (len(table.header) - 1)))
    table.warn_of_loose_cells(findings)
    layout = find_layout(table, source, names)
    if not layout.rows:
        raise InputError(f"{table.place} has no rows below its header. Add the data.")
    table.settle_decimal([column.index for column in layout.values])
    reader = _Reader(table, layout, source, names, components)
    own = Findings()
    for line in layout.rows:
        with own.collecting("unreadable-table", table.place):
            reader.read(line, own)
        if own.problem_count > MOST_PROBLEMS:
            own.add_at("unreadable-table", table.at(line[0]), f"reading stopped here, after {MOST_PROBLEMS} problems.")
            break
    own.raise_problems()
    return reader.finish(findings)


class _Reader:
    def __init__(self, table: Table, layout: Layout, source: SeriesFile, names: Names, components: Components) -> None:
        self.table, self.layout, self.source, self.names = table, layout, source, names
        self.parts: dict[Where, dict[str, Observation]] = defaultdict(dict)
        self.groups: dict[str, dict[str, None]] = defaultdict(dict)
        self.samples: Counter[tuple[Where, str]] = Counter()
        self.skipped: dict[str, None] = {}
        self.units: dict[str, Unit] = {}
        self.declared = parse_unit(source.unit, f"{table.place}, setting `unit`") if source.unit else None
        self.title_unit = _unit_in_titles(table, layout)
        # Names repeat on every row, so each is worked out once.
        self.region = cache(self._region)
        self.component = cache(lambda name: components.resolve(names.meaning(name)))
        self.unit = cache(self._unit)
        self.year = cache(parse_year)
        self.label_unit = cache(lambda label: split_label(label)[1])

    def read(self, line: Line, findings: Findings) -> None:
        row, cells = line
        keys = {role: cells[i] for role, i in self.layout.keys.items()}
        if "region" in keys and self.source.unknown_regions == "skip" and not self.region(text_of(keys["region"])):
            return
        blank = self.source.zero_rows == "missing" and self._is_all_zero(cells)
        for column in self.layout.values:
            with findings.collecting("unreadable-table", self.table.place):
                if where := self._where(row, keys, column):
                    found = self._observe(row, "" if blank else cells[column.index], keys, column)
                    self._keep(where, text_of(keys.get("part", "")), found)
                    if group := text_of(keys.get("group", "")):
                        self.groups[self.names.meaning(group)][where[0]] = None

    def _is_all_zero(self, cells: list[Cell]) -> bool:
        """True if the values are zero or blank, and so are nine in ten of the cells from the first of them on.

        The tenth allows for columns of codes, which stay filled in where there are no data.
        """
        empty = [cell in (0, "") or bool(re.fullmatch(r"0([.,]0*)?", str(cell))) for cell in cells]
        own = [column.index for column in self.layout.values]
        rest = [zero for i, zero in enumerate(empty) if i >= min(own) and i not in self.layout.keys.values()]
        return all(empty[i] for i in own) and sum(rest) >= 0.9 * len(rest)

    def _region(self, name: str) -> str | None:
        if (code := self.names.resolve(name) if name else None) is None:
            self.skipped[name] = None
        return code

    def _where(self, row: int, keys: dict[str, Cell], column: ValueColumn) -> Where | None:
        name = text_of(keys.get("region", self.source.region or TOTAL) if column.region is None else column.region)
        if (region := self.region(name)) is None:
            if self.source.unknown_regions == "skip":
                return None
            place = self.table.at(row if column.region is None else self.table.header_row)
            raise InputError(
                f"{place}: unknown region '{name}'. {self.names.advice(name)}"
                if name
                else f"{place}: the region is blank. Fill it in, and unmerge merged cells."
            )
        year = column.year or (self.year(keys["year"]) if "year" in keys else self.source.year)
        if year is None:
            if self.names.find(text_of(keys["year"]) or region) == TOTAL:
                self.skipped[f"the sum over years in row {row}"] = None
                return None
            raise InputError(f"{self.table.at(row)}: '{text_of(keys['year'])}' is not a year. Write one such as 2014.")
        component = column.component or text_of(keys.get("component", self.source.component or ""))
        if not component and "component" in keys:
            raise InputError(f"{self.table.at(row)}: the component is blank. Fill it in.")
        return region, year, component and self.component(component), self._site_kind(row, keys, column)

    def _site_kind(self, row: int, keys: dict[str, Cell], column: ValueColumn) -> str:
        if not (text := column.site_type or text_of(keys.get("site_type", self.source.site_type or ""))):
            return ""
        if (kind := site_kind(self.names.meaning(text))) is None:
            place = self.table.at(self.table.header_row if column.site_type else row)
            raise InputError(f"{place}: unknown site type '{text}'. {site_type_advice(text)}")
        return kind or TOTAL

    def _unit(self, written: str, times: str) -> Unit:
        """The unit that the file states, which must agree with the project's."""
        factor = multiplier(times) if times else 1
        if factor is None:
            raise InputError(f"unknown multiplier '{times}'. Use Thousands, Millions or 10^4.")
        if not written and not self.declared:
            raise InputError('no unit was found. Set `unit` for this file, as in unit = "t".')
        if self.declared:
            stated = [Unit(factor) * unit for unit in readings(written)] if written else [self.declared]
            if not any(self.declared.same_as(unit) for unit in stated):
                raise InputError(
                    f"the file's unit is '{f'{times} {written}'.strip()}', but the project says '{self.source.unit}'. "
                    "Correct one of them."
                )
        unit = self.declared or Unit(factor) * parse_unit(written, "the file")
        if any(unit.powers != other.powers for other in self.units.values()):
            raise InputError(
                f"'{written}' is another kind of unit than {listing(self.units)}. Choose rows with `where`."
            )
        self.units[f"{times} {written}".strip() or str(self.source.unit)] = unit
        return unit

    def _observe(self, row: int, cell: Cell, keys: dict[str, Cell], column: ValueColumn) -> Observation:
        try:
            parsed = parse_number(cell, self.table.decimal)
        except ValueError as error:
            raise InputError(f"{self.table.at(row)}: {error}.") from None
        if parsed is Key.MISSING:
            return Observation(nan, row)
        written = text_of(keys.get("unit", "")) or column.unit
        written = written or self.label_unit(text_of(keys.get("indicator", ""))) or self.title_unit
        number, per_cent = (0.0, False) if isinstance(parsed, Key) else parsed
        try:
            unit = PER_CENT if per_cent and not (written or self.declared) else None
            unit = unit or self.unit(written, text_of(keys.get("multiplier", "")))
        except InputError as error:
            place = self.table.at(row) if "unit" in keys and len(self.units) else self.table.place
            raise InputError(f"{place}: {error}") from None
        if per_cent and any(unit.powers):
            raise InputError(f"{self.table.at(row)}: '{cell}' is a per cent, not {unit.base}. Give the amount.")
        if number < 0:
            raise InputError(f"{self.table.at(row)}: {number:g} is negative. Give zero or more.")
        return Observation(number * (0.01 if per_cent else unit.factor), row, parsed is Key.ELSEWHERE)

    def _keep(self, where: Where, part: str, found: Observation) -> None:
        earlier = self.parts[where].setdefault(part, found)
        if self.source.repeated_rows == "mean":
            if not isnan(found.value):
                self.samples[where, part] += 1
                mean = 0 if isnan(earlier.value) else earlier.value
                mean += (found.value - mean) / self.samples[where, part]
                self.parts[where][part] = earlier._replace(value=mean)
        elif earlier is not found:
            what = ", ".join(str(word) for word in (*where, part) if word)
            raise InputError(
                f"{self.table.at(found.row)}: duplicate of row {earlier.row} ({what}). Delete one, choose rows with "
                '`where`, name in columns.part the column whose rows add up, or set repeated_rows = "mean".'
            )

    def finish(self, findings: Findings) -> Observations:
        place = self.table.place
        unit = next(iter(self.units.values()), self.declared or FRACTION)
        if "part" in self.layout.keys and not unit.is_amount:
            raise InputError(f"{place}: values in {unit.base} can't be summed over parts. Remove columns.part.")
        if "part" in self.layout.keys:
            cells, doubts = summed(self.parts, self.names, self.source.missing_parts == "skip")
        else:
            cells, doubts = {where: parts[""] for where, parts in self.parts.items()}, {}
        if not cells:
            raise InputError(f"{place}: no row is left. Check the regions ({listing(self.skipped)}).")
        self._report_what_was_not_understood(findings)
        findings.add("how-read", place, self._describe())
        groups = {group: list(members) for group, members in self.groups.items()}
        in_per_cent = any(own.same_as(PER_CENT) for own in self.units.values())
        return Observations(place, replace(unit, factor=1), cells, groups, in_per_cent, doubts)

    def _report_what_was_not_understood(self, findings: Findings) -> None:
        place = self.table.place
        for column in self.layout.values:
            heading = self.table.header[column.index]
            if not (column.unit or column.year or column.region or column.site_type) and (
                stated := stated_unit(heading)
            ):
                what = f"'{stated}' in '{heading}' is no known unit, so the values are read as {listing(self.units)}."
                findings.add_at("unknown-unit", place, what)
        if heading := self.layout.unread_site_types:
            what = f"'{heading}' holds no known site type, so it is not used. {site_type_advice('')}"
            findings.add_at("site-types-not-read", place, what)
        if self.skipped:
            findings.add_at("rows-skipped", place, f"skipped {listing(self.skipped)}.")

    def _describe(self) -> str:
        table, layout = self.table, self.layout
        columns = [f"{role} in '{table.header[i] or 'the first column'}'" for role, i in layout.keys.items()]
        if len(layout.values) == 1:
            columns.append(f"values in '{table.header[layout.values[0].index]}'")
        return (
            f"{table.place}: {table.how}; {layout.how}; {', '.join(columns)}; {len(layout.rows)} of "
            f"{len(table.rows)} rows; unit {listing(self.units) or '%'}; decimal mark '{table.decimal or '.'}'."
        )


def _unit_in_titles(table: Table, layout: Layout) -> str:
    """A unit in the table's corner, or in a title above it."""
    corner = [table.header[0]] if 0 in layout.keys.values() else []
    for text in [*corner, *reversed(table.titles)]:
        stated = re.search(r"(?:单位|\bunits?) ?[:=] ?([^;()]{1,40})", text, re.IGNORECASE)
        if stated and readings(stated[1].strip(" .")):
            return stated[1].strip(" .")
        if unit := split_label(text)[1]:
            return unit
        if scaled := re.search(
            r"\b(?:thousand|million|billion)s? (?:of )?(?:metric |short )?ton(?:ne)?s\b|万吨", text, re.IGNORECASE
        ):
            return scaled[0]
    return ""
