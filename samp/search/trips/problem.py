"""The one place where a day's timetable and the settings become scorers, limits and a proposer."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from samp.config.building import Routing
from samp.config.solving import Settings
from samp.config.values import clock, window_minutes
from samp.errors import some
from samp.model.access import Formula
from samp.model.held import HeldAccess, people_objective, worst_served
from samp.model.kernels.threads import Threads
from samp.network.graph import Network
from samp.notes import Notes
from samp.routing.router import Router
from samp.routing.trips import Hours, Trips, open_hours
from samp.routing.walks import Walks
from samp.search.problem.assembly import Assembly
from samp.search.problem.disparity import DISPARITY, ROUNDING, of_disparity
from samp.search.problem.findings import Finding, finding, none_broken, of_growth, of_loss
from samp.search.problem.scorer import access_floor
from samp.search.trips.demand import demand_of
from samp.search.trips.meters import Meter, Scheduler, thinned
from samp.search.trips.neighbours import TripsNearby
from samp.search.trips.proposals import Proposer
from samp.search.trips.resources import Resources, Spending
from samp.search.trips.rules import LONGEST, RETIMING, SERVICE, SHORTEST, Rules
from samp.search.trips.scorer import ExactScorer, QuickScorer, Score, relative_gain
from samp.service.plan import UNCHANGED, Plan
from samp.service.runs import LINE
from samp.service.timetable import Timetable
from samp.service_day import ServiceDay

_EXACT_ZONES, _QUICK_ZONES = (512, 128), (128, 64)  # origins and destinations of riders' trips
_LATE_MARGIN_S = 60  # estimates count on no connection that is tighter than this
_WATCHED = 4  # estimates follow this many times the worst-served's share of the people
_WALK_DECAY_S = 480
_SERVED_SHARE = 2 / 3  # of the opening hours; less suggests a feed cut to part of the day


@dataclass(frozen=True)
class DayToPlan:
    day: ServiceDay
    walks: Walks
    periods: dict[str, tuple[float, float]]
    routing: Routing
    speed: float  # metres a minute


def _on_the_hour(first: float, last: float, *more: np.ndarray) -> np.ndarray:
    hours = 60 * np.arange(np.ceil(first / 60), last // 60 + 1)
    return np.unique(np.concatenate([[first, last], hours, *more])).astype(int)


def residents_meter(router: Router, hours: Hours) -> Meter:
    edges = _on_the_hour(hours.span.start, hours.span.stop, hours.opens, hours.closes)
    counted = (edges[:-1] >= hours.opens[:, None]) & (edges[1:] <= hours.closes[:, None])
    shares = counted * np.diff(edges) / (hours.closes - hours.opens)[:, None]
    return Meter(router, edges, shares[None])


def only(walks: pd.DataFrame, end: str, kept: np.ndarray) -> pd.DataFrame:
    walks = walks[walks[end].isin(kept)]
    return walks.assign(**{end: np.searchsorted(kept, walks[end])})


def _near(walks: pd.DataFrame, weight: np.ndarray, stops: int) -> np.ndarray:
    """By stop: the weight of the places that walk to it, the more the nearer, with 1 the most."""
    longer = walks["seconds"] - walks.groupby("tail")["seconds"].transform("min")
    pull = np.bincount(
        walks["head"], weight[walks["tail"]] * np.exp(-longer / _WALK_DECAY_S), stops
    )
    return pull / (pull.max() or 1)


class TripProblem:
    def __init__(
        self, network: Network, given: DayToPlan, settings: Settings, threads: int | None
    ) -> None:
        self.network, self.given, self.settings, self.threads = (
            network,
            given,
            settings,
            Threads(threads),
        )
        limits, self.hours = settings.limits, open_hours(network.facilities, network.info.window)
        self.timetable = timetable = Timetable(
            given.day, network, given.periods, limits.first_and_last == "keep"
        )
        self.trips = Trips(timetable.day, given.walks, given.routing)
        self.schedule = Scheduler(timetable, self.trips.interchanges)
        residents = residents_meter(self.trips.to_facilities(), self.hours)
        minutes = residents.total(residents.by_period(self.schedule(timetable.today), self.threads))
        held = HeldAccess(Formula(network, settings.model), minutes)
        objective = people_objective(
            network, held.formula.population, held(minutes), settings.model
        )
        riders = self._riders(_EXACT_ZONES)
        self.exact = ExactScorer(self.schedule, residents, riders, held, objective, self.threads)
        self._last: tuple[Plan, Score] = {}, self.exact(timetable.today)
        self.today = self._last[1]
        self.limit_by(settings)

    def limit_by(self, settings: Settings, held: Collection[int] = ()) -> None:
        """Take other limits. The model, and the rule for first and last trips, must be the same.

        A search leaves the `held` lines as its start has them.
        """
        self.settings, limits, timetable = settings, settings.limits, self.timetable
        self.frequency = Assembly(self.network, settings, self.threads.count)
        bounds, network = self.frequency.space.bounds, self.network
        fixed = bounds.fixed | dict.fromkeys(
            np.flatnonzero(timetable.on_demand).tolist(), "route types 712-715"
        )
        self.rules = Rules(timetable, limits, fixed, held)
        self.resources = Resources(
            timetable, network, limits, bounds, self.frequency.judge.loads(network.fleet)
        )
        people = self.frequency.people
        self.nearby = people and TripsNearby(timetable, people, len(network.lines))
        counted = np.flatnonzero(self.exact.objective.people > 0)
        self._floor = access_floor(self.today.access, counted, limits.community_loss)
        vars(self).pop("proposer", None)

    def note_short_service(self, notes: Notes) -> None:
        """In a feed cut to part of the day, any trip in the missing hours looks like a gain."""
        timetable, counted = self.timetable, self.hours.span
        runs = timetable.own_day(timetable.today)
        runs = runs[np.isin(runs[:, LINE], [cell.line for cell in self.rules.cells])]
        if not len(runs):
            return
        leaves = timetable.clock.leaves(runs) // 60
        first, last = leaves.min(), leaves.max() + 1
        if min(last, counted.stop) - max(first, counted.start) < _SERVED_SHARE * len(counted):
            notes.warn(
                "service.window",
                f"the lines to plan start trips only in {clock(first)}-{clock(last)}, but access "
                f"counts in {clock(counted.start)}-{clock(counted.stop)}. If the feed lacks trips "
                "that really run, the gain is overstated: set service.window to its hours.",
            )

    def _riders(self, zones: tuple[int, int]) -> Meter:
        timetable, runs = self.timetable, self.timetable.own_day(self.timetable.today)
        leaves, window = timetable.clock.leaves(runs) // 60, self.network.info.window
        begin, end = window_minutes(window) if window else (leaves.min(), leaves.max() + 1)
        edges = _on_the_hour(begin, end)
        walks = self.given.walks.between_stops
        demand = demand_of(self.network, timetable, walks, edges, zones, self.given.speed)
        router = self.trips.router(demand.access, demand.egress, demand.on_foot)
        return Meter(router, edges, self.settings.model.demand_factor * demand.trips)

    @cached_property
    def _quick_schedule(self) -> Scheduler:
        changes = thinned(self.trips.interchanges, self.timetable, _LATE_MARGIN_S)
        return Scheduler(self.timetable, changes)

    @cached_property
    def explainer(self) -> Callable[[np.ndarray], np.ndarray]:
        """From runs to an estimate of every community's minutes, on one thread."""
        meter, schedule = (
            residents_meter(self.trips.to_facilities(), self.hours),
            self._quick_schedule,
        )
        return lambda runs: meter.total(meter.by_period(schedule(runs), Threads(1)))

    @cached_property
    def quick(self) -> QuickScorer:
        objective, walks = self.exact.objective, self.given.walks
        share = 1 if self.settings.limits.community_loss is not None else _WATCHED * objective.reach
        watched = np.flatnonzero(
            worst_served(self.today.access, objective.people + 1e-9, min(share, 1))
        )
        access, on_foot = (
            only(walks.from_communities, "tail", watched),
            only(walks.all_the_way, "head", watched),
        )
        residents = residents_meter(
            self.trips.router(access, walks.from_facilities, on_foot), self.hours
        )
        return QuickScorer(
            self.timetable,
            self._quick_schedule,
            residents,
            watched,
            self._riders(_QUICK_ZONES),
        )

    @cached_property
    def proposer(self) -> Proposer:
        walks, stops, objective = self.given.walks, len(self.timetable.points), self.exact.objective
        worst = worst_served(self.today.access, objective.people, 1.5 * objective.share)
        facilities = _near(walks.from_facilities, self.exact.held.formula.weighted_capacity, stops)
        calling = [
            np.unique(np.concatenate([p.stops for p in trips.line.patterns]))
            for trips in self.timetable.lines.values()
        ]
        lines = np.bincount(np.concatenate(calling), minlength=stops)
        draw = facilities + np.minimum((lines - 1).clip(0) / 6, 1) + 0.02
        need = _near(walks.from_communities, worst, stops) + 0.01
        return Proposer(
            self.timetable, self.rules, self.settings.limits, need, draw, self.hours.span
        )

    def score(self, plan: Plan) -> Score:
        if plan != (last := self._last)[0]:
            last = self._last = plan, self.exact(self.timetable.runs(plan)) if plan else self.today
        return last[1]

    def excess(self, plan: Plan, spent: Spending) -> dict[str, float]:
        """By setting: how far the plan is past the limits that have no price."""
        found = self.resources.excess(spent)
        if self.nearby and self.settings.limits.disparity:
            past = self.nearby.people.past_thresholds(self.nearby.changes(plan).sum(axis=1))
            found |= {DISPARITY: float(past.clip(0).sum())} if (past > ROUNDING).any() else {}
        return found

    def gain(self, plan: Plan) -> float | None:
        access = self.exact.held(self.exact.minutes(self.timetable.runs(plan)))
        return relative_gain(self.today.objective, self.exact.objective(access))

    def allows(self, plan: Plan) -> bool:
        return none_broken(self.findings(plan))

    def gain_and_loss(self, minutes: np.ndarray) -> tuple[float, float]:
        """The objective's rise, and the access missing below the floors, in percent of today's."""
        access, today = self.exact.held(minutes), self.today
        short = np.maximum(self._floor - access, 0) / np.abs(today.access).clip(1e-300)
        gain = (self.exact.objective(access) - today.objective) / (abs(today.objective) or 1)
        return gain, 100 * float(short.sum())

    def riders_share(self, minutes: float) -> float:
        return 0.0 if self.settings.limits.user_cost is None else minutes / self.today.riders

    def riders_room(self, minutes: float) -> float:
        allowed = self.settings.limits.user_cost
        return 1.0 if allowed is None else allowed - self.riders_share(minutes - self.today.riders)

    def _of_lines(self, plan: Plan) -> list[Finding]:
        limits, rules, names = self.settings.limits, self.rules, self.network.route_names
        broken: dict[str, list[str]] = {
            key: []
            for key, on in (
                (LONGEST, limits.longest_headway_min),
                (SHORTEST, limits.shortest_headway_min),
                (RETIMING, limits.retiming_min),
            )
            if on
        }
        for line in self.timetable.lines:
            for setting in rules.breaches(line, plan):
                broken.setdefault(setting, []).append(names[line])
        running = [cell for cell in rules.cells if len(self.timetable.of_cell(cell))]
        changes = {cell: plan.get(cell, UNCHANGED) for cell in running}
        at = {
            LONGEST: [c for c in running if changes[c].trips <= rules.trip_range(c)[0]],
            SHORTEST: [c for c in running if 0 < changes[c].trips >= rules.trip_range(c)[1]],
            RETIMING: [
                c for c in running if max(map(abs, changes[c].shifts)) == limits.retiming_min
            ],
        }
        found = []
        for setting, lines in broken.items():
            reached = at.get(setting, [])
            detail = (
                f"reached in {len(reached):,} of the lines' {len(running):,} periods"
                if reached
                else "on all lines"
            )
            if lines:
                detail = f"line {some(lines)} " + (
                    "loses all service somewhere" if setting == SERVICE else "is past it"
                )
            found.append(finding(setting, bool(lines), bool(reached), detail))
        return found

    def findings(self, plan: Plan) -> list[Finding]:
        allowed, score = self.settings.limits.user_cost, self.score(plan)
        if allowed is None:
            return self.findings_but_riders(plan, score.access)
        riders = of_growth("limits.user_cost", self.today.riders, score.riders, allowed)
        return [riders, *self.findings_but_riders(plan, score.access)]

    def findings_but_riders(self, plan: Plan, access: np.ndarray) -> list[Finding]:
        limits = self.settings.limits
        found = self.resources.findings(self.resources.spending(self.timetable.runs(plan)))
        found += self._of_lines(plan)
        if limits.community_loss is not None:
            names = self.network.communities["name"].to_numpy()
            found.append(
                of_loss(self.today.access, access, self._floor, names, limits.community_loss)
            )
        if self.nearby and limits.disparity:
            found.append(of_disparity(self.nearby.people, self.nearby.changes(plan).sum(axis=1)))
        return found
