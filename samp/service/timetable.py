"""One day's timetable, ready to be planned: any plan's runs, and its figures by line and period."""

import numpy as np
import pandas as pd

from samp.geodesy import on_sphere
from samp.network.graph import Network
from samp.network.headways import is_break
from samp.service.blocks import Depot
from samp.service.express import route_of_line, with_express_trips
from samp.service.lines import Line, Pattern, line_of
from samp.service.plan import UNCHANGED, Cell, Change, Plan
from samp.service.runs import LINE, NEW, NO_LINE, ORIGIN, Clock, rows_of
from samp.service.trips import LineTrips
from samp.service_day import ServiceDay

# School, school and public, rail replacement, and demand and response.
_FIXED_TYPES = (712, 713, 714, 715)


class Timetable:
    def __init__(
        self,
        day: ServiceDay,
        network: Network,
        periods: dict[str, tuple[float, float]],
        keep_ends: bool,
    ) -> None:
        self.day, express = with_express_trips(day, network)
        self.periods, self.clock = periods, Clock(self.day)
        self.points = on_sphere(day.stops["lon"], day.stops["lat"])
        route = route_of_line(day, network)
        line_of_route = np.full(len(day.routes), NO_LINE)
        line_of_route[route[~network.is_express]] = np.flatnonzero(~network.is_express)
        for line, ids in network.lines["joined_ids"][~network.is_express].items():
            own = day.routes["feed"] == network.lines["feed"][line]
            line_of_route[own & day.routes["route_id"].isin(ids.splitlines())] = line
        self.today = today = rows_of(self.day, line_of_route)
        self.depot = Depot(self.day, today, self.clock)
        self.on_demand = day.routes["route_type"].isin(_FIXED_TYPES).to_numpy()[route]

        directions, lines = self.day.trips["direction_id"].to_numpy(), dict[int, Line]()
        for number in np.unique(today[:, LINE][today[:, LINE] != NO_LINE]).tolist():
            own = today[today[:, LINE] == number]
            lines[number] = line_of(own, directions, self.clock, self.points, [*periods.values()])
        for number, trips in express.items():
            if network.lines["parent"][number] in lines:
                lines[number] = Line(
                    [self._express(t, side, number) for side, t in enumerate(trips)], []
                )
        self.lines = {
            n: LineTrips(line, self.clock, self.points, self.depot.layover_s, keep_ends)
            for n, line in lines.items()
        }
        self.cells = [Cell(line, period) for line in self.lines for period in range(len(periods))]

    def _express(self, trip: int, side: int, line: int) -> Pattern:
        first, last = (self.day.trips[end][trip] for end in ("first", "last"))
        example = np.array([[trip, first, last, 0, NEW, line]], np.int32)
        return Pattern(side, self.clock.stop[first : last + 1], example)

    def of_cell(self, cell: Cell, change: Change = UNCHANGED) -> np.ndarray:
        return self.lines[cell.line].runs(cell.period, change)

    def runs(self, plan: Plan) -> np.ndarray:
        """With those of the days either side."""
        kept, cells = np.full(len(self.today), True), sorted(plan)
        for cell in cells:
            kept[self.of_cell(cell)[:, ORIGIN]] = False
        untouched = self.today.compress(kept, axis=0)  # several times as fast as indexing
        return np.concatenate([untouched, *(self.of_cell(c, plan[c]) for c in cells)])

    def own_day(self, runs: np.ndarray) -> np.ndarray:
        return runs.compress(self.depot.own_day[runs[:, ORIGIN]], axis=0)

    def hours_by_line(self, runs: np.ndarray, lines: int) -> np.ndarray:
        return np.bincount(runs[:, LINE] + 1, self.clock.hours(runs), lines + 1)[1:]

    def span_min(self, cell: Cell) -> float:
        """How long the line runs in the period today: its busier side's trips times their gap."""
        sides, (begin, end) = (
            self.lines[cell.line].line.sides,
            [*self.periods.values()][cell.period],
        )
        if not sides:
            return 0.0
        side = max(sides, key=lambda side: (side.period == cell.period).sum())
        own, gaps = side.period == cell.period, np.diff(side.passes) / 60
        between = gaps[own[1:] & own[:-1] & ~is_break(gaps)]
        beside = gaps[(own[1:] | own[:-1]) & ~is_break(gaps)]
        usual = next((part.mean() for part in (between, beside) if part.any()), end - begin)
        return float(own.sum() * usual)

    def trips(self, cell: Cell, change: Change) -> int:
        """The line's own, in its busier direction."""
        line = self.lines[cell.line]
        return int(np.bincount(line.side_of(line.own(cell.period, change)), minlength=1).max())

    def _row(self, cell: Cell, change: Change) -> dict:
        trips, span = self.lines[cell.line].line.trips(cell.period), self.span_min(cell)
        planned = self.trips(cell, change)
        row = {
            "line": cell.line,
            "period": [*self.periods][cell.period],
            "trips_initial": trips,
            "trips": planned,
            "change": change.trips,
            "headway_initial_min": span / trips if trips else np.nan,
            "headway_min": span / planned if planned else np.nan,
            "hours_initial": self.clock.hours(self.of_cell(cell)).sum(),
            "hours": self.clock.hours(self.of_cell(cell, change)).sum(),
            "shift_0_min": change.shifts[0],
            "shift_1_min": change.shifts[1],
            "spaced": int(change.spaced),
            "extended": int(change.extended),
        }
        if extra := change.extra:
            stops = (
                self.lines[cell.line].line.patterns[extra.pattern].stops[[extra.first, extra.last]]
            )
            row |= {f"extra_{name}": value for name, value in extra._asdict().items()}
            row["extra_from"], row["extra_to"] = self.day.stops["name"].to_numpy()[stops]
        return row

    def table(self, plan: Plan, cells: list[Cell] | None = None) -> pd.DataFrame:
        """By default, a row for each line and period that has trips, today or in the plan."""
        cells = cells or [cell for cell in self.cells if cell in plan or len(self.of_cell(cell))]
        return pd.DataFrame([self._row(cell, plan.get(cell, UNCHANGED)) for cell in cells])
