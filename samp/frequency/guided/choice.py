"""One guided step: choose at most one new size for each line, by MILP."""

import numpy as np
from scipy.sparse import csc_array, vstack

from samp.compute.highs import Programme
from samp.frequency.problem.scorer import Scorer
from samp.frequency.problem.screen import Screen
from samp.frequency.problem.space import Moves, Space

# The programme counts in percent: of the objective, of a cost's ceiling, of a community's access.
_BREACH = 1e3  # lost for each percent past a limit that is only estimated
_UPHEAVAL = 2e-4  # lost for each vehicle away from today's fleet
_WINDOW = 24  # communities either side of the K-th that get a row at first
_LAZY_ROUNDS = 4
_CORE = 50  # options that the MILP weighs beside those that its relaxation takes


def _worse(estimate: np.ndarray, caution: float) -> np.ndarray:
    return estimate + caution * np.abs(estimate)


class Choice:
    """The integer programme of one guided step.

    The sum of the K lowest scores is the largest `K t - sum(max(t - score, 0))` over t.

    Only scores near the K-th get a row. Those well below it count in full, those well above not
    at all, and any that the relaxation moves across the threshold is given its row.
    """

    def __init__(
        self,
        space: Space,
        scorer: Scorer,
        screen: Screen,
        fleet: np.ndarray,
        moves: Moves,
        effects: np.ndarray,
        caution: float,
    ) -> None:
        objective = scorer.objective
        budgets = space.budgets
        self._fleet = fleet
        self._moves = moves
        self._tiers = objective.tiers
        line = moves.line
        size = moves.size
        today = space.today
        access = scorer.access(fleet)
        unit = (abs(objective(access)) or np.abs(effects).max(initial=0) or 1) / 100
        self._scores = objective.scores(access) / unit
        self._effects = objective.scores(effects).T / unit
        self._rank = np.argsort(np.argsort(self._scores, kind="stable"))
        width = max(_WINDOW // len(self._tiers), 6)
        self._near = {count: abs(self._rank - count) <= width for count in self._tiers}

        overload = [np.maximum(screen.overload(line, s) - 1, 0) for s in (size, fleet[line])]
        upheaval = abs(size - today[line]) - abs(fleet - today)[line]
        self._gain = -_UPHEAVAL * upheaval - 100 * _BREACH * (overload[0] - overload[1])
        self._hard = budgets.terms(line, size) - budgets.terms(line, fleet[line])
        self._hard_room = budgets.room(fleet)

        floored = np.flatnonzero(np.isfinite(scorer.floor) & (access != 0))
        scale = 100 / np.abs(np.r_[screen.ceiling, access[floored]]).clip(1e-300)
        costs = _worse(screen.terms(np.arange(len(fleet)), fleet), caution)
        rises = _worse(screen.terms(line, size), caution) - costs[:, line]
        self._soft = np.r_[rises, _worse(-effects[:, floored].T, caution)] * scale[:, None]
        spare = (access - scorer.floor)[floored]
        room = np.r_[screen.room - costs.sum(axis=1), spare] * scale
        # A plan that is past a limit aims a little inside it.
        self._soft_room = np.where(room < 0, room * (1 + caution) - caution / 20, room)
        self._watched = np.arange(len(room)) < len(screen.ceiling)
        self._watched[np.argsort(room, kind="stable")[:_WINDOW]] = True

    def _programme(self, columns: np.ndarray) -> Programme:
        """Its columns: the options; a breach for each soft row; a shortfall per row; each t."""
        line = self._moves.line[columns]
        effects = self._effects[:, columns]
        _, group = np.unique(line, return_inverse=True)
        gain = self._gain[columns].copy()
        breaches = int(self._watched.sum())
        rows = []
        tier = []
        shortfall_gain = []
        threshold_gain = []
        for number, (count, weight) in enumerate(self._tiers.items()):
            near = self._near[count] & (count < len(self._rank))
            below = ~near & (self._rank < count)
            gain += weight * effects[below].sum(axis=0)
            rows += np.flatnonzero(near).tolist()
            tier += [number] * int(near.sum())
            shortfall_gain += [-weight] * int(near.sum())
            threshold_gain.append(weight * (count - below.sum()))
        elastic = np.r_[self._soft[self._watched][:, columns], -effects[rows]]
        elastic[np.abs(elastic) < 1e-6] = 0
        thresholds = np.zeros((len(elastic), len(self._tiers)))
        thresholds[breaches + np.arange(len(rows)), tier] = 1
        extra = len(elastic) + len(self._tiers)
        one_each = csc_array(
            (np.ones(len(line)), (group, np.arange(len(line)))),
            shape=(group.max() + 1, len(line) + extra),
        )
        dense = np.block(
            [
                [self._hard[:, columns], np.zeros((len(self._hard), extra))],
                [elastic, -np.eye(len(elastic)), thresholds],
            ]
        )
        return Programme(
            gain=np.r_[gain, np.full(breaches, -_BREACH), shortfall_gain, threshold_gain],
            matrix=vstack([one_each, csc_array(dense)]),
            limit=np.r_[
                np.ones(one_each.shape[0]),
                self._hard_room,
                self._soft_room[self._watched],
                self._scores[rows],
            ],
            lower=np.r_[np.zeros(len(line) + len(elastic)), np.full(len(self._tiers), -np.inf)],
            upper=np.r_[np.ones(len(line)), np.full(extra, np.inf)],
        )

    def _add_rows(self, taken: np.ndarray) -> bool:
        scores = self._scores + self._effects @ taken
        added = False
        rank = np.argsort(np.argsort(scores, kind="stable"))
        for count, near in self._near.items():
            crossed = np.flatnonzero(~near & ((rank < count) != (self._rank < count)))
            near[crossed[np.argsort(-abs(rank[crossed] - count), kind="stable")][:_WINDOW]] = True
            added |= len(crossed) > 0
        breach = np.where(self._watched, 0, self._soft @ taken - self._soft_room)
        worst = np.argsort(-breach, kind="stable")[:_WINDOW]
        self._watched[worst[breach[worst] > 0]] = True
        return added or bool((breach > 0).any())

    def best(self, offered: np.ndarray) -> np.ndarray:
        """The plan that the `offered` options promise most from; the same plan if there is none."""
        columns = np.flatnonzero(offered)
        plan = self._fleet.copy()
        if not (count := len(columns)):
            return plan
        taken = np.zeros(len(offered))
        for _ in range(_LAZY_ROUNDS):
            if (relaxed := self._programme(columns).solve()) is None:
                return plan
            taken[columns] = relaxed[0][:count]
            regret = np.abs(relaxed[1][:count])
            if not self._add_rows(taken):
                break

        # Lines that the relaxation settles, with no close rival option, are not reopened.
        line = self._moves.line[columns]
        share = taken[columns]
        rivals = np.argsort(np.where(share > 1e-6, np.inf, regret), kind="stable")[:_CORE]
        core = share > 1e-6
        core[rivals] = True
        small_step = abs(self._moves.size[columns] - self._fleet[line]) == 1
        core |= small_step & np.isin(line, line[(share > 1e-6) & (share < 1 - 1e-6)])
        settled = (share > 1 - 1e-6) & ~np.isin(line, line[rivals])
        programme = self._programme(columns[core])
        whole = np.arange(len(programme.gain)) < core.sum()
        programme.lower[whole] = settled[core]
        if (solved := programme.solve(whole)) is None:
            programme.lower[whole] = 0
            solved = programme.solve(whole)
        if solved is not None:
            chosen = self._moves[columns[core][solved[0][whole] > 0.5]]
            plan[chosen.line] = chosen.size
        return plan
