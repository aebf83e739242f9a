"""The material library as tables, and the storage that follows from it."""

from pathlib import Path

import pandas as pd

from inventory.errors import Findings, InputError
from inventory.inflows.streams import SHARE_ROUNDING
from inventory.materials.library import find, library, matches
from inventory.per_tonne.records import FRACTION, Column, by_name, read_records
from inventory.per_tonne.storage import factors as model
from inventory.tables.source import PathLike
from inventory.words import suggest

_EQUATION_3 = ("yard_waste", "paper", "food", "plastics")


def material_library(name: str | None = None) -> pd.DataFrame:
    """Each value of the library, or of the materials of one name, with its unit, basis and source."""
    names = (matches(name) or [find(name, "")]) if name else list(library())
    rows = [
        {"material": own, "property": key} | value._asdict() for own in names for key, value in library()[own].items()
    ]
    return pd.DataFrame(rows)[["material", "property", "value", "spread", "unit", "basis", "status", "source"]]


def storage(
    composition: PathLike | None = None, *, method: str = "storage-factor", add_fossil: bool = False
) -> pd.DataFrame:
    """The carbon that stays for good in a wet tonne of each material, and in the mix of a composition table."""
    if method not in model.NEEDS:
        raise InputError(f"Unknown method '{method}'. {suggest(method, model.NEEDS)}")
    findings, shares = Findings(), {}
    if composition:
        shares = _discards(Path(composition), method, findings)
    paper = "barlaz/" if method == "storage-factor" else "icf/"
    names = list(shares) or [name for name in library() if name.startswith(paper) and not model.lacks(name, method)]
    found = {name: model.stored(name, method) for name in names} | (
        {"total": model.mixed(shares, method)} if shares else {}
    )
    table = pd.DataFrame(
        [(name, own.amount(add_fossil), own.share(add_fossil), own.fossil) for name, own in found.items()],
        columns=["material", "stored", "share_of_carbon", "fossil"],
    )
    if shares:
        table.insert(1, "share_of_waste", [*shares.values(), 1])
    table.attrs["warnings"] = findings.warnings
    return table


def _discards(path: Path, method: str, findings: Findings) -> dict[str, float]:
    columns = {"share": FRACTION._replace(required=True), "recycled": FRACTION}
    records = [own._replace(name=find(own.name, method, own.place)) for own in read_records(path, columns, findings)]
    if "barlaz/other" in (own.name for own in records):
        findings.add_at(
            "other-is-not-inert",
            path,
            "Barlaz's 'other' is textiles, rubber and leather. For inert waste, as in a project, use glass.",
        )
    if abs((whole := sum(own.numbers["share"] for own in records)) - 1) > SHARE_ROUNDING:
        raise InputError(
            f"{path}: the shares sum to {whole:.4g}. Make them sum to one; glass can stand for inert waste."
        )
    left = {name: own.numbers["share"] * (1 - own.numbers.get("recycled", 0)) for name, own in by_name(records).items()}
    if not sum(left.values()):
        raise InputError(f"{path}: everything is recycled, so nothing is landfilled. Check `recycled`.")
    return {name: share / sum(left.values()) for name, share in left.items()}


def steady_state(nations: PathLike, *, add_fossil: bool = False) -> pd.DataFrame:
    """Barlaz's estimate of the tonnes of carbon that each nation stores in a year."""
    columns = {"generated": Column(unit="t", required=True), "landfilled": FRACTION._replace(required=True)}
    findings, rows = Findings(), []
    records = read_records(
        Path(nations), columns | dict.fromkeys(_EQUATION_3, FRACTION), findings, ("region", "country", "name")
    )
    for name, record in by_name(records).items():
        shares = {key: record.numbers[key] for key in _EQUATION_3 if key in record.numbers}
        if name == "total" or (shares and (not set(_EQUATION_3[:3]) <= set(shares) or sum(shares.values()) > 1 + 1e-9)):
            raise InputError(
                f"{record.place}: give a nation with yard_waste, paper and food that sum to one at most, "
                "or with none of them for US waste."
            )
        own = model.steady_state(record.numbers["generated"] * record.numbers["landfilled"], shares or None)
        rows.append((name, "3" if shares else "2", own.amount(add_fossil), own.fossil))
    table = pd.DataFrame(rows, columns=["region", "equation", "stored", "fossil"])
    table.loc[len(table)] = ["total", "", table["stored"].sum(), table["fossil"].sum()]
    table.attrs["warnings"] = findings.warnings
    return table
