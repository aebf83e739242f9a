"""Exporting a run's results."""

import os
from pathlib import Path

from inventory.errors import InputError
from inventory.publish.exports.crt import write_crt
from inventory.publish.exports.formulas.book import write_formulas
from inventory.publish.exports.iamc import write_iamc
from inventory.publish.exports.primap2 import write_primap2
from inventory.publish.exports.workbook import write_workbook
from inventory.results.failures import refuse_open
from inventory.results.folder import replacing
from inventory.results.results import Results
from inventory.results.store import refuse_run_files
from inventory.tables.names import TOTAL
from inventory.tasks.open import open_results
from inventory.words import suggest

# The suffixes that each format can have. A file without one gets the first.
SUFFIXES = {
    "crt": (".xlsx",),
    "formulas": (".xlsx",),
    "iamc": (".csv", ".xlsx"),
    "primap2": (".csv", ".yaml"),
    "xlsx": (".xlsx",),
}


def export(
    results: str | os.PathLike[str] | Results,
    out: str | os.PathLike[str],
    *,
    format: str,
    year: int | None = None,
    years: tuple[int, int] | None = None,
    region: str = TOTAL,
) -> list[Path]:
    """Write results as crt, formulas, iamc, primap2 or xlsx, and return the files.

    `year` is that of the crt tables, by default the last. With `years`, the first and the last, each year gets a
    workbook with the year in its name. `region` narrows crt and xlsx to a region or group. formulas needs one region.
    """
    if format not in SUFFIXES:
        raise InputError(f"Unknown format '{format}'. {suggest(format, SUFFIXES)}")
    if ((year or years) and format != "crt") or (region != TOTAL and format not in ("crt", "formulas", "xlsx")):
        raise InputError("A year is for the format crt, and a region for crt, formulas and xlsx. Leave it out.")
    if year and years:
        raise InputError("Both --year and --years are given. Keep one.")
    path = Path(out) if Path(out).suffix else Path(f"{out}{SUFFIXES[format][0]}")
    if path.suffix.lower() not in SUFFIXES[format]:
        raise InputError(
            f"{path}: the format {format} is written as {' or '.join(SUFFIXES[format])}. Change the suffix."
        )
    paths = [path.with_suffix(suffix) for suffix in SUFFIXES[format]] if format == "primap2" else [path]
    refuse_run_files(paths)
    refuse_open([] if years else paths)
    opened = open_results(results)
    with replacing(path) as folder:
        if format == "crt":
            by_year = _yearly_files(opened, path, years) if years else {opened.checked_year(year): path}
            write_crt(opened, {y: folder / own.name for y, own in by_year.items()}, opened.checked_region(region))
            paths = list(by_year.values())
        elif format == "formulas":
            write_formulas(opened, folder / path.name, opened.checked_region(region))
        elif format == "xlsx":
            write_workbook(opened, folder / path.name, opened.checked_region(region))
        else:
            (write_iamc if format == "iamc" else write_primap2)(opened, folder / path.name)
    return paths


def _yearly_files(results: Results, path: Path, years: tuple[int, int]) -> dict[int, Path]:
    """The UNFCCC's workbooks hold one year each."""
    first, last = map(results.checked_year, years)
    if first > last:
        raise InputError(f"The years run from {first} back to {last}. Put the first year first.")
    return {year: path.with_stem(f"{path.stem}-{year}") for year in range(first, last + 1)}
