"""Doubts about a table as it was read."""

from collections import defaultdict
from collections.abc import Iterator

from inventory.errors import Finding, finding_at
from inventory.model.recovery import METERED
from inventory.model.site_types import MANAGED
from inventory.project.settings import DEPOSITS
from inventory.tables.language.meanings import Topic, is_only_a_fate, is_understood, topics
from inventory.tables.language.periods import part_of_year
from inventory.tables.language.site_types import site_kind
from inventory.tables.language.statements import statement
from inventory.tables.names import TOTAL
from inventory.tables.observations import Observations
from inventory.tables.parts import ROUNDING, Doubt
from inventory.words import listing

_DOUBTS = {
    Doubt.LEFT_OUT: "parts are missing, so their sums leave them out.",
    Doubt.MISSING: 'parts are missing, so their sums are missing too (missing_parts = "skip" sums the rest).',
    Doubt.FEWER: "some parts of other years have no row, so these sums hold fewer.",
    Doubt.MISSED_SUBTOTAL: "the parts miss this subtotal, and are used in its place.",
}


def small_per_cents(name: str, found: Observations) -> Iterator[Finding]:
    if found.in_per_cent and max((cell.value for cell in found.cells.values() if cell.value > 0), default=1) <= 0.01:
        yield finding_at("small-per-cents", found.place, "no value passes 1%. If they are fractions, mark the unit so.")


def doubtful_sums(name: str, found: Observations) -> Iterator[Finding]:
    for doubt, rows in found.doubtful_sums.items():
        code = "parts-miss-subtotal" if doubt is Doubt.MISSED_SUBTOTAL else "parts-missing"
        yield finding_at(code, f"{found.place}, row {listing(sorted(set(rows)))}", _DOUBTS[doubt])


def components_miss_total(name: str, found: Observations) -> Iterator[Finding]:
    totals = {where: cell for where, cell in found.cells.items() if where[2] == TOTAL}
    sums: dict[tuple[str, int, str], float] = defaultdict(float)
    for (region, year, component, kind), cell in found.cells.items() if totals else ():
        if component != TOTAL:
            sums[region, year, kind] += cell.value
    for (region, year, _, kind), total in totals.items() if sums else ():
        if abs((parts := sums[region, year, kind]) - total.value) > ROUNDING * total.value:
            what = (
                f"the components of {region} in {year} sum to {parts:.6g}, not to their total of {total.value:.6g}. "
                "The components are used; check this year and later ones."
            )
            yield finding_at("components-miss-total", f"{found.place}, row {total.row}", what, [region], [year])
            return


def site_type_assumed(name: str, found: Observations) -> Iterator[Finding]:
    managed = [] if name in METERED else [w for w, cell in found.cells.items() if w[3] == MANAGED and cell.value > 0]
    if managed:
        what = (
            "managed sites (5.A.1) are taken as anaerobic. Write managed_anaerobic, semi_aerobic or active_aeration, "
            "or map your word to one under [names]."
        )
        yield finding_at("site-type-assumed", found.place, what, (w[0] for w in managed), (w[1] for w in managed))


def _said(found: Observations, subject: set[Topic]) -> list[str]:
    """What the file calls the values. A title may be about more, so it counts only if no label names the subject."""
    labels, titles = (found.reading.labels, found.reading.titles) if found.reading else ((), ())
    return [*labels, *(() if any(topics(label) & subject for label in labels) else titles)]


def co2_equivalent(name: str, found: Observations) -> Iterator[Finding]:
    labels = found.reading.labels if found.reading and name in METERED else ()
    for label in (label for label in labels if Topic.CO2 in topics(label)):
        what = f"'{label}' is in CO2 equivalent, and recovery is a mass of methane. Convert it, or name another column."
        yield finding_at("co2-equivalent", found.place, what)


def other_quantity(name: str, found: Observations) -> Iterator[Finding]:
    """The unit is a mass, but the words say that it is of something else."""
    wrong: dict[Topic, Topic | None]
    if name in METERED:
        use, other = (Topic.FLARED, Topic.ENERGY) if name == METERED[0] else (Topic.ENERGY, Topic.FLARED)
        texts, needed = _said(found, {Topic.METHANE}), f"methane, as {use.words}"
        wrong = {Topic.WHOLE_GAS: Topic.METHANE, Topic.EMISSION: use, Topic.CO2: Topic.METHANE, other: use}
        wrong |= {Topic.STOCK: None, Topic.GENERATED: use}
    elif name == DEPOSITS:
        texts, needed = _said(found, {Topic.LANDFILL}), "each year's wet waste put into landfills"
        wrong = dict.fromkeys(
            [Topic.STOCK, Topic.EMISSION, Topic.METHANE, Topic.CO2, Topic.WHOLE_GAS, Topic.DRY, Topic.ELSEWHERE]
        )
        wrong[Topic.MATTER] = Topic.AMOUNT
        wrong |= dict.fromkeys([Topic.RECYCLED, Topic.BURNT, Topic.COMPOSTED, Topic.GENERATED], Topic.LANDFILL)
    else:
        return
    for text in texts:
        # Each wrong topic has one that, in the same text, clears it.
        if topic := next(
            (own for own, clears in wrong.items() if own in topics(text) and clears not in topics(text)), None
        ):
            what = f"'{text[:80]}' speaks of {topic.words}, but the values are used as {needed}. Check the column."
            yield finding_at("other-quantity", found.place, what)
            return


def measures_as_regions(name: str, found: Observations) -> Iterator[Finding]:
    """In an open set any word can be a region, so "Population" or "Average" would be added to the places."""

    def is_measure(region: str) -> bool:
        says = statement(region)
        about = topics(region) - {Topic.LANDFILL, Topic.AMOUNT}
        is_quantity = about or says.per or is_only_a_fate(region) or (says.phrases and not says.label)
        return bool(is_quantity) and is_understood(says.label) and not site_kind(region) and not region.isupper()

    measures = sorted(filter(is_measure, found.regions)) if 1 < len(found.regions) < 500 else []
    if len(found.regions) in (4, 12) and all(part_of_year(own, numbers_are=1) for own in found.regions if own):
        # Quarters or months in Roman numerals.
        measures = sorted(own for own in found.regions if own.isalpha())
    if measures:
        what = (
            f"{listing(map(repr, measures))} read as a region, and added to the others. "
            f"List under `ignore` what is none."
        )
        yield finding_at("other-quantity", found.place, what, measures)


def site_types_as_regions(name: str, found: Observations) -> Iterator[Finding]:
    typed = sorted(region for region in found.regions if site_kind(region)) if len(found.regions) < 30 else []
    if typed and 2 * len(typed) >= len(found.regions):
        what = (
            f"{listing(typed)} are read as regions, so their site types do not count. If they are the site types of "
            'one region, set region = "NAME" for this file, and columns.site_type if they stand in a column.'
        )
        yield finding_at("site-types-not-read", found.place, what, typed)


def three_decimals(name: str, found: Observations) -> Iterator[Finding]:
    """Deposits of a few hundred tonnes, all to the kilogram, are likelier thousands with a dot between them."""
    if name == DEPOSITS and found.may_be_grouped and max(cell.value for cell in found.cells.values()) < 1000:
        what = (
            'every value has three digits after its dot, which is read as a decimal point. Set `decimal` to "." or ",".'
        )
        yield finding_at("three-decimals", found.place, what)
