"""The data behind the report's map, search and list of sites."""

from typing import Any

import numpy as np
import shapely

from inventory.model.decay import Array
from inventory.model.variables import VARIABLES
from inventory.publish.amounts import HEADLINE, display
from inventory.publish.report.compact import rounded, svg_path
from inventory.publish.site_maps import FALL, RISE, first_years, radius_scale
from inventory.publish.site_sheet import Sheet, sheet_for
from inventory.results.results import Results
from inventory.tables.names import TOTAL

MAP_WIDTH = 8000  # fine enough to zoom in on a region
# A value takes about six bytes.
MOST_VALUES = 1_200_000
_NEXT = ("waste_deposited", "ch4_generated", "ch4_recovered")
_DIGITS = 4


def site_data(results: Results) -> dict[str, Any]:
    """The headline variables of every site, then their intervals, then other variables, as far as there is room."""
    assert results.sites is not None
    sheet, firsts = sheet_for(results), first_years(results)
    ranked = [name for name in dict.fromkeys([*HEADLINE, *_NEXT, *map(str, results.data)]) if name in results.data]
    main = [name for name in ranked if name in HEADLINE]
    cubes = {name: results.cube(name).values for name in ranked}
    # A variable also brings the series of the groups, which have intervals and more digits.
    of_groups = 4 * len(results.record["groups"]) * len(results.years)
    sizes = {name: np.maximum.accumulate(cube != 0, axis=1).sum() + of_groups for name, cube in cubes.items()}
    room, variables = MOST_VALUES - sum(sizes[name] for name in main), {}
    for name in ranked:
        if name not in main and (room := room - sizes[name]) < 0:
            break
        ends = _intervals(results, name)
        if (needed := 2 * np.isfinite(ends[0][np.maximum.accumulate(cubes[name] != 0, axis=1)]).sum()) > room:
            # Those of the main year still fit.
            ends = np.where(np.equal(results.years, results.map_years[-1]), ends, np.nan)
            needed = 2 * np.isfinite(ends[0]).sum()
        room -= needed
        variables[name] = _variable(sheet, name, cubes[name], ends)
    x, y = _on_page(sheet, sheet.points).round().astype(int).T.tolist()
    years = [[None if np.isnan(year) else int(year) for year in results.sites[name]] for name in ("opened", "closed")]
    words = [results.sites.index, results.sites["name"], results.sites["region"]]
    return {
        "rows": list(zip(*words, x, y, *years, np.minimum(firsts, 9999).astype(int).tolist(), strict=True)),
        "variables": variables,
        "map": _map(sheet),
        "colours": [RISE, FALL],
    }


def _intervals(results: Results, name: str) -> Array:
    """By (low or high, site, year), and NaN where the totals hold none."""
    rows = results.totals[results.totals["variable"] == name]
    rows = rows[rows["component"] == TOTAL]
    site = results.data.indexes["region"].get_indexer(rows["region"])
    ends = np.full((2, len(results.labels), len(results.years)), np.nan)
    ends[:, site[site >= 0], rows["year"].to_numpy()[site >= 0] - results.years[0]] = (
        rows[["low", "high"]].to_numpy(float)[site >= 0].T
    )
    return ends


def _variable(sheet: Sheet, name: str, cube: Array, ends: Array) -> dict[str, Any]:
    unit = display(name, np.abs(cube).max())
    cube, ends = cube / unit.tonnes, ends / unit.tonnes
    series = []
    for values, low, high in zip(cube, *ends, strict=True):
        is_live = np.maximum.accumulate(values != 0)
        known = np.flatnonzero(is_live & np.isfinite(low))
        # The values from the first that is not zero, the years that have an interval, and its ends.
        own = [rounded(values[is_live], _DIGITS)]
        if known.size:
            places = known.tolist() if known.size < is_live.sum() else []
            own += [places, rounded(low[known], _DIGITS), rounded(high[known], _DIGITS)]
        series.append(own)
    return {
        "unit": unit.unit + " at year end" * VARIABLES[name].is_stock,
        "radius": MAP_WIDTH * radius_scale(sheet, np.abs(cube).T),
        "largest": np.abs(cube).max(),
        "series": series,
    }


def _on_page(sheet: Sheet, xy: Array) -> Array:
    return (xy - [0, sheet.height]) * [MAP_WIDTH, -MAP_WIDTH]


def _map(sheet: Sheet) -> dict[str, Any]:
    shapes, frames = [], []
    for frame in sheet.frames:
        for code, shape in frame.view.shapes.geometry.items():
            placed = shapely.transform(shape, lambda xy: _on_page(sheet, xy)).simplify(1)
            if path := svg_path(placed):
                shapes.append([code, code in frame.own, path])
        (left, bottom), (right, top) = _on_page(sheet, np.reshape(frame.view.bounds, (2, 2))).round().tolist()
        frames.append([frame.title, left, top, right - left, bottom - top])
    return {
        "size": [MAP_WIDTH, round(sheet.height * MAP_WIDTH)],
        "shapes": sorted(shapes, key=lambda shape: shape[1]),
        "frames": frames,
        "note": ". ".join([*sheet.notes, "One scale of circles serves all years."]),
    }
