"""Draws of the errors of filled and shared statistics.

A region's part of a total depends on the errors of all regions. So one pass over all regions finds the factor that
they have in common, and after that each region can be drawn by itself, on any machine.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from inventory.model.ceilings import common_factor
from inventory.model.decay import Array
from inventory.model.rebuilt import Rebuilt
from inventory.model.walks import Walks

# Draws come in batches of a fixed size, so that none depends on how the work is divided.
BATCH_CELLS, SMALLEST_BATCH, LARGEST_BATCH = 10_000_000, 32, 5000


class Target(NamedTuple):
    """The cells of the plan that one column of a series enters."""

    name: str  # of the series' multiplier
    role: Literal["factor", "composition", "meter"]
    components: Sequence[int]
    site_type: int | None = None


class Error(NamedTuple):
    """What the cells of a target are multiplied by, in one region. Arrays are by (year, draw), to the last year."""

    target: Target
    factors: Array
    shares: Array | None = None  # the series' values, if it is a share

    def of(self, draws: slice) -> "Error":
        return self._replace(factors=self.factors[:, draws])

    def of_last(self, years: int) -> "Error":
        return self._replace(
            factors=self.factors[-years:], shares=None if self.shares is None else self.shares[-years:]
        )


@dataclass(frozen=True)
class Gap:
    """One column of one series. Arrays are by (year, region), on the model's years and the series' own regions."""

    name: str  # of the regions' errors, as an input
    total_name: str  # and of the total's
    target: Target | None  # None for one that only weighs another
    regions: Mapping[str, int]  # the plan's codes
    years: slice  # the model's, among those of the walks
    values: Array
    is_share: bool
    own: Walks | Rebuilt | None
    total: Walks | None
    follows: Array  # the cells that are shared out from the total, or are the nation's rate
    beside: Array | None = None  # by year: observed amounts in a filled total, which take up the others' errors too
    weights: "Weights | None" = None  # of a rate in a pattern
    is_replaced: Array | None = None  # the cells in which observed tonnage takes the place of its stream

    @property
    def is_rebuilt(self) -> bool:
        return isinstance(self.own, Rebuilt)

    def batches(self, draws: int) -> list[range]:
        # Rebuilt sites share no total, so they are never drawn all at once.
        size = min(max(BATCH_CELLS // self.values.size, SMALLEST_BATCH), LARGEST_BATCH)
        size = LARGEST_BATCH if self.is_rebuilt else size
        return [range(start, min(start + size, draws)) for start in range(0, draws, size)]

    def common(self, seed: int, batch: range) -> Array | None:
        """The factor of the cells that follow the total, by (year, draw): its error, and what keeps their sum."""
        total = self.total.factors(0, self.years, seed, batch) if self.total else None
        if self.beside is None or not self.follows.any():
            return total
        regions = np.flatnonzero(self.follows.any(axis=0)).tolist()
        values = np.where(self.follows, self.values, 0).astype(np.float32)[:, :, None]
        if self.weights:
            return self._keeping_tonnage(self.weights, regions, values, total, seed, batch)
        drawn = np.zeros((len(values), len(batch)), np.float32) + self.beside.astype(np.float32)[:, None]
        usual = drawn[:, :1].copy()
        for region in regions:
            own = self._own(region, seed, batch)
            drawn += np.multiply(own, values[:, region], out=own)
            usual += values[:, region]
        keeps_sum = np.divide(usual, drawn, out=np.ones_like(drawn), where=drawn > 0)
        return keeps_sum if total is None else keeps_sum * total

    def _keeping_tonnage(
        self, by: "Weights", regions: list[int], rates: Array, total: Array | None, seed: int, batch: range
    ) -> Array:
        """The nation's rate is the mean of the regions', weighted by their waste in the same draw."""
        usual, weights = by.usual, by.drawn(regions, seed, batch)
        rate = (usual * self.values).sum(axis=1) / np.where(usual.any(axis=1), usual.sum(axis=1), 1)
        drawn = rate.astype(np.float32)[:, None] * (1 if total is None else total)
        ceiling = np.array(1 if self.is_share else np.inf, np.float32)
        parts = np.empty_like(weights)
        for part, region in zip(parts, regions, strict=True):
            np.multiply(rates[:, region], self._own(region, seed, batch), out=part)
        wanted = np.minimum(drawn, ceiling) * weights.sum(axis=0)
        # Year by year it stays in cache, and most years need only one round.
        return np.stack([common_factor(parts[:, y], ceiling, weights[:, y], own) for y, own in enumerate(wanted)])

    def factors(self, region: int, common: Array | None, seed: int, batch: range) -> Array:
        factors = self._own(region, seed, batch)
        if common is not None:
            alone = np.flatnonzero(~self.follows[:, region])
            kept = factors[alone]
            factors *= common
            factors[alone] = kept
        return factors

    def _own(self, region: int, seed: int, batch: range) -> Array:
        if self.own:
            return self.own.factors(region, self.years, seed, batch)
        return np.ones((len(self.values), len(batch)), np.float32)

    def reaches(self, code: str) -> bool:
        if self.target is None or (region := self.regions.get(code)) is None:
            return False
        is_filled = self.own is not None and self.own.is_filled[self.years, region].any()
        return bool(is_filled or self.follows[:, region].any())

    def error(self, code: str, factors: Array) -> Error:
        assert self.target is not None
        if not self.is_share or self.target.role == "composition":
            return Error(self.target, factors)
        shares = self.values[:, self.regions[code], None].astype(np.float32)
        factors = np.minimum(factors, 1 / np.clip(shares, 1e-12, 1), out=factors)
        # The multiplier of a share in a pattern is the nation's, and has its limit there.
        return Error(self.target, factors, None if self.weights else shares)


class Weights(NamedTuple):
    """What a rate multiplies, by (year, region), and the other series in it that have gaps."""

    usual: Array
    terms: Sequence[Sequence[tuple[Array, Gap | None]]]  # for each series, each column's part of it

    def drawn(self, regions: Sequence[int], seed: int, batch: range) -> Array:
        """By (region, year, draw)."""
        weights = np.repeat(self.usual.T[regions, :, None].astype(np.float32), len(batch), axis=2)
        for columns in self.terms:
            common = [gap.common(seed, batch) if gap else None for _, gap in columns]
            for weight, region in zip(weights, regions, strict=True):
                weight *= sum(
                    part[:, region, None].astype(np.float32) * (gap.factors(region, own, seed, batch) if gap else 1)
                    for (part, gap), own in zip(columns, common, strict=True)
                )
        return weights


class GapDraws(NamedTuple):
    """Some gaps, each with its common factor for all draws."""

    gaps: Sequence[Gap]
    common: Sequence[Array | None]
    seed: int
    draws: int

    def errors(self, code: str) -> list[Error]:
        """Those of one region."""
        errors = []
        for gap, common in zip(self.gaps, self.common, strict=True):
            if gap.reaches(code):
                factors = np.empty((len(gap.values), self.draws), np.float32)
                for batch in gap.batches(self.draws):
                    at = np.s_[:, batch.start : batch.stop]
                    factors[at] = gap.factors(
                        gap.regions[code], None if common is None else common[at], self.seed, batch
                    )
                if gap.is_replaced is not None:
                    factors[gap.is_replaced[:, gap.regions[code]]] = 1
                errors.append(gap.error(code, factors))
        return errors

    def select(self, codes: Sequence[str]) -> "GapDraws":
        at = [i for i, gap in enumerate(self.gaps) if any(map(gap.reaches, codes))]
        return self._replace(gaps=[self.gaps[i] for i in at], common=[self.common[i] for i in at])


def draw_gaps(gaps: Sequence[Gap], seed: int, draws: int, executor: Executor | None = None) -> GapDraws:
    """The pass over all regions."""
    jobs = [(gap, seed, batch) for gap in gaps for batch in gap.batches(draws)]
    done = iter((executor.map if executor else map)(_common, jobs))
    common = []
    for gap in gaps:
        parts = [own for own in (next(done) for _ in gap.batches(draws)) if own is not None]
        common.append(np.concatenate(parts, axis=1) if parts else None)
    return GapDraws(gaps, common, seed, draws)


def _common(job: tuple[Gap, int, range]) -> Array | None:
    gap, seed, batch = job
    return gap.common(seed, batch)


def with_errors(cube: Array, errors: Sequence[Error], shape: Sequence[int], scales: Mapping[str, Array]) -> Array:
    """A cube by (site type, year, component, draw), times its errors. `shape` is that of the first three in full.

    A share, times its multiplier in `scales` and its error, stays within one. `cube` may be overwritten.
    """
    if not errors:
        return cube
    by_site_type = any(error.target.site_type is not None for error in errors)
    whole = (shape[0] if by_site_type else len(cube), *shape[1:], max(cube.shape[-1], errors[0].factors.shape[-1]))
    cube = cube if cube.shape == whole else np.array(np.broadcast_to(cube, whole))
    for target, factors, shares in errors:
        sites = slice(None) if target.site_type is None else slice(target.site_type, target.site_type + 1)
        limited, years = factors, slice(-len(factors), None)
        for n, component in enumerate(target.components):
            if shares is not None and (scale := scales.get(target.name)) is not None and (not n or scale.shape[2] > 1):
                own = scale.max(axis=0)[years, min(component, scale.shape[2] - 1)] * shares.astype(cube.dtype)
                limited = np.minimum(factors, 1 / np.clip(own, 1e-12, 1))
            cube[sites, years, component] *= limited
    return cube
