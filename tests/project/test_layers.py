"""`extend`: a child inherits what its parent meant."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DEPOSITS, HEAD, PARAMETERS, Workspace, codes, deposits, table, total

import inventory

MASSES = {"t": 1, "kt": 1e3, "kg": 1e-3, "Mt": 1e6, "10^4 t": 1e4}
RATES = {"t/person": 1, "kg/person": 1e-3, "g/person": 1e-6}
SHARES = {"fraction": 1, "%": 0.01}
REGIONS, COMPONENTS, YEARS = ("North", "South", "West"), ("food", "paper"), range(2000, 2003)
SCOPED = "parameter,region,component,value\n"
STREAMS = """
[streams.homes]
activity = "people"
factors = ["per_head", "landfilled"]
components = ["food"]
[streams.shops]
activity = "weighed"
components = ["paper"]
"""


class Writer:
    """Writes quantities in units and spellings of its own. The same spelling means something else to each writer."""

    def __init__(self, work, name, random, plain=False):
        self.work, self.name = work, name
        self.mass, self.rate, self.share = (
            next(iter(u)) if plain else random.choice(list(u)) for u in (MASSES, RATES, SHARES)
        )
        spellings = random.permutation(["one", "two", "three", "four", "five"])
        self.spelt = {
            name: name if plain else own for name, own in zip((*REGIONS, *COMPONENTS), spellings, strict=True)
        }

    def weighed(self, tonnes):
        rows = [(self.spelt[r], y, self.spelt["paper"], t / MASSES[self.mass]) for (r, y), t in tonnes.items()]
        self.work.write(f"{self.name}-weighed.csv", table("region,year,component,value", rows))
        return f'file = "{self.name}-weighed.csv"\nunit = "{self.mass}"\n'

    def assumed(self, tonnes):
        return f'fill = {{ method = "assume", values = {{ 2004 = {tonnes / MASSES[self.mass]} }} }}\n'

    def write(self, head, series, rows):
        sizes = {"per_head": RATES[self.rate], "landfilled": SHARES[self.share]}
        lines = [(p, self.spelt.get(r, r), self.spelt.get(c, c), v / sizes.get(p, 1)) for (p, r, c), v in rows.items()]
        self.work.write(f"{self.name}.csv", table(SCOPED.strip(), lines))
        names = "".join(f'{own} = "{name}"\n' for name, own in self.spelt.items() if own != name)
        factors = f'[factors]\nper_head = "{self.rate}"\nlandfilled = "{self.share}"\n'
        text = f'parameters = "{self.name}.csv"\n{head}{factors}[names]\n{names}[series.weighed]\n{series}'
        return self.work.write(f"{self.name}.toml", text)


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), depth=st.integers(1, 3))
def test_a_child_gives_what_one_file_gives(seed, depth):
    random = np.random.default_rng(seed)
    head = HEAD.replace('parameters = "parameters.csv"\n', "") + STREAMS
    head += (
        '[groups]\nCoast = ["North", "South"]\n[series.people]\nfile = "people.csv"\nunit = "persons"\nfill = "hold"\n'
    )
    cells = [(p, r, c) for p in ("k", "carbon_content") for r in REGIONS for c in COMPONENTS]
    cells += [(p, r, "") for p in ("per_head", "landfilled") for r in REGIONS]

    def new_tonnes():
        return {(region, year): random.uniform(500, 900) for region in REGIONS for year in YEARS}

    with tempfile.TemporaryDirectory() as folder:
        work = Workspace(Path(folder))
        work.write("people.csv", table("region,year,value", [(r, 2000, random.integers(900, 2000)) for r in REGIONS]))
        values, tonnes, assumed = {cell: random.uniform(0.1, 0.9) for cell in cells}, new_tonnes(), 3000
        writer = Writer(work, "layer0", random)
        path = writer.write(head, writer.weighed(tonnes) + writer.assumed(assumed), values)
        for n in range(1, depth + 1):
            writer, series = Writer(work, f"layer{n}", random), ""
            rows = {cell: random.uniform(0.1, 0.9) for cell in cells if random.random() < 0.3}
            values |= rows
            if random.random() < 0.5:
                rows = {cell: v for cell, v in rows.items() if cell[0] != "landfilled" or cell[1] == "West"}
                rows["landfilled", "Coast", ""] = share = random.uniform(0.1, 0.9)
                values |= {("landfilled", region, ""): share for region in REGIONS[:2]}
            if random.random() < 0.5:
                series = writer.weighed(tonnes := new_tonnes())
            if random.random() < 0.5:
                series += writer.assumed(assumed := random.uniform(1000, 4000)) + f'unit = "{writer.mass}"\n' * (
                    not series
                )
            path = writer.write(f'extend = "{path.name}"\n', series, rows or {cells[0]: values[cells[0]]})
        flat = Writer(work, "flat", random, plain=True)
        one_file = inventory.compute(flat.write(head, flat.weighed(tonnes) + flat.assumed(assumed), values), draws=0)
        child = inventory.compute(path, draws=0)
    for name, cube in one_file.data.items():
        np.testing.assert_allclose(child.data[name].sel(region=cube["region"]), cube, rtol=1e-9, err_msg=name)
    assert total(child, "waste_deposited", 2004, component="paper") == pytest.approx(assumed)


def child(work, toml, **tables):
    for name, content in tables.items():
        work.write(f"{name}.csv", content)
    return inventory.compute(work.write("child.toml", f'extend = "inventory.toml"\n{toml}'), draws=0)


def k(results):
    return results.parameters["k"].isel(year=0).to_series().sort_index().to_dict()


NEW_FILE = '[deposits]\nfile = "new.csv"\nunit = "t"\n'
OWN_K = SCOPED + "carbon_content,,,0.2\nk,,,0.1\n"


def test_assumed_values_of_two_files_join_in_their_own_units(work):
    work.project(
        HEAD + DEPOSITS.replace('"t"', '"kt"') + 'fill = { method = "assume", values = { 2002 = 3 } }',
        deposits=deposits(years=[2000], value=lambda year: 1),
    )
    results = child(work, '[deposits]\nunit = "t"\nfill.values.2004 = 1000')
    assert results.series("waste_deposited")["value"].tolist() == pytest.approx([1000, 2000, 3000, 2000, 1000])
    assert codes(results) == {"inherited-file-new-unit"}


def test_a_child_that_reads_the_parents_file_in_another_unit_is_told(work):
    work.project()
    results = child(work, '[deposits]\nunit = "kt"')
    assert total(results, "waste_deposited", 2000) == 1e5 and codes(results) == {"inherited-file-new-unit"}


def test_a_childs_spelling_leaves_the_parents_tables_alone(work):
    work.project(
        HEAD + 'regions = "china"\n' + DEPOSITS,
        deposits=deposits(["Shanxi", "Shaanxi"]),
        parameters=OWN_K + "k,Shanxi,,0.2",
    )
    names = '[names]\nShanxi = "Shaanxi"'
    results = child(work, f'parameters = "own.csv"\n{names}', own=SCOPED + "k,Shanxi,,0.3")
    assert k(results) == {("CN-SX", "food"): 0.2, ("CN-SN", "food"): 0.3} and not codes(results)
    assert codes(child(work, names)) == {"inherited-name-kept"}


def test_a_parent_may_leave_keys_and_names_to_its_child(work):
    work.project(HEAD, parameters=OWN_K + "k,Coast,,0.3\nk,Nord,,0.2")
    results = child(work, NEW_FILE + '[groups]\nCoast = ["A"]\n[names]\nNord = "B"', new=deposits("ABC"))
    assert list(k(results).values()) == [0.3, 0.2, 0.1] and not codes(results)


def test_a_group_keeps_its_members_and_gains_new_regions(work):
    work.project(HEAD + DEPOSITS + '[groups]\nG = ["A"]', deposits=deposits("AB"), parameters=OWN_K + "k,G,,0.3")
    results = child(work, NEW_FILE + '[groups]\nG = ["A", "C"]', new=deposits("ABC"))
    assert list(k(results).values()) == [0.3, 0.1, 0.3] and not codes(results)
    results = child(work, '[groups]\nG = ["B"]')
    assert list(k(results).values()) == [0.3, 0.1] and codes(results) == {"inherited-group-changed"}


def test_a_group_outlives_its_column_and_a_dropped_member(work):
    belts = table("region,belt,year,value", [(r, belt, 2000, 1) for r, belt in ("AX", "BX", "CY")])
    work.project(
        HEAD + DEPOSITS + 'fill = "hold"\ncolumns.group = "belt"', deposits=belts, parameters=OWN_K + "k,X,,0.3"
    )
    results = child(work, NEW_FILE, new=deposits("AC"))
    assert list(k(results).values()) == [0.3, 0.1] and not codes(results)
    assert results.record["groups"] == {"X": ["A"], "Y": ["C"]} and "deposits.csv" in results.record["inputs"]


@pytest.mark.parametrize(
    ("new", "names"), [(deposits(["North"]), 'A = "North"'), (deposits(components=["scraps"]), 'food = "scraps"')]
)
def test_a_row_whose_name_is_gone_is_reported_until_it_is_mapped(work, new, names):
    work.project(parameters=OWN_K + "k,A,food,0.3")
    assert codes(child(work, NEW_FILE, new=new)) == {"inherited-row-lost"}
    results = child(work, f"{NEW_FILE}[names]\n{names}")
    assert list(k(results).values()) == [0.3] and not codes(results)


def test_a_row_for_a_stream_survives_deposits_in_its_place(work):
    stream = '[streams.homes]\nactivity = "m"\ncomponents = ["food"]\n[series.m]\nfile = "deposits.csv"\nunit = "t"'
    work.project(HEAD + stream, parameters=OWN_K + "k,,homes,0.3")
    assert list(k(child(work, NEW_FILE, new=deposits(components=["food", "wood"]))).values()) == [0.3, 0.1]


def test_rows_in_another_kind_of_unit_are_not_converted(work):
    stream = '[streams.s]\nactivity = "m"\nfactors = ["rate"]\ncomponents = ["food"]\n[factors]\nrate = "kg/person"\n'
    work.project(
        HEAD + stream + '[series.m]\nfile = "deposits.csv"\nunit = "persons"', parameters=PARAMETERS + "rate,300"
    )
    with pytest.raises(inventory.InputError, match="another kind of unit"):
        child(work, '[factors]\nrate = "kg/m2"\n[series.m]\nfile = "deposits.csv"\nunit = "m2"')


def test_narrower_shares_that_make_a_whole_replace_wider_ones(work):
    rows = "climate_temperate_dry,,,0.5\nclimate_temperate_wet,,,0.5\nclimate_tropical_wet,B,,1\n"
    rows += "climate_temperate_dry,C,,0.2\nclimate_tropical_wet,C,,0.3\ncarbon_content,,,0.2"
    results = work.compute(deposits=deposits("ABC"), parameters=SCOPED + rows)
    # Food's k is 0.06, 0.185 and 0.4 in these zones.
    assert list(k(results).values()) == pytest.approx([0.1225, 0.4, 0.012 + 0.0925 + 0.12])


ASSUME = 'fill = {{ method = "assume", {}values = {{ 2004 = {} }} }}\n'
HEADED = "region,year,value (kt)\nA,2000,1"


def test_assumed_values_never_take_the_unit_of_another_file(work):
    work.project(HEAD + DEPOSITS.replace('"t"', '"kt"') + ASSUME.format("", 2), deposits=HEADED)
    with pytest.raises(inventory.InputError, match="need a unit"):
        child(work, '[deposits]\nfile = "new.csv"\n' + ASSUME.format("", 3000), new=HEADED.replace("kt", "t"))
    work.project(HEAD + '[deposits]\nfile = "deposits.csv"\n' + ASSUME.format("", 2), deposits=HEADED)
    with pytest.raises(inventory.InputError, match="need a unit"):
        child(work, NEW_FILE)


def test_a_child_that_changes_only_a_value_keeps_the_rules_unit(work):
    work.project(HEAD + DEPOSITS + ASSUME.format('unit = "kt", ', 2), deposits=deposits(years=[2000]))
    assert total(child(work, "[deposits]\nfill.values.2004 = 3"), "waste_deposited", 2004) == 3000


def test_a_change_over_an_inherited_multiplier_is_reported(work):
    work.project(parameters=PARAMETERS + "deposits_scale,0.5")
    results = child(work, 'parameters = "own.csv"', own="parameter,value\ndeposits_scale,-10%")
    assert total(results, "waste_deposited", 2000) == 90 and codes(results) == {"inherited-multiplier-replaced"}
