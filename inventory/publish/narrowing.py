"""A run's results within one region or group, for a map or an export of it alone."""

from dataclasses import replace

from inventory.errors import InputError
from inventory.results.results import Results, find_region
from inventory.tables.names import TOTAL


def group_name(results: Results, code: str) -> str:
    return code if results.shapes is None else str(results.shapes["name"].get(code, code))


def region_named(results: Results, name: str) -> str:
    """The code of a region or group. The groups of sites also go by their names in the boundaries."""
    if results.sites is not None:
        try:
            return find_region(name, {code: group_name(results, code) for code in results.record["groups"]}, (), "")
        except InputError:
            pass
    return results.checked_region(name)


def narrowed(results: Results, code: str) -> Results:
    """The totals stay whole, so only the rows of the members may be read from them."""
    if code == TOTAL:
        return results
    own = [region for region in results.members(code) if region in results.labels]
    if not own:
        raise InputError(f"The run '{results.name}' has nothing in {code}. Choose another --region.")
    label = results.labels.get(code) or group_name(results, code)
    settings = results.record["settings"] | {"name": f"{results.name}, {label}"}
    shapes = results.shapes
    if results.sites is None and (shapes := results.require_shapes().filter(own, axis=0)).empty:
        raise InputError(f"The boundaries have no shape for {code}. Choose another --region.")
    return replace(
        results,
        data=results.data.sel(region=own),
        inflows=results.inflows.sel(region=own),
        record=results.record | {"settings": settings},
        _own_shapes=shapes,
    )
