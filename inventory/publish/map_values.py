"""The numbers on a map: a variable by region, per km² or per head, or its change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.checks.shapes import regions_that_differ
from inventory.errors import Findings, InputError, finding
from inventory.model.variables import VARIABLES
from inventory.publish.amounts import Display, display, display_per
from inventory.publish.captions import past_reference
from inventory.publish.evidence import Evidence, evidence
from inventory.publish.fonts import printable
from inventory.publish.population import Population
from inventory.publish.quantity import PER, Quantity, Run, legend_title, mark_words, subject_words, what_differs
from inventory.results.results import Results
from inventory.spatial.boundaries import areas_km2
from inventory.tables.names import TOTAL
from inventory.words import listing, year_spans

SMALLEST_BUNDLED = 1000  # km². The shape of a smaller country may be out by a factor of two, or of ten.
ROUNDING = 1e-9  # two values this near are the same


class Panel(NamedTuple):
    values: pd.Series  # by region. NaN is no data, and infinity a change in per cent from zero.
    evidence: pd.Series


class Sizes(NamedTuple):
    """For circles whose colour, and not their size, shows the mapped values."""

    values: pd.Series
    unit: str


@dataclass(frozen=True)
class Mapped:
    """All that a figure of maps shows."""

    subject: str
    unit: str
    panels: Mapping[str, Panel]  # by title
    years: Sequence[int]  # of the panels
    marks: Mapping[Evidence, str]  # the legend's words
    notes: Sequence[str] = ()
    is_change: bool = False
    is_ratio: bool = False  # a region's value does not shrink with its size
    even_steps: bool = False
    sizes: Sizes | None = None


def mapped_values(run: Run, quantity: Quantity, years: Sequence[int], findings: Findings) -> Mapped:
    """One panel for each year, all in one unit."""
    results, variable = run.results, quantity.variable
    drawn = results.require_shapes().index if results.sites is None else results.sites.index
    regions = drawn[drawn.isin(list(results.labels))]
    areas, notes = _areas(results, regions) if quantity.per == "km2" else (None, [])
    if quantity.against:
        unlike = regions_that_differ(results, quantity.against.results)
        findings.extend(unlike.findings)
        regions = regions.difference(unlike.left_out, sort=False)
        notes += [*what_differs(results, quantity.against.results), *map(printable, unlike.notes)]
    used: list[tuple[Run, int]] = []

    def state(own: Run, year: int) -> Panel:
        used.append((own, year))
        values = own.results.cube(variable, quantity.component).sel(year=year).to_series().reindex(regions)
        if areas is not None:
            values = values / areas.reindex(regions)
        elif own.population:
            values = values / own.population.in_year(year).reindex(regions)
        return Panel(values, evidence(own.results, variable, year, quantity.component).reindex(regions))

    panels = {year: state(run, year) for year in years}
    if quantity.is_change:
        bases = {year: state(quantity.against or run, quantity.since or year) for year in years}
        panels = {year: _change(bases[year], panels[year], quantity.percent) for year in years}
        if quantity.percent and any((base.values < 0).any() for base in bases.values()):
            notes.append("Per cent is of the size of the base, so a rise from a negative value is positive")
    notes += _population_notes(used, regions, findings)
    unit = _unit(quantity, pd.concat(panel.values for panel in panels.values()))
    return Mapped(
        subject=subject_words(results, quantity, years),
        unit=legend_title(run, quantity, unit, years),
        panels={
            f"{quantity.since} to " * bool(quantity.since) + str(year): own._replace(values=own.values / unit.tonnes)
            for year, own in panels.items()
        },
        years=years,
        marks=mark_words(quantity),
        notes=[*notes, past_reference(results, years)],
        is_change=quantity.is_change,
        is_ratio=bool(quantity.per) or quantity.percent,
    )


def mapped_uncertainty(results: Results, variable: str, year: int) -> Mapped:
    """Half the width of each region's 95% interval, in per cent of its value."""
    if not results.record["draws"]:
        raise InputError("These results have no intervals. Run the project again with --draws 1000.")
    rows = _intervals(results, variable, year)
    if rows["value"].isna().all():
        raise InputError(
            f"The totals hold no interval of {variable} in {year} for single sites. Map a variable and year that "
            "they hold, or add these to the project's choice and run it again."
        )
    if rows["low"].isna().all():
        raise InputError(f"These results were stored without the interval of {variable}. Run the project again.")
    unit = display(variable, rows["value"].abs().max())
    relative = 50 * (rows["high"] - rows["low"]) / rows["value"].abs().where(rows["value"] != 0)
    relative[rows["high"] == rows["low"]] = 0
    return Mapped(
        subject=f"uncertainty of the {VARIABLES[variable].title.lower()}, {year}",
        unit="Half the width of the 95% interval, % of the value",
        panels={"": Panel(relative, evidence(results, variable, year))},
        years=[year],
        marks=mark_words(Quantity(variable)),
        notes=[f"{results.record['draws']:,} draws", past_reference(results, [year])],
        even_steps=True,
        sizes=Sizes(rows["value"] / unit.tonnes, unit.unit),
    )


