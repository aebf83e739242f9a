"""Region shapes: the bundled ones, or a user's file."""

import io
from collections import Counter
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from inventory.errors import Findings, InputError
from inventory.spatial.boundary_files import AREAS, read_features
from inventory.spatial.boundary_files import BoundaryFile as BoundaryFile
from inventory.spatial.boundary_keys import is_placeholder, keys_twice
from inventory.tables.files.cells import clean
from inventory.tables.names import DATA, TOTAL, Names, bundled_names
from inventory.tables.table import text_of
from inventory.words import listing, suggest

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import Series

BUNDLED = ("china", "world")
CREDIT = "Boundaries: Natural Earth, not an official map"


def read_shapes(content: bytes) -> "GeoDataFrame":
    """Shapes in our own form: indexed by region, with a name, in longitude and latitude."""
    import geopandas

    return geopandas.read_file(io.BytesIO(content)).set_index("region")


def bundled_shapes(name: str) -> "GeoDataFrame":
    return read_shapes((DATA / "regions" / f"{name}.geojson").read_bytes())


def areas_km2(shapes: "GeoDataFrame") -> "Series":
    """On the WGS 84 ellipsoid. Edges are straight in degrees, so they are cut short before they are projected."""
    import shapely

    dense = shapes.set_geometry(shapely.segmentize(shapes.geometry.values, 0.1), crs=4326)
    return dense.to_crs("+proj=cea +ellps=WGS84 +over").area / 1e6


def user_shapes(source: BoundaryFile, findings: Findings) -> tuple["GeoDataFrame", Names]:
    """A boundary file in our own form, and the names that it defines."""
    import geopandas

    path, (frame, rivals, hint) = source.file, read_features(source, findings)
    for column in filter(None, [source.field, source.name_field]):
        if column not in frame.columns:
            raise InputError(
                f"{path} has no field '{column}'. {suggest(column, frame.columns.drop(frame.geometry.name))} "
                f'Name the key as in regions = {{ file = "{path.name}", field = "NAME" }}. {hint}'.strip()
            )
    keys = _texts(frame[source.field])
    usable = frame.geom_type.isin(AREAS) & ~frame.is_empty
    if bad := [n for n, (key, fine) in enumerate(zip(keys, usable, strict=True), 1) if not (key and fine)]:
        raise InputError(f"{path}, feature {listing(bad)}: no polygon, or a blank '{source.field}'. Mend or delete it.")
    if twice := [layer for layer, other in rivals.items() if set(keys) & set(_texts(other[source.field]))]:
        findings.add_at("boundaries-key-twice", path, f"its keys are also in the layer {listing(twice)}. {hint}")

    names = bundled_names(source.names) if source.names else Names()
    names.hint = hint
    written = _texts(frame[source.name_field]) if source.name_field else keys
    labels = [label or key for key, label in zip(keys, written, strict=True)]
    keys = _without_placeholders(keys, labels, names, source, findings)
    # Looked up before any is added, so that no key is taken for another's name.
    known = {key: code for key in keys if source.names and (code := names.resolve(key)) and code != TOTAL}
    if source.names and (unknown := sorted(set(keys) - set(known))):
        findings.add_at(
            "boundaries-unknown-region",
            path,
            f"{listing(unknown)} are not among the regions of '{source.names}', so they have no data.",
        )
    for key, label in zip(keys, labels, strict=True):
        if key not in known and key not in names.labels:
            names.add(key, label)
    codes = [known.get(key, key) for key in keys]
    frame = _in_degrees(frame, path, findings)
    geometry = frame.make_valid(method="structure", keep_collapsed=False)
    if flat := [n for n, is_empty in enumerate(geometry.is_empty, 1) if is_empty]:
        raise InputError(f"{path}, feature {listing(flat)}: the polygon has no area. Mend or delete it.")
    findings.extend(keys_twice(frame, codes, source))
    shapes = geopandas.GeoDataFrame({"region": codes}, geometry=geometry.values).dissolve("region", sort=False)
    shapes.insert(0, "name", [names.labels[code] for code in shapes.index])
    return shapes, names


def _texts(column: Any) -> list[str]:
    return [text_of(clean(value)) for value in column.astype(object).fillna("")]


def _without_placeholders(
    keys: list[str], labels: list[str], names: Names, source: BoundaryFile, findings: Findings
) -> list[str]:
    """Features that share a placeholder such as -99 go by their names, as does one whose name is a bundled one."""
    held = dict.fromkeys(pair for pair in zip(keys, labels, strict=True) if is_placeholder(pair[0]))
    uses = Counter(key for key, _ in held)
    renamed = {(key, label): label for key, label in held if label != key and (uses[key] > 1 or names.find(label))}
    if renamed:
        findings.add_at(
            "boundaries-key-twice",
            source.file,
            f"{listing(renamed.values())} have the placeholder {listing(uses)} for their {source.field}, so each goes "
            f"by its {source.name_field}. Give them keys, or set `field` to one that all features have.",
        )
    return [renamed.get(pair, pair[0]) for pair in zip(keys, labels, strict=True)]


def _in_degrees(frame: "GeoDataFrame", path: Path, findings: Findings) -> "GeoDataFrame":
    import shapely

    if frame.crs is None:
        findings.add(
            "boundaries-without-crs", path, f"{path} has no coordinate system, so it is read as longitude and latitude."
        )
        frame = frame.set_crs(4326)
    was_projected = frame.crs.is_projected
    if was_projected:
        # Straight edges curve in degrees, and short ones tell a jump at the antimeridian from a long edge.
        frame.geometry = frame.segmentize((frame.length / 200).clip(lower=1e-9).to_numpy())
    frame = frame.to_crs(4326)
    west, south, east, north = frame.total_bounds
    if not (west >= -360 and east <= 360 and south >= -90.001 and north <= 90.001):
        raise InputError(f"{path}: the coordinates are not longitude and latitude. Save it with its coordinate system.")
    frame.geometry = [_within_180(shapely.force_2d(shape), was_projected) for shape in frame.geometry]
    return frame


def _within_180(shape: Any, was_projected: bool) -> Any:
    """Cut a shape at the antimeridian, whether it runs past 180, jumps from 179 to -179 or encloses a pole."""
    import shapely

    pieces = []
    for polygon in shapely.get_parts(shapely.get_parts(shape)):
        if polygon.geom_type == "Polygon" and not polygon.is_empty:
            shell, *holes = (
                _enclosed(shapely.get_coordinates(ring), was_projected) for ring in shapely.get_rings(polygon)
            )
            pieces += [p for p in shapely.get_parts(shapely.get_parts(shell - shapely.union_all(holes))) if p.area > 0]
    return shapely.MultiPolygon(pieces)


def _enclosed(ring: Any, was_projected: bool) -> Any:
    import numpy as np
    import shapely

    steps = np.diff(ring[:, 0])
    # In degrees an edge may truly be long, and may run from one rim of the map to the other.
    jumps = np.abs(steps) > 180 if was_projected else (np.abs(steps) > 300) & (np.abs(steps) < 360 - 1e-9)
    ring[1:, 0] -= 360 * np.cumsum(np.sign(steps) * jumps)
    if abs(ring[-1, 0] - ring[0, 0]) > 180:
        pole = np.copysign(90, ring[:, 1].mean())
        ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]])
    area = shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)
    if np.abs(ring[:, 0]).max() <= 180:
        return area
    turns = [shapely.transform(area, partial(np.add, [turn, 0])) for turn in (-360, 0, 360)]
    return shapely.union_all(shapely.intersection(turns, shapely.box(-180, -90, 180, 90)))
