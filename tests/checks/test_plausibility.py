"""Slips that a reviewer would see are reported, and the variation of real landfills is not."""

import numpy as np
import pytest
from support import codes, table

import inventory

YEARS = range(1971, 2021)
HEAD = (
    'format = 1\nyears = [1971, 2020]\nmethod = "ipcc-2019"\nclimate = "temperate-wet"\nparameters = "parameters.csv"\n'
)
DEPOSITS = '[deposits]\nfile = "deposits.csv"\nunit = "t"\n'
ZERO, HOLD = 'absent = "zero"\n', 'fill = ["interpolate", "hold"]\n'
ROWS = "parameter,component,from,to,value,source\n"
# 100,000 t a year x DOC 0.15 x DOCf 0.5 x F 0.5 x 16/12 tends to 5,000 t of methane a year.
SITE = "doc,,,,0.15,\nk,,,,0.1,\nshare_managed_anaerobic,,,,1,\n"


def steady(year):
    return 1e5 * 1.01 ** (year - 1971) * (1 + 0.05 * np.sin(2.0 * year))


def yearly(value, years=YEARS, region="A"):
    return table("region,year,value", [(region, y, value(y)) for y in years if value(y) is not None])


def run(work, deposits=None, rows="", fill=ZERO, head="", **gas):
    meters = "".join(f'[recovery.{use}]\nfile = "{use}.csv"\nunit = "t"\n{ZERO}' for use in gas)
    tables = {use: yearly(by_year.get) for use, by_year in gas.items()}
    toml = HEAD + head + DEPOSITS + fill + meters
    return work.compute(toml, deposits=deposits or yearly(lambda y: 1e5), parameters=ROWS + rows, **tables)


def warnings(results):
    return [(own["code"], own["years"]) for own in results.record["findings"] if own["level"] == "warning"]


def scaled(factors, after=1):
    """A steady series times a factor in some years, and times `after` in those that follow."""
    return lambda year: (
        None if (f := factors.get(year, after if year > max(factors) else 1)) is None else f * steady(year)
    )


@pytest.mark.parametrize(
    ("value", "code", "years"),
    [
        (scaled({2000: 3}), "spike", [2000]),
        (scaled({2000: 0.2}), "spike", [2000]),
        (scaled({2000: None}), "spike", [2000]),
        (scaled({2019: 5}), "spike", [2019]),
        (scaled({2000: 12}), "jump", [2000]),
        (scaled({2000: 0.001}, 0.001), "jump", [2000]),
        (scaled({2000: 4}, 4), "series-break", [2000]),
        (scaled({2000: 0.2}, 0.2), "series-break", [2000]),
        (scaled({2000: 5, 2001: 5}), "series-break", [2000, 2002]),
        (scaled({2020: 5}), "series-break", [2020]),
        (scaled({2020: 0.2}), "series-break", [2020]),
        (scaled({1971: 5}), "series-break", [1972]),
    ],
)
def test_slips_in_a_series(work, value, code, years):
    assert warnings(run(work, yearly(value))) == [(code, years)]


CLEAN = {
    "opens in November": lambda y: None if y < 1990 else steady(y) / (12 if y == 1990 else 1),
    "opens in the first year": scaled({1971: 0.2}),
    "closes in January": scaled({2000: 1 / 12}, None),
    "is shut for three years": scaled(dict.fromkeys([2000, 2001, 2002])),
    "a ban": scaled({2004: 0.7, 2005: 0.3, 2006: 0.06, 2007: 0.02}, 0.01),
    "takes a closed site's waste": scaled({2000: 2.2}, 2.2),
    "scatters": lambda y: 1e3 * [1, 1.4, 0.9, 1.3, 1.7][y % 5],
    "is erratic throughout": lambda y: 1e3 * [1, 3, 1, 0.5, 1.6][y % 5],
}


@pytest.mark.parametrize("name", CLEAN)
def test_real_variation_is_quiet(work, name):
    assert warnings(run(work, yearly(CLEAN[name]))) == []


