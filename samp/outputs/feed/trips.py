"""A plan of trips as GTFS: on its own days the plan exactly, and on all others today's service."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from samp.inputs.gtfs.archive import Archive, convert, number
from samp.outputs.feed.days import PlannedDays
from samp.outputs.feed.edits import Edits
from samp.outputs.feed.writer import (
    TIMES,
    Files,
    clock,
    express_route,
    unused_prefix,
    without_trips,
)

_FARE_REFERENCES = ("fare_rules.txt", "route_networks.txt")
_RULES = ("pickup_type", "drop_off_type")


@dataclass(frozen=True)
class PlannedDay:
    date: datetime.date | None
    edits: Edits


class _Trips:
    """trips.txt as it is edited, day by day."""

    def __init__(self, archive: Archive, days: dict[str, PlannedDay], feed: int) -> None:
        table = archive.table("trips.txt", (), None)
        self.today = table.assign(block_id=table.get("block_id", "")).set_index(
            "trip_id", drop=False
        )
        self.calendar = PlannedDays(
            archive, table["service_id"], {name: day.date for name, day in days.items()}
        )
        self._prefix, self._feed = unused_prefix("plan-", table["trip_id"]), feed
        self.kept, self._off = self.today.copy(), defaultdict[str, frozenset[str]](frozenset)
        self.added: list[pd.DataFrame] = []
        self.calls: list[pd.DataFrame] = []
        self.twins: list[pd.DataFrame] = []  # `like` a trip in all but block and days

    def _named(self, like: pd.Series, day: str, blocks: pd.Series) -> pd.DataFrame:
        first = sum(map(len, self.added + self.twins))
        rows = self.today.reindex(like).reset_index(drop=True).fillna("")
        service = self.calendar.only(day, self.today["service_id"].iloc[0])
        names = [f"{self._prefix}{first + n + 1}" for n in range(len(rows))]
        return rows.assign(
            trip_id=names, like=like.to_numpy(), service_id=service, block_id=blocks.to_numpy()
        )

    def edit(self, day: str, edits: Edits) -> None:
        gone, reblocked, added, calls = (t[t["feed"] == self._feed] for t in vars(edits).values())
        if gone.empty and added.empty:
            return
        services = self.today["service_id"][reblocked["trip_id"]]
        shared = {
            s: bool(self.calendar.without(s, frozenset([day])))
            for s in services[reblocked["had_block"].to_numpy()].unique()
        }
        # Where other days need its old block, the planned day gets a twin of the trip.
        split = reblocked["had_block"] & services.map(shared).fillna(False).to_numpy(bool)
        split |= (
            self.kept["block_id"][reblocked["trip_id"]].to_numpy()
            != self.today["block_id"][reblocked["trip_id"]].to_numpy()
        )
        self.kept.loc[reblocked["trip_id"][~split], "block_id"] = reblocked["block"][
            ~split
        ].to_numpy()
        if split.any():
            self.twins.append(
                self._named(reblocked["trip_id"][split], day, reblocked["block"][split])
            )
        for trip in [*gone["trip_id"], *reblocked["trip_id"][split]]:
            self._off[trip] |= {day}
        if len(added):
            rows = self._named(added["like"], day, added["block"])
            rows = rows.assign(**{c: added[c].to_numpy() for c in ("express", "last_stop")})
            rows["direction_id"] = added["direction_id"].to_numpy()
            self.added.append(rows)
            run = added.index.get_indexer(calls["run"])
            self.calls.append(
                calls.assign(**{c: rows[c].to_numpy()[run] for c in ("trip_id", "like")})
            )

    def leave_planned_days(self) -> set[str]:
        """Returns the trips that no longer run at all."""
        left = {
            trip: self.calendar.without(self.today["service_id"][trip], days)
            for trip, days in self._off.items()
        }
        self.kept["service_id"] = (
            self.kept["trip_id"]
            .map(left)
            .where(self.kept["trip_id"].isin(left), self.kept["service_id"])
        )
        gone = {trip for trip, service in left.items() if service is None}
        self.kept = self.kept.drop(index=list(gone))
        return gone


def _express(
    archive: Archive, trips: pd.DataFrame, added: pd.DataFrame, lines: pd.DataFrame
) -> Files:
    """New routes with their line's fares. Their trips in `added` get its shape, too."""
    routes, new = archive.table("routes.txt", (), None), {}
    for line, own in added[added["express"] >= 0].groupby("express"):
        parent = lines["route_id"][line]
        route = new[parent] = express_route(routes, parent, lines["line"][line])
        added.loc[own.index, "route_id"] = route["route_id"].iloc[0]
        if "shape_id" in trips and "direction_id" in trips:
            shapes = trips[trips["route_id"] == parent].groupby("direction_id")["shape_id"]
            usual = shapes.agg(lambda ids: ids.mode().iloc[0])
            added.loc[own.index, "shape_id"] = own["direction_id"].map(usual).fillna("")
    files: Files = {"routes.txt": [routes, *new.values()]} if new else {}
    renamed = {parent: route["route_id"].iloc[0] for parent, route in new.items()}
    for file in _FARE_REFERENCES if new else ():
        if "route_id" in (table := archive.table(file, (), None)):
            own = table[table["route_id"].isin(renamed)]
            files[file] = [table, own.assign(route_id=own["route_id"].map(renamed))]
    return files


