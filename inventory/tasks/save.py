"""Writing a run's folder."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from inventory.assistant import share_out, standing_by
from inventory.errors import Finding, Findings, InputError
from inventory.progress import step
from inventory.words import suggest

if TYPE_CHECKING:
    from inventory.publish.fonts import Lost
    from inventory.results.results import Results
    from inventory.tables.source import PathLike

SKIPPABLE = ("maps", "grids", "report")
MOST_ROWS_SHARED = 1_000_000  # of the totals; the assistant holds a copy of the results
_Job = Callable[[], tuple[list[Finding], "Lost"]]


def check_skip(skip: Iterable[str]) -> set[str]:
    names = {name.strip() for name in (skip.split(",") if isinstance(skip, str) else skip)} - {""}
    if unknown := sorted(names - set(SKIPPABLE)):
        raise InputError(f"'{unknown[0]}' can't be skipped. {suggest(unknown[0], SKIPPABLE)}")
    return names


def ready_to_draw(is_wanted: bool) -> AbstractContextManager[None]:
    """Starts the process that shares the figures. A command does so first, while only one core has work."""
    modules = (
        "inventory.publish.figures",
        "inventory.tasks.grid",
        "matplotlib.backends.backend_pdf",
        "fontTools.subset",
    )
    return standing_by(*modules) if is_wanted else nullcontext()


def save(results: "Results", out: "PathLike", *, skip: Iterable[str] = (), strict: bool = False) -> Path:
    """Write results to a folder, with their maps, grids and report. An earlier run there is replaced whole.

    With `strict`, a warning that the project does not accept raises InputError, and the folder stays as it was.
    Maps and grids can give warnings of their own.
    """
    from inventory.checks.acceptance import Acceptances, Stage, refuse_warnings
    from inventory.results.folder import staging
    from inventory.results.provenance import add_warnings
    from inventory.results.store import write_data

    skipped, record = check_skip(skip), results.record
    findings, acceptances = Findings(), Acceptances.from_record(record.get("acceptances", []))
    findings.review = acceptances.review
    has_grid, explorer = "grids" not in skipped and _has_places(results), dict[str, object]()

    def write_numbers() -> None:
        with step("Writing tables"):
            write_data(results, folder)
        if "report" not in skipped:
            from inventory.publish.report.explorer import explorer_data

            with step("Preparing the report"):
                explorer.update(explorer_data(results))

    with staging(Path(out), record) as folder:
        if "maps" in skipped:
            write_numbers()
            findings.extend(_grid(results, folder, maps=False) if has_grid else ())
        else:
            findings.extend(_draw(results, folder, has_grid, write_numbers))
        if skipped.isdisjoint(("maps", "grids")):
            findings.extend(acceptances.not_used(findings.as_found(), Stage.SAVING))
        add_warnings(record, findings)
        if strict:
            refuse_warnings(record["warnings"], record.get("findings", []))
        if "report" not in skipped:
            from inventory.publish.report.page import write_report

            write_report(results, explorer, folder / "report.html")
    return Path(out)


def _has_places(results: "Results") -> bool:
    return results.shapes is not None or results.sites is not None


def _grid(results: "Results", folder: Path, *, maps: bool) -> Iterable[Finding]:
    from inventory.tasks.grid import default_grid

    return default_grid(results, folder / "grids", maps=maps)


def _draw(results: "Results", folder: Path, has_grid: bool, meanwhile: Callable[[], None]) -> Iterator[Finding]:
    """The figures, and the grid with its own. Their findings come in one order, whichever process drew them."""
    from inventory.checks.shapes import region_without_shape
    from inventory.publish.fonts import missing_fonts
    from inventory.publish.style import same_setup

    jobs = partial(_jobs, results, folder, has_grid)
    is_shared = _has_places(results) and len(results.totals) <= MOST_ROWS_SHARED
    with ready_to_draw(is_shared), step("Drawing figures", len(jobs())) as advance:
        done = share_out(jobs, same_setup() if is_shared else None, advance, meanwhile)
    yield from (own for found, _ in done for own in found)
    yield from region_without_shape(results)
    yield from missing_fonts({text: lacking for _, lost in done for text, lacking in lost.items()})


def _jobs(results: "Results", folder: Path, has_grid: bool) -> list[_Job]:
    from inventory.publish.figures import figure_jobs
    from inventory.publish.fonts import by_itself

    def job(work: Callable[[Findings], object]) -> tuple[list[Finding], "Lost"]:
        with by_itself() as lost:
            work(findings := Findings())
        return findings.as_found(), lost

    def grid(findings: Findings) -> None:
        findings.extend(_grid(results, folder, maps=True))

    return [partial(job, work) for work in (*[grid] * has_grid, *figure_jobs(results, folder / "maps"))]
