"""Every finding has a code, a level, a place and a remedy."""

import ast
import json
import re

import pytest
import shapely
from support import DEPOSITS, HEAD, PARAMETERS, ROOT, boundaries, deposits

import inventory
from inventory.codes import CODES


def test_run_json_has_a_finding_for_each_warning_and_note(work):
    work.write("shapes.geojson", boundaries({"A": shapely.box(0, 0, 1, 1)}))
    spike = deposits(value=lambda year: 2000 if year == 2002 else 100)
    work.project(HEAD + 'regions = "shapes.geojson"\n' + DEPOSITS, deposits=spike)
    inventory.save(inventory.compute(work.path, draws=10), "out", skip="maps,report")
    record = json.loads((work.path / "out/run.json").read_text("utf-8"))
    for level in ("warning", "note"):
        assert [own["message"] for own in record["findings"] if own["level"] == level] == record[f"{level}s"]
    by_code = {own["code"]: own for own in record["findings"]}
    assert set(by_code) == {"jump", "few-draws", "proxy-zero", "how-read"}
    assert [by_code["jump"][key] for key in ("place", "regions", "years")] == ["deposits.csv, row 4", ["A"], [2002]]
    assert all(own["place"] and own["remedy"] for own in record["findings"])


@pytest.mark.parametrize(
    ("tables", "code", "place"),
    [
        ({"toml": "years = ["}, "project-file", "inventory.toml"),
        ({"deposits": deposits() + "A,2001,food,7\n"}, "unreadable-table", "deposits.csv, row 7"),
        ({"parameters": PARAMETERS + "kk,1"}, "unreadable-row", "parameters.csv, row 4"),
        ({"parameters": "parameter,region,value\nk,Z,1"}, "unknown-name", "parameters.csv, row 2"),
        ({"parameters": "parameter,value\nk,1"}, "parameter-gap", "parameters.csv"),
        ({"deposits": deposits(years=[2000])}, "series-gap", "deposits.csv"),
    ],
)
def test_problems_are_findings_too(work, tables, code, place):
    checked = inventory.check(work.project(**tables).name)
    (found,) = (own for own in checked.findings if own["level"] == "problem")
    assert (found["code"], found["place"], [found["message"]]) == (code, place, checked.problems)


def test_one_pass_reports_the_problems_of_every_stage(work):
    work.project(
        deposits=deposits(years=[2000, 2001], value=lambda year: 10 ** (year - 1999)),
        parameters=PARAMETERS + "k,2\nkk,1",
    )
    found = {own["code"] for own in inventory.check(".").findings}
    assert found == {"unreadable-row", "series-gap", "rows-overlap", "jump", "how-read"}


def test_every_code_is_listed_used_and_described():
    used, texts = set(), set()
    for path in (path for path in (ROOT / "inventory").rglob("*.py") if path.name != "codes.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            texts |= {node.value} if isinstance(node, ast.Constant) else set()
            is_call = isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant)
            if is_call and re.fullmatch(
                r"finding(_at)?|(findings|own)\.(add(_at)?|collecting)", ast.unparse(node.func)
            ):
                used.add(node.args[0].value)
    assert used <= set(CODES) <= texts
    page = (ROOT / "docs/checks.md").read_text("utf-8")
    for level, section in zip(("problem", "warning", "note"), page.split("\n## ")[1:], strict=True):
        described = {
            code for line in re.findall(r"^\| (`.*?) \|", section, re.MULTILINE) for code in line.split("`")[1::2]
        }
        assert described == {code for code, own in CODES.items() if own.level == level}
