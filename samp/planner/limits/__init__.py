"""The limits on a plan. Each module has a function `limits`, which gives those that are in
force."""

from samp.planner.limits import (
    blocks,
    both_ways,
    budget,
    clock_face,
    community_loss,
    fixed_lines,
    frequent,
    full_trips,
    headway_range,
    hours,
    line_hours,
    new_routes,
    period_loss,
    protected,
    pulses,
    retiming,
    riders_slowed,
    riders_time,
    span,
    title_vi_thresholds,
    true_changes,
    turns,
    upheaval,
    vehicles,
    whole_service,
)
from samp.planner.limits.limit import Baseline, Limit

# In the order of the report.
_MODULES = (
    budget,
    riders_time,
    riders_slowed,
    vehicles,
    hours,
    blocks,
    upheaval,
    new_routes,
    line_hours,
    headway_range,
    retiming,
    period_loss,
    frequent,
    span,
    turns,
    true_changes,
    whole_service,
    clock_face,
    pulses,
    protected,
    fixed_lines,
    full_trips,
    both_ways,
    community_loss,
    title_vi_thresholds,
)


def limits_in_force(baseline: Baseline) -> list[Limit]:
    """The limits that some settings put in force."""
    return [limit for module in _MODULES for limit in module.limits(baseline)]
