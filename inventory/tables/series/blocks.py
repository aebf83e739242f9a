"""The blocks of a file that hold a series, each with its layout and its decimal mark."""

from itertools import pairwise

from inventory.errors import Findings, InputError
from inventory.tables.language.meanings import Purpose, fate, is_part_of_above
from inventory.tables.language.numbers import grouping_mark, parse_year
from inventory.tables.language.statements import statement
from inventory.tables.language.units import parse_unit
from inventory.tables.names import Components, Names, is_total
from inventory.tables.reading import Left
from inventory.tables.series.block import Block
from inventory.tables.series.cell_units import split_units
from inventory.tables.series.choice import Wanted
from inventory.tables.series.layout import Layout, find_layout
from inventory.tables.series.outline import with_sections
from inventory.tables.series.roles import HEADINGS
from inventory.tables.source import SeriesFile
from inventory.tables.table import Table, read_tables, text_of
from inventory.words import listing


def blocks_of(
    source: SeriesFile, names: Names, components: Components, purpose: Purpose, left: Left, findings: Findings
) -> list[Block]:
    usual = [word for words in HEADINGS.values() for word in words]
    tables = read_tables(source, [*usual, *source.columns.named, *source.where])
    wanted = Wanted(purpose, parse_unit(source.unit, f"{tables[0].place}, setting `unit`") if source.unit else None)
    _share_titles_and_notes(tables)
    blocks = []
    for table in _wanted_blocks(tables, wanted, left):
        # A region or a year whose values are all blank is a row of the table, not a note.
        while table.loose and (names.find(text_of(first := table.loose[0][1][0])) or parse_year(first)):
            table.rows.append((table.loose.pop(0)[0], [first] + [""] * (len(table.header) - 1)))
        table.warn_of_loose_cells(findings)
        # "Of which:" below a total only leads on to its parts.
        leads = {
            row
            for (_, above), (row, cells) in pairwise(table.rows)
            if not any(cells[1:]) and is_part_of_above(text_of(cells[0])) and is_total(text_of(above[0]))
        }
        table.rows = [line for line in table.rows if line[0] not in leads]
        if table.rows:
            table = with_sections(table, names, left)
            split_units(table)
            layout = find_layout(table, source, names, wanted, left)
            _settle_decimal(table, layout)
            blocks.append(Block(layout, components))
    if not blocks:
        raise InputError(f"{tables[0].place} has no rows below its header. Add the data.")
    return blocks


def _wanted_blocks(tables: list[Table], wanted: Wanted, left: Left) -> list[Table]:
    """Blocks whose titles are fates of the waste are no continuations of each other."""
    titles = [", ".join([*table.titles[-1:], table.header[0]]) for table in tables]
    if len({found for title in titles if (found := fate(title))}) < 2:
        return tables
    if not (named := wanted.named(titles)):
        raise InputError(
            f"{tables[1].at(tables[1].header_row)}: a second table begins here, on "
            f"another subject ({listing(titles)}). "
            "Give each a file or a sheet."
        )
    for table, title in zip(tables, titles, strict=True):
        left.add(f"its table is '{title}'", [row for row, _ in table.rows] if title not in named else [])
    return [table for table, title in zip(tables, titles, strict=True) if title in named]


def _share_titles_and_notes(tables: list[Table]) -> None:
    """A block that names no unit continues the first, and the notes below the last are of all."""
    for table in tables[1:]:
        if not any(statement(text, is_heading=False) for text in (*table.titles, table.header[0])):
            table.titles[:0] = [
                text for text in (*tables[0].titles, tables[0].header[0]) if statement(text, is_heading=False)
            ]
    for table in tables[:-1]:
        table.notes += tables[-1].notes


def _settle_decimal(table: Table, layout: Layout) -> None:
    columns = [column.index for column in layout.values]
    if not table.decimal and (found := grouping_mark(cells[i] for _, cells in layout.rows for i in columns)):
        mark, is_plain = found
        if not is_plain:
            raise InputError(
                f"{table.place}: each '{mark}' has three digits after it, beside whole numbers below 1000, so it may "
                'group the thousands or be the decimal mark. Set decimal = "." or decimal = "," for this file.'
            )
        table.decimal = "," if mark == "." else "."
    table.settle_decimal(columns)
