"""Waste against the people who made it, which shows a wrong unit where nothing else can."""

import csv
from collections.abc import Iterator
from functools import cache

import numpy as np

from inventory.checks.instances import gathered, instance, named
from inventory.errors import Finding, Findings, Instance, finding_at
from inventory.model.central import Central
from inventory.model.decay import Array
from inventory.model.evaluate import fixed
from inventory.project.axes import Placed
from inventory.project.files import READY
from inventory.project.population import population
from inventory.project.project import Project
from inventory.tables.language.units import DAY, MASS, MONTH, PERSON
from inventory.tables.names import Components, bundled_names
from inventory.tables.observations import read_observations
from inventory.tables.source import SeriesFile
from inventory.words import listing, significant, year_spans

# Tonnes generated per head and year: the regional defaults of the 2019 Refinement, volume 5, chapter 2.
LOWEST_DEFAULT, HIGHEST_DEFAULT = 0.18, 1.35
# The other limits are assumptions.
LEAST_GENERATED = LOWEST_DEFAULT / 3
LEAST_LANDFILLED, MOST_LANDFILLED, MOST_OF_ALL_WASTE = 0.001, 2, 10
TRIAL = 1e-5  # a thousand times this is still too little
YEARS_HELD = 10  # past the last known population
MUNICIPAL = (
    "bulk",
    "food",
    "garden",
    "paper",
    "wood",
    "textiles",
    "nappies",
    "rubber",
    "plastics",
    "metal",
    "glass",
    "other",
)

_USUAL = (
    f"The IPCC's regions generate {1000 * LOWEST_DEFAULT:,.0f} to {1000 * HIGHEST_DEFAULT:,.0f} kg of municipal waste "
    "per person and year"
)
_ADVICE = f"{_USUAL}, and most of them landfill much of it."


def waste_per_head(project: Project, central: Central) -> Iterator[Finding]:
    waste = central.variables["waste_deposited"]
    rates = [found for own in project.members for found in _unusual_rates(project, own, waste)]
    advice = f"{_USUAL}. Check the rate, its unit, and whether it is for the whole population."
    yield from gathered("waste-per-head", [found for _, found in sorted(rates, key=lambda pair: -pair[0])], advice)

    people = _people(project)
    # A wrong rate explains the waste that follows from it.
    people[:, np.isin(project.plan.regions, [region for _, own in rates for region in own.regions])] = np.nan
    municipal = (waste * np.isin(project.waste_types, MUNICIPAL)).sum(axis=1)
    yield from _too_much(project, waste.sum(axis=1) / people, municipal / people, people)
    yield from _too_little(project, waste.sum(axis=1), people)


def can_be_judged(project: Project) -> bool:
    return not np.isnan(_people(project)).all() or any(next(_rates(project, own), None) for own in project.members)


def _too_much(project: Project, whole: Array, municipal: Array, people: Array) -> Iterator[Finding]:
    over = (municipal > MOST_LANDFILLED) | (whole > MOST_OF_ALL_WASTE)
    peaks = np.where(over, whole, 0)
    worst_first = [r for r in np.argsort(-peaks.max(axis=0), kind="stable").tolist() if over[:, r].any()]
    found = (
        _instance(project, whole, people, int(peaks[:, r].argmax()), r, over[:, r], "as much as") for r in worst_first
    )
    advice = f"{_ADVICE} Check whether the unit is too large, and whether the values are one year's waste."
    return gathered("waste-per-head", found, advice)


def _too_little(project: Project, waste: Array, people: Array) -> Iterator[Finding]:
    """Only a region's highest year is judged, since a first site, or a ban, leaves little in the others."""
    per_head = np.nan_to_num(waste / people)
    peaks, found, trials = per_head.max(axis=0), [], []
    for r in np.flatnonzero((peaks > 0) & (peaks < LEAST_LANDFILLED)).tolist():
        years, region = waste[:, r] > 0, project.plan.regions[r]
        # Megatonnes, and the 10,000 t of China's yearbooks.
        sizes = (1e4, 1e6) if region.startswith("CN") or region == "CHN" else (1e6,)
        is_other_unit = any(TRIAL * 1000 <= peaks[r] * size <= MOST_LANDFILLED for size in sizes)
        is_level = np.allclose(waste[years, r], waste[years, r][0], atol=0)
        if peaks[r] < TRIAL and (is_level or not is_other_unit):
            trials.append(region)
        else:
            found.append(_instance(project, per_head, people, int(per_head[:, r].argmax()), r, years, "at most"))
    advice = f"{_ADVICE} Check whether t stands for kt or a larger unit, and whether this is all the region's waste."
    yield from gathered("waste-per-head", found, advice)
    if trials:
        what = (
            f"the waste of {listing(trials)} is under {TRIAL * 1e6:g} g per person and year. "
            "It is taken for trial figures, and not judged against the population."
        )
        yield finding_at("trial-tonnages", project.path, what, trials)


