"""Results that can't be drawn."""

from collections.abc import Iterator

from inventory.errors import Finding, finding
from inventory.results.results import Results
from inventory.words import listing


def region_without_shape(results: Results) -> Iterator[Finding]:
    if results.shapes is not None and (lacking := [r for r in results.labels if r not in results.shapes.index]):
        message = f"The maps leave out {listing(lacking)}: the boundaries have no such shape."
        yield finding("region-without-shape", "regions", message, lacking)
