"""Stage 2: each layer in our units and our names. After this, nothing knows a user's unit or spelling."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from inventory.errors import Findings, InputError, finding_at
from inventory.inflows.settings import SeriesSettings
from inventory.inflows.statistics import in_order
from inventory.inflows.streams import Recipe, recipes_of
from inventory.model.methods import METHODS
from inventory.model.parameters import PARAMETERS, Parameter
from inventory.model.recovery import METERED
from inventory.project.given import GivenRow, given_rows
from inventory.project.holdings import BULK, Holdings, complete, deposit_recipes, former_holdings, holdings_of
from inventory.project.inheritance import table
from inventory.project.layers import Layer, ProjectFiles
from inventory.project.references import read_references
from inventory.project.register import Register, build_register, site_names
from inventory.project.rows import series_of
from inventory.project.settings import DEPOSITS, SITES, Component, Settings
from inventory.project.site_rows import rows_of_columns
from inventory.project.site_tables import of_sites
from inventory.project.sources import Sources, in_model_units
from inventory.project.vocabulary import Respelling, declared_parameters, first_of, of_nations, respellings, spellings
from inventory.spatial.boundaries import user_shapes
from inventory.tables.files.text import check_file
from inventory.tables.language.units import FRACTION, TONNE, Unit, parse_unit
from inventory.tables.names import TOTAL, Components, Names, bundled_names, fold, is_total
from inventory.tables.observations import Observations
from inventory.tables.register.rows import RegisterTable, read_register
from inventory.words import suggest

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

MOST_ALIKE = 10  # findings of one code that a project of sites words one by one


@dataclass(frozen=True)
class ResolvedLayer:
    path: Path
    holdings: Holdings
    rows: tuple[GivenRow, ...]


@dataclass(frozen=True)
class Inputs:
    """What gives a project's waste and metered gas."""

    series: Mapping[str, SeriesSettings]  # those that are used, each after its ingredients
    observations: Mapping[str, Observations]
    factor_units: Mapping[str, Unit]
    recipes: list[Recipe]
    described: Mapping[str, Component]
    regions: list[str]
    register: Register | None = None


class Nation(NamedTuple):
    layer: int  # of the first file that includes it
    project: "Resolved"


@dataclass(frozen=True)
class Resolved:
    files: ProjectFiles
    layers: tuple[ResolvedLayer, ...]
    inputs: Inputs
    nations: Mapping[str, Nation]  # by the code of the region that each replaces
    names: Names  # without any file's spellings
    parameters: Mapping[str, Parameter]  # all that a row can give, its nations' too
    shapes: "GeoDataFrame | None"
    references: list[dict[str, Any]]
    respellings: tuple[Respelling, ...]
    former_files: tuple[Path, ...]  # replaced tables, whose groups an inherited row may name


