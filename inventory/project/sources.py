"""The series of a layer, each read in the words of the file that names it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from inventory.errors import Findings, InputError
from inventory.inflows.cubes import is_cube, read_cube
from inventory.inflows.settings import FillRule, SeriesSettings
from inventory.model.recovery import METERED
from inventory.project.inheritance import series_tables, table
from inventory.project.layers import Layer
from inventory.project.settings import DEPOSITS
from inventory.tables.language.meanings import Purpose
from inventory.tables.language.units import parse_unit
from inventory.tables.names import Components, Names
from inventory.tables.observations import Observations, read_observations
from inventory.tables.reading import Left, in_one_line
from inventory.tables.series.site_sums import without_site_sums
from inventory.tables.source import SeriesFile

_PURPOSES = dict(zip((DEPOSITS, *METERED), (Purpose.DEPOSITS, Purpose.FLARED, Purpose.ENERGY), strict=True))


class Sources:
    """Reads each file once for all the layers that read it alike."""

    def __init__(
        self, layers: Sequence[Layer], views: Sequence[Names], components: Components, observed: Sequence[str]
    ) -> None:
        self._purposes = _PURPOSES | dict.fromkeys(observed, Purpose.DEPOSITS)
        self._layers, self._views, self._components = layers, views, components
        self._read: dict[tuple[int, str], Observations] = {}
        self._with_groups: list[Path] = []

    def current(self, series: Mapping[str, SeriesSettings], findings: Findings) -> dict[str, Observations]:
        """The project's own series. Those with problems are left out."""
        found = {}
        for name, settings in series.items():
            key = self._key(name, settings, len(self._layers) - 1)
            with findings.collecting("unreadable-table", settings.file):
                found[name] = self._read[key] = self._observe(name, settings, key[0], self._views[key[0]], findings)
                if account := found[name].account:
                    findings.add_at("how-read", account["place"], in_one_line(account))
                    findings.readings.append({"series": name} | account)
        return found

    def former(self, name: str, settings: SeriesSettings, layer: int) -> Observations | None:
        """A series as an ancestor had it. A file that has been replaced need not be sound, or be there."""
        key = self._key(name, settings, layer)
        if key not in self._read:
            names = self._views[key[0]].copy()
            names.is_open = True
            with suppress(InputError):
                self._read[key] = self._observe(name, settings, key[0], names, Findings())
        if (found := self._read.get(key)) and found.groups:
            self._with_groups.append(settings.file)
        return found

    def files_with_groups(self) -> tuple[Path, ...]:
        return tuple(self._with_groups)

    def _key(self, name: str, settings: SeriesSettings, layer: int) -> tuple[int, str]:
        """The layer that names the file, and how it is read."""
        owner = max(n for n in range(layer + 1) if "file" in series_tables(self._layers[n].own).get(name, ()))
        return owner, name + repr(settings.model_dump(include=set(SeriesFile.model_fields) - {"absent"}))

    def _observe(
        self, name: str, settings: SeriesSettings, owner: int, names: Names, findings: Findings
    ) -> Observations:
        if is_cube(settings.file):
            cube = read_cube(settings, names, self._components)
            return replace(cube, cells=without_site_sums(cube.cells, cube.place, Left(), is_gas=name in METERED))
        grouped = self._with_former_groups(name, settings, owner, names, findings)
        return grouped or read_observations(
            settings, names, self._components, findings, self._purposes.get(name, Purpose.OTHER)
        )

    def _with_former_groups(
        self, name: str, settings: SeriesSettings, owner: int, names: Names, findings: Findings
    ) -> Observations | None:
        """A newer file that still has the old one's column of groups still means it."""
        former = [table(series_tables(layer.whole).get(name, {}), "columns") for layer in self._layers[:owner]]
        heading = next((columns["group"] for columns in reversed(former) if "group" in columns), None)
        if settings.columns.group or not isinstance(heading, str) or heading in settings.columns.named:
            return None
        grouped = settings.model_copy(update={"columns": settings.columns.model_copy(update={"group": heading})})
        own = Findings()
        try:
            found = read_observations(grouped, names, self._components, own, self._purposes.get(name, Purpose.OTHER))
        except InputError:
            return None
        findings.extend(own)
        return found


def in_model_units(name: str, settings: SeriesSettings) -> SeriesSettings:
    """The settings, with each assumed value in tonnes, m2, m3, persons or fractions."""
    return settings.model_copy(update={"fill": [_converted(rule, name, settings.file) for rule in settings.fill]})


def _converted(rule: FillRule, name: str, file: Path) -> FillRule:
    if not any(rule.values.values()):
        return rule.model_copy(update={"unit": None})
    if not rule.unit:
        raise InputError(f"{file}: the assumed values of '{name}' need a unit. Set `unit` beside them in the rule.")
    unit = parse_unit(rule.unit, str(file))
    return rule.model_copy(update={"values": {y: v * unit.factor for y, v in rule.values.items()}, "unit": unit.base})
