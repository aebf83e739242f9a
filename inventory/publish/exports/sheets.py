"""Worksheets in which text stays text."""

from collections.abc import Iterable, Sequence
from textwrap import wrap
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

_BOLD, _WRAPPED = Font(name="Calibri", size=11, bold=True), Alignment(wrap_text=True, vertical="top")


def cell(sheet: Any, value: object, *, heading: bool = False) -> Any:
    """What to append or assign for a value. openpyxl would store a name that begins with = as a formula."""
    if not isinstance(value, str):
        return None if value != value else value
    text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    text.data_type = "s"
    if heading:
        text.font, text.alignment = _BOLD, _WRAPPED
    return text


def add_sheet(
    book: Any, title: str, widths: Sequence[float], rows: Iterable[Sequence[object]], headings: Iterable[int] = (1,)
) -> Any:
    """Add rows to a write-only workbook. `headings` are the numbers of the rows that are set in bold."""
    sheet, bold = book.create_sheet(title), set(headings)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    # One page wide on A4.
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.paperSize, sheet.page_setup.orientation, sheet.page_setup.fitToHeight = 9, "landscape", 0
    if bold == {1}:
        sheet.freeze_panes = "A2"
    for number, row in enumerate(rows, 1):
        if number in bold:
            # Not every program fits the height to wrapped text.
            lines = (len(wrap(str(text or "-"), int(0.8 * width))) for text, width in zip(row, widths, strict=False))
            sheet.row_dimensions[number].height = 16 * max(lines)
        sheet.append([cell(sheet, value, heading=number in bold) for value in row])
    return sheet
