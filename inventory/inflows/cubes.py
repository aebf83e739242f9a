"""Deposits from a netCDF cube, such as the inflows.nc of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path

import numpy as np

from inventory import limits
from inventory.errors import Findings, InputError
from inventory.inflows.flags import Flag
from inventory.model.variables import AXES
from inventory.tables.names import TOTAL, Components, Names
from inventory.tables.numbers import parse_year
from inventory.tables.observations import Observations
from inventory.tables.parts import Observation, Where
from inventory.tables.site_types import site_kind, site_type_advice
from inventory.tables.source import SeriesFile
from inventory.tables.text import check_file
from inventory.tables.units import Unit, parse_unit, readings
from inventory.words import listing

# In a run's inflows.nc, if the deposits name site types.
BY_SITE_TYPE, FLAG_BY_SITE_TYPE = "waste_by_site_type", "flag_by_site_type"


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


def read_cube(source: SeriesFile, names: Names, components: Components, findings: Findings) -> Cube:
    import xarray as xr

    path = source.file
    given = source.model_dump(include=set(SeriesFile.model_fields), exclude_defaults=True)
    if unused := [
        key for key in given if key not in ("file", "unit", "absent") and given[key] != {"value": source.columns.value}
    ]:
        raise InputError(f"{path} is a netCDF cube, to which {listing(unused)} can't apply. Remove that.")
    try:
        with xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False) as data:
            cubes = [str(name) for name, own in data.data_vars.items() if set(own.dims) - {"site_type"} == set(AXES)]
            usual = BY_SITE_TYPE if BY_SITE_TYPE in cubes else "waste_deposited"
            name = source.columns.value or (cubes[0] if len(cubes) == 1 else usual)
            if name not in cubes or not set(AXES) <= set(data.coords) or data[name].dtype.kind not in "fiu":
                raise InputError(
                    f"{path} needs a numeric variable '{name}' over the coordinates region, year and component. "
                    f"It has: {listing(data.variables)}. Rename them, or set columns.value."
                )
            cube = data[name].transpose(*AXES, ...)
            check_size(path, cube.shape[0], cube.shape[1], prod(cube.shape[2:]))
            flags = {"flag": FLAG_BY_SITE_TYPE if name == BY_SITE_TYPE else "flag", "factor_flag": "factor_flag"}
            arrays = {
                role: data[n].broadcast_like(cube).transpose(*cube.dims).values
                for role, n in ({name: name} | flags).items()
                if n in cubes and set(data[n].dims) <= set(cube.dims)
            }
            labels = {n: [_text(x) for x in data[n].values] for n in map(str, cube.dims)}
            streams = [_text(x) for x in data["stream"].values] if "stream" in data.coords else []
            if "since" in data["year"].attrs.get("units", ""):
                labels["year"] = [str(year) for year in xr.decode_cf(data[["year"]])["year"].dt.year.values]
            written = str(data[name].attrs.get("units", ""))
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        raise InputError(f"{path} can't be read as netCDF ({error}). Write it again.") from None

    if not (source.unit or written):
        raise InputError(f"{path}: '{name}' has no units attribute. Set `unit` for this file.")
    unit = parse_unit(source.unit or written, str(path))
    if written and not any(unit.same_as(other) for other in readings(written)):
        raise InputError(f"{path}: the file's unit is '{written}', but the project says '{source.unit}'. Correct one.")
    regions, years, parts, kinds = _axes(path, labels, names, components)
    values = arrays[name].astype(float) * unit.factor
    if (bad := (values < 0) | (values > limits.LARGEST_NUMBER)).any():
        r, y, c, *_ = at = np.argwhere(bad)[0]
        raise InputError(
            f"{path}: {regions[r]}, {years[y]}, {parts[c]} is {values[*at]:g}, which is negative or too large "
            f"({bad.sum()} such cells). Correct it."
        )
    cells = list(product(regions, years, parts, kinds))

    def flagged(role: str) -> dict[Where, int]:
        if role not in arrays or not np.isin(arrays[role], list(Flag)).all():
            return {}
        return {cell: int(n) for cell, n in zip(cells, arrays[role].ravel().tolist(), strict=True) if n}

    findings.add_at("how-read", path, f"netCDF variable '{name}'; unit {source.unit or written}.")
    return Cube(
        str(path),
        Unit(1, unit.powers),
        # Row -1 tells a cell that is present, even if NaN, from an absent one.
        {cell: Observation(value, -1) for cell, value in zip(cells, values.ravel().tolist(), strict=True)},
        flags=flagged("flag"),
        factor_flags=flagged("factor_flag"),
        streams=dict(zip(parts, streams, strict=False)),
    )


def _text(label: object) -> str:
    return (label.decode("utf-8", "replace") if isinstance(label, bytes) else str(label)).strip()


def _axes(
    path: Path, labels: dict[str, list[str]], names: Names, components: Components
) -> tuple[list[str], list[int], list[str], list[str]]:
    problems = [f"{path}: unknown region '{n}'. {names.advice(n)}" for n in labels["region"] if not names.resolve(n)]
    problems += [
        f"{path}: '{y}' is not a year. Use plain years such as 2014." for y in labels["year"] if not parse_year(y)
    ]
    found_kinds = {text: site_kind(names.meaning(text)) for text in labels.get("site_type", [])}
    problems += [
        f"{path}: unknown site type '{text}'. {site_type_advice(text)}" for text, k in found_kinds.items() if k is None
    ]
    if problems:
        raise InputError(*problems)
    regions = [names.resolve(name) or "" for name in labels["region"]]
    years = [parse_year(year) or 0 for year in labels["year"]]
    parts = [components.resolve(names.meaning(name)) for name in labels["component"]]
    kinds = [found_kinds[text] or TOTAL for text in labels["site_type"]] if "site_type" in labels else [""]
    for axis, found in zip((*AXES, "site_type"), (regions, list(map(str, years)), parts, kinds), strict=True):
        if len(set(found)) < len(found) or not found:
            raise InputError(f"{path}: the {axis} coordinate is empty or has a duplicate. Keep each {axis} once.")
    return regions, years, parts, kinds
