"""Every tonne of carbon is in some variable."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import DEPOSITS, IPCC, deposits

import inventory

CLOSING = ["co2_from_recovery", "carbon_lost_aerobic"]
SITES = """parameter,site_type,value,low,high,distribution,region
k,,0.2,0.1,0.3,uniform,
share_managed_anaerobic,,0.5,,,,
share_unmanaged_shallow,,0.5,,,,
mcf_managed_anaerobic,,1,,,,
mcf_unmanaged_shallow,,0.4,0.3,0.5,uniform,
oxidation,managed_anaerobic,0.1,,,,
recovered_fraction,,0.2,,,,B
"""
METER = '[recovery.flared]\nfile = "flared.csv"\nunit = "t"\nabsent = "zero"\n'


def assert_closes(v):
    gone = 12 / 16 * v["ch4_emitted"] + 12 / 44 * (v["co2_emitted"] + v["co2_from_recovery"])
    assert_allclose(v["sequestration_rate"] + gone, v["carbon_deposited"], rtol=1e-9)
    assert_allclose(v["sequestration_rate"] + v["carbon_decomposed"] + v["carbon_lost_aerobic"], v["carbon_deposited"])


@pytest.mark.parametrize("delay", [0, 2.5, 6])
@pytest.mark.parametrize("method", ["ipcc-2006", "ipcc-2019", "storage-factor", "mass-balance"])
def test_the_balance_closes_in_cubes_site_types_and_totals(work, method, delay):
    results = work.compute(
        f"{IPCC.replace('ipcc-2006', method)}[decay]\ndelay_months = {delay}\n{DEPOSITS}{METER}",
        deposits=deposits(regions="AB", components=["food", "paper"]),
        parameters=SITES,
        flared="region,year,value\nA,2003,0.5\n",
    )
    totals = results.totals.pivot(index=["region", "component", "year"], columns="variable", values="value")
    for variables in (results.data, results.site_types, totals):
        assert_closes(variables)
    assert results.series("co2_from_recovery", "A").loc[2003, "value"] == pytest.approx(0.5 * 44 / 16)
    assert not results.site_types["carbon_lost_aerobic"].sel(site_type="managed_anaerobic").any()
    assert list(results.data)[-3:] == ["ch4_emitted_co2e", *CLOSING]


def test_their_intervals(work):
    results = work.compute(IPCC + DEPOSITS, draws=2000, deposits=deposits("B"), parameters=SITES + "doc,,0.2,,,,\n")
    # Half of 20 t of carbon goes to sites that lose 0.5 to 0.7 of it.
    assert_allclose(results.series("carbon_lost_aerobic").loc[2004], [6, 5.05, 6.95], rtol=2e-3)
    burnt = results.series("co2_from_recovery")
    assert_allclose(burnt, results.series("ch4_recovered") * 44 / 16, rtol=2e-6)
    assert (np.diff(burnt.loc[2004, ["low", "value", "high"]]) > 0).all()


@pytest.mark.parametrize(("variable", "cause"), [("co2_from_recovery", "recovered_fraction"), (CLOSING[1], "doc")])
def test_they_can_be_compared_and_ranked(work, variable, cause):
    def run(value):
        others = {"k": 0.1, "doc": 0.2, "recovered_fraction": 0.2} | {cause: value}
        return work.compute(
            IPCC + DEPOSITS, parameters="parameter,value\n" + "".join(f"{n},{v}\n" for n, v in others.items())
        )

    table = inventory.compare(run(0.2), run(0.4), variables=[variable])
    assert table.attrs["causes"] == [cause] and table["old"].any()
    assert_allclose(table[cause], table["old"])
    ranked = inventory.sensitivity(".", variable=variable, draws=200).set_index("parameter")
    assert ranked.loc[cause, "change_percent"] == pytest.approx(10)


def test_a_method_without_gases_has_neither(work):
    assert not set(CLOSING) & set(work.compute().data)
