"""Which regions' values rest on no observation, from the flags of inflows.nc."""

from enum import IntEnum

import numpy as np
import pandas as pd
import xarray as xr

from inventory.inflows.flags import Flag
from inventory.results.results import Results
from inventory.tables.names import TOTAL

# Every other variable holds the waste of all earlier years too.
OF_ONE_YEAR = ("waste_deposited", "carbon_deposited")
_REPORTED = [Flag.OBSERVED, Flag.INCLUDED_ELSEWHERE]
_BORROWED = [Flag.REGIONAL_DEFAULT, Flag.ASSUMED]


class Evidence(IntEnum):
    """The best that can be said of any of the waste behind a value. A change takes the higher of its two."""

    OBSERVED = 0
    DEFAULT_FACTOR = 1  # the activity is observed, but a regional default or an assumption turns it into waste
    NO_OBSERVATION = 2


def evidence(results: Results, variable: str, year: int, component: str = TOTAL) -> pd.Series:
    """The `Evidence` of each region's value."""
    inflows = results.inflows.sel(year=slice(year if variable in OF_ONE_YEAR else None, year))
    is_mapped = _cells_of(results, component)
    # An observed zero, or observed glass, says nothing of a stock that other cells made.
    counts = is_mapped & (inflows["waste_deposited"] > 0) & (results.data[variable].sel(year=year, drop=True) != 0)
    is_nothing = ~_anywhere(counts)
    is_reported = inflows["flag"].isin(_REPORTED)
    has_activity = _anywhere(is_reported & (counts | (is_nothing & is_mapped)))
    has_factors = is_nothing | _anywhere(is_reported & counts & ~inflows["factor_flag"].isin(_BORROWED))
    grades = np.select([~has_activity, ~has_factors], [Evidence.NO_OBSERVATION, Evidence.DEFAULT_FACTOR])
    return pd.Series(grades, inflows["region"].values)


def _cells_of(results: Results, component: str) -> xr.DataArray:
    components = results.data["component"].reset_coords(drop=True)
    if component in components.values.tolist():
        return components == component
    return xr.ones_like(components, bool) if component == TOTAL else results.streams[component]


def _anywhere(cells: xr.DataArray) -> xr.DataArray:
    return cells.any(["year", "component"])
