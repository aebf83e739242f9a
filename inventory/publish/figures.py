"""The figures that every run writes."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from inventory.publish.amounts import HEADLINE
from inventory.publish.charts import total_chart
from inventory.publish.maps import stock_maps, uncertainty_map
from inventory.publish.style import file_name, save_figure
from inventory.results.results import Results

MOST_STREAM_MAPS = 6


def write_figures(results: Results, folder: Path) -> None:
    for name, figure in _figures(results):
        save_figure(figure, folder / name)


def _figures(results: Results) -> Iterator[tuple[str, Figure]]:
    """None of these names holds a year, so they never clash with those of `inventory map`."""
    variables = [name for name in HEADLINE if name in results.data]
    by = "stream" if len(results.streams) > 1 else "component"
    for variable in variables:
        yield f"chart_{variable}", total_chart(results, variable, by)
    if results.shapes is None:
        return
    years = results.map_years
    for variable in variables:
        yield f"map_{variable}", stock_maps(results, variable, years[-1:])
    if len(years) > 1:
        yield "map_carbon_stock_then_and_now", stock_maps(results, "carbon_stock", years)
    if len(results.streams) > 1:
        largest = sorted(
            results.streams, key=lambda stream: -results.series("carbon_stock", component=stream)["value"].max()
        )
        for n, stream in enumerate(largest[:MOST_STREAM_MAPS], 1):
            name = file_name("map_carbon_stock", stream if file_name(stream) == stream else f"stream {n}")
            yield name, stock_maps(results, "carbon_stock", years[-1:], stream)
    if results.record["draws"]:
        yield "map_uncertainty", uncertainty_map(results, "carbon_stock", years[-1])
