"""Bytes to text, for every text file that we read."""

import codecs
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from inventory import limits
from inventory.errors import InputError
from inventory.words import suggest

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_SAMPLE = 200_000


def check_file(path: Path, most: float = limits.FILE_BYTES) -> None:
    """Refuse a file that is absent or too large."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file.")
        if not path.is_file():
            others = [p.name for p in path.parent.iterdir() if p.is_file()] if path.parent.is_dir() else []
            raise InputError(f"{path}: no such file. {suggest(path.name, others) if others else 'Check the path.'}")
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"{path} can't be read: {error.strerror}. Check the path.") from error
    if size > most:
        raise InputError(
            f"{path} has {size / 2**20:,.0f} MB, and the limit is {most // 2**20} MB. Keep only what is needed."
        )


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    check_file(path, most)
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} can't be read: {error.strerror}. Check its permissions.") from error


def decode(data: bytes, place: object, encoding: str | None = None, has_setting: bool = True) -> tuple[str, str]:
    """The text, with \\n for every line end, and the name of its encoding."""
    remedy = "Save it as UTF-8, or set `encoding`." if has_setting else "Save it as UTF-8."
    encoding = encoding or unicode_form(data) or _code_page(data, place, remedy)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{place}: unknown encoding '{encoding}'. Try utf-8, gb18030 or cp1252.") from None
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(f"{place}, line {line}, is not {encoding} text. {remedy}") from None
    # Some Windows tools end a file with Ctrl-Z or padding.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{place} is not a text file. {remedy}")
    return re.sub(r"\r*\n|\r", "\n", re.sub(r"\r{3,}", "\r\r", text)), encoding.removesuffix("-sig")


def unicode_form(data: bytes) -> str | None:
    """The form of Unicode that the data is in, or None for a legacy code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE].rstrip(b"\0")
    if head.count(0) > len(head) / 10:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    text = data.decode("utf-8", "surrogateescape")
    stray = len(text) - len(data.decode("utf-8", "ignore"))
    whole = len(text) - len(text.encode("ascii", "ignore")) - stray
    # UTF-8 with a few stray bytes is damaged, and another encoding would only hide that.
    return "utf-8" if whole > 3 * stray or (whole >= stray and _mixes_utf8(data)) else None


def _mixes_utf8(data: bytes) -> bool:
    """Whether a Latin word has an accent in UTF-8, which is rarely chance."""
    return bool(
        re.search(rb"(?<![\x80-\xff])[\xc3-\xc5][\x80-\xbf][a-z]|[a-z][\xc3-\xc5][\x80-\xbf](?![\x80-\xff])", data)
    )


def _code_page(data: bytes, place: object, remedy: str) -> str:
    if b"\0" in data.rstrip(b"\x1a\0"):
        raise InputError(f"{place} is not a text file. {remedy}")
    from inventory.tables.files.code_pages import examples, likeliest

    readings, is_sure = likeliest(data)
    if not is_sure:
        raise InputError(
            f"{place} is not UTF-8, and its words do not tell its encoding: one reads {examples(readings)}. {remedy}"
        )
    return readings[0].encoding


def read_toml(path: Path) -> dict[str, Any]:
    text, _ = decode(read_bytes(path, limits.PROJECT_FILE_BYTES), path, has_setting=False)
    try:
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        # Text pasted from a web page brings no-break spaces, and a Chinese keyboard wide ones.
        return tomllib.loads(re.sub("[\xa0\u3000]", " ", text))
    except RecursionError:
        raise InputError(f"{path}: the values are nested too deeply. Flatten them.") from None
    except ValueError as error:
        hint = 'Text needs straight quotes, as in name = "Example".'
        if "escape" in str(error).lower() or "hex" in str(error).lower():
            hint = "Write paths with / or in 'single quotes'."
        raise InputError(f"{path} is not valid TOML: {error}. {hint}") from None
