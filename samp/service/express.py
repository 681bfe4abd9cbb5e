"""Trips for the network's express runs, which have none today, to be copied from."""

from dataclasses import replace

import numpy as np
import pandas as pd

from samp.network.express import real_stops
from samp.network.graph import Network
from samp.service_day import ServiceDay

_FASTEST = 0.8  # of its line's running time: skipping stops does not skip the traffic


def route_of_line(day: ServiceDay, network: Network) -> np.ndarray:
    """An express run's is its line's."""
    key = ["feed", "route_id"]
    return pd.MultiIndex.from_frame(day.routes[key]).get_indexer(
        pd.MultiIndex.from_frame(network.lines[key])
    )


def with_express_trips(
    day: ServiceDay, network: Network
) -> tuple[ServiceDay, dict[int, list[int]]]:
    """The day with an idle trip for each way of each express run; and those trips, by line."""
    stops = pd.MultiIndex.from_frame(day.stops[["feed", "stop_id"]])
    calls, trips, found, route = (
        [day.calls],
        list[dict](),
        dict[int, list[int]](),
        route_of_line(day, network),
    )
    for line in np.flatnonzero(network.is_express).tolist():
        for direction, way in real_stops(network, line).groupby("direction"):
            hops = np.maximum(np.diff(way["minutes"]), _FASTEST * np.diff(way["local_minutes"]))
            seconds = np.rint(60 * np.cumsum(np.r_[0, hops])).astype(np.int32)
            stop = stops.get_indexer([(network.lines["feed"][line], key) for key in way["stop_id"]])
            first = sum(map(len, calls))
            calls.append(
                way[["board", "alight"]].assign(stop=stop, arrival=seconds, departure=seconds)
            )
            found.setdefault(line, []).append(len(day.trips) + len(trips))
            names = dict.fromkeys(("trip_id", "service_id", "block_id"), "")
            trips.append(
                {
                    **names,
                    "route": route[line],
                    "direction_id": str(direction),
                    "first": first,
                    "last": first + len(way) - 1,
                }
            )
    if not trips:
        return day, found
    all_trips = pd.concat([day.trips, pd.DataFrame(trips)], ignore_index=True)
    return replace(day, calls=pd.concat(calls, ignore_index=True), trips=all_trips), found
