"""Jumps, spikes and breaks in a series. Every limit here is an assumption: docs/checks.md has the reasons."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from inventory.checks.instances import gathered, instance, named
from inventory.checks.series import as_typed
from inventory.errors import Finding, Instance
from inventory.inflows.series import Series
from inventory.model.decay import Array
from inventory.model.recovery import METERED
from inventory.project.fill import Inflows
from inventory.tables.language.units import PERSON
from inventory.tables.names import TOTAL
from inventory.words import year_spans

# A misplaced digit is a factor of ten, give or take the real change from one year to the next.
JUMP = 0.85 * 10
OTHER_UNIT = 100  # more than growth, or a year in which a site opens or closes, explains
SPIKE = 2.5
RISE, FALL = 3, 4  # a ban brings a series down faster than anything lifts it
STEADY = 1.25
GROWTH = 1.15  # allowed for each year without a value
NOISE = 4  # a spike or a break is this many times the series' median step
SEVERAL = 3  # sites that would hardly all close together
MATTERS = 0.05  # of the region's total, or of one for a share

_ADVICE = {
    "jump": "Statistics seldom change tenfold. Check for a typing error or a change of unit.",
    "spike": f"A year is usually within {SPIKE} times its neighbours. Check for a typing error or a missing row.",
    "series-break": (
        f"A steady series seldom rises {RISE} times, or falls to 1/{FALL}, in one year. Check whether its definition, "
        "its coverage or its unit changed, and whether the year is complete."
    ),
}


def times(ratio: float) -> str:
    return f"{_amount(ratio, 3)} times" if ratio > 1 else f"1/{_amount(1 / ratio, 3)} of"


def earlier(cube: Array, first: float = np.nan) -> Array:
    """Each year's cell holds the value of the year before."""
    return np.concatenate([np.full_like(cube[:1], first), cube[:-1]])


def later(cube: Array, last: float = np.nan) -> Array:
    return earlier(cube[::-1], last)[::-1]


def is_steady(ratio: Array) -> Array:
    return (ratio < STEADY) & (ratio > 1 / STEADY)


def step(values: Array) -> Array:
    """Each year over the year before, and NaN where either is zero or unknown."""
    positive = np.where(values > 0, values, np.nan)
    return positive / earlier(positive)


