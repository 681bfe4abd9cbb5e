"""The one place where a day's timetable and the settings become a problem for the search."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from samp.city.access.access_objective import AccessObjective
from samp.city.access.trip_minutes import JOURNEYS
from samp.city.equity.disparity import people_trips
from samp.city.findings import Finding
from samp.city.network import Network
from samp.city.new_lines import with_new_lines
from samp.compute.threads import Threads
from samp.config.network_settings import Routing
from samp.config.solving import Journey, Limits, Settings
from samp.config.values import window_minutes
from samp.notes import Notes
from samp.planner.exact import ExactRouter
from samp.planner.limits import limits_in_force
from samp.planner.limits.fixed_lines import lines_that_stay
from samp.planner.limits.limit import Baseline, Needs
from samp.planner.limits.protected import ProtectedTrips
from samp.planner.panel import Panel
from samp.planner.pricing import Pricer
from samp.planner.scheduling import Scheduler
from samp.planner.short_service import short_service
from samp.planner.spending import PartOfYear
from samp.planner.trial import Trial
from samp.planner.zones import ZoneTrips, demand_of
from samp.routing.door_to_door import DoorToDoor, open_hours
from samp.routing.kernels.clocks import MOST_LANES
from samp.routing.mean_trips import ResidentsRouter, hour_edges
from samp.routing.walks import Walks
from samp.service_day import ServiceDay
from samp.timetable.changes import Change, Changes
from samp.timetable.new_trips.drawings import Drawings, new_lines_of
from samp.timetable.runs import FIRST, LAST, LINE, ORIGIN
from samp.timetable.stops.boardings import Boardings
from samp.timetable.stops.service import StopService
from samp.timetable.timetable import Timetable
from samp.timetable.vehicles.garage import Garages

_FULL_AT_MOST = 0.03  # of the trips, where riders are estimated
# Origins and destinations of riders' trips.
_ZONES = (512, 128)
_USUAL_CALLS = 100_000
_SETTING_OF = {"service": "keep_service", "limits.anchors": "not_anchors"}
_REMEMBERED = 40  # trials


@dataclass(frozen=True)
class DayToPlan:
    """One day's timetable, with the walks and the settings that it is routed with."""

    day: ServiceDay
    walks: Walks
    periods: dict[str, tuple[float, float]]
    routing: Routing
    speed: float  # metres a minute
    drawings: Drawings = ()  # the walks reach their new stops
    garages: Garages = ()
    year: PartOfYear = field(default_factory=PartOfYear)


def key_of(setting: str) -> str:
    """The key under `limits` that eases the limit of this name."""
    return _SETTING_OF.get(setting, setting.removeprefix("limits."))


class LimitSet:
    """The limits in force, and the lines that they leave no room to change."""

    def __init__(self, baseline: Baseline) -> None:
        self.baseline = baseline
        self.settings = baseline.limits
        self.limits = limits_in_force(baseline)
        self.protected = next(limit for limit in self.limits if isinstance(limit, ProtectedTrips))
        self.fixed = dict.fromkeys(self.protected.whole_lines, self.protected.setting)
        self.fixed |= lines_that_stay(baseline.network, baseline.limits)

    def but(self, **limits: object) -> "LimitSet":
        """The set with other limits. That on first and last trips is the timetable's, and stays."""
        return LimitSet(replace(self.baseline, limits=self.settings.model_copy(update=limits)))

    def differs_in(self, other: "LimitSet", setting: str) -> bool:
        """Whether another set has another value for the setting of one of its limits."""
        name = key_of(setting)
        return getattr(self.settings, name, None) != getattr(other.settings, name, None)

    def findings(self, trial: Trial, up_to: Needs = Needs.RIDERS) -> list[Finding]:
        """How a plan stands against the limits that need no more than `up_to`."""
        return [
            found
            for limit in self.limits
            if limit.needs <= up_to
            for found in limit.findings(trial)
        ]

    def findings_with_eased(self, usual: "LimitSet", trial: Trial) -> list[Finding]:
        """As `findings`, with those of the `usual` limits that have given way to the plan."""
        findings = self.findings(trial)
        broken = {found["limit"] for found in findings if found["status"] == "broken"}
        eased = [
            Finding(limit=found["limit"], status="eased", detail=found["detail"])
            for found in (usual.findings(trial) if usual is not self else ())
            if found["status"] == "broken" and found["limit"] not in broken
        ]
        replaced = {found["limit"] for found in eased}
        return [found for found in findings if found["limit"] not in replaced] + eased

    def broken_by(self, trial: Trial) -> list[str]:
        """The settings of the limits that a plan is past."""
        return [limit.setting for limit in self.limits if not limit.allows(trial)]

    def allows(self, trial: Trial) -> bool:
        """Whether a plan keeps every limit. The cheapest are tested first."""
        return all(
            limit.allows(trial) for limit in sorted(self.limits, key=lambda limit: limit.needs)
        )


