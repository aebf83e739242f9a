"""xlsx workbooks. calamine reads the values, and the XML tells what it leaves out."""

import io
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from inventory.tables.files.number_formats import BUILT_IN, is_plain, shown
from inventory.tables.files.pages import Page, Span, chosen
from inventory.tables.files.superscripts import join_runs

_FILLED_CELL = re.compile(rb'c [^<>]{0,200}?\br="([A-Z]{1,9}\d{1,12})"[^<>]{0,200}(?<!/)>')
_LAYOUT = re.compile(rb"<(?:\w{1,20}:)?(row|col|mergeCell)\b([^<>]*)>")
_ATTRIBUTE = re.compile(rb"""\s(r|ref|min|max|hidden|ht|width)\s*=\s*["']([^"']*)""")


def read_xlsx(place: object, data: bytes, archive: ZipFile, wanted: str | int | None) -> dict[str, Page]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    _check_extents(place, archive)
    book, pages = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
    # The binary xlsb has no XML, and gives only its values.
    details = _Details(archive) if "xl/workbook.xml" in archive.namelist() else None
    for name in chosen(place, book.sheet_names, wanted):
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        pages[name] = Page({number: list[object](row) for number, row in enumerate(rows, 1)}, is_hidden=name in hidden)
        if details:
            xml = archive.read(details.files[name])
            _read_layout(xml, pages[name])
            details.restore(place, xml, pages[name])
    return pages


def _position(reference: str) -> tuple[int, int]:
    """The row's number, and the column from zero."""
    letters = reference.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters.strip("$").upper()[:9])))
    return int(reference[len(letters) :]), column - 1


def _check_extents(place: object, archive: ZipFile) -> None:
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            extent = Page()
            for cell in _FILLED_CELL.finditer(archive.read(name)):
                extent.reach(place, *_position(cell[1].decode()))


def _read_layout(xml: bytes, page: Page) -> None:
    row = 0
    for tag in _LAYOUT.finditer(xml):
        given = dict(_ATTRIBUTE.findall(tag[2]))
        size = float(given.get(b"ht") or given.get(b"width") or 1)
        is_hidden = given.get(b"hidden") in (b"1", b"true") or size == 0
        if tag[1] == b"row":
            row = int(given.get(b"r", row + 1))
            if is_hidden:
                page.hidden_rows.add(row)
        elif tag[1] == b"mergeCell":
            corners = given[b"ref"].decode().split(":")
            (top, left), (bottom, right) = _position(corners[0]), _position(corners[-1])
            page.merged.append(Span(top, bottom, left, right))
        elif is_hidden and b"min" in given:
            page.hidden_columns.append(range(int(given[b"min"]) - 1, int(given[b"max"])))


def _alignment(font: Element) -> str | None:
    return next((own.get("val") for own in font.iterfind("{*}vertAlign")), None)


def _is_struck(font: Element) -> bool:
    return any(own.get("val") not in ("0", "false") for own in font.iterfind("{*}strike"))


def _runs(text: Element, inherited: str | None) -> Iterator[tuple[str, str | None]]:
    yield text.findtext("{*}t") or "", inherited
    for run in text.iterfind("{*}r"):
        font = run.find("{*}rPr")
        yield run.findtext("{*}t") or "", inherited if font is None else _alignment(font)


class _Details:
    """The styles and rich text that all the sheets of a workbook share."""

    def __init__(self, archive: ZipFile) -> None:
        parts = {name.lower(): name for name in archive.namelist()}

        def part(name: str) -> bytes:
            return archive.read(parts[f"xl/{name}"]) if f"xl/{name}" in parts else b"<none/>"

        book, links, styles = (
            ElementTree.fromstring(part(name)) for name in ("workbook.xml", "_rels/workbook.xml.rels", "styles.xml")
        )
        targets = {link.get("Id"): link.attrib["Target"] for link in links}
        self.files = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            target = targets.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""), "")
            self.files[sheet.get("name")] = target[1:] if target.startswith("/") else f"xl/{target}"

        codes = BUILT_IN | {int(f.attrib["numFmtId"]): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/*")}
        fonts = {str(n) for n, font in enumerate(styles.iterfind("{*}fonts/*")) if _alignment(font) == "superscript"}
        struck = {str(n) for n, font in enumerate(styles.iterfind("{*}fonts/*")) if _is_struck(font)}
        self.formats, self.raised, self.struck, self.indents = {}, set(), set(), {}
        for n, style in enumerate(styles.iterfind("{*}cellXfs/*")):
            if not is_plain(code := codes.get(int(style.get("numFmtId", 0)), "")):
                self.formats[str(n)] = code
            if style.get("fontId") in fonts:
                self.raised.add(str(n))
            if style.get("fontId") in struck:
                self.struck.add(str(n))
            if steps := sum(int(own.get("indent", 0)) for own in style.iterfind("{*}alignment")):
                self.indents[str(n)] = steps

        strings = part("sharedstrings.xml")
        self.rich: dict[str, Element] = {}
        if self.raised or b"vertAlign" in strings:
            texts = (text for _, text in ElementTree.iterparse(io.BytesIO(strings)) if text.tag.endswith("}si"))
            for n, text in enumerate(texts):
                if text.find("{*}r") is None:
                    text.clear()
                else:
                    self.rich[str(n)] = text

    def restore(self, place: object, xml: bytes, page: Page) -> None:
        """Mark formats and raised text. Errors, and formulas never worked out, become text instead of blanks."""
        is_styled = self.formats or self.raised or self.rich or self.struck or self.indents
        if not (is_styled or re.search(rb"""t=["']e["']|[<:]f[ >]|vertAlign""", xml)):
            return
        number = 0
        for _, row in ElementTree.iterparse(io.BytesIO(xml)):
            if not row.tag.endswith("}row"):
                continue
            number, column = int(row.get("r", number + 1)), -1
            for cell in row:
                number, column = _position(cell.attrib["r"]) if "r" in cell.attrib else (number, column + 1)
                if len(cell) and cell.tag.endswith("}c"):
                    values = page.rows.get(number, [])
                    value = values[column] if column < len(values) else ""
                    if (restored := self._cell(cell, value)) is not value:
                        page.put(place, number, column, restored)
                    if value != "" and cell.get("s") in self.struck:
                        page.struck_rows.add(number)
                    if column == 0:
                        page.indents[number] = self.indents.get(cell.get("s", "0"), 0)
            row.clear()

    def _cell(self, cell: Element, value: object) -> object:
        kind, style, space = cell.get("t"), cell.get("s", "0"), cell.tag[:-1]
        stored, formula = cell.findtext(space + "v"), cell.findtext(space + "f")
        if kind == "e":
            return stored or "#VALUE!"
        if not stored and kind not in ("str", "inlineStr") and formula is not None:
            return f"={formula} (not calculated)"
        position = "superscript" if style in self.raised else None
        if isinstance(value, str):
            text = self.rich.get(stored or "") if kind == "s" else cell.find(space + "is")
            runs = [(value, position)] if text is None else list(_runs(text, position))
            return join_runs(runs) if any(own for _, own in runs) else value
        if isinstance(value, bool) or not isinstance(value, int | float):
            return value
        if position and value in range(1, 100):
            return join_runs([(f"{value:g}", position)])
        return shown(value, self.formats[style]) if style in self.formats else value
