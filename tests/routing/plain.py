"""Seeded random timetables, and a plain earliest-arrival search that shares no code with samp."""

import heapq
import random
from dataclasses import dataclass, field
from functools import cache
from itertools import count, pairwise

import pandas as pd
import pyproj
import yaml

from tests import town

DAY = 86400
# so a metre takes a second
SPEED = 60
CHANGE_M = 300
DOOR_M = 400
# By service: the days on which it runs, counted from Wednesday 2024-01-10.
SERVICES = {"daily": {-1, 0, 1}, "tuesday": {-1}, "cancelled": {-1, 1}, "extra": {0}}
_to_degrees = pyproj.Transformer.from_crs(32631, 4326, always_xy=True).transform


@dataclass
class Trip:
    id: str
    route: str
    service: str
    calls: list  # stop, arrival, departure, board, alight
    block: str = ""
    repeats: tuple | None = None  # from, until, every


@dataclass
class City:
    slack: int
    longest: int
    stops: dict = field(default_factory=dict)
    stations: dict = field(default_factory=dict)
    trips: list = field(default_factory=list)
    rules: list = field(default_factory=list)
    homes: list = field(default_factory=list)
    clinics: list = field(default_factory=list)


def _calls(rng, stops, start, grain):
    calls = []
    for stop in stops:
        leaves = start + grain * rng.choice([0, 0, 0, 60 // grain])
        calls.append((stop, start, leaves, rng.random() < 0.9, rng.random() < 0.9))
        start = leaves + grain * rng.choice(
            [0, *range(1, 150 // grain)][: 3 if grain > 1 else None]
        )
    return calls


def _feed(city, rng, name, spot, around):
    stops = [f"{name}{n}" for n in range(9)]
    city.stops |= {stop: spot() for stop in stops}
    city.stations |= dict.fromkeys(stops[:2], f"{name}-station")
    routes = {f"{name}-r{n}": rng.choices(stops, k=rng.randint(3, 6)) for n in range(4)}
    of_route = []
    ids = count()
    for route, path in routes.items():
        grain = rng.choice([1, 60])
        for _ in range(4):
            service = rng.choice([*SERVICES, "daily"])
            start = around + grain * rng.randrange(2400 // grain)
            start += DAY * (service == "tuesday")  # yesterday's, past 24:00
            trip = Trip(f"{name}-t{next(ids)}", route, service, _calls(rng, path, start, grain))
            of_route.append(trip)
            if rng.random() < 0.15:
                trip.repeats = start + 17, start + 1500, rng.choice([420, 611])
            elif rng.random() < 0.4:  # the vehicle goes on as another route, not always from here
                first = rng.choice([path[-1], path[-1], rng.choice(stops)])
                onward = [first, *rng.choices(stops, k=3)]
                calls = _calls(rng, onward, trip.calls[-1][2] + rng.choice([0, 60]), grain)
                of_route.append(
                    Trip(f"{name}-t{next(ids)}", rng.choice(list(routes)), service, calls)
                )
                kind = rng.choice(["block", "block", "4", "5"])
                trip.block = of_route[-1].block = "" if kind == "4" else trip.id
                if kind != "block":
                    link = {
                        "from_trip_id": trip.id,
                        "to_trip_id": of_route[-1].id,
                        "transfer_type": kind,
                    }
                    city.rules.append((name, link))
    city.trips += of_route
    pairs = [(stop, stop) for stop in stops[2:]] + [
        tuple(rng.sample(stops[2:], 2)) for _ in range(6)
    ]
    for tail, head in dict.fromkeys([*pairs, (f"{name}-station",) * 2]):
        # One rule for each rank of specificity, so that none ties with another.
        for named in (
            [],
            ["route"],
            ["route", "route"],
            ["trip"],
            ["trip", "route"],
            ["trip", "trip"],
        ):
            if rng.random() < 0.4:
                rule = {"from_stop_id": tail, "to_stop_id": head}
                for side, what in zip(rng.sample(["from", "to"], 2), named, strict=False):
                    rule[f"{side}_{what}_id"] = getattr(
                        rng.choice(of_route), "id" if what == "trip" else what
                    )
                rule["transfer_type"] = rng.choice("1223")
                if rule["transfer_type"] == "2":
                    rule["min_transfer_time"] = rng.choice([0, 45, 300])
                city.rules.append((name, rule))


def random_city(seed, around, clinics=3):
    """Two feeds, whose trips start within 40 minutes of `around` (seconds)."""
    rng = random.Random(seed)
    city = City(slack=rng.choice([0, 120]), longest=rng.choice([2400, 5400]))

    hubs = [(rng.randrange(1000), rng.randrange(1000)) for _ in range(10)]

    def spot():  # in steps of 7 m, so that no walk is within a rounding of a limit
        return tuple(7 * (axis + rng.randrange(50)) for axis in rng.choice(hubs))

    for name in "pq":
        _feed(city, rng, name, spot, around)
    city.homes = [spot() for _ in range(4)]
    city.clinics = [spot() for _ in range(clinics)]
    return city


def _position(spot):
    lon, lat = _to_degrees(500_000 + spot[0], 5_000_000 + spot[1])
    return {"lon": lon, "lat": lat}


def _clock(seconds):
    return f"{seconds // 3600}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def _tables(city, name):
    trips = [trip for trip in city.trips if trip.id.startswith(name)]
    stops = {stop: spot for stop, spot in city.stops.items() if stop.startswith(name)}
    stops[f"{name}-station"] = stops[f"{name}0"]
    weekly = {"daily": [1] * 7, "tuesday": [0, 1, 0, 0, 0, 0, 0], "cancelled": [1] * 7}
    return {
        "stops": pd.DataFrame(
            [
                (stop, *_position(spot).values(), city.stations.get(stop))
                for stop, spot in stops.items()
            ],
            columns=["stop_id", "stop_lon", "stop_lat", "parent_station"],
        ),
        # Aircraft, since a bus that made these hops in no time would have its stops doubted.
        "routes": pd.DataFrame({"route_id": sorted({t.route for t in trips}), "route_type": 1100}),
        "trips": pd.DataFrame(
            [(t.id, t.route, t.service, t.block) for t in trips],
            columns=["trip_id", "route_id", "service_id", "block_id"],
        ),
        "stop_times": pd.DataFrame(
            [
                (t.id, n, stop, _clock(arrival), _clock(departure), 1 - board, 1 - alight)
                for t in trips
                for n, (stop, arrival, departure, board, alight) in enumerate(t.calls)
            ],
            columns=[
                "trip_id",
                "stop_sequence",
                "stop_id",
                "arrival_time",
                "departure_time",
                "pickup_type",
                "drop_off_type",
            ],
        ),
        "frequencies": pd.DataFrame(
            [(t.id, *map(_clock, t.repeats[:2]), t.repeats[2]) for t in trips if t.repeats],
            columns=["trip_id", "start_time", "end_time", "headway_secs"],
        ).assign(exact_times=1),
        "calendar": pd.DataFrame(
            [(service, *days, 20240109, 20240131) for service, days in weekly.items()],
            columns=["service_id", *town.DAYS, "start_date", "end_date"],
        ),
        "calendar_dates": pd.DataFrame(
            {"service_id": ["cancelled", "extra"], "date": 20240110, "exception_type": [2, 1]}
        ),
        "transfers": pd.DataFrame([rule for feed, rule in city.rules if feed == name]),
    }


def write_city(city, folder):
    for name in "pq":
        town.write_feed(folder / f"{name}.zip", _tables(city, name))
    for file, spots in (("homes", city.homes), ("clinics", city.clinics)):
        pd.DataFrame(map(_position, spots)).assign(population=1).to_csv(
            folder / f"{file}.csv", index=False
        )
    config = {
        "name": "random",
        "gtfs": ["p.zip", "q.zip"],
        "communities": "homes.csv",
        "facilities": "clinics.csv",
        "service": {"date": "2024-01-10"},
        "walking": {
            "speed": f"{SPEED} m/min",
            "between_stops": f"{CHANGE_M} m",
            "to_places": f"{DOOR_M} m",
        },
        "routing": {"transfer_slack_min": city.slack / 60, "longest_trip_min": city.longest // 60},
    }
    (folder / "city.yaml").write_text(yaml.safe_dump(config))
    return folder / "city.yaml"


def _walk(a, b):
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


class PlainRouter:
    """Dijkstra's search over "on this vehicle as it reaches this stop"."""

    def __init__(self, city):
        self.city = city
        self.runs = []
        self.onward = {}
        for trip in city.trips:
            first = trip.calls[0][2]
            for day in SERVICES[trip.service]:
                for start in range(*trip.repeats) if trip.repeats else [first]:
                    self.runs.append((trip, day, DAY * day + start - first))
        self.served = {call[0] for trip, day, _ in self.runs if day == 0 for call in trip.calls}
        links = {
            (r.get("from_trip_id"), r.get("to_trip_id")): r["transfer_type"]
            for _, r in city.rules
            if "from_stop_id" not in r
        }
        for before, after in pairwise(city.trips):
            x, y = (
                a - b
                for a, b in zip(
                    city.stops[before.calls[-1][0]], city.stops[after.calls[0][0]], strict=True
                )
            )
            in_block = (
                before.block and before.block == after.block and (x * x + y * y) ** 0.5 <= 200
            )
            if links.get((before.id, after.id), "4" if in_block else "5") == "4":
                self.onward[before.id] = after
        self.departures = [
            (number, n, trip, call[0], call[2] + shift)
            for number, (trip, _, shift) in enumerate(self.runs)
            for n, call in enumerate(trip.calls[:-1])
            if call[3]
        ]
        self._changes = {}
        self._doors = cache(self._doors)
        self._rules_between = cache(self._rules_between)

    def _doors(self, spot):
        radius = DOOR_M
        while all(_walk(spot, self.city.stops[stop]) > radius for stop in self.served):
            radius *= 2
        return {
            s: _walk(spot, place)
            for s, place in self.city.stops.items()
            if _walk(spot, place) <= radius
        }

    def _rules_between(self, tail, head):
        stations = self.city.stations
        return [
            rule
            for _, rule in self.city.rules
            if "from_stop_id" in rule
            and rule["from_stop_id"] in (tail, stations.get(tail))
            and rule["to_stop_id"] in (head, stations.get(head))
        ]

    def _change(self, off, tail, on, head):
        """Seconds, or None."""
        city = self.city
        found = []
        for rule in self._rules_between(tail, head):
            fits = True
            trips = 0
            routes = 0
            for side, trip in (("from", off), ("to", on)):
                fits = fits and rule.get(f"{side}_trip_id", trip.id) == trip.id
                fits = fits and rule.get(f"{side}_route_id", trip.route) == trip.route
                trips = trips + (f"{side}_trip_id" in rule)
                routes = routes + (f"{side}_route_id" in rule)
            if fits:
                found.append((trips, routes, rule))
        walk = _walk(city.stops[tail], city.stops[head])
        if not found:
            return walk + city.slack if walk <= CHANGE_M else None
        rule = max(found, key=lambda match: match[:2])[2]
        return {"1": walk, "2": rule.get("min_transfer_time"), "3": None}[rule["transfer_type"]]

    def _catchable(self, number, n):
        if (number, n) not in self._changes:
            off, _, shift = self.runs[number]
            tail = off.calls[n][0]
            arrival = off.calls[n][1] + shift
            self._changes[number, n] = [
                (other, m)
                for other, m, on, head, leaves in self.departures
                if arrival <= leaves <= arrival + self.city.longest
                and (seconds := self._change(off, tail, on, head)) is not None
                and arrival + seconds <= leaves
            ]
        return self._changes[number, n]

    def arrival(self, origin, destination, leaving):
        access = self._doors(origin)
        egress = self._doors(destination)
        best = leaving + _walk(origin, destination)
        queue = []
        seen = set()

        def ride(number, n):
            trip, _, shift = self.runs[number]
            heapq.heappush(queue, (trip.calls[n + 1][1] + shift, number, n + 1))

        for number, n, _, stop, leaves in self.departures:
            if stop in access and leaving + access[stop] <= leaves < best:
                ride(number, n)
        while queue and queue[0][0] < best:
            now, number, n = heapq.heappop(queue)
            if (number, n) in seen:
                continue
            seen.add((number, n))
            trip, day, _ = self.runs[number]
            if n + 1 < len(trip.calls):
                ride(number, n)
            elif trip.id in self.onward:
                ride(self.runs.index((self.onward[trip.id], day, DAY * day)), 0)
            if trip.calls[n][4]:
                best = min(best, now + egress.get(trip.calls[n][0], DAY))
                for other in self._catchable(number, n):
                    ride(*other)
        return best

    def seconds(self, origin, destination, minute, arrive_by=False):
        """None if the trip takes longer than the longest."""
        time = 60 * minute
        longest = self.city.longest
        if not arrive_by:
            seconds = self.arrival(origin, destination, time) - time
            return seconds if seconds <= longest else None
        enough = longest + 1
        too_short = -1
        while enough - too_short > 1:
            middle = (enough + too_short) // 2
            if self.arrival(origin, destination, time - middle) <= time:
                enough = middle
            else:
                too_short = middle
        return enough if enough <= longest else None
