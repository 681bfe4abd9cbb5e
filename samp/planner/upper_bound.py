"""An upper bound on the objective of any plan of trips: its value if nobody ever waited."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from samp.city.held import BothWays, Yardstick
from samp.city.metrics import Linear
from samp.config.solving import Journey
from samp.routing.door_to_door import DoorToDoor
from samp.routing.interchanges import Interchanges
from samp.routing.walks import Walks
from samp.service_day import ServiceDay


def _arcs(tail: np.ndarray, head: np.ndarray, seconds: np.ndarray | int) -> pd.DataFrame:
    return pd.DataFrame({"tail": tail, "head": head, "seconds": seconds})


def _between_stops(day: ServiceDay, changes: Interchanges) -> list[pd.DataFrame]:
    """Every hop of every trip, every change, and every way of staying aboard."""
    stop, arrival, departure = (day.calls[c].to_numpy() for c in ("stop", "arrival", "departure"))
    hop = np.flatnonzero(~np.isin(np.arange(len(stop)), day.trips["last"]))
    stop_of = changes.nodes["stop"].to_numpy()
    links = changes.links
    trips = day.runs["trip"].to_numpy()[day.seats.to_numpy(int)]
    ends = day.trips["last"].to_numpy()
    begins = day.trips["first"].to_numpy()
    return [
        _arcs(stop[hop], stop[hop + 1], arrival[hop + 1] - departure[hop]),
        _arcs(stop_of[links["tail"]], stop_of[links["head"]], links["seconds"].to_numpy()),
        _arcs(stop[ends[trips[:, 0]]], stop[begins[trips[:, 1]]], 0),
    ]


def least_minutes(
    day: ServiceDay, changes: Interchanges, walks: Walks, shape: tuple[int, int], home: bool = False
) -> np.ndarray:
    """`[community, facility]`, with no wait and each hop at the fastest that any trip makes it."""
    own = walks.homes
    homes = len(day.stops) + np.arange(shape[0] * own.each)
    facilities = homes[-1] + 1 + np.arange(shape[1])
    access, egress, on_foot = (
        table[["tail", "head", "seconds"]].to_numpy(int).T
        for table in (own.to_stops, walks.from_facilities, own.from_facilities)
    )
    between_stops = pd.concat(_between_stops(day, changes))
    if home:  # the way there, on vehicles that run backwards
        between_stops = between_stops.rename(columns={"tail": "head", "head": "tail"})
    arcs = pd.concat(
        [
            between_stops,
            _arcs(homes[access[0]], access[1], access[2]),
            _arcs(egress[1], facilities[egress[0]], egress[2]),
            _arcs(homes[on_foot[1]], facilities[on_foot[0]], on_foot[2]),
        ]
    )
    least = arcs.groupby(["tail", "head"], as_index=False)["seconds"].min()
    size = facilities[-1] + 1
    backwards = csr_array((least["seconds"] / 60, (least["head"], least["tail"])), (size, size))
    minutes = dijkstra(backwards, indices=facilities)[:, homes].T
    return minutes.reshape(shape[0], own.each, -1).min(axis=1)


def highest_objective(
    yardstick: Yardstick, journey: Journey, day: ServiceDay, trips: DoorToDoor, longest_min: int
) -> float | None:
    """None for a metric of the user's own, of which nothing is known."""
    formula = yardstick.access.formula
    if not isinstance(formula.metric, Linear):
        return None
    shape = len(formula.population), len(formula.weighted_capacity)
    there, home = (
        np.minimum(least_minutes(day, trips.interchanges, trips.walks, shape, home), longest_min)
        for home in (False, True)
    )
    return yardstick.objective(yardstick.access(BothWays(there, home).of(journey)))
