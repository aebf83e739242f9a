"""The people of each region, which results keep for maps per head."""

import numpy as np

from inventory.errors import InputError
from inventory.inflows.fill import interpolate
from inventory.model.decay import Array
from inventory.project.axes import Placed
from inventory.project.inheritance import table
from inventory.project.project import Project
from inventory.tables.language.units import PERSON

USUAL_NAME = "population"


def population(project: Project) -> Array | None:
    """Persons by (year, region): straight between a region's years, and NaN beyond them. None if none is known."""
    people = np.full((len(project.plan.years), len(project.plan.regions)), np.nan)
    at = {region: r for r, region in enumerate(project.plan.regions)}
    for own in project.members:
        for region, values in _of_member(own).items():
            # The host's figure also serves a nation that takes its region's place and has none.
            if (r := at.get(own.member.codes.get(region, region if own is project.members[0] else ""))) is not None:
                people[-len(values) :, r] = np.where(np.isnan(values), people[-len(values) :, r], values)
    return None if np.isnan(people).all() else people


def _of_member(own: Placed) -> dict[str, Array]:
    named, layers = own.member.settings.maps.population, own.member.project.files.layers
    for layer in reversed(layers):
        if "population" in table(layer.own, "maps"):
            break
        if USUAL_NAME in table(layer.own, "series") and USUAL_NAME in own.member.inputs.series:
            named = None  # A child's own population beats its parent's choice.
    if (series := own.inflows.statistics.filled.get(named or USUAL_NAME)) is None:
        return {}
    if series.unit.powers != ((PERSON, 1),):
        if named:
            raise InputError(
                f"{own.member.path}, maps.population: '{named}' is in {series.unit.base}. Name a series in persons."
            )
        return {}
    columns = [series.by_region(n, series.years, spread=False)[0] for n in range(len(series.columns))]
    # One population may be written out for each component. Unequal columns can't be told from parts of it.
    if not all(np.array_equal(column, columns[0], equal_nan=True) for column in columns):
        return {}
    return dict(zip(series.regions, interpolate(columns[0])[np.isin(series.years, own.inflows.years)].T, strict=True))
