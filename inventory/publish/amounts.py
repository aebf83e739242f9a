"""Units and digits for people to read."""

from math import isnan, nan
from typing import TYPE_CHECKING, NamedTuple

from inventory.model.variables import VARIABLES
from inventory.words import significant

if TYPE_CHECKING:
    from inventory.results.results import Results

HEADLINE = ("carbon_stock", "sequestration_rate", "ch4_emitted")
_PREFIXES = {1e9: "Pg", 1e6: "Tg", 1e3: "Gg", 1.0: "t"}
_SMALL_PREFIXES = {1e3: "Gg", 1.0: "t", 1e-3: "kg", 1e-6: "g", 1e-9: "mg"}


class Display(NamedTuple):
    tonnes: float
    unit: str

    def number(self, value: float, digits: int = 4, *, exact: bool = False) -> str:
        """`exact` adds no digits to a published figure."""
        return f"{value / self.tonnes:,.6g}" if exact else significant(value / self.tonnes, digits)

    def span(self, low: float | None, high: float | None, digits: int = 4, *, exact: bool = False) -> str:
        if low is None or high is None or isnan(low):
            return ""
        return " to ".join(self.number(end, digits, exact=exact) for end in (low, high))


class Headline(NamedTuple):
    year: int
    title: str
    value: str
    unit: str
    interval: str
    sampling_error: str


def headline(results: "Results") -> list[Headline]:
    """The main totals, in the main year of the maps and in the last year."""
    rows = []
    for year in sorted({results.map_years[-1], results.years[-1]}):
        for name in (name for name in (*HEADLINE, "carbon_stock_with_fossil") if name in results.data):
            value, low, high = results.series(name).loc[year]
            unit, ends = display(name, value), results.record["sampling_error"].get(name, {}).values()
            error = max((end[results.years.index(year)] for end in ends), default=nan)
            rows.append(
                Headline(
                    year,
                    results.title(name),
                    unit.number(value),
                    unit.unit,
                    unit.span(low, high),
                    unit.number(error, 2),
                )
            )
    return rows


def display_per(variable: str, typical: float, per: str) -> Display:
    """A unit per km² or per head. Such values span many powers of ten, so it suits the typical one."""
    tonnes = next((size for size in _SMALL_PREFIXES if typical >= (2 if size > 1 else 0.3) * size), 1e-9)
    tonnes, about = tonnes if typical else 1.0, VARIABLES[variable]
    return Display(
        tonnes, f"{_SMALL_PREFIXES[tonnes]} {about.substance} per {per}" + " and year" * (not about.is_stock)
    )


def display(variable: str, largest: float) -> Display:
    """A unit in which the largest value reads from 2 to 2000."""
    tonnes = next((size for size in _PREFIXES if abs(largest) >= 2 * size), 1.0)
    about = VARIABLES[variable]
    return Display(tonnes, f"{_PREFIXES[tonnes]} {about.substance}" + ("" if about.is_stock else " per year"))
