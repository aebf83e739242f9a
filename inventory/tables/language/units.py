"""One small, explicit table of units. General libraries read kt as knot."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from math import isclose

from inventory.errors import InputError
from inventory.tables.files.cells import clean
from inventory.tables.language.lexicon import ENGLISH, OF, PER, currency_codes, scale_words, unit_words

DAY, MONTH, PERSON, MASS = "day", "month", "person", "t"
# Each currency is a dimension of its own, so two never cancel.
_PHYSICAL = (MASS, "m2", "m3", PERSON, DAY, MONTH)


@dataclass(frozen=True)
class Unit:
    """`factor` turns a value into tonnes, m2, m3, persons, days and units of a currency. Per year is understood."""

    factor: float = 1.0
    powers: tuple[tuple[str, int], ...] = ()  # sorted, and none is zero
    is_share: bool = False  # unlike a plain ratio, a share can't pass one

    def __mul__(self, other: "Unit") -> "Unit":
        summed = Counter(dict(self.powers))
        summed.update(dict(other.powers))
        powers = tuple(sorted((name, power) for name, power in summed.items() if power))
        return Unit(self.factor * other.factor, powers, (self.is_share or other.is_share) and not powers)

    def __truediv__(self, other: "Unit") -> "Unit":
        return self * Unit(1 / other.factor, tuple((name, -power) for name, power in other.powers))

    def same_as(self, other: "Unit") -> bool:
        return self.powers == other.powers and isclose(self.factor, other.factor, rel_tol=1e-9)

    def power(self, dimension: str) -> int:
        return dict(self.powers).get(dimension, 0)

    @property
    def kind(self) -> tuple[tuple[str, int], ...]:
        """The powers, but for those of time: a daily rate and a yearly amount are one kind of quantity."""
        return tuple(pair for pair in self.powers if pair[0] not in (DAY, MONTH))

    @property
    def is_amount(self) -> bool:
        """Amounts add up over regions. Shares and rates per head do not."""
        return bool(self.kind) and all(power > 0 for _, power in self.kind)

    @property
    def currencies(self) -> list[str]:
        return [name for name, _ in self.powers if name not in _PHYSICAL]

    @property
    def base(self) -> str:
        pairs = sorted(self.powers, key=lambda pair: pair[0] in (DAY, MONTH))
        above = " ".join(name for name, power in pairs for _ in range(power))
        below = "".join(f"/{name}" for name, power in pairs for _ in range(-power))
        return (above or "1") + below if above or below else "fraction"


def unit_of(dimension: str, factor: float = 1.0) -> Unit:
    return Unit(factor, ((dimension, 1),))


FRACTION, PER_CENT, TONNE = Unit(is_share=True), Unit(0.01, is_share=True), unit_of(MASS)
_SHORT_TON, _LONG_TON, _KG = unit_of(MASS, 0.90718474), unit_of(MASS, 1.0160469088), unit_of(MASS, 1e-3)
# A sign that several currencies share.
SOME_DOLLAR = "$"
# Symbols whose case matters.
_SYMBOLS = {
    "Mt": [unit_of(MASS, 1e6)],
    "Mg": [TONNE],
    "mg": [unit_of(MASS, 1e-9)],
    "mL": [unit_of("m3", 1e-6)],
    "MTPA": [unit_of(MASS, 1e6), TONNE],
}
_WORDS = {
    word: units
    for words, units in {
        "t|tonne|tonnes|metric ton|metric tons|metric tonne|metric tonnes|mg|tpa|tpy": [TONNE],
        "g|gram|grams|克": [unit_of(MASS, 1e-6)],
        "kg|kgs|kilo|kilos|kilogram|kilograms|kilogramme|kilogrammes": [_KG],
        "kt|gg|kilotonne|kilotonnes|kiloton|kilotons|kton|ktonne|ktonnes|kilotonnen|gigagram|gigagrams|ktpa|кт": [
            unit_of(MASS, 1e3)
        ],
        "tg|megatonne|megatonnes|megatonnen|teragram|teragrams": [unit_of(MASS, 1e6)],
        "gt|pg|gigatonne|gigatonnes": [unit_of(MASS, 1e9)],
        "mt": [unit_of(MASS, 1e6), TONNE],
        "short ton|short tons|us ton|us tons": [_SHORT_TON],
        "long ton|long tons": [_LONG_TON],
        "ton|tons": [TONNE, _SHORT_TON, _LONG_TON],
        "tpd|mtpd": [TONNE / unit_of(DAY)],
        "kg hab|kg ps": [_KG / unit_of(PERSON)],
        "lb|lbs|pound|pounds": [unit_of(MASS, 0.00045359237)],
        "m2|m^2|sq m|sq.m|square metre|square metres|square meter|square meters": [unit_of("m2")],
        "ha|hectare|hectares|公顷": [unit_of("m2", 1e4)],
        "km2|km^2|平方公里|平方千米": [unit_of("m2", 1e6)],
        "m3|m^3|cu.m|cubic metre|cubic metres|cubic meter|cubic meters": [unit_of("m3")],
        "l|litre|litres|liter|liters|升": [unit_of("m3", 1e-3)],
        "ml|nml": [unit_of("m3", 1e-6)],
        "person|persons|people|capita|cap|head|inhabitant|inhabitants|inh|resident|residents|ps": [unit_of(PERSON)],
        "day|days": [unit_of(DAY)],
        "h|hour|hours": [unit_of(DAY, 1 / 24)],
        "week|weeks|wk": [unit_of(DAY, 7)],
        "month|months": [unit_of(MONTH)],
        "1|ratio|index": [Unit()],
        "fraction|share": [FRACTION],
        "%|percent|per cent|percentage|pct|prozent|pourcentage|porcentaje|procent": [PER_CENT],
        "usd|us$|us $|$us|$ us|u.s. dollar|u.s. dollars|us dollar|us dollars|美元": [unit_of("USD")],
        "$|dollar|dollars": [unit_of(SOME_DOLLAR)],
        "intl$|int$|international $|international dollar|international dollars|usd ppp|ppp $|ppp usd": [
            unit_of("intl$")
        ],
        "eur|€|euro|euros|欧元": [unit_of("EUR")],
        "gbp|£|pounds sterling": [unit_of("GBP")],
        "cny|rmb|yuan|元": [unit_of("CNY")],
        "yen|円": [unit_of("JPY")],
        "₹": [unit_of("INR")],
        "₽|руб|рублей": [unit_of("RUB")],
        "zł": [unit_of("PLN")],
        "r$|reais": [unit_of("BRL")],
        "¥": [unit_of("¥")],
        "rs|rupee|rupees": [unit_of("rupees")],
        "pps": [unit_of("PPS")],
        "lcu|local currency|national currency": [unit_of("LCU")],
    }.items()
    for word in words.split("|")
}
_NUMBER = r"(?:10(?:\^|\*\*)|1e\+?)(\d\d?)|(10{0,2}(?:[,. '’]?000){0,3}(?![\d,.]\d|\d))(?:'?s\b)?|(['’]?000(?:'?s\b)?)"
_YEAR = "years?|annum"
# M€, US$m, and Eurostat's CP_MEUR.
_SHORT_MONEY = re.compile(r"(?:C[A-Z]+\d* )?([kM]) ?([A-Z]{3}|\w*[$€£])|([A-Z]{3}|\w*[$€£]) ?([kmM])")
_SUBSTANCE = re.compile(r"(?: of)? (?:wet mass|wet weight|wet|waste|msw|ch4|methane)\b|\bwet (?=t)", re.IGNORECASE)
# Money of one currency counts as one unit, whatever its price base.
_PRICES = re.compile(
    r"\b(?:at )?(?:constant|current|real|nominal|chained)\b(?: (?:19|20)\d\d)?(?: "
    r"prices)?|\b(?:19|20)\d\d(?: prices)?(?= \D)",
    re.IGNORECASE,
)


def _leading_scales(text: str) -> Iterator[tuple[dict[float, frozenset[str]], str]]:
    """Each way to take a scale from the start of the text: what it may multiply by, and the rest."""
    if number := re.match(_NUMBER, text, re.IGNORECASE):
        power, digits, _ = number.groups()
        size = 10.0 ** int(power) if power else float(re.sub(r"\D", "", digits)) if digits else 1e3
        yield {size: frozenset([ENGLISH])}, text[number.end() :]
    word = re.match(r"[^\s.,]+", text)
    head = word[0].casefold() if word else ""
    # Chinese, Japanese, Korean and Thai put no space before the unit.
    for end in range(len(head), 0, -1) if head > "\u0e00" else [len(head)]:
        if sizes := {"ten": {10.0: frozenset([ENGLISH])}}.get(head) or scale_words().get(head[:end]):
            yield sizes, text[end:]


def _after_scale(rest: str) -> str:
    rest = rest.lstrip(" .,")
    word, _, others = rest.partition(" ")
    return others if word.casefold() in OF else rest.removeprefix("d'")


def scales(text: str) -> list[float]:
    """What a text that is only a scale may multiply by: thousands, 万, x 1000, 100 million."""
    text, found = text.strip().lstrip("×*xX ").rstrip(". "), []
    for sizes, rest in _leading_scales(text) if len(text) < 80 else ():
        more = scales(rest) if (rest := _after_scale(rest)) else [1.0]
        found += [size * own for size in sizes for own in more]
    return list(dict.fromkeys(found))


def _plain(text: str) -> tuple[list[Unit], frozenset[str]]:
    """A unit with no scale, and its languages if it is not English."""
    word = text.casefold()
    if units := _SYMBOLS.get(text) or _WORDS.get(word) or _WORDS.get(word := word.rstrip(".")):
        return units, frozenset()
    name, languages = unit_words().get(word, ("year", frozenset()))
    if name != "year":
        return [_KG if name == "kg" else unit_of(name)], languages
    return [unit_of(text)] if text.isupper() and text in currency_codes() else [], frozenset()


def _term(text: str) -> list[Unit]:
    if units := _plain(text)[0]:
        return units
    for sizes, rest in _leading_scales(text):
        if units := _term(rest := _after_scale(rest)) if rest else []:
            # "Mil" is a thousand before toneladas, and a million before tun.
            likely = [size for size, own in sizes.items() if own & _plain(rest)[1]] or list(sizes)
            if rest.casefold() in ("ton", "tons") and not any(ENGLISH in own for own in sizes.values()):
                units = [TONNE]
            return [Unit(size) * unit for size in likely for unit in units]
    if (money := _SHORT_MONEY.fullmatch(text)) and (units := _plain(money[2] or money[3])[0]) and units[0].currencies:
        return [Unit({"k": 1e3, "m": 1e6}[(money[1] or money[4]).lower()]) * unit for unit in units]
    # The scale may follow, as in "t x 1000", "USD million" and "tonnes, thousands".
    for gap in re.finditer(r",? (?:in )?|(?<=[$€£])(?=\w)", text):
        if (units := _plain(text[: gap.start()])[0]) and (sizes_after := scales(text[gap.end() :])):
            return [Unit(size) * unit for size in sizes_after for unit in units]
    return []


def is_scaled(text: str) -> bool:
    """True if the unit has a scale of its own, as kt and 1000 kg have."""
    first = _divided(text)[0]
    return not _plain(first)[0] or all(unit.factor > 2 for unit in _plain(first)[0])


def _is_year(text: str) -> bool:
    word = text.casefold().rstrip(".")
    return bool(re.fullmatch(_YEAR, word)) or unit_words().get(word, ("",))[0] == "year"


def is_per_year(text: str) -> bool:
    return any(map(_is_year, _divided(text)[1:]))


_PER_WORDS = "|".join(word for word in PER if word.isalpha() and word != "每")
_DIVIDES = re.compile(rf" ?[/每] ?|(?:^| )(?:{_PER_WORDS}) (?!cent)", re.IGNORECASE)


def _divided(text: str) -> list[str]:
    """The numerator, and each divisor."""
    text = " ".join(str(clean(text)).replace("_", " ").split())
    text = " ".join(_PRICES.sub("", _SUBSTANCE.sub("", text)).split()).lstrip("×*x ")
    text = re.sub(r"[ ·]([^\W\d]+\d?)\^?[-−]1\b", r"/\1", re.sub(r" (?:year|p\.a\.?)$", "/year", text))
    text = re.sub(r"/ ?\(?([^\W\d]+)[-·.* ]([^\W\d]+)\)?$", lambda both: _both_divide(both[0], *both.groups()), text)
    return [term or "1" for term in _DIVIDES.split(text)]


def _both_divide(written: str, one: str, other: str) -> str:
    """kg/(cap·day) is kg/cap/day, and t/million USD is what it was."""
    is_product = not _term(f"{one} {other}") and all(_plain(own)[0] or _is_year(own) for own in (one, other))
    return f"/{one}/{other}" if is_product else written


@lru_cache(maxsize=2**14)
def _readings(text: str) -> tuple[Unit, ...]:
    first, *others = _divided(text)
    # "1" stands in for a missing term, which only "per ..." may have.
    units = _term(first) if others or text.strip() == "1" or first != "1" else []
    for other in (other for other in others if not _is_year(other)):
        units = [above / below for above in units for below in _term(other) if other != "1"][:9]
    return tuple(dict.fromkeys(units))


def readings(text: str) -> list[Unit]:
    """Each unit that the text can mean: none if it is no unit, and several for 'tons'."""
    return list(_readings(text)) if len(text) <= 80 else []


def conversion(written: str, wanted: str) -> float | None:
    """The factor from one unit to another. None if the first is unknown, ambiguous or of another kind."""
    stated, target = readings(written), readings(wanted)
    if len(stated) != 1 or not target or stated[0].powers != target[0].powers:
        return None
    return stated[0].factor / target[0].factor


def parse_unit(text: str, place: str) -> Unit:
    units = readings(text)
    if not units:
        raise InputError(
            f"{place}: unknown unit '{text}'. Use one such as t, kt, Gg, Mt, Tg, 10^4 t, 万吨, short tons, t/day, "
            "m2, m3, persons, kg/m2, million USD, % or fraction."
        )
    if len(units) > 1:
        raise InputError(f"{place}: {ambiguous(text)}")
    return units[0]


def ambiguous(text: str) -> str:
    return f"the unit '{text}' is ambiguous. Set `unit` to one such as t, kt, Mt, short tons or long tons."
