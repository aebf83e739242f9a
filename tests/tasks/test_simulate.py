"""The model on xarray objects: against a sum over cohorts, against projects, and in steps."""

import dask
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from support import DEPOSITS, HEAD, table

import inventory
from inventory import InputError, simulate

YEARS = np.arange(2000, 2008)
FOLLOWS = pytest.mark.parametrize("follows", ["cohort", "calendar"])


def waste():
    coords = {"lat": [10.1, 20.1], "year": YEARS, "lon": [0.0, 5.0, 10.0]}
    tonnes = xr.DataArray(np.random.default_rng(0).uniform(50, 150, (2, 8, 3)), coords, attrs={"units": "t"})
    tonnes[0, :, 0] = np.nan
    tonnes[1, 3:, 1] = 0
    return tonnes


def by_year(*values):
    return xr.DataArray(np.array(values, float), {"year": YEARS})


def changing():
    return {
        "k": by_year(1, 1, 1, 3, 3, 1, 2, 2) * xr.DataArray([0.05, 0.2], {"lat": [20.1, 10.1]}),
        "doc": by_year(*np.linspace(0.1, 0.2, 8)),
        "mcf": by_year(0.4, 0.4, 0.6, 0.6, 0.6, 1, 1, 1),
        "fossil_carbon": 0.05,
        "oxidation": xr.DataArray([0.1, 0, 0.2], {"lon": [10.0, 0.0, 5.0]}),
        "recovered_fraction": by_year(0, 0, 0, 0, 0.3, 0.3, 0.5, 0.5),
    }


def assert_same(found, expected):
    assert list(found) == list(expected)
    for name in expected:
        xr.testing.assert_allclose(found[name], expected[name], rtol=1e-9, atol=1e-12, check_dim_order=False)


@FOLLOWS
def test_against_a_sum_over_cohorts(follows):
    result = simulate(waste(), parameters=changing(), follows=follows, delay_months=3)
    k = 0.05 * np.array([1, 1, 1, 3, 3, 1, 2, 2])
    added = waste().values[1, :, 2] * np.linspace(0.1, 0.2, 8) * 0.5 * changing()["mcf"].values
    exposure = [k[c] / 4 + (k[c] * (7 - c) if follows == "cohort" else k[c + 1 :].sum()) for c in range(8)]
    cell = result.sel(lat=20.1, lon=10, year=2007)
    assert cell["decomposable_carbon_stock"] == pytest.approx(added @ np.exp(-np.array(exposure)), rel=1e-12)
    assert cell["ch4_oxidised"] == pytest.approx(0.05 * cell["ch4_generated"].item())
    for variable in result.values():
        assert variable.dims == waste().dims and variable.isnull().equals(waste().isnull())


@pytest.mark.parametrize(
    ("method", "follows", "delay"),
    [
        ("first-order", "cohort", 6),
        ("ipcc-2006", "calendar", 0),
        ("ipcc-2019", "cohort", 2),
        ("storage-factor", "calendar", 6),
        ("mass-balance", "cohort", 6),
    ],
)
def test_it_equals_a_project_with_the_same_defaults(work, method, follows, delay):
    components = ["Food waste", "paper", "wood", "garden", "textiles", "rubber", "nappies", "plastics", "other"]
    rows = [(r, y, c, y - 1990 + len(c)) for r in "AB" for y in range(2000, 2005) for c in components]
    own = {"carbon_content": 0.2} if method == "first-order" else {"oxidation": 0.1, "recovered_fraction": 0.3}
    results = work.compute(
        f'{HEAD.replace("first-order", method)}[decay]\nfollows = "{follows}"\ndelay_months = {delay}\n{DEPOSITS}',
        deposits=table("region,year,component,value", rows),
        parameters=table("parameter,value,from", [("k", 0.1, ""), ("k", 0.3, 2002), *((*x, "") for x in own.items())]),
    )
    k, tonnes = by_year(0.1, 0.1, *[0.3] * 6), results.data["waste_deposited"]
    found = simulate(tonnes, method, own | {"k": k}, follows=follows, delay_months=delay)
    assert_same(found, results.data)
    assert all(found[name].attrs == results.data[name].attrs for name in found)