@pytest.mark.parametrize("factor", [5, 0.15])
def test_a_break_in_a_series_that_scatters(work, factor):
    deposits = yearly(lambda y: 1e3 * [1, 1.3, 1.1, 1.2, 1, 1.1][y % 6] * (factor if y > 1998 else 1))
    assert warnings(run(work, deposits)) == [("series-break", [1999])]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({1971: 0, 1980: 1e3, 2000: 9e4, 2010: 2e4, 2020: 500}, []),
        ({1990: 100, 1995: 110, 2000: 600, 2005: 125, 2010: 130}, [("spike", [2000])]),
        ({1990: 1e5, 2000: 1.2e5, 2010: 130}, [("jump", [2010])]),
        ({2010: 100, 2012: 104, 2014: 550, 2016: 560, 2018: 570}, [("series-break", [2014])]),
        ({2005: 100, 2010: 110, 2015: 125, 2020: 1300}, [("series-break", [2020])]),
        ({2014: 1000, 2016: 1040, 2018: 1050, 2020: 106}, [("series-break", [2020])]),
        ({2000: 1000, 2005: 1040, 2010: 105, 2015: 100}, []),
        ({1971: 100, 1980: 120, 2000: 900, 2010: 1000}, []),
    ],
)
def test_a_table_with_only_some_years(work, values, expected):
    assert warnings(run(work, yearly(values.get), fill=HOLD)) == expected


@pytest.mark.parametrize(
    ("regions", "head", "is_early"), [("A", "", False), ("ABC", "", True), (["Malta"], 'regions = "world"\n', True)]
)
@pytest.mark.parametrize("fill", [ZERO, 'fill = "zero"\n'])
def test_deposits_that_end_a_year_early(work, regions, head, is_early, fill):
    deposits = table("region,year,value", [(region, y, steady(y)) for region in regions for y in YEARS[:-1]])
    assert warnings(run(work, deposits, fill=fill, head=head)) == [("series-break", [2020])] * is_early


def test_assumed_values_in_another_unit_break_with_the_table(work):
    fill = 'fill = { method = "assume", values = { 1971 = 90, 1999 = 100 } }\n'
    assert warnings(run(work, yearly(steady, range(2000, 2021)), fill=fill)) == [("series-break", [2000])]


def test_waste_that_changes_its_site_type_or_loses_a_component_is_quiet(work):
    moved = [
        (y, kind, 1e5 * abs(n - (0.95 if y < 2000 else 0.05)))
        for y in YEARS
        for n, kind in enumerate(["unmanaged_shallow", "managed_anaerobic"])
    ]
    assert warnings(run(work, table("year,site_type,value", moved))) == []
    banned = [(y, 1e4 if y > 2005 else 5e4, 4e4) for y in YEARS]
    assert warnings(run(work, table("year,food,paper", banned))) == []


@pytest.mark.parametrize(
    ("component", "row", "is_unusual"),
    [
        *(
            ("bulk", row, True)
            for row in ["k 0.9", "k 0.0005", "k_temperate_wet 9", "doc 0.015", "docf 0.05", "docf 1"]
        ),
        *(
            ("bulk", row, True)
            for row in ["mcf 0.1", "methane_fraction 0.05", "oxidation 0.5", "recovered_fraction 0.97"]
        ),
        *(
            ("bulk", row, False)
            for row in ["k 0.02", "doc 0.2", "docf 0.77", "oxidation 0.35", "recovered_fraction 0.85"]
        ),
        ("food", "doc 0.38", True),
        ("paper", "doc 0.38", False),
        ("wood", "k 0.3", True),
        ("food", "k 0.7", False),
        ("glass", "k 0", False),
    ],
)
def test_parameters_against_the_ranges_of_their_waste(work, component, row, is_unusual):
    name, value = row.split()
    results = run(work, f"year,component,value\n1971,{component},1000\n", f"{name},,,,{value},\n", HOLD)
    assert codes(results) == ({"parameter-unusual"} if is_unusual else set())
    assert all(f"row 2: {name} is {value} for {component}. Usual is" in own for own in results.record["warnings"])


@pytest.mark.parametrize(("bulk_k", "expected"), [(0.2, set()), (7.7, {"parameter-unusual"})])
def test_k_scaled_from_a_laboratory(work, bulk_k, expected):
    inventory.lab_scale(
        work.write("k.csv", "material,k,share\npaper,0.05,0.3\nwood,0.002,0.7\n"), bulk_k, out="lab.csv"
    )
    toml = HEAD.replace("parameters.csv", "lab.csv") + DEPOSITS + HOLD
    assert codes(work.compute(toml, deposits="year,paper,wood\n1971,300,700\n")) == expected


