"""What the reader has to say of a table that it has read: its account, and what it did not understand."""

import re
from collections.abc import Iterator

from inventory.errors import Finding, Findings, finding_at
from inventory.tables.language.lexicon import IN
from inventory.tables.language.meanings import Topic, is_known_word, is_understood, topics
from inventory.tables.language.periods import Period, is_season, names_part_of_year
from inventory.tables.language.site_types import site_type_advice
from inventory.tables.language.statements import statement
from inventory.tables.language.units import scales
from inventory.tables.reading import Left, Reading
from inventory.tables.series.block import Block
from inventory.tables.table import stated_unit, text_of
from inventory.words import listing, year_spans


def account_of(blocks: list[Block], left: Left, time_rule: str) -> Reading:
    first, layout = blocks[0].table, blocks[0].layout
    keys = [f"{role.replace('_', ' ')} in '{first.header[i] or 'the first column'}'" for role, i in layout.keys.items()]
    later = [block.table.header_row for block in blocks[1:]]
    headings = [repr(block.table.header[own.index]) for block in blocks for own in block.layout.values]
    settled = [own for block in blocks for own in block.units.settled.values()]
    for block in blocks:
        left.add("it is hidden", block.table.skipped_rows)
    rows = {row for block in blocks for row, _ in block.table.rows}.union(*left.rows.values())
    notes = [own for own in first.notes[:20] if is_understood(own)]
    return Reading(
        form="; ".join(filter(None, [first.how + f" and {listing(later)}" * bool(later), layout.how, ", ".join(keys)])),
        values=listing(headings) if len(headings) < 5 else f"{len(headings)} columns, {headings[0]} to {headings[-1]}",
        unit=listing(dict.fromkeys(own.written for own in settled)) or "unknown",
        unit_from=listing(dict.fromkeys(own.origin for own in settled)) or "nowhere",
        rows=len(rows),
        left=dict(left.rows),
        unused_columns=tuple(dict.fromkeys(heading for block in blocks for heading in _unused(block))),
        remarks=tuple(filter(None, [time_rule, *_remarks(blocks)])),
        labels=tuple(dict.fromkeys(block.units.without_ignored(own) for block in blocks for own in _labels(block))),
        titles=tuple(blocks[0].units.without_ignored(own) for own in (*first.titles, first.header[0], *notes)),
        region_heading=first.header[layout.keys["region"]] if "region" in layout.keys else "",
        region_names=frozenset(name for block in blocks for name in _region_names(block)),
    )


def _region_names(block: Block) -> list[str]:
    names = block.layout.roles.labels(block.keys["region"]) if "region" in block.keys else []
    return [*names, *(own.region for own in block.layout.values if own.region)]


def _unused(block: Block) -> list[str]:
    roles, used = block.layout.roles, {*block.layout.describing, *(own.index for own in block.layout.values)}
    return [block.table.header[i] for i in (*roles.free, *roles.ignored) if i not in used and roles.labels(i)]


def _labels(block: Block) -> Iterator[str]:
    layout = block.layout
    yield from (own.label for own in layout.values if not (own.region or own.component or own.site_type))
    for i in (*layout.describing, *([block.keys["unit"]] if "unit" in block.keys else [])):
        yield from list(dict.fromkeys(text_of(cells[i]) for _, cells in layout.rows))[:20]


def _remarks(blocks: list[Block]) -> Iterator[str]:
    yield f"decimal mark '{blocks[0].table.decimal or '.'}'"
    if flagged := sum(block.flagged for block in blocks):
        yield f"{flagged:,} values with a flag, such as e for estimated, are taken as they are"
    if rows := [row for block in blocks for row in block.table.footnoted]:
        yield f"footnote marks in superscript are no part of row {year_spans(rows)}"


