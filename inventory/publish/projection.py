"""An equal-area view of some regions. cartopy supplies only the projection, so nothing is downloaded."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries
from matplotlib.path import Path
from pandas import Series

from inventory.model.decay import Array
from inventory.publish.antimeridian import rejoined, true_border
from inventory.spatial.grid import GLOBAL_SPAN, longitude_span

ISLET = 0.002  # of the largest part of its region
FINEST = 1 / 4000  # of the map's width: half a dot at 300 dpi


@dataclass(frozen=True)
class View:
    crs: ccrs.Projection
    name: str
    shapes: GeoDataFrame  # projected
    bounds: tuple[float, float, float, float]
    borders: dict[str, shapely.Geometry]  # of the shapes that the rim of a world map cuts, without the cut
    finest: float = FINEST

    @cached_property
    def drawn(self) -> dict[str, shapely.Geometry]:
        """The shapes, without the points that print can't show."""
        tolerance = self.finest * (self.bounds[2] - self.bounds[0])
        return dict(zip(self.shapes.index, shapely.simplify(self.shapes.geometry.values, tolerance), strict=True))

    def coarser(self, times: float) -> "View":
        """For a map that is so many times narrower than the page."""
        return replace(self, finest=times * self.finest)

    def moved(self, scale: float, shift: Array) -> "View":
        """In other units and at another place, with the shapes cut to the bounds."""
        left, bottom, right, top = map(float, np.multiply(self.bounds, scale) + np.tile(shift, 2))

        def placed(shapes: Any) -> Any:
            return shapely.transform(shapes, lambda xy: xy * scale + shift)

        whole = shapely.make_valid(placed(self.shapes.geometry.values), method="structure", keep_collapsed=False)
        shapes = GeoDataFrame(
            self.shapes[["name"]], geometry=list(shapely.clip_by_rect(whole, left, bottom, right, top))
        )
        borders = {code: placed(line) for code, line in self.borders.items()}
        return replace(self, shapes=shapes[shapes.area > 0], bounds=(left, bottom, right, top), borders=borders)

    @property
    def aspect(self) -> float:
        west, south, east, north = self.bounds
        return float(np.clip((north - south) / (east - west), 0.4, 1.3))


def view_of(shapes: GeoDataFrame, with_data: list[str]) -> View:
    """All the shapes, unless they span the globe and the data does not."""
    focus = shapes
    west, east = longitude_span(shapes)
    if east - west > GLOBAL_SPAN and shapes.index.isin(with_data).any():
        focus = shapes[shapes.index.isin(with_data)].explode()
        # A far islet must not shrink its country to a corner.
        areas = Series(shapely.area(focus.geometry.values), focus.index)
        focus = focus[(areas >= ISLET * areas.groupby(level=0).transform("max")).to_numpy()]
    return _view(shapes, focus, with_data, 0.03)


def view_round(shapes: GeoDataFrame, focus: GeoSeries, flattest: float, tallest: float, pad: float) -> View:
    """Of the points and areas of `focus`, widened until its height is between those two shares of its width."""
    reaches_south = focus.total_bounds[1] < -55
    view = _view(shapes, GeoDataFrame(geometry=focus), list(shapes.index) * int(reaches_south), pad)
    low, high = np.reshape(view.bounds, (2, 2))
    if view.name == "Equal Earth":
        # The shapes may be of only some of the places that have sites.
        ends = _projected(GeoDataFrame(geometry=focus), view.crs).total_bounds
        low, high = np.minimum(low, ends[:2]), np.maximum(high, ends[2:])
    width, height = high - low
    half = np.array([max(width, height / tallest), max(height, width * flattest)]) / 2
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    return replace(view, bounds=(left, bottom, right, top))


def _view(shapes: GeoDataFrame, focus: GeoDataFrame, with_data: list[str], pad: float) -> View:
    west, east = longitude_span(focus)
    south, north = focus.total_bounds[[1, 3]]
    borders = {}
    if east - west > GLOBAL_SPAN:
        crs, name = ccrs.EqualEarth(), "Equal Earth"
        shapes = shapes[(shapes.bounds["maxy"] > -60) | shapes.index.isin(with_data)]
        focus = shapes
        borders = {code: line for code, shape in shapes.geometry.items() if (line := true_border(shape)) is not None}
    else:
        centre = ((west + east) / 2 + 180) % 360 - 180, (south + north) / 2
        crs, name = ccrs.LambertAzimuthalEqualArea(*centre), "Lambert azimuthal equal-area"
        if focus is not shapes:
            # The far side of the globe does not project.
            margin = min(max(east - west, north - south, 5), 60)
            boxes = [
                shapely.box(west - margin + turn, south - margin, east + margin + turn, north + margin)
                for turn in (-360, 0, 360)
            ]
            shapes = shapes.clip(shapely.union_all(boxes), keep_geom_type=True)
        shapes = shapes.set_geometry([rejoined(shape, centre[0]) for shape in shapes.geometry], crs=4326)
    projected = _projected(shapes, crs)
    lines = _projected(GeoDataFrame(geometry=GeoSeries(borders)), crs).geometry.to_dict() if borders else {}
    left, bottom, right, top = (projected if focus is shapes else _projected(focus, crs)).total_bounds
    pad *= max(right - left, top - bottom) * (0.3 if name == "Equal Earth" else 1)
    return View(crs, name, projected, (left - pad, bottom - pad, right + pad, top + pad), lines)


def _projected(shapes: GeoDataFrame, crs: ccrs.Projection) -> GeoDataFrame:
    return shapes.set_geometry(shapely.segmentize(shapes.geometry.values, 1), crs=4326).to_crs(crs)


def line_path(lines: shapely.Geometry) -> Path:
    return Path.make_compound_path(*(Path(shapely.get_coordinates(line)) for line in shapely.get_parts(lines)))


def outline(shape: shapely.Geometry) -> Path:
    """A polygon as one path, wound so that its holes stay open."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    codes = np.full(len(points), Path.LINETO)
    codes[np.diff(ring, prepend=-1) != 0] = Path.MOVETO
    codes[np.diff(ring, append=-1) != 0] = Path.CLOSEPOLY
    return Path(points, codes)
