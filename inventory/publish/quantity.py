"""What a map is asked to show, and the words for it in the title and the legend."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from inventory.model.variables import VARIABLES
from inventory.publish.amounts import Display
from inventory.publish.captions import subject_of
from inventory.publish.evidence import OF_ONE_YEAR, Evidence
from inventory.publish.fonts import printable
from inventory.publish.population import Population
from inventory.publish.style import shortened
from inventory.results.results import Results
from inventory.tables.names import TOTAL

PER = {"km2": "km²", "head": "head"}


class Run(NamedTuple):
    results: Results
    population: Population | None = None  # for a map per head
    name: str = ""  # tells it from the other run of a map of two


@dataclass(frozen=True)
class Quantity:
    """What to map. A change is from the year `since`, or from the run `against`."""

    variable: str
    component: str = TOTAL
    per: str | None = None
    since: int | None = None
    against: Run | None = None
    percent: bool = False

    @property
    def is_change(self) -> bool:
        return self.since is not None or self.against is not None


def subject_words(results: Results, quantity: Quantity, years: Sequence[int]) -> str:
    what = subject_of(results, quantity.variable) + (f" per {PER[quantity.per]}" if quantity.per else "")
    what += "" if quantity.component == TOTAL else f", {printable(quantity.component)}"
    listed = " and ".join(filter(None, [", ".join(map(str, years[:-1])), str(years[-1])]))
    when = listed if len(years) <= 4 else f"{years[0]} to {years[-1]}"
    if quantity.against:
        return f"difference in {what}, {when}"
    if quantity.since:
        return f"change in {what}, " + (f"{quantity.since} to {when}" if len(years) == 1 else f"since {quantity.since}")
    return f"{what}, {when}"


def legend_title(run: Run, quantity: Quantity, unit: Display, years: Sequence[int]) -> str:
    if quantity.against:
        ours = shortened(printable(run.name, "this run"), 80)
        theirs = shortened(printable(quantity.against.name, "the other run"), 80)
        words = f"{unit.unit}{' of the second' * quantity.percent}: “{ours}” minus “{theirs}”"
        return words if len(words) < 100 else words.replace("” minus “", "”\nminus “")
    if quantity.since:
        if quantity.percent:
            return f"% of the value of {quantity.since}"
        return f"{unit.unit}: {years[0] if len(years) == 1 else 'each year'} minus {quantity.since}"
    return unit.unit + " at the end of the year" * VARIABLES[quantity.variable].is_stock


def mark_words(quantity: Quantity) -> dict[Evidence, str]:
    when = "in the year" if quantity.variable in OF_ONE_YEAR else "in or before the year"
    either = ", in one run or both" * bool(quantity.against) + ", for one year or both" * bool(quantity.since)
    return {
        Evidence.NO_OBSERVATION: f"no observed activity data {when}{either}",
        Evidence.DEFAULT_FACTOR: f"observed activity, times a default or assumed factor{either}",
    }


def what_differs(results: Results, other: Results) -> list[str]:
    """Causes of a difference that are not in the data."""
    notes = []
    if other.model.method != results.model.method:
        notes.append(f"The second run's method is {other.model.method}")
    if other.years[0] != results.years[0]:
        notes.append(f"The runs start in {results.years[0]} and in {other.years[0]}")
    return notes
