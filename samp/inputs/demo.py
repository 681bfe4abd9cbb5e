"""A small made-up city, written as the raw files that a real one would have."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from samp.files import atomic, write_csv

_COLUMNS = 25
_ROWS = 19
_BLOCK_M = 450
_ORIGIN = (-30.0, 40.0)  # longitude and latitude: in the open Atlantic, so no real place
_CENTRE = np.array([15, 8])
_DAY = (6 * 60, 21 * 60)


def _degrees(blocks: np.ndarray) -> dict[str, np.ndarray]:
    east, north = np.transpose(blocks) * _BLOCK_M / 111_195
    lon = _ORIGIN[0] + east / np.cos(np.radians(_ORIGIN[1]))
    return {"lat": (_ORIGIN[1] + north).round(6), "lon": lon.round(6)}


def _bustle(blocks: np.ndarray) -> np.ndarray:
    return np.exp(-np.linalg.norm(blocks - _CENTRE, axis=1) / 8)


def _routes() -> Iterator[tuple[str, str, np.ndarray]]:
    for n, row in enumerate(range(0, _ROWS, 3), 1):
        yield str(n), f"Street {n}", np.array([(column, row) for column in range(_COLUMNS)])
    for n, column in enumerate(range(0, _COLUMNS, 3), 1):
        yield str(10 + n), f"Avenue {n}", np.array([(column, row) for row in range(_ROWS)])
    yield "M", "Metro", np.array([(9, 3), (12, 6), (15, 9), (18, 12), (21, 15)])


def _feed(rng: np.random.Generator) -> tuple[dict[str, pd.DataFrame], np.ndarray]:
    number: dict[tuple, int] = {}
    routes = []
    trips = []
    times = []
    for route, name, path in _routes():
        stops = [number.setdefault(tuple(block), len(number) + 1) for block in path]
        routes.append((route, "1", route, name, 1 if route == "M" else 3))
        headway = 6 if route == "M" else round(rng.uniform(3.5, 5.5) / _bustle(path).mean())
        hop = 150 if route == "M" else int(rng.integers(80, 105))
        for direction in (0, 1):
            for start in range(*_DAY, headway):
                trips.append((route, "weekday", trip := f"{route}-{direction}-{start}", direction))
                for n, stop in enumerate(stops[:: 1 - 2 * direction]):
                    at = 60 * start + n * hop
                    clock = f"{at // 3600:02d}:{at // 60 % 60:02d}:{at % 60:02d}"
                    times.append((trip, clock, clock, stop, n + 1))
    blocks = np.array(list(number))
    days = "monday tuesday wednesday thursday friday saturday sunday"
    rows = {
        "agency agency_id agency_name agency_url agency_timezone": [
            ("1", "Generated Transit", "https://example.org", "Atlantic/Azores")
        ],
        f"calendar service_id {days} start_date end_date": [
            ("weekday", 1, 1, 1, 1, 1, 0, 0, "20260101", "20391231")
        ],
        "routes route_id agency_id route_short_name route_long_name route_type": routes,
        "trips route_id service_id trip_id direction_id": trips,
        "stop_times trip_id arrival_time departure_time stop_id stop_sequence": times,
        "stops stop_id stop_name stop_lat stop_lon": [
            (n, f"Block {x}/{y}", *position)
            for n, ((x, y), *position) in enumerate(
                zip(blocks, *_degrees(blocks).values(), strict=True), 1
            )
        ],
    }
    return {k.split()[0]: pd.DataFrame(v, columns=k.split()[1:]) for k, v in rows.items()}, blocks


def write_city(folder: Path) -> None:
    rng = np.random.default_rng(0)
    tables, stops = _feed(rng)
    with atomic(folder / "gtfs.zip") as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, table in tables.items():
            member = zipfile.ZipInfo(f"{name}.txt")  # a fixed date, for a fixed checksum
            archive.writestr(
                member, table.to_csv(index=False, lineterminator="\n"), zipfile.ZIP_DEFLATED
            )

    grid = np.array(
        [(x, y) for y in np.arange(1, _ROWS - 1, 2.3) for x in np.arange(1, _COLUMNS - 1, 2.4)]
    )
    zones = grid + rng.uniform(-0.5, 0.5, grid.shape)
    people = np.rint(rng.uniform(0.7, 1.3, len(zones)) * (1500 + 6000 * _bustle(zones))).astype(int)
    older = np.rint(people * (0.3 - 0.2 * _bustle(zones))).astype(int)
    names = [f"Zone {'ABCDEFGH'[n // 10]}{n % 10 + 1}" for n in range(len(zones))]
    write_csv(
        folder / "zones.csv",
        pd.DataFrame(
            {
                "id": range(1, len(zones) + 1),
                "name": names,
                "population": people,
                "over_65": older,
                **_degrees(zones),
            }
        ),
    )
    # The south-west is where most minority residents live; incomes fall towards the edges.
    minority = 0.15 + 0.6 * np.exp(-np.linalg.norm(zones - (4, 4), axis=1) / 9)
    groups = {"minority": minority, "low_income": 0.15 + 0.3 * minority - 0.15 * _bustle(zones)}
    groups = {name: np.rint(share * people).astype(int) for name, share in groups.items()}
    write_csv(folder / "groups.csv", pd.DataFrame({"id": range(1, len(zones) + 1), **groups}))
    clinics = np.clip(rng.normal(_CENTRE, 3.5, (12, 2)), 0, (_COLUMNS - 1, _ROWS - 1))
    write_csv(
        folder / "clinics.csv",
        pd.DataFrame(
            {
                "id": range(1, 13),
                "name": [f"Clinic {n}" for n in range(1, 13)],
                "capacity": rng.integers(2, 9, 12),
                **_degrees(clinics),
            }
        ),
    )
    boardings = np.rint(rng.uniform(0.5, 1.5, len(stops)) * 350 * _bustle(stops)).astype(int)
    write_csv(
        folder / "boardings.csv",
        pd.DataFrame({"stop_id": range(1, len(stops) + 1), "boardings": boardings}),
    )
