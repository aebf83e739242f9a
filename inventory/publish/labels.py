"""Names on a map: none over another, and none struck by a line."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from inventory.model.decay import Array
from inventory.publish.colour_scale import is_dark
from inventory.publish.fonts import families
from inventory.publish.haloed import Haloed
from inventory.publish.style import INK

MOST_LABELS = 45
_RINGS = (3, 6, 10, 14, 18, 23, 30, 40, 52)  # points
_DIRECTIONS = np.radians([0, -30, 30, -60, 60, -90, 90, 180, -120, 120, -150, 150])
_OFFSETS = np.array([(0, 0), *((r * np.cos(a), r * np.sin(a)) for r in _RINGS for a in _DIRECTIONS)])
_SHORTEST_LEADER, _GAP = 6, 1.2  # points


class Label(NamedTuple):
    shape: shapely.Geometry
    text: str
    fill: str


class _Place(NamedTuple):
    centre: Array
    box: shapely.Geometry
    leader: shapely.Geometry | None


class _Page:
    """What is on the map so far, in points."""

    def __init__(self, frame: shapely.Geometry, shapes: list[shapely.Geometry]) -> None:
        self.frame, self.shapes = frame, np.array(shapes)
        shapely.prepare(self.shapes)
        self.boxes: list[shapely.Geometry] = []
        self.leaders: list[shapely.Geometry] = []
        self.kept_clear: list[shapely.Geometry] = []

    def best_place(self, shape: shapely.Geometry, anchor: Array, size: Array, is_tiny: bool) -> _Place | None:
        """The free place that is nearest, and least on other regions."""
        centres = anchor + _OFFSETS
        lows, highs = centres - size / 2, centres + size / 2
        boxes = shapely.box(*lows.T, *highs.T)
        # A line stops just short of the nearest point of its label's box, so it never enters that.
        ends = np.clip(anchor, lows - _GAP, highs + _GAP)
        leaders = shapely.linestrings(np.stack([np.broadcast_to(anchor, ends.shape), ends], axis=1))
        is_inside = shapely.contains_xy(shape, *centres.T)
        is_clear = (np.hypot(*(ends - anchor).T) >= _SHORTEST_LEADER) & ~_meets(leaders, self.boxes)
        is_free = shapely.contains(self.frame, boxes) & ~_meets(boxes, [*self.boxes, *self.leaders, *self.kept_clear])
        costs = np.hypot(*_OFFSETS.T) + 30 * (~is_inside & _meets(leaders, self.leaders))
        # Labels that nearly touch read as one.
        costs += 20 * (~is_inside & _meets(shapely.box(*(lows - 4).T, *(highs + 4).T), self.boxes))
        others = self.shapes[[other is not shape for other in self.shapes]]
        best, least = None, np.inf
        for i in np.flatnonzero(is_free & (is_inside | is_clear)):
            if costs[i] < least:
                under = others[shapely.intersects(others, boxes[i])]
                on_others = shapely.area(shapely.intersection(under, boxes[i])).sum() / size.prod()
                if (cost := costs[i] + (70 if is_tiny else 25) * on_others) < least:
                    best, least = _Place(centres[i], boxes[i], None if is_inside[i] else leaders[i]), cost
        return best


def _meets(candidates: Array, others: list[shapely.Geometry]) -> Array:
    return shapely.intersects(candidates[:, None], np.array(others, object)).any(axis=1)


def place_labels(axes: Axes, labels: Mapping[str, Label], size: float) -> list[shapely.Geometry]:
    """Label each region, inside it or else at the end of a line, and return the patches of map that the text covers.

    The axes must have their final size. A label that finds no free place is left out.
    """
    pixels = axes.figure.dpi / 72

    def to_page(xy: Array) -> Array:
        return axes.transData.transform(xy) / pixels

    def to_data(xy: Array) -> Array:
        return axes.transData.inverted().transform(xy * pixels)

    shapes, texts, sizes, anchors = {}, {}, {}, {}
    for code, label in labels.items():
        shape = shapely.simplify(shapely.transform(label.shape, to_page), 0.3)
        shapes[code] = shapely.make_valid(shape, method="structure")
        largest = max(shapely.get_parts(shapes[code]), key=lambda part: part.area)
        anchor = shapely.maximum_inscribed_circle(largest, 0.3) if largest.area else largest
        anchors[code] = shapely.get_coordinates(anchor)[0]
        texts[code] = Haloed(label.text, size, families())
        sizes[code] = texts[code].points + 1.5
    page = _Page(shapely.box(*np.divide(axes.bbox.extents, pixels)), list(shapes.values()))
    tiny = {code for code in labels if shapes[code].area < 0.75 * sizes[code].prod()}
    # Labels stay off the regions that are too small to hold their own.
    page.kept_clear = [shapely.box(*anchors[code] - 2, *anchors[code] + 2) for code in tiny]
    covered = []
    for code in sorted(labels, key=lambda code: (code not in tiny, shapes[code].area)):
        if (place := page.best_place(shapes[code], anchors[code], sizes[code], code in tiny)) is None:
            continue
        page.boxes.append(place.box)
        covered.append(shapely.transform(place.box.buffer(-2).buffer(2, quad_segs=3), to_data))
        ground = labels[code].fill if place.leader is None else "white"
        texts[code].halo = ground, 1.3 if place.leader is None else 2.2
        texts[code].set(position=to_data(place.centre), color="white" if is_dark(ground) else INK)
        axes.add_artist(texts[code])
        if place.leader is not None:
            page.leaders.append(place.leader)
            line = to_data(shapely.get_coordinates(place.leader))
            style: dict[str, Any] = {"color": INK, "linewidth": 0.4, "marker": "o", "markersize": 0.9, "markevery": [0]}
            edge = [withStroke(linewidth=1.1, foreground="white")]
            axes.plot(*line.T, path_effects=edge, scalex=False, scaley=False, **style)
    return covered
