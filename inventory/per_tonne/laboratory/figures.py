"""Figures of laboratory fits and classes."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import dendrogram

from inventory.per_tonne.laboratory.clusters import Clusters
from inventory.per_tonne.laboratory.curves import Curve, Fit
from inventory.publish.style import COLOURS, GREY, INK, WIDTH, new_figure, printable, shortened, styled
from inventory.words import significant

_TITLES = {
    "methane_yield_vs": "Methane yield, mL/g VS",
    "k_laboratory": "Laboratory k, per day",
    "storage_factor": "Storage factor, g C/g dry",
}
_DARK = [COLOURS[i] for i in (0, 2, 4, 5, 6)]


@styled
def fit_chart(curves: Mapping[str, Sequence[Curve]], fits: Mapping[str, Fit]) -> Figure:
    columns = min(len(fits), 3 if len(fits) != 4 else 2)
    rows = -(-len(fits) // columns)
    source = "Points: replicates, less the blank. Line: the fit. Band: the ultimate yield's 95% interval"
    figure = new_figure(WIDTH, 2.4 * rows + 0.2, "Cumulative methane and its fit", source)
    for n, (name, fit) in enumerate(fits.items(), 1):
        axes, own = figure.add_subplot(rows, columns, n), fit.estimates["methane_yield"]
        for replicate, (day, methane) in enumerate(curves[name]):
            axes.plot(day, methane, "o", markersize=2.2, color=_DARK[replicate % len(_DARK)], alpha=0.7)
        days = np.linspace(0, max(day[-1] for day, _ in curves[name]), 200)
        axes.plot(days, fit.curve(days), color=INK, linewidth=1)
        axes.axhspan(own.low, own.high, color=COLOURS[1], alpha=0.5, linewidth=0)
        words = "{}, r² {:.3f}\n{} ({} to {})".format(fit.model, fit.r2, *map(significant, own))
        axes.text(0.98, 0.04, words, transform=axes.transAxes, ha="right", size=7)
        axes.set(title=shortened(printable(name, f"material {n}")), xlabel="day", ylabel="mL CH4 per dry g")
    return figure


@styled
def dendrograms(clusters: Mapping[str, Clusters]) -> Figure:
    source = "Data: Zheng et al. 2013. Within-groups linkage on squared distance; each colour is a class"
    figure = new_figure(WIDTH * 1.45, 5, "Classes of 29 materials", source)
    for axes, (measure, own) in zip(figure.subplots(1, len(clusters)), clusters.items(), strict=True):
        # A node takes the colour of its class while all of its leaves are in one.
        colours = [_DARK[own.class_of(value) - 1] for value in own.values.values()]
        merges = own.merges.copy()
        merges[:, 2] = np.sqrt(merges[:, 2])
        for a, b in merges[:, :2].astype(int):
            colours.append(colours[a] if colours[a] == colours[b] else GREY)
        labels = [f"{name.replace('_', ' ')} {value:g}" for name, value in own.values.items()]
        tree = dendrogram(
            merges, ax=axes, orientation="right", labels=labels, leaf_font_size=7, link_color_func=colours.__getitem__
        )
        for label, leaf in zip(axes.get_yticklabels(), tree["leaves"], strict=True):
            label.set_color(colours[leaf])
        for lines in axes.collections:
            lines.set_linewidth(0.9)
        axes.set(title=_TITLES[measure], xlabel="root mean squared distance")
    return figure
