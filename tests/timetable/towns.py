"""The town of `tests.town` as a problem on the timetable, with service all week."""

import copy
import datetime
import tempfile
import zipfile
from pathlib import Path

import pandas as pd

from samp import load_network
from samp.city.network import Network
from samp.config.network_settings import Routing, Service, Walking
from samp.config.solving import Settings
from samp.config.sources import Source
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import Feed
from samp.notes import Notes
from samp.planner.problem import DayProblem, DayToPlan
from samp.stages.network.walks import city_walks
from samp.timetable.timetable import Timetable
from tests import town

DATE = "20240110"
SATURDAY = "20240113"
SUNDAY = "20240114"
HOLIDAY = "20240115"
PERIODS = {"early": "05:00-07:00", "peak": "07:00-09:00", "late": "09:00-11:00"}
CONFIG = {
    "facilities": {"path": "clinics.csv", "hours": "07:00-09:00"},
    "service": {"date": "2024-01-10", "periods": PERIODS},
}


def all_week(tables):
    """A and C run every day and B not on Sundays, in blocks; A has shapes, and all have a fare."""
    trips = tables["trips"]
    times = tables["stop_times"]
    trips["service_id"] = trips["route_id"].map({"A": "daily", "B": "six", "C": "daily"})
    days = {"daily": [1] * 7, "six": [1] * 6 + [0]}
    tables["calendar"] = pd.DataFrame(
        [(name, *on, 20240101, 20240131) for name, on in days.items()],
        columns=["service_id", *town.DAYS, "start_date", "end_date"],
    )
    tables["calendar_dates"] = pd.DataFrame(
        {"service_id": ["six"], "date": HOLIDAY, "exception_type": 2}
    )
    # A vehicle turns at once, so it is on every third trip (every one, on B), each way in turn.
    number = trips.groupby(["route_id", "direction_id"]).cumcount()
    each_way = trips["route_id"].map({"A": 3, "B": 1, "C": 3})
    side = (number // each_way + trips["direction_id"].astype(int)) % 2
    trips["block_id"] = trips["route_id"] + (number % each_way).astype(str) + side.astype(str)
    trips["shape_id"] = ("A" + trips["direction_id"]).where(trips["route_id"] == "A", "")
    tables["shapes"] = pd.DataFrame(
        {
            "shape_id": f"A{way}",
            "shape_pt_sequence": n,
            **{f"shape_pt_{k}": v for k, v in town.position(stop).items()},
        }
        for way in (0, 1)
        for n, stop in enumerate(["a0", "a6"][:: 1 - 2 * way])
    )
    tables["fare_attributes"] = pd.DataFrame(
        [{"fare_id": "f", "price": 1, "currency_type": "EUR", "payment_method": 0, "transfers": 0}]
    )
    tables["fare_rules"] = pd.DataFrame({"fare_id": "f", "route_id": list("ABC")})
    times["pickup_type"] = (times["stop_id"] == "a5").astype(int)
    return tables


WALKING = Walking(speed="60 m/min", to_places="500 m")
A, B, C, EXPRESS = range(4)
PEAK = "07:00-09:00"


_DAYS = {}  # by a zip's content and a date, since many tests read the same one


def day_in(path, date=DATE):
    def read():
        feed = Feed(Source(path=str(path)), Notes())
        return read_day([feed], [datetime.date.fromisoformat(date)])

    if not zipfile.is_zipfile(path):
        return read()
    with zipfile.ZipFile(path) as archive:
        key = date, *((member.filename, member.CRC) for member in archive.infolist())
    if key not in _DAYS:
        _DAYS[key] = read()
    return copy.deepcopy(_DAYS[key])


def network_of(path):
    """A feed's lines, with no city around them."""
    tables = dict.fromkeys(Network.__dataclass_fields__.keys() - {"info"}, pd.DataFrame())
    return Network(**tables | {"lines": town.lines(path)["lines"]})


def timetable_of(path):
    (date,) = town.timetable(path)[1]["check_dates"]
    return Timetable(day_in(path, date), network_of(path), {}, True, every_express=False)


def problem_in(folder, feed="gtfs.zip", change=lambda network: network, expected=(), **settings):
    """`feed` may be tables, for the town's own stops and routes."""
    network = change(load_network(folder / "results/town/network"))
    if isinstance(feed, dict):
        feed = town.write_feed(Path(tempfile.mkdtemp(dir=folder.parent), "gtfs.zip"), feed)
    day = day_in(folder / feed)
    places = network.communities, network.facilities, network.info.crs
    walks = city_walks(day, *places, None, WALKING, Routing(), Notes())
    given = DayToPlan(
        day, walks, Service(periods=PERIODS).planned_periods, Routing(), WALKING.speed
    )
    settings["limits"] = town.LOOSER | settings.get("limits", {})
    return DayProblem(network, given, Settings(**settings), None, settings["limits"], expected)


def regular(headways, hours=(360, 600), offsets=(0, 0, 0)):
    """The town's three routes at these headways."""
    return town.feed(
        [
            (route, way, stops.split()[:: 1 - 2 * way], range(hours[0] + offset, hours[1], headway))
            for (route, (stops, _)), headway, offset in zip(
                town.ROUTES.items(), headways, offsets, strict=True
            )
            for way in (0, 1)
        ]
    )


def leaving(problem, changes, line, side=0):
    """The minutes at which a line's trips leave."""
    runs = problem.trial(tuple(changes)).line_runs(line)
    on_side = runs[problem.timetable.lines[line].side_of(runs) == side]
    return sorted((problem.timetable.clock.leaves(on_side) / 60).tolist())


def broken(problem, *changes):
    findings = problem.rules.findings(problem.trial(changes))
    return {
        found["limit"].removeprefix("limits.") for found in findings if found["status"] == "broken"
    }
