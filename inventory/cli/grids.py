"""The command that writes grids."""

from pathlib import Path
from typing import Annotated

import typer

import inventory
from inventory.cli.console import ResultsArgument, show_files, warn, year_span

app = typer.Typer()


@app.command()
def grid(
    results: ResultsArgument,
    out: Annotated[Path, typer.Option(help="The file to write. Its check totals go beside it.")],
    resolution: Annotated[float | None, typer.Option(metavar="DEG", help="0.05 to 5. [default: by extent]")] = None,
    like: Annotated[Path | None, typer.Option(metavar="FILE", help="A netCDF file on your model's grid.")] = None,
    whole_globe: Annotated[bool, typer.Option("--global", help="Cover the globe, not just the regions.")] = False,
    format: Annotated[str | None, typer.Option(help="cf, hemco or geotiff. [default: cf, or geotiff for .tif]")] = None,
    proxy: Annotated[str, typer.Option(help="urban, area, a raster, or a table of sites.")] = "urban",
    weight: Annotated[str | None, typer.Option(metavar="COLUMN", help="The weights in a table of sites.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=HEADING", help="An unusual heading in a table of sites, as in opened=Start."),
    ] = None,
    counts: Annotated[bool, typer.Option("--counts", help="The raster holds amounts per pixel.")] = False,
    years: Annotated[str | None, typer.Option(metavar="A-B", help="[default: all]")] = None,
    calendar: Annotated[str, typer.Option(help="standard, noleap or 360_day.")] = "standard",
    monthly: Annotated[bool, typer.Option("--monthly", help="Twelve steps a year, with no seasons.")] = False,
    variable: Annotated[list[str] | None, typer.Option(help="Only this variable. Repeat it for more.")] = None,
    streams: Annotated[bool, typer.Option("--streams", help="Add a field for each stream.")] = False,
    allow_unplaced: Annotated[bool, typer.Option("--allow-unplaced", help="List mass that has no cell.")] = False,
    maps: Annotated[bool, typer.Option("--maps", help="Draw the fields too.")] = False,
) -> None:
    """Put the results on a grid, keeping every tonne."""
    written = inventory.grid(
        results,
        out,
        resolution=resolution,
        like=like,
        whole_globe=whole_globe,
        format=format,
        proxy=proxy,
        weight=weight,
        columns=_headings(column or []),
        counts=counts,
        years=year_span(years),
        calendar=calendar,
        monthly=monthly,
        variables=[name for names in variable or [] for name in names.split(",")],
        streams=streams,
        allow_unplaced=allow_unplaced,
        maps=maps,
    )
    warn(written.warnings)
    for note in written.notes:
        print(note)
    show_files(written.files)


def _headings(pairs: list[str]) -> dict[str, str]:
    if bare := [pair for pair in pairs if "=" not in pair]:
        raise inventory.InputError(f"--column {bare[0]}: write the key and its heading, as in --column opened=Start.")
    return {key.strip(): heading.strip() for key, _, heading in (pair.partition("=") for pair in pairs)}
