"""What a deposit history that starts too late leaves out."""

from collections.abc import Mapping

import numpy as np

from inventory.model import CASE, COMPONENT, SITE_TYPE, YEAR
from inventory.model.decay import Array
from inventory.model.flows import Model, derive, simulate
from inventory.model.recovery import METERED

YEARS_NEEDED = 50


def missing_history(model: Model, waste: Array, p: Mapping[str, Array]) -> dict[str, float]:
    """Methane generated and carbon stock that the last year would gain, had the first deposits gone back in full."""
    first = int(np.argmax(waste.any(axis=(SITE_TYPE, COMPONENT, CASE))))
    earlier = YEARS_NEEDED - waste.shape[YEAR] + first

    def extended(cube: Array, later: float) -> Array:
        if cube.shape[YEAR] == 1 and later:
            return cube
        return np.concatenate([cube[:, [first] * earlier], cube[:, first:] * later], axis=YEAR)

    # Recovery changes neither, and without it the site types need no labels.
    own = {name: extended(cube, 1) for name, cube in p.items() if name not in METERED}
    variables = derive(model, simulate(model, extended(waste, 0), own | {"recovered_fraction": np.zeros(1)}))
    return {name: float(variables[name][:, -1].sum()) for name in ("ch4_generated", "carbon_stock")}
