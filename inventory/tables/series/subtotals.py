"""Rows that are sums or parts of other rows. Arithmetic finds them in any language.

Round numbers add up by chance, so each match is weighed: the digits that agree, less those that chance would give.
"""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from math import log10
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array
from inventory.tables.language.meanings import is_named_subtotal, is_part_of_above
from inventory.tables.parts import ROUNDING

# In digits: chance gives the first once in a thousand tables, and the second once in thirty.
SURE, LIKELY = 3.0, 1.5
MOST_DIGITS = 4  # that one year counts for
MOST_FOR_SUBSETS = 13


class Why(Enum):
    PART = auto()  # "of which"
    NAMED_SUM = auto()
    SUM = auto()
    LIKELY_SUM = auto()
    UNMATCHED_SUM = auto()  # named so, but no rows add up to it
    MAYBE_PART = auto()  # follows an "of which" row or a dash, and would fit in the whole above


class Found(NamedTuple):
    label: int
    why: Why
    others: tuple[int, ...] = ()


def find_subtotals(labels: Sequence[str], values: Array) -> list[Found]:
    """`values` is by (label, cell), in the table's order and as written. NaN is missing."""
    found = list(_parts(labels, values))
    left = [i for i in range(len(labels)) if all(own.label != i or own.why is Why.MAYBE_PART for own in found)]
    named = {i for i in left if is_named_subtotal(labels[i])}
    named = named if len(named) < len(left) else set()
    # Sums of sums show only once the inner ones are gone.
    while sums := _sums(values, left, named, any(own.why is Why.SUM for own in found)):
        found += sums
        left = [i for i in left if i not in {own.label for own in sums}]
    if any(own.why is Why.SUM for own in found):
        found = [own._replace(why=Why.SUM) if own.why is Why.LIKELY_SUM else own for own in found]
    wholes = {own.label for own in found if own.why is not Why.MAYBE_PART}
    found = [own for own in found if own.why is not Why.MAYBE_PART or own.others[0] not in wholes]
    return found + [Found(i, Why.UNMATCHED_SUM) for i in left if i in named]


def _parts(labels: Sequence[str], values: Array) -> Iterator[Found]:
    """The words often stand on the first part only, so the rows that complete the whole go with it."""
    marked = [is_part_of_above(label) for label in labels]
    for first in (i for i in range(1, len(labels)) if marked[i] and not marked[i - 1]):
        whole, last = first - 1, first
        while last + 1 < len(labels) and marked[last + 1]:
            last += 1
        sums = np.nancumsum(values[first:], axis=0)
        fits = ~(sums > values[whole] * (1 + ROUNDING)).any(axis=1)
        ends = [
            n
            for n in range(last - first, int(fits.sum()))
            if (miss := _miss(values[whole], parts := values[first : first + n + 1])) is not None
            and (first + n == last or _digits(values[whole], parts, miss) >= LIKELY)
        ]
        end = first + ends[0] if ends else last
        yield from (Found(i, Why.PART, (whole,)) for i in range(first, end + 1))
        if not ends and fits[last - first + 1 :].any():
            yield Found(last + 1, Why.MAYBE_PART, (whole,))
    for i in range(1, len(labels)):
        is_set_in = labels[i][0] in "-–—•·" and labels[i - 1][0].isalnum() and not marked[i]
        if is_set_in and not (values[i] > values[i - 1]).any():
            yield Found(i, Why.MAYBE_PART, (i - 1,))


def _sums(values: Array, rows: list[int], named: set[int], has_sums: bool) -> list[Found]:
    if len(rows) < 2:
        return []
    own = values[rows]
    known = np.isnan(own).mean(axis=0) <= 0.1
    key = np.nansum(own[:, known] if known.any() else own, axis=1)
    searches = [(_runs(key), log10(3 * len(rows)))]
    if len(rows) <= MOST_FOR_SUBSETS:
        searches.append((_subsets(key), log10(len(rows) * 2 ** (len(rows) - 2))))
    for candidates, chance in searches:
        found: dict[int, Found] = {}
        for whole, parts in candidates:
            is_named = rows[whole] in named
            if whole in found or (
                len(parts) < 2 and not (is_named or (has_sums and parts[0] > whole and rows[parts[0]] not in named))
            ):
                continue
            # A cheap look at a few cells spares most of the long runs.
            if (
                _miss(own[whole, :3], own[parts, :3]) is not None
                and (miss := _miss(own[whole], own[parts])) is not None
            ):
                digits = _digits(own[whole], own[parts], miss) - chance
                why = Why.NAMED_SUM if is_named else Why.SUM if digits >= SURE else Why.LIKELY_SUM
                if is_named or digits >= LIKELY:
                    found[whole] = Found(rows[whole], why, tuple(rows[part] for part in parts))
        if found:
            return list(found.values())
    return []


