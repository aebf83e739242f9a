"""Words for scales, units and periods in the languages of statistics offices.

Most come from Unicode's CLDR, through scripts/build_data.py. Those here are what tables write and CLDR lacks.
"""

import json
from functools import cache
from typing import Any

from inventory.tables.language.meanings import simple
from inventory.tables.names import DATA

ENGLISH = "en"
_SCALES = {
    1e2: "hundred hundreds",
    1e3: "thousand thousands ths thsd thous thou thsnd k",
    1e5: "lakhs lac lacs",
    1e6: "million millions mn mio mln mill",
    1e7: "crores",
    1e9: "billion billions bn bln",
    1e12: "trillion trillions",
}
_OTHER_SCALES = {
    1e2: "百",
    1e3: "tsd tausende millier milliers miles milhar milhares migliaia duizenden dzd tusental tusentals tusinder "
    "tuhatta tuhansia tuhansina بالألف אלפי tuhandetes tysiącach tisících tisícoch тысячах "
    "тисячах ribuan rb ngàn binlik χιλιάδες 千",
    1e6: "jt millón millones 百万 百萬 백만",
    1e7: "千万 千萬",
    1e9: "milliard milliards md mds 十亿 十億 십억",
}
_UNITS = {
    "t": "т тн tn tonna tonos tonų tonnas tonnu טונות tonni tonnellate tonnellata tonner "
    "tones tonach tunách тоннах тоннами "
    "tonnes tấn طن أطنان تن टन ตัน 吨 噸 톤",
    "kg": "кг 千克 公斤",
    "m2": "м2 平方米",
    "m3": "м3 立方米",
    "day": "d 天 сутки doba dobę",
    "year": "a an année y yr г",
    "person": "einwohner ew kopf personen habitant habitants hab personnes tête habitante habitantes personas cápita "
    "pessoas abitante abitanti ab persone inwoner inwoners mieszkańca mieszkańców osób osobę obyvatele obyvatel "
    "invånare asukas kişi jiwa orang người чел человек человека жителя осіб 人 명 인",
}
# "In", before a unit; "per", inside one; and "of", after a scale or a unit.
IN = frozenset(
    "in en em w v в у i σε cinsinden dalam x × * unit units einheit unité unidad unidade unità 单位 単位 단위".split()
)
PER = frozenset("per pro je par por na на за başına / 每".split())
OF = frozenset("of de di d' von van".split())


@cache
def _cldr() -> dict[str, Any]:
    return json.loads((DATA / "words.json").read_text(encoding="utf-8"))


@cache
def scale_words() -> dict[str, dict[float, frozenset[str]]]:
    """For each word, what it multiplies by, and in which languages."""
    words = {w: {float(n): frozenset(own) for n, own in sizes.items()} for w, sizes in _cldr()["scales"].items()}
    words |= {word: {size: frozenset()} for size, own in _OTHER_SCALES.items() for word in own.split()}
    return words | {word: {size: frozenset([ENGLISH])} for size, own in _SCALES.items() for word in own.split()}


@cache
def unit_words() -> dict[str, tuple[str, frozenset[str]]]:
    """For each word that is not English, its unit and its languages."""
    words = {word: (unit, frozenset[str]()) for unit, own in _UNITS.items() for word in own.split()}
    return words | {w: (unit, frozenset(own)) for unit, known in _cldr()["units"].items() for w, own in known.items()}


@cache
def month_names() -> dict[str, int]:
    """Also without their accents, as capitals often are."""
    names = _cldr()["months"] | {"mrz": 3}
    return {simple(name).replace("ı", "i"): month for name, month in names.items()} | names


def quarter_names() -> dict[str, int]:
    return _cldr()["quarters"]


def currency_codes() -> list[str]:
    return _cldr()["currencies"]
