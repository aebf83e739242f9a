"""The classes of Zheng et al. 2013."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from inventory.materials.library import library
from inventory.model.decay import Array

# Each measure that the paper clusters, and into how many classes.
MEASURES = {"methane_yield_vs": 5, "k_laboratory": 3, "storage_factor": 4}


class Clusters(NamedTuple):
    values: dict[str, float]
    classes: list[list[str]]  # from low to high
    merges: Array  # as scipy's linkage gives them

    def class_of(self, value: float) -> int:
        """That of the nearest material, counted from one."""
        return 1 + int(np.argmin([min(abs(self.values[name] - value) for name in own) for own in self.classes]))


def within_groups(values: Array, count: int) -> tuple[list[list[int]], Array]:
    """Merge the two clusters whose union has the smallest mean squared distance over all its pairs.

    That mean is twice the union's variance. scipy has no such linkage: its "average" takes only pairs across.
    """
    clusters = {i: [i] for i in range(len(values))}
    merges, kept = [], list(clusters.values())
    for new in range(len(values), 2 * len(values) - 1):
        height, a, b = min(
            (2 * values[clusters[a] + clusters[b]].var(ddof=1), a, b) for a, b in combinations(clusters, 2)
        )
        clusters[new] = clusters.pop(a) + clusters.pop(b)
        merges.append([a, b, height, len(clusters[new])])
        if len(clusters) == count:
            kept = list(clusters.values())
    return sorted(kept, key=lambda members: values[members].mean()), np.array(merges)


@cache
def zheng_clusters(measure: str) -> Clusters:
    values = {
        name.removeprefix("zheng/"): own[measure].value for name, own in library().items() if name.startswith("zheng/")
    }
    names = sorted(values, key=values.__getitem__)
    classes, merges = within_groups(np.array([values[name] for name in names]), MEASURES[measure])
    return Clusters(
        {name: values[name] for name in names}, [[names[i] for i in sorted(own)] for own in classes], merges
    )