def report_doubts(blocks: list[Block], skipped: list[str], findings: Findings) -> None:
    for block in blocks:
        table, layout = block.table, block.layout
        for doubt in (*(doubt for own in block.units.settled.values() for doubt in own.doubts), *_odd_brackets(block)):
            findings.add_at("unknown-unit", table.place, doubt)
        if heading := layout.roles.unread_site_types:
            what = f"'{heading}' is not read as site types. If it holds them, name it in columns.site_type."
            findings.add_at("site-types-not-read", table.place, f"{what} {site_type_advice('')}")
        if hidden := [table.header[own.index] for own in layout.values if own.index in table.hidden_columns]:
            what = f"the columns {listing(hidden)} are hidden, and were read. Show them, or list them under `ignore`."
            findings.add_at("hidden-cells", table.place, what)
        for doubt in layout.doubts:
            findings.add_at("value-column-chosen", table.place, doubt)
        if text := _part_of_year(block):
            what = f"'{text[:80]}' speaks of part of a year, but each value is taken as a whole year's."
            findings.add_at("incomplete-year", table.place, f"{what} Complete it, or list the words under `ignore`.")
        if _is_other_table(block, blocks[0]):
            what = "this table has another title or corner than the first, and is added to it."
            findings.add_at("other-quantity", table.at(table.header_row), f"{what} If it should not be, remove it.")
    if skipped:
        findings.add_at("rows-skipped", blocks[0].table.place, f"skipped {listing(skipped)}.")


def _periods(block: Block) -> set[Period]:
    return {own.period for own in block.layout.values if own.period} | set(filter(None, block.periods.values()))


def _part_of_year(block: Block) -> str:
    if "month" in block.keys or any(own.months for own in block.layout.values):
        return ""
    roles = block.layout.roles
    remarks = [own for i in roles.free if roles.is_remark(i) for own in roles.labels(i)[:20]]
    texts = map(block.units.without_ignored, (*block.table.titles, *block.table.notes[:20], *remarks))
    return next(filter(names_part_of_year, texts), "") if all(own.months == 12 for own in _periods(block)) else ""


def short_years(block: Block) -> Iterator[Finding]:
    """Amounts that count as a year's, though they bear a season's name or some day's date."""
    roles, place = block.layout.roles, block.table.place
    for i in (*roles.worded, *(i for role, i in block.keys.items() if role in ("region", "part"))):
        if 0 < len(labels := roles.labels(i)) < 4 and all(map(is_season, labels)):
            what = f"the rows are for {listing(labels)}, but are taken as the whole year. Complete it."
            yield finding_at("incomplete-year", place, what)
    dates = sorted(own for own in _periods(block) if own.day)
    is_yearly = len(dates) > 1 and len({(own.month, own.day) for own in dates}) == 1
    if not is_yearly and (odd := next((own for own in dates if 1 < own.day < 28), None)):
        what = f"the value of {odd} is taken as that of all {odd.year}. If it is so, write the year alone."
        yield finding_at("incomplete-year", place, what)


def _is_other_table(block: Block, first: Block) -> bool:
    """A continuation has other years, or the same words above it."""

    def words(own: Block) -> set[str]:
        texts = [*own.table.titles[-1:], own.table.header[0]]
        return {word for text in texts for word in re.findall(r"[^\W\d]{3,}", statement(text).label.casefold())}

    new = {word for word in words(block) - words(first) if not word.startswith(("cont", "fort", "suite"))}
    return bool(new) and not _periods(block).isdisjoint(_periods(first))


def _odd_brackets(block: Block) -> Iterator[str]:
    """A heading's bracket that holds no word that we know may hold a unit or a scale."""
    used = listing(dict.fromkeys(own.written for own in block.units.settled.values()))
    roles, taken = block.layout.roles, {own.index for own in block.layout.values}
    for i in (i for i in roles.free if i in roles.numeric and i not in taken and not roles.is_identifier(i)):
        if (
            len(labels := roles.labels(i)) == 1
            and labels[0].isdigit()
            and scales(labels[0]) > [100]
            and not topics(block.table.header[i]) - {Topic.ENERGY}
        ):
            yield f"'{block.table.header[i]}' is {labels[0]} throughout. If it is a scale, set columns.multiplier."
    headings = [own.label for own in block.layout.values if not (own.region or own.site_type)]
    for heading in dict.fromkeys(map(block.units.without_ignored, headings)):
        says = statement(heading)
        stated = stated_unit(says.label) if not says.unknown else ""
        if stated and not all(
            is_known_word(word) or word.isdigit() or word.casefold() in IN for word in re.findall(r"\w+", stated)
        ):
            yield f"'{stated}' in '{heading}' is no known unit, so the values are read as {used}."
