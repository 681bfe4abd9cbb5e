"""Trips as riders can use them, whichever way a feed writes them."""

import numpy as np
import pandas as pd

from samp.service_day import ServiceDay


def chances_to_ride(day: ServiceDay, places: np.ndarray) -> pd.DataFrame:
    """A row for each chance to get on or off a trip: trip, stop, place, boards, and seconds.

    `places` is by stop. Nobody gets off where a trip begins, or on where it ends, so the flags and
    the layover there do not count. Nor does a call that is closed, or one that only repeats a stop.
    """
    trip = day.trip_of_call
    calls = day.calls.assign(trip=trip, place=places[day.calls["stop"]])
    calls = calls[calls["board"] | calls["alight"]]
    is_next_visit = (calls["trip"].diff() != 0) | (calls["place"].diff() != 0)
    calls = calls.assign(visit=is_next_visit.cumsum())
    visits = calls.groupby("trip")["visit"]
    on = calls[calls["board"] & (calls["visit"] < visits.transform("max"))]
    off = calls[calls["alight"] & (calls["visit"] > visits.transform("min"))]
    chances = pd.concat(
        [
            off.drop_duplicates("visit").assign(boards=False, seconds=off["arrival"]),
            on.drop_duplicates("visit", keep="last").assign(boards=True, seconds=on["departure"]),
        ]
    )
    chances = chances.sort_values(["visit", "boards"], kind="stable", ignore_index=True)
    return chances[["trip", "stop", "place", "boards", "seconds"]].astype({"seconds": np.int64})


def signatures(chances: pd.DataFrame) -> pd.DataFrame:
    """By trip: `first_s`, when riders can first board; and `calls`, a number that two trips share
    if they offer the same chances from then on."""
    first_s = chances.groupby("trip")["seconds"].transform("first")
    timed = chances[["place", "boards"]].assign(after=chances["seconds"] - first_s)
    hashes = pd.util.hash_pandas_object(timed, index=False)
    by_trip = chances.assign(calls=hashes, first_s=first_s).groupby("trip")
    return by_trip.agg({"calls": "sum", "first_s": "first"})
