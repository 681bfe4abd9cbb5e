"""One date's timetable, as the feeds' reader hands it to the router."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from samp.geodesy import groups_of, on_sphere, pairs_within

DAY_S = 86400
SAME_PLACE_M = 200  # a vehicle that starts its next trip farther off than this runs empty to it
ACROSS_THE_STREET_M = 75  # a stop that moves no farther is still the same stop to its riders
_SAME_NAME_M = 100
IN_ANOTHER_FEED = -2  # in `twin_of`
HOURS = [f"riders_{hour:02d}" for hour in range(24)]  # columns: the boardings in each hour
# The kinds of rule, numbered as GTFS's `transfer_type`.
RECOMMENDED, TIMED, MINIMUM, FORBIDDEN, STAY_ABOARD, GET_OFF = range(6)


@dataclass(frozen=True)
class ServiceDay:
    """One date's stops, routes, trips and runs.

    Tables that refer to each other by row number. Times are whole seconds.
    """

    stops: pd.DataFrame  # feed, stop_id, parent_station, name, lon, lat: all that have a position
    routes: pd.DataFrame  # feed, route_id, name, short_name, mode, route_type, agency
    # A trip that only repeats another of the date has that one in `twin_of`, and no run.
    trips: pd.DataFrame  # route, trip_id, service_id, block_id, direction_id; calls first to last
    # A call's arrival and departure count from its trip's start.
    calls: pd.DataFrame  # stop, sequence, timepoint, board, alight, arrival, departure
    # A run with a `headway_s` has no time that riders can count on. `block` is its vehicle's.
    runs: pd.DataFrame  # trip, day (0: the date's own), start since the date's midnight
    rules: pd.DataFrame  # kind, seconds; from_ and to_ stop, route and trip (-1: any)
    seats: pd.DataFrame  # from_run, to_run: riders may stay aboard

    @property
    def trip_of_call(self) -> np.ndarray:
        """By call: the row of its trip."""
        return np.searchsorted(self.trips["last"], self.calls.index)

    @property
    def served(self) -> np.ndarray:
        """By stop: whether one of the date's own trips lets riders on or off there."""
        is_running = np.isin(self.trips.index, self.runs["trip"][self.runs["day"] == 0])
        calls = is_running[self.trip_of_call]
        calls &= (self.calls["board"] | self.calls["alight"]).to_numpy(bool)
        return np.bincount(self.calls["stop"][calls], minlength=len(self.stops)) > 0

    @property
    def station(self) -> np.ndarray:
        """By stop: the ID of its station, or a blank."""
        return self.stops.reindex(columns=["parent_station"]).fillna("").to_numpy(object).ravel()

    @property
    def places(self) -> np.ndarray:
        """By stop: a number that a station's bays share, as do stops of one name side by side."""
        rows = pd.Series(np.arange(len(self.stops)))
        station = np.where(self.station == "", self.stops["stop_id"], self.station)
        first_bay = rows.groupby([self.stops["feed"].to_numpy(), station]).transform("first")
        names = self.stops["name"].to_numpy()
        near = pairs_within(on_sphere(self.stops["lon"], self.stops["lat"]), _SAME_NAME_M)
        alike = near[names[near[:, 0]] == names[near[:, 1]]]
        return groups_of(np.r_[alike, np.column_stack([rows, first_bay])], len(rows))

    @property
    def is_timepoint(self) -> np.ndarray:
        """By call: whether the feed singles it out. A trip that marks all of its calls does not."""
        marked = self.calls.reindex(columns=["timepoint"]).eq(True).to_numpy().ravel()
        first = self.trips["first"].to_numpy()
        all_marked = np.logical_and.reduceat(marked, first)
        return marked & ~all_marked[self.trip_of_call]

    @property
    def model_trip(self) -> np.ndarray:
        """By trip: the feed's trip that it is, or that it takes another way."""
        return np.asarray(self.trips.get("model", self.trips.index))

    @property
    def model_call(self) -> np.ndarray:
        """By call: the feed's call that it is; -1 for one that only another way makes."""
        return np.asarray(self.calls.get("model", self.calls.index))


def as_feed(day: ServiceDay, number: int) -> ServiceDay:
    """One feed's day, under that feed's number among several."""
    return replace(day, stops=day.stops.assign(feed=number), routes=day.routes.assign(feed=number))


def joined(days: list[ServiceDay]) -> ServiceDay:
    """Several feeds' days as one."""
    refers_to = {"route": "routes", "first": "calls", "last": "calls", "stop": "stops"}
    refers_to |= {"trip": "trips", "twin_of": "trips"}
    refers_to |= {
        f"{side}_{what}": f"{what}s"
        for side in ("from", "to")
        for what in ("stop", "route", "trip", "run")
    }
    parts: dict[str, list[pd.DataFrame]] = {part.name: [] for part in fields(ServiceDay)}
    for number, day in enumerate(days):
        before = {name: sum(map(len, tables)) for name, tables in parts.items()}
        for name, table in vars(day).items():
            shifted = {
                column: table[column].where(table[column] < 0, table[column] + before[other])
                for column, other in refers_to.items()
                if column in table and number
            }
            parts[name].append(table.assign(**shifted))
    return ServiceDay(**{name: pd.concat(t, ignore_index=True) for name, t in parts.items()})
