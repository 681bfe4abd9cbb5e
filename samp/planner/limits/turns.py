"""Where trips may turn: `limits.anchors`, `limits.turning_places` and part of
`limits.whole_service`."""

from collections.abc import Iterator

import numpy as np

from samp.city.findings import Finding, finding
from samp.errors import some
from samp.planner.limits.limit import Baseline, Limit, LineRule
from samp.planner.trial import Trial
from samp.timetable.changes import Changes
from samp.timetable.changes.words import counted
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import SLOT, within
from samp.timetable.stops.anchors import FACILITY, Anchor
from samp.timetable.stops.turning import Turn, turning_calls, turns_of
from samp.timetable.timetable import Timetable

_ACROSS_THE_STREET_M = 150  # a trip that turns this near an anchor has reached it
_JUST_SHORT_S = 900


class TurnRule(LineRule):
    """A rule on the ends of a line's trips. It names the places that are at fault."""

    grows_with_hours = True
    is_about_places = True
    met: str  # what the report says if there are none

    def places(self, line: LineDay, runs: np.ndarray) -> Iterator[str]:
        """The names of the places at which some runs break the rule."""
        raise NotImplementedError

    def breaches(self, number: int, line: LineDay, changes: Changes, runs: np.ndarray) -> int:
        return len(set(self.places(line, runs))) if changes else 0

    def findings(self, trial: Trial) -> list[Finding]:
        broken = []
        for number in np.flatnonzero(self.excess(trial)).tolist():
            line = self.timetable.lines[number]
            places = dict.fromkeys(self.places(line, self.runs_seen(number, trial.by_line[number])))
            broken.append(f"route {line.name} {self.fault} {some(places, 3)}")
        return [finding(self.setting, bool(broken), False, "; ".join(broken) or self.met)]


class TurningPlaces(TurnRule):
    """The rule that trips turn only where the feed shows that a bus can."""

    setting = "limits.turning_places"
    fault = "turns where the feed has no terminus or timepoint, at"
    met = "trips turn only at termini and timepoints"

    def __init__(self, timetable: Timetable) -> None:
        super().__init__(timetable)
        self._can_turn = turning_calls(timetable)

    def places(self, line: LineDay, runs: np.ndarray) -> Iterator[str]:
        for turn in turns_of(self.timetable, runs):
            if not self._can_turn[turn.call]:
                yield line.around.stop_names[line.clock.stop[turn.call]]


class _AnchorRule(TurnRule):
    """A rule on the anchors that trips turn short of."""

    def __init__(self, timetable: Timetable, anchors: list[Anchor]) -> None:
        super().__init__(timetable)
        self._anchor_at = {anchor.stop: anchor for anchor in reversed(anchors)}

    def missed(self, turn: Turn) -> Iterator[tuple[int, Anchor]]:
        """The calls at anchors that a turn leaves out."""
        stop = self.timetable.clock.stop
        points = self.timetable.points
        for call, skipped in zip(turn.left_out.tolist(), stop[turn.left_out].tolist(), strict=True):
            if skipped not in self._anchor_at:
                continue
            if np.linalg.norm(points[skipped] - points[stop[turn.call]]) > _ACROSS_THE_STREET_M:
                yield call, self._anchor_at[skipped]


class KeepsAnchors(_AnchorRule):
    """The rule that no trip is turned short of an anchor. An added trip takes nothing away."""

    setting = "limits.anchors"
    fault = "turns short of"

    def __init__(self, timetable: Timetable, anchors: list[Anchor]) -> None:
        super().__init__(timetable, anchors)
        stops = counted(len(self._anchor_at), "anchor")
        self.met = f"no trip is turned short of any of the {stops}"

    def _calls_by_stop(self, runs: np.ndarray, span: tuple[float, float]) -> np.ndarray:
        clock = self.timetable.clock
        call, _ = clock.calls_of(runs[within(runs[:, SLOT], span)])
        return np.bincount(clock.stop[call], minlength=len(self.timetable.points))

    def places(self, line: LineDay, runs: np.ndarray) -> Iterator[str]:
        if line.clock.is_whole(runs).all():
            return
        for span in [*self.timetable.periods.values(), (0, 1440)]:
            loses = self._calls_by_stop(runs, span) < self._calls_by_stop(line.today, span)
            turns = turns_of(self.timetable, runs[within(runs[:, SLOT], span)])
            for turn in turns if loses.any() else ():
                yield from (anchor.place for _, anchor in self.missed(turn) if loses[anchor.stop])


class ReachesFacilities(_AnchorRule):
    """The rule that no trip ends, or begins, a few minutes from a facility on its way."""

    setting = "limits.whole_service"
    fault = "has trips that turn just short of"
    met = ""

    def places(self, line: LineDay, runs: np.ndarray) -> Iterator[str]:
        clock = line.clock
        for turn in turns_of(self.timetable, runs):
            for call, anchor in self.missed(turn):
                if abs(clock.arrival[call] - clock.arrival[turn.call]) <= _JUST_SHORT_S:
                    yield anchor.place

    def findings(self, trial: Trial) -> list[Finding]:
        return [] if self.allows(trial) else super().findings(trial)


def limits(baseline: Baseline) -> Iterator[Limit]:
    """The limits of this kind that the settings put in force."""
    timetable = baseline.timetable
    if baseline.limits.turning_places:
        yield TurningPlaces(timetable)
    if anchors := baseline.anchors:
        yield KeepsAnchors(timetable, anchors)
    if baseline.limits.whole_service:
        yield ReachesFacilities(
            timetable, [anchor for anchor in anchors if anchor.kind == FACILITY]
        )
