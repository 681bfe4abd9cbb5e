"""Counted riders on the network's own stops, lines and hours."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from samp.city.network import Network
from samp.service_day import HOURS

Tables = dict[str, pd.DataFrame]
_LEAST_PRESENCE = 0.02


@dataclass(frozen=True)
class Counts:
    """Riders by stop and by line. It is NaN where nothing is known."""

    boardings: np.ndarray  # by stop
    alightings: np.ndarray
    by_line: np.ndarray


@dataclass(frozen=True)
class Counted(Counts):
    """The riders who were counted, and what the stops' counts imply for each line."""

    from_stops: np.ndarray  # by line: its share of its stops' boardings


def _by_cluster(values: pd.Series, cluster: np.ndarray, stops: int) -> np.ndarray:
    return np.bincount(cluster.clip(0), values.fillna(0).to_numpy(), stops)


def _shared_among_routes(timetable: Tables, boardings: np.ndarray) -> pd.Series:
    """By line ID: each real stop's boardings, in proportion to the departures that can be boarded.

    Clustering would lose this: two routes on either side of a street have their own stops.
    """
    visits = timetable["visits"].join(timetable["patterns"], on="pattern")
    visits = visits[visits["board"] & (visits["pattern"] == visits["pattern"].shift(-1))]
    share = visits["departures"] / visits.groupby("stop")["departures"].transform("sum")
    line = timetable["routes"]["line"].to_numpy()[visits["route"]]
    return (share * boardings[visits["stop"]]).groupby(line).sum()


def on_network(
    network: Network, timetable: Tables, cluster: np.ndarray, counts: Tables, scale: float
) -> Counted:
    """Sum the counts by the network's stops and lines."""
    stops = len(network.stops)
    lines = network.lines["line"]
    no_stops = np.full(stops, np.nan)
    by_line = np.full(len(lines), np.nan)
    if "routes" in counts:
        by_line = scale * counts["routes"].set_index("line")["boardings"].reindex(lines).to_numpy()
    if "boardings" not in counts:
        return Counted(no_stops, no_stops, by_line, np.full(len(lines), np.nan))
    ons, offs = (scale * counts["boardings"][column] for column in ("boardings", "alightings"))
    # A cluster's alightings are known only if they are at each of its stops that has riders.
    unknown = _by_cluster((ons > 0) & offs.isna(), cluster, stops) > 0
    unknown |= _by_cluster(offs.notna(), cluster, stops) == 0
    alightings = np.where(unknown, np.nan, _by_cluster(offs, cluster, stops))
    # A line with no rider at any of its stops, such as another operator's, was not counted.
    shared = _shared_among_routes(timetable, ons.to_numpy()).reindex(lines)
    from_stops = shared.where(shared > 0).to_numpy()
    return Counted(_by_cluster(ons, cluster, stops), alightings, by_line, from_stops)


def by_hour(counts: Tables, cluster: np.ndarray, stops: int) -> pd.DataFrame:
    """Boardings by stop and hour. It has no columns unless the counts have times."""
    boardings = counts.get("boardings", pd.DataFrame())
    hours = {
        hour: _by_cluster(boardings[hour], cluster, stops) for hour in HOURS if hour in boardings
    }
    return pd.DataFrame(hours, range(stops))


def presence(timetable: Tables, lines: pd.DataFrame, hourly: pd.DataFrame) -> np.ndarray:
    """By line: the frequency that the day's average rider finds, as a share of its modelled one.

    Riders are spread over the hours as they were counted, or else as the service is.
    """
    departures = timetable["departures"].join(timetable["patterns"], on="pattern")
    line = timetable["routes"]["line"].to_numpy()[departures["route"]]
    starts = departures["start_min"].astype(int)
    hour = starts // 60 % 24
    riders = np.bincount(hour, departures["minutes"], 24)
    if not hourly.empty and (counted := hourly.sum().to_numpy() * (riders > 0)).any():
        riders = counted
    # An hour that the service fills only in part has all its riders in that part.
    minutes = np.arange(starts.min(), min(starts.max() + 1, starts.min() + 1440))
    per_minute = riders / (riders.sum() or 1) / np.bincount(minutes // 60 % 24, None, 24).clip(1)
    each_way = pd.Series(per_minute[hour]).groupby([line, departures["direction"]]).sum()
    found = each_way.groupby(level=0).max().reindex(lines["line"]).to_numpy()
    modelled = (lines["fleet"] / lines["circuit_min"]).to_numpy()
    return np.clip(found / modelled, _LEAST_PRESENCE, 1)