@pytest.mark.parametrize(
    ("regions", "region", "first", "last", "is_unusual"),
    [
        ("world", "Italy", 15e6, 6e6, False),
        ("world", "Sweden", 2e6, 2.5e4, False),
        ("world", "Italy", 15e3, 6e3, True),
        ("world", "Italy", 15, 6, True),
        ("world", "Italy", 15e9, 6e9, True),
        ("world", "Italy", 100, 100, False),
        ("china", "Zhejiang", 1e6, 8e6, False),
        ("china", "Zhejiang", 100, 800, True),
    ],
)
def test_waste_per_head(work, regions, region, first, last, is_unusual):
    deposits = yearly({1971: first, 2020: last}.get, region=region)
    results = run(work, deposits, fill=HOLD, head=f'regions = "{regions}"\n')
    assert codes(results) == ({"waste-per-head"} if is_unusual else set())
    assert ("trial-tonnages" in codes(results, "note")) == (first == last)


@pytest.mark.parametrize("as_series", [False, True])
@pytest.mark.parametrize(
    ("unit", "rate", "seen"),
    [("kg/person/day", 1.2, None), ("kg/person/day", 4, "1,461 kg"), ("kg/person", 1.2, "1.20 kg")],
)
def test_a_rate_per_person(work, as_series, unit, rate, seen):
    toml = f'{HEAD}[streams.town]\nactivity = "population"\nfactors = ["rate", "share"]\ncomponents = ["bulk"]\n'
    toml += f'[series.population]\nfile = "people.csv"\nunit = "persons"\n{HOLD}[factors]\nshare = "fraction"\n'
    toml += f'[series.rate]\nfile = "rate.csv"\nunit = "{unit}"\n{HOLD}' if as_series else f'rate = "{unit}"\n'
    rows = ROWS + "share,,,,0.8,\n" + f"rate,,,,{rate},\n" * (not as_series)
    tables = {"people": yearly({2000: 5e4}.get), "rate": yearly({2000: rate}.get)}
    found = work.compute(toml, parameters=rows, **tables).record["warnings"]
    assert [f"A has a rate of {seen}" in own for own in found] == [True] * bool(seen)


def gas(first, *tonnes):
    return dict(enumerate(tonnes, first))


@pytest.mark.parametrize(
    ("meters", "expected"),
    [
        ({"flared": gas(2015, 60, 900, 950, 3000, 3100, 3900)}, []),
        ({"flared": gas(2015, 2500, 2500, 2500, 200), "energy": gas(2018, 2400, 2600, 2600)}, []),
        ({"flared": gas(2016, 2500, 2500, 2500, "NO", 0)}, []),
        ({"flared": gas(2012, 2500, 1500, 800, 400, 200)}, []),
        (
            {"flared": gas(2018, 2000, 2000, 2400), "energy": gas(2018, 2000, 2000, 2400)},
            [("recovery-unusual", [2020])],
        ),
        ({"flared": gas(2019, 2.5, 2.6)}, [("recovery-unusual", [2019, 2020])]),
        (
            {"flared": gas(2017, 900, 900, 900, 900), "energy": gas(2017, 2000, 2000)},
            [("recovery-stops", [2019, 2020])],
        ),
        ({"flared": gas(2014, 2000, 2000, 2000, None, 2000, 2000, 2000)}, [("recovery-stops", [2017])]),
        (
            {"flared": gas(2016, 200, 200, 200, 200), "energy": gas(2016, 2000, 2150, 2300, 2450, 2600)},
            [("recovery-stops", [2020])],
        ),
        ({"flared": gas(2016, 800, 600, 400, 200), "energy": gas(2016, 2000, 2200, 2400, 2600, 2800)}, []),
        ({"flared": gas(2016, 2000, 2000, 400, 2000, 2000)}, [("spike", [2018])]),
    ],
)
def test_metered_gas(work, meters, expected):
    assert warnings(run(work, rows=SITE, **meters)) == expected


@pytest.mark.parametrize(("last", "is_silent"), [("", True), ("NE", True), ("NO", False)])
def test_gas_that_is_not_estimated_in_the_last_year(work, last, is_silent):
    toml = f'{HEAD}{DEPOSITS}{HOLD}[recovery.flared]\nfile = "gas.csv"\nunit = "t"\nfill = "zero"\n'
    tables = {"deposits": yearly(steady), "gas": yearly(gas(2017, 2000, 2000, 2000, last).get)}
    assert warnings(work.compute(toml, parameters=ROWS + SITE, **tables)) == [("recovery-stops", [2020])] * is_silent


