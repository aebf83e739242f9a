"""The kernel against other programs, closed forms and a direct double sum."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import shared

from inventory import InputError, decay


def oracle(name):
    table = pd.read_csv(shared(f"oracles/{name}.csv"))
    return {
        column: table.pivot(index="component", columns="year", values=column).to_numpy() for column in table.columns[2:]
    }


@pytest.mark.parametrize(
    ("file", "column", "options"),
    [
        ("flodym_constant_k", "inflow_at_end", {"delay_months": 6}),
        ("flodym_constant_k", "inflow_at_middle", {"delay_months": 0}),
        ("flodym_period_k", "cohort_k", {"follows": "cohort"}),
        ("flodym_period_k", "calendar_k", {"follows": "calendar"}),
    ],
)
def test_flodym(file, column, options):
    expected = oracle(file)
    stock, decomposed = decay(expected["inflow"], expected["k"], **options)
    assert_allclose(stock, expected[f"stock_{column}"], rtol=1e-9)
    assert_allclose(decomposed, expected[f"outflow_{column}"], rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("file", ["bonsai_constant_k", "bonsai_calendar_k"])
def test_bonsai(file):
    expected = oracle(file)
    stock, decomposed = decay(expected["ddocm_deposited"], expected["k"], follows="calendar")
    assert_allclose(stock, expected["ddocm_accumulated"], rtol=1e-9)
    assert_allclose(decomposed, expected["ddocm_decomposed"], rtol=1e-9)


def double_sum(inflow, k, follows, delay):
    stock = np.zeros(len(inflow))
    for year in range(len(inflow)):
        for cohort in range(year + 1):
            later = k[cohort] * (year - cohort) if follows == "cohort" else k[cohort + 1 : year + 1].sum()
            stock[year] += inflow[cohort] * np.exp(-later - k[cohort] * (6 - delay) / 12)
    return stock


@given(
    seed=st.integers(0, 10**6),
    years=st.integers(1, 30),
    history=st.sampled_from(["growing", "interrupted", "ended"]),
    change=st.sampled_from([0, 0.1, 1]),
    follows=st.sampled_from(["cohort", "calendar"]),
    delay=st.sampled_from([0, 2.5, 6]),
)
def test_double_sum(seed, years, history, change, follows, delay):
    random = np.random.default_rng(seed)
    inflow = random.uniform(1, 2, (2, 3, years)) * 1.1 ** np.arange(years)
    if history == "interrupted":
        inflow *= random.random(inflow.shape) < 0.6
    if history == "ended":
        inflow[..., years // 2 :] = 0
    # Each cell has periods of its own, some with k = 0.
    rates = random.uniform(0, 0.7, (2, 3, years + 1)) * (random.random((2, 3, years + 1)) < 0.85)
    k = np.take_along_axis(rates, np.cumsum(random.random(inflow.shape) < change, axis=-1), axis=-1)
    stock, decomposed = decay(inflow, k, follows=follows, delay_months=delay)
    for cell in np.ndindex(2, 3):
        assert_allclose(stock[cell], double_sum(inflow[cell], k[cell], follows, delay), rtol=1e-9)
    assert_allclose(stock + decomposed.cumsum(-1), inflow.cumsum(-1), rtol=1e-9)


def test_ipcc_table_3a1_1():
    assert decay([100] * 3, 0.1).decomposed.round(1).tolist() == [0, 9.5, 18.1]


def test_years_may_lie_on_any_axis():
    stock = decay(np.ones((4, 2)), [0, np.log(2)], axis=0).stock
    assert_allclose(stock.T, [[1, 2, 3, 4], [1, 1.5, 1.75, 1.875]])


@pytest.mark.parametrize("k_shape", [(3, 1, 6), (3, 50_000, 1)])
def test_work_that_is_cut_into_blocks(k_shape):
    random = np.random.default_rng(0)
    inflow, k = random.random((3, 50_000, 6)), random.random(k_shape)
    stock = decay(inflow, k).stock
    for cell in ((0, 0), (1, 45_000), (2, -1)):
        assert_allclose(stock[cell], double_sum(inflow[cell], np.broadcast_to(k, inflow.shape)[cell], "cohort", 6))


def test_memory_is_linear_in_years():
    inflow, k = np.ones(4000), np.repeat([0.1, 0.2, 0.3, 0.4], 1000)
    tracemalloc.start()
    decay(inflow, k)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * inflow.nbytes


@pytest.mark.parametrize(
    "arguments", [{"k": -0.1}, {"k": np.nan}, {"k": 0, "follows": "age"}, {"k": 0, "delay_months": 7}]
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError):
        decay([1, 2], **arguments)


def labelled():
    coords = {"year": [2000, 2001, 2002], "region": ["A", "B", "C"]}
    k = xr.DataArray([np.log(4), np.log(2), 0], {"region": ["C", "B", "A"]})
    return xr.DataArray(np.ones((3, 3)), coords), k, [[1, 1, 1], [2, 1.5, 1.25], [3, 1.75, 1.3125]]


def test_data_arrays_align_by_name_and_label():
    inflow, k, expected = labelled()
    for own in (inflow, inflow.T, inflow[::-1], inflow.chunk(year=1, region=2), inflow.isel(region=0, drop=True)):
        stock = decay(own, k).stock
        assert_allclose(stock.sortby("region").transpose("year", "region"), expected)
    assert_allclose(decay(inflow.rename(year="time"), k).stock, expected)
    assert_allclose(decay(inflow.rename(year="step"), k, axis=0).stock, expected)


def test_a_plain_k_pairs_with_a_data_array_by_position():
    inflow, k, expected = labelled()
    assert_allclose(decay(inflow, k.values[::-1], axis=0).stock, expected)
    assert_allclose(decay(inflow.T, k.values[::-1, None]).stock.T, expected)
    assert_allclose(decay(inflow, np.log(2)).stock[:, 0], [1, 1.5, 1.75])


def test_data_arrays_that_do_not_match():
    inflow, k, _ = labelled()
    for own, own_k, words in [
        (inflow, k[:2], "k lacks region A"),
        (inflow, k.rename(region="place"), "dimension 'place'"),
        (inflow[::2], k, "lacks 2001"),
    ]:
        with pytest.raises(InputError, match=words):
            decay(own, own_k)


@pytest.mark.parametrize("k", [np.log([2, 4]), xr.DataArray(np.log([2, 4]), dims="time")])
def test_time_that_runs_backwards_is_put_in_order(k):
    inflow = xr.DataArray([1.0, 8], {"time": np.array(["2001", "2000"], "datetime64[ns]")})
    np.testing.assert_allclose(decay(inflow, k).stock, [8, 8 / 4 + 1])
