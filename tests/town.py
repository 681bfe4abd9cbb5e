"""A town small enough to work out by hand, as raw files.

Stops lie 1.5 km apart, on UTM zone 31's central meridian and east of it, so nobody walks between
them. Each hop takes 5 minutes, from 06:00 to 10:00.

    A: a0 ... a6 and back, every 10 min    60 min circuit, 6 buses
    B: a3, b1, b2, b3 and back, every 15   30 min circuit, 2 buses
    C: a0, c1, c2, c3 and back, every 5    30 min circuit, 6 buses
"""

import zipfile
from itertools import count

import pandas as pd
import pyproj
import yaml

from samp.city.building.lines import build_lines
from samp.config.network_settings import Lines, Service
from samp.config.sources import Source
from samp.inputs.gtfs.service_tables import read_timetable
from samp.notes import Notes

GRID = {f"a{n}": (0, n) for n in range(7)}
GRID |= {f"{name}{n}": (n, row) for name, row in (("b", 3), ("c", 0)) for n in (1, 2, 3)}
ROUTES = {"A": ("a0 a1 a2 a3 a4 a5 a6", 10), "B": ("a3 b1 b2 b3", 15), "C": ("a0 c1 c2 c3", 5)}
DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
HOSTILE = "</script><img src=x onerror=alert(1)><script>alert(2)</script>"
# The town's buses have no layover, and every stop is as busy as the next, so no change to it would
# keep the usual limits.
LOOSER = {"user_cost": "5%", "riders_slowed": None, "blocks": None, "community_loss": None}
ROOM_TO_CUT = {"period_loss": "50%", "trips_changed": "30%"}  # so that C can spare buses
_to_degrees = pyproj.Transformer.from_crs(32631, 4326, always_xy=True).transform


def position(stop, north_m=0, east_m=0):
    east, north = GRID[stop]
    lon, lat = _to_degrees(500_000 + 1500 * east + east_m, 5_000_000 + 1500 * north + north_m)
    return {"lat": round(lat, 9), "lon": round(lon, 9)}


def clock(minutes):
    return f"{minutes // 60:02d}:{minutes % 60:02d}:00"


def feed(patterns=None):
    """`patterns` are (route, direction, stops, start times)."""
    patterns = patterns or [
        (route, direction, stops.split()[:: 1 - 2 * direction], range(360, 600, headway))
        for route, (stops, headway) in ROUTES.items()
        for direction in (0, 1)
    ]
    trips = []
    times = []
    ids = count(1)
    for route, direction, stops, starts in patterns:
        for start in starts:
            trips.append((route, "week", trip := f"t{next(ids)}", direction))
            times += [
                (trip, *[clock(start + 5 * n)] * 2, stop, n + 1) for n, stop in enumerate(stops)
            ]
    tables = {
        "agency": pd.DataFrame(
            [
                {
                    "agency_id": "1",
                    "agency_name": "Town",
                    "agency_url": "https://example.org",
                    "agency_timezone": "Europe/Paris",
                }
            ]
        ),
        "stops": pd.DataFrame(
            {
                "stop_id": s,
                "stop_name": f"Gare {s} é",
                **{f"stop_{k}": v for k, v in position(s).items()},
            }
            for s in GRID
        ),
        "routes": pd.DataFrame(
            {"route_id": r, "agency_id": "1", "route_short_name": r, "route_type": 3}
            for r in dict.fromkeys(p[0] for p in patterns)
        ),
        "trips": pd.DataFrame(trips, columns=["route_id", "service_id", "trip_id", "direction_id"]),
        "stop_times": pd.DataFrame(
            times, columns=["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]
        ),
        "calendar": pd.DataFrame(
            [
                {
                    "service_id": "week",
                    **{d: int(n < 5) for n, d in enumerate(DAYS)},
                    "start_date": 20240101,
                    "end_date": 20240131,
                }
            ]
        ),
    }
    return {name: table.astype(str) for name, table in tables.items()}


def write_feed(path, tables, inside="", save=lambda table: table.to_csv(index=False).encode()):
    with zipfile.ZipFile(path, "w") as archive:
        for name, table in tables.items():
            archive.writestr(
                f"{inside}{name}.txt", table if isinstance(table, bytes) else save(table)
            )
    return path


def timetable(*paths, **service):
    notes = Notes()
    tables, info = read_timetable([Source(path=str(p)) for p in paths], Service(**service), notes)
    return tables, info, " ".join(note["text"] for note in notes)


def lines(*paths, **service):
    """Lines, calls and hops with no clustering, and the notes as one text."""
    tables, info, said = timetable(*paths, **service)
    built = build_lines(
        vars(tables), tables.stops.index.to_numpy(), Lines(), info["horizon_min"], notes := Notes()
    )
    return built | {"notes": " ".join([said, *(note["text"] for note in notes)])}


def zones():
    rows = [
        ("north", "Nørth, upper", 1200, 300, "a6"),
        ("=east", HOSTILE, 2500, 100, "b3"),
        ("south", "São Sul", 800, 200, "a0"),
    ]
    return pd.DataFrame(
        {"id": key, "name": name, "population": people, "older": older, **position(stop, 300)}
        for key, name, people, older, stop in rows
    )


def write_town(folder, **config):
    folder.mkdir(parents=True, exist_ok=True)
    tables = feed()
    tables["stops"]["stop_name"] += HOSTILE
    tables["routes"]["route_long_name"] = ["$x^2$ & Co", HOSTILE, "=1+1"]
    write_feed(folder / "gtfs.zip", tables)
    zones().to_csv(folder / "zones.csv", index=False)
    clinics = [
        {"id": stop, "name": f"Clinic {stop}", **position(stop, -150)} for stop in ("a1", "a3")
    ]
    pd.DataFrame(clinics).to_csv(folder / "clinics.csv", index=False)
    pd.DataFrame({"stop_id": list(GRID), "boardings": 40}).to_csv(
        folder / "riders.csv", index=False
    )
    given = {
        "name": "town",
        "gtfs": "gtfs.zip",
        "communities": {"path": "zones.csv", "groups": "older"},
        "facilities": "clinics.csv",
        "ridership": "riders.csv",
        "walking": {"speed": "60 m/min", "to_places": "500 m"},
        "express": {"min_stops": 7, "keep": 0.25},
        "limits": LOOSER | ROOM_TO_CUT,
    }
    if config.get("conventions", "timetable") == "timetable":
        given["search"] = {"effort": 0.1}
    (folder / "city.yaml").write_text(yaml.safe_dump(given | config))
    return folder
