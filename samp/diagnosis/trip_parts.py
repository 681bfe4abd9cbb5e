"""Each community's nearest trips at every minute of their hours, and how their time is spent."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from samp.diagnosis.standing import DestinationRouter
from samp.routing.journeys import Journey, Journeys, Parts
from samp.routing.router import Trips

LONG_GAP_MIN = 90  # between two useful departures; in a longer gap there is no usable service
SHORT_TRIP_MIN = 30  # whoever gets there so soon, if only on foot, does not miss a bus
PARTS = [f"{part}_min" for part in Parts._fields]
_MOST_TRAVELLERS = 1_000_000  # who are followed at once; it bounds the memory


@dataclass(frozen=True)
class TripParts:
    """What following the trips shows.

    `pairs` has a row for each community and each place that its trips go to, with these columns:

    - `community`, `place`, and `weight`, which is the place's share of the community's trips
    - `minutes`: the mean, in which a trip that cannot be made counts as the longest
    - `made`: the share of the trips that can be made, and the `PARTS`: what those add to the mean
    - `hours_without_service`, and `gap_min`: what those hours add to the mean
    - `served_min`, `served_wait_min` and `served_change_min`: the means at all other times. They
      are missing where there are no such times.

    `boardings` has a row for each `community`, `stop` and `route`. It gives the `use` as a share of
    the community's trips, and their mean `change_min` and `ride_min` there.
    """

    pairs: pd.DataFrame
    boardings: pd.DataFrame
    typical: list[tuple[int, Journey] | None]  # by community: a place, and a trip of usual length


class _Followed:
    """The trips of some pairs, from a while before each place opens until a while after it closes.

    The margins show whether a gap in the service goes on beyond the hours.
    """

    def __init__(self, router: DestinationRouter, pairs: pd.DataFrame) -> None:
        self._pairs = pairs
        communities, origin = np.unique(pairs["community"], return_inverse=True)
        places, destination = np.unique(pairs["place"], return_inverse=True)
        hours = router.hours.of(pairs["place"].to_numpy())
        self._open_min = hours.closes - hours.opens
        counts = self._open_min + 2 * LONG_GAP_MIN
        self._ends = np.cumsum(counts)
        self._pair = pair = np.repeat(np.arange(len(pairs)), counts)
        self._since_opening = np.arange(len(pair)) - (self._ends - counts)[pair] - LONG_GAP_MIN
        self._is_counted = (self._since_opening >= 0) & (self._since_opening < self._open_min[pair])
        trips = Trips(origin[pair], destination[pair], hours.opens[pair] + self._since_opening)
        there = router.there(communities, places)
        self._journeys = Journeys(there, router.schedule, trips, router.threads)
        self._minutes = self._journeys.seconds / 60

    def _sum(self, values: np.ndarray) -> np.ndarray:
        """By pair."""
        return np.bincount(self._pair, values, len(self._pairs))

    def _mean(self, values: np.ndarray) -> np.ndarray:
        """By pair, over its hours."""
        return self._sum(values * self._is_counted) / self._open_min

    @cached_property
    def _is_unserved(self) -> np.ndarray:
        """By traveller: whether the trip is long, and begins in a long gap between departures.

        Only a departure that some traveller takes counts, so one that leads nowhere does not.
        """
        journeys = self._journeys
        legs = journeys.legs
        riders = legs.traveller[journeys.is_first]
        just_in_time = riders + (legs.leaves - legs.ready)[journeys.is_first] // 60
        last_of_pair = self._ends - 1
        is_edge = np.full(len(self._pair), False)
        is_edge[np.minimum(just_in_time, last_of_pair[self._pair[riders]])] = True
        is_edge[last_of_pair] = True
        gaps = np.diff(np.flatnonzero(is_edge), prepend=-1)
        return (np.repeat(gaps, gaps) > LONG_GAP_MIN) & (self._minutes > SHORT_TRIP_MIN)

    @cached_property
    def _is_served(self) -> np.ndarray:
        """By traveller: whether the trip shows what the pair's service is like while there is any.

        For a pair that has none in its hours, the trips in the margins may show that.
        """
        is_served = ~self._is_unserved & self._is_counted
        has_none = self._sum(is_served) == 0
        rides = np.bincount(self._journeys.legs.traveller, minlength=len(self._pair)) > 0
        return is_served | (has_none[self._pair] & ~self._is_unserved & rides)

    def pairs(self) -> pd.DataFrame:
        """These pairs' rows of `TripParts.pairs`."""
        is_made = self._journeys.is_made
        parts = self._journeys.parts()
        is_served = self._is_served
        served = self._sum(is_served)

        def when_served(minutes: np.ndarray) -> np.ndarray:
            return self._sum(minutes * is_served) / np.where(served > 0, served, np.nan)

        usual = when_served(self._minutes)
        lost = self._is_unserved * (self._minutes - usual[self._pair])
        return self._pairs.assign(
            minutes=self._mean(self._minutes),
            made=self._mean(is_made),
            **{
                name: self._mean(is_made * part / 60)
                for name, part in zip(PARTS, parts, strict=True)
            },
            hours_without_service=self._sum(self._is_unserved & self._is_counted) / 60,
            gap_min=self._mean(lost).clip(0),
            served_min=usual,
            served_wait_min=when_served(parts.wait / 60),
            served_change_min=when_served(parts.change / 60),
        )

    def boardings(self, stop_of_call: np.ndarray, route_of_run: np.ndarray) -> pd.DataFrame:
        """These communities' rows of `TripParts.boardings`."""
        journeys = self._journeys
        legs = journeys.legs
        pair = self._pair[legs.traveller]
        weight = (self._pairs["weight"].to_numpy() / self._open_min)[pair]
        when_served = weight * self._is_served[legs.traveller] / 60
        table = pd.DataFrame(
            {
                "community": self._pairs["community"].to_numpy()[pair],
                "stop": stop_of_call[legs.call],
                "route": route_of_run[legs.run],
                "use": weight * ~journeys.stays_aboard,
                "change_min": when_served * (journeys.walk_s + legs.waiting_s) * journeys.is_change,
                "ride_min": weight * self._is_counted[legs.traveller] * legs.riding_s / 60,
            }
        )
        return table.groupby(["community", "stop", "route"], as_index=False).sum()

    def typical(self) -> list[tuple[int, Journey] | None]:
        """By community: of the trips of about its mean length, the most central in its hours."""
        community = np.unique(self._pairs["community"], return_inverse=True)[1][self._pair]
        weight = (self._pairs["weight"].to_numpy() / self._open_min)[self._pair]
        weight = weight * (self._is_counted & self._journeys.is_made)
        total = np.bincount(community, weight)
        mean = np.bincount(community, weight * self._minutes) / np.where(total > 0, total, 1)
        off_centre = abs(self._since_opening / self._open_min[self._pair] - 0.5)
        unlike = np.where(
            weight > 0, abs(self._minutes - mean[community]).round() + off_centre, np.inf
        )
        starts = np.flatnonzero(np.diff(community, prepend=-1))
        chosen = starts + np.array([part.argmin() for part in np.split(unlike, starts[1:])], int)
        places = self._pairs["place"].to_numpy()[self._pair[chosen]].tolist()
        return [
            (place, journey) if journey and has_trips else None
            for place, journey, has_trips in zip(
                places, self._journeys.of(chosen), total > 0, strict=True
            )
        ]


