"""What a plan does on one type of day."""

from typing import Annotated, Literal

from pydantic import PlainSerializer, PlainValidator

from samp.city.findings import Finding
from samp.planner.easing import GaveWay
from samp.results.boardings_change import BoardingsChange, ChangeRidership
from samp.results.budget import CutHarm, DayCosts, EvenThinning, GrantStep
from samp.results.cut_costs import CutCosts
from samp.results.records import Array, BeforeAfter, Record, Table
from samp.results.residents import Gains, ResidentTrips, TripFigures
from samp.results.stop_changes import StopLoss
from samp.timetable.changes import Changes
from samp.timetable.plan_forms.records import described_changes, records_of
from samp.timetable.vehicles.blocks import Usage

Position = tuple[float, float]  # lon, lat
Trend = Literal["gain", "loss", "retimed"]


def _as_changes(given: list | Changes) -> Changes:
    return given if isinstance(given, tuple) else described_changes(given, "the result")


class Resources(Record):
    """The hours and the vehicles that a day's timetable takes."""

    hours_in_service: float | None = None
    hours_with_layover: float
    paid_hours: float
    blocks: int
    vehicles_out: int
    """Of the garage, at the busiest minute."""

    @classmethod
    def of(cls, usage: Usage) -> "Resources":
        """The totals over all the pools of vehicles."""
        return cls(
            hours_in_service=usage.service_hours.sum(),
            hours_with_layover=usage.hours_with_layover.sum(),
            paid_hours=usage.paid_hours.sum(),
            blocks=usage.blocks,
            vehicles_out=usage.most_out_of_garage,
        )


class DayFigures(Record):
    """What every plan is measured by."""

    same_people_gain: float | None
    gains: Gains
    user_cost_change: float
    changes: int
    routes_changed: int
    trips_changed: int
    new_routes: int
    people_losing_access: float
    resources: BeforeAfter[Resources]
    costs: DayCosts | None = None


class DayResidents(Record):
    """The residents' trips on one type of day."""

    trips: TripFigures
    people_slowed: float
    most_slowed: int
    """The row of the community whose round trip grows most."""

    @classmethod
    def of(cls, trips: ResidentTrips) -> "DayResidents":
        """The figures of the residents' trips on two timetables."""
        most_slowed = int(trips.saved_each_way.argmin())
        return cls(trips=trips.figures, people_slowed=trips.people_slowed, most_slowed=most_slowed)


class WhoPays(Record):
    """The stops and the riders that lose by a plan, and the riders who gain."""

    stops_losing_trips: int
    boardings_at_those_stops: int
    boardings_estimated: bool
    riders_slowed: int
    riders_sped: int
    riders: int
    full_trips: BeforeAfter[int]


class GainTests(Record):
    """What a gain rests on: buses that keep time, more service, or departures that are moved."""

    gain_with_late_buses: float | None
    gain_from_moving_buses: float
    gain_from_retiming: float


class DrawnAlone(Record):
    """What a drawn route would gain and cost with no cuts, as a grant application asks."""

    new_stops: int
    gain_alone: float | None
    hours_alone: float
    vehicles_alone: int


class ChangeFigures(Record):
    """One change, or one route of a draft, with what undoing it alone would take away."""

    kind: str
    route: str
    description: str
    hours: float
    gain: float
    day: str
    route_name: str
    hours_with_layover: float | None = None
    """This and the paid hours are not known for one route of a draft."""
    trips_changed: int
    gain_is_estimated: bool
    paid_hours: float | None = None
    costs: CutCosts
    alone: DrawnAlone | None = None
    annual_cost: float | None = None
    ridership: ChangeRidership | None = None
    harm: CutHarm | None = None
    """In a plan for a cut."""


class ChangePicture(Record):
    """What the report draws of one change."""

    line: int
    departures: BeforeAfter[list[int]]
    """In minutes, from one stop and in one direction."""
    leaving: str
    """That stop."""
    paths: list[list[Position]]
    """Where it changes something."""
    new_stops: tuple[Position, ...] = ()
    losses: list[StopLoss]
    is_only_retimed: bool = False
    """As many trips as before run between each two stops."""


class ChangeAccount(Record):
    """All that a report tells of one change, or of one route's changes together."""

    figures: ChangeFigures
    picture: ChangePicture

    @property
    def trend(self) -> Trend:
        """Whether it brings more service, less, or the same trips at other times."""
        if self.picture.is_only_retimed:
            return "retimed"
        return "loss" if self.figures.hours < 0 else "gain"


class DayAccount(Record):
    """A day's plan told change by change, and stop by stop."""

    changes: list[ChangeAccount]
    causes: dict[int, Array]
    """By changed line: the access that each community would lose, were its changes undone."""
    who_pays: WhoPays
    riders_affected: Table
    """By route and by community."""
    stops: Table
    """All that are served."""
    anchors: Table
    tests: GainTests | None
    """None if there is no gain to test."""
    riders_without_a_stop: int | None = None
    """For a draft."""
    residents: DayResidents | None = None
    boardings: BoardingsChange | None = None
    grant_steps: tuple[GrantStep, ...] = ()
    even_thinning: EvenThinning | None = None
    together: tuple[ChangeAccount, ...] = ()
    """For each line that has several changes: all of them, against today."""

    @property
    def routes(self) -> list[ChangeAccount]:
        """One account for each line that changes, against today."""
        by_line = {account.picture.line: account for account in (*self.changes, *self.together)}
        return list(by_line.values())


class DayResult(Record):
    """One type of day's changes, and what they do."""

    dates: list[str | None]
    """By feed."""
    changes: Annotated[Changes, PlainValidator(_as_changes), PlainSerializer(records_of)]
    periods: Table
    limits: list[Finding]
    figures: DayFigures
    account: DayAccount | None
    """None for a plan that is one of many, as in a sweep."""
    gave_way: tuple[GaveWay, ...] = ()
