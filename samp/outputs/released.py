"""The columns and keys that users' programs read, filled from the typed results.

Nothing else in samp reads these. Some were made for the frequency model, and a plan on the
timetable fills them with its nearest equivalent.
"""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from samp.outputs.page.decision import held_back
from samp.outputs.page.headline import headline_of
from samp.outputs.page.other_destinations import no_trip_shares
from samp.outputs.plan.destinations import EVERYONE, WORST_SERVED
from samp.outputs.plan.equity import spread_of_change
from samp.outputs.plan.outcome import Outcome
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.planner.limits.line_hours import vehicle_day_h, whole_vehicles
from samp.results.common import Result
from samp.results.day import DayResult
from samp.results.fleet import Convergence, FleetResult, vehicles_moved
from samp.results.records import BeforeAfter, Record, relative
from samp.results.timetable import TimetableResult
from samp.tables import plain_rows

Keys = dict[str, Any]
_ONE_LOADING = Convergence(relative_gap=0, loadings=1)  # nobody avoids a crowd on the timetable
_CHANGE_COLUMNS = ["kind", "route", "description", "hours", "gain"]
_STOP_COLUMNS = ["stop_id", "name", "boardings", "departures_initial", "departures_final"]
_STOP_COLUMNS += ["longest_wait_initial_min", "longest_wait_final_min"]
_STOP_COLUMNS += ["longer_wait_from", "longer_wait_initial_min", "longer_wait_final_min"]
_STOP_COLUMNS += ["trips_ending_initial", "trips_ending_final", "routes", "day"]
_STOP_COLUMNS += ["boardings_are_estimated", "feed", "lat", "lon"]


def flat(record: Record | None) -> Keys:
    """A record's figures by name. A pair gives two, which end in `_initial` and `_final`."""
    keys: Keys = {}
    for name, value in record or ():
        if isinstance(value, Record):
            keys |= flat(value)
        elif not isinstance(value, BeforeAfter):
            keys[name] = value
        elif isinstance(value.initial, Record):
            for when, part in value.named().items():
                keys |= {f"{key}_{when}": figure for key, figure in flat(part).items()}
        else:
            keys |= value.named(f"{name}_{{}}")
    return keys


def fleet_of(result: Result) -> np.ndarray:
    """Each line's fleet. On the timetable, that is today's with the hours that the line gains,
    counted in days' work of the average vehicle, as `limits.moved` counts them."""
    if isinstance(result, FleetResult):
        return result.fleet
    assert isinstance(result, TimetableResult)
    if result.given_fleet is not None:
        return result.given_fleet
    day_h = vehicle_day_h(result.vehicle_hours.initial, result.lines.flexible_vehicles)
    fleet = result.lines.vehicles + whole_vehicles(result.service_change / day_h)
    # A line that still runs has a vehicle, which the line that was rounded up most can spare.
    least = (result.hours_by_line.final > 0) & (result.lines.vehicles > 0)
    exact = result.lines.vehicles + result.service_change / day_h
    for line in np.flatnonzero(fleet < least):
        spare = np.where(fleet > least, fleet - exact, -np.inf)
        fleet[spare.argmax()] -= spare.max() > 0
        fleet[line] = least[line]
    return fleet


def _day_figures(day: DayResult) -> Keys:
    keys = flat(day.figures)
    if account := day.account:
        keys |= flat(account.who_pays) | flat(account.tests) | flat(account.boardings)
        if account.residents:
            keys |= known(account.residents.trips) | {
                "people_slowed": account.residents.people_slowed
            }
        if account.even_thinning:
            keys["even_thinning"] = flat(account.even_thinning)
        if account.riders_without_a_stop is not None:
            keys["riders_without_a_stop"] = account.riders_without_a_stop
    if day.gave_way:
        keys["gave_way"] = [*map(asdict, day.gave_way)]
    return keys


def _timetable_figures(result: TimetableResult) -> Keys:
    keys = _day_figures(result.weekday) | result.annual_cost.named("annual_cost_{}")
    keys |= {"gain_with_competition": result.gain_with_competition, "paper_gain": result.paper_gain}
    if result.eased is not None:
        keys |= {"eased": [*map(asdict, result.eased)], "gain_bound": None}
    if result.draft:
        keys["draft_dates"] = result.weekday.dates
    return keys | flat(result.drawn)


def figures_of(result: Result) -> Keys:
    """The figures that need no network: a row of a sweep or a curve, and the start of a summary."""
    fleet = fleet_of(result)
    change = fleet - result.lines.vehicles
    keys = {
        **result.objective.named("objective_{}"),
        "gain": result.gain,
        **result.user_cost.named("user_cost_{}"),
        "user_cost_change": result.user_cost_change,
        "feasible": result.feasible,
        "vehicle_hours_initial": result.vehicle_hours.initial,
        "operator_cost_initial": result.operator_cost.initial,
        "vehicle_hours_final": result.vehicle_hours.final,
        "operator_cost_final": result.operator_cost.final,
        "buses": result.lines.flexible_vehicles,
        "buses_moved": vehicles_moved(change),
        "buses_added": int(change.sum()),
        "lines_gaining": result.lines_gaining,
        "lines_losing": result.lines_losing,
        "express_runs": result.express_runs,
        "express_buses": int(fleet[result.lines.is_express].sum()),
        "lowest": result.lowest,
        "method": result.method,
        "seed": result.settings.search.seed,
        "iterations": result.iterations,
        "seconds": result.seconds,
        "finished": result.finished,
    }
    if isinstance(result, TimetableResult):
        keys |= _timetable_figures(result)
    elif isinstance(result, FleetResult) and result.method == "guided":
        keys["gain_bound"] = result.gain_bound
    return keys


