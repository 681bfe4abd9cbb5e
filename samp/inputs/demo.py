"""Millbrook, a made-up town, written as the raw files that a real one would have.

Its buses all meet in the Market Square. The university's run every few minutes, while Eastfield's
run only at the peaks, so by day its residents cannot get to a clinic and back.
"""

import zipfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from samp.files import atomic, write_csv
from samp.geodesy import in_degrees
from samp.inputs.demo_streets import Street, write_streets

_ORIGIN = np.array([-30.0, 40.0])  # longitude and latitude: in the open Atlantic, so no real place
_STOPS_APART_KM = 0.45
_KM_H = 22


class Place(NamedTuple):
    """One of the town's neighbourhoods."""

    east_km: float
    north_km: float
    people: int
    low_income: float = 0.12  # a share

    @property
    def metres(self) -> np.ndarray:
        """East and north of the centre."""
        return 1000 * np.array([self.east_km, self.north_km], float)


class Route(NamedTuple):
    """One of the town's bus routes."""

    name: str
    places: tuple[str, ...]  # after the Market Square
    spells: tuple[tuple[str, str, int], ...]  # first and last departure, and the headway
    riders: int  # a day


_CENTRE = "Market Square"
_PLACES = {
    _CENTRE: Place(0, 0, 2600),
    "Old Town": Place(-1.2, 0.2, 3100),
    "Kingsmead": Place(-2.5, 0, 2900),
    "Westgate": Place(-3.9, 0.4, 2400),
    "Riverside": Place(1.3, 0.3, 2700),
    "Mill End": Place(2.7, 0.2, 2300, 0.2),
    "Weir Meadow": Place(3.9, 0.7, 1500),
    "College Green": Place(0.1, 1.3, 3000),
    "Observatory Hill": Place(0.5, 2.4, 1900, 0.07),
    "University": Place(0.1, 3.5, 2800, 0.25),
    "St Anne's": Place(-1.1, 1.4, 2500),
    "Oakfield": Place(-2.2, 2.3, 2200, 0.06),
    "Beech Grove": Place(-3.2, 3.1, 1400, 0.05),
    "Ropewalk": Place(-0.3, -1.3, 2600, 0.2),
    "Harbour": Place(-0.6, -2.7, 2100, 0.22),
    "Gasworks Lane": Place(-1.6, -1.1, 1800, 0.2),
    "Retail Park": Place(-3.1, -1.9, 900),
    "Tannery": Place(1.1, -1.0, 2000, 0.25),
    "Foundry Park": Place(2.4, -1.8, 1500, 0.3),
    "Brickfields": Place(3.6, -2.3, 1900, 0.35),
    "Eastfield": Place(4.7, -3.1, 2600, 0.4),
    "Orchard Row": Place(1.5, 1.5, 1700),
    "Larkhill": Place(2.6, 2.4, 1300, 0.15),
    "Heathside": Place(3.5, 3.5, 1200, 0.18),
}
_ROUTES = (
    Route("1", ("Old Town", "Kingsmead", "Westgate"), (("06:00", "21:00", 15),), 1300),
    Route("2", ("Riverside", "Mill End", "Weir Meadow"), (("06:00", "21:00", 20),), 900),
    Route(
        "3", ("College Green", "Observatory Hill", "University"), (("06:00", "21:00", 10),), 1500
    ),
    Route("4", ("St Anne's", "Oakfield", "Beech Grove"), (("06:00", "21:00", 20),), 800),
    Route("5", ("Ropewalk", "Harbour"), (("06:00", "21:00", 20),), 700),
    Route("6", ("Gasworks Lane", "Retail Park"), (("06:00", "21:00", 10),), 450),
    Route(
        "7",
        ("Tannery", "Foundry Park", "Brickfields", "Eastfield"),
        (("06:00", "08:30", 30), ("16:00", "18:30", 30)),
        350,
    ),
    Route("8", ("Orchard Row", "Larkhill", "Heathside"), (("06:00", "20:00", 30),), 350),
)
_CLINICS = {  # where each is, and its capacity
    "Market Square Health Centre": (0.2, -0.15, 6),
    "St Anne's Clinic": (-1.2, 1.55, 8),
    "Kingsmead Surgery": (-2.4, 0.15, 3),
    "Riverside Practice": (1.2, 0.45, 4),
}


def _degrees(km: np.ndarray) -> dict[str, np.ndarray]:
    lon, lat = in_degrees(1000 * np.asarray(km, float), _ORIGIN).round(6).T
    return {"lat": lat, "lon": lon}


def _stops_of(route: Route) -> dict[str, np.ndarray]:
    """One at each place, and more on the road between two."""
    stops = {_CENTRE: np.zeros(2)}
    for before, place in pairwise((_CENTRE, *route.places)):
        begin, end = (np.array(_PLACES[name][:2]) for name in (before, place))
        hops = round(float(np.linalg.norm(end - begin)) / _STOPS_APART_KM)
        for hop in range(1, hops):
            stops[f"{place} Road {hop}"] = begin + (end - begin) * hop / hops
        stops[place] = end
    return stops


def _minutes(time: str) -> int:
    return 60 * int(time[:2]) + int(time[3:])


