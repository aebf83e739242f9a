"""How likely some words are as writing in a language, by the letter sequences of its names in the CLDR."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache
from math import exp, log

from babel import Locale
from charset_normalizer import constant

_IDEOGRAPHS = "\u3005\u3041-\u30fa\u30fc\u3400-\u9fff\uac00-\ud7a3\uf900-\ufaff"
# Thai vowels are combining marks, and the ordinal and micro signs are no letters of a word.
_LETTER = rf"(?:[^\W\d_ªºµ¹²³¼½¾ˆˇƒ{_IDEOGRAPHS}]|[\u0e31-\u0e3a\u0e47-\u0e4e])"
_WORD = re.compile(rf"[{_IDEOGRAPHS}]+|{_LETTER}+")
_IDEOGRAPH = re.compile(f"[{_IDEOGRAPHS}]")
_LATIN_END = "\u0250"
_JOINERS = "׳״\xa0–—‘’´·…\u3000、。，：；（）・\u200c،"
_SIGNS = "€£¥°±×µ§©®™«»“”„•‰†‡¿¡½¼¾№《》【】％－～／"
_UNIT_SIGN = re.compile(r"(?i)(?:(?<![^\W\d])[kcdhnm]?m|10|co)[²³]|(?:\d|\b[nm])\.?[ºª]|[°º](?=[cf]\b)|µ(?=[gmls]\b)")
# Each national standard lists its everyday characters first: the codec, that block's ends and its size.
_EVERYDAY = {
    "zh": ("gb2312", b"\xb0\xa1", b"\xd7\xf9", 3755),
    "zh_Hant": ("big5", b"\xa4\x40", b"\xc6\x7e", 5401),
    "ja": ("euc_jp", b"\xb0\xa1", b"\xcf\xd3", 2965),
    "ko": ("euc_kr", b"\xb0\xa1", b"\xc8\xfe", 2350),
}
# Province, county, city and district: the CLDR names few such places, and tables many.
_PLACE_ENDINGS = {"zh": "省市县区州", "zh_Hant": "省市縣區鄉鎮", "ja": "県市区町村", "ko": "도시군구"}
# The log odds against a language, beside the others of its code page.
_RARE = {"is": 7, "ca": 1, "sq": 2, "sl": 1, "et": 1, "zh_Hant": 3}
# Log odds for the Western letters whose bytes are ă, ő, č, ě, ė and ų further east, where the CLDR has too few names.
_HABITS = {"ã[^oesz]": -8, "yõ|õ$": -8, "è[aeiou]": -6, "ì.": -4, "[^aeiou]ë$": -4}
_HABITS |= {"è[^aeiou]{1,2}es?$": 5, "[sd]ø$": 9}
_LOANS = 0.1  # the share of words, such as foreign places, that follow another language of the code page


def likelihood(texts: Sequence[str], languages: Sequence[str]) -> float:
    """The log probability of the texts in the likeliest of the languages."""
    odds = [exp(-_RARE.get(language, 0)) for language in languages]
    totals = [log(own) for own in odds]
    for text in texts:
        shape = _shape(text)
        words = [word.lower().replace("\u0307", "")[:30] for word in _WORD.findall(text)]
        chances = [sum(_word(word, language) for word in words) for language in languages]
        best = max(chances)
        shares = [exp(chance - best) for chance in chances]
        loan = _LOANS * sum(share * own for share, own in zip(shares, odds, strict=True)) / sum(odds)
        for n, share in enumerate(shares):
            totals[n] += shape + best + log((1 - _LOANS) * share + loan)
    return max(totals)


def _shape(text: str) -> float:
    """The log probability of all but the spelling: capitals, signs, and changes of script within a word."""
    total, end = 0.0, -1
    for found in _WORD.finditer(text):
        word = found[0]
        if word.isupper():
            total -= 2
        elif word.islower():
            total -= 1
        elif word[1:] != word[1:].lower():
            total -= 8
        total -= 5 * (found.start() == end)
        end = found.end()
    in_units = {found.end() - 1 for found in _UNIT_SIGN.finditer(text)}
    for at, sign in enumerate(text):
        if _WORD.match(sign) or sign in "0123456789":
            continue
        before, after = text[at - 1 : at].isalpha(), text[at + 1 : at + 2].isalpha()
        if at in in_units:
            continue
        if "\uff01" <= sign <= "\uff20":
            total -= 3  # full-width digits and punctuation
        elif (sign in "’©®™" and after and not before) or (sign in "†‡‰" and before) or (sign == "—" and after):
            total -= 12
        elif sign.isascii() or sign in _JOINERS:
            total -= 4
        elif sign in _SIGNS:
            total -= 14 if before and after else 7 if before or after else 4
        elif sign in "¹²³" and not after:
            total -= 8
        else:
            total -= 30 if unicodedata.category(sign)[0] == "C" else 16
    return total


@lru_cache(maxsize=50_000)
def _word(word: str, language: str) -> float:
    if _IDEOGRAPH.match(word):
        *stem, last = (_ideograph(character, language) for character in word)
        endings = _PLACE_ENDINGS.get(language, "")
        return sum(map(log, stem)) + log(0.7 * last + (0.3 / len(endings) if word[-1] in endings else 0)) - 1
    # Codes and units are in Latin letters, whatever the script around them.
    if word.isascii() and language != "en":
        return _word(word, "en")
    if max(word) < _LATIN_END and language in _EVERYDAY:
        return _word(word, "fr") - 3
    counts, seen, kinds = _sequences(language)
    padded = f"  {word} "
    total = -10.0 if min(word) < _LATIN_END <= max(word) else 0.0
    total += sum(odds for habit, odds in _HABITS.items() if re.search(habit, word))
    for setting in _settings(padded):
        known = _accents(language)
        total += log(3 * (known[setting] + 0.2) / (known[setting[1]] + 1.8))
    for at in range(2, len(padded)):
        chance = 1 / 3000
        for start in (at, at - 1, at - 2):
            if (context := padded[start:at]) in seen:
                # Witten-Bell smoothing, made more humble because towns are not spelt like countries.
                doubt = (6 if len(context) == 2 else 1) * kinds[context]
                chance = (counts.get(padded[start : at + 1], 0) + doubt * chance) / (seen[context] + doubt)
        total += log(chance)
    return total


def _settings(text: str) -> list[str]:
    """Each accented Latin letter between the kinds of its neighbours: vowel, consonant or the word's edge."""

    def kind(letter: str) -> str:
        return " " if letter == " " else "v" if unicodedata.normalize("NFD", letter)[0] in "aeiouyæøœı" else "c"

    return [kind(text[f.start() - 1]) + f[0] + kind(text[f.end()]) for f in re.finditer(f"[ß-{_LATIN_END}]", text)]


