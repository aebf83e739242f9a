"""The stretches of time that a table's labels name: years, fiscal years, half-years, quarters, months and dates."""

import calendar
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from inventory import limits
from inventory.errors import InputError
from inventory.tables.language.lexicon import month_names, quarter_names
from inventory.tables.language.meanings import simple
from inventory.tables.language.numbers import parse_year

_QUARTER = r"q|qtr|quarter|quartal|t|tr|trim|trimestre|k|kw|kwartaal|kwartał|kvartal|кв|квартал|çeyrek|季度|분기|四半期"
_HALF = r"h|s|sem|half|semester|semestre|halbjahr|hj"
_ORDINAL = r"第?([1-4一二三四]|i{1,3}|iv)(?:st|nd|rd|th|er|e|º|°|\.)?"
_COUNTED = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "一": 1, "二": 2, "三": 3, "四": 4}
_TIME = r"(?:[ t]\d\d?:[\d:.]+(?:z| ?[ap]m)?)?"
_SPAN = re.compile(r"([^\W\d]{3,})\.?(?: ?[-–] ?| (?:to|through|bis|à|a|tot) )([^\W\d]{3,})")
_SEASON = re.compile(
    r"spring|summer|autumn|fall|winter|(?:wet|dry|rainy) season|fruhling|fruhjahr|sommer|herbst|printemps|ete|automne|"
    r"hiver|primavera|verano|verao|estate|otono|outono|autunno|invierno|inverno|весна|лето|осень|зима|[春夏秋冬]季?"
)
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii".split()


class Period(NamedTuple):
    year: int
    month: int = 1  # the first
    months: int = 12
    day: int = 0  # of a date, which may stand for a day or for the longer period that holds it
    fiscal: str = ""  # "starts" or "ends" in `year`

    def __str__(self) -> str:
        if self.day:
            return f"{self.year}-{self.month:02}-{self.day:02}"
        return f"{self.year}-{self.month:02}" if self.months < 12 else str(self.year)

    @property
    def days(self) -> int:
        months = range(self.month, self.month + self.months)
        return 1 if self.day else sum(calendar.monthrange(self.year, month)[1] for month in months)


@lru_cache(maxsize=2**12)
def part_of_year(text: str, *, numbers_are: int = 0) -> tuple[int, int] | None:
    """The first month and the length of a month, quarter or half-year. A bare number is one of `numbers_are` months."""
    text = text.casefold().strip(" .")
    if month := month_names().get(text) or month_names().get(simple(text)):
        return month, 1
    if numbers_are == 1 and text in _ROMAN:
        return _ROMAN.index(text) + 1, 1
    if (found := _SPAN.fullmatch(text)) and (span := _span(found)) and span[1] in (3, 6) and span[0] % span[1] == 1:
        return span
    if quarter := quarter_names().get(text):
        return 3 * quarter - 2, 3
    for words, length in ((_QUARTER, 3), (_HALF, 6)):
        if found := re.fullmatch(rf"(?:{words})\.? ?{_ORDINAL}|{_ORDINAL} ?(?:{words})", text):
            n = _COUNTED.get(ordinal := found[1] or found[2]) or int(ordinal)
            return (length * (n - 1) + 1, length) if n * length <= 12 else None
    if found := re.fullmatch(r"m(\d\d?)|(\d\d?)(月份?|월)?", text):
        length = 1 if found[1] or found[3] else numbers_are
        if 0 < (n := int(found[1] or found[2])) * length <= 12:
            return length * (n - 1) + 1, length
    return None


def _span(found: re.Match[str]) -> tuple[int, int] | None:
    first, last = (month_names().get(name) for name in found.groups())
    return (first, (last - first) % 12 + 1) if first and last else None


def is_season(label: str) -> bool:
    return bool(_SEASON.fullmatch(simple(label)))


def names_part_of_year(text: str) -> bool:
    """True for a title or a note such as "January to June only"."""
    spans = filter(None, map(_span, _SPAN.finditer(text := text[:400].casefold())))
    is_counted = re.search(r"first (?:half|quarter|(?!twelve|12)\w+ months)|\b(?:part|partial|incomplete) year", text)
    return bool(is_counted) or any(months < 12 for _, months in spans)


