"""Columns that are not read, and look like one that a run can do without. It would then be wrong in silence."""

import re
from collections.abc import Iterable, Iterator, Mapping

from inventory.tables.language.numbers import is_key
from inventory.tables.register.cells import is_open, is_shut, year_in
from inventory.tables.table import Table, text_of

GAS = "(?:gas|lfg|ch4|methane)"
_HEADED_LIKE = {
    "closed": r"\b(?:clos(?:ed?|ing|ure)|shut|ceased)\b|^(?:year )?(?:end|ended|until|to|last year)(?: year| date)?$",
    "site_type": r"^(?:landfill type|type of (?:site|landfill))$",
    "climate": r"\bclimat(?:e|ic)\b",
    "gas_collected": rf"^(?:landfill )?{GAS} (?:recovered|collected|captured)\b",
    "gas_methane_share": r"\b(?:ch4|methane) (?:content|share|concentration|percent\w*)\b|\bpercent (?:ch4|methane)",
    "k": r"^k\b|\bdecay (?:rate|constant)|\bhalf life",
    "oxidation": r"^(?:ox|oxidation)\b",
    "mcf": r"^mcf\b|\bmethane correction\b",
    "doc": r"^doc\b(?! (?:id|no|number|ref))|\bdegradable organic\b",
}
# Years are known by their cells, in any language. The headings only tell which of them a column is likelier to be.
_YEARS = {"gas_collected_year": GAS, "waste_in_place_year": r"waste|wip|weigh|data|survey", "closed": ""}
OPTIONAL = (*dict.fromkeys([*_HEADED_LIKE, *_YEARS]), "status")


def words_of(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", heading.casefold()))


def look_alikes(
    table: Table, at: Mapping[str, int], unused: Iterable[int], keys: Iterable[str]
) -> Iterator[tuple[str, str]]:
    """Each of the `keys` that `at` lacks, with the heading of a column that may hold it."""
    words, lacking = {i: words_of(table.header[i]) for i in unused}, [key for key in keys if key not in at]
    for key in [key for key in lacking if key in _HEADED_LIKE]:
        if (column := next((i for i in words if re.search(_HEADED_LIKE[key], words[i])), None)) is not None:
            lacking.remove(key)
            del words[column]
            yield key, table.header[column]
    for i in words:
        years = [key for key in _YEARS if key in lacking]
        if years and _holds_years(table, i):
            key = next((key for key in years if re.search(_YEARS[key], words[i])), years[0])
        elif "status" in lacking and _shuts_open_sites(table, i, at.get("closed")):
            key = "status"
        else:
            continue
        lacking.remove(key)
        yield key, table.header[i]


def _holds_years(table: Table, column: int) -> bool:
    cells = {own[column] for _, own in table.rows}
    cells = {cell for cell in cells if not (is_key(text_of(cell)) or is_open(text_of(cell)))}
    return sum(1900 <= (year_in(cell) or 0) <= 2200 for cell in cells) > 0.7 * len(cells)


def _shuts_open_sites(table: Table, column: int, closed: int | None) -> bool:
    texts = [text_of(own[column]) for _, own in table.rows if closed is None or not year_in(own[closed])]
    return any(map(is_shut, texts)) and 2 * sum(is_shut(text) or is_open(text) for text in texts) > len(texts)
