"""From months, quarters, dates and fiscal years to calendar years."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from math import isnan, nan
from typing import NamedTuple

from inventory.errors import InputError
from inventory.tables.language.periods import Period
from inventory.tables.language.units import DAY, MONTH, PERSON, Unit
from inventory.tables.parts import ROUNDING, Observation
from inventory.tables.source import SeriesFile

# Region, component, kind of site, and part.
Line = tuple[str, str, str, str]
# In days, of a table with dates.
FEWEST_DAYS, LONGEST_BREAK = 200, 21
_LENGTHS = {1: "months", 3: "quarters", 6: "half-years"}


class Years(NamedTuple):
    cells: dict[tuple[Line, int], Observation]
    rule: str = ""  # in words, if there was more to do than to read a year
    incomplete: tuple[tuple[str, int], ...] = ()  # regions and years
    is_summed: bool = False


def in_years(cells: Mapping[tuple[Line, Period], Observation], unit: Unit, source: SeriesFile, place: str) -> Years:
    """The values keep their unit, except that one per month becomes one per year."""
    periods = {period for _, period in cells}
    if source.fiscal_start not in (None, 1):
        return _split_fiscal(cells, unit, source.fiscal_start or 1, place)
    by_year: dict[tuple[Line, int], dict[Period, Observation]] = defaultdict(dict)
    if any(period.months < 12 or period.fiscal for period in periods):
        for (line, period), cell in cells.items():
            by_year[line, period.year][period] = cell
    length = _length(periods, by_year, source)
    if length == 12:
        if twice := next((list(own.values()) for own in by_year.values() if len(own) > 1), None):
            raise InputError(f"{place}, row {twice[1].row}: its year is that of row {twice[0].row} too. Keep one.")
        times = 12.0 ** -unit.power(MONTH)
        years = {
            (line, p.year): cell if times == 1 else cell._replace(value=cell.value * times)
            for (line, p), cell in cells.items()
        }
        is_fiscal = any(period.fiscal for period in periods)
        rule = "each fiscal year counts in the first year that it names, unless `fiscal_start` divides it"
        return Years(years, rule if is_fiscal else "")
    sums = {key: _sum(own, length, unit, source.absent == "zero", place) for key, own in by_year.items()}
    incomplete = dict.fromkeys((line[0], year) for (line, year), (_, is_whole) in sums.items() if not is_whole)
    rule = f"{_LENGTHS.get(length, 'days')} are {'summed' if _is_flow(unit) else 'averaged'} to years"
    return Years({key: cell for key, (cell, _) in sums.items()}, rule, tuple(incomplete), _is_flow(unit))


def _is_flow(unit: Unit) -> bool:
    """People are there all year, and a daily rate stays a rate."""
    is_timed = unit.is_amount or unit.kind == (("person", -1), ("t", 1))
    return is_timed and not unit.power(DAY) and unit.power(PERSON) <= 0


def _length(
    periods: set[Period], by_year: Mapping[tuple[Line, int], Mapping[Period, Observation]], source: SeriesFile
) -> int:
    """How many months a row stands for; none if it stands for a day. One date in each year stands for the year."""
    if shorter := [period.months for period in periods if period.months < 12 and not period.day]:
        return min(shorter)
    dates = [[period for period in own if period.day] for own in by_year.values()]
    if all(len(own) < 2 for own in dates):
        return 12
    if any(len({period.month for period in own}) < len(own) for own in dates):
        return 0
    months = {period.month for own in dates for period in own}
    return next(step for step in (6, 3, 1) if len({month % step for month in months}) == 1)


def _sum(
    cells: Mapping[Period, Observation], length: int, unit: Unit, absent_is_zero: bool, place: str
) -> tuple[Observation, bool]:
    """One year, and whether it is whole. A row for all of it is compared with its parts, and not added to them."""
    first = min(cell.row for cell in cells.values())
    known = {_spanned(period, length): cell for period, cell in cells.items() if not isnan(cell.value)}
    if not known:
        return Observation(nan, first), True
    year = next(iter(known)).year
    whole = next((known.pop(period) for period in list(known) if period.months == 12), None)
    finest = min((period.months for period in known), default=12)
    covered = {period.month + n for period in known if period.months == finest for n in range(finest)}
    # Quarters beside their months are subtotals.
    parts = {
        p: cell
        for p, cell in known.items()
        if p.months == finest or covered.isdisjoint(range(p.month, p.month + p.months))
    }
    covered |= {period.month + n for period in parts for n in range(period.months)}
    if _is_flow(unit):
        value = sum(cell.value * period.months ** -unit.power(MONTH) for period, cell in parts.items())
    else:
        # A log has most days of the year, and none for a day without waste. Fewer dates are samples of a rate.
        is_sampled = not length and len(parts) < FEWEST_DAYS
        days = Period(year).days if unit.power(DAY) and not is_sampled else sum(period.days for period in parts)
        value = sum(cell.value * period.days for period, cell in parts.items()) / max(days, 1)
    dates = sorted(30.5 * period.month + period.day for period in parts if period.day and _is_flow(unit))
    has_break = any(later - earlier > LONGEST_BREAK for earlier, later in pairwise(dates))
    is_whole = (len(covered) == 12 and not has_break) or not (_is_flow(unit) or unit.power(DAY))
    if whole and len(covered) == 12 and _is_flow(unit) and abs(whole.value - value) > ROUNDING * whole.value:
        raise InputError(
            f"{place}, row {whole.row}: the parts of {year} sum to {value:.6g}, and not to this {whole.value:.6g}. "
            "Correct them, or delete the total."
        )
    if whole:
        return whole, True
    is_usable = is_whole or (absent_is_zero and not any(isnan(cell.value) for cell in cells.values()))
    return Observation(value if is_usable else nan, first, all(cell.elsewhere for cell in parts.values())), is_whole


def _spanned(period: Period, length: int) -> Period:
    """What a date stands for."""
    if not period.day or not length:
        return period
    return Period(period.year, (period.month - 1) // length * length + 1, length)


def _split_fiscal(cells: Mapping[tuple[Line, Period], Observation], unit: Unit, start: int, place: str) -> Years:
    """A calendar year takes its months from two fiscal years. The first and the last lack one, and are left out."""
    if any(period.months < 12 for _, period in cells) or unit.power(MONTH):
        raise InputError(f"{place}: `fiscal_start` is for a table of whole years. Remove it.")
    by_start = {(line, period.year - (period.fiscal == "ends")): cell for (line, period), cell in cells.items()}
    late, years = (13 - start) / 12, {}
    incomplete: dict[tuple[str, int], None] = {}
    for (line, year), cell in by_start.items():
        if before := by_start.get((line, year - 1)):
            years[line, year] = cell._replace(value=late * cell.value + (1 - late) * before.value)
        else:
            years[line, year] = Observation(nan, cell.row)
            incomplete[line[0], year] = None
        if (line, year + 1) not in by_start:
            years[line, year + 1] = Observation(nan, cell.row)
            incomplete[line[0], year + 1] = None
    return Years(
        years, f"fiscal years start in month {start}, and are divided between calendar years", tuple(incomplete)
    )
