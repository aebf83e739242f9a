"""Sizes past which input is refused at once. docs/limits.md states them."""

import os

FILE_BYTES = 200 * 2**20
PROJECT_FILE_BYTES = 5 * 2**20
UNPACKED_WORKBOOK_BYTES = 500 * 2**20
SHEET_CELLS = 30_000_000
CUBE_CELLS = 20_000_000
GRID_CELLS = 26_000_000
MESH_CORNERS = 25_000_000
GRID_VALUES = 20_000_000_000
RASTER_CELLS = 300_000_000
DRAWS = 1_000_000
EXTEND_DEPTH = 16
FIRST_YEAR = 1700
LAST_YEAR = 2500
LARGEST_NUMBER = 1e18


def cores() -> int:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1
