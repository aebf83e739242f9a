"""A sheet with a row for each year, which grows by a column for each step of a calculation."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl.utils import get_column_letter

from inventory.publish.exports.formulas.terms import Term
from inventory.publish.exports.printed import HEADING, INPUT, RULED, TITLE, Formula, Page, Style, digits

Column = list[Term]
RATIO: Style = {"num_format": "0.0000"}
_CONSTANTS, _HEADINGS, _WIDTH, _LONGEST_NAME = 2, 5, 8, 31


def cell(page: Page, row: int, column: int, value: float, *, is_fixed: bool = False) -> Term:
    """A reference that serves on any sheet."""
    fix = "$" * is_fixed
    return Term(f"'{page.name}'!{fix}{get_column_letter(column + 1)}{fix}{row + 1}", value)


def sheet_name(number: str, words: str) -> str:
    """The number keeps names apart, whatever users call their components."""
    return " ".join([number, *re.sub(r"[^\w.-]|[^\0-\uffff]", " ", words).split()])[:_LONGEST_NAME].strip()


def _fitting(heading: str) -> float:
    """The narrowest column that breaks no word, since narrow sheets print larger."""
    return max(_WIDTH, 1.15 * max(map(len, heading.split())) + 0.5)


class YearSheet:
    def __init__(self, book: Any, name: str, title: str, note: str, years: Sequence[int]) -> None:
        self.page = Page(book, name, [6])
        self._columns = self._constants = 1
        self.page.put(0, 0, title, TITLE)
        self.page.put(1, 0, note)
        self.page.put(_HEADINGS, 0, "Year", HEADING)
        self.page.keep_headings(0, _HEADINGS)
        for row in range(_CONSTANTS, _HEADINGS):
            self.page.sheet.set_row(row, 2)
        for row, year in enumerate(years, _HEADINGS + 1):
            self.page.put(row, 0, year, {**RULED, "align": "center"})
        self.years = [cell(self.page, row, 0, year) for row, year in enumerate(years, _HEADINGS + 1)]

    def constant(self, heading: str, value: Term) -> Term:
        """A value for all years, above the table."""
        column, self._constants = self._constants, self._constants + 1
        if column == 1:
            for row, height in enumerate((15, 15, 8), _CONSTANTS):
                self.page.sheet.set_row(row, height)
        self.page.set_width(column, _fitting(heading))
        self.page.put(_CONSTANTS, column, heading, HEADING)
        self.page.put(_CONSTANTS + 1, column, self._formula(value), {**RATIO, **RULED})
        return cell(self.page, _CONSTANTS + 1, column, value.value, is_fixed=True)

    def numbers(self, heading: str, values: Sequence[float], *, is_input: bool = True) -> Column:
        style = {**digits(max(values)), **(INPUT if is_input else {})}
        return self._add(heading, values, values, style)

    def words(self, heading: str, texts: Sequence[str]) -> None:
        width = 0.9 * max(map(len, texts))
        self._add(heading, texts, [0] * len(texts), {"align": "center", "font_color": "#595959"}, width)

    def formulas(self, heading: str, terms: Iterable[Term], style: Style | None = None) -> Column:
        own = list(terms)
        values = [term.value for term in own]
        return self._add(heading, list(map(self._formula, own)), values, style or digits(max(map(abs, values))))

    def next_cell(self, y: int, value: float) -> Term:
        """A cell of the column that is added next, for a formula that looks back a year."""
        return cell(self.page, _HEADINGS + 1 + y, self._columns, value)

    def _add(
        self, heading: str, contents: Sequence[object], values: Sequence[float], style: Style, width: float = _WIDTH
    ) -> Column:
        cells = [self.next_cell(y, float(value)) for y, value in enumerate(values)]
        # A number too wide for its column would show as ####.
        self.page.set_width(self._columns, max(width, _fitting(heading), len(f"{max(values):,.0f}") + 1))
        self.page.put(_HEADINGS, self._columns, heading, HEADING)
        for row, content in enumerate(contents, _HEADINGS + 1):
            self.page.put(row, self._columns, content, {**style, **RULED})
        self._columns += 1
        return cells

    def _formula(self, term: Term) -> Formula:
        return Formula(term.text.replace(f"'{self.page.name}'!", ""), term.value)
