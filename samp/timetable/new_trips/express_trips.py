"""Trips for express runs, which have none today, to be copied from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from samp.city.building.express_runs import real_stops
from samp.city.network import Network
from samp.service_day import ServiceDay

_FASTEST = 0.8  # of its line's running time: skipping stops does not skip the traffic
ExpressStopIds = tuple[tuple[str, ...], ...]  # by direction


@dataclass(frozen=True)
class WantedExpress:
    """How an express run is to be made."""

    stops: ExpressStopIds = ()  # none: those that the network gives it
    at_model_speed: bool = False  # as fast as the frequency model has it, even past `_FASTEST`


@dataclass(frozen=True)
class ExpressWay:
    """One direction of an express run."""

    direction: str
    calls: pd.DataFrame  # stop_id, board, alight; minutes, and its line's own local_minutes


def route_of_line(day: ServiceDay, network: Network) -> np.ndarray:
    """By line: its route, which for an express run is its line's; -1 if the day lacks its feed."""
    key = ["feed", "route_id"]
    return pd.MultiIndex.from_frame(day.routes[key]).get_indexer(
        pd.MultiIndex.from_frame(network.lines[key])
    )


def _listed_way(
    day: ServiceDay, route: int, stop_ids: tuple[str, ...], seconds_saved: float
) -> ExpressWay | None:
    """Along the route's trip that makes those stops in turn and runs nearest to noon."""
    ids = day.stops["stop_id"].to_numpy()
    runs = day.runs[(day.trips["route"].to_numpy()[day.runs["trip"]] == route)]
    from_noon_s = abs(runs["start"].to_numpy() - 43_200)
    for number in runs["trip"].to_numpy()[np.argsort(from_noon_s, kind="stable")]:
        trip = day.trips.iloc[number]
        calls = day.calls.iloc[trip["first"] : trip["last"] + 1]
        ahead = iter(enumerate(ids[calls["stop"]]))
        places = [next((n for n, stop_id in ahead if stop_id == wanted), -1) for wanted in stop_ids]
        if min(places) >= 0:
            kept = calls.iloc[places]
            local = kept["departure"].to_numpy() / 60
            saved = np.cumsum(np.r_[0, np.diff(places) - 1]) * seconds_saved / 60
            way = kept.assign(stop_id=stop_ids, minutes=local - saved, local_minutes=local)
            return ExpressWay(trip["direction_id"], way)
    return None


def _ways(
    day: ServiceDay, network: Network, line: int, route: int, listed: ExpressStopIds | None
) -> list[ExpressWay]:
    stored = [
        ExpressWay(str(way), calls) for way, calls in real_stops(network, line).groupby("direction")
    ]
    if not listed or listed == tuple(tuple(way.calls["stop_id"]) for way in stored):
        return stored
    assert network.info.express is not None
    saved = network.info.express["seconds_saved"]
    ways = [_listed_way(day, route, stop_ids, saved) for stop_ids in listed]
    return list(filter(None, ways)) if all(ways) else stored


def with_express_trips(
    day: ServiceDay, network: Network, wanted: Mapping[int, WantedExpress]
) -> tuple[ServiceDay, dict[int, list[int]]]:
    """The day with an idle trip for each way of each `wanted` express run; and those trips, by
    line.

    A run calls where the network has it call, unless its stops are listed.
    """
    stops = pd.MultiIndex.from_frame(day.stops[["feed", "stop_id"]])
    route = route_of_line(day, network)
    calls = [day.calls.assign(model=day.model_call)]
    trips: list[dict] = []
    found: dict[int, list[int]] = {}
    blank = dict.fromkeys(("trip_id", "service_id", "block_id", "trip_headsign", "shape_id"), "")
    for line in sorted(line for line in wanted if route[line] >= 0):
        fastest = 0 if wanted[line].at_model_speed else _FASTEST
        for way in _ways(day, network, line, route[line], wanted[line].stops):
            way_calls = way.calls
            hops = np.maximum(
                np.diff(way_calls["minutes"]), fastest * np.diff(way_calls["local_minutes"])
            )
            seconds = np.rint(60 * np.cumsum(np.r_[0, hops])).astype(np.int32)
            stop = stops.get_indexer(
                [(network.lines["feed"][line], key) for key in way_calls["stop_id"]]
            )
            first = sum(map(len, calls))
            calls.append(
                way_calls[["board", "alight"]].assign(
                    stop=stop,
                    sequence=range(len(way_calls)),
                    arrival=seconds,
                    departure=seconds,
                    model=-1,
                )
            )
            found.setdefault(line, []).append(len(day.trips) + len(trips))
            trip = {"route": route[line], "direction_id": way.direction, "booked": False}
            trip |= {"start": 0, "model": len(day.trips) + len(trips)}
            trips.append(
                blank | trip | {"first": first, "last": first + len(way_calls) - 1, "twin_of": -1}
            )
    if not trips:
        return day, found
    all_trips = pd.concat(
        [day.trips.assign(model=day.model_trip), pd.DataFrame(trips)], ignore_index=True
    )
    return replace(day, calls=pd.concat(calls, ignore_index=True), trips=all_trips), found
