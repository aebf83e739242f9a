"""Colour classes for maps: round numbers, with zero and "no data" each set apart."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from inventory.model.decay import Array

MOST_CLASSES = 8
ZERO, NO_DATA = "#FFFFFF", "#D9D9D9"


@dataclass(frozen=True)
class ColourScale:
    """Class i runs from edges[i] up to edges[i + 1]."""

    edges: list[float]
    colours: list[str]

    def colour(self, value: float) -> str:
        if np.isnan(value) or value == 0:
            return NO_DATA if np.isnan(value) else ZERO
        return self.colours[int(self.index(value))]

    def index(self, values: Array | float) -> Array:
        return np.clip(np.searchsorted(self.edges, values, "right") - 1, 0, len(self.colours) - 1)

    def labels(self) -> list[str]:
        return [f"{low:,.10g} to {high:,.10g}".replace("-", "−") for low, high in pairwise(self.edges)]


def classify(values: Array, *, even: bool = False) -> ColourScale:
    """Blue for gains and orange for losses, both of which colour-blind readers can order by lightness."""
    gains = _edges(values[values > 0], MOST_CLASSES, even)
    losses = _edges(-values[values < 0], 3 if gains else MOST_CLASSES, even)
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


def _shades(name: str, count: int, lightest: float, darkest: float) -> list[str]:
    return [to_hex(colormaps[name](x)) for x in np.linspace(darkest, lightest, count)[::-1]]


def _edges(values: Array, most: int, even: bool) -> list[float]:
    """The upper edge of each class: even steps for a narrow range, and steps such as 1, 2, 5 for a wide one."""
    if not values.size:
        return []
    top = values.max()
    bottom = max(np.quantile(values, 0.25 if len(values) > 50 else 0.05), top / 3e3)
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
