"""The whole workbook: its inputs from a run, its sheets in order, and the proof that it gives the run's figures."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from inventory.errors import InputError
from inventory.inflows.flags import Flag
from inventory.model.methods import METHODS
from inventory.model.parameters import GWP
from inventory.model.site_types import CATEGORIES
from inventory.model.variables import VARIABLES
from inventory.publish.exports.formulas.parameters import ParameterSheet, Pool, add_sources, of_pool
from inventory.publish.exports.formulas.pools import SPLITS, PoolSheet
from inventory.publish.exports.formulas.recovery import has_fraction, recovery
from inventory.publish.exports.formulas.terms import Term, total
from inventory.publish.exports.formulas.year_sheet import Column, YearSheet, sheet_name
from inventory.publish.exports.printed import BOLD, INPUT, TEXT, TITLE, Page, digits, printed_book
from inventory.publish.method import equations, timing
from inventory.results.results import Results
from inventory.words import listing

_GAS = ("ch4_generated", "ch4_recovered", "ch4_oxidised", "ch4_emitted")
_STOCKS = ("decomposable_carbon_stock", "stable_carbon_stock", "carbon_stock")


def write_formulas(results: Results, path: Path, region: str) -> None:
    code, model = _one_region(results, region), results.model
    split, stored = results.site_types.sel(region=code), results.parameters.sel(region=code)
    # Tonnage is only as well known as the least certain of its factors.
    split["flag"] = np.maximum(split["flag"], results.inflows["factor_flag"].sel(region=code))
    has_waste = split["waste_deposited"].any("year").transpose("component", "site_type").to_series()
    if not (pools := has_waste.index[has_waste].tolist()):
        raise InputError(f"{results.labels[code]} has no waste, so there is nothing to calculate. Choose a --region.")
    with printed_book(path) as book:
        _about(Page(book, "About", [19, 105]), results, code)
        note = "The sum of the sheets of all components and site types. Stocks are at the end of the year."
        title = ": ".join(dict.fromkeys([results.name, results.labels[code]]))
        totals = YearSheet(book, "Results", title, note, results.years)
        parameters = ParameterSheet(book, results.years)
        cells = {
            name: parameters.add_cube(name, (split if name == "mcf" else stored)[name], pools)
            for name in _parameter_names(results, stored)
        }
        delay = parameters.add("delay_months", model.delay_months, "months", "from mid-year until decay starts, 0 to 6")
        sheets = {
            pool: _pool_sheet(book, results, n, pool, split, {name: own[pool] for name, own in cells.items()})
            for n, pool in enumerate(pools, 1)
        }
        for sheet in sheets.values():
            sheet.generate(delay)
        gwp = None
        if METHODS[model.method].has_gas:
            name = results.record["settings"]["gwp"]
            gwp = parameters.add("gwp", GWP[name], "t CO2e/t", f"100-year warming potential of methane, {name}")
            for pool, recovered in recovery(book, sheets, stored).items():
                sheets[pool].emit(recovered)
        for sheet in sheets.values():
            sheet.store()
        _beside_the_run(totals, _totals(totals, sheets, gwp), results.data.sel(region=code).sum("component"))
        add_sources(book, results, code)


def _one_region(results: Results, region: str) -> str:
    if len(members := results.members(region)) > 1:
        raise InputError(f"The format formulas holds one region. Choose a --region from {listing(members)}.")
    return members[0]


def _parameter_names(results: Results, stored: xr.Dataset) -> list[str]:
    if (method := results.model.method) not in SPLITS:
        raise InputError(f"The method {method} has no formulas. Use --format xlsx.")
    names = [*SPLITS[method].parameters, "k"]
    if METHODS[method].has_gas:
        names += ["methane_fraction", *["recovered_fraction"] * has_fraction(stored), "oxidation"]
    return list(dict.fromkeys(names))


def _pool_sheet(
    book: Any, results: Results, number: int, pool: Pool, split: xr.Dataset, parameters: Mapping[str, Column]
) -> PoolSheet:
    component, site_type = pool
    category = next(code for code, types in CATEGORIES.items() if site_type in types)
    sheet = YearSheet(
        book,
        sheet_name(str(number), f"{component} {site_type}"),
        f"{component}, at {site_type.replace('_', ' ')} sites ({category})",
        "Equations are those of IPCC 2006, volume 5, chapter 3. Parameters come from the sheet Parameters.",
        results.years,
    )
    waste = sheet.numbers("Waste deposited, W\n(t)", of_pool(split["waste_deposited"], pool))
    sheet.words("How the waste was obtained", [Flag(int(flag)).label for flag in of_pool(split["flag"], pool)])
    return PoolSheet(sheet, results.model, parameters, waste)


def _heading(name: str, whose: str = "") -> str:
    about = VARIABLES[name]
    return f"{about.title}{whose}\n(t{f' {about.substance}' * (about.substance != 'waste')})"


def _totals(sheet: YearSheet, pools: Mapping[Pool, PoolSheet], gwp: Term | None) -> dict[str, Column]:
    def summed(name: str, heading: str, types: tuple[str, ...] | None = None) -> Column:
        columns = [own.columns[name] for (_, site_type), own in pools.items() if types is None or site_type in types]
        return sheet.formulas(heading, map(total, zip(*columns, strict=True)))

    known = next(iter(pools.values())).columns
    found = {name: summed(name, _heading(name)) for name in ("waste_deposited", *_GAS) if name in known}
    if gwp is not None:
        sheet.formulas("Methane emitted\n(t CO2e)", (tonnes * gwp for tonnes in found["ch4_emitted"]))
        present = {code: types for code, types in CATEGORIES.items() if any(s in types for _, s in pools)}
        for code, types in present.items() if len(present) > 1 else ():
            summed("ch4_emitted", _heading("ch4_emitted", f", {code}"), types)
    return found | {name: summed(name, _heading(name)) for name in _STOCKS if name in known}


def _beside_the_run(sheet: YearSheet, totals: Mapping[str, Column], run: xr.Dataset) -> None:
    """A workbook that does not give the run's figures is never written."""
    for name, column in totals.items():
        scale = float(run["ch4_generated" if name in _GAS else name].max())
        if not np.allclose([cell.value for cell in column], run[name], rtol=1e-9, atol=1e-9 * scale):
            raise InputError(f"The stored inputs of these results do not give their {name}. Run the project again.")
    name = "ch4_emitted" if "ch4_emitted" in totals else "carbon_stock"
    stored = sheet.numbers(_heading(name, " in the run"), run[name].values.tolist(), is_input=False)
    # Rounding must not show as a change, nor as a minus before a zero.
    changes = (own - theirs for own, theirs in zip(totals[name], stored, strict=True))
    places = 10 - int(np.log10(float(run[name].max()) or 1))
    rounded = (Term(f"ROUND({change.text},{places})", round(change.value, places) + 0) for change in changes)
    sheet.formulas("Change from the run\n(t)", rounded, digits(float(run[name].max())))


def _about(page: Page, results: Results, region: str) -> None:
    record, model = results.record, results.model
    lines = [
        ("Region", results.labels[region]),
        ("Made with", f"{record['product']} {record['version']}"),
        ("Method", f"{model.method}: {METHODS[model.method].citation}"),
        ("Timing", timing(model)),
        ("Inputs", "Cells like this one: the parameters, each sheet's waste, and metered gas. Change any of them."),
        ("Results", "The sum of the numbered sheets. Its last column shows what your changes did to the run's figure."),
        ("Parameters", "One cell for each period in which a parameter keeps its value. Sources has their origins."),
        ("Numbered sheets", "One for each component and site type, to be read from left to right."),
        ("Equations", "\n".join(line for line in equations(model) if "co2_" not in line)),
        *(("Warning of the run", warning) for warning in record["warnings"]),
    ]
    page.put(0, 0, results.name, TITLE)
    for row, (label, text) in enumerate(lines, 2):
        page.put_row(row, [label, text], [BOLD, {**TEXT, **(INPUT if label == "Inputs" else {})}])
