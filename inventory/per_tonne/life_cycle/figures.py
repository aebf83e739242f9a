"""Charts of a life-cycle footprint."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from inventory.model.decay import Array
from inventory.publish.style import COLOURS, GREY, WIDTH, new_figure, printable, save_figure, styled
from inventory.publish.tornado import draw_bars
from inventory.results.folder import replacing

PARTS = ("operations", "fugitive_methane", "electricity_offset", "carbon_storage", "total")


@styled
def write_charts(result: Mapping[str, Any], totals: Array, folder: Path) -> list[Path]:
    figures = {"footprint": _parts(result)}
    if result.get("rank_correlations"):
        figures["footprint_draws"] = _draws(result, totals)
    if "sweep" in result:
        figures["footprint_sweep"] = _sweep(result)
    with replacing(folder / "footprint.png") as new:
        return [folder / path.name for name, figure in figures.items() for path in save_figure(figure, new / name)]


def _figure(result: Mapping[str, Any], subject: str, height: float) -> Figure:
    title = f"{subject}, landfill {printable(result['landfill'])}"
    return new_figure(WIDTH, height, title, f"Method: Levis & Barlaz 2011. {result['gwp']}")


def _parts(result: Mapping[str, Any]) -> Figure:
    figure = _figure(result, f"Footprint of {printable(result['material'])}", 2)
    draw_bars(
        figure.add_subplot(), pd.Series({name.replace("_", " "): result[name] for name in PARTS}), result["unit"], 0
    )
    return figure


def _draws(result: Mapping[str, Any], totals: Array) -> Figure:
    figure = _figure(result, f"Footprint of {printable(result['material'])} in {result['draws']:,} draws", 2.8)
    left, right = figure.subplots(1, 2)
    shares = np.linspace(0, 1, 201)
    left.plot(np.quantile(totals, shares), shares, color=COLOURS[0])
    left.axvline(result["total"], color=GREY, linestyle="--", linewidth=0.8, label="central")
    left.set(xlabel=result["unit"], ylabel="share of the draws below", ylim=(0, 1))
    left.legend(loc="upper left")
    draw_bars(right, pd.Series(result["rank_correlations"]), "Rank correlation", 2)
    return figure


def _sweep(result: Mapping[str, Any]) -> Figure:
    figure = _figure(result, "A biogenic polymer by decay rate and degradability", 3.2)
    axes = figure.add_subplot()
    for n, (share, rows) in enumerate(pd.DataFrame(result["sweep"]).groupby("mineralised", sort=False)):
        axes.semilogx(rows["k"], rows["total"], color=COLOURS[n], label=f"{share:.0%}")
    axes.set(xlabel="k per year, at a bulk rate of 0.04", ylabel=result["unit"])
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(axis="y")
    axes.legend(title="mineralised", loc="upper left", bbox_to_anchor=(1, 1))
    return figure
