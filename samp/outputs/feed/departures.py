"""A route's departures, rescaled through the day in proportion to its timetable."""

import numpy as np
import pandas as pd

from samp.city.building.fleets import is_break


def _spell(starts: np.ndarray, ratio: float, headway: float) -> np.ndarray:
    """An unbroken spell of service at `ratio` times its frequency. Peaks stay where they are."""
    count = max(round(len(starts) * ratio), min(len(starts), 2))
    gap = np.ptp(starts) / (len(starts) - 1) if np.ptp(starts) else headway
    # Each departure stands for the half gap either side of it.
    edges = np.r_[starts[0] - gap, starts, starts[-1] + gap]
    places = (np.arange(count) + 0.5) * len(starts) / count - 0.5
    times = np.interp(places, np.arange(-1, len(starts) + 1), edges)
    if np.ptp(times):  # rounding the count must not change the headway
        middle = (times[0] + times[-1]) / 2
        times = middle + (times - middle) * (count - 1) * gap / ratio / np.ptp(times)
    return times


def rescaled(
    starts: np.ndarray, ratio: float, headway: float, window: tuple[float, float]
) -> np.ndarray:
    spells = np.split(starts, np.flatnonzero(is_break(np.diff(starts))) + 1)
    parts = [_spell(spell, ratio, headway) for spell in spells]
    parts = [
        part
        + max(window[0] - part[0], 0)
        - max(part[-1] - window[1] + 0.1, 0) * (part[0] > window[0])
        for part in parts
    ]
    times = np.sort(np.concatenate(parts))
    return times[(times >= window[0] - 1e-9) & (times < window[1])]


def with_templates(departures: pd.DataFrame, times: np.ndarray) -> pd.DataFrame:
    """For each new time, the nearest departure of a pattern. Patterns keep their shares."""
    pattern = pd.factorize(departures["pattern"])[0]
    old = departures["start_min"].to_numpy()
    so_far = np.cumsum(np.eye(pattern.max() + 1)[pattern], axis=0) * len(times) / len(old)
    given = np.zeros(so_far.shape[1])
    rows = []
    for number, time in enumerate(times):
        due = so_far[min(int((number + 0.5) * len(old) / len(times)), len(old) - 1)] - given
        given[chosen := due.argmax()] += 1
        rows.append(np.where(pattern == chosen, abs(old - time), np.inf).argmin())
    return departures.iloc[rows].assign(start_min=times)
