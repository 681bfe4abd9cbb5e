"""Calendars that let a plan change its own days and no others."""

import datetime

import pandas as pd

from samp.inputs.gtfs.archive import Archive
from samp.inputs.gtfs.calendars import Calendar
from samp.outputs.feed.writer import Files, unused_prefix

_COLUMNS = ["service_id", "date", "exception_type"]
_MOST_YEARS = 15  # either side of the planned date, where a feed runs for ever


class PlannedDays:
    """A date's plan holds on every date that runs the very same services."""

    def __init__(
        self, archive: Archive, services: pd.Series, dates: dict[str, datetime.date | None]
    ) -> None:
        """`services` are the trips'. A feed with no date has no calendar, and gets none."""
        self._archive, self._made = archive, dict[tuple[str, frozenset[str]], str]()
        self._rows: list[tuple[str, str, str]] = []
        self._dated = [date for date in dates.values() if date]
        self._running: dict[datetime.date, frozenset[str]] = {}
        self.dates: dict[str, list[datetime.date]] = {day: [] for day in dates}
        if not self._dated:
            return
        calendar, used = Calendar(archive, services.value_counts()), frozenset(services)
        self._weekly = archive.table("calendar.txt", ["service_id"], None)
        self._single = archive.table("calendar_dates.txt", _COLUMNS, None)
        self._prefix = unused_prefix(
            "plan-", pd.concat([services, self._weekly["service_id"], self._single["service_id"]])
        )
        reach = datetime.timedelta(365 * _MOST_YEARS)
        first, last = (
            max(calendar.first, min(self._dated) - reach),
            min(calendar.last, max(self._dated) + reach),
        )
        self._endless = calendar.first < first or last < calendar.last
        for date in pd.date_range(first, last).date:
            self._running[date] = used.intersection(calendar.services(date))
        taken: set[datetime.date] = set()
        for day, date in dates.items():
            services_then = self._running.get(date) if date else None
            alike = [d for d, running in self._running.items() if running == services_then]
            # A service that runs all week is planned for each kind of day by itself.
            self.dates[day] = [d for d in alike if d not in taken and _kind(d) == _kind(date)]
            taken.update(self.dates[day])

    def _new(self, key: tuple[str, frozenset[str]]) -> str:
        return self._made.setdefault(key, f"{self._prefix}{len(self._made) + 1}")

    def only(self, day: str, otherwise: str) -> str:
        """A service that runs on a planned day's dates. `otherwise` serves where there are none."""
        if not self._dated:
            return otherwise
        if (key := ("", frozenset([day]))) not in self._made:
            self._rows += [(self._new(key), f"{date:%Y%m%d}", "1") for date in self.dates[day]]
        return self._made[key]

    def without(self, service: str, days: frozenset[str]) -> str | None:
        """A service like this one, but not on those planned days. None if nothing is left of it."""
        if not self._dated:
            return None
        if (key := (service, days)) not in self._made:
            off = {date for day in days for date in self.dates[day]}
            left = [
                d for d, running in self._running.items() if service in running and d not in off
            ]
            if not (left or self._endless):
                self._made[key] = ""
                return None
            name, weekly = self._new(key), self._weekly[self._weekly["service_id"] == service]
            self._weekly = pd.concat([self._weekly, weekly.assign(service_id=name)])
            own = self._single[self._single["service_id"] == service]
            kinds = dict(
                zip(
                    own["date"].str.replace(r"\D", "", regex=True),
                    own["exception_type"],
                    strict=True,
                )
            )
            kinds |= {f"{date:%Y%m%d}": "2" for date in off}
            self._rows += [
                (name, date, kind)
                for date, kind in sorted(kinds.items())
                if len(weekly) or kind != "2"
            ]
        return self._made[key] or None

    def files(self) -> Files:
        if not self._rows:
            return {}
        files: Files = {
            "calendar_dates.txt": [self._single, pd.DataFrame(self._rows, columns=_COLUMNS)]
        }
        return files | ({"calendar.txt": [self._weekly]} if len(self._weekly) else {})


def _kind(date: datetime.date | None) -> int:
    """0 for Monday to Friday."""
    return max(date.weekday() - 4, 0) if date else 0
