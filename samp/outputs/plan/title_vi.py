"""The tables of a Title VI service equity analysis, with the inputs of each figure."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from samp.city.equity.disparity import ROUNDING
from samp.city.equity.people_trips import PeopleTrips
from samp.config.solving import TitleVi
from samp.timetable.lines.route_service import RouteChange

CAVEAT = (
    "This informs the agency's Title VI finding, and is not one. The agency adopts its own "
    "thresholds and its own definition of a major change. Those used here are settings."
)
ByDay = Mapping[str, list[RouteChange]]
_KINDS = ("gained", "lost")
_FIGURES = [key for key in RouteChange.__annotations__ if key != "nearby"]


def _share(part: Any, whole: Any) -> np.ndarray:
    """NaN where the whole is 0."""
    whole = np.asarray(whole, float)
    return np.divide(
        np.asarray(part, float), whole, np.full(np.shape(part), np.nan), where=whole > 0
    )


def _people_trips(people: PeopleTrips, routes: list[RouteChange]) -> np.ndarray:
    """`[(gained, lost), route, people]`."""
    trips = np.zeros((len(routes), len(people.people)))
    for row, route in enumerate(routes):
        for community, change in route["nearby"]:
            trips[row, community] = change
    return people.changes(trips, [route["line"] for route in routes])


def _major_tests(table: pd.DataFrame, settings: TitleVi) -> dict[str, np.ndarray]:
    """Each measure of a route's change, and whether it meets the agency's test for that."""
    major = settings.major
    per_hour = [
        _share(table[trips], table[span])
        for trips, span in (("trips_initial", "span_initial_min"), ("trips", "span_min"))
    ]
    measures = {
        "hours": (table["hours"] - table["hours_initial"], table["hours_initial"]),
        "miles": (table["miles_added"] + table["miles_removed"], table["miles_initial"]),
        "stops": (table["stops_added"] + table["stops_removed"], table["stops_initial"]),
        "span": (table["span_min"] - table["span_initial_min"], table["span_initial_min"]),
        "frequency": (np.nan_to_num(per_hour[1]) - per_hour[0], per_hour[0]),
    }
    thresholds = {"hours": settings.major_change} | major.model_dump(exclude={"removal"})
    tests = {}
    for name, (part, whole) in measures.items():
        tests[f"{name}_change"] = change = _share(part, whole)
        threshold = thresholds[name]
        least = np.inf if threshold is None else max(threshold - 1e-9, 1e-9)
        tests[f"major_by_{name}"] = abs(change) >= least
    tests["major_by_removal"] = major.removal & (table["hours"] <= 1e-6).to_numpy()
    tests["major_by_opening"] = major.removal & (table["hours_initial"] <= 1e-6).to_numpy()
    return tests


def routes_table(people: PeopleTrips, by_day: ByDay, settings: TitleVi) -> pd.DataFrame:
    """A row for each route and type of day that changes."""
    routes = [route for of_day in by_day.values() for route in of_day]
    table = pd.DataFrame(routes, columns=_FIGURES)
    table = table.astype(dict.fromkeys(_FIGURES[2:], float))
    tests = _major_tests(table, settings)
    is_major = np.any(
        [passed for name, passed in tests.items() if name.startswith("major")], axis=0
    )
    first = table[_FIGURES[:4]].assign(hours_change=tests["hours_change"], major=is_major)
    changes = _people_trips(people, routes)
    past = people.past_thresholds(changes).max(axis=0) > ROUNDING
    for kind, trips in zip(_KINDS, changes, strict=True):
        first[f"people_trips_{kind}"] = trips[:, 0].round()
        for n, group in enumerate(people.groups, 1):
            first[f"{group.name}_share_{kind}"] = _share(trips[:, n], trips[:, 0])
    for n, group in enumerate(people.groups):
        first[f"{group.name}_past_threshold"] = past[:, n]
    first["day"] = [day for day, of_day in by_day.items() for _ in of_day]
    table = first.join(table[_FIGURES[4:]]).assign(**tests)
    return table.sort_values("major", ascending=False, kind="stable").round(4)


def _group_rows(
    people: PeopleTrips, routes: list[RouteChange], nearest: Mapping[str, np.ndarray]
) -> Iterator[dict[str, Any]]:
    """Each protected group, and everyone else."""
    total = _people_trips(people, routes).sum(axis=1)
    everyone = people.people[:, 0]
    past = people.past_thresholds(total).max(axis=0) > ROUNDING
    for n, (group, share) in enumerate(zip(people.groups, people.baseline, strict=True)):
        in_group = total[:, n + 1]
        test = {"test": group.test, "threshold": group.threshold, "past_threshold": past[n]}
        others = (everyone - group.people).clip(0)
        for name, residents, baseline, trips, verdict in (
            (group.name, group.people, share, in_group, test),
            (f"not {group.name}", others, 1 - share, total[:, 0] - in_group, {}),
        ):
            counted = residents * people.in_baseline
            row = {"group": name, "people": counted.sum(), "share": baseline}
            for kind, part, whole in zip(_KINDS, trips, total[:, 0], strict=True):
                row[f"people_trips_{kind}"] = round(part)
                row[f"share_{kind}"] = float(_share(part, whole))
            for when, minutes in nearest.items():
                row[f"nearest3_{when}_min"] = float(_share(minutes @ counted, counted.sum()))
            yield row | verdict


def _inputs(people: PeopleTrips, by_day: ByDay, communities: pd.DataFrame) -> pd.DataFrame:
    rows = pd.DataFrame(
        [
            (day, route["line"], route["route"], *nearby)
            for day, of_day in by_day.items()
            for route in of_day
            for nearby in route["nearby"]
        ],
        columns=["day", "line", "route", "row", "trips_change"],
    )
    homes = _residents(people, communities).drop(columns="in_baseline")
    return rows.astype({"row": int}).join(homes, on="row").drop(columns="row")


def _residents(people: PeopleTrips, communities: pd.DataFrame) -> pd.DataFrame:
    groups = {f"{group.name}_people": group.people for group in people.groups}
    table = communities[["community", "name", "population"]]
    return table.assign(**groups, in_baseline=people.in_baseline)


def title_vi_tables(
    people: PeopleTrips,
    by_day: ByDay,
    communities: pd.DataFrame,
    nearest: Mapping[str, np.ndarray],
    settings: TitleVi,
) -> dict[str, pd.DataFrame]:
    """The tables of a Title VI analysis, by the names of their files.

    The whole plan's people-trips are those of one day of each type that changes, added up.
    """
    every = [route for of_day in by_day.values() for route in of_day]
    days = [
        {"day": day} | row
        for day, of_day in by_day.items()
        for row in _group_rows(people, of_day, {})
    ]
    return {
        "title_vi": pd.DataFrame(_group_rows(people, every, nearest)).round(4),
        "title_vi_routes": routes_table(people, by_day, settings),
        "title_vi_days": pd.DataFrame(days).round(4),
        "title_vi_inputs": _inputs(people, by_day, communities),
        "title_vi_baseline": _residents(people, communities),
    }
