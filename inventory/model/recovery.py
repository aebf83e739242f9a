"""How much methane is recovered, and from which sites.

Gas is recovered where a row or a meter says. Where neither does, it comes from the managed sites, since they are the
ones with wells, and from the others only what the managed ones do not generate.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array
from inventory.model.site_types import ANY, MANAGED, SiteAxis
from inventory.model.sums import sum_components, sum_site_types

METERED = ("metered_flared", "metered_energy")
# Among the parameters: 1 where the row of recovered_fraction names its site type.
IN_PLACE = "recovered_in_place"


class Recovery(NamedTuple):
    """Tonnes of methane. None stands for zero."""

    recovered: Array | None
    for_energy: Array | None = None  # only where `p` has energy_fraction
    unmet: Array | None = None  # metered, but not generated; by (1, year, 1, case)


def recover(generated: Array, p: Mapping[str, Array], sites: SiteAxis) -> Recovery:
    """R of equation 3.1, IPCC 2006, volume 5. Where a meter takes gas, recovered_fraction is not used."""
    recovered = _by_fraction(generated, p, sites)
    for_energy = None if recovered is None or "energy_fraction" not in p else recovered * p["energy_fraction"]
    if (metered := metered_recovery(p)) is None:
        return Recovery(recovered, for_energy)

    left = generated
    taken = used = unmet = np.zeros((1, 1, 1, 1), generated.dtype)
    # Meters run from narrow to wide, so a wide one takes what the narrow ones leave.
    for m, kind in enumerate(sites.meters):
        own, short = _take(metered[m], left, sites, kind, lambda gas: sum_components(sum_site_types(gas)))
        left, taken, unmet = np.maximum(left - own, 0), taken + own, unmet + short
        if "energy_fraction" in p and "metered_energy" in p:
            used = used + own * part_of(p["metered_energy"][m], metered[m])

    def beside(by_meter: Array, by_fraction: Array | None) -> Array:
        return by_meter if by_fraction is None else np.where(taken > 0, by_meter, by_fraction)

    for_energy = beside(used, for_energy) if "energy_fraction" in p else None
    return Recovery(beside(taken, recovered), for_energy, unmet)


def metered_recovery(p: Mapping[str, Array]) -> Array | None:
    """Tonnes of methane flared or used, by (meter, year, 1, case)."""
    parts = [p[name] for name in METERED if name in p]
    return sum(parts[1:], parts[0]) if parts else None


def part_of(part: Array, whole: Array) -> Array:
    """The ratio, and zero where there is no whole."""
    return part / np.where(whole > 0, whole, np.inf)


def _by_fraction(generated: Array, p: Mapping[str, Array], sites: SiteAxis) -> Array | None:
    """A fraction that names no site type is one of all the gas of its component."""
    if not p["recovered_fraction"].any():
        return None
    recovered = generated * p["recovered_fraction"]
    if len(sites.types) == 1:
        return recovered
    is_pooled = p[IN_PLACE] == 0
    pooled, _ = _take(sum_site_types(recovered * is_pooled), generated * is_pooled, sites, ANY, sum_site_types)
    return np.where(is_pooled, pooled, recovered)


def _take(
    wanted: Array, gas: Array, sites: SiteAxis, kind: str, total: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Take `wanted` from the sites of one kind, in proportion to their gas. Returns that, and what is still wanted."""
    managed = sites.within(MANAGED)
    taken = np.zeros((1, 1, 1, 1), gas.dtype)
    for source in (managed, ~managed) if kind == ANY else (sites.within(kind),):
        if source.any():
            offered = gas if source.all() else gas * source
            whole = total(offered)
            met = np.minimum(wanted, whole)
            taken, wanted = taken + offered * part_of(met, whole), wanted - met
    return taken, wanted
