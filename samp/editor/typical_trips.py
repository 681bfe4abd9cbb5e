"""Why a community is served as it is, and what would help it most."""

from collections.abc import Container, Iterator
from dataclasses import dataclass

import numpy as np

from samp.city.access.destination import NEAREST
from samp.compute.threads import Threads
from samp.config.values import clock
from samp.diagnosis.names import RunNames
from samp.editor.edits import ServiceEdit, changed
from samp.editor.scoring import Scored
from samp.planner.limits.limit import LineRule
from samp.routing.journeys import Journey, Journeys
from samp.routing.mean_trips import minutes_there
from samp.routing.router import Trips
from samp.routing.walks import only
from samp.timetable.runs import LINE

_RIVALS = 8
_MOST_LINES = 6
_SHIFT_MIN = 5
_NOTICED_MIN = 0.05


@dataclass(frozen=True)
class Trip:
    """A typical trip from a community to a facility, leg by leg."""

    facility: str
    mean_min: float
    leaves: str
    minutes: float
    legs: list[str]


@dataclass(frozen=True)
class Remedy:
    """One change that would help a community, with what it saves and costs."""

    text: str
    saves_min: float
    hours: float
    edit: dict  # as the page would send it


class Advice:
    """Explains one community's trips, and finds the changes that would shorten them most."""

    def __init__(self, scored: Scored, community: int) -> None:
        self._scored = scored
        self._problem = scored.problem
        self._community = community
        self._nearest = scored.problem.network.nearest_trips
        self._means = scored.trips.minutes.final[community]
        reported = np.unique(self._nearest.places(scored.trips.minutes.final)[community])
        # A change may make another facility one of the nearest.
        self._near = np.union1d(reported, np.argsort(self._means, kind="stable")[:_RIVALS])
        self._shown = reported[np.argsort(self._means[reported], kind="stable")][:NEAREST]
        self._access = only(
            scored.problem.given.walks.from_communities, "tail", np.array([community])
        )
        self._router = self._problem.trips.to_facilities(np.array([community]), self._near)
        self._hours = self._problem.hours.of(self._near)
        self._schedule = self._problem.exact.schedule(scored.trial)
        self._typical = [self._typical_trip(facility) for facility in self._shown]

    def _typical_trip(self, facility: int) -> tuple[int, Journey | None]:
        """A minute at which the trip is of usual length, and that trip."""
        column = np.searchsorted(self._near, facility)
        minutes = np.arange(self._hours.opens[column], self._hours.closes[column])
        trips = Trips(np.zeros_like(minutes), np.full_like(minutes, column), minutes)
        journeys = Journeys(self._router, self._schedule, trips, Threads(1))
        apart = abs(journeys.seconds / 60 - self._means[facility]).round()
        row = np.lexsort((abs(minutes - minutes.mean()), apart))[:1]
        return int(minutes[row[0]]), journeys.of(row)[0]

    def trips(self) -> list[Trip]:
        """A typical trip to each of the nearest facilities."""
        problem = self._problem
        names = RunNames(problem.timetable, problem.network, self._scored.trial.runs)
        return [
            Trip(
                facility=problem.network.facilities["name"][facility],
                mean_min=float(self._means[facility]),
                leaves=clock(minute),
                minutes=(found.seconds if found else self._router.longest_s) / 60,
                legs=names.legs(found) if found else ["No trip gets there in time"],
            )
            for facility, (minute, found) in zip(self._shown, self._typical, strict=True)
        ]

    def _saved_min(self, near_min: np.ndarray) -> float:
        """What the community saves, if the trips to the facilities near it take these minutes."""
        minutes = self._scored.trips.minutes.final.copy()
        minutes[self._community, self._near] = near_min
        saved = self._scored.trips.nearest.final - self._nearest.minutes(minutes)
        return float(saved[self._community])

    def _lines(self) -> list[int]:
        """Those that it rides, then those that stop nearest."""
        ridden = [ride.run for *_, found in self._typical if found for ride in found.rides]
        walk = self._access.set_index("head")["seconds"]
        nearest = {
            line: walk.reindex(np.concatenate([p.stops for p in trips.patterns])).min()
            for line, trips in self._problem.timetable.lines.items()
            if trips.sides
        }
        nearby = sorted((line for line in nearest if nearest[line] >= 0), key=nearest.__getitem__)
        return [
            line
            for line in dict.fromkeys([*self._scored.trial.runs[ridden, LINE].tolist(), *nearby])
            if line in nearest
        ]

    def _options(self, line: int) -> Iterator[tuple[str, ServiceEdit]]:
        timetable = self._problem.timetable
        span = self._hours.span
        periods = {
            name: number
            for number, (name, (begin, end)) in enumerate(timetable.periods.items())
            if begin < span.stop
            and end > span.start
            and timetable.lines[line].trips_in((begin, end))
        }
        whole = ServiceEdit(kind="service", line=line, periods=list(periods.values()))
        yield "twice the trips, through opening hours", whole.model_copy(update={"growth": 2})
        for name, number in periods.items():
            yield (
                f"twice the trips, {name}",
                whole.model_copy(update={"growth": 2, "periods": [number]}),
            )
        for minutes in (-_SHIFT_MIN, _SHIFT_MIN):
            words = f"{_SHIFT_MIN} min {'earlier' if minutes < 0 else 'later'} than today"
            yield words, whole.model_copy(update={"shifts": (minutes, minutes)})

    def remedies(self, locked: Container[int]) -> list[Remedy]:
        """The best change to each of three lines, within the limits on headways."""
        problem = self._problem
        scored = self._scored
        rules = [limit for limit in problem.rules.limits if isinstance(limit, LineRule)]

        def tried(option: tuple[str, ServiceEdit]) -> Remedy | None:
            words, edit = option
            trial = problem.trial(changed(problem, scored.trial.changes, edit))
            now_and_then = scored.trial.by_line, trial.by_line
            breaches = np.array(
                [[rule.in_plan(edit.line, plan) for plan in now_and_then] for rule in rules]
            )
            if now_and_then[0] == now_and_then[1] or (np.diff(breaches) > 0).any():
                return None
            schedule = problem.exact.schedule(trial)
            minutes = minutes_there(self._router, schedule, self._hours, Threads(1))
            hours = trial.hours_by_line.sum() - scored.trial.hours_by_line.sum()
            text = f"Route {problem.network.route_names[edit.line]}: {words}"
            return Remedy(text, self._saved_min(minutes[0]), float(hours), edit.model_dump())

        lines = [n for n in self._lines() if n not in locked and n not in problem.rules.fixed]
        options = [option for line in lines[:_MOST_LINES] for option in self._options(line)]
        best: dict[int, Remedy] = {}
        for remedy in sorted(
            filter(None, problem.threads.map(tried, options)), key=lambda r: -r.saves_min
        ):
            if remedy.saves_min >= _NOTICED_MIN:
                best.setdefault(remedy.edit["line"], remedy)
        return list(best.values())[:3]
