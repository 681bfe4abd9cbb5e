"""The paths, stops and times that samp fills in for a change which goes somewhere new."""

from collections.abc import Iterable
from itertools import chain, count

import numpy as np

from samp.city.new_lines import NewLine
from samp.config.values import Section
from samp.geodesy import on_sphere


class DrawnStop(Section):
    """A stop on a drawn path: one of today's, or a new one."""

    stop_id: str
    name: str
    lon: float
    lat: float
    is_new: bool = False  # to the feed
    stands: bool = False  # though it is new, since the map has it


class DrawnWay(Section):
    """One direction of a drawn path: its stops, its running times and its shape."""

    stops: tuple[DrawnStop, ...]
    seconds: tuple[int, ...]  # by hop, at the day's usual pace
    shape: tuple[tuple[float, float], ...]  # lon, lat

    @property
    def metres(self) -> float:
        """The length of the way."""
        points = on_sphere(*np.array(self.shape).T)
        return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


class Drawing(Section):
    """The path, stops and times that samp has filled in for one change."""

    kind: str  # these three are its change's
    route: str
    course: str
    feed: int
    like: str  # the line whose agency, vehicles and fares it has
    ways: tuple[DrawnWay, ...]  # out and, if there is one, back
    pace: tuple[float, ...]  # by hour of the day: running times against the usual
    layover_share: float  # of the running time, as the agency allows today
    on_streets: bool = False  # else along links that trips run today

    @property
    def is_new_route(self) -> bool:
        """Whether it is a route of its own, and no part of one of today's."""
        return self.kind == "new_route"

    @property
    def new_stops(self) -> list[DrawnStop]:
        """The stops that the feed lacks."""
        return list(dict.fromkeys(stop for way in self.ways for stop in way.stops if stop.is_new))

    @property
    def cycle_min(self) -> float:
        """The minutes there and back at the slowest hour, with layover."""
        seconds = sum(sum(way.seconds) for way in self.ways)
        return seconds * max(self.pace) * (1 + self.layover_share) / 60

    def seconds_at(self, way: int, time_s: int) -> np.ndarray:
        """The seconds from a way's first stop to each, for a vehicle that leaves at a time."""
        so_far = np.cumsum([0, *self.ways[way].seconds]) * self.pace[time_s // 3600 % 24]
        return np.rint(so_far).astype(np.int32)


Drawings = tuple[Drawing, ...]


def with_distinct_names(drawings: Iterable[Drawing], taken: Iterable[str]) -> Drawings:
    """The drawings, with a number after any new stop's name that another has, or is `taken`."""
    names: dict[str, str] = {}  # by stop
    used = set(taken)

    def renamed(stop: DrawnStop) -> DrawnStop:
        if not stop.is_new:
            return stop
        if stop.stop_id not in names:
            numbered = chain([stop.name], (f"{stop.name} ({number})" for number in count(2)))
            names[stop.stop_id] = next(name for name in numbered if name not in used)
            used.add(names[stop.stop_id])
        return stop.model_copy(update={"name": names[stop.stop_id]})

    def with_names(way: DrawnWay) -> DrawnWay:
        return way.model_copy(update={"stops": tuple(map(renamed, way.stops))})

    return tuple(
        drawing.model_copy(update={"ways": tuple(map(with_names, drawing.ways))})
        for drawing in drawings
    )


def new_lines_of(drawings: Iterable[Drawing]) -> list[NewLine]:
    """The lines that some drawings add to the network."""
    return [
        NewLine(
            key=drawing.route,
            name=drawing.route,
            like=drawing.like,
            cycle_min=drawing.cycle_min,
            paths=tuple(way.shape for way in drawing.ways),
        )
        for drawing in drawings
        if drawing.is_new_route
    ]
