"""What all figures share: type, colours, their title and source line, and saving."""

import re
import textwrap
import unicodedata
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from inventory.errors import InputError
from inventory.publish.fonts import are_all_truetype, families, has_other_fonts, watching_fonts
from inventory.publish.fonts import printable as printable
from inventory.publish.png import write_png
from inventory.results.folder import replacing
from inventory.tables.files.paths import on_disk
from inventory.version import __version__

FORMATS = (".png", ".pdf", ".svg")
# Paul Tol's muted scheme, which colour-blind readers can tell apart.
COLOURS = ["#332288", "#88CCEE", "#44AA99", "#DDCC77", "#CC6677", "#117733", "#882255", "#999933", "#AA4499", "#BBBBBB"]
WIDTH = 7.2  # inches: the width of a journal's page
DPI = 300
INK, GREY = "#222222", "#666666"
P = ParamSpec("P")
R = TypeVar("R")


def shortened(text: str, most: int = 28) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def styled(function: Callable[P, R]) -> Callable[P, R]:
    """Apply our style within a function, and leave the user's own matplotlib settings alone."""

    @wraps(function)
    def within(*args: P.args, **kwargs: P.kwargs) -> R:
        settings: Any = {
            "font.family": families(),
            "font.size": 8,
            "text.parse_math": False,  # a $ in a name is a $
            "text.usetex": False,
            "figure.autolayout": False,
            "figure.constrained_layout.use": False,
            "text.color": INK,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 9,
            "axes.axisbelow": True,
            "grid.color": "#E4E4E4",
            "legend.frameon": False,
            "hatch.linewidth": 0.3,
            # Type 42 is what journals ask for, but it can hold only TrueType outlines.
            "pdf.fonttype": 42 if are_all_truetype() else 3,
            "svg.hashsalt": "landfill-inventory",
        }
        with matplotlib.rc_context(settings), watching_fonts():
            return function(*args, **kwargs)

    return within


def same_setup() -> Callable[[], None]:
    """A function that gives another process this one's matplotlib settings and fonts."""
    settings = {key: matplotlib.rcParams[key] for key in matplotlib.rcParams if key != "backend"}
    return partial(_set_up, settings, font_manager.fontManager.ttflist)


def _set_up(settings: Any, fonts: list[font_manager.FontEntry]) -> None:
    matplotlib.rcParams.update(settings)
    font_manager.fontManager.ttflist = fonts


@styled
def new_figure(width: float, height: float, title: str, source: str) -> Figure:
    """A figure in inches, with a title above and a source line below."""
    lines = _wrapped(f"{source}. Made with landfill-inventory {__version__}.".lstrip(". "), int(width * 22))
    heading = _wrapped(title, int(width * 11.5))
    top, bottom = 0.1 + 0.2 * len(heading), 0.1 + 0.11 * len(lines)
    height += top + bottom
    figure = Figure((width, height), layout="constrained")
    FigureCanvasAgg(figure)
    figure.get_layout_engine().set(rect=(0, bottom / height, 1, 1 - (top + bottom) / height))  # type: ignore[union-attr, call-arg]
    figure.text(0.08 / width, 1 - 0.08 / height, "\n".join(heading), size=10.5, va="top")
    figure.text(0.08 / width, 0.06 / height, "\n".join(lines), size=6, color=GREY, va="bottom")
    return figure


def _wrapped(text: str, width: int) -> list[str]:
    """A Chinese character takes the room of two letters."""
    padded = "".join(c + "\0" * (unicodedata.east_asian_width(c) in "WF") for c in text)
    return [line.replace("\0", "") for line in textwrap.wrap(padded, width)]


def file_name(*words: object) -> str:
    return on_disk("_".join(re.sub(r"[^\w-]+", "-", str(word))[:60] for word in words if word))


def save_figure(figure: Figure, path: Path) -> list[Path]:
    """Save where a user asked: in the format of the path's suffix, or without one as PNG and PDF."""
    if path.suffix and path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: figures are saved as {', '.join(FORMATS)}. Change the suffix.")
    return _save(figure, [path]) if path.suffix else save_png_and_pdf(figure, path)


def save_png_and_pdf(figure: Figure, stem: Path) -> list[Path]:
    """`stem` may hold dots."""
    return _save(figure, [stem.with_name(stem.name + suffix) for suffix in (".png", ".pdf")])


@styled
def _save(figure: Figure, paths: list[Path]) -> list[Path]:
    # A font may have been found after the text that needs it was given its place.
    for text in figure.findobj(Text) if has_other_fonts() else ():
        text.set_fontfamily(families())
    with replacing(paths[0]) as folder:
        for target in paths:
            # Without a date, the same results give the same bytes.
            undated: Any = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(target.suffix.lower())
            if target.suffix.lower() == ".png":
                write_png(figure, folder / target.name, DPI)
            else:
                figure.savefig(folder / target.name, dpi=DPI, metadata=undated, facecolor="white")
            figure.set_layout_engine(None)
    return paths
