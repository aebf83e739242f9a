"""Workbooks as rows of values. calamine reads the values, and the XML of an xlsx file tells what it leaves out."""

import io
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from inventory import limits
from inventory.errors import InputError
from inventory.words import suggest

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'c [^<>]{0,200}?\br="([A-Z]{1,9}\d{1,12})"[^<>]{0,200}(?<!/)>')
_BUILT_IN_PER_CENT = ("9", "10")
Rows = dict[int, list[object]]


class PerCent(float):
    """A fraction that the sheet shows with a per cent sign."""


class Formatted(float):
    """A number whose format shows it in thousands or millions, or with words such as a unit."""

    divisor: float  # the sheet shows the number over this
    words: str

    def __new__(cls, value: float, divisor: float = 1, words: str = "") -> "Formatted":
        number = super().__new__(cls, value)
        number.divisor, number.words = divisor, words
        return number


def read_workbook(path: Path, data: bytes, wanted: str | int | None) -> dict[str, Rows]:
    """The rows of the chosen sheet, or of every sheet, by their number."""
    from python_calamine import CalamineWorkbook

    try:
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(ZIP) else None
        if archive:
            _check_unpacked(path, archive)
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
        for name in book.sheet_names if wanted is None else [_find_sheet(path, book.sheet_names, wanted)]:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            sheets[name] = {number: list[object](row) for number, row in enumerate(rows, 1)}
            if archive and "xl/workbook.xml" in archive.namelist():
                _restore(archive, name, sheets[name])
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # calamine is written in Rust, and its panics are not Exceptions
        raise InputError(
            f"{path} can't be read as a workbook ({error}). Save it again as xlsx or CSV, without a password."
        ) from None
    return sheets


def _find_sheet(path: Path, names: list[str], wanted: str | int) -> str:
    for number, name in enumerate(names, 1):
        if name.strip().casefold() == str(wanted).strip().casefold() or number == wanted:
            return name
    raise InputError(f"{path} has no sheet '{wanted}'. {suggest(str(wanted), names)}")


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters)))


def _check_unpacked(path: Path, archive: zipfile.ZipFile) -> None:
    """Sheets are read into full rectangles, so one far cell can cost as much memory as a huge file."""
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.UNPACKED_WORKBOOK_BYTES:
        raise InputError(
            f"{path} unpacks to {size / 2**20:,.0f} MB, and the limit is "
            f"{limits.UNPACKED_WORKBOOK_BYTES // 2**20} MB. Save the sheet that is needed on its own."
        )
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            rows = columns = 0
            for cell in _FILLED_CELL.finditer(archive.read(name)):
                rows, columns = map(max, (rows, columns), _position(cell[1].decode()))
            if rows * columns > limits.SHEET_CELLS:
                raise too_many_cells(path)


def too_many_cells(path: Path) -> InputError:
    return InputError(
        f"{path} spans more than the limit of {limits.SHEET_CELLS:,} cells. Delete stray cells, or split the table."
    )


def _restore(archive: zipfile.ZipFile, sheet: str, rows: Rows) -> None:
    """Mark per cent cells. Errors, and formulas that were never worked out, become text instead of blanks."""
    styles, xml = _per_cent_styles(archive), archive.read(_sheet_file(archive, sheet))
    if not styles and not re.search(rb't="e"|[<:]f[ >]', xml):
        return
    for _, cell in ElementTree.iterparse(io.BytesIO(xml)):
        if cell.tag.endswith("}row"):
            cell.clear()
        elif cell.tag.endswith("}c") and len(cell) and "r" in cell.attrib:
            (number, column), value = _position(cell.attrib["r"]), cell.findtext("{*}v")
            row = rows.setdefault(number, [])
            row += [""] * (column - len(row))
            if cell.get("t") == "e":
                row[column - 1] = value or "#VALUE!"
            elif not value and cell.get("t") not in ("str", "inlineStr") and cell.find("{*}f") is not None:
                row[column - 1] = f"={cell.findtext('{*}f')} (not calculated)"
            elif cell.get("s", "0") in styles and isinstance(fraction := row[column - 1], int | float):
                row[column - 1] = PerCent(fraction)


def _sheet_file(archive: zipfile.ZipFile, name: str) -> str:
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{own}")) for own in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    sheet = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == name)
    key = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _per_cent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    # A sign within quotes, or after a backslash, is only text.
    own = [
        f.get("numFmtId")
        for f in styles.iterfind(".//{*}numFmt")
        if "%" in re.sub(r'".*?"|[\\_].', "", f.get("formatCode", ""))
    ]
    return {
        str(n)
        for n, style in enumerate(styles.iterfind("{*}cellXfs/*"))
        if style.get("numFmtId") in (*_BUILT_IN_PER_CENT, *own)
    }
