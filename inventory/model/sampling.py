"""Draws. Each quantity has a random stream of its own, so no draw depends on how the work is divided."""

from collections.abc import Iterator

import numpy as np

from inventory.model.decay import Array
from inventory.model.distributions import quantiles
from inventory.model.evaluate import Lookup
from inventory.model.plan import UNSET, Plan, Row
from inventory.model.walks import generator

# Seven digits are far finer than sampling error, and halve the time and the memory.
DTYPE = np.float32
MOST_KEPT = 10_000_000  # draws of shared rows


def stratified(seed: int, key: str, draws: int) -> Array:
    """One probability from each of `draws` equal slices, shuffled: a column of a Latin hypercube."""
    random = generator(seed, key)
    return np.clip((random.permutation(draws) + random.random(draws)) / draws, 1e-12, 1 - 1e-12)


class Sampler:
    """Hands out the draws of rows, and remembers those that regions share."""

    def __init__(self, seed: int, draws: int) -> None:
        self.seed, self.draws = seed, draws
        self._shared: dict[tuple[Row, str], Array] = {}

    def sample(self, row: Row, region: str = "", year: object = "", component: str = "") -> Array:
        cell = {"region": region, "year": year, "component": component}
        key = "|".join([row.key, *(str(cell[axis]) for axis in row.varies_by)])
        if (values := self._shared.get((row, key))) is None:
            values = quantiles(row, stratified(self.seed, key, self.draws)).astype(DTYPE)
            if row.region != region and not row.varies_by:
                if len(self._shared) * self.draws > MOST_KEPT:
                    self._shared.clear()
                self._shared[row, key] = values
        return values


class RegionDraws:
    """The draws of a plan that has one region."""

    def __init__(self, plan: Plan, sampler: Sampler) -> None:
        self.plan, self.sampler = plan, sampler
        self._tables: dict[tuple[bytes, tuple[int, ...], float], tuple[Array, Array, Array]] = {}

    def lookup(self, part: slice) -> Lookup:
        """The lookup for some of the draws."""

        def values(index: Array, unset: float) -> Array:
            if index.size == 1 and ((i := index.item()) == UNSET or not self.plan.rows[i].is_uncertain):
                return np.full(index.shape, unset if i == UNSET else self.plan.rows[i].value, DTYPE)
            key = (index.tobytes(), index.shape, unset)
            if key not in self._tables:
                self._tables[key] = self._tabulate(index[..., 0], unset)
            table, positions, _ = self._tables[key]
            return (table if table.shape[1] == 1 else table[:, part]).take(positions, axis=0)

        return values

    def quantities(self, weights: Array) -> Iterator[tuple[int, float, Array]]:
        """Each uncertain quantity: its row, the sum of `weights` (year, component) over its cells, and its draws."""
        for index in self.plan.indices():
            table, positions, rows = self._tabulate(index[..., 0], 0)
            sums = np.bincount(*(cube.ravel() for cube in np.broadcast_arrays(positions, weights)))
            for row, weight, draws in zip(rows.tolist(), sums, table, strict=True):
                if row != UNSET and self.plan.rows[row].is_uncertain:
                    yield row, weight, draws

    def _tabulate(self, index: Array, unset: float) -> tuple[Array, Array, Array]:
        """The distinct quantities under `index` by draw, which of them each cell takes, and their rows."""
        plan = self.plan
        _, years, components, _ = plan.shape
        rows = {i: plan.rows[i] for i in np.unique(index).tolist() if i != UNSET}
        codes = (index.astype(np.int64) + 1) * years * components
        offsets = {"year": np.arange(years)[:, None] * components, "component": np.arange(components)}
        for axis, offset in offsets.items():
            if varying := [i for i, row in rows.items() if row.is_uncertain and axis in row.varies_by]:
                codes = codes + np.isin(index, varying) * offset
        distinct, positions = np.unique(codes, return_inverse=True)
        draws = self.sampler.draws if any(row.is_uncertain for row in rows.values()) else 1
        table = np.empty((len(distinct), draws), DTYPE)
        for line, code in zip(table, distinct.tolist(), strict=True):
            row = rows.get(code // (years * components) - 1)
            year, component = divmod(code % (years * components), components)
            if row is not None and row.is_uncertain:
                line[:] = self.sampler.sample(row, plan.regions[0], plan.years[year], plan.components[component])
            else:
                line[:] = unset if row is None else row.value
        return table, positions.reshape(codes.shape), distinct // (years * components) - 1
