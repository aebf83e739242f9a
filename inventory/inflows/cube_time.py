"""The calendar year of each step of a cube's time axis."""

import re
from collections import defaultdict
from datetime import timedelta
from itertools import pairwise
from math import floor
from pathlib import Path
from typing import Any

import numpy as np

from inventory.errors import InputError
from inventory.inflows.cube_axes import texts
from inventory.inflows.cube_values import unpacked
from inventory.tables.language.numbers import parse_year
from inventory.words import year_spans

_SLACK, _DAY = timedelta(hours=1), timedelta(days=1)
_SHORTEST_YEAR = timedelta(days=355)
_DATE = re.compile(r"(\d{4})(?:[-/]?Q([1-4])|[-/M](\d\d?)(?:[-/](\d\d?)(?:[ T][\d:.]+Z?)?)?)")


def step_years(path: Path, data: Any, name: str) -> list[int]:
    """A year comes several times only if its steps make up the whole of it."""
    time, place = data[name], f"{path}, '{name}'"
    named = time.attrs.get("bounds", time.encoding.get("bounds"))
    bounds = next((data[own] for own in (named, f"{name}_bnds", f"{name}_bounds") if own in data.variables), None)
    if "climatology" in time.attrs:
        raise InputError(f"{place}: the steps are a climatology, and no years. Give the values of each year.")
    if bounds is not None and bounds.size != 2 * time.size:
        raise InputError(f"{place}: '{bounds.name}' needs a start and an end for each step. Mend it.")
    if bounds is not None:
        bounds = bounds.transpose(*time.dims, ...)
    if "since" in str(time.attrs.get("units", "")):
        if bounds is not None:
            ends = _dates(place, np.sort(unpacked(bounds).reshape(-1, 2)).ravel(), time.attrs | bounds.attrs)
            if ends[::2] != ends[1::2]:
                return _checked(place, _by_bounds(place, list(zip(ends[::2], ends[1::2], strict=True))))
        return _checked(place, _by_stamps(place, _dates(place, unpacked(time).ravel(), time.attrs)))
    labels = texts(time)
    if all(found := [_DATE.fullmatch(label) for label in labels]):
        return _checked(place, _by_stamps(place, [_written(own) for own in found if own]))
    if bounds is not None and bounds.dtype.kind in "fiu":
        spans = np.sort(unpacked(bounds).reshape(-1, 2))
        if not (
            (spans[:, 0] % 1 == 0) & (np.isin(span := np.diff(spans)[:, 0], (0, 1)) | (abs(span - 1) < 0.01))
        ).all():
            raise InputError(f"{place}: the bounds are not single calendar years. Give one step for each year.")
        labels = [f"{start:g}" for start in spans[:, 0]]
    # 2014.5 is the middle of 2014.
    years = [parse_year(label.removesuffix(".5")) for label in labels]
    if bad := [label for label, year in zip(labels, years, strict=True) if not year]:
        advice = "Use plain years such as 2014, or units such as 'days since 2000-01-01'."
        raise InputError(*(f"{path}: '{label}' is not a year. {advice}" for label in bad))
    if len(set(years)) < len(years):
        raise InputError(f"{path}: the year coordinate has a duplicate. Keep each year once.")
    return [year for year in years if year]


def _checked(place: str, years: list[int]) -> list[int]:
    if bad := [year for year in years if not parse_year(str(year))]:
        raise InputError(f"{place}: '{bad[0]}' is not a year of an inventory. Check the units of the axis.")
    return years


def _written(found: re.Match[str]) -> Any:
    import cftime

    year, quarter, month, day = found.groups()
    return cftime.datetime(int(year), 3 * int(quarter) - 2 if quarter else int(month), int(day or 1))


def _dates(place: str, numbers: Any, attrs: dict[str, Any]) -> list[Any]:
    import cftime

    units, calendar = str(attrs["units"]), str(attrs.get("calendar", "standard")).lower()
    if not np.isfinite(numbers).all():
        raise InputError(f"{place}: a step has no time. Give it one, or drop the step.")
    step, _, origin = (own.strip() for own in units.partition("since"))
    # A bare year or month is a common origin, though not a lawful one.
    origin += "-01" * (2 - origin.count("-")) * bool(re.fullmatch(r"\d{4}(-\d\d?)?", origin))
    try:
        if not (months := {"month": 1, "year": 12}.get(step.lower().removesuffix("s"))):
            return list(cftime.num2date(numbers, f"{step} since {origin}", calendar))
        # cftime refuses these, as they have no fixed length. Whoever writes them means calendar months.
        first, dates = cftime.num2date(0, f"days since {origin}", calendar), []
        for count in np.round(numbers * months, 3):
            year, month = divmod(12 * first.year + first.month - 1 + floor(count), 12)
            dates.append(first.replace(year=year, month=month + 1, day=min(first.day, 28)) + count % 1 * 28 * _DAY)
        return dates
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{place}: can't read the units '{units}' in the calendar '{calendar}' ({error}). "
            "Write them as 'days since 2000-01-01'."
        ) from None


def _new_year(date: Any, later: int = 0) -> Any:
    return date.replace(year=date.year + later, month=1, day=1, hour=0, minute=0, second=0, microsecond=0)


def _by_bounds(place: str, steps: list[tuple[Any, Any]]) -> list[int]:
    years, within = [], defaultdict(list)
    for start, end in steps:
        middle = start + (end - start) / 2
        if start < _new_year(middle) - _SLACK or end > _new_year(middle, 1) + _SLACK:
            # Some programs bound a year by the last days of the one before and of itself.
            if not (_new_year(middle) - start <= _DAY and abs(_new_year(middle, 1) - _DAY - end) <= _SLACK):
                raise InputError(
                    f"{place}: the step from {start} to {end} is not within one calendar year. "
                    "Give steps that are, such as years or months."
                )
            start, end = _new_year(middle), _new_year(middle, 1)
        years.append(middle.year)
        within[middle.year].append((start, end))

    def is_whole(own: list[tuple[Any, Any]]) -> bool:
        first, last = _new_year(own[0][0] + _SLACK), _new_year(own[0][0] + _SLACK, 1)
        # A month or a year may end on its last day rather than after it.
        slack = _SLACK + _DAY if min(end - start for start, end in own) > 26 * _DAY else timedelta(minutes=1)
        chain = [(first, first), *sorted(own), (last, last)]
        return all(-_SLACK <= after[0] - before[1] <= slack for before, after in pairwise(chain))

    _refuse_parts(place, [year for year, own in within.items() if not is_whole(own)])
    return years


def _by_stamps(place: str, dates: list[Any]) -> list[int]:
    years = [date.year for date in dates]
    if len(set(years)) == len(years) and all(b - a >= _SHORTEST_YEAR for a, b in pairwise(sorted(dates))):
        return years
    within = defaultdict(list)
    for date in sorted(dates):
        within[date.year].append(date)

    def is_whole(own: list[Any]) -> bool:
        months = {after.month - before.month for before, after in pairwise(own)}
        if len(own) in (2, 4, 12):
            return months == {12 // len(own)}
        return len({date.dayofyr for date in own}) == len(own) == (_new_year(own[0], 1) - _new_year(own[0])).days

    _refuse_parts(place, [year for year, own in within.items() if not is_whole(own)])
    return years


def _refuse_parts(place: str, years: list[int]) -> None:
    if years:
        raise InputError(
            f"{place}: the steps of {year_spans(years)} do not make up a whole year: it is incomplete, or has a "
            "duplicate. Give all of its days, months or quarters once, with time bounds, or leave the year out."
        )
