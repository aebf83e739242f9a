"""The command for the uncertainty of level and trend."""

from pathlib import Path
from typing import Annotated

import typer

import inventory
from inventory.cli.console import Draws, ProjectArgument, Seed, Variable, show_files, show_table, warn
from inventory.words import significant

app = typer.Typer()


@app.command()
def uncertainty(
    project: ProjectArgument,
    base_year: Annotated[int, typer.Option(help="The year from which the trend is measured.")],
    year: Annotated[int | None, typer.Option(help="[default: the last]")] = None,
    variable: Variable = "ch4_emitted",
    region: Annotated[str, typer.Option(help="A region or group, in place of the total.")] = "total",
    draws: Draws = None,
    seed: Seed = None,
    out: Annotated[Path | None, typer.Option(help="A .csv or .xlsx file for the whole table.")] = None,
) -> None:
    """Give the uncertainty of the level and of the trend, by reporting category, as the IPCC's table."""
    table = inventory.uncertainty(
        project, base_year=base_year, year=year, variable=variable, region=region, draws=draws, seed=seed, out=out
    )
    about, rows = table.attrs, table.to_dict("records")
    warn(about["warnings"])
    print(f"{variable} of {about['region_name']}, in {rows[0]['unit']}: 95% intervals of {about['draws']:,} draws")
    lines = [
        [
            row["category"],
            *(significant(row[name], 4) for name in ("base_value", "value")),
            *(_per_cents(row[f"{of}low_percent"], row[f"{of}high_percent"]) for of in ("", "activity_", "parameter_")),
            _per_cents(row["trend_percent"]),
            _per_cents(row["trend_low"], row["trend_high"]),
        ]
        for row in rows
    ]
    header = [str(base_year), str(rows[0]["year"]), "level", "activity data alone", "parameters alone", "trend"]
    show_table(["category", *header, "its interval"], lines, range(1, 8))
    for row in (row for row in rows if row["comment"]):
        print(f"{row['category']}: {row['comment']}")
    print(f"Drawn once for all years: {', '.join(about['shared_by_years']) or 'nothing'}.")
    print(f"Drawn by period or year: {', '.join(about['not_shared_by_years']) or 'nothing'}.")
    show_files([out] if out else [])


def _per_cents(*numbers: float) -> str:
    return " to ".join(f"{number:+,.1f}%" for number in numbers) if all(own == own for own in numbers) else ""
