"""Rows that overlap, cells that no row covers, and rows that do nothing."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from inventory.errors import Finding, finding_at
from inventory.inflows.streams import SHARE_ROUNDING
from inventory.model import YEAR
from inventory.model.decay import Array
from inventory.model.evaluate import deposits, fixed, resolve
from inventory.model.methods import METHODS
from inventory.model.plan import UNSET, Row
from inventory.model.site_types import UNCATEGORISED, UNMANAGED
from inventory.project.axes import Placed
from inventory.project.definition import MissKind
from inventory.project.project import Project
from inventory.words import listing


def rows_overlap(project: Project) -> Iterator[Finding]:
    axes, rows, seen = project.axes, project.plan.rows, set()
    for one, other, (_, y, c, r) in project.coverage.clashes:
        if (place := f"{rows[one].place} and {rows[other].place}") not in seen:
            seen.add(place)
            what = (
                f"both give {rows[one].parameter}, are equally specific, and overlap (as for {axes.components[c]} in "
                f"{axes.regions[r]}, {axes.years[y]}). Narrow or delete one."
            )
            yield finding_at("rows-overlap", place, what, [axes.regions[r]], [axes.years[y]])


def shares_not_whole(project: Project) -> Iterator[Finding]:
    axes = project.axes
    for prefix, shares in project.coverage.shares.items():
        if (off := project.followed & (shares.layer != UNSET) & (np.abs(shares.total - 1) > SHARE_ROUNDING)).any():
            cell = tuple(np.argwhere(off)[0])
            rows = [np.broadcast_to(index, off.shape)[cell] for index in shares.rows.values()]
            place = listing(dict.fromkeys(project.plan.rows[i].place for i in rows if i != UNSET))
            what = (
                f"the {prefix}_ rows sum to {np.broadcast_to(shares.total, off.shape)[cell]:.4g}, not to one, for "
                f"{axes.describe(off)[0]}. Correct the shares."
            )
            yield finding_at("shares-not-whole", place, what, axes.regions_of(off), axes.years_of(off))


def share_lifted_above_one(project: Project) -> Iterator[Finding]:
    lifted = [
        row for row in map(project.plan.rows.__getitem__, project.plan.used()) if row.value > row.upper * (1 + 1e-9)
    ]
    for row in {row.place: row for row in sorted(lifted, key=lambda row: row.value / row.upper)}.values():
        what = f"{row.parameter} lifts the share to {row.value / row.upper:g}, above 1. Lower it."
        what += f" It multiplies '{row.series}': check that series and its unit." * bool(row.series)
        yield finding_at("share-above-one", row.place, what)


def share_capped(project: Project) -> Iterator[Finding]:
    axes = project.axes
    for row, cells in (pair for own in project.patterns for pair in own.capped):
        what = (
            f"{row.parameter} would lift the share above 1 for {axes.describe(cells)[0]}, since its `pattern` puts it "
            "above the nation's there. It stops at 1. Lower the multiplier there."
        )
        yield finding_at("share-capped", row.place, what, axes.regions_of(cells), axes.years_of(cells))


def parameter_gap(project: Project) -> Iterator[Finding]:
    axes, needed = project.axes, _where_needed(project)
    for name, cells in project.coverage.gaps.items():
        for own in project.members if cells.any() else ():
            gaps = np.broadcast_to(cells & needed.get(name, True) & own.cells(), axes.shape)
            tables = own.member.project.files.layers[-1].row_keys.parameters
            place = listing(table.file for table in tables) or own.member.path
            files = tuple(str(table.file) for table in tables)
            is_empty = bool(files) and not any(row.place.startswith(files) for row in project.plan.rows)
            cause = "the table has no rows below its header, so there is " * is_empty
            for words in axes.describe(gaps):
                what = f"{cause}no {name} for {words}. {_remedy(name, gaps, own, project)}"
                yield finding_at("parameter-gap", place, what, axes.regions_of(gaps), axes.years_of(gaps))


def _where_needed(project: Project) -> dict[str, Array]:
    """A parameter of the method is needed only where it has an effect, in the central run or in a draw."""
    plan, gaps = project.plan, project.coverage.gaps
    method = METHODS[plan.model.method]
    lookup = fixed(np.array([row.value or row.high or 0 for row in plan.rows]))
    has_waste = np.broadcast_to(np.nan_to_num(deposits(plan, lookup), nan=1) > 0, plan.shape)
    is_unknown = np.logical_or.reduce(np.broadcast_arrays(*(gaps[name] for name in method.deposit_parameters)))
    decomposes = (method.split(resolve(plan, fixed(plan.values))).decomposable > 0) | is_unknown
    in_ground, decays = (np.logical_or.accumulate(cells, axis=YEAR) for cells in (has_waste, has_waste & decomposes))
    return {
        name: decays if name == "k" else has_waste if name in method.deposit_parameters else in_ground
        for name in method.parameters
    }


def _remedy(name: str, gaps: Array, own: Placed, project: Project) -> str:
    remedy = f"Add a row of {name} that covers it."
    if name == "k":
        remedy = f'{remedy[:-1]}, or name a zone, as in climate = "temperate-wet".'
    if name in ("k", "doc") and (gaps & own.cells([not kind for kind in own.waste_types])).any():
        remedy += ' To take the defaults of a waste type, set for example like = "food" under [components.NAME].'
    elif name == "dry_carbon_content":
        remedy += ' Or name one of `inventory materials`, as in material = "food" under [components.NAME].'
    elif name == "mcf" and UNMANAGED in project.axes.site_types_of(gaps):
        remedy = (
            "Unmanaged sites (5.A.2) have an MCF of 0.8 if deep and 0.4 if shallow. Write unmanaged_deep or "
            "unmanaged_shallow in the deposits, or add a row of mcf with the site_type 5.A.2."
        )
    elif any(scoped.row.parameter == name and not own.member.takes(scoped.row) for scoped in own.member.rows):
        remedy += " The inherited rows are in another kind of unit, and can't be converted."
    return remedy


def component_not_deposited(project: Project) -> Iterator[Finding]:
    for kind, row, name, _ in project.definition.misses:
        if kind is MissKind.NOT_DEPOSITED:
            yield finding_at(
                "row-without-effect", row.place, f"no '{name}' is deposited, so the row does not apply to it."
            )


def row_without_effect(project: Project) -> Iterator[Finding]:
    """Parameters, and site types of a parameter, for which none of the project's own rows decides a cell."""
    used = {project.plan.rows[i].place for i in project.plan.used()}
    for member in project.definition.members:
        own: dict[tuple[str, str], list[Row]] = defaultdict(list)
        # To be overruled by a scenario is no fault of a nation's row.
        overruled = {scoped.row.parameter for scoped in member.rows if scoped.is_scenario}
        for row in (scoped.row for scoped in member.rows if scoped.is_own and scoped.row.parameter not in overruled):
            own[row.parameter, row.site_type].append(row)
        for (name, site_type), rows in own.items():
            if used.isdisjoint(row.place for row in rows):
                what = f"no row of {name} has any effect in this project."
                if site_type:
                    types = listing(project.plan.sites.types)
                    what = f"no row of {name} for '{site_type}' has any effect. The project's site types are {types}."
                yield finding_at("row-without-effect", rows[0].place, what)


def site_type_mcf_overridden(project: Project) -> Iterator[Finding]:
    """The deposits name site types, and one MCF for all of them takes the place of theirs."""
    plan = project.plan
    if "mcf" in plan.parameters:
        has_default = ~np.isin(plan.sites.types, [UNMANAGED, UNCATEGORISED]).reshape(-1, 1, 1, 1)
        is_general = plan.where_rows(plan.parameters["mcf"], lambda row: not row.site_type)
        cells = is_general & has_default & project.names_site_types & (plan.site_shares > 0)
        if cells.any():
            row = plan.rows[np.broadcast_to(plan.parameters["mcf"], cells.shape)[cells][0]]
            what = (
                f"this mcf names no site type, so it replaces that of the {listing(project.axes.site_types_of(cells))} "
                "sites in the deposits. Give it a site_type, or delete it."
            )
            yield finding_at("site-type-mcf-overridden", row.place, what, project.axes.regions_of(cells))
