"""Sums in a fixed order, so that the last bit does not depend on how many draws are at hand."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from inventory.model import CASE, COMPONENT
from inventory.model.decay import Array


def sum_components(array: Array, components: Sequence[int] | None = None) -> Array:
    """The axis of components stays, with length one."""
    if components is None and array.shape[CASE] > 1 and array.flags.c_contiguous:
        # Only along the innermost axis does NumPy change the order.
        return array.sum(axis=COMPONENT, keepdims=True)
    first, *others = range(array.shape[COMPONENT]) if components is None else components
    total = array[..., first, None, :].copy()
    for component in others:
        total += array[..., component, None, :]
    return total


def sum_site_types(array: Array) -> Array:
    """By (year, component, case)."""
    return reduce(np.add, array)
