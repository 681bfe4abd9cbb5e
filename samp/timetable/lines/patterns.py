"""A line's runs on one day, sorted into its patterns and its two directions."""

from dataclasses import dataclass

import numpy as np

from samp.directions import directions_of
from samp.timetable.runs import FIRST, LAST, NO_RUNS, START, TRIP, Clock


@dataclass(frozen=True)
class Pattern:
    """A sequence of stops, and the runs that show how long it takes at each time of day."""

    side: int
    stops: np.ndarray
    examples: np.ndarray

    def runs_at(
        self, leaves: np.ndarray, clock: Clock, first: int = 0, last: int | None = None
    ) -> np.ndarray:
        """Runs from its stop `first`, each timed like the example that is nearest in time."""
        passing = self.examples[:, START] + clock.departure[self.examples[:, FIRST] + first]
        nearest = abs(passing - leaves[:, None]).argmin(axis=1)
        runs = self.examples[nearest]
        runs[:, START] += leaves - passing[nearest]
        if last is not None:
            runs[:, LAST] = runs[:, FIRST] + last
        runs[:, FIRST] += first
        return runs

    def run_at(
        self, leaves: int, clock: Clock, first: int = 0, last: int | None = None
    ) -> np.ndarray:
        """A run of this pattern that leaves at a time."""
        return self.runs_at(np.array([leaves]), clock, first, last)[0]


@dataclass(frozen=True)
class Side:
    """Today's runs in one direction, in the order in which they pass the line's common stop."""

    runs: np.ndarray
    passes: np.ndarray  # when
    pattern: np.ndarray


@dataclass(frozen=True)
class Line:
    """A line's runs of today, by pattern and by direction."""

    patterns: list[Pattern]
    sides: list[Side]  # none for an express run, which has no trips today

    @property
    def runs(self) -> np.ndarray:
        """All of the line's runs."""
        return np.concatenate([side.runs for side in self.sides] or [NO_RUNS])


def _passing(
    runs: np.ndarray, pattern: np.ndarray, paths: list[np.ndarray], clock: Clock
) -> np.ndarray:
    """At the stop that most runs share; one that misses it is taken halfway."""
    calling = np.concatenate([np.unique(paths[number]) for number in pattern])
    shared, count = np.unique(calling, return_counts=True)
    commonest = shared[count == count.max()]
    busiest = np.bincount(pattern).argmax()
    stop = next((s for s in paths[busiest] if s in commonest), commonest[0])
    place = [np.argmax(path == stop) if stop in path else len(path) // 2 for path in paths]
    return runs[:, START] + clock.departure[runs[:, FIRST] + np.array(place)[pattern]]


def line_of(
    runs: np.ndarray,
    directions: np.ndarray,
    clock: Clock,
    points: np.ndarray,
) -> Line:
    """Sort a line's runs into patterns and directions.

    `directions` holds each trip's `direction_id`, and `points` each stop's position.
    """
    numbers: dict[tuple[str, bytes], int] = {}
    keys = (
        (directions[run[TRIP]], clock.stop[run[FIRST] : run[LAST] + 1].tobytes()) for run in runs
    )
    pattern = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    paths = [np.frombuffer(stops, np.int32) for _, stops in numbers]
    stated = np.array([direction for direction, _ in numbers])
    side_of = directions_of([points[path] for path in paths], stated, np.bincount(pattern))
    if len(set(side_of)) == 1 or set(stated) - {"0", "1", "0.0", "1.0"} or len(set(stated)) == 1:
        side_of ^= side_of[np.bincount(pattern).argmax()]  # then the busiest pattern's is the first
    sides = []
    for side in range(side_of.max() + 1):
        rows = np.flatnonzero(side_of[pattern] == side)
        passes = _passing(runs[rows], pattern[rows], paths, clock)
        rows = rows[np.argsort(passes, kind="stable")]
        passes = np.sort(passes)
        sides.append(Side(runs[rows], passes, pattern[rows]))
    patterns = [Pattern(int(side_of[n]), path, runs[pattern == n]) for n, path in enumerate(paths)]
    return Line(patterns, sides)
