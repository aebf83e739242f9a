"""Which rows of a table are meant: those that the project picks, and of several fates or units the wanted one."""

from inventory.errors import InputError
from inventory.tables.files.cells import Line, clean
from inventory.tables.language.meanings import Purpose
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


def of_wanted_fate(roles: Roles, rows: list[Line], wanted: Wanted, left: Left) -> tuple[list[Line], int | None]:
    """Of several fates of the waste, only landfilling is a deposit. Returns the column that tells them too."""
    table = roles.table
    keyed = [roles.keys[role] for role in ("indicator", "component") if role in roles.keys and role not in roles.named]
    doubts = []
    for column in (*keyed, *roles.worded):
        labels = list(dict.fromkeys(text_of(cells[column]) for _, cells in rows))
        is_measures = len(labels) > 1 and column == roles.keys.get("indicator")
        if is_fates(labels) or is_measures or (wanted.purpose.is_gas and len(labels) > 1 and wanted.named(labels)):
            if len(named := wanted.named(labels)) == 1 and "" not in labels:
                return _keep(table, rows, column, set(named), left), column
            doubts += [(column, labels)] * is_fates(labels)
    # Under a heading of its own such a column may only describe the rows, and a duplicate will tell.
    for column, labels in doubts:
        if wanted.purpose is Purpose.DEPOSITS or ("region" not in roles.keys and column == 0):
            raise InputError(
                f"{table.place}: the rows are fates of the waste ({listing(labels)}), and more than one or none could "
                f'be meant. Choose with where = {{ "{table.header[column]}" = "{labels[-1]}" }}. To add several up, '
                "also name that column in columns.part."
            )
    return rows, None
