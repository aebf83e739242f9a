"""Running an inventory."""

from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from inventory.checks import checks_made
from inventory.checks.acceptance import Stage, refuse_warnings
from inventory.checks.draws import value_outside_interval
from inventory.checks.instances import MOST_SHOWN
from inventory.errors import Findings
from inventory.project.project import Project
from inventory.results.cubes import inflows_cube, results_cube
from inventory.results.details import details_table
from inventory.results.parameters import parameters_cube, rows_used
from inventory.results.provenance import portable, run_record
from inventory.results.results import Results
from inventory.results.site_types import site_types_cube
from inventory.results.totals import gap_shares, totals_table
from inventory.tables.names import TOTAL
from inventory.tables.source import PathLike
from inventory.tasks.draws import Progress, draws_and_seed, run_draws
from inventory.tasks.prepare import acceptances_in, checked_project, checked_run

if TYPE_CHECKING:
    from inventory.model.intervals import Interval


def run(
    project: PathLike,
    *,
    draws: int | None = None,
    seed: int | None = None,
    scheduler: str | None = None,
    strict: bool = False,
) -> xr.Dataset:
    """Run a project and return the variables of results.nc. Nothing is written.

    With draws, each variable also has its 95% interval: NAME_low and NAME_high by region and year, and
    NAME_total_low and NAME_total_high by year. The run's warnings are in `attrs["warnings"]`, and with
    `strict` any that the project does not accept raise InputError.
    """
    results = compute(project, draws=draws, seed=seed, scheduler=scheduler, strict=strict)
    data = results.data.assign_attrs(warnings="\n".join(results.record["warnings"]))
    if results.record["draws"]:
        rows = results.totals[results.totals["component"] == TOTAL]
        bounds = rows.set_index(["variable", "region", "year"])[["low", "high"]].to_xarray()
        for name, variable in results.data.items():
            for bound, cube in bounds.sel(variable=name, drop=True).items():
                about = {"long_name": f"{bound} end of the 95% interval; not to be summed", "units": variable.units}
                data[f"{name}_{bound}"] = (cube.dims, cube.sel(region=data["region"].values).values, about)
                data[f"{name}_total_{bound}"] = ("year", cube.sel(region=TOTAL).values, about)
    return data


def compute(
    project: PathLike,
    *,
    draws: int | None = None,
    seed: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    strict: bool = False,
) -> Results:
    """Run a project and return all of its results. Nothing is written.

    With `strict`, a warning that the project does not accept raises InputError.
    """
    findings = Findings()
    loaded = checked_project(project, findings)
    draws, seed = draws_and_seed(loaded, draws, seed)
    central = checked_run(loaded, findings)
    if strict:
        # Before the draws too, which may take long.
        refuse_warnings(findings.warnings, [own.as_record() for own in findings])
    intervals: dict[tuple[str, str], Interval] = {}
    if draws:
        outcome = run_draws(loaded, findings, draws, seed, scheduler, progress)
        intervals = {(region, TOTAL): found for region, found in (outcome.regions | outcome.groups).items()}
        intervals |= {(TOTAL, part): found for part, found in outcome.parts.items()}
    totals = totals_table(loaded, central.variables, intervals)
    findings.extend(value_outside_interval(loaded, totals))
    acceptances = acceptances_in(loaded)
    if draws:
        findings.extend(acceptances.not_used(findings.as_found(), Stage.DRAWS))
    review = {"checks": checks_made(loaded), "acceptances": acceptances.as_record()}
    record = run_record(loaded, findings, draws, seed, central.residual, _sampling_error(intervals), review)
    if strict:
        refuse_warnings(record["warnings"], record["findings"])
    return Results(
        data=results_cube(loaded, central.variables),
        inflows=inflows_cube(loaded, central),
        parameters=parameters_cube(loaded, central),
        totals=totals,
        parameter_rows=rows_used(loaded),
        record=record,
        _own_shapes=loaded.definition.shapes,
        _proxy=loaded.settings.grid.file,
        _split=site_types_cube(loaded, central),
        gap_shares=gap_shares(loaded, totals, intervals),
        details=_details(loaded, findings),
    )


def _details(project: Project, findings: Findings) -> pd.DataFrame | None:
    """For a register, and wherever a message leaves instances out."""
    found = [own for own in findings if own.instances]
    if not any(project.settings.sites or len(own.instances) > MOST_SHOWN for own in found):
        return None
    table = details_table(found)
    return table.assign(**{name: [portable(text, project) for text in table[name]] for name in ("place", "what")})


def _sampling_error(intervals: dict[tuple[str, str], "Interval"]) -> dict[str, Any]:
    """The standard error of each end of the total's interval, in tonnes, by variable and year."""
    return {
        name: {"low": [float(f"{x:.3g}") for x in found[2]], "high": [float(f"{x:.3g}") for x in found[3]]}
        for name, found in intervals.get((TOTAL, TOTAL), {}).items()
    }
