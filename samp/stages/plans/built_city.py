"""A built city's streets and places, for timetables that have stops which today's has not."""

from dataclasses import fields
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from samp.city.access.homes import spread
from samp.city.network import Network
from samp.config.schema import BuildSettings
from samp.drawing.maps import MapTables
from samp.notes import Notes
from samp.routing.walker import Streets
from samp.routing.walks import NO_NEIGHBOURS, WALK_TABLES, Walks, all_or_no_neighbours
from samp.service_day import ServiceDay
from samp.stages.network.walks import city_walks, stored_streets
from samp.tables import read_info, read_table, read_tables

# The seeds of the spreads. New routes are sifted on one, and their gain is checked on the other.
# Every plan is scored on the communities' own points, so that a city has one baseline.
SIFTED, FRESH = 0, 2
_DOORS_APART_DEGREES = 4e-4


class BuiltCity:
    """A built city's stored day, streets and places, from which walks to new stops are found."""

    def __init__(self, today: Path, network: Network, settings: BuildSettings) -> None:
        """`today` is that stage's folder."""
        self._today = today
        self.network = network
        self.settings = settings
        self._has_streets = "roads" in read_info(today)["tables"]

    @cached_property
    def weekday(self) -> ServiceDay:
        """Today's timetable on the planned weekday."""
        return ServiceDay(**read_tables(self._today, [part.name for part in fields(ServiceDay)])[0])

    @cached_property
    def walks(self) -> Walks:
        """Today's walks. Only those to the facilities are stored."""
        if not self.network.destination.is_facilities:
            return self.walks_for(self.weekday, neighbours=True)
        return Walks(**read_tables(self._today, WALK_TABLES)[0])

    @cached_property
    def roads(self) -> MapTables | None:
        """The map for buses, or None if the city has no streets."""
        if not self._has_streets:
            return None
        return MapTables(*(read_table(self._today, name) for name in MapTables._fields))

    @cached_property
    def _streets(self) -> Streets | None:
        return (
            stored_streets(str(self.network.info.crs), self._today) if self._has_streets else None
        )

    @cached_property
    def _doors(self) -> np.ndarray:
        if self.roads is None:
            return np.zeros((0, 2))
        roads = self.roads.roads
        is_local = (roads["road_class"] == "local") & ~roads["is_side_road"]
        local = shapely.from_wkb(roads["geometry"][is_local])
        lines = shapely.segmentize(shapely.simplify(local, 1e-4), _DOORS_APART_DEGREES)
        return np.unique(shapely.get_coordinates(lines).round(6), axis=0)

    def _served_today(self, day: ServiceDay) -> np.ndarray:
        served = self.weekday.stops[self.weekday.served]
        key = ["feed", "stop_id"]
        return pd.MultiIndex.from_frame(day.stops[key]).isin(pd.MultiIndex.from_frame(served[key]))

    def walks_for(
        self,
        day: ServiceDay,
        seed: int | None = None,
        neighbours: bool = False,
        places: pd.DataFrame | None = None,
    ) -> Walks:
        """The walks for a day's stops, and for the network's facilities or some other `places`.

        A `seed` spreads each community's people over its area.
        """
        network = self.network
        return city_walks(
            day,
            network.communities,
            network.facilities if places is None else places,
            str(network.info.crs),
            self._streets,
            self.settings.walking,
            self.settings.routing,
            Notes(quiet=True),
            all_or_no_neighbours(len(network.communities)) if neighbours else NO_NEIGHBOURS,
            self._served_today(day),
            None if seed is None else spread(network.communities, self._doors, seed),
        )
