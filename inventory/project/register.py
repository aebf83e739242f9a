"""The sites of a project: which rows of its register can be run, and the regions that they lie in."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import compress
from math import isnan
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from inventory.errors import Findings
from inventory.inflows.site_types import TYPE_OF_CATEGORY
from inventory.model.decay import Array
from inventory.model.site_types import MANAGED
from inventory.project.settings import DEPOSITS, Settings, Sites
from inventory.project.site_places import regions_at, seem_swapped
from inventory.project.site_tables import Tonnages, refuse_unplaced, tonnages_of
from inventory.spatial.boundaries import bundled_shapes
from inventory.tables.language.site_types import site_kind, site_type_advice
from inventory.tables.names import TOTAL, Names, fold
from inventory.tables.observations import Observations
from inventory.tables.register.cells import is_open, is_shut
from inventory.tables.register.rows import RegisterTable, Site

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class Remark(NamedTuple):
    """Something about one site, for the checks to report under a code."""

    site: Site
    words: str
    tonnes: float | None = None


@dataclass(frozen=True)
class Register:
    table: RegisterTable  # all its rows, as written
    settings: Sites
    sites: list[Site]  # those that are run, with their years completed, and their region and site type in our names
    with_tonnages: frozenset[str]
    areas: Names  # the regions that hold sites, or could
    remarks: Mapping[str, list[Remark]]  # by the code of their finding
    waste: float  # tonnes in all rows

    def column(self, name: str) -> Array:
        return np.array([getattr(site, name) for site in self.sites])

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for site in (site for site in self.sites if site.region):
            groups[site.region].append(site.code)
        return dict(groups)

    @cached_property
    def _codes(self) -> frozenset[str]:
        return frozenset(site.code for site in self.table.sites)

    def area(self, name: str) -> str | None:
        """The region that a name means. It beats a site's name, and yields to a site's id."""
        code = None if name in self._codes else self.areas.find(name)
        return None if code == TOTAL else code


def site_names(table: RegisterTable) -> Names:
    """Of all rows, so that other tables may still name a site that is left out."""
    names = Names(hint=f"With [sites], tables name the sites of {table.place}.", are_sites=True)
    for site in table.sites:
        names.add(site.code, site.name)
    for code, name in table.unchosen.items():
        names.add(code, name)
    return names


def build_register(
    table: RegisterTable,
    settings: Settings,
    found: Mapping[str, Observations],
    areas: Names,
    shapes: "GeoDataFrame | None",
    findings: Findings,
) -> Register:
    """`areas` are the project's regions, under the spellings of the file that names the register."""
    assert settings.sites is not None
    refuse_unplaced(table, found)
    tonnages, remarks = tonnages_of(found.get(DEPOSITS), table), defaultdict[str, list[Remark]](list)
    latest = max((site.weighed for site in table.sites if not isnan(site.weighed)), default=None)
    # A register's newest figure tells which of its closing years were forecasts.
    written_in = table.year or latest or min(settings.years[1], date.today().year)
    sites, waste = [], 0.0
    for written in table.sites:
        site, assumed = _with_years(written, written_in, table.year, listed := tonnages.get(written.code))
        waste += (own := site.in_place if site.in_place > 0 else listed.tonnes if listed else 0)
        if lacks := list(_lacks(site, site.code in tonnages)):
            remarks["sites-incomplete"].append(Remark(site, ", ".join(lacks), own))
        else:
            sites.append(site)
            remarks["site-years-assumed"] += [Remark(site, words, own) for words in assumed]
            if words := _unclear_status(site, table.year or date.today().year):
                remarks["site-status-unclear"].append(Remark(site, words, own))
    if settings.regions and shapes is None:
        shapes = bundled_shapes(settings.regions)
    sites = _typed(table, _in_regions(table, sites, areas, shapes, remarks, findings), areas, remarks, findings)
    return Register(table, settings.sites, sites, frozenset(tonnages), areas, dict(remarks), waste)


