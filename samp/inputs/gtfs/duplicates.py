"""Trips that are listed twice on one day: under two services, routes or agencies, or in two
feeds."""

import datetime
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from samp.inputs.gtfs.calls import StopTimes
from samp.inputs.gtfs.feed import Feed
from samp.inputs.gtfs.stop_times import read_stop_times
from samp.service_day import IN_ANOTHER_FEED

Earlier = Sequence[tuple[Feed, datetime.date | None]]  # the feeds before one, each on its date
_DIGITS = 4  # of a degree: two stops within about 10 m are one place


def _places(feed: Feed) -> np.ndarray:
    """By stop: a number for its position, since another agency gives it another ID."""
    return pd.util.hash_pandas_object(
        feed.stops[["lon", "lat"]].round(_DIGITS), index=False
    ).to_numpy()


def signatures(feed: Feed, times: StopTimes) -> pd.Series:
    """By trip: a number that two share if they call at the same places, at the same times."""
    calls = _places(feed)[times.stop] + np.rint(times.departure).astype(np.uint64)
    first = np.flatnonzero(times.first)
    return pd.Series(np.add.reduceat(pd.util.hash_array(calls), first), times.trip[first])


def _keys(feed: Feed, signature: pd.Series) -> pd.DataFrame:
    repeats = feed.starts.groupby("trip")["start_min"].agg(lambda starts: hash(tuple(starts)))
    return pd.DataFrame(
        {"calls": signature, "repeats": repeats.reindex(signature.index, fill_value=0)}
    )


@lru_cache(8)
def _every_trip(feed: Feed) -> pd.DataFrame:
    batches = read_stop_times(feed, np.full(len(feed.trips), True), as_written=True, quiet=True)
    return _keys(
        feed,
        pd.concat(
            [pd.Series([], dtype=np.uint64), *(signatures(feed, batch) for batch in batches)]
        ),
    )


def _running(feed: Feed, date: datetime.date | None) -> np.ndarray:
    if date is None:
        return np.full(len(feed.trips), True)
    services = feed.calendar.services(date)
    return feed.trips["service_id"].isin(services).to_numpy()


def in_earlier_feeds(feed: Feed, date: datetime.date | None, earlier: Earlier) -> pd.Index:
    """The rows of its trips that one of those feeds runs too."""
    found = pd.Index([], dtype=int)
    for other, other_date in earlier:
        share_stops = len(np.intersect1d(_places(feed), _places(other))) > 1
        if share_stops and feed.ahead_s(date) == other.ahead_s(other_date):
            ours = _every_trip(feed)
            theirs = _every_trip(other)
            theirs = theirs[_running(other, other_date)[theirs.index]]
            is_repeat = pd.MultiIndex.from_frame(ours).isin(pd.MultiIndex.from_frame(theirs))
            found = found.union(ours.index[is_repeat])
    return found


def originals(
    feed: Feed,
    signature: pd.Series,
    running: np.ndarray,
    date: datetime.date | None = None,
    earlier: Earlier = (),
) -> pd.Series:
    """By running trip that repeats another: that other's row, or `IN_ANOTHER_FEED`.

    Two alike in one route and service are two buses, as on a crowded school run, and both count.
    So does any trip that one of samp's own plans has added.
    """
    signature = signature[(running & ~feed.added_by_a_plan)[signature.index]]
    repeated = signature.index.intersection(in_earlier_feeds(feed, date, earlier))
    elsewhere = pd.Series(IN_ANOTHER_FEED, repeated, dtype=int)
    signature = signature.drop(repeated)
    if not signature.duplicated().any():
        return elsewhere
    trips = feed.trips.loc[signature.index, ["route", "service_id"]].join(_keys(feed, signature))
    trips["nth"] = trips.groupby(list(trips.columns)).cumcount()
    # The larger service keeps its trips, so that its blocks stay whole.
    trips["size"] = -trips["service_id"].map(trips["service_id"].value_counts())
    trips = trips.sort_values(["size", "service_id", "route"], kind="stable").reset_index(
        names="row"
    )
    first = trips.groupby(["calls", "repeats", "nth"])["row"].transform("first")
    within = pd.Series(first.to_numpy(), trips["row"])[(first != trips["row"]).to_numpy()]
    return pd.concat([within, elsewhere])
