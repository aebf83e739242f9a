"""Shares that follow drivers, and rates that follow a pattern, against figures worked by hand."""

import numpy as np
import pytest
from support import HEAD, codes, table

SHARED = HEAD + '[deposits]\nfile = "deposits.csv"\nunit = "t"\nfill = "hold"\nshare_by = "own"\n'
OWN = table("region,year,value", [("A", 2002, 50), ("B", 2002, 50)])


def series(name, unit="persons", more=""):
    return f'[series.{name}]\nfile = "{name}.csv"\nunit = "{unit}"\n{more}'


def rows(**regions):
    return table("region,year,value", [(r, y, v) for r, values in regions.items() for y, v in values.items()])


def waste(results):
    return results.cube("waste_deposited").to_pandas()


def test_a_share_keeps_its_ratio_to_the_driver_and_stays_level_beyond_it(work):
    people = rows(A={2001: 20, 2003: 120}, B={2001: 80, 2003: 80})
    found = waste(work.compute(SHARED + 'drivers = "people"\n' + series("people"), deposits=OWN, people=people))
    # The driver's shares are 0.2, 0.4 and 0.6 for A, and 0.8, 0.6 and 0.4 for B.
    a, b = np.array([0.2, 0.2, 0.4, 0.6, 0.6]) / 0.4, np.array([0.8, 0.8, 0.6, 0.4, 0.4]) / 0.6
    np.testing.assert_allclose(found.loc["A"], 100 * a / (a + b))
    np.testing.assert_allclose(found.sum(), 100)


def test_each_step_is_that_of_the_first_driver_that_spans_it(work):
    toml = SHARED + 'drivers = ["gdp", "people"]\n' + series("gdp", "USD") + series("people")
    gdp = rows(A={2002: 1, 2003: 3}, B={2002: 1, 2003: 1})
    people = rows(A={2000: 10, 2004: 50}, B={2000: 90, 2004: 50})
    found = waste(work.compute(toml, deposits=OWN, gdp=gdp, people=people))
    a = np.array([0.1 / 0.3, 0.2 / 0.3, 1, 1.5, 1.5 * 0.5 / 0.4])
    b = np.array([0.9 / 0.7, 0.8 / 0.7, 1, 0.5, 0.5 * 0.5 / 0.6])
    np.testing.assert_allclose(found.loc["A"], 100 * a / (a + b))


def test_a_list_within_the_list_is_one_driver_in_any_units(work):
    toml = SHARED + 'drivers = [["old", "new"]]\n' + series("old", "million EUR") + series("new", "USD")
    found = waste(
        work.compute(toml, deposits=OWN, old=rows(A={2000: 1}, B={2000: 3}), new=rows(A={2004: 6}, B={2004: 2}))
    )
    np.testing.assert_allclose(found.loc["A"], [25, 37.5, 50, 62.5, 75])


def test_between_two_observed_years_the_ratio_runs_straight(work):
    own = rows(A={2000: 20, 2004: 80}, B={2000: 80, 2004: 20})
    people = rows(A={2000: 1, 2002: 3, 2004: 1}, B={2000: 1, 2002: 1, 2004: 1})
    toml = SHARED.replace("hold", "interpolate") + 'drivers = "people"\n' + series("people")
    assert waste(work.compute(toml, deposits=own, people=people)).loc["A", ::2].tolist() == pytest.approx([20, 75, 80])


def test_a_drivers_total_may_hold_more_than_the_projects_regions(work):
    own = rows(A={2002: 30}, B={2002: 30}, C={2002: 30})
    people = rows(A={2000: 1, 2004: 1}, B={2000: 1, 2004: 1}, C={2004: 1}, total={2000: 50, 2004: 50})
    np.testing.assert_allclose(
        waste(work.compute(SHARED + 'drivers = "people"\n' + series("people"), deposits=own, people=people)), 30
    )


def test_a_region_has_no_share_while_its_driver_is_zero(work):
    people = rows(A={2000: 0, 2001: 0, 2002: 1, 2004: 1}, B={2000: 1, 2001: 1, 2002: 1, 2004: 1})
    found = waste(work.compute(SHARED + 'drivers = "people"\n' + series("people"), deposits=OWN, people=people))
    np.testing.assert_allclose(found, [[0, 0, 50, 50, 50], [100, 100, 50, 50, 50]])


def test_drivers_that_cannot_be_followed_are_named(work):
    toml, one_year = SHARED + 'drivers = "people"\n', rows(A={2001: 1}, B={2001: 2})
    assert codes(work.compute(toml + series("people"), deposits=OWN, people=one_year)) == {"driver-without-effect"}
    assert "not a rate" in work.error(toml + series("people", "USD/person"), deposits=OWN)
    assert "no series is called 'people'" in work.error(toml, deposits=OWN)
    assert "`share_by`" in work.error(toml.replace('share_by = "own"\n', "") + series("people"), deposits=OWN)


