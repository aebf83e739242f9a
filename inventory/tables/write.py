"""CSV files that a spreadsheet opens safely."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from inventory.tables.files.paths import readable

FORMULA_STARTS = ("=", "+", "-", "@")


def guard(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from running a name as a formula. Our reader takes it off again.

    A path that the locale can't spell is made fit for a file too.
    """
    if not isinstance(cell, str):
        return cell
    return "'" * cell.startswith(FORMULA_STARTS) + readable(cell)


def unguard(text: str) -> str:
    return text[1:] if text[:1] == "'" and text[1:].startswith(FORMULA_STARTS) else text


def write_csv(path: Path, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """None and NaN are written as blanks."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(guard, header))
        writer.writerows([guard(cell) if cell == cell else None for cell in row] for row in rows)
