"""What the changes that run a route's own trips at a regular headway have in common."""

from collections.abc import Iterator
from itertools import product
from typing import Self

import numpy as np

from samp.timetable.changes.change import ChangeDuring
from samp.timetable.changes.choices import Choices, beside, steps_within


class AtHeadway(ChangeDuring):
    """A change that runs trips at a regular headway in some hours."""

    headway_min: float
    later_min: tuple[int, int] = (0, 0)

    @property
    def regular_headway_min(self) -> float:
        return self.headway_min

    def variations(self, choices: Choices) -> Iterator[Self]:
        """The change with other hours, the next headways, or the same at other minutes."""
        yield from super().variations(choices)
        for other in beside(choices.headways, self.headway_min):
            yield self.but(headway_min=other, later_min=(0, 0))
        headway = int(self.headway_min)
        steps = steps_within(headway) if choices.retiming_min else []
        for step, moving in product(steps, choices.directions):
            later = np.add(self.later_min, np.multiply(step, moving))
            nearest = (later + headway // 2) % headway - headway // 2
            yield self.but(later_min=tuple(nearest.tolist()))
