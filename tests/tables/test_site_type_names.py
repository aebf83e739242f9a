"""Site types as people write them, in a column, across a table or as subtotals."""

import pytest
from support import DEPOSITS, IPCC, codes, table

from inventory.tables.language.site_types import site_kind

TOML = IPCC + DEPOSITS + 'fill = "hold"\n'
K = "parameter,value\nk,0.1\n"


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Managed – anaerobic", "managed_anaerobic"),
        ("5.A.1.a. Anaerobic", "managed_anaerobic"),
        ("5A1b", "5.A.1.b"),
        ("Semi-aerobic", "semi_aerobic"),
        ("Managed poorly – semi-aerobic", "semi_aerobic_poor"),
        ("Managed well – active aeration", "active_aeration"),
        ("Unmanaged – deep (>5 m waste) and/or high water table", "unmanaged_deep"),
        ("non-managed, <5m", "unmanaged_shallow"),
        ("5.A.2. Unmanaged waste disposal sites", "5.A.2"),
        ("Open dumps", "5.A.2"),
        ("4.A.3", "uncategorised"),
        ("Uncategorized SWDS", "uncategorised"),
        ("卫生填埋", "5.A.1"),
        ("All sites", ""),
        ("5.A", ""),
        ("5.A.2 Managed", None),
        ("5.A.2.a", None),
        ("5.B.1", None),
        ("aerobic", None),
        ("landfill", None),
        ("managed lagoon", None),
    ],
)
def test_spellings(text, kind):
    assert site_kind(text) == kind


def waste(results):
    return results.site_types["waste_deposited"].sel(year=2000).sum(["region", "component"]).to_series().to_dict()


def long(*rows, heading="site_type"):
    return table(f"region,year,{heading},value", [("A", 2000, *row) for row in rows])


BOTH = (("5.A.1.a", 60), ("deep", 40))


@pytest.mark.parametrize(
    ("deposits", "more"),
    [
        (long(*BOTH, heading="Type of site"), ""),
        (long(*BOTH, heading="Category"), ""),
        (long(*BOTH, heading="kind"), 'columns.site_type = "kind"'),
        (long(*BOTH, ("5.A.1", 60), ("5.A.2", 40), ("Total", 100)), ""),
        (long(*BOTH) + "Total,2000,,100\n", ""),
        (long(("lined", 60), ("deep", 40)), '[names]\nlined = "managed_anaerobic"'),
        ("region,year,Managed anaerobic,Unmanaged deep,Total\nA,2000,60,40,100", ""),
        ("region,site_type,2000,2001\nA,5.A.1.a,60,60\nB,deep,40,40", ""),
    ],
)
def test_layouts(work, deposits, more):
    results = work.compute(TOML + more, deposits=deposits, parameters=K)
    assert waste(results) == {"managed_anaerobic": 60, "unmanaged_deep": 40} and not codes(results)


@pytest.mark.parametrize(
    ("deposits", "expected"),
    [
        (long(*BOTH, ("lagoon", 5)), "row 4: unknown site type 'lagoon'"),
        (long(("Unmanged deep", 5)), "Did you mean 'unmanaged_deep'"),
        (long(*BOTH, ("5.A.2", 70)), "row 4: this row of A in 2000 names the whole of 5.A.2"),
        (long(*BOTH) + "A,2001,,100\n", "row 4: the waste of A in 2001 has no site type"),
        (long(("Managed", 5), ("Semi-aerobic", 5)), "row 2: 'managed' may be the sum"),
        (long(("5.A.2", 5)), "0.8 if deep and 0.4 if shallow"),
    ],
)
def test_no_site_type_is_guessed(work, deposits, expected):
    assert expected in work.error(TOML, deposits=deposits, parameters=K)


@pytest.mark.parametrize(
    ("deposits", "parameters", "code"),
    [
        (long(("Managed", 5)), K, "site-type-assumed"),
        (long(("Class II", 5)), K, "site-types-not-read"),
        (long(("deep", 5)) + "A,2003,5.A.1.a,5\n", K, "site-type-extrapolated"),
        (long(*BOTH), K + "mcf,0.6", "site-type-mcf-overridden"),
        (long(*BOTH), "parameter,site_type,value\nk,,0.1\nk,semi_aerobic,0.2", "row-without-effect"),
    ],
)
def test_doubts(work, deposits, parameters, code):
    assert codes(work.compute(TOML, deposits=deposits, parameters=parameters)) == {code}
