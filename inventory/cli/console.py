"""Printing, and the arguments that commands share."""

import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from inventory.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

ProjectArgument = Annotated[
    str,
    typer.Argument(
        metavar="PROJECT", help="A folder, an inventory.toml, or a ready project such as china or world-history."
    ),
]
ResultsArgument = Annotated[Path, typer.Argument(metavar="RESULTS", help="The folder that a run wrote.")]
Draws = Annotated[int | None, typer.Option(help="Monte Carlo draws; 0 for none. [default: the project's]")]
Seed = Annotated[int | None, typer.Option(help="Seed of the draws. [default: the project's]")]
Variable = Annotated[str, typer.Option(help="A variable of results.nc.")]


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def show_files(paths: Iterable[Path]) -> None:
    for path in paths:
        print(f"Wrote {path}")


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]], right: Iterable[int] = ()) -> None:
    """Aligned columns that are never wrapped or cut, so that they can be searched and piped."""
    lines = [[str(cell) for cell in row] for row in (header, *rows)]

    def width(text: str) -> int:
        return len(text) + sum(unicodedata.east_asian_width(c) in "WF" for c in text)

    widths, right = [max(map(width, column)) for column in zip(*lines, strict=True)], set(right)
    for line in lines:
        pads = [" " * (room - width(cell)) for cell, room in zip(line, widths, strict=True)]
        cells = [pad + cell if i in right else cell + pad for i, (cell, pad) in enumerate(zip(line, pads, strict=True))]
        print("  " + "  ".join(cells).rstrip())


def show_frame(frame: "DataFrame") -> None:
    """A table of results, and the warnings that it carries."""
    from inventory.words import significant

    numeric = [i for i, kind in enumerate(frame.dtypes) if kind.kind in "fi"]
    rows = [
        [significant(c, 4) if isinstance(c, float) else "" if c is None else c for c in row]
        for row in frame.itertuples(index=False)
    ]
    show_table(list(frame.columns), rows, numeric)
    warn(frame.attrs.get("warnings", []))


@contextmanager
def progress_bar(title: str, parts: int | None) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=parts)
        yield lambda done: bar.advance(task, done)


def year_span(years: str | None) -> tuple[int, int] | None:
    """The first and last year of --years."""
    span = re.fullmatch(r"(\d{4})(?:[-–:](\d{4}))?", years or "")
    if years is not None and not span:
        raise InputError(f"--years is '{years}'. Write 2014, or 2000-2014.")
    return (int(span[1]), int(span[2] or span[1])) if span else None
