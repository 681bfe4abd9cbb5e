"""Every walk that a trip may include, in whole seconds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.config.network_settings import Walking
from samp.routing.walker import Walker
from samp.service_day import ServiceDay


@dataclass(frozen=True)
class Walks:
    """Tables of `tail`, `head` and `seconds`. A walk takes as long either way."""

    between_stops: pd.DataFrame
    for_rules: pd.DataFrame  # between the stops of each rule of transfers.txt, however far
    from_communities: pd.DataFrame  # to stops
    from_facilities: pd.DataFrame  # to stops
    all_the_way: pd.DataFrame  # from facilities to communities
    to_neighbours: pd.DataFrame  # between communities; empty unless they are asked for


def within(
    walker: Walker, tails: np.ndarray, heads: np.ndarray, radius: np.ndarray | float, speed: float
) -> pd.DataFrame:
    """The walks of at most `radius` metres from some of the walker's points to others.

    The table numbers each end by its place in `tails` or `heads`.
    """
    radii = np.broadcast_to(radius, len(tails))
    near = KDTree(walker.points[heads]).query_ball_point(walker.points[tails], radii)
    tail = np.repeat(np.arange(len(tails)), np.array([len(found) for found in near], int))
    head = np.concatenate([[], *near]).astype(int)
    return _timed(tail, head, walker.metres(tails[tail], heads[head], radii[tail]), speed)


def _timed(tail: np.ndarray, head: np.ndarray, metres: np.ndarray, speed: float) -> pd.DataFrame:
    made = np.isfinite(metres)
    seconds = np.rint(60 * metres[made] / speed)
    return pd.DataFrame(
        {"tail": tail[made], "head": head[made], "seconds": seconds}, dtype=np.int32
    )


def to_stops(
    walker: Walker, places: np.ndarray, served: np.ndarray, walking: Walking
) -> pd.DataFrame:
    """A place doubles its radius until a stop with service is in it.

    The walker's first points are the stops, and at least one of them is served.
    """
    stops = np.arange(len(served))
    parts = []
    waiting = np.arange(len(places))
    radius = walking.to_places
    while len(waiting):
        walks = within(walker, places[waiting], stops, radius, walking.speed)
        walks["tail"] = waiting[walks["tail"]].astype(np.int32)
        done = walks["tail"][served[walks["head"]]].unique()
        parts.append(walks[walks["tail"].isin(done)])
        waiting = np.setdiff1d(waiting, done)
        radius = 2 * radius
    return pd.concat(parts, ignore_index=True)


def find_walks(
    walker: Walker,
    day: ServiceDay,
    communities: int,
    walking: Walking,
    longest_min: float,
    neighbours: bool = False,
) -> Walks:
    """The walker's points are the stops, then the communities, then the facilities."""
    served = day.served
    ruled = day.rules[["from_stop", "to_stop"]].drop_duplicates().to_numpy().T
    stops, homes, clinics = np.split(
        np.arange(len(walker.points)), [len(served), len(served) + communities]
    )
    return Walks(
        within(walker, stops, stops, walking.between_stops, walking.speed),
        _timed(ruled[0], ruled[1], walker.metres(ruled[0], ruled[1]), walking.speed),
        to_stops(walker, homes, served, walking),
        to_stops(walker, clinics, served, walking),
        within(walker, clinics, homes, longest_min * walking.speed, walking.speed),
        within(
            walker,
            homes if neighbours else homes[:0],
            homes,
            longest_min * walking.speed,
            walking.speed,
        ),
    )
