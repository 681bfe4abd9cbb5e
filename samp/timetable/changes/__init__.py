"""The kinds of change that a plan is a list of. Each has a module of its own."""

from importlib import import_module
from inspect import getmembers, isclass
from pkgutil import iter_modules

from samp.timetable.changes.change import Aspect, Change, Idle, Misfit
from samp.timetable.changes.diversion import DivertTrips
from samp.timetable.changes.drawn import DrawnChange, drawn_among
from samp.timetable.changes.drop import DropTrips
from samp.timetable.changes.express import OpenExpress
from samp.timetable.changes.extend import ExtendTrips
from samp.timetable.changes.extension import ExtendRoute
from samp.timetable.changes.fill import FillGaps
from samp.timetable.changes.headway import SetHeadway
from samp.timetable.changes.new_route import NewRoute
from samp.timetable.changes.shift import ShiftDepartures
from samp.timetable.changes.short_turn import AddShortTurn
from samp.timetable.changes.shorter_day import EndEarlier, StartLater
from samp.timetable.changes.tail import CutTail
from samp.timetable.changes.trips import ChangeTrips
from samp.timetable.changes.withdraw import WithdrawRoute

Changes = tuple[Change, ...]


def find_kinds() -> dict[str, type[Change]]:
    """Every kind of change in this package's modules, by its name in `plan.yaml`."""
    modules = (import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))
    classes = (member for module in modules for _, member in getmembers(module, isclass))
    kinds = {kind for kind in classes if issubclass(kind, Change) and "kind" in vars(kind)}
    return {kind.kind: kind for kind in sorted(kinds, key=lambda kind: (kind.aspect, kind.kind))}


KINDS = find_kinds()
SERVICE_KINDS = tuple(kind for kind in KINDS.values() if kind.aspect == Aspect.SERVICE)
