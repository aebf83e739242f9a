"""A table of landfill sites as a proxy."""

from collections.abc import Mapping
from math import isnan, nan
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from inventory.errors import Findings, InputError
from inventory.model.decay import Array
from inventory.tables.files.cells import Cell
from inventory.tables.language.units import readings
from inventory.tables.register import columns as register_columns
from inventory.tables.register.cells import (
    find_coordinate,
    is_shut,
    read_degrees,
    read_year,
    refuse_merged,
    settle_decimal,
)
from inventory.tables.register.columns import find_column
from inventory.tables.register.units import formats, is_other_unit, is_rate, labels, unit_columns
from inventory.tables.register.unused import look_alikes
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
    units = _words_of_unit(table, at)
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
        lives = Lives(opened, closed, weighed, "waste_in_place" not in at or any(map(is_rate, units)))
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
        if named.get(key):
            at[key] = table.require(named[key])
        elif key in ("longitude", "latitude"):
            at[key] = table.require(*usual) if (column := find_coordinate(table, key, usual)) is None else column
        elif key not in named and (column := find_column(table, usual)) is not None:
            at[key] = column
    if "waste_in_place" in at:
        findings.add_at("how-read", table.place, f"sites are weighted by '{table.header[at['waste_in_place']]}'.")
    else:
        message = f"{table.place} has no column 'weight', so all sites count alike. --weight names another."
        findings.add("proxy-without-weights", table.place, message)
    if "opened" in at:
        unused = _unused(table, at)
        for key, heading in look_alikes(table, at, unused, (key for key in (*_YEARS, "status") if key not in named)):
            what = (
                f"no column gives `{key}`, and '{heading}' is not used. If it holds just that, name it with "
                f'--column "{key}={heading}" or in `columns`, and else name that column as "".'
            )
            findings.add_at("proxy-years-assumed", table.place, what)
        return at
    if "closed" in at and "opened" not in named:
        what = f"no column is headed 'opened', so '{table.header[at['closed']]}' is not used and the weights are fixed."
        findings.add_at("proxy-years-assumed", table.place, f"{what} Name the column of opening years.")
    return {key: column for key, column in at.items() if key not in _YEARS}


def _unused(table: Table, at: dict[str, int]) -> list[int]:
    return [i for i in range(len(table.header)) if i not in at.values()]


def _words_of_unit(table: Table, at: dict[str, int]) -> list[str]:
    """All that is said of the weights' unit. Any unit will do, if the rows have the same."""
    if (column := at.get("waste_in_place")) is None:
        return []
    unused = _unused(table, at)
    sources = {f"'{table.header[i]}'": labels(table, i) for _, i in unit_columns(table, at, unused)}
    sources["the number format"] = [words.strip() for divisor, words in formats(table, column) if divisor == 1]
    for where, texts in sources.items():
        units = [text for text in texts if any(unit.powers for unit in readings(text))]
        if other := next((text for text in units if is_other_unit(text, readings(units[0])[0])), None):
            raise InputError(
                f"{table.place}: {where} says '{units[0]}' for some weights and '{other}' for others. "
                "Give all in one unit."
            )
    return [table.header[column], *(text for texts in sources.values() for text in texts)]


def _parse(table: Table, at: dict[str, int], left_out: dict[str, dict[int, float]]) -> dict[_Site, int]:
    """Each site and its row. `left_out` gains the other rows, with their weights."""
    numbers = [at[key] for key in ("longitude", "latitude", "waste_in_place") if key in at]
    settle_decimal(table, numbers, at.get("waste_in_place"))
    own = Findings()
    sites: dict[_Site, int] = {}
    for row, cells in table.rows:
        with own.collecting("unreadable-table", table.place):
            lon, lat = (read_degrees(table, row, cells, at[axis], axis) for axis in ("longitude", "latitude"))
            refuse_merged(table, row, weight := cells[at["waste_in_place"]] if "waste_in_place" in at else 1.0)
            if (amount := table.number(row, weight)) is None or isnan(lon + lat):
                reason = "have no coordinates" if isnan(lon + lat) else "have no weight"
            elif not (-180 <= lon <= 360 and abs(lat) <= 90 and amount >= 0):
                raise InputError(
                    f"{table.at(row)}: longitude {lon:g}, latitude {lat:g}, weight {amount:g}. "
                    "Give degrees, and a weight of zero or more."
                )
            else:
                opened, closed, weighed = (_year(table, row, cells, at, key) for key in _YEARS)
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


def _year(table: Table, row: int, cells: list[Cell], at: dict[str, int], key: str) -> float | None:
    """None for a blank, since rows are compared."""
    year = read_year(table, row, cells, at[key], is_closing=key == "closed") if key in at else nan
    return None if isnan(year) else year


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
