"""Which services run on a date, and which date is typical."""

import datetime

import pandas as pd

from samp.errors import SampError, some
from samp.inputs.gtfs.archive import Archive

WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
_DAYS_PER_PERIOD = 42
_A_SEASON = datetime.timedelta(90)


def _as_dates(text: pd.Series) -> pd.Series:
    """YYYYMMDD, or NaN."""
    text = text.str.replace(r"^(\d{4})[-/](\d\d)[-/](\d\d)$", r"\1\2\3", regex=True)
    valid = pd.to_datetime(text, format="%Y%m%d", errors="coerce").notna()
    return text.where(valid & (text.str.len() == 8))


def _checked(
    archive: Archive, file: str, flags: dict[str, list[str]], dates: list[str], trips: pd.Series
) -> pd.DataFrame:
    """Without its faulty rows, unless those carry much of the service."""
    table = archive.table(file, ["service_id", *flags, *dates]).astype(str)
    weights = table["service_id"].map(trips).fillna(0)
    bad = pd.Series(False, table.index)
    for column in [*flags, *dates]:
        text = table[column]
        allowed = flags.get(column)
        value = text.str.removesuffix(".0") if allowed else _as_dates(text)
        problem = (
            f"needs {' or '.join(allowed)} in {column}"
            if allowed
            else f"needs {column} as YYYYMMDD"
        )
        faulty = ~value.isin(allowed) if allowed else value.isna()
        bad |= archive.skip(file, faulty, problem, text, weights)
        table[column] = value
    return table[~bad].astype(dict.fromkeys(flags, int))


class Calendar:
    """One feed's calendar.txt and calendar_dates.txt."""

    def __init__(self, archive: Archive, departures: pd.Series) -> None:
        """`departures` counts them by service ID."""
        self.name = archive.name
        self._departures = departures
        days = {day: ["0", "1"] for day in WEEKDAYS}
        ends = ["start_date", "end_date"]
        weekly = _checked(archive, "calendar.txt", days, ends, departures)
        kinds = {"exception_type": ["1", "2"]}
        single = _checked(archive, "calendar_dates.txt", kinds, ["date"], departures)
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
        # A calendar may span a decade. The feed is of the time that it states, or last edited.
        stated = _as_dates(
            archive.table("feed_info.txt", (), ["feed_start_date"]).astype(str).iloc[:, 0]
        )
        edited = day(max([*weekly["start_date"], *single["date"]]))
        before_the_edit = max(edited, self.first + _A_SEASON) - _A_SEASON
        self.current_from = max([before_the_edit, *map(day, stated.dropna())])
        # Service changes only where a period starts, so the weeks after each start show it all.
        self.likely = {day(date) for date in added} | {
            day(start) + datetime.timedelta(days)
            for start in set(weekly["start_date"][weekly["start_date"] < "9999"])
            for days in range(_DAYS_PER_PERIOD)
        }

    def services(self, date: datetime.date) -> list[str]:
        """The IDs of the services that run on a date."""
        day = date.isoformat().replace("-", "")
        weekday = WEEKDAYS[date.weekday()]
        usual = {
            row["service_id"]
            for row in self._weekly
            if row[weekday] and row["start_date"] <= day <= row["end_date"]
        }
        added, removed = (self._exceptions.get((day, kind), set()) for kind in (1, 2))
        return sorted((usual | added) - removed)

    def week_of(self, date: datetime.date) -> list[list[str]]:
        """Each day's services, without those of a period that ends or begins within the week."""
        text = f"{date:%Y%m%d}"
        monday = date - datetime.timedelta(date.weekday())
        in_force = [row for row in self._weekly if row["start_date"] <= text <= row["end_date"]]
        covered = [day for day in WEEKDAYS if any(row[day] for row in in_force)]
        others = {row["service_id"] for row in self._weekly if any(row[day] for day in covered)}
        others -= {row["service_id"] for row in in_force} | set(self.services(date))
        week = [set(self.services(monday + datetime.timedelta(n))) - others for n in range(7)]
        # A holiday in that week takes nothing out of the usual one.
        usual = [{row["service_id"] for row in in_force if row[day]} for day in WEEKDAYS]
        idle = set().union(*usual) - set().union(*week)
        return [sorted(day) for day in week + [day & idle for day in usual if day & idle]]

    def departures(self, date: datetime.date) -> int:
        """How many trips leave on a date."""
        return int(self._departures.reindex(self.services(date)).sum())
