"""One map of a run's results."""

import os
from pathlib import Path

from inventory.errors import InputError
from inventory.publish.maps import stock_maps, uncertainty_map
from inventory.publish.style import file_name, save_figure
from inventory.results.results import Results
from inventory.tables.names import TOTAL
from inventory.tasks.open import open_results


def draw_map(
    results: str | os.PathLike[str] | Results,
    *,
    variable: str = "carbon_stock",
    year: int | list[int] | None = None,
    component: str = TOTAL,
    uncertainty: bool = False,
    out: str | os.PathLike[str] | None = None,
) -> list[Path]:
    """Map a variable by region, and return the files. Several years share one scale.

    `out` is a .png, .pdf or .svg file, or a folder that gets a PNG and a PDF. It defaults to RESULTS/maps.
    """
    opened = open_results(results)
    opened.require_shapes()
    years = [opened.checked_year(y) for y in (year if isinstance(year, list) and year else [year or None])]  # type: ignore[arg-type]
    if uncertainty and (len(years) > 1 or component != TOTAL):
        raise InputError("A map of uncertainty is for one year and all components. Leave the others out.")
    if len(years) > 4:
        raise InputError("A figure holds four years at most. Choose fewer.")
    figure = (
        uncertainty_map(opened, variable, years[0]) if uncertainty else stock_maps(opened, variable, years, component)
    )
    target = Path(out) if out else Path("." if isinstance(results, Results) else results) / "maps"
    if not target.suffix or target.is_dir():
        target /= file_name(variable, component * (component != TOTAL), "uncertainty" * uncertainty, *years)
    return save_figure(figure, target)
