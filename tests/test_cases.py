"""The small projects of tests/cases. Each must give the values of its expect.toml, where a refusal would do as well."""

import tomllib

import openpyxl
import pytest
from support import ROOT, codes

import inventory

CASES = sorted(path.parent for path in (ROOT / "tests" / "cases").rglob("expect.toml"))
READINGS = {"deposited_t", "totals", "crt", "ranked", "warning_names", "no_warning"}


def mentions(message, words, case):
    """A word in the case's own path is no part of the message."""
    return any(word.casefold() in message.replace(str(case), "").casefold() for word in words)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.parent.name}/{case.name}")
def test_case(work, case):
    expect = tomllib.loads((case / "expect.toml").read_text("utf-8"))
    flags = expect.get("flags", ["--draws", "0"])
    words = expect.get("warning_names", []) + ([] if expect.keys() & READINGS else expect["refusal_names"])
    try:
        results = inventory.compute(case, draws=int(flags[flags.index("--draws") + 1]))
        if "grids" not in "".join(flags) and "--skip" in flags:
            inventory.save(results, "out", skip="maps,report")
    except inventory.InputError as error:
        assert mentions(str(error), words, case), error
        return
    tonnes = [{"variable": "waste_deposited", "year": y, "value": t} for y, t in expect.get("deposited_t", {}).items()]
    assert expect.keys() & READINGS, "It should have stopped."
    assert set(expect.get("regions", [])) <= set(results.labels)
    for row in tonnes + expect.get("totals", []):
        found = results.series(row["variable"], row.get("region", "total"), row.get("component", "total"))
        for end in row.keys() & {"value", "low", "high"}:
            assert found.loc[int(row["year"]), end] == pytest.approx(row[end], rel=row.get("tolerance", 1e-3)), row
    assert len(results.labels) == expect.get("region_count", len(results.labels))
    assert not words or mentions(" ".join(results.record["warnings"]), words, case)
    assert not (expect.get("no_warning") and results.record["warnings"])
    assert "codes" not in expect or codes(results) == set(expect["codes"])
    if crt := expect.get("crt"):
        (path,) = inventory.export(results, "crt", format="crt", year=crt["year"], region=crt.get("region", "total"))
        book = openpyxl.load_workbook(path)
        for name, wanted in crt["cells"].items():
            sheet, cell = name.split("!")
            assert book[sheet][cell].value == (wanted if isinstance(wanted, str) else pytest.approx(wanted, rel=1e-3))
    for variable, parameter in expect.get("ranked", {}).items():
        table = inventory.sensitivity(case, variable=variable, draws=200).set_index("parameter")
        assert abs(table.loc[parameter, "rank_correlation"]) > 0.9
