"""Take the best of the changes tried so far, again and again, within the limits.

Hours and riders' time have prices that rise as less of them is left, so the climb first makes the
cheapest cuts and then spends on the best additions. Round by round the prices fall to nothing, and
each round ends in an exact check. A step depends on `State` alone, so a climb can resume.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from samp.search.run.solution import Step
from samp.search.trips.appraisal import Effect, Standing, anchor_at, violation, worth
from samp.search.trips.problem import TripProblem
from samp.service.plan import Plan, restored, stored, with_changes

# By round: the budgets' weight, against the gain so far. The last rounds only spend what is left.
_CAUTION = (0.2, 0.2, 0.15, 0.15, 0.1, 0.1, 0.07, 0.07, 0.05, 0.03, 0.02, 0.01, 0.003, 0, 0, 0)
_LEAST_GAIN = 0.01  # assumed, while less has been found
_BATCH, _RETRIES, _SHORTLIST, _POOL = 24, 3, 2, 1500
_NEXT_STEPS = 4  # tried from a period that has just changed
_SHORT = 1000
_SURVEY = 0.3  # on top of the tries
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
    pool: list = field(default_factory=list)  # (change, effect, the `moves` made when it was tried)
    moves: int = 0
    round: int = 0
    tried: int = 0  # in this round
    blocked: dict[str, int] = field(default_factory=dict)  # changes that each limit has ruled out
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
    queue, interest = (
        (promising or [])[: tries // 4] + [*map(stored, survey)],
        [0.0] * len(problem.network.lines),
    )
    return State(stored(start), stored(start), dict(rng.bit_generator.state), interest, queue)


class Climb:
    def __init__(self, problem: TripProblem, state: State, tries: int) -> None:
        self._problem, self.state = problem, state
        # A short climb has fewer rounds, since each costs an exact check.
        self._cautions = _CAUTION if tries >= _SHORT else _CAUTION[2::4] + _CAUTION[-1:]
        self._per_round = max(tries // len(self._cautions), _BATCH)
        self._rng = np.random.default_rng()
        self._rng.bit_generator.state = state.rng
        anchor = restored(state.anchor)
        self._anchor = anchor_at(problem, anchor, problem.score(anchor))
        self._at = Standing(problem, restored(state.plan), self._anchor)
        if not state.history:
            self.check("start")

    @property
    def progress(self) -> float:
        return min((self.state.round + self.state.tried / self._per_round) / len(self._cautions), 1)

    @property
    def _caution(self) -> float:
        return self._cautions[min(self.state.round, len(self._cautions) - 1)] * max(
            self._at.gain, _LEAST_GAIN
        )

    def _merits(self) -> np.ndarray:
        """Of each change in the pool; minus infinity if it would go past a limit, or farther."""
        at, caution, effects = self._at, self._caution, [entry[1] for entry in self.state.pool]
        gain, room, excess, hours = (
            np.array([effect[part] for effect in effects]) for part in range(4)
        )
        merit = (
            gain
            + worth(at.room + room, caution)
            - worth(at.room, caution)
            + _RIDERS_WEIGHT * room[:, 0]
        )
        if not caution:
            merit += _SPENDING * hours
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

    def _try(self, moves: list[Plan], unscreened: list[Plan]) -> None:
        """Riders are timed for the `unscreened` even if the worst-served gain nothing."""
        state, at = self.state, self._at

        def effect(move: Plan) -> Effect:
            return at.effect(move, None if move in unscreened else self._caution)

        for move, found in zip(moves, self._problem.threads.map(effect, moves), strict=True):
            line = next(iter(move)).line
            state.interest[line] = max(state.interest[line], abs(found.gain))
            if found.against:
                state.blocked[found.against] = state.blocked.get(found.against, 0) + 1
            if np.isfinite(found.excess):
                state.pool.append([stored(move), list(found[:4]), state.moves])
        state.tried += len(moves)

    def _explore(self) -> None:
        state, plan = self.state, self._at.plan
        moves, state.queue = [*map(restored, state.queue[:_BATCH])], state.queue[_BATCH:]
        unscreened = moves.copy()
        for _ in range(0 if moves else 4 * _BATCH):
            move, for_riders = self._problem.proposer.propose(plan, state.interest, self._rng)
            if with_changes(plan, move) != plan and move not in moves:
                moves.append(move)
                unscreened += [move] * for_riders
            if len(moves) == _BATCH:
                break
        self._try(moves, unscreened)
        state.tried += _BATCH * (not moves)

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
                self._make(restored(state.pool[best[0]][0]))
                return True
            stale = sorted((row for row in best if state.pool[row][2] != state.moves), reverse=True)
            moves = [restored(state.pool.pop(row)[0]) for row in stale]
            self._try(moves, moves)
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

    def _end_round(self) -> None:
        state = self.state
        feasible = self.check("timetable")
        state.round, state.tried = state.round + 1, 0
        if feasible and state.round >= len(self._cautions):
            state.round = len(self._cautions) + _MOST_REPAIRS
        if len(state.pool) > _POOL:
            kept = np.argsort(
                [-(gain + 0.3 * sum(room)) for _, (gain, room, *_), _ in state.pool], kind="stable"
            )
            state.pool = [state.pool[row] for row in sorted(kept[:_POOL])]
        # The plan has moved on, so plain steps that a limit ruled out get another chance.
        for entry in state.pool:
            if (
                entry[1][2] > 0
                and entry[1][0] == 0
                and len(state.queue) < self._per_round // 8
                and self._rng.random() < 0.2
            ):
                state.queue.append(entry[0])
                entry[2] = -1
        state.pool = [entry for entry in state.pool if entry[2] >= 0]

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
