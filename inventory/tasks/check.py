"""Checking a project without writing anything."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from inventory.errors import Findings
from inventory.inflows.flags import Flag
from inventory.model.decay import Array
from inventory.project.project import Project
from inventory.results.details import details_table
from inventory.tables.source import PathLike
from inventory.tasks.prepare import checked_project, checked_run
from inventory.words import year_spans

_ASSUMED = "times assumed series"


@dataclass(frozen=True)
class Checked:
    problems: list[str]
    warnings: list[str]
    notes: list[str]  # how each file was read
    coverage: pd.DataFrame  # for each stream and region, the years by how they were obtained
    findings: list[dict[str, Any]] = field(default_factory=list)  # all three kinds, as run.json has them
    readings: list[dict[str, Any]] = field(default_factory=list)  # the account of each series that was read
    details: pd.DataFrame = field(default_factory=pd.DataFrame)  # each instance of the findings that have several


def check(project: PathLike) -> Checked:
    """Every problem and warning of a project. Bad input is reported, not raised."""
    findings, coverage = Findings(), pd.DataFrame()
    with findings.collecting("project-file", project):
        loaded = checked_project(project, findings)
        coverage = _coverage(loaded)
        checked_run(loaded, findings)
    return Checked(
        findings.problems,
        findings.warnings,
        findings.notes,
        coverage,
        [own.as_record() for own in findings],
        findings.readings,
        details_table(findings),
    )


def _coverage(project: Project) -> pd.DataFrame:
    records, assumed = [], _times_assumed_series(project)
    for stream in project.stream_names:
        flags = np.where(project.streams == stream, project.flags.activity[0], -1).max(axis=1)
        is_assumed = (assumed & (project.streams == stream)).any(axis=1)
        for r, ((region, name), own) in enumerate(zip(project.definition.labels.items(), flags.T, strict=True)):
            if own[0] >= 0:
                years = {Flag(f).label: year_spans(project.plan.years[own == f]) for f in sorted(set(own.tolist()))}
                if is_assumed[:, r].any():
                    years[_ASSUMED] = year_spans(project.plan.years[is_assumed[:, r]])
                records.append({"stream": stream, "region": region, "name": name} | years)
    table = pd.DataFrame(records).fillna("")
    return table[sorted(table, key=_ASSUMED.__eq__)]


def _times_assumed_series(project: Project) -> Array:
    """By (year, component, region). An observed population times a recipe is no observed tonnage."""
    cells = np.zeros(project.flags.activity.shape, bool)
    for own in project.members:
        assumed = {name for name, series in own.member.inputs.series.items() if series.status == "assumed"}
        cells |= own.cells([not assumed.isdisjoint(recipe.factors) for recipe in own.recipes])
    for splice in project.splices:
        cells &= ~(splice.cells & splice.is_known)
    return cells[0]
