"""The harm that a plan does, as the share of its gain that the search would give up to avoid it."""

import numpy as np

from samp.city.held import BothWays
from samp.planner.trial import Trial

_UNNOTICED_MIN = 0.25
_WORST_MIN = 3  # a longer delay counts as this long; `limits.community_loss` guards against those
_FOR_RESIDENTS = (
    1.0  # so a minute more for a tenth of the residents costs about a tenth of the gain
)
_FOR_RIDERS = 5.0  # and slowing 1% of the riders' trips costs a twentieth


class Harm:
    """Counts the residents and the riders who lose. Those who gain do not offset them."""

    def __init__(self, today: BothWays, population: np.ndarray, riders: float) -> None:
        self._today_min = today.nearest_each_way
        self._shares = population / population.sum()
        self._riders = riders

    def __call__(self, trial: Trial) -> float:
        later_min = trial.minutes.nearest_each_way - self._today_min
        residents = (self._shares * (later_min - _UNNOTICED_MIN).clip(0, _WORST_MIN)).sum()
        riders = trial.riding.slowed / (self._riders or 1)
        return float(_FOR_RESIDENTS * residents + _FOR_RIDERS * riders)
