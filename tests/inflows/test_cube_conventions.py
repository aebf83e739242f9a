"""Cubes as other programs write them."""

from math import nan

import netCDF4
import numpy as np
import pytest

from inventory.errors import InputError
from inventory.inflows.cubes import read_cube
from inventory.tables.names import Components, Names, bundled_names
from inventory.tables.source import SeriesFile

YEARS = {"region": ["A"], "year": [2018, 2019, 2020]}
MONTHS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
DAYS = {"units": "days since 2018-01-01"}


@pytest.fixture
def read(tmp_path):
    def read(axes, values, attrs=None, dtype="f8", extra=None, regions=None, **settings):
        """An axis is its labels or its length. `extra` holds (dimensions, values, attributes) by name."""
        with netCDF4.Dataset(tmp_path / "c.nc", "w") as file:
            for name, labels in (axes | {"nv": 2}).items():
                file.createDimension(name, labels if isinstance(labels, int) else len(labels))
            own = {name: ((name,), labels, {}) for name, labels in axes.items() if not isinstance(labels, int)}
            shape = [len(file.dimensions[name]) for name in axes]
            own["msw"] = (tuple(axes), np.array(values, dtype).reshape(shape), {"units": "t"} | (attrs or {}))
            for name, (dims, data, about) in (own | (extra or {})).items():
                data, about = np.array(data), dict(about)
                kind = str if data.dtype.kind == "U" else data.dtype
                variable = file.createVariable(name, kind, dims, fill_value=about.pop("_FillValue", None))
                variable[...] = data
                variable.setncatts(about)
        names = bundled_names(regions) if regions else Names(is_open=True)
        cube = read_cube(SeriesFile(file=tmp_path / "c.nc", **settings), names, Components())
        return {tuple(filter(None, where)): cell.value for where, cell in cube.cells.items()}

    return read


@pytest.mark.parametrize(
    ("dtype", "stored", "attrs", "meant"),
    [
        ("i2", [1, -32767, 3], {}, [1, nan, 3]),
        ("i4", [1, -2147483647, 3], {}, [1, nan, 3]),
        ("f8", [1, 9.969209968386869e36, 3], {}, [1, nan, 3]),
        ("u1", [1, 255, 3], {}, [1, 255, 3]),
        ("u2", [0, 65535, 3], {"_FillValue": 0}, [nan, 65535, 3]),
        ("f4", [1, 1e20, 3], {"missing_value": 1e20}, [1, nan, 3]),
        ("f4", [-9, -8, 3], {"missing_value": [-9.0, -8.0]}, [nan, nan, 3]),
        ("f4", [1, 9999, 3], {"missing_value": "9999"}, [1, nan, 3]),
        ("f4", [-1, 0.1, 3], {"valid_min": 0.0, "valid_max": 0.1}, [nan, 0.1, nan]),
        ("i2", [10, 101, 100], {"scale_factor": 2.0, "add_offset": 5.0, "valid_range": [0, 100]}, [25, nan, 205]),
        ("i2", [10, 101, 50], {"scale_factor": 2.0, "valid_range": [0.0, 200.0]}, [20, nan, 100]),
        ("i2", [-2, -1, 3], {"_Unsigned": "true", "_FillValue": -1}, [65534, nan, 3]),
    ],
)
def test_gaps_and_packing(read, dtype, stored, attrs, meant):
    assert list(read(YEARS, stored, attrs, dtype).values()) == pytest.approx(meant, nan_ok=True)


def timed(read, stamps, about=DAYS, bounds=None, attrs=None):
    """Step n holds n tonnes."""
    extra = {"t": (("t",), stamps, about | ({} if bounds is None else {"bounds": "edges"}))}
    extra |= {} if bounds is None else {"edges": (("t", "nv"), bounds, {})}
    found = read({"t": len(stamps), "region": ["A"]}, np.arange(len(stamps)) + 1, attrs, extra=extra)
    return {year: value for (_, year), value in found.items()}


