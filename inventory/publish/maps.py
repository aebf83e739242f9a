"""Maps of results by region."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from inventory.publish.colour_scale import FROM_ZERO, NO_DATA, ZERO, ColourScale, classify, diverging
from inventory.publish.evidence import Evidence
from inventory.publish.labels import MOST_LABELS, Label, place_labels
from inventory.publish.map_frame import add_legend, draw_marks, draw_no_data, draw_regions, map_figure, view_for
from inventory.publish.map_values import Mapped
from inventory.publish.projection import View
from inventory.publish.site_maps import circle_map
from inventory.publish.style import printable, shortened, styled
from inventory.results.results import Results
from inventory.words import significant

# "No data" is cross-hatched, and on grey.
PATTERNS = {Evidence.NO_OBSERVATION: "....", Evidence.DEFAULT_FACTOR: "\\" * 6}
FIRST_WASTE = 0.002  # of all that a run's sites take
SPECK = 2e-5  # of the map's area: about a square millimetre in print


def decades(results: Results, years: Sequence[int]) -> list[int]:
    """Those that end in 0. A register's first few sites would fill a page with maps that look empty."""
    first = 0
    if results.sites is not None:
        waste = results.cube("waste_deposited").sum("region").cumsum().values
        first = results.years[int(np.argmax(waste > FIRST_WASTE * waste[-1]))]
    return [year for year in years if year % 10 == 0 and year >= first]


def map_of(results: Results, mapped: Mapped, *, small: bool = False, marks: bool = True) -> Figure:
    """Regions are filled, and sites are circles."""
    return (choropleth if results.sites is None else circle_map)(results, mapped, small=small, marks=marks)


@styled
def choropleth(results: Results, mapped: Mapped, *, small: bool = False, marks: bool = True) -> Figure:
    """One map for each panel, all on one scale. `small` ones share a page, and have no labels."""
    view = view_for(results)
    shown = pd.DataFrame({title: own.values for title, own in mapped.panels.items()}).reindex(view.shapes.index)
    grades = pd.DataFrame({title: own.evidence for title, own in mapped.panels.items()}).reindex(view.shapes.index)
    grades = grades.where(shown.notna() & marks)
    patterns = {words: PATTERNS[grade] for grade, words in mapped.marks.items() if (grades == grade).any(axis=None)}
    classes, every = _classes(mapped, shown, view), shown.to_numpy(float)
    lines = len(patterns) + mapped.unit.count("\n")
    figure, axes = map_figure(
        results, mapped.subject, shown.shape[1], *mapped.notes, on_one_page=small, legend_lines=lines
    )
    thin: dict[str, Any] = {"linewidth": 0.15} if small else {}
    view = view.coarser(axes[0].get_gridspec().ncols) if small else view
    fills = {title: shown[title].dropna().map(classes.colour) for title in shown}
    for panel, title in zip(axes, shown, strict=True):
        draw_no_data(panel, view, shown.index[shown[title].isna()], **thin)
        draw_regions(panel, view, fills[title].to_dict(), **thin)
        if len(axes) > 1:
            panel.set_title(title, size=9 if small else 10, y=1, pad=2)
    extras = [
        ("no change" if mapped.is_change else "zero", ZERO, every == 0),
        ("from zero, so no %", FROM_ZERO, np.isinf(every)),
        ("no data", NO_DATA, np.isnan(every)),
    ]
    add_legend(figure, classes, mapped.unit, {words: fill for words, fill, where in extras if where.any()}, patterns)

    figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
    figure.set_layout_engine(None)
    for panel, title in zip(axes, shown, strict=True):
        covered = []
        if not small and 0 < shown[title].count() <= MOST_LABELS:
            panel.apply_aspect()
            labels = {
                code: Label(view.drawn[code], _label(results, code, value, mapped.is_change), classes.colour(value))
                for code, value in shown[title].dropna().items()
            }
            covered = place_labels(panel, labels, 6 if len(axes) == 1 else 5)
        for grade, hatch in PATTERNS.items():
            marked = grades.index[grades[title] == grade]
            draw_marks(panel, view, fills[title][marked].to_dict(), hatch, covered)
    return figure


def _classes(mapped: Mapped, shown: pd.DataFrame, view: View) -> ColourScale:
    def classes_of(values: Any) -> ColourScale:
        if mapped.is_change:
            return diverging(values)
        return classify(values, even=mapped.even_steps, fine=mapped.is_ratio)

    left, bottom, right, top = view.bounds
    is_seen = view.shapes.area.to_numpy() >= SPECK * (right - left) * (top - bottom)
    every, seen = (own[np.isfinite(own)] for own in (shown.to_numpy(float), shown[is_seen].to_numpy(float)))
    # Per km² or per head, a few regions that print can't show would take half of the colours.
    if mapped.is_ratio and set(np.sign(every)) - {0} <= set(np.sign(seen)):
        return classes_of(seen).stretched(every)
    return classes_of(every)


def _label(results: Results, code: str, value: float, is_change: bool) -> str:
    name = shortened(printable(results.labels[code], code if code.isascii() else " "))
    number = "from zero" if np.isinf(value) else significant(value, 2 if abs(value) < 1 else 3)
    sign = "+" * (is_change and 0 < value < np.inf)
    return f"{name}\n{sign}{number.replace('-', '−')}".strip()