def _pairs_of(places: np.ndarray) -> pd.DataFrame:
    """From the places by `[community, trip]`."""
    communities, trips = places.shape
    listed = pd.DataFrame(
        {"community": np.repeat(np.arange(communities), trips), "place": places.ravel()}
    )
    return (listed.value_counts(sort=False) / trips).sort_index().reset_index(name="weight")


def trip_parts(
    router: DestinationRouter, stop_of_call: np.ndarray, route_of_run: np.ndarray
) -> TripParts:
    """Follow every community's nearest trips. The routes may be numbered in any way."""
    places = router.network.nearest_trips.places(router.mean_trips.minutes)
    pairs = _pairs_of(places)
    each = places.shape[1] * (len(router.hours.span) + 2 * LONG_GAP_MIN)
    batches = pairs.groupby(pairs["community"] // max(_MOST_TRAVELLERS // each, 1))
    tables = []
    boardings = []
    typical = []
    for _, batch in batches:
        followed = _Followed(router, batch)
        tables.append(followed.pairs())
        boardings.append(followed.boardings(stop_of_call, route_of_run))
        typical += followed.typical()
    return TripParts(pd.concat(tables), pd.concat(boardings, ignore_index=True), typical)


def mean_parts(pairs: pd.DataFrame) -> pd.DataFrame:
    """By community: the mean of the trips that can be made, its parts, and the hours without."""
    columns = ["made", *PARTS, "hours_without_service"]
    means = pairs[columns].mul(pairs["weight"], axis=0).groupby(pairs["community"]).sum()
    parts = means[PARTS].div(means["made"].where(means["made"] > 0), axis=0)
    trip_min = parts.sum(axis=1, skipna=False).rename("trip_min")
    return pd.concat([trip_min, parts, means["hours_without_service"]], axis=1)
