"""How far one gets from each community: the mean minutes to all the others."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from samp.compute.threads import Threads
from samp.geodesy import on_sphere
from samp.planner.panel import Sample
from samp.routing.door_to_door import DoorToDoor
from samp.routing.walks import MOST_NEIGHBOURS


def neighbours_of(communities: pd.DataFrame) -> Sample:
    """The communities to which the times are found. If they are many, some stand for all."""
    points = on_sphere(communities["lon"], communities["lat"])
    return Sample.of(points, np.ones(len(points)), MOST_NEIGHBOURS**2 // len(points))


def minutes_between(
    trips: DoorToDoor, neighbours: np.ndarray, spans: Iterable[range], threads: Threads
) -> dict[range, np.ndarray]:
    """For each of some hours: the mean minutes by `[community, neighbour]`."""
    router = trips.between_communities(neighbours)
    schedule = trips.schedule()
    found = {}
    for span in dict.fromkeys(spans):
        seconds = router.total_seconds(schedule, np.array([span.start, span.stop]), threads)
        found[span] = seconds[:, :, 0] / (60 * len(span))
    return found
