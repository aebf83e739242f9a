"""A project's draws, and the IPCC's table of the uncertainty of level and trend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from inventory.checks.draws import few_draws, recovery_capped_in_draws
from inventory.errors import Findings, InputError
from inventory.model.central import Central
from inventory.model.decay import Array
from inventory.model.gaps import draw_gaps
from inventory.model.kept_draws import Wanted, activity_rows, holding, keep_draws, shared_by_years
from inventory.model.montecarlo import Outcome, workers_within
from inventory.model.parameters import GWP
from inventory.model.plan import Plan
from inventory.model.site_types import CATEGORIES
from inventory.model.trends import level_interval, trend, trend_interval, variance_share
from inventory.model.variables import CO2E, VARIABLES, unit_of
from inventory.progress import step
from inventory.project.project import Project
from inventory.publish.exports.crt import CATEGORY_NAMES
from inventory.results.failures import refuse_open
from inventory.results.folder import replacing
from inventory.results.results import find_region
from inventory.results.store import refuse_run_files, write_frame
from inventory.tables.names import TOTAL
from inventory.tables.source import PathLike
from inventory.tasks.draws import draws_and_seed, threads
from inventory.tasks.prepare import checked_project, checked_run
from inventory.words import suggest


@dataclass(frozen=True)
class _Request:
    project: Project
    central: Central
    findings: Findings
    variable: str
    region: str
    members: list[int]
    draws: int
    seed: int

    @property
    def about(self) -> dict[str, object]:
        return {"variable": self.variable, "region": self.region, "draws": self.draws, "seed": self.seed}

    @property
    def unit(self) -> str:
        return unit_of(self.variable, self.project.settings.gwp)


def draws(
    project: PathLike, variable: str, region: str = TOTAL, *, draws: int | None = None, seed: int | None = None
) -> xr.DataArray:
    """Every Monte Carlo draw of a variable by (draw, year), for the total, a region or a group.

    Their 2.5 and 97.5 percentiles are the `low` and `high` of totals.csv. Under one seed, draw n of any variable
    and region comes from the same inputs, so draws may be added and divided. Warnings are in `attrs["warnings"]`.
    """
    request = _request(project, variable, region, draws, seed)
    plan = request.project.plan
    [values] = _draw(request, [plan], range(len(plan.years)), by_site_type=False)
    about = {"long_name": VARIABLES[variable].long_name, "units": request.unit}
    attrs = about | request.about | {"warnings": "\n".join(request.findings.warnings)}
    return xr.DataArray(values[0].T, {"draw": np.arange(request.draws), "year": plan.years}, None, variable, attrs)


def uncertainty(
    project: PathLike,
    *,
    base_year: int,
    year: int | None = None,
    variable: str = "ch4_emitted",
    region: str = TOTAL,
    draws: int | None = None,
    seed: int | None = None,
    out: PathLike | None = None,
) -> pd.DataFrame:
    """The uncertainty of a variable in `year`, by default the last, and of its trend since `base_year`.

    There is a row for each reporting category that has waste, and one for the total. With `out` the table is written
    as .csv or .xlsx. `attrs` holds the variable, region, draws, seed, warnings, and the inputs that years share.
    """
    if out is not None:
        if Path(out).suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"{out}: the table is written as .csv or .xlsx. Change the suffix.")
        refuse_run_files([Path(out)])
        refuse_open([Path(out)])
    request = _request(project, variable, region, draws, seed)
    plan = request.project.plan
    years = _two_years(plan.years.tolist(), base_year, year)
    activity = activity_rows(plan)
    parameters = set(range(len(plan.rows))) - activity
    plans = [plan, holding(plan, parameters), replace(holding(plan, activity), gaps=())]
    table = _table(request, years, _draw(request, plans, years, by_site_type=True))

    shared = shared_by_years(plan.select(request.members), years[1])
    has_gaps = any(gap.reaches(plan.regions[r]) for gap in plan.gaps for r in request.members)
    table.attrs = request.about | {
        "project": request.project.settings.name,
        "region_name": _region_name(request),
        "shared_by_years": [name for name, is_shared in shared.items() if is_shared],
        "not_shared_by_years": [name for name in shared if not shared[name]] + ["filled values"] * has_gaps,
        "warnings": request.findings.warnings,
    }
    if out is not None:
        with replacing(path := Path(out)) as folder:
            if path.suffix.lower() == ".csv":
                write_frame(table, folder / path.name)
            else:
                from inventory.publish.exports.uncertainty import write_uncertainty

                write_uncertainty(table, folder / path.name)
    return table


def _request(project: PathLike, variable: str, region: str, draws: int | None, seed: int | None) -> _Request:
    findings = Findings()
    loaded = checked_project(project, findings)
    draws, seed = draws_and_seed(loaded, draws, seed)
    if not draws:
        raise InputError("draws is 0, and an uncertainty needs some. Give --draws 1000 or more.")
    central, regions = checked_run(loaded, findings), loaded.plan.regions
    if variable not in central.variables:
        raise InputError(f"This project's method gives no '{variable}'. {suggest(variable, central.variables)}")
    code = find_region(region, loaded.definition.labels, loaded.groups, "The project has")
    members = [regions.index(own) for own in (regions if code == TOTAL else loaded.groups.get(code, [code]))]
    return _Request(loaded, central, findings, variable, code, members, draws, seed)


def _region_name(request: _Request) -> str:
    definition = request.project.definition
    code = definition.regions[0] if len(definition.regions) == 1 else request.region
    # The host names an included nation.
    return {**definition.host.project.names.labels, **definition.labels, TOTAL: "all regions"}.get(code, code)


def _two_years(years: list[int], base_year: int, year: int | None) -> list[int]:
    """Their positions."""
    year = years[-1] if year is None else year
    for own in (base_year, year):
        if own not in years:
            raise InputError(f"The project has no year {own}. Choose from {years[0]} to {years[-1]}.")
    if base_year > year:
        raise InputError(f"The base year {base_year} is after the year {year}. Swap them.")
    return [years.index(base_year), years.index(year)]


def _draw(request: _Request, plans: list[Plan], years: Sequence[int], *, by_site_type: bool) -> list[Array]:
    """For the project's plan, and any that hold some of its inputs still: the draws by (site type, year, draw)."""
    project, settings = request.project, request.project.settings
    drawn, factor = ("ch4_emitted", GWP[settings.gwp]) if request.variable == CO2E else (request.variable, 1)

    with (
        step("Monte Carlo", len(plans) * len(request.members)) as advance,
        threads(settings.uncertainty.workers) as (executor, cores),
    ):
        workers = workers_within(project.plan, request.draws, settings.uncertainty.memory_gb, cores)
        gaps = draw_gaps(project.plan.gaps, request.seed, request.draws, executor)
        kept = [
            keep_draws(
                plan,
                Wanted(drawn, request.members, years, by_site_type),
                gaps if plan.gaps else gaps.select([]),
                executor=executor,
                workers=workers,
                chunk_draws=settings.uncertainty.chunk_draws,
                advance=advance,
            )
            for plan in plans
        ]
    request.findings.extend(few_draws(project, request.draws))
    request.findings.extend(recovery_capped_in_draws(project, Outcome(capped=kept[0].capped)))
    return [own.values * factor for own in kept]


