"""What a plan does to each community's access to every set of places."""

import pandas as pd

from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.solving import Model
from samp.diagnosis.standing import DestinationRouter, Standing
from samp.results.records import BeforeAfter
from samp.routing.door_to_door import DoorToDoor


def _of_set(routers: BeforeAfter[DestinationRouter], model: Model) -> pd.DataFrame:
    today = routers.initial
    standing = Standing(today.network, model, today.mean_trips.minutes)
    before, after = (
        standing(router.mean_trips).add_suffix(f"_{when}")
        for when, router in routers.named().items()
    )
    return before.join(after).assign(
        destination=today.network.destination.name, worst_served=standing.objective.worst_served
    )


def by_destination(
    network: Network, model: Model, trips: BeforeAfter[DoorToDoor], threads: Threads
) -> pd.DataFrame:
    """A row for each set of places and each community, today and with a plan."""
    tables = []
    for name in network.place_sets:
        routers = BeforeAfter(
            *(DestinationRouter.today(network, name, day, threads) for day in trips)
        )
        tables.append(_of_set(routers, model))
    return pd.concat(tables, ignore_index=True)
