"""Features that share a key: the parts of one region, or different places."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from inventory.errors import Finding, finding_at
from inventory.spatial.boundary_files import BoundaryFile
from inventory.words import listing

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# NA is Namibia, and 0 and 99 are often real codes.
_PLACEHOLDER = re.compile(r"-(?:1|9+)|#?n/a|n\.a\.|null|none|nan|unknown|[-–—?.]+", re.IGNORECASE)
# Fields that describe a polygon rather than a place.
_OF_POLYGON = re.compile(r"^(?:ogc_)?f?id$|object_?id|^index$|shape_|area|leng|perim|^part|^poly", re.IGNORECASE)
_OF_PLACE = re.compile(
    r"code|^cod|^cd_|iso|fips|geoid|gid|nuts|adm|^ags|insee|_id$|name_\d|state|prov|countr|count[yi]|depart|distri"
    r"|region|^land$|bundesland|estado|^uf$|oblast|pref|省|市|代码",
    re.IGNORECASE,
)
# A gap of this many widths of the largest part is too wide for islands, even if no field tells the features apart.
_FAR, _LEAST_FAR = 10, 3.0  # the second in degrees
_SHOWN = 8


def is_placeholder(key: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(key))


def keys_twice(frame: "GeoDataFrame", codes: Sequence[str], source: BoundaryFile) -> Iterator[Finding]:
    """`frame` is in degrees. Districts that make up a province, and a region's islands, are no fault."""
    rows = defaultdict(list)
    for n, code in enumerate(codes):
        rows[code].append(n)
    repeated = {code: own for code, own in rows.items() if len(own) > 1}
    fields = {
        name: frame[name].astype(str).tolist()
        for name in (frame.columns.drop([source.field, "geometry"]) if repeated else ())
        if name == source.name_field or not (_OF_POLYGON.search(name) or _has_fractions(frame[name]))
    }
    # If most keys repeat, the file is of smaller units that are meant to be joined.
    is_exception = len(repeated) <= len(rows) / 2
    doubts = {}
    for code, own in repeated.items():
        shapes = frame.geometry.values[own]
        differing = [name for name, values in fields.items() if len({values[n] for n in own}) > 1]
        of_place = [name for name in differing if is_exception and _OF_PLACE.search(name)]
        if is_placeholder(code):
            doubts[code] = "a placeholder"
        elif source.name_field in differing and (is_exception or _are_apart(shapes, 0)):
            doubts[code] = f"named {listing(dict.fromkeys(fields[source.name_field][n] for n in own), 3)}"
        elif (
            (differing and _are_apart(shapes, 1))
            or (of_place and _are_apart(shapes, 0))
            or any(_has_two_parents(fields[name], codes, own) for name in of_place)
        ):
            doubts[code] = f"which differ in {listing(differing, 3)}"
        elif not fields and _are_apart(shapes, _FAR, _LEAST_FAR):
            doubts[code] = "which lie far apart"
    if doubts:
        which = listing(
            (f"'{code}' (features {listing([n + 1 for n in rows[code]], 4)}, {why})" for code, why in doubts.items()),
            _SHOWN,
        )
        what = (
            f"features that seem to be different places share a key, and are joined as one region: {which}. "
            "If they are different, set `field` to a key that tells them apart."
        )
        yield finding_at("boundaries-key-twice", source.file, what, doubts)


def _has_fractions(column: Any) -> bool:
    """A measurement, where a code would be whole."""
    return column.dtype.kind == "f" and bool((column.dropna() % 1).any())


def _has_two_parents(values: list[str], codes: Sequence[str], own: list[int]) -> bool:
    """Whether a field that differs within a key also spans other keys, as a state does."""
    mine = {values[n] for n in own}
    return any(value in mine and code != codes[own[0]] for value, code in zip(values, codes, strict=True))


def _are_apart(shapes: Any, widths: float, least: float = 1e-3) -> bool:
    """Whether the features fall into groups with a gap of more than `widths` of the largest group between them."""
    import numpy as np
    import shapely

    bounds = shapely.bounds(shapes)
    if bounds[:, 2].max() - bounds[:, 0].min() > 180:
        bounds[bounds[:, 2] < 0] += [360, 0, 360, 0]

    def groups(gap: float) -> Any:
        return shapely.get_parts(shapely.union_all(shapely.box(*(bounds + np.array([-1, -1, 1, 1]) * gap / 2).T)))

    west, south, east, north = shapely.bounds(groups(1e-3)).T
    return len(groups(max(widths * np.hypot(east - west, north - south).max(), least))) > 1
