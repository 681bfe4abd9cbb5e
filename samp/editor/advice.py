"""What would help one community most: the remedies of `samp access`, beside a draft."""

from collections.abc import Container
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from samp.compute.threads import Threads
from samp.diagnosis.candidates import Candidate, Candidates
from samp.diagnosis.prices import HelpPricer, Schedules
from samp.diagnosis.remedies import best_for_its_hours
from samp.diagnosis.standing import DestinationRouter
from samp.editor.list_edits import making_room
from samp.editor.scoring import Scored
from samp.outputs.page.wording import amount, signed
from samp.planner.problem import DayProblem
from samp.routing.mean_trips import minutes_there
from samp.timetable.plan_forms.records import records_of

_SHOWN = 3
_SCORED = 6  # in full, since a price may not hold where the draft has changed the same line


@dataclass(frozen=True)
class Remedy:
    """One change that would help a community, with what a full score says it brings and costs."""

    text: str
    help: float  # the minutes that it saves, or what it brings within reach
    help_in_words: str
    hours: float
    edit: dict[str, Any]  # as the page would send it


@lru_cache(1)
def _candidates(problem: DayProblem) -> list[list[Candidate]]:
    candidates = Candidates(problem.timetable, problem.network, problem.settings.limits)
    return candidates.by_line(problem.hours.span)


def _shortlist(helps: np.ndarray, hours: np.ndarray, lines: np.ndarray, least: float) -> list[int]:
    """The best for its hours, the one that helps most, and then each line's best for its hours."""
    if (best := best_for_its_hours(helps, hours, least)) is None:
        return []
    of_lines = (best_for_its_hours(helps * (lines == line), hours, least) for line in set(lines))
    others = sorted((n for n in of_lines if n is not None), key=lambda n: (-helps[n], n))
    return list(dict.fromkeys([best, int(helps.argmax()), *others]))[:_SCORED]


class Adviser:
    """Finds the added trips that would help a community most, on top of one draft."""

    def __init__(self, scored: Scored) -> None:
        self.scored = scored
        self._problem = problem = scored.problem
        network = problem.network
        every_place = np.arange(len(network.facilities))
        schedule = problem.exact.schedule(scored.trial)
        self._router = DestinationRouter(
            network, problem.trips, every_place, schedule, problem.threads
        )
        self._schedules = Schedules(problem.timetable, problem.trips, scored.trial.changes)
        self._pricer = HelpPricer(self._router, self._schedules, scored.trips.minutes.final)
        self._draft_hours = self._hours_of(scored.trial.runs)

    def _hours_of(self, runs: np.ndarray) -> float:
        return float(self._problem.timetable.hours_by_line(runs).sum())

    def _in_words(self, helps: float) -> str:
        destination = self._problem.network.destination
        if destination.within_min:
            return f"+{amount(helps)} {destination.noun}"
        return f"{signed(-helps, 1)} min"

    def _tried(self, candidate: Candidate, community: int) -> Remedy | None:
        """The plan is the very one that adding the change would make."""
        timetable = self._problem.timetable
        change = candidate.change
        plan = (*making_room(timetable, self.scored.trial.changes, change)[0], change)
        if timetable.refusal(change, plan):
            return None
        there = self._router.there(np.array([community]))
        minutes = minutes_there(
            there, self._schedules.in_full(plan), self._router.hours, Threads(1)
        )
        helps = float(self._pricer.figure(minutes)[0] - self._pricer.before[community])
        return Remedy(
            text=str(change.described(timetable.effect(change, plan))),
            help=helps,
            help_in_words=self._in_words(helps),
            hours=self._hours_of(timetable.runs(plan)) - self._draft_hours,
            edit={"kind": "add", "change": records_of([change])[0]},
        )

    def remedies(self, community: int, locked: Container[int]) -> list[Remedy]:
        """Up to three changes to lines that are not `locked`, with the most help first."""
        line_of = self._problem.timetable.line_of
        by_line = [
            of_line
            for of_line in _candidates(self._problem)
            if line_of(of_line[0].change) not in locked
        ]
        if not (candidates := [candidate for of_line in by_line for candidate in of_line]):
            return []
        least = self._pricer.least(self._pricer.before[community])
        shortlist = _shortlist(
            self._pricer(by_line, np.array([community]))[:, 0],
            np.array([candidate.hours for candidate in candidates]),
            np.array([line_of(candidate.change) for candidate in candidates]),
            least,
        )
        tried = self._problem.threads.map(
            lambda n: self._tried(candidates[n], community), shortlist
        )
        helpful = [
            remedy for remedy in tried if remedy and remedy.help >= least and remedy.help > 0
        ]
        return sorted(helpful[:_SHOWN], key=lambda remedy: -remedy.help)
