"""Workbooks that are fit to print. XlsxWriter writes them, since openpyxl can't store a formula's value beside it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from textwrap import wrap
from typing import Any, NamedTuple

from inventory.errors import InputError
from inventory.tables.files.paths import readable

Style = Mapping[str, Any]
TITLE: Style = {"bold": True, "font_size": 14}
BOLD: Style = {"bold": True}
TEXT: Style = {"text_wrap": True, "align": "left"}
RULED: Style = {"bottom": 1, "bottom_color": "#D9D9D9"}
HEADING: Style = {"bold": True, "text_wrap": True, "align": "center", "bg_color": "#E7ECF0", "border": 1}
HEADING = {**HEADING, "border_color": "#A6A6A6", "valign": "vcenter"}
INPUT: Style = {"font_color": "#0000C0", "bg_color": "#FFF9E5"}
_FONT = {"font_name": "Arial", "font_size": 10}
_A4, _LINE, _LONGEST_FORMULA = 9, 13.5, 8192


class Formula(NamedTuple):
    text: str  # without its equals sign
    value: float | str  # for readers that do not calculate


def digits(largest: float, shown: int = 4) -> Style:
    """A number format that gives the largest number of a column at least so many digits."""
    decimals = next((n for n in range(8) if abs(largest) * 10**n >= 10 ** (shown - 1)), 8 if largest else 0)
    return {"num_format": "#,##0" + "." * bool(decimals) + "0" * decimals, "align": "right"}


class Page:
    """A worksheet that prints one A4 page wide. Rows and columns count from zero. Text is never a formula or a link."""

    def __init__(self, book: Any, name: str, widths: Sequence[float] = ()) -> None:
        self.name, self.sheet, self._book = name, book.add_worksheet(name), book
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self._widths: dict[int, float] = {}
        self._lines: dict[int, int] = {}
        for column, width in enumerate(widths):
            self.set_width(column, width)
        self.sheet.set_paper(_A4)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        self.sheet.set_footer("&L&A&RPage &P of &N")
        self.sheet.hide_gridlines(2)
        self.sheet.set_row(0, 20)

    def set_width(self, column: int, width: float) -> None:
        """A column only ever widens."""
        self._widths[column] = max(width, self._widths.get(column, 0))
        self.sheet.set_column(column, column, self._widths[column])

    def put(self, row: int, column: int, value: object, style: Style | None = None, *, across: int = 1) -> None:
        """None and NaN leave the cell blank. `across` merges it with those to its right."""
        style = {"valign": "top", **(style or {})}
        if (key := tuple(sorted(style.items()))) not in self._formats:
            self._formats[key] = self._book.add_format(style)
        look = self._formats[key]
        if across > 1:
            self.sheet.merge_range(row, column, row, column + across - 1, "", look)
        if isinstance(value, Formula):
            if len(value.text) >= _LONGEST_FORMULA:
                raise InputError("A sum has more parts than a spreadsheet's formula holds. Use fewer components.")
            self.sheet.write_formula(row, column, f"={value.text}", look, value.value)
        elif isinstance(value, str) and value:
            self.sheet.write_string(row, column, readable(value), look)
            if style.get("text_wrap"):
                self._make_room(row, value, sum(self._widths.get(column + n, 9) for n in range(across)))
        elif value is None or value == "" or value != value:
            self.sheet.write_blank(row, column, None, look)
        else:
            self.sheet.write_number(row, column, value, look)

    def put_row(self, row: int, values: Iterable[object], styles: Style | Sequence[Style], first: int = 0) -> None:
        for n, value in enumerate(values):
            self.put(row, first + n, value, styles if isinstance(styles, Mapping) else styles[n])

    def keep_headings(self, first: int, last: int) -> None:
        """These rows stay in sight on the screen, and head every printed page."""
        self.sheet.freeze_panes(last + 1, 1)
        self.sheet.repeat_rows(first, last)

    def _make_room(self, row: int, text: str, width: float) -> None:
        # Not every program fits the height to wrapped text, and none does so in merged cells.
        lines = sum(len(wrap(line, max(int(width), 1))) or 1 for line in text.splitlines())
        if lines > self._lines.get(row, 1):
            self._lines[row] = lines
            self.sheet.set_row(row, _LINE * lines + 2)


@contextmanager
def printed_book(path: Path) -> Iterator[Any]:
    import xlsxwriter

    book = xlsxwriter.Workbook(path, {"in_memory": True, "default_format_properties": _FONT})
    yield book
    book.close()
