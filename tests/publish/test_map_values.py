"""Maps per km2 and per head, of change, by decade, and their marks. Each is checked as `draw_map` draws it."""

from dataclasses import replace
from math import atanh, exp, inf, nan, radians, sin, sqrt

import numpy as np
import pytest
import shapely
import xarray as xr
from matplotlib.colors import to_rgb
from support import DEPOSITS, HEAD, IPCC, ROOT, boundaries, deposits, table

import inventory
from inventory.publish import maps
from inventory.publish.colour_scale import FROM_ZERO, NO_DATA, ZERO, classify, diverging
from inventory.publish.evidence import Evidence
from inventory.tasks import map as task

BOXES = {"A": shapely.box(0, 0, 1, 1), "B": shapely.box(1, 0, 3, 1), "C": shapely.box(0, 60, 20, 70)}
OWN = 'regions = "s.geojson"\n'
WASTE = {"variable": "waste_deposited"}
SEEN, DEFAULT, UNSEEN = Evidence


class Drawn:
    def __init__(self, mapped, figure):
        self.unit, self.figure, self.titles = mapped.unit, figure, list(mapped.panels)
        self.values, self.marks = (own.to_dict() for own in mapped.panels[self.titles[-1]])
        self.words = " ".join(text.get_text() for text in figure.texts).replace("\n", " ")
        self.legend = [text.get_text() for legend in figure.legends for text in legend.get_texts()]


@pytest.fixture
def draw(monkeypatch):
    """`draw_map`, but for the slow writing of files."""
    drawn, choropleth = [], maps.choropleth

    def kept(results, mapped, **options):
        drawn.append(Drawn(mapped, choropleth(results, mapped, **options)))

    monkeypatch.setattr(maps, "choropleth", kept)
    monkeypatch.setattr(task, "save_figure", lambda figure, path: setattr(drawn[-1], "name", path.name))
    return lambda results, **options: inventory.draw_map(results, **options) or drawn[-1]


def run(work, tonnes=None, head=HEAD, more="", shapes=BOXES, **tables):
    """`tonnes` has each region's deposits from 2000 on."""
    work.write("s.geojson", boundaries(shapes))
    tonnes = tonnes or {region: [100] * 5 for region in "ABC"}
    rows = [(region, 2000 + n, "food", t) for region, own in tonnes.items() for n, t in enumerate(own) if t is not None]
    return work.compute(head + OWN + DEPOSITS + more, deposits=table("region,year,component,value", rows), **tables)


def with_population(results, persons):
    people = xr.DataArray(np.broadcast_to(persons, (3, 5)), dims=("region", "year"))
    return replace(results, inflows=results.inflows.assign(population=people))


def km2(box):
    """The area between two meridians and two parallels of the WGS 84 ellipsoid."""
    west, south, east, north = map(radians, box.bounds)
    a, e = 6378.137, sqrt(0.00669437999014)

    def zone(lat):
        return sin(lat) / (1 - (e * sin(lat)) ** 2) + atanh(e * sin(lat)) / e

    return a**2 * (1 - e**2) / 2 * (east - west) * (zone(north) - zone(south))


def test_per_km2_uses_true_areas(work, draw):
    shapes = BOXES | {"B": shapely.box(170, -20, 190, -10)}
    drawn = draw(run(work, shapes=shapes), per="km2")
    # 20 t C a year, which start to decay in the year after.
    stock = 20 * sum(exp(-0.1 * n) for n in range(5))
    assert drawn.unit == "g C per km² at the end of the year" and drawn.name == "carbon_stock_per_km2_2004"
    assert drawn.values == pytest.approx({name: 1e6 * stock / km2(box) for name, box in shapes.items()}, rel=1e-7)


def test_a_bundled_shape_too_coarse_for_an_area_is_no_data(work, draw):
    drawn = draw(work.compute(HEAD + 'regions = "world"\n' + DEPOSITS, deposits=deposits(["Monaco"])), per="km2")
    assert np.isnan(drawn.values["MCO"]) and drawn.legend == ["no data"] and "too coarse" in drawn.words


