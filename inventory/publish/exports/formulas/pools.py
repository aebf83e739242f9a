"""The sheet of one component at one site type: model/methods.py, decay.py and flows.py, as formulas."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from inventory.model.flows import Model
from inventory.model.methods import METHANE_KG_PER_M3, METHODS
from inventory.publish.exports.formulas.terms import Term, cohorts_left, decayed, least, most, term
from inventory.publish.exports.formulas.year_sheet import RATIO, Column, YearSheet

_Values = Mapping[str, Term]
_SYMBOLS = {"doc": "DOC", "docf": "DOCf", "mcf": "MCF", "methane_fraction": "F", "oxidation": "OX"}


class _Split(NamedTuple):
    """Tonnes of carbon, from wet tonnes and the parameters."""

    parameters: tuple[str, ...]
    decomposable: Callable[[Term, _Values], Term]
    stable: Callable[[Term, _Values], Term] | None = None
    equations: tuple[str, str] = ("", "")


def _of_dry_mass(parameters: tuple[str, ...], reactive: Callable[[_Values], Term]) -> _Split:
    def biogenic(p: _Values) -> Term:
        return p["dry_carbon_content"] * (1 - p["fossil_fraction"])

    def leaves(p: _Values) -> Term:
        return least(most(reactive(p), 0), biogenic(p))

    return _Split(
        ("moisture", "dry_carbon_content", "fossil_fraction", *parameters, "mcf"),
        lambda waste, p: waste * (1 - p["moisture"]) * leaves(p) * p["mcf"],
        lambda waste, p: waste * (1 - p["moisture"]) * (biogenic(p) - leaves(p)),
    )


_IPCC = _Split(
    ("doc", "docf", "mcf"),
    lambda waste, p: waste * p["doc"] * p["docf"] * p["mcf"],
    lambda waste, p: waste * p["doc"] * (1 - p["docf"]) * p["mcf"],
    ("\neq. 3.2", "\neq. 3A1.19"),
)
SPLITS = {
    "first-order": _Split(("carbon_content",), lambda waste, p: waste * p["carbon_content"]),
    "ipcc-2006": _IPCC,
    "ipcc-2019": _IPCC,
    "storage-factor": _of_dry_mass(("storage_factor",), lambda p: p["dry_carbon_content"] - p["storage_factor"]),
    "mass-balance": _of_dry_mass(
        ("methane_yield", "methane_fraction"),
        lambda p: p["methane_yield"] * METHANE_KG_PER_M3 / 1000 * 12 / 16 / most(p["methane_fraction"], 1e-9),
    ),
}


class PoolSheet:
    """Columns are added in the order of the equations, and kept in `columns` under the names of the run's variables.

    Recovery depends on the gas of all pools, so each is taken as far as `generate` before any goes on.
    """

    def __init__(self, sheet: YearSheet, model: Model, parameters: Mapping[str, Column], waste: Column) -> None:
        self.sheet, self._model, self._given = sheet, model, parameters
        self.columns = {"waste_deposited": waste}
        self._shown: dict[str, Column] = {}

    def parameter(self, name: str) -> Column:
        """One with a single period stands above the table, and any other gets the next column."""
        if name not in self._shown:
            cells, heading = self._given[name], _SYMBOLS.get(name, name.replace("_", " "))
            if len(set(cells)) == 1:
                self._shown[name] = [self.sheet.constant(heading, cells[0])] * len(cells)
            else:
                self._shown[name] = self.sheet.formulas(heading, cells, RATIO)
        return self._shown[name]

    def generate(self, delay_months: Term) -> None:
        split = SPLITS[self._model.method]
        added = self.sheet.formulas(
            f"Decomposable carbon deposited\n(t C){split.equations[0]}", self._per_year(split.decomposable)
        )
        k = self.parameter("k")
        head_start = self.sheet.constant("(6 − delay) / 12", (6 - delay_months) / 12)
        by_cohort = self._model.follows == "cohort" and len(set(self._given["k"])) > 1
        stock, decomposed = (self._cohorts if by_cohort else self._one_pool)(added, k, head_start)
        self.columns["decomposable_carbon_stock"] = stock
        self.columns["carbon_decomposed"] = self.sheet.formulas("Carbon decomposed\n(t C)\neq. 3.5", decomposed)
        if METHODS[self._model.method].has_gas:
            pairs = zip(self.columns["carbon_decomposed"], self.parameter("methane_fraction"), strict=True)
            self.columns["ch4_generated"] = self.sheet.formulas(
                "CH4 generated\n(t)\neq. 3.6", (carbon * fraction * 16 / 12 for carbon, fraction in pairs)
            )

    def emit(self, recovery: Column) -> None:
        recovered = self.columns["ch4_recovered"] = self.sheet.formulas("CH4 recovered, R\n(t)", recovery)
        years = list(zip(self.columns["ch4_generated"], recovered, self.parameter("oxidation"), strict=True))
        self.columns["ch4_oxidised"] = self.sheet.formulas(
            "CH4 oxidised\n(t)", ((gas - taken) * ox for gas, taken, ox in years)
        )
        self.columns["ch4_emitted"] = self.sheet.formulas(
            "CH4 emitted\n(t)\neq. 3.1", ((gas - taken) * (1 - ox) for gas, taken, ox in years)
        )

    def store(self) -> None:
        split, stock = SPLITS[self._model.method], self.columns["decomposable_carbon_stock"]
        if split.stable:
            added = self.sheet.formulas(
                f"Stable carbon deposited\n(t C){split.equations[1]}", self._per_year(split.stable)
            )
            stable = self._running("Stable carbon stock\n(t C)", added, lambda y, before: before)
            self.columns["stable_carbon_stock"] = stable
            stock = self.sheet.formulas("Carbon stock\n(t C)", map(Term.__add__, stock, stable))
        self.columns["carbon_stock"] = stock

    def _per_year(self, carbon: Callable[[Term, _Values], Term]) -> Column:
        p = {name: self.parameter(name) for name in SPLITS[self._model.method].parameters}
        return [
            carbon(waste, {name: cells[y] for name, cells in p.items()})
            for y, waste in enumerate(self.columns["waste_deposited"])
        ]

    def _running(self, heading: str, added: Column, kept: Callable[[int, Term], Term]) -> Column:
        """A stock: each year's addition, and what is kept of the year before."""
        stock = added[:1]
        for y in range(1, len(added)):
            stock.append(added[y] + kept(y, self.sheet.next_cell(y - 1, stock[-1].value)))
        return self.sheet.formulas(heading, stock)

    def _one_pool(self, added: Column, k: Column, head_start: Term) -> tuple[Column, Column]:
        left = [decayed(rate * head_start) for rate in k]
        stock = self._running(
            "Decomposable carbon accumulated\n(t C)\neq. 3.4",
            list(map(Term.__mul__, added, left)),
            lambda y, before: before * decayed(k[y]),
        )
        of_new = [mass * (1 - share) for mass, share in zip(added, left, strict=True)]
        return stock, [own + stock[y - 1] * (1 - decayed(k[y])) if y else own for y, own in enumerate(of_new)]

    def _cohorts(self, added: Column, k: Column, head_start: Term) -> tuple[Column, Column]:
        stock = self.sheet.formulas(
            "Decomposable carbon accumulated\n(t C)\neq. 3.4 by cohort",
            (cohorts_left(added[:n], k[:n], self.sheet.years[:n], head_start) for n in range(1, len(added) + 1)),
        )
        before = [term(0), *stock[:-1]]
        return stock, [most(old + new - now, 0) for old, new, now in zip(before, added, stock, strict=True)]
