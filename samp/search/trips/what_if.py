"""A plan of the user's own, as changes to a day's trips."""

import numpy as np
import pandas as pd

from samp.errors import SampError
from samp.network.graph import Network
from samp.service.plan import Cell, Change, Extra, Plan, tidy, with_changes
from samp.service.timetable import Timetable

_ROUNDED_MIN = 0.051  # a spreadsheet may have saved the headway to one decimal


def express_series(timetable: Timetable, network: Network, cell: Cell, headway: float) -> Change:
    """Through the period, for as long as the run's own line runs in it."""
    parent = timetable.of_cell(Cell(network.lines["parent"][cell.line], cell.period))
    if not len(parent):
        return Change()
    leaves, every = timetable.clock.leaves(parent) // 60, max(round(headway), 1)
    last = len(timetable.lines[cell.line].line.patterns[0].stops) - 1
    return Change(
        extra=Extra(0, 0, last, int(leaves.min()), every, int(np.ptp(leaves)) // every + 1)
    )


def from_fleet(timetable: Timetable, network: Network, fleet: np.ndarray) -> Plan:
    """Each period's trips grow with the line's fleet."""
    plan, today, headways = {}, network.fleet, network.headways(fleet)
    for cell in (cell for cell in timetable.cells if fleet[cell.line] != today[cell.line]):
        if network.is_express[cell.line]:
            plan[cell] = express_series(timetable, network, cell, headways[cell.line])
        elif trips := timetable.lines[cell.line].line.trips(cell.period):
            planned = round(trips * fleet[cell.line] / today[cell.line])
            plan[cell] = Change(max(planned, int(fleet[cell.line] > 0)) - trips)
    return with_changes({}, plan)


def _series(timetable: Timetable, cell: Cell, row: pd.Series) -> Extra | None:
    values = row[[f"extra_{name}" for name in Extra._fields]]
    if not values["extra_trips"] > 0:
        return None
    extra, patterns = (
        Extra(*values.fillna(-1).astype(int).tolist()),
        timetable.lines[cell.line].line.patterns,
    )
    known = 0 <= extra.pattern < len(patterns) and extra.headway_min > 0 and min(extra) >= 0
    if not (known and extra.first < extra.last < len(patterns[extra.pattern].stops)):
        raise SampError(
            f"{row['where']}: its extra_ columns fit no pattern of the line. Copy them from a "
            "periods.csv of the same feed, or leave extra_trips blank."
        )
    return extra


def _change(timetable: Timetable, cell: Cell, row: pd.Series) -> Change:
    """Of `change`, `trips` and `headway_min`, the one that differs from what samp wrote holds."""
    given = row.fillna(
        {"change": 0, "shift_0_min": 0, "shift_1_min": 0, "extended": 0, "spaced": 1}
    )
    shifts = int(given["shift_0_min"]), int(given["shift_1_min"])
    change = Change(
        int(given["change"]),
        shifts,
        bool(given["extended"]),
        _series(timetable, cell, row),
        bool(given["spaced"]),
    )
    today, span = timetable.lines[cell.line].line.trips(cell.period), timetable.span_min(cell)
    trips = timetable.trips(cell, tidy(change._replace(trips=max(change.trips, -today))))
    if not np.isnan(row["trips"]) and row["trips"] != trips:
        change = change._replace(trips=int(row["trips"]) - today)
    elif not np.isnan(headway := row["headway_min"]) and not (
        trips and abs(span / trips - headway) <= _ROUNDED_MIN
    ):
        change = change._replace(trips=max(round(span / headway), 1) - today)
    if change.trips < -today or (change.trips and not today):
        raise SampError(
            f"{row['where']}: the line has {today} trips in this period today, so that count "
            "cannot be reached from them. Change a period in which it runs, or use the "
            "extra_ columns."
        )
    return tidy(change)


def from_periods(timetable: Timetable, network: Network, rows: pd.DataFrame) -> Plan:
    """`rows` are one day's, as `read_periods` gives them."""
    plan, periods = {}, [*timetable.periods]
    for _, row in rows.iterrows():
        cell = Cell(row["line"], periods.index(row["period"]))
        if cell.line not in timetable.lines:
            raise SampError(f"{row['where']}: the line does not run on that day. Remove the row.")
        figures = pd.concat([row[["where"]], row.drop(["where", "day", "period"]).astype(float)])
        if network.is_express[cell.line] and row["headway_min"] > 0 and not row["extra_trips"] > 0:
            plan[cell] = express_series(timetable, network, cell, row["headway_min"])
        else:
            plan[cell] = _change(timetable, cell, figures)
    return with_changes({}, plan)
