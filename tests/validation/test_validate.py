"""Published figures beside ours."""


def test_validate_holds(work):
    assert ", 0 not," in work.succeeds("validate")


def test_validate_fails_when_a_figure_drifts(work, monkeypatch):
    monkeypatch.setattr("inventory.validation.inventories.figures", list)
    monkeypatch.setattr("inventory.per_tonne.life_cycle.balance.METHANE_KG_PER_M3", 0.67)
    status, out, _ = work.cli("validate")
    assert status == 1 and "FAILS" in out
