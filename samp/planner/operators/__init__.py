"""The operators: plain functions that propose changes to one line.

They need not keep to the limits. The search drops whatever breaks one, before it routes anything.
"""

from collections.abc import Callable, Iterator

from samp.planner.operators.additions import extended, gaps_filled, more_often, shifted
from samp.planner.operators.cuts import block_ends_dropped, emptiest_dropped, less_often, tails_cut
from samp.planner.operators.extra_trips import express_runs, short_turns
from samp.planner.operators.route_context import RouteContext
from samp.timetable.changes import Change

Operator = Callable[[RouteContext], Iterator[Change]]

# Tried on the lines that matter to the worst-served.
HELPING: tuple[Operator, ...] = (
    more_often,
    gaps_filled,
    short_turns,
    shifted,
    extended,
    express_runs,
)
# Tried on every line.
SAVING: tuple[Operator, ...] = (less_often, emptiest_dropped, block_ends_dropped, tails_cut)
