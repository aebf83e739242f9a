"""OpenDocument spreadsheets. calamine gives only their values, and would melt a raised mark into its number."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from inventory.tables.files.number_formats import Look, PerCent, telling
from inventory.tables.files.pages import Page, Span, chosen
from inventory.tables.files.superscripts import join_runs


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attributes(*elements: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for element in elements for key, value in element.items()}


def read_ods(place: object, archive: ZipFile, wanted: str | int | None) -> dict[str, Page]:
    content = ElementTree.fromstring(archive.read("content.xml"))
    common = [ElementTree.fromstring(archive.read("styles.xml"))] if "styles.xml" in archive.namelist() else []
    styles = _Styles([style for root in (*common, content) for group in root for style in group])
    tables = {_attributes(table)["name"]: table for table in content.iterfind("{*}body/{*}spreadsheet/{*}table")}
    return {name: _page(place, tables[name], styles) for name in chosen(place, list(tables), wanted)}


class _Styles:
    def __init__(self, elements: list[Element]) -> None:
        self.properties: dict[str, dict[str, str]] = {}
        self.looks: dict[str, Look] = {}
        for element in elements:
            own = _attributes(*element, element)
            if _tag(element) == "style":
                self.properties[own["name"]] = self.properties.get(own.get("parent-style-name", ""), {}) | own
            elif _tag(element) in ("number-style", "currency-style"):
                words = "".join(part.text or "" for part in element if _tag(part) in ("text", "currency-symbol"))
                look = Look(False, float(own.get("display-factor", 1)), telling(words))
                # A format with sections maps positive numbers to a style of their own, which comes first.
                first = next((_attributes(rule)["apply-style-name"] for rule in element.iterfind("{*}map")), "")
                self.looks[own["name"]] = self.looks.get(first, look)

    def of(self, attributes: dict[str, str]) -> dict[str, str]:
        return self.properties.get(attributes.get("style-name", ""), {})

    def runs(self, element: Element, position: str | None) -> Iterator[tuple[str, str | None]]:
        if height := self.of(_attributes(element)).get("text-position"):
            position = "subscript" if height.startswith(("sub", "-")) else None if height[0] == "0" else "superscript"
        yield element.text or (" " if _tag(element) in ("s", "tab", "line-break") else ""), position
        for child in element:
            if _tag(child) in ("p", "span", "a", "s", "tab", "line-break", "date", "sheet-name", "title"):
                yield "\n" * (_tag(child) == "p"), None
                yield from self.runs(child, position)
            yield child.tail or "", position


def _page(place: object, table: Element, styles: _Styles) -> Page:
    page = Page(is_hidden=styles.of(_attributes(table)).get("display") == "false")
    defaults: list[str] = []
    column = 0
    for own in map(_attributes, table.iterfind(".//{*}table-column")):
        count = int(own.get("number-columns-repeated", 1))
        if own.get("visibility", "visible") != "visible":
            page.hidden_columns.append(range(column, column + count))
        defaults += [own.get("default-cell-style-name", "")] * min(count, 2**14 - len(defaults))
        column += count
    top = 1
    for row in table.iterfind(".//{*}table-row"):
        layout, left = _attributes(row), 0
        height = int(layout.get("number-rows-repeated", 1))
        for cell in row:
            own = _attributes(cell)
            own.setdefault("style-name", defaults[left] if left < len(defaults) else "")
            width, value = int(own.get("number-columns-repeated", 1)), _value(cell, own, styles)
            if value != "":
                page.reach(place, top + height - 1, left + width - 1)
                for number in range(top, top + height):
                    for column in range(left, left + width):
                        page.put(place, number, column, value)
                    if layout.get("visibility", "visible") != "visible":
                        page.hidden_rows.add(number)
                    if styles.of(own).get("text-line-through-style", "none") != "none":
                        page.struck_rows.add(number)
                    if left == 0:
                        page.indents[number] = _steps(styles.of(own).get("margin-left", ""))
            down, across = (int(own.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
            page.merged += [Span(top, top + down - 1, left, left + across - 1)] * (down * across > 1)
            left += width
        top += height
    return page


def _steps(margin: str) -> int:
    """A step of indent is 10 points."""
    found = re.fullmatch(r"(\d{1,3}(?:\.\d+)?)(cm|mm|in|pt)", margin)
    return round(float(found[1]) * {"cm": 2.835, "mm": 0.2835, "in": 7.2, "pt": 0.1}[found[2]]) if found else 0


def _value(cell: Element, own: dict[str, str], styles: _Styles) -> object:
    kind = own.get("value-type")
    if kind == "percentage":
        return PerCent(own["value"])
    if kind in ("float", "currency"):
        look = styles.looks.get(styles.of(own).get("data-style-name", ""), Look(words=own.get("currency", "")))
        return look.on(float(own["value"]))
    if kind == "date":
        return own["date-value"].replace("T", " ")
    if kind == "boolean":
        return own["boolean-value"] == "true"
    text = join_runs(styles.runs(cell, None)).strip() or own.get("string-value", "")
    return text or (f"{own['formula']} (not calculated)" if "formula" in own and not kind and not len(cell) else "")
