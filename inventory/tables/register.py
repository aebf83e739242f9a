"""A register of landfills, one row for each, as it was written."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import nan
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, BeforeValidator

from inventory import limits
from inventory.errors import Findings, InputError
from inventory.model.parameters import PARAMETERS
from inventory.tables.files.cells import Cell
from inventory.tables.language.numbers import is_key, parse_year
from inventory.tables.language.statements import statement
from inventory.tables.language.units import DAY, TONNE, Unit, parse_unit
from inventory.tables.names import fold, is_total
from inventory.tables.series.agreement import Source, settle
from inventory.tables.source import TableFile, Texts, Year, as_list
from inventory.tables.table import Table, read_table, stated_unit, text_of
from inventory.words import listing, suggest

# The usual headings of each column, the most telling first.
HEADINGS = {
    "site": ("site", "site_id", "landfill_id", "id", "landfill", "name", "site_name", "landfill_name"),
    "name": ("name", "site_name", "landfill_name"),
    "longitude": ("longitude", "lon", "long", "lng", "经度"),
    "latitude": ("latitude", "lat", "纬度"),
    "opened": ("opened", "year_opened", "opening_year"),
    "closed": ("closed", "year_closed", "closing_year", "closure_year"),
    "status": ("status",),
    "waste_in_place": ("waste_in_place",),
    "waste_in_place_year": ("waste_in_place_year",),
    "region": ("region",),
    "site_type": ("site_type",),
    "climate": ("climate",),
    "gas_collected": ("gas_collected",),
    "gas_collected_year": ("gas_collected_year",),
    "gas_methane_share": ("gas_methane_share",),
}
_YEARS = ("opened", "closed", "waste_in_place_year", "gas_collected_year")
_NUMBERS = ("longitude", "latitude", "waste_in_place", "gas_collected", "gas_methane_share")
SHUT, _OPEN = ("closed", "inactive", "shut"), ("open", "active", "operating", "unknown")
# Cubic feet a day of whole gas. A cubic foot of methane weighs 0.0192 kg (unchecked).
_WHOLE_GAS, _TONNES_PER_CUBIC_FOOT = {"mmscfd": 1e6, "scfm": 24 * 60}, 0.0192e-3
_USUAL_METHANE_SHARE = 0.5


def _known_columns(columns: dict[str, str]) -> dict[str, str]:
    for key in (key for key in columns if key not in (*HEADINGS, *PARAMETERS)):
        advice = suggest(key, [*HEADINGS, *PARAMETERS]).rstrip(".?")
        raise ValueError(f"'{key}' is no column of sites, and no parameter. {advice}")
    return columns


class RegisterFile(TableFile):
    unit: str | None = None
    gas_unit: str | None = None
    columns: Annotated[dict[str, str], AfterValidator(_known_columns)] = {}
    where: dict[str, Annotated[list[str | int], BeforeValidator(as_list)]] = {}
    ignore: Texts = []
    year: Year | None = None  # of the waste in place, where a row has none


class Site(NamedTuple):
    """A blank is NaN, or "". Waste is in tonnes, and gas in tonnes of methane a year."""

    code: str
    name: str
    row: int
    longitude: float
    latitude: float
    opened: float
    closed: float
    is_shut: bool
    in_place: float
    weighed: float
    region: str
    site_type: str
    climate: str
    gas: float
    gas_year: float
    parameters: Mapping[str, float]


@dataclass(frozen=True)
class RegisterTable:
    place: str
    sites: list[Site]

    def at(self, site: Site) -> str:
        return f"{self.place}, row {site.row}"


def read_register(source: RegisterFile, findings: Findings) -> RegisterTable:
    """Raises all the cells that can't be read together. A blank is no fault here."""
    table = read_table(source, [*source.columns.values(), *(word for own in HEADINGS.values() for word in own)])
    table.warn_of_loose_cells(findings)
    reader, rows = _Reader(table, source, findings), _chosen_rows(table, source)
    sites: dict[str, Site] = {}
    own = Findings()
    for row, cells in rows:
        with own.collecting("unreadable-table", table.place):
            if not is_total(text_of(cells[reader.at["site"]])):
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
        "how-read", table.place, f"{table.how}; {len(sites):,} of {len(table.rows):,} rows are sites. {reader}"
    )
    return RegisterTable(table.place, list(sites.values()))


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
    def __init__(self, table: Table, source: RegisterFile, findings: Findings) -> None:
        self.table, self.source, self.findings = table, source, findings
        self.at = {key: table.require(heading) for key, heading in source.columns.items()}
        ignored = set(map(fold, source.ignore))
        taken = {*self.at.values(), *(i for i, heading in enumerate(table.header) if fold(heading) in ignored)}
        for key, headings in (HEADINGS | {name: (name,) for name in PARAMETERS}).items():
            found = (table.find([heading]) for heading in headings if key not in self.at)
            if (column := next((i for i in found if i is not None and i not in taken), None)) is not None:
                self.at[key] = column
        for key in (key for key in ("site", "longitude", "latitude") if key not in self.at):
            raise InputError(
                f"{table.at(table.header_row)}: no column is headed '{key}'. Name yours, as in "
                f'columns.{key} = "HEADING" under [sites]. {suggest(key, filter(None, table.header))}'
            )
        self.parameters = [key for key in self.at if key in PARAMETERS]
        table.settle_decimal([self.at[key] for key in (*_NUMBERS, *self.parameters) if key in self.at])
        self.units: dict[str, str] = {}
        self.tonnes = self._waste_factor() if "waste_in_place" in self.at else nan
        self.gas, self.is_whole_gas = self._gas_factor() if "gas_collected" in self.at else (nan, False)
        self.per_cent = {key for key in self.at if stated_unit(table.header[self.at[key]]) == "%"}
        if self.is_whole_gas and any(self._number("gas_methane_share", *line) > 1 for line in table.rows):
            self.per_cent.add("gas_methane_share")

    def __str__(self) -> str:
        header = self.table.header
        used = [
            f"{key} from '{header[i]}'" + f" in {self.units.get(key)}" * (key in self.units)
            for key, i in self.at.items()
        ]
        unused = [repr(heading) for i, heading in enumerate(header) if i not in self.at.values()]
        return f"Columns: {', '.join(used)}." + f" Not used: {listing(unused, 20)}." * bool(unused)

    def _unit(self, key: str, setting: str, declared: str | None) -> Unit:
        def says(text: str) -> str:
            for words in filter(None, self.source.ignore):
                text = re.sub(rf"(?<![a-z]){re.escape(words)}(?![a-z])", "", text, flags=re.IGNORECASE)
            return text

        table, heading = self.table, self.table.header[self.at[key]]
        sources = [Source("the heading", heading, statement(says(heading)))]
        for text in (*table.titles, *table.notes) if key == "waste_in_place" else ():
            sources.append(Source("the title or note", text, statement(says(text), only_announced=True), is_near=False))
        if declared:
            parse_unit(declared, f"{table.place}, `{setting}`")
        elif not any(own.says.phrases for own in sources):
            raise InputError(f"{table.place}: '{heading}' has no unit. Set it under [sites], as in {setting} = \"t\".")
        try:
            settled = settle(sources, declared)
        except InputError as error:
            raise InputError(f"{table.place}: {str(error).replace('`unit`', f'`{setting}`')}") from None
        for doubt in settled.doubts:
            self.findings.add_at("unknown-unit", table.place, doubt)
        self.units[key] = settled.written
        return settled.unit

    def _waste_factor(self) -> float:
        if (unit := self._unit("waste_in_place", "unit", self.source.unit)).powers != TONNE.powers:
            raise InputError(f"{self.table.place}: waste in place is a mass, and not in {unit.base}. Convert it to t.")
        return unit.factor

    def _gas_factor(self) -> tuple[float, bool]:
        """To tonnes of methane a year, and whether the methane share is still to be applied."""
        stated = fold(stated_unit(self.table.header[self.at["gas_collected"]]))
        if (written := fold(self.source.gas_unit or stated)) in _WHOLE_GAS and stated in ("", written):
            self.units["gas_collected"] = f"{written} of whole gas"
            return _WHOLE_GAS[written] * 365 * _TONNES_PER_CUBIC_FOOT, True
        if _WHOLE_GAS.keys() & {written, stated}:
            raise InputError(f"{self.table.place}: the gas is in '{stated}', but gas_unit is '{written}'. Correct one.")
        unit = self._unit("gas_collected", "gas_unit", self.source.gas_unit)
        if unit.powers not in (TONNE.powers, ((DAY, -1), *TONNE.powers)):
            raise InputError(
                f"{self.table.place}: the gas is in {unit.base}. Give a mass of methane a year or a day, or whole gas "
                "in mmscfd or scfm."
            )
        return unit.factor * 365 ** -unit.power(DAY), False

    def _cell(self, key: str, cells: list[Cell]) -> Cell:
        return cells[self.at[key]] if key in self.at else ""

    def _number(self, key: str, row: int, cells: list[Cell], upper: float = limits.LARGEST_NUMBER) -> float:
        is_per_cent = key in self.per_cent
        number = self.table.number(row, self._cell(key, cells), per_cent=1 if is_per_cent else 0.01)
        if number is None:
            return nan
        number /= 100 if is_per_cent else 1
        lower = {"longitude": -180, "latitude": -90}.get(key, 0)
        if not lower <= number <= upper:
            remedy = "Give degrees, and check that longitude and latitude are not swapped" if lower else "Correct it"
            span = f"outside {lower} to {upper:g}" if upper < limits.LARGEST_NUMBER else "below zero"
            raise InputError(f"{self.table.at(row)}: {key} is {number:g}, which is {span}. {remedy}.")
        return number

    def _year(self, key: str, row: int, cells: list[Cell]) -> float:
        text = text_of(cell := self._cell(key, cells))
        if year := parse_year(cell):
            return year
        if key == "closed" and re.fullmatch(r"\d{4}", text) and int(text) > limits.LAST_YEAR:
            # A forecast may lie past any run.
            return int(text)
        if is_key(text) or fold(text) in ("", "unknown", *(_OPEN if key == "closed" else ())):
            return nan
        raise InputError(f"{self.table.at(row)}: {key} is '{text}'. Write a year such as 1985, or leave it blank.")

    def site(self, row: int, cells: list[Cell]) -> Site:
        def text(key: str) -> str:
            return text_of(self._cell(key, cells))

        if not text("site"):
            raise InputError(f"{self.table.at(row)}: the site is blank. Give it a name or an id.")
        opened, closed, weighed, gas_year = (self._year(key, row, cells) for key in _YEARS)
        longitude, latitude = self._number("longitude", row, cells, 360), self._number("latitude", row, cells, 90)
        gas = self._number("gas_collected", row, cells) * self.gas
        if self.is_whole_gas:
            share = self._number("gas_methane_share", row, cells, 1)
            gas *= share if share == share else _USUAL_METHANE_SHARE
        values = {name: self._number(name, row, cells, PARAMETERS[name].upper) for name in self.parameters}
        return Site(
            code=text("site"),
            name=text("name") or text("site"),
            row=row,
            longitude=longitude - 360 * (longitude > 180),
            latitude=latitude,
            opened=opened,
            closed=closed,
            is_shut=fold(text("status")) in SHUT,
            in_place=self._number("waste_in_place", row, cells) * self.tonnes,
            weighed=weighed,
            region=text("region"),
            site_type=text("site_type"),
            climate=text("climate"),
            gas=gas,
            gas_year=gas_year,
            parameters={name: value for name, value in values.items() if value == value},
        )