def test_it_equals_a_project_with_site_types_and_a_climate(work):
    kinds = ("managed_anaerobic", "unmanaged_shallow")
    rows = [("A", y, c, s, 100) for y in range(2000, 2005) for c in ("food", "plastics") for s in kinds]
    toml = f'format = 1\nyears = [2000, 2004]\nmethod = "ipcc-2019"\nclimate = "tropical-wet"\n{DEPOSITS}'
    results = work.compute(toml, deposits=table("region,year,component,site_type,value", rows))
    found = simulate(results.site_types["waste_deposited"], parameters={"k": results.parameters["k"]})
    assert_same(found, results.site_types[list(results.data)])


@pytest.mark.parametrize(("follows", "delay"), [("cohort", 6), ("cohort", 1), ("calendar", 1)])
def test_a_run_split_at_any_year_and_restarted_from_netcdf(tmp_path, follows, delay):
    options = {"parameters": changing(), "follows": follows, "delay_months": delay}
    whole = simulate(waste(), **options)
    for year in YEARS[1:]:
        simulate(waste().sel(year=slice(None, year - 1)), **options).to_netcdf(tmp_path / "start.nc")
        later = waste().sel(year=slice(year, None))
        with xr.open_dataset(tmp_path / "start.nc") as start:
            rest = simulate(later, start=start, **options)
        assert_same(rest, whole.sel(year=slice(year, None)))
        xr.testing.assert_allclose(rest, whole.sel(year=slice(year, None)), rtol=1e-9, check_dim_order=False)
        # Any year of a result is a start, in any order of labels.
        assert_same(simulate(later, start=whole.sel(year=year - 1, lat=[20.1, 10.1]).transpose(), **options), rest)


@FOLLOWS
@pytest.mark.parametrize("scalar", [True, False])
def test_a_host_steps_a_year_at_a_time(follows, scalar):
    whole, state = simulate(waste(), parameters=changing(), follows=follows), None
    dated = waste().assign_coords(date=("year", YEARS.astype(str).astype("datetime64[s]")))
    for year in YEARS:
        now = {
            name: own.sel(year=year) if "year" in getattr(own, "dims", ()) else own for name, own in changing().items()
        }
        at = year if scalar else [year]
        state = simulate(dated.sel(year=at), parameters=now, start=state, follows=follows)
        assert_same(state.drop_vars("date"), whole.sel(year=at))
    assert state.sizes.get("period_of_k") == (4 if follows == "cohort" else None)


def test_old_waste_keeps_its_k_when_the_next_call_has_another():
    one = xr.DataArray(100, {"year": 2000})
    first = simulate(one, "first-order", {"k": np.log(2), "carbon_content": 1})
    second = simulate(one.assign_coords(year=2001), "first-order", {"k": 0, "carbon_content": 1}, first)
    third = simulate(0 * one.assign_coords(year=2002), "first-order", {"k": 5, "carbon_content": 1}, second)
    assert_allclose([third["carbon_stock"], third["sequestration_rate"]], [125, -25])


def refuse_to_compute(*_, **__):
    raise AssertionError("computed")


@FOLLOWS
@pytest.mark.parametrize("chunks", [{"year": 3}, {"lat": 1, "lon": 2}, {"year": 1, "lon": 1}])
def test_dask_stays_lazy(follows, chunks):
    whole, tonnes = simulate(waste(), parameters=changing(), follows=follows), waste().chunk(chunks)
    lazy = changing() | {name: changing()[name].chunk(2) for name in ("k", "oxidation")}
    with dask.config.set(scheduler=refuse_to_compute):
        first = simulate(tonnes[:, :4], parameters=changing(), follows=follows)
        second = simulate(tonnes[:, 4:6], parameters=lazy, start=first, follows=follows)
        third = simulate(waste()[:, 6:], parameters=changing(), start=second, follows=follows)
    assert all(own.chunks for result in (first, second, third) for own in result.values())
    assert_same(third.compute(), whole.isel(year=slice(6, None)))


def test_a_fault_in_a_lazy_block_names_its_place():
    tonnes = waste()
    tonnes[1, 5, 2] = -1
    result = simulate(tonnes.chunk(lat=1, lon=1), parameters=changing())
    with pytest.raises(InputError, match=r"deposits is -1 at lat 20.1, lon 10.0, year 2005"):
        result.compute()


