"""Which cells of a table hold its values, and what their headings say of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from inventory.errors import InputError
from inventory.tables.files.cells import Line
from inventory.tables.language.meanings import is_base_year, is_only_a_fate
from inventory.tables.language.periods import parse_period, read_periods
from inventory.tables.language.statements import split_label, statement
from inventory.tables.language.units import readings
from inventory.tables.names import Names, fold, is_total
from inventory.tables.reading import Left
from inventory.tables.series.across import ValueColumn, spread_across
from inventory.tables.series.choice import Wanted, choose
from inventory.tables.series.roles import HEADINGS, Roles
from inventory.tables.series.selection import of_wanted_fate, of_wanted_unit, picked
from inventory.tables.source import SeriesFile
from inventory.tables.table import Table, heading_key
from inventory.words import listing, suggest

_PLAIN = set(map(fold, "value values 数值 值 obs_value observation_value number_value".split()))
_YEAR_AMONG_WORDS = re.compile(r"(?<![^\W_])(?:FY ?)?\d{4}(?:[-/]\d\d(?:\d\d)?)?[年*]?(?![^\W_])")


@dataclass(frozen=True)
class Layout:
    roles: Roles
    values: list[ValueColumn]
    rows: list[Line]
    how: str
    describing: list[int]  # the columns whose cells say what the values are
    doubts: list[str]  # of other rows or columns that could be meant

    @property
    def keys(self) -> dict[str, int]:
        return self.roles.keys


def find_layout(table: Table, source: SeriesFile, names: Names, wanted: Wanted, left: Left) -> Layout:
    """Long form, or wide with years, months, regions, components or site types across."""
    rows, filters = table.rows, [table.require(name) for name in source.where]
    for column, chosen in zip(filters, source.where.values(), strict=True):
        rows = picked(table, rows, column, chosen, left)
    roles = Roles(table, source, names, rows, filters)
    dated = [] if "year" in roles.keys else _dated_columns(table, roles)
    roles.settle(bool(dated))
    if "year" not in roles.keys and not dated and source.year is None:
        raise InputError(
            f"{table.at(table.header_row)}: no year was found among the headings {listing(table.header)}. "
            "Head a column 'year', or set columns.year, or set `year` if the table is for one year."
        )
    describing = list(filters)
    is_row_label = source.columns.value and dated and not _matching(dated, source.columns.value)
    if is_row_label:
        # With years across, the values are chosen by the label of their row.
        rows = picked(table, rows, roles.keys.setdefault("indicator", 0), [source.columns.value or ""], left)
    rows, column_of_fates, doubt = of_wanted_fate(roles, of_wanted_unit(roles, rows, wanted, left), wanted, left)
    if column_of_fates is not None:
        describing.append(column_of_fates)
        roles.keys = {role: i for role, i in roles.keys.items() if i != column_of_fates or role == "indicator"}
    describing += [roles.keys["indicator"]] if "indicator" in roles.keys else []
    describing += [i for i in roles.worded if len(own := roles.labels(i)) == 1 and is_only_a_fate(own[0])]

    if dated:
        _refuse_labelled_years(table, dated)
        columns, named = dated, None if is_row_label else source.columns.value
    else:
        columns = [ValueColumn(i, table.header[i]) for i in roles.free if not roles.is_remark(i)]
        named = source.columns.value
    values, how, rivals = _values(roles, columns, named, wanted)
    taken = f"the values are taken from '{values[0].label}', and not from {listing(map(repr, rivals))}."
    doubts = [doubt] * bool(doubt) + [f"{taken} Name the right column in columns.value."] * bool(rivals)
    return Layout(
        roles,
        values,
        rows,
        " and ".join(filter(None, ["years across" * bool(dated), how])) or "long form",
        list(dict.fromkeys(describing)),
        doubts,
    )


def _dated_columns(table: Table, roles: Roles) -> list[ValueColumn]:
    """The columns whose headings name a period, alone or beside a label."""
    whole = {i: split_label(table.header[i]) for i in roles.free if not is_base_year(table.header[i])}
    texts = {i: (bare, f"({unit})" if unit else "") for i, (bare, unit) in whole.items() if parse_period(bare)}
    for i in whole.keys() - texts.keys() if roles.source.year is None else ():
        if (
            not re.search("change|growth|veränderung|variation", table.header[i], re.IGNORECASE)
            and len(years := _YEAR_AMONG_WORDS.findall(table.header[i])) == 1
            and parse_period(years[0])
            and i in roles.numeric
        ):
            texts[i] = (
                years[0],
                " ".join(table.header[i].replace(years[0], " ").replace("()", "").split()).strip("_-,: "),
            )
    periods = read_periods((text for text, _ in texts.values()), table.at(table.header_row))
    dated = [ValueColumn(i, label, periods[text]) for i, (text, label) in sorted(texts.items())]
    for i in (i for i in whole if dated and i not in texts and i in roles.numeric):
        heading = table.header[i]
        is_odd = (
            re.search(r"\d{4}", heading) if i < dated[0].index else not heading or sum(map(str.isdigit, heading)) >= 3
        )
        if is_odd and not (
            is_total(heading) or "%" in heading or re.search(r"change|total|sum|average|mean", heading, re.I)
        ):
            raise _odd_year(table, heading)
    return dated


def _odd_year(table: Table, heading: str) -> InputError:
    return InputError(
        f"{table.at(table.header_row)}: the heading '{heading}' stands among the years but is not one. "
        "Write it as a plain year such as 2014, or list it under `ignore`."
    )


def _refuse_labelled_years(table: Table, dated: list[ValueColumn]) -> None:
    """Beside plain years, a year with a label is another figure for it. One that has no plain column is in doubt."""
    periods = {own.period for own in dated if not statement(own.label).label}
    if periods and (odd := next((own for own in dated if own.period not in periods), None)):
        raise _odd_year(table, table.header[odd.index])


def _matching(columns: Sequence[ValueColumn], name: str) -> list[ValueColumn]:
    exact = [own for own in columns if own.label and fold(own.label) == fold(name)]
    return exact or [own for own in columns if own.label and heading_key(own.label) == fold(name)]


def _values(
    roles: Roles, columns: list[ValueColumn], named: str | None, wanted: Wanted
) -> tuple[list[ValueColumn], str, Sequence[str]]:
    table, source = roles.table, roles.source
    is_dated = any(own.period for own in columns)

    def headed(name: str) -> list[ValueColumn]:
        if not is_dated:
            return [ValueColumn(i := table.require(name), table.header[i])]
        if not (found := _matching(columns, name)):
            advice = suggest(name, [own.label for own in columns])
            raise InputError(f"{table.at(table.header_row)}: no column is headed '{name}'. {advice}")
        return found

    if across := source.columns.components:
        return (
            [replace(own, component=c) for c, name in across.items() for own in headed(name)],
            "components across",
            (),
        )
    if named:
        return headed(named), "", ()
    if is_dated and len({_kind_of_label(own.label) for own in columns}) == 1:
        return columns, "", ()
    numeric = [own for own in columns if own.index in roles.numeric and not roles.is_identifier(own.index)]
    if spread := spread_across(roles, columns, numeric, wanted):
        return *spread, ()
    numeric = numeric or [own for own in columns if heading_key(own.label) in map(fold, HEADINGS["value"])]
    numeric = numeric or [own for own in columns if own.index in roles.numeric] or columns[-1:] * (len(columns) == 1)
    labels = list(dict.fromkeys(own.label for own in numeric))
    plain = next((own for own in labels if heading_key(own.partition(":")[0]) in _PLAIN or not own), None)
    choice = choose(labels, wanted, plain) if labels else None
    values = [own for own in (columns if is_dated else numeric) if choice and own.label == choice.label]
    if not choice or (len(values) > 1 and not is_dated):
        choices = listing([own.label for own in numeric or columns] if not is_dated else labels, 20) or "none is left"
        raise InputError(
            f"{table.at(table.header_row)}: which column holds the values ({choices})? "
            "Head it 'value' or set columns.value; for one column per component, set columns.components."
        )
    return values, "", choice.rivals


def _kind_of_label(label: str) -> object:
    """Columns of years may differ in their unit, and still be of one quantity."""
    says = statement(label)
    return fold(says.label), readings(says.phrases[0])[0].kind if says.phrases and says.label else None, "%" in label
