"""What every map is made of: its frame, its regions, their marks and the legend."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import shapely
from matplotlib.artist import Artist
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.path import Path

from inventory.publish.captions import heading, source_line
from inventory.publish.colour_scale import NO_DATA, ColourScale, is_dark
from inventory.publish.projection import View, line_path, outline, view_of
from inventory.publish.style import GREY, WIDTH, new_figure
from inventory.results.results import Results
from inventory.spatial.boundaries import CREDIT

_NO_DATA_HATCH = "xxxxx"
_BORDER = "#444444"
_PAGE_OF_MAPS = 7.6  # inches of a page's height that its title, legend and notes leave
_PANEL_TITLE = 0.2  # inches


@lru_cache(maxsize=1)
def view_for(results: Results) -> View:
    return view_of(results.shapes, list(results.labels))


def map_figure(
    results: Results, subject: str, panels: int, *notes: str, on_one_page: bool = False, legend_lines: int = 0
) -> tuple[Figure, list[Any]]:
    """A figure of empty maps. `on_one_page` makes them as small as it takes, and `legend_lines` adds room below."""
    view = view_for(results)

    def height_of(columns: int, width: float) -> float:
        return -(-panels // columns) * (width / columns * min(view.aspect, 1) + _PANEL_TITLE * (panels > 1))

    if on_one_page:
        columns, width = next(n for n in range(2, panels + 2) if height_of(n, WIDTH) <= _PAGE_OF_MAPS), WIDTH
    else:
        columns, width = (2, WIDTH * 1.45) if panels > 1 and view.aspect > 0.55 else (1, WIDTH)
    unshown = len(set(results.labels) - set(results.shapes.index)) if results.shapes is not None else 0
    source = source_line(
        results,
        CREDIT * bool(results.record["settings"].get("regions")),
        f"{view.name} projection",
        f"{unshown} regions have results but no shape" * bool(unshown),
        *notes,
    )
    figure = new_figure(width, height_of(columns, width) + 0.6 + 0.17 * legend_lines, heading(results, subject), source)
    axes = [figure.add_subplot(-(-panels // columns), columns, n + 1) for n in range(panels)]
    for panel in axes:
        panel.set(xlim=view.bounds[::2], ylim=view.bounds[1::2], aspect="equal", xticks=[], yticks=[])
        panel.set_axis_off()
    return figure, axes


def draw_regions(axes: Any, view: View, fills: Mapping[str, str], edge: str = "", **style: Any) -> None:
    """Fill regions and draw their borders."""
    # The darkest regions need a pale border, and come last so that no neighbour's covers it.
    is_deep = {code: fill != "none" and is_dark(fill, 0.32) for code, fill in fills.items()}
    codes = sorted((code for code in view.shapes.index if code in fills), key=is_deep.__getitem__)
    width = style.pop("linewidth", 0.25 if len(view.shapes) > 100 else 0.35)
    inks = {code: edge or (_tone(fills[code], 0.4) if is_deep[code] else _BORDER) for code in codes}
    # A shape that the map's rim cuts is filled with no edge, and gets its true border as a line.
    cut = [code for code in codes if code in view.borders]
    _add(
        axes,
        [outline(view.drawn[code]) for code in codes],
        facecolor=[fills[code] for code in codes],
        edgecolor=list(inks.values()),
        linewidth=[width * (code not in cut) for code in codes],
        **style,
    )
    borders = [line_path(view.borders[code]) for code in cut]
    _add(axes, borders, facecolor="none", edgecolor=[inks[code] for code in cut], linewidth=width)


def draw_no_data(axes: Any, view: View, regions: Iterable[str], **style: Any) -> bool:
    """Cross-hatch regions on grey, and tell whether there were any."""
    fills = dict.fromkeys(regions, NO_DATA)
    draw_regions(axes, view, fills, "#999999", hatch=_NO_DATA_HATCH, **style)
    return bool(fills)


def draw_marks(
    axes: Any, view: View, fills: Mapping[str, str], hatch: str, labels: Sequence[shapely.Geometry] = ()
) -> None:
    """A pattern over filled regions, in a darker or paler tone of each fill, so that the class can still be read.

    It keeps off the labels, where a dot would pass for a decimal point.
    """
    covered = shapely.union_all(labels) if labels else None
    for fill in dict.fromkeys(fills.values()):
        shapes = [view.drawn[code] for code, own in fills.items() if own == fill]
        if covered:
            shapes = shapely.difference(shapely.make_valid(shapes, method="structure", keep_collapsed=False), covered)
        tone = _tone(fill, 0.6)
        # As one path, since the pattern is made anew for each.
        joined = Path.make_compound_path(*map(outline, shapes))
        _add(axes, [joined], facecolor="none", edgecolor=tone, linewidth=0, hatch=hatch)


def _tone(fill: str, strength: float) -> tuple[float, ...]:
    """A dark colour with so much white in it, or a light one with so much black."""
    return tuple((1 - strength) * part + strength * is_dark(fill) for part in to_rgb(fill))


def _add(axes: Any, paths: list[Any], **style: Any) -> None:
    if paths:
        axes.add_collection(PathCollection(paths, transform=axes.transData, joinstyle="round", **style), autolim=False)


def add_legend(
    figure: Figure,
    classes: ColourScale,
    unit: str,
    extras: Mapping[str, str],
    marks: Mapping[str, str] | None = None,
    bottom: float | None = None,
) -> None:
    """The classes, then `extras` (label to colour), and below them `marks` (label to pattern).

    A figure that is laid out by hand gives the `bottom` of the room that it has left, and has no marks.
    """
    colours = [
        Patch(facecolor=colour, edgecolor=GREY, linewidth=0.4, label=label, hatch=_NO_DATA_HATCH * (colour == NO_DATA))
        for label, colour in (*zip(classes.labels(), classes.colours, strict=True), *extras.items())
    ]
    patterns = [
        Patch(facecolor="white", edgecolor=GREY, linewidth=0.4, label=label, hatch=hatch)
        for label, hatch in (marks or {}).items()
    ]
    if bottom is not None:
        _widest_legend(figure, colours, unit).set_bbox_to_anchor((0.5, bottom))
        return
    engine: Any = figure.get_layout_engine()
    for handles, title in ((patterns, None), (colours, unit)):
        if handles:
            legend = _widest_legend(figure, handles, title)
            left, low, width, height = engine.get()["rect"]
            legend.set_bbox_to_anchor((0.5, low))
            used = (legend.get_window_extent().height + 0.04 * figure.dpi * bool(title)) / figure.bbox.height
            engine.set(rect=(left, low + used, width, height - used))


def _widest_legend(figure: Figure, handles: list[Patch], title: str | None) -> Legend:
    style: dict[str, Any] = {"columnspacing": 1.4, "handlelength": 1.8, "handleheight": 1.1, "borderaxespad": 0}
    for rows in range(1, len(handles) + 1):
        columns = -(-len(handles) // rows)
        # A legend fills by columns, and this one should read by rows.
        by_rows: list[Artist] = [handle for column in range(columns) for handle in handles[column::columns]]
        legend = figure.legend(handles=by_rows, title=title, loc="lower center", ncols=columns, **style)
        if legend.get_window_extent().width < 0.96 * figure.bbox.width or columns == 1:
            break
        legend.remove()
    return legend
