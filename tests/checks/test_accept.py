"""[[accept]] and --strict."""

import json

import pytest
import shapely
from support import DEPOSITS, HEAD, PARAMETERS, boundaries, codes, deposits

import inventory

BASE = HEAD + DEPOSITS
SPIKES = deposits("AB", value=lambda year: 500 if year == 2002 else 100)
FAST = ("--draws", "0", "--skip", "maps,grids,report", "--out", "out")


def accept(code="spike", reason="A flood.", **scope):
    return "[[accept]]\n" + "".join(
        f"{k} = {json.dumps(v)}\n" for k, v in dict(code=code, reason=reason, **scope).items()
    )


def parts(results, code="spike"):
    """The regions and years of each reason. What stands has none."""
    found = [own for own in results.record["findings"] if own["code"] == code]
    assert all((own["message"] in results.record["warnings"]) != own["accepted"] for own in found)
    return {own.get("reason"): (sorted(own["regions"]), own["years"]) for own in found}


@pytest.mark.parametrize(
    "scope", [{}, {"regions": ["a", "B"]}, {"regions": "Both"}, {"years": 2002}, {"years": ["2001-2003"]}]
)
def test_an_accepted_finding_leaves_the_warnings(work, scope):
    results = work.compute(BASE + '[groups]\nBoth = ["A", "B"]\n' + accept(**scope), deposits=SPIKES)
    assert parts(results) == {"A flood.": (["A", "B"], [2002])} and results.record["warnings"] == []
    assert inventory.sensitivity(".", draws=0).attrs["warnings"] == inventory.check(".").warnings == []


def test_the_rest_of_a_finding_stands(work):
    results = work.compute(BASE + accept(regions=["A"]), deposits=SPIKES)
    assert parts(results) == {None: (["B"], [2002]), "A flood.": (["A"], [2002])}
    (warning,) = results.record["warnings"]
    assert warning.startswith("deposits.csv, row 9: B, food in 2002") and "A, food" not in warning


def test_a_region_and_a_year_accept_only_where_they_meet(work):
    toml = BASE + accept("parameter-unusual", regions=["A"], years=["2000-2003"])
    results = work.compute(toml, deposits=deposits("AB"), parameters=PARAMETERS.replace("0.1", "7.7"))
    (warning,) = results.record["warnings"]
    assert "only for B in 2000-2004" in warning and "only for A in 2004" in warning
    assert parts(results, "parameter-unusual")["A flood."] == (["A"], [2000, 2001, 2002, 2003])


def test_any_warning_can_be_accepted_in_part(work):
    results = work.compute(
        BASE + accept("rows-outside-years", years=[2005]), deposits=deposits(years=range(2000, 2007))
    )
    assert parts(results, "rows-outside-years") == {None: ([], [2006]), "A flood.": ([], [2005])}


def test_layers_add_up_and_only_the_last_must_match(work):
    work.project(BASE + accept(regions=["A"]) + accept("jump"), deposits=SPIKES)
    assert codes(inventory.compute(".", draws=0)) == {"spike", "acceptance-not-used"}
    child = work.write("child.toml", 'extend = "inventory.toml"\n' + accept(reason="A fire.", regions=["B"]))
    results = inventory.compute(child, draws=0, strict=True)
    assert parts(results) == {"A flood.": (["A"], [2002]), "A fire.": (["B"], [2002])}


def test_a_scope_that_misses_is_reported_with_what_there_is(work):
    results = work.compute(BASE + accept(years=[2001, 2003]), deposits=SPIKES)
    assert codes(results) == {"spike", "acceptance-not-used"}
    assert (
        "[[accept]] 1: it accepts nothing, since the findings 'spike' name A, B, and 2002"
        in results.record["warnings"][1]
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (accept("spikes"), "may be 'spike'"),
        (accept(reason=" "), "blank"),
        ('[[accept]]\ncode = "spike"\n', "'accept.reason' is missing"),
        (accept("series-gap"), "is a problem"),
        (accept("acceptance-not-used"), "can't be accepted"),
        (accept(regions=["Z"]), "unknown region or group 'Z'"),
        (accept(regions=[]), "at least 1"),
        (accept(years=["2003-2001"]), "backwards"),
        (accept(year=2002), "Did you mean 'years'"),
    ],
)
def test_bad_tables_are_refused(work, text, words):
    message = work.error(BASE + accept() + text, deposits=SPIKES)
    assert "inventory.toml, [[accept]] 2: " in message and words in message


