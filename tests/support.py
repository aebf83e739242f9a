"""Small projects on disk, the command line, and what tests need from outside the repository."""

import json
import shutil
import textwrap
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest

import inventory
from inventory.cli import main
from inventory.errors import Findings
from inventory.tables.names import Components, Names, bundled_names, fold
from inventory.tables.observations import read_observations
from inventory.tables.source import SeriesFile

ROOT = Path(__file__).resolve().parent.parent
HEAD = 'format = 1\nyears = [2000, 2004]\nmethod = "first-order"\nparameters = "parameters.csv"\n'
IPCC = HEAD.replace("first-order", "ipcc-2006")
DEPOSITS = '[deposits]\nfile = "deposits.csv"\nunit = "t"\n'
PARAMETERS = "parameter,value\nk,0.1\ncarbon_content,0.2\n"


def shared(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is not here; it is not part of the repository")
    return path


def program(*names):
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip(f"{names[0]} is not installed")
    return path


def deposits(regions=("A",), components=("food",), years=range(2000, 2005), value=lambda year: 100):
    rows = [f"{region},{year},{part},{value(year)}" for region in regions for part in components for year in years]
    return "\n".join(["region,year,component,value", *rows, ""])


def total(results, variable, year, region="total", component="total"):
    return results.series(variable, region, component).loc[year, "value"]


def boundaries(shapes, field="region"):
    features = [
        {"type": "Feature", "properties": {field: name}, "geometry": shape.__geo_interface__}
        for name, shape in shapes.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def read_series(path, regions=None, names=None, **settings):
    """A table's values by (region, year), or by (region, year, component) if it has components."""
    known = bundled_names(regions) if regions else Names(is_open=True)
    known = known.spelt({fold(spelling): code for spelling, code in (names or {}).items()})
    found = read_observations(SeriesFile(file=path, **settings), known, Components(), Findings())
    return {where[:3] if where[2] else where[:2]: cell.value for where, cell in found.cells.items()}


def damaged(content, random):
    """A file's bytes with a few of them lost or replaced."""
    pieces = [b"", b"\n", b"\0", b"\xff", *(own.encode() for own in ', ; " - % = [ 0 1e999 NO IE total 2002 ²'.split())]
    for _ in range(random.integers(1, 4)):
        at = random.integers(len(content) + 1)
        content = content[:at] + pieces[random.integers(len(pieces))] + content[at + random.integers(6) :]
    return content


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


class Workspace:
    """A current folder that holds one project."""

    def __init__(self, path, capsys=None):
        self.path, self.capsys = Path(path), capsys

    def write(self, name, content):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode())
        return path

    def project(self, toml=HEAD + DEPOSITS, **tables):
        """Each keyword is a CSV file. Deposits and parameters have defaults."""
        for name, content in ({"deposits": deposits(), "parameters": PARAMETERS} | tables).items():
            self.write(f"{name}.csv", content)
        return self.write("inventory.toml", toml)

    def compute(self, toml=HEAD + DEPOSITS, draws=0, **tables):
        return inventory.compute(self.project(toml, **tables), draws=draws)

    def cli(self, *words):
        with pytest.raises(SystemExit) as exit:
            main([str(word) for word in words])
        return Outcome(exit.value.code or 0, *self.capsys.readouterr())

    def succeeds(self, *words):
        outcome = self.cli(*words)
        assert outcome.status == 0, outcome.err
        return outcome.out

    def refuses(self, *words):
        outcome = self.cli(*words)
        assert outcome.status == 2, outcome
        return outcome.err

    def error(self, toml=HEAD + DEPOSITS, **tables):
        """What `inventory run` says of a bad project, of which it must write nothing."""
        self.project(toml, **tables)
        message = self.refuses("run", ".", "--out", "out", "--draws", "0")
        assert not (self.path / "out").exists()
        return message


def codes(results, level="warning"):
    """The codes of a run's standing findings, but for the short history that most of these small projects have."""
    return {own["code"] for own in results.record["findings"] if own["level"] == level and not own["accepted"]} - {
        "short-history"
    }


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])


def crt(results, **options):
    return openpyxl.load_workbook(inventory.export(results, "crt.xlsx", format="crt", **options)[0])
