"""A trip leg by leg, to explain a time that the router has found."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.routing.interchanges import at_nodes
from samp.routing.kernels.forward import quickest
from samp.routing.kernels.scan import sorted_rides
from samp.routing.router import Schedule


class Ride(NamedTuple):
    """One leg of a journey, with the walk that leads to it."""

    run: int
    board: int  # calls
    alight: int
    leaves: int  # seconds since midnight
    arrives: int
    walk_s: int  # to it; with the slack, at a change
    stayed_aboard: bool


class Journey(NamedTuple):
    """A trip from door to door, leg by leg."""

    rides: list[Ride]
    last_walk_s: int
    seconds: int


def _by_node(walks: pd.DataFrame, nodes: pd.DataFrame) -> np.ndarray:
    seconds = np.full(len(nodes), np.inf)
    walks = at_nodes(walks, nodes, "head")
    seconds[walks["head"]] = walks["seconds"]
    return seconds


def journey(
    schedule: Schedule,
    nodes: pd.DataFrame,
    access: pd.DataFrame,
    egress: pd.DataFrame,
    minute: int,
    longest_s: int,
) -> Journey | None:
    """The quickest journey by vehicle, if there is one. The walks lead from each end to stops."""
    calls = schedule.calls
    transfers = schedule.transfers
    first = _by_node(access, nodes)
    last = _by_node(egress, nodes)
    within = sorted_rides(calls, schedule.runs, 60 * minute, longest_s)
    rides: list[Ride] = []
    for run, board, alight, seated in quickest(
        within, calls, schedule.runs, transfers, first.copy(), last
    )[::-1].tolist():
        walk = 0 if rides else first[calls.board[board]]
        if rides and not seated:
            node = transfers.of_call[rides[-1].alight]
            links = transfers.link[transfers.start[node] : transfers.start[node + 1]]
            walk = links["seconds"][links["node"] == calls.board[board]].min()
        start = int(schedule.runs.start[run])
        times = (
            start + int(calls.departure[board]),
            start + int(calls.arrival[alight] + schedule.runs.delay[run]),
        )
        rides.append(
            Ride(int(schedule.runs.owner[run]), board, alight, *times, int(walk), bool(seated))
        )
    if not rides:
        return None
    walk = int(last[calls.alight[rides[-1].alight]])
    return Journey(rides, walk, rides[-1].arrives + walk - 60 * minute)
