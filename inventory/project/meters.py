"""Metered gas on the model's axes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from inventory.errors import InputError, finding_at
from inventory.inflows.flags import Flag
from inventory.inflows.series import Series
from inventory.inflows.streams import days_in, is_mass
from inventory.model import COMPONENT
from inventory.model.decay import Array
from inventory.model.parameters import scale_of
from inventory.model.plan import Meter, compact
from inventory.model.recovery import METERED
from inventory.model.site_types import ANY, in_order
from inventory.project.axes import Axes, Placed
from inventory.project.parameters import ParameterTable
from inventory.project.scopes import Clash
from inventory.tables.language.units import DAY


class MeteredGas(NamedTuple):
    kinds: tuple[str, ...]  # of site, at which gas is metered
    meters: dict[str, Meter]
    elsewhere: dict[str, Array]
    clashes: list[Clash]


def metered_gas(members: Sequence[Placed], table: ParameterTable, axes: Axes) -> MeteredGas:
    found = [
        (own, series) for own in members for name in METERED if (series := own.inflows.statistics.filled.get(name))
    ]
    kinds = in_order({column.site_type for _, series in found for column in series.columns} or {ANY})
    gas, shape = MeteredGas(kinds, {}, {}, []), (len(kinds), len(axes.years), 1, len(axes.regions))
    for own, series in found:
        if series.name not in gas.meters:
            scale = table.decide(scale_of(series.name), replace(axes, site_types=kinds))
            gas.meters[series.name] = Meter(np.zeros(shape), compact(scale.rows))
            gas.elsewhere[series.name] = np.zeros(shape, bool)
            gas.clashes.extend(scale.clashes)
        _refuse_other_quantities(series, gas.meters[series.name])
        years, kept = own.inflows.years, own.inflows.kept
        for n, column in enumerate(series.columns):
            tonnes, flags = series.by_region(n, years, spread=False)
            at = kinds.index(column.site_type), slice(-len(years), None), 0
            gas.meters[series.name].tonnes[at][:, own.regions] = tonnes[:, kept] * days_in(years)[
                :, None
            ] ** -series.unit.power(DAY)
            gas.elsewhere[series.name][at][:, own.regions] = flags[:, kept] == Flag.INCLUDED_ELSEWHERE
    return gas


def _refuse_other_quantities(series: Series, meter: Meter) -> None:
    if not is_mass(series.unit) or series.components != [""] or meter.rows.shape[COMPONENT] > 1:
        what = "recovery is a mass of methane by region and year, with no component. Correct its unit or its columns."
        raise InputError(finding_at("stream-units", series.place, what))
