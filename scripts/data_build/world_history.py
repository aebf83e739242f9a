"""The tables of inputs/world-history. docs/world.md has the recipe, and world_sources.csv its assumptions."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from data_build import economies
from data_build.economies import EU28, LAST_GDP_YEAR
from data_build.packages import ROOT, Packages
from data_build.world import ipcc_table
from inventory.tables.write import write_csv

FOLDER = ROOT / "inputs" / "world-history"
HEADER = ["region", "year", "value", "unit", "source", "note"]
# Gapminder's years, and those in which a path bends.
YEARS = sorted({*range(1952, 2008, 5), 1950, 1960, 1985, 1990, 1995, 2005, 2009, 2010, 2016, 2021})
Points = dict[int, tuple[float, str]]  # a value and its sources, by year


class Figures:
    """The published figures. Per cents come as fractions."""

    def __init__(self, published: Path) -> None:
        self.table = pd.read_csv(published / "world-figures.csv")
        self.table["value"] /= np.where(self.table["unit"] == "%", 100, 1)

    def rows(self, variable: str, region: str) -> pd.DataFrame:
        return self.table[(self.table["variable"] == variable) & (self.table["region"] == region)]

    def value(self, variable: str, region: str = "world") -> float:
        return float(self.rows(variable, region)["value"].item())

    def by_year(self, variable: str, region: str) -> pd.Series:
        return self.rows(variable, region).astype({"year": int}).set_index("year")["value"]

    def points(self, variable: str, region: str) -> Points:
        return {int(row.year): (row.value, row.source_id) for row in self.rows(variable, region).itertuples()}


def build(packages: Packages, people: pd.DataFrame, published: Path) -> None:
    figures, subregions = Figures(published), people["subregion"]
    rich, factbook = economies.rich_countries(packages, people.index), economies.factbook(packages)
    gdp, gdp_source = economies.income(packages, factbook["gdp"], subregions, YEARS)
    urban = economies.urban_share(factbook["urban"], subregions, figures.by_year("urban_share", "world")[:2], YEARS)
    urban_source = factbook["urban"].reindex(people.index).notna().map({True: "factbook", False: "assumed_median"})
    rates, shares = (ipcc_table(packages, people, name)["def"] for name in ("msw_gen_rate", "msw_frac_to_swds"))

    kilograms = np.exp(figures.value("msw_on_gdp_intercept")) * gdp ** figures.value("msw_on_gdp_slope")
    scaled = [code for code in rich if rates.get(code, 0) > 0]
    kilograms.loc[scaled] = kilograms.loc[scaled].mul(
        (1000 * rates[scaled] / kilograms[2010][scaled]).clip(0.5, 2), axis=0
    )
    credit = gdp_source + " + pik_mrwaste + assumed_regression" + np.where(people.index.isin(scaled), " + ipcc2019", "")
    _write("waste_per_person", "kg/person", _modelled(kilograms.round(1), credit))

    collected = sum(
        part
        * _by_income(
            gdp,
            [1000, 9000, 20000],
            [*(figures.value(name, own) for own in ("low income", "Latin America and the Caribbean")), 1],
        )
        for name, part in (("collected_share_urban", urban), ("collected_share_rural", 1 - urban))
    )
    credit = (
        gdp_source
        + " + "
        + urban_source
        + " + un2018_urban + newgeography_urban + worldbank2018_reprint + worldbank2018_ch3 + assumed_collection"
    )
    _write("collected_share", "fraction", _modelled(collected.round(3), credit))

    paths = {code: _landfilled(code, code in rich, subregions[code], shares, figures) for code in people.index}
    rows = (
        (code, year, round(share, 3), source, "")
        for code, path in paths.items()
        for year, (share, source) in sorted(path.items())
    )
    _write("landfilled_share", "fraction", rows)

    managed = _by_income(gdp, [5000, 25000], [0, 1]) * np.interp(YEARS, [1960, 1990], [0, 1])
    binds = figures.by_year("landfill_directive_binds_all_sites", "EU27").index[0]
    managed.loc[EU28] = np.maximum(managed.loc[EU28], np.interp(YEARS, [1995, binds], [0, 1]))
    credit = gdp_source + " + assumed_management" + np.where(people.index.isin(EU28), " + uba_landfill", "")
    _write("managed_share", "fraction", _modelled(managed.round(3), credit))

    canada, is_rich = figures.by_year("recovered_share", "CAN"), people.index.isin(rich)
    path = np.where(
        is_rich[:, None],
        np.interp(YEARS, [1985, *canada.index], [0, *canada]),
        np.interp(YEARS, [2005, 2016], [0, 0.2]),
    )
    credit = gdp_source + " + assumed_management + assumed_recovery" + np.where(is_rich, " + canada_committee", "")
    _write("recovered_share", "fraction", _modelled((managed * path).round(3), credit))

    _write_parameters(rich, figures)
    _write_sources(published)


def _by_income(gdp: pd.DataFrame, dollars: list[float], values: list[float]) -> pd.DataFrame:
    return pd.DataFrame(np.interp(np.log(gdp), np.log(dollars), values), gdp.index, gdp.columns)


def _landfilled(code: str, is_rich: bool, subregion: str, ipcc: pd.Series, figures: Figures) -> Points:
    if not is_rich:
        return {2010: (0.9, "assumed_landfilled")}
    if code == "USA":
        return figures.points("landfilled_share", code)
    if code in ("DEU", "CHE"):  # Their zeros are real, and Canada's is a hole.
        path = {2010: (0.01, "ipcc2019 + assumed_landfilled")}
    elif own := ipcc.get(code, 0) or (ipcc.get(subregion, 0) if "Europe" in subregion else 0):
        path = {2010: (own, "ipcc2019")}
    else:
        path = {2010: (0.7, "assumed_landfilled")}
    late, europe, usa = (
        path[2010][0],
        figures.by_year("landfilled_share", "EU27"),
        figures.by_year("landfilled_share", "USA"),
    )
    in_2010, derived = np.interp(2010, europe.index, europe), "eurostat2020_aenert + assumed_diversion"
    if published := figures.points("landfilled_share_direct", code) or figures.points("landfilled_share", code):
        path |= published
    else:
        path[1995] = 1 - (1 - late) * (1 - europe[1995]) / (1 - in_2010), derived
        if late < 0.1:
            path[2005] = late, "assumed_diversion"
    first = min(path)
    rest = (1 - path[first][0]) / (1 - np.interp(first, usa.index, usa))
    path |= {
        year: (1 - rest * (1 - usa[year]), "handy_science + assumed_diversion") for year in (1960, 1970, 1980, 1990)
    }
    if code in EU28:
        path[2020] = late * europe[2020] / in_2010, derived
    return path


def _modelled(values: pd.DataFrame, credit: Mapping[str, str]) -> Iterator[tuple[object, ...]]:
    """The years within a level stretch are left to interpolation."""
    for code, own in values.iterrows():
        for year, value in own[(own != own.shift(1)) | (own != own.shift(-1))].items():
            is_late = year > LAST_GDP_YEAR
            sources = dict.fromkeys([*credit[code].split(" + "), *["assumed_growth"] * is_late])
            yield code, year, value, " + ".join(sources), "extrapolated" * is_late


def _write(name: str, unit: str, rows: Iterator[tuple[object, ...]]) -> None:
    write_csv(FOLDER / f"{name}.csv", HEADER, ([*row[:3], unit, *row[3:]] for row in rows))


def _write_parameters(rich: list[str], figures: Figures) -> None:
    """The error that all countries share, and each one's own, make a factor of 3 for the rich and 5 for the others."""
    shared = 1.5
    low, high = (figures.value(f"msw_on_gdp_slope_{end}") for end in ("low", "high"))
    why = "Assumed: one error of the recipe for all countries. "
    why += f"The regression's slope of {low:g} to {high:g} gives as much at 5,000 dollars (pik_mrwaste)"
    rows: list[list[object]] = [
        ["shared_error", "", "", 1, round(1 / shared, 4), shared, "lognormal", "", "assumed", why]
    ]
    for regions, factor, who in (("", 5, "that is not rich"), ("|".join(rich), 3, "that is rich (natural_earth)")):
        own = round(float(np.exp(np.sqrt(np.log(factor) ** 2 - np.log(shared) ** 2))), 3)
        why = f"Assumed: with shared_error, a factor of {factor} for a country {who}. "
        why += "It stands for every error of the waste and the site types"
        rows.append(
            ["waste_per_person_scale", regions, "", 1, round(1 / own, 4), own, "lognormal", "region", "assumed", why]
        )
    exact = [None, None, "", "", "assumed"]
    rows += [
        ["share_managed_anaerobic", "", "managed_share", 1, *exact, "Assumed: see managed_share.csv"],
        ["share_uncategorised", "", "1 - managed_share", 1, *exact, "Assumed: the other sites are not known"],
        [
            "oxidation",
            "",
            "managed_share",
            0.1,
            *exact,
            "Assumed: managed sites have an oxidising cover (IPCC 2006 vol. 5 chapter 3: 0.1)",
        ],
        [
            "recovered_fraction",
            "",
            "recovered_share",
            1,
            0.25,
            1.75,
            "triangular",
            "",
            "assumed",
            "Assumed: see recovered_share.csv. One error for all countries, which follow the same paths",
        ],
    ]
    header = "parameter region series value low high distribution varies_by status source".split()
    write_csv(FOLDER / "parameters.csv", header, rows)


def _write_sources(published: Path) -> None:
    lists = published / "world-sources.csv", Path(__file__).with_name("world_sources.csv")
    sources = pd.concat(pd.read_csv(path, index_col="source_id") for path in lists)
    text = "".join(path.read_text("utf-8") for path in FOLDER.glob("*.csv") if path.name != "sources.csv")
    sources[[name in text for name in sources.index]].to_csv(FOLDER / "sources.csv", lineterminator="\n")
