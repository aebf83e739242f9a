"""A small project for one country, cut from the ready project of the world."""

import json
import tomllib
from pathlib import Path

import pandas as pd

from inventory.errors import InputError
from inventory.project.files import PROJECT_FILE, READY
from inventory.tables.names import DATA, TOTAL, bundled_names

WORLD = READY / "world-history"
_COLUMNS = ["region", "year", "value", "unit", "source", "note"]
_MEANINGS = {
    "population": "Everyone, in town and country.",
    "waste_per_person": "The municipal waste that is generated, whether it is collected or not.",
    "collected_share": "Of the waste that is generated.",
    "landfilled_share": "Of the collected waste, with dumps. If yours is of all waste, set collected_share to 1.",
    "managed_share": "Of each year's deposits, what goes to managed anaerobic sites. It also sets the oxidation.",
    "recovered_share": "Of the methane that all sites generate. It does not follow a new managed_share.",
}
_ONLY_LATER = 'fill = ["interpolate", {{ method = "hold", years = [{}, 2100] }}]\n'


def country_files(name: str) -> dict[str, str]:
    """The text of each file, by its name."""
    keys = tomllib.loads((WORLD / PROJECT_FILE).read_text(encoding="utf-8"))
    people = _read(keys["series"]["population"]["file"]).set_index("region")
    names = bundled_names("world")
    if (code := names.find(name)) is None or code == TOTAL:
        raise InputError(f"No country is called '{name}'. {names.nearest(name, cutoff=0)}")
    if code not in people.index:
        raise InputError(f"{WORLD.name} has no population for {names.labels[code]}. Start from `inventory init` alone.")
    tables = {Path(own["file"]).name: _series(own, code) for own in keys["series"].values()}
    tables |= {Path(file).name: _rows(file, [code, people["subregion"][code], ""]) for file in keys["parameters"]}
    files = {file: table.to_csv(index=False, lineterminator="\n") for file, table in tables.items()}
    sources, text = _read("sources.csv"), "".join(files.values())
    files["sources.csv"] = sources[[own in text for own in sources["source_id"]]].to_csv(
        index=False, lineterminator="\n"
    )
    components = json.dumps(keys["streams"]["municipal"]["components"])
    project = (DATA / "country.toml").read_text(encoding="utf-8")
    project = project.format(**keys | {"name": names.labels[code], "components": components})
    for series, own in keys["series"].items():
        kept = {"file": Path(own["file"]).name} | {key: own[key] for key in ("status", "fill") if key in own}
        project += f"\n# {_MEANINGS[series]}\n[series.{series}]\n"
        if series == "population" and set(keys["years"]) <= set(map(int, tables[kept["file"]]["year"])):
            # A census in this table's place must not be held back to the first year.
            del kept["fill"]
            project += _toml(kept) + _ONLY_LATER.format(keys["years"][1] + 1)
        else:
            project += _toml(kept)
    for accept in keys["accept"]:
        if code in accept["regions"]:
            project += "\n[[accept]]\n" + _toml({"code": accept["code"], "reason": accept["reason"]})
    return {PROJECT_FILE: project} | files


def _toml(keys: dict[str, object]) -> str:
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def _read(file: str) -> pd.DataFrame:
    return pd.read_csv(WORLD / file, dtype=str, keep_default_na=False, encoding="utf-8")


def _series(settings: dict[str, str], code: str) -> pd.DataFrame:
    table = _read(settings["file"])
    table = table[table["region"] == code]
    if "year" not in table:
        years = [column for column in table if column.isdigit()]
        table = table.melt(["region", "source"], years, "year").assign(unit=settings["unit"], note="")
    return table.loc[table["value"] != "", _COLUMNS]


def _rows(file: str, scopes: list[str]) -> pd.DataFrame:
    """For each parameter the rows of the narrowest of `scopes` that has any, with that scope left blank."""
    table = _read(file)
    regions = table["region"].str.split("|")
    rank = regions.map(lambda own: next((n for n, scope in enumerate(scopes) if scope in own), len(scopes)))
    table, rank = table[rank < len(scopes)], rank[rank < len(scopes)]
    return table[rank == rank.groupby(table["parameter"]).transform("min")].drop(columns="region")
