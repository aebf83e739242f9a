"""What each site of one region would hold and give off, as its weight when the region's mass is shared among them."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from inventory.model.decay import Array, decay
from inventory.model.flows import Model

Part = Literal["deposits", "decomposed", "decomposable", "stable", "fossil"]


def site_weights(model: Model, waste: Array, k: Array, per_tonne: Mapping[Part, Array]) -> dict[Part, Array]:
    """By (site, year, component), in the run's years.

    `waste` is by (site, year), and may begin before the run. k, and the carbon that a tonne adds to each stock, are by
    (year, component, site type).
    """
    earlier, tonnes = waste.shape[1] - len(k), waste[:, :, None, None]

    def since_opening(cube: Array) -> Array:
        """The run's first year stands for those before it."""
        return np.pad(cube, [(earlier, 0), (0, 0), (0, 0)], "edge")

    amounts: dict[Part, Array] = {"deposits": tonnes}
    amounts["decomposable"], amounts["decomposed"] = decay(
        tonnes * since_opening(per_tonne["decomposable"]),
        since_opening(k),
        follows=model.follows,
        delay_months=model.delay_months,
        axis=1,
    )
    for part in ("stable", "fossil"):
        amounts[part] = np.cumsum(tonnes * since_opening(per_tonne[part]), axis=1)
    in_place = np.cumsum(waste, axis=1)[:, earlier:, None]
    weights = {}
    for part, by_site_type in amounts.items():
        amount = by_site_type.sum(axis=3)[:, earlier:]
        # Sites in their first year give no gas, and a component may have ended before they opened.
        weights[part] = amount if part == "deposits" else np.where(amount.any(axis=0), amount, in_place)
    return weights
