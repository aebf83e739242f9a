"""From bytes to sheets: workbooks, web pages and packed files."""

import datetime
import gzip
import io
import random
import struct
import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from inventory import InputError, limits
from inventory.tables.files.cells import Span, clean, read_sheets
from inventory.tables.files.number_formats import shown
from inventory.tables.files.workbooks import Formatted, PerCent


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


# Each of these writes the same sheet, which test_every_kind_of_workbook describes.
def as_xlsx():
    book, file = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    noted = CellRichText("53 500", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    for row in (["North", noted, 0.25], [None, 52000, "#REF!"], ["South", datetime.date(2019, 12, 31), 7]):
        sheet.append(row)
    sheet["C1"].number_format, sheet["B2"].number_format = "0%", '#,##0," kt"'
    sheet.merge_cells("A1:A2")
    sheet.row_dimensions[3].hidden = True
    sheet.column_dimensions["C"].hidden = True
    book.copy_worksheet(sheet).sheet_state = "hidden"
    book.save(file)
    return file.getvalue()


def as_xls():
    """BIFF8 records in a compound file, as [MS-XLS] and [MS-CFB] lay them out."""

    def record(kind, layout="", *values, tail=b""):
        body = struct.pack("<" + layout, *values) + tail
        return struct.pack("<HH", kind, len(body)) + body

    def begin(kind):
        return record(0x809, "4H2I", 0x600, kind, 0, 1997, 0, 0)

    head = begin(5) + record(0x42, "H", 1200)
    head += b"".join(record(0x31, "5H6B", 200, 0, 8, 400, up, 0, 0, 0, 0, 1, 0, tail=b"A") for up in (0, 1))
    head += record(0x41E, "HHB", 164, 11, 0, tail=b'#,##0," kt"')
    head += b"".join(record(0xE0, "3H14x", 0, code, 0) for code in (0, 9, 164, 14))
    strings = b"\5\0\0North" + b"\7\0\x08\1\00053 5001\6\0\1\0" + b"\5\0\0South"
    head += record(0xFC, "II", 3, 3, tail=strings)
    sheet = begin(16) + record(0x7D, "6H", 2, 2, 2000, 0, 1, 0) + record(0x208, "6HI", 2, 0, 3, 255, 0, 0, 0x120)
    sheet += b"".join(record(0xFD, "3HI", r, c, 0, n) for n, (r, c) in enumerate([(0, 0), (0, 1), (2, 0)]))
    numbers = [(0, 2, 1, 0.25), (1, 1, 2, 52000), (2, 1, 3, 43830), (2, 2, 0, 7)]
    sheet += b"".join(record(0x203, "3Hd", *cell) for cell in numbers) + record(0x205, "3HBB", 1, 2, 0, 0x17, 1)
    sheet += record(0xE5, "5H", 1, 0, 1, 0, 0) + record(0xA)
    start = len(head) + 2 * 13 + 4
    head += b"".join(record(0x85, "I4B", start + n * len(sheet), n, 0, 1, 0, tail=b"AB"[n : n + 1]) for n in (0, 1))
    stream = (head + record(0xA) + sheet * 2).ljust(4096, b"\0")

    def entry(name, kind, child, first, size):
        encoded = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiI4x", encoded, len(encoded), kind, 1, -1, -1, child, first, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x", 62, 3, 0xFFFE, 9, 6)
    header += struct.pack("<9i", 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return header.ljust(512, b"\xff") + chain.ljust(512, b"\xff") + folder.ljust(512, b"\0") + stream


def as_ods():
    rows = """<t:table-column t:number-columns-repeated="2"/><t:table-column t:visibility="collapse"/>
    <t:table-row><t:table-cell t:number-rows-spanned="2"><x:p>North</x:p></t:table-cell>
    <t:table-cell><o:annotation><x:p>9</x:p></o:annotation><x:p>53<x:s/>500<x:span x:style-name="up">1</x:span></x:p>
    </t:table-cell><t:table-cell o:value-type="percentage" o:value="0.25"/></t:table-row>
    <t:table-row><t:covered-table-cell/><t:table-cell t:style-name="kt" o:value-type="float" o:value="52000"/>
    <t:table-cell><x:p>#REF!</x:p></t:table-cell></t:table-row>
    <t:table-row t:visibility="filter"><t:table-cell><x:p>South</x:p></t:table-cell>
    <t:table-cell o:value-type="date" o:date-value="2019-12-31"/><t:table-cell o:value-type="float" o:value="7"/>
    </t:table-row><t:table-row t:number-rows-repeated="1048000"><t:table-cell t:number-columns-repeated="1024"/>
    </t:table-row>"""
    spaces = {"o": "office", "t": "table", "x": "text", "s": "style", "n": "datastyle"}
    declared = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{own}:1.0"' for key, own in spaces.items())
    content = f"""<o:document-content {declared}><o:automatic-styles>
    <n:number-style s:name="N"><n:number n:display-factor="1000"/><n:text> kt</n:text></n:number-style>
    <s:style s:name="kt" s:data-style-name="N"/><s:style s:name="off"><s:table-properties t:display="false"/></s:style>
    <s:style s:name="up"><s:text-properties s:text-position="super 58%"/></s:style></o:automatic-styles>
    <o:body><o:spreadsheet><t:table t:name="A">{rows}</t:table><t:table t:name="B" t:style-name="off">{rows}</t:table>
    </o:spreadsheet></o:body></o:document-content>"""
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def as_xml():
    table = """<Table><Column ss:Index="3" ss:Hidden="1"/>
    <Row><Cell ss:MergeDown="1"><Data ss:Type="String">North</Data></Cell>
    <Cell><ss:Data ss:Type="String" xmlns="http://www.w3.org/TR/REC-html40">53 500<Sup>1</Sup></ss:Data></Cell>
    <Cell ss:StyleID="p"><Data ss:Type="Number">0.25</Data></Cell></Row>
    <Row><Cell ss:Index="2" ss:StyleID="k"><Data ss:Type="Number">52000</Data></Cell>
    <Cell><Data ss:Type="Error">#REF!</Data></Cell></Row>
    <Row ss:Hidden="1"><Cell><Data ss:Type="String">South</Data></Cell>
    <Cell><Data ss:Type="DateTime">2019-12-31T00:00:00.000</Data></Cell><Cell><Data ss:Type="Number">7</Data></Cell>
    </Row></Table>"""
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return f"""<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
    <Workbook xmlns="{space}" xmlns:ss="{space}"><Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style>
    <Style ss:ID="k"><NumberFormat ss:Format='#,##0," kt"'/></Style></Styles>
    <Worksheet ss:Name="A">{table}</Worksheet><Worksheet ss:Name="B">{table}
    <WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet></Workbook>""".encode()


def as_html():
    return """<html><head><meta charset="windows-1250"><title>Portal</title><script>"<table>"</script></head>
    <body><h2>Waste</h2><table><caption>10<sup>3</sup> t of CH<sub>4</sub></caption>
    <tr><th>Region<th colspan=2>2019<tr><td rowspan="2">Győr<td>53&nbsp;500<sup><a href="#n">1</a>)</sup><td>1
    <tr style="display: none"><td>2</td><td>3</td></tr></table><p><sup>1)</sup> Estimated</p>
    <h2>Other</h2><table><tr><td>a<br>b<td>12<br>345</td></tr></table></body></html>""".encode("cp1250")


def as_gzip():
    return gzip.compress(b"freq,unit,geo\\TIME_PERIOD\t2018 \nA,THS_T,ES\t9410 e\nA,THS_T,PT\n", mtime=0)


WORKBOOKS = [as_xlsx, as_xls, as_ods, as_xml]


@pytest.mark.parametrize("write", WORKBOOKS)
def test_every_kind_of_workbook(work, write):
    path = work.write("t.xls", write())
    (sheet,) = read_sheets(path).values()
    assert sheet.lines == [(1, ["North", "53 500", 0.25]), (2, ["", 52000, "#REF!"]), (3, ["South", "2019-12-31", 7])]
    share, scaled = sheet.lines[0][1][2], sheet.lines[1][1][1]
    assert isinstance(share, PerCent) and (scaled.divisor, scaled.words) == (1000, "kt")
    assert (sheet.merged, sheet.footnoted) == ((Span(1, 2, 0, 0),), (1,))
    assert (sheet.hidden_rows, sheet.hidden_columns) == ({3}, {2})
    (hidden,) = read_sheets(path, 2).values()
    assert "hidden" in hidden.how and hidden.lines == sheet.lines


def test_a_mark_in_a_cell_of_its_own(work):
    book = openpyxl.Workbook()
    for row in (["North", 53500, 1], [1, "Estimated"]):
        book.active.append(row)
    book.active["C1"].font = book.active["A2"].font = Font(vertAlign="superscript")
    book.save("t.xlsx")
    (sheet,) = read_sheets(work.path / "t.xlsx").values()
    assert sheet.lines == [(1, ["North", 53500, ""]), (2, ["*", "Estimated", ""])] and sheet.footnoted == (1,)


def test_a_web_page(work):
    first, second = read_sheets(work.write("t.xls", as_html())).values()
    assert [cells for _, cells in first.lines] == [
        ["Waste", "", ""],
        ["10^3 t of CH4", "", ""],
        ["Region", "2019", ""],
        ["Győr", "53 500", "1"],
        ["", "2", "3"],
        ["* Estimated", "", ""],
    ]
    assert first.merged == (Span(3, 3, 1, 2), Span(4, 5, 0, 0)) and first.how == "a web page in cp1250"
    assert (first.hidden_rows, first.footnoted) == ({5}, (4,))
    assert second.lines == [(1, ["Other", ""]), (2, ["a b", "12\n345"])]


@pytest.mark.parametrize(
    "pair",
    "53 500¹=53 500|53 500 ¹⁾=53 500|53500¹)=53500|53500 (²)=53500|53500¹,²=53500|2019ᵖ=2019|2010³=2010|北京①=北京|"
    "53500①=53500|¹⁾ 53 500=53 500|Amsterdam²=Amsterdam|Waste¹ (kt)=Waste (kt)|Waste (kt¹)=Waste (kt)|"
    "10¹=10|53¹500=53^1500|"
    "×10³ t=×10^3 t|10⁻³=10^-3|10⁶m³=10^6m3|km²=km2|万m³=万m3|kg m⁻² yr⁻¹=kg m-2 yr-1|t a⁻¹=t a-1|CH₄=CH4|CO²=CO2|"
    "¹ Estimated=* Estimated|¹) Estimated=* Estimated|1ᵉʳ trimestre=1er trimestre|Nº 5=No 5".split("|"),
)
def test_raised_characters(pair):
    written, meant = pair.split("=")
    assert clean(written) == meant


@pytest.mark.parametrize(
    ("code", "value", "expected"),
    [
        ("#,##0,", 5, (1e3, "")),
        ("0.0,,_);(0.0,,)", 5, (1e6, "")),
        ("#,##0\\ \\k\\t", 5, (1, "kt")),
        ("[$€-2] #,##0.00", 5, (1, "€")),
        ('_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"_);_(@_)', 5, (1, "$")),
        ('0.0"%"', 5, (1, "%")),
        ('0\\.0,"万"', 5, (1e4, "万")),
        ('[>=1000000]0,," Mt";[>=1000]0," kt";0" t"', 5000, (1e3, "kt")),
        ('[>=1000000]0,," Mt";[>=1000]0," kt";0" t"', 5, (1, "t")),
        *((plain, 5, None) for plain in ("General", "@", "0.00E+00", "[$-409]#,##0.00_ ;[Red]\\-0", '0;0;"NO"')),
    ],
)
def test_number_formats(code, value, expected):
    number = shown(value, code)
    assert number == value and ((number.divisor, number.words) if isinstance(number, Formatted) else None) == expected


def test_packed_tables(work, monkeypatch):
    lines = read_sheets(work.write("t.tsv.gz", as_gzip()))[""].lines
    assert lines[1:] == [(2, ["A,THS_T,ES", "9410 e"]), (3, ["A,THS_T,PT"])]
    files = {"README.txt": "About", "Metadata_Country.csv": "x,y", "a.csv": "a,1"}
    assert read_sheets(work.write("t.zip", zipped(files)))[""].lines == [(1, ["a", "1"])]
    several = work.write("t.zip", zipped(files | {"b.csv": "b,2"}))
    with pytest.raises(InputError, match=r"several tables.*`sheet`"):
        read_sheets(several)
    assert read_sheets(several, "b.csv")[""].lines == [(1, ["b", "2"])]
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_sheets(work.write("t.gz", gzip.compress(b"1" * 2**21)))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"%PDF-1.7\n\xe2\xe3", "is a PDF"),
        (b'{"value": [1, 2]}', "is JSON"),
        (b'<?xml version="1.0"?><data/>', "is XML"),
        (b"<!DOCTYPE html><p>Please sign in", "web page with no table"),
        (b"<table><tr><td>North<td>535", "ends within a table"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Word"),
    ],
)
def test_other_files_are_named(work, content, expected):
    with pytest.raises(InputError, match=expected):
        read_sheets(work.write("t.csv", content))


@pytest.mark.parametrize("write", [*WORKBOOKS, as_html, as_gzip])
def test_damage_is_reported(work, write):
    chance, whole, refused = random.Random(0), write(), 0
    for _ in range(60):
        data = bytearray(whole[: chance.choice([None, None, chance.randrange(1, len(whole))])])
        for _ in range(chance.randrange(4)):
            data[chance.randrange(len(data))] = chance.randrange(256)
        try:
            read_sheets(work.write("damaged.xls", bytes(data)))
        except InputError as error:
            assert "damaged.xls" in str(error)
            refused += 1
    assert refused
