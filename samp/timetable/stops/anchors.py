"""Find the anchors: the stops that matter too much for a trip to be turned short of them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.errors import SampError, some
from samp.geodesy import on_sphere
from samp.timetable.runs import FIRST, LAST, LINE, TRIP
from samp.timetable.stops.boardings import Boardings
from samp.timetable.timetable import Timetable

FACILITY = "facility"
_ALL = "all"
_AT_A_FACILITY_M = 400
_NEAREST_AT_MOST_M = 1200  # a facility with no stop at its door is still served by the nearest
_BESIDE_M = 150
_BUSIEST = 0.05
_LINES_OF_A_CENTRE = 3
_COMMON = 0.2  # a word or a station that more of the stops have than this marks nothing
_FEW = 3  # stops, which are never too common
_ON_THE_ROAD = ("bus", "trolleybus", "coach", "tram", "other")
_NOT_A_STREET = r"\b(?! *(rd|road|st|street|ave?|avenue|ln|lane|dr|drive|blvd|way|pkwy|hwy|hill)\b)"
_AIRPORT = re.compile(
    r"(?i)\b(airport|a[eé]rop(ort|orto|uerto)|flughafen|luchthaven|lufthavn|lotnisko|flygplats"
    rf"|leti[sš]t[eě]){_NOT_A_STREET}"
)
_HOSPITAL = re.compile(
    r"(?i)\b(hospital|h[oô]pital|clinic|health|medical|infirmary|ospedale|krankenhaus|szpital"
    rf"|klinik(um)?|ziekenhuis|centro de (salud|sa[uú]de)){_NOT_A_STREET}"
)
_STATION = re.compile(
    r"(?i)(?<!fire )(?<!police )(?<!gas )(?<!petrol )(?<!service )(?<!power )(?<!filling )"
    r"\b(station|stn|transfer|interchange|trans(it|portation) (cent(er|re)|ctr|hub)|terminal"
    r"|intercambiador|estaci[oó]n?|esta[cç][aã]o|stazione|gare|\w*bahnhof|hbf|zob|dworzec)"
    rf"{_NOT_A_STREET}"
)


class Anchor(NamedTuple):
    """One reason for which a stop is an anchor."""

    stop: int
    kind: str
    place: str  # the facility's name, or else the stop's


def _named_stops(timetable: Timetable, names: Sequence[str], setting: str) -> np.ndarray:
    """By stop: whether one of the names is its ID, its station's, or the name of either."""
    stops = timetable.day.stops
    station = pd.Series(timetable.day.station)
    known = {*stops["stop_id"], *stops["name"], *station}
    if unknown := [name for name in names if name not in known]:
        raise SampError(
            f"{setting}: the feeds have no stop {some(unknown)}. Use a stop_id of stops.txt, such "
            f"as {some(stops['stop_id'], 3)}."
        )
    is_named = stops["stop_id"].isin(names) | stops["name"].isin(names)
    return (is_named | station.isin([*names, *stops["stop_id"][is_named]])).to_numpy()


class _Finder:
    """Finds anchors. Each method says by stop whether it is an anchor of one kind."""

    def __init__(self, timetable: Timetable) -> None:
        self._timetable = timetable
        self._runs = timetable.today[timetable.today[:, LINE] >= 0]
        self._tree = KDTree(timetable.points)
        call, _ = timetable.clock.calls_of(self._runs)
        self.served = self._marked(timetable.clock.stop[call])

    def _marked(self, stops: np.ndarray) -> np.ndarray:
        return np.bincount(stops, minlength=len(self._timetable.points)) > 0

    def _if_rare(self, marked: np.ndarray) -> np.ndarray:
        count = (marked & self.served).sum()
        return marked & (count <= max(_COMMON * self.served.sum(), _FEW))

    def _beside(self, stops: np.ndarray) -> np.ndarray:
        near = self._tree.query_ball_point(self._timetable.points[stops], _BESIDE_M)
        return self._marked(np.concatenate([[], *near]).astype(int))

    def called(self, words: re.Pattern[str]) -> np.ndarray:
        names = self._timetable.day.stops["name"]
        return self._if_rare(np.array([bool(words.search(name)) for name in names]))

    def in_a_station(self) -> np.ndarray:
        return self._if_rare(self._timetable.day.station != "")

    def by_a_railway_or_a_pier(self) -> np.ndarray:
        day = self._timetable.day
        is_other_mode = ~day.routes["mode"].isin(_ON_THE_ROAD).to_numpy()
        runs = self._runs[is_other_mode[day.trips["route"].to_numpy()[self._runs[:, TRIP]]]]
        call, _ = self._timetable.clock.calls_of(runs)
        return self._beside(np.unique(self._timetable.clock.stop[call]))

    def where_lines_end_together(self) -> np.ndarray:
        stop = self._timetable.clock.stop[self._runs[:, [FIRST, LAST]]].ravel()
        ends = np.unique(np.column_stack([stop, np.repeat(self._runs[:, LINE], 2)]), axis=0)
        points = self._timetable.points[ends[:, 0]]
        lines = [
            len(set(ends[near, 1])) for near in KDTree(points).query_ball_point(points, _BESIDE_M)
        ]
        return self._marked(ends[np.array(lines, int) >= _LINES_OF_A_CENTRE, 0])

    def busiest(self, riders: np.ndarray) -> np.ndarray:
        served = np.sort(riders[self.served])
        least = served[-int(np.ceil(_BUSIEST * len(served)))]
        return (riders >= least) & (riders > np.median(served))

    def at_facilities(self, facilities: pd.DataFrame) -> Iterator[Anchor]:
        served = np.flatnonzero(self.served)
        tree = KDTree(self._timetable.points[served])
        doors = on_sphere(facilities["lon"], facilities["lat"])
        for name, door in zip(facilities["name"], doors, strict=True):
            nearest_m = tree.query(door)[0]
            reach_m = np.clip(nearest_m + _BESIDE_M, _AT_A_FACILITY_M, _NEAREST_AT_MOST_M)
            for stop in sorted(served[tree.query_ball_point(door, reach_m)].tolist()):
                yield Anchor(stop, FACILITY, name)


def find_anchors(
    timetable: Timetable,
    facilities: pd.DataFrame,
    boardings: Boardings,
    listed: Sequence[str],
    overruled: Sequence[str],
) -> list[Anchor]:
    """The anchors: those that the user has `listed`, and those found and not `overruled`."""
    finder = _Finder(timetable)
    if not finder.served.any():
        return []
    names = timetable.day.stops["name"].to_numpy()

    def anchors(kind: str, marked: np.ndarray) -> list[Anchor]:
        stops = np.flatnonzero(marked & finder.served).tolist()
        return [Anchor(stop, kind, names[stop]) for stop in stops]

    chosen = anchors("listed", _named_stops(timetable, listed, "limits.anchors"))
    if _ALL in overruled:
        return chosen
    stations = finder.called(_STATION) | finder.in_a_station() | finder.by_a_railway_or_a_pier()
    airports = finder.called(_AIRPORT)
    found = [
        *finder.at_facilities(facilities),
        *anchors("hospital or clinic, by its name", finder.called(_HOSPITAL)),
        *anchors("airport", airports),
        *anchors("station", (stations | finder.where_lines_end_together()) & ~airports),
        *anchors("busy stop", finder.busiest(boardings.riders)),
    ]
    is_overruled = _named_stops(timetable, overruled, "limits.not_anchors")
    return chosen + [anchor for anchor in found if not is_overruled[anchor.stop]]
