"""Everything in a table that speaks of the unit of one cell: its format, row, column, titles and notes."""

import re
from collections.abc import Iterator
from functools import cached_property

from inventory.errors import InputError
from inventory.tables.files.cells import Cell
from inventory.tables.files.workbooks import Formatted
from inventory.tables.language.statements import Statement, statement
from inventory.tables.language.units import MASS, PER_CENT, Unit, readings, scales
from inventory.tables.names import fold
from inventory.tables.series.across import ValueColumn
from inventory.tables.series.agreement import Settled, Source, settle
from inventory.tables.series.cell_units import WithUnit
from inventory.tables.series.layout import Layout
from inventory.tables.series.roles import MOST_LABELS, POWERS
from inventory.tables.table import heading_key, text_of

MOST_NOTES = 50
_SOURCE = re.compile(r"(?:# ?)?(?:sources?|fuente|fonte|quelle|bron) ?:", re.IGNORECASE)
_FORMER_UNIT = re.compile(r"\b(?:converted from|original(?:ly| data)? in) (?:[^\s;,)]+ ?){1,2}", re.IGNORECASE)


class UnitSources:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.table, self.source = layout, layout.roles.table, layout.roles.source
        self.settled: dict[tuple[object, ...], Settled] = {}
        self._refused: dict[tuple[object, ...], InputError] = {}
        roles = layout.roles
        # Any other text in a row counts if it announces a unit, as "in thousands" does.
        taken = {*layout.describing, *(own.index for own in layout.values)}
        asides = [i for i in roles.free if i not in taken and i not in roles.numeric]
        self._asides = [i for i in asides if any(map(self._remark, roles.labels(i)[:MOST_LABELS]))]
        # So does a unit in the brackets of a region's name.
        names = roles.labels(roles.keys["region"]) if "region" in roles.keys else []
        self._in_names = {name: unit for name in names if _is_mass(unit := name.partition("(")[2].removesuffix(")"))}
        self._columns = [roles.keys.get("unit"), roles.keys.get("multiplier"), *layout.describing, *self._asides]

    def without_ignored(self, text: str) -> str:
        for words in self.source.ignore:
            text = re.sub(rf"(?<![a-z]){re.escape(words)}(?![a-z])", "", text, flags=re.IGNORECASE) if words else text
        return text

    def _says(self, text: str, **how: bool) -> Statement:
        return statement(_FORMER_UNIT.sub("", self.without_ignored(text)), **how)

    def _remark(self, text: str) -> Statement:
        return self._says(f"in {text}" if _is_mass(text) else text, only_announced=True)

    def context(self, cells: list[Cell]) -> tuple[str, ...]:
        """The cells of a row that bear on its unit."""
        own = tuple("" if i is None else text_of(cells[i]) for i in self._columns)
        return (*own, self._in_names.get(text_of(cells[self.layout.keys["region"]]), "")) if self._in_names else own

    def is_stated(self, column: ValueColumn, context: tuple[str, ...]) -> bool:
        return bool(self.source.unit) or any(source.says.phrases for source in self._sources(column, context))

    def of_cell(self, row: int, cell: Cell, column: ValueColumn, context: tuple[str, ...], is_per_cent: bool) -> Unit:
        divisor, words = (cell.divisor, cell.words) if isinstance(cell, Formatted) else (1, "")
        words = cell.words if isinstance(cell, WithUnit) else words
        is_typed = isinstance(cell, WithUnit)
        key = (column.label, context, divisor, words, is_typed, is_per_cent)
        if key in self._refused:
            raise self._refused[key]
        if key not in self.settled:
            try:
                self.settled[key] = self._settle(column, context, divisor, words, is_typed, is_per_cent)
            except InputError as error:
                is_own = any(context[:2]) and self.settled
                self._refused[key] = InputError(f"{self.table.at(row) if is_own else self.table.place}: {error}")
                raise self._refused[key] from None
        return self.settled[key].unit

    def _settle(
        self,
        column: ValueColumn,
        context: tuple[str, ...],
        divisor: float,
        words: str,
        is_typed: bool,
        is_per_cent: bool,
    ) -> Settled:
        sources = list(self._sources(column, context))
        if words:
            shown = said_by_format(self._says(f"({words})"), words, divisor)
            sources.insert(0, Source("the cell" if is_typed else "the number format", words, shown, is_of_row=is_typed))
        if is_per_cent and not self.source.unit and not any(own.says.phrases for own in sources if own.is_near):
            return Settled(PER_CENT, "%", "the cells")
        return settle(sources, self.source.unit, self._multiplier(context[1]), divisor)

    def _sources(self, column: ValueColumn, context: tuple[str, ...]) -> Iterator[Source]:
        header, described = self.table.header, len(self.layout.describing)
        if unit := self.without_ignored(context[0]).strip():
            says = next((Statement((own,)) for own in (unit, *unit.split(":", 1)[::-1]) if readings(own.strip())), None)
            says = says or statement(f"({unit})")
            if not (says.phrases or says.scales):
                raise InputError(f"unknown unit '{unit}'. Correct it, or set `unit` and list it under `ignore`.")
            yield Source(f"the column '{header[self.layout.keys['unit']]}'", unit, says, is_of_row=True)
        is_name = column.region or column.site_type
        # The name of a place may hold any word, so only its brackets count.
        label = "".join(re.findall(r"[(\[].*?[)\]]|[,_] ?\w+$", column.label)) if is_name else column.label
        yield Source("the heading", column.label, self._says(label))
        for text in context[2 : 2 + described]:
            yield Source("the row's label", text, self._says(text))
        for text in context[2 + described :]:
            yield Source("the remark", text, self._remark(text), is_near=False)
        yield from self._of_table

    @cached_property
    def _of_table(self) -> list[Source]:
        keys, header = self.layout.keys, self.table.header
        is_stub = 0 not in (own.index for own in self.layout.values) and (
            0 in keys.values() or 0 in self.layout.describing
        )
        corners = [header[0]] if is_stub and keys.get("unit") != 0 else []
        # The heading of the last column of labels may carry the unit of the columns beside it.
        corners += [header[i] for role, i in keys.items() if i and role in ("region", "year", "component")]
        sources = [Source("the corner", text, self._says(text, is_heading=False), False) for text in corners]
        titles = [text for text in reversed(self.table.titles) if not _SOURCE.match(text)]
        sources += [Source("the title", text, self._says(text, is_heading=False), False) for text in titles]
        notes = [text for text in self.table.titles if text not in titles] + self.table.notes[:MOST_NOTES]
        return sources + [
            Source("the note", t, self._says(t, is_heading=False, only_announced=True), False) for t in notes
        ]

    def _multiplier(self, text: str) -> float:
        if fold(text) in ("", "unit", "units"):
            return 1
        is_power = heading_key(self.table.header[self.layout.keys["multiplier"]].partition(":")[0]) in map(fold, POWERS)
        if is_power and (power := re.fullmatch(r"(-?\d|1[0-2])(?:\.0|:.*)?", text, re.ASCII)):
            return 10.0 ** int(power[1])
        if len(sizes := scales(text)) != 1:
            raise InputError(f"unknown multiplier '{text}'. Use Thousands, Millions or 10^4.")
        return sizes[0]


def said_by_format(says: Statement, words: str, divisor: float) -> Statement:
    """Words such as "K" only say what a format divides by. Where it does not divide, they are a question."""
    if divisor != 1 and not says.phrases:
        return Statement()
    return Statement(unknown=(words,)) if not says and words.strip(" ,'").casefold() in ("k", "m", "000") else says


def _is_mass(text: str) -> bool:
    """Capitals are likelier the code of a state, as MT is."""
    return text.islower() and len(text) < 30 and text != "g" and any(unit.power(MASS) for unit in readings(text))
