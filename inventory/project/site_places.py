"""What a site's coordinates tell: its region and its climate."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from inventory.model.decay import Array
from inventory.model.parameters import CLIMATES
from inventory.spatial.boundaries import bundled_shapes
from inventory.tables.names import DATA

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def regions_at(places: Array, stated: Sequence[str], shapes: "GeoDataFrame") -> list[str]:
    """The region of each (longitude, latitude), or "". Borders are simplified, so a stated one wins if it is near."""
    import shapely

    from inventory.spatial.sites import NEAR

    points, found = shapely.points(places), np.full(len(places), "", object)
    shapely.prepare(areas := np.asarray(shapes.geometry.values))
    owner, inside = shapely.STRtree(points).query(areas, "intersects")
    found[inside] = shapes.index[owner]
    if (at_sea := np.flatnonzero(found == "")).size:
        near, owner = shapely.STRtree(areas).query_nearest(points[at_sea], max_distance=NEAR)
        found[at_sea[near]] = shapes.index[owner]
    for n, code in enumerate(stated):
        if code not in ("", found[n]) and code in shapes.index and points[n].dwithin(shapes.geometry[code], NEAR):
            found[n] = code
    return found.tolist()


def seem_swapped(places: Array) -> Array:
    """The places at sea that a swap brings on land, if most are. A few may be on islands that the map lacks."""
    if not len(places) or (np.abs(places) > 90).any():
        return np.zeros(len(places), bool)
    land, unstated = bundled_shapes("world"), [""] * len(places)
    is_odd = np.array(regions_at(places, unstated, land)) == ""
    if is_odd.mean() > 0.5:
        is_odd &= np.array(regions_at(places[:, ::-1], unstated, land)) != ""
    return is_odd & (is_odd.mean() > 0.5)


def climates_at(longitude: Array, latitude: Array) -> list[str]:
    """The zone of each place. The sea has that of the nearest land."""
    import rasterio

    with rasterio.open(DATA / "climate.tif") as raster:
        zones = raster.read(1)
    rows = np.minimum(((90 - latitude) / 180 * zones.shape[0]).astype(int), zones.shape[0] - 1)
    columns = ((longitude + 180) / 360 * zones.shape[1]).astype(int) % zones.shape[1]
    return [CLIMATES[n] for n in zones[rows, columns]]
