"""Judging a project and its results. Each function yields the findings of one code, and changes nothing.

The lists below are in the order in which a user should read the findings: causes come before their effects.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from inventory.checks import (
    carbon,
    emission_factor,
    factor_rows,
    filling,
    gas,
    jumps,
    layers,
    nations,
    parameters,
    per_head,
    ranges,
    recovery,
    series,
    settings,
    sites,
    splices,
    streams,
    tables,
)
from inventory.codes import REVIEW
from inventory.errors import Finding
from inventory.model.central import Central
from inventory.model.methods import METHODS
from inventory.project.fill import Filled, Inflows
from inventory.project.project import Project

_OF_MEMBER = (
    settings.streams_not_used,
    settings.recovery_not_used,
    settings.series_not_used,
    settings.component_not_used,
    settings.unknown_mapped_name,
    settings.regions_missing,
    layers.inherited_file_new_unit,
    layers.inherited_name_kept,
    filling.inherited_sharing,
)
_OF_TABLE = (
    tables.co2_equivalent,
    tables.other_quantity,
    tables.measures_as_regions,
    tables.three_decimals,
    tables.site_types_as_regions,
    tables.small_per_cents,
    tables.doubtful_sums,
    tables.components_miss_total,
    tables.site_type_assumed,
)
_OF_SERIES = (
    series.incomplete_year,
    jumps.jumps_and_breaks,
    jumps.table_ends_early,
    series.unmarked_total,
    series.regions_miss_total,
    series.filled_total_moved,
    series.odd_remainder,
    series.driver_without_effect,
    series.assumed_total_shared,
    series.site_type_extrapolated,
    splices.overlap_erratic,
)
_OF_INFLOWS = (
    sites.waste_before_years,
    sites.years_before_tonnages,
    sites.tonnages_disagree,
    sites.sites_miss_total,
    sites.assumed_for_some_sites,
    sites.history_rebuilt,
    sites.gas_of_one_year,
    streams.rows_outside_years,
    splices.observed_not_used,
    streams.region_not_used,
    streams.series_gap,
    streams.share_above_one,
    streams.component_left_out,
    gas.recovery_without_waste,
    nations.nation_starts_late,
    nations.nation_ends_early,
    nations.keys_not_reaching,
)
_OF_PLAN = (
    settings.name_clash,
    parameters.rows_overlap,
    parameters.shares_not_whole,
    parameters.share_lifted_above_one,
    parameters.share_capped,
    parameters.parameter_gap,
    parameters.component_not_deposited,
    layers.inherited_row_lost,
    layers.inherited_group_changed,
    layers.change_replaces_multiplier,
    nations.nation_named_twice,
    nations.rows_not_reaching,
    nations.scenario_without_counterpart,
)
_OF_SOUND_PLAN = (
    streams.composition_above_one,
    streams.composition_rescaled,
    streams.composition_short,
    streams.composition_scale_cancels,
    streams.double_counting,
    factor_rows.factor_jumps,
    splices.observed_far_from_recipe,
    splices.observed_lone_zero,
    splices.scenario_cancelled,
    filling.pattern_dropped,
    filling.gap_error_not_used,
    filling.gap_error_wide,
    parameters.row_without_effect,
    parameters.site_type_mcf_overridden,
    sites.climate_from_coordinates,
)
_OF_RESULTS = (
    ranges.parameter_unusual,
    per_head.waste_per_head,
    gas.recovery_above_generation,
    gas.recovery_given_twice,
    gas.recovery_beyond_managed,
    recovery.recovery_unusual,
    recovery.recovery_stops,
    emission_factor.emission_factor_jump,
    carbon.short_history,
    carbon.carbon_capped,
    carbon.fossil_carbon_unknown,
)


def check_inflows(filled: Filled) -> Iterator[Finding]:
    for own in filled.inflows:
        codes = own.member.codes
        for found in _of_member(own):
            instances = tuple(one._replace(regions=_coded(one.regions, codes)) for one in found.instances)
            yield replace(found, regions=_coded(found.regions, codes), instances=instances)


def _coded(regions: tuple[str, ...], codes: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(codes.get(region, region) for region in regions)


def _of_member(own: Inflows) -> Iterator[Finding]:
    yield from (found for check in _OF_MEMBER for found in check(own.member))
    for name, observations in own.member.inputs.observations.items():
        yield from (found for check in _OF_TABLE for found in check(name, observations))
        yield from (found for check in _OF_SERIES for found in check(name, own))
    yield from (found for check in _OF_INFLOWS for found in check(own))


def check_plan(project: Project, *, all_rows_read: bool) -> Iterator[Finding]:
    """The gaps that a refused row leaves would only bury its own message."""
    for check in _OF_PLAN:
        yield from check(project) if all_rows_read or check is not parameters.parameter_gap else ()


def check_sound_plan(project: Project) -> Iterator[Finding]:
    """For a plan in which every cell has its values."""
    return (found for check in _OF_SOUND_PLAN for found in check(project))


def check_results(project: Project, central: Central) -> Iterator[Finding]:
    return (found for check in _OF_RESULTS for found in check(project, central))


def checks_made(project: Project) -> dict[str, bool]:
    """For each of a reviewer's checks, whether the project has what it needs."""
    has_gas = METHODS[project.settings.method].has_gas
    return dict.fromkeys(REVIEW, True) | {
        "waste-per-head": per_head.can_be_judged(project),
        "emission-factor-jump": has_gas,
        "recovery-unusual": bool(project.plan.metered),
        "recovery-stops": has_gas and recovery.has_recovery(project),
    }
