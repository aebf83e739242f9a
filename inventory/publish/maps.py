"""Maps of results by region."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from inventory.errors import InputError
from inventory.model.variables import VARIABLES
from inventory.publish.amounts import display
from inventory.publish.colour_scale import NO_DATA, ZERO, ColourScale, classify
from inventory.publish.labels import MOST_LABELS, place_labels
from inventory.publish.projection import View, outline, view_of
from inventory.publish.style import GREY, WIDTH, new_figure, printable, shortened, styled
from inventory.results.results import Results
from inventory.spatial.boundaries import CREDIT
from inventory.tables.names import TOTAL
from inventory.words import significant

_HATCH = "/////"


def source_line(results: Results, *more: str) -> str:
    settings = results.record["settings"]
    data = printable(settings["source"], "see run.json")
    return ". ".join(filter(None, [data and f"Data: {data}", f"Method: {settings['method']}", *more]))


def heading(results: Results, subject: str) -> str:
    return f"{printable(results.name, 'Landfills')}: {subject}"


def subject_of(results: Results, variable: str) -> str:
    """The variable's title as it reads after the heading's colon."""
    title = results.title(variable)
    return title[0].lower() + title[1:]


def past_reference(results: Results, years: Sequence[int]) -> str:
    reference = results.record["settings"]["reference"]
    last = reference.get("last_year")
    return (
        f"Years after {last} go past {printable(reference['label'], 'the reference')}"
        if last and max(years) > last
        else ""
    )


@lru_cache(maxsize=1)
def view_for(results: Results) -> View:
    return view_of(results.shapes, list(results.labels))


def map_figure(results: Results, subject: str, panels: int, *notes: str) -> tuple[Figure, list[Any]]:
    """A figure of empty maps."""
    view = view_for(results)
    columns = 2 if panels > 1 and view.aspect > 0.55 else 1
    rows = -(-panels // columns)
    unshown = len(set(results.labels) - set(results.shapes.index)) if results.shapes is not None else 0
    source = source_line(
        results,
        CREDIT * bool(results.record["settings"].get("regions")),
        f"{view.name} projection",
        f"{unshown} regions have results but no shape" * bool(unshown),
        *notes,
    )
    width = WIDTH if columns == 1 else WIDTH * 1.45
    height = rows * (width / columns * min(view.aspect, 1) + 0.2 * (panels > 1)) + 0.6
    figure = new_figure(width, height, heading(results, subject), source)
    axes = [figure.add_subplot(rows, columns, n + 1, projection=view.crs) for n in range(panels)]
    for panel in axes:
        panel.set(xlim=view.bounds[::2], ylim=view.bounds[1::2])
        panel.spines["geo"].set_visible(False)
    return figure, axes


def draw_regions(axes: Any, view: View, fills: Mapping[str, str], **style: Any) -> None:
    shapes = view.shapes.geometry[view.shapes.index.isin(list(fills))]
    paths = [outline(shape) for shape in shapes]
    style = {"edgecolor": GREY, "linewidth": 0.25 if len(view.shapes) > 100 else 0.35, **style}
    colours = [fills[code] for code in shapes.index]
    axes.add_collection(PathCollection(paths, facecolor=colours, transform=axes.transData, **style), autolim=False)


def draw_no_data(axes: Any, view: View, regions: Iterable[str]) -> bool:
    """Hatch regions, and tell whether there were any."""
    fills = dict.fromkeys(regions, NO_DATA)
    draw_regions(axes, view, fills, hatch=_HATCH, edgecolor="#999999")
    return bool(fills)


def add_legend(figure: Figure, classes: ColourScale, unit: str, extras: Mapping[str, str]) -> None:
    swatches = [*zip(classes.labels(), classes.colours, strict=True), *extras.items()]
    handles = [
        Patch(facecolor=colour, edgecolor=GREY, linewidth=0.4, label=label, hatch=_HATCH * (colour == NO_DATA))
        for label, colour in swatches
    ]
    for rows in range(1, len(handles) + 1):
        columns = -(-len(handles) // rows)
        # A legend fills by columns, and this one should read by rows.
        by_rows = [handle for column in range(columns) for handle in handles[column::columns]]
        legend = figure.legend(
            handles=by_rows, title=unit, loc="lower center", ncols=columns, columnspacing=1.4, handlelength=1.6
        )
        if legend.get_window_extent().width < 0.96 * figure.bbox.width or columns == 1:
            break
        legend.remove()
    left, bottom, width, height = figure.get_layout_engine().get()["rect"]  # type: ignore[union-attr]
    legend.set_bbox_to_anchor((0.5, bottom))
    used = legend.get_window_extent().height / figure.bbox.height + 0.01
    figure.get_layout_engine().set(rect=(left, bottom + used, width, height - used))  # type: ignore[union-attr, call-arg]


def _choropleth(
    results: Results, subject: str, panels: Mapping[str, pd.Series], unit: str, *notes: str, even: bool = False
) -> Figure:
    view = view_for(results)
    figure, axes = map_figure(results, subject, len(panels), *notes)
    shown = {title: values.reindex(view.shapes.index) for title, values in panels.items()}
    every = np.concatenate([values.to_numpy(float) for values in shown.values()])
    classes = classify(every, even=even)
    for panel, (title, values) in zip(axes, shown.items(), strict=True):
        draw_no_data(panel, view, values.index[values.isna()])
        draw_regions(panel, view, {code: classes.colour(value) for code, value in values.dropna().items()})
        if len(panels) > 1:
            panel.set_title(title, size=10, y=1)
    extras = {"zero": ZERO} if (every == 0).any() else {}
    add_legend(figure, classes, unit, extras | ({"no data": NO_DATA} if np.isnan(every).any() else {}))

    figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
    figure.set_layout_engine("none")
    for panel, values in zip(axes, shown.values(), strict=True):
        if 0 < values.count() <= MOST_LABELS:
            panel.apply_aspect()
            labels = {
                code: (
                    view.shapes.geometry[code],
                    f"{_short_name(results, code)}\n{significant(value, 2 if abs(value) < 1 else 3)}".strip(),
                    classes.colour(value),
                )
                for code, value in values.dropna().items()
            }
            place_labels(panel, labels, 6 if len(panels) == 1 else 5)
    return figure


def _short_name(results: Results, code: str) -> str:
    return shortened(printable(results.labels[code], code if code.isascii() else " "))


@styled
def stock_maps(results: Results, variable: str, years: Sequence[int], component: str = TOTAL) -> Figure:
    """A variable by region: one map for each year, all on one scale."""
    cube = results.cube(variable, component).sel(year=list(years))
    unit = display(variable, float(abs(cube).max()))
    panels = {str(year): cube.isel(year=i).to_series() / unit.tonnes for i, year in enumerate(years)}
    part = "" if component == TOTAL else f", {printable(component)}"
    subject = f"{subject_of(results, variable)}{part}, {' and '.join(panels)}"
    when = " at the end of the year" * VARIABLES[variable].is_stock
    return _choropleth(results, subject, panels, unit.unit + when, past_reference(results, years))


@styled
def uncertainty_map(results: Results, variable: str, year: int) -> Figure:
    """Half the width of each region's 95% interval, in per cent of its value."""
    if not results.record["draws"]:
        raise InputError("These results have no intervals. Run the project again with --draws 1000.")
    rows = pd.DataFrame({region: results.series(variable, region).loc[year] for region in results.labels}).T
    relative = 50 * (rows["high"] - rows["low"]) / rows["value"].abs().where(rows["value"] != 0)
    relative[rows["high"] == rows["low"]] = 0
    subject = f"uncertainty of the {VARIABLES[variable].title.lower()}, {year}"
    unit = "Half the width of the 95% interval, % of the value"
    return _choropleth(
        results,
        subject,
        {"": relative},
        unit,
        f"{results.record['draws']:,} draws",
        past_reference(results, [year]),
        even=True,
    )
