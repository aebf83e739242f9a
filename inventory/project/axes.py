"""The axes of the whole model, and where each member lies on them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from inventory.inflows.streams import Product, Recipe
from inventory.model import CASE, COMPONENT, SITE_TYPE, YEAR
from inventory.model.decay import Array
from inventory.model.plan import compact
from inventory.model.site_types import ANY
from inventory.project.defaults import waste_type
from inventory.project.definition import Member
from inventory.project.fill import Inflows
from inventory.tables.names import fold
from inventory.words import listing, year_spans


@dataclass(frozen=True)
class Axes:
    years: Array
    components: list[str]
    regions: list[str]
    site_types: tuple[str, ...] = (ANY,)

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return len(self.site_types), len(self.years), len(self.components), len(self.regions)

    def describe(self, cells: Array) -> list[str]:
        """Cells in words: one phrase for each set of components that lack the same regions and years."""
        cells = np.broadcast_to(cells, self.shape)
        alike: dict[bytes, list[int]] = defaultdict(list)
        for c in np.flatnonzero(cells.any(axis=(SITE_TYPE, YEAR, CASE))).tolist():
            alike[cells[:, :, c].tobytes()].append(c)
        phrases = []
        for positions in alike.values():
            own = cells[:, :, positions[:1]]
            regions, types = self.regions_of(own), self.site_types_of(own)
            where = "all regions" if len(regions) == len(self.regions) > 3 else listing(regions)
            at = f" at {listing(types)} sites" if len(types) < len(self.site_types) else ""
            which = listing(self.components[c] for c in positions)
            phrases.append(f"{which}{at} in {where}, {year_spans(self.years_of(own))}")
        return phrases

    def site_types_of(self, cells: Array) -> list[str]:
        return _along(self.site_types, cells, SITE_TYPE)

    def years_of(self, cells: Array) -> list[int]:
        return _along(self.years.tolist(), cells, YEAR)

    def components_of(self, cells: Array) -> list[str]:
        return _along(self.components, cells, COMPONENT)

    def regions_of(self, cells: Array) -> list[str]:
        return _along(self.regions, cells, CASE)


def _along(labels: Sequence[Any], cells: Array, axis: int) -> list[Any]:
    found = np.moveaxis(cells, axis, 0).reshape(cells.shape[axis], -1).any(axis=1)
    return [label for label, is_there in zip(labels, np.broadcast_to(found, len(labels)), strict=True) if is_there]


@dataclass(frozen=True)
class Placed:
    """A member on the model's axes."""

    inflows: Inflows
    product: Product
    axes: Axes
    components: list[int]  # the position of each of its recipes
    regions: list[int]  # and of each region that the model keeps

    @property
    def member(self) -> Member:
        return self.inflows.member

    @property
    def recipes(self) -> list[Recipe]:
        return self.member.inputs.recipes

    @property
    def waste_types(self) -> list[str]:
        """The IPCC waste type of each recipe, or "" if it is like none."""
        likes = {fold(name): own.like for name, own in self.member.inputs.described.items()}
        return [waste_type(own.component, likes.get(fold(own.component)), self.member.path) for own in self.recipes]

    def cells(self, chosen: Sequence[bool] | bool = True) -> Array:
        """The cells of some of its recipes, by (1, 1, component, region)."""
        cells = np.zeros((1, 1, *self.axes.shape[COMPONENT:]), bool)
        components = np.array(self.components)[np.broadcast_to(chosen, len(self.components))]
        cells[0, 0, components[:, None], self.regions] = True
        return cells

    def spread(self, cube: Array, elsewhere: float) -> Array:
        """One of its own cubes, by (year, recipe, region), on the model's axes."""
        whole = np.full(self.axes.shape[YEAR:], elsewhere, cube.dtype)
        whole[-len(cube) :, np.array(self.components)[:, None], self.regions] = cube[:, :, self.inflows.kept]
        return whole[None]


def place_members(inflows: Sequence[Inflows], regions: list[str]) -> tuple[Axes, list[Placed]]:
    """Members share a component if they give it one name."""
    components: dict[str, str] = {}
    for own in inflows:
        for recipe in own.member.inputs.recipes:
            components.setdefault(fold(recipe.component), recipe.component)
    axes = Axes(inflows[0].years, list(components.values()), regions)
    at, folded = {region: r for r, region in enumerate(regions)}, list(components)
    placed = []
    for own in inflows:
        assert own.product is not None
        positions = [folded.index(fold(recipe.component)) for recipe in own.member.inputs.recipes]
        placed.append(Placed(own, own.product, axes, positions, [at[code] for code in own.member.codes.values()]))
    return axes, placed


def joined(placed: Sequence[Placed], cubes: Sequence[Array | None], elsewhere: float, dtype: type = float) -> Array:
    """The members' cubes side by side."""
    whole: Array = np.full((1, *placed[0].axes.shape[YEAR:]), elsewhere, dtype)
    for own, cube in zip(placed, cubes, strict=True):
        if cube is not None:
            whole[..., own.regions] = own.spread(cube, elsewhere)[..., own.regions]
    return whole


def followed(placed: Sequence[Placed]) -> Array:
    """The cells that a member has. The others are only another member's components or earlier years."""
    return compact(joined(placed, [np.ones(own.product.values.shape, bool) for own in placed], False, bool))
