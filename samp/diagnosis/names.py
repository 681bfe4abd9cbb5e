"""The stops and routes of a timetable's runs, by the names that riders know."""

import numpy as np

from samp.city.network import Network
from samp.routing.journeys import Journey
from samp.timetable.runs import LINE, TRIP
from samp.timetable.timetable import Timetable

_VEHICLES = {"bus": "bus", "coach": "coach", "trolleybus": "bus", "tram": "tram"}
_VEHICLES |= {"metro": "train", "rail": "train", "ferry": "ferry"}


def _minutes(seconds: float) -> str:
    return "under 1 min" if 0 < seconds <= 30 else f"{seconds / 60:.0f} min"


class RunNames:
    """Names the route of each of some runs, and the stop of each call."""

    def __init__(self, timetable: Timetable, network: Network, runs: np.ndarray) -> None:
        day = timetable.day
        route = day.trips["route"].to_numpy()[runs[:, TRIP]]
        in_feed = day.routes["short_name"].to_numpy(object)[route]
        self.route = np.where(runs[:, LINE] >= 0, network.route_names[runs[:, LINE]], in_feed)
        """By run."""
        self.vehicle = day.routes["mode"].map(_VEHICLES).fillna("service").to_numpy(object)[route]
        """By run: the word for it."""
        self.stop = day.stops["name"].to_numpy(object)
        """By stop."""
        self._stop_of_call = timetable.clock.stop

    def legs(self, journey: Journey) -> list[str]:
        """A journey in words, step by step."""
        if not journey.rides:
            return [f"Walk all the way, for {_minutes(journey.seconds)}"]
        steps = []
        now = 60 * journey.minute
        for ride in journey.rides:
            begin, end = self.stop[self._stop_of_call[[ride.board, ride.alight]]]
            if ride.stayed_aboard:
                steps.append(f"Stay aboard for {_minutes(ride.leaves - now)}")
            else:
                verb = "Change," if steps else "Walk"
                steps.append(f"{verb} {_minutes(ride.walk_s)} to {begin}")
                steps.append(f"Wait {_minutes(ride.leaves - now - ride.walk_s)}")
            riding = _minutes(ride.arrives - ride.leaves)
            steps.append(f"Ride route {self.route[ride.run]} for {riding}, to {end}")
            now = ride.arrives
        return [*steps, f"Walk {_minutes(journey.last_walk_s)}"]
