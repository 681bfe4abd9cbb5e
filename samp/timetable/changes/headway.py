"""Run a route at a regular headway."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from samp.city.building.fleets import is_break
from samp.timetable.changes.change import Span
from samp.timetable.changes.effect import Effect
from samp.timetable.changes.form import headway_field, hours_fields
from samp.timetable.changes.period_row import PeriodRow
from samp.timetable.changes.regular import AtHeadway
from samp.timetable.changes.service import SetService, each_way, gaps_min
from samp.timetable.changes.words import counted
from samp.timetable.lines.line_day import LineDay
from samp.timetable.lines.respacing import templates
from samp.timetable.lines.spell import Spell
from samp.timetable.runs import NEW, ORIGIN, SLOT

_ON_TIME_S = 60  # one of today's trips that is this close to a new time stays as it is
_BUNCHED = 0.25  # of the headway: a new trip this close to one that stays is left out
_RARE = 0.2  # of the trips
_PHASES = 3  # the commonest among today's trips are tried


class SetHeadway(AtHeadway, SetService):
    """A route runs at one headway through some hours, even those in which it has no trips today.

    The new times keep as many of today's as they can, and so today's connections.
    """

    kind: ClassVar = "headway"
    form_title: ClassVar = "a headway"
    form_fields: ClassVar = (*hours_fields(), headway_field())

    headway_min: float = Field(ge=1, le=1440)
    later_min: tuple[int, int] = (0, 0)
    """By direction: how much later than those times it runs."""

    @classmethod
    def form_examples(cls, line: LineDay) -> Iterator[dict[str, Any]]:
        yield from ({}, {"headway_min": 20})

    def _times(self, spell: Spell, later_min: int) -> np.ndarray:
        """When a direction's new trips pass its common stop."""
        headway = round(60 * self.headway_min)
        begin = spell.begin + spell.lag_s
        end = spell.end + spell.lag_s
        pinned = spell.passes[spell.inside & spell.pinned]
        outside = spell.passes[~spell.inside]
        before = outside[outside < begin + headway][-1:]
        after = outside[outside >= end - headway][:1]
        staying = np.r_[before, pinned, after]
        replaced = spell.passes[spell.inside]
        replaced_times = set(replaced.tolist())
        gaps_today = np.concatenate([[0], np.diff(spell.passes), [0]])

        def times_at(phase: int) -> np.ndarray:
            times = np.arange(begin + (phase - begin) % headway, end, headway)
            if len(staying):
                times = times[abs(times[:, None] - staying).min(axis=1) >= _BUNCHED * headway]
            if len(replaced) and len(times):
                nearest = replaced[abs(times[:, None] - replaced).argmin(axis=1)]
                times = np.where(
                    abs(nearest - times) <= min(_ON_TIME_S, headway / 8), nearest, times
                )
            times = np.sort(np.concatenate([times, pinned]))
            # Where the new times meet the old, a gap may be too long. A trip goes in halfway.
            every = np.sort(np.concatenate([before, times, after]))
            gaps = every[1:] - every[:-1]
            today = gaps_today[spell.passes.searchsorted(every[1:])]
            too_long = gaps > np.maximum(today, headway) + _ON_TIME_S
            halfway = every[:-1][too_long] + gaps[too_long] // 120 * 60
            return np.sort(np.concatenate([times, halfway]))

        def flaws(phase: int) -> tuple[int, int]:
            """A cut is to save trips, and any change is to bring few new times."""
            times = times_at(phase)
            return min(len(times), len(replaced)), sum(
                time not in replaced_times for time in times.tolist()
            )

        common = [phase for phase, _ in Counter((replaced % headway).tolist()).most_common(_PHASES)]
        phases = dict.fromkeys([*common, *(staying % headway).tolist()]) or {begin: None}
        return times_at(min(phases, key=flaws) + 60 * later_min)

    def _stay_in_hours(self, spell: Spell, leaves: np.ndarray, passes: np.ndarray) -> np.ndarray:
        """By new trip: whether it leaves in the hours, or can be moved into them with no harm."""
        headway = 60 * self.headway_min
        moved_s = spell.into_hours(leaves) - leaves
        others = np.r_[passes[moved_s == 0], spell.passes[spell.pinned | ~spell.inside]]
        apart_s = abs((passes + moved_s)[:, None] - others).min(axis=1, initial=headway)
        return (moved_s == 0) | ((abs(moved_s) <= headway / 2) & (apart_s >= headway / 2))

    def _side(self, line: LineDay, number: int) -> np.ndarray:
        spell = Spell.of(line, number, self.span_min)
        times = self._times(spell, line.by_side(self.later_min)[number])
        served = _served(spell, times) & spell.inside.any()
        like = spell.nearest_main(times)
        if served.any():
            places = np.interp(times[served], spell.passes, np.arange(len(spell.passes)))
            inside = np.flatnonzero(spell.inside)
            like[served] = templates(places, inside, spell.pattern, spell.pinned)
        like = _without_pull_ins(line, spell, like, times)
        pinned = np.flatnonzero(spell.inside & spell.pinned)
        others = np.delete(np.arange(len(times)), _rows_at(times, spell.passes[pinned]))
        like = like[others]
        leaves = spell.leaving(like, times[others])
        if not self.loose:
            stays = self._stay_in_hours(spell, leaves, times[others])
            like = like[stays]
            leaves = spell.into_hours(leaves[stays])
        runs = spell.copies(like, leaves)
        runs[:, SLOT] += leaves.clip(spell.begin, spell.end - 1) - leaves
        runs[np.isin(like, pinned), ORIGIN] = NEW
        return np.concatenate([runs, spell.runs[pinned]])

    def why_idle(self, effect: Effect) -> str:
        if self.touches(effect.before).any():
            return super().why_idle(effect)
        return f"no trip falls within {self.during}. Choose longer hours, or a shorter headway"

    def _keeps_headway(self, line: LineDay, runs: np.ndarray) -> bool:
        """Whether one direction's runs in the hours are what "every so many minutes" promises."""
        gaps = gaps_min(line, runs, self.span_min)
        if not len(gaps) or gaps.max() > (1 + 2 * _BUNCHED) * self.headway_min:
            return False
        is_throughout = (len(runs) + 1.5) * self.headway_min >= np.ptp(self.span_min)
        return bool(is_throughout and abs(np.median(gaps) - self.headway_min) <= _ON_TIME_S / 60)

    def _today_s_headway(self, line: LineDay, sides: list[np.ndarray]) -> str | None:
        """In minutes, if each direction runs through most of the hours."""
        gaps = [gaps_min(line, runs, self.span_min) for runs in sides]
        for side in gaps:
            if len(side) < 2 or is_break(side).any():
                return None
            if side.sum() + side.mean() < 0.75 * np.ptp(self.span_min):
                return None
        low, usual, high = np.percentile(np.concatenate(gaps), [15, 50, 85], method="nearest")
        return f"{usual:.0f}" if high - low < 2.5 else f"{low:.0f} to {high:.0f}"

    def _in_words(self, effect: Effect) -> str:
        line = effect.line
        if not all(self._keeps_headway(line, runs) for runs in self.in_hours(line, effect.after)):
            return self.counts_in_words(effect)
        runs = f"Route {line.name} runs every {self.headway_min:g} minutes"
        sides = self.in_hours(line, effect.before)
        today = self._today_s_headway(line, sides)
        if today == f"{self.headway_min:g}":  # it fills a gap, or moves the trips
            return f"{runs} throughout, {self.hours_in_words}. {_tally(effect)}"
        if today:
            return f"{runs}, not {today}, {self.hours_in_words}"
        counts = [*map(len, sides)]
        trips = counted(sum(counts), "one-way trip")
        if len(set(counts)) == 1:
            trips = counted(counts[0], "trip") + each_way(line) if counts[0] else "no trips"
        return f"{runs} {self.hours_in_words}, when it has {trips} today"

    def sentence(self, effect: Effect) -> str:
        return f"{self._in_words(effect)}.{self.caveats(effect)}"

    def show_in(self, row: PeriodRow, line: LineDay, period: Span) -> None:
        if row.trips:
            row.headway_min = self.headway_min

    def cuts_as_much_as(self, other: Self, by_place_alone: bool) -> bool:
        return self.headway_min >= other.headway_min


