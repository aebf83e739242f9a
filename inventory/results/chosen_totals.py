"""The rows that a project writes to totals.csv. If that is not all, totals.nc keeps the whole table."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inventory.model.decay import Array
from inventory.results.totals import COLUMNS
from inventory.version import FORMAT

MOST_ROWS = 1_000_000  # a spreadsheet holds few more
OF_MANY_SITES = ("carbon_stock", "sequestration_rate", "ch4_emitted")
_NUMBERS = {
    "value": "central value",
    "low": "low end of the 95% interval",
    "high": "high end of the 95% interval",
    "gap_share": "share of the variance that comes from gaps",
}


def chosen_rows(totals: pd.DataFrame, settings: Mapping[str, Any], sites: pd.DataFrame | None) -> Array:
    """Unless the project chooses, a large register keeps only the main variables of its single sites."""
    chosen, rows = settings.get("totals", {}), np.ones(len(totals), bool)
    for key, column in (("variables", "variable"), ("years", "year")):
        if chosen.get(key, "all") != "all":
            rows &= totals[column].isin(chosen[key]).to_numpy()
    if "variables" not in chosen and sites is not None and rows.sum() > MOST_ROWS:
        rows &= (totals["variable"].isin(OF_MANY_SITES) | ~totals["region"].isin(sites.index)).to_numpy()
    return rows


def totals_cube(totals: pd.DataFrame, gap_shares: pd.DataFrame | None) -> xr.Dataset:
    """The table runs through its lines, then their variables, then their years."""
    years = np.unique(totals["year"])
    first = totals.iloc[:: len(years)]
    variables = first.drop_duplicates("variable")
    lines = first.iloc[:: len(variables)]
    table = totals if gap_shares is None else totals.assign(gap_share=gap_shares["gap_share"].to_numpy())
    dims, shape = ("line", "variable", "year"), (len(lines), len(variables), len(years))
    coords = {
        "region": ("line", lines["region"].tolist(), {"long_name": "region, group or total"}),
        "component": ("line", lines["component"].tolist(), {"long_name": "component, stream or total"}),
        "variable_name": ("variable", variables["variable"].tolist(), {"long_name": "variable"}),
        "unit": ("variable", variables["unit"].tolist(), {"long_name": "unit of the variable"}),
        "year": ("year", years.astype(np.int32), {"long_name": "calendar year"}),
    }
    cubes = {
        name: (dims, table[name].to_numpy().reshape(shape), {"long_name": about})
        for name, about in _NUMBERS.items()
        if name in table
    }
    return xr.Dataset(cubes, coords, {"title": "All rows of the totals", "inventory_format": np.int32(FORMAT)})


def tables_of(cube: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The totals, and their gap shares if there are any."""
    line, variable, year = np.indices(cube["value"].shape).reshape(3, -1)
    labels = {"region": line, "component": line, "variable_name": variable, "unit": variable}
    columns = {name.removesuffix("_name"): cube[name].values.astype(object)[at] for name, at in labels.items()}
    columns |= {"year": cube["year"].values.astype(np.int64)[year]}
    table = pd.DataFrame(columns | {name: own.values.ravel() for name, own in cube.items()})
    shares = {"gap_shares": table[[*COLUMNS[:4], "gap_share"]]} if "gap_share" in table else {}
    return {"totals": table[COLUMNS]} | shares
