"""What the phases of a search share. Each step depends on `State` alone, so it can resume."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from samp.search import verdict
from samp.search.problem import Problem
from samp.search.screen import Screen

# Up to this many stops, an assignment costs little more than an estimate of one.
_TINY_STOPS = 40
# Smaller relative gains are float32 rounding.
NOISE = 1e-7


@dataclass
class State:
    """Plain JSON values only."""

    fleet: list[int]
    anchor: list[int]
    rng: dict[str, Any]
    phase: int = 0
    memory: dict[str, Any] = field(default_factory=dict)  # the phase's own
    best: list[int] | None = None  # checked exactly
    best_objective: float | None = None
    hopefuls: list[tuple[float, list[int]]] = field(default_factory=list)  # better, but unchecked
    history: list[dict[str, Any]] = field(default_factory=list)
    seconds: float = 0.0


class Run:
    def __init__(self, problem: Problem, state: State) -> None:
        self.problem, self.state = problem, state
        self.settings = problem._settings.search
        self.rng = np.random.default_rng()
        self.rng.bit_generator.state = state.rng
        self.tiny = len(problem.network.stops) <= _TINY_STOPS
        self._screen = Screen(problem, np.array(state.anchor))
        self._verdicts: dict[bytes, bool] = {}  # saves time, and decides nothing
        self.seconds = lambda: state.seconds

    @property
    def fleet(self) -> np.ndarray:
        return np.array(self.state.fleet)

    @property
    def screen(self) -> Screen:
        return self._screen

    def anchor_at(self, fleet: np.ndarray) -> Screen:
        if (fleet != self._screen.anchor).any():
            self._screen, self.state.anchor = Screen(self.problem, fleet), fleet.tolist()
        return self._screen

    @property
    def record(self) -> float:
        """The highest objective so far, checked or not."""
        state = self.state
        best = state.hopefuls[-1][0] if state.hopefuls else state.best_objective
        return -np.inf if best is None else best

    def feasible(self, fleet: np.ndarray) -> bool:
        if (key := fleet.tobytes()) not in self._verdicts:
            self._verdicts[key] = verdict.feasible(self.problem, fleet)
        return self._verdicts[key]

    def seems_feasible(self, fleet: np.ndarray) -> bool:
        return self.feasible(fleet) if self.tiny else self._screen.judge(fleet)[0]

    def try_move(self, fleet: np.ndarray, objective: float) -> bool:
        """Go to a plan that seems feasible, unless there is doubt and the exact check fails."""
        sure = not self.tiny and self._screen.judge(fleet) == (True, True)
        if not sure:
            if not self.feasible(fleet):
                return False
            self.anchor_at(fleet)
        self.state.fleet = fleet.tolist()
        if not (sure and verdict.needs_flows(self.problem, fleet)):
            self.offer(fleet, objective)
        elif better(objective, self.record):
            self.state.hopefuls.append((float(objective), fleet.tolist()))
        return True

    def offer(self, fleet: np.ndarray, objective: float) -> None:
        """Keep a plan that has passed the exact check, if it is the best."""
        state = self.state
        if state.best_objective is None or better(objective, state.best_objective):
            state.best, state.best_objective = fleet.tolist(), float(objective)
            state.hopefuls = [plan for plan in state.hopefuls if better(plan[0], objective)]

    def check_hopefuls(self) -> None:
        while self.state.hopefuls:
            objective, fleet = self.state.hopefuls[-1]
            passed = self.feasible(np.array(fleet))
            self.state.hopefuls.pop()
            if passed:
                self.offer(np.array(fleet), objective)

    def note(self, phase: str, objective: float) -> None:
        history, record = self.state.history, self.record
        history.append({
            "iteration": len(history), "phase": phase, "seconds": round(self.seconds(), 3),
            "objective": float(objective), "best": float(record) if record > -np.inf else None,
        })  # fmt: skip


def better(objective: Any, than: float, by: float = NOISE) -> Any:
    return objective > (than + by * abs(than) if np.isfinite(than) else than)


def resized(fleet: np.ndarray, line: np.ndarray, size: np.ndarray) -> np.ndarray:
    """`[option, line]`: copies of a fleet, each with one line at another size."""
    fleets = np.tile(fleet, (len(line), 1))
    fleets[np.arange(len(line)), line] = size
    return fleets
