"""Deposits from a netCDF cube, such as the inflows.nc of a run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from inventory import limits
from inventory.errors import InputError
from inventory.inflows.cube_axes import BY_SITE_TYPE as BY_SITE_TYPE
from inventory.inflows.cube_axes import FLAG_BY_SITE_TYPE as FLAG_BY_SITE_TYPE
from inventory.inflows.cube_axes import Axis, find_axes, texts, value_variable
from inventory.inflows.cube_time import step_years
from inventory.inflows.cube_values import unpacked
from inventory.inflows.flags import Flag
from inventory.model.variables import AXES
from inventory.tables.files import netcdf
from inventory.tables.files.text import check_file
from inventory.tables.language.site_types import site_kind, site_type_advice
from inventory.tables.language.units import MONTH, Unit, parse_unit, readings
from inventory.tables.names import TOTAL, Components, Names
from inventory.tables.observations import Observations
from inventory.tables.parts import Observation, Where
from inventory.tables.reading import Reading
from inventory.tables.source import SeriesFile
from inventory.words import listing

_ROLES = (*AXES, "site_type")


@dataclass(frozen=True)
class Cube(Observations):
    """Observations that bring their own flags and streams."""

    flags: Mapping[Where, int] = field(default_factory=dict)
    factor_flags: Mapping[Where, int] = field(default_factory=dict)
    streams: Mapping[str, str] = field(default_factory=dict)


def is_cube(path: Path) -> bool:
    check_file(path)
    with path.open("rb") as file:
        return file.read(4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF") or path.suffix.lower() == ".nc"


def check_size(place: object, regions: int, years: int, components: int) -> None:
    if regions * years * components > limits.CUBE_CELLS:
        raise InputError(
            f"{place}: {regions:,} regions x {years:,} years x {components:,} components is past the limit of "
            f"{limits.CUBE_CELLS:,} cells. Split the project by region, or merge components."
        )


def read_cube(source: SeriesFile, names: Names, components: Components) -> Cube:
    path = source.file
    given = source.model_dump(include=set(SeriesFile.model_fields) - {"status"}, exclude_defaults=True)
    unused = [key for key in given if key not in ("file", "unit", "absent", "columns", "region", "component")]
    if unused := unused + [f"columns.{key}" for key in given.get("columns", ()) if key not in ("value", *_ROLES)]:
        raise InputError(f"{path} is a netCDF cube, to which {listing(unused)} can't apply. Remove that.")
    try:
        with netcdf.opened(path, decode_times=False, decode_timedelta=False, mask_and_scale=False) as data:
            name = value_variable(source, data)
            cube, axes = data[name], find_axes(source, data, name, names)
            if "year" not in axes:
                raise InputError(f"{path}: '{name}' has no axis of years or times. Name it with columns.year.")
            shape = [data[axes[role].variable].size if role in axes else 1 for role in _ROLES]
            check_size(path, shape[0], shape[1], prod(shape[2:]))
            if not all(shape):
                raise InputError(f"{path}: the {_ROLES[shape.index(0)]} coordinate is empty. Add the data.")
            order = [axes[role].dimension for role in _ROLES if role in axes and axes[role].dimension]
            flags = {"flag": FLAG_BY_SITE_TYPE if name == BY_SITE_TYPE else "flag", "factor_flag": "factor_flag"}
            arrays = {
                role: data[n].broadcast_like(cube).transpose(*order, ...).values.reshape(shape)
                for role, n in flags.items()
                if n in data.data_vars and set(AXES) <= set(data[n].dims) <= set(cube.dims)
            }
            values = unpacked(cube.transpose(*order, ...)).reshape(shape)
            steps = step_years(path, data, axes["year"].variable)
            labels = {role: texts(data[axis.variable]) for role, axis in axes.items() if role != "year"}
            _keep_numbers(data, axes, names)
            has_streams = "stream" in data.coords and data["stream"].dims == ("component",) and "component" in order
            streams = texts(data["stream"]) if has_streams else []
            said = [f"{role} from '{axis.variable}'" for role, axis in axes.items() if axis.variable != role]
            said += [f"the only {dim}" for dim in cube.dims if dim not in order]
            written, methods, about = (str(cube.attrs.get(key, "")) for key in ("units", "cell_methods", "long_name"))
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        raise InputError(f"{path} can't be read as netCDF ({error}). Write it again.") from None

    if not (source.unit or written):
        raise InputError(f"{path}: '{name}' has no units attribute. Set `unit` for this file.")
    unit = parse_unit(source.unit or written, str(path))
    if written and not any(unit.same_as(other) for other in readings(written)):
        raise InputError(f"{path}: the file's unit is '{written}', but the project says '{source.unit}'. Correct one.")
    if unit.power(MONTH):
        raise InputError(f"{path}: a cube holds each step's own amount, and no rate per month. Give it in t.")
    regions, parts, kinds = _resolved(source, labels, names, components)
    values = values * unit.factor
    if (bad := (values < 0) | (values > limits.LARGEST_NUMBER)).any():
        r, y, c, _ = at = np.argwhere(bad)[0]
        raise InputError(
            f"{path}: {listing(filter(None, [regions[r], steps[y], parts[c]]))} is {values[*at]:g}, which is negative "
            f"or too large ({bad.sum()} such cells). Correct it, or declare it as the variable's missing_value."
        )
    if gaps := int(np.isnan(values).sum()):
        said.append(f"{gaps:,} cells are missing, filled or outside the valid range, and are gaps")
    if len(years := list(dict.fromkeys(steps))) < len(steps):
        _check_summable(path, unit, f"{written} {source.unit or ''}".strip(), methods)
        values, arrays = np.stack([values[:, np.equal(steps, year)].sum(axis=1) for year in years], axis=1), {}
        said.append(f"{len(steps):,} time steps are summed to {len(years)} years")
    cells = list(product(regions, years, parts, kinds))

    def flagged(role: str) -> dict[Where, int]:
        if role not in arrays or not np.isin(arrays[role], list(Flag)).all():
            return {}
        return {cell: int(n) for cell, n in zip(cells, arrays[role].ravel().tolist(), strict=True) if n}

    origin = " and ".join(["`unit`"] * bool(source.unit) + ["its attribute"] * bool(written))
    reading = Reading("netCDF", f"'{name}'", source.unit or written, origin, remarks=tuple(said), labels=(about,))
    return Cube(
        str(path),
        Unit(1, unit.powers),
        # Row -1 tells a cell that is present, even if NaN, from an absent one.
        {cell: Observation(value, -1) for cell, value in zip(cells, values.ravel().tolist(), strict=True)},
        reading=reading,
        flags=flagged("flag"),
        factor_flags=flagged("factor_flag"),
        streams=dict(zip(parts, streams, strict=False)),
    )


def _keep_numbers(data: Any, axes: Mapping[str, Axis], names: Names) -> None:
    """Where names label a coordinate `region` that counts, other tables may still use its numbers."""
    axis = axes.get("region")
    if names.is_open and axis and axis.dimension == "region" != axis.variable and "region" in data.variables:
        names.keep_apart(labels := texts(data[axis.variable]))
        for number, label in zip(texts(data["region"]), labels, strict=True):
            if (code := names.resolve(label)) in names.labels and code:
                names.add(code, names.labels[code], [number])


def _check_summable(path: Path, unit: Unit, written: str, methods: str) -> None:
    """Only what arrives in each step adds up to a year: not a rate, a share, a mean or a head count."""
    is_rate = re.search(r"/|\bper\b|-1|\b(?:years?|yr|a)\b", written)
    if is_rate or unit.base not in ("t", "m3") or set(re.findall(r": *(\w+)(?!\w*:)", methods)) - {"sum"}:
        raise InputError(
            f"{path}: the time steps are shorter than a year, and values in '{written}'"
            + f" with cell_methods '{methods}'" * bool(methods)
            + " can't be summed to one. Give each step's own amount, as in t, or one step for each year."
        )


def _resolved(
    source: SeriesFile, labels: dict[str, list[str]], names: Names, components: Components
) -> tuple[list[str], list[str], list[str]]:
    """The regions, components and kinds of site. Without an axis each is as in a table without that column."""
    path = source.file
    if twice := [role for role in ("region", "component") if getattr(source, role) and role in labels]:
        raise InputError(f"{path} has its own {twice[0]} axis, to which `{twice[0]}` can't apply. Remove that.")
    places = labels.get("region", [source.region or TOTAL])
    names.keep_apart(places)
    # Codes may be stored as floats.
    codes = [names.resolve(name) or names.find(name.removesuffix(".0")) for name in places]
    problems = [
        f"{path}: unknown region '{name}'. {names.advice(name)}"
        for name, code in zip(places, codes, strict=True)
        if not (name and code)
    ]
    found_kinds = {text: site_kind(names.meaning(text)) for text in labels.get("site_type", [])}
    problems += [
        f"{path}: unknown site type '{text}'. {site_type_advice(text)}" for text, k in found_kinds.items() if k is None
    ]
    if problems:
        raise InputError(*problems)
    regions = list(filter(None, codes))
    parts = [
        own and components.resolve(names.meaning(own)) for own in labels.get("component", [source.component or ""])
    ]
    kinds = [found_kinds[text] or TOTAL for text in labels["site_type"]] if "site_type" in labels else [""]
    for axis, found in {"region": regions, "component": parts, "site_type": kinds}.items():
        if len(set(found)) < len(found):
            raise InputError(f"{path}: the {axis} coordinate has a duplicate. Keep each {axis} once.")
    return regions, parts, kinds
