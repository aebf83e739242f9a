"""Table 5.A and the memo items of Table 5, in the cells where the UNFCCC's Common Reporting Tables have them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr
from openpyxl import Workbook

from inventory.inflows.flags import Flag
from inventory.model.decay import Array
from inventory.model.flows import CARBON_PER_CO2
from inventory.model.parameters import GWP
from inventory.model.site_types import KINDS, MANAGED
from inventory.model.variables import FLARED, FOR_ENERGY, gwp_label
from inventory.publish.exports.sheets import add_sheet
from inventory.results.results import Results
from inventory.results.site_types import ELSEWHERE
from inventory.tables.names import TOTAL

KT = 1e3
# Each row of Table 5.A, and its category.
ROWS = {
    "5.A.1. Managed waste disposal sites": MANAGED,
    "5.A.1.a. Anaerobic": "5.A.1.a",
    "5.A.1.b. Semi-aerobic": "5.A.1.b",
    "5.A.1.c. Active-aeration": "5.A.1.c",
    "5.A.2. Unmanaged waste disposal sites": "5.A.2",
    "5.A.3. Uncategorized waste disposal sites": "5.A.3",
}
CATEGORY_NAMES = {code: label.partition(" ")[2] for label, code in ROWS.items()}
MEMO = (
    "5.F.1. Long-term storage of C in waste disposal sites",
    "5.F.2. Annual change in total long-term C storage",
    "5.F.3. Annual change in total long-term C storage in HWP waste",
)
_CATEGORIES = "GREENHOUSE GAS SOURCE AND SINK CATEGORIES"
_WOOD_PRODUCTS = ("paper", "wood", "industrial_paper", "industrial_wood")
Row = list[object]


def write_crt(results: Results, paths: Mapping[int, Path], region: str) -> None:
    """A workbook for each year of `paths`, with its two tables, and a sheet with the same rows for every year."""
    results.require_gas("crt")
    members = results.members(region)
    split = _reported(results, members)
    # By year: the cells of each row.
    table = [list(rows) for rows in zip(*(_category(split, kind) for kind in ROWS.values()), strict=True)]
    memo = _memo_items(results, members, split["waste_elsewhere"].any("site_type").values)
    header = ["year", "category", "waste (kt)", "MCF", "CH4 IEF (t/t)", "CH4 emitted (kt)", "CH4 flared (kt)"]
    series: list[Row] = [[*header, "CH4 for energy (kt)", "stored carbon (kt CO2)"]]
    for own_year, rows, items in zip(results.years, table, memo, strict=True):
        series += [[own_year, label, *cells] for label, cells in zip(ROWS, rows, strict=True)]
        series += [[own_year, label, *[None] * 6, item] for label, item in zip(MEMO, items, strict=True)]
    for year, path in paths.items():
        y, corner = results.years.index(year), (year, results.name, party(results, region))
        book = Workbook(write_only=True)
        add_sheet(book, "Table5", [2, 62, *[14] * 8], _table5(results, corner, table[y], memo[y]), (1, 8, 9))
        add_sheet(book, "Table5.A", [2, 44, *[17] * 6], _table5a(corner, table[y]), (1, 6, 7, 8, 9))
        add_sheet(book, "All years", [7, 62, *[15] * 7], series)
        book.save(path)


def party(results: Results, region: str) -> str:
    """The name in a table's corner. The total of one region is that region."""
    members = results.members(region)
    code = members[0] if region == TOTAL and len(members) == 1 else region
    return (results.labels | results.record.get("nations", {})).get(code, code)


def _reported(results: Results, members: list[str]) -> xr.Dataset:
    """Tonnes by year and site type, and where something is included elsewhere."""
    split = results.site_types.sel(region=members)
    is_elsewhere = (results.inflows["factor_flag"].sel(region=members) == Flag.INCLUDED_ELSEWHERE) & (
        split["share"] > 0
    )
    columns = {name: split[name] for name in ("waste_deposited", "ch4_emitted", FLARED, FOR_ENERGY)} | {
        "waste_times_mcf": split["waste_deposited"] * split["mcf"].fillna(0),
        "waste_elsewhere": is_elsewhere | (split["flag"] == Flag.INCLUDED_ELSEWHERE),
        **{name: split.get(name, split["flag"] * 0) > 0 for name in ELSEWHERE.values()},
    }
    return xr.Dataset({name: cube.sum(["region", "component"]) for name, cube in columns.items()})


def _category(split: xr.Dataset, kind: str) -> list[Row]:
    """For each year: waste, MCF, implied factor, emissions, and recovery as negative numbers."""
    own = split.where(split["site_type"].isin(list(KINDS[kind])), 0).sum("site_type").to_dataframe()
    # Waste that is counted elsewhere goes on giving off gas there.
    own["gas_elsewhere"] = own["waste_elsewhere"].cumsum()
    rows: list[Row] = []
    for year in own.to_dict("records"):
        waste, emitted, uses = year["waste_deposited"], year["ch4_emitted"], [year[FLARED], year[FOR_ENERGY]]
        gross = emitted + sum(uses)
        no_gas = _key(year["gas_elsewhere"] and not gross)
        # Closed sites still emit, but have no waste to divide by.
        ratios = [year["waste_times_mcf"] / waste, gross / waste] if waste else ["NA" if gross else no_gas] * 2
        recovery = [
            -use / KT or ("IE" if year[name] else no_gas) for use, name in zip(uses, ELSEWHERE.values(), strict=True)
        ]
        rows.append([waste / KT or _key(year["waste_elsewhere"]), *ratios, emitted / KT or no_gas, *recovery])
    return rows


