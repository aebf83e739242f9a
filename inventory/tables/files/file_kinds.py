"""What a file is, by its content and not its name, and the table inside a gzip or zip file."""

import gzip
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from zipfile import ZipFile

from inventory import limits
from inventory.errors import InputError
from inventory.tables.files.pages import chosen
from inventory.words import listing

ZIP, OLE, GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"
_EXPORT, _UNPACK = "Save its table as CSV or xlsx.", "Unpack it, and name the table inside."
_OTHERS = {
    rb"\s*%PDF-": ("a PDF document", _EXPORT),
    rb"\{\\rtf": ("an RTF document", _EXPORT),
    rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*(?:"[^"\n]*"\s*:|\})|\[\s*[\[{]|\[\s*\]\s*$)': ("JSON", _EXPORT),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": ("an image", _EXPORT),
    rb"\x89HDF|CDF[\x01\x02\x05]": ("a netCDF or HDF file", _EXPORT),
    rb"PAR1\x15": ("a Parquet file", _EXPORT),
    rb"SQLite format 3": ("an SQLite database or a GeoPackage", _EXPORT),
    rb"\$FL[23]@|<stata_dta>": ("an SPSS or Stata file", _EXPORT),
    rb'(?:\xef\xbb\xbf)?(?:CHARSET|AXIS-VERSION)="': ("a PC-Axis file", _EXPORT),
    rb"(?i:MIME-Version:|From: <Saved by)": ("a web page saved as an archive (MHTML)", _EXPORT),
    rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|(?s:.{257})ustar[\0 ]": ("an archive", _UNPACK),
    rb"\x1f\x8b": ("packed twice", _UNPACK),
}
_TABLES = {".csv", ".tsv", ".tab", ".txt", ".dat", ".xls", ".xlsx", ".xlsm", ".ods", ".htm", ".html", ".xml"}
_PAPERS = re.compile(r"__MACOSX/|(?:^|/)(?:\.|read_?me|licen[cs]e|metadata)|_metadata\.", re.IGNORECASE)


@contextmanager
def damage_reported(place: object, kind: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # calamine is written in Rust, and its panics are not Exceptions
        cause = str(error)[:200] or type(error).__name__
        raise InputError(f"{place} can't be read as {kind} ({cause}). {remedy}") from None


def refuse_other_kinds(place: object, data: bytes) -> None:
    for pattern, (kind, remedy) in _OTHERS.items():
        if re.match(pattern, data[:1000]):
            raise InputError(f"{place} is {kind}, and no table that can be read. {remedy}")


def markup_kind(start: str) -> str | None:
    """From the start of a text: "web page", "spreadsheet", other "XML", or None."""
    start = start.lstrip().lower()
    if not start.startswith("<"):
        # Some exports print a title before the markup.
        return "web page" if re.search(r"<table[^<>]*>\s*<(?:tr|thead|tbody|caption|col)", start[:500]) else None
    if re.match(r"(?:<[?!][^<>]*>\s*)*<(?:\w+:)?workbook\b", start):
        return "spreadsheet"
    if re.search(r"<(?:!doctype html|html|head|body|table|meta|div|style|script|h1|p)[\s>]", start):
        return "web page"
    return "XML" if start.startswith("<?xml") else None


def unpack(place: str, data: bytes, sheet: str | int | None) -> tuple[str, bytes, str | int | None]:
    """The place and content of a packed table, and `sheet` unless it chose the file. Other files pass unchanged."""
    if data.startswith(GZIP):
        with damage_reported(place, "a gzip file", "Download it again."), gzip.open(io.BytesIO(data)) as packed:
            return place, _within_limit(place, packed.read(limits.FILE_BYTES + 1)), sheet
    if not data.startswith(ZIP):
        return place, data, sheet
    with damage_reported(place, "a workbook or zip file", "Download or save it again, without a password."):
        archive = ZipFile(io.BytesIO(data))
        names = [name for name in archive.namelist() if not name.endswith("/")]
        if any(name.startswith("xl/") or name == "content.xml" for name in names):
            return place, data, sheet
        if "[Content_Types].xml" in names:
            raise InputError(f"{place} is a Word or PowerPoint document, and no workbook. {_EXPORT}")
        tables = [name for name in names if PurePosixPath(name).suffix.lower() in _TABLES]
        tables = [name for name in tables if not _PAPERS.search(name)] or tables
        if not tables:
            raise InputError(f"{place} is a zip file with no table: it holds {listing(names)}. Name a CSV or workbook.")
        if len(tables) > 1 and sheet is None:
            raise InputError(f"{place} is a zip file with several tables: {listing(tables)}. Set `sheet` to one.")
        if len(tables) > 1 or sheet in tables:
            tables, sheet = chosen(place, tables, sheet), None
        with archive.open(tables[0]) as member:
            return f"{place}, file '{tables[0]}'", _within_limit(place, member.read(limits.FILE_BYTES + 1)), sheet


def _within_limit(place: object, data: bytes) -> bytes:
    if len(data) > limits.FILE_BYTES:
        raise InputError(
            f"{place} unpacks to more than the limit of {limits.FILE_BYTES // 2**20} MB. Keep only what is needed."
        )
    return data
