"""What a change costs those who lose by it, as columns of `changes.csv`."""

from typing import TypedDict

import numpy as np

from samp.outputs.plan.record import NOTICED_ACCESS, relative
from samp.outputs.plan.stop_changes import StopLoss


class CutCosts(TypedDict):
    """The waits are the longest at any stop that loses trips, in the hours of those trips."""

    stops_losing_trips: int
    boardings_at_those_stops: float
    longest_wait_initial_min: float | None
    longest_wait_final_min: float | None
    any_bus_wait_initial_min: float | None
    any_bus_wait_final_min: float | None
    people_losing_access: float
    largest_loss_of_access: float


def _worst(waits: list[list[float | None]]) -> list[float | None]:
    """The wait today and with the plan, at the stop where it grows most or the service ends."""

    def growth(both: list[float | None]) -> float:
        today, planned = both
        return np.inf if planned is None else planned - (today or 0)

    return max(waits, key=growth, default=[None, None])


def cut_costs(
    losses: list[StopLoss], effect: np.ndarray, today: np.ndarray, population: np.ndarray
) -> CutCosts:
    """`effect` is what the change does to each community's access, which is `today`'s before."""
    route_waits = _worst([loss["wait_min"] for loss in losses])
    any_waits = _worst([loss["any_bus_wait_min"] for loss in losses])
    lost = -np.nan_to_num(relative(today, today + effect))
    return CutCosts(
        stops_losing_trips=len(losses),
        boardings_at_those_stops=round(sum(loss["boardings"] for loss in losses), 1),
        longest_wait_initial_min=route_waits[0],
        longest_wait_final_min=route_waits[1],
        any_bus_wait_initial_min=any_waits[0],
        any_bus_wait_final_min=any_waits[1],
        people_losing_access=float(population[lost > NOTICED_ACCESS].sum()),
        largest_loss_of_access=round(float(lost.max(initial=0)), 4) + 0.0,
    )