def _tally(effect: Effect) -> str:
    more = len(effect.new) - len(effect.gone)
    moved = min(len(effect.new), len(effect.gone))
    counts = {"adds": more, "removes": -more, "moves": moved}
    parts = (f"{verb} {counted(n, 'one-way trip')}" for verb, n in counts.items() if n > 0)
    return f"That {' and '.join(parts)}"


def _served(spell: Spell, times: np.ndarray) -> np.ndarray:
    """Whether each time is one of today's, or falls between two trips with no break."""
    return spell.joined[np.searchsorted(spell.passes, times)] | np.isin(times, spell.passes)


def _without_pull_ins(
    line: LineDay, spell: Spell, like: np.ndarray, times: np.ndarray
) -> np.ndarray:
    """A trip that turns short now and then does so for its vehicle's sake, which a copy has not."""
    like = like.copy()
    in_hours = spell.pattern[spell.inside]
    is_rare = np.bincount(in_hours, minlength=len(line.patterns)) <= _RARE * len(in_hours)
    for row in np.flatnonzero(is_rare[spell.pattern[like]] & (spell.passes[like] != times)):
        if (longer := line.longer.get(spell.pattern[like[row]])) is not None:
            whole = np.flatnonzero(spell.pattern == longer)
            like[row] = whole[abs(spell.passes[whole] - times[row]).argmin()]
    return like


def _rows_at(times: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Of sorted times; a time that is wanted twice has two rows."""
    return np.searchsorted(times, wanted) + np.arange(len(wanted)) - np.searchsorted(wanted, wanted)