@pytest.mark.parametrize(
    ("rows", "share", "expected"),
    [
        ("recovered_fraction,s", lambda y: 0.5 if y < 2020 else None, [("recovery-stops", [2020])]),
        ("recovered_fraction,s", lambda y: 0.5 if y < 2020 else 0, []),
        ("recovered_fraction,s", lambda y: 0.1 if y < 2000 else 0.5, []),
        ("share_managed_anaerobic,s\nshare_unmanaged_deep,1 - s", lambda y: 0.1 if y < 2000 else 0.9, []),
        (
            "share_managed_anaerobic,s\nshare_unmanaged_deep,1 - s",
            lambda y: 0.09 if y == 2000 else 0.9,
            [("spike", [2000])],
        ),
    ],
)
def test_a_series_is_judged_as_the_parameter_that_it_gives(work, rows, share, expected):
    toml = f'{HEAD}{DEPOSITS}{HOLD}[series.s]\nfile = "s.csv"\nunit = "fraction"\n{ZERO}'
    rows = "parameter,series,value\n" + "".join(f"{row},1\n" for row in rows.splitlines())
    assert warnings(work.compute(toml, deposits=yearly(steady), parameters=rows, s=yearly(share))) == expected


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("rate,,2000,2000,40", [("spike", [2000])]),
        ("rate,,2000,,40", [("jump", [2000])]),
        ("share,,2000,2000,0.08", [("spike", [2000])]),
        ("population_scale,,2000,2000,5", [("spike", [2000])]),
        ("share,,2000,,0.05", []),
        ("population_scale,,2000,,0.1", []),
    ],
)
def test_factors_that_change_in_time(work, row, expected):
    toml = f'{HEAD}[streams.town]\nactivity = "population"\nfactors = ["rate", "share"]\ncomponents = ["bulk"]\n'
    toml += f'[series.population]\nfile = "people.csv"\nunit = "persons"\n{HOLD}'
    toml += '[factors]\nshare = "fraction"\nrate = "kg/person"\n'
    rows = f"{ROWS}share,,,,0.8,\nrate,,,,400,\n{row},\n"
    assert warnings(work.compute(toml, parameters=rows, people=yearly({2000: 5e4}.get))) == expected


@pytest.mark.parametrize(("high", "is_unusual"), [(0.8, False), (7.7, True)])
def test_the_top_of_a_range(work, high, is_unusual):
    rows = f"parameter,value,low,high\nk,0.09,0.05,{high}\n"
    found = work.compute(HEAD + DEPOSITS, deposits=yearly(steady), parameters=rows).record["warnings"]
    assert ["k is 0.09, with a range up to 7.7, for bulk" in own for own in found] == [True] * is_unusual


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("recovered_fraction,,2000,2018,0.5,\n", [("recovery-stops", [2019, 2020])]),
        ("recovered_fraction,,2000,2018,0.5,\nrecovered_fraction,,2019,,0,\n", []),
        ("recovered_fraction,,2000,,0.8,\noxidation,,2000,,0.1,\n", []),
        ("mcf,,,1999,0.4,\nmcf,,2000,,1,\n", []),
        ("doc,,2000,2000,0.04,\n", [("emission-factor-jump", [2000])]),
        ("doc,,,1999,0.03,\ndoc,,2000,,0.3,\n", [("emission-factor-jump", [2000])]),
    ],
)
def test_rows_that_change_in_time(work, rows, expected):
    assert warnings(run(work, rows=rows)) == expected


def test_a_k_that_changes_for_all_the_waste_moves_the_implied_factor(work):
    results = run(work, rows="k,,,1999,0.02,\nk,,2000,,0.2,\n", head='decay.follows = "calendar"\n')
    (warning,) = results.record["warnings"]
    # The stock of 28 years at 0.02 takes one more deposit, and then decays at 0.2.
    ratio = (1 - np.exp(-0.02 * 29)) / (1 - np.exp(-0.02 * 28)) * (1 - np.exp(-0.2)) / (1 - np.exp(-0.02))
    assert f"implied emission factor in A in 2000 is {ratio:.3g} times" in warning


def test_one_finding_covers_many_regions(work):
    rows = [(f"R{n}", y, 5e3 if y == 2000 else 1e3) for n in range(60) for y in YEARS]
    (found,) = (own for own in run(work, table("region,year,value", rows)).record["findings"] if own["code"] == "spike")
    assert len(found["regions"]) == 60 and "and 50 more" in found["message"]


def test_the_world_names_its_implausible_rates_and_accepts_them(world):
    (found,) = (own for own in world.record["findings"] if own["code"] == "waste-per-head")
    assert "Kuwait (KWT) has a waste_per_person of 3,050 kg" in found["message"] and "Sri Lanka" in found["message"]
    assert found["accepted"] and world.record["warnings"] == []


@pytest.mark.parametrize("template", ["example", "china", "china-2060"])
def test_a_new_project_is_strictly_clean(work, template):
    inventory.init("new", template=template)
    assert "Warnings: 0." in work.succeeds("check", "new", "--strict")
