"""One figure of maps of a run's results."""

from pathlib import Path

from inventory.checks.shapes import region_without_shape
from inventory.errors import Findings, InputError
from inventory.model.variables import CO2E, gwp_label
from inventory.publish import maps
from inventory.publish.fonts import log_warning, watching_fonts
from inventory.publish.map_values import mapped_uncertainty, mapped_values
from inventory.publish.narrowing import narrowed, region_named
from inventory.publish.quantity import PER, Quantity, Run
from inventory.publish.style import file_name, save_figure
from inventory.results.results import Results
from inventory.tables.files.paths import readable
from inventory.tables.names import TOTAL
from inventory.tables.source import PathLike
from inventory.tasks.open import open_results
from inventory.tasks.population import populations
from inventory.words import suggest

MOST_YEARS = 4


def draw_map(
    results: PathLike | Results,
    *,
    variable: str = "carbon_stock",
    year: int | list[int] | None = None,
    component: str = TOTAL,
    uncertainty: bool = False,
    per: str | None = None,
    population: PathLike | None = None,
    population_unit: str | None = None,
    since: int | None = None,
    against: PathLike | Results | None = None,
    percent: bool = False,
    decades: bool = False,
    marks: bool = True,
    region: str = TOTAL,
    out: PathLike | None = None,
) -> list[Path]:
    """Map a variable by region or by site, and return the files. Several years share one scale.

    `region` narrows the map to one region or group.
    `per` is "km2" or "head". `population` is a table to use in place of the run's own population, and
    `population_unit` its unit if it states none. The change from the year `since`, or from the run `against`, is
    absolute or in `percent`. `decades` gives a page of small maps, and `marks` shows where nothing was observed.
    `out` is a .png, .pdf or .svg file, or a folder that gets a PNG and a PDF. It defaults to RESULTS/maps.
    Warnings go to the logger "inventory", and so by default to stderr.
    """
    asked = year if isinstance(year, list) else [year] if year else []
    is_change = since is not None or against is not None
    if per is not None and per not in PER:
        raise InputError(f"A map can't be per '{per}'. {suggest(per, PER)}")
    for is_wrong, message in (
        (
            uncertainty and (len(asked) > 1 or component != TOTAL or per or is_change or decades),
            "A map of uncertainty is for one year and all components. Leave the others out.",
        ),
        (len(asked) > MOST_YEARS, "A figure holds four years at most. Choose fewer, or use --decades."),
        (decades and asked, "--decades chooses the years. Leave out --year, or --decades."),
        (population is not None and per != "head", "--population is for a map per head. Add --per head."),
        (population_unit and population is None, "--population-unit is the unit of a table. Add --population FILE."),
        (since is not None and against is not None, "Choose --since, for two years, or --against, for two runs."),
        (percent and not is_change, "--percent is for a change. Add --since YEAR or --against RESULTS."),
    ):
        if is_wrong:
            raise InputError(message)

    findings = Findings()
    runs = _runs(results, against, variable, component)
    if per and runs[0].results.sites is not None:
        raise InputError(f"A site has no area and no population, so its map can't be per {per}. Leave out --per.")
    if per == "head":
        found = populations([run.results for run in runs], population, population_unit, findings)
        runs = [run._replace(population=own) for run, own in zip(runs, found, strict=True)]
    code = region_named(runs[0].results, region)
    runs = [run._replace(results=narrowed(run.results, code)) for run in runs]
    opened, other = runs[0].results, runs[1] if against is not None else None
    quantity = Quantity(variable, component, per, since, other, percent)
    years = _decades(runs, since) if decades else _years(runs, asked, since)
    with watching_fonts(findings):
        if uncertainty:
            mapped = mapped_uncertainty(opened, variable, years[0])
        else:
            mapped = mapped_values(runs[0], quantity, years, findings)
        figure = maps.map_of(opened, mapped, small=decades, marks=marks)
    target = Path(out) if out else Path("." if isinstance(results, Results) else results) / "maps"
    if not target.suffix or target.is_dir():
        when = ["decades"] if decades else years
        target /= file_name(*_words(quantity), "uncertainty" * uncertainty, code * (code != TOTAL), *when)
    files = save_figure(figure, target)
    findings.extend(region_without_shape(opened))
    for warning in findings.warnings:
        log_warning(warning)
    return files


def _runs(results: PathLike | Results, against: PathLike | Results | None, variable: str, component: str) -> list[Run]:
    """The run to map, and any that is to be taken from it."""
    opened = open_results(results)
    if opened.sites is None:
        opened.require_shapes()
    opened.cube(variable, component)
    if against is None:
        return [Run(opened)]
    other = open_results(against)
    names = [opened.name, other.name]
    if names[0] == names[1]:
        names = ["" if isinstance(own, Results) else readable(Path(own).resolve().name) for own in (results, against)]
    if names[0] == names[1] or not all(names):
        names = ["this run", "the other run"]
    try:
        other.cube(variable, component)
    except InputError as error:
        raise InputError(f"--against ({names[1]}): {error}") from None
    potentials = [gwp_label(own.record["settings"]["gwp"]) for own in (opened, other)]
    if variable == CO2E and potentials[0] != potentials[1]:
        raise InputError(
            f"The runs have {' and '.join(potentials)}, so their CO2e would differ even where their methane does not. "
            "Map ch4_emitted, or run both with one `gwp`."
        )
    return [Run(opened, name=names[0]), Run(other, name=names[1])]


def _common_years(runs: list[Run]) -> list[int]:
    if years := [year for year in runs[0].results.years if year in runs[-1].results.years]:
        return years
    raise InputError("The two runs have no year in common. Compare runs whose years overlap.")


def _years(runs: list[Run], asked: list[int], since: int | None) -> list[int]:
    results, common = runs[0].results, _common_years(runs)
    peopled = [year for year in common if all(run.population.covers(year) for run in runs if run.population)]
    years = list(dict.fromkeys(map(results.checked_year, asked))) or (peopled or common)[-1:]
    if lacking := [year for year in years if year not in common]:
        raise InputError(f"The run of --against has no year {lacking[0]}. Choose from {common[0]} to {common[-1]}.")
    if since is not None and results.checked_year(since) >= min(years):
        raise InputError(f"A change since {since} can't end in {min(years)}. Give --since the earlier year.")
    return years


def _decades(runs: list[Run], since: int | None) -> list[int]:
    """The years that end in 0, as far as the runs and their populations reach."""
    after = 0 if since is None else runs[0].results.checked_year(since)
    years = [year for year in maps.decades(runs[0].results, _common_years(runs)) if year > after]
    peopled = [year for year in years if all(run.population.covers(year) for run in runs if run.population)]
    if len(peopled) < 2:
        what = "The population has" if len(years) > 1 else "The results have"
        span = f" after {since}" * (since is not None)
        raise InputError(f"{what} fewer than two years{span} that end in 0. Choose years with --year.")
    return peopled


def _words(quantity: Quantity) -> list[str]:
    """What sets a map's file apart from those of other maps."""
    return [
        quantity.variable,
        quantity.component * (quantity.component != TOTAL),
        f"per_{quantity.per}" * bool(quantity.per),
        f"since_{quantity.since}" * bool(quantity.since),
        f"against_{quantity.against.name}" if quantity.against else "",
        "percent" * quantity.percent,
    ]
