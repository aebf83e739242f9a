"""Binary workbooks of every kind, each through its own reader."""

import io
from zipfile import ZipFile

from inventory import limits
from inventory.errors import InputError
from inventory.tables.files.file_kinds import OLE, damage_reported
from inventory.tables.files.number_formats import Formatted, PerCent
from inventory.tables.files.ods import read_ods
from inventory.tables.files.pages import Page
from inventory.tables.files.xlsx import read_xlsx

__all__ = ["Formatted", "PerCent", "read_workbook"]


def read_workbook(place: object, data: bytes, wanted: str | int | None) -> dict[str, Page]:
    """The chosen sheet, or every sheet, by its name."""
    with damage_reported(place, "a workbook", "Save it again as xlsx or CSV, without a password."):
        if data.startswith(OLE):
            from inventory.tables.files.xls import read_xls

            return read_xls(place, data, wanted)
        archive = ZipFile(io.BytesIO(data))
        _check_unpacked(place, archive)
        if "content.xml" in archive.namelist():
            return read_ods(place, archive, wanted)
        return read_xlsx(place, data, archive, wanted)


def _check_unpacked(place: object, archive: ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.UNPACKED_WORKBOOK_BYTES:
        raise InputError(
            f"{place} unpacks to {size / 2**20:,.0f} MB, and the limit is "
            f"{limits.UNPACKED_WORKBOOK_BYTES // 2**20} MB. Save the sheet that is needed on its own."
        )
    if damaged := archive.testzip():
        raise ValueError(f"{damaged} is damaged")
