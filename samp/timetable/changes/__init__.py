"""The kinds of change that a plan is a list of. Each has a module of its own."""

from samp.timetable.changes.change import Aspect, Change, Idle, Misfit
from samp.timetable.changes.diversion import DivertTrips
from samp.timetable.changes.drawn import DrawnChange
from samp.timetable.changes.drop import DropTrips
from samp.timetable.changes.express import OpenExpress
from samp.timetable.changes.extend import ExtendTrips
from samp.timetable.changes.extension import ExtendRoute
from samp.timetable.changes.fill import FillGaps
from samp.timetable.changes.headway import SetHeadway
from samp.timetable.changes.new_route import NewRoute
from samp.timetable.changes.shift import ShiftDepartures
from samp.timetable.changes.short_turn import AddShortTurn
from samp.timetable.changes.tail import CutTail
from samp.timetable.changes.trips import ChangeTrips

__all__ = [
    "KINDS",
    "SERVICE_KINDS",
    "AddShortTurn",
    "Aspect",
    "Change",
    "ChangeTrips",
    "Changes",
    "CutTail",
    "DivertTrips",
    "DrawnChange",
    "DropTrips",
    "ExtendRoute",
    "ExtendTrips",
    "FillGaps",
    "Idle",
    "Misfit",
    "NewRoute",
    "OpenExpress",
    "SetHeadway",
    "ShiftDepartures",
]

Changes = tuple[Change, ...]
KINDS: dict[str, type[Change]] = {
    kind.kind: kind
    for kind in (
        SetHeadway,
        FillGaps,
        ChangeTrips,
        DropTrips,
        ShiftDepartures,
        ExtendTrips,
        CutTail,
        AddShortTurn,
        OpenExpress,
        NewRoute,
        ExtendRoute,
        DivertTrips,
    )
}
SERVICE_KINDS = tuple(kind for kind in KINDS.values() if kind.aspect == Aspect.SERVICE)
