"""The sensitivity of a project's total to each of its inputs."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from inventory.errors import Findings, InputError
from inventory.model.gap_sensitivity import gap_effects
from inventory.model.sensitivity import STEP, Input, inputs_of, one_at_a_time, rank_correlations, spearman
from inventory.model.variables import CO2E, VARIABLES
from inventory.project.project import Project
from inventory.results.failures import refuse_open
from inventory.results.folder import replacing
from inventory.results.results import find_region
from inventory.results.store import write_frame
from inventory.tables.names import TOTAL
from inventory.tasks.draws import Progress, draws_and_seed, run_draws
from inventory.tasks.prepare import checked_project, checked_run
from inventory.words import suggest


def sensitivity(
    project: str | os.PathLike[str],
    *,
    variable: str = "carbon_stock",
    year: int | None = None,
    region: str = TOTAL,
    draws: int | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """For each input, the change in a total when it rises by 10%, and its rank correlation in the draws.

    The year defaults to that of the project's maps, and `region` may be a group. With `out`, the table and a
    tornado chart are written to that folder. `attrs` holds the variable, year, region, total, draws and warnings.
    """
    if out is not None:
        refuse_open(Path(out, f"sensitivity.{suffix}") for suffix in ("csv", "png", "pdf"))
    findings = Findings()
    loaded = checked_project(project, findings)
    years, central = loaded.plan.years.tolist(), checked_run(loaded, findings)
    region, members = _region(loaded, region)
    plan = loaded.plan if region == TOTAL else replace(loaded.plan.select(members), gaps=loaded.plan.gaps)
    draws, seed = draws_and_seed(loaded, draws, seed)
    if variable not in central.variables:
        raise InputError(f"This project's method gives no '{variable}'. {suggest(variable, central.variables)}")
    year = year or next(y for y in (*reversed(loaded.settings.maps.years), years[-1]) if y in years)
    if year not in years:
        raise InputError(f"The project has no year {year}. Choose from {years[0]} to {years[-1]}.")
    at, drawn = years.index(year), "ch4_emitted" if variable == CO2E else variable
    base, total = (float(central.variables[name][at][:, members].sum()) for name in (drawn, variable))
    if not total:
        raise InputError(f"The total {variable} is zero in {year}, so it has no relative change. Choose another.")

    inputs = inputs_of(plan)
    changes, correlations = one_at_a_time(plan, inputs, drawn, at), {}
    gaps = {Input(name, "", "", ""): own for name, own in gap_effects(plan, drawn, at, seed, max(draws, 1)).items()}
    changes |= {name: STEP * own.slope for name, own in gaps.items()}
    if draws:
        outcome = run_draws(loaded, findings, draws, seed, None, progress, plan).total[drawn][at]
        outcome = np.broadcast_to(outcome, draws)
        correlations = rank_correlations(plan, inputs, outcome, at, seed)
        # Shares that only move waste between like regions leave a total as it was, but for rounding.
        correlations |= {
            name: spearman(own.draws, outcome) if own.draws.std() > 1e-5 * abs(base) else 0.0
            for name, own in gaps.items()
        }
    rows = [
        (*name[:3], round(100 * change / abs(base), 9) + 0, correlations.get(name, np.nan), name.site_type)
        for name, change in changes.items()
    ]
    table = pd.DataFrame(
        rows, columns=["parameter", "component", "period", "change_percent", "rank_correlation", "site_type"]
    )
    if not table["site_type"].any():
        del table["site_type"]
    table = table.sort_values("change_percent", key=abs, ascending=False, kind="stable", ignore_index=True)
    table.attrs = {
        "variable": variable,
        "year": year,
        "region": region,
        "total": total,
        "draws": draws,
        "warnings": findings.warnings,
    }
    if out is not None:
        from inventory.publish.style import save_figure
        from inventory.publish.tornado import tornado

        path = Path(out) / "sensitivity.csv"
        subject = f"sensitivity of the {VARIABLES[variable].title.lower()}, {year}"
        subject += f", {loaded.definition.labels.get(region, region)}" * (region != TOTAL)
        with replacing(path) as folder:
            write_frame(
                table.assign(variable=variable, year=year, **({} if region == TOTAL else {"region": region})),
                folder / path.name,
            )
            save_figure(tornado(table, loaded.settings.name, subject), folder / path.stem)
    return table


def _region(project: Project, name: str) -> tuple[str, list[int]]:
    """Its code, and the positions of its members."""
    regions, labels = project.plan.regions, project.definition.labels
    members = {TOTAL: regions} | dict(project.groups) | {region: [region] for region in regions}
    code = find_region(name, labels, project.groups, "The project has")
    return code, [regions.index(region) for region in members[code]]
