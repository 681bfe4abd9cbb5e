"""The plain way to make a cut, which a planned one must beat: every route loses the same share."""

from samp.planner.cut_merit import harm_min
from samp.planner.problem import DayProblem, LimitSet
from samp.planner.spending import paid_hours
from samp.planner.trial import Trial
from samp.timetable.changes import Changes, ChangeTrips
from samp.timetable.changes.change import window_of
from samp.timetable.timetable import Timetable

_HALVINGS = 8
_NEAR = 0.15  # of the hours


def _thinned(timetable: Timetable, lines: list[int], share: float, respace: bool) -> Changes:
    """Each line loses a share of its round trips. What rounding leaves goes to its next period."""
    changes = []
    owed = 0.5
    for line in (timetable.lines[number] for number in lines):
        for span in timetable.periods.values():
            trips = line.trips_in(span)
            owed += share * trips
            if lost := min(int(owed), trips):
                during = window_of(span)
                changes.append(
                    ChangeTrips(route=line.key, during=during, change=-lost, respace=respace)
                )
                owed -= lost
    return tuple(changes)


def _saving(problem: DayProblem, lines: list[int], hours: float, respace: bool) -> Trial | None:
    """The even thinning that comes nearest to saving so many paid hours, if any comes near."""
    today_h = paid_hours(problem.today)
    too_little = 0.0
    enough = min(4 * hours / today_h, 1)
    tried = []
    for _ in range(_HALVINGS):
        share = (too_little + enough) / 2
        tried.append(problem.trial(_thinned(problem.timetable, lines, share, respace)))
        if today_h - paid_hours(tried[-1]) >= hours:
            enough = share
        else:
            too_little = share

    def miss_h(trial: Trial) -> float:
        return abs(today_h - paid_hours(trial) - hours)

    nearest = min(tried, key=miss_h)
    return nearest if miss_h(nearest) <= _NEAR * hours else None


def even_thinning(problem: DayProblem, rules: LimitSet, hours: float) -> Trial | None:
    """Every line that may change, thinned alike until about so many paid hours are saved.

    The trips that are left are spaced evenly, or else stay as they are, whichever harms less.
    """
    timetable = problem.timetable
    lines = [n for n, line in timetable.lines.items() if line.sides and n not in rules.fixed]
    both = (_saving(problem, lines, hours, respace) for respace in (True, False))
    seats = problem.network.lines["seats"].to_numpy()
    return min(filter(None, both), key=lambda trial: harm_min(trial, seats), default=None)
