"""A table of landfill sites as a proxy."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from inventory.errors import Findings, InputError
from inventory.model.decay import Array
from inventory.tables.source import TableFile
from inventory.tables.table import Table, read_table, text_of
from inventory.words import listing

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
# Simplified coasts leave some sites in the sea. Within this many degrees they go to the nearest region.
NEAR = 0.25
_LON, _LAT = ("longitude", "lon", "long", "lng", "经度"), ("latitude", "lat", "纬度")
_WEIGHT = ("weight", "waste in place", "waste", "tonnage", "capacity", "value", "权重", "填埋量")
_NAME = ("name", "site", "site name", "landfill name", "landfill", "名称")


class Sites(NamedTuple):
    lon: Array
    lat: Array
    weight: Array
    region: Array


class _Site(NamedTuple):
    lon: float
    lat: float
    weight: float
    name: str


def read_sites(
    path: Path, weight: str | None, shapes: "GeoDataFrame", with_data: list[str], findings: Findings
) -> Sites:
    """The sites that can be used. Each of the others is reported, by its row."""
    table = read_table(TableFile(file=path), (*_LON, *_LAT, *_WEIGHT, *_NAME))
    table.warn_of_loose_cells(findings)
    if not table.rows:
        raise InputError(f"{table.place} has no rows below its header. Add the sites, or choose another proxy.")
    left_out: dict[str, list[int]] = {}
    sites = _parse(table, weight, left_out, findings)
    if not any(site.weight > 0 for site in sites):
        reasons = [f"{len(rows):,} {reason}" for reason, rows in left_out.items()]
        reasons += [f"{len(sites):,} have a weight of zero"] * bool(sites)
        raise InputError(f"{table.place} has no sites to use: {listing(reasons)}. Complete the rows.")
    lon, lat, weights = np.array([site[:3] for site in sites], float).reshape(-1, 3).T
    lon = (lon + 180) % 360 - 180

    found, owner = shapely.STRtree(shapes.geometry.values).query(shapely.points(lon, lat), "intersects")
    region = np.full(len(lon), "", object)
    region[found] = shapes.index[owner]
    if (at_sea := np.flatnonzero(region == "")).size:
        found, owner = shapes.sindex.nearest(shapely.points(lon[at_sea], lat[at_sea]), max_distance=NEAR)
        region[at_sea[found]] = shapes.index[owner]
    usable = np.isin(region, with_data)
    left_out["lie in no region that has results"] = np.array(list(sites.values()), int)[~usable].tolist()

    for reason, rows in left_out.items():
        if rows:
            findings.add_at(
                "proxy-sites-left-out",
                table.place,
                f"{len(rows):,} sites {reason}, and are left out (row {listing(rows, 12)}).",
            )
    if not (weights[usable] > 0).any():
        raise InputError(f"{table.place}: no site with a weight lies in a region. Are longitude and latitude swapped?")
    return Sites(lon[usable], lat[usable], weights[usable], region[usable])


def _parse(table: Table, weight: str | None, left_out: dict[str, list[int]], findings: Findings) -> dict[_Site, int]:
    """Each site and its row."""
    columns = [table.require(*_LON), table.require(*_LAT)]
    if (weights := table.require(weight) if weight else table.find(_WEIGHT)) is None:
        findings.add(
            "proxy-without-weights",
            table.place,
            f"{table.place} has no column 'weight', so all sites count alike. --weight names another.",
        )
    else:
        columns.append(weights)
        findings.add_at("how-read", table.place, f"sites are weighted by '{table.header[weights]}'.")
    table.settle_decimal(columns)
    names, own = table.find(_NAME), Findings()
    sites: dict[_Site, int] = {}
    for row, cells in table.rows:
        with own.collecting("unreadable-table", table.place):
            lon, lat, amount = [*(table.number(row, cells[i]) for i in columns), 1.0][:3]
            if lon is None or lat is None or amount is None:
                left_out.setdefault("have no coordinates" if None in (lon, lat) else "have no weight", []).append(row)
            elif not (-180 <= lon <= 360 and abs(lat) <= 90 and amount >= 0):
                raise InputError(
                    f"{table.at(row)}: longitude {lon:g}, latitude {lat:g}, weight {amount:g}. "
                    "Give degrees, and a weight of zero or more."
                )
            elif (
                sites.setdefault(_Site(lon, lat, amount, str(row) if names is None else text_of(cells[names])), row)
                != row
            ):
                left_out.setdefault("repeat the name, place and weight of another", []).append(row)
    own.raise_problems()
    return sites
