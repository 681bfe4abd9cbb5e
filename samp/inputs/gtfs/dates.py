"""Which date is typical of the feeds."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from samp.errors import SampError
from samp.inputs.gtfs.calendars import WEEKDAYS, Calendar
from samp.notes import Notes

_YEAR = datetime.timedelta(400)
_MOST_DAYS = 500
_LASTING = 10  # days: a fuller service on fewer than these is a special one


def _in_term(day: datetime.date) -> float:
    """How sure it is that schools are open, in either hemisphere."""
    date = day.month, day.day
    if date < (1, 8) or date > (12, 14) or (6, 10) < date < (9, 8):
        return 0.2
    return 0.9 if day.month < 3 else 1.0


def current_days(calendars: list[Calendar]) -> list[datetime.date]:
    """When every feed runs; of a longer calendar, a year around the feeds' own date."""
    first = max(c.first for c in calendars)
    last = min(c.last for c in calendars)
    if last - first > _YEAR:
        first = min(max(first, *(c.current_from for c in calendars)), last - _YEAR)
    return [first + datetime.timedelta(n) for n in range(min(last - first, _YEAR).days + 1)]


def _commonest(totals: dict[datetime.date, int]) -> datetime.date:
    """Of the service that runs on most school days; a thin one counts for less."""
    full = sorted(totals.values())[-min(_LASTING, len(totals) // 3 + 1)]
    alike = defaultdict(list)
    for day, total in totals.items():
        alike[total].append(day)
    usual = max(alike, key=lambda n: (sum(map(_in_term, alike[n])) * min(n / full, 1) ** 3, n))
    middle = alike[usual][len(alike[usual]) // 2]
    return max(alike[usual], key=lambda day: (_in_term(day), -abs(day - middle)))


def _typical(calendars: list[Calendar]) -> datetime.date | None:
    first = max(c.first for c in calendars)
    last = min(c.last for c in calendars)
    any_time = sorted({day for c in calendars for day in c.likely if first <= day <= last})
    for weekdays in ((1, 2, 3), (0, 4), (5, 6)):
        for candidates in (current_days(calendars), any_time):
            days = [day for day in candidates if day.weekday() in weekdays]
            days = days[:: 1 + len(days) // _MOST_DAYS]
            counts = {day: [calendar.departures(day) for calendar in calendars] for day in days}
            if totals := {day: sum(count) for day, count in counts.items() if all(count)}:
                return _commonest(totals)
    return None


def service_by_week(calendar: Calendar) -> pd.DataFrame:
    """Trips on each day of the week, with a row for each week that differs from the one before."""
    days = current_days([calendar])
    mondays = sorted({day - datetime.timedelta(day.weekday()) for day in days})
    weeks = pd.DataFrame(
        [
            [calendar.departures(monday + datetime.timedelta(n)) for n in range(7)]
            for monday in mondays
        ],
        pd.Index(mondays, name="from"),
        [day[:3].title() for day in WEEKDAYS],
    )
    return weeks[(weeks != weeks.shift()).any(axis=1)]


class Period(NamedTuple):
    """Some weeks in which a timetable stays the same."""

    first: datetime.date
    last: datetime.date
    typical: datetime.date
    trips: int  # on that day


def _lasting(
    days: list[datetime.date], service: Callable[[datetime.date], Hashable]
) -> list[list[datetime.date]]:
    """The days, a week apart, in runs of one service. A single odd week is a holiday."""
    runs = (list(run) for _, run in groupby(days, service))
    usual = [day for run in runs if len(run) > 1 for day in run]
    return [list(run) for _, run in groupby(usual, service)]


def periods_of(calendars: list[Calendar], date: datetime.date) -> list[Period]:
    """The timetables that some feeds hold in turn, within a year or so of a date, on its day of
    the week."""

    def services(day: datetime.date) -> Hashable:
        return tuple(frozenset(calendar.services(day)) for calendar in calendars)

    def trips(day: datetime.date) -> int:
        return sum(calendar.departures(day) for calendar in calendars)

    weeks = _YEAR.days // 7
    days = [day for n in range(-weeks, weeks + 1) if trips(day := date + datetime.timedelta(7 * n))]
    periods = []
    # Some feeds give every date a service of its own. Then only the number of trips tells.
    for run in _lasting(days, services) or _lasting(days, trips):
        week = [datetime.timedelta(n) for n in range(7)]
        first = min(run[0] - n for n in week if services(run[0] - n) == services(run[0]))
        last = max(run[-1] + n for n in week if services(run[-1] + n) == services(run[-1]))
        typical = run[len(run) // 2]
        periods.append(Period(first, last, typical, trips(typical)))
    return periods


def _typical_of_feed(calendar: Calendar) -> datetime.date:
    if (date := _typical([calendar])) is None:
        raise SampError(
            f"{calendar.name}: no trip runs on any date. Check that the service_id values of "
            "trips.txt are in the calendar, or set service.trips: pooled."
        )
    return date


def service_dates(
    calendars: list[Calendar], given: datetime.date | None, notes: Notes
) -> list[datetime.date]:
    """Each feed's service date. It is the same one for all wherever that is possible."""
    ranges = "; ".join(f"{c.name} covers {c.first} to {c.last}" for c in calendars)
    for calendar in calendars:
        if calendar.last < datetime.date.today():
            notes.read(
                calendar.name, f"expired on {calendar.last}; the plan is for that timetable."
            )
    if given:
        idle = [calendar.name for calendar in calendars if not calendar.departures(given)]
        if len(idle) == len(calendars):
            usual = _typical(calendars) or _typical_of_feed(calendars[0])
            raise SampError(
                f"service.date: there is no service on {given} ({ranges}). "
                f"Set a date that has some, such as {usual}, or leave it out."
            )
        for name in idle:
            notes.warn(
                name, f"has no service on {given} ({ranges}). Change service.date to use it."
            )
        return [given] * len(calendars)
    if shared := _typical(calendars):
        notes.assume("service.date", f"{shared}, a typical {shared:%A}.")
        return [shared] * len(calendars)
    dates = [_typical_of_feed(calendar) for calendar in calendars]
    notes.warn(
        "service.date",
        f"the feeds share no date of service ({ranges}), so each is taken on a typical day of its "
        f"own: {', '.join(map(str, dates))}. Use feeds of one period, and set service.date.",
    )
    return dates


def dates_like(
    calendars: list[Calendar], near: list[datetime.date], day: str, may_be_idle: bool = False
) -> list[datetime.date]:
    """For each feed: that day of the week, with its commonest service around a date."""
    found = []
    for calendar, date in zip(calendars, near, strict=True):
        first = date + datetime.timedelta((WEEKDAYS.index(day) - date.weekday()) % 7)
        dates = [first + datetime.timedelta(weeks=n) for n in (0, -1, 1, -2, 2, -3, 3)]
        counts = Counter(n for n in map(calendar.departures, dates) if n).most_common(1)
        found.append(
            next((d for d in dates if counts and calendar.departures(d) == counts[0][0]), first)
        )
    runs = (calendar.departures(date) for calendar, date in zip(calendars, found, strict=True))
    if not (may_be_idle or any(runs)):
        raise SampError(
            f"service.days: no trip runs on a {day.title()} near {near[0]}. Leave it out."
        )
    return found


def as_dates(stored: Iterable[str | None]) -> list[datetime.date | None]:
    """Each feed's date, from its stored form. A feed with no calendar has none."""
    return [datetime.date.fromisoformat(date) if date else None for date in stored]
