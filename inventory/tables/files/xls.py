"""Workbooks of Excel 97 to 2003, through xlrd, which unlike calamine tells formats, errors and what is hidden."""

import io
from datetime import time
from itertools import pairwise

import xlrd
from xlrd.compdoc import CompDoc

from inventory.tables.files.number_formats import shown
from inventory.tables.files.pages import Page, Span, chosen
from inventory.tables.files.superscripts import join_runs

_POSITIONS = {1: "superscript", 2: "subscript"}


def read_xls(place: object, data: bytes, wanted: str | int | None) -> dict[str, Page]:
    _check_chains(data)
    # Many web exporters let their streams share a sector, which Excel accepts.
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,
    )
    return {name: _page(place, book, book.sheet_by_name(name)) for name in chosen(place, book.sheet_names(), wanted)}


def _check_chains(data: bytes) -> None:
    """xlrd would follow a damaged chain of short sectors round and round."""
    document = CompDoc(data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    for stream in document.dirlist:
        if stream.name.lower() in ("workbook", "book") and stream.tot_size < document.min_size_std_stream:
            sector, met = stream.first_SID, set()
            while sector >= 0:
                if sector in met:
                    raise ValueError("its sectors form a loop")
                met.add(sector)
                sector = document.SSAT[sector]


def _page(place: object, book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> Page:
    page = Page(
        merged=[Span(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells],
        hidden_rows={n + 1 for n, row in sheet.rowinfo_map.items() if row.hidden or not row.height},
        hidden_columns=[range(n, n + 1) for n, own in sheet.colinfo_map.items() if own.hidden or not own.width],
        is_hidden=bool(sheet.visibility),
    )
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                page.put(place, row + 1, column, _value(book, sheet, row, column))
                style = book.xf_list[sheet.cell_xf_index(row, column)]
                if style.font_index < len(book.font_list) and book.font_list[style.font_index].struck_out:
                    page.struck_rows.add(row + 1)
                if column == 0:
                    page.indents[row + 1] = style.alignment.indent_level
    return page


def _value(book: xlrd.Book, sheet: xlrd.sheet.Sheet, row: int, column: int) -> object:
    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    style = book.xf_list[sheet.cell_xf_index(row, column)]

    def position(font: int) -> str | None:
        return _POSITIONS.get(book.font_list[font].escapement) if font < len(book.font_list) else None

    if kind == xlrd.XL_CELL_TEXT:
        runs = [(0, style.font_index), *sheet.rich_text_runlist_map.get((row, column), []), (len(value), 0)]
        return join_runs((value[start:end], position(font)) for (start, font), (end, _) in pairwise(runs))
    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, "#VALUE!")
    if kind == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    if kind == xlrd.XL_CELL_DATE and 0 <= value < 2_957_000:
        moment = xlrd.xldate_as_datetime(value, book.datemode)
        return moment.time() if value < 1 else moment.date() if moment.time() == time() else moment
    if position(style.font_index) == "superscript" and value in range(1, 100):
        return join_runs([(f"{value:g}", "superscript")])
    known = book.format_map.get(style.format_key)
    return shown(value, (known and known.format_str) or "")
