"""Which variable of a cube holds the values, and what each of its axes is."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from inventory.errors import InputError
from inventory.model.variables import AXES
from inventory.tables.names import WASTE_NAMES, Names, fold, is_total
from inventory.tables.source import SeriesFile
from inventory.words import listing, suggest

# In a run's inflows.nc, if the deposits name site types.
BY_SITE_TYPE, FLAG_BY_SITE_TYPE = "waste_by_site_type", "flag_by_site_type"
_WORDS = {
    "year": "year years yr time date month année jahr zeit año ano anno jaar rok год 年 年份 时间",
    "site_type": "site_type site_types swds_type landfill_type",
    "component": "component components waste_type waste_component waste_fraction fraction material waste 组分",
    "region": "region regions province provinces state country countries nation county district municipality city "
    "prefecture department territory area geo iso iso3 nuts nuts2 nuts3 admin site landfill station location "
    "pays commune département land bundesland kreis landkreis gemeinde provincia provincie municipio estado país "
    "regione comune gemeente regio kommun регион 地区 省 省份 城市",
}
_ROLES = {fold(word): role for role, words in _WORDS.items() for word in words.split()}
_WASTES = {fold(own) for name, others in WASTE_NAMES.items() for own in (name, *others)}


class Axis(NamedTuple):
    dimension: str | None  # None for a scalar coordinate
    variable: str  # holds the labels


def texts(variable: Any) -> list[str]:
    labels = variable.values.ravel()
    return [(own.decode("utf-8", "replace") if isinstance(own, bytes) else str(own)).strip() for own in labels]


def value_variable(source: SeriesFile, data: Any) -> str:
    numeric = {str(name): own for name, own in data.data_vars.items() if own.dtype.kind in "fiu" and own.ndim}
    if name := source.columns.value:
        if name not in numeric:
            raise InputError(f"{source.file} has no numeric variable '{name}'. {suggest(name, numeric)}")
        return name
    keys = ("bounds", "climatology", "ancillary_variables")
    helpers = {word for own in data.variables.values() for key in keys for word in str(own.attrs.get(key, "")).split()}
    others = [
        name
        for name, own in numeric.items()
        if name not in helpers and not name.endswith(("_bnds", "_bounds")) and not _is_time(own, name)
    ]
    times = {own.dims[0] for name, own in data.variables.items() if own.ndim == 1 and _is_time(own, str(name))}
    ours = [name for name, own in numeric.items() if set(own.dims) - {"site_type"} == set(AXES)]
    found = ours or [name for name in others if times & set(numeric[name].dims)] or others
    if len(found) == 1:
        return found[0]
    if name := next((name for name in (BY_SITE_TYPE, "waste_deposited") if name in found), None):
        return name
    raise InputError(
        f"{source.file} needs one numeric variable over regions and years, or one called 'waste_deposited'. "
        f"It has: {listing(found or data.variables)}. Name it with columns.value."
    )


def find_axes(source: SeriesFile, data: Any, name: str, names: Names) -> dict[str, Axis]:
    """By role. Every dimension longer than one has a role, for nothing may be summed or dropped unasked."""
    path, cube = source.file, data[name]
    # What may label each dimension: its own coordinate first.
    along = {
        str(dim): sorted(
            (str(key) for key, own in data.variables.items() if own.dims == (dim,) and key != name),
            key=lambda key: (key != dim, _role(key) is None and "cf_role" not in data[key].attrs),
        )
        for dim in cube.dims
    }
    dims, chosen = _named(source, along)
    scalars = [str(key) for key, own in cube.coords.items() if not own.ndim]
    # From the surest sign to the weakest.
    for sign in (
        lambda dim: dim if dim in _WORDS else None,
        lambda dim: _by_attributes(data, along[dim]) or _by_labels(data, along[dim], names),
        _role,
        lambda dim: (
            next(filter(None, map(_role, along[dim])), None)
            if dim not in along[dim] or is_count(texts(data[dim]))
            else None
        ),
    ):
        free = [dim for dim in along if dim not in dims.values()]
        for dim in sorted(free, key=lambda dim: cube.sizes[dim] == 1):
            if (role := sign(dim)) and role not in dims:
                dims[role] = dim
    if unknown := [dim for dim in along if dim not in dims.values() and cube.sizes[dim] != 1]:
        raise InputError(
            f"{path}: '{name}' also runs over {listing(unknown)}, which we can't tell to be regions, years, components "
            "or site types. Say which it is, as in columns.region, or save the cube without that axis."
        )
    axes = {role: Axis(None, key) for key in scalars if (role := "year" if _is_time(data[key], key) else _role(key))}
    for role, dim in dims.items():
        axes[role] = Axis(dim, chosen.get(role) or _labelling(path, data, role, dim, along[dim], names))
    return axes


def _named(source: SeriesFile, along: Mapping[str, list[str]]) -> tuple[dict[str, str], dict[str, str]]:
    """The dimensions that `columns` gives a role, and the auxiliary coordinates that it names."""
    owners = {key: dim for dim, keys in along.items() for key in (dim, *keys)}
    given = {role: key for role in _WORDS if (key := getattr(source.columns, role))}
    for role, key in given.items():
        if key not in owners:
            raise InputError(f"{source.file} has no axis '{key}' for columns.{role}. {suggest(key, owners)}")
    dims = {role: owners[key] for role, key in given.items()}
    if len(set(dims.values())) < len(dims):
        raise InputError(f"{source.file}: `columns` gives one axis two roles. Name another axis for each.")
    return dims, {role: key for role, key in given.items() if key not in along}


def _role(name: str) -> str | None:
    return _ROLES.get(fold(name)) or _ROLES.get(fold(re.sub(r"(?i)^n_?|_?(names?|codes?|id|labels?)$", "", name)))


def _is_time(variable: Any, name: str) -> bool:
    attrs = {key: str(value) for key, value in variable.attrs.items()}
    is_marked = attrs.get("axis") == "T" or attrs.get("standard_name") == "time" or " since " in attrs.get("units", "")
    return is_marked or _role(name) == "year"


def _is_text(variable: Any) -> bool:
    return variable.dtype.kind in "OSU"


def _by_attributes(data: Any, keys: list[str]) -> str | None:
    own = [data[key] for key in keys]
    if any(v.attrs.get("standard_name") == "region" or v.attrs.get("cf_role") == "timeseries_id" for v in own):
        return "region"
    # Regions may have a date of opening, which does not make them years.
    return "year" if own and _is_time(own[0], "") and not any(map(_is_text, own[1:])) else None


def _by_labels(data: Any, keys: list[str], names: Names) -> str | None:
    for key in (key for key in keys if _is_text(data[key])):
        labels = [label for label in texts(data[key]) if not is_total(label)]
        if 2 * sum(fold(names.meaning(label)) in _WASTES for label in labels) > len(labels):
            return "component"
        if 2 * sum(names.find(label) is not None for label in labels) > len(labels):
            return "region"
    return None


def is_count(labels: list[str]) -> bool:
    """Whether labels only number the positions."""
    return any(labels == list(map(str, range(first, first + len(labels)))) for first in (0, 1))


def _labelling(path: Path, data: Any, role: str, dim: str, keys: list[str], names: Names) -> str:
    """The variable that holds a dimension's labels."""
    if role == "year":
        usable = [key for key in keys if key == dim or _is_time(data[key], key)]
        usable.sort(key=lambda key: is_count(texts(data[key])) and "units" not in data[key].attrs)
    else:
        labels = {key: texts(data[key]) for key in keys if key == dim or _is_text(data[key]) or _role(key) == role}
        usable = [key for key, own in labels.items() if key == dim or len(set(own)) == len(own)]

        def rank(key: str) -> tuple[bool, int]:
            own = labels[key]
            only_counts = is_count(own) and not all(names.meaning(label) in names.labels for label in own)
            if role != "region":
                return is_count(own) and all(names.meaning(label) == label for label in own), 0
            return only_counts, 0 if names.is_open else -sum(names.find(label) is not None for label in own)

        usable.sort(key=rank)
    if not usable:
        raise InputError(
            f"{path}: the axis '{dim}' has no labels. Give it a coordinate, or name the variable that holds them "
            f"with columns.{role}."
        )
    return usable[0]
