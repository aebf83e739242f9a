"""The parameters of a run that has no project: numbers and DataArrays, and the method's defaults for the rest."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import NamedTuple

import numpy as np
import xarray as xr

from inventory.errors import InputError
from inventory.inflows.arrays import aligned, as_numbers
from inventory.model.methods import METHODS
from inventory.model.parameters import PARAMETERS
from inventory.model.site_types import UNCATEGORISED
from inventory.project.defaults import default_rows, waste_type
from inventory.project.materials import default_material_rows
from inventory.tables.language.site_types import site_kind
from inventory.tables.language.units import conversion
from inventory.words import listing, suggest

_PER_YEAR = re.compile(r"(1? ?/ ?|per )(y|yr|year|a)|(y|yr|years?|a)(\^|\*\*)?(-1|⁻¹)")
_PLAIN = re.compile(r"-|none|dimensionless|unitless|(\w+)( ?c)?( ?/ ?\1| \1-1)( waste)?")


class Parameters(NamedTuple):
    values: dict[str, xr.Variable]
    defaults: list[str]  # the names of those that were not given
    warnings: list[str]


def array_parameters(method: str, given: Mapping[str, object], deposits: xr.DataArray) -> Parameters:
    """Each of the method's parameters, on some of the dimensions of the deposits."""
    known = METHODS[method].parameters
    if unknown := [name for name in given if name not in known]:
        raise InputError(*(_unknown(str(name), method) for name in unknown))
    values = {}
    problems: list[str] = []
    for name in known:
        try:
            values[name] = _given(name, given[name], deposits) if name in given else _default(name, method, deposits)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    defaults = [name for name in known if name not in given]
    return Parameters(values, defaults, _fossil_unknown(method, deposits) if "fossil_carbon" in defaults else [])


def _unknown(name: str, method: str) -> str:
    known = METHODS[method].parameters
    advice = f"It takes {listing(known, 20)}." if name in PARAMETERS else suggest(name, known)
    return f"parameters: {method} takes no '{name}' here. {advice}"


def _given(name: str, value: object, deposits: xr.DataArray) -> xr.Variable:
    if isinstance(value, Real) or (isinstance(value, np.ndarray) and not value.ndim):
        value = xr.DataArray(value)
    if not isinstance(value, xr.DataArray):
        raise InputError(
            f"{name} is of type {type(value).__name__}. Give a number, or a DataArray with named dimensions."
        )
    unit, written = PARAMETERS[name].unit, str(value.attrs.get("units", "")).strip()
    # An array that was made from the deposits inherits their attributes.
    if written and written != deposits.attrs.get("units") and not _is_unit(written, unit):
        raise InputError(f"{name} has the units '{written}'. Convert it, and set units to '{unit}'.")
    return aligned(as_numbers(value, name), deposits, name)


def _is_unit(written: str, unit: str) -> bool:
    if unit == "year-1":
        return bool(_PER_YEAR.fullmatch(written.casefold()))
    factor = conversion(written, unit)
    return bool(np.isclose(factor, 1) if factor else unit == "fraction" and _PLAIN.fullmatch(written.casefold()))


def _default(name: str, method: str, deposits: xr.DataArray) -> xr.Variable:
    if name == "k":
        raise InputError("k has no default, since it depends on the climate. Give it in parameters, per year.")
    if name == "mcf" and "site_type" in deposits.dims and "site_type" not in deposits.coords:
        raise InputError("mcf has no default for site types without labels. Label them, or give mcf in parameters.")
    by = "site_type" if name == "mcf" else "component"
    labels = deposits[by].variable if by in deposits.coords else xr.Variable((), "")
    words = [str(label) for label in labels.values.ravel()]
    found = {
        word: _default_mcf(method, word) if name == "mcf" else _defaults_of(method, word).get(name)
        for word in dict.fromkeys(words)
    }
    if lacking := [word for word, value in found.items() if value is None]:
        whose = f"the {by} {listing(lacking)}" if any(lacking) else "waste of no stated type"
        kinds = "site types, such as 'managed_anaerobic'" if name == "mcf" else "waste types, such as 'food' or 'bulk'"
        raise InputError(
            f"{name} has no default for {whose}. Give it in parameters, or give deposits a coordinate '{by}' of the "
            f"IPCC's {kinds}."
        )
    return xr.Variable(labels.dims, np.reshape([float(found[word] or 0) for word in words], labels.shape))


def _defaults_of(method: str, component: str) -> dict[str, float]:
    """As in a project, a row for the waste type beats one for all waste."""
    kind, rows = waste_type(component, None, "deposits"), default_rows(method)
    own = [row for row in rows if not row.component]
    own += [row for row in rows if kind and kind in row.component.split("|")]
    own += default_material_rows(component, kind, method) if component else []
    return {row.parameter: row.value for row in own}


def _default_mcf(method: str, site_type: str) -> float | None:
    general = _defaults_of(method, "")
    if site_type:
        return general.get(f"mcf_{site_kind(site_type)}")
    return general.get("mcf", general[f"mcf_{UNCATEGORISED}"])


def _fossil_unknown(method: str, deposits: xr.DataArray) -> list[str]:
    if "doc" not in METHODS[method].parameters:
        return []
    rows = (row for row in default_rows(method) if row.parameter == "fossil_carbon")
    known = {kind for row in rows for kind in row.component.split("|") if kind}
    labels = deposits["component"].values.ravel() if "component" in deposits.coords else ["this waste"]
    names = [name for name in dict.fromkeys(map(str, labels)) if waste_type(name, None, "deposits") not in known]
    return [f"No fossil_carbon is known for {listing(names)}, so it is taken as zero."] if names else []
