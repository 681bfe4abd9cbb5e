"""The public names, gathered from where they live.

`City` and `Problem` are thin covers, so that what they hold is no part of the API. As with any
wrapper in Python, that is their `__wrapped__`.
"""

from samp.api.access_today import access
from samp.api.frequency_model import Problem, Result, evaluate, solve, write_result
from samp.api.plans import City, Plan, compare, load_city, optimize, score
from samp.city.network import Network
from samp.comparison.differences import RouteDifference
from samp.frequency.model.assignment import Flows
from samp.frequency.search.stopping import MaxIterations, TargetObjective
from samp.frequency.store import load_network
from samp.stages.network.travel_times import travel_times
from samp.timetable.changes import (
    AddShortTurn,
    Change,
    ChangeTrips,
    CutTail,
    DivertTrips,
    DropTrips,
    EndEarlier,
    ExtendRoute,
    ExtendTrips,
    FillGaps,
    NewRoute,
    OpenExpress,
    SetHeadway,
    ShiftDepartures,
    StartLater,
    WithdrawRoute,
)
