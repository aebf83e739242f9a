"""What the words of a heading or a row's label say that the numbers are, in the main languages of statistics offices.

Patterns match text without case or accents. Most are stems, so that one serves all forms of a word.
"""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


def simple(text: str) -> str:
    """Without case, accents and underscores. Korean syllables are put together again."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text[:400].casefold()))
    return unicodedata.normalize("NFC", letters).replace("_", " ")


def _stem(stem: str) -> str:
    # German and Dutch join words, so a long stem may stand inside one.
    word = simple(stem.rstrip("$"))
    start = "" if word > "\u0e00" or (len(word) > 5 and not stem.endswith("$")) else r"\b"
    return start + word + r"\b" * stem.endswith("$")


class Purpose(Enum):
    """What a table is read for."""

    DEPOSITS = auto()
    FLARED = auto()
    ENERGY = auto()
    OTHER = auto()

    @property
    def is_gas(self) -> bool:
        return self in (Purpose.FLARED, Purpose.ENERGY)


class Topic(Enum):
    """Each has its stems, and how a message names it. A stem that ends in $ is a whole word."""

    LANDFILL = (
        "waste put into landfills",
        "landfill land.fill swds$ dumps?$ dumped dumping dumpsite tipped buried$ deposit "
        "deponi deponer ablager abgelagert "
        "decharge enfoui isdnd$ vertid vertedero "
        "relleno aterro botadero lixao discaric stort$ storten$ stortplaats gestort skladow składow skladk "
        "захорон полигон lerak depozit kaatopaik depolama "
        "dsp.l$ dsp.l.oth$ tpa$ chon.lap ฝังกลบ 填埋 埋立 最終処分 掩埋 매립 ταφη",
    )
    DISPOSAL = ("waste disposed of", "disposal disposed disposic beseitig elimina smalti unieszkodliw 处置")
    GENERATED = (
        "all the waste that is generated or collected",
        "generat generad generaci gen$ arising produc prodott collect treated "
        "treatment$ trt$ aufkommen erzeug gesammelt "
        "recog recolh colet raccol ingezameld zebran wytworz образов собран "
        "вывез timbulan 产生 清运 收集 排出 発生 발생",
    )
    RECYCLED = (
        "recycled waste",
        "recycl recykl recicl ricicl rcy recovery$ recovered$ rcv prp.reu reuse verwert valori hergebruik atervinn "
        "утилиз переработ 回收 资源化 資源化 リサイクル 재활용",
    )
    BURNT = (
        "burnt waste",
        "inciner inceneri combustion combusted burn$ burnt$ burned$ burning$ thermal thermisch "
        "verbrenn verbrand spalan spalov forbrann dsp.i$ "
        "energy.recovery waste.to.energy сжиг сожж 焚烧 焚化 焼却 소각",
    )
    COMPOSTED = ("composted waste", "compost(?!el) kompost digest vergar компост 堆肥")
    ELSEWHERE = ("waste that is not landfilled", "divert avoid exports?$ exported not.landfill non.landfill")
    STOCK = (
        "a stock, such as the waste in place or a capacity, and not one year's waste",
        "in.place$ wip$ cumul kumul accumul acumul akkumul to.date$ stock$ stocks$ bestand capacit capacid kapazit "
        "remaining restvolum since$ seit$ ytd$ running.total rolling annuali[sz]ed lifetime void$ permit "
        "allowance накоплен вместимост 累计 累積 存量 库容 能力 残余 누적",
    )
    EMISSION = ("emissions", "emiss emitt cers?$ vented oxidi[sz]ed emisi emisj ausstoß выброс 排放 배출가스")
    METHANE = ("methane", "ch4 methan metan метан 甲烷 メタン 메탄")
    CO2 = ("CO2 equivalent", "co2 ghg$ carbon.dioxide equivalent aquivalent equiv$ eq$ gwp эквивалент 当量 換算")
    WHOLE_GAS = (
        "whole landfill gas, of which methane is a part",
        "ga[sz]$ lfg$ deponigas biogas biogaz deponiegas stortgas свалочн 填埋气 沼气 매립가스",
    )
    FLARED = ("flared gas", "flar fackel torch antorcha queimad факел 火炬")
    ENERGY = ("gas used for energy", "energ electric power$ utilis utiliz used$ verstrom 发电 利用")
    DRY = (
        "dry mass, and not wet",
        "dry.(?:weight|mass|matter|basis|solids|waste|k?t) dry[),] trocken seche$ seca$ seco$ сух 干重 干基 干污泥",
    )
    MATTER = ("something that is not the waste", "leachate sickerwasser lixivia carbon$ doc$ kohlenstoff 渗滤液")
    STATISTIC = (
        "an average, a bound or a plan",
        "averages?$ mean$ median$ minimum maximum lower$ upper$ budget forecast target$ plan$ planned durchschnitt "
        "mittelwert moyenne promedio media$ средн 平均",
    )
    MONEY = (
        "money",
        "fee$ fees$ cost price revenue charge$ charges$ tax$ levy invoice income "
        "expenditure paid$ tariff kosten gebuhr "
        "betrag umsatz preis cout prix montant coste costo importe custo precio стоимост 费用 金额 收入",
    )
    COUNT = (
        "a count",
        "number.of no.of nr$ count$ loads$ trips$ trucks$ vehicles$ deliveries sites$ facilities landfills$ anzahl "
        "nombre.d numero aantal liczba число 厂数 场数 座$ 个数 施設数 population einwohner habitants 人口",
    )
    RATE = ("a rate or a share", "rate$ share$ ratio$ percent change$ growth anteil quote taux tasa taxa доля 率 比重")
    AMOUNT = (
        "an amount",
        "value$ values$ amount mass$ quantit tonnage weight waste$ menge gewicht masse "
        "poids valeur cantidad peso valor "
        "wert$ hoeveelheid ilosc masa$ mnozstvi mangd количеств масса объем abfall "
        "dechets residuos rifiuti afval odpad "
        "отход 数值 值$ 数量 数据 质量 重量",
    )

    def __init__(self, words: str, stems: str) -> None:
        self.words = words
        self.pattern = re.compile("|".join(map(_stem, stems.split())))


FATES = (Topic.LANDFILL, Topic.DISPOSAL, Topic.GENERATED, Topic.RECYCLED, Topic.BURNT, Topic.COMPOSTED, Topic.ELSEWHERE)
# Words that add nothing to a label or a unit.
FILLERS = frozenset(
    """and or of the to in at on by for from with as into sent total other all annual annually yearly net gross
    wet fresh solid municipal msw household domestic waste refuse garbage sanitary controlled open material
    materials site sites energy without data figures values numbers estimated estimate provisional rounded
    approx metric reported each year are is as weighed note d1 d5 d7 d12 und der die das zur auf insgesamt
    et de des du en mis mise y la el los a e di final duzenli""".split()
)
_NOT_LANDFILLED = re.compile(
    r"(?:\b(?:not|non|no|nicht|niet|nie|nao|ikke|inte|ej|не|excl\w*[.]?|except\w*|other than|without|ohne|hors|"
    r"sans|sauf|sin)[ -]*(?:(?:sent|going|mis|mise|to|in|en|a|auf|zur) ){0,3}|[非未不])"
    rf"(?:{Topic.LANDFILL.pattern.pattern})"
)
_INCLUDED = re.compile(
    r"(?:included|counted|contained|reported) (?:in|under|with)\b|\bpart of|subset of|double.count|duplicate|"
    r"enthalten|teil von|(?:inclus|compris)e?s? dans|inclu[is]d?[oa]s? (?:en|em|n[oa]|in|nel)|begrepen in|"
    r"входит в|включен\w* в|已?(?:包含在|计入|含于)"
)
_PART_WORDS = simple(
    "(?:of|in|from) which|of this|o/w|w[.]o[.]|there(?:of|in)|in[ck]l(?:uding|[.])|davon|darunter|da[rv][.]|dont|"
    "d[eo]l? (?:l?[ao]s )?(?:cual(?:es)?|qua(?:l|is)|que)|di cui|waarvan|w tym|z toho|z čoho|v tom|od t[eo]ga|varav|"
    "heraf|hvorav|josta|siitä|iš jų|t[.] ?sk[.]|d?in care|ebből|trong đó|εκ των οποίων|"
    "[ву] т[.] ?ч[.]|в том числе|из них|из него|у тому числі"
)
_OF_WHICH = re.compile(
    rf"[-–—• ]*\(?(?:(?:{_PART_WORDS})(?!\w)|其中|うち|内訳)|#(?=[一-鿿])|.*\((?:of which|part of .*)\)$"
)
_SUBTOTAL = re.compile(
    r"\b(?:sub-? ?total|total[e]?|totaal|sous-total|summe|zwischensumme|insgesamt|zusammen|gesamt|razem|ogołem|celkem|"
    r"итого|всего|toplam|jumlah)\b|[合小总總][计計]$|[합소]계$"
)
# Sums of countries that publishers put among them.
_AGGREGATE = re.compile(
    r"(?:eu|ea|efta|eea|oecd|g7|g20)(?:\d\d)?(?:[ -].*)?|european union.*|euro area.*|"
    r"(?:non-)?annex i+\b.*|.* income(?: .*)?|"
    r"afe|afw|arb|ceb|css|eap|ear|eas|eca|ecs|emu|euu|fcs|hic|hpc|ibd|ibt|ida|idb|idx|inx|lac|lcn|ldc|lic|lmc|lmy|lte|mea|"
    r"mic|mna|nac|oed|oss|pre|pss|pst|sas|ssa|ssf|sst|tea|tec|tla|tmn|tsa|tss|umc|eua|owid wrl|oecde|oecdam|oecdao"
)
_BASE_YEAR = re.compile(r"base ?year.*|basisjahr.*|annee de (?:base|reference).*|ano (?:de )?base.*")


@lru_cache(maxsize=2**12)
def topics(label: str) -> frozenset[Topic]:
    text = simple(label)
    # "At 50% methane" says how rich the gas is, and not that it is methane.
    text = re.sub(r"\d ?% (?:ch4|methane)", "", text)
    found = {topic for topic in Topic if topic.pattern.search(text)}
    if Topic.LANDFILL in found and not Topic.LANDFILL.pattern.search(_NOT_LANDFILLED.sub("", text)):
        found.add(Topic.ELSEWHERE)
    # "Landfill gas" is not landfilling, and "recovery" is not of waste where gas is meant.
    return frozenset(found - ({Topic.LANDFILL} if Topic.WHOLE_GAS in found else set()))


def fate(label: str) -> Topic | None:
    """Where a label says that waste goes. One that joins landfills to another fate is no deposit."""
    found = [topic for topic in FATES if topic in topics(label)]
    others = [topic for topic in found if topic not in (Topic.LANDFILL, Topic.DISPOSAL, Topic.GENERATED)]
    return next(iter(others or found), None)


def is_known_word(word: str) -> bool:
    return simple(word).strip(".") in FILLERS or bool(topics(word))


def is_understood(label: str) -> bool:
    """True if we know each word outside its brackets."""
    text = _OF_WHICH.sub("", simple(re.sub(r"[(\[].*?[)\]]", "", label)), count=1)
    return all(word.isdigit() or is_known_word(word) for word in re.findall(r"[\w\u0e00-\u0e7f]+", text))


def is_only_a_fate(label: str) -> bool:
    """True for "Sent to landfill" and the code DSP_L_OTH, and false for "North Landfill" and "Landfill 2"."""
    is_code = label.isupper() and "_" in label
    return fate(label) is not None and (is_code or (is_understood(label) and not re.search(r" \d+$", label)))


def is_part_of_above(label: str) -> bool:
    return bool(_OF_WHICH.match(simple(label)))


def says_included(remark: str) -> bool:
    """True if a remark says that its row is counted in another."""
    return bool(_INCLUDED.search(simple(remark))) and not re.search(r"\b(?:not|nicht|non|no)\b", simple(remark))


def is_named_subtotal(label: str) -> bool:
    return bool(_SUBTOTAL.search(simple(label)))


def is_aggregate(name: str) -> bool:
    return bool(_AGGREGATE.fullmatch(simple(name)))


def is_base_year(label: str) -> bool:
    return bool(_BASE_YEAR.fullmatch(simple(label)))


def spans_months(label: str) -> bool:
    return bool(re.search(r"annual rate|annuali[sz]ed|rolling|moving|\bytd\b|to.date|[ck]umul|累计", simple(label)))
