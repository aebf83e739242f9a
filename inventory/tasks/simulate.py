"""The model on a caller's arrays, with no files."""

from collections.abc import Mapping

import xarray as xr

from inventory.errors import InputError
from inventory.inflows.arrays import checked_deposits, with_years_of, years_of
from inventory.model.cells import PERIOD_CARBON
from inventory.model.decay import Follows, check_timing
from inventory.model.flows import Model
from inventory.model.methods import METHODS
from inventory.model.parameters import GWP
from inventory.model.periods import Calendar
from inventory.project.array_parameters import array_parameters
from inventory.results.cubes import attributes, run_attributes
from inventory.results.start import period_coordinates, periods_of, read_start
from inventory.tasks.blocks import run_blocks
from inventory.tasks.decay import decay
from inventory.words import suggest

__all__ = ["decay", "simulate"]


def simulate(
    deposits: xr.DataArray,
    method: str = "ipcc-2019",
    parameters: Mapping[str, float | xr.DataArray] | None = None,
    start: xr.Dataset | None = None,
    *,
    follows: Follows = "cohort",
    delay_months: float = 6,
    gwp: str = "AR5",
) -> xr.Dataset:
    """The variables of results.nc, for wet tonnes by `year` and any other dimensions.

    Parameters are numbers, or DataArrays on some of those dimensions, aligned by name and label. Those left out take
    the method's defaults, by the waste types of a coordinate `component`; k has none. `start` is an earlier result
    that ends in the year before the deposits begin. A cell whose deposits are all NaN is NaN. If any input is backed
    by dask the result is too, and faults in that input's values are raised when it is computed.
    """
    for name, value, known in (("method", method, METHODS), ("gwp", gwp, GWP)):
        if value not in known:
            raise InputError(f"{name} is '{value}'. {suggest(str(value), known)}")
    check_timing(follows, delay_months)
    model, waste = Model(method, follows, delay_months), checked_deposits(deposits)
    given = {name: with_years_of(deposits, value) for name, value in (parameters or {}).items()}
    p, before = array_parameters(method, given, waste), read_start(start, model, waste)
    years = years_of(waste, "deposits")
    calendar, k = Calendar(years, years[:0], years[:0]), None
    if follows == "cohort":
        calendar, k = periods_of(p.values["k"], years, before)
    found = run_blocks(model, GWP[gwp], calendar, waste, p.values, before.arrays)

    periods = {} if k is None else period_coordinates(calendar, k, found.pop(PERIOD_CARBON))
    about = run_attributes(model, "Simulation") | {"defaults": " ".join(p.defaults), "warnings": "\n".join(p.warnings)}
    variables = {name: (own.dims, own.data, attributes(name, gwp)) for name, own in found.items()}
    result = xr.Dataset(variables, waste.coords, about).assign_coords(periods)
    return result if "year" in deposits.dims else result.isel(year=0)