def has_intervals(results: Results, variable: str, year: int) -> bool:
    """The totals may hold only some variables and years of single sites."""
    return bool(_intervals(results, variable, year)["low"].notna().any())


def _intervals(results: Results, variable: str, year: int) -> pd.DataFrame:
    totals = results.totals
    rows = totals[(totals["year"] == year) & (totals["variable"] == results.checked_variable(variable))]
    return rows[rows["component"] == TOTAL].set_index("region").reindex(list(results.labels))


def _areas(results: Results, regions: pd.Index) -> tuple[pd.Series, list[str]]:
    """In km², with notes for the map."""
    areas, notes = areas_km2(results.require_shapes().loc[regions]), ["Areas are those of the shapes"]
    is_rough = (areas < SMALLEST_BUNDLED) & (results.record["settings"].get("regions") == "world")
    if is_rough.any():
        notes.append(f"Shapes under {SMALLEST_BUNDLED:,} km² are too coarse for that, and show no data")
    return areas.mask(is_rough), notes


def _change(old: Panel, new: Panel, percent: bool) -> Panel:
    change = new.values - old.values
    change = change.mask(change.abs() <= ROUNDING * old.values.abs(), 0)
    if percent:
        change = (100 * change / old.values.abs()).mask(change == 0, 0)
    return Panel(change, np.maximum(old.evidence, new.evidence))


def _unit(quantity: Quantity, tonnes: pd.Series) -> Display:
    sizes = tonnes[tonnes.abs() > 0].abs()
    if quantity.percent:
        return Display(1, "%")
    if quantity.per:
        return display_per(quantity.variable, sizes.median() if len(sizes) else 0, PER[quantity.per])
    return display(quantity.variable, max(sizes, default=0))


def _population_notes(used: list[tuple[Run, int]], regions: pd.Index, findings: Findings) -> list[str]:
    """Which population a map used. Regions that have none get a warning."""
    years_of: dict[Population, set[int]] = {}
    for run, year in used:
        if run.population:
            years_of.setdefault(run.population, set()).add(year)
    notes = []
    for population, years in years_of.items():
        persons = pd.DataFrame({year: population.in_year(year).reindex(regions) for year in sorted(years)})
        between = [year for year in years if population.is_interpolated(year, regions)]
        # The sum shows at a glance a table in thousands that was read as persons.
        notes.append(
            f"Population: {printable(population.source, 'a table')}"
            + f", interpolated for {year_spans(between)}" * bool(between)
            + f"; {persons[max(years)].sum():,.0f} people in {max(years)}"
        )
        if lacking := persons.index[persons.isna().any(axis="columns")].tolist():
            when = persons.columns[persons.isna().any()]
            message = (
                f"The population ({population.source}) lacks {listing(lacking)} in {'some of ' * (len(when) > 1)}"
                f"{year_spans(when)}, "
                "so the map per head shows no data there."
            )
            findings.extend([finding("region-without-population", "population", message, lacking, when)])
    return notes
