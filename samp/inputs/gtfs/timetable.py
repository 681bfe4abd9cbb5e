"""All the feeds' service on one day, in one set of tables."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from samp.config.building import Service
from samp.config.sources import Source
from samp.config.values import clock, window_minutes
from samp.errors import SampError, some
from samp.geodesy import nearest, on_sphere
from samp.inputs.gtfs.calendars import Calendar, service_dates
from samp.inputs.gtfs.feed import Feed, feed_names
from samp.inputs.gtfs.patterns import find_patterns
from samp.notes import Notes

_STRAY_M = 300_000  # a stop this far from the middle of its feed is reported
_ALIKE_HOURS = 0.6  # feeds are alike if the shortest runs this share of the longest's hours


@dataclass(frozen=True)
class Timetable:
    """Tables that refer to each other by row number."""

    stops: pd.DataFrame  # stop, feed, feed_name, stop_id, name, lon, lat, parent, served
    routes: pd.DataFrame  # line, feed, route_id, name, short_name, mode, geometry, ...
    patterns: pd.DataFrame  # route, direction, departures
    visits: pd.DataFrame  # pattern, stop, minutes, board, alight
    # pattern, minutes, trip_id, service_id, and three starts: within the window (start_min), as
    # the feed has it (listed_min), and that of the trip which a frequency repeats (own_min)
    departures: pd.DataFrame


def _drawn(feed: Feed, patterns: pd.DataFrame, visits: pd.DataFrame) -> pd.Series:
    """By route: its two busiest patterns each way, along their shapes if they have any."""
    main = patterns.sort_values("departures", ascending=False, kind="stable")
    main = main.groupby(["route", "direction"]).head(2)
    shapes, points = (
        feed.shapes(set(main["shape_id"]) - {""}),
        feed.stops[["lon", "lat"]].to_numpy(),
    )
    stops = visits.groupby("pattern")["stop"]
    paths = [
        shapes.get(shape) or shapely.LineString(points[stops.get_group(pattern)])
        for pattern, shape in main["shape_id"].items()
    ]
    return (
        pd.Series(paths, main["route"])
        .groupby(level=0)
        .agg(lambda p: shapely.multilinestrings(p.tolist()).wkb)
    )


def _one_feed(feed: Feed, wanted: np.ndarray, service: Service) -> tuple[Timetable | None, float]:
    name, notes = feed.archive.name, feed.archive.notes
    window = window_minutes(service.window) if service.window else None
    patterns, visits, departures, all_day = find_patterns(feed, wanted, window)
    if patterns.empty:
        notes.warn(name, "has no trips on the chosen day and in the chosen window.")
        return None, all_day
    stops, routes = feed.stops.reset_index(drop=True), feed.routes.reset_index(drop=True)
    routes["geometry"] = _drawn(feed, patterns, visits)
    if (idle := routes["geometry"].isna()).any():
        notes.read(
            name, f"route {some(routes['short_name'][idle].unique())} has no trips then; left out."
        )
    patterns["route"] = (np.cumsum(~idle.to_numpy()) - 1)[patterns["route"]]
    placed = stops[["lon", "lat"]].notna().all(axis=1).to_numpy()
    visits["stop"] = (np.cumsum(placed) - 1)[visits["stop"]]
    stops = stops[placed].reset_index(drop=True)
    stops["parent"] = pd.Index(stops["stop_id"]).get_indexer(stops.pop("parent_station"))
    stops["served"] = np.isin(stops.index, visits["stop"])
    points = on_sphere(stops["lon"], stops["lat"])
    stray = np.linalg.norm(points - np.median(points, axis=0), axis=1) > _STRAY_M
    if (stray := stray & stops["served"]).any():
        notes.warn(
            name, f"stop {some(stops['stop_id'][stray])} is far outside the network; check it."
        )
    hours = f"{clock(departures['start_min'].min())} to {clock(departures['start_min'].max())}"
    notes.read(
        name,
        f"{(~idle).sum():,} routes, {stops['served'].sum():,} stops served, "
        f"{len(departures):,} trips that start from {hours}.",
    )
    return Timetable(
        stops, routes[~idle], patterns.drop(columns="shape_id"), visits, departures
    ), all_day


def _unique(table: pd.DataFrame, key: str) -> pd.Series:
    """The feed's own ID, with the feed's name in front where another feed has it too."""
    return table[key].where(
        ~table[key].duplicated(keep=False), table["feed_name"] + ":" + table[key]
    )


def _joined(parts: dict[int, Timetable], names: list[str]) -> Timetable:
    tables: dict[str, list[pd.DataFrame]] = {name: [] for name in Timetable.__annotations__}
    for feed, part in parts.items():
        stop, route, pattern = (sum(map(len, tables[n])) for n in ("stops", "routes", "patterns"))
        parent, origin = part.stops["parent"], {"feed": feed, "feed_name": names[feed]}
        shifted = Timetable(
            part.stops.assign(**origin, parent=parent.where(parent < 0, parent + stop)),
            part.routes.assign(**origin),
            part.patterns.assign(route=part.patterns["route"] + route),
            part.visits.assign(
                pattern=part.visits["pattern"] + pattern, stop=part.visits["stop"] + stop
            ),
            part.departures.assign(pattern=part.departures["pattern"] + pattern),
        )
        for name, table in vars(shifted).items():
            tables[name].append(table)
    whole = Timetable(**{name: pd.concat(t, ignore_index=True) for name, t in tables.items()})
    whole.stops["stop"] = _unique(whole.stops, "stop_id")
    whole.routes["line"] = _unique(whole.routes, "route_id")
    return whole


def _compare(parts: dict[int, Timetable], feeds: list[Feed], notes: Notes) -> None:
    starts = {feeds[n].archive.name: part.departures["start_min"] for n, part in parts.items()}
    lengths = [start.max() - start.min() for start in starts.values()]
    first, last = max(s.min() for s in starts.values()), min(s.max() for s in starts.values())
    if last - first < _ALIKE_HOURS * max(lengths) and max(lengths) > 180:
        hours = "; ".join(f"{n} {clock(s.min())}-{clock(s.max())}" for n, s in starts.items())
        window = f"'{clock(first)}-{clock(last + 1)}'" if first < last else "the hours to plan for"
        notes.warn(
            "service.window",
            f"the feeds cover different hours ({hours}). To count them alike, set service.window "
            f"to {window}.",
        )
    (_, main), *others = parts.items()
    for number, part in others:
        if nearest(main.stops, part.stops["lon"], part.stops["lat"])[0].min() > _STRAY_M:
            notes.warn(
                feeds[number].archive.name, "is far from the first feed. Is it the same city?"
            )


def routing_dates(
    feeds: list[Feed], service: Service, notes: Notes
) -> Sequence[datetime.date | None]:
    """Even where trips are pooled the router needs a real day, if the feeds have calendars."""
    try:
        calendars = [Calendar(feed.archive, feed.departures_by_service) for feed in feeds]
        return service_dates(calendars, service.date, notes)
    except SampError:
        if service.trips == "date":
            raise
        return [None] * len(feeds)


def read_timetable(
    sources: list[Source], service: Service, notes: Notes
) -> tuple[Timetable, dict[str, Any]]:
    feeds = [Feed(source, notes) for source in sources]
    wanted, dates = [np.full(len(feed.trips), True) for feed in feeds], []
    if service.trips == "date":
        calendars = [Calendar(feed.archive, feed.departures_by_service) for feed in feeds]
        dates = service_dates(calendars, service.date, notes)
        wanted = [
            feed.trips["service_id"].isin(calendar.services(date)).to_numpy()
            for feed, calendar, date in zip(feeds, calendars, dates, strict=True)
        ]
    else:
        notes.assume("service.trips", "all trips, weekday and weekend, are pooled into one day.")
    read = [_one_feed(feed, trips, service) for feed, trips in zip(feeds, wanted, strict=True)]
    if not (parts := {number: part for number, (part, _) in enumerate(read) if part}):
        raise SampError(
            f"{some(feed.archive.name for feed in feeds)}: no trip is left to plan with. "
            "Check the warnings above, service.date and service.window."
        )
    _compare(parts, feeds, notes)
    timetable = _joined(parts, feed_names(sources))
    routed = dates or routing_dates(feeds, service, Notes(quiet=True))
    counted = timetable.patterns["departures"].to_numpy()[timetable.visits["pattern"]].sum()
    return timetable, {
        "service_dates": [str(date) for date in dates],
        "check_dates": [date and str(date) for date in routed],
        "window": service.window,
        "horizon_min": service.horizon_min,
        "window_share": float(counted / sum(all_day for _, all_day in read)),
    }