def resolve_layers(files: ProjectFiles, findings: Findings) -> Resolved:
    """Raises if a series can't be read, since the regions and components are then unknown."""
    layers, settings = files.layers, files.settings
    shapes, names = _regions(settings, findings)
    areas, listed = names, _register_table(settings, findings)
    names = site_names(listed) if listed else names
    views = spellings(layers, names)
    recipes = [] if settings.deposits else recipes_of(settings.streams, str(files.path))
    described = list(_described(layers, views, recipes))
    sources = Sources(
        layers, views, Components([*(recipe.component for recipe in recipes), *described[-1]]), _observed(settings)
    )
    factor_units = _factor_units(settings, files.path)
    series = _series_in_use(settings, recipes, factor_units, files.path)
    found = sources.current(series, findings)
    register, owner = None, max((n for n, own in enumerate(layers) if "file" in table(own.own, SITES)), default=0)
    if listed:
        if len(found) < len(series):
            findings.raise_problems()
        areas = areas.spelt(views[owner].aliases)
        register = build_register(listed, settings, found, areas, shapes, findings)
        for name in found.keys() & {DEPOSITS, *METERED}:
            found[name] = of_sites(found[name], register.sites, views[-1], areas)
        for name in _left_to_register(register, settings, series):
            series[name], found[name] = (
                SeriesSettings(file=register.settings.file),
                Observations(listed.place, TONNE, {}),
            )
    if DEPOSITS in found:
        recipes = deposit_recipes(found[DEPOSITS], described[-1])
    if register and any(site.code not in register.with_tonnages for site in register.sites):
        recipes += deposit_recipes(Observations("", TONNE, {}), described[-1]) * all(
            own.component != BULK for own in recipes
        )

    holdings = [Holdings()]
    for n, layer in enumerate(layers[:-1]):
        holdings.append(former_holdings(layer, n, views[n], described[n], sources, holdings[-1]))
    holdings = [*holdings[1:], holdings_of(layers[-1], views[-1], series, found, recipes, holdings[-1])]
    if register:
        holdings[-1] = replace(holdings[-1], regions=frozenset(site.code for site in register.sites))
    for include in (include for include in files.includes if include.files.settings.sites):
        raise InputError(
            f"{files.path}: include.{include.region} has [sites], and can't be included. Run it by itself."
        )
    nations = [resolve_layers(include.files, findings) for include in files.includes]
    declared = [declared_parameters(layer.whole) for layer in layers]
    resolved = []
    for n, layer in enumerate(layers):
        known = first_of(
            [PARAMETERS, *declared[n:], *declared[:n][::-1], of_nations([own.parameters for own in nations])]
        )
        rows = list(given_rows(layer, settings.method, known, views[n], holdings[n:], register, findings))
        rows += rows_of_columns(register, findings) if register and n == owner else ()
        resolved.append(ResolvedLayer(layer.path, holdings[n], tuple(rows)))
    references = _references(files, views, findings)

    # Only now is it known which series the rows take their values from.
    of_rows = _series_of_rows(resolved, settings, files.path)
    found |= sources.current({name: own for name, own in of_rows.items() if name not in series}, findings)
    series |= of_rows
    if len(found) < len(series):
        findings.raise_problems()
    regions = [region for region in names.labels if region in holdings[-1].regions]
    if not (regions or register):
        regions = [_only_region(settings, names, found[recipes[0].activity].place)]
    inputs = Inputs(series, found, factor_units, recipes, described[-1], regions, register)
    return Resolved(
        files=files,
        layers=tuple(resolved),
        inputs=inputs,
        nations=_by_code(files, nations, views, holdings[-1]),
        names=names,
        parameters=known,
        shapes=shapes,
        references=references,
        respellings=tuple(respellings(layers, views)),
        former_files=sources.files_with_groups(),
    )


def _register_table(settings: Settings, findings: Findings) -> RegisterTable | None:
    if settings.sites:
        findings.most_alike = MOST_ALIKE
        with findings.collecting("unreadable-table", settings.sites.file):
            return read_register(settings.sites, findings)
        findings.raise_problems()
    return None


def _left_to_register(register: Register, settings: Settings, series: Mapping[str, SeriesSettings]) -> list[str]:
    """The series that have no table. They begin empty, and the register fills them."""
    has_gas = METHODS[settings.method].has_gas and any(site.gas > 0 for site in register.sites)
    return [name for name in (DEPOSITS, *METERED[:has_gas]) if name not in series]


def _only_region(settings: Settings, names: Names, place: str) -> str:
    """Tables that name no region are of one, which needs a true name only if it is to be found on a map."""
    if not names.is_open:
        raise InputError(f'{place} names no region. Add a region column, or set region = "NAME" for this file.')
    return names.resolve("region" if is_total(settings.name) else settings.name) or "region"


def _regions(settings: Settings, findings: Findings) -> tuple["GeoDataFrame | None", Names]:
    if settings.grid.file:
        with findings.collecting("project-file", settings.grid.file):
            check_file(settings.grid.file, inf)
    if settings.boundaries:
        return user_shapes(settings.boundaries, findings)
    return None, bundled_names(settings.regions) if settings.regions else Names(is_open=True)


def _described(
    layers: Sequence[Layer], views: Sequence[Names], recipes: list[Recipe]
) -> Iterator[dict[str, Component]]:
    """[components] as it stands at each layer, under the names that the components have in the end."""
    in_streams = {fold(recipe.component) for recipe in recipes}
    described: dict[str, tuple[str, Component]] = {}
    for layer, view in zip(layers, views, strict=True):
        for written, own in complete(Component, table(layer.own, "components")).items():
            name = written if fold(written) in in_streams else view.meaning(written)
            name, before = described.get(fold(name), (name, Component()))
            described[fold(name)] = name, before.model_copy(update=own.model_dump(exclude_unset=True))
        yield dict(described.values())


