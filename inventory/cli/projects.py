"""Commands that take a project."""

import re
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import inventory
from inventory.cli.console import Draws, ProjectArgument, Seed, Variable, show_files, show_table, warn
from inventory.errors import InputError
from inventory.start_up import give_back_memory
from inventory.words import listing

if TYPE_CHECKING:
    from inventory.results.results import Results
    from inventory.tasks.check import Checked

app = typer.Typer()
MOST_PATTERNS = 250  # of coverage. Every site of a register may have its own.
Strict = Annotated[bool, typer.Option("--strict", help="Exit with 2 on any warning that the project does not accept.")]


def default_out(project: str) -> Path:
    from inventory.project.files import locate, project_name

    return Path("outputs") / project_name(locate(project))


@app.command()
def run(
    project: ProjectArgument,
    out: Annotated[Path | None, typer.Option(help="Where the results go. [default: outputs/PROJECT]")] = None,
    draws: Draws = None,
    seed: Seed = None,
    skip: Annotated[list[str] | None, typer.Option(help="Any of maps,grids,report.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the draws on a dask cluster.")] = None,
    strict: Strict = False,
) -> None:
    """Run an inventory, and write its tables, maps, grids and report."""
    from inventory.tasks.save import check_skip, ready_to_draw

    skipped = check_skip(",".join(skip or []))
    with ready_to_draw("maps" not in skipped):
        from inventory.checks.acceptance import with_codes
        from inventory.results.folder import claiming
        from inventory.results.store import ALWAYS_WRITTEN
        from inventory.results.swap import refuse_foreign

        # A folder that is taken, or that has a file open or in the way, is refused before the work.
        with claiming(folder := out or default_out(project)):
            refuse_foreign(folder, ALWAYS_WRITTEN)
            results = inventory.compute(project, draws=draws, seed=seed, scheduler=scheduler, strict=strict)
            if "maps" not in skipped:
                give_back_memory()
            inventory.save(results, folder, skip=skipped, strict=strict)
    warn(with_codes(results.record["warnings"], results.record["findings"]))
    _summarise(results)
    if accepted := sum(own["accepted"] for own in results.record["findings"]):
        print(f"Accepted findings: {accepted}. run.json has them, with their reasons.")
    if "totals.nc" in results.record["outputs"]:
        print("totals.csv has some of the rows, and totals.nc all. [totals] in the project file chooses them.")
    written = dict.fromkeys(name.split("/")[0] + "/" * ("/" in name) for name in results.record["outputs"])
    print(f"Wrote {folder}: {', '.join(written)}, run.json")


def _summarise(results: "Results") -> None:
    from inventory.publish.amounts import headline

    record, last = results.record, results.years[-1]
    regions = f"{len(results.labels)} {'region' if results.sites is None else 'site'}" + "s" * (len(results.labels) > 1)
    print(f"{results.name}: {results.model.method}, {regions}, {results.years[0]}-{last}")
    reference = record["settings"]["reference"]
    header = ["year", "", "total", "", "95% interval", "its sampling error"][: 6 if record["draws"] else 4]
    show_table(header, [row[: len(header)] for row in headline(results)], right=[2])
    if reference.get("last_year", last) < last:
        print(f"Years after {reference['last_year']} go past {reference['label']}.")
    draws = f"{record['draws']:,} draws with seed {record['seed']}. " * bool(record["draws"])
    print(f"{draws}The carbon balance closes to {record['mass_balance_residual']:.0e}.")


@app.command()
def check(
    project: ProjectArgument,
    strict: Strict = False,
    details: Annotated[Path | None, typer.Option(help="A CSV file for every instance of the findings.")] = None,
) -> None:
    """List every problem and likely slip, how each file was read, and which years are observed."""
    from inventory.checks.acceptance import refuse_warnings, with_codes

    checked = inventory.check(project)
    _show_readings(checked)
    _show_coverage(checked)
    if details:
        _write_details(checked, details)
    if accepted := [own for own in checked.findings if own["accepted"]]:
        print("\nAccepted")
        for own in accepted:
            print(f"  {own['message']} [{own['code']}]\n    Reason: {own['reason']}")
    if strict and not checked.problems:
        refuse_warnings(checked.warnings, checked.findings)
    warn(with_codes(checked.warnings, checked.findings))
    if checked.problems:
        raise InputError(*checked.problems)
    print(f"\nNo problems. Warnings: {len(checked.warnings)}." + f" Accepted: {len(accepted)}." * bool(accepted))


