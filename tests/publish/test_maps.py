"""Maps and charts."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from mapping import stock_maps
from support import DEPOSITS, HEAD, boundaries, deposits

import inventory
from inventory.publish.charts import total_chart
from inventory.publish.colour_scale import NO_DATA, ZERO, classify
from inventory.publish.map_frame import view_for


def test_a_run_draws_the_figures(work, china):
    people = china.inflows.assign(population=1e6 + 0 * china.inflows["waste_deposited"].sum("component"))
    inventory.save(replace(china, inflows=people), "out", skip=["grids", "report"])
    stock = ["", "_then_and_now", "_household", "_construction", "_sludge"]
    stock += ["_per_km2", "_per_head", "_change", "_by_decade"]
    names = [f"map_carbon_stock{end}" for end in stock] + ["map_sequestration_rate", "map_uncertainty"]
    names += ["chart_carbon_stock", "chart_sequestration_rate"]
    assert {path.name for path in work.path.glob("out/maps/*")} == {
        f"{n}.{kind}" for n in names for kind in ("png", "pdf")
    }


@pytest.mark.parametrize("years", [[1978], [2014], [1978, 2014]])
def test_every_province_has_a_label_that_no_other_label_or_line_touches(china, years):
    figure = stock_maps(china, "carbon_stock", years)
    figure.set_dpi(300)
    for axes in figure.axes:
        boxes = [shapely.box(*text.get_window_extent().extents) for text in axes.texts]
        leaders = [shapely.LineString(axes.transData.transform(line.get_xydata())) for line in axes.lines]
        assert len(boxes) == 31 and leaders
        assert not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))
        assert not any(line.intersects(box) for line in leaders for box in boxes)


def test_no_line_crosses_a_label_in_a_crowd(work):
    specks = {f"Town {n}": shapely.Point(5 + n % 5 / 4, 5 + n // 5 / 4).buffer(0.03) for n in range(20)}
    shapes = specks | {"Land": shapely.box(0, 0, 10, 10) - shapely.union_all(list(specks.values()))}
    work.write("s.geojson", boundaries(shapes))
    results = work.compute(HEAD + 'regions = "s.geojson"\n' + DEPOSITS, deposits=deposits(shapes))
    (axes,) = stock_maps(results, "carbon_stock", [2004]).axes
    boxes = [shapely.box(*text.get_window_extent().extents) for text in axes.texts]
    leaders = [shapely.LineString(axes.transData.transform(line.get_xydata())) for line in axes.lines]
    assert len(leaders) >= 8 and not any(line.intersects(box) for line in leaders for box in boxes)


def test_the_interval_is_beside_the_stack_and_on_its_scale(china):
    total, stack = total_chart(china, "carbon_stock").axes
    (band,) = total.collections
    assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(china.series("carbon_stock")["high"].max() / 1e6)
    # The stack has a gain and a loss for each stream, and nothing else.
    assert len(stack.collections) == 2 * len(china.streams) and stack.get_ylim() == total.get_ylim()


def test_projections_keep_area(china, world):
    for results in (china, world):
        true = results.shapes.segmentize(0.5).to_crs("+proj=cea").area.nlargest(12).drop("ATA", errors="ignore")
        np.testing.assert_allclose(view_for(results).shapes.area[true.index], true, rtol=0.005)


def test_a_far_islet_does_not_set_the_view(work):
    west, _, east, _ = view_for(
        work.compute(HEAD + 'regions = "world"\n' + DEPOSITS, deposits=deposits(["France"]))
    ).bounds
    assert east - west < 1.5e6


def test_zero_and_no_data_have_colours_of_their_own():
    classes = classify(np.array([0, np.nan, -3, 1e-9, 40]))
    colours = [classes.colour(value) for value in (0, np.nan, -3, 1e-9, 40)]
    assert colours[:2] == [ZERO, NO_DATA] and len(set(colours)) == 5


def test_a_tiny_loss_takes_one_class_and_the_legend_fits(world):
    assert classify(np.array([-1e-7, 3, 4, 8])).edges[:3] == [-1, 0, 1]
    figure = stock_maps(world, "sequestration_rate", [2021])
    assert figure.bbox.count_contains(figure.legends[0].get_window_extent().corners()) == 4


def test_own_boundaries_and_the_map_command(work):
    work.write("shapes.geojson", boundaries({"A": shapely.box(0, 0, 1, 1), "$B_": shapely.box(1, 0, 2, 1)}, "ID"))
    work.project(
        HEAD + 'regions = { file = "shapes.geojson", field = "ID" }\n' + DEPOSITS, deposits=deposits(["A", "$B_"])
    )
    work.succeeds("run", ".", "--out", "out", "--draws", "0", "--skip", "maps,grids,report")
    (work.path / "shapes.geojson").unlink()
    work.succeeds(
        "map", "out", "--variable", "sequestration_rate", "--year", "2001", "--component", "food", "--out", "m.svg"
    )
    assert "sequestration rate, food, 2001" in (work.path / "m.svg").read_text()
    assert "Choose from 2000 to 2004" in work.refuses("map", "out", "--year", "1990")
    assert "does not give it" in work.refuses("map", "out", "--variable", "ch4_emitted")
