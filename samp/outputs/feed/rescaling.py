"""A plan of fleets as GTFS: each changed line's trips, spaced anew at its planned headway."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from samp.city.building.express_runs import real_stops
from samp.city.network import Network
from samp.config.sources import Source
from samp.config.values import window_minutes
from samp.inputs.gtfs.archive import Archive, convert, seconds
from samp.inputs.gtfs.feed import frequency_starts
from samp.outputs.feed.departures import rescaled, with_templates
from samp.outputs.feed.writer import (
    TIMES,
    Files,
    clock,
    express_route,
    unused_prefix,
    without_trips,
    write_scenario_feeds,
)


@dataclass
class _Changes:
    replaced: list[pd.DataFrame] = field(default_factory=list)  # departures that go
    copies: list[pd.DataFrame] = field(default_factory=list)  # of a trip, at another start
    runs: list[pd.DataFrame] = field(default_factory=list)  # of an express run


def _changes(
    network: Network, fleet: list[int], timetable: dict[str, pd.DataFrame], feed: int
) -> _Changes:
    lines = network.lines
    changes = _Changes()
    today = network.headways(network.fleet)
    planned = network.headways(np.array(fleet))
    window = window_minutes(network.info.window) if network.info.window else (0, np.inf)
    departures = timetable["departures"].join(timetable["patterns"], on="pattern")
    departures["line"] = timetable["routes"]["line"].to_numpy()[departures["route"]]
    # Pooled trips belong to different days, so each service is rescaled by itself.
    keys = ["direction"] if network.info.service_dates else ["direction", "service_id"]
    for line in np.flatnonzero((lines["fleet"] != fleet) & (lines["feed"] == feed)):
        base = line if (parent := lines["parent"][line]) < 0 else parent
        own = departures[departures["line"] == lines["line"][base]].sort_values(
            "start_min", kind="stable"
        )
        changes.replaced += [own] * int(parent < 0)
        for _, group in own.groupby(keys) if fleet[line] else ():
            times = rescaled(
                group["start_min"].to_numpy(), today[base] / planned[line], today[base], window
            )
            new = with_templates(group, times)
            # A trip moved into the window from the other side of midnight goes back there.
            new["start_min"] += (
                new["listed_min"] - group["start_min"][new.index].to_numpy()
            ).round()
            new = new[new["start_min"] >= 0]
            (changes.copies if parent < 0 else changes.runs).append(new.assign(row=line))
    return changes


def _named(departures: pd.DataFrame, taken: pd.Series, prefix: str) -> pd.DataFrame:
    prefix = unused_prefix(prefix, taken)
    return departures.reset_index(drop=True).assign(
        new_id=[f"{prefix}{n + 1}" for n in range(len(departures))]
    )


def _with_twins(departures: pd.DataFrame) -> pd.DataFrame:
    """A trip that the feed lists under two services changes under both."""
    twins = departures[departures["twins"] != ""]
    twins = twins.assign(trip_id=twins["twins"].map(str.splitlines)).explode("trip_id")
    return pd.concat([departures, twins]) if len(twins) else departures


def _kept_repeats(archive: Archive, trips: pd.DataFrame, replaced: pd.DataFrame) -> pd.DataFrame:
    """A frequency's departures outside the window, which outlive its row as trips of their own."""
    starts = frequency_starts(archive, pd.Index(trips["trip_id"]))
    starts["trip_id"] = trips["trip_id"].to_numpy()[starts["trip"]]
    starts = starts.merge(replaced[["trip_id", "own_min"]].drop_duplicates("trip_id"))
    gone = pd.MultiIndex.from_frame(replaced[["trip_id", "listed_min"]])
    return starts[~pd.MultiIndex.from_frame(starts[["trip_id", "start_min"]]).isin(gone)]


def _stop_times(archive: Archive, gone: set[str], copies: pd.DataFrame) -> Iterator[pd.DataFrame]:
    templates = []
    for chunk in archive.chunks("stop_times.txt", TIMES, None):
        goes = chunk["trip_id"].isin(gone)
        templates.append(chunk[goes].astype(object))
        yield chunk[~goes]
    template = pd.concat(templates).drop_duplicates(["trip_id", "stop_sequence"])
    times = {column: convert(template[column], seconds) for column in TIMES}
    rows = copies[["trip_id", "new_id", "start_min", "own_min"]].merge(template.assign(**times))
    for column in TIMES:
        moved = rows[column] + (60 * (rows["start_min"] - rows["own_min"])).round()
        rows[column] = clock(moved.clip(lower=0))
    yield rows.assign(trip_id=rows["new_id"])


def _express(
    network: Network, runs: pd.DataFrame, routes: pd.DataFrame
) -> tuple[pd.DataFrame, ...]:
    """The routes, trips and stop times of the express runs."""
    new_routes = []
    trips = []
    times = []
    for line, departures in runs.groupby("row"):
        own = network.lines.iloc[line]
        stops = real_stops(network, line)
        route = express_route(routes, own["route_id"], own["line"])
        departures = departures[departures["direction"].isin(stops["direction"])]
        rows = departures[["new_id", "direction", "start_min"]].merge(stops)
        times_there = clock(60 * (rows["start_min"] + rows["minutes"]))
        sequence = rows.groupby("new_id").cumcount() + 1
        times.append(
            rows.assign(
                trip_id=rows["new_id"], stop_sequence=sequence, **dict.fromkeys(TIMES, times_there)
            )
        )
        trips.append(
            departures.assign(
                route_id=route["route_id"].iloc[0],
                trip_id=departures["new_id"],
                direction_id=departures["direction"],
            )
        )
        new_routes.append(route)
    return tuple(
        pd.concat(parts) if parts else pd.DataFrame() for parts in (new_routes, trips, times)
    )


def _changed_files(archive: Archive, network: Network, changes: _Changes) -> Files:
    trips, routes = (archive.table(file, (), None) for file in ("trips.txt", "routes.txt"))
    none = (changes.replaced + changes.runs)[0].iloc[:0].assign(row=0)
    replaced, copies, runs = (pd.concat([none, *parts]) for parts in vars(changes).values())
    replaced = _with_twins(replaced)
    copies = _with_twins(copies)
    copies = _named(
        pd.concat([copies, _kept_repeats(archive, trips, replaced)]), trips["trip_id"], "plan-"
    )
    new_routes, run_trips, run_times = _express(
        network, _named(runs, trips["trip_id"], "express-"), routes
    )
    gone = set(replaced["trip_id"])
    copied = copies[["trip_id", "new_id"]].merge(trips)
    copied = copied.assign(trip_id=copied["new_id"]).drop(
        columns=["block_id", "trip_short_name"], errors="ignore"
    )
    files: Files = {
        "routes.txt": [routes, new_routes],
        "trips.txt": [trips[~trips["trip_id"].isin(gone)], copied, run_trips],
        "stop_times.txt": chain(_stop_times(archive, gone, copies), [run_times]),
    }
    return files | without_trips(archive, gone)


def write_feeds(
    network: Network,
    fleet: list[int],
    timetable: dict[str, pd.DataFrame],
    sources: list[Source],
    folder: Path,
) -> None:
    def changed(feed: int, archive: Archive) -> Files:
        changes = _changes(network, fleet, timetable, feed)
        return _changed_files(archive, network, changes) if changes.replaced or changes.runs else {}

    write_scenario_feeds(sources, changed, network.info.labels, folder)
