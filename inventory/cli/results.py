"""Commands that take the results of a run."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import inventory
from inventory.cli.console import ResultsArgument, Variable, show_files, show_frame, show_table, year_span

if TYPE_CHECKING:
    from pandas import DataFrame

app = typer.Typer()
SHOWN = 8


@app.command("map")
def draw_map(
    results: ResultsArgument,
    variable: Variable = "carbon_stock",
    year: Annotated[list[int] | None, typer.Option(help="Repeat it for maps on one scale. [default: the last]")] = None,
    component: Annotated[str, typer.Option(help="A component or a stream.")] = "total",
    uncertainty: Annotated[bool, typer.Option("--uncertainty", help="Map the relative uncertainty.")] = False,
    per: Annotated[str | None, typer.Option(metavar="km2|head", help="Divide by area or by population.")] = None,
    population: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table by region and year. [default: the run's population]")
    ] = None,
    population_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Such as persons, if that table states none.")
    ] = None,
    since: Annotated[int | None, typer.Option(metavar="YEAR", help="Map the change from this year.")] = None,
    against: Annotated[Path | None, typer.Option(metavar="RESULTS", help="Map the difference from this run.")] = None,
    percent: Annotated[bool, typer.Option("--percent", help="Give the change in per cent.")] = False,
    decades: Annotated[bool, typer.Option("--decades", help="A page of small maps, one for each decade.")] = False,
    marks: Annotated[bool, typer.Option(help="Mark the values that rest on no observation.")] = True,
    region: Annotated[str, typer.Option(help="Show only this region or group.")] = "total",
    out: Annotated[
        Path | None, typer.Option(help="A .png, .pdf or .svg file, or a folder. [default: RESULTS/maps]")
    ] = None,
) -> None:
    """Map a variable by region or by site: as it is, per km2 or per head, or as a change."""
    files = inventory.draw_map(
        results,
        variable=variable,
        year=year,
        component=component,
        uncertainty=uncertainty,
        per=per,
        population=population,
        population_unit=population_unit,
        since=since,
        against=against,
        percent=percent,
        decades=decades,
        marks=marks,
        region=region,
        out=out,
    )
    show_files(files)


@app.command()
def export(
    results: ResultsArgument,
    out: Annotated[Path, typer.Option(help="The file to write.")],
    format: Annotated[
        str | None,
        typer.Option(help="crt, formulas, geojson, geopackage, iamc, primap2 or xlsx. .geojson and .gpkg need none."),
    ] = None,
    year: Annotated[int | None, typer.Option(help="That of crt, geojson or geopackage. [default: the last]")] = None,
    years: Annotated[
        str | None, typer.Option(metavar="A-B", help="A crt workbook, or the features, for each of these years.")
    ] = None,
    region: Annotated[str, typer.Option(help="Only this region or group. formulas needs one region.")] = "total",
) -> None:
    """Write the results for the UNFCCC's tables, for a GIS or other tools, or for a reviewer."""
    show_files(inventory.export(results, out, format=format, year=year, years=year_span(years), region=region))


@app.command()
def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The folder of the earlier run, or the baseline.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The folder of the later run, or the scenario.")],
    variable: Annotated[
        list[str] | None, typer.Option(help="Repeat it for more. [default: stock, rate, methane]")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="A .csv file for the whole table, or an .xlsx file for the UNFCCC's Table 8.")
    ] = None,
    year: Annotated[int | None, typer.Option(help="The year of Table 8. [default: the last of both runs]")] = None,
    region: Annotated[str, typer.Option(help="A region or group, for Table 8.")] = "total",
) -> None:
    """Explain the change between two runs by activity data, parameters and method."""
    table = inventory.compare(old, new, variables=variable or (), out=out, year=year, region=region)
    for change in table.attrs["changes"]:
        print(change)
    for name, rows in table[table["difference"].ne(0) | table[table.attrs["causes"]].any(axis=1)].groupby(
        "variable", sort=False
    ):
        _show_changes(str(name), rows, table.attrs["causes"])
    if not table["difference"].any():
        print("The results are the same in every year that both runs have.")
    show_files([out] if out else [])


def _show_changes(variable: str, rows: "DataFrame", causes: list[str]) -> None:
    """The total in its last changed years, then the regions that changed most in the very last."""
    from inventory.model.variables import CO2E
    from inventory.publish.amounts import display

    unit, is_total = display(variable, rows["new"].abs().max()), rows["region"] == "total"
    regions = rows[~is_total & (rows["year"] == rows["year"].max())].sort_values("difference", key=abs, ascending=False)
    print(f"\n{variable}, in {unit.unit}" + f" ({rows['unit'].iloc[0]})" * (variable == CO2E))
    columns = ["old", "new", "difference", *causes]
    lines = [
        [
            row["region"],
            row["year"],
            *(unit.number(row[name]) for name in columns),
            f"{row['percent']:+.2f}".replace("+nan", ""),
        ]
        for part in (rows[is_total].tail(SHOWN), regions.head(SHOWN))
        for row in part.to_dict("records")
    ]
    show_table(["region", "year", *columns, "%"], lines, range(2, len(columns) + 3))


@app.command()
def validate() -> None:
    """Recompute the published figures, and print each beside ours. Fails if one leaves its tolerance."""
    table = inventory.validate()
    for source, rows in table.groupby("source", sort=False):
        print(f"\n{source}")
        show_frame(rows.drop(columns="source").assign(published=rows["published"].map("{:g}".format)))
    counts = table["status"].value_counts()
    print(
        f"\n{counts.get('ok', 0)} within tolerance, {counts.get('FAILS', 0)} not, {counts.get('shown', 0)} only shown."
    )
    if "FAILS" in counts:
        raise typer.Exit(1)
