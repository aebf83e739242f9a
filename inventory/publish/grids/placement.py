"""Who holds a run's mass, and in which cells: its regions, its own sites, or the sites of a proxy."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from inventory.errors import Findings
from inventory.model.decay import Array
from inventory.model.recovery import part_of
from inventory.publish.grids.site_shares import site_shares, without_sites
from inventory.results.results import Results
from inventory.spatial.grid import Grid
from inventory.spatial.mesh import Mesh
from inventory.spatial.sites import Lives, Sites
from inventory.spatial.weights import Proxy, Weights, outside_of, point_weights, region_weights, report_unplaced

MOVING_STOCKS = (
    " Within a region, each year's stock is shared anew among the sites. So sequestration_rate, which is deposits less"
    " losses in each cell, equals the change in stock for the region, and in general not for the cell."
)


class Placement(NamedTuple):
    weights: Weights  # by (cell, holder)
    tonnes: Callable[[str, str], Array]  # of a variable and a stream, by (year of the run, holder)
    caveat: str = ""


def place(
    results: Results, grid: Grid | Mesh, proxy: Proxy, years: list[int], allow_unplaced: bool, findings: Findings
) -> Placement:
    if (own := results.sites) is not None:
        weights = point_weights(grid, own["longitude"].to_numpy(), own["latitude"].to_numpy())
        lost = own.loc[weights.unplaced > 0, "name"]
        names = [f"{name} ({'' if name == code else f'{code}, '}{outside_of(grid)})" for code, name in lost.items()]
        report_unplaced(names, allow_unplaced, findings, "Widen the grid")
    elif isinstance(proxy, Sites) and proxy.lives:
        return _among_sites(results, grid, proxy, proxy.lives, years, allow_unplaced, findings)
    else:
        weights = region_weights(grid, results.require_shapes(), list(results.labels), proxy, allow_unplaced, findings)
    return Placement(weights, partial(_of_regions, results))


def _of_regions(results: Results, variable: str, stream: str) -> Array:
    return results.cube(variable, stream).transpose("year", "region").values


def _among_sites(
    results: Results,
    grid: Grid | Mesh,
    sites: Sites,
    lives: Lives,
    years: list[int],
    allow_unplaced: bool,
    findings: Findings,
) -> Placement:
    shared, shapes, regions = site_shares(results, sites, lives), results.require_shapes(), list(results.labels)
    findings.extend(without_sites(shared, years))
    # The months of a year begin from the stock of the year before.
    at = np.isin(results.years, [years[0] - 1, *years])
    spread = np.flatnonzero(shared.holds_mass()[at, len(sites.lon) :].any(axis=0))
    parts = [(point_weights(grid, sites.lon, sites.lat), np.arange(len(sites.lon)))]
    if spread.size:
        by_area = region_weights(grid, shapes, [regions[n] for n in spread], None, True, Findings())
        parts.append((by_area, len(sites.lon) + spread))
    weights = _joined(parts, len(shared.owner))

    worst = np.zeros(len(regions))
    for variable in ("waste_deposited", "carbon_stock"):
        for tonnes in shared.tonnes(variable)[np.isin(results.years, years)]:
            lost, whole = (np.bincount(shared.owner, own) for own in (tonnes * weights.unplaced, tonnes))
            worst = np.maximum(worst, part_of(lost, whole))
    names = [
        f"{region} (up to {100 * share:.3g}% is {outside_of(grid)})"
        if region in shapes.index
        else f"{region} (no shape)"
        for region, share in zip(regions, worst, strict=True)
        if share > 1e-9
    ]
    report_unplaced(names, allow_unplaced, findings)
    return Placement(weights, shared.tonnes, MOVING_STOCKS)


def _joined(parts: list[tuple[Weights, Array]], holders: int) -> Weights:
    """Each part has the weights of some of the holders."""
    cells, unplaced = np.unique(np.concatenate([own.cells for own, _ in parts])), np.zeros(holders)
    shares = csr_array((len(cells), holders))
    for own, columns in parts:
        found = own.shares.tocoo()
        shares += csr_array(
            (found.data, (np.searchsorted(cells, own.cells)[found.row], columns[found.col])), shares.shape
        )
        unplaced[columns] = own.unplaced
    return Weights(parts[0][0].grid, cells, shares, unplaced)
