"""One line's service in one period, as a row of `periods.csv`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

SERIES_COLUMNS = [
    f"extra_{name}"
    for name in ("pattern", "first", "last", "start_min", "headway_min", "trips", "wait_min")
]


@dataclass
class PeriodRow:
    """A line's trips, headway and hours in one period, today and with a plan.

    The trips are those of the busier direction. Each change fills in what it alone can tell.
    """

    trips_initial: int
    trips: int
    change: int
    headway_initial_min: float
    headway_min: float
    hours_initial: float
    hours: float
    shift_0_min: int = 0
    shift_1_min: int = 0
    spaced: int = 1
    extended: int = 0
    series: dict[str, Any] = field(default_factory=dict)  # of extra trips, by column

    def columns(self) -> dict[str, Any]:
        """The row's values, by column."""
        return {name: value for name, value in vars(self).items() if name != "series"} | self.series


def mean_headway(minutes_served: float, trips: int) -> float:
    """The minutes between a period's trips, or NaN if it has none."""
    return minutes_served / trips if trips else np.nan
