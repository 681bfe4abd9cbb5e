"""Take the best of the changes tried so far, again and again, within the limits.

Hours and riders' time have prices that rise as less of them is left, so the climb first makes the
cheapest cuts and then spends on the best additions. Round by round the prices fall to nothing, and
each round ends in an exact check. A step depends on `State` alone, so a climb can resume.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from samp.search.run.solution import Step
from samp.search.trips.appraisal import Standing, anchor_at, violation, worth
from samp.search.trips.problem import TripProblem
from samp.search.trips.proposals import FOR_RIDERS, KINDS, SPARING, STEP
from samp.service.plan import UNCHANGED, Plan, restored, stored, with_changes

# By round: the budgets' weight, against the gain so far. The last rounds only spend what is left.
_CAUTION = (0.2, 0.2, 0.15, 0.15, 0.1, 0.1, 0.07, 0.07, 0.05, 0.03, 0.02, 0.01, 0.003, 0, 0, 0)
_LAST_ROUNDS = 0.3  # their length beside the others', in a long climb
_LEAST_GAIN = 0.01  # assumed, while less has been found
_BATCH, _RETRIES, _SHORTLIST, _POOL = 24, 3, 2, 1500
_NEXT_STEPS = 2  # tried from a period that has just changed
_PATIENCE = 6  # moves
_AMPLE = 0.02  # of riders' time: with this much left, it hardly decides anything
_RULED_OUT = 0.2  # of a try: what a change costs that never reaches the router
_PRIOR = 60  # tries, at the usual rate, that each kind of change is credited with
_STRAIN = 0.25  # the weight of a line at its limit, beside that of a budget
_CLOSING = 4  # the last rounds, which start from the best plan
_LONG, _SHORT, _VERY_SHORT = 1600, 1000, 150  # tries
_SURVEY = 0.15  # on top of the tries
_PROMISING = 100
_WORTHWHILE = 3e-5  # a change that gains less is not worth printing
_RIDERS_WEIGHT = 0.02  # between equal plans, riders' time decides
_SPENDING = 0.2  # in the last rounds, an hour in use is better than one saved
_MOST_REPAIRS = 12  # further rounds, while the plan is past a limit


@dataclass
class State:
    """Plain JSON values only. Plans and changes are in their `stored` form."""

    plan: list
    anchor: list
    rng: dict[str, Any]
    interest: list[float]
    queue: list = field(default_factory=list)  # changes to try before any is drawn
    pool: list = field(default_factory=list)  # (change, effect, the `moves` made by then, kind)
    moves: int = 0
    moves_before: int = 0  # this round
    round: int = 0
    tried: float = 0  # in this round
    earned: dict[str, float] = field(default_factory=dict)  # by kind of change
    spent: dict[str, float] = field(default_factory=dict)
    best: list | None = None  # checked exactly
    best_objective: float | None = None
    history: list[Step] = field(default_factory=list)
    seconds: float = 0.0


def first_state(problem: TripProblem, start: Plan, tries: int, promising: list | None) -> State:
    """It begins with a survey of plain steps, after any changes that an earlier climb left over."""
    rng = np.random.default_rng(problem.settings.search.seed)
    survey = problem.proposer.survey(
        start, max(round(_SURVEY * tries), _BATCH), rng, promising is None
    )
    queue = [*(promising or [])[: tries // 4], *map(stored, survey)]
    interest = [0.0] * len(problem.network.lines)
    return State(stored(start), stored(start), dict(rng.bit_generator.state), interest, queue)


class Climb:
    def __init__(self, problem: TripProblem, state: State, tries: int) -> None:
        self._problem, self.state = problem, state
        # A short climb has fewer rounds, since each costs an exact check.
        self._cautions: tuple[float, ...] = _CAUTION if tries >= _SHORT else (*_CAUTION[6::3], 0)
        if tries < _VERY_SHORT:
            self._cautions = self._cautions[1], 0
        self._is_long = tries >= _LONG
        lengths = np.where(self._cautions, 1, _LAST_ROUNDS if self._is_long else 1)
        self._round_tries = np.maximum(tries * lengths / lengths.sum(), _BATCH).astype(int)
        self._rng = np.random.default_rng()
        self._rng.bit_generator.state = state.rng
        anchor = restored(state.anchor)
        self._anchor = anchor_at(problem, anchor, problem.score(anchor))
        self._at = Standing(problem, restored(state.plan), self._anchor)
        if not state.history:
            self.check("start")

    @property
    def _per_round(self) -> int:
        repairing = self.state.round >= len(self._cautions)
        return int(self._round_tries[0 if repairing else self.state.round])

    @property
    def progress(self) -> float:
        tried = self._round_tries[: self.state.round].sum() + self.state.tried
        return min(float(tried / self._round_tries.sum()), 1)

    @property
    def _caution(self) -> float:
        return self._cautions[min(self.state.round, len(self._cautions) - 1)] * max(
            self._at.gain, _LEAST_GAIN
        )

    def _merits(self) -> np.ndarray:
        """Of each change in the pool; minus infinity if it would go past a limit, or farther."""
        at, caution, effects = self._at, self._caution, [entry[1] for entry in self.state.pool]
        gain, room, excess, hours, strain = (
            np.array([effect[part] for effect in effects]) for part in range(5)
        )
        merit = (
            gain
            + worth(at.room + room, caution)
            - worth(at.room, caution)
            + _RIDERS_WEIGHT * room[:, 0]
        )
        merit -= _STRAIN * caution * strain
        if not caution:
            merit += _SPENDING * hours
        # The plan has moved on, so there may now be a vehicle for a change that lacked one.
        age = self.state.moves - np.array([entry[2] for entry in self.state.pool])
        excess = np.where((excess > 0) & (age > _PATIENCE * (1 + 10 * excess)), 0, excess)
        relief = violation(at.room, at.excess) - violation(
            at.room + room, np.maximum(at.excess + excess, 0)
        )
        if (repairs := relief > 1e-12).any():  # first, and those that lose least for what they mend
            return np.where(
                repairs,
                1e6 + np.arctan((gain + _RIDERS_WEIGHT * room[:, 0]) / relief.clip(1e-12)),
                -np.inf,
            )
        return np.where(relief > -1e-12, merit, -np.inf)

    def _try(self, trials: list[tuple[str, Plan]], thoroughly: bool) -> None:
        """Timing the riders is slow, so it waits until they may have to pay for a change."""
        state, at = self.state, self._at
        tight = bool(at.room[0] < _AMPLE)

        # In a small city, any one change can take all that is left.
        may_matter = tight or not self._is_long

        def with_riders(kind: str) -> bool:
            return may_matter if thoroughly else tight and kind in SPARING

        effects = self._problem.threads.map(lambda t: at.effect(t[1], with_riders(t[0])), trials)
        for (kind, move), found in zip(trials, effects, strict=True):
            cost = _RULED_OUT if found is None else 1 + with_riders(kind)
            state.tried += cost
            state.spent[kind] = state.spent.get(kind, 0) + cost
            if found:
                unfinished = may_matter and not with_riders(kind)
                line, stamp = next(iter(move)).line, state.moves - unfinished
                state.interest[line] = max(state.interest[line], abs(found.gain))
                if found.gain > 0 or max(found.room) > 0 or found.excess < 0 or found.hours:
                    state.pool.append([stored(move), list(found), stamp, kind])

    def _explore(self) -> None:
        state, plan = self.state, self._at.plan
        trials = [(STEP, restored(move)) for move in state.queue[:_BATCH]]
        state.queue = state.queue[_BATCH:]
        # Each kind of change is drawn the more, the more it has earned of late for its tries.
        usual = (sum(state.earned.values()) + 1e-6) / (sum(state.spent.values()) + 1)
        success = {
            kind: (state.earned.get(kind, 0) / usual + _PRIOR) / (state.spent.get(kind, 0) + _PRIOR)
            for kind in KINDS
        }
        if self._at.room[0] >= _AMPLE:
            success[FOR_RIDERS] = 0
        if not self._caution:  # what is left of the hours goes back into service
            success["add"] = 4.0
        for _ in range(4 * _BATCH):
            if len(trials) == _BATCH:
                break
            trial = self._problem.proposer.propose(plan, state.interest, success, self._rng)
            if with_changes(plan, trial[1]) != plan and trial not in trials:
                trials.append(trial)
        self._try(trials, False)
        state.tried += _BATCH - len(trials)

    def _make(self, move: Plan) -> None:
        state, plan = self.state, with_changes(self._at.plan, move)
        self._at = Standing(self._problem, plan, self._anchor)
        state.plan, state.moves = stored(plan), state.moves + 1
        state.pool = [
            entry for entry in state.pool if not any(tuple(c) in move for c, _ in entry[0])
        ]
        state.queue = [
            entry for entry in state.queue if not any(tuple(c) in move for c, _ in entry)
        ]
        steps = [step for cell in move for step in self._problem.proposer.around(cell, plan)]
        state.queue += [stored(steps[n]) for n in self._rng.permutation(len(steps))[:_NEXT_STEPS]]

    def _take_the_best(self) -> bool:
        """A change tried on an earlier plan is tried again first. Returns whether any promised."""
        state = self.state
        for _ in range(_RETRIES):
            merits = self._merits() if state.pool else np.zeros(0)
            best = [
                row
                for row in np.argsort(-merits, kind="stable")[:_SHORTLIST]
                if merits[row] > _WORTHWHILE
            ]
            if not best:
                return False
            if state.pool[best[0]][2] == state.moves:
                move, _, _, kind = state.pool[best[0]]
                state.earned[kind] = state.earned.get(kind, 0) + float(
                    min(merits[best[0]], _LEAST_GAIN / 5)
                )
                self._make(restored(move))
                return True
            stale = sorted((row for row in best if state.pool[row][2] != state.moves), reverse=True)
            entries = [state.pool.pop(row) for row in stale]
            self._try([(kind, restored(move)) for move, _, _, kind in entries], True)
        return True

    def check(self, phase: str) -> bool:
        """Score the plan exactly, and estimate from there on. Returns whether it is feasible."""
        problem, state, plan = self._problem, self.state, self._at.plan
        score = problem.score(plan)
        feasible = problem.allows(plan)
        # A later plan has spent more of the hours, so it wins unless it is noticeably worse.
        margin = 2e-4 * abs(problem.today.objective) * (not self._caution)
        record = -np.inf if state.best_objective is None else state.best_objective
        if (
            feasible
            and score.objective > record - margin
            and score.objective >= min(record, problem.today.objective)
        ):
            state.best, state.best_objective = stored(plan), score.objective
        if state.history:
            self._anchor, state.anchor = anchor_at(problem, plan, score), stored(plan)
            self._at = Standing(problem, plan, self._anchor)
        state.history.append(
            Step(
                iteration=len(state.history),
                phase=phase,
                seconds=round(state.seconds, 3),
                objective=score.objective,
                best=state.best_objective,
            )
        )
        return feasible

    def _free_a_vehicle(self) -> None:
        cuts = self._problem.proposer.freeing(self._at.plan, self._per_round // 2, self._rng)
        self._try([("cut", cut) for cut in cuts], False)

    def _get_unstuck(self, feasible: bool) -> None:
        """Where every vehicle is out all day, no one change helps: make the best, and then pay."""
        state = self.state
        lacking = [entry for entry in state.pool if entry[1][2] > 0 and entry[1][0] > 0]
        if not feasible and state.best is not None:
            self._go_back()
        elif not feasible:
            self._free_a_vehicle()
        elif lacking and state.round < len(self._cautions) - _CLOSING:
            self._make(restored(max(lacking, key=lambda entry: entry[1][0] / (1 + entry[1][2]))[0]))
            self._free_a_vehicle()

    def _go_back(self) -> None:
        self._make(dict.fromkeys(self._at.plan, UNCHANGED) | restored(self.state.best or []))

    def _end_round(self) -> None:
        state = self.state
        feasible = self.check("timetable")
        state.round, state.tried = state.round + 1, 0
        if feasible and state.round >= len(self._cautions):
            state.round = len(self._cautions) + _MOST_REPAIRS
        state.earned, state.spent = (
            {k: v / 2 for k, v in tally.items()} for tally in (state.earned, state.spent)
        )
        stalled, state.moves_before = state.moves - state.moves_before <= 1, state.moves
        closing, last = state.round == len(self._cautions) - _CLOSING, state.history[-1]
        if closing and last["best"] is not None and last["best"] > last["objective"]:
            self._go_back()
        elif stalled:
            self._get_unstuck(feasible)
        if len(state.pool) > _POOL:
            kept = np.argsort(
                [-(gain + 0.3 * sum(room)) for _, (gain, room, *_), *_ in state.pool], kind="stable"
            )
            state.pool = [state.pool[row] for row in sorted(kept[:_POOL])]

    def promising(self) -> list:
        """The changes that would gain most for what they take, had there been room."""
        pool = sorted(self.state.pool, key=lambda e: -e[1][0] / (1e-3 - min(sum(e[1][1][1:]), 0)))
        return [entry[0] for entry in pool[:_PROMISING] if entry[1][0] > 0]

    def step(self) -> bool:
        """Returns whether there is more to do."""
        state = self.state
        if state.round >= len(self._cautions) + _MOST_REPAIRS or not self._problem.proposer.cells:
            return False
        surveying = not (state.moves or state.round) and state.queue
        if surveying or not self._take_the_best() or len(state.queue) >= _BATCH:
            self._explore()
        if surveying:
            state.tried = 0
        if state.tried >= self._per_round:
            self._end_round()
        state.rng = dict(self._rng.bit_generator.state)
        return True