@pytest.mark.parametrize(
    ("stamps", "about", "bounds", "meant"),
    [
        ([365, 730], DAYS, [[0, 365], [365, 730]], {2018: 1, 2019: 2}),
        ([364, 729], DAYS, [[0, 364], [365, 729]], {2018: 1, 2019: 2}),
        ([0, 360], DAYS | {"calendar": "360_day"}, None, {2018: 1, 2019: 2}),
        ([0, 1], {"units": "years since 2018-01-01"}, None, {2018: 1, 2019: 2}),
        ([2018.5, 2019.5], {"axis": "T"}, None, {2018: 1, 2019: 2}),
        ([2019, 2020], {"axis": "T"}, [[2018, 2019], [2019, 2020]], {2018: 1, 2019: 2}),
        (MONTHS[:-1] + 14, DAYS, None, {2018: 78}),
        (MONTHS[1:], DAYS, np.column_stack([MONTHS[:-1], MONTHS[1:]]), {2018: 78}),
        (range(24), {"units": "months since 2018-01"}, None, {2018: 78, 2019: 222}),
        (range(365), DAYS, None, {2018: 365 * 183}),
        (["2018Q1", "2018Q2", "2018Q3", "2018Q4"], {"axis": "T"}, None, {2018: 10}),
    ],
)
def test_time_steps(read, stamps, about, bounds, meant):
    assert timed(read, stamps, about, bounds) == meant


@pytest.mark.parametrize(
    ("stamps", "bounds", "attrs", "words"),
    [
        (MONTHS[:11], None, None, "2018 do not make up a whole year"),
        (MONTHS[1:], None, None, "whole year"),
        (MONTHS[11:], None, None, "whole year"),
        ([0, 0], None, None, "duplicate"),
        ([15], [[0, 31]], None, "whole year"),
        ([270], [[90, 455]], None, "not within one calendar year"),
        (MONTHS[:-1], None, {"units": "t/yr"}, "can't be summed"),
        (MONTHS[:-1], None, {"units": "persons"}, "can't be summed"),
        (MONTHS[:-1], None, {"cell_methods": "t: mean"}, "can't be summed"),
    ],
)
def test_steps_that_make_no_years_are_refused(read, stamps, bounds, attrs, words):
    with pytest.raises(InputError, match=words):
        timed(read, stamps, bounds=bounds, attrs=attrs)


def test_axes_are_known_by_their_labels_in_any_order(read):
    axes = {"k": ["food", "paper"], "scenario": ["base"], "Jahr": [2018], "x": ["Hebei", "Tibet"]}
    cells = [("CN-HE", 2018, "food"), ("CN-XZ", 2018, "food"), ("CN-HE", 2018, "paper"), ("CN-XZ", 2018, "paper")]
    assert read(axes, [1, 2, 3, 4], regions="china") == dict(zip(cells, [1, 2, 3, 4], strict=True))


@pytest.mark.parametrize("axis", [{"region": 2}, {"region": [0, 1]}, {"n": [1, 2]}, {"n": 2}])
@pytest.mark.parametrize(("regions", "codes"), [(None, ["Peru", "Chad"]), ("world", ["PER", "TCD"])])
def test_names_in_an_auxiliary_coordinate(read, axis, regions, codes):
    extra = {"region_name": (tuple(axis), ["Peru", "Chad"], {})}
    found = read(axis | {"year": [2018]}, [1, 2], extra=extra, regions=regions)
    assert found == {(codes[0], 2018): 1, (codes[1], 2018): 2}


def test_an_unknown_axis_is_asked_about(read):
    axes = {"case": ["low", "high"], "year": [2018]}
    with pytest.raises(InputError, match=r"runs over case.*columns\.region"):
        read(axes, [1, 2])
    assert read(axes, [1, 2], columns={"region": "case"}) == {("low", 2018): 1, ("high", 2018): 2}


def test_a_cube_of_one_region_and_one_of_twins(read):
    assert read({"year": [2018]}, [7], region="A", component="food") == {("A", 2018, "food"): 7}
    assert read({"region": ["Habo", "Håbo"], "year": [2018]}, [1, 2]) == {("Habo", 2018): 1, ("Håbo", 2018): 2}
