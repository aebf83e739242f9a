"""The XML spreadsheets of Excel 2003, which many databases still export under the name .xls."""

from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from inventory.tables.files.number_formats import shown
from inventory.tables.files.pages import Page, Span, chosen
from inventory.tables.files.superscripts import join_runs

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_NAMED_FORMATS = {"Percent": "0%", "Currency": "$0", "Euro Currency": "€0"}
_NAMED_FORMATS |= dict.fromkeys(("General Number", "Fixed", "Standard", "Scientific"), "0")


def _get(element: Element, key: str, default: str = "") -> str:
    return element.get(f"{{{NAMESPACE}}}{key}") or element.get(key) or default


def read_excel_xml(place: object, text: str, wanted: str | int | None) -> dict[str, Page]:
    book = ElementTree.fromstring(text.lstrip())
    formats = {
        _get(style, "ID"): _NAMED_FORMATS.get(_get(own, "Format"), _get(own, "Format"))
        for style in book.iterfind("{*}Styles/*")
        for own in style.iterfind("{*}NumberFormat")
    }
    sheets = {_get(sheet, "Name"): sheet for sheet in book.iterfind("{*}Worksheet")}
    return {name: _page(place, sheets[name], formats) for name in chosen(place, list(sheets), wanted)}


def _numbered(elements: Iterator[Element], more: str) -> Iterator[tuple[Element, int, int]]:
    """Each element with the first and last position that it takes, from one."""
    last = 0
    for element in elements:
        first = int(_get(element, "Index") or last + 1)
        last = first + int(_get(element, more, "0"))
        yield element, first, last


def _is_hidden(element: Element, size: str) -> bool:
    return _get(element, "Hidden") == "1" or float(_get(element, size, "1")) == 0


def _page(place: object, sheet: Element, formats: dict[str, str]) -> Page:
    page = Page(is_hidden="Hidden" in sheet.findtext("{*}WorksheetOptions/{*}Visible", ""))
    column_styles: dict[int, str] = {}
    for column, first, last in _numbered(sheet.iterfind("{*}Table/{*}Column"), "Span"):
        column_styles |= dict.fromkeys(range(max(first, 1), min(last, 256) + 1), _get(column, "StyleID"))
        if _is_hidden(column, "Width"):
            page.hidden_columns.append(range(first - 1, last))
    for row, number, _ in _numbered(sheet.iterfind("{*}Table/{*}Row"), "Span"):
        if _is_hidden(row, "Height"):
            page.hidden_rows.add(number)
        for cell, first, last in _numbered(row.iterfind("{*}Cell"), "MergeAcross"):
            style = _get(cell, "StyleID") or _get(row, "StyleID") or column_styles.get(first, "")
            if (value := _value(cell, formats.get(style, ""))) != "":
                page.put(place, number, first - 1, value)
            if (down := int(_get(cell, "MergeDown", "0"))) or last > first:
                page.merged.append(Span(number, number + down, first - 1, last - 1))
    return page


def _value(cell: Element, code: str) -> object:
    data = cell.find("{*}Data")
    if data is None:
        return _get(cell, "Formula") and f"{_get(cell, 'Formula')} (not calculated)"
    text, kind = join_runs(_runs(data, None)), _get(data, "Type")
    if kind == "Number" and text.strip():
        return shown(float(text), code)
    if kind == "DateTime":
        return text[:19].removesuffix("T00:00:00").replace("T", " ")
    return text == "1" if kind == "Boolean" else text


def _runs(element: Element, position: str | None) -> Iterator[tuple[str, str | None]]:
    position = {"Sup": "superscript", "Sub": "subscript"}.get(element.tag.rpartition("}")[2], position)
    yield element.text or "", position
    for child in element:
        yield from _runs(child, position)
        yield child.tail or "", position
