"""The objective of a cut: the least harm to today's riders.

Harm is counted in riders' minutes. A standard that has given way keeps a price, so that the plan
goes past it only where that spares riders something.
"""

import numpy as np

from samp.planner.limits.both_ways import NeitherWayWorse
from samp.planner.limits.community_loss import CommunityLoss
from samp.planner.limits.full_trips import past_capacity
from samp.planner.limits.limit import LineRule
from samp.planner.merit import Merit
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.spending import paid_hours
from samp.planner.trial import Trial
from samp.timetable.changes import Changes

SLOWED_MIN = 15  # counted on top of its own delay, for each trip that is noticeably slower
_FOR_ACCESS = 0.01  # the weight of the worst-served's gain, which only breaks ties
_USUAL_DELAY_MIN = 30  # of a rider whose bus is cut

# Prices, in the harm that it usually does to cut one paid hour.
_FOR_A_CHANGE = 0.1
_FOR_A_BREACH = 0.1  # of one standard, on one route
_FOR_A_STOP = 0.002  # at which it is breached
_FOR_A_COMMUNITY_S_POINT = 0.003  # of access, lost beyond the limit
# And in the harm that the whole cut usually does.
_FOR_THE_WORST_SERVED_S_POINT = 0.05


def harm_min(trial: Trial, seats: np.ndarray) -> float:
    """Riders' minutes, with more for each trip that is slowed and each rider who finds no room."""
    without_room = past_capacity(trial, seats).sum()
    return float(trial.riders_min + SLOWED_MIN * (trial.riding.slowed + without_room))


class CutMerit(Merit):
    """How little harm a cut does. One that does the usual harm for its hours costs one point."""

    def __init__(self, problem: DayProblem, usual: LimitSet, in_force: LimitSet) -> None:
        """The `usual` limits are those before any gave way."""
        super().__init__(problem, usual.settings)
        self._scale *= _FOR_ACCESS
        self.hour = 1 / max(abs(usual.baseline.spending.budget_hours), 1)
        """What it usually costs to cut one paid hour."""
        riders_an_hour = problem.riders / paid_hours(problem.today)
        self._a_minute = self.hour / (riders_an_hour * (_USUAL_DELAY_MIN + SLOWED_MIN) or 1)
        self._seats = problem.network.lines["seats"].to_numpy()
        self._today_harm_min = harm_min(problem.today, self._seats)
        prices = {
            CommunityLoss: _FOR_A_COMMUNITY_S_POINT * self.hour,
            NeitherWayWorse: _FOR_THE_WORST_SERVED_S_POINT,
        }
        self._on_access = [(x, prices[type(x)]) for x in usual.limits if type(x) in prices]
        self._eased = [
            limit
            for limit in usual.limits
            if isinstance(limit, LineRule) and in_force.differs_in(usual, limit.setting)
        ]

    def harm(self, trial: Trial) -> float:
        past = sum(price * limit.excess(trial).clip(0).sum() for limit, price in self._on_access)
        minutes = harm_min(trial, self._seats) - self._today_harm_min
        points = float(self._a_minute * minutes + past)
        return points / self.cost(gain=0, harm=1, length=0)  # which prices it at that again

    def length(self, changes: Changes) -> float:
        """The price of the changes, and of the standards that they break."""
        price = _FOR_A_CHANGE * len(changes)
        for line, of_line in self._problem.timetable.by_line(changes).items():
            breaches = (rule.in_plan(line, {line: of_line}) for rule in self._eased)
            price += sum(_FOR_A_BREACH + _FOR_A_STOP * count for count in breaches if count)
        return self.hour * price