def test_order_and_precision_of_labels_do_not_matter():
    p = changing()
    p["k"] = p["k"].assign_coords(lat=p["k"]["lat"].astype("float32"))[::-1]
    found = simulate(waste().transpose("lon", "lat", "year")[:, :, ::-1], parameters=p)
    assert_same(found, simulate(waste(), parameters=changing()))


def test_years_without_labels_pair_with_falling_deposits_as_given():
    k = by_year(*np.linspace(0.1, 0.8, 8))
    falling, bare = waste()[:, ::-1], k[::-1].drop_vars("year")
    assert_same(simulate(falling, parameters={"k": bare, "doc": 1}), simulate(waste(), parameters={"k": k, "doc": 1}))
    xr.testing.assert_equal(inventory.decay(falling, bare).stock, inventory.decay(waste(), k).stock)


def test_parameters_may_be_nan_where_there_is_no_waste():
    k = xr.full_like(waste(), 0.1).where(waste() > 0)
    found = simulate(waste().fillna(0), parameters={"k": k, "doc": 2 * k})
    assert_same(found, simulate(waste(), parameters={"k": 0.1, "doc": 0.2}).fillna(0))
    assert "docf mcf" in found.attrs["defaults"] and "fossil_carbon" in found.attrs["warnings"]
    with pytest.raises(InputError, match=r"k is NaN at lat 20.1, lon 5.0, year 2003"):
        simulate(waste(), parameters={"k": k, "doc": 0.2}, follows="calendar")


@pytest.mark.parametrize(
    ("tonnes", "own", "words"),
    [
        (waste().values, {}, "Give an xarray.DataArray"),
        (waste().rename(year="time"), {}, "no coordinate 'year'"),
        (waste().drop_sel(year=2003), {}, "lacks 2003"),
        (waste()[:, [0, 1, 1]], {}, "2001 more than once"),
        (waste().assign_coords(year=YEARS + 0.5), {}, "whole numbers"),
        (waste().assign_attrs(units="kt"), {}, "Multiply by 1000"),
        (waste().assign_attrs(units="kg m-2 s-1"), {}, "not tonnes"),
        (waste().where(waste().year != 2002), {}, "NaN at lat 10.1, lon 5.0, year 2002"),
        (waste().fillna(9.97e36), {}, "fill value"),
        (waste(), {"dco": 0.1}, "Did you mean 'doc"),
        (waste(), {"carbon_content": 0.1}, "takes no 'carbon_content'"),
        (waste(), {"k": None}, "k has no default"),
        (waste(), {"doc": None}, "doc has no default for waste of no stated type"),
        (waste().expand_dims(component=["food", "gravel"]), {"doc": None}, "for the component gravel"),
        (waste().expand_dims(site_type=["unmanaged"]), {"mcf": None}, "mcf has no default"),
        (waste().chunk(), {"doc": 15}, "doc is 15. Give a fraction"),
        (waste(), {"k": by_year(1, 1, -1, 1, 1, 1, 1, 1)}, "k is -1 at year 2002"),
        (waste(), {"k": np.inf}, "finite"),
        (waste(), {"doc": np.nan}, "doc is NaN"),
        (waste(), {"k": [0.1, 0.2]}, "named dimensions"),
        (waste(), {"k": xr.DataArray(0.001, attrs={"units": "day-1"})}, "units 'day-1'"),
        (waste(), {"oxidation": xr.DataArray(0.5, attrs={"units": "%"})}, "units '%'"),
        (waste(), {"k": changing()["k"][1:]}, "k lacks year 2000"),
        (waste(), {"k": changing()["k"].rename(lat="latitude")}, "dimension 'latitude'"),
        (waste(), {"k": changing()["k"].assign_coords(lat=[20, 10])}, "k lacks lat 10.1"),
        (waste()[:1], {}, "k has lat 20.1, which deposits lacks"),
        (waste()[0], {"k": changing()["k"].sel(lat=20.1)}, "differ in their coordinate 'lat'"),
    ],
)
def test_bad_input(tonnes, own, words):
    with pytest.raises(InputError, match=words):
        simulate(tonnes, parameters={name: v for name, v in (changing() | own).items() if v is not None})


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda start: start.isel(year=slice(-1)), {}, "start ends in 2003, and deposits begins in 2005"),
        (lambda start: start.assign_coords(year=start.year + 1), {}, r"start.sel\(year=2004\)"),
        (lambda start: start, {"method": "ipcc-2006"}, "made with method ipcc-2019"),
        (lambda start: start, {"follows": "calendar"}, "made with follows cohort"),
        (lambda start: start, {"delay_months": 0}, "made with delay_months 6"),
        (lambda start: start.assign_coords(lon=start.lon + 1), {}, "start lacks lon"),
        (lambda start: start.isel(lon=1), {}, "lacks the dimension lon"),
        (lambda start: start.drop_dims("period_of_k"), {}, "lacks k_of_period"),
        (lambda start: start.assign_coords(k_of_period=start.k_of_period * np.nan), {}, "has no k_of_period"),
        (lambda start: start.drop_attrs(), {}, "with its attributes"),
        (lambda start: start["carbon_stock"], {}, "xarray.Dataset"),
        (lambda start: start.where(start.lon < 10), {}, "no valid decomposable_carbon_stock"),
        (lambda start: start.fillna(1), {}, "where start has a stock"),
        (lambda start: (start / 2).assign_attrs(start.attrs), {}, "less decomposable_carbon_stock"),
    ],
)
def test_a_bad_start(change, options, words):
    start = change(simulate(waste()[:, :5], parameters=changing()))
    with pytest.raises(InputError, match=words):
        simulate(waste()[:, 5:], parameters=changing(), start=start, **options)


