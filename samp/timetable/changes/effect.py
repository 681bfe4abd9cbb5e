"""What one change really does to its line's trips."""

from dataclasses import dataclass

import numpy as np

from samp.timetable.lines.line_day import LineDay


@dataclass(frozen=True)
class Effect:
    """The difference that a change makes. Its sentence, its hours and its card all come from here.

    A line's changes are made one after another, so their effects add up to the plan's. A change
    that only moves, shortens or reroutes trips leaves each in its row of `before` and `after`.
    """

    line: LineDay
    before: np.ndarray  # the line's runs, with the changes that are made earlier
    after: np.ndarray
    gone: np.ndarray  # as riders see it: a copy of a run, in that run's place, is no difference
    new: np.ndarray
    before_aspect: np.ndarray  # the runs before any change of the same stage

    @property
    def is_nothing(self) -> bool:
        """Whether every trip stays as it is."""
        return not (len(self.gone) or len(self.new))

    @property
    def hours(self) -> float:
        """The hours in service that it adds."""
        clock = self.line.clock
        return float(clock.hours(self.new).sum() - clock.hours(self.gone).sum())

    @property
    def is_altered(self) -> np.ndarray:
        """By row: whether the run is altered, for a change that adds and removes no trip."""
        return (self.before != self.after).any(axis=1)
