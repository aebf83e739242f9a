"""Which sites the recovered methane comes from: model/recovery.py, as formulas."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from inventory.model.recovery import IN_PLACE, METERED
from inventory.model.site_types import ANY, KINDS, MANAGED, in_order
from inventory.publish.exports.formulas.parameters import Pool, of_pool
from inventory.publish.exports.formulas.pools import PoolSheet
from inventory.publish.exports.formulas.terms import Term, if_positive, most, share_taken, total
from inventory.publish.exports.formulas.year_sheet import RATIO, Column, YearSheet, sheet_name
from inventory.results.parameters import ANY_METER

_Pools = Mapping[Pool, PoolSheet]
_USES = dict(zip(METERED, ("CH4 flared", "CH4 for energy"), strict=True))


def has_fraction(stored: xr.Dataset) -> bool:
    return bool((stored["recovered_fraction"] > 0).any())


def recovery(book: Any, pools: _Pools, stored: xr.Dataset) -> dict[Pool, Column]:
    """R of each pool. `stored` has the region's parameters. A region without recovery gets a meter at zero."""
    by_fraction = _by_fraction(book, pools, stored) if has_fraction(stored) else {}
    meters = _meters(stored)
    if by_fraction and not meters:
        return by_fraction
    years = stored["year"].values.tolist()
    shares = _metered_shares(book, pools, meters or {ANY: {use: [0.0] * len(years) for use in METERED}}, years)
    recovered = {}
    for pool, own in pools.items():
        metered = list(map(Term.__mul__, own.columns["ch4_generated"], shares[pool[1]]))
        recovered[pool] = (
            list(map(if_positive, shares[pool[1]], metered, by_fraction[pool])) if by_fraction else metered
        )
    return recovered


def _meters(stored: xr.Dataset) -> dict[str, dict[str, list[float]]]:
    """Tonnes by kind of site and use, from the narrowest kind to the widest."""
    meters: dict[str, dict[str, list[float]]] = {}
    for use in (use for use in METERED if use in stored):
        cube = stored.get(f"{use}_by_meter", stored[use].expand_dims(meter=[ANY_METER]))
        for kind in cube["meter"].values.tolist():
            if any(tonnes := cube.sel(meter=kind).values.tolist()):
                meters.setdefault(ANY if kind == ANY_METER else kind, {})[use] = tonnes
    return {kind: meters[kind] for kind in in_order(set(meters))}


def _sources(kind: str, types: list[str]) -> dict[str, list[str]]:
    """The site types that a meter draws on, in turn."""
    if kind != ANY:
        return {f"{kind.replace('_', ' ')} sites": [own for own in types if own in KINDS[kind]]}
    managed = [own for own in types if own in KINDS[MANAGED]]
    if len(managed) in (0, len(types)):
        return {"all sites": types}
    return {"managed sites": managed, "other sites": [own for own in types if own not in managed]}


def _metered_shares(
    book: Any, pools: _Pools, meters: Mapping[str, Mapping[str, list[float]]], years: list[int]
) -> dict[str, Column]:
    """The share of each site type's gas that meters take."""
    note = (
        "Gas comes from the sites that its meter names, or else from managed sites first, in proportion to their gas."
    )
    sheet, each_year = YearSheet(book, "Metered gas", "Metered methane", note, years), range(len(years))
    types = list(dict.fromkeys(site_type for _, site_type in pools))
    gas = {
        site_type: sheet.formulas(
            f"CH4 generated, {site_type.replace('_', ' ')}\n(t)",
            (
                total(own.columns["ch4_generated"][y] for (_, s), own in pools.items() if s == site_type)
                for y in each_year
            ),
        )
        for site_type in types
    }
    taken: dict[str, list[Column]] = {site_type: [] for site_type in types}

    def left(site_type: str, y: int) -> Term:
        found = gas[site_type][y]
        for shares in taken[site_type]:
            found *= 1 - shares[y]
        return found

    unmet = []
    for kind, uses in meters.items():
        at = f" at {kind.replace('_', ' ')}" * bool(kind)
        readings = [sheet.numbers(f"{_USES[use]}{at}\n(t)", tonnes) for use, tonnes in uses.items()]
        wanted = list(map(total, zip(*readings, strict=True)))
        for label, source in _sources(kind, types).items():
            offered = [total(left(site_type, y) for site_type in source) for y in each_year]
            shares = sheet.formulas(f"Share taken of the gas left at {label}", map(share_taken, wanted, offered), RATIO)
            wanted = [most(want - offer, 0) for want, offer in zip(wanted, offered, strict=True)]
            for site_type in source:
                taken[site_type].append(shares)
        unmet.append(wanted)

    def together(site_type: str, y: int) -> Term:
        found = total(shares[y] for shares in taken[site_type][:1])
        for shares in taken[site_type][1:]:
            found = 1 - (1 - found) * (1 - shares[y])
        return found

    found = {
        site_type: own[0]
        if len(own) == 1
        else sheet.formulas(
            f"Share recovered, {site_type.replace('_', ' ')}", (together(site_type, y) for y in each_year), RATIO
        )
        for site_type, own in taken.items()
    }
    sheet.formulas("Metered but not generated: must be zero\n(t)", map(total, zip(*unmet, strict=True)))
    return found


def _by_fraction(book: Any, pools: _Pools, stored: xr.Dataset) -> dict[Pool, Column]:
    """A fraction that names no site type is one of all the gas of its component, and managed sites give it first."""
    years = stored["year"].values.tolist()
    recovered = {
        pool: list(map(Term.__mul__, own.columns["ch4_generated"], own.parameter("recovered_fraction")))
        for pool, own in pools.items()
    }
    in_place = stored.get(IN_PLACE, xr.zeros_like(stored["year"]))
    for n, component in enumerate(dict.fromkeys(component for component, _ in pools), 1):
        is_pooled = {s: [own != 1 for own in of_pool(in_place, (c, s))] for c, s in pools if c == component}
        sources = _sources(ANY, [site_type for site_type, own in is_pooled.items() if any(own)])
        if len(sources) == 1:
            continue
        note = "A recovered fraction that names no site type is taken from managed sites first."
        sheet = YearSheet(book, sheet_name(f"R{n}", f"recovery {component}"), f"Recovery: {component}", note, years)
        gas = {site_type: pools[component, site_type].columns["ch4_generated"] for site_type in is_pooled}
        wanted = sheet.formulas(
            "CH4 to recover\n(t)", _pooled_sum({s: recovered[component, s] for s in is_pooled}, is_pooled)
        )
        for label, source in sources.items():
            offered = sheet.formulas(
                f"CH4 generated at {label}\n(t)", _pooled_sum({s: gas[s] for s in source}, is_pooled)
            )
            shares = sheet.formulas(f"Share taken at {label}", map(share_taken, wanted, offered), RATIO)
            wanted = [most(want - offer, 0) for want, offer in zip(wanted, offered, strict=True)]
            for s in source:
                own = zip(is_pooled[s], gas[s], shares, recovered[component, s], strict=True)
                recovered[component, s] = [made * share if pooled else alone for pooled, made, share, alone in own]
    return recovered


def _pooled_sum(columns: Mapping[str, Column], is_pooled: Mapping[str, list[bool]]) -> Column:
    return [
        total(cell for site_type, cell in zip(columns, cells, strict=True) if is_pooled[site_type][y])
        for y, cells in enumerate(zip(*columns.values(), strict=True))
    ]
