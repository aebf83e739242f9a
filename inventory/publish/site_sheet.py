"""Where a run's sites stand on a page: one main map, and below it an inset for each far group of sites."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj
import shapely
from geopandas import GeoDataFrame, GeoSeries

from inventory.model.decay import Array
from inventory.publish.narrowing import group_name
from inventory.publish.projection import View, view_round
from inventory.results.results import Results
from inventory.spatial.boundaries import CREDIT, bundled_shapes
from inventory.spatial.grid import GLOBAL_SPAN, longitude_span
from inventory.spatial.mesh import unit_vectors
from inventory.spatial.sites import regions_at
from inventory.words import listing

MOST_INSETS = 5
_CORE = 0.75  # of the sites, at least, stay on the main map
_NEAREST_INSET = np.radians(3)  # a smaller gap between sites never sets them apart
_INSET, _GAP, _TITLE = 0.17, 0.012, 0.025  # of the sheet's width
_FLATTEST, _TALLEST = 0.45, 0.85


class Frame(NamedTuple):
    """One map on the sheet."""

    title: str
    members: Array  # the places of its sites in the run
    view: View  # with its shapes and bounds on the sheet
    own: list[str]  # the shapes that hold its sites
    scale: float  # units of the sheet for a metre
    shift: Array

    def transform(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        x, y = pyproj.Transformer.from_crs(4326, self.view.crs, always_xy=True).transform(lon, lat)
        return x * self.scale + self.shift[0], y * self.scale + self.shift[1]


@dataclass(frozen=True)
class Sheet:
    """It is one unit wide, and the main map is its first frame."""

    frames: list[Frame]
    points: Array  # by (site, x or y)
    height: float
    notes: list[str]


@lru_cache(maxsize=1)
def sheet_for(results: Results) -> Sheet:
    sites = results.sites
    assert sites is not None
    groups = _groups(sites["longitude"].to_numpy(), sites["latitude"].to_numpy())
    strip = (_INSET * 0.8 + _TITLE) * (len(groups) > 1)
    frames, points = [], np.zeros((len(sites), 2))
    uses_bundled = bool(results.record["settings"].get("regions"))
    for n, members in enumerate(groups):
        shapes, owners = _backdrop(results, sites.iloc[members])
        uses_bundled |= shapes is not results.shapes
        is_world = shapes is not results.shapes or results.record["settings"].get("regions") == "world"
        focus = _focus(shapes, owners, sites, members, may_zoom=is_world)
        box = (_GAP / 4 + (n - 1) * (_INSET + _GAP), _GAP / 4, _INSET, _INSET * 0.8) if n else None
        view = view_round(shapes, focus, *((0.8, 0.8, 0.14) if n else (_FLATTEST, _TALLEST, 0.04)))
        left, bottom, width, _ = box or (0, strip, 1, 0)
        scale = width / (view.bounds[2] - view.bounds[0])
        shift = np.array([left, bottom]) - scale * np.array(view.bounds[:2])
        title = _title(results, sites, members, shapes, owners) if n else ""
        frames.append(Frame(title, members, view.moved(scale, shift), owners, scale, shift))
        points[members] = np.column_stack(frames[-1].transform(*sites[["longitude", "latitude"]].values[members].T))
    notes = [CREDIT * uses_bundled, f"{frames[0].view.name} projection"]
    notes.append("Insets have their own map scales" * (len(frames) > 1))
    return Sheet(frames, points, frames[0].view.bounds[3], list(filter(None, notes)))


def _groups(lon: Array, lat: Array) -> list[Array]:
    """The sites of the main map, and then those of each inset, from west to east."""
    from scipy.cluster.hierarchy import fcluster, linkage

    # Sites within a degree go together, which keeps the clustering small.
    cells, cell = np.unique(np.round([lon, lat]), axis=1, return_inverse=True)
    everything, vectors, cell = [np.arange(len(lon))], unit_vectors(*cells).T, cell.ravel()
    if len(vectors) < 2:
        return everything
    reach = np.linalg.norm(vectors[cell] - np.median(vectors[cell], axis=0), axis=1)
    width = 2 * np.quantile(reach, _CORE, method="lower")
    gap = max(0.15 * width, _NEAREST_INSET)
    near = fcluster(linkage(vectors, "single"), gap, "distance")[cell]
    is_main = near == np.bincount(near).argmax()
    if is_main.all() or is_main.mean() < _CORE:
        return everything
    far, group = np.unique(cell[~is_main]), np.zeros(len(vectors), int)
    group[far] = 1
    if len(far) > 1:
        tree = linkage(vectors[far], "single")
        group[far] = fcluster(tree, 3 * gap, "distance")
        if group.max() > MOST_INSETS:
            group[far] = fcluster(tree, MOST_INSETS, "maxclust")
    east = (lon - lon[is_main][0] + 180) % 360 - 180
    insets = []
    for n in range(1, group.max() + 1):
        members = group[cell] == n
        sides = [np.array([np.ptp(east[own]), np.ptp(lat[own])]) for own in (is_main, is_main | members)]
        # A group that costs the main map little stays on it.
        if (sides[1] <= sides[0] + 0.07 * sides[0].max()).all():
            is_main |= members
        else:
            insets.append(np.flatnonzero(members))
    return [np.flatnonzero(is_main), *sorted(insets, key=lambda members: east[members].mean())]


@lru_cache(maxsize=1)
def _countries() -> GeoDataFrame:
    return bundled_shapes("world")


def _backdrop(results: Results, sites: pd.DataFrame) -> tuple[GeoDataFrame, list[str]]:
    """The project's boundaries if these sites lie in them, or else the countries; and the shapes that hold them."""
    for shapes in (results.shapes, None):
        shapes = _countries() if shapes is None else shapes
        named = sites["region"].where(sites["region"].isin(shapes.index) & (shapes is results.shapes))
        owners = named.fillna(pd.Series(regions_at(shapes, *sites[["longitude", "latitude"]].values.T), sites.index))
        if (owners != "").any():
            break
    return shapes, [code for code in owners.value_counts().index if code]


