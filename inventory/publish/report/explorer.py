"""The data behind the report's map, charts and table of regions."""

from typing import Any

import numpy as np
import shapely

from inventory.model.variables import VARIABLES
from inventory.publish.amounts import HEADLINE, display
from inventory.publish.charts import largest_parts
from inventory.publish.colour_scale import NO_DATA, ZERO, classify
from inventory.publish.map_frame import view_for
from inventory.publish.narrowing import group_name
from inventory.publish.report.compact import rounded, svg_path
from inventory.publish.report.sites import site_data
from inventory.publish.style import COLOURS
from inventory.results.results import Results
from inventory.spatial.boundaries import CREDIT
from inventory.tables.names import TOTAL

MAP_WIDTH = 2000
# Past this many values, only the headline variables go into the page. With its interval, one takes about 25 bytes.
MOST_VALUES = 400_000


def explorer_data(results: Results) -> dict[str, Any]:
    groups, names = results.record["groups"], [str(name) for name in results.data]
    regions: list[list[Any]]
    if results.sites is None:
        sites = None
        regions = [
            [code, results.labels.get(code, code), code in results.labels] for code in (TOTAL, *groups, *results.labels)
        ]
    else:
        # The groups take the place of the regions, and list their members.
        sites, own = site_data(results), set(results.sites["region"])
        names = [name for name in names if name in sites["variables"]]
        regions = [[TOTAL, TOTAL, False]] + [
            [code, group_name(results, code), code in own, results.sites.index.get_indexer(members).tolist()]
            for code, members in groups.items()
        ]
    if len(regions) * len(results.years) * len(names) > MOST_VALUES:
        names = [name for name in names if name in HEADLINE]
    return {
        "years": results.years,
        "year": results.map_years[-1],
        "lastReference": results.record["settings"]["reference"].get("last_year"),
        "regions": regions,
        "variables": [_variable(results, name, [region[0] for region in regions]) for name in names],
        "sites": sites,
        "colours": {"parts": COLOURS, "zero": ZERO, "noData": NO_DATA},
        "map": _map(results) if results.shapes is not None and not sites else None,
    }


def _variable(results: Results, name: str, regions: list[str]) -> dict[str, Any]:
    """All numbers are in one unit, which suits the regions."""
    cube = results.cube(name).values
    rows = results.totals[results.totals["variable"] == name]
    rows = rows[(rows["component"] == TOTAL) & rows["region"].isin(regions)]
    unit = display(name, np.abs(cube).max() if results.sites is None else rows["value"].abs().max())
    # One scale for all years, so that moving the slider shows growth.
    classes = classify(
        np.append(cube[:, results.years.index(results.map_years[-1])], [min(cube.min(), 0), cube.max()]) / unit.tonnes
    )
    numbers = rows[["value", "low", "high"]].to_numpy(float) / unit.tonnes
    series = {
        region: [
            rounded(own, digits)
            for own, digits in zip(numbers[at].T, (7, 5, 5), strict=True)
            if not np.isnan(own).any()
        ]
        for region, at in rows.groupby("region").indices.items()
    }
    return {
        "name": name,
        "title": results.title(name),
        "unit": unit.unit + " at year end" * VARIABLES[name].is_stock,
        "series": [series[region] for region in regions],
        "classes": {"edges": classes.edges, "colours": classes.colours, "labels": classes.labels()},
        "parts": {
            by: [[part, rounded(values / unit.tonnes, 5)] for part, values in largest_parts(results, name, by).items()]
            for by in ("stream", "component")
        },
    }


def _map(results: Results) -> dict[str, Any]:
    view = view_for(results)
    left, bottom, right, top = view.bounds
    scale = MAP_WIDTH / (right - left)

    def on_page(shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, lambda xy: (xy - [left, top]) * [scale, -scale])

    shapes, borders = [], {}
    for code, name, shape in zip(view.shapes.index, view.shapes["name"], view.shapes.geometry, strict=True):
        placed = on_page(shape)
        if not placed.is_empty:
            # A region too small to see or click gets a dot.
            visible = (
                placed.representative_point().buffer(4, 3) if placed.area < 30 and code in results.labels else placed
            )
            shapes.append((-visible.area, [code, name, svg_path(visible.simplify(0.6))]))
            if code in view.borders and visible is placed:
                borders[code] = svg_path(on_page(view.borders[code]).simplify(0.6))
    credit = f"{CREDIT}. " * bool(results.record["settings"].get("regions"))
    return {
        "size": [MAP_WIDTH, round((top - bottom) * scale)],
        "shapes": [shape for _, shape in sorted(shapes)],
        "borders": list(borders.items()),
        "note": f"{credit}{view.name} projection. One scale serves all years.",
    }
