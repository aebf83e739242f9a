"""What the reader of each kind of workbook or web page returns, before its cells are cleaned."""

from dataclasses import dataclass, field
from typing import NamedTuple

from inventory import limits
from inventory.errors import InputError
from inventory.words import suggest


class Span(NamedTuple):
    """Rows by their number, and columns from zero. Both ends are included."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass
class Page:
    rows: dict[int, list[object]] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    struck_rows: set[int] = field(default_factory=set)  # with a filled cell that is struck out
    indents: dict[int, int] = field(default_factory=dict)  # the steps by which a style sets in a row's first cell
    is_hidden: bool = False
    height: int = 0
    width: int = 0

    def reach(self, place: object, row: int, column: int) -> None:
        """Sheets become full rectangles, so one far cell can cost as much memory as a huge file."""
        self.height, self.width = max(self.height, row), max(self.width, column + 1)
        if self.height * self.width > limits.SHEET_CELLS:
            raise too_many_cells(place)

    def put(self, place: object, row: int, column: int, value: object) -> None:
        if row < 1 or column < 0:
            raise ValueError("a cell lies outside its sheet")
        self.reach(place, row, column)
        cells = self.rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = value


def too_many_cells(place: object) -> InputError:
    return InputError(
        f"{place} spans more than the limit of {limits.SHEET_CELLS:,} cells. Delete stray cells, or split the table."
    )


def chosen(place: object, names: list[str], wanted: str | int | None) -> list[str]:
    """The sheet that was asked for by its name or number, or else all of them."""
    if wanted is None:
        return names
    for number, name in enumerate(names, 1):
        if name.strip().casefold() == str(wanted).strip().casefold() or number == wanted:
            return [name]
    raise InputError(f"{place} has no sheet '{wanted}'. {suggest(str(wanted), names)}")
