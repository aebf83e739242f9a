"""A region's mass shared among its sites, by what each site's own history would hold and give off in each year.

Every variable is a sum of five parts: the year's deposits, what decomposes, and the decomposable, stable and fossil
stocks. Each part of each component is shared by the sites' own, so sums of variables hold at every site.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from inventory.errors import Finding, finding
from inventory.inflows.history import level_history
from inventory.model.decay import Array
from inventory.model.flows import CARBON_PER_CO2
from inventory.model.recovery import part_of
from inventory.model.site_weights import Part, site_weights
from inventory.model.variables import LOST_AEROBIC
from inventory.results.results import Results
from inventory.spatial.sites import Lives, Sites
from inventory.tables.names import TOTAL
from inventory.words import listing, year_spans

_STOCKS: dict[Part, str] = {part: f"{part}_carbon_stock" for part in ("decomposable", "stable", "fossil")}
_MASSES: dict[Part, str] = {"deposits": "waste_deposited", "decomposed": "carbon_decomposed", **_STOCKS}
_AXES = ("region", "year", "component", "site_type")


@dataclass(frozen=True)
class SiteShares:
    """The holders of mass are the sites, and then each region itself, which keeps what no site can take."""

    results: Results
    owner: Array  # the place of each holder's region in the results
    shares: dict[Part, Array]  # by (holder, year, component)

    def tonnes(self, variable: str, stream: str = TOTAL) -> Array:
        """By (year, holder)."""
        cells = True if stream == TOTAL else self.results.streams[stream]
        parts = [
            np.einsum("hyc,hyc->yh", self.shares[part], cube.where(cells, 0).transpose(*_AXES[:3]).values[self.owner])
            for part, cube in _parts(self.results.data, variable)
        ]
        return np.sum(parts, axis=0)

    def holds_mass(self) -> Array:
        """By (year, holder)."""
        data = self.results.data
        held = [(self.shares[part] > 0) & (data[name].values[self.owner] > 0) for part, name in _MASSES.items()]
        return np.logical_or.reduce(held).any(axis=2).T


def _parts(data: xr.Dataset, variable: str) -> list[tuple[Part, xr.DataArray]]:
    whole = data[variable]
    if variable in ("waste_deposited", "carbon_deposited", LOST_AEROBIC):
        return [("deposits", whole)]
    if variable.startswith("sequestration_rate"):
        return [("deposits", whole + data["carbon_decomposed"]), ("decomposed", -data["carbon_decomposed"])]
    if variable == "co2_emitted":
        at_once = data[LOST_AEROBIC] / CARBON_PER_CO2
        return [("deposits", at_once), ("decomposed", (whole - at_once).clip(min=0))]
    if variable.startswith("carbon_stock"):
        return [(part, data[name]) for part, name in _STOCKS.items() if part != "fossil" or "fossil" in variable]
    return [(next((part for part, name in _STOCKS.items() if name == variable), "decomposed"), whole)]


def site_shares(results: Results, sites: Sites, lives: Lives) -> SiteShares:
    places = {region: n for n, region in enumerate(results.labels)}
    owner = np.array([*(places[region] for region in sites.region), *places.values()])
    shape = (len(owner), len(results.years), results.data.sizes["component"])
    shares = {part: np.zeros(shape) for part in _MASSES}
    waste = _histories(sites.weight, lives, results.years)
    k, per_tonne = _regional_parameters(results)
    for place in places.values():
        own = np.flatnonzero(owner[: len(waste)] == place)
        carbon = {part: cube[place] for part, cube in per_tonne.items()}
        for part, amount in site_weights(results.model, waste[own], k[place], carbon).items():
            shares[part][own] = part_of(amount, amount.sum(axis=0))
            shares[part][len(waste) + place] = ~amount.any(axis=0)
    return SiteShares(results, owner, shares)


def _histories(weights: Array, lives: Lives, years: list[int]) -> Array:
    """Waste by (site, year), from the first opening, or the run's first year if that is earlier, to the run's last."""
    known = lives.weighed[~np.isnan(lives.weighed)]
    latest = known.max() if known.size else years[-1]
    weighed = np.fmin(np.where(np.isnan(lives.weighed), np.fmax(latest, lives.opened), lives.weighed), lives.closed)
    opened = np.where(np.isnan(lives.opened), np.minimum(years[0], weighed), lives.opened)
    in_place = weights * (weighed - opened + 1) if lives.is_rate else weights
    # A history must reach its weighing, which may lie past the run.
    every = np.arange(min(opened.min(), years[0]), max(weighed.max(), years[-1]) + 1)
    return level_history(every, opened, lives.closed, weighed, in_place).tonnes[every <= years[-1]].T


def _regional_parameters(results: Results) -> tuple[Array, dict[Part, Array]]:
    """k, and the carbon that a tonne of the region's waste adds to each stock, by `_AXES`."""
    k = results.parameters["k"]
    data = results.site_types if "site_type" in k.dims else results.data

    def values(cube: xr.DataArray) -> Array:
        return cube.expand_dims([axis for axis in _AXES if axis not in cube.dims]).transpose(*_AXES).values

    waste = values(data["waste_deposited"])
    whole = waste.sum(axis=(2, 3), keepdims=True)
    added = {part: np.diff(values(data[name]), axis=1, prepend=0) for part, name in _STOCKS.items()}
    added["decomposable"] += values(data["carbon_decomposed"])
    # The differences leave rounding where nothing was added.
    per_tonne = {part: part_of(np.maximum(own, 0) * (waste > 0), whole) for part, own in added.items()}
    rates = values(k)
    return np.nan_to_num(_held(rates, ~np.isnan(rates))), {
        part: _held(own, whole > 0) for part, own in per_tonne.items()
    }


def _held(cube: Array, is_known: Array) -> Array:
    """A year that is not known takes the last one that is, or else the first."""
    years = np.arange(cube.shape[1])[:, None, None]
    last = np.maximum.accumulate(np.where(is_known, years, -1), axis=1)
    return np.take_along_axis(cube, np.where(last < 0, is_known.argmax(axis=1, keepdims=True), last), axis=1)


def without_sites(shared: SiteShares, years: list[int]) -> Iterator[Finding]:
    """The regions that have mass in these years which no site can take."""
    results = shared.results
    regions, at = np.array(list(results.labels)), np.isin(results.years, years)
    is_kept = shared.holds_mass()[at, -len(regions) :]
    has_sites = np.isin(np.arange(len(regions)), shared.owner[: -len(regions)])
    is_drawn = np.isin(regions, results.require_shapes().index)
    if bare := regions[is_kept.any(axis=0) & ~has_sites & is_drawn].tolist():
        message = f"The proxy is zero throughout {listing(bare)}, so their mass is spread by area."
        yield finding("proxy-zero", "[grid] proxy", message, bare)
    when = {str(regions[n]): np.array(years)[is_kept[:, n]] for n in np.flatnonzero(is_kept.any(axis=0) & has_sites)}
    if when:
        waste = shared.tonnes("waste_deposited")[at]
        share = part_of(waste[:, -len(regions) :][:, has_sites].sum(), waste.sum())
        message = (
            f"No site is open in {listing(f'{region} ({year_spans(own)})' for region, own in when.items())}. The "
            f"deposits of those years, {share:.1%} of all, are spread by area, and so are a region's stock and gas "
            "until its first site opens."
        )
        yield finding("proxy-no-open-site", "[grid] proxy", message, when, np.concatenate(list(when.values())))
