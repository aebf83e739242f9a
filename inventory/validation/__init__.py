"""Published figures beside ours, recomputed now."""

import pandas as pd

from inventory.validation import inventories, materials


def validate() -> pd.DataFrame:
    """One row for each figure. `status` is "ok" or "FAILS", or "shown" where we claim no agreement."""
    table = pd.DataFrame([*inventories.figures(), *materials.figures()])
    table.insert(4, "difference", table["ours"] - table["published"])
    within = table["difference"].abs() <= table["tolerance"]
    within |= table.pop("is_floor") & (table["difference"] > 0)
    table.insert(7, "status", within.map({True: "ok", False: "FAILS"}).where(table["tolerance"].notna(), "shown"))
    return table
