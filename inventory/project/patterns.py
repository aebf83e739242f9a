"""A national rate, moved to each region's level so that its stream keeps the national tonnage."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from inventory.model import CASE, SITE_TYPE
from inventory.model.ceilings import common_factor
from inventory.model.decay import Array
from inventory.model.evaluate import deposits, fixed
from inventory.model.parameters import scale_of
from inventory.model.plan import Plan, Row
from inventory.model.recovery import part_of
from inventory.project.axes import Placed


@dataclass(frozen=True)
class Patterned:
    """One member's series. Arrays are by (1, year, component, region)."""

    member: Placed
    name: str
    rates: Array  # each region's
    weights: Array  # what the rate multiplies: all the stream's other terms
    is_dropped: Array  # where the pattern can't be followed
    capped: list[tuple[Row, Array]]  # multipliers that a share has no room for, and where


def with_patterns(plan: Plan, members: Sequence[Placed]) -> tuple[Plan, list[Patterned]]:
    found = []
    for own in (own for own in members if own.regions):
        for name, cubes in own.product.patterns.items():
            national, levels = (own.spread(cube, np.nan) for cube in cubes)
            cells = ~np.isnan(national * levels)
            national, levels = np.where(cells, national, 0), np.where(cells, levels, 0)
            others = replace(plan, factors={key: rows for key, rows in plan.factors.items() if key != scale_of(name)})
            waste = np.nan_to_num(deposits(others, fixed(plan.values))).sum(axis=SITE_TYPE, keepdims=True)
            weights, is_share = np.where(national > 0, part_of(waste, national), 0), name in own.product.shares
            rates, is_kept = _scaled(
                national * levels, np.maximum(national, 1) if is_share else np.inf, weights, national
            )
            rates = np.where(is_kept, rates, national)
            final, capped = (
                _with_room(plan, plan.factors[scale_of(name)], rates, national, weights) if is_share else (rates, [])
            )
            plan = replace(plan, activity=plan.activity * np.where(weights > 0, part_of(final, national), 1))
            found.append(Patterned(own, name, rates, weights, ~is_kept & (weights > 0), capped))
    return plan, found


def _scaled(parts: Array, ceilings: Array | float, weights: Array, usual: Array) -> tuple[Array, Array]:
    """The parts, with the weighted sum of `usual` over regions and none above its ceiling; and where that can be."""
    ceilings, wanted = np.broadcast_to(ceilings, parts.shape), (weights * usual).sum(axis=CASE)
    scaled = np.minimum(parts * common_factor(parts.T, ceilings.T, weights.T, wanted.T).T[..., None], ceilings)
    return scaled, np.isclose((scaled * weights).sum(axis=CASE), wanted, rtol=1e-9, atol=0)[..., None]


def _with_room(
    plan: Plan, index: Array, shares: Array, national: Array, weights: Array
) -> tuple[Array, list[tuple[Row, Array]]]:
    """A multiplier is sound if the nation's share has room. What a region can't take goes to the others of its row."""
    top = fixed(plan.values)(index, 1).max(axis=SITE_TYPE, keepdims=True)
    is_sound, capped = (national * top <= 1) & (weights > 0), []
    rows, is_over = np.broadcast_arrays(index, is_sound & (shares * top > 1))
    for i in np.unique(rows[is_over]).tolist():
        cells = is_sound & (index == i).any(axis=SITE_TYPE, keepdims=True)
        lowered, is_kept = _scaled(shares * cells, 1 / np.where(cells, top, 1), weights * cells, shares)
        shares = np.where(cells, lowered, shares)
        if (is_lost := cells & ~is_kept).any():
            capped.append((plan.rows[i], is_lost))
    return shares, capped
