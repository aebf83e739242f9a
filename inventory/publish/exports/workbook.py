"""The reviewer's workbook: every step from deposits to emissions, year by year."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.utils import get_column_letter

from inventory.errors import InputError
from inventory.inflows.flags import Flag
from inventory.model.decay import Array
from inventory.model.methods import METHODS
from inventory.model.parameters import PARAMETERS
from inventory.model.variables import VARIABLES
from inventory.publish.exports.sheets import add_sheet
from inventory.publish.method import equations, timing
from inventory.results.cubes import to_model
from inventory.results.results import Results
from inventory.tables.names import TOTAL

SHEET_ROWS = 1_048_575  # Excel's limit, less the header
Row = Sequence[object]


def write_workbook(results: Results, path: Path, region: str) -> None:
    members = results.members(region)
    steps = len(members) * len(results.years) * results.data.sizes["component"] * len(types := _site_types(results))
    if steps > SHEET_ROWS:
        raise InputError(f"The steps would fill {steps:,} rows, more than a sheet holds. Choose a --region.")
    book = Workbook(write_only=True)
    add_sheet(book, "About", [24, 130], _about(results, region), ())
    add_sheet(book, "Totals", [14, 22, 7, *[15] * 45], _totals(results, dict.fromkeys([region, *members])))
    columns = _steps(results, any(types))
    widths = [10, 18, 16, *[20] * any(types), 7, 26, *[14] * len(columns)]
    sheet = add_sheet(book, "Steps", widths, _step_rows(results, members, types, columns))
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(widths))}{steps + 1}"
    rows = results.parameter_rows.astype(object)
    used = [list(rows.columns), *rows.where(rows.notna(), None).to_numpy().tolist()]
    add_sheet(book, "Parameters", [24, 14, 16, *[9] * 5, *[12] * 4, 70, 40], used)
    book.save(path)


def _about(results: Results, region: str) -> Iterator[Row]:
    record, model = results.record, results.model
    yield ["Project", results.name]
    yield ["Region", results.labels.get(region, region)]
    yield ["Made with", f"{record['product']} {record['version']}"]
    yield ["Method", f"{model.method}: {METHODS[model.method].citation}"]
    yield ["Timing", timing(model)]
    yield ["Totals", f"Each region by year. Low and high are the 95% interval of {record['draws']:,} draws."]
    yield ["Steps", "Filter by region and component, and read each row from left to right with these equations."]
    yield from (["", equation] for equation in equations(model))
    yield ["Parameters", "Each row that the run used, with its source."]
    yield ["Mass balance", f"The largest residual is {record['mass_balance_residual']:.0e} of a cell's carbon."]
    yield from (["Warning", warning] for warning in record["warnings"])


def _heading(results: Results, name: str) -> str:
    about = VARIABLES[name]
    gwp = results.title(name).removeprefix(about.title)
    return f"{name} (t {about.substance}{'' if about.is_stock else ' per year'}){gwp}"


def _totals(results: Results, regions: dict[str, None]) -> Iterator[Row]:
    ends = ["value", "low", "high"] if results.record["draws"] else ["value"]
    names = [str(name) for name in results.data]
    yield [
        "region",
        "name",
        "year",
        *(_heading(results, n) if end == "value" else f"{n} {end}" for n in names for end in ends),
    ]
    for region in regions:
        numbers = np.hstack([results.series(name, region)[ends].to_numpy() for name in names]).tolist()
        name = "all regions" if region == TOTAL else results.labels.get(region, region)
        yield from ([region, name, year, *own] for year, own in zip(results.years, numbers, strict=True))


def _site_types(results: Results) -> list[str]:
    """Each has rows of its own if the deposits or the parameters name it. Otherwise their mean MCF says all."""
    is_split = "site_type" in results.parameters.dims or "site_type" in results.inflows.dims
    return results.site_types["site_type"].values.tolist() if is_split else [""]


def _steps(results: Results, is_split: bool) -> dict[str, Array]:
    """The columns in the order in which they are worked out."""
    method = METHODS[results.model.method]
    data = results.site_types if is_split else results.data
    waste = to_model(data["waste_deposited"])
    p = {name: to_model((data if name in data else results.parameters)[name]) for name in method.parameters}
    split = method.split({name: np.nan_to_num(cube) for name, cube in p.items()})
    columns = {
        f"{kind}_added (t C per year)": waste * getattr(split, kind) for kind in ("decomposable", "stable", "lost")
    }
    order = ["waste_deposited", *method.deposit_parameters, "carbon_deposited", *columns, "k", "carbon_decomposed"]
    order += ["decomposable_carbon_stock", "stable_carbon_stock", "carbon_stock", "sequestration_rate"]
    order += ["fossil_carbon_stock", "methane_fraction", "ch4_generated", "recovered_fraction", "ch4_recovered"]
    order += ["oxidation", "ch4_oxidised", "ch4_emitted", "ch4_emitted_co2e", "co2_emitted"]
    steps = {}
    for name in order:
        if name in results.data:
            steps[_heading(results, name)] = to_model(data[name])
        elif name in p:
            steps[f"{name} ({PARAMETERS[name].unit})"] = np.broadcast_to(p[name], waste.shape)
        elif name in columns:
            steps[name.replace("lost_added", "lost_at_once")] = columns[name]
    return steps


def _step_rows(results: Results, members: list[str], types: list[str], columns: dict[str, Array]) -> Iterator[Row]:
    yield [
        "region",
        "name",
        "component",
        *["site type"] * any(types),
        "year",
        "how the activity was obtained",
        *columns,
    ]
    flags = to_model((results.site_types if any(types) else results.inflows)["flag"])
    at, components = {region: r for r, region in enumerate(results.labels)}, results.data["component"].values.tolist()
    for region, (c, component), (s, site_type) in product(members, enumerate(components), enumerate(types)):
        numbers = np.column_stack([cube[s, :, c, at[region]] for cube in columns.values()]).tolist()
        for year, flag, own in zip(results.years, flags[s, :, c, at[region]], numbers, strict=True):
            yield [region, results.labels[region], component, *filter(None, [site_type]), year, Flag(flag).label, *own]
