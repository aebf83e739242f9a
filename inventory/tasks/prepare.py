"""The steps that every task on a project begins with: load, check, and run the central values."""

from inventory.checks import check_inflows, check_plan, check_results, check_sound_plan
from inventory.checks.accept_tables import acceptances_of
from inventory.checks.acceptance import Acceptances, Stage
from inventory.checks.sites import of_register
from inventory.errors import Findings
from inventory.model.central import Central, central_run
from inventory.model.parameters import GWP
from inventory.progress import step
from inventory.project.load import compile_plan, fill_series, load_definition
from inventory.project.project import Project
from inventory.tables.source import PathLike


@step("Reading the project")
def checked_project(project: PathLike, findings: Findings) -> Project:
    """Raises one InputError with every problem that can be seen."""
    definition = load_definition(project, findings)
    has_all_rows = not findings.problem_count
    if definition.register:
        findings.extend(of_register(definition.register))
        if not definition.regions:
            findings.raise_problems()
    before = findings.problem_count
    filled = fill_series(definition, findings)
    all_rows_read = has_all_rows and findings.problem_count == before
    acceptances, unknown = acceptances_of(filled.definition)
    findings.review = acceptances.review
    findings.extend([*unknown, *check_inflows(filled)])
    compiled = compile_plan(filled, findings)
    findings.extend(check_plan(compiled, all_rows_read=all_rows_read))
    findings.raise_problems()
    findings.extend(check_sound_plan(compiled))
    findings.raise_problems()
    return compiled


@step("Running and checking")
def checked_run(project: Project, findings: Findings) -> Central:
    central = central_run(project.plan, GWP[project.settings.gwp])
    findings.extend(check_results(project, central))
    findings.raise_problems()
    findings.extend(acceptances_in(project).not_used(findings.as_found(), Stage.CENTRAL))
    return central


def acceptances_in(project: Project) -> Acceptances:
    return acceptances_of(project.definition)[0]
