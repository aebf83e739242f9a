"""Storage in a steady state, and the footprint."""

import json

import numpy as np
import pytest

import inventory


def test_mixed_waste_and_nations(work):
    work.write("mix.csv", "material,share,recycled\nfood,50%,\nnewsprint,40%,0.5\nplastics,10%,\n")
    stored = inventory.storage("mix.csv", add_fossil=True)["stored"].iloc[-1]
    assert stored == pytest.approx((0.5 * 0.024 + 0.2 * 0.399 + 0.1 * 0.8036) / 0.8)
    work.write(
        "nations.csv", "region,generated (kt),landfilled,yard_waste,paper,food\nA,1,0.5,,,\nB,2,0.5,0.1,0.2,0.5\n"
    )
    found = inventory.steady_state("nations.csv", add_fossil=True)["stored"].tolist()
    assert found[:2] == pytest.approx([500 * 0.302, 1000 * (0.0228 + 0.0524 + 0.012)], rel=2e-3)
    assert "is not part" in work.succeeds("steady-state", "nations.csv") and "total" in work.succeeds(
        "storage", "mix.csv"
    )


def test_a_footprint_in_closed_form(work):
    work.write("m.toml", "moisture = 0.5\nk = 0.04\nmethane_yield = 200\nstorage_factor = 120\n")
    work.write("site.toml", "collected_share = 0\n[classes.only]\nk = 0.05\nshare = 1\n")
    found = json.loads(work.succeeds("footprint", "m.toml", "--landfill", "site.toml", "--gwp", "AR5", "--json"))
    assert found["total"] == pytest.approx(6.87 + 28 * 0.716 * 100 * (1 - np.exp(-5)) * 0.9 - 220)
    assert found["collected_fraction"] == 0
    work.write("m.toml", "moisture = 50\nk = 0.04\nmethane_yeld = 200\n")
    message = work.refuses("footprint", "m.toml")
    assert "moisture is '50'" in message and "Did you mean 'methane_yield'" in message


def test_the_papers_monte_carlo_and_sweep(work):
    found = inventory.footprint("mixed waste", sweep=True, out="charts")
    assert set(list(found["rank_correlations"])[:2]) == {"oxidation", "collected_share"}
    totals = np.array([row["total"] for row in found["sweep"]]).reshape(4, -1)
    # The paper's finding: slower and less degradable is better. What does not degrade stores all of its 500 kg.
    assert (np.diff(totals[:3], axis=1) > 0).all() and (np.diff(totals, axis=0) < 0).all()
    assert totals[3] == pytest.approx(6.87 - 500 * 44 / 12)
    assert len(list(work.path.glob("charts/*.png"))) == 3
