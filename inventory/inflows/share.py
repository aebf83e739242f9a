"""Sharing a total out among regions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from inventory.errors import InputError
from inventory.inflows.fill import interpolate
from inventory.inflows.flags import Flag
from inventory.inflows.series import Series
from inventory.inflows.settings import OWN
from inventory.model.decay import Array
from inventory.tables.parts import ROUNDING
from inventory.words import year_spans


def known_shares(values: Array) -> Array:
    """Each region's share of the total, in the years that give one."""
    regions, total = values[:, :, :-1], values[:, :, -1:]
    whole = regions.sum(axis=2, keepdims=True)
    whole = np.where(np.isnan(whole), total, whole)
    # A table that never has a total speaks only of the regions that it lists.
    listed = np.where(np.isnan(regions).all(axis=0), 0, regions).sum(axis=2, keepdims=True)
    whole = np.where(np.isnan(whole).all(axis=0), listed, whole)
    shares = regions / np.where(whole > 0, whole, np.nan)
    # In a year with neither all regions nor a total, those listed divide their usual joint share by their values.
    joint = np.nansum(np.where(np.isnan(regions), 0, interpolate(shares, hold_ends=True)), axis=2, keepdims=True)
    given = np.nansum(regions, axis=2, keepdims=True)
    partial = regions * joint / np.where((given > 0) & (joint > 0), given, np.nan)
    return np.where(np.isnan(whole), partial, shares)


def _moving(known: Array, index: Array) -> Array:
    """The ratio of share to index runs straight between the known years, and stays level beyond them."""
    plain = interpolate(known, hold_ends=True)
    if (index == 1).all():
        return plain
    moved = interpolate(known / np.where(index > 0, index, np.nan), hold_ends=True) * index
    moved = np.where(np.isnan(moved), plain, moved)
    # Drivers move shares between regions, and add nothing to their sum.
    before, after = (np.nansum(shares, axis=2, keepdims=True) for shares in (plain, moved))
    return np.where(after > 0, moved * before / np.where(after > 0, after, 1), plain)


class Sharing(NamedTuple):
    """What the shares rest on, and the years in which the total and the observed regions sit badly together."""

    moves_total: Array  # by more than a tenth
    leaves_odd_rest: Array  # less than half, or more than twice, the usual share
    known: Array  # by (year, column, region): the shares that were given, over their drivers' index
    is_borrowed: Array  # by (column, region): they are those of another series
    observed: Array  # as `known`, of the series' own values


def share_out(series: Series, keys: Mapping[str, Array], index: Array) -> tuple[Series, Sharing]:
    """Give the regions without a value what the observed ones leave of the total.

    Each region takes its share from the first of `keys` that has any value for it, and moves it with `index`.
    """
    regions, total = series.values[:, :, :-1], series.values[:, :, -1:]
    known, is_borrowed = np.full(regions.shape, np.nan), np.ones(regions.shape[1:], bool)
    for name, key in keys.items():
        if np.isnan(own := known_shares(key)).all() and np.isnan(regions).any():
            raise InputError(
                f"{series.place}: '{name}' gives no shares for '{series.name}'. It needs a year with values for "
                "all of its regions, or with a total."
            )
        is_open = np.isnan(known).all(axis=0)
        known = np.where(is_open, own, known)
        if name == OWN:
            is_borrowed = ~is_open | np.isnan(own).all(axis=0)
    shares = _moving(known, index)
    missing = np.isnan(regions)
    is_observed = series.flags[:, :, -1:] == Flag.OBSERVED
    remainder = total - np.nansum(regions, axis=2, keepdims=True)
    # A region with no share stays a gap, and is reported as one.
    open_share = np.nansum(np.where(missing, shares, 0), axis=2, keepdims=True)
    expected = open_share * total
    # A total that was itself filled in must not overrule observations that cover most of it.
    yields = ~is_observed & (open_share < 0.5)
    has_gaps = missing.any(axis=2, keepdims=True)

    if (over := has_gaps & ~yields & (remainder < -ROUNDING * total)).any():
        year, component, _ = np.argwhere(over)[0]
        raise InputError(
            f"{series.at(year, component, -1)}: in {year_spans(series.years[over.any(axis=(1, 2))])} the regions "
            f"of '{series.name}' that have values exceed the total, and leave nothing for the others. "
            "Correct the values or the total."
        )
    moved = has_gaps & yields & (np.abs(expected - remainder) > 0.1 * total)
    remainder = np.where(yields, expected, np.maximum(remainder, 0))
    odd = (open_share > 0) & (np.abs(remainder - expected) > 0.5 * np.maximum(remainder, expected))
    # What is left can't be shared by shares of zero, unless it is nothing.
    per_share = remainder / np.where(open_share > 0, open_share, np.where(remainder > 0, np.nan, 1))
    estimate = np.where(total == 0, 0, shares * per_share)
    flag = np.where(is_observed, Flag.SHARED_FROM_OBSERVED_TOTAL, Flag.SHARED_FROM_FILLED_TOTAL)
    flag = np.where(series.flags[:, :, -1:] == Flag.DECLARED_ZERO, Flag.DECLARED_ZERO, flag)
    values, flags = series.values.copy(), series.flags.copy()
    values[:, :, :-1], flags[:, :, :-1] = (
        np.where(missing, estimate, regions),
        np.where(missing, flag, flags[:, :, :-1]),
    )
    base = np.where(index > 0, index, np.nan)
    observed = np.where(series.flags[:, :, :-1] == Flag.OBSERVED, known_shares(series.values), np.nan) / base
    sharing = Sharing(moved.any(axis=(1, 2)), odd.any(axis=(1, 2)), known / base, is_borrowed, observed)
    return replace(series, values=values, flags=flags), sharing
