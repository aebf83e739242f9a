"""The columns of a register of landfills: which is which, and the unit of each."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from inventory.errors import Findings, InputError
from inventory.model.parameters import PARAMETERS
from inventory.tables.files.cells import Cell
from inventory.tables.language.meanings import Topic, topics
from inventory.tables.language.statements import statement
from inventory.tables.language.units import DAY, TONNE, Unit, parse_unit, readings
from inventory.tables.names import fold
from inventory.tables.parameter_units import unit_factor
from inventory.tables.register.cells import find_coordinate
from inventory.tables.register.units import WHOLE_GAS, formats, is_other_unit, is_rate, unit_columns
from inventory.tables.register.unused import OPTIONAL, look_alikes, words_of
from inventory.tables.series.agreement import Source, settle
from inventory.tables.series.unit_sources import said_by_format
from inventory.tables.source import TableFile, Texts, Year, as_list
from inventory.tables.table import Table, stated_unit, text_of
from inventory.words import listing, suggest

# The usual headings of each column, the most telling first.
HEADINGS = {
    "site": ("site", "site_id", "landfill_id", "id", "landfill", "name", "site_name", "landfill_name"),
    "name": ("name", "site_name", "landfill_name"),
    "longitude": ("longitude", "lon", "long", "lng", "经度"),
    "latitude": ("latitude", "lat", "纬度"),
    "opened": ("opened", "year_opened", "opening_year", "year_landfill_opened"),
    "closed": ("closed", "year_closed", "closing_year", "closure_year", "landfill_closure_year"),
    "status": ("status", "current_landfill_status"),
    "waste_in_place": ("waste_in_place",),
    "waste_in_place_year": ("waste_in_place_year",),
    "region": ("region",),
    "site_type": ("site_type",),
    "climate": ("climate",),
    "gas_collected": ("gas_collected",),
    "gas_collected_year": ("gas_collected_year",),
    "gas_methane_share": ("gas_methane_share",),
}
AMOUNTS = ("waste_in_place", "gas_collected")
_YEAR_OF_HEADING = re.compile(r"(?<![\d,.])(?:19[5-9]\d|20\d\d)(?!\d| ?lb)")
_VOLUME = re.compile(r"\b(?:cubic|cu|volume|yards?|(?:yds?|ft)[3³]?|[bk]?cy|cbm)\b")
# Of methane (unchecked).
_TONNES_PER_CUBIC_FOOT = 0.0192e-3
_IGNORE = "If the words mean nothing here, list them under `ignore`."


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


def find_column(table: Table, names: Iterable[str]) -> int | None:
    """As `Table.find`, and also with a unit after a long name, as in waste_in_place_kt."""
    for name in names:
        if (found := table.find([name])) is not None:
            return found
        for i, heading in enumerate(table.header):
            rest = re.fullmatch(re.sub("[ _]", "[ _]", name) + "[ _](.+)", heading, re.IGNORECASE)
            unit = rest[1].replace("_", " ") if rest else ""
            if fold(unit) in WHOLE_GAS or any(own.is_amount for own in readings(unit)):
                return i
    return None


def _find(table: Table, key: str, heading: str) -> int | None:
    if key in ("longitude", "latitude"):
        return find_coordinate(table, key, [heading])
    return find_column(table, [heading]) if key in AMOUNTS else table.find([heading])


class Columns:
    """`at` has the place of each column that is read, and `factors` what brings its numbers to our units."""

    def __init__(self, table: Table, source: RegisterFile, findings: Findings) -> None:
        self.table, self.source, self.findings = table, source, findings
        self.at = {key: table.require(heading) for key, heading in source.columns.items()}
        ignored = {i for i, heading in enumerate(table.header) if fold(heading) in map(fold, source.ignore)}
        taken = {*self.at.values(), *ignored}
        for key, headings in (HEADINGS | {name: (name,) for name in PARAMETERS}).items():
            found = (_find(table, key, heading) for heading in headings if key not in self.at)
            if (column := next((i for i in found if i is not None and i not in taken), None)) is not None:
                self.at[key] = column
        for key in (key for key in ("site", "longitude", "latitude") if key not in self.at):
            raise InputError(
                f"{table.at(table.header_row)}: no column is headed '{key}'. Name yours, as in "
                f'columns.{key} = "HEADING" under [sites]. {suggest(key, filter(None, table.header))}'
            )
        self.parameters = [key for key in self.at if key in PARAMETERS]
        self.units: dict[str, str] = {}
        self._used: dict[str, Unit] = {}
        self._whole_gas_unit = ""
        self.is_whole_gas = False
        self.factors = {name: self._parameter_factor(name) for name in self.parameters}
        if "waste_in_place" in self.at:
            self.factors["waste_in_place"] = self._waste_factor()
        if "gas_collected" in self.at:
            self.factors["gas_collected"] = self._gas_factor()
        if "gas_methane_share" in self.at and stated_unit(self._heading("gas_methane_share")) == "%":
            self.factors["gas_methane_share"] = 0.01
        self.year = self._year()
        unused = {i: own for i, own in enumerate(table.header) if i not in {*self.at.values(), *ignored}}
        self._unit_columns = list(unit_columns(table, self.at, unused))
        self._warn_of_unused(unused)

    def check_units(self, row: int, cells: list[Cell]) -> None:
        for key, i in self._unit_columns:
            if cells[self.at[key]] != "":
                self._refuse_other_unit(row, key, f"'{self.table.header[i]}'", text_of(cells[i]))

    def _refuse_other_unit(self, row: int, key: str, where: str, text: str) -> None:
        if is_other_unit(text, self._used.get(key, self._whole_gas_unit)):
            raise InputError(
                f"{self.table.at(row)}: {where} says '{text}', but {key} is read in {self.units[key]}. Give all rows "
                "in that unit, or list the column or the words under `ignore`."
            )

    def __str__(self) -> str:
        header = self.table.header
        used = [
            f"{key} from '{header[i]}'" + f" in {self.units.get(key)}" * (key in self.units)
            for key, i in self.at.items()
        ]
        unused = [repr(heading) for i, heading in enumerate(header) if i not in self.at.values()]
        return f"Columns: {', '.join(used)}." + f" Not used: {listing(unused, 20)}." * bool(unused)

    def _warn_of_unused(self, unused: Mapping[int, str]) -> None:
        idle = {"gas_collected_year": "gas_collected" not in self.at, "gas_methane_share": not self.is_whole_gas}
        for key, heading in look_alikes(self.table, self.at, unused, (key for key in OPTIONAL if not idle.get(key))):
            what = (
                f"no column gives `{key}`, and '{heading}' is not used. If it holds just that, set "
                f'columns.{key} = "{heading}" under [sites], and else list it under `ignore`.'
            )
            self.findings.add_at("site-column-unused", self.table.place, what)
        if {"gas_collected", "gas_methane_share"} <= self.at.keys() and not self.is_whole_gas:
            what = (
                f"'{self._heading('gas_methane_share')}' is not used, since a mass of gas is taken as methane alone. "
                "Give whole gas in mmscfd or scfm, or list the column under `ignore`."
            )
            self.findings.add_at("site-column-unused", self.table.place, what)

    def _year(self) -> int | None:
        """Of the waste in place, where a row has none."""
        heading = self._heading("waste_in_place") if "waste_in_place" in self.at else ""
        years = _YEAR_OF_HEADING.findall(heading)
        if not years or (len(years) == 1 and re.search(r"(?i)\b(?:since|from|after)\b", heading)):
            return self.source.year
        if self.source.year not in (None, year := max(map(int, years))):
            raise self._refusal("waste_in_place", f"is of {year}, but `year` is {self.source.year}. Correct one.")
        return year

    def _says(self, text: str) -> str:
        for words in filter(None, self.source.ignore):
            text = re.sub(rf"(?<![a-z]){re.escape(words)}(?![a-z])", "", text, flags=re.IGNORECASE)
        return text

    def _heading(self, key: str) -> str:
        """Without the words to ignore, and without the "in" that would seem to announce a unit."""
        return re.sub(r"(?i)(?<=waste)[ _-]in[ _-]place", "", self._says(self.table.header[self.at[key]]))

    def _refusal(self, key: str, what: str) -> InputError:
        return InputError(f"{self.table.place}: '{self.table.header[self.at[key]]}' {what} {_IGNORE}")

    def _unit(self, key: str, setting: str, declared: str | None) -> Unit:
        table, heading, says = self.table, self.table.header[self.at[key]], statement(self._heading(key))
        bracket = stated_unit(self._heading(key))
        if not says and re.search(r"[^\W\d]", bracket):
            says = says._replace(unknown=(bracket,))
        sources = [Source("the heading", heading, says)]
        for text in (*table.titles, *table.notes) if key == "waste_in_place" else ():
            announced = statement(self._says(text), only_announced=True)
            sources.append(Source("the title or note", text, announced, is_near=False))
        if declared:
            parse_unit(declared, f"{table.place}, `{setting}`")
        for (divisor, words), row in (formats(table, self.at[key]) or {(1, ""): table.header_row}).items():
            shown = said_by_format(statement(f"({self._says(words)})"), words, divisor)
            own = [Source("the number format", words, shown)] * bool(words) + sources
            place = table.at(row) if words or self.units.get(key) else table.place
            if not (declared or any(source.says.phrases for source in own)):
                raise InputError(f"{place}: '{heading}' has no unit. Set it under [sites], as in {setting} = \"t\".")
            try:
                settled = settle(own, declared, divisor=divisor)
            except InputError as error:
                raise InputError(f"{place}: {str(error).replace('`unit`', f'`{setting}`')}") from None
            for doubt in settled.doubts:
                self.findings.add_at("unknown-unit", table.place, doubt)
            self.units.setdefault(key, settled.written)
            if not self._used.setdefault(key, settled.unit).same_as(settled.unit):
                raise InputError(f"{place}: the number formats of '{heading}' give several units. Use one in all rows.")
        return settled.unit

    def _parameter_factor(self, name: str) -> float:
        written = stated_unit(self._heading(name)).strip("-–")
        try:
            factor = unit_factor(self.table.at(self.table.header_row), name, written, PARAMETERS[name])
        except InputError as error:
            raise InputError(f"{error} {_IGNORE}") from None
        if factor != 1:
            self.units[name] = written
        return factor

    def _waste_factor(self) -> float:
        heading = self._heading(key := "waste_in_place")
        if _VOLUME.search(words_of(heading)):
            raise self._refusal(key, "is a volume, and waste in place is a mass. Convert it to t.")
        if is_rate(heading) or is_rate(self.source.unit or ""):
            what = "is in a unit of rate, and waste in place is all the waste so far. Give tonnages under [deposits]."
            raise self._refusal(key, what)
        if (unit := self._unit(key, "unit", self.source.unit)).powers != TONNE.powers:
            raise InputError(f"{self.table.place}: waste in place is a mass, and not in {unit.base}. Convert it to t.")
        return unit.factor

    def _gas_factor(self) -> float:
        """To tonnes of methane a year. For whole gas, the methane share is still to be applied."""
        heading = self._heading(key := "gas_collected")
        # Our own heading begins with "gas", which says nothing of its kind.
        about = topics(heading.replace("_", " ").casefold().removeprefix("gas")) | topics(self.source.gas_unit or "")
        stated = next((word for word in words_of(heading).split() if word in WHOLE_GAS), fold(stated_unit(heading)))
        if (written := fold(self.source.gas_unit or stated)) in WHOLE_GAS and stated in ("", written):
            self.is_whole_gas = Topic.METHANE not in about or Topic.WHOLE_GAS in about
            self.units[key] = f"{written} of {'whole gas' if self.is_whole_gas else 'methane'}"
            self._whole_gas_unit = written
            for (_, words), row in formats(self.table, self.at[key]).items():
                self._refuse_other_unit(row, key, "the number format", self._says(words).strip())
            return WHOLE_GAS[written] * 365 * _TONNES_PER_CUBIC_FOOT
        if WHOLE_GAS.keys() & {written, stated}:
            raise InputError(f"{self.table.place}: the gas is in '{stated}', but gas_unit is '{written}'. Correct one.")
        if Topic.CO2 in about or (Topic.WHOLE_GAS in about and Topic.METHANE not in about):
            words = (Topic.CO2 if Topic.CO2 in about else Topic.WHOLE_GAS).words
            raise self._refusal(key, f"is {words}. Give a mass of methane, or whole gas in mmscfd or scfm.")
        unit = self._unit(key, "gas_unit", self.source.gas_unit)
        if unit.powers not in (TONNE.powers, ((DAY, -1), *TONNE.powers)):
            raise InputError(
                f"{self.table.place}: the gas is in {unit.base}. Give a mass of methane a year or a day, or whole gas "
                "in mmscfd or scfm."
            )
        return unit.factor * 365 ** -unit.power(DAY)
