"""Paths with letters that the locale, or a library written in C, can't spell.

Python keeps the bytes of a name that the locale can't decode as lone surrogates, which no file of ours can hold.
"""

import os


def readable(text: object) -> str:
    """A path, or words that hold one, as they go into a file or a figure."""
    return str(text).encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


def on_disk(name: str) -> str:
    """A name from a file, as the system takes it: in UTF-8, if the locale lacks its letters."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode("utf-8", "surrogateescape"))
    return name
