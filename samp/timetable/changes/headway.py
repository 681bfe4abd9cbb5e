"""Run a route at a regular headway."""

from collections import Counter
from typing import ClassVar

import numpy as np
from pydantic import Field

from samp.city.fleets import is_break
from samp.timetable.changes.change import ChangeDuring, Stage, counted
from samp.timetable.line_day import LineDay
from samp.timetable.patterns import Side
from samp.timetable.respacing import templates
from samp.timetable.runs import NEW, ORIGIN, SLOT, START, whole_minutes

_ON_TIME_S = 60  # one of today's trips that is this close to a new time stays as it is
_BUNCHED = 0.25  # of the headway: a new trip this close to one that stays is left out
_RARE = 0.2  # of the trips
_PHASES = 3  # the commonest among today's trips are tried


class SetHeadway(ChangeDuring):
    """It also runs in those of the hours in which it has no trips today.

    The new times keep as many of today's as they can, and so today's connections.
    """

    kind: ClassVar = "headway"
    stage: ClassVar = Stage.SERVICE

    headway_min: float = Field(ge=1, le=1440)
    later_min: tuple[int, int] = (0, 0)
    """By direction: how much later than those times it runs."""

    def check(self, line: LineDay) -> None:
        """It fits any hours."""

    def _times(self, line: LineDay, number: int, inside: np.ndarray) -> np.ndarray:
        """When the side's new trips pass its common stop."""
        side = line.sides[number]
        headway = round(60 * self.headway_min)
        lag = int(np.median(side.passes - side.runs[:, SLOT]))
        begin, end = (edge + lag for edge in self.span_s(line))
        pinned = side.passes[inside & line.pinned[number]]
        outside = side.passes[~inside]
        before = outside[outside < begin + headway][-1:]
        after = outside[outside >= end - headway][:1]
        staying = np.r_[before, pinned, after]
        own = side.passes[inside]
        own_times = set(own.tolist())
        gaps_today = np.concatenate([[0], np.diff(side.passes), [0]])

        def times_at(phase: int) -> np.ndarray:
            times = np.arange(begin + (phase - begin) % headway, end, headway)
            if len(staying):
                times = times[abs(times[:, None] - staying).min(axis=1) >= _BUNCHED * headway]
            if len(own) and len(times):
                nearest = own[abs(times[:, None] - own).argmin(axis=1)]
                times = np.where(
                    abs(nearest - times) <= min(_ON_TIME_S, headway / 8), nearest, times
                )
            times = np.sort(np.concatenate([times, pinned]))
            # Where the new times meet the old, a gap may be too long. A trip goes in halfway.
            every = np.sort(np.concatenate([before, times, after]))
            gaps = every[1:] - every[:-1]
            today = gaps_today[side.passes.searchsorted(every[1:])]
            too_long = gaps > np.maximum(today, headway) + _ON_TIME_S
            halfway = every[:-1][too_long] + gaps[too_long] // 120 * 60
            return np.sort(np.concatenate([times, halfway]))

        def flaws(phase: int) -> tuple[int, int]:
            """A cut is to save trips, and any change is to bring few new times."""
            times = times_at(phase)
            return min(len(times), len(own)), sum(time not in own_times for time in times.tolist())

        common = [phase for phase, _ in Counter((own % headway).tolist()).most_common(_PHASES)]
        phases = dict.fromkeys([*common, *(staying % headway).tolist()]) or {begin: None}
        return times_at(min(phases, key=flaws) + 60 * self.later_min[number])

    def _side(self, line: LineDay, number: int) -> np.ndarray:
        side = line.sides[number]
        begin, end = self.span_s(line)
        inside = (side.runs[:, SLOT] >= begin) & (side.runs[:, SLOT] < end)
        times = self._times(line, number, inside)
        served = _served(side, times) & inside.any()
        like = np.zeros(len(times), int)
        if served.any():
            places = np.interp(times[served], side.passes, np.arange(len(side.passes)))
            like[served] = templates(
                places, np.flatnonzero(inside), side.pattern, line.pinned[number]
            )
        # Running times come from the nearest trips, but not from one that only pulls out or in.
        whole = np.flatnonzero(side.pattern == line.main_pattern(number))
        like[~served] = whole[abs(times[~served, None] - side.passes[whole]).argmin(axis=1)]
        like = _without_pull_ins(line, side, like, times, inside)
        pinned = np.flatnonzero(inside & line.pinned[number])
        others = np.delete(np.arange(len(times)), _rows_at(times, side.passes[pinned]))
        like = like[others]
        later = whole_minutes(times[others] - side.passes[like])
        runs = side.runs[like]
        runs[:, START] += later
        runs[:, SLOT] = (runs[:, SLOT] + later).clip(begin, end - 1)
        runs[(later != 0) | np.isin(like, pinned), ORIGIN] = NEW
        return np.concatenate([runs, side.runs[pinned]])

    def apply(self, line: LineDay, runs: np.ndarray) -> np.ndarray:
        begin, end = self.span_s(line)
        outside = runs[(runs[:, SLOT] < begin) | (runs[:, SLOT] >= end)]
        return np.concatenate([outside, *(self._side(line, n) for n in range(len(line.sides)))])

    def sentence(self, line: LineDay) -> str:
        runs = f"Route {line.name} runs every {self.headway_min:g} minutes"
        if not (trips := line.trips_in(self.span_min)):
            return f"{runs} {self.hours_in_words}, when it has no trips today."
        served = line.minutes_served(self.span_min)
        by_count = (
            f"{runs} {self.hours_in_words}, when it has {counted(trips, 'trip')} each way today."
        )
        if trips < 3 or served < 0.75 * np.ptp(self.span_min):
            return by_count
        side = max(line.sides, key=lambda side: self.touches(side.runs).sum())
        gaps = np.diff(side.passes[self.touches(side.runs)]) / 60
        low, high = np.percentile(gaps, [15, 85], method="nearest").round()
        today = f"{np.median(gaps):.0f}" if high - low <= 2 else f"{low:.0f} to {high:.0f}"
        if today == f"{self.headway_min:g}":  # it fills a gap, or moves the trips
            return f"{runs} throughout, {self.hours_in_words}, in both directions."
        return f"{runs}, not {today}, {self.hours_in_words}."


def _served(side: Side, times: np.ndarray) -> np.ndarray:
    """Whether each time is one of today's, or falls between two trips with no break."""
    running = np.r_[False, ~is_break(np.diff(side.passes) / 60), False]
    return running[np.searchsorted(side.passes, times)] | np.isin(times, side.passes)


def _without_pull_ins(
    line: LineDay, side: Side, like: np.ndarray, times: np.ndarray, inside: np.ndarray
) -> np.ndarray:
    """A trip that turns short now and then does so for its vehicle's sake, which a copy has not."""
    like = like.copy()
    is_rare = (
        np.bincount(side.pattern[inside], minlength=len(line.patterns)) <= _RARE * inside.sum()
    )
    for row in np.flatnonzero(is_rare[side.pattern[like]] & (side.passes[like] != times)):
        if (longer := line.longer.get(side.pattern[like[row]])) is not None:
            whole = np.flatnonzero(side.pattern == longer)
            like[row] = whole[abs(side.passes[whole] - times[row]).argmin()]
    return like


def _rows_at(times: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Of sorted times; a time that is wanted twice has two rows."""
    return np.searchsorted(times, wanted) + np.arange(len(wanted)) - np.searchsorted(wanted, wanted)