@pytest.mark.parametrize("regions", [["N"], ["N1", "N2"]])
@pytest.mark.parametrize(
    ("nation", "parent", "host", "standing"),
    [
        (accept(), "", "", "A"),
        ("", "", accept(regions=["B"]), "A"),
        ("", "", accept(), ""),
        ("", accept(), "", "B"),
        ("", accept(regions=["A", "B"]), "", "B"),
    ],
)
def test_whose_tables_reach_a_nation(work, regions, nation, parent, host, standing):
    work.write("n/inventory.toml", BASE + nation)
    work.write("n/parameters.csv", PARAMETERS)
    work.write("n/deposits.csv", deposits(regions, value=lambda year: 500 if year == 2002 else 100))
    work.project(BASE + parent, deposits=SPIKES)
    results = inventory.compute(work.write("host.toml", f'extend = "inventory.toml"\ninclude.B = "n"\n{host}'), draws=0)
    left = [
        r
        for own in results.record["findings"]
        if own["code"] == "spike" and not own["accepted"]
        for r in own["regions"]
    ]
    assert left == (regions if standing == "B" and len(regions) > 1 else list(standing))
    assert codes(results) <= {"spike"}


def test_a_nation_accepts_by_its_own_names_and_only_for_itself(work):
    unused = '[components.wood]\nlike = "paper"\n'
    work.write(
        "n/inventory.toml", BASE + unused + accept("component-not-used") + accept("parameter-unusual", regions="N")
    )
    work.write("n/parameters.csv", PARAMETERS.replace("0.1", "7.7"))
    work.write("n/deposits.csv", deposits("N"))
    tables = {"deposits": deposits("AB"), "parameters": PARAMETERS.replace("0.1", "9")}
    results = work.compute(f'{HEAD}include.B = "n"\n{DEPOSITS}{unused}', **tables)
    assert [own.split(":")[0] for own in results.record["warnings"]] == ["inventory.toml", "parameters.csv, row 2"]
    assert sum(own["accepted"] for own in results.record["findings"]) == 2


def test_strict_refuses_what_stands_and_keeps_the_last_results(work):
    work.project(deposits=SPIKES)
    assert "[spike]" in work.cli("run", ".", *FAST).err
    before = (work.path / "out/run.json").read_bytes()
    work.project(BASE + accept(regions=["A"]), deposits=SPIKES)
    for command in (("check", "."), ("run", ".", *FAST)):
        assert "B, food in 2002" in work.refuses(*command, "--strict")
    with pytest.raises(inventory.InputError, match="spike"):
        inventory.run(".", draws=0, strict=True)
    assert (work.path / "out/run.json").read_bytes() == before
    work.project(BASE + accept(), deposits=SPIKES)
    assert "Reason: A flood." in work.succeeds("check", ".", "--strict")
    assert "Accepted findings: 1" in work.succeeds("run", ".", *FAST, "--strict")


def test_warnings_of_the_draws(work):
    work.project()
    with pytest.raises(inventory.InputError, match="few-draws"):
        inventory.compute(".", draws=10, strict=True)
    work.project(BASE + accept("few-draws"))
    assert [codes(inventory.compute(".", draws=n)) for n in (0, 10, 200)] == [set(), set(), {"acceptance-not-used"}]


def test_warnings_that_arise_while_saving(work):
    work.write("shapes.geojson", boundaries({"A": shapely.box(0, 0, 1, 1)}))
    toml, flags = (
        HEAD + 'regions = "shapes.geojson"\n' + DEPOSITS,
        ("--draws", "0", "--skip", "maps,report", "--strict"),
    )
    work.project(toml)
    assert "[proxy-zero]" in work.refuses("run", ".", "--out", "out", *flags)
    assert not list(work.path.glob("out/*"))
    work.project(toml + accept("proxy-zero", regions=["A"]))
    work.succeeds("check", ".", "--strict")
    work.succeeds("run", ".", "--out", "out", *flags)
    again = inventory.open_results(
        inventory.save(inventory.open_results("out"), "again", skip="maps,report", strict=True)
    )
    assert [own["reason"] for own in again.record["findings"] if own["code"] == "proxy-zero"] == ["A flood."]
