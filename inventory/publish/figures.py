"""The figures that every run writes."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from inventory.errors import Findings
from inventory.publish.amounts import HEADLINE
from inventory.publish.charts import total_chart
from inventory.publish.map_values import has_intervals, mapped_uncertainty, mapped_values
from inventory.publish.maps import decades, map_of, stock_maps
from inventory.publish.population import stored_population
from inventory.publish.quantity import Quantity, Run
from inventory.publish.style import file_name, save_figure
from inventory.results.results import Results

MOST_STREAM_MAPS = 6
MAIN = "carbon_stock"


def write_figures(results: Results, folder: Path, findings: Findings) -> None:
    for name, figure in _figures(results, findings):
        save_figure(figure, folder / name)


def _figures(results: Results, findings: Findings) -> Iterator[tuple[str, Figure]]:
    """These names begin with map_ or chart_, so they never clash with those of `inventory map`."""
    variables = [name for name in HEADLINE if name in results.data]
    by = "stream" if len(results.streams) > 1 else "component"
    for variable in variables:
        yield f"chart_{variable}", total_chart(results, variable, by)
    if results.shapes is None and results.sites is None:
        return
    years = results.map_years
    for variable in variables:
        yield f"map_{variable}", stock_maps(results, variable, years[-1:])
    if len(years) > 1:
        yield f"map_{MAIN}_then_and_now", stock_maps(results, MAIN, years)
    if len(results.streams) > 1:
        largest = sorted(results.streams, key=lambda stream: -results.series(MAIN, component=stream)["value"].max())
        for n, stream in enumerate(largest[:MOST_STREAM_MAPS], 1):
            name = file_name(f"map_{MAIN}", stream if _can_name_a_file(stream, largest) else f"stream {n}")
            yield name, stock_maps(results, MAIN, years[-1:], stream)
    if results.record["draws"] and has_intervals(results, MAIN, years[-1]):
        yield "map_uncertainty", map_of(results, mapped_uncertainty(results, MAIN, years[-1]))
    yield from _other_views(results, findings)


def _can_name_a_file(stream: str, streams: Sequence[str]) -> bool:
    """Not if another map would get the same name, on a disk that ignores case."""
    others = [own.upper() for own in streams if own != stream]
    is_ours = re.fullmatch(r"then_and_now|per_km2|per_head|change|by_decade|stream-\d", stream, re.IGNORECASE)
    return file_name(stream) == stream and stream.upper() not in others and not is_ours


def _other_views(results: Results, findings: Findings) -> Iterator[tuple[str, Figure]]:
    """The stock per km² and per head, its change, and its page of decades."""
    first, year = results.map_years[0], results.map_years[-1]

    def drawn(run: Run, quantity: Quantity, years: Sequence[int]) -> Figure:
        return map_of(results, mapped_values(run, quantity, years, findings), small=len(years) > 1)

    if results.sites is None:
        yield f"map_{MAIN}_per_km2", drawn(Run(results), Quantity(MAIN, per="km2"), [year])
    if results.sites is None and (population := stored_population(results)) and population.covers(year):
        yield f"map_{MAIN}_per_head", drawn(Run(results, population), Quantity(MAIN, per="head"), [year])
    if (since := first if first < year else max(year - 10, results.years[0])) < year:
        yield f"map_{MAIN}_change", drawn(Run(results), Quantity(MAIN, since=since), [year])
    if len(years := decades(results, results.years)) > 1:
        yield f"map_{MAIN}_by_decade", drawn(Run(results), Quantity(MAIN), years)
