"""Time a new headway's way back so that the same buses can run both ways."""

from samp.planner.appraisal import Standing
from samp.timetable.changes import Change, FillGaps, SetHeadway

_OFFSETS = 5
_BLOCK_H = 0.5  # what one more block counts for, beyond its garage runs
_WORTH_IT_H = 0.5


def dovetailed(standing: Standing, change: Change) -> Change | None:
    """The same change with its second direction later, if that saves hours or blocks.

    A bus that arrives just after the next trip has left stands idle, or goes back to the garage.
    """
    if not isinstance(change, SetHeadway | FillGaps):
        return None
    headway = int(change.headway_min)
    offsets = {step * headway // _OFFSETS for step in range(-(_OFFSETS // 2), _OFFSETS // 2 + 1)}

    def cost(option: Change) -> float:
        trial = standing.trial_with(option)
        return float(trial.usage.paid_hours.sum()) + _BLOCK_H * trial.blocks.count

    options = [change.but(later_min=(0, later)) for later in sorted(offsets - {0})]
    timetable = standing.trial.timetable
    costs = {option: cost(option) for option in options if not timetable.misfit(option)}
    enough = cost(change) - _WORTH_IT_H
    cheaper = [option for option in sorted(costs, key=costs.__getitem__) if costs[option] < enough]
    return next(filter(standing.keeps_line_rules, cheaper), None)
