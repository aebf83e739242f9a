"""A project chooses the rows of totals.csv, and loses none."""

import pandas as pd
from support import DEPOSITS, HEAD, deposits

import inventory
from inventory.results import chosen_totals

SKIP = "maps,grids,report"


def test_the_file_has_the_chosen_rows_and_the_results_all(work):
    chosen = (
        'fill = "hold"\n[uncertainty]\ngaps = true\n[totals]\nvariables = "carbon_stock"\nyears = ["2001-2002", 2004]'
    )
    results = work.compute(
        HEAD + DEPOSITS + chosen, draws=200, deposits=deposits(("=A", '"B, C"'), years=range(2000, 2003))
    )
    stored = inventory.open_results(inventory.save(results, "out", skip=SKIP))
    for name in ("totals", "gap-shares"):
        written = pd.read_csv(f"out/{name}.csv")
        assert set(written["variable"]) == {"carbon_stock"} and set(written["year"]) == {2001, 2002, 2004}
        assert set(written["region"]) == {"'=A", "B, C", "total"}
    pd.testing.assert_frame_equal(stored.totals, results.totals)
    pd.testing.assert_frame_equal(stored.gap_shares, results.gap_shares)


def test_bad_choices(work):
    assert "Did you mean 'carbon_stock'" in work.error(HEAD + DEPOSITS + '[totals]\nvariables = ["carbon_stocks"]')
    assert "Choose from 2000 to 2004" in work.error(HEAD + DEPOSITS + "[totals]\nyears = [1999]")


def test_only_a_large_register_is_cut_unasked(work, monkeypatch):
    monkeypatch.setattr(chosen_totals, "MOST_ROWS", 10)

    def variables(project):
        inventory.save(inventory.compute(project, draws=0), "out", skip=SKIP)
        return pd.read_csv("out/totals.csv").groupby("region")["variable"].nunique()

    assert variables("example-sites")[["S1", "East", "total"]].tolist() == [3, 16, 16]
    assert set(variables(work.write("all.toml", 'extend = "example-sites"\n[totals]\nvariables = "all"'))) == {16}
    assert set(variables("example")) == {16} and not (work.path / "out" / "totals.nc").exists()
