"""Tornado charts."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from inventory.publish.style import COLOURS, GREY, WIDTH, new_figure, printable, shortened, styled

MOST_BARS = 15


def draw_bars(axes: Any, values: pd.Series, title: str, digits: int) -> None:
    """One labelled bar for each value, from the top down. A missing value reads "exact"."""
    bars = axes.barh(range(len(values)), values.fillna(0), color=[COLOURS[0] if v > 0 else COLOURS[4] for v in values])
    texts = ["exact" if pd.isna(value) else f"{value:+.{digits}f}".replace("-", "−") for value in values]
    axes.bar_label(bars, texts, padding=2, size=7)
    axes.set_yticks(range(len(values)), [shortened(printable(str(name)), 60) for name in values.index])
    low, high = min(values.fillna(0).min(), 0), max(values.fillna(0).max(), 0)
    room = 0.3 * (high - low) or 1
    axes.set(xlim=(low - room * (low < 0), high + room), ylim=(len(values) - 0.4, -0.6), xlabel=title)
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)


@styled
def tornado(table: pd.DataFrame, name: str, subject: str) -> Figure:
    """The inputs that lead either ranking."""
    draws = table.attrs["draws"]
    by_rank = table["rank_correlation"].abs().rank(ascending=False, method="first")
    shown = table[(table.index < MOST_BARS) | (by_rank <= MOST_BARS / 3)]
    scopes = shown.filter(["parameter", "component", "site_type", "period"])
    shown.index = scopes.agg(lambda words: ", ".join(filter(None, words)), axis=1)
    source = f"{len(shown)} of {len(table)} inputs" + f". {draws:,} draws" * bool(draws)
    figure = new_figure(WIDTH, 0.2 * len(shown) + 0.7, f"{printable(name, 'Landfills')}: {subject}", source)
    panels = figure.subplots(1, 2 if draws else 1, sharey=True, squeeze=False)[0]
    draw_bars(panels[0], shown["change_percent"], "Change for +10% in the input, %", 2)
    if draws:
        draw_bars(panels[1], shown["rank_correlation"], "Rank correlation in the draws", 2)
    return figure