def _runs(key: Array) -> Iterator[tuple[int, Array]]:
    """For each row: the rows just below it and just above it that come nearest to its value, and all the others."""
    before = np.concatenate([[0], np.cumsum(key)])
    for i in np.flatnonzero(key > 0).tolist():
        slack = ROUNDING * key[i]
        below, above = before[i + 1] + key[i], before[i] - key[i]
        end = int(np.searchsorted(before, below))
        for stop in (own for own in (end, end - 1) if i + 1 < own < len(before) and abs(before[own] - below) <= slack):
            yield i, np.arange(i + 1, stop)
        begin = int(np.searchsorted(before, above, "right"))
        for start in (own for own in (begin - 1, begin) if 0 <= own < i and abs(before[own] - above) <= slack):
            yield i, np.arange(start, i)
        if abs(before[-1] - 2 * key[i]) <= slack:
            yield i, np.delete(np.arange(len(key)), i)


def _subsets(key: Array) -> Iterator[tuple[int, Array]]:
    """In a short table a sum's parts may stand anywhere, as when it is sorted by name."""
    members = (np.arange(2 ** len(key))[:, None] >> np.arange(len(key))) & 1 == 1
    members = members[(members.sum(axis=1) > 1) & ~members[:, key == 0].any(axis=1)]
    sums = members @ key
    for i in np.flatnonzero(key > 0).tolist():
        misses = np.where(members[:, i], np.inf, np.abs(sums - key[i]))
        nearest = np.argsort(misses)[:3]
        yield from ((i, np.flatnonzero(members[n])) for n in nearest if misses[n] <= ROUNDING * key[i])


def _steps(values: Array) -> Array:
    """For each cell, the last digit that is written: the largest power of ten that divides all of its values."""
    steps = np.full(values.shape[1], 1e-6)
    for power in range(-5, 13):
        ratios = np.nan_to_num(values) / 10.0**power
        steps = np.where((np.abs(ratios - np.round(ratios)) <= 1e-12 * ratios).all(axis=0), 10.0**power, steps)
    return steps


def _miss(whole: Array, parts: Array) -> Array | None:
    """By how much the parts miss the whole in each cell, or None if rounding can't explain it."""
    miss = np.abs(np.nansum(parts, axis=0) - whole)
    is_checked = ~np.isnan(whole) & (~np.isnan(parts).any(axis=0) | (miss <= ROUNDING * whole))
    if (is_checked & (miss > ROUNDING * whole)).any() or not is_checked.any():
        return None
    allowed = _steps(np.vstack([whole, parts])) * (len(parts) + 1) / 2
    return None if (is_checked & (miss > allowed)).any() else np.where(is_checked, miss, np.nan)


def _digits(whole: Array, parts: Array, miss: Array) -> float:
    """How many digits agree. Years in the same proportions say the same thing once."""
    counts = ~np.isnan(miss) & ((parts > 0).sum(axis=0) >= min(len(parts), 2)) & (whole > 0)
    if not counts.any():
        return 0
    whole, parts, miss = whole[counts], np.nan_to_num(parts[:, counts]), miss[counts]
    digits = np.minimum(np.log10(whole / (_steps(np.vstack([whole, parts])) + 2 * miss)), MOST_DIGITS)
    shares = parts / whole
    _, distinct = np.unique(np.round(shares, 3) if len(parts) > 1 else whole[None], axis=1, return_index=True)
    # Parts that were cut from one total by fixed shares may add up to another part.
    is_cut = len(parts) > 1 and np.ptp(shares, axis=1).max() < 1e-3 and np.ptp(whole) > 0.01 * whole.max()
    is_round = len(parts) > 1 and any(np.allclose(shares * n, np.round(shares * n), atol=1e-3) for n in range(2, 21))
    return 1 if is_cut or is_round else float(digits[distinct].sum())
