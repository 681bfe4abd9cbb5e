"""A network with the riders of a Saturday or a Sunday in place of the weekday's."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.city.network import Network
from samp.geodesy import on_sphere
from samp.notes import Notes
from samp.service_day import HOURS, ServiceDay

_KEY = ["feed", "stop_id"]
_LEAST_DRAW = 0.02  # of the weekday's: riders get off where nobody was counted, too


def _calls_by_stop(day: ServiceDay) -> pd.Series:
    """The day's calls, by feed and stop ID."""
    runs = np.bincount(day.runs["trip"][day.runs["day"] == 0], minlength=len(day.trips))
    calls = np.bincount(day.calls["stop"], runs[day.trip_of_call], len(day.stops))
    return day.stops.assign(calls=calls).groupby(_KEY)["calls"].sum()


def _ratio(part: np.ndarray, whole: np.ndarray, otherwise: np.ndarray | float) -> np.ndarray:
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)


def _stops_table(network: Network, name: str, weekday: ServiceDay, day: ServiceDay) -> pd.DataFrame:
    """By stop: its cluster, and its calls and boardings on the weekday (`usual_`) and the day."""
    stops = weekday.stops.drop_duplicates(_KEY).set_index(_KEY)
    clusters = KDTree(on_sphere(network.stops["lon"], network.stops["lat"]))
    table = pd.DataFrame({"usual_calls": _calls_by_stop(weekday), "calls": _calls_by_stop(day)})
    table = table.reindex(stops.index).fillna(0)
    table["cluster"] = clusters.query(on_sphere(stops["lon"], stops["lat"]))[1]
    counts = network.boardings.reindex(columns=[*_KEY, "boardings", name]).set_index(_KEY)
    counts = counts.reindex(stops.index, fill_value=0).astype(float)
    table["usual_boardings"] = counts["boardings"]
    scaled = counts["boardings"] * _ratio(table["calls"], table["usual_calls"], 0)
    table["boardings"] = counts[name].fillna(scaled)
    table["is_scaled"] = counts[name].isna()
    return table


def _trips(od: pd.DataFrame, factor: np.ndarray, share: float) -> pd.DataFrame:
    """Each cluster's trips grow by its `factor`, and all of them by the `share`."""
    origin = od["origin"].to_numpy()
    usual = od["trips"].to_numpy()
    drawn = usual * factor.clip(_LEAST_DRAW)[od["destination"]]
    by_origin = _ratio(np.bincount(origin, usual), np.bincount(origin, drawn), 0)
    trips = drawn * by_origin[origin] * factor[origin]
    if not trips.any():  # the day's service is only where no trip begins
        trips = usual
    return od.assign(trips=trips * share * usual.sum() / trips.sum())[trips > 0]


def with_weekend_riders(
    network: Network, name: str, weekday: ServiceDay, day: ServiceDay, notes: Notes
) -> Network:
    """The network with that day's counts. A stop that has none is scaled by its departures."""
    stops = _stops_table(network, name, weekday, day)
    clusters = stops.groupby("cluster").sum().reindex(range(len(network.stops)), fill_value=0)
    factor = _ratio(clusters["calls"], clusters["usual_calls"], 0)
    factor = _ratio(clusters["boardings"], clusters["usual_boardings"], factor)
    if stops["boardings"].any():
        share = stops["boardings"].sum() / stops["usual_boardings"].sum()
    else:
        share = float(np.average(factor[network.od["origin"]], weights=network.od["trips"]))
    share = share or stops["calls"].sum() / stops["usual_calls"].sum()

    counted = (network.info.weekend_riders or {}).get(name)
    if counted and name not in network.boardings:
        stops["boardings"] *= counted / share
        share = counted
    if not counted or (name in network.boardings and stops["is_scaled"].any()):
        where = "Where no file counts them, a" if counted else "No file counts them, so a"
        notes.label(
            f"{name}'s riders",
            f"{where} {name.title()}'s riders are estimated: the weekday's are scaled by each "
            f"stop's departures. That gives {share:.0%} of the weekday's riders.",
        )
    else:
        notes.read(f"{name}'s riders", f"they were counted, and are {share:.0%} of the weekday's.")
    if not share:  # a day with no service, which only a draft gives any
        return network
    boardings = stops[["boardings", "is_scaled"]].reset_index()
    return network.replaced(
        od=_trips(network.od, factor, share).reset_index(drop=True),
        boardings=network.boardings if network.boardings.empty else boardings,
        # The counts by route and by hour are the weekday's.
        lines=network.lines.drop(columns="counted_boardings", errors="ignore"),
        stops=network.stops.drop(columns=HOURS, errors="ignore"),
    )
