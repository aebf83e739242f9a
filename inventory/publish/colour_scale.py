"""Colour classes for maps: round numbers, with zero and "no data" each set apart."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb

from inventory.model.decay import Array

MOST_CLASSES = 8
MOST_EACH_WAY = 5
ZERO, NO_DATA = "#FFFFFF", "#D9D9D9"
FROM_ZERO = "#F0D93A"  # a change that has no per cent, and comes as infinity


@dataclass(frozen=True)
class ColourScale:
    """Class i runs from edges[i] up to edges[i + 1]."""

    edges: list[float]
    colours: list[str]
    is_signed: bool = False

    def colour(self, value: float) -> str:
        if np.isnan(value) or value == 0:
            return NO_DATA if np.isnan(value) else ZERO
        return FROM_ZERO if np.isinf(value) else self.colours[int(self.index(value))]

    def index(self, values: Array | float) -> Array:
        above = np.searchsorted(self.edges, values, "right")
        if self.is_signed:
            # A fall on an edge is as deep in colour as a rise of its size.
            above = np.where(np.less(values, 0), np.searchsorted(self.edges, values, "left"), above)
        return np.clip(above - 1, 0, len(self.colours) - 1)

    def labels(self) -> list[str]:
        ends = [f"{edge:{'+' if self.is_signed and edge else ''},.10g}" for edge in self.edges]
        return [f"{low} to {high}".replace("-", "−") for low, high in pairwise(ends)]

    def stretched(self, values: Array) -> "ColourScale":
        """With the outer classes widened to hold these values too."""
        edges = list(self.edges)
        for end, furthest in ((0, values.min(initial=0)), (-1, values.max(initial=0))):
            if furthest * edges[end] > 0 and abs(furthest) > abs(edges[end]):
                step = 10.0 ** np.floor(np.log10(abs(furthest)))
                edges[end] = float(f"{np.copysign(np.ceil(abs(furthest) / step) * step, furthest):.1g}")
        return replace(self, edges=edges)


def is_dark(colour: str, lightest: float = 0.5) -> bool:
    return bool(np.dot(to_rgb(colour), [0.3, 0.59, 0.11]) < lightest)


def classify(values: Array, *, even: bool = False, fine: bool = False) -> ColourScale:
    """Blue for gains and orange for losses, both of which colour-blind readers can order by lightness.

    Of many regions the lowest quarter share a class, since they are mostly the small ones. `fine` divides them too.
    """
    gains = _edges(values[values > 0], MOST_CLASSES, even, fine)
    losses = _edges(-values[values < 0], 3 if gains else MOST_CLASSES, even, fine)
    # A side that does not reach past the other's first class needs only that one.
    if gains and losses:
        gains, losses = (other[:1] if own[-1] <= other[0] else own for own, other in ((gains, losses), (losses, gains)))
    edges = [*(-edge for edge in reversed(losses)), 0.0, *gains]
    # Empty classes at the bottom would only use up colours.
    while even and not losses and len(gains) > 1 and edges[1] <= values[values > 0].min():
        edges, gains = edges[1:], gains[1:]
    return ColourScale(
        edges,
        _shades("Oranges", len(losses), 0.25, 0.8 if len(losses) > 1 else 0.4)[::-1]
        + _shades("YlGnBu", len(gains), 0.14, 0.92),
    )


def diverging(changes: Array) -> ColourScale:
    """Blue for a rise and red for a fall, with the same steps and depth of colour on both sides of zero."""
    changes = changes[np.isfinite(changes) & (changes != 0)]
    if not changes.size:
        return ColourScale([0.0], [], is_signed=True)
    goes_both_ways = changes.min() < 0 < changes.max()
    steps = _edges(np.abs(changes), MOST_EACH_WAY + 2 * (not goes_both_ways), even=False)
    depths = np.linspace(0.46, 0.09, len(steps))[::-1]
    # Each side keeps its first class, so that the legend shows where the centre is.
    falls, rises = (1 + sum(step < furthest for step in steps[:-1]) for furthest in (-changes.min(), changes.max()))
    return ColourScale(
        [*(-step for step in reversed(steps[:falls])), 0.0, *steps[:rises]],
        [to_hex(colormaps["RdBu"](0.5 + depth)) for depth in (*-depths[:falls][::-1], *depths[:rises])],
        is_signed=True,
    )


def _shades(name: str, count: int, lightest: float, darkest: float) -> list[str]:
    return [to_hex(colormaps[name](x)) for x in np.linspace(darkest, lightest, count)[::-1]]


def _edges(values: Array, most: int, even: bool, fine: bool = False) -> list[float]:
    """The upper edge of each class: even steps for a narrow range, and steps such as 1, 2, 5 for a wide one."""
    if not values.size:
        return []
    top = values.max()
    bottom = max(np.quantile(values, 0.25 if len(values) > 50 and not fine else 0.05), top / 3e3)
    powers = range(int(np.floor(np.log10(bottom))) - 1, int(np.log10(top)) + 2)

    def ladder(*steps: float) -> list[float]:
        return [float(f"{step}e{power}") for power in powers for step in steps]

    if even or top / bottom < 8:
        step = next(step for step in ladder(1, 2, 2.5, 5) if step * most >= top)
        return [float(f"{step * n:.6g}") for n in range(1, int(np.ceil(top / step - 1e-9)) + 1)]
    for steps in ((1, 2, 5), (1, 3)):
        rungs = ladder(*steps)
        edges = [edge for below, edge in pairwise([0.0, *rungs]) if edge >= bottom and below < top]
        if len(edges) <= most:
            break
    return edges[-most:]
