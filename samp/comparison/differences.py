"""How one route differs in a draft, in a sentence."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from samp.comparison.matching import plain_name
from samp.comparison.pairing import RoutePair
from samp.geodesy import on_sphere
from samp.service_day import SAME_PLACE_M
from samp.timetable.changes.words import counted, time_of_day
from samp.timetable.lines.route_service import RouteChange, RouteService

Kind = Literal["new", "gone", "rerouted", "re-timed"]


@dataclass(frozen=True)
class RouteDifference:
    """One of a draft's changes. It describes the draft, and cannot be applied to a timetable."""

    kind: Kind
    route: str
    description: str
    day: str = "weekday"

    def __str__(self) -> str:
        return self.description


def _hours(service: RouteService) -> str:
    leaves = service.clock.leaves(service.runs) // 60
    first, last = time_of_day(np.min(leaves)), time_of_day(np.max(leaves))
    return f"from {first} to {last}" if len(leaves) > 1 else f"at {first}"


def _course(service: RouteService) -> str:
    path = service.paths.most_common(1)[0][0]
    first, last = service.day.stops["name"].to_numpy()[[path[0], path[-1]]]
    is_loop = (
        np.linalg.norm(np.subtract(*on_sphere(*service.degrees([path[0], path[-1]]).T)))
        < SAME_PLACE_M
    )
    return f"in a loop from {first}" if is_loop else f"between {first} and {last}"


def _trips(pair: RoutePair) -> str:
    before = len(pair.before.runs)
    after = len(pair.after.runs)
    trips = f"runs {counted(after, 'trip')}, not {before}"
    if before == after and not pair.retimed:
        return "keeps its times"
    if before == after:
        trips = f"runs {pair.retimed} of its {counted(after, 'trip')} at other times"
    if _hours(pair.before) != _hours(pair.after):
        return f"{trips}, {_hours(pair.after)} instead of {_hours(pair.before)}"
    return trips


def difference_of(pair: RoutePair, change: RouteChange, day: str) -> RouteDifference:
    """Say how a route differs between today's timetable and the draft."""

    def told(kind: Kind, sentence: str) -> RouteDifference:
        when = "" if day == "weekday" else f"{day.title()}s: "
        return RouteDifference(kind, pair.route_id, when + sentence, day)

    route = f"Route {pair.name}"
    if not len(pair.before.runs):
        service = f"{counted(len(pair.after.runs), 'trip')} {_hours(pair.after)}"
        return told(
            "new",
            f"{route} is new. It runs {_course(pair.after)}, with {service}.",
        )
    if not len(pair.after.runs):
        service = counted(len(pair.before.runs), "trip")
        return told("gone", f"{route} is gone. It ran {_course(pair.before)}, with {service}.")
    if plain_name(pair.new_name) not in plain_name(pair.name):
        route += f", now called {pair.new_name},"
    stops = [
        f"{verb} {counted(count, 'stop')}"
        for verb, count in (("gains", change["stops_added"]), ("loses", change["stops_removed"]))
        if count
    ]
    if stops:
        return told(
            "rerouted", f"{route} is rerouted. It {' and '.join(stops)}, and {_trips(pair)}."
        )
    if len(pair.before.runs) == (trips := len(pair.after.runs)) and not pair.retimed:
        which = f"{trips - pair.kept} of its {counted(trips, 'trip')}"
        return told("rerouted", f"{route} keeps its times, but {which} serve other stops.")
    return told("re-timed", f"{route} {_trips(pair)}.")
