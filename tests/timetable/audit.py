"""An exported feed, read with gtfs-kit and checked with none of samp's code."""

import gtfs_kit as gk
import numpy as np
import pandas as pd


def trips_on(path, date):
    """A row for each departure: route, direction, block, stops, times, start and end."""
    feed = gk.read_feed(path, dist_units="km") if not isinstance(path, gk.Feed) else path
    trips = feed.trips[feed.trips["service_id"].isin(gk.trips.get_active_services(feed, date))]
    calls = feed.stop_times[feed.stop_times["trip_id"].isin(trips["trip_id"])]
    calls = calls.sort_values(["trip_id", "stop_sequence"]).dropna(subset="departure_time")
    calls["time"] = pd.to_timedelta(calls["departure_time"]).dt.total_seconds().astype(int)
    calls["arrival"] = pd.to_timedelta(calls["arrival_time"]).dt.total_seconds().astype(int)
    made = calls.groupby("trip_id").agg(
        stops=("stop_id", tuple),
        times=("time", tuple),
        start=("time", "min"),
        end=("arrival", "max"),
    )
    trips = trips.assign(block_id=trips.get("block_id", ""))
    return trips.join(made, on="trip_id").fillna({"block_id": ""})


def service(trips, blocks=False):
    return sorted(
        trips[["route_id", "stops", "times", *["block_id"] * blocks]].itertuples(False, None)
    )


def hours(trips):
    return (trips["end"] - trips["start"]).sum() / 3600


def peak(trips):
    start = trips["start"].to_numpy()
    end = trips["end"].to_numpy()
    return max(((start <= now) & (now < end)).sum() for now in np.unique(start))


def as_blocks(trips):
    """Each block's start and end. No vehicle may be in two places at once."""
    assert (trips["block_id"] != "").all()
    ordered = trips.sort_values("start")
    assert not (ordered["start"] < ordered.groupby("block_id")["end"].shift()).any()
    return trips.groupby("block_id").agg(start=("start", "min"), end=("end", "max"))


def ends_of_day(trips):
    """By route and stop: the first and last departure."""
    calls = trips.assign(
        stops=[s[:-1] for s in trips["stops"]], times=[t[:-1] for t in trips["times"]]
    )
    calls = calls.explode(["stops", "times"])
    return calls.groupby(["route_id", "stops"])["times"].agg(["min", "max"])


def paid_hours(trips):
    """With ten minutes to and from the garage."""
    blocks = as_blocks(trips)
    return hours(blocks) + len(blocks) / 3


def departures(trips):
    """By stop: its sorted times."""
    found = {}
    for stops, times in zip(trips["stops"], trips["times"], strict=True):
        for stop, time in zip(stops[:-1], times, strict=False):
            found.setdefault(stop, []).append(time)
    return {stop: sorted(times) for stop, times in found.items()}