def _show_coverage(checked: "Checked") -> None:
    if not len(checked.coverage):
        return
    print("\nCoverage")
    kinds = [column for column in checked.coverage if column not in ("stream", "region", "name")]
    patterns = list(checked.coverage.groupby(["stream", *kinds], sort=False))
    shown = patterns if len(patterns) <= MOST_PATTERNS else sorted(patterns, key=lambda pair: -len(pair[1]))[:10]
    for (stream, *years), alike in shown:
        print(f"  {stream}: {listing(alike['name'], 40 if shown is patterns else 3)}")
        print("    " + "; ".join(f"{kind} {span}" for kind, span in zip(kinds, years, strict=True) if span))
    if rest := len(patterns) - len(shown):
        print(f"  and {rest:,} more patterns. The flags of a run's inflows.nc have all.")


def _write_details(checked: "Checked", path: Path) -> None:
    from inventory.results.folder import replacing
    from inventory.results.store import refuse_run_files, write_frame

    refuse_run_files([path])
    with replacing(path) as folder:
        write_frame(checked.details, folder / path.name)
    show_files([path])


def _show_readings(checked: "Checked") -> None:
    from inventory.tables.reading import in_lines, in_one_line

    if checked.notes:
        print("How the input was read")
    for reading in checked.readings:
        print(f"  {reading['series']}: {reading['place']}")
        for line in in_lines(reading):
            # A year stays on one line with its figure.
            kept = re.sub(r"(\d{4}:) ", "\\1\0", line)
            print(textwrap.fill(kept, 110, initial_indent=" " * 4, subsequent_indent=" " * 6).replace("\0", " "))
    shown = {f"{own['place']}: {in_one_line(own)}" for own in checked.readings}
    for note in (note for note in checked.notes if note not in shown):
        print(f"  {note}")


@app.command()
def sensitivity(
    project: ProjectArgument,
    variable: Variable = "carbon_stock",
    year: Annotated[int | None, typer.Option(help="[default: that of the project's maps]")] = None,
    region: Annotated[str, typer.Option(help="A region or group, in place of the total.")] = "total",
    draws: Draws = None,
    seed: Seed = None,
    out: Annotated[Path | None, typer.Option(help="The folder to write to. [default: outputs/PROJECT]")] = None,
) -> None:
    """Rank the inputs by their effect on a total: at +10% each, and in the draws."""
    folder = out or default_out(project)
    table = inventory.sensitivity(
        project, variable=variable, year=year, region=region, draws=draws, seed=seed, out=folder
    )
    warn(table.attrs["warnings"])
    # An input at zero does not move with a tenth of itself, though its range may make the interval.
    shown = table[(table.index < 20) | (table["rank_correlation"].abs().rank(ascending=False) <= 5)]
    whose = "Total" if table.attrs["region"] == "total" else f"{table.attrs['region']}:"
    print(f"{whose} {variable} in {table.attrs['year']}: the leading {len(shown)} of {len(table)} inputs")
    scopes = shown.filter(["parameter", "component", "site_type", "period"])
    rows = [
        (*names, f"{change:+.2f}%", f"{rank:+.2f}" if rank == rank else "")
        for names, change, rank in zip(scopes.values, shown["change_percent"], shown["rank_correlation"], strict=True)
    ]
    show_table([*scopes, "at +10%", "rank correlation"], rows, right=[scopes.shape[1], scopes.shape[1] + 1])
    show_files(folder / f"sensitivity.{suffix}" for suffix in ("csv", "png", "pdf"))
