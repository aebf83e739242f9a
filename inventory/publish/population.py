"""The population behind a map per head."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.errors import InputError
from inventory.results.results import Results
from inventory.words import year_spans


@dataclass(frozen=True, eq=False)
class Population:
    persons: pd.DataFrame  # a row for each region and a column for each year, NaN where unknown
    source: str  # as a map and a message name it
    interpolates: bool = True  # False where the project's own rules have already decided on the gaps

    @property
    def years(self) -> list[int]:
        return sorted(self.persons.dropna(axis="columns", how="all").columns)

    def covers(self, year: int) -> bool:
        years = self.years
        return year in years or (self.interpolates and bool(years) and years[0] < year < years[-1])

    def in_year(self, year: int) -> pd.Series:
        """By region, on a straight line between the region's nearest years. Never held beyond them."""
        if not self.covers(year):
            raise InputError(
                f"The population ({self.source}) has no year {year}: it has {year_spans(self.years) or 'none'}. "
                f"Map another year, or give --population a table that has {year}, or years on both sides of it."
            )
        persons = self.persons.reindex(columns=sorted({*self.years, year}))
        if self.interpolates:
            persons = persons.T.interpolate("index", limit_area="inside").T
        return persons[year].where(persons[year] > 0)

    def is_interpolated(self, year: int, regions: pd.Index) -> bool:
        given = self.persons.reindex(index=regions, columns=[year])[year]
        return bool(np.any(given.isna() & self.in_year(year).reindex(regions).notna()))


def stored_population(results: Results) -> Population | None:
    """That of a project with a series named population."""
    if "population" not in results.inflows or results.inflows["population"].isnull().all():
        return None
    persons = results.inflows["population"].transpose("region", "year").to_pandas()
    return Population(pd.DataFrame(persons), "the project's series, filled by its rules", interpolates=False)
