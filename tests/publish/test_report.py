"""report.html in headless Chromium."""

import contextlib

import pandas as pd
import pytest
import shapely
import site_runs
from playwright.sync_api import sync_playwright
from support import DEPOSITS, HEAD, boundaries, deposits, program

import inventory
from inventory.errors import finding

MARKUP = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@contextlib.contextmanager
def opened(browser, results, width=1200):
    """The page, which must cause no error, dialog or request, and must not be wider than its window."""
    address = (inventory.save(results, "out", skip="maps,grids") / "report.html").resolve().as_uri()
    page, events = browser.new_page(viewport={"width": width, "height": 900}), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happened: events.append(happened))
    page.on("request", lambda request: request.url == address or events.append(request.url))
    page.goto(address)
    yield page
    assert events == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_slider_click_and_sort_give_the_numbers_of_the_totals(work, browser, china):
    with opened(browser, china) as page:
        totals = (
            pd.read_csv("out/totals.csv")
            .query("component == 'total'")
            .set_index(["variable", "year", "region"])
            .sort_index()
        )
        assert f"{totals.loc[('carbon_stock', 2014, 'total'), 'value'] / 1e6:.1f} Tg C" in page.inner_text("#headline")
        sichuan = page.locator('#map [data-region="CN-SC"]')
        colour = sichuan.get_attribute("fill")
        page.locator("#year").fill("1990")
        assert sichuan.get_attribute("fill") != colour
        page.select_option("#variable", "sequestration_rate")
        sichuan.click()
        expected = totals.loc["sequestration_rate", 1990][["value", "low", "high"]] / 1e6
        assert "Sichuan" in page.inner_text("#series-title")
        assert f"1990: {expected.loc['CN-SC', 'value']:#.4g} Tg C per year" in page.inner_text("#series-value")

        def table():
            return [row.split("\t") for row in page.locator("#regions tbody tr").all_inner_texts()]

        assert len(table()) == 31
        for _, code, *numbers, _ in table():
            assert list(map(float, numbers)) == pytest.approx(expected.loc[code].tolist(), rel=6e-4)
        page.click("#regions th:has-text('Value')")
        assert table()[0][0] == "Tibet"
        page.click("#regions th:has-text('Region')")
        assert table()[0][0] == "Anhui"
        assert "244.7" in page.inner_text("#references") and "Vegetation" in page.inner_text(".pools")
    assert (work.path / "out/report.html").stat().st_size < 5e6


def test_markup_and_chinese_stay_text(work, browser):
    work.write("s.geojson", boundaries({MARKUP: shapely.box(0, 0, 1, 1), "浙江": shapely.box(1, 0, 2, 1)}))
    toml = f'{HEAD}name = "{MARKUP}"\nregions = "s.geojson"\n{DEPOSITS}'
    with opened(browser, work.compute(toml, deposits=deposits([MARKUP, "浙江"], [MARKUP])), width=375) as page:
        page.locator("#map .region").first.click()
        page.select_option("#region", MARKUP)
        assert page.title() == page.inner_text("h1") == MARKUP
        assert all(MARKUP in page.inner_text(part) for part in ("#series-title", "#regions", "#component-legend"))
        assert "浙江" in page.inner_text("#regions")


def test_one_year_without_boundaries_or_waste(work, browser):
    results = work.compute(
        HEAD.replace("2004", "2000") + DEPOSITS, deposits=deposits(years=[2000], value=lambda year: 0)
    )
    with opened(browser, results) as page:
        assert page.inner_text("#series-value") == "2000: 0 t C at year end"


