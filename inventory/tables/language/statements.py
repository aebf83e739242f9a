"""What a title, a heading or a cell says of the unit, and which of its words beside the unit we do not know."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from inventory.tables.language.lexicon import IN, OF, PER
from inventory.tables.language.meanings import is_known_word, is_understood, simple
from inventory.tables.language.units import DAY, MASS, MONTH, PERSON, Unit, is_scaled, readings, scales

LONGEST_TEXT, LONGEST_UNIT = 400, 9
_SEGMENT = re.compile(r"[(\[]([^()\[\]]*)[)\]]|((?:[^()\[\];:|,=\n]|(?<=\d),(?=\d{3}))+)")
_EASTERN = (
    r"[十百千万萬亿億천만억백]*(?:公?[吨噸]|(?<=[万千亿])t\b|トン|톤|千克|公斤|[平立]方米)|"
    r"[十百千万萬亿億천만억백]+[人元円명]|单位|単位|단위"
)
_TOKEN = re.compile(rf"{_EASTERN}|\d+(?:[,.]\d{{3}})+\S*|[/%,×]|(?:(?!{_EASTERN})[^\s_/%,×])+")
_COMPARISON = frozenset(
    "than over above under below least most exceeding to and als über unter plus moins más > < ≥ ≤ - –".split()
)
_DIVISORS = {
    PERSON: r"\bper.?capita|\bpro.?(?:capite|kopf)|kisi bası|人均|[一1]人(?:1日)?[当あ]たり|1인당|на душу",
    DAY: r"\b(?:daily\b(?! cover)|(?:taglich|tages|quotidien|journalier|giornalier|"
    r"diari[ao]|dagelijks|dzienn|gunluk)\w*)|"
    r"日均|每日|日[处填]|1日[当あ]たり|일평균|\w*суточн\w*",
    MONTH: r"\bmonthly (?:average|mean)|\b(?:average|mean) monthly|(?:promedio|media|moyenne) mens\w+|"
    r"monats(?:durchschnitt|mittel)|月均",
}
# Rates that we do not convert, and brackets that may be a scale.
_RATE = re.compile(
    r"\bweekly|\bhourly|\bwochentlich|\bhebdomad|\bsemanal|\ban? (?:day|week|month)\b|multiplier\W+[1-9]|"
    r"(?:\b(?:per|pro|par|por)\b|/) ?(?:\w+ )?(?:day|week|household|worker|employee|inhabitant|"
    r"resident|km2|hectare|haushalt|e\b)\w*"
)
_SHORT_SCALE = re.compile(r"\((?:[kKmM]|mn|bn|'?00s?)\)")
_CURRENCIES_IN_PROSE = ("USD", "EUR", "GBP", "CNY", "JPY", "INR", "CHF", "LCU", "$", "intl$")


class Statement(NamedTuple):
    phrases: tuple[str, ...] = ()  # each is a unit
    scales: tuple[float, ...] = ()  # that stand apart from any unit
    per: tuple[str, ...] = ()  # divisors that do
    unknown: tuple[str, ...] = ()
    label: str = ""  # the text without all these
    doubtful: tuple[str, ...] = ()  # words in running text, which may speak of the unit or of anything else

    def __bool__(self) -> bool:
        return bool(self.phrases or self.scales or self.per or self.unknown or self.doubtful)


class _Segment(NamedTuple):
    """The text between two separators, or inside brackets."""

    words: list[re.Match[str]]
    is_bracketed: bool
    is_heading: bool
    is_label: bool  # the start of a heading, which may be any word at all

    def word(self, at: int) -> str:
        return self.words[at][0].casefold() if 0 <= at < len(self.words) else ""


@lru_cache(maxsize=2**12)
def statement(text: str, *, is_heading: bool = True, only_announced: bool = False) -> Statement:
    """`only_announced` is for notes, where a unit counts only after "in" or "unit"."""
    text = text[:LONGEST_TEXT]
    if not only_announced and "(" in text and readings(text):
        return Statement((text,))
    sizes, per = [], []
    phrases: list[str] = []
    unknown: list[str] = []
    doubtful: list[str] = []
    label, is_announced = list(text), False
    for segment in _segments(text, is_heading):
        for start, end, phrase in _spans(segment):
            before, after = segment.word(start - 1), segment.word(end)
            is_alone = (not start or (start == 1 and before in IN)) and end == len(segment.words)
            is_introduced = before in (*IN, "are") or (is_announced and not start)
            is_figure = before[:1].isdigit() and (phrase == "%" or segment.word(start - 2) in _COMPARISON)
            if is_figure or (before in _COMPARISON and phrase[0].isdigit()) or (only_announced and not is_introduced):
                continue
            if not (units := readings(phrase)) or (scales(phrase) and not units[0].powers):
                # As in Thousand Oaks, or a survey in 1000 households.
                counts_other = after.isalpha() and after not in (*OF, *PER) and not is_known_word(after)
                if counts_other or not _is_scale(phrase, is_alone, is_introduced, segment):
                    # A long scale word is seldom anything else, but here it may be part of a name.
                    is_odd = (len(phrase) > 5 and not phrase[0].isdigit()) or (counts_other and is_introduced)
                    (doubtful if counts_other and not is_heading else unknown).extend([phrase] * is_odd)
                    continue
                sizes += scales(phrase)
            elif divisors := _divisors(phrase, units[0]):
                per += divisors
            elif phrase.split()[0].casefold() in PER and units[0].powers and phrases:
                unknown.append(phrase)
            elif _is_unit(phrase, units[0], is_alone, is_introduced, after, segment):
                phrases.append(phrase)
                unknown += _unknown_neighbours(segment, start, end, phrase)
            else:
                continue
            first = segment.words[start - (before in IN)].start()
            label[first : segment.words[end - 1].end()] = [""] * (segment.words[end - 1].end() - first)
        is_announced = segment.word(len(segment.words) - 1) in IN
    rest = re.sub(r"[(\[][\s,]*[)\]]", "", "".join(label)).strip(" ,;:_/-–")
    is_of_values = bool(is_heading or phrases) and not only_announced
    for name, pattern in _DIVISORS.items():
        if found := re.search(pattern, simple(text)):
            # "Daily" may be of the records, and not of the values.
            is_plain = is_understood(re.sub(pattern, "", simple(rest)))
            if not only_announced and (is_plain or name == PERSON or not found[0].isascii()):
                per.append(name)
            elif is_plain or not only_announced:
                (unknown if is_of_values else doubtful).append(found[0])
    if not only_announced:
        odd = _RATE.findall(simple(rest)) + _SHORT_SCALE.findall(rest) * (not is_heading and bool(phrases))
        (unknown if is_of_values else doubtful).extend(odd)
    return Statement(_once(phrases), _once(sizes), _once(per), _once(unknown), rest, _once(doubtful))


def _once(items: list[Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(items))


def _segments(text: str, is_heading: bool) -> Iterator[_Segment]:
    for n, found in enumerate(_SEGMENT.finditer(text)):
        words = list(_TOKEN.finditer(text, *found.span(found.lastindex or 0)))
        yield _Segment(words, found.lastindex == 1, is_heading, is_heading and not n and found.lastindex == 2)


def _spans(segment: _Segment) -> Iterator[tuple[int, int, str]]:
    """From left to right, each longest run of words that is a unit or a scale."""
    words, start = segment.words, 0
    while start < len(words):
        for end in range(min(start + LONGEST_UNIT, len(words)), start, -1):
            phrase = words[start].string[words[start].start() : words[end - 1].end()].replace("_", " ")
            # A table's number, and a year that is not a price base, belong to no unit.
            is_number = (
                re.match(r"[1-9]\d?\d?(?![\d^*e,.]| 000)" if start else "$^", phrase)
                and segment.word(start - 1) not in IN
            )
            if phrase[0] == "/" and start and not phrase.isascii():
                # Chinese journals write the unit after a slash.
                continue
            is_year = re.match(r"(?:19|20)\d\d ", phrase) and not any(own.currencies for own in readings(phrase))
            if not (is_number and not segment.is_bracketed) and not is_year and (readings(phrase) or scales(phrase)):
                yield start, end, phrase
                start = end - 1
                break
        start += 1


def _divisors(phrase: str, unit: Unit) -> list[str]:
    """Those of "per capita" and "per day", which stand apart from the unit that they divide."""
    is_divisor = (phrase.casefold().split()[0] in PER or phrase[0] == "/") and unit.factor == 1
    names = [name for name, power in unit.powers if power == -1 and name in _DIVISORS]
    return names if is_divisor and len(names) == len(unit.powers) else []


def _is_scale(phrase: str, is_alone: bool, is_introduced: bool, segment: _Segment) -> bool:
    if phrase in ("mn", "bn"):
        return is_alone or is_introduced or segment.is_heading
    if scales(phrase)[0] < 1000 or (len(phrase) < 3 and phrase.isascii()):
        return False
    return (
        is_introduced
        or bool(re.match("[x×*]|['’]000|000'?s", phrase))
        or (is_alone and not (segment.is_label and phrase.isdigit()))
    )


def _is_unit(phrase: str, unit: Unit, is_alone: bool, is_introduced: bool, after: str, segment: _Segment) -> bool:
    """Many units are ordinary words too, so in running text they need more to show it."""
    if phrase.isdigit() or not (unit.kind or unit.is_share):
        return is_alone and segment.is_bracketed and not phrase.isdigit() and not unit.powers
    if is_alone and not segment.is_label:
        return len(phrase) > 1 or phrase in "tTт%$€£¥吨噸톤人元" or (phrase in "glL" and segment.is_heading)
    has_scale = len(phrase.split()) > 1 or not phrase.isascii() or phrase[0].isdigit()
    if has_scale and is_scaled(phrase):
        return True
    if unit.currencies and not set(unit.currencies) <= set(_CURRENCIES_IN_PROSE):
        return False
    if len(phrase) == 1 and phrase not in "tTт%$€£吨噸톤":
        return False
    is_telling = (
        unit.power(MASS) or unit.currencies or phrase in ("%", "m2", "m3") or (unit.is_share and unit.factor != 1)
    )
    is_ended = not after or after in (*OF, *PER, "by", ",") or is_known_word(after) or after.isdigit()
    return bool(is_telling or segment.is_bracketed) and (is_ended or is_introduced or segment.is_bracketed)


def _unknown_neighbours(segment: _Segment, start: int, end: int, phrase: str) -> Iterator[str]:
    def is_strange(word: str) -> bool:
        is_plain_number = re.fullmatch(r"(?:19|20)\d\d\S*|\d\d?\.?|\d+\.\d+", word)
        return bool(re.search(r"\w", word)) and not (word in (*IN, *OF) or is_known_word(word) or is_plain_number)

    before, after, earlier = segment.word(start - 1), segment.word(end), segment.word(start - 2)
    if after in PER and is_strange(segment.word(end + 1)):
        yield f"{after} {segment.words[end + 1][0]}"
    elif segment.is_bracketed and after not in OF:
        yield from (own[0] for own in segment.words[end:] if is_strange(own[0].casefold()) and not scales(own[0]))
    # A heading may begin with any label, but what follows a known one, or is cut short, is about the unit.
    is_label = segment.is_label and not (before.endswith(".") or earlier in IN or (earlier and is_known_word(earlier)))
    is_joined = start and segment.words[start - 1].end() == segment.words[start].start() and not before.isascii()
    has_scale = len(phrase.split()) > 1 and is_scaled(phrase) and not segment.is_bracketed
    is_power = re.fullmatch(r"10[02-9]?", before) and not earlier.startswith(("tab", "cuadro", "top"))
    if (is_strange(before) and not (is_label or is_joined or has_scale)) or is_power:
        yield segment.words[start - 1][0]


def split_label(label: str) -> tuple[str, str]:
    """A heading without its unit, and the unit: 'Waste (kt)', 'Waste [kt]', 'Waste, kt' or 'waste_kt'."""
    found = statement(label)
    if not found.phrases or found.unknown:
        return label, ""
    return found.label or label, found.phrases[-1]
