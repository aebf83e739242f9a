"""Laboratory tables, on synthetic data with known parameters."""

import numpy as np
import pytest
from support import DEPOSITS, IPCC, deposits, total

import inventory
from inventory.per_tonne.laboratory.curves import fit_curves

DAYS = np.arange(0, 61, 3.0)
TRUTH = {
    "gompertz": {"methane_yield": 300, "peak_rate": 20, "lag": 8},
    "first-order": {"methane_yield": 300, "k": 0.09},
}
CURVES = {
    "gompertz": 300 * np.exp(-np.exp(20 * np.e / 300 * (8 - DAYS) + 1)),
    "first-order": 300 * (1 - np.exp(-0.09 * DAYS)),
}


@pytest.mark.parametrize("model", TRUTH)
@pytest.mark.parametrize(("replicates", "between_bottles"), [(1, 0), (3, 0.03)])
def test_intervals_cover_at_their_stated_rate(model, replicates, between_bottles):
    random, covered = np.random.default_rng(1), []
    for _ in range(200):
        bottles = [
            (DAYS, CURVES[model] * random.normal(1, between_bottles) + random.normal(0, 5, len(DAYS)))
            for _ in range(replicates)
        ]
        estimates = fit_curves(bottles, model=model).estimates
        covered.append([estimates[name].low <= value <= estimates[name].high for name, value in TRUTH[model].items()])
    # Three standard errors of a share of 200.
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.046)


def bottles(days=slice(None)):
    random, blank = np.random.default_rng(2), 400 * (1 - np.exp(-0.05 * DAYS))
    lines = ["material,replicate,day,methane (mL),dry_mass (g),inoculum (g),moisture,dry_carbon_content,share"]
    for name, methane, rest in [
        ("blank", blank, ",100,,,"),
        ("peel", 10 * CURVES["gompertz"] + blank, "10,100,80%,0.45,0.25"),
        ("card", 5 * CURVES["first-order"] + blank / 2, "5,50,0.05,0.4,0.75"),
    ]:
        for replicate in "abc":
            lines += [
                f"{name},{replicate},{day},{ml + random.normal(0, 8):.1f},{rest}"
                for day, ml in zip(DAYS[days], methane[days], strict=True)
            ]
    return "\n".join(lines)


def test_two_commands_go_from_curves_to_an_inventory(work):
    work.project(IPCC.replace("ipcc-2006", "mass-balance") + DEPOSITS, deposits=deposits(components=["peel", "card"]))
    work.write("curves.csv", bottles())
    printed = work.succeeds("lab", "fit", "curves.csv", "--bulk-k", "0.05", "--out", "parameters.csv")
    assert "peel      gompertz" in printed and "card      first-order" in printed
    work.succeeds("run", ".", "--out", "out", "--skip", "maps,report")
    results = inventory.open_results("out")
    p = results.parameters.isel(region=0, year=0)
    assert p["methane_yield"].values == pytest.approx([300, 300], rel=0.01)
    assert p["k"].values @ [0.25, 0.75] == pytest.approx(0.05, rel=1e-5)
    assert total(results, "stable_carbon_stock", 2000, component="peel") == pytest.approx(
        20 * (0.45 - 0.3222), rel=0.03
    )
    assert (work.path / "parameters_fits.png").exists()


def test_an_unscaled_k_is_withheld(work):
    assert "k" not in inventory.lab_fit(work.write("curves.csv", bottles()))["parameter"].tolist()


@pytest.mark.parametrize(("days", "expected"), [(slice(4), "a fit needs 6"), (slice(7), "peel has not levelled off")])
def test_poor_curves_get_no_number(work, days, expected):
    work.write("curves.csv", bottles(days))
    assert expected in work.refuses("lab", "fit", "curves.csv", "--out", "p.csv")
    assert not (work.path / "p.csv").exists()


def test_a_curve_that_rises_past_its_fit_gets_no_number(work):
    readings = zip((0, 5, 10, 15, 20, 30, 40, 50, 60), (0, 124, 157, 170, 179, 194, 209, 224, 239), strict=True)
    work.write("c.csv", "material,day,yield\n" + "".join(f"a,{day},{ml}\n" for day, ml in readings))
    assert "has not levelled off" in work.refuses("lab", "fit", "c.csv")


def test_a_control_and_a_short_bottle_bias_nothing(work):
    own = [("blank", 1, 50, 60), ("control", 1, 750, 60), ("a", 1, 570, 60), ("a", 2, 730, 54), ("a", 3, 900, 21)]
    rows = [
        f"{name},{n},{24 * day},{ml * (1 - np.exp(-0.1 * day))},2"
        for name, n, ml, end in own
        for day in DAYS[: end // 3 + 1]
    ]
    table = inventory.lab_fit(work.write("c.csv", "\n".join(["material,replicate,time (h),methane,dry_mass", *rows])))
    assert table["value"].tolist() == pytest.approx([350, 300], rel=1e-4)
    assert "ends on day 21" in table.attrs["warnings"][0]


def test_the_seed_correction(work):
    work.write(
        "r.csv",
        "material,dry_mass,carbon_out,seed_mass,seed_ratio\nseed,200,36,0,\ngrass,100,36.95,50,0.55\ngrass,100,38.95,50,0.55\n",
    )
    # (36.95 - 0.18 x 50 x 0.55) / 100 is 0.32. With 0.34 the standard error is 0.01, and t is 12.706.
    assert inventory.lab_storage("r.csv").loc[0, ["value", "high"]].tolist() == pytest.approx([0.33, 0.45706], rel=1e-4)


def test_scaling_k(work):
    work.write("k.csv", "material,k,share\na,10,0.2\nb,2.5,0.8\n")
    assert inventory.lab_scale("k.csv", 0.04)["value"].tolist() == pytest.approx([0.1, 0.025])


def test_buswell(work):
    # Three moles of methane from 180.16 g of glucose.
    assert inventory.buswell("C6H12O6") == pytest.approx((3 * 22414 / 180.156, 0.5, 0.4), rel=1e-4)
    assert "no formula" in work.refuses("lab", "buswell", "NaCl")


def test_the_class_of_a_new_material(work):
    work.write("new.csv", "material,L0 (mL/g VS),k (per day),CSF\nstraw,150,0.05,0.42\n")
    assert inventory.lab_classes("new.csv", out="tree.svg")["class"].tolist() == [2, 2, 3]
    assert "peanut shell" in (work.path / "tree.svg").read_text()
