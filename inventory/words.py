"""Lists, years, numbers and advice, as messages put them."""

import difflib
import unicodedata
from collections.abc import Iterable
from math import floor, isnan, log10


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join names, cutting a long list short."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def nearest(name: str, known: Iterable[str]) -> str | None:
    by_folded = {choice.casefold(): choice for choice in known}
    near = difflib.get_close_matches(name[:100].casefold(), by_folded, n=1)
    return by_folded[near[0]] if near else None


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else the choices."""
    choices = list({choice.casefold(): choice for choice in known}.values())
    if (near := nearest(name, choices)) is not None:
        return f"Did you mean '{near}'?"
    return f"Choose from: {listing(choices, 20)}." if choices else "None is defined."


def year_spans(years: Iterable[int], most: int = 8) -> str:
    """Write years as runs: 1990-1993, 1997."""
    spans: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if spans and year == spans[-1][1] + 1:
            spans[-1][1] = year
        else:
            spans.append([year, year])
    return listing((f"{a}-{b}" if b > a else a for a, b in spans), most)


def significant(value: float, digits: int = 3) -> str:
    if isnan(value):
        return ""
    if value == 0 or abs(value) < 1e-5:
        return f"{value + 0:.{min(digits, 2)}g}"
    return f"{value:,.{max(digits - 1 - floor(log10(abs(float(f'{value:.{digits}g}')))), 0)}f}"


def as_choice(typed: object) -> str:
    return unicodedata.normalize("NFKC", str(typed)).casefold().strip(" .")
