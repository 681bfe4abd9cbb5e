"""Find the trips that are not a planner's to move: school runs, booked trips and coaches."""

import re

import numpy as np

from samp.config.solving import Protection
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import FIRST, LAST, TRIP
from samp.timetable.timetable import Timetable

_SCHOOL_TYPES = (712, 713)
_BOOKED_TYPES = (714, 715, 1500, 1501)  # rail replacement is ordered too; on demand; taxis
_COACH_TYPES = range(200, 300)
_STREET = r"(?! *(&|st\b|street|rd\b|road|lane|ln\b|ave|dr\b|drive|hill|way\b))"
_SCHOOL = re.compile(
    rf"\b(schools?\b{_STREET}|hs\b|high "
    r"*($|[:(/])|academy|ysgol|coleg|escol|escuela|instituto\b|ies\b"
    r"|scolaire|[ée]cole|lyc[ée]e|coll[eè]ge\b|scuola|scolastic|szko[lł]|skole|skola)|schul|gymnasium",
    re.IGNORECASE,
)
# Hours of the day. A school run ends by the morning bell, or leaves at the afternoon's.
_TO_SCHOOL = (6.25, 9.25)
_FROM_SCHOOL = (12.75, 17.0)
_SURELY_FROM_SCHOOL = (14.0, 15.85)  # before any office closes
_MOST_SCHOOL_TRIPS = 3  # on one path
_COACH_KM = 50
_COACH_KM_PER_HOP = 5


def _school_runs(timetable: Timetable, line: LineDay) -> np.ndarray:
    """Trips that run only at the bells, and either name a school or keep nothing but its hours."""
    runs = line.today
    trips = timetable.day.trips.iloc[runs[:, TRIP]]
    leaves = line.clock.leaves(runs) / 3600
    morning = (leaves >= _TO_SCHOOL[0]) & (line.clock.ends(runs) / 3600 <= _TO_SCHOOL[1])
    at_bell = morning | ((leaves >= _FROM_SCHOOL[0]) & (leaves <= _FROM_SCHOOL[1]))
    pattern = line.pattern_of(runs)
    on_path = np.bincount(pattern)[pattern]
    special = (np.bincount(pattern, at_bell)[pattern] == on_path) & (on_path <= _MOST_SCHOOL_TRIPS)
    if not special.any() and not at_bell.all():
        return special
    ends = line.around.stop_names[line.clock.stop[runs[:, [FIRST, LAST]]]]
    route = timetable.day.routes["name"].to_numpy()[trips["route"]]
    texts = zip(route, trips["trip_headsign"], ends[:, 0], ends[:, 1], strict=True)
    named = np.array([any(_SCHOOL.search(text) for text in of_trip) for of_trip in texts])
    early_afternoon = (leaves >= _SURELY_FROM_SCHOOL[0]) & (leaves <= _SURELY_FROM_SCHOOL[1])
    school_hours = (morning | early_afternoon).all() and morning.any() and early_afternoon.any()
    if at_bell.all() and (named.mean() >= 0.5 or (school_hours and special.all())):
        return at_bell
    # On an ordinary route, a school that its usual trips also name says nothing.
    return special & named & ~named[~special].any()


def _long_distance(timetable: Timetable, line: LineDay) -> np.ndarray:
    km = np.array(
        [
            np.linalg.norm(np.diff(timetable.points[p.stops], axis=0), axis=1).sum() / 1000
            for p in line.patterns
        ]
    )
    hops = np.array([len(pattern.stops) - 1 for pattern in line.patterns])
    return ((km >= _COACH_KM) & (km / hops >= _COACH_KM_PER_HOP))[line.pattern_of(line.today)]


def special_trips(timetable: Timetable, line: LineDay) -> dict[Protection, np.ndarray]:
    """Find the special trips: for each kind, by the line's run of today, whether it is one."""
    trips = timetable.day.trips.iloc[line.today[:, TRIP]]
    route_type = timetable.day.routes["route_type"].to_numpy()[trips["route"]]
    return {
        "school": np.isin(route_type, _SCHOOL_TYPES) | _school_runs(timetable, line),
        "booked": np.isin(route_type, _BOOKED_TYPES) | trips["booked"].to_numpy(bool),
        "coach": np.isin(route_type, _COACH_TYPES) | _long_distance(timetable, line),
    }