def test_per_head_from_a_stored_folder(work, draw, caplog):
    inventory.save(with_population(run(work), [[500], [nan], [0]]), "out", skip="maps,grids,report")
    drawn = draw("out", per="head", **WASTE)
    assert drawn.values == pytest.approx({"A": 200, "B": nan, "C": nan}, nan_ok=True)
    assert drawn.unit == "kg waste per head and year" and "no data" in drawn.legend and "zero" not in drawn.legend
    assert "Population: the project's series" in drawn.words and "lacks B, C in 2004" in caplog.text


def test_a_population_table_is_interpolated_and_never_held(work, draw, caplog):
    results = with_population(run(work), 1)
    work.write("p.csv", "region,2000,2001,2005\nA,1,2,6\nb,1,2,\nC,,,\nElsewhere,1,1,1\n")
    options = {"per": "head", "population": "p.csv", "population_unit": "1000 persons"} | WASTE
    drawn = draw(results, year=2003, **options)
    assert drawn.values == pytest.approx({"A": 100e3 / 4000, "B": nan, "C": nan}, nan_ok=True)
    assert "p.csv, interpolated for 2003" in drawn.words and "skipped Elsewhere" in caplog.text
    assert draw(results, year=2001, **options).values["B"] == pytest.approx(50)
    work.write("p.csv", "region,2001,2003\nA,1,2\n")
    for year in (2000, 2004):
        with pytest.raises(inventory.InputError, match=f"no year {year}: it has 2001, 2003"):
            draw(results, year=year, **options)


def test_a_population_table_may_name_regions_in_any_known_way(work, draw):
    results = work.compute(HEAD + 'regions = "china"\n' + DEPOSITS, deposits=deposits(["CN-ZJ", "CN-SC", "CN-BJ"]))
    work.write("p.csv", "地区,年份,人口(万人)\n浙江省,2004,1\nSichuan,2004,2\nCN-BJ,2004,4\n")
    drawn = draw(results, per="head", population="p.csv", **WASTE)
    assert drawn.values == pytest.approx({"CN-ZJ": 10, "CN-SC": 5, "CN-BJ": 2.5})
    assert "70,000 people in 2004" in drawn.words


def test_the_world_falls_back_on_the_bundled_population(work, draw):
    results = work.compute(HEAD + 'regions = "world"\n' + DEPOSITS, deposits=deposits(["Aruba"]))
    header, *rows = (line.split(",") for line in (ROOT / "inputs/world/population.csv").read_text("utf-8").splitlines())
    thousands = float(next(row for row in rows if row[0] == "ABW")[header.index("2004")])
    drawn = draw(results, per="head", **WASTE)
    assert drawn.values == pytest.approx({"ABW": 100 / thousands}) and "2022, bundled" in drawn.words


def test_change_between_years(work, draw):
    results = run(work, {"A": [40, 1, 1, 1, 10], "B": [0, 1, 1, 1, 30], "C": [0, 1, 1, 1, 0]})
    drawn = draw(results, since=2000, component="food", **WASTE)
    assert drawn.values == {"A": -30, "B": 30, "C": 0} and drawn.unit == "t waste per year: 2004 minus 2000"
    drawn = draw(results, since=2000, percent=True, per="km2", **WASTE)
    assert drawn.values == pytest.approx({"A": -75, "B": inf, "C": 0})
    assert {"no change", "from zero, so no %"} <= set(drawn.legend) and "no data" not in drawn.legend
    # Each year is divided by its own population.
    drawn = draw(with_population(results, [10, 1, 1, 1, 2]), since=2000, per="head", **WASTE)
    assert drawn.values == pytest.approx({"A": 10 / 2 - 40 / 10, "B": 15, "C": 0})


def test_a_rise_from_a_loss_is_positive_in_per_cent(work, draw):
    # With no more waste, the loss shrinks by exp(-k) a year.
    drawn = draw(run(work, {"A": [100, 0, 0, 0, 0]}), variable="sequestration_rate", since=2002, percent=True)
    assert drawn.values == pytest.approx({"A": 100 * (1 - exp(-0.2))}) and "negative value" in drawn.words


