"""Finding the population for a map per head: a table of the user's, the run's own, or the bundled one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from inventory.errors import Findings, InputError
from inventory.project.files import READY
from inventory.publish.population import Population, stored_population
from inventory.results.results import Results
from inventory.tables.files.paths import readable
from inventory.tables.language.units import PERSON, parse_unit, unit_of
from inventory.tables.names import TOTAL, Components, Names, bundled_names
from inventory.tables.observations import read_observations
from inventory.tables.source import PathLike, SeriesFile
from inventory.words import listing

_WORLD = READY / "world" / "population.csv"
_WORLD_SOURCE = "UN World Population Prospects 2022, bundled, as the results hold none"
_IN_A_PROJECT = "A table that needs other settings goes into the project file, as [series.population]."


def populations(
    runs: Sequence[Results], table: PathLike | None, unit: str | None, findings: Findings
) -> list[Population]:
    """One for each run. A table serves all, and a run that has no population takes the other's."""
    if table is not None:
        return [read_population(Path(table), unit, _names(runs[0]), list(runs[0].labels), findings)] * len(runs)
    stored = [stored_population(run) for run in runs]
    known = [own for own in stored if own]
    if len(runs) > 1 and known:
        return _of_two_runs(*stored)
    if known:
        return known
    if runs[0].record["settings"].get("regions") == "world":
        names = bundled_names("world")
        bundled = read_population(_WORLD, "thousand persons", names, list(names.labels), Findings())
        return [replace(bundled, source=_WORLD_SOURCE)] * len(runs)
    raise InputError(
        "These results hold no population. Give a table of regions, years and persons with --population FILE, "
        "or give the project a series named population, in persons, and run it again."
    )


def _of_two_runs(*stored: Population | None) -> list[Population]:
    """Named so that a reader of the map can tell whose each is."""
    known = {which: own for which, own in zip(("first", "second"), stored, strict=True) if own}
    if len(known) == 2 and known["first"].persons.equals(known["second"].persons):
        return [replace(known["first"], source="the series of both projects, filled by their rules")] * 2
    use = ", for both runs" * (len(known) == 1)
    named = [replace(own, source=f"the {which} run's series, filled by its rules{use}") for which, own in known.items()]
    return [named[0], named[-1]]


def read_population(path: Path, unit: str | None, names: Names, regions: list[str], findings: Findings) -> Population:
    if unit is not None:
        parse_unit(unit, "--population-unit")
    # A table of populations usually has more places than a run. Those that it lacks get a warning of their own.
    source = SeriesFile(file=path, unit=unit, unknown_regions="skip")
    try:
        found = read_observations(source, names, Components(), findings)
    except InputError as error:
        # The reader's remedies are keys of a project file.
        problems = [own.replace("the project says", "--population-unit says") for own in error.problems]
        if any("no unit was found" in own for own in problems):
            raise InputError(
                f'{path} does not say its unit. Give it, as in --population-unit persons, or "1000 persons".'
            ) from None
        raise InputError(*(own.replace("`unit`", "--population-unit") for own in problems), _IN_A_PROJECT) from None
    if found.unit.powers != unit_of(PERSON).powers:
        raise InputError(f"{found.place} is in {found.unit.base}. A population is in persons: name another table.")
    parts = sorted({name for where in found.cells for name in where[2:]} - {""})
    if parts and TOTAL not in parts:
        raise InputError(f"{found.place} is split into {listing(parts)}. Give one number for each region and year.")
    cells = {where[:2]: cell.value for where, cell in found.cells.items() if set(where[2:]) <= {"", TOTAL}}
    persons = pd.Series(cells, dtype=float).unstack().reindex(regions)
    if not (persons > 0).any(axis=None):
        raise InputError(f"{found.place} has no population for {listing(regions, 3)}. Name them by code or by name.")
    return Population(persons, readable(path.name))


def _names(results: Results) -> Names:
    """The spellings that the project knew, as far as its results keep them."""
    settings = results.record["settings"]
    bundled = settings.get("regions") or settings.get("boundaries", {}).get("names")
    names = bundled_names(bundled) if bundled else Names()
    for code, label in (results.require_shapes()["name"].to_dict() | results.labels).items():
        names.add(code, label)
    return names
