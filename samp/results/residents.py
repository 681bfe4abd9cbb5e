"""The residents' trips on two timetables, and the figures that compare them."""

from functools import cached_property

import numpy as np

from samp.city.access.access_objective import AccessObjective, relative_gain
from samp.city.access.trip_minutes import BothWays
from samp.city.access.worst_served import worst_served
from samp.city.network import Network
from samp.config.solving import Journey
from samp.planner.problem import DayProblem
from samp.planner.trial import Trial
from samp.results.records import BeforeAfter, Record, relative

NOTICED_MIN = 1  # a smaller change of the mean trip leaves nobody better or worse off
NOTICED_ACCESS = 0.01  # of their own: those whose access changes by more gain, or lose


class Gains(Record):
    """The change in the access of the worst-served, as a share of today's."""

    gain: float | None
    """On the journey that is planned for."""
    timetable_gain: float | None
    """On the way there."""
    home_gain: float | None
    round_trip_gain: float | None


class TripFigures(Record):
    """The residents' minutes to their nearest facilities, and how many save or lose any."""

    lowest_people: float
    """Today's worst-served."""
    lowest_minutes: BeforeAfter[float]
    lowest_home_minutes: BeforeAfter[float]
    everyone_minutes: BeforeAfter[float]
    lowest_after_minutes: float
    """Those of the worst-served afterwards, who may be other people."""
    newly_lowest_people: float
    people_better: float
    people_worse: float
    lowest_people_better: float | None = None
    """Those of today's worst-served who save a minute or, of a count, reach over 1% more."""
    lowest_within_reach: BeforeAfter[float] | None = None
    """Only of a destination that is counted, as jobs are."""
    everyone_within_reach: BeforeAfter[float] | None = None


def people_who_save(people: np.ndarray, saved_min: np.ndarray) -> float:
    """How many of some people, by community, save a minute or more."""
    return float(people[saved_min.round(6) >= NOTICED_MIN].sum())


def gain_and_lose(people: np.ndarray, access: BeforeAfter[np.ndarray]) -> dict[str, float]:
    """How many of some people, by community, noticeably gain and lose access, as table columns."""
    moved = np.nan_to_num(relative(*access), nan=np.inf)  # from no access at all
    return {
        "gain": people[moved > NOTICED_ACCESS].sum(),
        "lose": people[moved < -NOTICED_ACCESS].sum(),
    }


class ResidentTrips:
    """The residents' trips today, beside those with a plan.

    The objective is on one `journey`. Access, minutes and the worst-served follow the way there.
    """

    def __init__(
        self,
        ways: BeforeAfter[BothWays],
        objectives: dict[Journey, AccessObjective],
        journey: Journey,
        network: Network,
    ) -> None:
        self._ways = ways
        self._objectives = objectives
        self._journey = journey
        self._population = network.communities["population"].to_numpy()
        self._is_count = bool(network.destination.within_min)
        self.nearest_trips = nearest = network.nearest_trips
        self.there = objectives["there"]
        self.minutes = ways.each(lambda both: both.there)
        self.access = self.minutes.each(self.there.access)
        self.nearest = self.minutes.each(nearest.minutes)
        self.nearest_home = ways.each(lambda both: nearest.minutes(both.home))
        self.saved_min = self.nearest.initial - self.nearest.final
        self.saved_each_way = nearest.each_way(ways.initial) - nearest.each_way(ways.final)
        self.worst_served = self.there.worst_served

    @classmethod
    def of(cls, problem: DayProblem, trial: Trial) -> "ResidentTrips":
        """The residents' trips today and under a plan."""
        ways = BeforeAfter(problem.today.minutes, trial.minutes)
        return cls(ways, problem.objectives, problem.journey, problem.network)

    @cached_property
    def planned_access(self) -> BeforeAfter[np.ndarray]:
        """Each community's access on the journey that is planned for."""
        access = self._objectives[self._journey].access
        return self._ways.each(lambda both: access(both.of(self._journey)))

    @property
    def objective(self) -> BeforeAfter[float]:
        """The objective's value, today and with the plan."""
        return self.planned_access.each(self._objectives[self._journey].score)

    @property
    def same_people_gain(self) -> float | None:
        """The gain of today's worst-served, whether or not they still are."""
        people = self._objectives[self._journey].worst_served
        return relative_gain(*(float(people @ access) for access in self.planned_access))

    @property
    def people_losing_access(self) -> float:
        """The residents whose access falls noticeably."""
        before, after = self.planned_access
        return float(self._population[after < before - NOTICED_ACCESS * abs(before)].sum())

    @property
    def people_slowed(self) -> float:
        """The residents whose round trip takes at least a minute longer each way."""
        return people_who_save(self._population, -self.saved_each_way)

    @cached_property
    def gains(self) -> Gains:
        """The gain on each journey."""
        final = self._ways.final
        gains = {way: objective.gain(final.of(way)) for way, objective in self._objectives.items()}
        return Gains(
            gain=gains[self._journey],
            timetable_gain=gains["there"],
            home_gain=gains["home"],
            round_trip_gain=gains["round_trip"],
        )

    @cached_property
    def figures(self) -> TripFigures:
        """The residents' mean minutes, and how many gain and lose."""

        def mean(minutes: BeforeAfter[np.ndarray], people: np.ndarray) -> BeforeAfter[float]:
            return minutes.each(lambda values: float(np.average(values, weights=people)))

        score = self.there.score
        worst_after = worst_served(self.access.final, score.people, score.share)
        lowest_better = people_who_save(self.worst_served, self.saved_min)
        if self._is_count:
            lowest_better = gain_and_lose(self.worst_served, self.access)["gain"]
        return TripFigures(
            lowest_people=self.worst_served.sum(),
            lowest_minutes=mean(self.nearest, self.worst_served),
            lowest_home_minutes=mean(self.nearest_home, self.worst_served),
            everyone_minutes=mean(self.nearest, self._population),
            lowest_after_minutes=mean(self.nearest, worst_after).final,
            newly_lowest_people=(worst_after - self.worst_served).clip(0).sum(),
            people_better=people_who_save(self._population, self.saved_min),
            people_worse=people_who_save(self._population, -self.saved_min),
            lowest_people_better=lowest_better,
            lowest_within_reach=mean(self.access, self.worst_served) if self._is_count else None,
            everyone_within_reach=mean(self.access, self._population) if self._is_count else None,
        )
