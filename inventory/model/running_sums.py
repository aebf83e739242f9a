"""Sums of flows over regions, draw by draw."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array
from inventory.model.flows import ALWAYS, Flows
from inventory.model.sums import sum_components


class Sparse(NamedTuple):
    """A flow by (year, component, draw), of only some components. In the others it is zero."""

    components: Sequence[int]
    values: Array

    def summed(self, among: Sequence[int] | None = None) -> Array | None:
        """By (year, 1, draw), or None if it is zero in all of those components."""
        if among is None:
            return sum_components(self.values)
        at = [n for n, component in enumerate(self.components) if component in among]
        return sum_components(self.values, at) if at else None


class RunningSums:
    """Each chunk of draws and each component has an array of its own, since contiguous adding is far faster."""

    def __init__(self, years: int) -> None:
        self._years = years
        self._arrays: dict[tuple[str, int], dict[range, Array]] = {}

    def add(self, draws: range, flows: Mapping[str, Sparse]) -> None:
        """Flows end in the last year, and may begin in any."""
        for name, (components, values) in flows.items():
            first = self._years - len(values)
            for n, component in enumerate(components):
                chunks = self._arrays.setdefault((name, component), {})
                if draws in chunks:
                    chunks[draws][first:] += values[:, n]
                else:
                    chunks[draws] = np.empty((self._years, len(draws)), values.dtype)
                    chunks[draws][:first], chunks[draws][first:] = 0, values[:, n]

    def add_totals(self, draws: range, flows: Mapping[str, Array | None]) -> None:
        """Flows that are summed over components already."""
        self.add(draws, {name: Sparse([0], flow) for name, flow in flows.items() if flow is not None})

    def absorb(self, other: "RunningSums") -> None:
        """Add `other`, emptying it on the way to free its memory."""
        for key in list(other._arrays):
            chunks = self._arrays.setdefault(key, {})
            for draws, values in other._arrays.pop(key).items():
                chunks[draws] = np.add(chunks[draws], values, out=values) if draws in chunks else values

    def over(self, count: int, components: Iterable[int] = (0,)) -> Flows:
        """The sum over some components, by (year, 1, draw), with all `count` draws side by side."""
        joined: Flows = {}
        names = list(dict.fromkeys(name for name, _ in self._arrays))
        for component in components:
            for name in names:
                for draws, values in self._arrays.get((name, component), {}).items():
                    if name not in joined:
                        joined[name] = np.zeros((self._years, 1, count), values.dtype)
                    joined[name][:, 0, draws.start : draws.stop] += values
        return {name: np.zeros((self._years, 1, 1), np.float32) for name in ALWAYS} | joined