def _trips(route: Route) -> Iterator[tuple[int, int, list[tuple[str, int]]]]:
    """Each one's direction, the minute at which its bus left the centre, and its calls."""
    stops = _stops_of(route)
    km = np.r_[0, np.cumsum(np.linalg.norm(np.diff(list(stops.values()), axis=0), axis=1))]
    seconds = np.rint(3600 * km / _KM_H).astype(int).tolist()
    turns = -(-seconds[-1] // 60) + 3
    for first, last, headway in route.spells:
        for start in range(_minutes(first), _minutes(last) + 1, headway):
            out = [60 * start + offset for offset in seconds]
            back = [60 * (start + turns) + seconds[-1] - offset for offset in seconds]
            yield 0, start, list(zip(stops, out, strict=True))
            yield 1, start, list(zip(stops, back, strict=True))[::-1]


def _feed(stops: dict[str, np.ndarray]) -> dict[str, pd.DataFrame]:
    number = {name: n for n, name in enumerate(stops, 1)}
    trips = []
    times = []
    for route in _ROUTES:
        for direction, start, calls in _trips(route):
            trip = f"{route.name}-{direction}-{start}"
            trips.append((route.name, "weekday", trip, direction, calls[-1][0]))
            for sequence, (stop, second) in enumerate(calls, 1):
                clock = f"{second // 3600:02d}:{second // 60 % 60:02d}:{second % 60:02d}"
                times.append((trip, clock, clock, number[stop], sequence))
    days = "monday tuesday wednesday thursday friday saturday sunday"
    positions = _degrees(np.array(list(stops.values()))).values()
    rows = {
        "agency agency_id agency_name agency_url agency_timezone": [
            ("1", "Millbrook Buses (generated)", "https://example.org", "Atlantic/Azores")
        ],
        f"calendar service_id {days} start_date end_date": [
            ("weekday", 1, 1, 1, 1, 1, 0, 0, "20260101", "20391231")
        ],
        "routes route_id agency_id route_short_name route_long_name route_type": [
            (route.name, "1", route.name, route.places[-1], 3) for route in _ROUTES
        ],
        "trips route_id service_id trip_id direction_id trip_headsign": trips,
        "stop_times trip_id arrival_time departure_time stop_id stop_sequence": times,
        "stops stop_id stop_name stop_lat stop_lon": list(
            zip(number.values(), stops, *positions, strict=True)
        ),
    }
    return {
        key.split()[0]: pd.DataFrame(table, columns=key.split()[1:]) for key, table in rows.items()
    }


def _boardings(stops: dict[str, np.ndarray]) -> pd.DataFrame:
    """Two in five of a route's riders board in the centre, and most of the rest at a named
    place."""
    boardings = dict.fromkeys(stops, 0.0)
    for route in _ROUTES:
        weights = {name: 3 if name in _PLACES else 1 for name in list(_stops_of(route))[1:]}
        boardings[_CENTRE] += 0.4 * route.riders
        for name, weight in weights.items():
            boardings[name] += 0.6 * route.riders * weight / sum(weights.values())
    return pd.DataFrame(
        {"stop_id": range(1, len(stops) + 1), "boardings": [*map(round, boardings.values())]}
    )


def _main_roads() -> Iterator[Street]:
    """The roads that the buses take, each named for the place that it leads to."""
    for route in _ROUTES:
        for before, place in pairwise((_CENTRE, *route.places)):
            line = shapely.LineString([_PLACES[name].metres for name in (before, place)])
            yield Street(f"{place} Road", "secondary", line)


def write_city(folder: Path) -> None:
    """Write the town's feed, streets, residents, clinics and ridership into a folder."""
    stops = {name: place for route in _ROUTES for name, place in _stops_of(route).items()}
    with atomic(folder / "gtfs.zip") as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, table in _feed(stops).items():
            member = zipfile.ZipInfo(f"{name}.txt")  # a fixed date, for a fixed checksum
            content = table.to_csv(index=False, lineterminator="\n")
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    write_csv(folder / "boardings.csv", _boardings(stops))
    centres = {name: place.metres for name, place in _PLACES.items()}
    write_streets(folder / "streets.osm.pbf", list(_main_roads()), centres, _ORIGIN)

    rng = np.random.default_rng(0)
    places = pd.DataFrame(_PLACES.values())
    people = places["people"]
    ids = {"id": places.index + 1}
    homes = places[["east_km", "north_km"]].to_numpy() + rng.uniform(-0.2, 0.2, (len(places), 2))
    older = (people * rng.uniform(0.12, 0.26, len(places))).round().astype(int)
    zones = {"name": list(_PLACES), "population": people, "over_65": older, **_degrees(homes)}
    write_csv(folder / "zones.csv", pd.DataFrame(ids | zones))
    shares = {"minority": 0.1 + places["low_income"], "low_income": places["low_income"]}
    groups = {name: (people * share).round().astype(int) for name, share in shares.items()}
    write_csv(folder / "groups.csv", pd.DataFrame(ids | groups))
    clinics = np.array(list(_CLINICS.values()))
    columns = {
        "id": range(1, len(clinics) + 1),
        "name": list(_CLINICS),
        "capacity": clinics[:, 2].astype(int),
    }
    write_csv(folder / "clinics.csv", pd.DataFrame(columns | _degrees(clinics[:, :2])))
