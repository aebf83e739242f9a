"""Every word near a number is understood or reported. A table is written with | between its rows."""

import pytest
from support import HEAD, codes

import inventory

T = 'unit = "t"\n'
WORLD = 'regions = "world"\n'


def run(work, table, settings="", head="", years="2019, 2019"):
    toml = HEAD.replace("2000, 2004", years) + head + '[deposits]\nfile = "deposits.csv"\n' + settings
    return work.compute(toml, deposits=table.replace("|", "\n"))


def tonnes(work, *project, doubts=()):
    results = run(work, *project)
    # The tonnages are made up, and too small for the countries that they name.
    assert codes(results) - {"rows-outside-years", "waste-per-head"} == set(doubts)
    return float(results.data["waste_deposited"].sum())


def placed(words):
    """As a title, in the corner, and as a heading."""
    wide = ";2018;2019|A;1;3|B;2;4"
    return [f'"{words}"|Region{wide}', f'"{words}"{wide}', f"region\tyear\t{words}|A\t2019\t3|B\t2019\t4"]


SIZES = {
    1: "Gestort afval (x 1000 kg)|Table 10 Tonnes landfilled|Landfilled at Mt Isa, tonnes|"
    "Sites receiving more than 1000 tonnes: in tonnes",
    12: "Waste (t/month)",
    365: "Daily waste landfilled (tonnes)|Residuos (toneladas por día)",
    1e3: "Abfälle in 1 000 t|in Tsd. Tonnen|Residuos vertidos (miles de toneladas)|mil toneladas|Afval (mln kg)|"
    "Rifiuti in discarica - migliaia di tonnellate|Odpady składowane w tys. ton|Отходы, тыс. тонн|単位：千トン|"
    "(단위: 천톤)|Atık miktarı (bin ton)|Odpad (tis. tun)|Waste, '000 tonnes|Waste (000s tonnes)|Avfall, tusen ton|"
    "Jäte, 1 000 tonnia|Waste (tonnes, thousands)|Waste (in thousands of metric tons)|Sampah (ribu ton)|"
    "Landfilled waste 2018-2019, kilotonnes|Hulladék, ezer tonna|Chất thải (nghìn tấn)|Waste (Gg/yr)|"
    "Απόβλητα (χιλιάδες τόνοι)|Deponierte Menge in 1.000 t/a|Waste, tonnes x 1,000|Deşeuri (mii tone)",
    1e4: "单位：万吨",
    1e5: "Waste (lakh tonnes)",
    1e6: "Отходы (млн т)|Millions de tonnes|Abfall in Mio. Mg|Resíduos (milhões de toneladas)",
}


@pytest.mark.parametrize(("words", "size"), [(words, size) for size, own in SIZES.items() for words in own.split("|")])
def test_scale_words(work, words, size):
    assert [tonnes(work, table) for table in placed(words)] == pytest.approx([7 * size] * 3)


@pytest.mark.parametrize(
    "words", ["Waste (zork tonnes)", "Waste in zork tonnes", "Waste (mil t)", "Unit: 103 tonnes", "Per capita, kg"]
)
def test_a_doubtful_unit_is_a_question(work, words):
    for table in placed(words):
        with pytest.raises(inventory.InputError, match="deposits"):
            run(work, table)


def by_month(form):
    return "site,period,value|" + "|".join(f"A,{form.format(n)},{n}" for n in range(1, 13))


