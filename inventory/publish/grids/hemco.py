"""Grids in the plain form of netCDF that HEMCO reads, and the lines that configure it."""

from pathlib import Path

import netCDF4
import numpy as np

from inventory.errors import InputError
from inventory.publish.grids.fields import Field, Gridded
from inventory.publish.grids.netcdf import LAT, LON, add, add_axes, add_field, start
from inventory.spatial.grid import Axis, Grid
from inventory.tables.files.netcdf import writing

SPECIES = {"ch4_emitted": "CH4", "co2_emitted": "CO2", "co2_from_recovery": "CO2"}
_ADVICE = (
    "# For BASE EMISSIONS. Set Cat and Hier so that this replaces the landfill part of your other inventories.",
    "# The fields are zero outside the run's regions, and a higher Hier replaces the others there too. Unless the run",
    "# covers the world, put a mask of its regions in ScalIDs.",
)


def write_hemco(gridded: Gridded, path: Path) -> None:
    grid, first = gridded.weights.grid, gridded.time.years[0]
    assert isinstance(grid, Grid)  # and both its axes rise
    if first <= 1900:
        raise InputError(f"HEMCO may misdate a file that starts before 1901, and this starts in {first}. Set --years.")
    with writing(path) as plain, netCDF4.Dataset(plain, "w") as file:
        start(file, gridded, gridded.time.edges[:-1].astype(np.float32), "COARDS")
        add_axes(file, grid, np.float32)
        if not (_implies_edges(grid.lon) and _implies_edges(grid.lat)):
            for name, axis, about in (("lon_edge", grid.lon, LON), ("lat_edge", grid.lat, LAT)):
                words = {"long_name": f"{about['long_name']} of cell edges", "units": about["units"]}
                add(file, name, axis.edges.astype(float), (name,), words)
        for own in gridded.fields:
            add_field(file, gridded, own, {"units": _unit(own)})


def _implies_edges(axis: Axis) -> bool:
    """HEMCO reads no bounds. It mirrors each edge in the next centre, so even a centre's rounding adds up."""
    centres = axis.centres.astype(np.float32).astype(float)
    if len(centres) < 2:
        return False
    edges = centres[0] + (centres[1] - centres[0]) * (np.arange(len(centres) + 1) - 0.5)
    return bool(np.abs(edges - axis.edges).max() < 1e-9 and np.abs((edges[1:] + edges[:-1]) / 2 - centres).max() < 1e-9)


def _unit(own: Field) -> str:
    return "kg/m2" if own.is_stock else "kg/m2/s"


def hemco_config(gridded: Gridded, file_name: str) -> str:
    """The lines for HEMCO_Config.rc. Those of the streams are switched off, since the total holds them."""
    gases = {own.variable for own in gridded.fields} & set(SPECIES)
    lines = [*_ADVICE, *_co2_advice(gases)]
    lines += ["# ExtNr Name sourceFile sourceVar sourceTime C/R/E SrcDim SrcUnit Species ScalIDs Cat Hier"]
    years = gridded.time.years
    time = f"{years[0]}-{years[-1]}/{'1-12' if gridded.time.monthly else '1'}/1/0"
    for own in (own for own in gridded.fields if own.variable in SPECIES):
        words = [f"LANDFILL_{own.name.upper()}", f"$ROOT/{file_name}", own.name, time, "C xy", _unit(own)]
        lines.append(" ".join(["0" if own.name == own.variable else "#0", *words, SPECIES[own.variable], "- 1 1"]))
    if not gases:
        lines.append("# No field of this file is an emission to the air.")
    return "\n".join([*lines, ""])


def _co2_advice(gases: set[str]) -> list[str]:
    parts = {name for name, species in SPECIES.items() if species == "CO2"}
    if not parts & gases:
        return []
    lines = ["# The CO2 is biogenic. Leave it out if your biosphere's fluxes already return harvested carbon."]
    if lacking := parts - gases:
        return [*lines, f"# It is not all of the landfills' CO2: this file lacks {lacking.pop()}."]
    return [*lines, "# Its two lines add up, and hold carbon_lost_aerobic. Give both the same Cat, Hier and ScalIDs."]
