"""Shapes and numbers in the short forms that the page holds."""

from typing import Any

import numpy as np
import shapely

from inventory.model.decay import Array


def rounded(numbers: Array, digits: int) -> list[Any]:
    return [float(f"{x:.{digits}g}") for x in numbers.tolist()]


def svg_path(shape: shapely.Geometry) -> str:
    """An area or a line, as SVG writes it."""
    parts, is_area = shapely.get_parts(shape), shape.area > 0
    pieces = []
    for line in shapely.get_rings(parts) if is_area else parts:
        points = np.round(shapely.get_coordinates(line)).astype(int)
        steps = np.diff(points, axis=0)
        if len(steps := steps[steps.any(axis=1)]) > 2 * is_area:
            pieces.append(f"M{points[0, 0]} {points[0, 1]}l{' '.join(map(str, steps.ravel()))}" + "z" * is_area)
    return "".join(pieces)
