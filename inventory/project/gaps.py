"""The errors of each member's filled series, and the cells of the plan that they enter."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from inventory.inflows.errors import SeriesErrors, Sizes, errors_of
from inventory.inflows.series import Series
from inventory.inflows.streams import Recipe
from inventory.model.decay import Array
from inventory.model.gaps import Gap, Target, Weights
from inventory.model.parameters import scale_of
from inventory.model.rebuilt import Rebuilt
from inventory.model.recovery import METERED, part_of
from inventory.model.site_types import SiteAxis
from inventory.project.axes import Placed
from inventory.project.definition import Member
from inventory.project.patterns import Patterned
from inventory.project.settings import DEPOSITS


class GapSize(NamedTuple):
    """One source of error, for the record."""

    input: str
    series: str
    of: str  # "values", "shares" or "total"
    filled_percent: float
    yearly_error: float  # the median over its filled cells
    observed_steps: int
    is_set: bool


def gaps_of(
    members: Sequence[Placed], sites: SiteAxis, patterns: Sequence[Patterned]
) -> tuple[tuple[Gap, ...], list[GapSize]]:
    gaps: list[Gap] = []
    sizes: dict[str, GapSize] = {}
    seen = Counter[str]()
    for own in (own for own in members if own.regions and _has_gaps(own.member, members[0].member)):
        built = _MemberGaps(
            own, members[0].member, sites, seen.copy(), [found for found in patterns if found.member is own]
        )
        gaps += built.gaps()
        seen.update(built.keys)
        sizes = built.sizes | sizes
    return tuple(gaps), list(sizes.values())


def history_gaps(own: Placed) -> Iterator[Gap]:
    """The error of the histories that a register rebuilds. It is drawn whether or not other gaps are."""
    histories, register = own.inflows.histories, own.member.inputs.register
    if not (histories and register and histories.is_rebuilt[histories.run].any()):
        return
    sizes, (tonnes, is_spread, is_held) = register.settings, histories.history
    if sizes.growth_error or sizes.waste_error:
        sites, values = own.member.inputs.regions, np.nan_to_num(tonnes[histories.run])
        yield Gap(
            name="rebuilt_history",
            total_name="",
            target=Target(scale_of(DEPOSITS), "factor", own.components),
            regions={site: r for r, site in enumerate(sites)},
            years=histories.run,
            values=values,
            is_share=False,
            own=Rebuilt(sites, is_spread, is_held, histories.is_rebuilt, sizes.growth_error, sizes.waste_error),
            total=None,
            follows=np.zeros(values.shape, bool),
        )


def _has_gaps(member: Member, host: Member) -> bool:
    """An included nation keeps its own choice, unless the host makes one."""
    chooser = host if "gaps" in host.settings.uncertainty.model_fields_set else member
    return chooser.settings.uncertainty.gaps


class _MemberGaps:
    def __init__(
        self, own: Placed, host: Member, sites: SiteAxis, seen: Counter[str], patterns: Sequence[Patterned]
    ) -> None:
        self.patterns = {found.name: found for found in patterns}
        self.own, self.host, self.sites, self.seen = own, host, sites, seen
        self.statistics, self.settings = own.inflows.statistics, own.member.inputs.series
        self.keys: set[str] = set()
        self.sizes: dict[str, GapSize] = {}
        self._errors: dict[str, SeriesErrors] = {}

    def gaps(self) -> Iterator[Gap]:
        for name, series in self.statistics.filled.items():
            for column, (_, site_type) in enumerate(series.columns):
                if name in METERED:
                    target = Target(scale_of(name), "meter", [0], self.sites.meters.index(site_type))
                    yield from filter(None, [self._gap(name, column, target)])
                for recipe, target in self._targets(name, column):
                    yield from filter(None, [self._gap(name, column, target, recipe)])

    def _targets(self, name: str, column: int) -> Iterator[tuple[Recipe, Target]]:
        """One for all the components that take the column alike."""
        series = self.statistics.filled[name]
        alike: dict[object, tuple[Recipe, list[int]]] = {}
        for position, recipe in zip(self.own.components, self.own.recipes, strict=True):
            observed = self._observed(recipe)
            if name in (*recipe.terms, observed) and column in series.columns_of(recipe.component):
                way = recipe.composition == name, self._weighing(name, recipe, position), observed
                alike.setdefault(way, (recipe, []))[1].append(position)
        kind = series.columns[column].site_type
        for recipe, components in alike.values():
            # Only waste lies in one of the plan's site types. A meter or a driver may name any kind.
            site_type = self.sites.types.index(kind) if kind and len(self.sites.types) > 1 else None
            is_mix = recipe.composition == name and series.unit.is_share
            yield recipe, Target(scale_of(name), "composition" if is_mix else "factor", components, site_type)

    def _gap(self, name: str, column: int, target: Target | None, recipe: Recipe | None = None) -> Gap | None:
        series, errors, years = self.statistics.filled[name], self._errors_of(name), self.own.inflows.years
        at = slice(years[0] - series.years[0], years[-1] - series.years[0] + 1)
        total_name = self.settings[name].total or name
        labels = ["|".join(own) for own in series.columns]
        # Shares of one whole can't all rise together.
        apart = "" if series.unit.is_amount else f"|{labels[column]}"
        own = errors.regions.walks(column, self._key(name) + apart, labels, series.regions)
        total = errors.total.walks(column, f"{self._key(total_name)}{apart}|total", labels, ["total"])
        follows = errors.follows[at, column]
        own = own if own and own.is_filled[at].any() else None
        total = total if total and (total.is_filled[at] & follows).any() else None
        if not (own or total):
            return None
        values, weights = series.by_region(column, years, spread=True)[0], None
        beside = None if errors.beside is None or own is None else errors.beside[at, column]
        if target and recipe and beside is not None and name in self.patterns:
            weights = self._weights(name, recipe, target.components[0])
            rates = self._on_own_axes(self.patterns[name].rates, target.components[0])
            values = np.where(weights.usual > 0, rates, values)
        is_shared = errors.beside is not None
        names = f"{name}_regional_gaps" if is_shared else f"{name}_gaps", f"{total_name}_gaps"
        if target and own:
            self._record(
                names[0], name, "shares" if is_shared else "values", errors.regions, at, self._size_of_regions(name)
            )
        if target and total:
            self._record(
                names[1], total_name, "total" if is_shared else "values", errors.total, at, self._size_of_total(name)
            )
        codes = self.own.member.codes
        regions = {codes[region]: r for r, region in enumerate(series.regions) if region in codes}
        values = np.nan_to_num(values)
        gap = Gap(*names, target, regions, at, values, series.unit.is_share, own, total, follows, beside, weights)
        if recipe and (observed := self._observed(recipe)) and name not in (observed, recipe.composition):
            tonnes = self.statistics.filled[observed].by_region(0, years, spread=False)[0]
            return replace(gap, is_replaced=~np.isnan(tonnes))
        return gap

    def _observed(self, recipe: Recipe) -> str | None:
        stream = self.own.member.settings.streams.get(recipe.stream)
        return stream.observed if stream and stream.observed in self.statistics.filled else None

    def _on_own_axes(self, cube: Array, component: int) -> Array:
        own = np.zeros((len(self.own.inflows.years), len(self.own.inflows.kept)))
        own[:, self.own.inflows.kept] = cube[0, -len(own) :, component][:, self.own.regions]
        return own

    def _terms(self, name: str, recipe: Recipe) -> Iterator[tuple[Series, list[int]]]:
        """The other series that a rate multiplies, each with its columns. A composition's errors keep the mass."""
        for term in (recipe.activity, *recipe.factors):
            if term != name and (series := self.statistics.filled.get(term)):
                yield series, series.columns_of(recipe.component)

    def _weighing(self, name: str, recipe: Recipe, component: int) -> object:
        """Equal for the components in which a rate in a pattern has the same weights."""
        if name not in self.patterns:
            return None
        weights = self._on_own_axes(self.patterns[name].weights, component)
        parts = part_of(weights, weights.sum(axis=1, keepdims=True)).round(9)
        return parts.tobytes(), *((series.name, *columns) for series, columns in self._terms(name, recipe))

    def _weights(self, name: str, recipe: Recipe, component: int) -> Weights:
        terms = []
        for series, columns in self._terms(name, recipe):
            values = np.nan_to_num([series.by_region(n, self.own.inflows.years, spread=True)[0] for n in columns])
            gaps = [None if series.name in self.patterns else self._gap(series.name, n, None) for n in columns]
            if any(gaps):
                terms.append(list(zip(part_of(values, values.sum(axis=0)), gaps, strict=True)))
        return Weights(self._on_own_axes(self.patterns[name].weights, component), terms)

    def _errors_of(self, name: str) -> SeriesErrors:
        if name not in self._errors:
            self._errors[name] = errors_of(
                name, self.statistics, self._size_of_regions(name), self._size_of_total(name)
            )
        return self._errors[name]

    def _size(self, name: str) -> float | None:
        own, layers = self.settings[name], (self.host, self.own.member)
        stated = [own.gap_error, *(member.settings.uncertainty.gap_error for member in layers)]
        return next((size for size in stated if size is not None), None)

    def _size_of_total(self, name: str) -> float | None:
        return self._size(self._sized(self.settings[name].total) or name)

    def _size_of_regions(self, name: str) -> float | None:
        return self._size(self._sized(self.settings[name].pattern) or name)

    def _sized(self, name: str | None) -> str | None:
        return name if name and self.settings[name].gap_error is not None else None

    def _key(self, name: str) -> str:
        """Two members' series of one name are two sources."""
        self.keys.add(name)
        return f"{name}|{self.seen[name] + 1}" if self.seen[name] else name

    def _record(self, source: str, name: str, of: str, sizes: Sizes, years: slice, stated: float | None) -> None:
        filled = sizes.is_filled[years]
        error = float(f"{np.median(sizes.steps[years][filled]):.3g}")
        is_set = stated is not None
        size = GapSize(source, name, of, round(100 * float(filled.mean()), 1), error, sizes.observed_steps, is_set)
        self.sizes.setdefault(source, size)
