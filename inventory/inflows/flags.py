"""How a value was obtained. The numbers are stored in inflows.nc, so they never change."""

from enum import IntEnum

import numpy as np

from inventory.model.decay import Array


class Flag(IntEnum):
    """In order of distance from an observation: a value made from several takes the highest."""

    OBSERVED = 0
    INCLUDED_ELSEWHERE = 1
    SHARED_FROM_OBSERVED_TOTAL = 2
    INTERPOLATED = 3
    SURROGATE = 4
    BACKCAST = 5
    EXTRAPOLATED = 6
    SHARED_FROM_FILLED_TOTAL = 7
    REGIONAL_DEFAULT = 8
    ASSUMED = 9
    DECLARED_ZERO = 10

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


FROM_RULES = (Flag.INTERPOLATED, Flag.SURROGATE, Flag.BACKCAST, Flag.EXTRAPOLATED)
STATUS_FLAGS = {"": Flag.OBSERVED, "regional": Flag.REGIONAL_DEFAULT, "assumed": Flag.ASSUMED}


def flag_of_sum(values: Array, flags: Array) -> Array:
    """Along the first axis. Parts that are zero do not make a sum less certain, and a sum of IE and zero is IE."""
    of_nothing = np.where((flags == Flag.INCLUDED_ELSEWHERE).any(axis=0), Flag.INCLUDED_ELSEWHERE, flags.min(axis=0))
    return np.where(values.any(axis=0), np.where(values != 0, flags, 0).max(axis=0), of_nothing).astype(np.int8)
