"""Trips that a feed lists twice, under two services that run on the same day."""

import numpy as np
import pandas as pd

from samp.inputs.gtfs.feed import Feed


def originals(feed: Feed, signature: pd.Series, running: np.ndarray) -> pd.Series:
    """By row of a running trip that repeats another: that other's row.

    Two alike in one service are two buses, as on a crowded school run, and both count.
    """
    signature = signature[running[signature.index]]
    if not signature.duplicated().any():
        return pd.Series([], dtype=int)
    repeats = feed.starts.groupby("trip")["start_min"].agg(lambda starts: hash(tuple(starts)))
    trips = feed.trips.loc[signature.index, ["route", "service_id"]].assign(calls=signature)
    trips["repeats"] = repeats.reindex(trips.index, fill_value=0)
    trips["nth"] = trips.groupby(list(trips.columns)).cumcount()
    # The larger service keeps its trips, so that its blocks stay whole.
    trips["size"] = -trips["service_id"].map(trips["service_id"].value_counts())
    trips = trips.sort_values(["size", "service_id"], kind="stable").reset_index(names="row")
    first = trips.groupby(["route", "calls", "repeats", "nth"])["row"].transform("first")
    return pd.Series(first.to_numpy(), trips["row"])[(first != trips["row"]).to_numpy()]
