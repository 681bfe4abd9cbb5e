"""An estimate of what a change does to boardings. No search goes by it.

Where a stop has the route's service in a period, boardings follow the departures by an elasticity.
Where it has next to none, the new hours carry what like routes do in that period.
"""

from typing import NamedTuple

import numpy as np

from samp.service_day import DAY_S
from samp.timetable.runs import LINE, SLOT, START, TRIP, within
from samp.timetable.stops.boardings import Boardings
from samp.timetable.timetable import Timetable

ELASTICITIES = (0.3, 1.0)  # of boardings to frequency: TCRP Report 95, chapter 9
COVERAGE_AN_HOUR = 10  # boardings: an addition that carries fewer is coverage service
_NO_SERVICE_MIN = 120  # between departures, on average over a period
_LIKE_ROUTES = 5
_QUARTILES = (25, 75)


class Range(NamedTuple):
    """The two ends of an estimate."""

    low: float
    high: float

    @classmethod
    def between(cls, ends: np.ndarray) -> "Range":
        """The range between two ends, whichever is lower."""
        return cls(float(ends.min()), float(ends.max()))


class _Service(NamedTuple):
    """Some runs' service by `[stop, period]`. The last period is the time outside all others."""

    departures: np.ndarray
    hours: np.ndarray  # on to the next stop
    weight: np.ndarray  # departures, each by how busy its hour is


class _LineUse(NamedTuple):
    """A line's use today, by period."""

    mode: str
    boardings: np.ndarray
    hours: np.ndarray
    departures: np.ndarray  # from its usual stop


def _usual(departures: np.ndarray) -> float:
    """The median departures of the stops that have any."""
    return float(np.median(departures[departures > 0])) if departures.any() else 0.0