def _factor_units(settings: Settings, path: Path) -> dict[str, Unit]:
    units = {name: parse_unit(unit, f"{path}, factors.{name}") for name, unit in settings.factors.items()}
    for stream in settings.streams.values():
        name = stream.composition
        if name and name not in settings.series and not units.setdefault(name, FRACTION).same_as(FRACTION):
            raise InputError(f"{path}: a composition is in fractions. Remove factors.{name}.")
    if taken := [name for name in units if name in (*settings.series, DEPOSITS, *METERED, *PARAMETERS)]:
        raise InputError(
            f"{path}: the factor '{taken[0]}' has the name of a series or a method's parameter. Rename it."
        )
    return units


def _series_in_use(
    settings: Settings, recipes: list[Recipe], factor_units: Mapping[str, Unit], path: Path
) -> dict[str, SeriesSettings]:
    if taken := [name for name in (DEPOSITS, "own", *METERED) if name in settings.series]:
        raise InputError(f"{path}: the name '{taken[0]}' is reserved. Rename [series.{taken[0]}].")
    series = dict(settings.series) | ({DEPOSITS: settings.deposits} if settings.deposits else {})
    if METHODS[settings.method].has_gas:
        series |= {f"metered_{use}": source for use, source in settings.recovery.tables.items()}
    terms = [term for recipe in recipes for term in recipe.terms]
    if unknown := [term for term in terms if term not in series and term not in factor_units]:
        advice = suggest(unknown[0], [*series, *factor_units])
        raise InputError(
            f"{path}: the streams use '{unknown[0]}', which is under neither [series] nor [factors]. {advice}"
        )
    activities = [recipe.activity for recipe in recipes] or [DEPOSITS] * bool(settings.deposits)
    wanted = [*activities, *(name for name in (*terms, *METERED) if name in series)]
    wanted += filter(None, [settings.maps.population, *_observed(settings)])
    return {name: in_model_units(name, series[name]) for name in in_order(series, wanted, str(path))}


def _observed(settings: Settings) -> list[str]:
    return [] if settings.deposits else [own.observed for own in settings.streams.values() if own.observed]


def _series_of_rows(layers: Sequence[ResolvedLayer], settings: Settings, path: Path) -> dict[str, SeriesSettings]:
    rows = [own.row for layer in layers for own in layer.rows if own.row.series]
    for row in (row for row in rows if series_of(row) not in settings.series):
        what = f"no series is called '{series_of(row)}'. {suggest(series_of(row), settings.series)}"
        raise InputError(finding_at("unknown-name", row.place, what))
    series = dict(settings.series) | ({DEPOSITS: settings.deposits} if settings.deposits else {})
    return {name: in_model_units(name, series[name]) for name in in_order(series, map(series_of, rows), str(path))}


def _references(files: ProjectFiles, views: Sequence[Names], findings: Findings) -> list[dict[str, Any]]:
    for layer, view in zip(files.layers[::-1], views[::-1], strict=True):
        if "file" in table(layer.own, "reference") and (file := files.settings.reference.file):
            return read_references(file, view, findings)
    return []


def _by_code(
    files: ProjectFiles, nations: Sequence[Resolved], views: Sequence[Names], holdings: Holdings
) -> dict[str, Nation]:
    by_code: dict[str, Nation] = {}
    for include, nation in sorted(zip(files.includes, nations, strict=True), key=lambda pair: pair[0].layer):
        view, name = views[include.layer], include.region
        # A name that the host's tables lack may be a misspelling of one that they have, unless something confirms it.
        confirmed = {*nation.inputs.regions, *(own for group in holdings.groups.values() for own in group.members)}
        code = view.resolve(name) if fold(view.meaning(name)) in map(fold, confirmed) else view.find(name)
        if code is None or code == TOTAL:
            path = files.layers[include.layer].path
            raise InputError(
                finding_at("unknown-name", path, f"[include] names the unknown region '{name}'. {view.advice(name)}")
            )
        by_code[code] = Nation(by_code[code].layer if code in by_code else include.first_layer, nation)
    return by_code
