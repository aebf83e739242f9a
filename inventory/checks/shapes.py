"""Results that can't be drawn."""

from collections.abc import Iterator
from typing import NamedTuple

from inventory.errors import Finding, InputError, finding
from inventory.results.results import Results
from inventory.words import listing

# The share of their joint area that two shapes of one region have in common.
SAME_SHAPE, SAME_PLACE = 0.9, 0.5


class Unlike(NamedTuple):
    left_out: list[str]
    findings: list[Finding]
    notes: list[str]  # for the map


def region_without_shape(results: Results) -> Iterator[Finding]:
    if results.shapes is None or results.sites is not None:
        return
    if lacking := [r for r in results.labels if r not in results.shapes.index]:
        message = f"The maps leave out {listing(lacking)}: the boundaries have no such shape."
        yield finding("region-without-shape", "regions", message, lacking)


def regions_that_differ(results: Results, other: Results) -> Unlike:
    """The regions of two runs that can't be subtracted, or only with doubt."""
    common = [region for region in results.labels if region in other.labels]
    alone = [region for region in results.labels | other.labels if region not in common]
    overlaps = _overlaps(results, other, common)
    elsewhere = [region for region, share in overlaps.items() if share < SAME_PLACE]
    redrawn = [region for region, share in overlaps.items() if SAME_PLACE <= share < SAME_SHAPE]
    if len(elsewhere) == len(common):
        raise InputError(
            f"The two runs have no region in common: one has {listing(results.labels, 3)}, and the other "
            f"{listing(other.labels, 3)}{' in other places' * bool(common)}. Compare runs of the same regions."
        )
    doubts = [
        (alone, "Only one of the runs has {}, so the map shows no data there"),
        (elsewhere, "The runs' boundaries put {} in different places, so the map shows no data there"),
        (redrawn, "The runs have other boundaries for {}, which may be part of the difference"),
    ]
    found = [(regions, words.format(listing(regions, 5))) for regions, words in doubts if regions]
    findings = [finding("runs-differ-in-regions", "regions", f"{words}.", regions) for regions, words in found]
    return Unlike([*alone, *elsewhere], findings, [words for _, words in found])


def _overlaps(results: Results, other: Results, regions: list[str]) -> dict[str, float]:
    """Of the regions to which the two runs give different shapes."""
    if results.shapes is None or other.shapes is None:
        return {}
    ours, theirs = results.shapes.geometry, other.shapes.geometry
    pairs = {r: (ours[r], theirs[r]) for r in regions if r in ours.index and r in theirs.index}
    return {region: (a & b).area / (a | b).area for region, (a, b) in pairs.items() if a != b}
