"""What the phases of a search share. Each step depends on `State` alone, so it can resume."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from samp.compute.checkpoint import Step
from samp.config.solving import Search
from samp.frequency.problem.judge import Judge
from samp.frequency.problem.scorer import Scorer
from samp.frequency.problem.screen import Screen
from samp.frequency.problem.space import Space

# Smaller relative gains are float32 rounding.
NOISE = 1e-7
# A smaller relative gain is not worth the assignment that would check it.
WORTHWHILE = 2e-5
_NO_TRUST = 10**6


@dataclass
class State:
    """Where a search for fleets stands, in plain JSON values."""

    fleet: list[int]
    anchor: list[int]
    rng: dict[str, Any]
    phase: int = 0
    doubts: int = 0  # moves made in doubt since the last check
    memory: dict[str, Any] = field(default_factory=dict)  # the phase's own
    best: list[int] | None = None  # checked exactly
    best_objective: float | None = None
    hopefuls: list[tuple[float, list[int]]] = field(default_factory=list)  # better, but unchecked
    history: list[Step] = field(default_factory=list)
    seconds: float = 0.0


class Run:
    """One search in progress: its state, and the checks that all its phases use."""

    def __init__(
        self, scorer: Scorer, space: Space, judge: Judge, settings: Search, state: State, tiny: bool
    ) -> None:
        """In a `tiny` problem an exact check costs little more than an estimate of one."""
        self.scorer = scorer
        self.space = space
        self.judge = judge
        self.settings = settings
        self.state = state
        self.tiny = tiny
        self.rng = np.random.default_rng()
        self.rng.bit_generator.state = state.rng
        self._screen = Screen(judge, space, np.array(state.anchor))
        self._verdicts: dict[bytes, bool] = {}  # saves time, and decides nothing
        self.seconds = lambda: state.seconds

    @property
    def fleet(self) -> np.ndarray:
        """The present fleet."""
        return np.array(self.state.fleet)

    @property
    def screen(self) -> Screen:
        """The estimates around the fleet that was last assigned."""
        return self._screen

    def anchor_at(self, fleet: np.ndarray) -> Screen:
        """Make a fleet the one around which limits are estimated."""
        if (fleet != self._screen.anchor).any():
            self._screen = Screen(self.judge, self.space, fleet)
            self.state.anchor = fleet.tolist()
        return self._screen

    @property
    def record(self) -> float:
        """The highest objective so far, checked or not."""
        state = self.state
        best = state.hopefuls[-1][0] if state.hopefuls else state.best_objective
        return -np.inf if best is None else best

    def feasible(self, fleet: np.ndarray) -> bool:
        """Whether a fleet passes the exact check, which is made once."""
        if (key := fleet.tobytes()) not in self._verdicts:
            self._verdicts[key] = self.judge.feasible(fleet)
        return self._verdicts[key]

    def seems_feasible(self, fleet: np.ndarray) -> bool:
        """Whether a fleet keeps the limits, as far as the estimates tell."""
        return self.feasible(fleet) if self.tiny else self._screen.judge(fleet)[0]

    def try_move(self, fleet: np.ndarray, objective: float, trust: int = 0) -> bool:
        """Go to a plan that seems feasible, unless there is doubt and the exact check fails.

        Up to `trust` moves in a row may be made in doubt.
        """
        state = self.state
        seems, sure = (False, False) if self.tiny else self._screen.judge(fleet)
        if checked := not (seems and (sure or state.doubts < trust)):
            if not self.feasible(fleet):
                return False
            self.anchor_at(fleet)
        state.fleet = fleet.tolist()
        state.doubts = 0 if checked else state.doubts + (not sure)
        if checked or not self.judge.needs_flows(fleet):
            self.offer(fleet, objective)
        elif better(objective, self.record):
            state.hopefuls.append((float(objective), fleet.tolist()))
        return True

    def settle_doubts(self) -> None:
        """Check the current plan. If it fails, go back to the last one that was checked."""
        fleet = self.fleet
        state = self.state
        if self.feasible(fleet):
            self.offer(fleet, self.scorer(fleet))
            self.anchor_at(fleet)
            state.doubts = 0
        else:
            state.fleet = state.anchor
            state.doubts = _NO_TRUST
            state.hopefuls = []

    def offer(self, fleet: np.ndarray, objective: float) -> None:
        """Keep a plan that has passed the exact check, if it is the best."""
        state = self.state
        if state.best_objective is None or better(objective, state.best_objective):
            state.best = fleet.tolist()
            state.best_objective = float(objective)
            state.hopefuls = [plan for plan in state.hopefuls if better(plan[0], objective)]

    def check_hopefuls(self) -> None:
        """Check the plans that passed on estimates, from the best down, in growing strides."""
        state = self.state
        stride = 1
        while state.hopefuls:
            objective, fleet = state.hopefuls[-1]
            if self.feasible(np.array(fleet)):
                self.offer(np.array(fleet), objective)
            state.hopefuls = state.hopefuls[:-stride]
            stride = 2 * stride

    def note(self, phase: str, objective: float) -> None:
        """Add an iteration to the history."""
        history = self.state.history
        record = self.record
        best = float(record) if record > -np.inf else None
        seconds = round(self.seconds(), 3)
        history.append(
            Step(
                iteration=len(history),
                phase=phase,
                seconds=seconds,
                objective=float(objective),
                best=best,
            )
        )


def better(objective: Any, than: float, by: float = NOISE) -> Any:
    """Whether an objective beats another by more than a share of it."""
    return objective > (than + by * abs(than) if np.isfinite(than) else than)
