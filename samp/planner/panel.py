"""The communities and facilities for which the search prices its candidates."""

from dataclasses import dataclass

import numpy as np

from samp.city.access.access_objective import AccessObjective
from samp.city.access.worst_served import worst_served
from samp.city.network import Network
from samp.geodesy import on_sphere
from samp.planner.zones import zones_around

_MOST_HOMES = 128
_FEWEST_COMMUNITIES = 64
_MOST_FACILITIES = 128
_NEAR_THE_WORST = 2.5  # times the worst-served's share: those who may come to be among them
_CLOSER_LOOK = 5


@dataclass(frozen=True)
class Sample:
    """Some places, each of which stands for those around it."""

    chosen: np.ndarray
    stand_in: np.ndarray  # by place: its row of `chosen`

    @classmethod
    def of(cls, points: np.ndarray, weights: np.ndarray, most: int) -> "Sample":
        """A sample of some places, which is all of them if there are few enough."""
        if len(points) <= most:
            return cls(np.arange(len(points)), np.arange(len(points)))
        centres, zone = zones_around(points, weights, most)
        chosen = np.sort(centres)
        return cls(chosen, np.searchsorted(chosen, centres)[zone])


@dataclass(frozen=True)
class Panel:
    """A city's communities and facilities; or, where those are very many, a sample of them."""

    communities: Sample
    facilities: Sample

    @classmethod
    def of(cls, network: Network, objective: AccessObjective, homes_each: int) -> "Panel":
        """A city's panel. The worst-served are sampled more closely than the rest."""
        people = objective.score.people
        share = min(_NEAR_THE_WORST * objective.score.share, 1)
        is_needy = worst_served(objective.today, people, share) > 0
        residents = network.communities["population"].to_numpy()
        weights = np.sqrt(residents) * np.where(is_needy, _CLOSER_LOOK, 1)
        capacity = np.sqrt(objective.access.formula.weighted_capacity)
        homes, facilities = (
            on_sphere(places["lon"], places["lat"])
            for places in (network.communities, network.facilities)
        )
        most = max(_MOST_HOMES // homes_each, _FEWEST_COMMUNITIES)
        return cls(
            Sample.of(homes, weights, most), Sample.of(facilities, capacity, _MOST_FACILITIES)
        )

    def spread(self, minutes: np.ndarray) -> np.ndarray:
        """The whole city's minutes by `[community, facility]`, from those of the panel."""
        communities = self.communities.stand_in
        facilities = self.facilities.stand_in
        if minutes.shape[1] < len(facilities):
            minutes = minutes.take(facilities, axis=1)
        return minutes.take(communities, axis=0) if len(minutes) < len(communities) else minutes