def test_difference_between_runs(work, draw, caplog):
    old = run(work, {"A": [100] * 4, "B": [50] * 4}, HEAD.replace("2004", "2003") + 'name = "Old"\n')
    new = run(work, {"A": [80] * 5, "C": [10] * 5}, HEAD + 'name = "New"\n')
    drawn = draw(new, against=old, **WASTE)
    assert drawn.values == {"A": -20} and drawn.titles == ["2003"] and "“New” minus “Old”" in drawn.unit
    assert "Only one of the runs has C, B" in caplog.text and "Only one of the runs has C, B" in drawn.words
    assert draw(new, against=old, percent=True).values == pytest.approx({"A": -20})
    with pytest.raises(inventory.InputError, match="--against has no year 2004"):
        draw(new, against=old, year=2004)


def test_each_run_has_its_own_population_or_else_the_others(work, draw):
    plain = run(work)
    few, many = with_population(plain, 10), with_population(plain, 50)
    assert draw(few, against=many, per="head", **WASTE).values["A"] == pytest.approx(10 - 2)
    drawn = draw(plain, against=many, per="head", **WASTE)
    assert drawn.values["A"] == 0 and "the second run's series" in drawn.words and "for both runs" in drawn.words


def test_runs_that_do_not_compare(work, draw, caplog):
    here = run(work)
    moved = run(work, shapes=BOXES | {"A": shapely.box(0, 0, 1, 0.8), "B": shapely.box(5, 5, 6, 6)})
    assert set(draw(here, against=moved).values) == {"A", "C"}
    assert "put B in different places" in caplog.text and "other boundaries for A" in caplog.text
    gas = IPCC + 'climate = "temperate-wet"\n'
    ar4, ar6 = (run(work, head=f'{gas}gwp = "{gwp}"\n', parameters="parameter,value\nmcf,1") for gwp in ("AR4", "AR6"))
    assert set(draw(ar4, against=ar6, variable="ch4_emitted").values.values()) == {0}
    assert "second run's method is first-order" in draw(ar4, against=here).words
    for other, options, words in (
        (ar6, {"variable": "ch4_emitted_co2e"}, "AR4 GWP-100 = 25 and AR6"),
        (here, {"variable": "ch4_emitted"}, "--against .* no variable 'ch4_emitted'"),
        (run(work, {"D": [1] * 5}, shapes={"D": BOXES["A"]}), {}, "no region in common"),
    ):
        with pytest.raises(inventory.InputError, match=words):
            draw(ar4, against=other, **options)


def test_the_diverging_scale_is_centred_on_zero():
    scale = diverging(np.array([-40, -3, 0, 0.5, 2, 10, 45, nan, inf]))
    assert scale.edges == [-edge for edge in reversed(scale.edges)] and scale.edges[-1] >= 45
    for size in (0.5, 3, 10, 40):
        fall, rise = to_rgb(scale.colour(-size)), to_rgb(scale.colour(size))
        assert fall[0] > fall[2] and rise[2] > rise[0]
        assert scale.index(-size) + scale.index(size) == len(scale.colours) - 1
    assert [scale.colour(value) for value in (0, nan, inf)] == [ZERO, NO_DATA, FROM_ZERO]
    assert diverging(np.array([5.0, 70])).edges[0] < 0


def test_a_stretched_scale_holds_every_value():
    assert classify(np.array([1.0, 3, 4])).stretched(np.array([1, 12_345])).edges[-1] == 20_000


def test_marks_follow_the_years_behind_a_value(work, draw):
    tonnes = {"A": [5, None, None, None, 5], "B": [None, None, None, 5, 5], "C": [0, None, None, None, 8]}
    results = run(work, tonnes, more='fill = ["interpolate", "hold"]\n')
    # All of C's stock of 2002 is interpolated: its one observation so far is of no waste.
    assert draw(results, year=2002).marks == {"A": SEEN, "B": UNSEEN, "C": UNSEEN}
    assert draw(results, year=2000).marks == {"A": SEEN, "B": UNSEEN, "C": SEEN}
    assert draw(results, year=2003, **WASTE).marks == {"A": UNSEEN, "B": SEEN, "C": UNSEEN}
    assert draw(results, since=2000).marks == {"A": SEEN, "B": UNSEEN, "C": SEEN}

    def patterns(**options):
        drawn = draw(results, **options)
        hatches = {own.get_hatch() for own in drawn.figure.axes[0].collections} - {None}
        return hatches, [words for words in drawn.legend if "observed" in words]

    assert patterns(year=2002) == ({"...."}, ["no observed activity data in or before the year"])
    assert patterns(year=2002, marks=False) == patterns(year=2004) == (set(), [])


