"""What a model's file says of its calendar and its land."""

import numpy as np
import pytest
from gridding import axes, curvilinear, on_model, run

import inventory


@pytest.mark.parametrize(
    ("theirs", "ours", "remedy"),
    [
        ("365_day", "standard", "Set --calendar noleap"),
        ("gregorian", "360_day", "Set --calendar standard"),
        ("julian", "standard", "Scale"),
        ("NOLEAP", "365_day", None),
        ("proleptic_gregorian", "proleptic_gregorian", None),
    ],
)
def test_another_calendar(work, theirs, ours, remedy):
    time = "time", [0.0], {"units": "days since 2000-01-01", "calendar": theirs}
    axes([11, 13], [41, 43]).assign_coords(time=time).to_netcdf("model.nc")
    warnings = inventory.grid(run(work), "g.nc", like="model.nc", proxy="area", calendar=ours).warnings
    assert [remedy in own for own in warnings] == [True] * bool(remedy)


@pytest.mark.parametrize(
    "model",
    [
        axes([10, 12], [43, 41]).assign(landfrac=(("lon", "lat"), [[0.1, 1], [1, np.nan]])),
        axes([10, 12], [41, 43]).assign(
            x=(("time", "lat", "lon"), [[[1, 0], [1, 1]]] * 2, {"standard_name": "land_binary_mask"})
        ),
        curvilinear([9, 11, 13], [39, 43, 45], lambda x, y: (x, y)).assign(mask=(("j", "i"), [[1, 0], [0, 0]])),
    ],
)
def test_mass_in_cells_without_land_is_kept_and_reported(work, model):
    tonnes, written = on_model(run(work), model)
    assert tonnes.sum() == pytest.approx(200) and [own.code for own in written._findings if own.level == "warning"] == [
        "mass-off-land"
    ]
    assert "50% of waste_deposited in 2001" in written.warnings[0]
