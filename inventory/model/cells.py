"""The model on cells that have nothing to do with each other, such as one block of a grid.

Arrays have their years along the last axis, and broadcast along the others. NaN marks a value that is not given.
"""

from collections.abc import Callable, Mapping

import numpy as np

from inventory.errors import InputError
from inventory.limits import LARGEST_NUMBER
from inventory.model.decay import Array, Pool
from inventory.model.flows import Model, Stocks, check_balance, derive, simulate
from inventory.model.methods import METHODS
from inventory.model.parameters import PARAMETERS
from inventory.model.periods import Calendar, carbon_of_periods, earlier_pools
from inventory.model.variables import CO2E

STOCKS = ("decomposable_carbon_stock", "stable_carbon_stock", "fossil_carbon_stock")
PERIOD_K, PERIOD_CARBON = "k_of_period", "carbon_of_period"
# Words for the first cell that is true.
Where = Callable[[Array], str]


def run_cells(
    model: Model,
    gwp: float,
    calendar: Calendar,
    waste: Array,
    given: Mapping[str, Array],
    start: Mapping[str, Array],
    where: Where,
) -> dict[str, Array]:
    """The result variables, and under "cohort" the carbon of each period. They are NaN where all deposits are.

    `start` is empty, or has the STOCKS of the year before, and under "cohort" the k and carbon of the earlier periods.
    """
    is_blank = _blank_cells(waste, start, where)
    for name, values in given.items():
        check_range(name, values, where)
    waste = np.nan_to_num(waste)
    p, start = ({name: np.nan_to_num(cube) for name, cube in own.items()} for own in (given, start))
    inflow = waste * METHODS[model.method].split(p).decomposable
    pools = _pools(model, calendar, start, p["k"], where) if start else []
    _check_given(model, waste, inflow, start.get(STOCKS[0], 0), given, where)

    flows = simulate(
        model,
        _in_model(waste),
        {name: _in_model(cube) for name, cube in p.items()},
        pools=[Pool(*map(_in_model, pool)) for pool in pools],
    )
    variables = derive(model, flows, _before(start, pools) if start else None)
    check_balance(variables)
    if "ch4_emitted" in variables:
        variables[CO2E] = variables["ch4_emitted"] * gwp
    found = {name: cube[..., 0, 0] for name, cube in variables.items()}
    if model.follows == "cohort":
        earlier = start.get(PERIOD_CARBON, waste[..., :0])
        found[PERIOD_CARBON] = carbon_of_periods(inflow, p["k"], model.delay_months, calendar, earlier, pools)
    # Each array is freed as its copy is made.
    del flows, variables
    return {name: np.where(is_blank, np.nan, found.pop(name)) for name in list(found)}


def check_range(name: str, values: Array, where: Where) -> None:
    about = PARAMETERS[name]
    if (is_wrong := (values < 0) | (values > min(about.upper, LARGEST_NUMBER))).any():
        allowed = "a fraction from 0 to 1" if about.upper == 1 else f"a finite number of 0 or more, in {about.unit}"
        raise InputError(f"{name} is {values[is_wrong][0]:g}{where(is_wrong)}. Give {allowed}.")


def _in_model(cube: Array) -> Array:
    """With axes of components and cases. The cells stand where site types do."""
    return cube[..., None, None]


def _before(start: Mapping[str, Array], pools: list[Pool]) -> Stocks:
    decomposable = sum((pool.carbon for pool in pools[1:]), pools[0].carbon)
    return Stocks(_in_model(decomposable), *(_in_model(start[name]) for name in STOCKS[1:]))


def _blank_cells(waste: Array, start: Mapping[str, Array], where: Where) -> Array:
    """A cell may be NaN throughout, as the ocean is, but not for part of its history."""
    if (is_wrong := (waste < 0) | (waste > LARGEST_NUMBER)).any():
        raise InputError(
            f"deposits is {waste[is_wrong][0]:g}{where(is_wrong)}. Give tonnes from 0 to {LARGEST_NUMBER:g}, "
            "and NaN in place of a fill value."
        )
    is_missing = np.isnan(waste)
    is_blank = np.asarray(is_missing.all(axis=-1, keepdims=True))
    if (is_wrong := is_missing & ~is_blank).any():
        raise InputError(
            f"deposits is NaN{where(is_wrong)}, but not in that cell's other years. "
            "Fill the gap, or use .fillna(0) if nothing was deposited."
        )
    for name in STOCKS if start else ():
        if (is_wrong := is_blank & ~np.isnan(start[name])).any():
            raise InputError(
                f"deposits is NaN{where(is_wrong)}, where start has a stock. Use .fillna(0) if nothing was deposited."
            )
        if (is_wrong := ~is_blank & ~(np.isfinite(start[name]) & (start[name] >= 0))).any():
            raise InputError(
                f"start has no valid {name} for the deposits{where(is_wrong)}. Mask the same cells in both, "
                "or use start.fillna(0) if those landfills are new."
            )
    if PERIOD_K in start and (is_wrong := np.isnan(start[PERIOD_K]) & (start[STOCKS[0]] > 0)).any():
        place = where(np.asarray(is_wrong.any(axis=-1, keepdims=True)))
        raise InputError(f"start has no {PERIOD_K} for the deposits{place}. Give the last step's own result.")
    return is_blank


def _pools(model: Model, calendar: Calendar, start: Mapping[str, Array], k: Array, where: Where) -> list[Pool]:
    if model.follows == "calendar":
        return [Pool(start[STOCKS[0]], k)]
    pools = earlier_pools(start[STOCKS[0]], start[PERIOD_CARBON], start[PERIOD_K], calendar)
    if (is_wrong := pools[-1].carbon < 0).any():
        raise InputError(
            f"start has less {STOCKS[0]} than its earlier periods of k hold, for the deposits{where(is_wrong)}. "
            "Give the result as simulate returned it."
        )
    return pools


def _check_given(
    model: Model, waste: Array, inflow: Array, stock: Array | float, given: Mapping[str, Array], where: Where
) -> None:
    """A parameter may be NaN only where it changes nothing."""
    if not (gaps := {name: gap for name, cube in given.items() if (gap := np.isnan(cube)).any()}):
        return
    needed = dict.fromkeys(METHODS[model.method].deposit_parameters, waste > 0)
    if model.follows == "cohort":
        needed["k"] = inflow > 0
    decays = np.logical_or.accumulate(inflow > 0, axis=-1) | (stock > 0)
    for name, gap in gaps.items():
        if (is_wrong := gap & needed.get(name, decays)).any():
            raise InputError(f"{name} is NaN{where(is_wrong)}, where there is waste that needs it. Give it a value.")
