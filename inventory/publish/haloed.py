"""Text with a halo, for labels on maps.

matplotlib draws such text as outlines, and works them out anew for each measurement and each file. Here each line is
outlined once, since the same names stand on every map.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D, Bbox

_LEADING, _BASELINE = 1.03, 0.22  # of the font's size: the height of a line, and its part below the baseline


@lru_cache(maxsize=2048)
def _outline(line: str, families: tuple[str, ...]) -> Path:
    """At a size of one, centred on its baseline."""
    path = TextPath((0, 0), line, size=1, prop=FontProperties(family=list(families)))
    points, codes = np.asarray(path.vertices), np.asarray(path.codes)
    x = points[codes != Path.CLOSEPOLY, 0]
    return Path(points - [(x.min() + x.max()) / 2, 0], codes) if len(x) else Path(np.empty((0, 2)))


class Haloed(Text):
    """Centred on its position. `halo` is a colour and a width in points."""

    def __init__(self, text: str, size: float, families: list[str]) -> None:
        super().__init__(0, 0, text, size=size, family=families, in_layout=False, clip_on=False)
        self.halo = "white", 0.0
        lines = text.split("\n")
        height = _LEADING * len(lines)
        outlines = [
            _outline(line, tuple(families)).transformed(Affine2D().translate(0, height / 2 - n * _LEADING + _BASELINE))
            for n, line in enumerate(lines, 1)
            if line.strip()
        ]
        self._path = Path.make_compound_path(*outlines).transformed(Affine2D().scale(size))
        points = np.asarray(self._path.vertices)[np.asarray(self._path.codes) != Path.CLOSEPOLY].reshape(-1, 2)
        self.points = np.array([2 * points[:, 0].max(initial=0), height * size])  # its width and height

    def _to_pixels(self) -> Affine2D:
        assert self.figure is not None
        return Affine2D().scale(self.figure.dpi / 72).translate(*self.get_transform().transform(self.get_position()))

    def get_window_extent(self, renderer: Any = None, dpi: float | None = None) -> Bbox:
        return Bbox([-self.points / 2, self.points / 2]).transformed(self._to_pixels())

    def draw(self, renderer: Any) -> None:
        (halo, width), to_pixels, context = self.halo, self._to_pixels(), renderer.new_gc()
        context.set_joinstyle("round")
        context.set_snap(False)
        context.set_foreground(halo)
        context.set_linewidth(width)
        renderer.draw_path(context, self._path, to_pixels)
        context.set_linewidth(0)
        renderer.draw_path(context, self._path, to_pixels, to_rgba(self.get_color()))
        context.restore()
