"""Where one more facility would help the worst-served most."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from samp.city.access.trip_minutes import to_nearest
from samp.city.building.projection import project
from samp.config.sources import Facilities
from samp.editor.scoring import Scored
from samp.editor.workspace import Workspace
from samp.inputs.facilities.facility_files import read_facilities
from samp.notes import Notes
from samp.outputs.place_names import short_names
from samp.results.residents import people_who_save
from samp.routing.door_to_door import Hours
from samp.routing.mean_trips import minutes_there
from samp.routing.walker import Walker
from samp.routing.walks import to_stops, within
from samp.stages.network.walks import stored_streets

_SHOWN = 5


@dataclass(frozen=True)
class Site:
    """A place for one more facility, and what it would bring."""

    name: str
    at: tuple[float, float]
    saves_min: float  # for today's worst-served, on top of the plan
    people_better: float  # of all the residents, by a minute or more


def read_sites(city: Workspace, path: Path | None) -> pd.DataFrame:
    """The places where a facility could open: those of a file, or the communities' centres."""
    network = city.home.network
    if path is None:
        names = short_names(network.communities, city.landmarks)
        return network.communities[["x", "y"]].assign(name=names)
    too_far = city.study.config.walking.too_far
    sites = read_facilities([Facilities(path=str(path))], network.stops, too_far, Notes())
    return project(sites, str(network.info.crs))[["name", "x", "y"]]


def _minutes(city: Workspace, scored: Scored, sites: pd.DataFrame, hours: Hours) -> np.ndarray:
    """`[community, site]`."""
    problem = scored.problem
    config = city.study.config
    day = problem.given.day
    network = problem.network
    crs = str(problem.network.info.crs)
    places = [project(day.stops, crs), network.communities, sites]
    streets = (
        stored_streets(crs, Path(city.study.build.path("streets"))) if config.streets else None
    )
    walker = Walker(pd.concat(places)[["x", "y"]].to_numpy(), streets)
    _, homes, site_points = np.split(
        np.arange(len(walker.points)), np.cumsum([*map(len, places[:2])])
    )
    egress = to_stops(walker, site_points, day.served, config.walking)
    speed = config.walking.speed
    on_foot = within(walker, site_points, homes, config.routing.longest_trip_min * speed, speed)
    router = problem.trips.router(problem.given.walks.from_communities, egress, on_foot)
    return minutes_there(router, problem.exact.schedule(scored.trial), hours, problem.threads)


def best_sites(city: Workspace, scored: Scored, sites: pd.DataFrame) -> list[Site]:
    """The places where one more facility would most shorten the trips of today's worst-served.

    It has the hours of the facility of median capacity, and the draft's buses.
    """
    city.require_facilities()
    problem = scored.problem
    network = problem.network
    by_capacity = np.argsort(network.facilities["capacity"].to_numpy(), kind="stable")
    hours = problem.hours.of(np.full(len(sites), by_capacity[len(by_capacity) // 2]))
    count = min(network.destination.nearest, len(network.facilities))
    worst = city.home.objectives["there"].worst_served
    population = network.communities["population"].to_numpy()
    to_sites = _minutes(city, scored, sites, hours)
    found = []
    for site, minutes in zip(sites.itertuples(), to_sites.T, strict=True):
        with_site = to_nearest(np.column_stack([scored.trips.minutes.final, minutes]), count)
        saved = scored.trips.nearest.final - with_site
        saves_min = float(np.average(saved, weights=worst))
        found.append(
            Site(site.name, (site.y, site.x), saves_min, people_who_save(population, saved))
        )
    helpful = (site for site in found if site.people_better)
    return sorted(helpful, key=lambda site: (-site.saves_min, -site.people_better))[:_SHOWN]
