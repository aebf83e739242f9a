"""Maps of a run's sites: circles whose area is the value, on one scale for all panels and insets."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from inventory.model.decay import Array
from inventory.publish.captions import heading, source_line
from inventory.publish.colour_scale import FROM_ZERO, ColourScale, classify
from inventory.publish.evidence import Evidence
from inventory.publish.labels import Label, place_labels
from inventory.publish.map_frame import draw_regions
from inventory.publish.map_values import Mapped
from inventory.publish.site_sheet import Frame, Sheet, sheet_for
from inventory.publish.style import GREY, INK, WIDTH, new_figure, printable, shortened, styled
from inventory.results.results import Results
from inventory.words import significant

# Colour-blind readers can tell these apart.
RISE, FALL = "#2B7BBA", "#D6452B"
LAND, OTHER_LAND, BORDER = "#EFEDE6", "#F9F8F5", "#9A9A9A"
LISTED = 10
_LARGEST_RADIUS = 0.026  # of the sheet's width
_MOST_INK = 0.11  # the circles' summed area, as a share of the main map's
_MARGIN, _PANEL_TITLE, _PAGE_OF_MAPS, _LINE = 0.08, 0.2, 7.2, 0.125  # inches
_OPACITY, _SPECK = 0.72, 0.25
_MARKERS: dict[str, dict[str, Any]] = {
    "zero": {"marker": "o", "s": 4, "facecolor": "white", "edgecolor": INK, "linewidth": 0.3},
    "from zero": {"marker": "D", "s": 6, "facecolor": FROM_ZERO, "edgecolor": INK, "linewidth": 0.3},
    "no data": {"marker": "x", "s": 6, "color": GREY, "linewidth": 0.5},
}


class _Symbols(NamedTuple):
    """By site. One that has not opened is left out."""

    table: pd.DataFrame  # x, y, value, size, and the marker of a site that has no circle
    grades: pd.Series


def first_years(results: Results) -> Array:
    """From when each site is shown: its opening, or its first waste if that is earlier. Infinite if it has neither."""
    assert results.sites is not None
    with_waste = np.where(results.cube("waste_deposited").values > 0, results.years, np.inf).min(axis=1)
    return np.fmin(results.sites["opened"].to_numpy(float), with_waste)


def radius_scale(sheet: Sheet, sizes: Array) -> float:
    """The radius on the sheet of a circle of one unit. `sizes` are by (panel, site)."""
    if not (largest := sizes.max(initial=0)):
        return 0.0
    _, bottom, _, top = sheet.frames[0].view.bounds
    by_ink = np.sqrt(_MOST_INK * (top - bottom) / np.pi / sizes.sum(axis=1).max())
    return float(min(_LARGEST_RADIUS / np.sqrt(largest) * (1.5 if sizes.shape[1] < 50 else 1), by_ink))


def legend_sizes(largest: float) -> list[float]:
    """Round values, from near the largest down to about a hundredth of it."""
    if not largest > 0:
        return []
    power = int(np.floor(np.log10(largest)))
    rungs = [float(f"{step}e{own}") for own in range(power, power - 4, -1) for step in (5, 2, 1)]
    top = next(n for n, rung in enumerate(rungs) if rung <= largest * 1.0001)
    return [rungs[top + step] for step in (0, 1, 3, 6)]


def sheet_figure(
    results: Results, subject: str, titles: list[str], notes: list[str], *, small: bool = False, below: float = 0
) -> tuple[Figure, list[Any], float]:
    """A figure with the empty maps of the sheet once for each title, and where the `below` inches under them begin."""
    sheet, count = sheet_for(results), len(titles)
    above = _PANEL_TITLE * (count > 1)

    def height_of(columns: int, width: float) -> float:
        return -(-count // columns) * ((width - _MARGIN) / columns * sheet.height + above)

    if small:
        columns, width = next(n for n in range(2, count + 2) if height_of(n, WIDTH) <= _PAGE_OF_MAPS), WIDTH
    else:
        columns, width = (2, WIDTH * 1.45) if count > 1 else (1, WIDTH)
    maps = height_of(columns, width)
    figure = new_figure(width, maps + below, heading(results, subject), source_line(results, *sheet.notes, *notes))
    engine: Any = figure.get_layout_engine()
    foot, step = engine.get()["rect"][1] * figure.get_figheight(), (width - _MARGIN) / columns
    figure.set_layout_engine("none")
    axes = []
    for n, title in enumerate(titles):
        row, column = divmod(n, columns)
        top = foot + below + maps - row * (step * sheet.height + above) - above
        side = step - _MARGIN
        panel = _axes(figure, _MARGIN + column * step, top - side * sheet.height, side, side * sheet.height)
        panel.set(xlim=(0, 1), ylim=(0, sheet.height))
        if count > 1:
            panel.set_title(title, size=9 if small else 10, y=1, pad=2)
        for frame in sheet.frames:
            _draw_frame(panel, frame, columns, is_named=not (small and n), is_last=frame is sheet.frames[-1])
        axes.append(panel)
    return figure, axes, foot


def _axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Any:
    """In inches."""
    wide, high = figure.get_size_inches()
    axes = figure.add_axes((left / wide, bottom / high, width / wide, height / high), xticks=[], yticks=[])
    axes.set_axis_off()
    return axes


def _draw_frame(axes: Any, frame: Frame, columns: int, is_named: bool, is_last: bool) -> None:
    view = frame.view
    left, bottom, right, top = view.bounds
    view = view.coarser(columns / (right - left))
    for codes, fill, edge in (
        (view.shapes.index.difference(frame.own), OTHER_LAND, "#CCCCCC"),
        (frame.own, LAND, BORDER),
    ):
        draw_regions(axes, view, dict.fromkeys(codes, fill), edge, linewidth=0.4 if columns < 3 else 0.2)
    if frame.title or not shapely.box(*view.bounds).contains_properly(view.shapes.geometry.values).all():
        style: dict[str, Any] = {"fill": False, "edgecolor": "#BBBBBB", "linewidth": 0.5, "clip_on": False}
        axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, **style))
    if frame.title and is_named:
        has_room = is_last and right < 0.8
        title = shortened(printable(frame.title, "Inset"), {1: 27, 2: 18}.get(columns, 9) + 8 * has_room)
        axes.text(left, top + 0.003, title, size=6.5 if columns == 1 else 5 if columns == 2 else 4, va="bottom")
    if not frame.title and columns == 1 and view.name != "Equal Earth":
        km = legend_sizes(0.15 / frame.scale / 1000)[0]
        ends = np.array([0.02, 0.02 + km * 1000 * frame.scale])
        axes.plot(ends, [bottom + 0.018] * 2, color=GREY, linewidth=0.7, marker="|", markersize=3, markeredgewidth=0.7)
        axes.text(ends.mean(), bottom + 0.023, f"{km:,g} km", size=6, color=GREY, ha="center", va="bottom")


@styled
def circle_map(results: Results, mapped: Mapped, *, small: bool = False, marks: bool = True) -> Figure:
    sheet = sheet_for(results)
    panels = {
        title: _symbols(results, sheet, mapped, title, year)
        for title, year in zip(mapped.panels, mapped.years, strict=True)
    }
    every = pd.concat(own.table for own in panels.values())
    sizes = pd.DataFrame({title: own.table["size"] for title, own in panels.items()}).fillna(0)
    scale = radius_scale(sheet, sizes.to_numpy(float).T)
    valued = every.loc[every["marker"] == "", "value"]
    classes = classify(valued.to_numpy(), even=True) if mapped.sizes and (valued > 0).any() else None
    last = list(panels.values())[-1]
    largest = last.table[last.table["size"] > 0].nlargest(LISTED * (len(panels) == 1), "size")
    shown, count = len(last.table), len(results.labels)
    notes = [
        f"{shown:,} of {count:,} sites had opened by {mapped.years[-1]}"
        if shown < count
        else f"{count:,} site{'s' * (count > 1)}"
    ]
    for grade, words in mapped.marks.items():
        if marks and grade != Evidence.OBSERVED and (found := (last.grades == grade).sum()):
            notes.append(f"{'All' if found == shown else f'{found:,}'} with {words}")
    # Room for the legend's title and its largest circle, for a row of colours and markers, and for the classes.
    below = 0.5 + _LINE * len(_legend_title(mapped)) + 2 * WIDTH * scale * np.sqrt(sizes.to_numpy(float).max(initial=0))
    below = max(below, 0.95) + 0.35 * bool(classes)
    figure, axes, foot = sheet_figure(
        results, mapped.subject, list(panels), [*notes, *mapped.notes], small=small, below=below
    )
    points = scale * axes[0].get_position().width * figure.get_figwidth() * 72
    for panel, own in zip(axes, panels.values(), strict=True):
        _draw_symbols(panel, own.table, points, classes)
    if len(largest):
        centres, radii = largest[["x", "y"]].to_numpy(float), scale * np.sqrt(largest["size"].to_numpy(float))
        # Inside circles that overlap, a number might be either's. Those get a line to their centres.
        apart = np.linalg.norm(centres[:, None] - centres, axis=-1)
        is_crowded = (apart < 0.8 * (radii[:, None] + radii)).sum(axis=1) > 1
        circles = shapely.buffer(shapely.points(centres), np.where(is_crowded, 0.001, radii))
        numbers = {str(n): Label(circle, str(n), "white") for n, circle in enumerate(circles, 1)}
        place_labels(axes[0], numbers, 6)

    key = _axes(figure, 0, foot, figure.get_figwidth(), below)
    key.set(xlim=(0, figure.get_figwidth()), ylim=(below, 0))
    _draw_legend(key, mapped, every, points, classes)
    _list_largest(key, results, mapped, largest)
    return figure


def _symbols(results: Results, sheet: Sheet, mapped: Mapped, title: str, year: int) -> _Symbols:
    panel, codes = mapped.panels[title], list(results.labels)
    values = panel.values.reindex(codes)
    sizes = (mapped.sizes.values.reindex(codes) if mapped.sizes else values).abs()
    table = pd.DataFrame(sheet.points, codes, ["x", "y"]).assign(value=values)
    table["marker"] = np.select([values.isna(), np.isinf(values), sizes == 0], ["no data", "from zero", "zero"], "")
    table["size"] = sizes.where(table["marker"] == "", 0)
    is_shown = (first_years(results) <= year) | (values.abs() > 0)
    return _Symbols(table[is_shown], panel.evidence.reindex(codes)[is_shown])


def _circles(axes: Any, x: Any, y: Any, radii: Any, colours: Any, rim: str = "white") -> None:
    """Radii are in points. A rim would swallow a small circle, and one too small to print is drawn as a speck."""
    radii = np.maximum(np.asarray(radii, float), _SPECK)
    fills = to_rgba_array(colours, _OPACITY if rim == "white" else 1)
    axes.scatter(x, y, (2 * radii) ** 2, fills, edgecolors=rim, linewidths=0.25 * (radii > 1), zorder=2, clip_on=False)


def _draw_symbols(axes: Any, table: pd.DataFrame, points: float, classes: ColourScale | None) -> None:
    drawn = table[table["marker"] == ""].sort_values("size", ascending=False)
    if len(drawn):
        colours = [classes.colour(value) if classes else RISE if value >= 0 else FALL for value in drawn["value"]]
        _circles(axes, drawn["x"], drawn["y"], points * np.sqrt(drawn["size"]), colours, GREY if classes else "white")
    for name, style in _MARKERS.items():
        if len(own := table[table["marker"] == name]):
            axes.scatter(own["x"], own["y"], zorder=2, **style)


def _legend_title(mapped: Mapped) -> list[str]:
    unit = mapped.sizes.unit if mapped.sizes else mapped.unit
    return textwrap.wrap(f"Circle area: {unit}", 48 if len(mapped.panels) == 1 else 120)


def _draw_legend(axes: Any, mapped: Mapped, every: pd.DataFrame, points: float, classes: ColourScale | None) -> None:
    """The axes are in inches, from the top left."""
    x, lines = _MARGIN, _legend_title(mapped)
    axes.text(x, 0.08, "\n".join(lines), size=7.5, va="top")
    rungs = legend_sizes(every["size"].max())
    radii = points * np.sqrt(rungs)
    y = 0.14 + _LINE * len(lines) + radii.max(initial=0) / 72
    foot = y + radii.max(initial=0) / 72 + 0.03
    is_signed = not classes and (mapped.is_change or (every["value"] < 0).any())
    for rung, radius in zip(rungs, radii, strict=True):
        half = max(radius / 72, 0.03 * len(label := f"{rung:,.10g}"), 0.1)
        _circles(axes, [x + half], [y], [radius], [GREY if is_signed or classes else RISE])
        axes.text(x + half, foot, label, size=7, ha="center", va="top")
        x += 2 * half + 0.1

    entries: list[tuple[str, dict[str, Any]]] = []
    if is_signed:
        words = ("rise", "fall") if mapped.is_change else ("positive", "negative")
        entries += [
            (own, {"s": 36, "color": fill, "alpha": _OPACITY, "lw": 0})
            for own, fill in zip(words, (RISE, FALL), strict=True)
        ]
    names = {"zero": "no change" if mapped.is_change else "zero", "from zero": "from zero, so no %"}
    entries += [(names.get(name, name), style) for name, style in _MARKERS.items() if (every["marker"] == name).any()]
    _draw_row(axes, foot + 0.23, entries)
    if classes:
        bottom = axes.get_ylim()[0]
        axes.text(_MARGIN, bottom - 0.25, f"Colour: {mapped.unit[0].lower()}{mapped.unit[1:]}", size=7.5, va="center")
        pairs = zip(classes.labels(), classes.colours, strict=True)
        _draw_row(axes, bottom - 0.1, [(label, {"s": 36, "color": fill, "lw": 0}) for label, fill in pairs])


def _draw_row(axes: Any, y: float, entries: list[tuple[str, dict[str, Any]]]) -> None:
    x = _MARGIN + 0.05
    for words, style in entries:
        axes.scatter([x], [y], clip_on=False, **style)
        x += 0.24 + axes.text(x + 0.08, y, words, size=7, va="center").get_window_extent().width / axes.figure.dpi


def _list_largest(axes: Any, results: Results, mapped: Mapped, largest: pd.DataFrame) -> None:
    assert results.sites is not None
    left, width, rows = 2.95, 2.13, LISTED // 2
    if len(largest):
        what = "changes" if mapped.is_change else "sites"
        axes.text(
            left, 0.08, f"The largest {what}" + ", with their % of uncertainty" * bool(mapped.sizes), size=7.5, va="top"
        )
    for n, (code, value) in enumerate(largest["value"].items()):
        x, y = left + n // rows * width, 0.33 + n % rows * _LINE
        name, region = results.sites.loc[str(code), ["name", "region"]]
        where = f", {shortened(printable(region, ''), 8)}" * bool(region and results.sites["region"].nunique() > 1)
        number = "+" * (mapped.is_change and value > 0) + significant(value).replace("-", "−")
        axes.text(x + 0.11, y, str(n + 1), size=6.5, ha="right", color=GREY)
        end = axes.text(x + width - 0.13, y, number, size=6.5, ha="right").get_window_extent().x0
        text, name = axes.text(x + 0.16, y, "", size=6.5), printable(name, printable(str(code), "a site"))
        for most in range(min(len(name), 40), 0, -1):
            text.set_text(shortened(name, most) + where)
            if text.get_window_extent().x1 < end - 0.05 * axes.figure.dpi:
                break
