"""Stage 5: the members' series and rows as one plan of arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from inventory.errors import Findings
from inventory.inflows.cubes import Cube, check_size
from inventory.inflows.flags import Flag
from inventory.inflows.series import flags_on_axes
from inventory.model import COMPONENT
from inventory.model.decay import Array
from inventory.model.flows import Model
from inventory.model.methods import METHODS
from inventory.model.parameters import CLIMATES, SHARED_TYPES
from inventory.model.plan import UNSET, Plan, compact
from inventory.model.site_types import UNCATEGORISED, SiteAxis, in_order
from inventory.project.axes import Axes, Placed, followed, joined, place_members
from inventory.project.factors import stream_factors
from inventory.project.fill import Filled
from inventory.project.gaps import gaps_of, history_gaps
from inventory.project.meters import metered_gas
from inventory.project.mixtures import Mixed, Shares, correction_factors, decay_constants, whole_shares
from inventory.project.observed import Splice, with_observed
from inventory.project.parameters import ParameterTable, parameter_table, with_own_streams
from inventory.project.patterns import with_patterns
from inventory.project.project import Coverage, Flags, Project
from inventory.project.series_rows import refuse_gaps
from inventory.project.settings import DEPOSITS


def compile_plan(filled: Filled, findings: Findings) -> Project:
    """Raises if a series is incomplete. A cell that lacks a value is left for the checks to report."""
    if any(own.product is None for own in filled.inflows):
        findings.raise_problems()
    definition, settings = filled.definition, filled.definition.host.settings
    axes, members = place_members(filled.inflows, definition.regions)
    check_size(definition.host.path, len(axes.regions), len(axes.years), len(axes.components))
    table, wanted = parameter_table(members), METHODS[settings.method].parameters

    stated = _stated_shares(members)
    is_stated = compact(np.logical_or.reduce([_cells_with_site_types(own) for own in members]))
    sites = whole_shares(table, [f"share_{name}" for name in SHARED_TYPES], axes, ~is_stated & ("mcf" in wanted))
    site_types, site_shares = _site_types(stated, is_stated, sites, table, members)
    axes = replace(axes, site_types=site_types)
    climates = whole_shares(table, [f"climate_{zone}" for zone in CLIMATES], axes)

    mixed = {name: _of_method(name, table, axes, climates, sites, is_stated) for name in wanted}
    streams, gas = stream_factors(members, table, axes), metered_gas(members, table, axes)
    plan = Plan(
        model=Model(settings.method, settings.decay.follows, settings.decay.delay_months, settings.add_fossil),
        sites=SiteAxis(site_types, gas.kinds),
        years=axes.years,
        components=axes.components,
        regions=axes.regions,
        rows=streams.rows,
        activity=streams.activity,
        site_shares=site_shares,
        factors=streams.factors,
        compositions=streams.compositions,
        parameters={name: compact(index) for own in mixed.values() for name, index in own.rows.items()},
        metered=gas.meters,
    )
    refuse_gaps(plan, table.gap_rows, axes)
    plan, patterns = with_patterns(plan, members)
    errors, gap_sizes = gaps_of(members, plan.sites, patterns)
    errors += tuple(gap for own in members for gap in history_gaps(own))
    plan, splices = with_observed(plan, members, table)
    clashes = streams.clashes + climates.clashes + sites.clashes + gas.clashes
    clashes += [clash for own in mixed.values() for clash in own.clashes]
    gaps = streams.gaps | {name: own.gaps for name, own in mixed.items()}
    return Project(
        definition=definition,
        axes=axes,
        members=members,
        plan=replace(plan, rows=with_own_streams(plan.rows, plan.used()), gaps=errors),
        streams=_streams(members),
        waste_types=_by_region(members, [own.waste_types for own in members]),
        names_site_types=is_stated,
        flags=_spliced(_flags(members, site_types, streams.flags, gas.elsewhere), splices),
        patterns=patterns,
        splices=splices,
        coverage=Coverage(gaps, clashes, {"climate": climates, "share": sites}, streams.mixes),
        gap_sizes=gap_sizes,
    )


def _of_method(name: str, table: ParameterTable, axes: Axes, climates: Shares, sites: Shares, stated: Array) -> Mixed:
    if name == "k":
        return decay_constants(table, climates, axes)
    if name == "mcf":
        return correction_factors(table, sites, stated, axes)
    decision = table.decide(name, axes)
    return Mixed({name: decision.rows}, decision.rows == UNSET, decision.clashes)


def _names_site_types(own: Placed) -> Array:
    """By (recipe, region). In a register, one site may have a type and the next none."""
    shape = own.product.values.shape[1:]
    if own.member.inputs.register:
        return np.logical_or.reduce(
            [np.zeros(shape), *(share.any(axis=0) for share in own.product.site_shares.values())]
        )
    is_named = [own.inflows.statistics.filled[recipe.activity].has_site_types for recipe in own.recipes]
    return np.broadcast_to(np.array(is_named)[:, None], shape)


def _cells_with_site_types(own: Placed) -> Array:
    return own.spread(_names_site_types(own)[None], False)[:, -1:]


def _stated_shares(members: Sequence[Placed]) -> dict[str, Array]:
    """The share of each site type that the deposits name, and zero where they name none."""
    names = {name for own in members if own.regions for name in own.product.site_shares}
    return {
        name: np.nan_to_num(joined(members, [own.product.site_shares.get(name) for own in members], 0))
        for name in names
    }


def _site_types(
    stated: Mapping[str, Array], is_stated: Array, shares: Shares, table: ParameterTable, members: Sequence[Placed]
) -> tuple[tuple[str, ...], Array]:
    """The site types that can take waste, and their shares where no row gives them."""
    exists = followed(members)
    can_be = np.array([*(row.value > 0 or row.is_uncertain for row in table.rows), False])
    names = {
        *stated,
        *(name.removeprefix("share_") for name, rows in shares.rows.items() if (can_be[rows] & exists).any()),
    }
    # Waste of which nothing is said is uncategorised.
    unknown = ~is_stated & (shares.layer == UNSET)
    site_types = in_order(names | ({UNCATEGORISED} if not names or (unknown & exists).any() else set()))
    cubes = [stated.get(name, 0.0) + unknown * (name == UNCATEGORISED) for name in site_types]
    return site_types, compact(np.concatenate(np.broadcast_arrays(*cubes)))


def _by_region(members: Sequence[Placed], words: Sequence[Sequence[str]]) -> Array:
    """A word for each member's recipes, by (component, region). Where a member lacks a component, the first one's."""
    by_region = np.full(members[0].axes.shape[COMPONENT:], None, object)
    for own, own_words in sorted(zip(members, words, strict=True), key=lambda pair: not pair[0].regions):
        for c, word in zip(own.components, own_words, strict=True):
            if by_region[c, 0] is None:
                by_region[c] = word
            by_region[c, own.regions] = word
    return by_region.astype(str)


def _streams(members: Sequence[Placed]) -> Array:
    """Members may put one component into different streams. Where one puts it into none, that rest needs a name."""
    components = members[0].axes.components
    words = [
        [
            components[c] if r.stream == r.component else r.stream
            for c, r in zip(own.components, own.recipes, strict=True)
        ]
        for own in members
    ]
    streams, names = _by_region(members, words), np.array(components)[:, None]
    is_rest = (streams == names) & (streams != names).any(axis=1, keepdims=True)
    return np.where(is_rest, np.char.add(names, " (no stream)"), streams)


def _flags(members: Sequence[Placed], site_types: tuple[str, ...], of_rows: Array, gas: Mapping[str, Array]) -> Flags:
    def join(cubes: Sequence[Array | None], elsewhere: Flag) -> Array:
        return joined(members, cubes, elsewhere, np.int8)

    def of_type(own: Placed, name: str) -> Array:
        is_named = _names_site_types(own)
        return np.where(is_named, own.product.site_flags.get(name, np.int8(Flag.DECLARED_ZERO)), own.product.flags)

    return Flags(
        activity=join([own.product.flags for own in members], Flag.DECLARED_ZERO),
        factors=np.maximum(join([_factor_flags(own) for own in members], Flag.OBSERVED), of_rows),
        by_site_type=np.concatenate(
            [join([of_type(own, name) for own in members], Flag.DECLARED_ZERO) for name in site_types]
        ),
        metered=gas,
    )


def _spliced(flags: Flags, splices: Sequence[Splice]) -> Flags:
    for own in splices:
        is_typed = own.cells & (flags.by_site_type != Flag.DECLARED_ZERO)
        flags = replace(
            flags,
            activity=np.where(own.cells, own.flags, flags.activity).astype(np.int8),
            factors=np.where(own.cells & own.is_known, own.mix_flags, flags.factors).astype(np.int8),
            by_site_type=np.where(is_typed, own.flags, flags.by_site_type).astype(np.int8),
        )
    return flags


def _factor_flags(own: Placed) -> Array:
    """A run's inflows.nc remembers those of the factors that made it."""
    if not isinstance(cube := own.member.inputs.observations.get(DEPOSITS), Cube) or not cube.factor_flags:
        return own.product.factor_flags
    series = own.inflows.statistics.filled[DEPOSITS]
    flags = flags_on_axes(cube.factor_flags, series.years, series.columns, series.regions)
    flags = flags[np.isin(series.years, own.inflows.years), :, :-1]
    return np.stack(
        [flags[:, series.columns_of(recipe.component)].max(axis=1, initial=0) for recipe in own.recipes], axis=1
    )
