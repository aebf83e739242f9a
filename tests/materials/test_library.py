"""The library, and the two methods that take its materials."""

import numpy as np
import pytest
from support import DEPOSITS, IPCC, deposits, total

import inventory


def project(method, material):
    return f'{IPCC.replace("ipcc-2006", method)}add_fossil = true\n{DEPOSITS}[components.x]\nmaterial = "{material}"\n'


def test_every_value_has_a_basis_and_a_source(work):
    table = inventory.material_library()
    assert table[["unit", "basis", "source"]].map(bool).all(axis=None)
    assert table["material"][table["material"].str.startswith("zheng/")].nunique() == 29
    assert "Zheng et al. 2013 Table 3" in work.succeeds("materials", "Fat pork")
    assert "icf/hdpe" in work.succeeds("materials")
    assert "Did you mean 'newsprint'" in work.refuses("materials", "newsprnt")


@pytest.mark.parametrize(
    ("method", "material", "stable", "fossil"),
    [
        ("storage-factor", "newsprint", 95 * 0.42, 0),
        ("storage-factor", "plastics", 0, 98 * 0.82),
        ("ipcc-2019", "barlaz/newsprint", 95 * 0.42 * 0.6, 0),
        (
            "mass-balance",
            "food",
            30 * (0.554 * 0.444 + 0.072 * 0.455 + 0.114 * 0.638 + 0.198 * 0.5 - 2 * 0.3 * 0.716 * 0.75),
            0,
        ),
    ],
)
def test_a_component_named_for_a_material(work, method, material, stable, fossil):
    results = work.compute(
        project(method, material), draws=200, deposits=deposits(components="x"), parameters="parameter,value\nk,0.1\n"
    )
    assert total(results, "stable_carbon_stock", 2000) == pytest.approx(stable, abs=1e-12)
    assert total(results, "carbon_stock_with_fossil", 2000) - total(results, "carbon_stock", 2000) == pytest.approx(
        fossil
    )


def test_the_methane_of_mass_balance_is_the_yield(work):
    toml = project("mass-balance", "levis/food").replace('unit = "t"', 'unit = "t"\nabsent = "zero"')
    results = work.compute(
        toml, deposits=deposits(components="x", years=[2000]), parameters="parameter,value\noxidation,0\n"
    )
    assert results.series("ch4_emitted")["value"].sum() == pytest.approx(30 * 300 * 0.716e-3 * (1 - np.exp(-0.144 * 4)))


def test_leaves_are_capped_with_a_warning(work):
    results = work.compute(
        project("storage-factor", "leaves"), deposits=deposits(components="x"), parameters="parameter,value\nk,0.1\n"
    )
    assert total(results, "stable_carbon_stock", 2000) == pytest.approx(70 * 0.494)
    assert any("capped" in warning for warning in results.record["warnings"])


def test_a_dry_material_needs_its_moisture(work):
    assert "no moisture for x" in work.error(project("storage-factor", "celery"), deposits=deposits(components="x"))
