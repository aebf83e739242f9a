"""The IPCC's types of disposal site, and the UNFCCC's reporting categories that hold them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array

UNCATEGORISED = "uncategorised"
# Unmanaged, of a depth that is not stated. The IPCC gives it no MCF, so a project must.
UNMANAGED = "unmanaged"
CATEGORIES = {
    "5.A.1.a": ("managed_anaerobic",),
    "5.A.1.b": ("semi_aerobic", "semi_aerobic_poor"),
    "5.A.1.c": ("active_aeration", "active_aeration_poor"),
    "5.A.2": ("unmanaged_deep", "unmanaged_shallow", UNMANAGED),
    "5.A.3": (UNCATEGORISED,),
}
SITE_TYPES = tuple(name for names in CATEGORIES.values() for name in names)
MANAGED, ANY = "5.A.1", ""
# What a row or a meter can name: one site type, a category, or any site.
KINDS = {
    ANY: frozenset(SITE_TYPES),
    MANAGED: frozenset(name for code, names in CATEGORIES.items() if code.startswith(MANAGED) for name in names),
    **{code: frozenset(names) for code, names in CATEGORIES.items()},
    **{name: frozenset([name]) for name in SITE_TYPES},
}


class SiteAxis(NamedTuple):
    """The labels along the first axis: `types` for waste and parameters, and `meters` for metered gas."""

    types: tuple[str, ...] = (UNCATEGORISED,)
    meters: tuple[str, ...] = (ANY,)

    def within(self, kind: str) -> Array:
        """Which of the types belong to one of KINDS, shaped to multiply a cube."""
        return np.array([name in KINDS[kind] for name in self.types]).reshape(-1, 1, 1, 1)


UNSPLIT = SiteAxis()


def in_order(kinds: Sequence[str] | set[str]) -> tuple[str, ...]:
    """Site types as the reporting tables list them, then ever wider kinds."""
    order = [*SITE_TYPES, *CATEGORIES, MANAGED, ANY]
    return tuple(sorted(set(kinds), key=order.index))
