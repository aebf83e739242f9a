"""Results to files, and back."""

import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from inventory.errors import DETAILS, InputError
from inventory.results.chosen_totals import chosen_rows, tables_of, totals_cube
from inventory.results.cubes import write_cube
from inventory.results.folder import REGIONS, mend
from inventory.results.results import Results
from inventory.results.swap import RECORD, is_among, is_mid_swap, read_run
from inventory.results.totals import COLUMNS
from inventory.spatial.boundaries import read_shapes
from inventory.tables.files import netcdf
from inventory.tables.write import guard, unguard, write_csv
from inventory.version import FORMAT
from inventory.words import listing

_CUBES = {"data": "results.nc", "inflows": "inflows.nc", "parameters": "parameters.nc"}
_TOTALS, _ALL_TOTALS, _ROWS = "totals.csv", "totals.nc", "parameters-used.csv"
_SHAPES, _SPLIT, _GAPS = "boundaries.geojson", "site-types.nc", "gap-shares.csv"
ALWAYS_WRITTEN = (*_CUBES.values(), _TOTALS, _ROWS, RECORD)
_READ = (*_CUBES.values(), _TOTALS, _ALL_TOTALS, _ROWS, DETAILS, _SPLIT, _GAPS, _SHAPES)
_ROWS_AT_ONCE = 200_000
_NUMBERS = {"year": "int64", "from": "Int64", "to": "Int64", "value": float, "low": float, "high": float}
_NUMBERS |= dict.fromkeys(("gap_share", "tonnes", "share_of_waste"), float)


def write_frame(frame: pd.DataFrame, path: Path) -> None:
    texts = [column for column in frame if not pd.api.types.is_numeric_dtype(frame[column])]
    # Not unique(): pandas 2 merges texts that hold a path which the locale can't spell.
    risky = {column: {v: guard(v) for v in set(frame[column].dropna().tolist()) if guard(v) != v} for column in texts}
    frame = frame.replace({column: changes for column, changes in risky.items() if changes})
    frame.to_csv(path, index=False, header=[guard(column) for column in frame], lineterminator="\n", encoding="utf-8")


def _write_long(frame: pd.DataFrame, path: Path) -> None:
    """As `write_frame`, in a third of the time for millions of rows. Each distinct value is worded once."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(frame.columns) + "\n")
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            columns = [_as_cells(column) for _, column in frame.iloc[start : start + _ROWS_AT_ONCE].items()]
            file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _as_cells(column: pd.Series) -> list[str]:
    codes, distinct = pd.factorize(column)
    if pd.api.types.is_numeric_dtype(column):
        texts = list(map(repr, distinct.tolist()))
    else:
        texts = [str(guard(text)) for text in distinct]
        texts = ['"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text for text in texts]
    # NaN has the code -1.
    return np.array([*texts, ""], object)[codes].tolist()


def write_data(results: Results, folder: Path) -> None:
    """Everything but the record, which `staging` writes last."""
    for attribute, name in _CUBES.items():
        write_cube(getattr(results, attribute), folder / name)
    rows = chosen_rows(results.totals, results.record["settings"], results.sites)
    _write_long(results.totals[rows], folder / _TOTALS)
    if not rows.all():
        write_cube(totals_cube(results.totals, results.gap_shares), folder / _ALL_TOTALS)
    write_frame(results.parameter_rows, folder / _ROWS)
    if results.details is not None:
        write_frame(results.details, folder / DETAILS)
    write_csv(folder / REGIONS, ["code", "name", "groups"], _regions(results))
    if results._split is not None:
        write_cube(results._split, folder / _SPLIT)
    if results.gap_shares is not None:
        write_frame(results.gap_shares[rows], folder / _GAPS)
    if results._own_shapes is not None:
        (folder / _SHAPES).write_text(results._own_shapes.reset_index().to_json(drop_id=True), encoding="utf-8")


def _regions(results: Results) -> list[tuple[str, str, str]]:
    groups: dict[str, list[str]] = {code: [] for code in results.labels}
    for group, members in results.record["groups"].items():
        for code in members:
            groups[code].append(group)
    return [(code, name, "|".join(groups[code])) for code, name in results.labels.items()]


def refuse_run_files(paths: Iterable[Path]) -> None:
    """No export or grid may take the place of a file that results are read from."""
    for path in paths:
        is_ours = path.name in (RECORD, *_READ, REGIONS) or is_among(path.parent, path.name, (RECORD, *_READ, REGIONS))
        if is_ours and ((path.parent / RECORD).exists() or is_mid_swap(path.parent)):
            raise InputError(f"{path} is part of a run's results. Choose another --out.")


def _read_frame(content: bytes, needed: Iterable[str] = ()) -> pd.DataFrame:
    header = pd.read_csv(io.BytesIO(content), nrows=0).columns
    if lacking := [column for column in needed if column not in header]:
        raise ValueError(f"a table has no column {listing(lacking)}")
    types = {column: _NUMBERS.get(column, str) for column in header}
    # NA is Namibia.
    blanks = {column: [""] for column in header if column in _NUMBERS}
    frame = pd.read_csv(io.BytesIO(content), dtype=types, keep_default_na=False, na_values=blanks)
    for column in header.difference(list(_NUMBERS)):
        frame[column] = frame[column].map({text: unguard(text) for text in frame[column].unique()})
    return frame


def read_results(folder: Path) -> Results:
    """The files of a run, as they are."""
    folder = folder.parent if folder.name in (RECORD, "results.nc") else folder
    mend(folder)
    try:
        files = read_run(folder, _READ)
    except OSError as error:
        raise InputError(
            f"{error.filename or folder} can't be read: {error.strerror}. Close it if it is open in another program, "
            "or check its permissions."
        ) from None
    if RECORD not in files:
        raise InputError(f"{folder} holds no {RECORD}. Name the folder that `inventory run` wrote.")

    def content(name: str) -> bytes:
        if name not in files:
            raise ValueError(f"{name} is missing")
        return files.pop(name)

    try:
        record = json.loads(content(RECORD))
        if record["format"] > FORMAT:
            raise InputError(f"{folder} has format {record['format']}, and this release reads {FORMAT}. Upgrade it.")
        parts: dict[str, Any] = {"parameter_rows": _read_frame(content(_ROWS))}
        for attribute, name in (_CUBES | ({"_split": _SPLIT} if _SPLIT in record["outputs"] else {})).items():
            parts[attribute] = netcdf.loaded(content(name), decode_timedelta=False)
        if _ALL_TOTALS in record["outputs"]:
            parts |= tables_of(netcdf.loaded(content(_ALL_TOTALS)))
        else:
            parts["totals"] = _read_frame(content(_TOTALS), COLUMNS)
        for attribute, name in (("gap_shares", _GAPS), ("details", DETAILS)):
            if name in record["outputs"] and attribute not in parts:
                parts[attribute] = _read_frame(content(name))
        shapes = read_shapes(content(_SHAPES)) if _SHAPES in record["outputs"] else None
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder}: the results are incomplete or damaged ({error}). Run the project again.") from None
    return Results(**parts, record=record, _own_shapes=shapes)