def _new_times(calls: pd.DataFrame, templates: pd.DataFrame) -> pd.DataFrame:
    """Every call has its times written out, and whatever else the trip that it copies has there."""
    order = convert(templates["stop_sequence"], number)
    templates = templates.assign(order=order).sort_values("order", kind="stable")
    templates["place"] = templates.groupby("trip_id").cumcount()
    templates = templates.drop(columns=list(TIMES)).rename(columns={"trip_id": "like"})
    rows = calls.merge(templates, "left", ["like", "place", "stop_id"])
    for column, allowed in zip(_RULES, ("board", "alight"), strict=True):
        rows[column] = rows[column].fillna(pd.Series(np.where(rows[allowed], "", "1")))
    first, last = (
        rows["trip_id"] != rows["trip_id"].shift(),
        rows["trip_id"] != rows["trip_id"].shift(-1),
    )
    rows["arrival"] = rows["arrival"].where(~first, rows["departure"])
    rows["departure"] = rows["departure"].where(~last, rows["arrival"])
    rows["stop_sequence"] = rows.groupby("trip_id").cumcount() + 1
    return rows.assign(arrival_time=clock(rows["arrival"]), departure_time=clock(rows["departure"]))


def _stop_times(
    archive: Archive, gone: set[str], calls: pd.DataFrame, twins: pd.DataFrame
) -> Iterator[pd.DataFrame]:
    wanted, found = {*calls["like"], *twins["like"]}, []
    for chunk in archive.chunks("stop_times.txt", TIMES, None):
        chunk = chunk.assign(**{rule: "" for rule in _RULES if rule not in chunk})
        found.append(chunk[chunk["trip_id"].isin(wanted)].astype(object))
        yield chunk[~chunk["trip_id"].isin(gone)]
    templates = pd.concat(found).drop_duplicates(["trip_id", "stop_sequence"])
    yield twins[["trip_id", "like"]].merge(templates.rename(columns={"trip_id": "like"}))
    if len(calls):
        yield _new_times(calls, templates)


def _feed_info(archive: Archive, scenario: str) -> pd.DataFrame:
    info, agency = (archive.table(file, (), None) for file in ("feed_info.txt", "agency.txt"))
    if info.empty:
        first = agency.iloc[0] if len(agency) else {}
        info = pd.DataFrame(
            [
                {
                    "feed_publisher_name": first.get("agency_name", ""),
                    "feed_publisher_url": first.get("agency_url", ""),
                    "feed_lang": first.get("agency_lang") or "mul",
                }
            ]
        )
    version = info.get("feed_version", "") + f" samp scenario {scenario}"
    info = info.assign(
        feed_version=version,
        feed_publisher_name=info.get("feed_publisher_name", "") + " (planning scenario)",
    )
    return info.assign(feed_version=info["feed_version"].str.strip())


def changed_files(
    archive: Archive, feed: int, days: dict[str, PlannedDay], lines: pd.DataFrame, scenario: str
) -> Files:
    trips = _Trips(archive, days, feed)
    for name, day in days.items():
        trips.edit(name, day.edits)
    gone = trips.leave_planned_days()
    if not trips.added and trips.kept.equals(trips.today):
        return {}
    none = pd.DataFrame(columns=["trip_id", "like", "express", "last_stop"])
    added, twins, calls = (
        pd.concat(parts or [none], ignore_index=True)
        for parts in (trips.added, trips.twins, trips.calls)
    )
    files = without_trips(archive, gone) | _express(archive, trips.today, added, lines)
    added["trip_short_name"] = ""
    added["trip_headsign"] = added["last_stop"].where(
        added["last_stop"] != "", added.get("trip_headsign", "")
    )
    return (
        files
        | trips.calendar.files()
        | {
            "trips.txt": [trips.kept, twins, added],
            "stop_times.txt": _stop_times(archive, gone, calls, twins),
            "feed_info.txt": [_feed_info(archive, scenario)],
        }
    )