class DayProblem:
    """One day as a planning problem: today's timetable routed, its objective, and its limits."""

    def __init__(
        self,
        network: Network,
        given: DayToPlan,
        settings: Settings,
        threads: int | None,
        stated: Collection[str] = (),
        expected: Iterable[Change] = (),
    ) -> None:
        """`stated` names the limits that are no defaults. See `Timetable` for `expected`."""
        self.network = network = with_new_lines(network, new_lines_of(given.drawings))
        self.given = given
        self.settings = settings
        self.threads = Threads(threads)
        self.journey = settings.model.journey
        self.hours = open_hours(network.facilities, network.info.window)
        keep_ends = settings.limits.first_and_last == "keep"
        self.timetable = Timetable(
            given.day,
            network,
            given.periods,
            keep_ends,
            expected,
            drawings=given.drawings,
            garages=given.garages,
        )
        self.trips = DoorToDoor(self.timetable.day, given.walks, given.routing)
        self._riders_kept = 1.0
        self._route_today()
        if network.info.demand_estimated and (overload := self._overload()) > 1:
            self._riders_kept = 1 / overload
            self._route_today()
        self.objectives = {
            journey: AccessObjective.of(network, settings.model, self.today.minutes.of(journey))
            for journey in JOURNEYS
        }
        self.objective = self.objectives[self.journey]
        self.people = people_trips(network, settings)
        boardings = Boardings(network, self.timetable, self._riders_kept)
        self.stops = StopService(self.timetable, boardings)
        self.riders = float(self.exact.demand.trips.sum())
        self.rules = self.limit_set(settings.limits, stated)

    def _route_today(self) -> None:
        demand = self._demand()
        self.exact = ExactRouter(self.timetable, self.trips, self.hours, demand, self.threads)
        self.today = self.exact.today
        self._trial = lru_cache(_REMEMBERED)(partial(Trial, self.timetable, router=self.exact))

    def _overload(self) -> float:
        """The load of today's fuller trips, as a share of their capacity.

        Riders who are only estimated can overfill half of the trips, as no agency's do. That
        made-up crowding would then forbid every cut.
        """
        is_of_day = self.timetable.depot.is_of_day[self.today.runs[:, ORIGIN]]
        rows = np.flatnonzero(is_of_day & (self.today.runs[:, LINE] >= 0))
        seats = self.network.lines["seats"].to_numpy()[self.today.runs[rows, LINE]]
        loads = self.today.aboard[rows] / seats / self.settings.model.demand_factor
        return float(np.quantile(loads, 1 - _FULL_AT_MOST)) if len(rows) else 0.0

    def limit_set(self, limits: Limits, stated: Collection[str]) -> LimitSet:
        """The limits that some settings put in force on this day."""
        known = self.network, self.timetable, self.today, self.objectives, self.journey, self.people
        return LimitSet(
            Baseline(limits, frozenset(stated), *known, self.stops, self.riders, self.given.year)
        )

    def _demand(self) -> ZoneTrips:
        timetable = self.timetable
        leaves = timetable.clock.leaves(timetable.on_the_day(timetable.today)) // 60
        window = self.network.info.window
        first, last = window_minutes(window) if window else (leaves.min(), leaves.max() + 1)
        edges = hour_edges(first, last, np.array([first, last]))
        demand = demand_of(
            self.network, timetable, self.given.walks.between_stops, edges, _ZONES, self.given.speed
        )
        factor = self.settings.model.demand_factor * self._riders_kept
        return replace(demand, trips=factor * demand.trips)

    @cached_property
    def size(self) -> float:
        """The work of routing the day, with 1 for a city of about 2,000 trips and few places."""
        runs = self.today.day_runs
        blocks = np.ceil(np.array(self.today.minutes.there.shape) / MOST_LANES).sum()
        return float((runs[:, LAST] - runs[:, FIRST]).sum() / _USUAL_CALLS * np.sqrt(blocks / 2))

    @cached_property
    def pricer(self) -> Pricer:
        """What prices the lines' candidates."""
        panel = Panel.of(self.network, self.objective, self.given.walks.homes.each)
        return Pricer(self.timetable, self.trips, self.hours, self.exact, panel)

    def trial(self, changes: Changes) -> Trial:
        """A plan as a trial that is routed in full. The last few are kept, and not routed twice."""
        return self._trial(tuple(changes)) if changes else self.today

    def access(self, trial: Trial) -> np.ndarray:
        """Each community's access under a plan."""
        return self.objective.access(trial.minutes.of(self.journey))

    def objective_value(self, trial: Trial) -> float:
        """The objective's value under a plan."""
        return self.objective.score(self.access(trial))

    def gain(self, trial: Trial, journey: Journey | None = None) -> float | None:
        """A plan's gain, on the problem's journey or on another."""
        journey = journey or self.journey
        return self.objectives[journey].gain(trial.minutes.of(journey))

    def gains_with(self, walks: Walks, trials: list[Trial]) -> list[float | None]:
        """Some plans' gains if people walked from other homes, today and with each plan."""
        trips = DoorToDoor(self.timetable.day, walks, self.given.routing)
        schedule = Scheduler(self.timetable, trips.interchanges)
        router = ResidentsRouter(trips, self.hours)
        before, *after = (
            router.minutes(schedule(trial.runs, trial.seats), self.threads).of(self.journey)
            for trial in (self.today, *trials)
        )
        return [*map(AccessObjective.of(self.network, self.settings.model, before).gain, after)]

    def note_fewer_riders(self, notes: Notes) -> None:
        """Note it if the estimated riders were scaled down to fit today's trips."""
        if self._riders_kept < 1:
            notes.assume(
                "ridership",
                f"the estimated riders would overfill today's trips, so {self._riders_kept:.0%} of "
                f"them are kept. That leaves about {_FULL_AT_MOST:.0%} of the trips full.",
            )

    def note_what_stays(self, notes: Notes) -> None:
        """Note which trips are protected, and where quiet stretches rest on estimates."""
        if words := self.rules.protected.in_words:
            notes.assume(
                "limits.protected",
                f"these stay as they are: {words}. limits.unprotected overrules that.",
            )
        if anchors := {anchor.stop for anchor in self.rules.baseline.anchors}:
            notes.assume(
                "limits.anchors",
                f"no trip is turned short of the {len(anchors):,} stops in anchors.csv. "
                "limits.not_anchors overrules that.",
            )
        if self.network.boardings.empty:
            notes.assume(
                "ridership",
                "there are no counts by stop, so the quiet stretches and the busiest stops are "
                "found from estimated boardings.",
            )

    def note_short_service(self, notes: Notes) -> None:
        """Warn of a feed cut to part of the day, in which any further trip looks like a gain."""
        lines = self.timetable.lines.keys() - self.rules.fixed.keys()
        if words := short_service(self.timetable, lines, self.hours.span):
            notes.warn(
                "service.window",
                f"the lines to plan {words}. If the feed lacks trips that really run, the gain is "
                "overstated: set service.window to its hours.",
            )
