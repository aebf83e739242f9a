"""A project reduced to arrays: all that the model needs, for the central run or for any draw."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from inventory.model import CASE, COMPONENT, SITE_TYPE, YEAR
from inventory.model.decay import Array
from inventory.model.flows import Model
from inventory.model.gaps import Gap
from inventory.model.site_types import SiteAxis

UNSET = -1


@dataclass(frozen=True)
class Row:
    """One row of a parameter table: one quantity, exact or uncertain, in the model's units. Scopes are as written."""

    parameter: str
    value: float
    region: str = ""
    component: str = ""
    site_type: str = ""
    first: int | None = None
    last: int | None = None
    low: float | None = None
    high: float | None = None
    distribution: str = ""
    varies_by: tuple[str, ...] = ()
    upper: float = inf  # draws are truncated to 0..upper
    unit: str = ""  # in which it is shown
    unit_size: float = 1.0
    source: str = ""
    status: str = ""
    place: str = ""
    key: str = ""  # names the random stream; the years of one ramp share it
    is_change: bool = False  # a multiplier that was written as +10%
    table: str = ""  # tells two files of one name apart
    series: str = ""  # which the row multiplies, or "1 - NAME" for its rest
    is_of_site: bool = False  # `region` stood under the heading "site", so a site's name beats a region's
    origin: "Row | None" = field(default=None, compare=False)  # as written, if this is one of its copies

    @property
    def is_uncertain(self) -> bool:
        return self.low != self.high


class Composition(NamedTuple):
    """The rows of a stream's shares. If the shares are a series, they are in `series`, and the rows multiply it."""

    rows: Array
    slack: float  # shares this near to one are a whole
    series: Array | None = None


class Meter(NamedTuple):
    """Tonnes of methane by (meter, year, 1, region), and the rows of their multiplier."""

    tonnes: Array
    rows: Array


@dataclass(frozen=True)
class Plan:
    """The cubes of `factors` and `parameters` hold positions in `rows`, or UNSET."""

    model: Model
    sites: SiteAxis
    years: Array
    components: list[str]
    regions: list[str]
    rows: list[Row]
    activity: Array  # of all site types together
    site_shares: Array  # those that no row gives
    factors: dict[str, Array]
    compositions: list[Composition]
    parameters: dict[str, Array]
    metered: dict[str, Meter]
    gaps: tuple[Gap, ...] = ()  # empty unless their errors are drawn

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return len(self.sites.types), len(self.years), len(self.components), len(self.regions)

    @property
    def has_filled_gaps(self) -> bool:
        """True if errors of filling are drawn, beside any of rebuilt histories. Their share is then told."""
        return not all(gap.is_rebuilt for gap in self.gaps)

    @cached_property
    def values(self) -> Array:
        return np.array([row.value for row in self.rows])

    @cached_property
    def recovery_in_place(self) -> Array:
        return self.where_rows(self.parameters["recovered_fraction"], lambda row: row.site_type)

    def indices(self) -> Iterator[Array]:
        yield from (*self.factors.values(), *(own.rows for own in self.compositions), *self.parameters.values())
        yield from (meter.rows for meter in self.metered.values())

    def used(self) -> list[int]:
        """Positions of the rows that decide at least one cell."""
        distinct = [index.ravel() if index.size == 1 else np.unique(index) for index in self.indices()]
        positions = np.unique(np.concatenate(distinct))
        return positions[positions != UNSET].tolist()

    def where_rows(self, index: Array, test: Callable[[Row], object]) -> Array:
        """The cells whose row passes a test."""
        return np.array([*(bool(test(row)) for row in self.rows), False])[index]

    def select(self, regions: Sequence[int]) -> "Plan":
        """The plan of some regions, with only the rows that they use. Gaps are drawn from the whole plan."""
        at = list(regions)

        def own(cube: Array) -> Array:
            return compact(cube[..., at] if cube.shape[CASE] > 1 else cube)

        part = replace(
            self._map_indices(own),
            regions=[self.regions[i] for i in at],
            activity=self.activity[..., at],
            site_shares=own(self.site_shares),
        )
        used = part.used()
        renumbered = np.full(len(self.rows) + 1, UNSET, np.int32)
        renumbered[used] = np.arange(len(used))
        part = part._map_indices(lambda index: renumbered[index])
        return replace(
            part,
            rows=[self.rows[i] for i in used],
            gaps=(),
            compositions=[c if c.series is None else c._replace(series=own(c.series)) for c in part.compositions],
            metered={name: meter._replace(tonnes=meter.tonnes[..., at]) for name, meter in part.metered.items()},
        )

    def since_first_waste(self) -> "Plan":
        """The plan without its first years, as far as they have neither waste nor metered gas."""
        cubes = [self.activity, *(meter.tonnes for meter in self.metered.values())]
        is_active = np.logical_or.reduce([cube.any(axis=(SITE_TYPE, COMPONENT, CASE)) for cube in cubes])
        if not (first := int(np.argmax(is_active))):
            return self

        def own(cube: Array) -> Array:
            return cube[:, first:] if cube.shape[YEAR] > 1 else cube

        part = self._map_indices(own)
        return replace(
            part,
            years=self.years[first:],
            activity=own(self.activity),
            site_shares=own(self.site_shares),
            compositions=[c if c.series is None else c._replace(series=own(c.series)) for c in part.compositions],
            metered={name: meter._replace(tonnes=own(meter.tonnes)) for name, meter in part.metered.items()},
        )

    def _map_indices(self, change: Callable[[Array], Array]) -> "Plan":
        return replace(
            self,
            factors={name: change(index) for name, index in self.factors.items()},
            compositions=[own._replace(rows=change(own.rows)) for own in self.compositions],
            parameters={name: change(index) for name, index in self.parameters.items()},
            metered={name: meter._replace(rows=change(meter.rows)) for name, meter in self.metered.items()},
        )


def compact(cube: Array) -> Array:
    """Shorten to length one each axis along which nothing changes."""
    for axis in range(cube.ndim):
        if cube.shape[axis] > 1 and (cube == (first := cube.take([0], axis))).all():
            cube = first
    return cube
