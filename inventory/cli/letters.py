"""Letters that the locale lacks, in what a command is given and in what it prints."""

import codecs
import io
import os
import sys
from itertools import pairwise

from inventory.tables.files.paths import readable

_NAMES = ("--region", "--country", "--component", "--weight", "--column", "--population-unit")


def print_any_letter() -> None:
    codecs.register_error("inventory", _escape)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="inventory")


def _escape(error: UnicodeError) -> tuple[str | bytes, int]:
    """A path that the locale could not decode is printed as it came, and any other letter that it lacks as its code."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    how = "surrogateescape" if "\udc80" <= letter <= "\udcff" else "backslashreplace"
    return letter.encode("ascii", how), error.start + 1


def read_any_letter() -> None:
    """Names are matched with those in files. Paths must stay as the system gave them."""
    sys.argv[1:] = [readable(word) if _is_name(word, before) else word for before, word in pairwise(sys.argv)]
    # lxml, through which openpyxl writes, can't open such a path.
    if readable(temporary := os.environ.get("TMPDIR", "")) != temporary:
        del os.environ["TMPDIR"]


def _is_name(word: str, before: str) -> bool:
    is_flag = word.startswith("--") and "=" not in word
    return is_flag or before in _NAMES or word.partition("=")[0] in _NAMES