@lru_cache(maxsize=2**16)
def parse_period(label: str, *, day_first: bool = True, as_month: bool = False) -> Period | None:
    """`as_month` reads 2011-12 as December, and not as a fiscal year."""
    text = re.sub(r" ?\([per]\)$", "", label.casefold().strip("*† "))
    if len(text) > 40 or not re.search(r"\d\d", text):
        return None
    found = _date(text, day_first) or _year(label) or (None if as_month else _fiscal(text)) or _within_year(text)
    found = found or _fiscal(text)
    return found if found and limits.FIRST_YEAR <= found.year <= limits.LAST_YEAR else None


def _year(label: str) -> Period | None:
    return Period(year) if (year := parse_year(label)) else None


def _date(text: str, day_first: bool) -> Period | None:
    found = re.fullmatch(rf"(\d{{4}})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[日.]?{_TIME}", text)
    if found := found or re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        year, month, day = map(int, found.groups())
    elif found := re.fullmatch(r"(\d\d?)-([^\W\d]+)-(\d\d)", text):
        year, month, day = _in_full(found[3]), month_names().get(found[2], 0), int(found[1])
    elif found := re.fullmatch(rf"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{{4}}){_TIME}", text):
        day, month, year = map(int, found.groups())
        day, month = (day, month) if month <= 12 and (day_first or day > 12) else (month, day)
    elif found := re.fullmatch(r"(\d\d?)\.?[ -](\D+?)\.?[ -](\d{4})|(\D+?)\.? (\d\d?),? (\d{4})", text):
        day, name, year = int(found[1] or found[5]), found[2] or found[4], int(found[3] or found[6])
        month = month_names().get(name, 0)
    else:
        return None
    return Period(year, month, 1, day) if 1 <= month <= 12 and 1 <= day <= 31 else None


def _fiscal(text: str) -> Period | None:
    if found := re.fullmatch(
        r"(?:[fs]?f?y|fiscal year)? ?(\d{4}|(?<=y)\d\d|(?<=y )\d\d) ?[-–/] ?(\d\d|\d{4})(?: ?fy)?", text
    ):
        first = _in_full(found[1])
        return Period(first, fiscal="starts") if int(found[2]) in (first + 1, (first + 1) % 100) else None
    if found := re.fullmatch(r"(?:s?fy|fiscal year|financial year) ?'?(\d\d|\d{4})|(\d{4}) ?(fy|年度)", text):
        return Period(_in_full(found[1] or found[2]), fiscal="starts" if found[3] == "年度" else "ends")
    return None


def _in_full(year: str) -> int:
    return int(year) + (0 if len(year) == 4 else 2000 if int(year) < 50 else 1900)


def _within_year(text: str) -> Period | None:
    found = re.fullmatch(r"(\d{4})[年년]?[-/ _:,]*(\S.*)", text) or re.fullmatch(
        r"(.*?\S)(?:[-/ _.,]+| de )(\d{4})", text
    )
    # A spreadsheet writes Jan-19.
    found = found or re.fullmatch(r"([^\W\d]{3,})\.?[-'](\d\d)", text)
    if not found:
        return None
    year, rest = (found[1], found[2]) if found[1].isdigit() and len(found[1]) == 4 else (found[2], found[1])
    is_glued = text.isdigit() and len(rest) != 2
    part = None if is_glued else part_of_year(rest.removesuffix(" de").strip("()"), numbers_are=1)
    return Period(_in_full(year), *part) if part else None


def read_periods(labels: Iterable[str], place: str) -> dict[str, Period | None]:
    """The labels of one column or header, which together tell what a single one leaves open."""
    labels = list(dict.fromkeys(labels))
    dates = [found for label in labels if (found := re.match(r"(\d\d?)([-/.]) ?(\d\d?)[-/.] ?\d{4}", label))]
    firsts, seconds = ({int(found[n]) for found in dates} for n in (1, 3))
    day_first = max(seconds, default=0) <= 12 and not (len(seconds) == 1 and len(firsts) > 1)
    if min(len(firsts), len(seconds)) > 1 and max(firsts | seconds) <= 12 and dates[0][2] != ".":
        raise InputError(
            f"{place}: dates such as '{dates[0][0]}' may have the day or the month first. Write 2019-01-31."
        )
    as_month = any((own := parse_period(label)) and own.months == 1 and not own.day for label in labels)
    return {label: parse_period(label, day_first=day_first, as_month=as_month) for label in labels}
