"""What a change costs those who lose by it, as columns of `changes.csv`."""

import numpy as np

from samp.results.records import BeforeAfter, Record, relative
from samp.results.residents import NOTICED_ACCESS
from samp.results.stop_changes import StopLoss, Waits


class CutCosts(Record):
    """What one change costs. The waits are at the stop where they grow most, in the hours cut."""

    stops_losing_trips: int
    boardings_at_those_stops: float
    longest_wait_initial_min: float | None
    longest_wait_final_min: float | None
    any_bus_wait_initial_min: float | None
    any_bus_wait_final_min: float | None
    people_losing_access: float
    largest_loss_of_access: float


def _worst(waits: list[Waits]) -> Waits:
    """Those at the stop where the wait grows most, or the service ends."""

    def growth(wait: Waits) -> float:
        return np.inf if wait.final is None else wait.final - (wait.initial or 0)

    return max(waits, key=growth) if waits else BeforeAfter(None, None)


def cut_costs(
    losses: list[StopLoss], effect: np.ndarray, today: np.ndarray, population: np.ndarray
) -> CutCosts:
    """The costs of a change that has this `effect` on each community's access of `today`."""
    route_wait = _worst([loss.wait_min for loss in losses])
    any_wait = _worst([loss.any_bus_wait_min for loss in losses])
    lost = -np.nan_to_num(relative(today, today + effect))
    return CutCosts(
        stops_losing_trips=len(losses),
        boardings_at_those_stops=round(sum(loss.boardings for loss in losses), 1),
        longest_wait_initial_min=route_wait.initial,
        longest_wait_final_min=route_wait.final,
        any_bus_wait_initial_min=any_wait.initial,
        any_bus_wait_final_min=any_wait.final,
        people_losing_access=float(population[lost > NOTICED_ACCESS].sum()),
        largest_loss_of_access=round(float(lost.max(initial=0)), 4) + 0.0,
    )
