"""The path of each region's share through the years, chained from other series."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inventory.errors import InputError
from inventory.inflows.fill import interpolate
from inventory.inflows.series import Series
from inventory.inflows.share import known_shares
from inventory.model.decay import Array


class Chain(NamedTuple):
    path: Array  # by (year, column, region); only its changes mean anything
    idle: list[str]  # the drivers that span no two years


def chain(series: Series, drivers: Sequence[Sequence[Series]]) -> Chain:
    """A region's change from one year to the next is that of the first driver that spans both, and else nil."""
    shape = series.values[:, :, :-1].shape
    steps, first, idle = np.full(shape, np.nan)[1:], np.full(shape, np.nan), []
    for parts in drivers:
        shares = interpolate(known_shares(_without_lone_values(_with_own_total(_joined(series, parts)))))
        # The chain steps over the years in which a driver is zero, and the share is zero in them.
        logs = interpolate(np.log(np.where(shares > 0, shares, np.nan)))
        own = np.diff(logs, axis=0)
        if np.isnan(own).all():
            idle += [part.name for part in parts]
        steps, first = np.where(np.isnan(steps), own, steps), np.where(np.isnan(first), shares, first)
    logs = np.concatenate([np.zeros((1, *shape[1:])), np.nancumsum(steps, axis=0)])
    return Chain(np.where(interpolate(first, hold_ends=True) == 0, 0, np.exp(logs)), idle)


def _joined(series: Series, parts: Sequence[Series]) -> Array:
    """Each year from the first part that has a region in it. Only shares count, so their units may differ."""
    values = np.full(series.values.shape, np.nan)
    for part in parts:
        if not part.unit.is_amount:
            raise InputError(
                f"{part.place}: '{part.name}' is in {part.unit.base}, which has no shares for '{series.name}' to "
                "follow. A driver is an amount, such as people or GDP, and not a rate."
            )
        values = np.where(np.isnan(values[:, :, :-1]).all(axis=2, keepdims=True), part.for_columns(series), values)
    return values


def _without_lone_values(values: Array) -> Array:
    """One region's value with no total beside it is no share."""
    is_lone = np.count_nonzero(~np.isnan(values), axis=2, keepdims=True) < min(2, values.shape[2] - 1)
    return np.where(is_lone, np.nan, values)


def _with_own_total(values: Array) -> Array:
    """A total that holds more than these regions is cut to their part, or every change of base would be a step."""
    total = values[:, :, -1:]

    part = interpolate(
        values[:, :, :-1].sum(axis=2, keepdims=True) / np.where(total > 0, total, np.nan), hold_ends=True
    )
    return np.concatenate([values[:, :, :-1], total * np.nan_to_num(part, nan=1)], axis=2)
