"""From laboratory tables to parameter tables that a project reads as they are."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from pathlib import Path

import pandas as pd

from inventory.errors import Findings, InputError
from inventory.model.parameters import PARAMETERS
from inventory.per_tonne.laboratory.bottles import read_bottles
from inventory.per_tonne.laboratory.clusters import MEASURES, zheng_clusters
from inventory.per_tonne.laboratory.curves import MODELS, Estimate, fit_curves
from inventory.per_tonne.laboratory.reactors import storage_factors
from inventory.per_tonne.records import FRACTION, Column, by_name, read_records
from inventory.results.folder import replacing
from inventory.results.store import refuse_run_files, write_frame
from inventory.tables.files.paths import readable
from inventory.tables.source import PathLike
from inventory.words import listing, suggest

Rows = list[tuple[object, ...]]


def _row(parameter: str, material: str, own: Estimate, source: str) -> tuple[object, ...]:
    value, low, high = (float(f"{number:.6g}") for number in own)
    low, high = max(low, 0), min(high, PARAMETERS[parameter].upper)
    return (parameter, material, value, *((low, high, "normal") if low < high else (None, None, "")), source)


def _exact(value: float) -> Estimate:
    return Estimate(value, value, value)


def _parameter_table(rows: Rows, findings: Findings, table: PathLike, out: PathLike | None) -> pd.DataFrame:
    rows = [(*row[:-1], readable(row[-1])) for row in rows]
    frame = pd.DataFrame(rows, columns=["parameter", "component", "value", "low", "high", "distribution", "source"])
    frame.attrs["warnings"] = findings.warnings
    if out is not None:
        with _writing(out, table) as folder:
            write_frame(frame, folder / Path(out).name)
    return frame


def _writing(out: PathLike, table: PathLike) -> AbstractContextManager[Path]:
    if (path := Path(out)).suffix.lower() != ".csv" or path.resolve() == Path(table).resolve():
        raise InputError(f"{path}: the parameters go into a .csv file of their own. Choose another --out.")
    refuse_run_files([path])
    return replacing(path)


def _field_rates(
    rates: Mapping[str, Estimate], shares: Mapping[str, float], bulk_k: float, path: Path
) -> Iterator[tuple[object, ...]]:
    """One factor for all materials, so that their mass-weighted mean is the site's bulk k."""
    if not 0 < bulk_k < 10:
        raise InputError(f"The bulk k is {bulk_k:g}. Give the site's rate per year, such as 0.04.")
    if len(rates) > 1 and (lacking := [name for name in rates if name not in shares]):
        raise InputError(
            f"{path}: scaling k needs the share of {listing(lacking)} in the waste. Fill a column 'share'."
        )
    weights = {name: shares.get(name, 1) for name in rates}
    if not (weighted := sum(weights[name] * own.value for name, own in rates.items())):
        raise InputError(f"{path}: every share or every k is zero, so there is no mean to scale. Correct them.")
    factor = bulk_k * sum(weights.values()) / weighted
    source = f"Laboratory k of {path.name}, scaled to a bulk k of {bulk_k:g}"
    return (_row("k", name, Estimate(*(factor * number for number in own)), source) for name, own in rates.items())


