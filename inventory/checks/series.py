"""Totals of a series that do not fit their parts, and rules that may not do what was meant."""

from collections.abc import Iterator

import numpy as np

from inventory.errors import Finding, finding_at
from inventory.inflows.cubes import Cube
from inventory.inflows.flags import Flag
from inventory.inflows.series import Series
from inventory.inflows.statistics import summed_cells
from inventory.project.fill import Inflows
from inventory.project.inheritance import series_tables
from inventory.tables.parts import ROUNDING
from inventory.words import listing, year_spans


def as_typed(name: str, own: Inflows) -> Series | None:
    """The series as people gave it. Our own inflows.nc has been through these checks."""
    found = own.member.inputs.observations[name]
    return None if isinstance(found, Cube) and found.streams else own.statistics.given.get(name)


def unmarked_total(name: str, own: Inflows) -> Iterator[Finding]:
    """A region or component that is the sum of two or more others in every year."""
    if (
        (series := as_typed(name, own)) is None
        or not series.unit.is_amount
        or own.member.inputs.series[name].subtotals == "none"
    ):
        return
    values = np.nan_to_num(series.values[:, :, :-1])
    by_component = np.stack([values[:, series.columns_of(c)].sum(axis=(1, 2)) for c in series.components], axis=1)
    for names, amounts in ((series.regions, values.sum(axis=1)), (series.components, by_component)):
        is_sum = np.isclose(2 * amounts, amounts.sum(axis=1, keepdims=True), rtol=ROUNDING).all(axis=0)
        if amounts.any(axis=0).sum() > 2 and is_sum.any():
            what = (
                f"'{names[int(np.argmax(is_sum))]}' is the sum of the others, and is added to them. "
                'If it is their total, map it to "total" under [names].'
            )
            yield finding_at("unmarked-total", series.place, what)


def regions_miss_total(name: str, own: Inflows) -> Iterator[Finding]:
    """Regions that all have values but do not add up to an observed total."""
    if (series := own.statistics.with_totals.get(name)) is None or not series.unit.is_amount:
        return
    total = np.where(series.flags[:, :, -1] == Flag.OBSERVED, series.values[:, :, -1], np.nan)
    parts = series.values[:, :, :-1].sum(axis=2)
    if (missed := np.abs(parts - total) > ROUNDING * total).any():
        year, column = np.unravel_index(np.argmax(np.where(missed, np.abs(parts - total), 0)), missed.shape)
        years = series.years[missed.any(axis=1)]
        what = (
            f"the regions of '{name}' miss their total in {year_spans(years)} (in {series.years[year]} they sum to "
            f"{parts[year, column]:.6g} {series.unit.base}, and the total is {total[year, column]:.6g}). "
            "The regions' values are used; check for a missing or mistyped one."
        )
        yield finding_at("regions-miss-total", series.at(int(year), int(column), -1), what, years=years)


def filled_total_moved(name: str, own: Inflows) -> Iterator[Finding]:
    if (sharing := own.statistics.sharing.get(name)) and sharing.moves_total.any():
        series = own.statistics.given[name]
        years = series.years[sharing.moves_total]
        what = (
            f"in {year_spans(years)} the observed regions of '{name}' move its filled-in total by more than a tenth. "
            "Check them, or give the total."
        )
        yield finding_at("filled-total-moved", series.place, what, years=years)


def odd_remainder(name: str, own: Inflows) -> Iterator[Finding]:
    if (sharing := own.statistics.sharing.get(name)) and sharing.leaves_odd_rest.any():
        series = own.statistics.given[name]
        years = series.years[sharing.leaves_odd_rest]
        what = (
            f"in {year_spans(years)} the total of '{name}' leaves the regions without values less than half, or more "
            "than twice, their usual share. Check the total."
        )
        yield finding_at("odd-remainder", series.place, what, years=years)


def driver_without_effect(name: str, own: Inflows) -> Iterator[Finding]:
    for driver in own.statistics.idle_drivers.get(name, ()):
        what = (
            f"'{driver}' moves no share of '{name}'. A driver needs values for a region in two years, and a year with "
            "a total, or with all of its regions and more than one."
        )
        yield finding_at("driver-without-effect", own.statistics.given[driver].place, what)
    if name in own.statistics.patterns and np.isnan(own.statistics.patterns[name].known).all():
        driver = str(own.member.inputs.series[name].pattern)
        what = f"'{driver}' has no value for any region, so it gives '{name}' no pattern. Add the regions' rows."
        yield finding_at("driver-without-effect", own.statistics.given[driver].place, what)


def assumed_total_shared(name: str, own: Inflows) -> Iterator[Finding]:
    settings, series = own.member.inputs.series[name], own.statistics.with_totals.get(name)
    years = [year for rule in settings.fill for year, value in rule.values.items() if value]
    if years and series and summed_cells(series, settings).sum() > 1:
        what = (
            f"what `fill` is told to assume for {year_spans(years)} is the total of '{name}'. Its regions and "
            "components share that as in their nearest known years. To set each one, give its values in the table."
        )
        layers = own.member.project.files.layers
        path = next(layer.path for layer in layers[::-1] if "fill" in series_tables(layer.own).get(name, {}))
        yield finding_at("assumed-total-shared", path, what, years=years)


def site_type_extrapolated(name: str, own: Inflows) -> Iterator[Finding]:
    """A site type that opened or closed is carried past its years, on top of those that the table lists there."""
    if (series := own.statistics.filled.get(name)) is None or not series.has_site_types:
        return
    listed = (series.rows > 0) & ~np.isnan(own.statistics.given[name].values)
    is_outside = (listed.cumsum(axis=0) == 0) | (listed[::-1].cumsum(axis=0)[::-1] == 0)
    carried = is_outside & listed.any(axis=0) & listed.any(axis=1, keepdims=True) & (series.values > 0)
    if carried.any():
        years = series.years[carried.any(axis=(1, 2))]
        who = listing(f"({series.describe(*cell)})" for cell in np.argwhere(carried.any(axis=0)))
        what = (
            f"`fill` carries {who} into {year_spans(years)}, where the table has only other site types. "
            "If there was none of it then, write NO."
        )
        yield finding_at("site-type-extrapolated", series.place, what, years=years)


def incomplete_year(name: str, own: Inflows) -> Iterator[Finding]:
    found = own.member.inputs.observations[name]
    if within := [pair for pair in found.incomplete_years if own.years[0] <= pair[1] <= own.years[-1]]:
        regions, years = zip(*within, strict=True)
        what = (
            f"months are missing from {year_spans(years)} for {listing(dict.fromkeys(regions))}. An incomplete year "
            'is a gap, unless absent = "zero" says that the absent months had nothing.'
        )
        yield finding_at("incomplete-year", found.place, what, regions, years)
