"""The harm that a plan does, as the share of its gain that the search would give up to avoid it."""

import numpy as np

from samp.city.held import BothWays
from samp.planner.trial import Trial

_UNNOTICED_MIN = 0.25
_WORST_MIN = 3  # a longer delay counts as this long; `limits.community_loss` guards against those
# So a minute more for a tenth of the residents costs about a tenth of the gain.
_FOR_RESIDENTS = 1.0
_FOR_RIDERS = 0.05  # of the gain, for slowing as many trips as the limit allows
_ALLOWED = (0.01, 0.1)  # a limit is taken as no tighter and no looser than these


class Harm:
    """Counts the residents and the riders who lose. Those who gain do not offset them."""

    def __init__(
        self, today: BothWays, population: np.ndarray, riders: float, most_slowed: float | None
    ) -> None:
        """`most_slowed` is the limit on the share of the `riders` who are slowed."""
        self._today_min = today.nearest_each_way
        self._shares = population / population.sum()
        allowed = np.clip(1.0 if most_slowed is None else most_slowed, *_ALLOWED)
        self._for_a_rider = _FOR_RIDERS / (allowed * riders or 1)

    def __call__(self, trial: Trial) -> float:
        later_min = trial.minutes.nearest_each_way - self._today_min
        residents = (self._shares * (later_min - _UNNOTICED_MIN).clip(0, _WORST_MIN)).sum()
        return float(_FOR_RESIDENTS * residents + self._for_a_rider * trial.riding.slowed)
