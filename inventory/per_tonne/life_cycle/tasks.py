"""The life-cycle footprint of a material."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from inventory.errors import InputError
from inventory.materials.library import find, library
from inventory.model.parameters import GWP
from inventory.model.sensitivity import spearman
from inventory.model.variables import gwp_label
from inventory.per_tonne.life_cycle import balance as model
from inventory.project.validation import Validated, validate
from inventory.tables.files.paths import readable
from inventory.tables.files.text import read_toml
from inventory.tables.source import PathLike
from inventory.words import listing, suggest

MOST_DRAWS = 100_000


def footprint(
    material: PathLike,
    landfill: PathLike = "us-average",
    *,
    gwp: str = "AR4",
    draws: int = 10_000,
    seed: int = 0,
    sweep: bool = False,
    out: PathLike | None = None,
) -> dict[str, Any]:
    """kg CO2e per wet tonne, by Levis & Barlaz 2011, as docs/materials.md describes it. `out` gets the charts."""
    if (gwp := gwp.upper()) not in GWP:
        raise InputError(f"Unknown GWP set '{gwp}'. {suggest(gwp, GWP)}")
    if not 0 <= draws <= MOST_DRAWS or seed < 0:
        raise InputError(f"A footprint takes 0 to {MOST_DRAWS:,} draws, and a seed of zero or more. Correct them.")
    warnings: list[str] = []
    discard, site = _material(material, warnings), _landfill(landfill)
    result: dict[str, Any] = {"material": discard.name, "landfill": site.name, "gwp": gwp_label(gwp)}
    result["unit"] = "kg CO2e per wet tonne"
    result |= {name: float(part[0]) for name, part in model.balance(discard, site, GWP[gwp]).items()}
    result |= {"draws": draws, "warnings": warnings}
    totals = np.zeros(0)
    if draws:
        drawn = model.draw_landfills(site, draws, seed)
        totals = model.balance(discard, site, GWP[gwp], drawn)["total"]
        result["low"], result["high"] = np.percentile(totals, [2.5, 97.5]).tolist()
        ranks = {name: rank for name, own in drawn.items() if np.isfinite(rank := spearman(own[:, 0], totals))}
        result["rank_correlations"] = dict(sorted(ranks.items(), key=lambda pair: -abs(pair[1])))
    if sweep:
        result["sweep"] = [
            dict(zip(("mineralised", "k", "total"), row, strict=True)) for row in model.sweep(site, GWP[gwp])
        ]
    if out is not None:
        from inventory.per_tonne.life_cycle.figures import write_charts

        result["files"] = [str(path) for path in write_charts(result, totals, Path(out))]
    return result


def _from_file(kind: type[Validated], path: Path) -> Validated:
    raw = {"name": readable(path.stem)} | read_toml(path)
    return validate(kind, raw, [(path, raw)])


def _is_file(name: PathLike) -> bool:
    return Path(name).suffix.lower() == ".toml" or os.path.isfile(name)


def _material(name: PathLike, warnings: list[str]) -> model.Discard:
    if _is_file(name):
        discard = _from_file(model.Discard, Path(name))
        if 0 < discard.storage_factor < 1:
            warnings.append(
                f"{name}: storage_factor is in kg C per dry tonne, so {discard.storage_factor:g} is very little."
            )
        return discard
    known = library()[name := find(str(name), "footprint")]
    needed = ("moisture", "k", "methane_yield", "storage_factor")
    if missing := [key for key in needed if key not in known]:
        raise InputError(f"The library has no {listing(missing)} for {name}. Write a TOML file with {listing(needed)}.")
    values = {key: known[key].value for key in needed}
    return model.Discard(name=name, **values | {"storage_factor": 1000 * values["storage_factor"]})


def _landfill(name: PathLike) -> model.Landfill:
    if name in model.LANDFILLS:
        return model.LANDFILLS[str(name)]
    if not _is_file(name):
        raise InputError(f"'{name}' is neither a TOML file nor a known landfill. {suggest(str(name), model.LANDFILLS)}")
    return _from_file(model.Landfill, Path(name))
