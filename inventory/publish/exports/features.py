"""Results as features for a GIS: sites as points, or else regions as polygons."""

import io
from collections.abc import Sequence
from pathlib import Path

import geopandas
import pandas as pd
import shapely

from inventory.errors import InputError
from inventory.model.variables import unit_of
from inventory.results.results import Results
from inventory.tables.names import TOTAL
from inventory.words import listing

DRIVERS = {"geopackage": "GPKG", "geojson": "GeoJSON"}


def write_features(results: Results, path: Path, format: str, years: Sequence[int], region: str) -> None:
    """One feature for each place and year. A variable has its unit, and its interval as far as the totals hold one."""
    places = _places(results, results.members(region))
    key = str(places.index.name)
    index = pd.MultiIndex.from_product([places.index, years], names=[key, "year"])
    totals = results.totals[results.totals["year"].isin(years) & (results.totals["component"] == TOTAL)]
    columns: dict[str, object] = {}
    for name in map(str, results.data):
        columns[name] = results.cube(name).sel(region=list(places.index), year=list(years)).values.ravel()
        if results.record["draws"]:
            rows = totals[totals["variable"] == name].set_index(["region", "year"]).reindex(index)
            columns |= {f"{name}_{end}": rows[end].to_numpy(float) for end in ("low", "high")}
        columns[f"{name}_unit"] = unit_of(name, results.record["settings"]["gwp"])
    features = places.join(pd.DataFrame(columns, index).reset_index("year")).reset_index()
    options = {"RFC7946": "YES", "COORDINATE_PRECISION": 9} if format == "geojson" else {}
    # By way of memory, since GDAL can't open a path that the locale can't spell.
    features.to_file(content := io.BytesIO(), driver=DRIVERS[format], layer=f"{key}s", index=False, **options)
    path.write_bytes(content.getbuffer())


def _places(results: Results, codes: list[str]) -> geopandas.GeoDataFrame:
    if results.sites is not None:
        sites = results.sites.loc[codes].astype({"opened": "Int64", "closed": "Int64"})
        points = shapely.points(sites[["longitude", "latitude"]].to_numpy())
        return geopandas.GeoDataFrame(sites, geometry=list(points), crs=4326)
    if results.shapes is None:
        raise InputError(
            "These results have neither sites nor boundaries, so they have no features. "
            "Give the project [sites] or `regions` and run it again, or use the format xlsx."
        )
    # A region without a shape keeps its numbers, so that the features sum to the total.
    shapes = results.shapes.geometry.reindex(codes)
    if shapes.isna().all():
        raise InputError(f"The boundaries have no shape for {listing(codes)}. Add the shapes, or use the format xlsx.")
    names = pd.DataFrame({"name": [results.labels[code] for code in codes]}, pd.Index(codes, name="region"))
    return geopandas.GeoDataFrame(names, geometry=shapes.values, crs=4326)
