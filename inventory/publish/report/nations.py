"""The report's table of included nations beside the whole."""

from typing import Any

from inventory.publish.amounts import HEADLINE, display
from inventory.results.results import Results
from inventory.tables.names import TOTAL
from inventory.words import significant


def nation_table(results: Results) -> dict[str, Any] | None:
    """The main totals in the main year, if the project has [include]."""
    if not (nations := results.record.get("nations")):
        return None
    year, lines = results.map_years[-1], []
    for name in (name for name in ("waste_deposited", *HEADLINE) if name in results.data):
        whole = results.series(name).loc[year]
        unit = display(name, whole["value"])
        cells = [(unit.number(whole["value"]), unit.span(whole["low"], whole["high"]))]
        for value, low, high in (results.series(name, code).loc[year] for code in nations):
            cells += [(unit.number(value), unit.span(low, high)), (_per_cent(value, whole["value"]), "")]
        lines.append({"title": results.title(name), "unit": unit.unit, "cells": cells})
    return {
        "year": year,
        "names": list(nations.values()),
        "lines": lines,
        "alerts": list(filter(None, (_other_scope(results, code, year) for code in nations))),
    }


def _per_cent(part: float, whole: float) -> str:
    return f"{significant(100 * part / whole, 2)}%" if whole else ""


def _other_scope(results: Results, code: str, year: int) -> str:
    """A stream whose components are deposited nowhere else makes the nation look larger than its like."""
    waste, members = results.data["waste_deposited"].sum("year"), results.members(code)
    if len(members) == len(results.members(TOTAL)):
        return ""
    own, is_elsewhere = waste.sel(region=members) > 0, (waste.drop_sel(region=members) > 0).any("region")
    alone = [name for name, cells in results.streams.items() if (own & cells).any()]
    if not (alone := [name for name in alone if not (own & results.streams[name] & is_elsewhere).any()]):
        return ""

    def stock(part: str) -> float:
        return float(results.cube("carbon_stock", part).sel(region=members, year=year).sum())

    name, share = results.record["nations"][code], _per_cent(sum(map(stock, alone)), stock(TOTAL))
    return (
        f"The figures of {name} include {' and '.join(alone)}, and those of no other region "
        f"do, so do not compare them.{f' That is {share} of its carbon stock.' if share else ''}"
    )
