"""Which rows of a table are meant: those that the project picks, and of several fates or units the wanted one."""

from typing import NamedTuple

from inventory.errors import InputError
from inventory.tables.files.cells import Line, clean
from inventory.tables.language.meanings import Purpose, Topic, fate, is_only_a_fate
from inventory.tables.language.spelling import accented
from inventory.tables.language.statements import statement
from inventory.tables.language.units import readings
from inventory.tables.names import fold
from inventory.tables.reading import Left
from inventory.tables.series.choice import Wanted
from inventory.tables.series.roles import Roles, is_fates
from inventory.tables.table import Table, heading_key, text_of
from inventory.words import listing, suggest


def picked(table: Table, rows: list[Line], column: int, wanted: list[str | int], left: Left) -> list[Line]:
    """The rows that have one of the values in a column."""
    present = {text_of(cells[column]) for _, cells in rows}
    chosen = set()
    for value in map(str, wanted):
        key = fold(str(clean(value)))
        found = {text for text in present if accented(str(clean(value))) == accented(text)}
        found = found or {text for text in present if key == fold(text)}
        # It may lack the unit, or be one half of SDMX's "code: label".
        found = found or {text for text in present if key in (heading_key(text), *map(fold, text.split(":", 1)))}
        if not found:
            advice = suggest(value, sorted(present))
            raise InputError(f"{table.place}: no row has '{value}' under '{table.header[column]}'. {advice}")
        chosen |= found
    return _keep(table, rows, column, chosen, left)


def _keep(table: Table, rows: list[Line], column: int, chosen: set[str], left: Left) -> list[Line]:
    is_kept = [text_of(cells[column]) in chosen for _, cells in rows]
    reason = f"'{table.header[column] or 'the first column'}' is not {listing(map(repr, sorted(chosen)), 3)}"
    left.add(reason, (row for (row, _), own in zip(rows, is_kept, strict=True) if not own))
    return [line for line, own in zip(rows, is_kept, strict=True) if own]


def of_wanted_unit(roles: Roles, rows: list[Line], wanted: Wanted, left: Left) -> list[Line]:
    """A publisher gives each figure as an amount and per head. No row is left out unless another stands for it."""
    if wanted.kind is None or (column := roles.keys.get("unit")) is None:
        return rows
    chosen = {
        label
        for label in roles.labels(column)
        if any(readings(phrase)[0].kind == wanted.kind for phrase in statement(f"({label})").phrases)
    }
    others = [i for role, i in roles.keys.items() if role in ("region", "year", "component")]
    covered = {tuple(cells[i] for i in others) for _, cells in rows if text_of(cells[column]) in chosen}
    if len(chosen) == len(roles.labels(column)) or any(
        tuple(cells[i] for i in others) not in covered for _, cells in rows
    ):
        return rows
    return _keep(roles.table, rows, column, chosen | {""}, left)


class Fated(NamedTuple):
    rows: list[Line]
    column: int | None = None  # that tells the fates
    doubt: str = ""


def of_wanted_fate(roles: Roles, rows: list[Line], wanted: Wanted, left: Left) -> Fated:
    """Of several fates of the waste, only landfilling is a deposit."""
    table = roles.table
    keyed = [roles.keys[role] for role in ("indicator", "component") if role in roles.keys and role not in roles.named]
    headings = [statement(table.header[i]).label for i in roles.free if i in roles.numeric]
    if any(fate(own) is Topic.LANDFILL and is_only_a_fate(own) for own in headings):
        # All of it was landfilled, so the rows can only say where it came from.
        return Fated(rows)
    doubts = []
    for column in (*keyed, *roles.worded):
        labels = list(dict.fromkeys(text_of(cells[column]) for _, cells in rows))
        is_indicator = column == roles.keys.get("indicator")
        is_telling = is_fates(labels) or (len(labels) > 1 and (is_indicator or wanted.purpose.is_gas))
        named = wanted.named(labels) if is_telling else []
        if is_telling and not named and wanted.purpose is Purpose.DEPOSITS and all(map(is_only_a_fate, labels)):
            # Beside "Incinerators", "Landfills" is no count.
            named = [label for label in labels if fate(label) is Topic.LANDFILL]
        # A column with one word for each place, such as its operator, only describes it.
        if is_telling and (
            is_indicator or roles.divides_regions(column) or (named and all(map(is_only_a_fate, labels)))
        ):
            if len(named) == 1 and "" not in labels:
                rivals = listing(map(repr, wanted.rivals(named[0], labels))) if not is_indicator else ""
                doubt = f"the rows of '{named[0]}' are used, and not those of {rivals}. Say which count with `where`."
                return Fated(_keep(table, rows, column, set(named), left), column, doubt if rivals else "")
            doubts += [(column, labels)] * is_fates(labels)
    for column, labels in doubts:
        if wanted.purpose is Purpose.DEPOSITS or ("region" not in roles.keys and column == 0):
            raise InputError(
                f"{table.place}: the rows are fates of the waste ({listing(labels)}), and more than one or none could "
                f'be meant. Choose with where = {{ "{table.header[column]}" = "{labels[-1]}" }}. To add several up, '
                "also name that column in columns.part."
            )
    return Fated(rows)
