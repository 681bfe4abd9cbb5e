"""All the feeds' service on one day, in one set of tables."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from samp.config.network_settings import Service
from samp.config.sources import Source
from samp.config.values import clock, window_minutes
from samp.errors import SampError, some
from samp.geodesy import nearest, on_sphere
from samp.inputs.gtfs.containers import feed_names
from samp.inputs.gtfs.dates import service_dates
from samp.inputs.gtfs.duplicates import Earlier
from samp.inputs.gtfs.feed import Feed, open_feeds
from samp.inputs.gtfs.pairs import one_way_sets
from samp.inputs.gtfs.stop_patterns import find_patterns
from samp.inputs.gtfs.year import service_year
from samp.notes import Notes

_STRAY_M = 300_000  # a stop this far from the middle of its feed is reported
_ALIKE_HOURS = 0.6  # feeds are alike if the shortest runs this share of the longest's hours


@dataclass(frozen=True)
class ServiceTables:
    """One day's stops, routes and patterns, as tables that refer to each other by row number."""

    stops: pd.DataFrame  # stop, feed, feed_name, stop_id, name, lon, lat, parent, served
    routes: pd.DataFrame  # line, feed, route_id, name, short_name, mode, geometry, ...
    patterns: pd.DataFrame  # route, direction, departures
    visits: pd.DataFrame  # pattern, stop, minutes, board, alight
    departures: pd.DataFrame  # pattern, minutes, and start_min, which lies within the window


def _drawn(feed: Feed, patterns: pd.DataFrame, visits: pd.DataFrame) -> pd.Series:
    """By route: its two busiest patterns each way, along their shapes if they have any."""
    main = patterns.sort_values("departures", ascending=False, kind="stable")
    main = main.groupby(["route", "direction"]).head(2)
    shapes = feed.shapes(set(main["shape_id"]) - {""})
    points = feed.stops[["lon", "lat"]].to_numpy()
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


def _join_directions(
    feed: Feed, routes: pd.DataFrame, patterns: pd.DataFrame, visits: pd.DataFrame
) -> None:
    """A line's other routes go into its `joined_ids`, one to a line, and lose their patterns."""
    points = on_sphere(feed.stops["lon"], feed.stops["lat"])
    paths = pd.Series({n: points[stops] for n, stops in visits.groupby("pattern")["stop"]})
    routes["joined_ids"] = ""
    said = []
    for directions in one_way_sets(routes, patterns, paths):
        (line, *others) = directions
        is_paired = patterns["route"].isin(directions)
        patterns.loc[is_paired, "direction"] = patterns["route"][is_paired].map(directions)
        patterns.loc[is_paired, "route"] = line
        routes.loc[line, "joined_ids"] = "\n".join(routes["route_id"][others])
        said.append(" + ".join(routes["route_id"][list(directions)]))
    if said:
        feed.archive.notes.warn(
            feed.archive.name,
            f"route_id {some(said)}: each direction has its own, so they are planned as one line.",
        )


def _one_feed(
    feed: Feed, date: datetime.date | None, earlier: Earlier, service: Service
) -> tuple[ServiceTables | None, float]:
    name = feed.archive.name
    notes = feed.archive.notes
    window = window_minutes(service.window) if service.window else None
    patterns, visits, departures, all_day = find_patterns(
        feed, _days(feed, date, service.trips != "date"), window, date, earlier
    )
    if patterns.empty:
        notes.warn(name, "has no trips of its own on the chosen day and in the chosen window.")
        return None, all_day
    stops = feed.stops.reset_index(drop=True)
    routes = feed.routes.reset_index(drop=True)
    if (idle := ~routes.index.isin(patterns["route"])).any():
        notes.read(
            name, f"route {some(routes['short_name'][idle].unique())} has no trips then; left out."
        )
    _join_directions(feed, routes, patterns, visits)
    routes["geometry"] = _drawn(feed, patterns, visits)
    idle = routes["geometry"].isna()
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
    return ServiceTables(
        stops, routes[~idle], patterns.drop(columns="shape_id"), visits, departures
    ), all_day


