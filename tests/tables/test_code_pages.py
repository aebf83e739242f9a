"""Legacy code pages come out as written, or are asked for."""

import random
import subprocess
import sys
from collections import Counter

import pytest
from babel import Locale

from inventory import InputError
from inventory.tables.files.text import decode, read_toml


def table(names):
    return "region;2018\n" + "".join(f"{name};48200\n" for name in names)


def outcome(names, encoding):
    try:
        return "right" if decode(table(names).encode(encoding), "t.csv")[0] == table(names) else "wrong"
    except InputError as error:
        assert "`encoding`" in str(error)
        return "asked"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Województwo Łódzkie Śląskie Małopolskie"),
        ("cp1250", "Středočeský Plzeňský Jihočeský"),
        ("cp1251", "Северный Заречный Приморский"),
        ("koi8_r", "Северный Заречный Приморский"),
        ("cp1253", "Αττική Κρήτη Θεσσαλία"),
        ("cp1254", "İstanbul Eskişehir Şanlıurfa Ağrı"),
        ("cp1256", "القاهرة الإسكندرية أسوان"),
        ("cp1257", "Rīga Liepāja Jēkabpils Cēsis"),
        ("cp932", "北海道 青森県 東京都"),
        ("cp949", "지역 강원도 경기도 충청북도"),
        ("big5", "臺北市 高雄市 花蓮縣"),
        ("gbk", "北京 河北 内蒙古"),
    ],
)
def test_a_few_names_tell_the_code_page(encoding, names):
    assert outcome(names.split(), encoding) == "right"


def test_one_word_is_enough_for_the_usual_code_pages():
    western = "Déchets Zürich Genève Liège Isère Coruña Año Århus Curaçao São Città Größe RÉGION m³ km² °C €/t 1\xa0234"
    assert [word for word in western.split(" ") if outcome([word], "cp1252") != "right"] == []
    assert [word for word in "北京 山西 地区 万吨 2019年 厨余 合计".split() if outcome([word], "gbk") != "right"] == []


def test_short_lists_of_names_are_never_garbled():
    pages = {"cp1250": "pl cs hu", "cp1251": "ru bg", "cp1252": "fr de es pt sv", "cp1253": "el", "cp1254": "tr"}
    pages |= {"cp1257": "lt lv", "cp932": "ja", "cp949": "ko", "big5": "zh_Hant", "gbk": "zh", "cp850": "fr"}
    chance, found = random.Random(1), Counter()
    for encoding, languages in pages.items():
        for language in languages.split():
            names = sorted(name for name in Locale.parse(language).territories.values() if not name.isascii())
            names = [name for name in names if name.encode(encoding, "ignore").decode(encoding) == name]
            found.update(outcome(chance.sample(names, 3), encoding) for _ in range(5))
    assert found["wrong"] == 0 and found["asked"] < found["right"] / 10


def test_doubt_shows_the_readings_and_the_setting_settles_it(work):
    data = table(["Přerov"]).encode("cp1250")
    with pytest.raises(InputError, match=r"t.csv.*'Přerov' in cp1250.*`encoding`"):
        decode(data, "t.csv")
    assert decode(data, "t.csv", "cp1250") == (table(["Přerov"]), "cp1250")
    with pytest.raises(InputError, match=r"Save it as UTF-8\.$"):
        read_toml(work.write("inventory.toml", 'name = "Přerov"'.encode("cp1250")))


def test_utf8_does_not_load_the_detector():
    code = (
        "import sys; from inventory.tables.files.cells import decode; decode('Győr'.encode(), ''); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "inventory.tables.files.text" in loaded and not {
        "charset_normalizer",
        "inventory.tables.language.spelling",
    } & set(loaded)
