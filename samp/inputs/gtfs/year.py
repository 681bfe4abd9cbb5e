"""How many days in a year have each type of day's service."""

import datetime
from collections.abc import Sequence

from samp.inputs.gtfs.calendars import Calendar
from samp.inputs.gtfs.dates import dates_like
from samp.inputs.tabular.days import SATURDAY, SUNDAY, WEEKDAY, type_of_date
from samp.week import DayInYear

_YEAR = 365
_WEEK = datetime.timedelta(7)


def _year_around(calendar: Calendar, date: datetime.date) -> list[datetime.date]:
    """A year's dates, with the date itself and as much as possible of the calendar."""
    latest = max(calendar.last - datetime.timedelta(_YEAR - 1), calendar.first)
    first = min(date, latest)
    return [first + datetime.timedelta(days) for days in range(_YEAR)]


def _days_like(calendar: Calendar, date: datetime.date, thinner: Sequence[int]) -> int:
    """The dates of one type in a year, but for those whose trips are nearer to a `thinner` count.

    Beyond the calendar, each day of the week is taken to run as in the weeks around the date.
    """
    trips = calendar.departures(date)

    def has_service(day: datetime.date) -> bool:
        count = calendar.departures(day)
        return all(abs(count - trips) <= abs(count - other) for other in thinner if other < trips)

    def usually_has_service(day: datetime.date) -> bool:
        near = date + datetime.timedelta(day.weekday() - date.weekday())
        return any(map(has_service, (near - _WEEK, near, near + _WEEK)))

    return sum(
        has_service(day) if calendar.first <= day <= calendar.last else usually_has_service(day)
        for day in _year_around(calendar, date)
        if type_of_date(day) == type_of_date(date)
    )


def service_year(calendars: list[Calendar], dates: list[datetime.date]) -> dict[str, DayInYear]:
    """Each type of day's part in a year, by the calendar of the feed that has most trips.

    A holiday with a weekend's service counts as no weekday.
    """
    calendar, date = max(
        zip(calendars, dates, strict=True), key=lambda dated: dated[0].departures(dated[1])
    )
    typical = {WEEKDAY: date}
    for name in (SATURDAY, SUNDAY):
        (typical[name],) = dates_like([calendar], [date], name, may_be_idle=True)
    trips = {name: calendar.departures(day) for name, day in typical.items()}
    year = {}
    for name, day in typical.items():
        thinner = [0, *trips.values()] if type_of_date(day) == WEEKDAY else [0]
        days = _days_like(calendar, day, thinner) if trips[name] else 0
        year[name] = DayInYear(days=days, trips=trips[name])
    return year
