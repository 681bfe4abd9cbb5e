"""What a plan proposes, in a few sentences that name its routes."""

from collections import defaultdict

from samp.outputs.page.cards import weightiest_routes
from samp.outputs.page.wording import count_of, how_many, listed
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.results.day import ChangeAccount, DayResult
from samp.results.timetable import DrawnFigures
from samp.timetable.changes.words import capitalised

_MOST_NAMED = 12
# For one route and for several, in the order in which they are told.
_FATES = {
    "new": ("is new", "are new"),
    "gain": ("gets more service", "get more service"),
    "rerouted": ("goes another way", "go another way"),
    "mixed": ("gains some service and loses some", "gain some service and lose some"),
    "loss": ("gets less service", "get less service"),
    "gone": ("no longer runs", "no longer run"),
    "retimed": ("is only re-timed", "are only re-timed"),
}
_FATE_OF_KIND = {"new": "new", "new_route": "new", "express": "new"}
_FATE_OF_KIND |= {"rerouted": "rerouted", "diversion": "rerouted"}
_FATE_OF_KIND |= {"gone": "gone", "withdraw": "gone"}


def size_of(changes: list[ChangeAccount]) -> str:
    """The size of a plan, such as "3 changes to 2 routes"."""
    if not changes:
        return "No change"
    routes = {account.figures.route_name for account in changes}
    to_routes = count_of(len(routes), "route", "routes")
    return f"{count_of(len(changes), 'change', 'changes')} to {to_routes}"


def _fate(changes: list[ChangeAccount], days: int) -> str:
    """Of one route, in a plan that changes so many types of day."""
    fates = {_FATE_OF_KIND.get(change.figures.kind, change.trend) for change in changes}
    if days > 1 and "gone" in fates:  # it may still run on the others
        fates = fates - {"gone"} | {"loss"}
    if "loss" in fates and fates & {"gain", "rerouted"}:
        return "mixed"
    return next(fate for fate in _FATES if fate in fates)


def _routes(outcome: TimetableOutcome) -> list[str]:
    by_route = defaultdict[str, list[ChangeAccount]](list)
    for route in weightiest_routes(outcome):
        by_route[route.figures.route_name] += outcome.changes_on(route)
    by_fate = defaultdict[str, list[str]](list)
    for name, changes in by_route.items():
        by_fate[_fate(changes, len(outcome.accounts))].append(name)
    return [
        f"Routes {listed(names, _MOST_NAMED)} {many}." if names[1:] else f"Route {names[0]} {one}."
        for fate, (one, many) in _FATES.items()
        if (names := by_fate[fate])
    ]


def _new_stops(drawn: DrawnFigures) -> list[str]:
    sentences = []
    if to_build := drawn.new_stops - drawn.new_stops_standing:
        sentences.append(f"The plan needs {count_of(to_build, 'new stop', 'new stops')}.")
    if drawn.new_stops_standing:
        stops = count_of(drawn.new_stops_standing, "stop", "stops")
        sentences.append(f"The plan uses {stops} that the map has and the feed lacks.")
    return sentences


def _trips_changed(days: dict[str, DayResult]) -> str:
    counts = [
        f"{how_many(day.figures.trips_changed)} of today's "
        f"{name if name == 'weekday' else name.title()} trips"
        for name, day in days.items()
    ]
    trips = f"{', and '.join(counts)}{',' * (len(counts) > 1)} are removed or moved."
    return capitalised(trips)


def proposed(outcome: TimetableOutcome) -> str:
    """The answer to "What is proposed"."""
    result = outcome.result
    if not outcome.changes:
        is_searched = result.method == "timetable" and not result.settings.limits.is_cut
        return (
            "No change within the limits helps the worst-served." if is_searched else "No change."
        )
    sentences = [f"{size_of(outcome.changes)}.", *_routes(outcome)]
    if result.drawn:
        sentences += _new_stops(result.drawn)
    sentences.append(_trips_changed({day: result.days[day] for day in outcome.days_told}))
    return " ".join(sentences)
