"""Charts of the totals over time."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from inventory.publish.amounts import display
from inventory.publish.captions import heading, source_line, subject_of
from inventory.publish.style import COLOURS, GREY, INK, WIDTH, new_figure, printable, shortened, styled
from inventory.results.results import Results

BAND = "#D5D9E0"


def largest_parts(results: Results, variable: str, by: str) -> dict[str, np.ndarray]:
    """The total by stream or component, with the smallest parts merged where colours would run out."""
    names = list(results.streams) if by == "stream" else results.data["component"].values.tolist()
    parts = {name: results.series(variable, component=name)["value"].to_numpy() for name in names}
    ranked = sorted((name for name in parts if parts[name].any()), key=lambda name: -np.abs(parts[name]).max())
    if len(ranked) <= len(COLOURS):
        return {name: parts[name] for name in names if name in ranked}
    kept, rest = ranked[: len(COLOURS) - 1], ranked[len(COLOURS) - 1 :]
    return {name: parts[name] for name in kept} | {
        f"{len(rest)} others": np.sum([parts[name] for name in rest], axis=0)
    }


@styled
def total_chart(results: Results, variable: str, by: str = "stream") -> Figure:
    """The parts stacked under their total. Its 95% interval would hide them, so it has a panel of its own."""
    total, years = results.series(variable), np.array(results.years)
    unit = display(variable, np.nanmax(np.abs(total.to_numpy())))
    draws = results.record["draws"]
    subject = f"{subject_of(results, variable)} by {by}"
    figure = new_figure(
        WIDTH, 3.0 if draws else 3.4, heading(results, subject), source_line(results, f"{draws:,} draws" * bool(draws))
    )
    panels = figure.subplots(1, 2 if draws else 1, sharey=True, squeeze=False)[0]
    axes = panels[-1]
    total = total / unit.tonnes
    if len(years) == 1:
        years, total = years + np.array([-0.4, 0.4]), total.iloc[[0, 0]]
    # Gains stack above zero and losses below it.
    gains, losses = np.zeros((2, len(years)))
    handles: list[tuple[Artist, str]] = []
    for n, (name, values) in enumerate(largest_parts(results, variable, by).items()):
        above, below = gains + np.maximum(values, 0) / unit.tonnes, losses + np.minimum(values, 0) / unit.tonnes
        for start, end in ((gains, above), (losses, below)):
            area = axes.fill_between(years, start, end, color=COLOURS[n], linewidth=0)
        handles.insert(0, (area, shortened(printable(name, f"{by} {n + 1}"))))
        gains, losses = above, below
    if draws:
        band = panels[0].fill_between(years, total["low"], total["high"], color=BAND, linewidth=0)
        handles.insert(0, (band, "95% interval"))
        panels[0].set_title("Total")
        axes.set_title(f"By {by}")
    reference = results.record["settings"]["reference"]
    has_end = years[0] <= reference.get("last_year", 9999) < years[-1]
    for panel in panels:
        line = panel.plot(years, total["value"], color=INK, linewidth=1.1)[0]
        if has_end:
            last = panel.axvline(reference["last_year"], color=GREY, linewidth=0.8, linestyle="--")
        panel.set_xlim(years[0], years[-1])
        panel.use_sticky_edges = False
        ticks = MaxNLocator(6 if draws else 10, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
        panel.xaxis.set_major_locator(ticks)
        panel.ticklabel_format(useOffset=False)
        panel.grid(axis="y")
    handles.insert(0, (line, "total"))
    if has_end:
        handles.append((last, f"end of {printable(reference['label'], 'the reference')}"))
    panels[0].set_ylabel(unit.unit)
    axes.autoscale(axis="y")
    if np.nanmin([*total["low"], *losses]) >= 0:
        axes.set_ylim(bottom=0)
    axes.legend(*zip(*handles, strict=True), loc="upper left", bbox_to_anchor=(1, 1))
    return figure
