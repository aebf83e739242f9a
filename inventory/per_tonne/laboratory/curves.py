"""Fits of cumulative methane."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from inventory.errors import InputError
from inventory.model.decay import Array

FEWEST_DAYS = 6
LEVELLED = 0.9  # of the fitted ultimate yield, by the last day
STILL_RISING = 0.07  # of the yield, over the last third of the test
WIDEST = 0.5  # half the yield's interval, over the yield
ENOUGH_REPLICATES = 3
# Days, and cumulative mL per dry gram.
Curve = tuple[Array, Array]


def gompertz(day: Array, methane_yield: float, peak_rate: float, lag: float) -> Array:
    """Zheng et al. 2013, equation 1. Its e is Euler's number, though the paper prints pi."""
    return methane_yield * np.exp(-np.exp(np.minimum(peak_rate * np.e / methane_yield * (lag - day) + 1, 50)))


def first_order(day: Array, methane_yield: float, k: float) -> Array:
    return -methane_yield * np.expm1(-k * day)


MODELS: dict[str, tuple[Callable[..., Array], tuple[str, ...]]] = {
    "gompertz": (gompertz, ("methane_yield", "peak_rate", "lag")),
    "first-order": (first_order, ("methane_yield", "k")),
}


class Estimate(NamedTuple):
    """With its 95% interval."""

    value: float
    low: float
    high: float


class Fit(NamedTuple):
    model: str
    estimates: dict[str, Estimate]  # days and mL per dry gram
    r2: float
    from_replicates: bool  # the intervals come from the spread of replicates, and not from residuals

    def curve(self, day: Array) -> Array:
        function, names = MODELS[self.model]
        return function(day, *(self.estimates[name].value for name in names))


class _Solution(NamedTuple):
    values: Array
    variances: Array
    squares: float


def _least_squares(
    function: Callable[..., Array], curve: Curve, start: Sequence[float], lower: Sequence[float]
) -> _Solution:
    day, methane = curve
    found = least_squares(lambda p: function(day, *p) - methane, start, bounds=(lower, np.inf), x_scale=np.abs(start))
    squares = float(2 * found.cost)
    try:
        variances = np.diag(np.linalg.inv(found.jac.T @ found.jac)) * squares / max(len(day) - len(start), 1)
    except np.linalg.LinAlgError:
        variances = np.full(len(start), np.inf)
    return _Solution(found.x, np.abs(variances), squares)


def _solve(model: str, curve: Curve) -> _Solution:
    day, methane = curve
    top = max(methane.max(), 1e-6)
    half = max(day[np.argmax(methane >= top / 2)], day.max() / 100)
    if model == "first-order":
        return _least_squares(first_order, curve, [top, 0.7 / half], [1e-9, 0])
    own = _least_squares(gompertz, curve, [top, top / half, half / 2], [1e-9, 0, -np.inf])
    # An inventory needs a k. As in Zheng's equation 2 it has no lag, and the reactive mass is given.
    rate = _least_squares(lambda day, k: first_order(day, own.values[0], k), curve, [0.7 / half], [0])
    return _Solution(np.append(own.values, rate.values), np.append(own.variances, rate.variances), own.squares)


def mean_curve(curves: Sequence[Curve]) -> Curve:
    """Over the days that all curves span, so that each day's mean is of the same bottles."""
    days = np.unique(np.concatenate([day for day, _ in curves]))
    days = days[(days >= max(day[0] for day, _ in curves)) & (days <= min(day[-1] for day, _ in curves))]
    return days, np.mean([np.interp(days, *curve) for curve in curves], axis=0)


def fit_curves(replicates: Sequence[Curve], by_blank: Sequence[Curve] = (), model: str | None = None) -> Fit:
    """Fit the mean of the replicates. Without a `model`, Gompertz is taken if the BIC prefers it.

    `by_blank` is that mean as each blank alone would correct it. An InputError says why no number can be given.
    """
    day, methane = curve = mean_curve(replicates)
    if (days := np.count_nonzero(day > 0)) < FEWEST_DAYS:
        raise InputError(f"has {days} days with readings, and a fit needs {FEWEST_DAYS}. Add readings")
    if not (methane[-3:] > 0).all() or not np.ptp(methane):
        raise InputError("shows no rise in methane above the blank. Check that the readings are cumulative")
    solutions = {name: _solve(name, curve) for name in ([model] if model else MODELS)}
    model = min(solutions, key=lambda m: np.log(solutions[m].squares + 1e-12) + len(MODELS[m][1]) * np.log(days) / days)
    values, variances, squares = solutions[model]
    function, names = MODELS[model]
    freedom = np.full(len(values), len(day) - len(names), float)

    # Readings of one bottle are not independent, so enough replicates speak for themselves.
    complete = [own for own in replicates if np.count_nonzero(own[0] > 0) >= FEWEST_DAYS]
    if from_replicates := len(complete) >= ENOUGH_REPLICATES:
        sources = [own for own in (complete, by_blank) if len(own) > 1]
        parts = [
            np.var([_solve(model, each).values for each in own], axis=0, ddof=1) / len(own) + 1e-100 for own in sources
        ]
        variances = np.sum(parts, axis=0)
        # Welch and Satterthwaite.
        freedom = variances**2 / sum(part**2 / (len(own) - 1) for part, own in zip(parts, sources, strict=True))
    halves = stdtrit(freedom, 0.975) * np.sqrt(variances)

    r2 = 1 - squares / float(np.sum((methane - methane.mean()) ** 2))
    fitted = function(day, *values[: len(names)])
    # The readings may go on rising where the fitted curve is already flat.
    late = np.s_[-max(int(np.sum(day >= 2 / 3 * day[-1])), 3) :]
    unexplained_rise = np.polyfit(day[late], (methane - fitted)[late], 1)[0] * np.ptp(day[late])
    if fitted[-1] < LEVELLED * values[0] or unexplained_rise > STILL_RISING * values[0]:
        raise InputError(f"has not levelled off by day {day[-1]:g}, so its yield is unknown. Run the test for longer")
    if r2 < 0.8 or not halves[0] <= WIDEST * values[0]:
        raise InputError(
            f"is too scattered for a yield (r2 {r2:.2f}). Check the replicates, and that readings are cumulative"
        )
    estimates = {
        name: Estimate(v, v - h, v + h)
        for name, v, h in zip((*names, "k"), values.tolist(), halves.tolist(), strict=False)
    }
    return Fit(model, estimates, r2, from_replicates)


def mean_estimate(values: Sequence[float], more_variance: float = 0) -> Estimate:
    """The mean of replicates and its t interval. One replicate gives no interval."""
    mean, count = float(np.mean(values)), len(values)
    half = stdtrit(count - 1, 0.975) * np.sqrt(np.var(values, ddof=1) / count + more_variance) if count > 1 else 0
    return Estimate(mean, mean - float(half), mean + float(half))
