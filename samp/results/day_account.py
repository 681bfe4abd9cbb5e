"""Work out what a day's plan, or a day's draft, does: in all, and to its stops and its riders."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.city.access.access_objective import AccessObjective
from samp.city.findings import growth_of
from samp.geodesy import on_sphere
from samp.planner.explanation import RidersAffected, riders_affected
from samp.planner.limits.full_trips import mean_loads, past_capacity
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.trial import Trial
from samp.results.boardings_change import total_change
from samp.results.budget import DayCosts
from samp.results.common import Ridership
from samp.results.cut_costs import CutCosts, cut_costs
from samp.results.day import (
    ChangeAccount,
    ChangePicture,
    DayAccount,
    DayFigures,
    DayResidents,
    GainTests,
    Resources,
    WhoPays,
)
from samp.results.records import BeforeAfter
from samp.results.residents import ResidentTrips
from samp.results.stop_changes import StopChanges, anchors_table
from samp.timetable.changes import Aspect
from samp.timetable.runs import LINE


def user_cost_change(problem: DayProblem, trial: Trial) -> float:
    """The change in the riders' total time, as a share of today's."""
    return growth_of(problem.today.riders_min, trial.riders_min)


def day_figures(problem: DayProblem, trial: Trial, changes: int) -> DayFigures:
    """The figures of a day's plan, which has so many changes."""
    trips = ResidentTrips.of(problem, trial)
    return DayFigures(
        same_people_gain=trips.same_people_gain,
        gains=trips.gains,
        user_cost_change=user_cost_change(problem, trial),
        changes=changes,
        routes_changed=trial.upheaval.routes,
        trips_changed=trial.upheaval.trips,
        new_routes=trial.new_routes,
        people_losing_access=trips.people_losing_access,
        resources=BeforeAfter(problem.today.usage, trial.usage).each(Resources.of),
        costs=day_costs(problem.rules, trial),
    )


def day_costs(rules: LimitSet, trial: Trial) -> DayCosts:
    """What a day's plan costs, beside today's timetable."""
    spending = rules.baseline.spending
    return DayCosts(
        annual_cost=BeforeAfter(rules.baseline.today, trial).each(spending.annual_cost),
        hourly_cost=spending.hourly_cost,
        days_a_year=spending.year.days,
        budget_hours=spending.budget_hours if rules.settings.budget else None,
        modes_with_no_price=spending.unpriced_modes if spending.has_prices else [],
    )


def ridership_on(problem: DayProblem, trial: Trial) -> Ridership:
    """How today's riders travel on one timetable."""
    legs = trial.loads.legs
    riders_each = problem.exact.riders_each
    is_made = trial.loads.seconds < problem.exact.riders_router.longest_s
    on_trips_made = is_made[legs.traveller]
    riding_s = legs.riding_s[on_trips_made].sum()
    waiting_s = legs.waiting_s[on_trips_made].sum()
    walking_s = trial.loads.seconds[is_made].sum() - riding_s - waiting_s
    lines = trial.runs[legs.run, LINE]
    return Ridership(
        riding=riders_each * riding_s / 60,
        walking=riders_each * walking_s / 60,
        waiting=riders_each * waiting_s / 60,
        stranded=riders_each * (~is_made).sum(),
        boardings=riders_each * np.bincount(lines[lines >= 0], None, problem.timetable.line_count),
        peak_load=mean_loads(trial, problem.network.lines["seats"].to_numpy()),
    )


def stop_changes(problem: DayProblem, trial: Trial) -> StopChanges:
    """Today's calls at every stop, beside those of a day's plan."""
    return StopChanges(problem.timetable, problem.stops.boardings, trial.day_runs, trial.places)


def costs_of(problem: DayProblem, picture: ChangePicture, effect: np.ndarray) -> CutCosts:
    """The costs of the change in a picture, which has this `effect` on each community's access."""
    population = problem.network.communities["population"].to_numpy()
    return cut_costs(picture.losses, effect, problem.objective.today, population)


def _gain_with_late_buses(problem: DayProblem, trial: Trial) -> float | None:
    late = problem.exact.with_late_buses(problem.today, trial)
    before, after = (minutes.of(problem.journey) for minutes in late)
    objective = problem.objective
    return AccessObjective(objective.access.formula, before, objective.score).gain(after)


def _gain_tests(problem: DayProblem, trial: Trial) -> GainTests | None:
    if (gain := problem.gain(trial)) is None:
        return None
    unshifted = tuple(change for change in trial.changes if change.aspect != Aspect.TIMING)
    moving = gain if unshifted == trial.changes else problem.gain(problem.trial(unshifted)) or 0.0
    return GainTests(
        gain_with_late_buses=_gain_with_late_buses(problem, trial) if trial.changed_lines else 0.0,
        gain_from_moving_buses=moving,
        gain_from_retiming=gain - moving,
    )


def _riders_table(problem: DayProblem, riders: RidersAffected) -> pd.DataFrame:
    """By the route that riders board first, and by the community nearest to where they start."""
    network = problem.network
    homes = network.communities
    origins = problem.timetable.points[problem.exact.demand.origin_stops]
    nearest = KDTree(on_sphere(homes["lon"], homes["lat"])).query(origins)[1]
    by_route = pd.DataFrame(
        {
            "by": "route",
            "id": network.lines["line"],
            "name": network.route_names,
            "riders_slowed": riders.slowed.by_line,
            "riders_sped": riders.sped.by_line,
        }
    )
    by_community = pd.DataFrame(
        {
            "by": "community",
            "id": homes["community"],
            "name": homes["name"],
            "riders_slowed": np.bincount(nearest, riders.slowed.by_origin, len(homes)),
            "riders_sped": np.bincount(nearest, riders.sped.by_origin, len(homes)),
        }
    )
    return pd.concat(
        table.round()
        .query("riders_slowed > 0 or riders_sped > 0")
        .sort_values("riders_slowed", ascending=False, kind="stable")
        for table in (by_route, by_community)
    )


def day_account(
    problem: DayProblem,
    trial: Trial,
    rules: LimitSet,
    stops: StopChanges,
    changes: list[ChangeAccount],
    causes: dict[int, np.ndarray],
) -> DayAccount:
    """The account of a whole day, around those of its changes."""
    table = stops.table(problem.network.route_names)
    losing = table[table["departures_final"] < table["departures_initial"]]
    riders = riders_affected(problem, trial)
    seats = problem.network.lines["seats"].to_numpy()
    trials = BeforeAfter(problem.today, trial)
    return DayAccount(
        changes=changes,
        causes=causes,
        who_pays=WhoPays(
            stops_losing_trips=len(losing),
            boardings_at_those_stops=round(float(losing["boardings"].sum())),
            boardings_estimated=problem.stops.boardings.is_estimated,
            riders_slowed=round(riders.slowed.total),
            riders_sped=round(riders.sped.total),
            riders=round(problem.riders),
            full_trips=trials.each(lambda plan: int((past_capacity(plan, seats) > 0).sum())),
        ),
        riders_affected=_riders_table(problem, riders),
        stops=table,
        anchors=anchors_table(problem.timetable.day.stops, rules.baseline.anchors),
        tests=_gain_tests(problem, trial),
        residents=DayResidents.of(ResidentTrips.of(problem, trial)),
        boardings=total_change(filter(None, (change.figures.ridership for change in changes))),
    )
