"""The two planners behind one face, so that each stage that searches is written once."""

from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from samp.city.building.express_runs import replayed
from samp.city.network import Network
from samp.config.loading import YAML_SUFFIXES
from samp.config.schema import SearchSettings
from samp.errors import SampError
from samp.frequency import series
from samp.frequency.problem.problem import FleetProblem
from samp.frequency.search import solver
from samp.frequency.search.solution import evaluate
from samp.inputs.what_ifs.fleet_file import read_plan
from samp.planner.problem import DayProblem
from samp.planner.running import Monitor, SearchResult
from samp.planner.search import search
from samp.planner.trade_offs import QUICK, TimetableCurve
from samp.progress import LongTask
from samp.results.fleet import FleetResult, fleet_result
from samp.results.planned_days import planned_day, timetable_result
from samp.results.storage import load_result
from samp.results.timetable import TimetableResult
from samp.stages.plans.comparing import draft_result
from samp.stages.plans.given_plans import WEEKDAY, GivenPlan
from samp.stages.plans.planning import planned_result
from samp.stages.plans.problem_builder import ProblemBuilder
from samp.stages.workflow.job import Job
from samp.timetable.changes import Changes


class FleetPlanner:
    """Plans in the frequency model. `source` is the file of a plan to score, or to start from."""

    def __init__(
        self, job: Job, settings: SearchSettings, network: Network, source: Path | None
    ) -> None:
        self._job = job
        self._settings = settings
        self._network = network
        self._source = source

    @cached_property
    def _problem(self) -> FleetProblem:
        return FleetProblem(self._network, self._settings, self._job.threads)

    def _given(self, network: Network, source: Path) -> tuple[Network, np.ndarray]:
        """The plan in a fleet file or another scenario's result, with the network that it is on."""
        if source.suffix.lower() in YAML_SUFFIXES:
            raise SampError(
                f"{source}: a list of changes needs conventions: timetable. For the frequency "
                "model, give a fleet file."
            )
        if source.suffix != ".json":
            return network, read_plan(source, network.lines, self._job.notes)
        result = load_result(source)
        assert isinstance(result, FleetResult)
        return replayed(network, result.express_stops), result.fleet

    def solve(self, checkpoint: Path, alone: bool) -> FleetResult:
        """Find a scenario's plan, or score the one that is given."""
        network, fleet = self._network, None
        if self._source:
            network, fleet = self._given(network, self._source)
        problem = FleetProblem(network, self._settings, self._job.threads)
        if self._settings.score_only and fleet is not None:
            solution = evaluate(problem, fleet)
        else:
            solution = solver.solve(problem, fleet, checkpoint=checkpoint, progress=alone)
        return fleet_result(solution, self._job.notes)

    def discard(self, checkpoint: Path) -> None:
        """Remove the checkpoints of a search that has ended."""
        solver.discard_checkpoints(checkpoint)

    def rescored(self, home: Network) -> FleetResult:
        """Score the given plan, which was made on another build of the network."""
        assert self._source
        return fleet_result(series.rescore(self._problem, *self._given(home, self._source)))

    def quick_plan(self) -> FleetResult:
        """A plan from a short search."""
        return fleet_result(series.solve_quickly(self._problem))

    @cached_property
    def curve(self) -> series.FleetCurve:
        """The series of searches that traces a curve."""
        return series.FleetCurve(self._problem)

    def next_point(self, limits: dict[str, Any]) -> FleetResult:
        """The plan at the curve's next point."""
        return fleet_result(self.curve.next_plan(limits))


class TimetablePlanner:
    """Plans on the timetable. `today` is that stage's folder."""

    def __init__(
        self, job: Job, settings: SearchSettings, network: Network, source: Path | None, today: Path
    ) -> None:
        self._job = job
        self._settings = settings
        self._builder = ProblemBuilder(network, settings, today, job.threads)
        self._given = (
            GivenPlan(source, network, settings.city.service, job.notes) if source else None
        )

    @cached_property
    def _problem(self) -> DayProblem:
        return self._builder.problem(self._given.listed if self._given else ())

    def _given_changes(self) -> Changes:
        return self._given.on(self._problem.timetable, WEEKDAY).changes if self._given else ()

    def _in_brief(self, found: SearchResult) -> TimetableResult:
        day = planned_day(self._problem, found, WEEKDAY, self._builder.dates, in_full=False)
        return timetable_result({WEEKDAY: day}, found)

    def solve(self, checkpoint: Path, alone: bool) -> TimetableResult:
        """Find a scenario's plan, or score the plan or the draft that is given."""
        notes = self._job.notes
        if self._settings.draft:
            return draft_result(self._builder, self._settings.draft, notes)
        with LongTask("timetable", shown=alone) as task:
            return planned_result(self._builder, self._given, alone, task, notes, checkpoint)

    def discard(self, checkpoint: Path) -> None:
        """Remove the checkpoints of a search that has ended."""
        for day in (WEEKDAY, *self._settings.city.service.days):
            Monitor(checkpoint).part(day).clear()

    def rescored(self, home: Network) -> TimetableResult:
        """Score the given plan, less any route or express run that this clustering lacks."""
        assert self._given
        misfit = self._problem.timetable.misfit
        self._given.listed = tuple(change for change in self._given.listed if not misfit(change))
        return self._in_brief(SearchResult(self._given_changes(), self._problem.rules))

    def quick_plan(self) -> TimetableResult:
        """A plan from a short search."""
        return self._in_brief(search(self._problem, share=QUICK))

    @cached_property
    def curve(self) -> TimetableCurve:
        """The series of searches that traces a curve."""
        return TimetableCurve(self._problem, self._given_changes())

    def next_point(self, limits: dict[str, Any]) -> TimetableResult:
        """The plan at the curve's next point."""
        return self._in_brief(self.curve.next_plan(limits))
