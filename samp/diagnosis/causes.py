"""The main cause of each community's minutes, with a sentence that shows it."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.compute.rounding import rounded
from samp.config.values import clock
from samp.diagnosis.departures import Departures
from samp.diagnosis.trip_parts import SHORT_TRIP_MIN, TripParts
from samp.routing.walks import Walks
from samp.timetable.changes.words import counted

# What a walk to the nearest stop, a first wait or a change takes where the service is good.
_GOOD_MIN = 5
_LEAST_LOSS_MIN = 5  # that a cause must add to the mean trip, or else the distance is named
_FAR_STOP_MIN = _GOOD_MIN + _LEAST_LOSS_MIN
_LEAST_GAP_MIN = 30  # of the hours, for a gap to be named


class Cause(StrEnum):
    """What adds most to a community's trips. Of equals, the first is named."""

    FAR = "far"
    SPAN = "span"
    NO_STOP = "no_stop"
    WAITS = "waits"
    CONNECTION = "connection"


class Reason(NamedTuple):
    """A community's main cause, in a sentence, and the route that the sentence names."""

    cause: Cause
    why: str
    route: str = ""


class Names(NamedTuple):
    """The names of the stops, the routes and a set's places, by their numbers."""

    stops: np.ndarray
    routes: np.ndarray
    vehicles: np.ndarray  # by route
    places: np.ndarray


def _nearest_stops(walks: pd.DataFrame, served: np.ndarray) -> pd.DataFrame:
    """By place: the nearest `stop` that has service, and the `minutes` to walk to it."""
    walks = walks[served[walks["head"]]].sort_values(["tail", "seconds", "head"])
    nearest = walks.drop_duplicates("tail").set_index("tail")
    return pd.DataFrame({"stop": nearest["head"], "minutes": nearest["seconds"] / 60})


def _lost_walking(minutes: pd.Series) -> pd.Series:
    """What the walks to some places' nearest stops add, where those are far."""
    return (minutes - _GOOD_MIN).where(minutes > _FAR_STOP_MIN, 0)


class _Community:
    """One community's trips, and a sentence for each cause that they may have."""

    def __init__(
        self,
        pairs: pd.DataFrame,
        boardings: pd.DataFrame,
        departures: Departures,
        names: Names,
        hours: range,
    ) -> None:
        self._pairs = pairs
        self._boardings = list(boardings.itertuples())
        self._departures = departures
        self._names = names
        self._hours = hours
        self._home_stop = int(pairs["home_stop"].iloc[0])

    def _mean(self, column: str) -> float:
        """Over the trips that have such a figure."""
        values = self._pairs[column].to_numpy()
        is_known = ~np.isnan(values)
        weights = self._pairs["weight"].to_numpy()[is_known]
        if not is_known.any():
            return 0.0
        return float(rounded(np.average(values[is_known], weights=weights)))

    def _most(self, column: str) -> tuple[int, int]:
        """The stop and the route at which its trips spend most of one kind of minutes."""
        most = max(self._boardings, key=lambda row: getattr(row, column))
        return most.stop, most.route

    def gap(self) -> Reason | None:
        """The gap that takes most of the hours on a route that it uses, or at its nearest stop."""
        uses = {(row.stop, row.route): row.use for row in self._boardings}
        nearby = self._departures.routes_at(self._home_stop)
        uses = uses or {(self._home_stop, route): 1 for route in nearby}
        gaps = {
            key: gap
            for key in uses
            if (gap := self._departures.long_gap(*key, self._hours))
            and gap.minutes_in(self._hours) >= _LEAST_GAP_MIN
        }
        if not gaps:
            return None
        stop, route = key = max(gaps, key=lambda key: uses[key] * gaps[key].minutes_in(self._hours))
        name = self._names.routes[route]
        vehicle = self._names.vehicles[route]
        why = f"On route {name}, no {vehicle} leaves {self._names.stops[stop]} {gaps[key]}."
        return Reason(Cause.SPAN, why, name)

    def span(self) -> Reason:
        hours = self._mean("hours_without_service")
        why = f"For {hours:.1f} hours, no bus gets there in time, or sooner than a walk does."
        return self.gap() or Reason(Cause.SPAN, why)

    def no_stop(self) -> Reason:
        pairs = self._pairs
        home_min = pairs["home_stop_min"].iloc[0]
        if home_min >= self._mean("place_stop_min") and home_min > _FAR_STOP_MIN:
            stop = self._names.stops[self._home_stop]
            return Reason(
                Cause.NO_STOP, f"The nearest stop, {stop}, is {home_min:.0f} minutes away on foot."
            )
        farthest = pairs.iloc[pairs["place_stop_min"].argmax()]
        place = self._names.places[int(farthest["place"])]
        minutes = farthest["place_stop_min"]
        why = f"The stop nearest to {place} is {minutes:.0f} minutes from it on foot."
        return Reason(Cause.NO_STOP, why)

    def waits(self) -> Reason:
        """It names the rarest route that is much used, since riders set out to meet that one."""
        counts = {
            row: self._departures.count(row.stop, row.route, self._hours) for row in self._boardings
        }
        rarest = max(counts, key=lambda row: row.use**2 / max(counts[row], 1))
        stop = self._names.stops[rarest.stop]
        name = self._names.routes[rarest.route]
        times = counted(counts[rarest], "time")
        why = (
            f"The first wait averages {self._mean('served_wait_min'):.0f} minutes. Route {name} "
            f"leaves {stop} {times} from {clock(self._hours.start)} to "
            f"{clock(self._hours.stop)}."
        )
        return Reason(Cause.WAITS, why, name)

    def connection(self) -> Reason:
        stop, route = self._most("change_min")
        name = self._names.routes[route]
        why = (
            f"Changing takes {self._mean('served_change_min'):.0f} minutes on average. Most time "
            f"is lost changing to route {name} at {self._names.stops[stop]}."
        )
        return Reason(Cause.CONNECTION, why, name)

    def far(self) -> Reason:
        if not (made := self._mean("made")):
            longest = self._mean("minutes")
            return Reason(Cause.FAR, f"No trip gets there within {longest:.0f} minutes.")
        walk, ride = (self._mean(column) / made for column in ("walk_min", "ride_min"))
        if ride < 1:
            return Reason(Cause.FAR, f"The trip is a walk of {walk:.0f} minutes.")
        name = self._names.routes[self._most("ride_min")[1]]
        why = (
            f"The trip has {ride:.0f} minutes of riding, above all on route {name}, and "
            f"{walk:.0f} of walking."
        )
        return Reason(Cause.FAR, why, name)

    def reason(self, losses: dict[str, float]) -> Reason:
        """The reason for the largest of its losses, as `_losses` gives them."""
        if losses["unexplained"]:
            losses[Cause.SPAN if self.gap() else Cause.FAR] += losses["unexplained"]
        causes = [cause for cause in Cause if cause == Cause.FAR or losses[cause] > _LEAST_LOSS_MIN]
        sentences = {
            Cause.FAR: self.far,
            Cause.SPAN: self.span,
            Cause.NO_STOP: self.no_stop,
            Cause.WAITS: self.waits,
            Cause.CONNECTION: self.connection,
        }
        return sentences[max(causes, key=lambda cause: float(rounded(losses[cause])))]()


