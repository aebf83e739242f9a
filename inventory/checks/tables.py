"""Doubts about a table as it was read."""

from collections import defaultdict
from collections.abc import Iterator

from inventory.errors import Finding, finding_at
from inventory.model.recovery import METERED
from inventory.model.site_types import MANAGED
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
