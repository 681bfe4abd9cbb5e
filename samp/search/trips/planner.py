"""Plan a day's trips, and find out what the plan's gain rests on."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from samp.config.solving import Settings
from samp.errors import SampError
from samp.model.kernels.threads import quick_turns
from samp.progress import progress_bar
from samp.search.run.checkpoint import Checkpoint, settings_that_matter
from samp.search.run.solution import Step
from samp.search.studies.series import more_buses
from samp.search.trips.climb import Climb, State, first_state
from samp.search.trips.problem import TripProblem
from samp.search.trips.rules import LONGEST
from samp.service.plan import Plan, restored, stored
from samp.service.runs import FIRST, LAST

SAVE_EVERY_S = 2.0
_TRIES_PER_CELL, _FEWEST_TRIES, _MOST_TRIES = 32, 1500, 11_000
_MOST_WORK = 3e9  # tries times calls, which count for more with many facilities
_FOLLOW_UP = 0.05  # of a search's tries, for what easing one limit would buy
_MOST_EASED = 3


class Easing(TypedDict):
    limit: str
    eased: str
    gain: float | None


@dataclass(frozen=True)
class Found:
    plan: Plan
    history: list[Step] = field(default_factory=list)
    finished: bool = True
    tried: list = field(default_factory=list)  # the changes that promised most, for a follow-up


def tries_for(problem: TripProblem) -> int:
    """A count, not a time, so that the plan does not depend on the machine."""
    runs = problem.timetable.own_day(problem.timetable.today)
    calls = (runs[:, LAST] - runs[:, FIRST]).sum()
    work = calls * (0.75 + np.ceil(len(problem.network.facilities) / 16) / 4) ** 0.5
    tries = min(_TRIES_PER_CELL * len(problem.proposer.cells), _MOST_TRIES, _MOST_WORK / work)
    return round(problem.settings.search.effort * max(tries, _FEWEST_TRIES))


def _identity(problem: TripProblem, start: Plan, tries: int) -> list:
    today, given = problem.today, problem.given
    scores = [today.objective, today.riders, int(problem.timetable.today.sum())]
    return [
        problem.network.fingerprint(),
        *settings_that_matter(problem.settings),
        given.periods,
        scores,
        stored(start),
        tries,
    ]


def _no_plan(problem: TripProblem, plan: Plan) -> SampError:
    broken = [
        f"{at['limit']} ({at['detail']})"
        for at in problem.findings(plan)
        if at["status"] == "broken"
    ]
    return SampError(
        f"No plan was found that meets the limits. The last one tried breaks {'; '.join(broken)}. "
        "Relax one of them, or raise search.effort."
    )


def search(
    problem: TripProblem,
    start: Plan,
    share: float = 1.0,
    checkpoint: Path | None = None,
    progress: bool = False,
    promising: list | None = None,
    go_on: Callable[[float], bool] = lambda progress: True,
) -> Found:
    """With a `share` of the usual tries. `promising` changes take the place of the first survey."""
    began = saved = time.monotonic()
    tries, limit_s = (
        round(share * tries_for(problem)),
        problem.settings.search.time_limit_s or np.inf,
    )
    store = checkpoint and Checkpoint(checkpoint, _identity(problem, start, tries), State)
    state = (store and store.load()) or first_state(problem, start, tries, promising)
    earlier, finished = state.seconds, False
    with (
        problem.threads.serial_blas(),
        quick_turns(),
        progress_bar("timetable", "%", progress, total=100) as bar,
    ):
        climb = Climb(problem, state, tries)
        while time.monotonic() - began < limit_s and not (finished := not climb.step()):
            state.seconds = earlier + time.monotonic() - began
            bar.update(int(100 * climb.progress) - bar.n)
            if not go_on(climb.progress):
                break
            if store and time.monotonic() - saved >= SAVE_EVERY_S:
                store.save(state)
                saved = time.monotonic()
        if not finished:
            climb.check("timetable")
        elif store:
            store.save(state)
    if state.best is None:
        raise _no_plan(problem, restored(state.plan))
    return Found(restored(state.best), state.history, finished, climb.promising())


def with_limits(settings: Settings, **limits: Any) -> Settings:
    return settings.model_copy(update={"limits": settings.limits.model_copy(update=limits)})


def _easings(problem: TripProblem) -> dict[str, tuple[str, dict[str, Any]]]:
    limits, peak = (
        problem.settings.limits,
        problem.resources.today.usage.peak[0, problem.resources.pools],
    )
    longest, cost, change = (
        limits.longest_headway_min or 0,
        limits.user_cost or 0,
        limits.line_change or 0,
    )
    return {
        LONGEST: (f"{2 * longest:g} min", {"longest_headway_min": 2 * longest}),
        "limits.vehicle_hours": (
            "5% more buses and hours",
            more_buses(limits, int(peak.max(initial=0)), 0.05),
        ),
        "limits.user_cost": (f"{cost + 0.01:.1%}", {"user_cost": cost + 0.01}),
        "limits.moved": (f"{2 * (limits.moved or 1)}", {"moved": 2 * (limits.moved or 1)}),
        "limits.line_change": (f"{change + 0.5:.0%}", {"line_change": change + 0.5}),
    }


def eased(problem: TripProblem, found: Found) -> list[Easing]:
    """For the first few limits that bind: the gain after a short further search with each eased."""
    binding = {at["limit"] for at in problem.findings(found.plan) if at["status"] == "binding"}
    chosen = [item for item in _easings(problem).items() if item[0] in binding][:_MOST_EASED]
    settings, results = problem.settings, []
    for limit, (words, changes) in chosen:
        problem.limit_by(with_limits(settings, **changes))
        plan = search(problem, found.plan, _FOLLOW_UP, promising=found.tried).plan
        results.append(Easing(limit=limit, eased=words, gain=problem.gain(plan)))
    problem.limit_by(settings)
    return results
