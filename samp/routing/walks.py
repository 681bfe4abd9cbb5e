"""Every walk that a trip may include, in whole seconds."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.config.network_settings import Walking
from samp.routing.walker import Walker
from samp.service_day import ServiceDay

_FARTHEST_M = 1e6
NO_NEIGHBOURS = np.zeros(0, int)
MOST_NEIGHBOURS = 1500  # communities up to which a page holds the times between all of them


@dataclass(frozen=True)
class HomeWalks:
    """The walks of the homes that stand for the communities: `each` for one, then for the next."""

    each: int
    to_stops: pd.DataFrame
    from_facilities: pd.DataFrame

    def of(self, communities: np.ndarray) -> "HomeWalks":
        """The walks of only some of the communities."""
        homes = (self.each * communities[:, None] + np.arange(self.each)).ravel()
        return HomeWalks(
            self.each, only(self.to_stops, "tail", homes), only(self.from_facilities, "head", homes)
        )


def only(walks: pd.DataFrame, end: str, kept: np.ndarray) -> pd.DataFrame:
    """Some of a table's walks.

    Those with one of some places at an end. The places, which are in order, are numbered anew.
    """
    walks = walks[walks[end].isin(kept)]
    return walks.assign(**{end: np.searchsorted(kept, walks[end])})


@dataclass(frozen=True)
class Walks:
    """Every walk that a trip may include, as tables of `tail`, `head` and `seconds`.

    A walk takes as long either way.
    """

    between_stops: pd.DataFrame
    for_rules: pd.DataFrame  # between the stops of each rule of transfers.txt, however far
    from_communities: pd.DataFrame  # to stops
    from_facilities: pd.DataFrame  # to stops
    all_the_way: pd.DataFrame  # from facilities to communities
    to_neighbours: pd.DataFrame  # from the communities that were asked for, to all
    spread: HomeWalks | None = None  # if each community's people are spread over its area

    @property
    def homes(self) -> HomeWalks:
        """The walks of the homes, which are the communities' own points if none are spread."""
        return self.spread or HomeWalks(1, self.from_communities, self.all_the_way)


WALK_TABLES = [part.name for part in fields(Walks) if part.name != "spread"]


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


def _straight(
    walker: Walker, places: np.ndarray, rows: np.ndarray, served: np.ndarray, speed: float
) -> pd.DataFrame:
    """At L1 distance, from some of the places to the nearest served stop, and to its twins."""
    points = walker.points[: len(served)]
    starts = walker.points[places[rows]]
    nearest = KDTree(points[served]).query(starts, p=1)[1]
    walk, head = np.nonzero((points[served][nearest, None] == points).all(axis=2))
    return _timed(rows[walk], head, abs(starts[walk] - points[head]).sum(axis=1), speed)


def to_stops(
    walker: Walker, places: np.ndarray, served: np.ndarray, walking: Walking
) -> pd.DataFrame:
    """The walks from some places to stops. A radius doubles until a stop with service is in it.

    The walker's first points are the stops, and at least one of them is served.
    """
    stops = np.arange(len(served))
    parts: list[pd.DataFrame] = []
    waiting = np.arange(len(places))
    radius = walking.to_places
    while len(waiting):
        walks = within(walker, places[waiting], stops, radius, walking.speed)
        walks["tail"] = waiting[walks["tail"]].astype(np.int32)
        if radius > _FARTHEST_M:  # its streets lead to no stop that is served
            return pd.concat([*parts, _straight(walker, places, waiting, served, walking.speed)])
        done = walks["tail"][served[walks["head"]]].unique()
        parts.append(walks[walks["tail"].isin(done)])
        waiting = np.setdiff1d(waiting, done)
        radius = 2 * radius
    return pd.concat(parts, ignore_index=True)


def all_or_no_neighbours(communities: int) -> np.ndarray:
    """Every one of so many communities, or none if they are too many."""
    return np.arange(communities) if communities <= MOST_NEIGHBOURS else NO_NEIGHBOURS


class Sizes(NamedTuple):
    """How many communities and facilities there are."""

    communities: int
    facilities: int


def find_walks(
    walker: Walker,
    day: ServiceDay,
    sizes: Sizes,
    walking: Walking,
    longest_min: float,
    served: np.ndarray,
    neighbours: np.ndarray = NO_NEIGHBOURS,
) -> Walks:
    """Find all of a city's walks.

    The walker's points are the stops, the communities, the facilities, and any homes.

    `served` marks the stops that have service today. They alone decide how far a place looks for
    a stop, so today's timetable and any other have the same walks. The `neighbours` are the
    communities to which all others may walk.
    """
    ruled = day.rules[["from_stop", "to_stop"]].drop_duplicates().to_numpy().T
    ends = np.cumsum([len(day.stops), sizes.communities, sizes.facilities])
    stops, centres, clinics, homes = np.split(np.arange(len(walker.points)), ends)
    farthest = longest_min * walking.speed

    def doors(places: np.ndarray) -> pd.DataFrame:
        return to_stops(walker, places, served, walking)

    spread = None
    if len(homes):
        on_foot = within(walker, clinics, homes, farthest, walking.speed)
        spread = HomeWalks(len(homes) // len(centres), doors(homes), on_foot)
    return Walks(
        within(walker, stops, stops, walking.between_stops, walking.speed),
        _timed(ruled[0], ruled[1], walker.metres(ruled[0], ruled[1]), walking.speed),
        doors(centres),
        doors(clinics),
        within(walker, clinics, centres, farthest, walking.speed),
        within(walker, centres[neighbours], centres, farthest, walking.speed),
        spread,
    )
