"""Why a community is served as it is, and what would help it most."""

from collections.abc import Container, Iterator
from dataclasses import dataclass

import numpy as np

from samp.city.access.destination import NEAREST
from samp.city.access.trip_minutes import to_nearest
from samp.compute.threads import Threads
from samp.config.values import clock
from samp.editor.edits import ServiceEdit, changed
from samp.editor.scoring import Scored
from samp.planner.limits.limit import LineRule
from samp.routing.door_to_door import Hours
from samp.routing.journeys import Journey, journey
from samp.routing.mean_trips import minutes_there
from samp.routing.router import Router
from samp.routing.walks import only
from samp.timetable.runs import LINE, TRIP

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
        self._means = scored.trips.minutes.final[community]
        walks = scored.problem.given.walks
        # A change may make another facility one of the nearest.
        self._near = np.sort(np.argsort(self._means, kind="stable")[:_RIVALS])
        self._access = only(walks.from_communities, "tail", np.array([community]))
        self._egress = only(walks.from_facilities, "tail", self._near)
        on_foot = only(only(walks.all_the_way, "tail", self._near), "head", np.array([community]))
        self._router: Router = self._problem.trips.router(self._access, self._egress, on_foot)
        self._on_foot = dict(on_foot[["tail", "seconds"]].to_numpy())
        self._hours = Hours(*(ends[self._near] for ends in vars(self._problem.hours).values()))
        self._schedule = self._problem.exact.schedule(scored.trial)
        self._typical = list(self._typical_trips())

    def _typical_trips(self) -> Iterator[tuple[int, int, Journey | None]]:
        """To each of the nearest: its column, a minute with a trip of usual length, the trip."""
        span = self._hours.span
        parts = []
        nodes = self._problem.trips.interchanges.nodes
        self._router.each_minute(
            self._schedule, span, lambda *part: parts.append(part[2]), Threads(1)
        )
        for column in np.argsort(self._means[self._near], kind="stable")[:NEAREST]:
            minutes = np.arange(self._hours.opens[column], self._hours.closes[column])
            seconds = parts[0][0, column, minutes - span.start]
            apart = abs(seconds / 60 - self._means[self._near[column]]).round()
            row = np.lexsort((abs(minutes - minutes.mean()), apart))[0]
            egress = self._egress[self._egress["tail"] == column]
            longest = min(int(seconds[row]), self._router.longest_s)
            found = journey(self._schedule, nodes, self._access, egress, minutes[row], longest)
            walks = found is None or self._on_foot.get(column, np.inf) <= found.seconds
            yield column, int(minutes[row]), None if walks else found

    def _legs(self, found: Journey, minute: int) -> Iterator[str]:
        timetable = self._problem.timetable
        now = 60 * minute
        day = timetable.day
        names = self._problem.network.route_names
        for ride in found.rides:
            run = self._scored.trial.runs[ride.run]
            route = day.routes["short_name"][day.trips["route"][run[TRIP]]]
            begin, end = day.stops["name"].to_numpy()[
                timetable.clock.stop[[ride.board, ride.alight]]
            ]
            if ride.stayed_aboard:
                yield f"Stay aboard for {(ride.leaves - now) / 60:.0f} min"
            else:
                verb = "Walk" if ride is found.rides[0] else "Change,"
                yield f"{verb} {ride.walk_s / 60:.0f} min to {begin}"
                yield f"Wait {(ride.leaves - now - ride.walk_s) / 60:.0f} min"
            name = names[run[LINE]] if run[LINE] >= 0 else route
            yield f"Ride route {name} for {(ride.arrives - ride.leaves) / 60:.0f} min, to {end}"
            now = ride.arrives
        yield f"Walk {found.last_walk_s / 60:.0f} min"

    def trips(self) -> list[Trip]:
        """A typical trip to each of the nearest facilities."""
        trips = []
        names = self._problem.network.facilities["name"]
        for column, minute, found in self._typical:
            seconds = found.seconds if found else self._on_foot.get(column, self._router.longest_s)
            walk = "Walk all the way" if column in self._on_foot else "No trip gets there in time"
            legs = list(self._legs(found, minute)) if found else [walk]
            mean = float(self._means[facility := self._near[column]])
            trips.append(Trip(names[facility], mean, clock(minute), float(seconds / 60), legs))
        return trips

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
        now = to_nearest(self._means[None, self._near])[0]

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
            return Remedy(
                text, float(now - to_nearest(minutes)[0]), float(hours), edit.model_dump()
            )

        lines = [n for n in self._lines() if n not in locked and n not in problem.rules.fixed]
        options = [option for line in lines[:_MOST_LINES] for option in self._options(line)]
        best: dict[int, Remedy] = {}
        for remedy in sorted(
            filter(None, problem.threads.map(tried, options)), key=lambda r: -r.saves_min
        ):
            if remedy.saves_min >= _NOTICED_MIN:
                best.setdefault(remedy.edit["line"], remedy)
        return list(best.values())[:3]
