"""A draft's figures, as a run's report has them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from samp.city.findings import Finding
from samp.outputs.plan.routed import ServiceTotals
from samp.outputs.released import flat, known
from samp.planner.explanation import Earning, Explainer
from samp.planner.limits.limit import Needs
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.trial import Trial
from samp.results.boardings_change import ChangeRidership, RidershipEstimator
from samp.results.day import Resources
from samp.results.day_account import user_cost_change
from samp.results.records import BeforeAfter
from samp.results.residents import ResidentTrips
from samp.timetable.changes import Change
from samp.timetable.changes.words import capitalised


@dataclass(frozen=True)
class SlowFigures:
    """The figures that need every rider routed again."""

    user_cost_change: float
    riders_slowed: int
    limits: list[Finding]


class Scored:
    """A draft, routed in full. Riders' time and loads take longest, and are worked out apart."""

    def __init__(self, problem: DayProblem, trial: Trial, rules: LimitSet | None = None) -> None:
        self.rules = rules or problem.rules
        self.problem = problem
        self.trial = trial
        self.trips = ResidentTrips.of(problem, trial)
        self.limits = self.rules.findings(trial, Needs.RESIDENTS)

    @cached_property
    def figures(self) -> dict[str, Any]:
        """The draft's figures, under their names in `summary.json`."""
        usage = BeforeAfter(self.problem.today.usage, self.trial.usage)
        totals = ServiceTotals(
            timetable_hours=usage.each(lambda day: day.service_hours.sum()),
            peak_vehicles=usage.each(lambda day: day.most_in_service),
        )
        resources = Resources.of(usage.final)
        paid = {
            "paid_hours_final": resources.paid_hours,
            "vehicles_out_final": resources.vehicles_out,
        }
        if (cost := self.rules.baseline.spending.annual_cost(self.trial)) is not None:
            paid["annual_cost_final"] = cost
        return flat(self.trips.gains) | known(self.trips.figures) | flat(totals) | paid

    def sentence(self, change: Change) -> str:
        """What a change does in the draft or, if it is switched off, what it would do alone."""
        timetable = self.problem.timetable
        if timetable.misfit(change):  # one that is switched off has not been drawn
            of_route = (
                f"called {change.route}" if change.opens_route else f"on route {self._name(change)}"
            )
            return f"{capitalised(change.kind_in_words())}, {of_route}."
        others = self.trial.changes if change in self.trial.changes else ()
        return str(change.described(timetable.effect(change, others)))

    def _name(self, change: Change) -> str:
        network = self.problem.network
        names = dict(zip(network.lines["line"], network.route_names, strict=True))
        return str(names.get(change.route, change.route))

    @cached_property
    def earnings(self) -> list[Earning]:
        """What each of the draft's changes earns."""
        return Explainer(self.problem, self.trial).earnings()

    @cached_property
    def ridership(self) -> list[ChangeRidership]:
        """Each change's estimated boardings, in the order of the `earnings`."""
        estimator = RidershipEstimator(self.problem, self.trial)
        plan = self.trial.changes
        return [estimator.of_changes((change,), plan, None) for change in plan]

    @cached_property
    def slow(self) -> SlowFigures:
        """The change in riders' time, and the findings of all the limits."""
        return SlowFigures(
            user_cost_change=user_cost_change(self.problem, self.trial),
            riders_slowed=round(self.trial.riding.slowed),
            limits=self.rules.findings(self.trial),
        )
