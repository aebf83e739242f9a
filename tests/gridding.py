"""Small runs, models' grid files, and ways to read a written grid that owe nothing to our code."""

import calendar
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
import xarray as xr
from support import DEPOSITS, IPCC, boundaries, deposits, program

import inventory

RADIUS = 6_371_000
SQUARE = {"A": shapely.box(10, 40, 12, 42)}
EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}


def run(work, shapes=SQUARE, more="", **tables):
    """Each region deposits 200 t a year."""
    work.write("shapes.geojson", boundaries(shapes))
    return work.compute(
        f'{IPCC}regions = "shapes.geojson"\n{DEPOSITS}{more}', deposits=deposits(shapes, ["food", "paper"]), **tables
    )


def on_model(results, model, out="g.nc", **options):
    """The tonnes that each cell gets in 2001, and what was written."""
    if isinstance(model, xr.Dataset):
        model.to_netcdf(model := "model.nc")
    options = {"proxy": "area", "years": (2001, 2001), "variables": ["waste_deposited"]} | options
    written = inventory.grid(results, out, like=model, **options)
    grid = xr.load_dataset(out)
    return grid["waste_deposited"].values[0] * grid["cell_area"].values * 365 * 86.4, written


def tonnes(path, name):
    """By (time, lat, lon)."""
    with xr.open_dataset(path) as grid:
        seconds = xr.DataArray(
            [(365 + calendar.isleap(year)) * 86400 for year in grid["time"].dt.year.values], dims="time"
        )
        return (
            grid[name].astype(float) * grid["cell_area"] / 1000 * (seconds if "s-1" in grid[name].units else 1)
        ).load()


def cdo(*words):
    done = subprocess.run([program("cdo"), "-s", *map(str, words)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def cdo_tonnes(path):
    return float(cdo("outputf,%.10g", "-fldint", "-selname,waste_deposited", path)) * 365 * 86.4


def _checked(files):
    checker = Path(sys.executable).with_name("compliance-checker")
    return subprocess.run([checker, "--test=cf:1.8", *files], capture_output=True, text=True)


def assert_cf(*files):
    done = _checked(files)
    assert done.returncode == 0, done.stdout + done.stderr


def cf_remarks(*files):
    return [line for line in _checked(files).stdout.splitlines() if line.startswith("* ")]


def gaussian(rows=96):
    lat = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(rows)[0]))[::-1]
    return axes(np.arange(2 * rows) * 180 / rows, lat)


def axes(lon, lat):
    return xr.Dataset(coords={"lon": ("lon", lon, EAST), "lat": ("lat", lat, NORTH)})


def vectors(lon, lat):
    lon, lat = np.radians(np.asarray(lon, float)), np.radians(np.asarray(lat, float))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def unrotated(lon, lat, pole_lon, pole_lat):
    """The rotated origin lies 90 degrees from the pole, beyond the true pole."""
    up, origin = vectors(pole_lon, pole_lat), vectors(pole_lon + 180, 90 - pole_lat)
    x, y, z = np.moveaxis(vectors(lon, lat) @ np.stack([origin, np.cross(up, origin), up]), -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def curvilinear(x_edges, y_edges, to_degrees):
    x, y = np.asarray(x_edges, float), np.asarray(y_edges, float)
    centres = to_degrees(*np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2))
    corners = [
        np.stack([own[:-1, :-1], own[:-1, 1:], own[1:, 1:], own[1:, :-1]], -1) for own in to_degrees(*np.meshgrid(x, y))
    ]
    return with_corners(("j", "i"), centres, corners)


def with_corners(dims, centres, corners):
    return xr.Dataset(
        {
            "nav_lon": (dims, centres[0], EAST | {"bounds": "x_corners"}),
            "nav_lat": (dims, centres[1], NORTH | {"bounds": "y_corners"}),
            "x_corners": ((*dims, "n"), corners[0]),
            "y_corners": ((*dims, "n"), corners[1]),
        }
    )


def holds(path, lon, lat):
    """By (point, cell): whether the point lies to the left of each great circle of a written, convex cell."""
    grid = xr.load_dataset(path)
    corners = vectors(grid["lon_bnds"], grid["lat_bnds"]).reshape(-1, grid.sizes["vertices"], 3)
    normals, points = np.cross(corners, np.roll(corners, -1, axis=1)), vectors(lon, lat)
    return np.all([points @ side.T >= -1e-15 for side in normals.swapaxes(0, 1)], axis=0)


def sampled(path, box, density=lambda lon, lat: 1 + 0 * lon, count=46368):
    """The share of a box in each cell, from a Fibonacci lattice of points that is even in area."""
    west, south, east, north = box.bounds
    n = np.arange(count) + 0.5
    lon = west + (east - west) * (n * (5**0.5 - 1) / 2 % 1)
    lat = np.degrees(np.arcsin(np.interp(n, [0, count], np.sin(np.radians([south, north])))))
    return density(lon, lat) @ holds(path, lon, lat) / density(lon, lat).sum()


def refusal(results, model, **options):
    with pytest.raises(inventory.InputError) as error:
        on_model(results, model, **options)
    assert not Path(options.get("out", "g.nc")).exists()
    return str(error.value)