def _with_years(site: Site, written_in: float, stated: int | None, listed: Tonnages | None) -> tuple[Site, list[str]]:
    """The site with the years that its others imply, and each such step in words."""
    assumed = []
    if isnan(site.weighed) and site.in_place > 0:
        if site.closed <= written_in or (is_shut(site.status) and site.closed <= date.today().year):
            site = site._replace(weighed=site.closed)
            assumed.append("no year of weighing, so its closing year is taken")
        elif stated:
            site = site._replace(weighed=stated)
    if is_shut(site.status) and isnan(site.closed) and not isnan(site.weighed):
        site = site._replace(closed=site.weighed)
        assumed.append("closed with no closing year, so its year of weighing is taken")
    elif is_shut(site.status) and isnan(site.closed) and listed and listed.last:
        site = site._replace(closed=listed.last)
        assumed.append("closed with no closing year, so the last year of its tonnages is taken")
    if isnan(site.gas_year) and site.gas > 0:
        site = site._replace(gas_year=written_in)
        assumed.append(f"gas with no year, so {written_in:.0f} is taken")
    return site if site.in_place > 0 else site._replace(in_place=np.nan), assumed


def _unclear_status(site: Site, now: float) -> str:
    """The years decide, so a site may go on taking waste against its status."""
    if is_shut(site.status) and site.closed > now:
        return f"'{site.status}', but it closes in {site.closed:.0f}"
    if isnan(site.closed) and not is_open(site.status):
        return f"no closing year, and the status '{site.status}'"
    return ""


def _lacks(site: Site, has_tonnages: bool) -> Iterator[str]:
    # Where a register has no place, it often has zeros.
    if isnan(site.longitude + site.latitude) or site.longitude == site.latitude == 0:
        yield "no coordinates"
    if site.closed < site.opened:
        yield "a closing before the opening"
    if has_tonnages:
        return
    if isnan(site.opened):
        yield "no opening year"
    if isnan(site.in_place):
        yield "no waste in place"
    elif isnan(site.weighed):
        yield "no year of weighing"
    elif site.weighed < site.opened:
        yield "a weighing before the opening"


def _in_regions(
    table: RegisterTable,
    sites: Sequence[Site],
    areas: Names,
    shapes: "GeoDataFrame | None",
    remarks: dict[str, list[Remark]],
    findings: Findings,
) -> list[Site]:
    stated = []
    for site in sites:
        code = areas.resolve(site.region) if site.region else ""
        if code in (None, TOTAL):
            what = f"unknown region '{site.region}'. {areas.advice(site.region)}"
            findings.add_at("unknown-name", table.at(site), what)
        stated.append("" if code in (None, TOTAL) else str(code))
    places = np.array([(site.longitude, site.latitude) for site in sites]).reshape(-1, 2)
    if shapes is None:
        for site in compress(sites, seem_swapped(places)):
            words = "lies at sea, and on land if longitude and latitude are swapped"
            remarks["site-outside-region"].append(Remark(site, words, site.known_waste))
        return [site._replace(region=code) for site, code in zip(sites, stated, strict=True)]
    found = regions_at(places, stated, shapes)
    for site, code, there in zip(sites, stated, found, strict=True):
        if not there or code not in ("", there):
            words = f"lies in {there or 'no region'}" + f", and counts in {code} as its row says" * bool(code)
            remarks["site-outside-region"].append(Remark(site, words, site.known_waste))
    return [site._replace(region=code or there) for site, code, there in zip(sites, stated, found, strict=True)]


def _typed(
    table: RegisterTable, sites: Sequence[Site], names: Names, remarks: dict[str, list[Remark]], findings: Findings
) -> list[Site]:
    typed = []
    for site in sites:
        kind = site_kind(names.meaning(site.site_type)) if fold(site.site_type) else ""
        if kind is None:
            what = f"unknown site type '{site.site_type}'. {site_type_advice(site.site_type)}"
            findings.add_at("unknown-name", table.at(site), what)
        elif kind == MANAGED:
            remarks["site-type-assumed"].append(Remark(site, "managed (5.A.1), and taken as anaerobic"))
        typed.append(site._replace(site_type=TYPE_OF_CATEGORY.get(kind or "", kind or "")))
    return typed