def _losses(pairs: pd.DataFrame) -> pd.DataFrame:
    """By community: the minutes that each cause adds to its mean trip, beyond a good trip's.

    A pair that never has usable service shows no parts, so most of its minutes are `unexplained`.
    """
    is_long = pairs["minutes"] > SHORT_TRIP_MIN
    walking = _lost_walking(pairs["home_stop_min"]) + _lost_walking(pairs["place_stop_min"])
    to_stops = is_long * walking
    unexplained = pairs["served_min"].isna() * (pairs["minutes"] - to_stops - SHORT_TRIP_MIN)
    moving = pairs["served_min"] - pairs["served_wait_min"] - pairs["served_change_min"]
    of_pairs = pd.DataFrame(
        {
            Cause.FAR: moving - to_stops - SHORT_TRIP_MIN,
            Cause.SPAN: pairs["gap_min"],
            Cause.NO_STOP: to_stops,
            Cause.WAITS: pairs["served_wait_min"],
            Cause.CONNECTION: pairs["served_change_min"],
            "unexplained": unexplained.clip(0),
        }
    )
    losses = of_pairs.mul(pairs["weight"], axis=0).groupby(pairs["community"]).sum()
    losses[Cause.FAR] = losses[Cause.FAR].clip(0)
    for cause in (Cause.WAITS, Cause.CONNECTION):
        losses[cause] -= _GOOD_MIN
    return losses


def reasons(
    parts: TripParts,
    walks: Walks,
    rows: np.ndarray,
    served: np.ndarray,
    departures: Departures,
    names: Names,
    hours: range,
) -> list[Reason]:
    """Each community's main cause. `rows` are those of the set's places among the walks'."""
    homes = _nearest_stops(walks.from_communities, served).loc[parts.pairs["community"]]
    places = _nearest_stops(walks.from_facilities, served).loc[rows[parts.pairs["place"]]]
    pairs = parts.pairs.assign(
        home_stop=homes["stop"].to_numpy(),
        home_stop_min=homes["minutes"].to_numpy(),
        place_stop_min=places["minutes"].to_numpy(),
    )
    boardings = dict(list(parts.boardings.groupby("community")))
    losses = _losses(pairs).to_dict("index")
    none = parts.boardings[:0]
    return [
        _Community(trips, boardings.get(n, none), departures, names, hours).reason(losses[n])
        for n, trips in pairs.groupby("community")
    ]
