"""Leaving out the rows that would count twice: subtotals and "of which" rows, among regions, parts and components."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from inventory.errors import Finding, InputError, finding_at
from inventory.tables.names import TOTAL, is_total
from inventory.tables.parts import Observation
from inventory.tables.reading import Left
from inventory.tables.series.subtotals import Found, Why, find_subtotals
from inventory.words import listing

# Region, year, component, kind of site, and part.
Key = tuple[str, int, str, str, str]
REGION, COMPONENT, PART = 0, 2, 4
_SETTLE = 'Set subtotals = "skip" if so, and subtotals = "none" if not.'


def without_sums(
    cells: Mapping[Key, Observation], axis: int, size: float, is_confirmed: bool, place: str, left: Left
) -> tuple[dict[Key, Observation], list[Finding]]:
    """`size` is that of the file's unit, so that its own digits can be counted."""
    # Each region has parts of its own.
    tables: dict[str, dict[str, dict[tuple[object, ...], Observation]]] = defaultdict(lambda: defaultdict(dict))
    for key, cell in cells.items():
        if (label := str(key[axis])) and label != TOTAL and not (axis == PART and (is_total(label) or label == key[0])):
            tables[key[0] if axis == PART else ""][label][key[:axis] + key[axis + 1 :]] = cell
    dropped: set[tuple[object, object]] = set()
    findings: list[Finding] = []
    for region, by_label in tables.items():
        labels = list(by_label)
        first_rows = [min(cell.row for cell in own.values()) for own in by_label.values()]
        found = find_subtotals(labels, _matrix(by_label) / size) if len(labels) > 1 else []
        findings += _doubts(found, labels, first_rows, place) if not is_confirmed else ()
        kept = (Why.MAYBE_PART,) if is_confirmed else (Why.MAYBE_PART, Why.UNMATCHED_SUM)
        for own in (own for own in found if own.why not in kept):
            what = "part of" if own.why is Why.PART else "the sum of"
            reason = f"'{labels[own.label]}' is {what} {listing((labels[i] for i in own.others), 4) or 'other rows'}"
            left.add(reason, (cell.row for cell in by_label[labels[own.label]].values()))
            dropped.add((region, labels[own.label]))
    if not dropped:
        return dict(cells), findings
    return {
        k: cell for k, cell in cells.items() if (k[REGION] if axis == PART else "", k[axis]) not in dropped
    }, findings


def _matrix(by_label: Mapping[str, Mapping[tuple[object, ...], Observation]]) -> np.ndarray:
    at = {key: n for n, key in enumerate(dict.fromkeys(key for own in by_label.values() for key in own))}
    if len(by_label) * len(at) > 20 * sum(map(len, by_label.values())) + 10_000:
        # Rows that have hardly a cell in common sum nothing.
        return np.full((len(by_label), 1), np.nan)
    values = np.full((len(by_label), len(at)), np.nan)
    for line, own in zip(values, by_label.values(), strict=True):
        line[[at[key] for key in own]] = [cell.value for cell in own.values()]
    return values


def _doubts(found: list[Found], labels: list[str], rows: list[int], place: str) -> Iterator[Finding]:
    def of(why: Why) -> list[Found]:
        return [own for own in found if own.why is why]

    for own in of(Why.LIKELY_SUM) + of(Why.UNMATCHED_SUM):
        parts = listing(labels[i] for i in own.others)
        what = f"equals the sum of {parts}" if parts else "is named like a sum, but no rows beside it add up to it"
        at, question = f"{place}, row {rows[own.label]}", f"'{labels[own.label]}' {what}. Is it a subtotal? {_SETTLE}"
        if parts or len(labels[own.label].split()) < 3:
            raise InputError(f"{at}: {question}")
        # A longer name may be a firm's.
        yield finding_at("subtotals-left-out", at, f"{question} For now it is added.")
    if sums := of(Why.SUM):
        what = f"left out as subtotals, since other rows add up to them: {listing(labels[own.label] for own in sums)}."
        yield finding_at("subtotals-left-out", place, f"{what} Are they? {_SETTLE}")
    for own in of(Why.MAYBE_PART):
        what = (
            f"'{labels[own.label]}' may be part of '{labels[own.others[0]]}', and is added to it. "
            'If it is, list it under `ignore`. If not, set subtotals = "skip".'
        )
        yield finding_at("subtotals-left-out", f"{place}, row {rows[own.label]}", what)
