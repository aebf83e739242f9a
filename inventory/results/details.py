"""The table behind findings that have too many instances for a message."""

from collections.abc import Iterable

import pandas as pd

from inventory.errors import Finding
from inventory.words import year_spans

COLUMNS = ["code", "level", "accepted", "place", "region", "years", "what", "tonnes", "share_of_waste"]


def details_table(findings: Iterable[Finding]) -> pd.DataFrame:
    """One row for each instance."""
    rows = [
        (found.code, found.level, "yes" if found.reason else "no", own.place, "|".join(own.regions),
         year_spans(own.years, most=len(own.years)), own.words, own.tonnes, own.share)
        for found in findings
        for own in found.instances
    ]  # fmt: skip
    return pd.DataFrame(rows, columns=COLUMNS).astype({"tonnes": float, "share_of_waste": float})
