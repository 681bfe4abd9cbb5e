"""The rows of stop_times.txt as arrays, and the calls among them that cannot be used."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

_NEAR_M = 3000  # no shorter hop is called impossible
_FASTEST_M_PER_S = {"bus": 45, "trolleybus": 45, "tram": 45, "coach": 60, "other": 300}
_FASTEST_RAIL = 110
_ROUNDING_S = 60


@dataclass(frozen=True)
class StopTimes:
    """A feed's calls as arrays, trip by trip and in the order of travel."""

    trip: np.ndarray
    sequence: np.ndarray
    stop: np.ndarray
    arrival: np.ndarray  # seconds
    departure: np.ndarray
    board: np.ndarray
    alight: np.ndarray
    timepoint: np.ndarray  # whether the row says so; a blank does not

    def __len__(self) -> int:
        return len(self.trip)

    def __getitem__(self, rows: np.ndarray | slice) -> "StopTimes":
        return StopTimes(*(getattr(self, part.name)[rows] for part in fields(self)))

    @property
    def first(self) -> np.ndarray:
        """By call: whether it is the first of its trip."""
        return np.diff(self.trip, prepend=-1) != 0

    @property
    def last(self) -> np.ndarray:
        """By call: whether it is the last of its trip."""
        return np.diff(self.trip, append=-1) != 0


def fastest(modes: pd.Series) -> np.ndarray:
    """The highest credible speed of each mode, in metres a second."""
    return modes.map(_FASTEST_M_PER_S).fillna(_FASTEST_RAIL).to_numpy(float)


def out_of_reach(times: StopTimes, points: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """By call: whether no vehicle could get there, or on, in the time. `speed` is by trip.

    Of an impossible hop's two ends, the one farther from the rest of its trip is blamed.
    """
    blamed = np.full(len(times), False)
    places = points.astype(np.float32)[times.stop]
    metres = np.linalg.norm(np.diff(places, axis=0), axis=1)
    hops = np.flatnonzero((metres > _NEAR_M) & ~times.last[:-1])
    if len(hops):
        clock = pd.Series(times.departure)
        seconds = abs(clock.bfill().to_numpy()[hops + 1] - clock.ffill().to_numpy()[hops])
        hops = hops[metres[hops] > speed[times.trip[hops]] * (seconds + _ROUNDING_S)]
    if len(hops):
        rows = np.isin(times.trip, times.trip[hops])
        middle = pd.DataFrame(places[rows]).groupby(times.trip[rows]).median().loc[times.trip[hops]]
        # A little of the feed's own middle decides a trip of two stops.
        centre = 0.99 * middle.to_numpy() + 0.01 * np.nanmedian(points, axis=0)
        tail, head = (np.linalg.norm(places[end] - centre, axis=1) for end in (hops, hops + 1))
        blamed[hops + (head > tail)] = True
    return blamed


def without(times: StopTimes, bad: np.ndarray) -> StopTimes:
    """The stop times without some bad calls.

    A trip still takes its whole time: at a bad end it waits, shut, at its nearest good stop.
    """
    good = pd.Series(np.where(bad, np.nan, times.stop)).groupby(times.trip)
    stand_in = np.where(times.first, good.bfill(), good.ffill())
    end = bad & (times.first | times.last) & ~np.isnan(stand_in)
    times.stop[end] = stand_in[end]
    times.board[end] = False
    times.alight[end] = False
    return times[~bad | end]
