"""Where one more facility would help the worst-served most."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from samp.city.access.access_objective import relative_gain
from samp.city.access.formula import Formula
from samp.city.access.trip_minutes import to_nearest
from samp.city.building.projection import project
from samp.config.sources import Facilities
from samp.editor.scoring import Scored
from samp.editor.workspace import Workspace
from samp.inputs.facilities.facility_files import read_facilities
from samp.notes import Notes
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
    gain: float | None  # of the worst-served's access, on top of the plan's
    saves_min: float  # for today's worst-served


def read_sites(city: Workspace, path: Path | None) -> pd.DataFrame:
    """The places where a facility could open: those of a file, or the communities' centres."""
    network = city.home.network
    if path is None:
        return network.communities[["name", "x", "y"]]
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
    """The best places for one more facility of median capacity, on the draft's timetable."""
    city.require_facilities()
    problem = scored.problem
    network = scored.problem.network
    usual = int(
        np.argsort(network.facilities["capacity"].to_numpy(), kind="stable")[
            len(network.facilities) // 2
        ]
    )
    hours = problem.hours.of(np.full(len(sites), usual))
    model = problem.settings.model
    template = network.facilities.iloc[[usual]]
    weights = {
        kind: w for kind, w in model.facility_weights.items() if kind in set(template["type"])
    }
    alone = Formula(
        network.replaced(facilities=template),
        model.model_copy(update={"facility_weights": weights}),
    )
    score = problem.objectives["there"].score
    worst = problem.objectives["there"].worst_served
    found = []
    for site, minutes in zip(
        sites.itertuples(), _minutes(city, scored, sites, hours).T, strict=True
    ):
        gain = relative_gain(
            score(scored.trips.access.final),
            score(scored.trips.access.final + alone(minutes[:, None])),
        )
        nearest = to_nearest(
            np.column_stack([scored.trips.minutes.final, minutes]), min(3, len(network.facilities))
        )
        found.append(
            Site(
                site.name,
                (site.y, site.x),
                gain,
                float(np.average(scored.trips.nearest.final - nearest, weights=worst)),
            )
        )
    return sorted(found, key=lambda site: (-(site.gain or 0), -site.saves_min))[:_SHOWN]
