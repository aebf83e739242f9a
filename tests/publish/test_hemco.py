"""Files for HEMCO, read by the rules of its version 3.12."""

import numpy as np
import pytest
import shapely
import xarray as xr
from gridding import RADIUS, axes, curvilinear, gaussian, refusal, run

import inventory
from inventory.publish.grids.timeline import Timeline
from inventory.spatial.grid import GLOBE, regular_grid
from inventory.tasks.grid import BALANCE_VARIABLES, _check_size

BOX = shapely.box(-7, -4.5, 6, 11)
GEOS = np.array([-89, *range(-86, 87, 4), 89], float)


def hemco_edges(file, name):
    centres = file[name].values.astype(float)
    assert file[name].units == {"lon": "degrees_east", "lat": "degrees_north"}[name] and (np.diff(centres) > 0).all()
    if f"{name}_edge" in file.variables:
        assert file[f"{name}_edge"].shape == (len(centres) + 1,)
        return file[f"{name}_edge"].values.astype(float)
    edges = [max(centres[0] - (centres[1] - centres[0]) / 2, -90 if name == "lat" else -np.inf)]
    for centre in centres:
        edges.append((centres[0] + centres[1]) / 2 if name == "lat" and centre == -90 else 2 * centre - edges[-1])
    assert name == "lon" or edges[-1] <= 90.01
    return np.array(edges)


def overlaps(edges, low, high):
    return np.diff(np.clip(edges, low, high))


@pytest.mark.parametrize(
    ("options", "second_edge"),
    [
        ({}, -89.5),
        ({"resolution": 4}, -88),
        ({"resolution": 0.3}, -89.7),
        ({"like": gaussian()}, -(88.57216851 + 86.72253095) / 2),
        ({"like": axes(np.arange(-180, 180, 5.0), GEOS)}, -88),
        ({"like": axes(np.arange(0, 360, 2.5), np.arange(-90, 91, 2.0))}, -89),
        ({"like": axes(np.arange(179, -180, -2.0), np.arange(89, -90, -2.0))}, -88),
        ({"like": axes(np.roll(np.arange(1, 360, 2.0), 90), np.arange(-89, 90, 2.0))}, -88),
    ],
    ids=["default", "4", "0.3", "gaussian", "half-polar", "centres at the poles", "reversed", "rolled"],
)
def test_hemco_finds_the_tonnes_in_the_right_cells(work, options, second_edge):
    if "like" in options:
        options["like"].to_netcdf("model.nc")
        options = {"like": "model.nc"}
    only = {"proxy": "area", "years": (2001, 2001), "variables": ["waste_deposited"]}
    assert not inventory.grid(run(work, {"A": BOX}), "h.nc", format="hemco", **only, **options).warnings
    file = xr.load_dataset("h.nc", decode_times=False)
    lon, lat = hemco_edges(file, "lon"), hemco_edges(file, "lat")
    assert [np.ptp(lon), *lat[[0, 1, -1]]] == pytest.approx([360, -90, second_edge, 90]) and "lat_edges" not in file
    sines = np.sin(np.radians(lat))
    tonnes = file["waste_deposited"].values[0] * np.outer(np.diff(sines), np.diff(np.radians(lon))) * RADIUS**2
    tonnes *= 365 * 86.4
    covered = np.outer(overlaps(sines, *np.sin(np.radians([-4.5, 11]))), overlaps(lon, -7, 6) + overlaps(lon, 353, 366))
    np.testing.assert_allclose(tonnes, 200 * covered / covered.sum(), rtol=1e-6, atol=1e-9)


def test_a_regional_grid_draws_a_warning_and_rises(work):
    axes([*range(9), *range(352, 360)], np.arange(12.0, -6, -1)).to_netcdf("model.nc")
    written = inventory.grid(run(work, {"A": BOX}), "h.nc", format="hemco", like="model.nc", proxy="area")
    assert [own.code for own in written._findings] == ["grid-not-global"]
    assert hemco_edges(xr.load_dataset("h.nc"), "lon").tolist() == np.arange(-8.5, 9).tolist()


def test_months(work):
    inventory.grid(run(work), "h.nc", format="hemco", resolution=5, monthly=True, proxy="area", years=(2000, 2001))
    times = xr.load_dataset("h.nc")["time"].values
    assert (times == np.arange("2000-01", "2002-01", dtype="datetime64[M]")).all()
    assert "ch4_emitted 2000-2001/1-12/1/0 C" in (work.path / "h_HEMCO_Config.rc").read_text()


def test_what_hemco_cannot_read_is_refused(work):
    results, model = run(work), curvilinear([9, 11, 13], [39, 41, 43], lambda x, y: (x, y))
    assert "needs cells in rows of latitude" in refusal(results, model, format="hemco")
    assert "real dates" in refusal(results, gaussian(), format="hemco", calendar="noleap")


def test_the_lines_hold_all_the_co2_once_or_say_what_they_lack(work):
    def config(**options):
        inventory.grid(results, "h.nc", format="hemco", resolution=5, proxy="area", **options)
        return (work.path / "h_HEMCO_Config.rc").read_text()

    results = run(work, parameters="parameter,value\nk,0.1\nmcf,0.6\nrecovered_fraction,0.3\n")
    lines = [line.split() for line in config(streams=True).splitlines() if not line.startswith("#")]
    file, carbon = xr.load_dataset("h.nc"), {"CH4": 12 / 16, "CO2": 12 / 44}
    to_air = sum(carbon[words[8]] * file[words[3]] for words in lines)
    np.testing.assert_allclose(to_air + file["sequestration_rate"], file["carbon_deposited"], rtol=1e-6)
    # HEMCO adds lines only within one level of the hierarchy.
    assert len({tuple(words[-2:]) for words in lines}) == 1
    assert "lacks co2_from_recovery" in config(variables=["co2_emitted"])
    assert "CO2" not in config(variables=["ch4_emitted"])
    assert "No field" in config(variables=["carbon_stock"])


def test_the_largest_default_file_of_the_first_release_still_fits():
    # Its four fields at 0.05 degrees stayed within 10 billion values for 96 years.
    finest, fields = regular_grid(0.05, GLOBE), len(BALANCE_VARIABLES)
    _check_size(finest, fields, Timeline(list(range(1950, 2046))))
    with pytest.raises(inventory.InputError, match="1,152 months"):
        _check_size(finest, fields, Timeline(list(range(1950, 2046)), monthly=True))
