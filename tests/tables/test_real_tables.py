"""Other people's files, read as they are. Each expected value was looked up in the file."""

import numpy as np
import pytest
from support import read_series, shared, total

import inventory

CITY = "Prefecture-level city (Chinese)"
SAMPLE = {"region": "prefecture-level city-English", "year": "nianfen", "components": {"food": "Food waste"}}
URBAN = "Urban population 1950-2050 (UN World Urbanization Prospects 2018)"


def column(name, unit=None, **more):
    return {"columns": {"value": name}, "unit": unit} | more


@pytest.mark.parametrize(
    ("file", "settings", "expected"),
    [
        ("china/waste-collected-by-province.xlsx", {}, {("CN-SX", 2022): 466.67e4, ("CN-XZ", 2002): np.nan}),
        (
            "china/sewage-capacity-by-province.xlsx",
            {"unit": "10^4 m3/day"},
            {("CN-HE", 2021): 690.6e4, ("CN-TJ", 2022): np.nan},
        ),
        ("china/分省年度数据.csv", {}, {("CN-HE", 2023): 7393e4}),
        ("china/建筑业.csv", column("建筑业房屋竣工面积", year=2021), {("CN-NM", 2021): 1320.7e4}),
        (
            "china/建筑业房屋建筑面积.csv",
            column("建筑业房屋施工面积", "万平方米"),
            {("total", 2014): 1249826.3497e4, ("total", 1978): np.nan},
        ),
        ("china/总人口.csv", column("城镇人口", "万人"), {("total", 1978): 17245e4}),
        ("china/城市生活垃圾清运和处理情况.csv", column("生活垃圾清运量", "万吨"), {("total", 2014): 17860.18e4}),
        (
            "china/城市生活垃圾清运和处理情况年度数据.xls",
            column("生活垃圾清运量"),
            {("total", 2024): 25961.2e4, ("total", 2025): np.nan},
        ),
        (
            "china/ma2025-cities.csv",
            {
                "columns": {"region": "Province", "part": CITY, "value": "Sanitary landfill (wt)"},
                "unit": "万吨",
                "names": {"Shannxi": "CN-SN"},
            },
            {("CN-BJ", 2008): 598.84e4},
        ),
        (
            "china/ma2025-composition-samples.xls",
            {"regions": None, "sheet": "PCMSWdata", "columns": SAMPLE, "unit": "%", "repeated_rows": "mean"},
            {("Lijiang", 2002, "food"): 0.45, ("Rikaze", 2007, "food"): 0.63},
        ),
        (
            "world/what-a-waste-2.csv",
            column("total_msw_total_msw_generated_tons_year", "t", year=2016, unknown_regions="skip"),
            {("ZWE", 2016): 1449752},
        ),
        (
            "world/what-a-waste-2.csv",
            column("composition_food_organic_waste_percent", year=2016, unknown_regions="skip"),
            {("ZWE", 2016): 0.36},
        ),
        ("world/un-urban-population.csv", column(URBAN, "persons", unknown_regions="skip"), {("CHN", 2000): 460376992}),
        (
            "world/oecd-municipal-waste.csv",
            {"where": {"VAR": "LANDFILL"}, "unknown_regions": "skip"},
            {("DEU", 2000): 13692.31e3},
        ),
        (
            "world/unfccc-table-5a.csv",
            column("waste_kt", where={"category": "5.A.1.a"}),
            {("DEU", 2015): 823.9e3, ("CHE", 2015): 0},
        ),
    ],
)
def test_a_real_table(file, settings, expected):
    found = read_series(shared(f"third-party/{file}"), **{"regions": file[:5]} | settings)
    assert {key: found[key] for key in expected} == pytest.approx(expected, nan_ok=True)


def own_statistics(work):
    file = shared("third-party/china/waste-collected-by-province.xlsx")
    return work.write("inventory.toml", f"extend = \"china\"\n[series.waste_collected]\nfile = '{file}'\n")


def test_china_with_a_provincial_export(work):
    own_statistics(work)
    assert any("Tianjin (CN-TJ) in 1998" in warning for warning in inventory.check(".").warnings)
    food = inventory.compute(".", draws=0).cube("waste_deposited", "food").sel(year=2022)
    assert food.sel(region="CN-BJ") / food.sel(region="CN-SX") == pytest.approx(740.57 / 466.67)


def cities(work):
    """Sanitary landfills and dumps of each city, with its own composition and the IPCC's defaults."""
    file = shared("third-party/china/ma2025-cities.csv")
    headings = {
        "food": "Organic fractions",
        "paper": "Paper",
        "textiles": "Textile",
        "wood": "Wood",
        "plastics": "Plastic and Rubber",
    }
    toml = 'format = 1\nyears = [2001, 2020]\nmethod = "ipcc-2019"\nclimate = "temperate-wet"\n'
    toml += 'parameters = "parameters.csv"\n[names]\nShannxi = "Shaanxi"\n'
    for site, heading in {"landfill": "Sanitary landfill (wt)", "dump": "Dump (wt)"}.items():
        source = f"file = '{file}'\nzero_rows = 'missing'\ncolumns.region = '{CITY}'\ncolumns.group = 'Province'\n"
        toml += (
            f"[series.{site}]\n{source}columns.value = '{heading}'\nunit = '10^4 t'\nfill = ['interpolate', 'zero']\n"
        )
        toml += f"[series.{site}_mix]\n{source}unit = 'fraction'\nfill = ['interpolate', 'hold']\n"
        toml += "".join(f"columns.components.{site}_{name} = '{own}'\n" for name, own in headings.items())
        toml += f"[streams.{site}]\nactivity = '{site}'\ncomposition = '{site}_mix'\npartial = true\n"
        toml += f"components = {[f'{site}_{name}' for name in headings]}\n"
        toml += "".join(f"[components.{site}_{name}]\nlike = '{name}'\n" for name in headings)
    return work.compute(toml, parameters="parameter,component,value\nshare_managed_anaerobic,landfill,1\n")


def test_cities_sum_to_provinces(work):
    results = cities(work)
    provinces = results.record["groups"]
    assert (len(results.labels), len(provinces)) == (352, 31) and not set(provinces["Shaanxi"]) & set(
        provinces["Shanxi"]
    )
    assert sum(total(results, "carbon_stock", 2020, name) for name in provinces) == pytest.approx(
        total(results, "carbon_stock", 2020)
    )
    food = results.data["waste_deposited"].sel(region="黔西南布依族苗族自治州", year=2020, component="dump_food")
    assert food == pytest.approx(0.305003e4 * 0.492382745)
    assert results.inflows["flag"].sel(region="阿坝藏族羌族自治州", year=2001).min() > 0