def _focus(shapes: GeoDataFrame, owners: list[str], sites: pd.DataFrame, members: Array, may_zoom: bool) -> GeoSeries:
    """What a frame must hold: its sites, the pieces of land under them, and their regions' islands close by."""
    points = shapely.points(sites[["longitude", "latitude"]].to_numpy())
    own, parts = points[members], shapely.get_parts(shapes.geometry[owners].values)
    width = _width(own)
    land = parts[np.unique(shapely.STRtree(parts).query_nearest(own, 1)[1])]
    if not len(land) or (may_zoom and _width(land) > 2.5 * max(width, 3)):
        # A few sites in a large country. One alone needs more around it to tell where it is.
        return GeoSeries(shapely.buffer(own, 0.08 * width + 0.02 if width else 3, cap_style="square"))
    west, south, east, north = shapely.total_bounds([*land, *own])
    around = shapely.box(west, south, east, north).buffer(0.1 * _width(land), join_style="mitre")
    return GeoSeries([*own, *land, *parts[shapely.within(parts, around) & (east - west < GLOBAL_SPAN)]])


def _width(geometries: Array) -> float:
    """In degrees, the longer way."""
    west, east = longitude_span(GeoSeries(geometries))
    return float(max(east - west, np.ptp(shapely.total_bounds(geometries)[1::2])))


def _title(results: Results, sites: pd.DataFrame, members: Array, shapes: GeoDataFrame, owners: list[str]) -> str:
    """The regions of an inset, or its position if they reach beyond it."""
    own, others = sites.iloc[members], sites.drop(sites.index[members])
    groups = [code for code in own["region"].value_counts().index if code]
    if groups and not others["region"].isin(groups).any():
        return listing([group_name(results, code) for code in groups], 2)
    if owners and not np.isin(regions_at(shapes, *others[["longitude", "latitude"]].values.T), owners).any():
        return listing(shapes["name"][owners], 2)
    lon, lat = own[["longitude", "latitude"]].median()
    return f"Near {abs(lat):.0f}°{'NS'[int(lat < 0)]} {abs(lon):.0f}°{'EW'[int(lon < 0)]}"
