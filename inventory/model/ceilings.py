"""Scaling parts to a sum, when none may pass its ceiling."""

import numpy as np

from inventory.model.decay import Array


def common_factor(parts: Array, ceilings: Array, weights: Array, wanted: Array) -> Array:
    """The factor f for which weights x min(f x parts, ceilings) sums to `wanted` along the first axis.

    Each round holds the parts that have reached their ceilings, and divides the rest among the others.
    """
    free, held = parts * weights, np.zeros_like(wanted)
    factor = np.ones_like(wanted)
    finite = np.where(np.isinf(ceilings), 0, ceilings)
    is_full = np.zeros(free.shape, bool)
    while True:
        rest = free.sum(axis=0)
        factor = np.where(rest > 0, (wanted - held) / np.where(rest > 0, rest, 1), factor)
        if not (reached := (parts * factor > ceilings) & ~is_full).any():
            return factor
        is_full |= reached
        held = held + (finite * weights * reached).sum(axis=0)
        free = free * ~reached