def fleets_of(result: Result) -> pd.DataFrame:
    """Each line's fleet, today and with the plan."""
    lines = result.lines
    return pd.DataFrame({"line": lines.ids, "initial": lines.vehicles, "fleet": fleet_of(result)})


def fleets_table(outcome: Outcome) -> pd.DataFrame:
    """The rows of `fleets.csv`."""
    fleets = fleets_of(outcome.result)
    fleets["change"] = fleets["fleet"] - fleets["initial"]
    return fleets.join(outcome.lines.drop(columns="line"))


def known(figures: Record) -> Keys:
    """As `flat`, without the figures that the record does not have."""
    unknown = {name for name, value in figures if value is None}
    return {name: value for name, value in flat(figures).items() if name not in unknown}


def _timetable_tables(outcome: TimetableOutcome) -> dict[str, pd.DataFrame]:
    changes = [known(change.figures) for change in outcome.changes]
    stops = outcome.stops[outcome.stops["changes"].astype(bool)].reset_index(drop=True)
    tables = {"periods": outcome.periods}
    if outcome.result.drawings:
        tables["new_stops"] = outcome.new_stops
    tables |= {
        "changes": pd.DataFrame(changes, columns=None if changes else _CHANGE_COLUMNS),
        "stops": stops.assign(routes=stops["routes"].map(" ".join))[_STOP_COLUMNS],
        "anchors": outcome.anchors,
        "who_pays": outcome.riders_affected,
    }
    if not outcome.ranking.empty:
        tables["ranking"] = outcome.ranking
    if handover := outcome.routed.handover:
        tables |= {"trip_changes": handover.trip_changes, "block_changes": handover.block_changes}
    return tables


def tables_of(outcome: Outcome) -> dict[str, pd.DataFrame]:
    """A scenario's tables, by the names of their files."""
    express = outcome.express.rename(columns={"row": "fleet"})
    tables = {
        "fleets": fleets_table(outcome),
        "access": outcome.communities,
        "express": express.assign(fleet=fleet_of(outcome.result)[express["fleet"]]),
        "statistics": outcome.statistics.reset_index(),
        "equity": outcome.equity,
        "causes": outcome.causes,
        "limits": pd.DataFrame(outcome.result.limits, columns=["limit", "status", "detail"]),
        "history": outcome.history,
    }
    if outcome.by_hour is not None:
        tables["hours"] = outcome.by_hour
    if outcome.destinations is not None:
        tables["destinations"] = outcome.destinations
    tables |= outcome.title_vi
    if outcome.routed:
        tables["routes"] = outcome.routed.routes
    if isinstance(outcome, TimetableOutcome):
        tables |= _timetable_tables(outcome)
    return tables


def _assignment(result: Result) -> Keys:
    assert result.ridership is not None
    convergence = result.convergence if isinstance(result, FleetResult) else (_ONE_LOADING,) * 2
    keys = {}
    for (when, riders), how in zip(result.ridership.named().items(), convergence, strict=True):
        minutes = {"riding": riders.riding, "walking": riders.walking, "waiting": riders.waiting}
        keys[when] = minutes | {"total": sum(minutes.values()), "stranded": riders.stranded}
        keys[when] |= flat(how)
    return keys


def _timetable_summary(outcome: TimetableOutcome) -> Keys:
    groups = outcome.equity.set_index("group").loc[list(outcome.groups)]
    rows = plain_rows(groups[["people", "gain", "lose", "change"]])
    days = outcome.result.days
    return {
        **outcome.trips.objective.named("objective_{}"),
        "people_slowed": outcome.trips.people_slowed,
        "groups": dict(zip(groups.index, rows, strict=True)),
        "days": {name: {"dates": day.dates, **_day_figures(day)} for name, day in days.items()},
        "held_back": held_back(outcome.gain, outcome.result.eased or []),
    }


def _destinations_summary(outcome: Outcome) -> Keys:
    if (table := outcome.destinations) is None:
        return {}
    everyone = table.drop_duplicates("destination").drop(columns="group").set_index("destination")
    return {
        **no_trip_shares(outcome, WORST_SERVED).named("lowest_no_trip_share_{}"),
        **no_trip_shares(outcome, EVERYONE).named("everyone_no_trip_share_{}"),
        "destinations": dict(zip(everyone.index, plain_rows(everyone), strict=True)),
    }


def summary_of(outcome: Outcome) -> Keys:
    """The content of `summary.json`."""
    result = outcome.result
    keys = {
        "headline": headline_of(outcome),
        "name": outcome.name,
        "scenario": outcome.scenario,
        "labels": result.labels,
        "cautions": outcome.cautions,
        **figures_of(result),
        "user_cost_estimated": outcome.riders_are_estimated,
    }
    if outcome.trips and outcome.routed:
        keys |= (
            flat(outcome.trips.gains) | known(outcome.trips.figures) | flat(outcome.routed.totals)
        )
    for name, row in zip(outcome.statistics.index, plain_rows(outcome.statistics), strict=True):
        keys |= {f"access_{name}_{column}": value for column, value in row.items()}
    keys["gain"] = outcome.gain
    keys["people_better"] = outcome.people_better
    keys["people_worse"] = outcome.people_worse
    if isinstance(outcome, TimetableOutcome):
        keys |= _timetable_summary(outcome)
    return keys | {
        **_destinations_summary(outcome),
        **spread_of_change(result.access.initial, relative(*result.access)),
        "assignment": _assignment(result),
        "limits": result.limits,
        "notes": result.notes,
        "settings": result.settings.model_dump(mode="json"),
        "versions": result.versions,
    }
