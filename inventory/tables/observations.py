"""A table of any layout as observations by region, year and component, in base units.

Every filled cell, and every word near a number, is understood or reported.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import isnan
from typing import Any

from inventory.errors import Findings, InputError
from inventory.tables.language.meanings import Purpose, spans_months
from inventory.tables.language.periods import Period
from inventory.tables.language.units import FRACTION, MASS, MONTH, PER_CENT, Unit, is_per_year, parse_unit
from inventory.tables.names import TOTAL, Components, Names
from inventory.tables.parts import Doubt, Observation, Where, summed
from inventory.tables.reading import Left, Reading
from inventory.tables.series.account import account_of, report_doubts, short_years
from inventory.tables.series.block import Block, Skip
from inventory.tables.series.blocks import blocks_of
from inventory.tables.series.double_counts import COMPONENT, PART, REGION, Key, without_sums
from inventory.tables.series.overlaps import overlaps
from inventory.tables.series.site_sums import without_site_sums
from inventory.tables.series.years import Line, in_years
from inventory.tables.source import SeriesFile
from inventory.tables.table import text_of
from inventory.words import listing

MOST_PROBLEMS = 1000


@dataclass(frozen=True)
class Observations:
    """A table's values, and what the checks need to know of how they were read."""

    place: str
    unit: Unit
    cells: Mapping[Where, Observation]
    groups: Mapping[str, list[str]] = field(default_factory=dict)
    reading: Reading | None = None
    incomplete_years: tuple[tuple[str, int], ...] = ()  # with their regions
    in_per_cent: bool = False
    may_be_grouped: bool = False  # every value is like 12.480 or 950, and nothing says which mark that is
    doubtful_sums: Mapping[Doubt, list[int]] = field(default_factory=dict)

    @cached_property
    def account(self) -> dict[str, Any] | None:
        """How it was read, as run.json has it."""
        return self.reading.as_record(self.place, self.cells, self.unit) if self.reading else None

    @cached_property
    def site_kinds(self) -> frozenset[str]:
        return frozenset(where[3] for where in self.cells) - {""}

    @cached_property
    def regions(self) -> frozenset[str]:
        return frozenset(where[0] for where in self.cells) - {TOTAL}


def read_observations(
    source: SeriesFile, names: Names, components: Components, findings: Findings, purpose: Purpose = Purpose.OTHER
) -> Observations:
    """Read a table, and raise all of its problems together."""
    left = Left()
    blocks = blocks_of(source, names, components, purpose, left, findings)
    place, cells = blocks[0].table.place, _Cells(source, left)
    for block in blocks:
        cells.read(block)
    unit = _one_unit(blocks, source)
    if not cells.values:
        raise InputError(f"{place}: no row is left. Check the regions ({listing(cells.skipped)}).")
    has_parts = any("part" in block.keys for block in blocks)
    if has_parts and not unit.is_amount:
        raise InputError(f"{place}: values in {unit.base} can't be summed over parts. Remove columns.part.")

    years = in_years(cells.without_rival_totals(), unit, source, place)
    if years.is_summed:
        _refuse_yearly_parts(blocks)
    by_key = {(line[0], year, *line[1:]): cell for (line, year), cell in years.cells.items()}
    by_key = without_site_sums(by_key, place, left, is_gas=purpose.is_gas)
    axes = [PART] * has_parts + [REGION] * names.is_open + [COMPONENT] * any(line[1] for line, _ in years.cells)
    for axis in axes if unit.is_amount and source.subtotals != "none" else ():
        by_key, doubts = without_sums(by_key, axis, unit.factor, source.subtotals == "skip", place, left)
        findings.extend(doubts)
    if unit.is_amount and not source.subtotals:
        findings.extend(overlaps(blocks, cells.values, left))
    found, doubtful_sums = _over_parts(by_key, has_parts, names, source)

    report_doubts(blocks, list(cells.skipped), findings)
    if unit.power(MASS) > 0 and unit.is_amount and not years.rule:
        findings.extend(own for block in blocks for own in short_years(block))
    return Observations(
        place=place,
        unit=replace(unit, factor=1, powers=tuple(pair for pair in unit.powers if pair[0] != MONTH)),
        cells=found,
        groups={group: list(members) for group, members in cells.groups.items()},
        reading=account_of(blocks, left, years.rule),
        incomplete_years=years.incomplete,
        in_per_cent=any(own.unit.same_as(PER_CENT) for block in blocks for own in block.units.settled.values()),
        may_be_grouped=not source.decimal and all(block.has_three_decimals for block in blocks),
        doubtful_sums=doubtful_sums,
    )


