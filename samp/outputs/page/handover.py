"""`handover.html`: the changed routes' timetables, and the trips and blocks, for a scheduler."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from samp.config.values import clock
from samp.outputs.page.pages import write_page
from samp.outputs.tables.handover import Handover
from samp.tables import plain_rows

_MOST_COLUMNS = 12  # that fit across a sheet of paper


class TripTimes(NamedTuple):
    """A row of a timetable."""

    change: str
    times: list[str]  # blank where it does not call


@dataclass(frozen=True)
class Sheet:
    """One direction of a route on one type of day, at as many timepoints as fit on a page."""

    route: str
    day: str
    towards: str
    stops: list[str]
    is_continued: bool
    today: list[TripTimes]
    planned: list[TripTimes]


def _rows(minutes: pd.DataFrame, about: pd.DataFrame, when: str) -> list[TripTimes]:
    minutes = minutes[about["when"] == when]
    return [
        TripTimes(change, ["" if pd.isna(minute) else clock(minute) for minute in row])
        for change, row in zip(about["change"][minutes.index], minutes.to_numpy(), strict=True)
    ]


def _sheets(timepoints: pd.DataFrame) -> Iterator[Sheet]:
    if timepoints.empty:
        return
    ways = timepoints.groupby(["day", "feed", "route", "route_id", "direction"], sort=False)
    for (day, _, route, *_), calls in ways:
        minutes = calls.pivot(index="run", columns="column", values="minute")
        # A trip that misses the stop which most have is placed by its time at the one nearest.
        common = minutes.count().idxmax()
        passes = minutes.ffill(axis=1).bfill(axis=1)[common]
        minutes = minutes.loc[passes.sort_values(kind="stable").index]
        about = calls.groupby("run")[["when", "change"]].first().loc[minutes.index]
        stops = calls.groupby("column")["stop"].first()
        towards = calls.groupby("run")["stop"].last().mode()[0]
        for first in range(0, len(stops), _MOST_COLUMNS):
            part = minutes.iloc[:, first : first + _MOST_COLUMNS]
            yield Sheet(
                route=route,
                day=day,
                towards=towards,
                stops=stops[part.columns].tolist(),
                is_continued=first > 0,
                today=_rows(part, about, "initial"),
                planned=_rows(part, about, "final"),
            )


def write_handover(path: Path, handover: Handover, title: str, labels: list[str]) -> None:
    """Write the page for a scheduler."""
    write_page(
        path,
        "handover.html",
        title=title,
        labels=labels,
        sheets=list(_sheets(handover.timepoints)),
        trips=plain_rows(handover.trip_changes),
        blocks=plain_rows(handover.block_changes),
    )
