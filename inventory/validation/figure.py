"""One published figure, and ours."""

from typing import NamedTuple


class Figure(NamedTuple):
    source: str
    figure: str
    published: float
    ours: float
    unit: str = ""
    tolerance: float | None = None  # in `unit`
    reason: str = ""
    is_floor: bool = False  # the source says only "more than"
