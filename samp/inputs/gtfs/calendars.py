"""Which services run on a date, and which date is typical."""

import datetime
from collections import Counter

import pandas as pd

from samp.errors import SampError, some
from samp.inputs.gtfs.archive import Archive
from samp.notes import Notes

WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
_DAYS_PER_PERIOD, _MOST_DAYS = 42, 500
_FULL_SERVICE = 0.8  # a day with fewer trips than this share of the busiest is not typical


def _dates(archive: Archive, file: str, text: pd.Series) -> pd.Series:
    text = text.str.replace(r"^(\d{4})[-/](\d\d)[-/](\d\d)$", r"\1\2\3", regex=True)
    bad = pd.to_datetime(text, format="%Y%m%d", errors="coerce").isna() | (text.str.len() != 8)
    archive.refuse(file, bad, f"needs {text.name} as YYYYMMDD", text)
    return text


def _flags(archive: Archive, file: str, text: pd.Series, allowed: list[str]) -> pd.Series:
    text = text.str.removesuffix(".0")
    archive.refuse(file, ~text.isin(allowed), f"needs {' or '.join(allowed)} in {text.name}", text)
    return text.astype(int)


class Calendar:
    def __init__(self, archive: Archive, departures: pd.Series) -> None:
        """`departures` counts them by service ID."""
        self.name, self._departures = archive.name, departures
        weekly = archive.table("calendar.txt", ["service_id", *WEEKDAYS, "start_date", "end_date"])
        single = archive.table("calendar_dates.txt", ["service_id", "date", "exception_type"])
        for name in WEEKDAYS:
            weekly[name] = _flags(archive, "calendar.txt", weekly[name], ["0", "1"])
        for end in ("start_date", "end_date"):
            weekly[end] = _dates(archive, "calendar.txt", weekly[end])
        single["date"] = _dates(archive, "calendar_dates.txt", single["date"])
        kind = single["exception_type"]
        single["exception_type"] = _flags(archive, "calendar_dates.txt", kind, ["1", "2"])
        added = set(single["date"][single["exception_type"] == 1])
        if weekly.empty and not added:
            raise SampError(
                f"{self.name}: has no service in calendar.txt or calendar_dates.txt. "
                "Add one of them, or set service.trips: pooled."
            )
        if unknown := sorted(
            set(departures.index) - {*weekly["service_id"], *single["service_id"]}
        ):
            lost = f"its {departures[unknown].sum():,} trips never run"
            archive.notes.warn(self.name, f"service {some(unknown)} is in no calendar; {lost}.")
        self._weekly = weekly.to_dict("records")
        self._exceptions = (
            single.groupby(["date", "exception_type"])["service_id"].agg(set).to_dict()
        )
        day = datetime.date.fromisoformat
        self.last = day(max([*weekly["end_date"], *added]))
        self.first = day(min([*weekly["start_date"], *added]))
        # Service changes only where a period starts, so the weeks after each start show it all.
        self.likely = {day(date) for date in added} | {
            day(start) + datetime.timedelta(days)
            for start in set(weekly["start_date"][weekly["start_date"] < "9999"])
            for days in range(_DAYS_PER_PERIOD)
        }

    def services(self, date: datetime.date) -> list[str]:
        day, weekday = date.isoformat().replace("-", ""), WEEKDAYS[date.weekday()]
        usual = {
            row["service_id"]
            for row in self._weekly
            if row[weekday] and row["start_date"] <= day <= row["end_date"]
        }
        added, removed = (self._exceptions.get((day, kind), set()) for kind in (1, 2))
        return sorted((usual | added) - removed)

    def departures(self, date: datetime.date) -> int:
        return int(self._departures.reindex(self.services(date)).sum())


def _typical(calendars: list[Calendar]) -> datetime.date | None:
    """A weekday with the commonest full service, of the dates when every feed runs."""
    first, last = max(c.first for c in calendars), min(c.last for c in calendars)
    likely = sorted({day for c in calendars for day in c.likely if first <= day <= last})
    for weekdays in ((1, 2, 3), (0, 4), (5, 6)):
        days = [day for day in likely if day.weekday() in weekdays]
        days = days[:: 1 + len(days) // _MOST_DAYS]
        counts = {day: [calendar.departures(day) for calendar in calendars] for day in days}
        if totals := {day: sum(count) for day, count in counts.items() if all(count)}:
            full = Counter(n for n in totals.values() if n >= _FULL_SERVICE * max(totals.values()))
            usual = max(full, key=lambda total: (full[total], total))
            alike = [day for day, total in totals.items() if total == usual]
            return alike[len(alike) // 2]
    return None


def _own_typical(calendar: Calendar) -> datetime.date:
    if (date := _typical([calendar])) is None:
        raise SampError(
            f"{calendar.name}: no trip runs on any date. Check that the service_id values of "
            "trips.txt are in the calendar, or set service.trips: pooled."
        )
    return date


def service_dates(
    calendars: list[Calendar], given: datetime.date | None, notes: Notes
) -> list[datetime.date]:
    """One for each feed; the same one wherever that is possible."""
    ranges = "; ".join(f"{c.name} covers {c.first} to {c.last}" for c in calendars)
    for calendar in calendars:
        if calendar.last < datetime.date.today():
            notes.read(
                calendar.name, f"expired on {calendar.last}; the plan is for that timetable."
            )
    if given:
        idle = [calendar.name for calendar in calendars if not calendar.departures(given)]
        if len(idle) == len(calendars):
            usual = _typical(calendars) or _own_typical(calendars[0])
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
    dates = [_own_typical(calendar) for calendar in calendars]
    notes.warn(
        "service.date",
        f"the feeds share no date of service ({ranges}), so each is taken on a typical day of its "
        f"own: {', '.join(map(str, dates))}. Use feeds of one period, and set service.date.",
    )
    return dates


def dates_like(
    calendars: list[Calendar], near: list[datetime.date], day: str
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
    if not any(calendar.departures(date) for calendar, date in zip(calendars, found, strict=True)):
        raise SampError(
            f"service.days: no trip runs on a {day.title()} near {near[0]}. Leave it out."
        )
    return found
