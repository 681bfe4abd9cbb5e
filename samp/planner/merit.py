"""The search's objective: a plan's gain, less a price for its harm and for each of its changes.

    merit = gain - price of harm * harm - price of a change * length

Both prices grow with the gain, since a large gain is worth more harm and a longer list.
"""

import numpy as np

from samp.city.access.trip_minutes import BothWays
from samp.compute.rounding import rounded
from samp.config.solving import Limits
from samp.planner.problem import DayProblem
from samp.planner.trial import Trial
from samp.timetable.changes import Aspect, Change, Changes

POINTS = 100  # the search counts gain in percentage points
_SMALL_GAIN = 2  # harm is priced as a share of the gain, or of this if the gain is smaller
_LARGE_GAIN = 10  # past this, the price of a change grows with the gain
_PRICE_OF_A_CUT = 0.03  # that of any other change is `limits.least_gain`
_LEAST_PRICE = 0.002
_UNNOTICED_MIN = 0.25
_WORST_MIN = 3  # a longer delay counts as this long; `limits.community_loss` guards against those
_FOR_RIDERS = 0.05  # of the gain, for slowing as many trips as the limit allows
_ALLOWED = (0.01, 0.1)  # a limit is taken as no tighter and no looser than these


def gain_in_points(problem: DayProblem, access: np.ndarray) -> float:
    """What this access, by community, gains over today's. It is rounded, so it may decide."""
    return float(rounded(POINTS * problem.objective.rise(access)))


class Merit:
    """How good a plan is, in points of gain."""

    def __init__(self, problem: DayProblem, limits: Limits) -> None:
        self._problem = problem
        self._objective = problem.objective
        self._scale = POINTS / (abs(problem.objective.today_value) or 1)
        self._nearest = problem.network.nearest_trips
        self._today_min = self._nearest.each_way(problem.today.minutes)
        population = problem.network.communities["population"].to_numpy()
        self._shares = population / population.sum()
        allowed = np.clip(1.0 if limits.riders_slowed is None else limits.riders_slowed, *_ALLOWED)
        self._for_a_rider = _FOR_RIDERS / (allowed * problem.riders or 1)
        self._price_of_a_change = max(POINTS * (limits.least_gain or 0), _LEAST_PRICE)
        self._is_cut: dict[Change, bool] = {}

    def access(self, minutes: BothWays) -> np.ndarray:
        """Access by community, on a scale on which today's objective is `POINTS`."""
        return self._scale * self._objective.access(minutes.of(self._problem.journey))

    def gain(self, access: np.ndarray) -> float:
        """The objective's rise at some access, on the merit's scale."""
        return self._objective.score(access) - self._scale * self._objective.today_value

    def slope(self, access: np.ndarray) -> np.ndarray:
        """By community: what a point of its access adds. The gain never passes that tangent."""
        return self._objective.score.weights_at(rounded(access))

    def harm(self, trial: Trial) -> float:
        """The residents and the riders who lose. Those who gain do not offset them.

        A minute more for a tenth of the residents costs about a tenth of the gain.
        """
        later_min = self._nearest.each_way(trial.minutes) - self._today_min
        residents = (self._shares * (later_min - _UNNOTICED_MIN).clip(0, _WORST_MIN)).sum()
        return float(residents + self._for_a_rider * trial.riding.slowed)

    def _price(self, change: Change) -> float:
        if change not in self._is_cut:
            # A shift may trim some layover, but that is too little to move riders' trips for.
            self._is_cut[change] = (
                change.aspect != Aspect.TIMING
                and self._problem.timetable.hours_added((change,)) < 0
            )
        most = _PRICE_OF_A_CUT if self._is_cut[change] else np.inf
        return min(self._price_of_a_change, most)

    def length(self, changes: Changes) -> float:
        """The sum of the changes' prices. Each must be worth its place in the list."""
        return sum(map(self._price, changes))

    @staticmethod
    def cost(gain: float, harm: float, length: float) -> float:
        """What comes off a gain."""
        return max(gain, _SMALL_GAIN) * harm + max(gain / _LARGE_GAIN, 1) * length

    def __call__(self, trial: Trial) -> float:
        gain = self.gain(self.access(trial.minutes))
        return float(rounded(gain - self.cost(gain, self.harm(trial), self.length(trial.changes))))
