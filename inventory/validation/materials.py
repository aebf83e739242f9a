"""The four papers on materials."""

from collections.abc import Iterator
from statistics import correlation

import numpy as np

from inventory.materials.chemistry import buswell
from inventory.materials.library import library
from inventory.per_tonne.laboratory.clusters import zheng_clusters
from inventory.per_tonne.life_cycle.balance import LANDFILLS, collection
from inventory.per_tonne.life_cycle.tasks import footprint
from inventory.per_tonne.storage.factors import mixed, stored, us_discards
from inventory.validation.figure import Figure

BARLAZ, ICF, ZHENG, LEVIS = "Barlaz 1998", "ICF 1995", "Zheng et al. 2013", "Levis & Barlaz 2011"

_FRUIT = (
    "apple_core_and_peel orange_peel grapefruit_peel watermelon_peel celery lettuce potato office_paper toilet_paper"
)
_LEAVES = "cynodon_dactylon reed bamboo_leaf camphor_tree_leaf metasequoia_leaf "
_LEAVES += "tea_residue bleached_newspaper camphor_tree_branch"
_WOODY = "metasequoia_branch bamboo_branch peanut_shell"
_RICH = "pig_bone lean_pork soybean"
# The members as sections 3.2.1 to 3.2.3 list them, before the authors move any by judgement. From low to high.
_CLUSTERS = {
    "methane_yield_vs": [
        f"{_WOODY} fabric",
        f"{_LEAVES} banana_peel fish_bone",
        f"{_FRUIT} sugarcane_residue",
        f"{_RICH} cotton",
        "fat_pork",
    ],
    "k_laboratory": [
        f"{_WOODY} {_LEAVES} fabric sugarcane_residue fish_bone",
        f"{_FRUIT} {_RICH} fat_pork banana_peel",
        "cotton",
    ],
    # The text leaves cotton out. Its 0.019 lies within the first class.
    "storage_factor": [
        f"{_FRUIT} {_RICH} fat_pork fish_bone banana_peel sugarcane_residue cotton",
        _LEAVES,
        _WOODY,
        "fabric",
    ],
}
_FROM_AGE_3 = [60, 65, 70, *[75] * 6, 79, 83, 87, 91, 95]
_TABLE_4 = {"wet": [0, 45, *_FROM_AGE_3], "bioreactor": [25, 55, *_FROM_AGE_3]}
# Per cent collected in the US average, and the footprint in each of the two landfills.
_FOOTPRINTS = {
    "food": (41, 720, 330),
    "newsprint": (56, -1000, -1400),
    "office_paper": (57, 990, -96),
    "phbo": (49, 1300, -420),
    "msw": (51, 26, -250),
}
_UNCLAIMED = {
    "phbo": "The difference is unexplained",
    "msw": "The paper's composition is not printed, so ours is one bulk material",
}


def figures() -> Iterator[Figure]:
    for recycling, published in (("no", 0.274), ("national", 0.285), ("local", 0.302)):
        ours = mixed(us_discards(recycling), "storage-factor").amount(add_fossil=True)
        yield Figure(
            BARLAZ, f"Table 4, {recycling} recycling, with fossil carbon", published, ours, "t C/wet t", 0.0005
        )
    for name, published in (("yard_waste", 0.228), ("food", 0.024), ("paper", 0.262)):
        yield Figure(
            BARLAZ,
            f"Wet storage factor, {name}",
            published,
            stored(name, "storage-factor").biogenic,
            "t C/wet t",
            0.0005,
        )
    fresh = [
        own
        for name, own in library().items()
        if name.startswith("barlaz/") and "lignin" in own and not own["lignin"].status
    ]
    pairs = [(own["cellulose"].value + own["hemicellulose"].value, own["storage_factor"].value) for own in fresh]
    yield Figure(
        BARLAZ, f"Figure 1, r2 over {len(pairs)} materials", 0.5, correlation(*zip(*pairs, strict=True)) ** 2, "", 0.005
    )

    def share(name: str) -> float:
        return 100 * stored(name, "mass-balance").share(add_fossil=True)

    yield Figure(
        ICF, "Carbon stored, food", 30, share("food"), "%", 2, "The memo's exhibits, with the protein, are missing"
    )
    yield Figure(
        ICF, "Carbon stored, newsprint", 80, share("newsprint"), "%", 0, "The memo says over 80", is_floor=True
    )
    yield Figure(ICF, "Carbon stored, plastics", 100, share("hdpe"), "%", 0.5)
    yield Figure(ICF, "Carbon stored, Barlaz's mixed waste", 74.5, share("msw"), "%", 0.5)

    for measure, published_classes in _CLUSTERS.items():
        pairs_of_classes = zip(published_classes, zheng_clusters(measure).classes, strict=True)
        same = sum(len(set(theirs.split()) & set(own)) for theirs, own in pairs_of_classes)
        yield Figure(ZHENG, f"Materials in the paper's class, by {measure}", 29, same, "", 0)
    yield from _levis()


def _levis() -> Iterator[Figure]:
    average = LANDFILLS["us-average"]
    for name, by_age in _TABLE_4.items():
        ours = 100 * collection(average, average.classes[name].collection_start)[0, : len(by_age)]
        yield Figure(
            LEVIS, f"Table 4, {name} landfill: ages that agree", len(by_age), np.isclose(ours, by_age).sum(), "", 0
        )
    yield Figure(LEVIS, "Buswell yield of C13H21O4", 755, buswell("C13H21O4").methane_yield, "mL/g", 0.5)
    for name, (collected, *totals) in _FOOTPRINTS.items():
        results = [footprint(f"levis/{name}", landfill, draws=0) for landfill in LANDFILLS]
        reason = _UNCLAIMED.get(name, "")
        claim = (None, reason) if name == "msw" else (0.5, "")
        yield Figure(
            LEVIS, f"Methane collected, {name}", collected, 100 * results[0]["collected_fraction"], "%", *claim
        )
        for published, result in zip(totals, results, strict=True):
            tolerance = None if reason else max(0.03 * abs(published), 15)
            yield Figure(
                LEVIS,
                f"Footprint, {name}, {result['landfill']}",
                published,
                result["total"],
                "kg CO2e/t",
                tolerance,
                reason,
            )
    ranks = footprint("levis/msw")["rank_correlations"]
    for name, rank in (("oxidation", -0.749), ("collected_share", -0.577)):
        yield Figure(LEVIS, f"Table 6, rank correlation of {name}", rank, ranks[name], "", None, _UNCLAIMED["msw"])
