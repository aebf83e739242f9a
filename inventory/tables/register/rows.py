"""A register of landfills, one row for each, as it was written."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import isnan, nan
from typing import NamedTuple

from inventory import limits
from inventory.errors import Findings, InputError
from inventory.model.parameters import PARAMETERS
from inventory.tables.files.cells import Cell
from inventory.tables.names import fold, is_total
from inventory.tables.register.cells import is_not_known, read_degrees, read_year, refuse_merged, settle_decimal
from inventory.tables.register.columns import AMOUNTS, HEADINGS, Columns, RegisterFile
from inventory.tables.table import Table, read_table, text_of
from inventory.words import significant, suggest

_YEARS = ("opened", "closed", "waste_in_place_year", "gas_collected_year")
_NUMBERS = ("longitude", "latitude", "waste_in_place", "gas_collected", "gas_methane_share")
_SUBTOTAL = re.compile(r"(?:sub.?)?totals?\b.*|.*\b(?:sub.?)?totals?:?", re.IGNORECASE)
_ROUNDING = 0.01  # of a total
_USUAL_METHANE_SHARE = 0.5


class Site(NamedTuple):
    """A blank is NaN, or "". Waste is in tonnes, and gas in tonnes of methane a year."""

    code: str
    name: str
    row: int
    longitude: float
    latitude: float
    opened: float
    closed: float
    status: str
    in_place: float
    weighed: float
    region: str
    site_type: str
    climate: str
    gas: float
    gas_year: float
    parameters: Mapping[str, float]

    @property
    def known_waste(self) -> float | None:
        return None if isnan(self.in_place) else self.in_place


@dataclass(frozen=True)
class RegisterTable:
    place: str
    sites: list[Site]
    unchosen: Mapping[str, str]  # the names of the sites that `where` leaves out, by their codes
    year: int | None  # of the waste in place, where a row has none

    def at(self, site: Site) -> str:
        return f"{self.place}, row {site.row}"


def read_register(source: RegisterFile, findings: Findings) -> RegisterTable:
    """Raises all the cells that can't be read together. A blank is no fault here."""
    table = read_table(source, [*source.columns.values(), *(word for own in HEADINGS.values() for word in own)])
    table.warn_of_loose_cells(findings)
    columns = Columns(table, source, findings)
    reader, rows = _Reader(table, columns), _chosen_rows(table, source)
    sites: dict[str, Site] = {}
    own, totals = Findings(), {}
    for row, cells in rows:
        with own.collecting("unreadable-table", table.place):
            if reader.is_total(row, cells):
                totals[row] = reader.number("waste_in_place", row, cells)
            else:
                site = reader.site(row, cells)
                if (first := sites.setdefault(site.code, site)) is not site:
                    raise InputError(
                        f"{table.at(row)}: the site '{site.code}' is in row {first.row} too. Give each landfill one "
                        "row, or name a column of ids in columns.site and that of the names in columns.name."
                    )
    own.raise_problems()
    if not sites:
        raise InputError(f"{table.place} has no sites below its header. Add a row for each landfill.")
    findings.add_at(
        "how-read", table.place, f"{table.how}; {len(sites):,} of {len(table.rows):,} rows are sites. {columns}"
    )
    if not (source.where or table.skipped_rows):
        _check_totals(table, totals, sum(site.in_place for site in sites.values() if site.in_place > 0), findings)
    every = {reader.text("site", cells): reader.text("name", cells) for _, cells in table.rows}
    unchosen = {code: name or code for code, name in every.items() if code and not (code in sites or is_total(code))}
    return RegisterTable(table.place, list(sites.values()), unchosen, columns.year)


def _check_totals(table: Table, totals: Mapping[int, float], summed: float, findings: Findings) -> None:
    """Several rows are subtotals, with or without a grand total."""
    if stated := {row: tonnes for row, tonnes in totals.items() if tonnes > 0}:
        row = max(stated, key=stated.__getitem__)
        if all(abs(own - summed) > _ROUNDING * own for own in (stated[row], sum(stated.values()))):
            what = (
                f"the total of the waste in place is {significant(stated[row])} t, but the sites sum to "
                f"{significant(summed)} t. The sites are used; check them, or delete the total."
            )
            findings.add_at("regions-miss-total", table.at(row), what)