GERMAN_MONTHS = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember".split()
READ = {
    "scale in the title": (7e3, "Figures in thousands|region,year,Landfilled (t)|A,2019,7"),
    "scale in a note": (7e3, "region,year,Landfilled (t)|A,2019,7|Note: figures in thousands"),
    "unit column": (7e3, "Gebiet;Jahr;Einheit;Wert|A;2019;1000 t;3|B;2019;1000 t;4"),
    "multiplier in words": (7e3, "region,year,unit,Factor,value|A,2019,t,thousands,7"),
    "multiplier in figures": (7e3, "region,year,value,Scale|A,2019,7,1000", T),
    "unit over the first year": (7e3, "Region,2018,2019|,in 1000 t,|A,1,7"),
    "blocks with two units": (7007, "In tonnes|Region,2018,2019|A,1,7||In thousand tonnes|Region,2018,2019|B,3,7"),
    "beside a fee": (7, "site,year,Loads,Weight (t),Gate fee|A,2019,3,7,900"),
    "beside people": (7, "region,year,Population,Landfilled (t)|A,2019,9000,7"),
    "fates across": (7, "Año;Generados;Reciclados;Vertidos|2019;20;9;7", T),
    "fates down": (7, "region,year,treatment,value|A,2019,Landfill,7|A,2019,Recycling,5|A,2019,Incineration,4", T),
    "fates as parts": (7, "Déchets (tonnes);2018;2019|Production;20;21|dont recyclage;5;6|dont mise en décharge;8;7"),
    "fates above years": (7, ",Generated,,Landfilled,|Region,2018,2019,2018,2019|A,20,21,1,7", T),
    "fates as blocks": (7, "Landfilled (t)|Region,2018,2019|A,1,7||Recycled (t)|Region,2018,2019|A,3,4"),
    "sites across": (7, "Year,North Landfill,South Landfill|2019,3,4", T),
    "beside a change": (7, "r,2018,2019,Change 2018-2019 (%)|A,1,7,600", T),
    "of which": (79900, "Gebiet;2018;2019|Nord;52000;53500|darunter Hafen;31000;31800|Süd;27000;26400", T),
    "of which, said once": (79, "Gebiet;2018;2019|Nord;52;53|davon: Hafen;31;32|Land;21;21|Süd;27;26", T),
    "named subtotals": (10, "R,2018,2019|a,1,2|b,2,3|East total,3,5|c,3,4|d,1,1|West total,4,5", T),
    "a sum by chance": (650, "R,2018,2019|a,100,100|b,200,200|c,300,300|d,50,50", T),
    "months across": (78, f"Jahr;{';'.join(GERMAN_MONTHS)};Summe|2019;{';'.join(map(str, range(1, 13)))};78", T),
    "quarters under a year": (10, "site,2019,,,|,Q1,Q2,Q3,Q4|A,1,2,3,4", T),
    "quarters by number": (10, "site,year,quarter,value|A,2019,1,1|A,2019,2,2|A,2019,3,3|A,2019,4,4", T),
    "fiscal years divided": (15, "r,2018/19,2019/20|A,10,20", T + "fiscal_start = 7"),
    "fiscal years whole": (7, "r,FY 2018-19,FY 2019-20|A,1,7", T),
    "marked years": (7, "r,year,value|A,2018 (revised),1|A,2019 1),7", T),
    "grouped thousands": (13430, 'r,year,value|A,2019,"12,480"|B,2019,950', T),
    **{f: (78, by_month(f), T) for f in ("{:02}/2019", "01/{:02}/2019", "{}/1/2019", "2019{:02}", "2019年{}月")},
    "names like fates": (7, "Site,2018,2019|Burnley Landfill,1,3|Stortford,1,4", T),
    "operators like fates": (7, "Site,Operator,Year,Tonnes|N,Acme Recycling,2019,3|S,County Landfill Services,2019,4"),
    "beside the landfill's size": (7, "Site,Year,Tonnage,Landfill area|North,2019,7,15", T),
    "net of three weights": (7, "Site,Year,Gross (t),Tare (t),Net (t)|North,2019,9,2,7"),
    "parts of a total": (7, "Регион;2018;2019|Всего;2;7|в том числе:;;|Север;1;3|Юг;1;4", T),
    "daily cover": (7, "region,year,Landfilled excl. daily cover (t)|A,2019,7"),
    "comments": (7, "# Coverage: 95%|# Converted from thousand tonnes|region,year,value|A,2019,7", T),
    "unit after a slash": (7e4, "region,year,填埋量/万t|A,2019,7"),
    "scale after the bracket": (7e6, "region,year,Landfilled (t) mn|A,2019,7"),
    "years by their end": (15, "Year ended 30 June|r,2018,2019,2020|A,4,10,20", T + "fiscal_start = 7"),
    "samples of a rate": (730, "date,t/day|" + "|".join(f"2019-{n:02}-{d},2" for n in range(1, 13) for d in (10, 20))),
    "quarters by their months": (10, "year,Jan-Mar,Apr-Jun,Jul-Sep,Oct-Dec|2019,1,2,3,4", T),
    "Eurostat": (
        7e3,
        "DATAFLOW,freq,wst_oper,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG|x,A,DSP_L_OTH,THS_T,EL,2019,7,e|"
        "x,A,DSP_L_OTH,KG_HAB,EL,2019,400,e|x,A,GEN,THS_T,EL,2019,9,|x,A,DSP_L_OTH,THS_T,EU27_2020,2019,700,s",
        "",
        WORLD,
    ),
    "OECD": (
        7e3,
        "DATAFLOW,REF_AREA: Reference area,MEASURE: Measure,UNIT_MEASURE: Unit of measure,TIME_PERIOD: Time period,"
        "OBS_VALUE,UNIT_MULT: Unit multiplier|x,MEX: Mexico,LANDFILL: Landfill,T: Tonnes,2019,7,3: Thousands",
        "",
        WORLD,
    ),
    "World Bank": (
        7,
        "Data Source,World Development Indicators,||Last Updated Date,2024-06-28,||"
        "Country Name,Country Code,Indicator Name,Indicator Code,2018,2019,|"
        "Kenya,KEN,Waste landfilled (tonnes),X.Y,1,7,|South Asia,SAS,Waste landfilled (tonnes),X.Y,1,70,",
        "",
        WORLD,
    ),
    "UNFCCC": (
        7e3,
        "Time Series - Annual waste at the SWDS, in kt|Party,Base year,1990,2019,Last Inventory Year (2019)|"
        "Kenya,1,1,7,7|European Union (Convention),5,5,50,50",
        "",
        WORLD,
    ),
}


