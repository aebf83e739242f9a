"""The one decay kernel."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from math import prod
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inventory.errors import InputError
from inventory.limits import cores

Array = NDArray[Any]
BLOCK_CELLS = 2**17
FEW_PERIODS = 5
Follows = Literal["cohort", "calendar"]


class Decayed(NamedTuple):
    stock: Array
    decomposed: Array


class Pool(NamedTuple):
    """Carbon at the end of a year, and the k at which it decays from then on."""

    carbon: Array
    k: Array


def check_timing(follows: str, delay_months: float) -> None:
    if follows not in ("cohort", "calendar"):
        raise InputError(f"follows is '{follows}'. Use 'cohort' or 'calendar'.")
    if not 0 <= delay_months <= 6:
        raise InputError(f"delay_months is {delay_months}. Give 0 to 6.")


def decay(
    inflow: ArrayLike, k: ArrayLike, *, follows: Follows = "cohort", delay_months: float = 6, axis: int = -1
) -> Decayed:
    """The stock at the end of each year, and what decomposed during it.

        stock(T)      = e inflow(T) + stock(T-1) exp(-k)
        decomposed(T) = (1 - e) inflow(T) + stock(T-1) (1 - exp(-k))
        e             = exp(-k (6 - delay_months) / 12)

    IPCC 2006, volume 5, equations 3.4 and 3.5. With a delay of six months this is also equation 2 of
    Ge & Zhao 2017. `inflow` and `k` (per year) broadcast together, with years along `axis`. Where k changes,
    "cohort" lets waste keep the k of its deposit year, and "calendar" applies each year's k to all waste.
    Time grows with years x periods of k; no year x cohort array is made.
    """
    check_timing(follows, delay_months)
    inflow, k = np.asarray(inflow), np.asarray(k)
    dtype = np.float32 if inflow.dtype == np.float32 else np.float64
    shape = np.broadcast_shapes(inflow.shape, k.shape)
    if not shape:
        raise InputError("The inflow needs an axis of years.")
    if not k.min(initial=0) >= 0:
        raise InputError("k must be zero or more in every cell, and not NaN.")

    # Years go first so that each step works on contiguous memory. The last axis keeps steps from being scalars.
    inflow = np.moveaxis(np.broadcast_to(inflow.astype(dtype, copy=False), shape), axis, 0)[..., None]
    k = np.moveaxis(k.astype(dtype, copy=False).reshape((1,) * (len(shape) - k.ndim) + k.shape), axis, 0)
    k = k[..., None]
    out = Decayed(np.empty(inflow.shape, dtype), np.empty(inflow.shape, dtype))
    head_start = (6 - delay_months) / 12

    def fill(block: tuple[slice, ...]) -> None:
        own_k = k[block] if k.shape[len(block) - 1] > 1 else k
        changes, part = own_k[1:] != own_k[:-1], Decayed(out.stock[block], out.decomposed[block])
        starts = (np.flatnonzero(changes.any(axis=tuple(range(1, changes.ndim)))) + 1).tolist()
        if follows == "calendar" or not starts:
            _one_pool(inflow[block], own_k if starts else own_k[:1], head_start, part)
        elif len(starts) < FEW_PERIODS:
            _shared_periods(inflow[block], own_k, starts, head_start, part)
        else:
            _pool_per_period(inflow[block], own_k, changes, head_start, part)

    if len(blocks := _blocks(inflow.shape)) == 1:
        fill(blocks[0])
    else:
        with ThreadPoolExecutor(cores()) as threads:
            list(threads.map(fill, blocks))
    return Decayed(*(np.moveaxis(array[..., 0], 0, axis) for array in out))


def run_down(pool: Pool, years: int, axis: int) -> Decayed:
    """The next years of a pool that gains nothing. Its k has one value along `axis`, or one for each of those years."""
    carbon, k = np.moveaxis(pool.carbon, axis, -1), np.moveaxis(pool.k, axis, -1)
    # The pool enters as the deposit of the year before, in which nothing decays.
    inflow = carbon * (np.arange(years + 1) == 0)
    k = k if k.shape[-1] == 1 else np.concatenate([k[..., :1], k], axis=-1)
    return Decayed(*(np.moveaxis(own[..., 1:], -1, axis) for own in decay(inflow, k, follows="calendar")))


def _blocks(shape: tuple[int, ...]) -> list[tuple[slice, ...]]:
    """Large work is cut along its longest axis but the years, so that it stays in cache and uses every core."""
    longest = 1 + int(np.argmax(shape[1:]))
    step = max(shape[longest] * BLOCK_CELLS // max(prod(shape[1:]), 1), 1)
    return [(*[slice(None)] * longest, slice(at, at + step)) for at in range(0, max(shape[longest], 1), step)]


def _arrive(inflow: Array, k: Array, head_start: float, decomposed: Array) -> Array:
    """What is left of a year's inflow at the end of that year. The rest joins `decomposed`."""
    if not head_start:
        return inflow
    decomposed -= inflow * np.expm1(-k * head_start)
    return inflow * np.exp(-k * head_start)


def _one_pool(inflow: Array, k: Array, head_start: float, out: Decayed) -> None:
    kept, lost = np.exp(-k), -np.expm1(-k)
    previous = np.zeros(inflow.shape[1:], inflow.dtype)
    for year, (stock, decomposed) in enumerate(zip(*out, strict=True)):
        at = min(year, len(k) - 1)
        np.multiply(previous, lost[at], out=decomposed)
        np.multiply(previous, kept[at], out=stock)
        stock += _arrive(inflow[year], k[at], head_start, decomposed)
        previous = stock


def _shared_periods(inflow: Array, k: Array, starts: list[int], head_start: float, out: Decayed) -> None:
    """Each period's waste decays by itself, and runs down after the period ends."""
    closed: list[Pool] = []
    for start, stop in pairwise([0, *starts, len(inflow)]):
        part = Decayed(out.stock[start:stop], out.decomposed[start:stop])
        _one_pool(inflow[start:stop], k[start : start + 1], head_start, part)
        latest = Pool(part.stock[-1].copy(), k[start])
        for carbon, own_k in closed:
            kept, lost = np.exp(-own_k), -np.expm1(-own_k)
            for stock, decomposed in zip(*part, strict=True):
                decomposed += carbon * lost
                carbon *= kept
                stock += carbon
        closed.append(latest)


def _pool_per_period(inflow: Array, k: Array, changes: Array, head_start: float, out: Decayed) -> None:
    """Cohorts that share a k decay as one. Each cell counts its own periods, so they need not line up."""
    shape = (int(changes.sum(axis=0, dtype=np.int32).max()) + 1, *inflow.shape[1:])
    pools, kept, lost = (np.zeros(shape, inflow.dtype) for _ in range(3))
    period = np.zeros((1, *shape[1:]), np.intp)
    used = 1
    for year, (stock, decomposed) in enumerate(zip(*out, strict=True)):
        np.sum(pools[:used] * lost[:used], axis=0, out=decomposed)
        pools[:used] *= kept[:used]
        if year == 0 or changes[year - 1].any():
            if year:
                period += changes[year - 1]
            used = int(period.max()) + 1
            np.put_along_axis(kept, period, np.exp(-k[year])[None], axis=0)
            np.put_along_axis(lost, period, -np.expm1(-k[year])[None], axis=0)
        arrived = _arrive(inflow[year], k[year], head_start, decomposed)
        if period.min() == used - 1:
            pools[used - 1] += arrived
        else:
            np.put_along_axis(pools, period, np.take_along_axis(pools, period, axis=0) + arrived, axis=0)
        np.sum(pools[:used], axis=0, out=stock)
