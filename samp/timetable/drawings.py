"""The paths, stops and times that samp fills in for a change which goes somewhere new."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely

from samp.city.network import UNBOUNDED, Network
from samp.config.values import Section
from samp.geodesy import on_sphere


class DrawnStop(Section):
    stop_id: str
    name: str
    lon: float
    lat: float
    is_new: bool = False


class DrawnWay(Section):
    stops: tuple[DrawnStop, ...]
    seconds: tuple[int, ...]  # by hop, at the day's usual pace
    shape: tuple[tuple[float, float], ...]  # lon, lat

    @property
    def metres(self) -> float:
        points = on_sphere(*np.array(self.shape).T)
        return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


class Drawing(Section):
    kind: str  # these three are its change's
    route: str
    course: str
    feed: int
    like: str  # the line whose agency, vehicles and fares it has
    ways: tuple[DrawnWay, ...]  # out and, if there is one, back
    pace: tuple[float, ...]  # by hour of the day: running times against the usual
    layover_share: float  # of the running time, as the agency allows today

    @property
    def is_new_route(self) -> bool:
        return self.kind == "new_route"

    @property
    def new_stops(self) -> list[DrawnStop]:
        return list(dict.fromkeys(stop for way in self.ways for stop in way.stops if stop.is_new))

    @property
    def cycle_min(self) -> float:
        """There and back at the slowest hour, with layover."""
        seconds = sum(sum(way.seconds) for way in self.ways)
        return seconds * max(self.pace) * (1 + self.layover_share) / 60

    @property
    def shape(self) -> shapely.MultiLineString:
        return shapely.MultiLineString([way.shape for way in self.ways])

    def seconds_at(self, way: int, time_s: int) -> np.ndarray:
        """Since its first stop, for a vehicle that leaves then."""
        so_far = np.cumsum([0, *self.ways[way].seconds]) * self.pace[time_s // 3600 % 24]
        return np.rint(so_far).astype(np.int32)


Drawings = tuple[Drawing, ...]


def with_new_lines(network: Network, drawings: Iterable[Drawing]) -> Network:
    """The network with a line, which has no vehicles today, for each new route."""
    lines = network.lines.set_index("line", drop=False)
    new = [
        lines.loc[drawing.like].to_dict()
        | dict.fromkeys(("line", "route_id", "short_name"), drawing.route)
        | dict.fromkeys(("fleet", "min_fleet", "timetable_vehicle_hours"), 0)
        | {
            "name": f"{drawing.route} (new route)",
            "joined_ids": "",
            "geometry": drawing.shape.wkb,
            "max_fleet": UNBOUNDED,
            "circuit_min": drawing.cycle_min,
            "timetable_headway_min": np.nan,
        }
        for drawing in drawings
        if drawing.is_new_route and drawing.route not in lines.index
    ]
    if not new:
        return network
    added = pd.DataFrame(new).astype(network.lines.dtypes)
    return network.replaced(lines=pd.concat([network.lines, added], ignore_index=True))
