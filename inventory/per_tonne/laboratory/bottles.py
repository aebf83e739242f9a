"""Methane readings of bottles, corrected for the blanks."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inventory.errors import Findings, InputError
from inventory.per_tonne.laboratory.curves import Curve, mean_curve
from inventory.per_tonne.records import FRACTION, Column, Record, read_records
from inventory.tables.names import fold

BLANKS = ("blank", "inoculum", "空白")
# A bottle that ends before this share of the longest would cut the mean curve short.
LONG_ENOUGH = 0.8
PROPERTIES = ("moisture", "dry_carbon_content", "share")
_COLUMNS = {
    "day": Column(("days", "time", "天数"), "day", required=True),
    "methane": Column(("ch4", "cumulative_methane", "甲烷"), "mL", lower=-np.inf),
    "yield": Column(("methane_yield",), "mL/g", lower=-np.inf),
    "dry_mass": Column(("mass",), "g"),
    "inoculum": Column(unit="g"),
    **dict.fromkeys(PROPERTIES, FRACTION),
}


@dataclass
class Sample:
    replicates: list[Curve]
    by_blank: list[Curve]
    properties: dict[str, float]


def read_bottles(path: Path, findings: Findings) -> dict[str, Sample]:
    """Each material's curves in mL per dry gram."""
    bottles: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for record in read_records(path, _COLUMNS, findings, label=("replicate", "bottle", "reactor", "重复")):
        bottles[record.name][record.label].append(record)
    blanks = [
        _Bottle(rows, findings) for name in list(bottles) if fold(name) in BLANKS for rows in bottles.pop(name).values()
    ]
    if not bottles:
        raise InputError(f"{path} holds only blanks. Add the materials' readings.")
    samples = {}
    for name, replicates in bottles.items():
        own = [_Bottle(rows, findings) for rows in replicates.values()]
        end = max(bottle.day[-1] for bottle in own)
        for short in [bottle for bottle in own if bottle.day[-1] < LONG_ENOUGH * end]:
            findings.add_at(
                "reading-left-out",
                short.first.place,
                f"this bottle of {name} ends on day {short.day[-1]:g}, and is left out.",
            )
            own.remove(short)
        if not blanks and any(bottle.column == "methane" for bottle in own):
            findings.add(
                "no-blank",
                path,
                f"{path} has no material called 'blank', so the methane is taken as net of the inoculum's.",
            )
        rows = [row for each in replicates.values() for row in each]
        samples[name] = Sample(
            [bottle.net(blanks) for bottle in own],
            [mean_curve([bottle.net([blank]) for bottle in own]) for blank in blanks],
            {key: value for key in PROPERTIES if (value := _constant(rows, key)) is not None},
        )
    return samples


def _constant(rows: list[Record], key: str) -> float | None:
    """A value that may be given once, or on every row."""
    given = [row for row in rows if key in row.numbers]
    if other := next((row for row in given if row.numbers[key] != given[0].numbers[key]), None):
        raise InputError(f"{other.place}: the {key} of {other.name} differs from that in {given[0].place}. Give one.")
    return given[0].numbers[key] if given else None


class _Bottle:
    def __init__(self, rows: list[Record], findings: Findings) -> None:
        self.first = rows[0]
        self.column = "methane" if any("methane" in row.numbers for row in rows) else "yield"
        self.mass, self.inoculum = _constant(rows, "dry_mass"), _constant(rows, "inoculum")
        readings: dict[float, Record] = {}
        for row in rows:
            if self.column not in row.numbers:
                findings.add("reading-left-out", row.place, f"{row.place} has no reading, and is left out.")
            elif readings.setdefault(row.numbers["day"], row) is not row:
                raise InputError(
                    f"{row.place}: {row.name} has this day twice. Tell bottles apart in a column 'replicate'."
                )
        if not readings:
            raise InputError(
                f"{self.first.place}: no readings. Head them 'methane' (mL), or 'yield' (mL per dry gram)."
            )
        self.day = np.array(sorted(readings))
        self.methane = np.array([readings[day].numbers[self.column] for day in self.day])

    def net(self, blanks: "list[_Bottle]") -> Curve:
        start = f"{self.first.place}: {self.first.name}"
        if any(blank.column == "yield" or self.column == "yield" for blank in blanks):
            raise InputError(f"{start} can be corrected for a blank only in mL. Give both as 'methane'.")
        if self.column == "yield":
            return self.day, self.methane
        if not self.mass:
            raise InputError(f"{start} has no dry_mass. Give its grams, or head mL per dry gram 'yield'.")
        background = []
        for blank in blanks:
            if self.day[-1] > blank.day[-1]:
                raise InputError(
                    f"{start} runs to day {self.day[-1]:g}, past the blank's {blank.day[-1]:g}. Cut it there."
                )
            if bool(self.inoculum) != bool(blank.inoculum):
                raise InputError(f"{start} and the blank need their inoculum both, or neither. Complete the column.")
            day, methane = (np.append(0, own) if blank.day[0] else own for own in (blank.day, blank.methane))
            background.append(np.interp(self.day, day, methane) * (self.inoculum or 1) / (blank.inoculum or 1))
        return self.day, (self.methane - (np.mean(background, axis=0) if blanks else 0)) / self.mass