def _instance(project: Project, per_head: Array, people: Array, y: int, r: int, years: Array, how: str) -> Instance:
    plan, region = project.plan, project.plan.regions[r]
    member = next(own.member for own in project.members if r in own.regions)
    activities = {recipe.activity for recipe in member.inputs.recipes}
    place = member.inputs.observations[activities.pop()].place if len(activities) == 1 else member.path
    words = (
        f"{named(region, project.definition.labels)} landfills {how} {_kg(per_head[y, r])} a head in "
        f"{year_spans(plan.years[years])} ({significant(per_head[y, r] * people[y, r])} t for {people[y, r]:,.0f} "
        f"people in {plan.years[y]})"
    )
    return instance(place, words, [region], plan.years[years])


def _kg(tonnes: float) -> str:
    return f"{significant(1000 * tonnes)} kg"


def _rates(project: Project, own: Placed) -> Iterator[tuple[str, Array]]:
    """Each factor that is a mass per person, in tonnes a year by (year, component, region)."""
    plan, filled = project.plan, own.inflows.statistics.filled
    for name in dict.fromkeys(name for recipe in own.recipes for name in recipe.factors):
        unit = filled[name].unit if name in filled else own.member.inputs.factor_units[name]
        if dict(unit.kind) != {MASS: 1, PERSON: -1}:
            continue
        if name in filled:
            series, years = filled[name], own.inflows.years
            columns = [next(iter(series.columns_of(recipe.component)), 0) for recipe in own.recipes]
            values = own.spread(np.stack([series.by_region(n, years, spread=True)[0] for n in columns], axis=1), 0)
        else:
            values = fixed(plan.values)(plan.factors[name], 0)
        yearly = values.max(axis=0) * 365.25 ** -unit.power(DAY) * 12.0 ** -unit.power(MONTH)
        yield name, np.broadcast_to(np.nan_to_num(yearly), plan.shape[1:])


def _unusual_rates(project: Project, own: Placed, waste: Array) -> Iterator[tuple[float, Instance]]:
    """With how many times each lies beyond its limit."""
    plan, is_municipal = project.plan, np.isin(project.waste_types, MUNICIPAL)
    for name, values in _rates(project, own):
        uses = [name in recipe.factors for recipe in own.recipes]
        # A rate of all the waste that a further factor cuts down is one of generation. Others may well be small.
        generates = [
            is_used and len(recipe.factors) > 1 and bool(recipe.composition or kind == "bulk")
            for is_used, recipe, kind in zip(uses, own.recipes, own.waste_types, strict=True)
        ]
        rate, generated = (
            np.where(own.cells(chosen)[0] & is_municipal & (waste > 0), values, 0) for chosen in (uses, generates)
        )
        is_high = rate > HIGHEST_DEFAULT * (1 + 1e-9)
        is_low = (generated > 0) & (generated.max(axis=(0, 1)) < LEAST_GENERATED * (1 - 1e-9))
        for r in np.flatnonzero((cells := is_high | is_low).any(axis=(0, 1))).tolist():
            y, c = np.unravel_index(np.where(cells[..., r], rate[..., r], 0).argmax(), plan.shape[1:3])
            if series := own.inflows.statistics.filled.get(name):
                place = series.place
            else:
                place = plan.rows[np.broadcast_to(plan.factors[name], plan.shape)[:, y, c, r].max()].place
            value, region = float(rate[y, c, r]), plan.regions[r]
            words = f"{named(region, project.definition.labels)} has a {name} of {_kg(value)}"
            excess = max(value / HIGHEST_DEFAULT, LEAST_GENERATED / value)
            yield excess, instance(place, words, [region], plan.years[cells[..., r].any(axis=1)])


def _people(project: Project) -> Array:
    """By (year, region): the bundled population, or else the project's own, whose unit may be the very slip."""
    plan, own = project.plan, population(project)
    people = np.full((len(plan.years), len(plan.regions)), np.nan) if own is None else own
    for placed in project.members:
        for r, (region, code) in zip(placed.regions, placed.member.codes.items(), strict=True):
            # A nation of one region goes by its host's name for it.
            known = _bundled(_set_of(placed)).get(region) or _bundled(_set_of(project.members[0])).get(code)
            if known:
                years, persons = zip(*sorted(known.items()), strict=True)
                is_near = plan.years <= years[-1] + YEARS_HELD
                people[is_near, r] = np.interp(plan.years[is_near], years, persons)
    return np.where(people > 0, people, np.nan)


def _set_of(own: Placed) -> str | None:
    settings = own.member.settings
    return settings.boundaries.names if settings.boundaries else settings.regions


@cache
def _bundled(name: str | None) -> dict[str, dict[int, float]]:
    """Persons by region and year: the UN's estimates for countries, and the censuses for China's provinces."""
    people: dict[str, dict[int, float]] = {}
    if name == "world":
        # In thousands, with a column for each year. The general reader would take longer than all the checks.
        with (READY / "world" / "population.csv").open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                people[row["region"]] = {int(y): 1000 * float(cell) for y, cell in row.items() if y.isdigit() and cell}
    elif name == "china":
        source = SeriesFile(file=READY / "china" / "statistics" / "census_population.csv")
        for where, cell in read_observations(source, bundled_names(name), Components(), Findings()).cells.items():
            people.setdefault(where[0], {})[where[1]] = cell.value
    return people