class RidershipModel:
    """Estimates the boardings that other runs of a line would gain or lose, on one day."""

    def __init__(
        self,
        timetable: Timetable,
        boardings: Boardings,
        by_hour: np.ndarray,
        places: np.ndarray,
    ) -> None:
        """`by_hour` has the system's boardings in each hour, or zeros if those were not counted.

        `places` gives by stop the one of today's that it counts as.
        """
        self._timetable = timetable
        self._boardings = boardings
        self._places = places
        self._spans = list(timetable.periods.values())
        self._minutes = np.array([end - begin for begin, end in self._spans] + [_NO_SERVICE_MIN])
        self._runs = runs = timetable.today[timetable.today[:, LINE] >= 0]
        self._mode_of_trip = timetable.day.routes["mode"].to_numpy()[timetable.day.trips["route"]]
        self._riders_a_departure = np.ones(24)  # by hour, in proportion
        if by_hour.any():
            hours = self._hours_of(runs, *timetable.clock.departures_of(runs))
            self._riders_a_departure = by_hour / np.bincount(hours, None, 24).clip(1) + 1e-9
        self._of_all_lines = self._service(runs).departures
        self._use = {line: self._line_use(line) for line in np.unique(runs[:, LINE]).tolist()}

    def _hours_of(self, runs: np.ndarray, call: np.ndarray, row: np.ndarray) -> np.ndarray:
        return (runs[row, START] + self._timetable.clock.departure[call]) % DAY_S // 3600

    def _service(self, runs: np.ndarray) -> _Service:
        clock = self._timetable.clock
        period = np.full(len(runs), len(self._spans))
        for number, span in enumerate(self._spans):
            period[within(runs[:, SLOT], span)] = number
        call, row = clock.departures_of(runs)
        shape = len(self._places), len(self._minutes)
        cell = self._places[clock.stop[call]] * shape[1] + period[row]

        def summed(weights: np.ndarray | None) -> np.ndarray:
            return np.bincount(cell, weights, shape[0] * shape[1]).reshape(shape)

        return _Service(
            departures=summed(None),
            hours=summed(clock.departure[call + 1] - clock.departure[call]) / 3600,
            weight=summed(self._riders_a_departure[self._hours_of(runs, call, row)]),
        )

    def _today(self, line: int) -> np.ndarray:
        return self._runs[self._runs[:, LINE] == line]

    def _riders(self, line: int, today: _Service) -> np.ndarray:
        """A line's boardings by `[stop, period]`."""
        shares = today.weight / today.weight.sum(axis=1, keepdims=True).clip(1e-300)
        return shares * self._boardings.by_line[:, [line]]

    def _line_use(self, line: int) -> _LineUse:
        runs = self._today(line)
        today = self._service(runs)
        return _LineUse(
            mode=self._mode_of_trip[runs[0, TRIP]],
            boardings=self._riders(line, today).sum(axis=0),
            hours=today.hours.sum(axis=0),
            departures=np.array([*map(_usual, today.departures.T)]),
        )

    def _counted_lines(self, mode: str) -> list[_LineUse]:
        return [use for use in self._use.values() if use.mode == mode and use.boardings.any()]

    def system_an_hour(self, runs: np.ndarray) -> float | None:
        """Today's boardings for each hour in service, on the lines of the mode of some runs."""
        lines = self._counted_lines(self._mode_of_trip[runs[0, TRIP]]) if len(runs) else []
        hours = sum(use.hours.sum() for use in lines)
        return float(sum(use.boardings.sum() for use in lines) / hours) if hours else None

    def _like_routes_an_hour(self, mode: str, period: int, departures: float) -> np.ndarray:
        """The quartiles of the boardings an hour, on the lines that run most nearly as often then.

        If none runs then, it is from nobody to what the emptier lines carry over the day.
        """
        lines = self._counted_lines(mode)
        fewest = self._minutes[period] / _NO_SERVICE_MIN
        running = [use for use in lines if use.departures[period] >= fewest and use.hours[period]]
        if not running:
            rates = [use.boardings.sum() / use.hours.sum() for use in lines if use.hours.any()]
            return np.array([0, np.percentile(rates or [0], _QUARTILES[0])])
        running.sort(key=lambda use: abs(np.log(use.departures[period] / departures)))
        rates = [use.boardings[period] / use.hours[period] for use in running[:_LIKE_ROUTES]]
        return np.percentile(rates, _QUARTILES)

    def _in_new_hours(self, line: int, mode: str, added: _Service) -> np.ndarray:
        """A line's new hours carry no more than those that it has today."""
        use = self._use.get(line)
        most = use.boardings.sum() / use.hours.sum() if use and use.boardings.any() else np.inf
        ends = np.zeros(2)
        for period in np.flatnonzero(added.departures.any(axis=0)).tolist():
            rates = self._like_routes_an_hour(mode, period, _usual(added.departures[:, period]))
            ends += np.minimum(rates, most) * added.hours[:, period].sum()
        return ends

    def _gained(self, line: int, runs: np.ndarray) -> np.ndarray:
        """The boardings that a line gains over today: at the mild end, and at the strong one.

        At the mild end, riders count every route's departures from their stop, since some of them
        would only change routes. At the strong end they count this line's alone.
        """
        today = self._service(self._today(line))
        planned = self._service(runs)
        more = planned.departures - today.departures
        is_new = (more > 0) & (today.departures * _NO_SERVICE_MIN < self._minutes)
        is_served = (today.departures > 0) & ~is_new
        riders_each = self._riders(line, today)[is_served] / today.departures[is_served]
        counted = self._of_all_lines[is_served], today.departures[is_served]
        ends = np.array(
            [
                (riders_each * trips * ((1 + more[is_served] / trips) ** elasticity - 1)).sum()
                for trips, elasticity in zip(counted, ELASTICITIES, strict=True)
            ]
        )
        if is_new.any():
            added = _Service(*(is_new * (a - b) for a, b in zip(planned, today, strict=True)))
            ends += self._in_new_hours(line, self._mode_of_trip[runs[0, TRIP]], added)
        return ends

    def change(self, line: int, before: np.ndarray, after: np.ndarray) -> Range:
        """The change in a day's boardings between two sets of a line's runs.

        An express run counts as more service on the line that it follows.
        """
        timetable = self._timetable
        if line in timetable.follows and line not in timetable.new_lines:
            line = timetable.follows[line]
            before, after = (np.r_[self._today(line), runs] for runs in (before, after))
        return Range.between(self._gained(line, after) - self._gained(line, before))
