"""The time steps of a grid, on a model's calendar."""

from calendar import isleap
from typing import NamedTuple

import numpy as np

from inventory.model.decay import Array

DAY = 86400  # s
# Each of CF's names, and the one that we write.
CALENDARS = {
    "standard": "standard",
    "gregorian": "standard",
    "proleptic_gregorian": "standard",
    "noleap": "noleap",
    "365_day": "noleap",
    "360_day": "360_day",
}


class Timeline(NamedTuple):
    years: list[int]
    calendar: str = "standard"
    monthly: bool = False

    def days(self, year: int) -> Array:
        """The length of each step of a year."""
        february = 28 + (self.calendar == "standard" and isleap(year))
        months = [30] * 12 if self.calendar == "360_day" else [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
        return np.array(months if self.monthly else [sum(months)], float)

    @property
    def edges(self) -> Array:
        """The days from the first 1 January to the start of each step, and to the end of the last."""
        return np.cumsum(np.concatenate([[0], *map(self.days, self.years)]))

    @property
    def steps(self) -> list[tuple[int, str]]:
        """The year and the label of each."""
        months = [f"-{month:02}" for month in range(1, 13)] if self.monthly else [""]
        return [(year, f"{year}{month}") for year in self.years for month in months]
