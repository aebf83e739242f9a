"""The tables that move the shares of China's provinces: their drivers, and the pattern of landfilling."""

from collections.abc import Iterable

import pandas as pd

HEADER = ["region", "year", "value", "unit", "source", "grade", "note"]
GRADES = ["official", "secondary", "weak"]
NATION, PROVINCES = "CN", 31
# The nation's urban population breaks between 1997 and 2000, and other years have only one or two provinces.
URBAN_YEARS = (2008, 2015, 2022)
EVEN_YEAR = 1990


def tables(figures: pd.DataFrame) -> dict[str, pd.DataFrame]:
    def rows(variable: str) -> pd.DataFrame:
        return figures.loc[figures["variable"] == variable, HEADER[:-1]]

    urban, gdp = rows("urban_population"), rows("gdp")
    in_dollars = gdp["unit"].str.contains("USD")
    built = {
        "urban_benchmarks": urban[urban["year"].isin(URBAN_YEARS)],
        "census_population": _census(rows("population")),
        "builders_value_added": rows("construction_value_added"),
        "builders_output": rows("construction_output"),
        "gdp_in_yuan": gdp[~in_dollars],
        "gdp_in_dollars": gdp[in_dollars],
    }
    built = {name: _without_spare_totals(table) for name, table in built.items()}
    built["landfill_pattern"] = _landfill_pattern(figures)
    return {name: table.sort_values(["year", "region"]) for name, table in built.items()}


def _without_spare_totals(table: pd.DataFrame) -> pd.DataFrame:
    """Where all provinces are listed, their sum is the base. The printed total holds more, such as servicemen."""
    is_whole = table.groupby("year")["region"].transform("size") > PROVINCES
    return table[~(is_whole & (table["region"] == NATION))]


def _credit(used: Iterable[pd.Series]) -> list[str]:
    """The sources of a derived figure, and the lowest of their grades."""
    used = list(used)
    return [" + ".join(dict.fromkeys(row["source"] for row in used)), max((r["grade"] for r in used), key=GRADES.index)]


def _census(rows: pd.DataFrame) -> pd.DataFrame:
    """Chongqing and Hainan were parts of Sichuan and Guangdong. 1982's joint rows are split as in 1990."""
    table = rows.assign(note="").set_index(["region", "year"]).sort_index()

    def add(region: str, year: int, value: float, used: list[tuple[str, int]], note: str) -> None:
        table.loc[(region, year), :] = [str(round(value)), "persons", *_credit(table.loc[key] for key in used), note]

    def persons(region: str, year: int) -> float:
        return float(table.loc[(region, year), "value"])

    joint, part = ("CN-SC+CN-CQ", 1990), ("CN-CQ", 1990)
    add("CN-SC", 1990, persons(*joint) - persons(*part), [joint, part], "its figure with Chongqing less Chongqing's")
    for pair in (("CN-SC", "CN-CQ"), ("CN-GD", "CN-HI")):
        joint = ("+".join(pair), 1982)
        for region in pair:
            share = persons(region, 1990) / sum(persons(own, 1990) for own in pair)
            used = [joint, *((own, 1990) for own in pair)]
            add(
                region,
                1982,
                persons(*joint) * share,
                used,
                f"the joint figure of {' and '.join(pair)} split as in 1990",
            )
    table = table.reset_index()
    table["source"] = [" + ".join(dict.fromkeys(source.split(" + "))) for source in table["source"]]
    return table[~table["region"].str.contains("+", regex=False)]


def _landfill_pattern(figures: pd.DataFrame) -> pd.DataFrame:
    """Each province's landfilled share over the nation's. Those without a figure have that of the remainder."""
    provinces = sorted(set(figures.loc[figures["variable"] == "msw_collected", "region"]) - {NATION})
    even = "Assumed: the same share in all provinces"
    rows: list[list[object]] = [
        [region, EVEN_YEAR, 1, "ratio", "assumed", "assumed", even] for region in (NATION, *provinces)
    ]
    for year, part, whole, is_rest, what in (
        (2008, "msw_sanitary_landfill", "msw_collected", False, "sanitary landfill / waste collected"),
        (2020, "msw_incineration_capacity", "msw_treatment_capacity", True, "1 - incineration's share of capacity"),
    ):
        of_year = figures[figures["year"] == year].astype({"value": float})
        parts, wholes = (of_year[of_year["variable"] == name].set_index("region") for name in (part, whole))
        assert parts["unit"].nunique() == 1 and set(parts["unit"]) == set(wholes["unit"])
        known = [region for region in provinces if region in parts.index and region in wholes.index]
        shares = {region: parts["value"][region] / wholes["value"][region] for region in (NATION, *known)}
        left = [table["value"][NATION] - table["value"][known].sum() for table in (parts, wholes)]
        for region in (NATION, *provinces):
            share, national = shares.get(region, left[0] / left[1]), shares[NATION]
            ratio = (1 - share) / (1 - national) if is_rest else share / national
            used = [region, NATION] if region in shares else [NATION, *known]
            note = f"{what} over the nation's" + "; of all provinces without a figure" * (region not in shares)
            credit = _credit(table.loc[own] for own in used for table in (parts, wholes))
            rows.append([region, year, round(ratio, 4), "ratio", *credit, note])
    return pd.DataFrame(rows, columns=HEADER)
