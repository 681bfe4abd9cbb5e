"""The paper's artificial city: a street grid with a bus line on every street."""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from samp.city.building.demand import fit_margins, gamma_seed
from samp.city.building.walking import unblocked
from samp.city.info import NetworkInfo
from samp.city.network import Network

_MILE_M = 1609.344
_WALK_MILES_PER_MIN = 4 * 60 / 5280
_COLUMNS = 11
_ROWS = 7
_BLOCK_MILES = 0.15
_BUSES = 200
_FEWEST = 1
_MOST = 20
_SEATS = 39.0
_HORIZON_MIN = 60.0
LABEL = "The network is generated at random, after the paper's recipe. It is no real city."


def _streets(rng: np.random.Generator) -> tuple[np.ndarray, dict[str, list[int]]]:
    """The stops' positions in miles, and the stops along each street."""
    corner = np.arange(_ROWS * _COLUMNS).reshape(_ROWS, _COLUMNS)
    points = list(_BLOCK_MILES * np.column_stack(np.divmod(corner.ravel(), _COLUMNS)[::-1]))
    streets = {}
    for heading, roads in (("E", corner), ("N", corner.T)):
        for number, road in enumerate(roads):
            stops = streets[f"{heading}{number}"] = [int(road[0])]
            for start, end in pairwise(road):
                for part in np.linspace(0, 1, rng.integers(3) + 2)[1:-1]:
                    stops.append(len(points))
                    points.append((1 - part) * points[start] + part * points[end])
                stops.append(int(end))
    return np.array(points), streets


def _spaced(rng: np.random.Generator, count: int, apart: float, size: np.ndarray) -> np.ndarray:
    points = np.empty((0, 2))
    while len(points) < count:
        point = rng.uniform(0, size, (1, 2))
        if cdist(points, point).min(initial=np.inf) >= apart:
            points = np.r_[points, point]
    return points


def _walks(stops: np.ndarray, places: np.ndarray) -> pd.DataFrame:
    miles = cdist(np.r_[stops, places], np.r_[stops, places], "cityblock").round(9)
    count = len(stops)
    linked = np.zeros(miles.shape, bool)
    rank = np.argsort(np.argsort(miles[:count, :count], kind="stable"))
    linked[:count, :count] = (rank >= 1) & (rank <= 5) & (miles[:count, :count] <= 0.12)
    linked[count:, :count] = miles[count:, :count] <= 0.25
    for row, point in zip(linked, np.r_[stops, places], strict=True):
        row[row] = unblocked((stops[row[:count]] - point).round(9))
    tail, head = np.nonzero(linked | linked.T)
    return pd.DataFrame(
        {"tail": tail, "head": head, "minutes": miles[tail, head] / _WALK_MILES_PER_MIN}
    )


def _shortest_paths(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Minutes between stops without waiting, and `[origin, destination, line]`: lines taken."""
    count = len(network.stops)
    stop = network.calls["stop"].to_numpy()
    minutes = np.full((count, count), np.inf)
    line = np.full((count, count), -1)
    walks = network.walks.query("tail < @count and head < @count")
    hops = network.hops
    minutes[walks["tail"], walks["head"]] = walks["minutes"]
    faster = hops[hops["minutes"] < minutes[stop[hops["tail"]], stop[hops["head"]]]]
    ends = stop[faster["tail"]], stop[faster["head"]]
    minutes[ends] = faster["minutes"]
    line[ends] = faster["line"]
    times, before = dijkstra(
        csr_array(np.where(minutes < np.inf, minutes, 0)), return_predecessors=True
    )
    taken = np.zeros((count, count, len(network.lines) + 1), bool)
    for origin in range(count):
        for end in np.argsort(times[origin])[1:]:
            taken[origin, end] = taken[origin, before[origin, end]]
            taken[origin, end, line[before[origin, end], end]] = True
    return times, taken[..., :-1]


def _apportioned(demand: np.ndarray) -> np.ndarray:
    fleet = np.full(len(demand), _FEWEST)
    while fleet.sum() < _BUSES:
        fleet[np.argmax((fleet < _MOST) * demand / (fleet + 0.5))] += 1
    return fleet


def generate(seed: int) -> Network:
    """Make the artificial city, with its buses in proportion to each line's demand.

    The paper then runs a local search on user cost. In the authors' code it only adds or drops a
    bus, and no bus is spare to add, so the fleets stay as they are.
    """
    rng = np.random.default_rng(seed)
    stops, streets = _streets(rng)
    calls: list[tuple[int, int]] = []
    hops = []
    circuits = []
    for line, street in enumerate(streets.values()):
        miles = np.linalg.norm(np.diff(stops[street], axis=0), axis=1)
        minutes = miles / rng.uniform(0.3, 0.6, len(miles)) + rng.uniform(0.5, 0.75, len(miles))
        for call, time in enumerate(minutes, len(calls)):
            hops += [(line, call, call + 1, time), (line, call + 1, call, time)]
        calls += [(line, stop) for stop in street]
        circuits.append(2 * minutes.sum() + rng.uniform(20, 30))
    homes = _spaced(rng, 30, 0.15, stops.max(axis=0))
    clinics = _spaced(rng, 12, 0, stops.max(axis=0))
    population = rng.integers(1000, 3001, len(homes)).astype(float)

    def places(points: np.ndarray, key: str) -> pd.DataFrame:
        names = [str(number + 1) for number in range(len(points))]
        return pd.DataFrame(points * _MILE_M, columns=["x", "y"]).assign(
            **{key: names, "name": names}
        )

    network = Network(
        stops=places(stops, "name"),
        lines=pd.DataFrame(
            {
                "line": list(streets),
                "name": list(streets),
                "mode": "bus",
                "circuit_min": circuits,
                "span_min": _HORIZON_MIN,
                "seats": _SEATS,
                "min_fleet": _FEWEST,
                "max_fleet": _MOST,
                "parent": -1,
            }
        ),
        calls=pd.DataFrame(calls, columns=["line", "stop"]).assign(board=1.0, alight=True),
        hops=pd.DataFrame(hops, columns=["line", "tail", "head", "minutes"]).assign(share=1.0),
        walks=_walks(stops, np.r_[homes, clinics]),
        communities=places(homes, "community").assign(population=population),
        facilities=places(clinics, "facility").assign(capacity=1.0, type="all"),
        od=pd.DataFrame(),
        info=NetworkInfo(horizon_min=_HORIZON_MIN),
    )

    home = cdist(stops, homes).argmin(axis=1)
    boardings = 0.3 * population[home] / np.bincount(home)[home]
    minutes, taken = _shortest_paths(network)
    trips = gamma_seed(minutes, 2.75, 1.25)
    trips *= boardings[:, None] / trips.sum(axis=1, keepdims=True)
    noisy = np.maximum(trips + rng.uniform(-2, 2, trips.shape), 0) * (minutes > 0)
    trips = fit_margins(noisy, boardings, boardings)
    origin, destination = np.nonzero(trips)
    return network.replaced(
        od=pd.DataFrame({"origin": origin, "destination": destination, "trips": trips[trips > 0]}),
        lines=network.lines.assign(fleet=_apportioned(np.tensordot(trips, taken))),
    )
