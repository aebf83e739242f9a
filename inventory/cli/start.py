"""The command that starts a project."""

from pathlib import Path
from typing import Annotated

import typer

import inventory
from inventory.words import listing

app = typer.Typer()


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new project's folder.")],
    template: Annotated[str, typer.Option("--from", metavar="NAME", help="The ready project to copy.")] = "example",
) -> None:
    """Start a project from a copy of a ready one."""
    files = inventory.init(folder, template=template)
    print(f"Wrote {folder}: {listing(file.relative_to(folder) for file in files)}")
    print(f"Edit its files, then: inventory check {folder}, and: inventory run {folder}")
