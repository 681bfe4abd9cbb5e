"""Small random networks."""

import numpy as np
import pandas as pd

from samp import Network
from samp.frequency.problem.problem import FleetProblem, settings_for


def random_network(seed, stops=12, lines=4, communities=5, facilities=3, most=5, trips=12.0):
    """Stops in a ring of walks, so that all are connected; some lines run one way or part time."""
    rng = np.random.default_rng(seed)
    calls = []
    hops = []
    for line in range(lines):
        route = rng.choice(stops, rng.integers(3, 7), replace=False)
        both_ways = rng.random() < 0.8
        for call in range(len(calls), len(calls) + len(route) - 1):
            minutes = rng.uniform(1, 6)
            hops += [(line, call, call + 1, minutes), (line, call + 1, call, minutes)][
                : 1 + both_ways
            ]
        calls += [(line, stop, rng.choice([1, 1, 1, 0.5]), rng.random() < 0.95) for stop in route]
    walks = [(stop, (stop + 1) % stops, rng.uniform(20, 45)) for stop in range(stops)]
    for place in range(stops, stops + communities + facilities):
        walks += [(place, stop, rng.uniform(1, 8)) for stop in rng.choice(stops, 2, replace=False)]
    walks += [(head, tail, minutes) for tail, head, minutes in walks]
    origin, destination = np.nonzero(
        (rng.random((stops, stops)) < 0.5) & ~np.eye(stops, dtype=bool)
    )

    def places(key, count):
        names = [f"{key}{n}" for n in range(count)]
        return pd.DataFrame(
            {key: names, "name": names, "x": rng.random(count) * 4e3, "y": rng.random(count) * 4e3}
        )

    return Network(
        stops=places("name", stops),
        lines=places("line", lines)
        .drop(columns=["x", "y"])
        .assign(
            mode="bus",
            fleet=rng.integers(2, 5, lines),
            circuit_min=rng.uniform(15, 45, lines),
            span_min=rng.choice([60.0, 120.0], lines),
            seats=30.0,
            min_fleet=1,
            max_fleet=most,
            parent=-1,
        ),
        calls=pd.DataFrame(calls, columns=["line", "stop", "board", "alight"]),
        hops=pd.DataFrame(hops, columns=["line", "tail", "head", "minutes"]).assign(share=1.0),
        walks=pd.DataFrame(walks, columns=["tail", "head", "minutes"]),
        communities=places("community", communities).assign(
            population=rng.integers(500, 3000, communities).astype(float),
            group_older=rng.integers(50, 400, communities).astype(float),
        ),
        facilities=places("facility", facilities).assign(
            capacity=rng.integers(1, 4, facilities).astype(float),
            type=np.resize(["clinic", "pharmacy"], facilities),
        ),
        od=pd.DataFrame({"origin": origin, "destination": destination}).assign(
            trips=rng.uniform(0, trips, len(origin))
        ),
        info={
            "name": "random",
            "horizon_min": 120.0,
            "settings": {
                "conventions": "paper",
                "model": {"lowest": 2, "pass_through": False},
                "limits": {"longest_headway_min": None},
            },
        },
    )


def assembled(network, settings=None):
    """The parts that a `Problem` covers."""
    return FleetProblem(network, settings_for(network, settings), None)