class _Cells:
    """The values of a file's blocks, each kept once."""

    def __init__(self, source: SeriesFile, left: Left) -> None:
        self.source, self.left = source, left
        self.values: dict[tuple[Line, Period], Observation] = {}
        self.groups: dict[str, dict[str, None]] = defaultdict(dict)
        self.skipped: dict[str, None] = {}
        self._samples: Counter[tuple[Line, Period]] = Counter()
        self._rival_totals: dict[tuple[Line, Period], InputError] = {}

    def read(self, block: Block) -> None:
        own, place = Findings(), block.table.place
        for row, cells in block.layout.rows:
            try:
                for found in block.read(row, cells):
                    if isinstance(found, Skip):
                        self.left.add(found.reason, [row] * ("region" in block.keys or len(block.layout.values) == 1))
                        self.skipped |= {found.name: None} if found.name else {}
                        continue
                    self._keep(block, found[:2], found[2])
                    if "group" in block.keys and (group := text_of(cells[block.keys["group"]])):
                        self.groups[block.names.meaning(group)][found[0][0]] = None
            except InputError as error:
                own.extend(error.as_findings("unreadable-table", place))
            if own.problem_count > MOST_PROBLEMS:
                own.add_at(
                    "unreadable-table", block.table.at(row), f"reading stopped here, after {MOST_PROBLEMS} problems."
                )
                break
        own.raise_problems()

    def _keep(self, block: Block, key: tuple[Line, Period], found: Observation) -> None:
        rule = self.source.repeated_rows
        if rule == "mean" and key[1].day:
            # Samples have dates, and are no parts of a year's amount.
            key = key[0], Period(key[1].year)
        earlier = self.values.setdefault(key, found)
        if rule == "mean" and not isnan(found.value):
            self._samples[key] += 1
            mean = 0 if isnan(earlier.value) else earlier.value
            self.values[key] = earlier._replace(value=mean + (found.value - mean) / self._samples[key])
        elif rule == "sum" and earlier is not found:
            self.values[key] = earlier._replace(value=earlier.value + found.value)
        elif rule == "error" and earlier is not found:
            if key[0][0] != TOTAL or ("region" not in block.keys):
                raise _duplicate(block, key, earlier, found)
            self._rival_totals.setdefault(key, _duplicate(block, key, earlier, found))
            self.left.add("it is one of several totals", [earlier.row, found.row])

    def without_rival_totals(self) -> dict[tuple[Line, Period], Observation]:
        """Among regions, several rows called total are their subtotals, and none is known to be the whole."""
        if not self._rival_totals:
            return self.values
        if all(line[0] == TOTAL for line, _ in self.values):
            raise next(iter(self._rival_totals.values()))
        return {key: cell for key, cell in self.values.items() if key not in self._rival_totals}


def _duplicate(block: Block, key: tuple[Line, Period], earlier: Observation, found: Observation) -> InputError:
    (region, *others), period = key
    table, what = block.table, ", ".join(str(word) for word in (region, period, *others) if word)
    start = f"{table.at(found.row)}: duplicate of row {earlier.row} ({what})."
    if earlier.row < table.header_row:
        return InputError(f"{start} A second table begins in row {table.header_row}. Give each a file or a sheet.")
    differing = block.differences(earlier.row, found.row)
    start += f" They differ under {listing(map(repr, differing))}." * bool(differing)
    return InputError(
        f"{start} Delete one, choose rows with "
        '`where`, name in columns.part the column whose rows add up, or set repeated_rows to "sum" or "mean".'
    )


def _refuse_yearly_parts(blocks: list[Block]) -> None:
    """Months that each give a year's rate, or the year so far, do not add up to it."""
    for block in blocks:
        texts = map(block.units.without_ignored, (*block.table.titles, *(own.label for own in block.layout.values)))
        said = [own.written for own in block.units.settled.values() if is_per_year(own.written)]
        if said := said or [text for text in texts if spans_months(text)]:
            raise InputError(
                f"{block.table.place}: the rows are parts of a year, but '{said[0][:80]}' says that each holds more. "
                "Give each part's own amount, or list the words under `ignore`."
            )


def _one_unit(blocks: list[Block], source: SeriesFile) -> Unit:
    settled = [own for block in blocks for own in block.units.settled.values()]
    if other := next((own for own in settled if own.unit.powers != settled[0].unit.powers), None):
        raise InputError(
            f"{blocks[0].table.place}: '{other.written}' is another kind of unit than {settled[0].written}. "
            "Choose rows with `where`, or columns with columns.value."
        )
    return settled[0].unit if settled else parse_unit(source.unit, "") if source.unit else FRACTION


def _over_parts(
    cells: Mapping[Key, Observation], has_parts: bool, names: Names, source: SeriesFile
) -> tuple[dict[Where, Observation], dict[Doubt, list[int]]]:
    if not has_parts:
        return {key[:4]: cell for key, cell in cells.items()}, {}
    parts: dict[Where, dict[str, Observation]] = defaultdict(dict)
    for key, cell in cells.items():
        parts[key[:4]][key[4]] = cell
    return summed(parts, names, source.missing_parts == "skip")