def test_marks_follow_the_component_and_the_factors(work, draw):
    work.write("s.geojson", boundaries(BOXES))
    streams = """
[streams.kitchen]
activity = "people"
factors = ["rate"]
components = ["food"]
[streams.mill]
activity = "pulp"
components = ["paper"]
[factors]
rate = "t/person"
[series.people]
file = "people.csv"
unit = "persons"
[series.pulp]
file = "pulp.csv"
unit = "t"
fill = "hold"
"""
    results = work.compute(
        HEAD + OWN + streams,
        people="region,2000,2001,2002,2003,2004\nA,1,1,1,1,1\nB,1,1,1,1,1\n",
        pulp="region,year,value\nA,2004,1\nB,2004,1\n",
        parameters="parameter,region,value,status\nk,,0.1,\ncarbon_content,,0.2,\nrate,A,1,\nrate,B,1,regional\n",
    )
    assert draw(results, year=2003).marks == {"A": SEEN, "B": DEFAULT}
    assert draw(results, year=2003, component="mill").marks == {"A": UNSEEN, "B": UNSEEN}
    assert draw(results, year=2004).marks == {"A": SEEN, "B": SEEN}
    drawn = draw(results, year=2004, component="food")
    assert drawn.marks == {"A": SEEN, "B": DEFAULT}
    # C has no data, and a pattern of its own.
    assert len({own.get_hatch() for own in drawn.figure.axes[0].collections} - {None}) == 2


@pytest.mark.parametrize("last", [2024, 2100])
def test_the_decades_fit_a_page(work, draw, last):
    head = HEAD.replace("2000, 2004", f"1955, {last}") + 'regions = "china"\n'
    drawn = draw(work.compute(head + DEPOSITS, deposits=deposits(["CN-ZJ"], years=range(1955, last + 1))), decades=True)
    assert drawn.titles == [str(year) for year in range(1960, last + 1, 10)] and len(drawn.figure.legends) == 1
    assert (drawn.figure.get_size_inches() <= [7.2, 9.7]).all() and drawn.name == "carbon_stock_decades"


def test_results_of_format_1_map(work):
    work.write("p.csv", "region,year,population (persons)\nA,2000,10\nB,2000,10\nA,2010,20\nB,2010,30\n")
    stored = ROOT / "tests/format-1/results"
    work.succeeds("map", stored, *"--per head --population p.csv --since 2001 --percent --out a.svg".split())
    assert "change in carbon stock per head, 2001 to 2003" in (work.path / "a.svg").read_text("utf-8")
    assert "--population FILE" in work.refuses("map", stored, "--per", "head")


@pytest.mark.parametrize(
    ("flags", "content", "words"),
    [
        ("--per acre", "", "km2"),
        ("--percent", "", "Add --since"),
        ("--since 2003", "", "earlier year"),
        ("--since 1900", "", "no year 1900"),
        ("--since 2000 --against x", "", "Choose --since"),
        ("--decades", "", "fewer than two years"),
        ("--decades --year 2000", "", "Leave out --year"),
        ("--uncertainty --per km2", "", "Leave the others out"),
        ("--population p.csv", "", "Add --per head"),
        ("--per head --population-unit persons", "", "Add --population"),
        ("--per head --population none.csv", "", "none.csv"),
        ("--per head --population p.csv", "region,year,value\nA,2003,5", "--population-unit persons"),
        ("--per head --population p.csv", "region,year,value (t)\nA,2003,5", "is in persons"),
        ("--per head --population p.csv", "region,year,value (persons)\nA,2003,-5", "row 2"),
        ("--per head --population p.csv", "region,year,value (persons)\nA,2003,5\nA,2003,6", "duplicate"),
        ("--per head --population p.csv", "region,year,value (persons)\nZ,2003,5", "Check the regions"),
        ("--per head --population p.csv", "region,year,value (persons)\ntotal,2003,5", "no population for A"),
        ("--per head --population p.csv", "region,year,component,value (persons)\nA,2003,men,5", "split into men"),
    ],
)
def test_refusals(work, flags, content, words):
    work.write("p.csv", content)
    assert words in work.refuses("map", ROOT / "tests/format-1/results", *flags.split(), "--out", "m.png")
