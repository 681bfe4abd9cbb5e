"""Plan a day: the one place where the search's parts are put together and run."""

import time
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import numpy as np

from samp.compute.checkpoint import Checkpoint, Step, settings_that_matter
from samp.compute.threads import quick_turns
from samp.errors import SampError, some
from samp.notes import Notes, log
from samp.planner.appraisal import Appraisal
from samp.planner.day_problem import DayProblem, Rulebook
from samp.planner.params import SearchParams
from samp.planner.progress_state import (
    CHECKPOINT_FORMAT,
    Progress,
    StoredProgress,
    restored,
    stored,
)
from samp.planner.rounds import Rounds
from samp.progress import progress_bar
from samp.timetable.changes import Change, Changes
from samp.timetable.day_timetable import Timetable
from samp.timetable.format_1 import from_format_1
from samp.timetable.plan_records import changes_of, records_of
from samp.timetable.runs import FIRST, LAST

SAVE_EVERY_S = 5.0
_USUAL_CALLS = 100_000
# The defaults that keep a plan short, familiar and gentle, in the order in which they give way to
# what the user has asked for. The last do not give way to a start: its changes are undone first.
_GIVING_WAY = (
    ("routes_changed", "trips_changed", "blocks"),
    ("either_way_loss", "full_trips", "riders_slowed", "community_loss"),
    ("period_loss", "frequent_min", "pulses", "clock_face", "whole_service"),
    ("longest_headway_min", "anchors", "turning_places"),
)
ATTEMPTS = len(_GIVING_WAY)  # after the first; each has a checkpoint of its own


@dataclass(frozen=True)
class Found:
    changes: Changes
    rules: Rulebook  # with any default that has given way
    history: list[Step] = field(default_factory=list)
    finished: bool = True
    pool: dict[Change, Appraisal] = field(default_factory=dict)  # all that was tried


@dataclass(frozen=True)
class Watch:
    """How a search is followed and stopped."""

    checkpoint: Path | None = None
    show_progress: bool = False
    go_on: Callable[[float], bool] = lambda share_done: True


class NoPlan(SampError):
    pass


def params_for(problem: DayProblem, share: float = 1.0) -> SearchParams:
    runs = problem.today.own_runs
    lanes = (0.75 + np.ceil(len(problem.network.facilities) / 16) / 4) ** 0.5
    size = (runs[:, LAST] - runs[:, FIRST]).sum() * lanes / _USUAL_CALLS
    routes = sum(bool(line.sides) for line in problem.timetable.lines.values())
    return SearchParams.for_effort(share * problem.settings.search.effort, float(size), routes)


def _identity(problem: DayProblem, rules: Rulebook, start: Changes, params: SearchParams) -> list:
    settings = problem.settings.model_copy(update={"limits": rules.settings})
    today = [
        problem.yardstick.today_value,
        problem.today.riders_min,
        int(problem.timetable.today.sum()),
    ]
    given = [sorted(rules.baseline.stated), problem.given.periods, records_of(start), vars(params)]
    return [problem.network.fingerprint(), *settings_that_matter(settings), today, *given]


def _left_by_an_earlier_search(state: dict, timetable: Timetable) -> list[Change] | None:
    """The best changes in a checkpoint of format 1 or 2, whose estimates are of other limits."""
    try:
        if "anchor" in state:
            changes = from_format_1(timetable, state["best"] or state["plan"])
        elif state and "phase" not in state:
            changes = changes_of(state["plan"], "the checkpoint")
        else:
            return None
    except (KeyError, IndexError, TypeError, ValueError):
        return None
    return [change for change in changes if not timetable.misfit(change)]


def _no_plan(rounds: Rounds, rules: Rulebook) -> NoPlan:
    trial = rounds.at.trial
    findings = [
        at for limit in rules.limits if not limit.allows(trial) for at in limit.findings(trial)
    ]
    broken = [f"{at['limit']} ({at['detail']})" for at in findings if at["status"] != "met"]
    return NoPlan(
        f"No plan was found that meets the limits. The last one tried breaks {'; '.join(broken)}. "
        "Relax one of them, or raise search.effort."
    )


