"""Intervals that should not be taken at their word."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from inventory.errors import Finding, finding
from inventory.project.project import Project
from inventory.tables.names import TOTAL
from inventory.words import listing

if TYPE_CHECKING:
    from inventory.model.montecarlo import Outcome

FEW_DRAWS = 200


def few_draws(project: Project, draws: int) -> Iterator[Finding]:
    if draws < FEW_DRAWS:
        message = f"{draws} draws are too few for a reliable 95% interval. Use 1000 or more."
        yield finding("few-draws", f"{project.path}, uncertainty.draws", message)


def recovery_capped_in_draws(project: Project, outcome: "Outcome") -> Iterator[Finding]:
    if outcome.capped:
        message = (
            f"In some draws {listing(outcome.capped)} would recover more methane than it generates. They emit none."
        )
        yield finding("recovery-capped-in-draws", f"{project.path}, recovery", message, outcome.capped)


def value_outside_interval(project: Project, totals: pd.DataFrame) -> Iterator[Finding]:
    rows = totals[(totals["region"] == TOTAL) & (totals["year"] == project.plan.years[-1])]
    rows = rows[rows["variable"].isin(["carbon_stock", "ch4_emitted"])]
    rows = rows[rows["component"].isin([TOTAL, *project.stream_names])]
    if len(outside := rows[(rows["value"] < rows["low"]) | (rows["value"] > rows["high"])]):
        message = (
            f"The central value lies outside its interval for {listing(outside['component'].unique())}. "
            "Lopsided ranges do that when they are drawn many times over, as the draws then settle on their mean."
        )
        yield finding("value-outside-interval", f"{project.path}, uncertainty", message, years=project.plan.years[-1:])