def test_the_table_of_checks_has_warnings_reasons_and_passes(work, browser):
    toml = f'{HEAD}{DEPOSITS}[[accept]]\ncode = "spike"\nregions = ["A"]\nreason = "{MARKUP}"\n'
    spikes = deposits("AB", value=lambda year: 500 if year == 2002 else 100)
    with opened(browser, work.compute(toml, deposits=spikes), width=375) as page:
        rows = [row.locator("td").all_inner_texts() for row in page.locator("#checks tbody tr").all()]
        assert "Warnings: 1" in page.inner_text("header") and "Accepted findings: 1" in page.inner_text("header")
    (_, first, standing), (_, second, accepted), *others = rows
    assert (first, second) == ("Warning", "Accepted")
    assert "B, food in 2002" in standing and "A, food" not in standing
    assert "A, food in 2002" in accepted and f"Reason: {MARKUP}" in accepted
    results = {check.split()[-1]: result for check, result, _ in others}
    assert (results["parameter-unusual"], results["waste-per-head"]) == (
        "Passed",
        "Not made",
    ) and "spike" not in results


def test_the_worlds_report_is_small_enough(work, browser):
    with opened(browser, inventory.compute("world", draws=50), width=375) as page:
        assert page.locator("#map .region").count() > 230
    assert (work.path / "out/report.html").stat().st_size < 10e6


@pytest.mark.parametrize("width", [1200, 390])
def test_sites_are_drawn_listed_and_found(work, browser, width):
    sites = [*site_runs.SITES, ("s4", MARKUP, "E", 12.5, 40.5, 2009, "", 2)]
    with opened(browser, site_runs.run(work, sites, draws=50), width) as page:

        def listed():
            return [row.get_attribute("data-site") for row in page.locator("#sites tbody tr").all()]

        page.select_option("#variable", "ch4_recovered")
        assert listed() == [] and page.locator("#site-map .zero").count() == 4
        page.select_option("#variable", "waste_deposited")
        assert listed() == ["s3", "s4", "s2"]
        assert page.inner_text('#regions [data-region="E"]').split()[-4] == "1,100"
        page.locator("#year").fill("2003")
        circles = page.locator("#site-map [data-site]").all()
        assert [circle.get_attribute("data-site") for circle in circles] == ["s1", "s2"]
        large, small = (float(circle.get_attribute("r")) for circle in circles)
        assert large / small == pytest.approx(2, rel=2e-3)
        circles[1].click()
        assert "Quarry (s2, W, opened 2000)" in page.inner_text("#series-title")
        for typed, found in (
            ("quarry", ["s2", "s3"]),
            ("S3", ["s3"]),
            ("script", ["s4"]),
            ("x", []),
            ("muhle", ["s1"]),
        ):
            page.fill("#search", typed)
            assert listed() == found
        page.press("#search", "Enter")
        assert page.inner_text("#series-value").startswith("2003: 400.0 t waste per year")
        page.fill("#search", "")
        page.locator("#year").fill("2010")
        page.select_option("#region", "W")
        assert listed() == ["s2"] and "100.0" in page.inner_text("#series-value")


def test_many_sites_with_no_regions_and_intervals_in_one_year(work, browser, monkeypatch):
    monkeypatch.setattr("inventory.publish.report.sites.MOST_VALUES", 2000)
    sites = [(f"s{n}", f"Site {n}", "", 10 + n / 50, 50, 2000, "", n) for n in range(1, 51)]
    with opened(browser, site_runs.run(work, sites, None, draws=20)) as page:
        assert page.locator("#variable option").count() == 3 and not page.is_visible("#region")
        page.click('#sites [data-site="s50"]')
        assert "95% interval" in page.inner_text("#series-value")
        page.locator("#year").fill("2000")
        # A fifth of 5,000 t is carbon, and nothing decays in its first year.
        assert page.inner_text("#series-value") == "2000: 1.000 Gg C at year end"
        page.click("#more-sites")
        assert page.locator("#sites tbody tr").count() == 50
        assert "backcast: 100% of the waste" in page.inner_text("#coverage")


def test_a_thousand_findings_of_one_kind_are_one_line(work, browser):
    results = site_runs.run(work)
    found = [finding("spike", "sites.csv", f"Site {n} has a spike.").as_record() for n in range(1000)]
    results.record["findings"] += found
    results.record["warnings"] += [own["message"] for own in found]
    with opened(browser, results) as page:
        (line,) = page.locator("#checks tr:has-text('has a spike')").all_inner_texts()
        assert "999 more of this kind" in line and "Site 1 has" not in line
