"""Which of its parent's keys a project file keeps."""

from collections.abc import Mapping
from typing import Any

from inventory.project.settings import DEPOSITS, SITES
from inventory.tables.language.units import conversion
from inventory.tables.register.columns import RegisterFile
from inventory.tables.source import SeriesFile, as_list
from inventory.words import as_choice

Keys = Mapping[str, Any]
_HOW_TO_READ = {*SeriesFile.model_fields, *RegisterFile.model_fields} - {"absent"}


def inherit(parent: Keys, child: Keys) -> dict[str, Any]:
    """The child's keys over the parent's, table by table."""
    kept, own = dict(parent), dict(child)
    # These are alternatives, so the child's choice replaces the parent's.
    rivals = [(DEPOSITS, "streams"), ("streams", DEPOSITS), (SITES, "streams"), ("streams", SITES)]
    for chosen, other in (*rivals, ("regions", "boundaries")):
        if chosen in child:
            kept.pop(other, None)
    if "boundaries" in child and (bundled := kept.pop("regions", None)):
        own["boundaries"] = {"names": bundled} | child["boundaries"]
    whole = _merge(kept, own)
    if isinstance(own.get(DEPOSITS), dict):
        whole[DEPOSITS] = _series(table(kept, DEPOSITS), own[DEPOSITS])
    for key in ("series", "recovery"):
        if tables := {name: keys for name, keys in table(own, key).items() if isinstance(keys, dict)}:
            whole[key] = whole[key] | {name: _series(table(table(kept, key), name), t) for name, t in tables.items()}
    return whole


def table(keys: Keys, name: str) -> dict[str, Any]:
    """A table of the file. Anything else in its place is reported when the keys are validated."""
    return found if isinstance(found := keys.get(name), dict) else {}


def series_tables(keys: Keys) -> dict[str, Keys]:
    """The keys of each series, by the name that it has in the model."""
    tables = {name: table(table(keys, "series"), name) for name in table(keys, "series")}
    tables |= {f"metered_{use}": table(table(keys, "recovery"), use) for use in table(keys, "recovery") if use != "cap"}
    return tables | ({DEPOSITS: table(keys, DEPOSITS)} if DEPOSITS in keys else {})


def _merge(parent: Keys, child: Keys) -> dict[str, Any]:
    # How to read the old file says nothing about a new one. How to fill its gaps still holds.
    merged = {k: v for k, v in parent.items() if "file" not in child or k not in _HOW_TO_READ}
    for key, value in child.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _merge(merged[key], value) if both_tables else value
    return merged


def _series(parent: Keys, child: Keys) -> dict[str, Any]:
    """Assumed values take their unit with them, so that no later file can change what they mean."""
    whole = _merge(parent, child)
    if child.get("share_by") == [] and "drivers" not in child:
        whole.pop("drivers", None)
    unit, is_new_file = whole.get("unit"), "file" in child and "file" in parent
    if isinstance(parent.get("fill"), dict) and isinstance(child.get("fill"), dict):
        own_unit = child.get("unit") or (unit if is_new_file else parent["fill"].get("unit", unit))
        whole["fill"] = _rule(parent["fill"], _with_unit(child["fill"], own_unit))
    elif "fill" in child or ("fill" in whole and not is_new_file):
        rules = whole["fill"]
        whole["fill"] = [_with_unit(own, unit) for own in rules] if isinstance(rules, list) else _with_unit(rules, unit)
    if "file" not in child and "unit" in parent and any(map(_assumes, as_list(child.get("fill")))):
        # The child's unit is that of its own values, and the inherited file stays in the parent's.
        whole["unit"] = parent["unit"]
    return whole


def _assumes(rule: Any) -> bool:
    return isinstance(rule, dict) and bool(table(rule, "values"))


def _with_unit(rule: Any, unit: Any) -> Any:
    return {"unit": unit} | rule if unit and _assumes(rule) else rule


def _rule(parent: Keys, child: Keys) -> dict[str, Any]:
    """One rule in table form over another. Their assumed values join, in the child's unit."""
    if _assumes(parent) and as_choice(child.get("method", "assume")) != "assume":
        return dict(child)
    if _assumes(parent) and _assumes(child) and "unit" in parent:
        factor = conversion(str(parent["unit"]), str(child.get("unit", "")))
        values = {y: v * factor for y, v in parent["values"].items() if factor and isinstance(v, int | float)}
        parent = {key: value for key, value in parent.items() if key != "unit"} | {"values": values}
    return _merge(parent, child)
