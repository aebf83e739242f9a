"""The recalculation table: what changed between two runs, and why."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from inventory.errors import InputError
from inventory.model.attribution import attribute
from inventory.model.decay import Array
from inventory.model.flows import CARBON_PER_CO2
from inventory.model.site_types import SiteAxis, in_order
from inventory.model.variables import CO2E, VARIABLES, gwp_label, unit_of
from inventory.publish.amounts import HEADLINE
from inventory.publish.exports.crt import KT, party
from inventory.publish.exports.recalculation import Recalculation, write_recalculation
from inventory.results.folder import replacing
from inventory.results.inputs import meters, run_on_axes
from inventory.results.results import Results
from inventory.results.store import refuse_run_files, write_frame
from inventory.tables.names import TOTAL
from inventory.tasks.open import open_results

Source = str | os.PathLike[str] | Results
# What the stored inputs, run again by this release, do not explain.
RELEASE = "release"
STORED = "stable_carbon_stock"


def compare(
    old: Source,
    new: Source,
    *,
    variables: Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    year: int | None = None,
    region: str = TOTAL,
) -> pd.DataFrame:
    """Old and new values by variable, region and year, and one column for each cause of the difference.

    `attrs["causes"]` names those columns, which sum to `difference`. An `out` that ends in .csv gets this table.
    One that ends in .xlsx gets the UNFCCC's Table 8 for `region` and `year`, by default the last that both runs have.
    """
    suffix = None if out is None else Path(out).suffix.lower()
    if suffix not in (None, ".csv", ".xlsx"):
        raise InputError(f"{out}: the table is written as CSV or as a workbook. End its name in .csv or .xlsx.")
    if (year or region != TOTAL) and suffix != ".xlsx":
        raise InputError("A year and a region are for --out FILE.xlsx. The CSV table has all of them.")
    runs = open_results(old), open_results(new)
    names = [variables] if isinstance(variables, str) else list(dict.fromkeys(variables))
    names = names or [name for name in HEADLINE if all(name in run.data for run in runs)]
    table = _compared(runs, names)
    if out is not None:
        refuse_run_files([path := Path(out)])
        with replacing(path) as folder:
            if suffix == ".csv":
                write_frame(table, folder / path.name)
            else:
                write_recalculation(_recalculation(runs, year, region), folder / path.name)
    return table


def _compared(runs: tuple[Results, Results], names: list[str]) -> pd.DataFrame:
    first, last = max(run.years[0] for run in runs), min(run.years[-1] for run in runs)
    if first > last:
        raise InputError("The two runs have no year in common. Compare runs whose years overlap.")
    axes = {
        axis: list(dict.fromkeys(x for run in runs for x in run.data[axis].values.tolist()))
        for axis in ("region", "component")
    }
    axes["year"] = list(range(min(run.years[0] for run in runs), last + 1))
    years = list(range(first, last + 1))
    stored = [
        {name: run.cube(name).reindex(region=axes["region"], year=years, fill_value=0).values.T for name in names}
        for run in runs
    ]
    sites = SiteAxis(
        in_order([name for run in runs for name in run.site_types["site_type"].values.tolist()]),
        in_order([kind for run in runs for kind in meters(run)]),
    )
    parts = attribute(
        run_on_axes(runs[0], runs[1], axes, sites), run_on_axes(runs[1], runs[0], axes, sites), sites, names
    )

    tables = []
    for name in names:
        before, after = (own[name] for own in stored)
        causes = {cause: own[name][-len(years) :] for cause, own in parts.items()}
        causes[RELEASE] = after - before - sum(causes.values())
        size = (np.abs(before) + np.abs(after)).max(axis=0)
        causes[RELEASE][np.abs(causes[RELEASE]) <= 1e-9 * size] = 0
        # Two releases, or two machines, round differently.
        changes = {"difference": after - before} | causes
        changes = {key: np.where(np.abs(own) <= 1e-12 * size, 0, own) for key, own in changes.items()}
        tables.append(_table(name, {"old": before, "new": after} | changes, axes["region"], years))
    table = pd.concat(tables, ignore_index=True)
    table.insert(2, "name", table["region"].map(runs[0].labels | runs[1].labels).fillna(""))
    table.insert(8, "percent", 100 * table["difference"] / table["old"].abs().where(table["old"] != 0))
    if not table[RELEASE].any():
        del table[RELEASE]
    table.attrs = {"causes": list(table.columns[9:]), "changes": _changes(*runs)}
    if CO2E in names:
        table.loc[table["variable"] == CO2E, "unit"] = "; ".join(
            dict.fromkeys(unit_of(CO2E, run.record["settings"]["gwp"]) for run in runs)
        )
    return table


def _recalculation(runs: tuple[Results, Results], year: int | None, region: str) -> Recalculation:
    old, new = runs
    for run in runs:
        run.require_gas("The recalculation table as .xlsx")
    code = new.checked_region(region)
    if code != TOTAL and set(old.members(old.checked_region(code))) != set(new.members(code)):
        raise InputError(f"{code} has other members in the two runs. Choose the total, or one region.")
    table = _compared(runs, [CO2E, STORED])
    rows = table[table["region"].isin([TOTAL] if code == TOTAL else new.members(code))]

    def by_year(name: str) -> pd.DataFrame:
        causes = rows[rows["variable"] == name].groupby("year")[table.attrs["causes"]].sum()
        values = {key: run.series(name, code)["value"] for key, run in zip(("old", "new"), runs, strict=True)}
        return pd.DataFrame(values).sort_index().join(causes.loc[:, causes.any()]) / KT

    labels = [gwp_label(run.record["settings"]["gwp"]) for run in runs]
    notes = [f"CO2 equivalents by {', and in the latest submission by '.join(dict.fromkeys(labels))}."]
    notes += ["5.F.1 is all stable biogenic carbon so far, as CO2. It is a memo item, and no part of a national total."]
    notes += [f"Changed: {'; '.join(changes)}."] if (changes := table.attrs["changes"]) else []
    year = new.checked_year(year) if year else int(table["year"].max())
    return Recalculation(by_year(CO2E), by_year(STORED) / CARBON_PER_CO2, year, new.name, party(new, code), notes)


def _table(variable: str, columns: dict[str, Array], regions: list[object], years: list[int]) -> pd.DataFrame:
    keys = {
        "variable": variable,
        "region": np.repeat([TOTAL, *regions], len(years)),
        "year": years * (len(regions) + 1),
    }
    numbers = {name: np.concatenate([own.sum(axis=1), own.T.ravel()]) for name, own in columns.items()}
    return pd.DataFrame(keys | {"unit": VARIABLES[variable].unit} | numbers)


def _changes(old: Results, new: Results) -> list[str]:
    """What the records say has changed, in words."""
    before, after = (
        run.model._asdict() | {"gwp": run.record["settings"]["gwp"], "release": run.record["version"]}
        for run in (old, new)
    )
    changes = [f"{key}: {before[key]} to {after[key]}" for key in before if before[key] != after[key]]
    known = set(old.record["inputs"].values())
    return changes + [f"{name}: new or changed" for name, digest in new.record["inputs"].items() if digest not in known]
