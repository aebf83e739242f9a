"""Jumps, spikes and breaks in a series. Every limit here is an assumption: docs/checks.md has the reasons."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from inventory.checks.instances import gathered, instance, named
from inventory.checks.series import as_typed
from inventory.errors import Finding, Instance
from inventory.inflows.flags import Flag
from inventory.inflows.series import Series
from inventory.model.decay import Array
from inventory.model.recovery import METERED
from inventory.project.fill import Inflows
from inventory.project.rows import series_of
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
DRIFT = 1.05  # of a steady series, for each year without a value
LEVEL = 2  # years that scatter by less are one level, and levels that lie further apart are two
SEVERAL = 3  # sites that would hardly all close together
MATTERS = 0.05  # of the region's total, or of one for a share

ADVICE = {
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
        return ((ratio >= RISE) | (ratio <= 1 / FALL)) & (is_between | self._changes_level()) & self.stands_out

    def _changes_level(self) -> Array:
        """For a series that scatters too much to be steady: three years against the three before."""
        now = np.stack([self.values, later(self.values), later(later(self.values))])
        then = np.stack([earlier(earlier(earlier(own))) for own in now])
        (low, high), (was_low, was_high) = ((own.min(axis=0), own.max(axis=0)) for own in (now, then))
        # A ban goes on falling.
        has_fallen = (LEVEL * high < was_low) & ((now[1] > now[0]) | (now[2] > now[1]))
        return (high < LEVEL * low) & (was_high < LEVEL * was_low) & ((low > LEVEL * was_high) | has_fallen)

    def breaks_across_gaps(self) -> Array:
        """In a survey of every other year, say. A ban may halve the waste in each year that is missing."""
        missing = np.minimum(self.years_back, 100) - 1
        is_calm = np.abs(np.log(self.ratio)) < np.log(STEADY * DRIFT**missing)
        is_between = self.of_previous(is_calm) & (self.of_next(is_calm) | np.isnan(self.after))
        is_large = (self.ratio >= RISE * GROWTH**missing) | (self.ratio <= 1 / (FALL * 2.0**missing))
        return is_large & is_between & self.stands_out & ((missing > 0) | (self.of_previous(missing > 0)))


def jumps_and_breaks(name: str, own: Inflows) -> Iterator[Finding]:
    """Each step is reported once: as a jump, or else as a spike, or else as a break."""
    if (series := as_typed(name, own)) is None:
        return
    typed = _Steps(series.values)
    is_running = np.append(own.kept, True) & ~_opens_or_closes(series, own)
    judged = is_running & ~_is_moved(series, own, typed)
    # Waste may move to another site type all at once.
    uses = parameters_from(name, own)
    may_step = any(use.startswith("share_") for use in uses)
    jumps = typed.jumps() & judged & (not may_step)
    yield from _gathered("jump", series, own, typed, jumps)

    filled = own.statistics.filled.get(name, series)
    # A series that is filled in can break where its rules take over from its table.
    whole = _Steps(np.where(np.isnan(series.values), filled.values, series.values))
    judged &= ~jumps & ~typed.of_previous(jumps) & _matters(series, whole.values, typed)
    spikes = typed.spikes() & judged & ~typed.of_next(jumps)
    # `recovery-stops` judges a year without gas.
    spikes &= (series.values > 0) | (name not in METERED and "recovered_fraction" not in uses)
    yield from _gathered("spike", series, own, typed, spikes)

    if may_step:
        return
    found: list[Instance] = []
    seen = jumps | spikes | earlier(jumps | spikes, False)
    for steps, breaks in ((typed, typed.breaks_across_gaps()), (whole, whole.breaks())):
        breaks &= is_running & _matters(series, whole.values, steps)
        breaks &= ~(seen | _is_moved(series, own, steps))
        # The regions that share a total break with it.
        breaks[:, :, :-1] &= ~breaks[:, :, -1:] | ~np.isnan(series.values[:, :, :-1])
        if name in METERED or "recovered_fraction" in uses:
            # New wells lift the gas at once, and `recovery-stops` judges its end.
            breaks &= (steps.ratio < 1) | np.isnan(steps.after)
        elif series.unit.is_amount:
            # A ban takes one kind of waste away, and leaves the others.
            now, then = (np.nansum(cube, axis=1, keepdims=True) for cube in (steps.values, steps.before))
            breaks &= (steps.ratio > 1) | (now <= then / RISE)
        found += _instances("series-break", series, own, steps, breaks)
        seen |= breaks | (steps.of_next(breaks) & np.isnan(steps.values))
    yield from gathered("series-break", found, ADVICE["series-break"])


def parameters_from(name: str, own: Inflows) -> set[str]:
    """Those whose rows take their values from a series."""
    return {scoped.row.parameter for scoped in own.member.rows if scoped.row.series and series_of(scoped.row) == name}


def table_ends_early(name: str, own: Inflows) -> Iterator[Finding]:
    """A site may close. A whole country or province does not, and nor do several sites in the same year."""
    series, settings = as_typed(name, own), own.member.settings
    if series is None or all(recipe.activity != name for recipe in own.member.inputs.recipes):
        return
    in_run = np.isin(series.years, own.years)
    years, sums = own.years, own.statistics.filled.get(name, series).values[in_run, :, :-1].sum(axis=1)
    is_absent: Array = np.logical_and.reduce(is_silent_zero(name, own)[in_run, :, :-1], axis=1)
    is_past = np.logical_and.accumulate(is_absent[::-1])[::-1]
    ends = is_past & earlier(is_steady(step(sums)) & (sums > sums.max(axis=0) / FALL), False) & own.kept
    if register := own.member.inputs.register:
        ends &= ~(years[:, None] >= register.column("closed")) & np.isin(series.regions, list(register.with_tonnages))
    elif not settings.regions:
        ends &= is_past.all(axis=1, keepdims=True) & (ends.sum(axis=1, keepdims=True) >= SEVERAL)
    found = []
    for y, r in np.argwhere(ends).tolist():
        words = (
            f"{named(series.regions[r], own.member.project.names.labels)} has no values for {year_spans(years[y:])}, "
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


def is_silent_zero(name: str, own: Inflows) -> Array:
    """The cells of a series that are zero only because nothing is written there."""
    given = own.statistics.given[name]
    filled = own.statistics.filled.get(name, given)
    return (filled.values == 0) & (filled.flags == Flag.DECLARED_ZERO) & ((given.rows == 0) | np.isnan(given.values))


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
    then = np.maximum(np.arange(len(values))[:, None, None] - steps.years_back, 0)
    before, sums_before = (np.take_along_axis(np.broadcast_to(own, values.shape), then, 0) for own in (values, sums))
    return np.abs(sums - sums_before) < np.abs(values - before) / 2


def _gathered(code: str, series: Series, own: Inflows, steps: _Steps, cells: Array) -> Iterator[Finding]:
    return gathered(code, _instances(code, series, own, steps, cells), ADVICE[code])


def _instances(code: str, series: Series, own: Inflows, steps: _Steps, cells: Array) -> Iterator[Instance]:
    found = np.argwhere(cells)
    worst_first = np.argsort(-np.nan_to_num(np.abs(np.log(steps.ratio[cells])), nan=np.inf), kind="stable")
    return (_instance(code, series, own, steps, tuple(cell)) for cell in found[worst_first].tolist())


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
            np.isnan(series.values[[y - steps.years_back[cell], y], column, r]).any() and code != "jump"
        )
    regions = [region, *series.regions] if region == TOTAL and len(series.regions) == 1 else [region]
    return instance(series.at(y, column, r), f"{who} in {year} is {words}", regions, [year])


def _amount(value: float, digits: int = 4) -> str:
    return f"{value:,.0f}" if value >= 999 else f"{value:.{digits}g}"
