"""Who gains and who loses service, for an equity analysis under FTA Circular 4702.1B.

A *people-trip* is one resident with one trip that stops within reach of home.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from samp.city.access.formula import GROUP_PREFIX
from samp.city.equity.rider_shares import rider_shares
from samp.city.network import Network
from samp.config.solving import TitleVi
from samp.errors import SampError, some
from samp.geodesy import on_sphere

_USUAL = {
    "minority": ("minority", "minorities", "nonwhite", "people_of_color"),
    "low_income": ("low_income", "lowincome", "poverty", "below_poverty"),
}
_SAMPLES = 64
_DEGREE_M = 111_195
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Protected:
    """A group that Title VI protects, with its test and its threshold."""

    name: str
    key: str  # in the settings
    test: str
    threshold: float
    people: np.ndarray  # by community
    of_riders: float | None  # its share, where riders are the baseline


def protected_groups(communities: pd.DataFrame, settings: TitleVi) -> list[Protected]:
    """The groups of residents that the settings name as protected, or that have usual names."""
    names = [c.removeprefix(GROUP_PREFIX) for c in communities if c.startswith(GROUP_PREFIX)]
    groups = []
    for key, test in (("minority", "disparate_impact"), ("low_income", "disproportionate_burden")):
        usual = (name for name in names if name.lower().replace(" ", "_") in _USUAL[key])
        if name := getattr(settings, key) or next(usual, None):
            if name not in names:
                raise SampError(
                    f"title_vi.{key}: add '{name}' to communities.groups, or use {some(names)}."
                )
            people = communities[GROUP_PREFIX + name].to_numpy(float)
            of_riders = getattr(settings.riders, key) if settings.is_of_riders else None
            if settings.is_of_riders and of_riders is None:
                raise SampError(
                    f"title_vi.riders.{key}: riders are the baseline, so give this group's share "
                    "of them, such as 40%."
                )
            threshold = getattr(settings, test)
            groups.append(
                Protected(name, key, test.replace("_", " "), threshold, people, of_riders)
            )
    return groups


def _homes(communities: pd.DataFrame) -> list[np.ndarray]:
    """Even samples of each polygon; of a point, of the disc that reaches halfway to the next."""
    degrees = communities[["lon", "lat"]].to_numpy()
    n = np.arange(16 * _SAMPLES) + 0.5
    points = on_sphere(*degrees.T)
    apart = np.median(KDTree(points).query(points, 2)[0][:, 1]) if len(degrees) > 1 else 0
    turn = 2 * np.pi * _GOLDEN * n[:_SAMPLES]
    disc = np.sqrt(n[:_SAMPLES] / _SAMPLES) * [np.cos(turn), np.sin(turn)] * apart / 2 / _DEGREE_M
    square = np.column_stack([n / len(n), n * _GOLDEN % 1])
    homes = []
    for centre, stored in zip(
        degrees, communities.get("geometry", [None] * len(degrees)), strict=True
    ):
        samples = centre + disc.T / [np.cos(np.radians(centre[1])), 1]
        if isinstance(stored, bytes):
            low, high = np.reshape((shape := shapely.from_wkb(stored)).bounds, (2, 2))
            inside = (box := low + square * (high - low))[shapely.contains_xy(shape, box)]
            samples = inside[:: -(-len(inside) // (2 * _SAMPLES))] if len(inside) else samples
        homes.append(on_sphere(*samples.T))
    return homes


class PeopleTrips:
    """Counts people-trips: the trips of each route, times the residents who live near it."""

    def __init__(
        self,
        communities: pd.DataFrame,
        stops: pd.DataFrame,
        settings: TitleVi,
        lines: pd.DataFrame | None = None,
    ) -> None:
        """The `stops` are today's. The `lines` are needed where riders are the baseline."""
        self._communities = communities
        self._stops = stops
        self._settings = settings
        self.groups = protected_groups(communities, settings)
        # [community, everyone and then each group]
        self.people = np.column_stack([communities["population"], *(g.people for g in self.groups)])
        self._of_riders = None
        if settings.is_of_riders and lines is not None and self.groups:
            self._of_riders = rider_shares(lines, settings.riders, [g.key for g in self.groups])

    @cached_property
    def _samples(self) -> tuple[KDTree, np.ndarray]:
        homes = _homes(self._communities)
        return KDTree(np.concatenate(homes)), np.repeat(np.arange(len(homes)), [*map(len, homes)])

    @cached_property
    def in_baseline(self) -> np.ndarray:
        """By community: whether its residents count in the baseline."""
        if self._settings.baseline == "all_residents":
            return np.full(len(self.people), True)
        stops = on_sphere(self._stops["lon"], self._stops["lat"])
        inside = self.served(stops, self._settings.service_area) > 0
        return inside if inside.any() else ~inside

    @cached_property
    def baseline(self) -> np.ndarray:
        """By group: its share of the service area's people, of all residents, or of the riders."""
        everyone, *groups = self.people[self.in_baseline].sum(axis=0)
        shares = zip(self.groups, groups, strict=True)
        return np.array([n / everyone if g.of_riders is None else g.of_riders for g, n in shares])

    def served(self, stops: np.ndarray, reach_m: float | None = None) -> np.ndarray:
        """By community: the share of its residents within reach of one of these points."""
        tree, community = self._samples
        found = tree.query_ball_point(stops, reach_m or self._settings.reach)
        near = np.unique(np.concatenate([[], *found]))
        return np.bincount(community[near.astype(int)], None, len(self.people)) / np.bincount(
            community
        )

    def counted(self, trips: np.ndarray, lines: Sequence[str] | None = None) -> np.ndarray:
        """From trips by `[..., line, community]` to people-trips by `[..., line, people]`.

        By default the lines are the network's. Where riders are the baseline, a group has its share
        of the line's riders, so that riders are compared with riders.
        """
        counted = trips @ self.people
        if (shares := self._of_riders) is not None:
            if lines is not None:
                shares = shares.reindex(lines).fillna(dict(zip(shares, self.baseline, strict=True)))
            counted[..., 1:] = counted[..., :1] * shares.to_numpy()
        return counted

    def changes(self, trips: np.ndarray, lines: Sequence[str] | None = None) -> np.ndarray:
        """People-trips by `[(gained, lost), line, people]`, from lines' changes by community."""
        return self.counted(np.array([trips.clip(0), (-trips).clip(0)]), lines)

    def per_vehicle(self, network: Network) -> np.ndarray:
        """`[line, community]`: the trips that one vehicle of the frequency model brings."""
        lines = network.lines
        runs = network.runs
        rows = []
        for line, parent in enumerate(lines["parent"]):
            calling = runs[runs["line"] == (line if parent < 0 else parent)]
            calling = calling[
                calling["stop"].isin(network.calls["stop"][network.calls["line"] == line])
            ]
            ways = (
                self.served(on_sphere(way["lon"], way["lat"]))
                for _, way in calling.groupby("direction")
            )
            rows.append(sum(ways, np.zeros(len(self.people))))
        return np.array(rows) * (lines["span_min"] / lines["circuit_min"]).to_numpy()[:, None]

    def past_thresholds(self, changes: np.ndarray) -> np.ndarray:
        """How far some changes are past the thresholds.

        `[(gained, lost), ..., group]`, in trips for each resident: above 0 if a test is failed.

        It is linear in the `changes`, so a search can add it up line by line.
        """
        total = self.people.sum(axis=0)
        share = self.baseline
        threshold = np.array([g.threshold for g in self.groups])
        gained, lost = changes / total[0]
        return np.array(
            [
                (share - threshold) * gained[..., :1] - gained[..., 1:],
                lost[..., 1:] - (share + threshold) * lost[..., :1],
            ]
        )
