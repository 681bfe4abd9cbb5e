"""The transit network that the model works on."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from samp.city.access.destination import Destination, PlaceSet
from samp.city.access.trip_minutes import NearestTrips
from samp.city.info import NetworkInfo
from samp.route_names import public_names

TABLES = ("stops", "lines", "calls", "hops", "walks", "communities", "facilities", "od", "runs")
UNBOUNDED = 9999


# Columns that change no plan of the frequency model, and that its checkpoints do not depend on.
_DESCRIPTIVE = ["geometry", "short_name", "route_type", "agency", "joined_ids"]
_DESCRIPTIVE += ["opens_min", "closes_min"]


@dataclass(frozen=True, eq=False)
class Network:
    """A city's stops, lines, communities, facilities, walks and trips.

    The tables refer to each other by row number; docs/formats.md lists their columns.

    A *call* is a line at a stop (the paper's boarding node) and a *hop* joins two calls of a line.
    `walks` number their nodes stops first, then communities, then facilities.
    """

    stops: pd.DataFrame
    lines: pd.DataFrame
    calls: pd.DataFrame
    hops: pd.DataFrame
    walks: pd.DataFrame
    communities: pd.DataFrame
    facilities: pd.DataFrame
    od: pd.DataFrame
    runs: pd.DataFrame = field(default_factory=pd.DataFrame)
    info: NetworkInfo = field(default_factory=NetworkInfo)
    # feed, stop_id, boardings: the counts at the feeds' own stops. Empty if there are none.
    # `saturday` and `sunday` are there if those days are planned, and were counted.
    boardings: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Which set of places the `facilities` are, and the city's other sets. Neither is stored.
    destination: Destination = field(default_factory=Destination)
    other_sets: tuple[PlaceSet, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.info, NetworkInfo):  # a program may give a plain dictionary
            object.__setattr__(self, "info", NetworkInfo.of(self.info))

    @property
    def fleet(self) -> np.ndarray:
        """Today's vehicles on each line."""
        return self.lines["fleet"].to_numpy(np.int64, copy=True)

    @property
    def is_express(self) -> np.ndarray:
        """By line: whether it is an express run of another."""
        return self.lines["parent"].to_numpy() >= 0

    @property
    def is_flexible(self) -> np.ndarray:
        """By line: whether its mode's vehicles may move."""
        return (self.lines["min_fleet"] < self.lines["max_fleet"]).to_numpy()

    @property
    def community_nodes(self) -> np.ndarray:
        """The communities' node numbers, which follow the stops'."""
        return len(self.stops) + np.arange(len(self.communities))

    @property
    def facility_nodes(self) -> np.ndarray:
        """The facilities' node numbers, which follow the communities'."""
        return len(self.stops) + len(self.communities) + np.arange(len(self.facilities))

    @property
    def route_names(self) -> np.ndarray:
        """By line: the name by which the public knows it."""
        return public_names(self.lines)

    @property
    def planned_set(self) -> PlaceSet:
        """The set of places that the `facilities` are."""
        return PlaceSet(self.destination, self.facilities)

    @property
    def place_sets(self) -> dict[str, PlaceSet]:
        """Every set of places by name, with the one that is planned for first."""
        sets = self.planned_set, *self.other_sets
        return {place_set.destination.name: place_set for place_set in sets}

    @property
    def all_places(self) -> pd.DataFrame:
        """The places of every set, one set after another."""
        return pd.concat([places for _, places in self.place_sets.values()], ignore_index=True)

    def rows_of(self, name: str) -> np.ndarray:
        """The rows that one set has in `all_places`."""
        sets = self.place_sets
        names = np.repeat(list(sets), [len(places) for _, places in sets.values()])
        return np.flatnonzero(names == name)

    @cached_property
    def nearest_trips(self) -> NearestTrips:
        """The trips by which each community's minutes are reported."""
        return NearestTrips(self.communities, self.planned_set)

    def planned_for(self, name: str) -> "Network":
        """The network with another of its sets of places as the facilities.

        Only the timetable's router can reach them, so the walks to the facilities are dropped.
        """
        if name == self.destination.name:
            return self
        others = self.place_sets
        destination, places = others.pop(name)
        first_facility = len(self.stops) + len(self.communities)
        walks = self.walks[self.walks.filter(["tail", "head"]).max(axis=1) < first_facility]
        return self.replaced(
            facilities=places, destination=destination, other_sets=(*others.values(),), walks=walks
        )

    def headways(self, fleet: np.ndarray) -> np.ndarray:
        """Minutes between vehicles; NaN on a line that has none."""
        return self.lines["circuit_min"].to_numpy() / np.where(fleet > 0, fleet, np.nan)

    def replaced(self, **tables: Any) -> "Network":
        """The same network with other tables."""
        return replace(self, **tables)

    def fingerprint(self) -> str:
        """A checksum of all that decides a result. Names and other descriptions are left out."""
        digest = hashlib.sha256()
        for name in TABLES:
            table = getattr(self, name).drop(columns=_DESCRIPTIVE, errors="ignore")
            if not table.empty:
                digest.update(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes())
        return digest.hexdigest()