def _table(request: _Request, years: list[int], drawn: list[Array]) -> pd.DataFrame:
    """`drawn` has the draws of all inputs, of activity data alone, and of parameters alone."""
    plan, split = request.project.plan, request.central.by_site_type
    values = split[request.variable][:, years][..., request.members].sum(axis=(2, 3))
    has_waste = split["waste_deposited"][..., request.members].any(axis=(1, 2, 3))
    types = {code: within for code in CATEGORIES if (has_waste & (within := plan.sites.within(code).ravel())).any()}
    rows = []
    for category, within in (types | {TOTAL: np.ones_like(has_waste)}).items():
        own, (whole, activity, parameters) = values[within].sum(axis=0), (cube[within].sum(axis=0) for cube in drawn)
        row: dict[str, Any] = {"category": category, "name": CATEGORY_NAMES.get(category, "Solid waste disposal")}
        row |= {"variable": request.variable, "region": request.region, "unit": request.unit}
        row |= dict(zip(("base_year", "year", "base_value", "value"), (*plan.years[years], *own), strict=True))
        parts = {"activity_": activity, "parameter_": parameters, "": whole}
        for prefix, part in parts.items():
            row[f"{prefix}low_percent"], row[f"{prefix}high_percent"] = level_interval(part, own)
        row["variance_share"] = variance_share(whole[1], drawn[0][:, 1].sum(axis=0))
        row["trend_percent"] = float(trend(own)) if own[0] else np.nan
        for prefix, part in ({"": whole} | parts).items():
            row[f"{prefix}trend_low"], row[f"{prefix}trend_high"] = trend_interval(part, own)
        rows.append(row | {"comment": _why_blank(own, row["trend_low"] + row["trend_high"])})
    return pd.DataFrame(rows)


def _why_blank(values: Array, trend_ends: float) -> str:
    reasons = ["Zero in the year, so no per cent of it."] * (not values[1])
    if not values[0]:
        reasons.append("Zero in the base year, so no trend.")
    elif np.isnan(trend_ends):
        reasons.append("Zero in the base year in many draws, so the trend has no bound.")
    return " ".join(reasons)
