"""Regions by their accents, their zeros and their names in other languages."""

import subprocess
import sys
from itertools import permutations

import pytest
from babel import Locale
from support import DEPOSITS, HEAD, ROOT, deposits, total

from inventory import InputError
from inventory.tables.language.countries import _LANGUAGES
from inventory.tables.names import TOTAL, Names, bundled_names, is_total


def closed(*codes):
    names = Names()
    for code in codes:
        names.add(code, code)
    return names


@pytest.mark.parametrize(
    ("known", "name", "meant"),
    [
        (["Komló", "Kömlő"], "KÖMLŐ", "Kömlő"),
        (["Komló", "Kömlő"], "Komlo", None),
        (["Komló"], "komlo", "Komló"),
        (["Komló"], "Kömlő", None),
        (["Habo", "Håbo"], "habo", "Habo"),
        (["Sao Paulo"], "São Paulo", "Sao Paulo"),
        (["Łódź"], "Lodz", "Łódź"),
        (["Đà Nẵng"], "Da Nang", "Đà Nẵng"),
        (["Khánh Hòa"], "Khánh Hoà", "Khánh Hòa"),
        (["Iași"], "Iaşi", "Iași"),
        (["Şırnak"], "SIRNAK", "Şırnak"),
        (["01001", "12003"], "1001", "01001"),
        (["1001"], "01001", "1001"),
        (["01", "001"], "1", None),
        (["01", "1"], "1", "1"),
        (["10"], "1", None),
    ],
)
def test_a_spelling_finds_its_one_match(known, name, meant):
    assert closed(*known).find(name) == meant


def test_a_name_that_two_regions_have_is_refused_with_both():
    names = Names()
    names.add("101", "Rampur")
    names.add("407", "Rampur")
    assert names.find("Rampur") is None
    assert "'Rampur' (101) or 'Rampur' (407)" in names.advice("Rampur")


@pytest.mark.parametrize("order", list(permutations(["Komló", "Kömlő", "Komlo"])))
def test_an_open_set_refuses_two_matches_in_any_order(order):
    names = Names(is_open=True)
    assert [names.resolve(name) is None for name in order] == [False, False, True]
    assert "[names]" in names.advice(order[-1])


def test_an_open_set_keeps_twins_apart(work):
    table = "region,year,value\n" + "".join(f"Tân Thành,{y},1\nTân Thạnh,{y},2\n" for y in range(2000, 2005))
    results = work.compute(deposits=table)
    assert [total(results, "waste_deposited", 2000, name) for name in ("Tân Thành", "Tân Thạnh")] == [1, 2]
    assert results.checked_region("tân thành") == "Tân Thành"
    with pytest.raises(InputError, match="may be"):
        results.checked_region("Tan Thanh")


@pytest.mark.parametrize(
    ("written", "names", "regions"),
    [
        (["Komlo", "Kömlő"], '"Komlo" = "Komló"', {"Komló", "Kömlő"}),
        (["Komló", "Kömlő"], '"Komló" = "A"\n"Kömlő" = "B"', {"A", "B"}),
        (["Habo", "Håbo"], '"Habo" = "Habo"\n"Håbo" = "Håbo"', {"Habo", "Håbo"}),
        (["São Paulo"], '"Sao Paulo" = "SP"', {"SP"}),
    ],
)
def test_the_project_file_settles_twins(work, written, names, regions):
    assert set(work.compute(f"{HEAD}{DEPOSITS}[names]\n{names}", deposits=deposits(written)).labels) == regions


@pytest.mark.parametrize(
    ("code", "spellings"),
    {
        "GRC": "EL|Grèce|Griechenland|Ελλάδα|300",
        "KOR": "Korea|Korea (the Republic of)|Korea, Republic of|대한민국|韓国|Corea del Sur",
        "PRK": "Korea, Democratic People's Republic of|Nordkorea",
        "CHN": "China (People's Republic of)|中国|Китай",
        "COD": "Congo, Democratic Republic of the|Dem. Rep. of the Congo|Congo-Kinshasa",
        "CIV": "Cote d'Ivoire|Côte d’Ivoire|Costa do Marfim",
        "NLD": "Netherlands (Kingdom of the)|Pays-Bas",
        "DEU": "Germany (until 1990 former territory of the FRG)|ALLEMAGNE|276",
        "AUT": "Österreich|Osterreich|040|40",
        "VIR": "Virgin Islands (U.S.)",
        "VCT": "St. Vincent and the Grenadines",
        "XKX": "Kosovo*",
        "CPV": "Cape Verde",
        None: "EU27_2020|EU|EA19|OECD|OECD - Total|High income|HIC|Euro area|Union européenne|Southern Africa|Afrique"
        "|Микронезия|Virgin Islands|Serbia and Montenegro|Sudan (former)|Channel Islands|Islands|278|900|150|2014",
    }.items(),
)
def test_countries_as_publishers_write_them(code, spellings):
    world = bundled_names("world")
    assert {name: world.resolve(name) for name in spellings.split("|")} == dict.fromkeys(spellings.split("|"), code)


@pytest.mark.parametrize("language", sorted(set(" ".join(_LANGUAGES.values()).split())))
def test_no_name_of_a_territory_finds_another(language):
    world = bundled_names("world")
    found = {code: world.find(name) for code, name in Locale.parse(language).territories.items() if code != "001"}
    assert {code: own for code, own in found.items() if own not in (None, world.find(code))} == {}
    assert sum(map(bool, found.values())) >= len(world.labels) - 3


def test_no_country_has_two_numbers():
    found = [code for n in range(2, 1000) if (code := bundled_names("world").find(f"{n:03}"))]
    assert len(set(found)) == len(found) > 240


def test_the_ready_projects_load_no_languages():
    script = "import inventory\nfrom inventory.tables.language import countries\n"
    script += "inventory.check('china'), inventory.check('world')\nprint(countries._translations.cache_info().misses)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True).stdout.split() == [b"0"]


def test_totals_in_other_languages():
    words = "Insgesamt|GESAMT|Ensemble|Totale|Totaal|Итого|Всего:|Razem|OGÓŁEM|Celkem|Yhteensä|Toplam|合 計|합계|Kopā"
    assert [word for word in words.split("|") if not is_total(word)] == []
    assert [word for word in ("Suma", "Tong", "Kopa", "Totana", "Gesamtabfall") if is_total(word)] == []
    assert closed("Razem").find("Razem") == "Razem"
    assert bundled_names("world").find("Monde") == TOTAL
