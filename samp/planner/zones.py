"""Today's riders as trips between zones, hour by hour, for the router to time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.city.building.demand import fit_margins
from samp.city.network import Network
from samp.geodesy import on_sphere
from samp.service_day import HOURS
from samp.timetable.runs import START
from samp.timetable.timetable import Timetable

_WALK_S = 600  # the farthest that a rider who is counted at one stop goes to use another


@dataclass(frozen=True)
class ZoneTrips:
    """Today's riders as trips between zones.

    Each zone's trips begin or end at one stop. The walks are as a `Router` takes them.
    """

    access: pd.DataFrame
    egress: pd.DataFrame
    on_foot: pd.DataFrame
    trips: np.ndarray  # [origin, destination, period]
    edges: np.ndarray  # the minutes between the periods
    origin_stops: np.ndarray


def zones_around(
    points: np.ndarray, riders: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """Choose zones' centres, each where riders are farthest from the others; and assign points."""
    centres = list[int]()
    apart = np.full(len(points), 1e9)
    while len(centres) < most and (riders * apart).max() > 0:
        centres.append(int((riders * apart).argmax()))
        apart = np.minimum(apart, np.linalg.norm(points - points[centres[-1]], axis=1))
    return np.array(centres), KDTree(points[centres]).query(points)[1]


def _service(timetable: Timetable, edges: np.ndarray) -> np.ndarray:
    """`[stop, period]`: today's calls."""
    runs = timetable.on_the_day(timetable.today)
    clock = timetable.clock
    call, row = clock.calls_of(runs)
    minute = (runs[row, START] + clock.departure[call]) / 60
    stops = np.arange(len(timetable.points) + 1)
    return np.histogram2d(clock.stop[call], minute, [stops, edges])[0]


def _as_counted(trips: np.ndarray, by_hour: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each pair keeps its day's trips."""
    hour = edges[:-1] // 60 % 24
    minutes = np.diff(edges)
    service = trips.sum(axis=(0, 1))
    # An hour can come twice in a long service day; its riders go where its service is.
    counted = by_hour[hour] * minutes * service / np.bincount(hour, service, 24)[hour].clip(1e-9)
    if not counted.any():
        return trips
    pairs = trips.reshape(-1, len(hour))
    wanted = counted * pairs.sum() / counted.sum()
    return fit_margins(pairs, pairs.sum(axis=1), wanted).reshape(trips.shape)


def trips_with_no_stop(
    network: Network, stops: np.ndarray, before: np.ndarray, speed: float
) -> float:
    """Today's trips that begin or end where none of these `stops` is within a walk, but one was
    `before`."""
    clusters = on_sphere(network.stops["lon"], network.stops["lat"])
    metres, today = (KDTree(served).query(clusters)[0] for served in (stops, before))
    is_lost = (metres > speed * _WALK_S / 60) & (metres > today + 1)
    od = network.od
    return float(od["trips"][is_lost[od["origin"]] | is_lost[od["destination"]]].sum())


def demand_of(
    network: Network,
    timetable: Timetable,
    walks: pd.DataFrame,
    edges: np.ndarray,
    most: tuple[int, int],
    speed: float,
) -> ZoneTrips:
    """Today's riders as trips between zones.

    With `most` origins and destinations. A pair's trips follow the service at its two ends, and
    their sum follows the counts by hour, if there are any.
    """
    service = _service(timetable, edges)
    od = network.od
    served = np.flatnonzero(service.any(axis=1))
    clusters = on_sphere(network.stops["lon"], network.stops["lat"])
    stop = served[KDTree(timetable.points[served]).query(clusters)[1]]
    zone = []
    hourly = []
    doors = []
    plane = []
    centre_stops = []
    for end, count in zip(("origin", "destination"), most, strict=True):
        centres, zone_of = zones_around(
            clusters, np.bincount(od[end], od["trips"], len(clusters)), count
        )
        zone.append(zone_of[od[end]])
        hourly.append(
            pd.DataFrame(service[stop])
            .groupby(zone_of)
            .sum()
            .reindex(range(len(centres)))
            .fillna(0)
            .to_numpy()
        )
        near = pd.DataFrame({"zone": range(len(centres)), "tail": stop[centres]})
        near = near.merge(walks[walks["seconds"] <= _WALK_S])
        centre_stops.append(stop[centres])
        doors.append(near.assign(tail=near["zone"]))
        plane.append(network.stops[["x", "y"]].to_numpy()[centres])
    daily = np.zeros((len(plane[0]), len(plane[1])))
    np.add.at(daily, (zone[0], zone[1]), od["trips"].to_numpy())
    profile = np.sqrt(hourly[0][:, None] * hourly[1]) + 1e-9
    trips = daily[..., None] * profile / profile.sum(axis=2, keepdims=True)
    if HOURS[0] in network.stops:
        trips = _as_counted(trips, network.stops[HOURS].sum().to_numpy(), edges)
    metres = abs(plane[1][:, None] - plane[0]).sum(axis=2)
    tail, head = np.indices(metres.shape).reshape(2, -1)
    on_foot = pd.DataFrame(
        {"tail": tail, "head": head, "seconds": (60 * metres.ravel() / speed).astype(int)}
    )
    return ZoneTrips(doors[0], doors[1], on_foot, trips, edges, centre_stops[0])