@pytest.mark.parametrize("name", READ)
def test_one_plain_meaning_is_read_without_a_warning(work, name):
    expected, *project = READ[name]
    assert tonnes(work, *project) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "settings", "remedy"),
    [
        ("Waste (thousand tonnes)|region,year,value|A,2019,7", T, "ignore"),
        ("region,year,Landfilled (t),Dumped (t)|A,2019,7,3", "", "columns.value"),
        ("region,year,Waste (t),Landfilled (%)|A,2019,7,30", "", "columns.value"),
        ("Site,Year,Waste received (t),Landfill cover soil (t)|A,2019,7,3", "", "columns.value"),
        ("Site,Year,Landfilled directly (t),Landfilled after incineration (t)|A,2019,7,3", "", "columns.value"),
        ("region,year,Waste per working day (t)|A,2019,7", "", "Set `unit`"),
        ("Region,2018,2019|A (kt),1,3|B,2,4", T, "the project says 't'"),
        (by_month("2019-{:02}").replace("value", "Landfilled (t/year)"), "", "each holds more"),
        ("Region,Site,Year,Value|N,A,2019,3|N,B,2019,4|N,Total,2019,7", T + 'repeated_rows = "sum"', "columns.part"),
        ("region,year,value|A,2019,12.485|B,2019,950", T, "decimal"),
        ("Region,2018,2019|a,1,2|b,2,3|Total east,5,9", T, "subtotals"),
        (by_month("2019-{:02}").rpartition("|")[0], T, "incomplete"),
    ],
)
def test_a_question_names_what_settles_it(work, table, settings, remedy):
    with pytest.raises(inventory.InputError, match=remedy):
        run(work, table, settings)


@pytest.mark.parametrize(
    ("table", "expected", "code"),
    [
        ("Compiled from daily records|region,year,value|A,2019,7", 7, "unknown-unit"),
        ("region,year,value|A,2019,7||Note: a survey in 1000 households", 7, "unknown-unit"),
        ("Region,2018,2019|North,1,3|South,1,4|Population,50,60", 67, "other-quantity"),
        ("Region,2018,2019|North,1,3|South,1,4||Transfer stations|Region,2018,2019|East,5,9", 16, "other-quantity"),
        ("Behandling;2018;2019|Genanvendelse;1;2|Deponering;5;7", 7, "value-column-chosen"),
        ("Region,2019|North,600|of which Harbour,400|South,200|East,50", 850, "subtotals-left-out"),
        ("r,2018,2019*|A,14,7|* January to June only", 7, "incomplete-year"),
        ("r\t2019|A\t351.643|B\t910", 1261.643, "three-decimals"),
    ],
)
def test_a_doubt_that_may_be_nothing_is_a_warning(work, table, expected, code):
    assert tonnes(work, table, T, doubts=[code]) == pytest.approx(expected)


def test_a_title_does_not_give_a_parameter_its_unit(work):
    table = "All values in per cent\nparameter,value\nk,0.1\ncarbon_content,1\n"
    assert "row 4: a title or a note says 'per cent'" in work.error(parameters=table)


def test_a_subtotal_is_found_by_its_arithmetic(work):
    table = "r,2018,2019|Aa,1234,1301|Ba,5678,5822|Ca,6912,7123|Da,2100,2234"
    assert tonnes(work, table, T, doubts=["subtotals-left-out"]) == 1301 + 5822 + 2234
    assert tonnes(work, table, T + 'subtotals = "skip"') == 1301 + 5822 + 2234
    assert tonnes(work, table, T + 'subtotals = "none"') == 1301 + 5822 + 7123 + 2234


def test_a_rate_per_day_takes_the_length_of_each_year(work):
    results = run(work, "region,year,Landfilled (t/day)|A,2019,2|A,2020,2", years="2019, 2020")
    assert results.data["waste_deposited"].values.ravel() == pytest.approx([730, 732])


def test_check_and_the_report_show_the_reading(work):
    results = run(
        work, "Abfall in 1 000 t|Gebiet;Jahr;Menge;Kosten|Nord;2019;5;90|darunter Hafen;2019;2;30|Süd;2019;3;40"
    )
    work.succeeds("run", ".", "--out", "out", "--draws", "0")
    for shown in (work.succeeds("check", "."), (work.path / "out/report.html").read_text(encoding="utf-8")):
        for words in ("Menge", "1 000 t", "from the title", "2 of 3", "row 4", "Kosten", "8,000"):
            assert words in shown
    assert results.record["readings"][0]["by_year"] == {"2019": 8000}


@pytest.mark.parametrize("dash", ["-", "–", "[-]"])
def test_a_row_of_units_with_dashes(work, dash):
    parameters = f"parameter,value,low,high\n{dash},{dash},{dash},{dash}\nk,0.1,,\ncarbon_content,0.2,,\n"
    toml = HEAD.replace("2000, 2004", "2019, 2019") + '[deposits]\nfile = "deposits.csv"\n'
    results = work.compute(toml, deposits=f"region,year,value\n{dash},{dash},kt\nA,2019,7\n", parameters=parameters)
    assert results.data["waste_deposited"].sum() == 7000


@pytest.mark.parametrize("table", [{"deposits": "region,year,value\n"}, {"parameters": "parameter,value\n"}])
def test_a_header_without_rows(work, table):
    assert "has no rows below its header" in work.error(**table)