def _chosen_rows(table: Table, source: RegisterFile) -> list[tuple[int, list[Cell]]]:
    rows = table.rows
    for heading, wanted in source.where.items():
        column = table.require(heading)
        present = {fold(text): text for text in (text_of(cells[column]) for _, cells in table.rows)}
        for value in (str(value) for value in wanted if fold(str(value)) not in present):
            raise InputError(
                f"{table.place}: no row has '{value}' under '{heading}'. {suggest(value, present.values())}"
            )
        chosen = {fold(str(value)) for value in wanted}
        rows = [(row, cells) for row, cells in rows if fold(text_of(cells[column])) in chosen]
    return rows


class _Reader:
    def __init__(self, table: Table, columns: Columns) -> None:
        self.table, self.columns, self.at = table, columns, columns.at
        numbers = [self.at[key] for key in (*_NUMBERS, *columns.parameters) if key in self.at]
        settle_decimal(table, numbers, self.at.get("waste_in_place"))

    def text(self, key: str, cells: list[Cell]) -> str:
        return text_of(self._cell(key, cells))

    def is_total(self, row: int, cells: list[Cell]) -> bool:
        """A sum of sites lies nowhere."""
        name = self.text("site", cells) or self.text("name", cells)
        if not is_total(name):
            return bool(_SUBTOTAL.fullmatch(name)) and not (self.text("longitude", cells) or self.text("opened", cells))
        if not isnan(self._degrees("longitude", row, cells)):
            raise InputError(
                f"{self.table.at(row)}: '{name}' is a word for a total, but the row has coordinates. Delete it if it "
                "is a total, and else give the site another id."
            )
        return True

    def _cell(self, key: str, cells: list[Cell]) -> Cell:
        return cells[self.at[key]] if key in self.at else ""

    def number(self, key: str, row: int, cells: list[Cell], upper: float = limits.LARGEST_NUMBER) -> float:
        if key in AMOUNTS:
            refuse_merged(self.table, row, self._cell(key, cells))
        factor = self.columns.factors.get(key, 1)
        number = self.table.number(row, self._cell(key, cells), per_cent=1 if factor == 0.01 else 0.01)
        if number is None:
            return nan
        # No landfill gas has only 1% of methane, so each cell tells whether it is in per cent.
        number *= 0.01 if key == "gas_methane_share" and number > 1 else factor
        if not 0 <= number <= upper:
            span = f"outside 0 to {upper:g}" if upper < limits.LARGEST_NUMBER else "below zero"
            raise InputError(f"{self.table.at(row)}: {key} is {number:g}, which is {span}. Correct it.")
        return number

    def _degrees(self, axis: str, row: int, cells: list[Cell]) -> float:
        degrees = read_degrees(self.table, row, cells, self.at[axis], axis)
        lower, upper = (-180, 360) if axis == "longitude" else (-90, 90)
        if degrees < lower or degrees > upper:
            raise InputError(
                f"{self.table.at(row)}: {axis} is {degrees:g}, which is outside {lower} to {upper}. Give degrees, and "
                "check that longitude and latitude are not swapped."
            )
        return degrees

    def _year(self, key: str, row: int, cells: list[Cell]) -> float:
        return read_year(self.table, row, cells, self.at[key], is_closing=key == "closed") if key in self.at else nan

    def site(self, row: int, cells: list[Cell]) -> Site:
        def text(key: str) -> str:
            return self.text(key, cells)

        if not text("site"):
            raise InputError(f"{self.table.at(row)}: the site is blank. Give it a name or an id.")
        self.columns.check_units(row, cells)
        opened, closed, weighed, gas_year = (self._year(key, row, cells) for key in _YEARS)
        longitude, latitude = self._degrees("longitude", row, cells), self._degrees("latitude", row, cells)
        gas = self.number("gas_collected", row, cells)
        if self.columns.is_whole_gas:
            share = self.number("gas_methane_share", row, cells, 1)
            gas *= share if share == share else _USUAL_METHANE_SHARE
        values = {name: self.number(name, row, cells, PARAMETERS[name].upper) for name in self.columns.parameters}
        return Site(
            code=text("site"),
            name=text("name") or text("site"),
            row=row,
            longitude=longitude - 360 * (longitude > 180),
            latitude=latitude,
            opened=opened,
            closed=closed,
            status=text("status") or "unknown" * is_not_known(text("closed")),
            in_place=self.number("waste_in_place", row, cells),
            weighed=weighed,
            region=text("region"),
            site_type=text("site_type"),
            climate=text("climate"),
            gas=gas,
            gas_year=gas_year,
            parameters={name: value for name, value in values.items() if value == value},
        )
