"""The figures that every run writes."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from inventory.errors import Findings
from inventory.publish.amounts import HEADLINE
from inventory.publish.charts import total_chart
from inventory.publish.map_values import has_intervals, mapped_uncertainty, mapped_values
from inventory.publish.maps import decades, map_of
from inventory.publish.population import Population, stored_population
from inventory.publish.quantity import Quantity, Run
from inventory.publish.style import file_name, save_figure
from inventory.results.results import Results

MOST_STREAM_MAPS = 6
MAIN = "carbon_stock"
Draw = Callable[[Findings], Figure]


def figure_jobs(results: Results, folder: Path) -> list[Callable[[Findings], object]]:
    """Each draws and saves one figure. The slow ones come first, so that two workers end together."""

    def job(name: str, draw: Draw, findings: Findings) -> None:
        save_figure(draw(findings), folder / name)

    has_places = results.shapes is not None or results.sites is not None
    return [partial(job, *figure) for figure in (*(_maps(results) if has_places else ()), *_charts(results))]


def _charts(results: Results) -> Iterator[tuple[str, Draw]]:
    def chart(variable: str, _: Findings) -> Figure:
        return total_chart(results, variable, "stream" if len(results.streams) > 1 else "component")

    return ((f"chart_{name}", partial(chart, name)) for name in HEADLINE if name in results.data)


def _maps(results: Results) -> Iterator[tuple[str, Draw]]:
    """These names begin with map_, so they never clash with those of `inventory map`."""
    first, year = results.map_years[0], results.map_years[-1]

    def of(
        quantity: Quantity, years: Sequence[int] = (year,), people: Population | None = None, *, small: bool = False
    ) -> Draw:
        return lambda found: map_of(results, mapped_values(Run(results, people), quantity, years, found), small=small)

    if len(results.map_years) > 1:
        yield f"map_{MAIN}_then_and_now", of(Quantity(MAIN), results.map_years)
    if len(years := decades(results, results.years)) > 1:
        yield f"map_{MAIN}_by_decade", of(Quantity(MAIN), years, small=True)
    yield from ((f"map_{name}", of(Quantity(name))) for name in HEADLINE if name in results.data)
    if len(results.streams) > 1:
        largest = sorted(results.streams, key=lambda stream: -float(results.cube(MAIN, stream).sum("region").max()))
        for n, stream in enumerate(largest[:MOST_STREAM_MAPS], 1):
            name = file_name(f"map_{MAIN}", stream if _can_name_a_file(stream, largest) else f"stream {n}")
            yield name, of(Quantity(MAIN, stream))
    if results.record["draws"] and has_intervals(results, MAIN, year):
        yield "map_uncertainty", lambda _: map_of(results, mapped_uncertainty(results, MAIN, year))
    if results.sites is None:
        yield f"map_{MAIN}_per_km2", of(Quantity(MAIN, per="km2"))
        if (population := stored_population(results)) and population.covers(year):
            yield f"map_{MAIN}_per_head", of(Quantity(MAIN, per="head"), people=population)
    if (since := first if first < year else max(year - 10, results.years[0])) < year:
        yield f"map_{MAIN}_change", of(Quantity(MAIN, since=since))


def _can_name_a_file(stream: str, streams: Sequence[str]) -> bool:
    """Not if another map would get the same name, on a disk that ignores case."""
    others = [own.upper() for own in streams if own != stream]
    is_ours = re.fullmatch(r"then_and_now|per_km2|per_head|change|by_decade|stream-\d", stream, re.IGNORECASE)
    return file_name(stream) == stream and stream.upper() not in others and not is_ours
