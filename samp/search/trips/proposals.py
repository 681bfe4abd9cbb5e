"""Changes worth trying: where the worst-served walk and wait, and where hours can be spared."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from samp.config.solving import Limits
from samp.search.trips.rules import Rules
from samp.service.plan import UNCHANGED, Cell, Change, Extra, Plan, tidy, with_changes
from samp.service.timetable import Timetable

Option = TypeVar("Option")
STEP, FOR_RIDERS = "step", "shift for riders"
KINDS = {"series": 25, "tune": 15, "shift": 15, FOR_RIDERS: 5, "add": 10, "cut": 6, "extend": 1}
SPARING = (STEP, "cut", FOR_RIDERS)  # the kinds that may be made to spare hours or riders' time
_HEADWAYS_MIN = (15, 20, 30, 60)  # of a series that has no trips of the line's own to fall between
_FEWEST_HOPS, _FEWEST_TRIPS, _FEWEST_EXPRESS = 3, 2, 4


def _pick(
    options: Sequence[Option], weights: np.ndarray | list, rng: np.random.Generator
) -> Option:
    running = np.cumsum(np.asarray(weights, float) + 1e-12)
    return options[np.searchsorted(running, rng.random() * running[-1])]


class Proposer:
    def __init__(
        self,
        timetable: Timetable,
        rules: Rules,
        limits: Limits,
        need: np.ndarray,
        draw: np.ndarray,
        open_min: range,
    ) -> None:
        """By stop: the `need` of the worst-served who walk to it, and its `draw` for them."""
        self._timetable, self._rules, self._limits = timetable, rules, limits
        self._need, self._draw, self._open = need, draw, open_min
        self._periods = [*timetable.periods.values()]
        self.cells = [cell for cell in rules.cells if self._trips(cell) or self._while_open(cell)]
        lines = timetable.lines
        near = {
            n: max(need[p.stops].max() for p in trips.line.patterns) for n, trips in lines.items()
        }
        self._open_share = np.array([self._while_open(cell) for cell in self.cells])
        self._near = np.array([near[cell.line] * self._while_open(cell) for cell in self.cells])
        self._hours = np.array(
            [timetable.clock.hours(timetable.of_cell(c)).sum() for c in self.cells]
        )

    def _trips(self, cell: Cell) -> int:
        return self._timetable.lines[cell.line].line.trips(cell.period)

    def _open_part(self, cell: Cell) -> range:
        begin, end = self._periods[cell.period]
        return range(max(int(begin), self._open.start), min(int(end), self._open.stop))

    def _while_open(self, cell: Cell) -> float:
        return len(self._open_part(cell)) / len(self._open)

    def around(self, cell: Cell, plan: Plan) -> list[Plan]:
        """The plain steps from a period's present state: more trips, fewer, and today's again."""
        now, (fewest, most) = plan.get(cell, UNCHANGED), self._rules.trip_range(cell)
        step = max(self._trips(cell) // 8, 1)
        counts = {min(max(now.trips + sign * step, fewest), most) for sign in (1, -1)}
        # Hours are saved a whole vehicle at a time, so deep cuts can pay where small ones do not.
        counts |= {
            count for count in (fewest, fewest + 1, (now.trips + fewest) // 2) if count < now.trips
        }
        counts.add(now.trips - np.sign(now.trips).item())
        changes = [now._replace(trips=count) for count in sorted(counts)]
        changes += [c._replace(spaced=not c.spaced) for c in changes if c.trips < 0]
        changes += [now._replace(extra=None), now._replace(extended=False), UNCHANGED]
        return [{cell: c} for c in dict.fromkeys(map(tidy, changes)) if c != now]

    def survey(
        self, plan: Plan, most: int, rng: np.random.Generator, additions: bool
    ) -> list[Plan]:
        """Plain steps: the likelier the more a cut saves, or an addition is needed."""
        steps, weights = [], []
        for cell, hours, near in zip(self.cells, self._hours, self._near, strict=True):
            for step in self.around(cell, plan):
                cut = plan.get(cell, UNCHANGED).trips - step[cell].trips
                if cut > 0 or additions or cell in plan:
                    saved = hours / (self._hours.mean() or 1) * cut / max(self._trips(cell), 1)
                    steps.append(step)
                    weights.append(
                        4 * saved if cut > 0 else near / (self._near.mean() or 1) + (cell in plan)
                    )
        order = np.argsort(rng.exponential(size=len(steps)) / (np.array(weights) + 1e-6))
        return [steps[row] for row in order[:most]]

    def freeing(self, plan: Plan, most: int, rng: np.random.Generator) -> list[Plan]:
        """Cuts that may free a vehicle."""
        moves = [
            self._rescaled(_pick(self.cells, self._hours, rng), plan, True, rng)
            for _ in range(most)
        ]
        moves += self.survey(plan, most, rng, False)
        distinct = {tuple(move.items()): move for move in moves if with_changes(plan, move) != plan}
        return [*distinct.values()][:most]

    def _resized(self, cell: Cell, now: Change, cut: bool, rng: np.random.Generator) -> Plan:
        (fewest, most), today = self._rules.trip_range(cell), self._trips(cell)
        if cut:
            count = int(rng.integers(min(fewest, now.trips), now.trips + 1))
        elif rng.random() < 0.15:  # twice the trips keep today's times
            count = today + 1
        else:
            count = now.trips + int(rng.integers(1, max(today // 2, 2) + 1))
        count = min(max(count, fewest), most)
        return {cell: tidy(now._replace(trips=count, spaced=rng.random() < 0.6))}

    def _rescaled(self, cell: Cell, plan: Plan, cut: bool, rng: np.random.Generator) -> Plan:
        """A vehicle or two more or fewer through several periods, since only that frees one."""
        own = [other for other in self.cells if other.line == cell.line and self._trips(other)]
        now = plan.get(cell, UNCHANGED)
        vehicles = self._hours[self.cells.index(cell)] * 60 / max(self._timetable.span_min(cell), 1)
        step = int(rng.integers(1, 3)) * (-1 if cut else 1) / max(round(vehicles), 1)
        growth, move = now.trips / max(self._trips(cell), 1) + step, {}
        reach = rng.choice([1, len(self._periods)])
        for other in (other for other in own if abs(other.period - cell.period) <= reach):
            fewest, most = self._rules.trip_range(other)
            count = min(max(round(growth * self._trips(other)), fewest), most)
            move[other] = plan.get(other, UNCHANGED)._replace(trips=count, spaced=True)
        return move

    def _retimed(self, cell: Cell, plan: Plan, rng: np.random.Generator) -> Plan:
        """One period, or the line's whole day, so that its gaps stay as they are."""
        most = int(self._limits.retiming_min or 0)
        minutes, sides = int(rng.integers(-most, most + 1)), [(0,), (1,), (0, 1)][rng.integers(3)]
        whole_day = [other for other in self.cells if other.line == cell.line]
        move = {}
        for other in filter(self._trips, whole_day if rng.random() < 0.35 else [cell]):
            now, ways = plan.get(other, UNCHANGED), len(self._timetable.lines[cell.line].line.sides)
            out, back = (
                minutes if side in sides and side < ways else now.shifts[side] for side in (0, 1)
            )
            move[other] = now._replace(shifts=(out, back))
        return move

    def _stretch(self, cell: Cell, rng: np.random.Generator) -> tuple[int, int, int]:
        """A pattern, from near the worst-served to a facility or an interchange, or all of it."""
        line = self._timetable.lines[cell.line].line
        numbers = range(len(line.patterns))
        number = _pick(
            numbers,
            [self._need[p.stops].max() * len(p.examples) ** 0.5 for p in line.patterns],
            rng,
        )
        stops = line.patterns[number].stops
        places = range(len(stops))
        first, last = sorted(
            _pick(places, pull[stops] ** 2, rng) for pull in (self._need, self._draw)
        )
        if not line.sides or rng.random() < 0.15 or last - first < _FEWEST_HOPS:
            return number, 0, len(stops) - 1
        return number, first * (rng.random() < 0.7), last if rng.random() < 0.7 else len(stops) - 1

    def _series(self, cell: Cell, now: Change, rng: np.random.Generator) -> Plan:
        """Halfway between the line's own trips, or at a round headway where it has none."""
        if not (minutes := self._open_part(cell)):
            return {}
        trips, (number, first, last) = self._timetable.lines[cell.line], self._stretch(cell, rng)
        passing = trips.passing(cell.period, now, number, first) // 60
        if len(passing) > 1 and (headway := round(float(np.median(np.diff(passing))))) in range(
            8, 91
        ):
            start = int(passing[0]) + headway // 2 - headway * int(rng.integers(2))
            start += headway * (start < minutes.start - 20)
            if headway >= 40 and headway % 2 == 0 and rng.random() < 0.3:  # two in each gap
                start, headway = start - headway // 4, headway // 2
        else:
            headway = int(rng.choice(_HEADWAYS_MIN, p=(0.1, 0.1, 0.35, 0.45)))
            start = minutes.start + int(rng.integers(headway))
        count = max((minutes.stop - start - 1) // headway + 1, 1)
        if rng.random() < 0.4:
            skipped = int(rng.integers(count))
            start, count = start + skipped * headway, int(rng.integers(count - skipped)) + 1
        extra = Extra(number, first, last, start, headway, count)
        if back := trips.way_back(number, first, last):  # wait, if the way back would bunch
            own, returns = (
                trips.passing(cell.period, now, *back[:2]),
                self._timetable.clock.leaves(trips.extra(extra)[1::2]),
            )
            waits = np.arange(0, 16, 2)
            apart = [abs(returns[:, None] + 60 * wait - own).min(initial=7200) for wait in waits]
            extra = extra._replace(wait_min=int(waits[np.argmax(np.minimum(apart, 18 * headway))]))
        return self._with_series(cell, now, extra)

    def _with_series(self, cell: Cell, now: Change, extra: Extra) -> Plan:
        """Nothing, if it is too short to be worth a rider's knowing of it."""
        fewest = _FEWEST_TRIPS if self._timetable.lines[cell.line].line.sides else _FEWEST_EXPRESS
        return {cell: now._replace(extra=extra)} if extra.trips >= fewest else {}

    def _tuned(self, cell: Cell, plan: Plan, rng: np.random.Generator) -> Plan:
        """A series a little longer, shorter, earlier or later; or the same in the next period."""
        extra = plan[cell].extra
        assert extra is not None
        stops = len(self._timetable.lines[cell.line].line.patterns[extra.pattern].stops)
        sign, size = int(rng.choice([-1, 1])), int(rng.integers(1, 8))
        other = Cell(cell.line, cell.period + sign)
        if rng.random() < 0.15 and other in self.cells and (minutes := self._open_part(other)):
            start = minutes.start + (extra.start_min - minutes.start) % extra.headway_min
            count = (minutes.stop - start - 1) // extra.headway_min + 1
            cell, extra = other, extra._replace(start_min=start, trips=count)
        else:
            options = [
                extra._replace(start_min=extra.start_min + sign * size),
                extra._replace(wait_min=min(max(extra.wait_min + sign * size, 0), 20)),
                extra._replace(trips=extra.trips + sign),
                extra._replace(
                    trips=extra.trips + sign, start_min=extra.start_min - sign * extra.headway_min
                ),
                extra._replace(first=max(extra.first + sign * size, 0)),
                extra._replace(last=min(extra.last + sign * size, stops - 1)),
            ]
            extra = options[
                rng.integers(len(options) if self._timetable.lines[cell.line].line.sides else 4)
            ]
        begin, end = self._periods[cell.period]
        inside = (
            begin - 30 <= extra.start_min
            and extra.start_min + (extra.trips - 1) * extra.headway_min < end + 30
        )
        if extra.last - extra.first < min(_FEWEST_HOPS, stops - 1) or not inside:
            return {}
        return self._with_series(cell, plan.get(cell, UNCHANGED), extra)

    def propose(
        self, plan: Plan, interest: list[float], success: dict[str, float], rng: np.random.Generator
    ) -> tuple[str, Plan]:
        """A kind of change, and one of that kind.

        `interest`, by line, is how much its changes have been seen to move the objective, and
        `success`, by kind, how well they have paid, with 1 the usual.
        """
        with_series = [cell for cell in sorted(plan) if plan[cell].extra and cell in self.cells]
        possible = dict.fromkeys(("shift", FOR_RIDERS), bool(self._limits.retiming_min))
        possible["tune"] = bool(with_series)
        odds = [share * success[kind] * possible.get(kind, True) for kind, share in KINDS.items()]
        kind = _pick([*KINDS], odds, rng)
        if kind == "tune" and with_series:
            return kind, self._tuned(with_series[rng.integers(len(with_series))], plan, rng)
        felt = np.array(interest)[[cell.line for cell in self.cells]] ** 0.75 * (
            self._open_share + 0.03
        )
        needed = felt / (felt.sum() or 1) + 0.5 * self._near / (self._near.sum() or 1)
        cell = _pick(self.cells, self._hours if kind in SPARING else needed, rng)
        now = plan.get(cell, UNCHANGED)
        if kind in ("shift", FOR_RIDERS):
            return kind, self._retimed(cell, plan, rng)
        if kind == "extend":
            can = self._trips(cell) and self._timetable.lines[cell.line].longer
            return kind, {cell: now._replace(extended=not now.extended)} if can else {}
        if kind == "series":
            return kind, self._series(cell, now, rng)
        if rng.random() < 0.3:
            return kind, self._rescaled(cell, plan, kind == "cut", rng)
        return kind, self._resized(cell, now, kind == "cut", rng)
