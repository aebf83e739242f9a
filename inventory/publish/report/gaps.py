"""How much of each interval comes from the gaps in the statistics."""

from typing import Any

import pandas as pd

from inventory.publish.amounts import display
from inventory.results.results import Results
from inventory.tables.names import TOTAL

SHOWN = ("carbon_stock", "sequestration_rate", "ch4_emitted")
MOST_REGIONS = 300


def gap_tables(results: Results) -> dict[str, Any] | None:
    """The intervals of the mapped years, each with its share, for the total, streams, groups and regions."""
    if results.gap_shares is None:
        return None
    years, names = sorted({*results.map_years, results.years[-1]})[-3:], [n for n in SHOWN if n in results.data]
    rows = results.totals.assign(gap_share=results.gap_shares["gap_share"].to_numpy())
    rows = rows[rows["year"].isin(years) & rows["variable"].isin(names)]
    cells = rows.set_index(["region", "component", "variable", "year"]).to_dict("index")
    columns = [(name, year) for name in names for year in (years if name == names[0] else results.map_years[-1:])]
    streams = list(results.streams) if len(results.streams) > 1 else []
    places = [*results.record["groups"], *(results.labels if results.sites is None else ())]
    places = places[:MOST_REGIONS] if len(results.labels) > 1 else []

    def lines(keys: dict[str, tuple[str, str]]) -> dict[str, list[tuple[str, str]]]:
        return {label: [_cell(name, cells[*key, name, year]) for name, year in columns] for label, key in keys.items()}

    return {
        "columns": [f"{results.title(name)}, {year}" for name, year in columns],
        "totals": lines({"Total": (TOTAL, TOTAL)} | {stream: (TOTAL, stream) for stream in streams}),
        "regions": lines({results.labels.get(code, code): (code, TOTAL) for code in places}),
        "sources": results.record["gaps"],
    }


def _cell(variable: str, row: dict[Any, Any]) -> tuple[str, str]:
    if row["low"] == row["high"] or pd.isna(row["gap_share"]):
        return "exact", ""
    unit = display(variable, max(abs(row["low"]), abs(row["high"])))
    share = "under 1%" if 0 < row["gap_share"] < 0.01 else f"{row['gap_share']:.0%}"
    return share, f"{unit.span(row['low'], row['high'], 3)} {unit.unit}"
