"""The ready projects against the figures of their reference rows, and the kernel against the IPCC's example."""

from collections.abc import Iterator

from inventory.model.decay import decay
from inventory.project.files import READY
from inventory.publish.amounts import display
from inventory.results.references import beside_references, describe
from inventory.results.results import Results
from inventory.tasks.run import compute
from inventory.validation.figure import Figure

GE_ZHAO = "Ge & Zhao 2017"
# The agreement that we claim, as a share of the paper's figure, by component of the national stock in 2014.
_CLAIMED = {"construction": 0.07, "household": 0.15}
_TOP_FOUR = {"CN-ZJ", "CN-JS", "CN-GD", "CN-SD"}
_FIRST_THREE_IN_1978 = {"CN-SC", "CN-HE", "CN-SD"}
# Tg C, of the nation and of the regions that the paper prints, and the per cent that we claim to misplace at most.
_REGIONS = {
    1978: (2.6, {"East": 0.64, "North": 0.55, "Central-south": 0.46}, 10),
    2006: (75.9, {"East": 29.4, "North": 14.6, "Central-south": 14.4, "Northeast": 6.5, "Southwest": 6.5}, 7),
    2014: (244.7, {"East": 106.0, "Central-south": 49.9, "North": 36.0}, 4),
}


def figures() -> Iterator[Figure]:
    china = compute(READY / "china-paper")
    yield from _references(china, _CLAIMED)
    ranked = china.cube("carbon_stock").sel(year=2014).to_series().sort_values().index.tolist()
    yield Figure(GE_ZHAO, "Top four provinces that are the paper's", 4, len(_TOP_FOUR & set(ranked[-4:])), "", 0)
    yield Figure(GE_ZHAO, "Rank of Tibet from the bottom", 1, ranked.index("CN-XZ") + 1, "", 0)
    yield Figure(GE_ZHAO, "Rank of Qinghai from the bottom", 2, ranked.index("CN-QH") + 1, "", 1)
    yield from _regions(china)
    row = next(row for row in beside_references(china) if row["component"] == "construction")
    for end in ("low", "high"):
        published, ours = row[end] / 1e6, row[f"our_{end}"] / 1e6
        yield Figure(
            GE_ZHAO, f"Construction, 2014, {end} end, drawn per province", published, ours, "Tg C", 0.05 * published
        )

    decomposed = decay([100] * 3, 0.1).decomposed
    for year, published in enumerate((0, 9.5, 18.1)):
        yield Figure("IPCC 2006 Table 3A1.1", f"Decomposed in year {year}", published, decomposed[year], "", 0.05)
    for name in ("world-history", "world", "world-storage-factor"):
        yield from _references(compute(READY / name, draws=0), {}, f"{name}: ")


def _regions(china: Results) -> Iterator[Figure]:
    """Where the stock lies, apart from how large it is."""

    def share(region: str, year: int) -> float:
        return 100 * china.series("carbon_stock", region)["value"][year] / china.series("carbon_stock")["value"][year]

    for year, (nation, regions, claimed) in _REGIONS.items():
        misses = []
        for region, stock in regions.items():
            yield Figure(
                GE_ZHAO, f"Share of the stock, {region}, {year}", 100 * stock / nation, share(region, year), "%"
            )
            misses.append(share(region, year) - 100 * stock / nation)
        # The regions that it does not print count as one.
        misplaced = (sum(map(abs, misses)) + abs(sum(misses))) / 2
        yield Figure(GE_ZHAO, f"Stock in another region than the paper's, {year}", 0, misplaced, "%", claimed)
    top = [row for row in beside_references(china) if row["region"] in _TOP_FOUR]
    errors = [abs(share(row["region"], 2014) / (100 * row["value"] / 1e6 / _REGIONS[2014][0]) - 1) for row in top]
    yield Figure(GE_ZHAO, "Mean error of the top four's shares, 2014", 0, 100 * sum(errors) / len(errors), "%", 12.5)
    first = china.cube("carbon_stock").sel(year=1978).to_series().nlargest(3).index
    reason = "We have no provincial figures before 1982"
    yield Figure(
        GE_ZHAO, "First three of 1978 that are the paper's", 3, len(_FIRST_THREE_IN_1978 & set(first)), "", None, reason
    )


def _references(results: Results, claimed: dict[str, float], prefix: str = "") -> Iterator[Figure]:
    for row in beside_references(results):
        if not row["pool"]:
            unit = display(row["variable"], row["value"])
            published, ours, share = (
                row["value"] / unit.tonnes,
                row["ours"] / unit.tonnes,
                claimed.get(row["component"]),
            )
            yield Figure(
                row["source"],
                prefix + describe(results, row),
                published,
                ours,
                unit.unit,
                share and share * published,
                row["note"],
            )
