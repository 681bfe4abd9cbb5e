"""Today's boardings at each of a day's stops."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.city.network import Network
from samp.geodesy import on_sphere
from samp.timetable.day_timetable import Timetable


@dataclass(frozen=True)
class Boardings:
    """The riders who board at each stop in a day, and the departures that they share."""

    riders: np.ndarray
    departures: np.ndarray
    is_estimated: bool


def _counted(counts: pd.DataFrame, stops: pd.DataFrame) -> np.ndarray:
    key = ["feed", "stop_id"]
    return stops[key].merge(counts, how="left", on=key)["boardings"].fillna(0).to_numpy(float)


def _from_trips(network: Network, points: np.ndarray, departures: np.ndarray) -> np.ndarray:
    """The trips that begin at each cluster, shared among its stops by their departures."""
    clusters = on_sphere(network.stops["lon"], network.stops["lat"])
    cluster = KDTree(clusters).query(points)[1]
    trips = np.bincount(network.od["origin"], network.od["trips"], len(clusters))
    in_cluster = np.bincount(cluster, departures, len(clusters))
    return trips[cluster] * departures / in_cluster[cluster].clip(1)


def boardings_of(network: Network, timetable: Timetable) -> Boardings:
    """As they were counted or, with no counts by stop, as the riders' trips suggest."""
    clock = timetable.clock
    call, _ = clock.departures_of(timetable.own_day(timetable.today))
    departures = np.bincount(clock.stop[call], minlength=len(timetable.points))
    if network.boardings.empty:
        return Boardings(_from_trips(network, timetable.points, departures), departures, True)
    return Boardings(_counted(network.boardings, timetable.day.stops), departures, False)