class _Steps:
    """Each value beside the nearest known ones before and after it. Cubes are (year, column, region)."""

    def __init__(self, values: Array) -> None:
        self.values = values
        self.before, self.years_back = self._previous(values)
        self.after, self.years_on = (cube[::-1] for cube in self._previous(values[::-1]))
        here, before, after = (np.where(own > 0, own, np.nan) for own in (values, self.before, self.after))
        self.ratio, self.next_ratio = here / before, after / here

    @staticmethod
    def _previous(values: Array) -> tuple[Array, Array]:
        years = np.arange(len(values))[:, None, None]
        at = earlier(np.maximum.accumulate(np.where(np.isnan(values), -1, years)), -1)
        return np.where(at < 0, np.nan, np.take_along_axis(values, at, axis=0)), years - at

    def of_previous(self, cells: Array) -> Array:
        """True where the known value before is one of `cells`."""
        return self._previous(np.where(np.isnan(self.values), np.nan, cells))[0] == 1

    def of_next(self, cells: Array) -> Array:
        return self._previous(np.where(np.isnan(self.values), np.nan, cells)[::-1])[0][::-1] == 1

    @cached_property
    def stands_out(self) -> Array:
        """Steps that the series' own scatter does not explain. Under five steps say nothing of the scatter."""
        sizes = np.abs(np.log(self.ratio))
        count = np.count_nonzero(~np.isnan(sizes), axis=0)[None]
        median = np.take_along_axis(np.sort(sizes, axis=0), np.maximum(count - 1, 0) // 2, axis=0)
        return sizes > NOISE * np.where(count < 5, 0, median)

    def jumps(self) -> Array:
        ratio, back = self.ratio, self.years_back
        opens = (ratio > 1) & self.of_previous(self.before == 0)
        closes = (ratio < 1) & (self.after == 0)
        limit = np.where((back > 1) | opens | closes, OTHER_UNIT, JUMP)
        jumps = (ratio >= np.maximum(limit, GROWTH ** np.minimum(back, 100))) | (ratio <= 1 / limit)
        # The way back from a spike is the same slip.
        return jumps & ~np.where(
            ratio > 1, self.of_previous(jumps & (ratio < 1)), self.of_previous(jumps & (ratio > 1))
        )

    def spikes(self) -> Array:
        up, down = (SPIKE * GROWTH ** (np.minimum(gap, 100) - 1) for gap in (self.years_back, self.years_on))
        is_peak = (self.ratio >= up) & (self.next_ratio <= 1 / down)
        is_dip = (self.ratio <= 1 / up) & (self.next_ratio >= down)
        is_hole = (self.values == 0) & (self.years_back == 1) & (self.years_on == 1)
        is_hole &= is_steady(earlier(self.ratio)) | is_steady(later(self.next_ratio))
        is_hole &= (self.before > 0) & (self.after > 0)
        return ((is_peak | is_dip) & self.stands_out) | is_hole

    def breaks(self) -> Array:
        """A step between steady years. At either end of a table one side is enough, unless a site may open there."""
        ratio = step(self.values)
        was_steady, stays = is_steady(earlier(ratio)), is_steady(later(ratio))
        is_first = self.of_previous(np.isnan(self.before)) & (ratio < 1)
        is_last = np.isnan(self.after) | ((self.after == 0) & (ratio > 1))
        is_between = (was_steady & (stays | is_last)) | (is_first & stays)
        return ((ratio >= RISE) | (ratio <= 1 / FALL)) & is_between & self.stands_out


def jumps_and_breaks(name: str, own: Inflows) -> Iterator[Finding]:
    """Each step is reported once: as a jump, or else as a spike, or else as a break."""
    if (series := as_typed(name, own)) is None:
        return
    typed = _Steps(series.values)
    is_running = np.append(own.kept, True) & ~_opens_or_closes(series, own)
    judged = is_running & ~_is_moved(series, own, typed)
    jumps = typed.jumps() & judged
    yield from _gathered("jump", series, own, typed, jumps)

    filled = own.statistics.filled.get(name, series)
    # A series that is filled in can break where its rules take over from its table.
    whole = _Steps(np.where(np.isnan(series.values), filled.values, series.values))
    judged &= ~jumps & ~typed.of_previous(jumps) & _matters(series, whole.values, typed)
    spikes = typed.spikes() & judged & ~typed.of_next(jumps)
    # `recovery-stops` judges a year without gas.
    spikes &= (series.values > 0) | (name not in METERED)
    yield from _gathered("spike", series, own, typed, spikes)

    breaks = whole.breaks() & is_running & _matters(series, whole.values, whole)
    breaks &= ~(jumps | spikes | earlier(jumps | spikes, False) | _is_moved(series, own, whole))
    # The regions that share a total break with it.
    breaks[:, :, :-1] &= ~breaks[:, :, -1:] | ~np.isnan(series.values[:, :, :-1])
    if name in METERED:
        # New wells lift the gas at once, and `recovery-stops` judges its end.
        breaks &= (whole.ratio < 1) | np.isnan(whole.after)
    elif series.unit.is_amount:
        # A ban takes one kind of waste away, and leaves the others.
        breaks &= (whole.ratio > 1) | (step(np.nansum(whole.values, axis=1, keepdims=True)) <= 1 / RISE)
    yield from _gathered("series-break", series, own, whole, breaks)


def table_ends_early(name: str, own: Inflows) -> Iterator[Finding]:
    """A site may close. A whole country or province does not, and nor do several sites in the same year."""
    series, settings = as_typed(name, own), own.member.settings
    if series is None or all(recipe.activity != name for recipe in own.member.inputs.recipes):
        return
    in_run = np.isin(series.years, own.years)
    years, sums = own.years, series.values[in_run, :, :-1].sum(axis=1)
    is_absent = (series.rows[in_run, :, :-1] == 0).all(axis=1) & (sums == 0)
    is_past = np.logical_and.accumulate(is_absent[::-1])[::-1]
    ends = is_past & earlier(is_steady(step(sums)) & (sums > sums.max(axis=0) / FALL), False) & own.kept
    if register := own.member.inputs.register:
        ends &= ~(years[:, None] >= register.column("closed")) & np.isin(series.regions, list(register.with_tonnages))
    elif not settings.regions:
        ends &= is_past.all(axis=1, keepdims=True) & (ends.sum(axis=1, keepdims=True) >= SEVERAL)
    found = []
    for y, r in np.argwhere(ends).tolist():
        words = (
            f"{named(series.regions[r], own.member.project.names.labels)} has no rows for {year_spans(years[y:])}, "
            f"which count as zero, after {_amount(sums[y - 1, r])} {series.unit.base} in {years[y - 1]}"
        )
        found.append(instance(series.place, words, [series.regions[r]], years[y:]))
    advice = "Landfilling seldom ends everywhere at once. Add the years, or write NO if nothing was deposited."
    yield from gathered("series-break", found, advice)


def _opens_or_closes(series: Series, own: Inflows) -> Array:
    """A site's first and last years are only parts of a year, so the steps beside them say nothing."""
    if (register := own.member.inputs.register) is None:
        return np.zeros(1, bool)
    opened, closed = (
        np.append(ends, ends[0] if len(ends) == 1 else np.nan) for ends in map(register.column, ("opened", "closed"))
    )
    year = series.years[:, None, None]
    return (year <= opened + 1) | ((year >= closed) & (series.name not in METERED))


def _matters(series: Series, values: Array, steps: _Steps) -> Array:
    """Small parts are erratic, and change no total."""
    change = np.abs(steps.values - steps.before)
    if series.unit.is_share:
        return change >= MATTERS
    return change >= MATTERS * series.unit.is_amount * np.nansum(values, axis=1, keepdims=True)


def _is_moved(series: Series, own: Inflows, steps: _Steps) -> Array:
    """Waste that goes to another site type, and gas that goes to another use, leave their sum as it was."""
    values = np.nan_to_num(steps.values)
    if series.name in METERED:
        meters = filter(None, (own.statistics.filled.get(name) for name in METERED if name != series.name))
        sums = sum((np.nansum(other.values, axis=1) for other in meters), values.sum(axis=1))[:, None]
    elif series.has_site_types:
        sums = np.stack([values[:, series.columns_of(own.component)].sum(axis=1) for own in series.columns], axis=1)
    else:
        return np.zeros(values.shape, bool)
    return np.abs(sums - earlier(sums)) < np.abs(values - earlier(values)) / 2


def _gathered(code: str, series: Series, own: Inflows, steps: _Steps, cells: Array) -> Iterator[Finding]:
    found = np.argwhere(cells)
    worst_first = np.argsort(-np.nan_to_num(np.abs(np.log(steps.ratio[cells])), nan=np.inf), kind="stable")
    instances = (_instance(code, series, own, steps, tuple(cell)) for cell in found[worst_first].tolist())
    return gathered(code, instances, _ADVICE[code])


def _instance(code: str, series: Series, own: Inflows, steps: _Steps, cell: tuple[int, ...]) -> Instance:
    y, column, r = cell
    region, year = [*series.regions, TOTAL][r], series.years[y]
    who = series.describe(column, r).replace(region, named(region, own.member.project.names.labels), 1)
    before, value, after = (_amount(cube[cell]) for cube in (steps.before, steps.values, steps.after))
    unit = f" {series.unit.base}{'s' * (series.unit.base == PERSON)}" * bool(series.unit.powers)
    since = year - steps.years_back[cell]
    if code == "spike":
        words = f"{value}{unit}, between {before} in {since} and {after} in {year + steps.years_on[cell]}"
    else:
        then = "the year before" if since == year - 1 else f"that in {since}"
        words = f"{times(steps.ratio[cell])} {then}, {value}{unit} after {before}"
        words += ", where `fill` gives one of the two" * bool(
            np.isnan(series.values[y - 1 : y + 1, column, r]).any() and code != "jump"
        )
    regions = [region, *series.regions] if region == TOTAL and len(series.regions) == 1 else [region]
    return instance(series.at(y, column, r), f"{who} in {year} is {words}", regions, [year])


def _amount(value: float, digits: int = 4) -> str:
    return f"{value:,.0f}" if value >= 999 else f"{value:.{digits}g}"
