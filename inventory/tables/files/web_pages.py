"""The tables of an HTML page, which many statistics offices serve under the name .xls."""

import codecs
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from inventory import limits
from inventory.errors import InputError
from inventory.tables.files.pages import Page, Span, chosen, too_many_cells
from inventory.tables.files.superscripts import join_runs

_HEADINGS = {"h1", "h2", "h3", "h4", "h5", "h6"}
_BLOCKS = {"p", "div", "br", "li", "hr", "body", "section", "figcaption", "center", *_HEADINGS}
_UNSEEN = {"script", "style", "title", "xml", "select", "button", "nav", "template", "noscript"}
_INLINE = {"sup", "sub", "span", "font", "a", "small"}
# Browsers take these labels for the wider code pages that grew from them.
_WIDER = {"iso8859-1": "cp1252", "ascii": "cp1252", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
_WIDER |= {"shift_jis": "cp932", "big5": "cp950", "iso8859-9": "cp1254", "tis-620": "cp874"}
_BREAK = "\0"  # no decoded text holds it
_NEARBY = 4  # lines of text above or below a table that may speak of it


def declared_encoding(data: bytes) -> str | None:
    pattern = rb"""<(?:meta[^<>]{0,200}?charset|\?xml[^<>]{0,50}?encoding) ?= ?["']?([\w-]{1,30})"""
    found = re.search(pattern, data[:20_000], re.IGNORECASE)
    try:
        name = codecs.lookup(found[1].decode().lower().replace("windows-", "cp")).name if found else None
    except LookupError:
        return None
    # A label that could be read as ASCII is wrong to say UTF-16.
    return None if not name or name.startswith(("utf-16", "utf-32")) else _WIDER.get(name, name)


def read_web_page(place: object, text: str, wanted: str | int | None) -> dict[str, Page]:
    parser = _Parser(place)
    try:
        # Without close(), which takes quadratic time over broken markup.
        parser.feed(text + "<p>")
    except (AssertionError, ValueError):
        raise InputError(f"{place} is a web page with broken markup. Copy its table to a CSV file.") from None
    if parser.open or re.search("<table", parser.rawdata, re.IGNORECASE):
        raise InputError(f"{place} is a web page that ends within a table. Download it again.")
    if not parser.tables:
        raise InputError(f"{place} is a web page with no table. Download the data itself, as CSV or xlsx.")
    parser.add_notes(parser.text)
    pages = {f"table {number}": table.page for number, table in enumerate(parser.tables, 1)}
    return {name: pages[name] for name in chosen(place, list(pages), wanted)}


@dataclass
class _Table:
    page: Page = field(default_factory=Page)
    row: int = 0
    column: int = 0
    described: int = 0  # columns that <col> tags have covered
    in_row: bool = False
    in_hidden_group: bool = False
    cell: tuple[int, int] | None = None
    taken: dict[int, int] = field(default_factory=dict)  # the last row that a cell from above covers, by column
    spans: list[Span] = field(default_factory=list)

    def end_group(self) -> None:
        """No cell reaches past its group of rows."""
        self.page.merged += [span._replace(last_row=min(span.last_row, self.row)) for span in self.spans]
        self.spans, self.taken, self.in_row = [], {}, False


def _count(given: str | None, most: int) -> int:
    found = re.match(r"\s*(\d{1,9})", given or "")
    return min(int(found[1]), most) if found else 1


class _Parser(HTMLParser):
    def __init__(self, place: object) -> None:
        super().__init__()
        self.place = place
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self.runs: list[tuple[str, str | None]] = []
        self.inline: list[tuple[str, str | None]] = []
        self.text: list[tuple[str, bool]] = []  # the lines since the last table, and whether each is a heading
        self.raised_classes: set[str] = set()
        self.unseen = ""
        self.covered = 0

    def handle_data(self, data: str) -> None:
        if self.unseen == "style":
            rules = re.findall(r"\.([\w-]{1,40})\s{0,9}\{([^{}]*)\}", data)
            self.raised_classes |= {name for name, rule in rules if "vertical-align:super" in "".join(rule.split())}
        position = self.inline[-1][1] if self.inline else None
        if not self.unseen and position != "hidden":
            self.runs.append((data, position))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        style = "".join((given.get("style") or "").lower().split())
        is_hidden = "hidden" in given or "display:none" in style or "visibility:collapse" in style
        if self.open and self.open[-1].cell and tag in ("s", "del", "strike"):
            self.open[-1].page.struck_rows.add(self.open[-1].row)
        if self.unseen or tag in _UNSEEN:
            self.unseen = self.unseen or tag
        elif tag in _INLINE:
            position = self.inline[-1][1] if self.inline else None
            if tag == "sup" or "vertical-align:super" in style or given.get("class") in self.raised_classes:
                position = position or "superscript"
            self.inline.append((tag, "hidden" if is_hidden else position or ("subscript" if tag == "sub" else None)))
        elif tag == "table":
            self._start_table(is_hidden)
        elif tag in _BLOCKS:
            self._end_line(False)
        elif self.open:
            self._start_part(self.open[-1], tag, given, is_hidden)
        if self.open and "line-through" in style:
            self.open[-1].page.struck_rows.add(self.open[-1].row)

    def handle_endtag(self, tag: str) -> None:
        if self.unseen:
            self.unseen = "" if tag == self.unseen else self.unseen
        elif self.inline and tag == self.inline[-1][0]:
            self.inline.pop()
        elif self.open and tag in ("table", "body", "html"):
            self._end_cell(self.open[-1])
            self.open.pop().end_group()
        elif self.open and tag in ("td", "th", "tr", "caption"):
            self._end_cell(self.open[-1])
            self.open[-1].in_row &= tag != "tr"
        elif tag in _BLOCKS:
            self._end_line(tag in _HEADINGS)

    def add_notes(self, lines: list[tuple[str, bool]]) -> None:
        """Put the text that follows the last table below it, as far as the next heading."""
        for text, is_heading in lines[:_NEARBY]:
            if is_heading or not self.tables:
                break
            self._add_line(self.tables[-1], text)

    def _take_text(self) -> str:
        text, self.runs, self.inline = " ".join(join_runs(self.runs).split()), [], []
        # Numbers on two lines must not pass for one with a space in it.
        text = re.sub(rf"(?<=\d) ?{_BREAK}[ {_BREAK}]*(?=\d)", "\n", text)
        return re.sub(f"[ {_BREAK}]+", " ", text).strip()

    def _end_line(self, is_heading: bool) -> None:
        if self.open:
            self.runs.append((_BREAK, None))
        elif text := self._take_text():
            self.text.append((text, is_heading))

    def _add_line(self, table: _Table, text: str) -> None:
        table.row, table.in_row = table.row + 1, False
        table.page.put(self.place, table.row, 0, text)

    def _start_table(self, is_hidden: bool) -> None:
        table = _Table(Page(is_hidden=is_hidden))
        if self.open and (text := self._take_text()):
            self.text.append((text, False))
        self._end_line(False)
        nearest = max(len(self.text) - _NEARBY, 0)
        start = next((n for n in range(nearest, len(self.text)) if self.text[n][1]), nearest)
        self.add_notes(self.text[:start])
        for text, _ in self.text[start:]:
            self._add_line(table, text)
        self.text = []
        self.tables.append(table)
        self.open.append(table)

    def _start_part(self, table: _Table, tag: str, given: dict[str, str | None], is_hidden: bool) -> None:
        if tag not in ("col", "thead", "tbody", "tfoot", "tr", "td", "th"):
            return
        self._end_cell(table)
        if tag == "col":
            first, table.described = table.described, table.described + _count(given.get("span"), 1000)
            table.page.hidden_columns += [range(first, table.described)] * is_hidden
            return
        if tag in ("thead", "tbody", "tfoot"):
            table.end_group()
            table.in_hidden_group = is_hidden
            return
        if tag == "tr" or not table.in_row:
            table.row, table.column, table.in_row = table.row + 1, 0, True
            if table.in_hidden_group or (is_hidden and tag == "tr"):
                table.page.hidden_rows.add(table.row)
        if tag != "tr":
            self._start_cell(table, given, is_hidden)

    def _start_cell(self, table: _Table, given: dict[str, str | None], is_hidden: bool) -> None:
        start = table.column
        while table.taken.get(table.column, 0) >= table.row:
            table.column += 1
        across, down = _count(given.get("colspan"), 1000) or 1, _count(given.get("rowspan"), 65534) or 65534
        span = Span(table.row, table.row + down - 1, table.column, table.column + across - 1)
        table.cell, table.column = (table.row, table.column), table.column + across
        self.covered += table.column - start
        if self.covered > limits.SHEET_CELLS:
            raise too_many_cells(self.place)
        if down > 1:
            table.taken |= dict.fromkeys(range(span.first_column, table.column), span.last_row)
        table.spans += [span] * (across * down > 1)
        table.page.hidden_columns += [range(span.first_column, table.column)] * is_hidden

    def _end_cell(self, table: _Table) -> None:
        text = self._take_text()
        if text and table.cell:
            table.page.put(self.place, *table.cell, text)
        elif text:
            # A caption, or stray text between the rows.
            self._add_line(table, text)
        table.cell = None
