"""The words that head a total."""

import re

from inventory.tables.language.spelling import accented, fold

_TOTAL = re.compile(
    r"(?:grand|sub|national|world)?totals?|sum|national|nationwide|world|世界|(?:全国|全省|全市)?(?:[总合小]计|总量)|全国"
    r"|(?:total)?(?:all(?:sites|regions|provinces|countries|cities|landfills|waste)?)|total(?:waste|msw)"
)
# CLDR has no such word. Those that are also places, such as Suma and Jumla, are left to the arithmetic.
_WORDS = """
overall|overall total|in total|whole country|country total
insgesamt|gesamt|gesamtsumme|gesamtergebnis|gesamtmenge|summe|zusammen|zwischensumme|summe gesamt
ensemble|total général|totaux|sous-total|total national|toutes régions
total general|total nacional|totales|suma total|total geral|totais|total do país|total país
totale|totali|totale complessivo|totale generale|totale nazionale|subtotale
totaal|eindtotaal|subtotaal|totaal generaal
totalt|summa|totalsumma|hela riket|riket|hela landet|i alt|hele landet|samtals|yhteensä|kaikki yhteensä|koko maa
kokku|iš viso|pavisam|razem|ogółem|łącznie|celkem|úhrnem|spolu|celkom|összesen|mindösszesen|ukupno|skupaj|gjithsej
итого|всего|итог|общий итог|всього|усього|разом|усяго|общо|всичко|укупно|вкупно|барлығы|σύνολο|γενικό σύνολο
toplam|genel toplam|ara toplam|cəmi|jumlah|jumlah total|jumlah besar|tổng số|tổng cộng|cả nước|toàn quốc
المجموع|مجموع|الإجمالي|إجمالي|المجموع الكلي|الجملة|جمع|جمع کل|کل کشور|סך הכל|סה"כ|סה״כ|कुल|कुल योग|মোট
รวม|รวมทั้งหมด|รวมทั้งสิ้น|ทั่วราชอาณาจักร
合計|総計|総数|小計|計|全国計|全国合計|總計|總數|全國|总数|总和|합계|총계|소계|계|총합계|전국|전체
"""
_FOLDED = frozenset(fold(word) for word in re.split(r"[|\n]", _WORDS) if word)


def is_total(name: str) -> bool:
    folded = fold(name).strip(":*")
    # Without its accent, the Latvian word is a place.
    return folded in _FOLDED or bool(_TOTAL.fullmatch(folded)) or accented(name).strip(":*") == "kopa\u0304"