@cache
def _accents(language: str) -> Counter[str]:
    """Code pages swap vowels for consonants, as è for č, and a letter's neighbours give that away."""
    settings = _settings(f" {' '.join(_names(language))} ")
    return Counter(settings) + Counter(setting[1] for setting in settings)


def _ideograph(character: str, language: str) -> float:
    if language not in _EVERYDAY:
        return 1e-13
    codec, first, last, size = _EVERYDAY[language]
    known, code = _frequent(language), character.encode(codec, "ignore")
    rest = 0.3 / size if first <= code <= last else 0.03 / size if code else 0.001 / size
    if language == "ko":
        # A syllable is as likely as its letters. Korean tables hardly use Chinese characters.
        letters = _korean_letters()
        return 0.5 * known.get(character, 0) + 0.5 * letters[character] if character in letters else rest / 10
    return 0.67 * known.get(character, 0) + rest


@cache
def _korean_letters() -> dict[str, float]:
    counts = Counter(unicodedata.normalize("NFD", "".join(_frequent("ko"))))
    syllables = [chr(code) for code in range(0xAC00, 0xD7A4) if len(chr(code).encode("euc_kr")) == 2]
    bare = sum(len(unicodedata.normalize("NFD", syllable)) == 2 for syllable in _frequent("ko"))
    weights = {}
    for syllable in syllables:
        first, vowel, *last = (counts[letter] + 0.5 for letter in unicodedata.normalize("NFD", syllable))
        weights[syllable] = first * vowel * (last[0] if last else bare)
    total = sum(weights.values())
    return {syllable: weight / total for syllable, weight in weights.items()}


@cache
def _frequent(language: str) -> dict[str, float]:
    common = "JAPANESE" if language == "ja" else "CHINESE"
    listed = "" if language == "ko" else "".join(getattr(constant, f"COMMON_{common}_CHARACTERS", ""))
    # Roots flatten the counts, which in the CLDR favour the characters that spell foreign names.
    weights = {c: n**0.5 for c, n in Counter(_IDEOGRAPH.findall(" ".join(_names(language)) + listed)).items()}
    total = sum(weights.values())
    return {character: weight / total for character, weight in weights.items()}


@cache
def _names(language: str) -> set[str]:
    locale = Locale.parse(language)
    names = [*locale.territories.values(), *locale.languages.values(), *locale.currencies.values()]
    names += [*locale.scripts.values(), *locale.months["format"]["wide"].values()]
    names += [*locale.days["format"]["wide"].values()]
    names += [zone.get("city", "") for zone in locale.time_zones.values()]
    names += [name for zone in locale.meta_zones.values() for name in zone.get("long", {}).values()]
    names += [unit.get("long", "") for unit in locale.unit_display_names.values()]
    # The code pages have Romanian's letters only with a cedilla, and Persian's yeh only as the Arabic one.
    text = " ".join(names).lower().replace("\u0307", "").replace("ș", "ş").replace("ț", "ţ").replace("ی", "ي")
    return {word for chunk in set(text.split()) for word in _WORD.findall(chunk)}


@cache
def _sequences(language: str) -> tuple[Counter[str], Counter[str], Counter[str]]:
    """How often each run of up to three letters occurs, each context occurs, and how many letters follow it."""
    text = "  " + "  ".join(_names(language)) + " "
    counts: Counter[str] = Counter()
    for run, count in Counter(text[at : at + 3] for at in range(len(text) - 2)).items():
        if run[1:] != "  ":
            for start in range(3):
                counts[run[start:]] += count
    seen: Counter[str] = Counter()
    for run, count in counts.items():
        seen[run[:-1]] += count
    return counts, seen, Counter(run[:-1] for run in counts)
