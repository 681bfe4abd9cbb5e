"""Calendars that let a plan change its own dates and no others."""

import datetime

import pandas as pd

from samp.inputs.gtfs.archive import Archive
from samp.inputs.gtfs.calendars import Calendar
from samp.outputs.feed.writer import Files, unused_prefix

Date = datetime.date | None  # None stands for every day of a feed that has no calendar
Dates = frozenset[Date]
_COLUMNS = ["service_id", "date", "exception_type"]
_MOST_YEARS = 15  # either side of the planned date, where a feed runs for ever


def _day_type(date: datetime.date) -> int:
    """0 for Monday to Friday."""
    return max(date.weekday() - 4, 0)


class Services:
    """A feed's services, and the new ones that a plan needs."""

    def __init__(self, archive: Archive, of_trips: pd.Series, near: Date) -> None:
        """`of_trips` are the trips' service IDs."""
        self._rows: list[tuple[str, str, str]] = []
        self._made: dict[tuple[str, Dates], str] = {}
        self._running: dict[Date, frozenset[str]] = {None: frozenset(of_trips)}
        self._weekly = archive.table("calendar.txt", ["service_id"], None)
        self._single = archive.table("calendar_dates.txt", _COLUMNS, None)
        taken = pd.concat([of_trips, self._weekly["service_id"], self._single["service_id"]])
        self._prefix = unused_prefix("plan-", taken)
        self._endless = False
        if near:
            calendar = Calendar(archive, of_trips.value_counts())
            reach = datetime.timedelta(365 * _MOST_YEARS)
            first = max(calendar.first, near - reach)
            last = min(calendar.last, near + reach)
            self._endless = calendar.first < first or last < calendar.last
            used = frozenset(of_trips)
            self._running = {
                d: used.intersection(calendar.services(d)) for d in pd.date_range(first, last).date
            }
        dates: dict[str, set[Date]] = {service: set() for service in of_trips.unique()}
        for date, services in self._running.items():
            for service in services:
                dates[service].add(date)
        self._dates = {service: frozenset(days) for service, days in dates.items()}

    def _alike(self, date: Date) -> list[list[Date]]:
        """The dates of its day type, in groups that run the very same services. Its own is
        first."""
        groups: dict[frozenset[str], list[Date]] = {self._running[date]: [date]}
        for other, services in self._running.items():
            if (
                services
                and date
                and other
                and other != date
                and _day_type(other) == _day_type(date)
            ):
                groups.setdefault(services, []).append(other)
        return list(groups.values())

    def _same_as(self, date: Date) -> list[Date]:
        """A date, and then all others that run the very same services, of whatever day type."""
        same = (other for other in self._running if self._running[other] == self._running[date])
        return list(dict.fromkeys([date, *same]))

    def date_groups(self, days: dict[str, Date], by_service: bool) -> dict[str, list[list[Date]]]:
        """For each of some planned days: the dates that take its plan, in groups that run alike.

        Those are the dates of its day type. With `by_service`, a date that runs just the services
        of a planned day takes that day's plan instead, as a holiday does a Sunday's.
        """
        days = {name: date for name, date in days.items() if self._running.get(date)}
        same = {name: self._same_as(date) for name, date in days.items() if by_service}
        spoken_for = {date for dates in same.values() for date in dates}
        groups: dict[str, list[list[Date]]] = {}
        for name, date in days.items():
            if not any(date in dates for earlier in groups.values() for dates in earlier):
                first, *others = self._alike(date)
                free = ([day for day in dates if day not in spoken_for] for dates in others)
                groups[name] = [same.get(name, first), *filter(None, free)]
        return groups

    def runs_besides(self, service: str, dates: Dates) -> bool:
        """Whether a service runs on any date but these."""
        return self._endless or bool(self._dates[service] - dates)

    def _new(self, key: tuple[str, Dates]) -> str:
        return self._made.setdefault(key, f"{self._prefix}{len(self._made) + 1}")

    def on(self, dates: Dates, preferred: str) -> str:
        """A service that runs on just those dates: one of the feed's own, if there is one."""
        if not self._endless and self._dates[preferred] == dates:
            return preferred
        if (key := ("", dates)) not in self._made:
            days = sorted(f"{date:%Y%m%d}" for date in dates)
            self._rows += [(self._new(key), day, "1") for day in days]
        return self._made[key]

    def without(self, service: str, dates: Dates) -> str:
        """A service like this one, but not on those dates."""
        if (key := (service, dates)) not in self._made:
            name = self._new(key)
            weekly = self._weekly[self._weekly["service_id"] == service]
            self._weekly = pd.concat([self._weekly, weekly.assign(service_id=name)])
            exceptions = self._single[self._single["service_id"] == service]
            kinds = dict(
                zip(
                    exceptions["date"].str.replace(r"\D", "", regex=True),
                    exceptions["exception_type"],
                    strict=True,
                )
            )
            kinds |= {f"{date:%Y%m%d}": "2" for date in dates}
            self._rows += [
                (name, day, kind)
                for day, kind in sorted(kinds.items())
                if len(weekly) or kind != "2"
            ]
        return self._made[key]

    def files(self) -> Files:
        """The calendar files, if any service is new."""
        if not self._rows:
            return {}
        files: Files = {
            "calendar_dates.txt": [self._single, pd.DataFrame(self._rows, columns=_COLUMNS)]
        }
        return files | ({"calendar.txt": [self._weekly]} if len(self._weekly) else {})
