"""The statistics of inputs/china, from a folder of published figures with their sources and grades."""

from pathlib import Path

import numpy as np
import pandas as pd

from data_build.china_shares import GRADES, HEADER, tables
from inventory.tables.write import write_csv

TABLES = {
    "waste_collected": "msw_collected",
    "floor_space_completed": "floor_space_completed",
    "floor_space_under_construction": "floor_space_under_construction",
    "sewage_treated": "sewage_treated",
    "sewage_treatment_rate": "sewage_treatment_rate",
    "sewage_capacity": "sewage_treatment_capacity",
    "urban_population": "urban_population",
}
PAPER = [
    "ge_zhao_2017",
    "Ge & Zhao 2017, Organic carbon storage change in China's urban landfills from 1978-2014",
    "Environmental Research Letters 12, 104013",
    "",
    "secondary",
]
SOURCES = ("sources.csv", "china-sources.csv")


def build(published: Path, folder: Path) -> None:
    sources = pd.concat(pd.read_csv(published / name, index_col="source_id") for name in SOURCES)
    sources = sources[~sources.index.duplicated()]
    sources.loc[PAPER[0]] = PAPER[1:]
    figures = pd.read_csv(published / "figures.csv", dtype={"value": str})
    # The paper quotes two more years of waste collected. Its 1979 is the finer of the two figures for that year.
    quoted = [
        ["msw_collected", "CN", year, value, "10^4 t", PAPER[0]] for year, value in ((1979, "2508"), (2012, "17081"))
    ]
    provincial = pd.read_csv(published / "china-figures.csv", dtype={"value": str})
    is_new = (provincial["variable"] == "floor_space_completed") & (provincial["region"] != "CN")
    figures = pd.concat([figures, pd.DataFrame(quoted, columns=figures.columns), provincial[is_new]])
    figures = figures.drop_duplicates(["variable", "region", "year"], keep="last").rename(
        columns={"source_id": "source"}
    )
    figures["grade"] = figures["source"].map(sources["grade"])

    (folder / "statistics").mkdir(exist_ok=True)
    for name, variable in TABLES.items():
        rows = figures[figures["variable"] == variable].sort_values(["year", "region"])
        for suffix, part in (("national", rows[rows["region"] == "CN"]), ("provinces", rows[rows["region"] != "CN"])):
            if len(part) and (name, suffix) != ("sewage_capacity", "national"):
                write_csv(folder / "statistics" / f"{name}_{suffix}.csv", HEADER[:-1], part[HEADER[:-1]].values)
    national = figures[figures["region"] == "CN"].set_index(["variable", "year"]).astype({"value": float})
    write_csv(folder / "statistics" / "household_landfilled_share.csv", HEADER, _landfilled_share(national))
    provincial = provincial.rename(columns={"source_id": "source"})
    everything = pd.concat([figures, provincial.assign(grade=provincial["source"].map(sources["grade"]))])
    for name, table in tables(everything.drop_duplicates(["variable", "region", "year"])).items():
        write_csv(folder / "statistics" / f"{name}.csv", HEADER[: table.shape[1]], table.values)
    text = "".join(path.read_text("utf-8") for path in [*folder.glob("statistics/*.csv"), folder / "parameters.csv"])
    sources[[name in text for name in sources.index]].to_csv(folder / "sources.csv", lineterminator="\n")


def _landfilled_share(national: pd.DataFrame) -> list[list[object]]:
    """Ge & Zhao's w_h. From 2003 it is sanitary landfill over waste collected, from the best figures at hand."""
    rows: list[list[object]] = [
        ["CN", year, share, "%", PAPER[0], PAPER[-1], "Table 2"]
        for year, share in ((1965, 10), (1978, 10), (1979, 20), (1990, 20))
    ]
    landfill, collected, treated, of_treated = (
        national.loc[f"msw_{name}"]
        for name in ("sanitary_landfill", "collected", "harmless_treatment_rate", "landfill_share_of_treated")
    )
    direct = landfill["value"].div(collected["value"]).dropna() * 100
    # Landfill's share of the treated waste, where it is printed or follows from printed figures.
    anchors = of_treated["value"].combine_first(direct.div(treated["value"]).dropna() * 100)
    for year in sorted({*direct.index, *treated.index[treated.index >= 2003]}):
        if year in direct.index:
            used = [landfill.loc[year], collected.loc[year]]
            share, note = direct[year], "sanitary landfill / waste collected"
        else:
            used = [treated.loc[year], of_treated.iloc[np.abs(of_treated.index - year).argmin()]]
            part = np.interp(year, anchors.index, anchors)
            share = treated["value"][year] * part / 100
            note = f"treated {treated['value'][year]:g}% x landfill's share of it {part:.1f}%"
            note += "" if year in anchors.index else " (interpolated)"
        source = " + ".join(dict.fromkeys(row["source"] for row in used))
        rows.append(
            ["CN", year, round(share, 2), "%", source, max((row["grade"] for row in used), key=GRADES.index), note]
        )
    return rows
