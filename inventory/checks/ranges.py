"""Parameters against their published ranges, which data/ranges.csv holds with their sources."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.checks.instances import gathered, instance
from inventory.errors import Finding, Instance
from inventory.model import YEAR
from inventory.model.central import Central
from inventory.model.decay import Array
from inventory.model.methods import METHODS
from inventory.model.plan import UNSET, Plan, Row
from inventory.project.project import Project
from inventory.tables.names import DATA
from inventory.words import listing

_ROUNDING = 1e-9
WIDER = 2  # an assumption: the top of a row's range may be this many times the limit of a value
_SLIPS = {
    "k": "Check that it is a rate per year in the field, and not a half-life, a per cent or a laboratory's rate.",
    "doc": "Check that it is a fraction of the wet mass, without fossil carbon.",
    "carbon_content": "Check that it is a fraction of the wet mass, without fossil carbon.",
    "oxidation": "Check that it is the share that is oxidised, and not 1 - OX.",
    "recovered_fraction": "Check that it is a share of all the methane generated, and not of that collected.",
    "moisture": "Check that it is the water, and not the dry matter.",
}


class Range(NamedTuple):
    low: float
    high: float
    usual: str


@cache
def _ranges() -> dict[str, dict[str, Range]]:
    """By parameter and waste type, where "" is any other."""
    ranges: dict[str, dict[str, Range]] = defaultdict(dict)
    with (DATA / "ranges.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            own = Range(float(row["warn_below"]), float(row["warn_above"]), f"{row['usual']} ({row['source']})")
            for name in row["parameter"].split("|"):
                ranges[name] |= dict.fromkeys(row["waste_type"].split("|"), own)
    return dict(ranges)


def parameter_unusual(project: Project, central: Central) -> Iterator[Finding]:
    """A row for several kinds of waste passes if it suits one of them."""
    plan = project.plan
    kinds, kind_of = np.unique(project.waste_types, return_inverse=True)
    kind_of = kind_of.reshape(project.waste_types.shape)
    found: dict[tuple[str, Range], list[Instance]] = defaultdict(list)
    tops = np.array([*(row.high or 0 for row in plan.rows), 0])
    for name, index in plan.parameters.items():
        base = name.partition("_")[0] if name.startswith(("k_", "mcf_")) else name
        if base not in _ranges():
            continue
        general = _ranges()[base][""]
        ranges = [_ranges()[base].get(kind, general) for kind in kinds]
        low, high = np.array([own[:2] for own in ranges]).T[:, kind_of]
        values = plan.values[index]
        is_outside = (index != UNSET) & ((values < low - _ROUNDING) | (values > high + _ROUNDING))
        is_outside |= tops[index] > WIDER * high + _ROUNDING
        if not is_outside.any():
            continue
        matters, index = _where_it_matters(base, plan, central), np.broadcast_to(index, plan.shape)
        rows = np.setdiff1d(index[matters & is_outside], index[matters & ~is_outside]).tolist()
        rows = [i for i in rows if not _is_vouched_for(plan.rows[i], general)]
        for cells in cells_by_place(plan, index, matters & np.isin(index, rows)):
            covered = {ranges[kind] for kind in np.unique(kind_of[cells["component"], cells["region"]])}
            widest = max(sorted(covered), key=lambda own: own.high - own.low)
            found[base, widest].append(_instance(project, name, cells, widest))
    for (name, own), instances in found.items():
        advice = f"Usual is {own.usual}, and values outside {own.low:g} to {own.high:g} are reported. "
        yield from gathered("parameter-unusual", instances, advice + _SLIPS.get(name, "Check it against its source."))


def _is_vouched_for(row: Row, general: Range) -> bool:
    """The defaults and the library are published values. A k scaled from a laboratory's is of its own material."""
    is_bundled = row.place.startswith("defaults/") or row.place == "material library" or ", components." in row.place
    is_scaled = row.parameter == "k" and "scaled to a bulk" in row.source
    return is_bundled or (is_scaled and general.low <= row.value <= general.high)


def _where_it_matters(name: str, plan: Plan, central: Central) -> Array:
    method = METHODS[plan.model.method]
    cells = central.by_site_type["waste_deposited"] > 0
    if name == "docf":
        return cells & (central.parameters["doc"] > 0)
    if name in method.deposit_parameters:
        return cells
    cells = cells & (method.split(central.parameters).decomposable > 0)
    return cells if name == "k" and plan.model.follows == "cohort" else np.logical_or.accumulate(cells, axis=YEAR)


def cells_by_place(plan: Plan, index: Array, cells: Array) -> Iterator[pd.DataFrame]:
    """The positions of the cells that each row of a file decides. The years of a ramp are one such row."""
    _, year, component, region = np.nonzero(cells)
    frame = pd.DataFrame({"row": index[cells], "year": year, "component": component, "region": region})
    places = {i: plan.rows[i].place for i in frame["row"].unique()}
    return (own for _, own in frame.groupby(frame["row"].map(places), sort=False))


def _instance(project: Project, name: str, cells: pd.DataFrame, limits: Range) -> Instance:
    plan, row = project.plan, project.plan.rows[cells["row"].iloc[0]]
    values = plan.values[cells["row"]]
    value = f"{values.min():g}" + f" to {values.max():g}" * bool(values.max() > values.min())
    top = max(plan.rows[i].high or 0 for i in cells["row"].unique())
    value += f", with a range up to {top:g}," * (top > WIDER * limits.high)
    regions = [plan.regions[r] for r in np.unique(cells["region"])]
    words = f"{name} is {value} for {listing((plan.components[c] for c in np.unique(cells['component'])), 3)}"
    words += f" in {listing(regions, 3)}" * bool(row.region)
    return instance(row.place, words, regions, plan.years[np.unique(cells["year"])])