STREAM = HEAD + '[streams.household]\nactivity = "collected"\nfactors = "landfilled"\ncomponents = "food"\n'
STREAM += series("collected", "t", 'fill = "hold"\n') + series("levels", "ratio")
STREAM += series("landfilled", "%", 'fill = "hold"\npattern = "levels"\n')
COLLECTED = rows(A={2000: 100}, B={2000: 300}, C={2000: 100})


def patterned(work, nation, levels, **more):
    return work.compute(STREAM, collected=COLLECTED, landfilled=rows(**nation), levels=rows(**levels), **more)


def test_a_pattern_moves_a_rate_and_keeps_the_tonnage(work):
    found = waste(patterned(work, {"total": {2000: 30}}, {"total": {2000: 1}, "A": {2000: 1, 2002: 2}}))
    np.testing.assert_allclose(
        found[[2000, 2001, 2004]].T, 150 * np.array([[1, 3, 1], [1.5, 3, 1], [2, 3, 1]]) / [[5], [5.5], [6]]
    )


def test_what_a_share_cannot_take_goes_to_the_others(work):
    found = waste(patterned(work, {"total": {2000: 80}}, {"total": {2000: 1}, "A": {2000: 3}}))
    np.testing.assert_allclose(found[2000], [100, 225, 75])


def test_a_region_with_its_own_rate_keeps_it(work):
    nation, levels = {"total": {2000: 30}, "A": {2000: 90}}, {"A": {2000: 5}, "B": {2000: 1}, "C": {2000: 3}}
    np.testing.assert_allclose(waste(patterned(work, nation, levels))[2000], [90, 60, 60])


def test_a_multiplier_that_one_region_has_no_room_for_is_reported(work):
    parameters = "parameter,region,value\nk,,0.1\ncarbon_content,,0.2\nlandfilled_scale,A,1.5\n"
    results = patterned(work, {"total": {2000: 60}}, {"total": {2000: 1}, "A": {2000: 1.5}}, parameters=parameters)
    assert codes(results) == {"share-capped"}
    np.testing.assert_allclose(waste(results)[2000], [100, 300 * 3 / 5.5, 300 / 5.5])


def test_a_pattern_for_some_regions_must_place_the_nation(work):
    message = work.error(STREAM, collected=COLLECTED, landfilled=rows(total={2000: 30}), levels=rows(A={2000: 2}))
    assert "levels.csv" in message and "row for the total" in message


def test_a_pattern_keeps_the_tonnage_whatever_else_differs_by_region(work):
    toml = STREAM.replace('"landfilled"\n', '["landfilled", "wet"]\n', 1) + '[factors]\nwet = "ratio"\n'
    parameters = "parameter,region,value\nk,,0.1\ncarbon_content,,0.2\nwet,,1\nwet,A,4\n"
    tables = {"landfilled": rows(total={2000: 30}), "levels": rows(total={2000: 1}, A={2000: 2})}
    found = waste(work.compute(toml, collected=COLLECTED, parameters=parameters, **tables))
    np.testing.assert_allclose(found[2000], 0.3 * 800 * np.array([800, 300, 100]) / 1200)


@pytest.mark.parametrize(("scale", "expected"), [("0.5,,", [200] * 3), ("1,0.9,1.1", [400, 360, 440])])
def test_a_multiplier_moves_the_nation_as_it_would_without_the_pattern(work, scale, expected):
    parameters = f"parameter,value,low,high\nk,0.1,,\ncarbon_content,0.2,,\nlandfilled_scale,{scale}\n"
    tables = {"landfilled": rows(total={2000: 80}), "levels": rows(total={2000: 1}, A={2000: 1.2})}
    results = work.compute(
        STREAM + "[uncertainty]\ngaps = true\n", 2000, collected=COLLECTED, parameters=parameters, **tables
    )
    assert results.series("waste_deposited").loc[2000].tolist() == pytest.approx(expected, rel=1e-3)


def test_a_pattern_that_leaves_no_room_is_reported(work):
    results = patterned(work, {"total": {2000: 90}}, {"total": {2000: 1}, "B": {2000: 0}})
    assert codes(results) == {"driver-without-effect"} and waste(results)[2000].sum() == pytest.approx(450)


def test_a_driver_that_ends_at_zero_does_not_bring_its_region_back(work):
    people = rows(A={2002: 1, 2003: 0}, B={2002: 1, 2003: 1})
    found = waste(work.compute(SHARED + 'drivers = "people"\n' + series("people"), deposits=OWN, people=people))
    np.testing.assert_allclose(found.loc["A"], [50, 50, 50, 0, 0])


def test_one_region_alone_is_no_driver_and_leaves_the_next_its_turn(work):
    toml = SHARED + 'drivers = ["gdp", "people"]\n' + series("gdp", "USD") + series("people")
    people = rows(A={2002: 1, 2004: 3}, B={2002: 1, 2004: 1})
    results = work.compute(toml, deposits=OWN, gdp=rows(A={2000: 1, 2004: 9}), people=people)
    assert codes(results) == {"driver-without-effect"} and waste(results)[2004].tolist() == pytest.approx([75, 25])
