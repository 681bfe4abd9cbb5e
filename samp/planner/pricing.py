"""Price other days for single lines, beside a plan that has been routed in full."""

import threading
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from samp.city.access.trip_minutes import BothWays
from samp.compute.threads import Baton, Threads
from samp.planner.exact import ExactRouter
from samp.planner.panel import Panel
from samp.planner.scheduling import Scheduler, departures_of, thinned
from samp.planner.trial import NOTICED_MIN, Riding, Trial, lazy
from samp.planner.variant import Variant
from samp.routing.door_to_door import DoorToDoor, Hours
from samp.routing.line_prices import LineRiders, RiderPrices, Timetables, TripPrices
from samp.routing.router import Legs
from samp.timetable.changes import Changes
from samp.timetable.runs import HEADWAY, LINE, NO_RUNS, keys_of
from samp.timetable.timetable import Timetable
from samp.timetable.vehicles.line_usage import LineUsage

_NO_SEATS = np.zeros((0, 2), np.int32)
_MOST_RUNS = 20_000  # in the timetables that are joined at once; it bounds the memory


def timetables_of(days: Sequence[np.ndarray]) -> tuple[Timetables, list[np.ndarray]]:
    """The timetables of some days of a line and, by day and run, its number among the distinct."""
    runs = np.concatenate(days)
    keys = keys_of(runs)
    if runs[:, HEADWAY].any():
        keys = np.unique(keys, return_inverse=True)[1] << 20 | runs[:, HEADWAY]
    _, first, number = np.unique(keys, return_index=True, return_inverse=True)
    sizes = [*map(len, days)]
    has_run = np.full((len(days), len(first)), False)
    has_run[np.repeat(np.arange(len(days)), sizes), number] = True
    departures = departures_of(runs[first], _NO_SEATS)
    return Timetables(departures, has_run), np.split(number, np.cumsum(sizes)[:-1])


class Pricer:
    """What is the same for the prices of every line, beside every plan."""

    def __init__(
        self,
        timetable: Timetable,
        trips: DoorToDoor,
        hours: Hours,
        exact: ExactRouter,
        panel: Panel,
    ) -> None:
        self.exact = exact
        self.panel = panel
        transfers = thinned(trips.interchanges, timetable)
        self.forwards = Scheduler(timetable, transfers)
        self.backwards = Scheduler(timetable, transfers, backwards=True)
        places = panel.communities.chosen, panel.facilities.chosen
        self.there = trips.to_facilities(*places)
        self.home = trips.from_facilities(*places)
        self.hours = hours.of(places[1])

    def legs_on(self, line: int) -> Legs:
        """Those of today's travellers."""
        legs = self.exact.today.loads.legs
        rows = np.flatnonzero((self.exact.today.runs[:, LINE] == line)[legs.run])
        return Legs(*(part[rows] for part in legs))


class LeftOut:
    """A plan, scanned without some of its lines. Those should be far from each other."""

    def __init__(
        self, pricer: Pricer, plan: Trial, lines: Collection[int], threads: Threads
    ) -> None:
        self.pricer = pricer
        self.plan = plan
        runs, seats = plan.part(~np.isin(plan.runs[:, LINE], list(lines)))
        forwards = pricer.forwards(runs, seats)
        both = forwards, pricer.backwards(runs, seats)
        opens = pricer.hours.opens
        closes = pricer.hours.closes
        ways = [
            (pricer.there, pricer.home, *both, opens[None], closes[None]),
            (pricer.home, pricer.there, *both, opens[:, None], closes[:, None]),
        ]
        self._there, self._home = (TripPrices(*way, threads) for way in ways)
        self._forwards = forwards
        self._threads = threads
        self._riders: RiderPrices | None = None
        self._lock = threading.Lock()

    @property
    def riders(self) -> RiderPrices:
        """The riders' scans, which are made when first asked for, by whichever thread."""
        exact = self.pricer.exact
        with self._lock:
            self._riders = self._riders or RiderPrices(
                exact.riders_router, self._forwards, exact.travellers, self._threads
            )
        return self._riders

    def minutes_saved(self, timetables: Timetables) -> list[BothWays]:
        """The panel's minutes that each timetable saves, against the plan without these lines."""
        there = self._there.minutes_saved(timetables)
        home = self._home.minutes_saved(timetables).transpose(0, 2, 1)
        return [BothWays(*ways) for ways in zip(there, home, strict=True)]

    def minutes(self, saved: BothWays, in_place_of: BothWays) -> BothWays:
        """The whole city's minutes under the plan, if a line saved the panel other minutes."""
        spread = self.pricer.panel.spread
        there = self.plan.minutes.there - spread(saved.there - in_place_of.there)
        return BothWays(there, self.plan.minutes.home - spread(saved.home - in_place_of.home))

    def minutes_with(
        self, days: Sequence[np.ndarray], in_place_of: np.ndarray = NO_RUNS
    ) -> list[BothWays]:
        """The plan's minutes, with each of some sets of runs in place of those left out."""
        present, *others = self.minutes_saved(timetables_of([in_place_of, *days])[0])
        return [self.minutes(saved, present) for saved in others]


