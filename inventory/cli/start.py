"""The command that starts a project."""

import tomllib
from pathlib import Path
from typing import Annotated

import typer

import inventory
from inventory.errors import InputError
from inventory.words import listing

app = typer.Typer()


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new project's folder.")],
    template: Annotated[str, typer.Option("--from", metavar="NAME", help="The ready project to copy.")] = "example",
    country: Annotated[
        str | None, typer.Option(metavar="NAME", help="A country of world-history, by its name or code.")
    ] = None,
    from_crt: Annotated[
        list[Path] | None, typer.Option(metavar="FILE...", help="A party's reporting workbooks, one for each year.")
    ] = None,
    # An option takes one word, so the rest of --from-crt's files arrive here.
    more: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="")] = None,
) -> None:
    """Start a project: a copy of a ready one, one country, or from the Common Reporting Tables of earlier years."""
    if more and not from_crt:
        raise InputError(f"init takes one folder, and {listing(more)} follows it. Put --from-crt before workbooks.")
    workbooks = [*from_crt, *(more or [])] if from_crt else None
    files = inventory.init(folder, template=template, country=country, from_crt=workbooks)
    # A name such as Congo may not mean the country that the user had in mind.
    which = f", for {tomllib.loads(files[0].read_text(encoding='utf-8'))['name']}" if country else ""
    print(f"Wrote {folder}{which}: {listing(file.relative_to(folder) for file in files)}")
    print(f"Edit its files, then: inventory check {folder}, and: inventory run {folder}")
