"""Names that residents know: the main stops, and a place for a community that has only a code."""

import re

import numpy as np
import pandas as pd
import shapely

from samp.geodesy import nearest, on_sphere
from samp.inputs.streets.landmarks import PLACES
from samp.service_day import ServiceDay

STOP = "stop"
_STOPS_APART_M = 700
_IN_A_PLACE_M = 1500
_CENSUS_NAME = re.compile(r"(?i)\b(tract|block|ward|zone|cell)\b.*\d|\b\d{3}[A-Z]$|^[\W\d_]+$")
_HEADING = r"[nsew]b|(north|south|east|west|in|out|[ns]?[ew]|[ns])[ -]?bound"
_BAY = r"(bay|stand|stop|gate|platform|berth|quai|and[eé]n|steig|gleis) \w{1,3}"
# What tells one pole of a place from another.
_OF_ONE_POLE = re.compile(
    rf"\s*[(\[]({_HEADING}|{_BAY}|[nsew]|near ?side|far ?side|opp|adj)[)\]]"
    rf"|[-,:\s]+({_HEADING}|arrivals only)$"
    rf"|\s*[-,:]\s*{_BAY}$"
    r"|,\s*(frente )?\d+\w?$",
    re.IGNORECASE,
)


def rider_name(stop_name: str) -> str:
    """A stop's name as a headsign gives it: without its side of the street, bay or house number."""
    return _OF_ONE_POLE.sub("", stop_name).strip() or stop_name


def main_stops(day: ServiceDay) -> pd.DataFrame:
    """The busiest stop of each neighbourhood, as a landmark, with the busiest first."""
    trips = np.bincount(day.runs["trip"][day.runs["day"] == 0], minlength=len(day.trips))
    sizes = day.trips["last"] - day.trips["first"] + 1
    calls = np.bincount(day.calls["stop"], np.repeat(trips, sizes), len(day.stops))
    ends = day.calls["stop"].to_numpy()[day.trips[["first", "last"]]]
    is_numbered = day.stops["name"].str.contains(r"\d$").to_numpy()
    calls *= np.where(is_numbered, 0.5, 1)  # an address is known to fewer than a place is
    calls += 2 * np.bincount(ends.ravel(), np.repeat(trips, 2), len(day.stops))  # on every headsign
    points = on_sphere(day.stops["lon"], day.stops["lat"])
    chosen = []
    while calls.max() > 0:
        chosen.append(stop := int(calls.argmax()))
        calls[np.linalg.norm(points - points[stop], axis=1) < _STOPS_APART_M] = 0
    stops = day.stops.iloc[chosen]
    names = stops["name"].map(rider_name)
    names = names.where(~names.str.isupper(), names.str.title())
    geometry = shapely.to_wkb(shapely.points(stops[["lon", "lat"]].to_numpy()))
    return pd.DataFrame({"kind": STOP, "name": names.to_numpy(), "geometry": geometry})


def _nearest_of(
    kinds: tuple[str, ...], landmarks: pd.DataFrame, communities: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    of_kind = landmarks[landmarks["kind"].isin(kinds)]
    if of_kind.empty:
        return np.full(len(communities), np.inf), np.full(len(communities), "", object)
    positions = pd.DataFrame(
        shapely.get_coordinates(shapely.from_wkb(of_kind["geometry"])), columns=["lon", "lat"]
    )
    metres, row = nearest(positions, communities["lon"], communities["lat"])
    return metres, of_kind["name"].to_numpy(object)[row]


def known_names(communities: pd.DataFrame, landmarks: pd.DataFrame | None) -> np.ndarray:
    """Each community's own name or, if that is a code, its place with the code after it."""
    names = communities["name"].to_numpy(object)
    if landmarks is None:
        return names
    is_named_by_id = (communities["name"] == communities["community"]) & communities[
        "name"
    ].str.contains(r"\d")
    is_code = is_named_by_id | communities["name"].map(lambda name: bool(_CENSUS_NAME.search(name)))
    metres, places = _nearest_of(PLACES[1:], landmarks, communities)
    stops = _nearest_of((STOP,), landmarks, communities)[1]
    where = np.where(metres <= _IN_A_PLACE_M, places, "Near " + stops)
    return np.where(is_code, where + " (" + names + ")", names)