def _unique(table: pd.DataFrame, key: str) -> pd.Series:
    """The feed's own ID, with the feed's name in front where another feed has it too."""
    return table[key].where(
        ~table[key].duplicated(keep=False), table["feed_name"] + ":" + table[key]
    )


def _joined(parts: dict[int, ServiceTables], names: list[str]) -> ServiceTables:
    tables: dict[str, list[pd.DataFrame]] = {name: [] for name in ServiceTables.__annotations__}
    for feed, part in parts.items():
        stop, route, pattern = (sum(map(len, tables[n])) for n in ("stops", "routes", "patterns"))
        parent = part.stops["parent"]
        origin = {"feed": feed, "feed_name": names[feed]}
        shifted = ServiceTables(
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
    whole = ServiceTables(**{name: pd.concat(t, ignore_index=True) for name, t in tables.items()})
    whole.stops["stop"] = _unique(whole.stops, "stop_id")
    whole.routes["line"] = _unique(whole.routes, "route_id")
    return whole


def _compare(parts: dict[int, ServiceTables], feeds: list[Feed], notes: Notes) -> None:
    starts = {feeds[n].archive.name: part.departures["start_min"] for n, part in parts.items()}
    lengths = [start.max() - start.min() for start in starts.values()]
    first = max(s.min() for s in starts.values())
    last = min(s.max() for s in starts.values())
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
    """The feeds' dates for the router, which needs a real day even where trips are pooled."""
    try:
        calendars = [feed.calendar for feed in feeds]
        return service_dates(calendars, service.date, notes)
    except SampError:
        if service.trips == "date":
            raise
        return [None] * len(feeds)


def _days(feed: Feed, date: datetime.date | None, pooled: bool) -> list[np.ndarray]:
    """The trips that count, by the day on which they run together."""
    services = feed.trips["service_id"]
    if date is None:
        return [(services == service).to_numpy() for service in services.unique()]
    calendar = feed.calendar
    days = calendar.week_of(date) if pooled else [calendar.services(date)]
    running = [services.isin(day).to_numpy() for day in days]
    if pooled and (others := int(feed.departures[~np.any(running, axis=0)].sum())):
        feed.archive.notes.warn(
            feed.archive.name,
            f"only the week of {date} is pooled; {others:,} trips of other periods are left out.",
        )
    return running


def read_timetable(
    sources: list[Source], service: Service, notes: Notes
) -> tuple[ServiceTables, dict[str, Any]]:
    """Read the feeds' service: its tables, and the facts about its dates and window."""
    return timetable_of(open_feeds(sources, notes), feed_names(sources), service, notes)


def timetable_of(
    feeds: list[Feed], names: list[str], service: Service, notes: Notes
) -> tuple[ServiceTables, dict[str, Any]]:
    """As `read_timetable`, from feeds that are open."""
    routed = routing_dates(feeds, service, notes if service.trips == "date" else Notes(quiet=True))
    dates = routed if service.trips == "date" else []
    if not dates:
        notes.assume("service.trips", "all trips, weekday and weekend, are pooled into one day.")
    dated = list(zip(feeds, routed, strict=True))
    read = [_one_feed(feed, date, dated[:n], service) for n, (feed, date) in enumerate(dated)]
    if not (parts := {number: part for number, (part, _) in enumerate(read) if part}):
        raise SampError(
            f"{some(feed.archive.name for feed in feeds)}: no trip is left to plan with. "
            "Check the warnings above, service.date and service.window."
        )
    _compare(parts, feeds, notes)
    timetable = _joined(parts, names)
    counted = timetable.patterns["departures"].to_numpy()[timetable.visits["pattern"]].sum()
    known = list(filter(None, routed))
    return timetable, {
        "year": service_year([feed.calendar for feed in feeds], known) if known else None,
        "service_dates": [str(date) for date in dates],
        "check_dates": [date and str(date) for date in routed],
        "window": service.window,
        "horizon_min": service.horizon_min,
        "window_share": float(counted / sum(all_day for _, all_day in read)),
    }
