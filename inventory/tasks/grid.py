"""Putting a run's results on a grid."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import shapely
from geopandas import GeoSeries

from inventory import limits
from inventory.errors import Finding, Findings, InputError
from inventory.model.variables import CO2E
from inventory.progress import step
from inventory.publish.amounts import HEADLINE
from inventory.publish.grids.fields import Field, Gridded
from inventory.publish.grids.geotiff import write_geotiff
from inventory.publish.grids.hemco import hemco_config, write_hemco
from inventory.publish.grids.host import check_against_model
from inventory.publish.grids.netcdf import write_cf
from inventory.publish.grids.placement import place
from inventory.publish.grids.timeline import CALENDARS, Timeline
from inventory.results.failures import refuse_open
from inventory.results.folder import replacing
from inventory.results.results import Results
from inventory.results.store import refuse_run_files
from inventory.spatial import sites
from inventory.spatial.grid import GLOBE, Bounds, Grid, default_resolution, extent, regular_grid
from inventory.spatial.mesh import Mesh
from inventory.spatial.model_files import model_grid
from inventory.spatial.rasters import URBAN, read_raster
from inventory.spatial.weights import Proxy
from inventory.tables.files.paths import readable
from inventory.tables.names import TOTAL
from inventory.tables.source import PathLike
from inventory.tasks.open import open_results
from inventory.words import as_choice, suggest

WRITERS = {"cf": write_cf, "hemco": write_hemco, "geotiff": write_geotiff}
# With these, the carbon balance can be checked in every cell.
BALANCE_VARIABLES = (*HEADLINE, "co2_emitted", "co2_from_recovery", "carbon_deposited", "carbon_lost_aerobic")
MAIN_VARIABLES = (*BALANCE_VARIABLES, "fossil_carbon_stock")


@dataclass(frozen=True)
class Written:
    files: list[Path]
    warnings: list[str]
    notes: list[str]
    _findings: tuple[Finding, ...] = field(default=(), repr=False)


def grid(
    results: PathLike | Results,
    out: PathLike,
    *,
    resolution: float | None = None,
    like: PathLike | None = None,
    whole_globe: bool = False,
    format: str | None = None,
    proxy: PathLike = "urban",
    weight: str | None = None,
    columns: Mapping[str, str] | None = None,
    counts: bool = False,
    years: tuple[int, int] | None = None,
    calendar: str = "standard",
    monthly: bool = False,
    variables: Sequence[str] = (),
    streams: bool = False,
    allow_unplaced: bool = False,
    maps: bool = False,
) -> Written:
    """Write results on a grid, with check totals beside it. docs/grids.md describes the arguments."""
    format = _format(format, Path(out))
    calendar = _calendar(calendar, format)
    if like and (resolution is not None or whole_globe):
        raise InputError("A model's file fixes the grid. Leave out --resolution and --global, or --like.")
    path, opened, findings = Path(out), open_results(results), Findings()
    refuse_run_files([path])
    checks = path.with_name(f"{path.stem}_totals.csv")
    if taken := [
        own for own in (path, checks) for source in (like, proxy) if source and own.resolve() == Path(source).resolve()
    ]:
        raise InputError(f"{taken[0]} is an input of this grid, and would be overwritten. Choose another --out.")
    refuse_open([path, checks])
    source, words = _proxy(opened, proxy, weight, columns, counts, findings)
    bounds = GLOBE if whole_globe or format == "hemco" else _bounds(opened, source)
    resolution = default_resolution(bounds) if resolution is None else resolution
    if opened.sites is not None and bounds != GLOBE:
        # A cell to spare, so that one site alone gets a grid with steps, and no site lies on the rim.
        west, south, east, north = bounds
        bounds = west - resolution, max(south - resolution, -90), east + resolution, min(north + resolution, 90)
    cells = _model_cells(Path(like), format, findings) if like else regular_grid(resolution, bounds)
    fields = _fields(opened, variables or _default_variables(opened, format), streams)
    time = Timeline(_years(opened, years), calendar, monthly)
    _check_size(cells, len(fields), time)
    with step("Finding the cells"):
        placement = place(opened, cells, source, time.years, allow_unplaced, findings)

    with step("Writing the grid", len(fields) * len(time.years)) as advance, replacing(path) as folder:
        gridded = Gridded(opened, placement, fields, time, readable(words), advance)
        if like and format == "cf":
            check_against_model(gridded, Path(like), findings)
        WRITERS[format](gridded, folder / path.name)
        gridded.write_checks(folder / checks.name)
        if format == "hemco":
            (folder / f"{path.stem}_HEMCO_Config.rc").write_bytes(hemco_config(gridded, readable(path.name)).encode())
        if maps:
            _draw(gridded, folder, path.stem)
        files = [path, *sorted(path.with_name(file.name) for file in folder.iterdir() if file.name != path.name)]
    return Written(files, findings.warnings, findings.notes, tuple(findings))


def default_grid(results: Results, folder: Path, *, maps: bool) -> tuple[Finding, ...]:
    """The grid of a run, as [grid] sets it. Returns its findings."""
    variables = [name for name in MAIN_VARIABLES if name in results.data]
    settings = results.record["settings"]["grid"] | ({"proxy": results._proxy} if results._proxy else {})
    return grid(results, folder / "grid.nc", variables=variables, maps=maps, **settings)._findings


def _format(format: str | None, path: Path) -> str:
    is_tiff = path.suffix.lower() in (".tif", ".tiff")
    if (format := format or ("geotiff" if is_tiff else "cf")) not in WRITERS:
        raise InputError(f"Unknown format '{format}'. {suggest(format, WRITERS)}")
    if (is_tiff or path.suffix.lower() == ".nc") and is_tiff != (format == "geotiff"):
        raise InputError(f"{path} is no name for the format {format}. Change the suffix.")
    return format


def _calendar(typed: str, format: str) -> str:
    if (calendar := CALENDARS.get(as_choice(typed))) is None:
        raise InputError(f"Unknown calendar '{typed}'. {suggest(typed, CALENDARS.values())}")
    if format == "hemco" and calendar != "standard":
        raise InputError(
            f"The format hemco has real dates, on which rates of the calendar {calendar} give other tonnes. "
            "Leave out --calendar, or use the format cf."
        )
    return calendar


def _model_cells(path: Path, format: str, findings: Findings) -> Grid | Mesh:
    cells = model_grid(path, findings)
    if format == "cf":
        return cells
    if isinstance(cells, Mesh):
        raise InputError(
            f"{path}: the format {format} needs cells in rows of latitude and columns of longitude, and these are "
            "not. Use the format cf, or --resolution."
        )
    if format == "hemco" and not cells.is_global:
        findings.add_at(
            "grid-not-global",
            path,
            "this grid does not cover the globe. HEMCO loses mass at its southern edge, and can repeat its northern "
            "row up to the pole. Unless the model runs on exactly these cells, use a global file or --resolution.",
        )
    return cells.rising()


def _default_variables(results: Results, format: str) -> list[str]:
    wanted = {"geotiff": MAIN_VARIABLES[:1], "hemco": BALANCE_VARIABLES}.get(format, list(map(str, results.data)))
    return [name for name in wanted if name in results.data and name != CO2E]


def _fields(results: Results, variables: Sequence[str], streams: bool) -> list[Field]:
    plain = {stream: re.sub(r"\W", "_", stream, flags=re.ASCII) for stream in results.streams if streams}
    # netCDF names are ASCII, so streams whose names would merge, or be lost, are numbered.
    if len(set(plain.values())) < len(plain) or not all(name.strip("_") for name in plain.values()):
        plain = {stream: f"stream_{n}" for n, stream in enumerate(plain, 1)}
    fields = []
    for name in dict.fromkeys(map(results.checked_variable, [variables] if isinstance(variables, str) else variables)):
        fields += [Field(name, name, TOTAL), *(Field(f"{name}_{word}", name, stream) for stream, word in plain.items())]
    return fields


def _years(results: Results, years: tuple[int, int] | None) -> list[int]:
    first, last = map(results.checked_year, years or (results.years[0], results.years[-1]))
    if first > last:
        raise InputError(f"The years run from {first} back to {last}. Put the first year first.")
    return list(range(first, last + 1))


def _check_size(cells: Grid | Mesh, fields: int, time: Timeline) -> None:
    if (values := math.prod(cells.shape) * fields * len(time.steps)) > limits.GRID_VALUES:
        size = " x ".join(f"{side:,}" for side in reversed(cells.shape))
        steps = f"{len(time.steps):,} {'months' if time.monthly else 'years'}"
        raise InputError(
            f"{size} cells x {steps} x {fields} fields is {values:,} values "
            f"({4 * values / 1e9:,.0f} GB unpacked), and the limit is {limits.GRID_VALUES:,}. "
            "Choose fewer --years, name a --variable, or use a coarser grid."
        )


def _bounds(results: Results, proxy: Proxy) -> Bounds:
    """Of the regions that have results, and of the sites, which may lie just off their regions."""
    if (own := results.sites) is not None:
        regions, points = own["region"], shapely.points(own[["longitude", "latitude"]].to_numpy())
    else:
        regions, points = (
            list(results.labels),
            shapely.points(proxy.lon, proxy.lat) if isinstance(proxy, sites.Sites) else [],
        )
    shapes = [] if results.shapes is None else results.shapes.geometry[results.shapes.index.isin(regions)]
    placed = GeoSeries([*shapes, *points])
    return GLOBE if placed.empty else extent(placed)


def _proxy(
    results: Results,
    proxy: PathLike,
    weight: str | None,
    columns: Mapping[str, str] | None,
    counts: bool,
    findings: Findings,
) -> tuple[Proxy, str]:
    if results.sites is not None:
        if proxy != "urban" or weight or columns or counts:
            message = "Each site of this run goes to its own cell, so the proxy is not used. Leave it out."
            findings.add("proxy-not-used", "[grid] proxy", message)
        return None, "none, as each site lies in its own cell"
    path, shapes = Path(proxy), results.require_shapes()
    is_table, is_named = path.suffix.lower() in sites.SUFFIXES, proxy in ("urban", "area")
    if columns and not is_table:
        raise InputError("--column, or `columns` under [grid], is for a table of sites. Leave it out.")
    if (weight and not is_table) or (counts and (is_table or is_named)):
        raise InputError("--weight is for a table of sites, and --counts for a raster of your own. Leave it out.")
    if is_named:
        return (read_raster(URBAN, findings), "urban land of 2019 (MODIS)") if proxy == "urban" else (None, "area")
    if is_table:
        found = sites.read_sites(path, weight, shapes, list(results.labels), findings, columns)
        return found, f"the sites of {path.name}" + ", each from its opening" * bool(found.lives)
    if not path.suffix and not path.exists():
        raise InputError(f"Unknown proxy '{proxy}'. Use urban, area, a raster, or a table of sites.")
    reading = "amounts per pixel" if counts else "densities (--counts reads amounts per pixel)"
    findings.add_at("how-read", path, f"the values are read as {reading}.")
    return read_raster(path, findings, counts=counts), path.name


def _draw(gridded: Gridded, folder: Path, stem: str) -> None:
    from inventory.publish.grids.maps import grid_map
    from inventory.publish.style import save_png_and_pdf

    years = gridded.time.years
    year = next(year for year in (gridded.results.map_years[-1], years[-1]) if year in years)
    variables = list(dict.fromkeys(own.variable for own in gridded.fields))
    for variable in [name for name in variables if name in HEADLINE] or variables:
        save_png_and_pdf(grid_map(gridded, variable, year), folder / f"{stem}_{variable}")