def lab_fit(
    curves: PathLike, *, model: str | None = None, bulk_k: float | None = None, out: PathLike | None = None
) -> pd.DataFrame:
    """Fit methane curves, and return a parameter table. `attrs["fits"]` holds each fit's own parameters.

    With `out`, the table is written there, and the fits and their plot beside it.
    """
    if model and model not in MODELS:
        raise InputError(f"Unknown model '{model}'. {suggest(model, MODELS)}")
    path, findings, fits = Path(curves), Findings(), {}
    samples = read_bottles(path, findings)
    for name, sample in samples.items():
        try:
            fits[name] = fit_curves(sample.replicates, sample.by_blank, model)
        except InputError as error:
            findings.add_at("unreadable-table", path, f"{name} {error}, or take {name} out of the table.")
    findings.raise_problems()
    if few := [name for name, fit in fits.items() if not fit.from_replicates]:
        findings.add(
            "few-replicates",
            path,
            f"With under three replicates, the intervals of {listing(few)} leave out differences between bottles.",
        )

    rows: Rows = []
    for name, fit in fits.items():
        rows.append(_row("methane_yield", name, fit.estimates["methane_yield"], f"{fit.model} fit of {path.name}"))
        rows += [
            _row(key, name, _exact(value), path.name)
            for key, value in samples[name].properties.items()
            if key in PARAMETERS
        ]
    if bulk_k is None:
        findings.add(
            "laboratory-k",
            path,
            "A laboratory k is relative only, so the table has no k. --bulk-k scales it to a site.",
        )
    else:
        shares = {name: own.properties["share"] for name, own in samples.items() if "share" in own.properties}
        rows += _field_rates({name: fit.estimates["k"] for name, fit in fits.items()}, shares, bulk_k, path)
    table = _parameter_table(rows, findings, curves, None)
    units = {"methane_yield": "mL/g dry", "peak_rate": "mL/g dry/day", "lag": "day", "k": "1/day"}
    table.attrs["fits"] = [
        {"material": name, "model": fit.model, "r2": fit.r2, "parameter": key, "unit": units[key]} | own._asdict()
        for name, fit in fits.items()
        for key, own in fit.estimates.items()
    ]
    if out is not None:
        from inventory.per_tonne.laboratory.figures import fit_chart
        from inventory.publish.style import save_png_and_pdf

        with _writing(out, curves) as folder:
            write_frame(table, folder / Path(out).name)
            write_frame(pd.DataFrame(table.attrs["fits"]), folder / f"{Path(out).stem}_fits.csv")
            figure = fit_chart({name: own.replicates for name, own in samples.items()}, fits)
            save_png_and_pdf(figure, folder / f"{Path(out).stem}_fits")
    return table


def lab_storage(reactors: PathLike, *, out: PathLike | None = None) -> pd.DataFrame:
    """Storage factors from reactor data, with the seed correction, as a parameter table."""
    path, findings = Path(reactors), Findings()
    source = f"Reactors of {path.name}, by equation 1 of Barlaz 1998"
    rows = [_row("storage_factor", name, own, source) for name, own in storage_factors(path, findings).items()]
    return _parameter_table(rows, findings, reactors, out)


def lab_scale(rates: PathLike, bulk_k: float, *, out: PathLike | None = None) -> pd.DataFrame:
    """Laboratory k, in any one unit, scaled to a site's bulk k per year, as a parameter table."""
    path, findings = Path(rates), Findings()
    records = by_name(read_records(path, {"k": Column(("k_laboratory",), required=True), "share": FRACTION}, findings))
    shares = {name: own.numbers["share"] for name, own in records.items() if "share" in own.numbers}
    rows = list(_field_rates({name: _exact(own.numbers["k"]) for name, own in records.items()}, shares, bulk_k, path))
    return _parameter_table(rows, findings, rates, out)


def lab_classes(materials: PathLike | None = None, *, out: PathLike | None = None) -> pd.DataFrame:
    """The class of each of Zheng's materials, or of those of a table. `out` is a file for the dendrograms."""
    findings = Findings()
    clusters = {measure: zheng_clusters(measure) for measure in MEASURES}
    values = [(name, measure, value) for measure, own in clusters.items() for name, value in own.values.items()]
    if materials:
        columns = {
            "methane_yield_vs": Column(("l0",), "mL/g VS"),
            "k_laboratory": Column(("k",), "1/day", upper=1),
            "storage_factor": FRACTION._replace(others=("csf",)),
        }
        records = by_name(read_records(Path(materials), columns, findings))
        if empty := [own.place for own in records.values() if not own.numbers]:
            raise InputError(f"{empty[0]}: nothing to classify by. Give one of {listing(columns)}.")
        values = [(name, *pair) for name, own in records.items() for pair in own.numbers.items()]
    rows = []
    for name, measure, value in values:
        own = clusters[measure]
        members = own.classes[(number := own.class_of(value)) - 1]
        rows.append((name, measure, value, number, len(own.classes), own.values[members[0]], own.values[members[-1]]))
    table = pd.DataFrame(rows, columns=["material", "measure", "value", "class", "of", "class_low", "class_high"])
    table.attrs["warnings"] = findings.warnings
    if out is not None:
        from inventory.per_tonne.laboratory.figures import dendrograms
        from inventory.publish.style import save_figure

        table.attrs["files"] = save_figure(dendrograms(clusters), Path(out))
    return table