def test_a_project_under_calendar_is_a_start(work):
    work.project(f'{HEAD}[decay]\nfollows = "calendar"\n{DEPOSITS}')
    run = inventory.run(".", draws=0)
    nothing = 0 * run["waste_deposited"].sel(year=2004).assign_coords(year=2005)
    later = simulate(nothing, "first-order", {"k": 0.1, "carbon_content": 0.2}, run, follows="calendar")
    assert later["carbon_stock"].item() == pytest.approx(20 * np.exp(-0.1 * np.arange(1, 6)).sum())


@pytest.mark.parametrize("labels", [["a", "b"], [7, 9]])
def test_labels_that_are_no_index_must_agree_too(labels):
    tonnes = xr.DataArray(np.ones((2, 2)), {"year": [2000, 2001], "site": labels})
    k, doc = xr.DataArray([0.1, 0.2], {"site": labels}), {"doc": 0.2}
    with pytest.raises(inventory.InputError, match="differ in their coordinate 'site'"):
        inventory.simulate(tonnes[:, 0], parameters=doc | {"k": k[1]})
    other = inventory.simulate(tonnes[0, 1], parameters=doc | {"k": 0.1})
    with pytest.raises(inventory.InputError, match="differ in their coordinate 'site'"):
        inventory.simulate(tonnes[1, 0], parameters=doc | {"k": 0.1}, start=other)
    tonnes, k = (own.swap_dims(site="cell") for own in (tonnes, k))
    with pytest.raises(inventory.InputError, match="differ in their coordinate 'site'"):
        inventory.simulate(tonnes, parameters=doc | {"k": k[::-1]})


def test_stacked_dimensions_align_by_their_names():
    cells = {"row": [0, 1], "column": [0, 1]}
    tonnes, k = xr.DataArray(np.ones((2, 2, 2)), {"year": [2000, 2001]} | cells), xr.DataArray([[1, 2], [3, 4]], cells)
    tonnes, parameters = tonnes.stack(cell=["row", "column"]), {"carbon_content": 1}
    result = inventory.simulate(tonnes, "first-order", parameters | {"k": k.stack(cell=["column", "row"])})
    np.testing.assert_allclose(result["carbon_stock"][1], 1 + np.exp(-np.arange(1, 5)))
    with pytest.raises(inventory.InputError, match="Stack the same"):
        inventory.simulate(tonnes, "first-order", parameters | {"k": k.rename(row="y").stack(cell=["y", "column"])})
