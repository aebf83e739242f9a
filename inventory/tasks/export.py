"""Exporting a run's results."""

import os
from pathlib import Path

from inventory.errors import InputError
from inventory.publish.exports.crt import write_crt
from inventory.publish.exports.features import DRIVERS, write_features
from inventory.publish.exports.formulas.book import write_formulas
from inventory.publish.exports.iamc import write_iamc
from inventory.publish.exports.primap2 import write_primap2
from inventory.publish.exports.workbook import write_workbook
from inventory.publish.narrowing import region_named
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
    "geojson": (".geojson", ".json"),
    "geopackage": (".gpkg",),
    "iamc": (".csv", ".xlsx"),
    "primap2": (".csv", ".yaml"),
    "xlsx": (".xlsx",),
}


def export(
    results: str | os.PathLike[str] | Results,
    out: str | os.PathLike[str],
    *,
    format: str | None = None,
    year: int | None = None,
    years: tuple[int, int] | None = None,
    region: str = TOTAL,
) -> list[Path]:
    """Write results as crt, formulas, geojson, geopackage, iamc, primap2 or xlsx, and return the files.

    A .geojson or .gpkg file needs no `format`. `year` is that of the crt tables or the features, by default the last.
    With `years`, the first and the last, each year gets its features, or a crt workbook with the year in its name.
    `region` narrows all but iamc and primap2 to a region or group. formulas needs one region.
    """
    format = format or next((own for own in DRIVERS if SUFFIXES[own][0] == Path(out).suffix.lower()), None)
    if format is None:
        raise InputError(f"The name {out} does not tell the format. Give --format: {', '.join(SUFFIXES)}.")
    if format not in SUFFIXES:
        raise InputError(f"Unknown format '{format}'. {suggest(format, SUFFIXES)}")
    if ((year or years) and format not in ("crt", *DRIVERS)) or (region != TOTAL and format in ("iamc", "primap2")):
        raise InputError(
            "A year is for the format crt, geojson or geopackage, and a region for those, formulas and xlsx. "
            "Leave it out."
        )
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
        elif format in DRIVERS:
            span = _span(opened, years) if years else [opened.checked_year(year)]
            write_features(opened, folder / path.name, format, span, region_named(opened, region))
        elif format == "formulas":
            write_formulas(opened, folder / path.name, opened.checked_region(region))
        elif format == "xlsx":
            write_workbook(opened, folder / path.name, opened.checked_region(region))
        else:
            (write_iamc if format == "iamc" else write_primap2)(opened, folder / path.name)
    return paths


def _yearly_files(results: Results, path: Path, years: tuple[int, int]) -> dict[int, Path]:
    """The UNFCCC's workbooks hold one year each."""
    return {year: path.with_stem(f"{path.stem}-{year}") for year in _span(results, years)}


def _span(results: Results, years: tuple[int, int]) -> list[int]:
    first, last = map(results.checked_year, years)
    if first > last:
        raise InputError(f"The years run from {first} back to {last}. Put the first year first.")
    return list(range(first, last + 1))
