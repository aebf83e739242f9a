"""The uncertainty of level and trend, laid out as Table 3.3 of IPCC 2006, volume 1."""

from pathlib import Path

import pandas as pd

from inventory.publish.exports.printed import BOLD, HEADING, RULED, TEXT, TITLE, Page, Style, digits, printed_book
from inventory.version import __version__

_SIGNED: Style = {"num_format": "+0.0;-0.0;0.0"}
# The IPCC's letter and heading of each column.
_MEANINGS = {
    "category": "A. Reporting category",
    "variable": "B. Gas or pool",
    "base_value": "C. Value in the base year",
    "value": "D. Value in year t",
    "activity_low_percent, activity_high_percent": "E. The 95% interval of D, in per cent from it, when only activity "
    "data vary: the series with their filled values, stream factors, compositions and the site types' shares",
    "parameter_low_percent, parameter_high_percent": "F. The same when only the parameters vary",
    "low_percent, high_percent": "G. The same when both vary",
    "variance_share": "H. The row's covariance with the total in year t, over the total's variance",
    "trend_percent": "I. 100 × (D − C) / |C|",
    "trend_low, trend_high": "The 95% interval of each draw's own trend, in per cent of the base year. Less "
    "trend_percent, they are J, in percentage points. The next four columns give them for E's and F's inputs alone",
}


def write_uncertainty(table: pd.DataFrame, path: Path) -> None:
    """The first sheet has the columns of the CSV file, so that programs read both alike."""
    largest = table[["base_value", "value"]].abs().max().max()
    looks: dict[str, tuple[float, Style]] = {
        "name": (16, TEXT),
        "variable": (14, TEXT),
        "unit": (10, TEXT),
        "comment": (18, TEXT),
        "variance_share": (8.5, {"num_format": "0.000"}),
        **dict.fromkeys(("category", "region"), (8.5, TEXT)),
        **dict.fromkeys(("base_year", "year"), (6, {})),
        **dict.fromkeys(("base_value", "value"), (13, digits(largest))),
    }
    widths, styles = zip(*(looks.get(name, (9.5, _SIGNED)) for name in table), strict=True)
    with printed_book(path) as book:
        page = Page(book, "Uncertainty", widths)
        page.put_row(0, table.columns, HEADING)
        page.sheet.set_row(0, 44)
        page.keep_headings(0, 0)
        for row, values in enumerate(table.itertuples(index=False), 1):
            page.put_row(row, values, [{**own, **RULED, **(BOLD if row == len(table) else {})} for own in styles])
        _notes(Page(book, "Notes", [30, 100]), table)


def _notes(page: Page, table: pd.DataFrame) -> None:
    about = table.attrs
    lines = [
        ("Project", about["project"]),
        ("Region", about["region_name"]),
        ("Approach", f"2, Monte Carlo: {about['draws']:,} draws with seed {about['seed']}"),
        ("Made with", f"landfill-inventory {__version__}"),
        ("Drawn once for all years", ", ".join(about["shared_by_years"]) or "Nothing"),
        ("Drawn by period or year", ", ".join(about["not_shared_by_years"]) or "Nothing"),
        *_MEANINGS.items(),
        *(("Warning", warning) for warning in about["warnings"]),
    ]
    page.put(0, 0, "Uncertainty of level and trend, after IPCC 2006, volume 1, Table 3.3", TITLE)
    for row, line in enumerate(lines, 2):
        page.put_row(row, line, [{**TEXT, **BOLD, **RULED}, {**TEXT, **RULED}])