def _key(is_elsewhere: object) -> str:
    """The notation key for a zero: included elsewhere, or not occurring."""
    return "IE" if is_elsewhere else "NO"


def _memo_items(results: Results, members: list[str], is_elsewhere: Array) -> list[Row]:
    stock = results.data["stable_carbon_stock"].sel(region=members) / CARBON_PER_CO2 / KT
    change = stock - stock.shift(year=1, fill_value=0)
    types = results.parameters.coords.get("region_waste_type", results.parameters["waste_type"]).broadcast_like(
        stock[:, 0]
    )
    types = types.sel(region=members)
    is_wood = types.isin(_WOOD_PRODUCTS)
    # Within bulk waste, or waste of no known type, wood and paper can't be told apart.
    has_waste = stock.any("year")
    is_known = (is_wood & has_waste).any("component") | ~(types.isin(("", "bulk", "industrial")) & has_waste).any(
        "component"
    )
    sums = (cube.sum(["region", "component"]).values.tolist() for cube in (stock, change, change.where(is_wood, 0)))
    return [
        [stored or _key(ever), added or _key(now), (of_wood or _key(now)) if is_known.all() or not added else "NE"]
        for stored, added, of_wood, now, ever in zip(*sums, is_elsewhere, is_elsewhere.cumsum(), strict=True)
    ]


def _placed(rows: dict[int, Sequence[object]]) -> list[Row]:
    """Rows by their number, each from column B on."""
    return [[None, *rows.get(number, ())] for number in range(1, max(rows) + 1)]


def _titles(titles: Sequence[str | None], corner: Sequence[object], gap: int) -> dict[int, Sequence[object]]:
    return {n: [title, *[None] * gap, own] for n, (title, own) in enumerate(zip(titles, corner, strict=True), 1)}


def _table5a(corner: Sequence[object], table: list[Row]) -> list[Row]:
    rows = _titles(["TABLE 5.A SECTORAL BACKGROUND DATA FOR WASTE", "Solid waste disposal", None], corner, 5)
    rows[6] = [
        _CATEGORIES,
        "ACTIVITY DATA AND OTHER RELATED INFORMATION",
        None,
        "IMPLIED EMISSION FACTOR",
        "EMISSIONS",
        "RECOVERY",
    ]
    rows[7] = [None, "Annual waste", None, "CH4", "CH4", "CH4"]
    rows[8] = [None, "at the SWDS", "MCF", None, "Emissions", "Flaring", "Energy recovery"]
    rows[9] = [None, "(kt)", None, "(t/t waste)", "(kt)", "(kt)"]
    for number, (label, cells) in enumerate(zip(ROWS, table, strict=True), 10):
        # The form has no MCF for the sum of the managed sites.
        rows[number] = [label, cells[0], None if number == 10 else cells[1], *cells[2:]]
    rows[17] = ["Recovery is negative. The implied factor is emissions plus recovery, over the year's waste."]
    rows[18] = ["Waste whose MCF was given outright, without shares of site types, stands under 5.A.3."]
    return _placed(rows)


def _table5(results: Results, corner: Sequence[object], table: list[Row], memo: Row) -> list[Row]:
    gwp = results.record["settings"]["gwp"]
    rows = _titles(["TABLE 5 SECTORAL REPORT FOR WASTE", None, None], corner, 7)
    rows[8] = [_CATEGORIES, "CO2", "CH4", "N2O", "NOx", "CO", "NMVOC", "SOX", "Total GHG emissions"]
    rows[9] = [None, "(kt)", *[None] * 6, "CO2 equivalents (kt)"]
    main = {label: cells[3] for label, cells in zip(ROWS, table, strict=True) if not label[6].islower()}
    everything = sum(amount for amount in main.values() if isinstance(amount, float)) or _key("IE" in main.values())
    for number, (label, amount) in enumerate(({"5.A. Solid waste disposal": everything} | main).items(), 11):
        others = ["NE" if isinstance(amount, float) else amount] * 3
        rows[number] = [
            label,
            None,
            amount,
            None,
            *others,
            None,
            amount * GWP[gwp] if isinstance(amount, float) else amount,
        ]
    rows[26] = ["Memo item:"]
    for number, (label, item) in enumerate(zip(MEMO, memo, strict=True), 27):
        rows[number] = [label, item, *[None] * 6, item]
    rows[31] = [f"CO2 equivalents by {gwp_label(gwp)}."]
    rows[32] = ["5.F.1 is all stable biogenic carbon so far, as CO2. 5.F.2 and 5.F.3 are positive when it grows."]
    return _placed(rows)