def run_rounds(
    problem: DayProblem,
    rules: Rulebook,
    progress: Progress,
    params: SearchParams,
    held: Collection[int] = (),
    watch: Watch | None = None,
) -> Found:
    watch = watch or Watch()
    began = saved = time.monotonic()
    limit_s = problem.settings.search.time_limit_s or np.inf
    store = None
    if watch.checkpoint:
        store = Checkpoint(
            watch.checkpoint,
            _identity(problem, rules, progress.plan, params),
            StoredProgress,
            CHECKPOINT_FORMAT,
        )
        if (left := _left_by_an_earlier_search(store.peek(), problem.timetable)) is not None:
            log.info(f"Resuming from {store.path}: its {len(left)} changes are tried first.")
            progress.queue += left
        elif earlier := store.load():
            progress = restored(earlier)
    seconds_before = progress.seconds
    with (
        problem.threads.serial_blas(),
        quick_turns(),
        progress_bar("timetable", "%", watch.show_progress, total=100) as bar,
    ):
        rounds = Rounds(problem, rules, params, progress, held)
        while time.monotonic() - began < limit_s and rounds.step():
            progress.seconds = seconds_before + time.monotonic() - began
            bar.update(int(100 * rounds.share_done) - bar.n)
            if not watch.go_on(rounds.share_done):
                break
            if store and time.monotonic() - saved >= SAVE_EVERY_S:
                store.save(stored(progress))
                saved = time.monotonic()
    if rounds.at.violation:
        raise _no_plan(rounds, rules)
    return Found(progress.plan, rules, progress.history, progress.phase == "done", progress.pool)


def _turned_off(rules: Rulebook, names: Iterable[str]) -> dict[str, object]:
    """The settings under which these limits do not hold."""
    settings: dict[str, object] = {}
    for name in names:
        if name == "anchors":  # it lists more of them
            settings["not_anchors"] = ["all"]
        else:
            settings[name] = False if isinstance(getattr(rules.settings, name), bool) else None
    return settings


def _without_defaults(
    rules: Rulebook, defaults: dict[str, object], why: str, notes: Notes
) -> Rulebook:
    if defaults:
        names = ", ".join(f"limits.{name}" for name in defaults)
        notes.warn(names, f"the default gives way, since {why}. To hold it, set it yourself.")
    return rules.but(**defaults) if defaults else rules


def search(
    problem: DayProblem,
    start: Changes = (),
    *,
    proposed: Changes = (),
    rules: Rulebook | None = None,
    share: float = 1.0,
    held: Collection[int] = (),
    watch: Watch | None = None,
    notes: Notes | None = None,
) -> Found:
    """With a `share` of the usual effort. The `held` lines stay as the start has them.

    The `proposed` changes are tried beside those that the operators propose.

    A default that contradicts the start, or a limit that the user has set, gives way with a note.
    """
    rules = rules or problem.rules
    notes = Notes() if notes is None else notes
    params = params_for(problem, share)
    groups = [
        [name for name in group if name not in rules.baseline.stated] for group in _GIVING_WAY
    ]
    if start:
        trial = problem.trial(start)
        broken = {own.setting for own in rules.limits if not own.allows(trial)}
        gives_way = (name for name in chain(*groups[:-1]) if f"limits.{name}" in broken)
        defaults = _turned_off(rules, gives_way)
        if "limits.protected" in broken and "protected" not in rules.baseline.stated:
            lines = np.flatnonzero(rules.protected.excess(trial))
            defaults["unprotected"] = [
                *rules.settings.unprotected,
                *problem.network.lines["line"][lines],
            ]
        rules = _without_defaults(rules, defaults, "the plan to start from is past it", notes)
    asked = rules
    dropped: list[str] = []
    while True:
        try:
            found = run_rounds(
                problem, rules, Progress(start, queue=list(proposed)), params, held, watch
            )
            break
        except NoPlan:
            if not (groups := list(filter(None, groups))) or (watch and not watch.go_on(0)):
                raise
            dropped += groups.pop(0)
            rules = asked.but(**_turned_off(asked, dropped))
            if watch and watch.checkpoint:
                watch = replace(
                    watch, checkpoint=watch.checkpoint.with_suffix(f".{len(groups)}.json")
                )
    trial = problem.trial(found.changes)
    broken = {own.setting for own in asked.limits if dropped and not own.allows(trial)}
    needed = _turned_off(asked, (name for name in dropped if f"limits.{name}" in broken))
    unmet = some(
        own.setting for own in asked.limits if needed and not own.allows(problem.trial(start))
    )
    return replace(
        found, rules=_without_defaults(asked, needed, f"no plan within it meets {unmet}", notes)
    )


def search_on(problem: DayProblem, found: Found, rules: Rulebook, rounds: int) -> Found:
    """A few more rounds under other limits, with all that has been tried so far."""
    params = params_for(problem).for_a_sequel(rounds)
    progress = Progress(
        found.changes,
        version=1 + max((own.version for own in found.pool.values()), default=0),
        pool=dict(found.pool),
    )
    if rules.settings.longest_headway_min == found.rules.settings.longest_headway_min:
        progress.phase = "rounds"  # no new cut has become possible
    return run_rounds(problem, rules, progress, params)
