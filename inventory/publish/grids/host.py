"""Where a model would find other tonnes than we wrote, by what its own file says: its calendar and its land."""

from pathlib import Path

import numpy as np
import xarray as xr

from inventory.errors import Findings
from inventory.model.decay import Array
from inventory.publish.grids.fields import TOLERANCE, Gridded
from inventory.publish.grids.timeline import CALENDARS
from inventory.spatial.model_coordinates import attribute, coordinates
from inventory.spatial.model_files import open_model
from inventory.tables.names import TOTAL

_LAND_NAMES = ("landmask", "landfrac", "sftlf", "lsm", "mask")
_LAND_STANDARD_NAMES = ("land_binary_mask", "land_area_fraction")


def check_against_model(gridded: Gridded, path: Path, findings: Findings) -> None:
    with open_model(path) as data:
        _check_calendar(gridded.time.calendar, path, data, findings)
        _check_land(gridded, path, data, findings)


def _check_calendar(ours: str, path: Path, data: xr.Dataset, findings: Findings) -> None:
    stated = [own for name in data.variables if (own := attribute(data[name], "calendar").lower())]
    if stated and ours not in map(CALENDARS.get, stated):
        known = CALENDARS.get(stated[0])
        findings.add_at(
            "grid-other-calendar",
            path,
            f"its calendar is {stated[0]}, on which our rates for the calendar {ours} give other tonnes. "
            + (f"Set --calendar {known}." if known else "Scale each year's rates by the ratio of its two lengths."),
        )


def _check_land(gridded: Gridded, path: Path, data: xr.Dataset, findings: Findings) -> None:
    weights, own, year = gridded.weights, gridded.fields[0], gridded.time.years[-1]
    if (found := _land(data, weights.grid.shape)) is None:
        return
    name, land = found
    held = gridded.placement.tonnes(own.variable, TOTAL)[gridded.results.years.index(year)]
    tonnes = np.abs(weights.shares @ held)
    if (off := tonnes[~(land.ravel()[weights.cells] > 0)].sum()) > TOLERANCE * tonnes.sum():
        findings.add_at(
            "mass-off-land",
            path,
            f"{100 * off / tonnes.sum():.3g}% of {own.variable} in {year} lies in cells where {name} is 0 or missing. "
            "It is in the file. If the model skips those cells, move it to their neighbours.",
        )


def _land(data: xr.Dataset, shape: tuple[int, ...]) -> tuple[str, Array] | None:
    """The name of a mask or a fraction of land, and its values in the order of our cells."""
    rows = [own.dims[0] for own in coordinates(data, "latitude") if own.ndim == 1][:1]
    for name in map(str, data.variables):
        if name.lower() in _LAND_NAMES or attribute(data[name], "standard_name") in _LAND_STANDARD_NAMES:
            own = data[name].isel(dict.fromkeys(data[name].dims[: -len(shape)], slice(1)))
            own = own.squeeze(own.dims[: -len(shape)]).transpose(*rows, ..., missing_dims="ignore")
            if own.shape == shape and own.dtype.kind in "fiub":
                return name, own.values
    return None
