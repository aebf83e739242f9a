"""The uncertainty of level and trend: as columns for programs, and laid out as Table 3.3 of IPCC 2006, volume 1."""

from pathlib import Path

import pandas as pd

from inventory.publish.exports.printed import BOLD, HEADING, RULED, TEXT, TITLE, Page, Style, digits, printed_book
from inventory.version import __version__

_SIGNED: Style = {"num_format": "+#,##0.0;-#,##0.0;0.0"}
_SHARE: Style = {"num_format": "0.000"}
_MEANINGS = {
    "E, F, G": "The ends of the 95% interval of D, in per cent from it: when only activity data vary, when only the "
    "parameters do, and when both do. Activity data are the series with their filled values, stream factors, "
    "compositions and the site types' shares.",
    "H": "The row's covariance with the total in year t, over the total's variance.",
    "I, J": "The trend is in per cent of the base year. J goes from it to the ends of the 95% interval of each draw's "
    "own trend, in percentage points.",
}


def write_uncertainty(table: pd.DataFrame, path: Path) -> None:
    amount = digits(table[["base_value", "value"]].abs().max().max())
    with printed_book(path) as book:
        _columns(Page(book, "Uncertainty"), table, amount)
        _table_3_3(Page(book, "Table 3.3", [30, 14, 14, *[8] * 6, 9, 9, 9, 9]), table, amount)


def _columns(page: Page, table: pd.DataFrame, amount: Style) -> None:
    """Those of the CSV file, so that programs read both alike."""
    own = {"base_year": {}, "year": {}, "base_value": amount, "value": amount, "variance_share": _SHARE}
    for column, (name, values) in enumerate(table.items()):
        is_text = not pd.api.types.is_numeric_dtype(values)
        longest = values.str.len().max() if is_text else 15 * (own.get(name) is amount)
        page.set_width(column, max(len(name), min(longest, 36)) + 2)
        page.put(0, column, name, HEADING)
        for row, value in enumerate(values, 1):
            page.put(row, column, value, {**(TEXT if is_text else own.get(name, _SIGNED)), **RULED})
    page.keep_headings(0, 0)
    page.sheet.repeat_columns(0)
    page.sheet.fit_to_pages(3, 0)


def _table_3_3(page: Page, table: pd.DataFrame, amount: Style) -> None:
    about, rows = table.attrs, table.to_dict("records")
    page.put(0, 0, f"{about['project']}: uncertainty of level and trend", TITLE)
    page.put(1, 0, f"A, B. {about['variable']} of {about['region_name']}, in {rows[0]['unit']}")
    headings = {
        "Category": 1,
        f"C\nBase year, {rows[0]['base_year']}": 1,
        f"D\nYear t, {rows[0]['year']}": 1,
        "E\nActivity data": 2,
        "F\nParameters": 2,
        "G\nCombined": 2,
        "H\nShare of variance": 1,
        "I\nTrend": 1,
        "J\nUncertainty of the trend": 2,
    }
    column = 0
    for heading, across in headings.items():
        page.put(3, column, heading, HEADING, across=across)
        column += across
    page.put_row(4, [None, None, None, *["(−) %", "(+) %"] * 3, None, "%", "(−) points", "(+) points"], HEADING)
    styles = [TEXT, amount, amount, *[_SIGNED] * 6, _SHARE, *[_SIGNED] * 3]
    for n, row in enumerate(rows, 5):
        levels = [row[f"{of}{end}_percent"] for of in ("activity_", "parameter_", "") for end in ("low", "high")]
        trend = [row["trend_percent"], *(row[f"trend_{end}"] - row["trend_percent"] for end in ("low", "high"))]
        is_total = row is rows[-1]
        label = "Total" if is_total else f"{row['category']} {row['name']}"
        cells = [label, row["base_value"], row["value"], *levels, row["variance_share"], *trend]
        page.put_row(n, cells, [{**style, **RULED, **(BOLD if is_total else {})} for style in styles])
    notes = [
        *((row["category"], row["comment"]) for row in rows if row["comment"]),
        ("Approach", f"2 of IPCC 2006, volume 1: {about['draws']:,} Monte Carlo draws with seed {about['seed']}"),
        ("Drawn once for all years", ", ".join(about["shared_by_years"]) or "Nothing"),
        ("Drawn by period or year", ", ".join(about["not_shared_by_years"]) or "Nothing"),
        *_MEANINGS.items(),
        *(("Warning", warning) for warning in about["warnings"]),
        ("Made with", f"landfill-inventory {__version__}"),
    ]
    for n, (label, text) in enumerate(notes, len(rows) + 6):
        page.put(n, 0, label, BOLD)
        page.put(n, 1, text, TEXT, across=12)
