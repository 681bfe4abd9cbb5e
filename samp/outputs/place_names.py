"""Names that residents know: the main stops, and a place for a community that has only a code."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from samp.geodesy import flattened, nearest, on_sphere
from samp.inputs.streets.landmarks import PLACES
from samp.service_day import ServiceDay

STOP = "stop"
OTHER_STOP = "other stop"  # which names no neighbourhood on a map
_NEAR_M = 500
_WAYS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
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


def stop_landmarks(day: ServiceDay) -> pd.DataFrame:
    """The served stops as landmarks. Each neighbourhood's busiest leads, with the busiest first."""
    trips = np.bincount(day.runs["trip"][day.runs["day"] == 0], minlength=len(day.trips))
    sizes = day.trips["last"] - day.trips["first"] + 1
    calls = np.bincount(day.calls["stop"], np.repeat(trips, sizes), len(day.stops))
    ends = day.calls["stop"].to_numpy()[day.trips[["first", "last"]]]
    is_numbered = day.stops["name"].str.contains(r"\d$").to_numpy()
    calls *= np.where(is_numbered, 0.5, 1)  # an address is known to fewer than a place is
    calls += 2 * np.bincount(ends.ravel(), np.repeat(trips, 2), len(day.stops))  # on every headsign
    points = on_sphere(day.stops["lon"], day.stops["lat"])
    served = np.flatnonzero(calls)
    chosen = []
    while calls.max() > 0:
        chosen.append(stop := int(calls.argmax()))
        calls[np.linalg.norm(points - points[stop], axis=1) < _STOPS_APART_M] = 0
    others = np.setdiff1d(served, chosen).tolist()
    stops = day.stops.iloc[chosen + others]
    names = stops["name"].map(rider_name)
    names = names.where(~names.str.isupper(), names.str.title())
    geometry = shapely.to_wkb(shapely.points(stops[["lon", "lat"]].to_numpy()))
    kinds = [STOP] * len(chosen) + [OTHER_STOP] * len(others)
    return pd.DataFrame({"kind": kinds, "name": names.to_numpy(), "geometry": geometry})


class _Nearest(NamedTuple):
    """By community: the nearest of some landmarks."""

    name: np.ndarray
    metres: np.ndarray
    degrees: np.ndarray  # lon, lat


def _nearest_of(
    kinds: tuple[str, ...], landmarks: pd.DataFrame, communities: pd.DataFrame
) -> _Nearest:
    of_kind = landmarks[landmarks["kind"].isin(kinds)]
    if of_kind.empty:
        count = len(communities)
        return _Nearest(np.full(count, "", object), np.full(count, np.inf), np.zeros((count, 2)))
    degrees = shapely.get_coordinates(shapely.from_wkb(of_kind["geometry"]))
    positions = pd.DataFrame(degrees, columns=["lon", "lat"])
    metres, row = nearest(positions, communities["lon"], communities["lat"])
    return _Nearest(of_kind["name"].to_numpy(object)[row], metres, degrees[row])


def _way_from(stop: np.ndarray, home: np.ndarray) -> str:
    """Such as "1.2 km north". Both are in degrees."""
    east, north = flattened(home, stop)
    way = _WAYS[round(np.arctan2(east, north) / (2 * np.pi) * len(_WAYS)) % len(_WAYS)]
    metres = max(round(np.hypot(east, north), -1), 10)
    return f"{metres:.0f} m {way}" if metres < 1000 else f"{metres / 1000:.1f} km {way}"


def _is_shared(names: np.ndarray) -> np.ndarray:
    return pd.Series(names).duplicated(keep=False).to_numpy()


def _whereabouts(communities: pd.DataFrame, landmarks: pd.DataFrame) -> np.ndarray:
    """Where each community is, in as few words as tell it from the others."""
    place = _nearest_of(PLACES[1:], landmarks, communities)
    main = _nearest_of((STOP,), landmarks, communities)
    stop = _nearest_of((STOP, OTHER_STOP), landmarks, communities)
    is_in_place = place.metres <= _IN_A_PLACE_M
    briefly = np.where(is_in_place, place.name, "Near " + main.name)
    is_enough = ~_is_shared(briefly) & (is_in_place | (main.metres <= _NEAR_M))
    by_stop = np.where(is_in_place, place.name + ", near ", "Near ") + stop.name
    where = np.where(is_enough, briefly, by_stop)
    homes = communities[["lon", "lat"]].to_numpy()
    is_far = ~is_in_place & (stop.metres > _NEAR_M)
    for row in np.flatnonzero(~is_enough & (_is_shared(where) | is_far)):
        where[row] += f", {_way_from(stop.degrees[row], homes[row])}"
    return where


def _has_only_a_code(communities: pd.DataFrame) -> np.ndarray:
    names = communities["name"]
    is_named_by_id = (names == communities["community"]) & names.str.contains(r"\d")
    return (is_named_by_id | names.map(lambda name: bool(_CENSUS_NAME.search(name)))).to_numpy()


def short_names(communities: pd.DataFrame, landmarks: pd.DataFrame | None) -> np.ndarray:
    """Each community's own name or, if that is a code, where it is."""
    names = communities["name"].to_numpy(object).copy()
    if landmarks is not None and (is_code := _has_only_a_code(communities)).any():
        names[is_code] = _whereabouts(communities[is_code], landmarks)
    return names


def known_names(communities: pd.DataFrame, landmarks: pd.DataFrame | None) -> np.ndarray:
    """As `short_names`, with a community's code after where it is."""
    names = communities["name"].to_numpy(object)
    short = short_names(communities, landmarks)
    return np.where(short == names, names, short + " (" + names + ")")
