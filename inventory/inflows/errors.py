"""The walks that stand for the errors of one filled series: where they are tied, and how far they stray."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from inventory.inflows.fill import neighbours
from inventory.inflows.flags import FROM_RULES, Flag
from inventory.inflows.series import Series
from inventory.inflows.share import known_shares
from inventory.inflows.statistics import Statistics, Surrogate
from inventory.inflows.steps import correlation, steps_of, yearly_error
from inventory.model.decay import Array
from inventory.model.walks import Stream, Walks

SHARED = (Flag.SHARED_FROM_OBSERVED_TOTAL, Flag.SHARED_FROM_FILLED_TOTAL)
# An assumption: another series' share is as far off as an observation this many years away.
STAND_IN_YEARS = 10


class Sizes(NamedTuple):
    """Arrays are by (year, column, region)."""

    steps: Array
    is_tied: Array
    is_filled: Array
    is_stand_in: Array  # by (column, region)
    of_regions: Array  # by (column, region): the correlation with other regions
    of_columns: float  # and with the region's other columns
    observed_steps: int  # that the sizes come from

    def where(self, cells: Array, other: "Sizes") -> "Sizes":
        """These for some (column, region), and the other's elsewhere."""
        arrays = (name for name in self._fields if isinstance(getattr(self, name), np.ndarray))
        joined: dict[str, Any] = {name: np.where(cells, getattr(self, name), getattr(other, name)) for name in arrays}
        return self._replace(**joined)

    def walks(self, column: int, key: str, columns: Sequence[str], regions: Sequence[str]) -> Walks | None:
        """None if the column has no error. A `key` names streams, and the columns of one key move together."""
        is_filled = self.is_filled[:, column] & self.steps[:, column].any(axis=0)
        if not is_filled.any():
            return None
        steps, is_tied = self.steps[:, column], self.is_tied[:, column].copy()
        is_loose = ~is_tied.any(axis=0)
        is_tied[len(is_tied) // 2, is_loose] = True
        before, after = neighbours(np.where(is_tied, 0, np.nan))
        before, after = (
            np.where(np.take_along_axis(is_tied, one, 0), one, other)
            for one, other in ((before, after), (after, before))
        )
        offsets = (self.is_stand_in[column] | is_loose) * np.sqrt(STAND_IN_YEARS * (steps**2).mean(axis=0))
        of_regions = self.of_regions[column]
        of_columns = np.maximum(self.of_columns if len(columns) > 1 else 1, of_regions)
        streams = [
            Stream([key] * len(regions), np.sqrt(of_regions)),
            Stream([f"{key}|{region}" for region in regions], np.sqrt(of_columns - of_regions)),
            Stream([f"{key}|{region}|{columns[column]}" for region in regions], np.sqrt(1 - of_columns)),
        ]
        return Walks(streams, steps, before, after, offsets, is_filled)


class SeriesErrors(NamedTuple):
    regions: Sizes
    total: Sizes
    follows: Array  # the cells that the total's error reaches
    beside: Array | None  # see `Gap`


def errors_of(name: str, statistics: Statistics, size: float | None, total_size: float | None) -> SeriesErrors:
    """The sizes are the user's, or None to take them from the observations."""
    series, surrogates = statistics.filled[name], statistics.surrogates[name]
    is_shared: Array = np.isin(series.flags[:, :, :-1], SHARED) & (series.values[:, :, :-1] > 0)
    is_ever_shared = np.count_nonzero(is_shared, axis=0) > 0
    values, flags = _with_totals(series) if is_shared.any() else (series.values, series.flags)
    regions = _by_rules(values, flags, surrogates, np.s_[:, :, :-1], size)
    total = _by_rules(values, flags, surrogates, np.s_[:, :, -1:], total_size)
    # As in `Series.by_region`.
    is_national = np.isnan(statistics.given[name].values[:, :, :-1]).all(axis=0)
    is_national &= ~np.isnan(series.values[:, :, -1:]).all(axis=0) & ~is_ever_shared
    is_national &= not series.unit.is_amount or len(series.regions) == 1
    regions = regions._replace(is_filled=regions.is_filled & ~is_national)
    follows, beside = is_shared | is_national, None
    if is_shared.any() and series.unit.is_amount:
        known, is_stand_in, observed = _shares(name, statistics, values, flags)
        regions = _of_shares(known, observed, is_stand_in, is_shared, size).where(is_ever_shared, regions)
        others = np.nansum(np.where(is_shared, 0, values[:, :, :-1]), axis=2)
        beside = np.where(np.isin(flags[:, :, -1], FROM_RULES), others, 0)
    if (pattern := statistics.patterns.get(name)) is not None:
        applies = ~np.isnan(pattern.levels).all(axis=0) & is_national
        if (applies := applies & (applies.sum(axis=1, keepdims=True) > 1)).any():
            is_filled = np.broadcast_to(applies, follows.shape)
            # A pattern is no observation of the rate, so its steps say nothing of the error.
            regions = _of_shares(pattern.known, pattern.known * np.nan, applies, is_filled, size).where(
                applies, regions
            )
            beside = np.zeros(follows.shape[:2])
    return SeriesErrors(regions, total, follows, beside)


def _with_totals(series: Series) -> tuple[Array, Array]:
    """A cube of a run's inflows has the flags of shared cells, but not the total that they came from."""
    values, flags = series.values.copy(), series.flags.copy()
    lacks = np.isnan(values[:, :, -1])
    is_filled = np.isin(flags[:, :, :-1], (*FROM_RULES, Flag.SHARED_FROM_FILLED_TOTAL)).any(axis=2)
    values[:, :, -1][lacks] = values[:, :, :-1].sum(axis=2)[lacks]
    flags[:, :, -1][lacks] = np.where(is_filled, Flag.INTERPOLATED, Flag.OBSERVED)[lacks]
    return values, flags


def _shares(name: str, statistics: Statistics, values: Array, flags: Array) -> tuple[Array, Array, Array]:
    if sharing := statistics.sharing.get(name):
        return sharing.known, sharing.is_borrowed, sharing.observed
    observed = np.where(flags[:, :, :-1] == Flag.OBSERVED, known_shares(values), np.nan)
    return observed, np.count_nonzero(~np.isnan(observed), axis=0) == 0, observed


def _by_rules(
    values: Array, flags: Array, surrogates: list[Surrogate], at: tuple[slice, ...], size: float | None
) -> Sizes:
    """Where a rule followed another series, it is the ratio to that which strays."""
    values, flags = values[at], flags[at]
    is_filled = np.isin(flags, FROM_RULES) & (values > 0)
    # An assumed path is taken as given. A declared zero says nothing of the years beside it.
    is_tied = ~np.isnan(values) & ~np.isin(flags, (*FROM_RULES, *SHARED, Flag.DECLARED_ZERO))
    observed = np.where(flags == Flag.OBSERVED, values, np.nan)
    found = steps_of(observed)
    errors = yearly_error(found, values.shape[1:])
    steps = np.array(np.broadcast_to(errors if size is None else size, values.shape))
    for cells, followed, _ in surrogates if size is None else ():
        touched = cells[at] | np.concatenate([cells[at][:1], cells[at][:-1]])
        ratios = observed / np.where(followed[at] > 0, followed[at], np.nan)
        steps = np.where(touched, yearly_error(steps_of(ratios), values.shape[1:]), steps)
    of_regions = correlation(found, errors, found.columns) if values.shape[2] > 1 else 0
    none = np.zeros(values.shape[1:], bool)
    of_columns = correlation(found, errors, found.regions)
    return Sizes(steps, is_tied, is_filled, none, none + of_regions, of_columns, len(found.changes))


def _of_shares(known: Array, observed: Array, is_stand_in: Array, is_filled: Array, size: float | None) -> Sizes:
    """What all regions' shares have in common would cancel, so each region strays by itself."""
    found = steps_of(observed)
    errors = yearly_error(found, known.shape[1:])
    steps = np.broadcast_to(errors if size is None else size, known.shape)
    of_columns = correlation(found, errors, found.regions)
    return Sizes(
        steps, ~np.isnan(known), is_filled, is_stand_in, np.zeros(errors.shape), of_columns, len(found.changes)
    )
