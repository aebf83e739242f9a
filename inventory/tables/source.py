"""The settings that say where a table is and how to read it."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from inventory import limits

PathLike = str | os.PathLike[str]
Year = Annotated[int, Field(ge=limits.FIRST_YEAR, le=limits.LAST_YEAR)]


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Texts = Annotated[list[str], BeforeValidator(as_list)]


class Section(BaseModel):
    """A table of the project file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)


class TableFile(Section):
    file: Path
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: Annotated[str, Field(pattern=r'^[^"\r\n ]$')] | None = None
    decimal: Literal[".", ","] | None = None
    header_row: Annotated[int, Field(ge=1)] | None = None
    hidden_rows: Literal["read", "skip"] | None = None


class Columns(Section):
    """Headings, for where the usual ones are not used."""

    region: str | None = None
    year: str | None = None
    month: str | None = None
    component: str | None = None
    site_type: str | None = None
    value: str | None = None
    unit: str | None = None
    multiplier: str | None = None
    part: str | None = None
    group: str | None = None
    components: dict[str, str] = {}

    @property
    def named(self) -> list[str]:
        return [*filter(None, self.model_dump(exclude={"components"}).values()), *self.components.values()]


class SeriesFile(TableFile):
    unit: str | None = None
    columns: Columns = Columns()
    where: dict[str, Annotated[list[str | int], BeforeValidator(as_list)]] = {}
    region: str | None = None
    year: Year | None = None
    component: str | None = None
    site_type: str | None = None
    status: Literal["regional", "assumed"] | None = None
    absent: Literal["gap", "zero"] = "gap"
    zero_rows: Literal["zero", "missing"] = "zero"
    repeated_rows: Literal["error", "mean", "sum"] = "error"
    missing_parts: Literal["gap", "skip"] = "gap"
    unknown_regions: Literal["error", "skip"] = "error"
    subtotals: Literal["skip", "none"] | None = None
    fiscal_start: Annotated[int, Field(ge=1, le=12)] | None = None
    ignore: Texts = []
