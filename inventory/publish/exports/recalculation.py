"""Table 8 of the UNFCCC's Common Reporting Tables, with the causes of the recalculation as its explanation."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from inventory.publish.exports.printed import (
    BOLD,
    HEADING,
    INPUT,
    RULED,
    TEXT,
    TITLE,
    Formula,
    Page,
    Style,
    digits,
    printed_book,
)
from inventory.words import significant

_DASH = "–"  # the form's mark for a figure that can't be worked out
_COLUMNS = ["Previous submission", "Latest submission", "Difference", "Difference"]
_COLUMNS += [f"Impact of recalculation on total emissions {word} LULUCF" for word in ("without", "with")]
_PER_CENT: Style = {"num_format": "0.00", "align": "right"}
# Where the form has them, counted from zero: the row and the first column.
_METHANE, _STORED, _TOTALS = (50, 8), (64, 2), 66


class Recalculation(NamedTuple):
    """Each table is by year, in kt CO2e: `old`, `new` and then the causes. NaN is a year that a run does not have."""

    methane: pd.DataFrame
    stored: pd.DataFrame
    year: int
    project: str
    region: str
    notes: list[str]


def write_recalculation(own: Recalculation, path: Path) -> None:
    with printed_book(path) as book:
        _table8(Page(book, "Table8s1", [1, 38, *[12, 12, 11, 11, 13, 13] * 2]), own)
        _all_years(book, "5.A all years", "5.A. Solid waste disposal: CH4", own.methane)
        _all_years(book, "5.F.1 all years", "5.F.1. Long-term storage of C in waste disposal sites: CO2", own.stored)


def _figures(row: pd.Series) -> list[Any]:
    """Previous, latest, their difference, and that in per cent of the previous."""
    old, new = row["old"], row["new"]
    if pd.isna(new - old):
        return [old, new, _DASH, _DASH]
    return [old, new, new - old, 100 * (new - old) / old if old else _DASH]


def _explanation(row: pd.Series) -> str:
    if pd.isna(row["old"]) or pd.isna(row["new"]):
        return f"Not in the {'previous' if pd.isna(row['old']) else 'latest'} submission."
    causes = row.drop(["old", "new"]).sort_values(key=abs, ascending=False, kind="stable")
    causes = causes[causes.abs() > 1e-9 * max(row["old"], row["new"])]
    parts = [f"{cause} {'+' * (amount > 0)}{significant(amount)}" for cause, amount in causes.items()]
    return f"Due to {'; '.join(parts)} kt." if parts else "No recalculation."


def _table8(page: Page, own: Recalculation) -> None:
    page.put(0, 1, "TABLE 8 RECALCULATION - RECALCULATED DATA", TITLE)
    page.put_row(1, ["Recalculated year:", None, own.year], BOLD, 2)
    for row, text in enumerate((own.project, own.region), 1):
        page.put(row, 13, text, {"align": "right"})
    page.put(6, 1, "GREENHOUSE GAS SOURCE AND SINK CATEGORIES", HEADING)
    for gas, first in (("CO2", _STORED[1]), ("CH4", _METHANE[1])):
        page.put(6, first, gas, HEADING, across=6)
        page.put_row(7, _COLUMNS, HEADING, first)
        page.put(8, first, "CO2 equivalents (kt)", HEADING, across=3)
        page.put(8, first + 3, "(%)", HEADING, across=3)
    # The other sectors' rows are kept empty, so that ours lie in the form's cells.
    for row in (*range(9, _METHANE[0]), *range(_METHANE[0] + 1, _STORED[0])):
        page.sheet.set_row(row, None, None, {"hidden": True})
    for n, word in enumerate(("without", "with")):
        page.put(_TOTALS + n, 1, f"Latest national total {word} LULUCF (kt CO2e)")
        page.put(_TOTALS + n, 2, None, {**INPUT, "border": 1, "num_format": "#,##0"})
    page.put(_TOTALS, 3, "Type the two totals here, and the impacts are worked out.")

    lines = ["Documentation box:"]
    for label, table, (row, first) in (
        ("5.A. Solid waste disposal", own.methane, _METHANE),
        ("5.F.1. Long-term storage of C in waste disposal sites", own.stored, _STORED),
    ):
        figures, difference = _figures(table.loc[own.year]), f"{chr(ord('A') + first + 2)}{row + 1}"
        impacts = [
            Formula(f'IF(COUNT({difference},C{n})=2,100*{difference}/C{n},"{_DASH}")', _DASH)
            for n in (_TOTALS + 1, _TOTALS + 2)
        ]
        page.put_row(row, [label, *[None] * 12], {**TEXT, **RULED}, 1)
        styles = [*[digits(table.loc[own.year].abs().max(), 6)] * 3, *[_PER_CENT] * 3]
        page.put_row(row, [*figures, *impacts], [{**style, **RULED} for style in styles], first)
        lines.append(f"{label.split()[0]} {_explanation(table.loc[own.year])}")
    for n, line in enumerate([*lines, *own.notes]):
        page.put(_TOTALS + 3 + n, 1, line, TEXT if n else BOLD, across=13)


def _all_years(book: Any, name: str, title: str, table: pd.DataFrame) -> None:
    causes = [f"Due to {cause} (kt CO2e)" for cause in table.columns[2:]]
    page = Page(book, name, [7, *[12] * (4 + len(causes)), 60])
    page.put(0, 0, title, TITLE)
    units = [*["(kt CO2e)"] * 3, "(%)"]
    page.put_row(1, ["Year", *map(" ".join, zip(_COLUMNS, units, strict=False)), *causes, "Explanation"], HEADING)
    page.keep_headings(0, 1)
    amount = digits(table.abs().max().max(), 6)
    styles = [{}, *[amount] * 3, _PER_CENT, *[amount] * len(causes), {**TEXT, "indent": 1}]
    for n, (year, row) in enumerate(table.iterrows(), 2):
        page.put_row(n, [year, *_figures(row), *row.iloc[2:], _explanation(row)], [{**s, **RULED} for s in styles])
