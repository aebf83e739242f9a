"""Stage 1: each project file as a layer, with those that it extends and includes."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from inventory import limits
from inventory.errors import InputError
from inventory.project.files import PARAMETER_SETS, beside, locate, project_name, same_file
from inventory.project.inheritance import Keys, inherit, table
from inventory.project.settings import LAYERED, Accept, AcceptKeys, RowKeys, Settings
from inventory.project.validation import validate
from inventory.spatial.boundaries import BUNDLED
from inventory.tables.files.paths import readable
from inventory.tables.files.text import read_toml
from inventory.tables.language.spelling import accented
from inventory.tables.source import as_list
from inventory.version import FORMAT
from inventory.words import as_choice, suggest


@dataclass(frozen=True)
class Layer:
    path: Path
    own: Keys  # what the file says
    whole: Keys  # the same with what it inherits: all that it can know, and nothing of its children
    row_keys: RowKeys
    accepts: Mapping[str, Accept]  # by their places


class Include(NamedTuple):
    region: str  # as written
    layer: int  # of the file that names it
    first_layer: int  # of the first file that included a project for this region
    files: "ProjectFiles"


@dataclass(frozen=True)
class ProjectFiles:
    layers: tuple[Layer, ...]  # from the oldest ancestor on
    settings: Settings  # of the last. An ancestor may leave keys to its children, so only the last must be complete.
    includes: tuple[Include, ...]

    @property
    def path(self) -> Path:
        return self.layers[-1].path


def read_layers(path: Path, depth: int = 0) -> ProjectFiles:
    if depth > limits.EXTEND_DEPTH:
        raise InputError(f"{path}: [include] goes round in a cycle, or past {limits.EXTEND_DEPTH} levels. Remove one.")
    chain = _chain(path)
    layers: list[Layer] = []
    problems: list[str] = []
    whole: dict[str, Any] = {}
    for file, own in chain:
        whole = inherit(whole, {key: value for key, value in own.items() if key not in LAYERED})
        accepts = {}
        for n, keys in enumerate(as_list(own.get("accept", [])), 1):
            try:
                place, raw = f"{file}, [[accept]] {n}", {"accept": keys}
                accepts[place] = validate(AcceptKeys, raw, [(Path(place), raw)]).accept
            except InputError as error:
                problems += error.problems
        try:
            layers.append(Layer(file, own, whole, validate(RowKeys, _row_keys(own), [(file, own)]), accepts))
        except InputError as error:
            problems += error.problems
    try:
        # A scenario does not go by its parent's name.
        settings = validate(Settings, whole | {"name": chain[-1][1].get("name", readable(project_name(path)))}, chain)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    return ProjectFiles(tuple(layers), settings, _includes(layers, depth))


def _includes(layers: list[Layer], depth: int) -> tuple[Include, ...]:
    named: dict[str, list[tuple[int, str, str]]] = {}
    for n, layer in enumerate(layers):
        for region, file in table(layer.own, "include").items():
            named.setdefault(accented(region), []).append((n, region, file))
    return tuple(
        Include(region, n, times[0][0], read_layers(Path(file), depth + 1))
        for times in named.values()
        for n, region, file in times[-1:]
    )


def _row_keys(raw: Keys) -> dict[str, Any]:
    climate, components = raw.get("climate", {}), table(raw, "components")
    materials = {name: table(components, name).get("material") for name in components}
    return {
        "parameters": raw.get("parameters", []),
        "climate": {"": climate} if isinstance(climate, str) else climate,
        "materials": {name: material for name, material in materials.items() if isinstance(material, str)},
    }


def _chain(path: Path) -> list[tuple[Path, dict[str, Any]]]:
    chain: list[tuple[Path, dict[str, Any]]] = []
    while True:
        if any(same_file(path, file) for file, _ in chain):
            circle = " -> ".join(str(file) for file in [*(file for file, _ in chain), path])
            raise InputError(f"`extend` goes round in a cycle: {circle}. Remove one of them.")
        if len(chain) > limits.EXTEND_DEPTH:
            raise InputError(f"{chain[0][0]}: `extend` is past the limit of {limits.EXTEND_DEPTH} levels. Merge some.")
        raw = read_toml(path)
        if isinstance(raw.get("format"), int) and raw["format"] > FORMAT:
            raise InputError(f"{path} has format {raw['format']}, and this release reads format {FORMAT}. Upgrade it.")
        parent = raw.pop("extend", None)
        chain.append((path, _with_paths(path, raw)))
        if parent is None:
            return chain[::-1]
        if not isinstance(parent, str):
            raise InputError(f'{path}: `extend` names one project, as in extend = "china".')
        path = locate(parent, path)


def _with_paths(path: Path, raw: dict[str, Any]) -> dict[str, Any]:
    """Spell out short forms, and make each file name relative to the project file that holds it."""

    def anchored(value: Any, depth: int = 0) -> Any:
        if isinstance(value, list) and depth < 4:
            return [anchored(item, depth + 1) for item in value]
        if not isinstance(value, dict) or depth >= 4:
            return value
        return {
            key: beside(path, item) if key == "file" and isinstance(item, str) else anchored(item, depth + 1)
            for key, item in value.items()
        }

    if "boundaries" in raw:
        raise InputError(f"{path}: unknown key 'boundaries'. Did you mean 'regions'?")
    if isinstance(regions := raw.get("regions"), dict) or (isinstance(regions, str) and regions not in BUNDLED):
        if isinstance(regions, str) and not os.path.exists(beside(path, regions)):
            raise InputError(
                f"{path}: regions = '{regions}' is neither a file nor a bundled set. {suggest(regions, BUNDLED)}"
            )
        raw["boundaries"] = _as_table(raw.pop("regions"))
    if "parameters" in raw:
        raw["parameters"] = [_as_table(_set_or_file(path, table)) for table in as_list(raw["parameters"])]
    for key in ("deposits", "sites"):
        if isinstance(raw.get(key), str):
            raw[key] = _as_table(raw[key])
    if isinstance(grid := raw.get("grid"), dict) and isinstance(grid.get("proxy"), str):
        grid["proxy"] = grid["proxy"] if grid["proxy"] in ("urban", "area") else beside(path, grid["proxy"])
    if isinstance(include := raw.get("include"), dict):
        raw["include"] = {code: str(locate(p, path)) if isinstance(p, str) else p for code, p in include.items()}
    return anchored(raw)


def _set_or_file(path: Path, name: Any) -> Any:
    """A name without a suffix is that of a bundled set of parameters, unless the project has such a file."""
    if not isinstance(name, str) or Path(name).suffix or os.path.exists(beside(path, name)):
        return name
    sets = {file.stem: str(file) for file in sorted(PARAMETER_SETS.glob("*.csv"))}
    if as_choice(name) not in sets:
        raise InputError(
            f"{path}: parameters has '{name}', which is neither a file nor a bundled set. {suggest(name, sets)}"
        )
    return sets[as_choice(name)]


def _as_table(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value