@dataclass(frozen=True)
class _Price:
    """What one day of a line gives, against having no such line."""

    runs: np.ndarray
    saved: BothWays  # for the panel
    seconds: np.ndarray  # by traveller who rides the line today
    peak: np.ndarray  # by run: travellers aboard


class LinePrices:
    """Prices any day of one line, as a difference from the day that the plan gives it."""

    def __init__(self, left_out: LeftOut, line: int, baton: Baton) -> None:
        """The caller holds the `baton`."""
        plan = left_out.plan
        exact = left_out.pricer.exact
        self._baton = baton
        self.line = line
        self.plan = plan
        self.left_out = left_out
        self.riders_each = exact.riders_each
        self.line_usage = LineUsage(plan.timetable, plan.day_runs, plan.blocks, plan.usage, line)
        is_other = plan.runs[:, LINE] != line
        self.other_runs = plan.runs[is_other]
        self.others_aboard = plan.aboard[is_other]
        legs = left_out.pricer.legs_on(line)
        today_s = exact.today.loads.seconds[legs.traveller]
        self._riders = LineRiders([])
        if len(today_s):
            today = timetables_of([plan.timetable.lines[line].today])[0]
            with baton.passed():
                self._riders = left_out.riders.at_stops(legs, today_s, today)
        # One who rides the line twice is delayed once, where they first board it.
        travellers, self._first_legs = np.unique(legs.traveller, return_index=True)
        self.later_s = plan.loads.seconds[travellers] - today_s[self._first_legs]
        (self.present,) = self._prices([plan.line_runs(line)])

    def _prices(self, days: Sequence[np.ndarray]) -> list[_Price]:
        timetables, numbers = timetables_of(days)
        with self._baton.passed():
            saved = self.left_out.minutes_saved(timetables)
            seconds, peak = self._riders.on(timetables)
        return [
            _Price(runs, saved[day], seconds[day, self._first_legs], peak[day, numbers[day]])
            for day, runs in enumerate(days)
        ]

    def trials(self, options: Sequence[Changes]) -> list[Trial]:
        """The plan, with each of these in place of the line's changes."""
        days = [self.plan.timetable.line_runs(self.line, changes) for changes in options]
        batch = max(_MOST_RUNS // max([1, *map(len, days)]), 1)
        prices = []
        for first in range(0, len(days), batch):
            prices += self._prices(days[first : first + batch])
        return [_PricedTrial(self, *priced) for priced in zip(options, prices, strict=True)]


class _PricedTrial(Variant):
    """A variant of the plan whose residents and riders are timed by the line's prices."""

    def __init__(self, prices: LinePrices, changes: Changes, price: _Price) -> None:
        super().__init__(prices.plan, prices.line_usage, changes)
        self._prices = prices
        self._price = price

    @lazy
    def runs(self) -> np.ndarray:
        return np.concatenate([self._prices.other_runs, self._price.runs])

    @lazy
    def minutes(self) -> BothWays:
        return self._prices.left_out.minutes(self._price.saved, self._prices.present.saved)

    @lazy
    def _longer_s(self) -> np.ndarray:
        return self._price.seconds - self._prices.present.seconds

    @lazy
    def riders_min(self) -> float:
        longer_min = self._prices.riders_each * int(self._longer_s.sum()) / 60
        return self._prices.plan.riders_min + longer_min

    @lazy
    def riding(self) -> Riding:
        prices = self._prices
        before, after = (
            np.count_nonzero(later_s >= 60 * NOTICED_MIN)
            for later_s in (prices.later_s, prices.later_s + self._longer_s)
        )
        aboard = np.concatenate([prices.others_aboard, prices.riders_each * self._price.peak])
        return Riding(aboard, prices.plan.riding.slowed + prices.riders_each * (after - before))
