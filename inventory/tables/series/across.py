"""Columns of values whose headings are months, regions, site types or components."""

import re
from dataclasses import dataclass, replace

from inventory.model.site_types import KINDS
from inventory.tables.language.meanings import Topic, fate, is_known_word, topics
from inventory.tables.language.periods import Period, part_of_year
from inventory.tables.language.site_types import site_kind
from inventory.tables.language.statements import split_label, statement
from inventory.tables.language.units import readings
from inventory.tables.names import TOTAL, fold, is_total
from inventory.tables.series.choice import Wanted
from inventory.tables.series.roles import HEADINGS, Roles, is_component, is_fates
from inventory.tables.table import heading_key


@dataclass(frozen=True)
class ValueColumn:
    """A column of values, and what its heading says of them."""

    index: int
    label: str  # the heading without its period
    period: Period | None = None
    months: tuple[int, int] | None = None  # the first and their number, in a year that the row gives
    region: str | None = None
    component: str | None = None
    site_type: str | None = None


def spread_across(
    roles: Roles, columns: list[ValueColumn], numeric: list[ValueColumn], wanted: Wanted
) -> tuple[list[ValueColumn], str] | None:
    """The columns as months, regions, site types or components, if their headings are."""
    keys, source, names = roles.keys, roles.source, roles.names
    bare = {own.index: split_label(own.label)[0] for own in columns}
    months = {own.index: part_of_year(bare[own.index]) for own in columns}
    if "month" not in keys and sum(map(bool, months.values())) > max(1, len(numeric) / 2):
        totals = [own for own in numeric if is_total(bare[own.index])]
        return [
            replace(own, months=months[own.index]) for own in columns if months[own.index]
        ] + totals, "months across"

    measures = [own for own in numeric if _is_measure(own.label) and not is_component(bare[own.index])]
    parts = [own for own in columns if own not in measures and not roles.is_identifier(own.index)]
    parts = [own for own in parts if own in numeric or own.index not in roles.worded]
    kinds = [site_kind(names.meaning(bare[own.index])) for own in numeric]
    has_region = "region" in keys or source.region is not None
    if "site_type" not in keys and source.site_type is None and (has_region or not names.is_open):
        typed = [own for own, kind in zip(numeric, kinds, strict=True) if kind]
        is_exact = len(typed) == 1 and fold(bare[typed[0].index]) in map(fold, KINDS)
        if (len(typed) > 1 or is_exact) and not any(is_component(bare[own.index]) for own in numeric):
            sums = [
                replace(own, site_type=TOTAL)
                for own in measures
                if own not in typed and not wanted.is_other_quantity(own.label)
            ]
            own_types = [replace(own, site_type=bare[own.index]) for own in columns if own in typed or own in parts]
            return own_types + [own for own in sums if not fate(own.label)][:1], "site types across"
    is_chosen = any(heading_key(own.label) in map(fold, HEADINGS["value"]) for own in numeric)
    if is_chosen or is_fates([own.label for own in numeric]):
        return None
    if not has_region:
        is_known = any(names.find(bare[own.index]) not in (None, TOTAL) for own in parts)
        has_units = {bool(statement(own.label).phrases) for own in numeric}
        are_places = (
            names.is_open
            and len(numeric) > 1
            and len(has_units) == 1
            and not any(is_component(bare[own.index]) for own in parts)
        )
        if is_known or (are_places and (not measures or all(kinds))):
            places = numeric if all(kinds) else parts
            return [replace(own, region=bare[own.index]) for own in places], "regions across"
    if "component" not in keys and source.component is None and any(is_component(bare[own.index]) for own in numeric):
        wastes = [
            own
            for own in measures
            if not wanted.is_other_quantity(own.label)
            and (
                fate(own.label) in (Topic.RECYCLED, Topic.COMPOSTED, Topic.BURNT)
                or (Topic.AMOUNT in topics(own.label) and not fate(own.label) and _has_a_name(own.label))
            )
        ]
        return [
            replace(own, component=bare[own.index]) for own in columns if own in (*parts, *wastes)
        ], "components across"
    return None


def _has_a_name(label: str) -> bool:
    """True for "Household waste", and false for "Waste (t)"."""
    return len(split_label(label)[0].split()) > 1


def _is_measure(label: str) -> bool:
    """True for a heading such as "Landfilled (t)" or "Fee", which is no place and no kind of waste."""
    says = statement(label)
    words = re.findall(r"[^\W\d]+|\d+", says.label.replace("_", " "))
    is_money = any(readings(phrase)[0].currencies for phrase in says.phrases)
    return not is_total(says.label or label) and (
        (bool(says.phrases) and not words) or (bool(topics(label)) and (all(map(is_known_word, words)) or is_money))
    )
