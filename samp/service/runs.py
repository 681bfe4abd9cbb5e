"""A timetable's runs as rows of whole numbers, so that a plan is cheap to put together."""

import numpy as np

from samp.service_day import ServiceDay

# A run makes the calls FIRST to LAST of a TRIP, whose times count from START. It is today's run
# ORIGIN, perhaps moved, or else NEW. LINE is its row of the network's lines, or NO_LINE.
TRIP, FIRST, LAST, START, ORIGIN, LINE = range(6)
NEW = NO_LINE = -1


def rows_of(day: ServiceDay, line_of_route: np.ndarray) -> np.ndarray:
    trips = day.trips.iloc[day.runs["trip"]]
    line = np.where(day.runs["day"] == 0, line_of_route[trips["route"]], NO_LINE)
    columns = (
        day.runs["trip"],
        trips["first"],
        trips["last"],
        day.runs["start"],
        day.runs.index,
        line,
    )
    return np.column_stack(columns).astype(np.int32)


class Clock:
    """When and where runs begin and end."""

    def __init__(self, day: ServiceDay) -> None:
        self.arrival, self.departure, self.stop = (
            day.calls[column].to_numpy(np.int32) for column in ("arrival", "departure", "stop")
        )

    def leaves(self, runs: np.ndarray) -> np.ndarray:
        return runs[:, START] + self.departure[runs[:, FIRST]]

    def ends(self, runs: np.ndarray) -> np.ndarray:
        return runs[:, START] + self.arrival[runs[:, LAST]]

    def hours(self, runs: np.ndarray) -> np.ndarray:
        return (self.arrival[runs[:, LAST]] - self.departure[runs[:, FIRST]]) / 3600
