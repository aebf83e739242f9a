"""One job of decay for each program, checked against the baseline: kernels.py ours|bonsai|flodym"""

import json
import sys
from unittest.mock import patch

import numpy as np
from timing import fastest

YEARS, DRAWS, REGIONS, COMPONENTS = 50, 10_000, 31, 8
# flodym holds year x cohort arrays, which for all draws would not fit in memory.
FLODYM_DRAWS = 100


def work(draws: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(0)
    return random.random((YEARS, draws, REGIONS, COMPONENTS)), random.uniform(0.01, 0.4, (draws, REGIONS, COMPONENTS))


def baseline(inflow: np.ndarray, k: np.ndarray) -> np.ndarray:
    stocks, stock, kept = np.empty_like(inflow), np.zeros_like(k), np.exp(-k)
    for year in range(YEARS):
        stocks[year] = stock = stock * kept + inflow[year]
    return stocks


def check(stocks: np.ndarray, inflow: np.ndarray, k: np.ndarray) -> None:
    np.testing.assert_allclose(stocks[:, :10], baseline(inflow[:, :10], k[:10]), rtol=1e-9)


def ours() -> list[float]:
    from inventory import decay

    inflow, k = work(DRAWS)
    check(decay(inflow, k, axis=0).stock, inflow, k)
    times = [fastest(lambda: baseline(inflow, k), 7), fastest(lambda: decay(inflow, k, axis=0), 7)]
    with patch("inventory.model.decay.cores", lambda: 1):
        return [*times, fastest(lambda: decay(inflow, k, axis=0), 7)]


def bonsai() -> float:
    from bonsai_ipcc.waste.swd import elementary

    inflow, k = work(DRAWS)

    def run() -> np.ndarray:
        stocks, decomposed, stock = np.empty_like(inflow), np.empty_like(inflow), np.zeros_like(k)
        for year in range(YEARS):
            decomposed[year] = elementary.ddoc_m_decomp_t(stock, k)
            stocks[year] = stock = elementary.ddoc_ma_t(inflow[year], stock, k)
        return stocks

    check(run(), inflow, k)
    return fastest(run)


def flodym() -> float:
    import flodym as fd

    inflow, k = work(FLODYM_DRAWS)
    sizes = zip(("time", "draw", "region", "component"), inflow.shape, strict=True)
    axes = fd.DimensionSet(
        dim_list=[fd.Dimension(name=name, letter=name[0], items=list(range(n))) for name, n in sizes]
    )

    def run() -> np.ndarray:
        # A Weibull lifetime of shape one is first-order decay.
        scale = fd.FlodymArray(dims=axes.get_subset(("d", "r", "c")), values=1 / k)
        lifetime = fd.WeibullLifetime(dims=axes, time_letter="t", inflow_at="end", weibull_shape=1, weibull_scale=scale)
        model = fd.InflowDrivenDSM(
            dims=axes, time_letter="t", lifetime_model=lifetime, inflow=fd.StockArray(dims=axes, values=inflow)
        )
        model.compute()
        return model.stock.values

    check(run(), inflow, k)
    return fastest(run) * DRAWS / FLODYM_DRAWS


if __name__ == "__main__":
    print(json.dumps({"ours": ours, "bonsai": bonsai, "flodym": flodym}[sys.argv[1]]()))
