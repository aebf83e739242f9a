"""The `inventory` command: thin wrappers over the Python API. Heavy libraries load only inside a command."""

import codecs
import io
import signal
import sys
from typing import Annotated

import typer

from inventory.cli import grids, lab, materials, projects, results, start, uncertainty
from inventory.errors import BalanceError, InputError
from inventory.tables.files.paths import readable
from inventory.version import __version__

_NAMES = ("--region", "--component", "--weight", "--population-unit")

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for commands in (start, projects, uncertainty, results, grids, materials, lab):
    app.add_typer(commands.app)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"landfill-inventory {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Carbon stocks, sequestration and methane of landfills. Start with: inventory run china"""


def _escape(error: UnicodeError) -> tuple[str | bytes, int]:
    """A path that the locale could not decode is printed as it came, and any other letter that it lacks as its code."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    how = "surrogateescape" if "\udc80" <= letter <= "\udcff" else "backslashreplace"
    return letter.encode("ascii", how), error.start + 1


def _with_readable_names(words: list[str]) -> list[str]:
    """Names are matched with those in files. Paths must stay as the system gave them."""
    return [
        readable(word) if before in _NAMES or word.partition("=")[0] in _NAMES else word
        for before, word in zip(["", *words], words, strict=False)
    ]


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, 2 for bad input, and 1 for a failed check of our own."""
    codecs.register_error("inventory", _escape)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="inventory")
    if arguments is None:
        # Being told to stop cleans up as Ctrl-C does.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        if not any(word.startswith("--scheduler") for word in sys.argv):
            # Where dask is installed, xarray spends a second on importing it for nothing.
            sys.modules.update(dict.fromkeys(["dask", "distributed"]))  # type: ignore[arg-type]
        sys.argv[1:] = _with_readable_names(sys.argv[1:])
    try:
        app(arguments, prog_name="inventory")
    except (InputError, BalanceError, OSError) as error:
        if arguments is None:
            # Workbooks that a full disk left open fail once more when they are dropped, each with a traceback.
            sys.unraisablehook = lambda _: None
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        sys.exit(1 if isinstance(error, BalanceError) else 2)
