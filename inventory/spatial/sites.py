"""A table of landfill sites as a proxy."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from inventory import limits
from inventory.errors import Findings, InputError
from inventory.model.decay import Array
from inventory.tables import register_columns
from inventory.tables.files.cells import Cell
from inventory.tables.language.numbers import parse_year
from inventory.tables.register import is_shut
from inventory.tables.register_columns import RATE, find_column
from inventory.tables.source import TableFile
from inventory.tables.table import Table, read_table, text_of
from inventory.words import listing, suggest

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
# Simplified coasts leave some sites in the sea. Within this many degrees they go to the nearest region.
NEAR = 0.25
HEADINGS = {
    "longitude": ("longitude", "lon", "long", "lng", "经度"),
    "latitude": ("latitude", "lat", "纬度"),
    "waste_in_place": ("weight", "waste in place", "waste", "tonnage", "capacity", "value", "权重", "填埋量"),
    "site": ("name", "site", "site name", "landfill name", "landfill", "名称"),
    **{key: register_columns.HEADINGS[key] for key in ("opened", "closed", "waste_in_place_year", "status")},
}
_YEARS = ("opened", "closed", "waste_in_place_year")


class Lives(NamedTuple):
    """Years, NaN where the table has none."""

    opened: Array
    closed: Array
    weighed: Array
    is_rate: bool  # the weights are yearly already, and not waste in place


class Sites(NamedTuple):
    lon: Array
    lat: Array
    weight: Array
    region: Array
    lives: Lives | None = None  # without them, the weights hold for all years


class _Site(NamedTuple):
    lon: float
    lat: float
    weight: float
    years: tuple[float | None, ...]
    name: str


def read_sites(
    path: Path,
    weight: str | None,
    shapes: "GeoDataFrame",
    with_data: list[str],
    findings: Findings,
    columns: Mapping[str, str] | None = None,
) -> Sites:
    """The sites that can be used. Each of the others is reported, by its row. `columns` has unusual headings."""
    named = _named(columns or {}, weight)
    table = read_table(TableFile(file=path), [*(own for usual in HEADINGS.values() for own in usual), *named.values()])
    table.warn_of_loose_cells(findings)
    if not table.rows:
        raise InputError(f"{table.place} has no rows below its header. Add the sites, or choose another proxy.")
    at = _columns(table, named, findings)
    left_out: dict[str, dict[int, float]] = {}
    sites = _parse(table, at, left_out)
    if not any(site.weight > 0 for site in sites):
        reasons = [f"{len(rows):,} {reason}" for reason, rows in left_out.items()]
        reasons += [f"{len(sites):,} have a weight of zero"] * bool(sites)
        raise InputError(f"{table.place} has no sites to use: {listing(reasons)}. Complete the rows.")
    lon, lat, weights = np.array([site[:3] for site in sites], float).T
    lon, rows = np.where(lon >= 180, lon - 360, lon), np.array(list(sites.values()), int)
    whole = weights.sum() + sum(sum(own.values()) for own in left_out.values())

    region = regions_at(shapes, lon, lat)
    usable = np.isin(region, with_data)
    left_out["lie in no region that has results"] = dict(zip(rows[~usable].tolist(), weights[~usable], strict=True))
    for reason, own in left_out.items():
        if own:
            held = f" They hold {sum(own.values()) / whole:.1%} of the weight." * any(own.values())
            what = f"{len(own):,} sites {reason}, and are left out (row {listing(own, 12)}).{held}"
            findings.add_at("proxy-sites-left-out", table.place, what)
    if not (weights[usable] > 0).any():
        raise InputError(f"{table.place}: no site with a weight lies in a region. Are longitude and latitude swapped?")

    lives = None
    opened, closed, weighed = np.array([site.years for site in sites], float)[usable].T
    if "opened" in at and not np.isnan([opened, closed]).all():
        is_rate = "waste_in_place" not in at or bool(RATE.search(table.header[at["waste_in_place"]]))
        lives = Lives(opened, closed, weighed, is_rate)
        _report_lives(table, at, lives, rows[usable], weights[usable], findings)
    return Sites(lon[usable], lat[usable], weights[usable], region[usable], lives)


def regions_at(shapes: "GeoDataFrame", lon: Array, lat: Array) -> Array:
    """The region of each point, or "" if none is near."""
    found, owner = shapely.STRtree(shapes.geometry.values).query(shapely.points(lon, lat), "intersects")
    region = np.full(len(lon), "", object)
    region[found] = shapes.index[owner]
    if (at_sea := np.flatnonzero(region == "")).size:
        found, owner = shapes.sindex.nearest(shapely.points(lon[at_sea], lat[at_sea]), max_distance=NEAR)
        region[at_sea[found]] = shapes.index[owner]
    return region


def _named(columns: Mapping[str, str], weight: str | None) -> dict[str, str]:
    if unknown := [key for key in columns if key not in HEADINGS]:
        raise InputError(f"A table of sites has no column for '{unknown[0]}'. {suggest(unknown[0], HEADINGS)}")
    if weight and "waste_in_place" in columns:
        raise InputError("Both `weight` and the column waste_in_place name the weights of the sites. Keep one.")
    return {**columns, **({"waste_in_place": weight} if weight else {})}


def _columns(table: Table, named: dict[str, str], findings: Findings) -> dict[str, int]:
    """Where each column is. One that is named as "" is not read."""
    at = {}
    for key, usual in HEADINGS.items():
        if named.get(key) or key in ("longitude", "latitude"):
            at[key] = table.require(*([named[key]] if named.get(key) else usual))
        elif key not in named and (column := find_column(table, usual)) is not None:
            at[key] = column
    if "waste_in_place" in at:
        findings.add_at("how-read", table.place, f"sites are weighted by '{table.header[at['waste_in_place']]}'.")
    else:
        message = f"{table.place} has no column 'weight', so all sites count alike. --weight names another."
        findings.add("proxy-without-weights", table.place, message)
    if "opened" in at:
        return at
    if "closed" in at and "opened" not in named:
        what = f"no column is headed 'opened', so '{table.header[at['closed']]}' is not used and the weights are fixed."
        findings.add_at("proxy-years-assumed", table.place, f"{what} Name the column of opening years.")
    return {key: column for key, column in at.items() if key not in _YEARS}


def _parse(table: Table, at: dict[str, int], left_out: dict[str, dict[int, float]]) -> dict[_Site, int]:
    """Each site and its row. `left_out` gains the other rows, with their weights."""
    numbers = [at[key] for key in ("longitude", "latitude", "waste_in_place") if key in at]
    table.settle_decimal(numbers)
    own = Findings()
    sites: dict[_Site, int] = {}
    for row, cells in table.rows:
        with own.collecting("unreadable-table", table.place):
            lon, lat, amount = [*(table.number(row, cells[i]) for i in numbers), 1.0][:3]
            if lon is None or lat is None or amount is None:
                reason = "have no coordinates" if None in (lon, lat) else "have no weight"
            elif not (-180 <= lon <= 360 and abs(lat) <= 90 and amount >= 0):
                raise InputError(
                    f"{table.at(row)}: longitude {lon:g}, latitude {lat:g}, weight {amount:g}. "
                    "Give degrees, and a weight of zero or more."
                )
            else:
                opened, closed, weighed = (_year(table, row, cells, at[key]) if key in at else None for key in _YEARS)
                if "status" in at and is_shut(text_of(cells[at["status"]])):
                    closed = closed or weighed
                name = text_of(cells[at["site"]]) if "site" in at else str(row)
                if opened and any(end and end < opened for end in (closed, weighed)):
                    reason = "close, or were weighed, before they open"
                elif sites.setdefault(_Site(lon, lat, amount, (opened, closed, weighed), name), row) != row:
                    reason = "repeat the name, place and weight of another"
                else:
                    continue
            left_out.setdefault(reason, {})[row] = max(amount or 0, 0)
    own.raise_problems()
    return sites


def _year(table: Table, row: int, cells: list[Cell], column: int) -> float | None:
    """A closing year is often a forecast, and may lie far past the years of any run."""
    try:
        year = parse_year(cells[column]) or table.number(row, cells[column])
        if year is None or (year % 1 == 0 and limits.FIRST_YEAR <= year <= 9999):
            return year
    except InputError:
        pass
    raise InputError(
        f"{table.at(row)}: '{text_of(cells[column])}' under '{table.header[column]}' is no year. "
        "Write the year, or leave the cell blank."
    )


def _report_lives(
    table: Table, at: dict[str, int], lives: Lives, rows: Array, weights: Array, findings: Findings
) -> None:
    used = listing(f"'{table.header[at[key]]}'" for key in (*_YEARS, "status") if key in at)
    reading = "yearly tonnages" if lives.is_rate else "waste in place"
    what = f"each site counts from its opening, by {used}, and the weights are read as {reading}."
    findings.add_at("how-read", table.place, what)
    if (undated := np.isnan(lives.opened) & (weights > 0)).any():
        findings.add_at(
            "proxy-years-assumed",
            table.place,
            f"{undated.sum():,} sites have no opening year, and count from the run's first "
            f"(row {listing(rows[undated], 12)}). "
            f"They hold {weights[undated].sum() / weights.sum():.1%} of the weight.",
        )
