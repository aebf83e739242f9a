"""The `inventory` command: thin wrappers over the Python API. Heavy libraries load only inside a command."""

import signal
import sys
from typing import Annotated

import typer

from inventory.cli import grids, lab, materials, projects, results, start, uncertainty
from inventory.cli.console import progress_bar
from inventory.cli.letters import print_any_letter, read_any_letter
from inventory.errors import BalanceError, InputError
from inventory.progress import showing
from inventory.start_up import start_quickly
from inventory.version import __version__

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


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, 2 for bad input, and 1 for a failed check of our own."""
    print_any_letter()
    if arguments is None:
        # Being told to stop cleans up as Ctrl-C does.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        start_quickly(needs_dask=any(word.startswith("--scheduler") for word in sys.argv))
        read_any_letter()
    try:
        with showing(progress_bar if sys.stderr.isatty() else None):
            app(arguments, prog_name="inventory")
    except (InputError, BalanceError, OSError) as error:
        if arguments is None:
            # Workbooks that a full disk left open fail once more when they are dropped, each with a traceback.
            sys.unraisablehook = lambda _: None
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        sys.exit(1 if isinstance(error, BalanceError) else 2)
