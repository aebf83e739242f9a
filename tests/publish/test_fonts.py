"""Names in other scripts: drawn with an installed font, or else reported."""

import json
import os
import subprocess
import sys

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from support import DEPOSITS, HEAD, ROOT, deposits

import inventory
from inventory.errors import Findings
from inventory.publish import fonts
from inventory.publish.charts import total_chart
from inventory.publish.style import save_figure

TITLE = "某地填埋场"


@pytest.fixture
def installed(monkeypatch):
    """The system's font files, of which there are none. matplotlib's list holds only its own."""
    files = []
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    monkeypatch.setattr(fonts, "_in_use", {})
    fonts._add_new_fonts.cache_clear()
    yield files
    fonts._add_new_fonts.cache_clear()


def font_of_triangles(path, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((500, 800)), pen.lineTo((1000, 0)), pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(names := [".notdef", "triangle"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "triangle"))
    builder.setupGlyf(dict.fromkeys(names, pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": path.stem, "styleName": "Regular", "psName": path.stem})
    builder.setupOS2(), builder.setupPost(), builder.save(path)
    return str(path)


@pytest.mark.filterwarnings("error:Glyph")
def test_fonts_that_matplotlib_has_not_listed_are_used_for_any_script(work, installed):
    installed += [font_of_triangles(work.path / "Han.ttf", TITLE), font_of_triangles(work.path / "Thai.ttf", "ขยะ")]
    installed.append(str(work.write("damaged.ttf", b"no font")))
    results, findings = work.compute(f'{HEAD}name = "{TITLE}"\n{DEPOSITS}', deposits=deposits("A", ["ขยะ"])), Findings()
    with fonts.watching_fonts(findings):
        figure = total_chart(results, "carbon_stock", "component")
    assert figure.texts[0].get_text().startswith(TITLE) and not findings.warnings
    pdf = save_figure(figure, work.path / "chart.pdf")[0].read_bytes()
    assert b"+Han" in pdf and b"+Thai" in pdf


def test_without_a_font_there_is_a_stand_in_and_a_warning(installed):
    with fonts.watching_fonts(findings := Findings()):
        assert fonts.printable("浙江") == "Zhejiang"
        assert fonts.printable("ขยะ", "site 1") == "site 1"
        assert fonts.printable("Москва\u3000é") == "Москва é"
    (warning,) = findings.warnings
    assert all(words in warning for words in ("'浙江', 'ขยะ',", "fonts-noto-cjk", "for Thai"))


def test_a_run_records_the_warning_once(work, installed):
    inventory.save(work.compute(f'{HEAD}name = "{TITLE}"\n{DEPOSITS}'), "out", skip="report")
    findings = json.loads((work.path / "out/run.json").read_text("utf-8"))["findings"]
    (found,) = (own for own in findings if own["code"] == "font-missing")
    assert TITLE in found["message"]


def test_other_commands_print_it(work):
    # No font has a character that Unicode promises never to assign.
    work.project(f'{HEAD}name = "A \\ufdd0"\n{DEPOSITS}')
    command = [sys.executable, "-m", "inventory", "sensitivity", ".", "--draws", "0"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONPATH": str(ROOT)}, check=True)
    assert done.stderr.count(b"warning: No installed font can draw") == 1 and b"U+FDD0" in done.stderr
