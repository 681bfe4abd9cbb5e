"""Settings for the model, its limits and the search."""

import re
from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from samp.config.money import BudgetSetting, HourlyCost, symbol_in
from samp.config.presets import with_preset
from samp.config.sources import FACILITIES
from samp.config.values import (
    CountOrShare,
    Fraction,
    Growth,
    Metres,
    NoneOrMore,
    Off,
    OneOrMore,
    Section,
    Share,
    written,
)

Journey = Literal["round_trip", "there", "home"]
Protection = Literal["school", "booked", "coach"]
StopIds = Annotated[list[str], NoneOrMore]
METRICS = ("gravity", "2sfca", "cumulative")


class CostWeights(Section):
    """What a minute of each part of a trip costs a rider."""

    riding: NonNegativeFloat = 1
    """Weight of a minute aboard."""
    walking: NonNegativeFloat = 1
    """Weight of a minute on foot."""
    waiting: NonNegativeFloat = 1
    """Weight of a minute at a stop."""


class Model(Section):
    """How access and riders' time are measured."""

    destination: str = FACILITIES
    """`timetable`: the set that the planner works for: the facilities, or one of `destinations`."""
    journey: Journey = "round_trip"
    """`timetable`: whose minutes count: the way to the facility, the way home, or their mean. For
    a destination with `within_min`, the default is `there`."""
    waiting: Literal["boarding", "every_arc"] = "boarding"
    """Add a line's headway to access times once, at boarding, or on each of its arcs."""
    wait_factor: PositiveFloat = 1
    """Expected wait as a share of the headway: 1 for random arrivals, 0.5 for regular ones."""
    pass_through: bool = False
    """Let a path to a facility pass through other communities and facilities."""
    shortest_trip_min: PositiveFloat = 1
    """Shorter trips to a facility count as this long, so that gravity stays finite."""
    metric: str = "gravity"
    """For the facilities: `gravity`, `2sfca`, `cumulative`, or your own as `file.py:function`."""
    beta: PositiveFloat = 1
    """Gravity's decay exponent."""
    catchment_min: PositiveFloat = 45
    """Travel time that bounds `2sfca` and `cumulative`."""
    facility_weights: dict[str, NonNegativeFloat] = Field(default_factory=dict)
    """Weight of each facility type; 1 for a type that is not listed."""
    target_group: str | None = None
    """One of `communities.groups`, to count in place of the whole population."""
    objective: Literal["lowest", "rank_weighted", "neighbours"] = "lowest"
    """How the communities' access becomes one number."""
    lowest: PositiveInt | Annotated[str, Field(pattern=r"^(100|[1-9]\d?(\.\d+)?)%$")] = "10%"
    """K, the communities that count: a number, or a share such as `10%`."""
    rank_decay: Fraction = 0.5
    """`rank_weighted`: each K communities weigh this much of the K below them."""
    neighbours: PositiveInt = 4
    """`neighbours`: how many of the nearest communities are a community's neighbours."""
    neighbour_weight: NonNegativeFloat = 0.5
    """`neighbours`: weight of their mean access beside the community's own."""
    congestion: float = Field(4, gt=1)
    """Steepness (alpha) of the conical crowding function."""
    gap: float = Field(1e-4, ge=1e-6, le=1e-4)
    """Relative gap to which the assignment is solved."""
    demand_factor: PositiveFloat = 1
    """Multiplies every trip."""
    cost_weights: CostWeights = Field(default_factory=CostWeights)

    @field_validator("metric")
    @classmethod
    def _known_metric(cls, metric: str) -> str:
        if metric not in METRICS and not re.fullmatch(r".+\.py:\w+", metric):
            raise ValueError(f"must be one of {', '.join(METRICS)}, or file.py:function")
        return metric


class LineBounds(Section):
    """The fewest and the most vehicles of one line."""

    min: NonNegativeInt | None = None
    """Fewest vehicles. Replaces the general limits' lower bound for this line."""
    max: NonNegativeInt | None = None
    """Most vehicles. Replaces the general limits' upper bound for this line."""


class Limits(Section):
    """The limits that a plan must keep."""

    budget: BudgetSetting = None
    """`timetable`: the change in what is spent: money a year (`600000`), a share of the paid hours
    (`-8%`), or paid hours a day (`15 h`). Above 0 the plan only adds, and below 0 it only cuts."""
    grant_only_adds: bool = True
    """`timetable`: turn this off to let a plan with a grant also remove and move trips."""
    user_cost: Annotated[Growth | None, Off] = 0.01
    """Most that riders' total time may grow (epsilon). `none` turns any limit off."""
    riders_slowed: Annotated[Fraction | None, Off] = 0.01
    """`timetable`: most of today's riders' trips that get five minutes slower, as a share."""
    buses: int = 0
    """Buses added to the fleet or, if negative, removed from it."""
    blocks: Annotated[Growth | None, Off] = 0.05
    """`timetable`: most that the day's blocks may grow. Each bus that is added brings one more."""
    moved: Annotated[NonNegativeInt | None, Off] = None
    """Most buses taken off their lines, in total."""
    routes_changed: Annotated[CountOrShare | Literal["auto"] | None, Off] = "auto"
    """`timetable`: most routes that change, or a share. `auto`: a quarter, and at least 6."""
    trips_changed: Annotated[CountOrShare | None, Off] = 0.2
    """`timetable`: most of today's trips that are removed or moved: a share, or a number."""
    new_routes: int = Field(0, ge=0, le=20)
    """`timetable`: how many routes the search may draw, extend or divert."""
    least_gain: Annotated[Fraction | None, Off] = 0.001
    """`timetable`: what each change must add to the gain, unless it frees hours for one that
    does."""
    either_way_loss: Annotated[Fraction | None, Off] = 0
    """`timetable`: most access that the worst-served may lose on the way there, or the way home.
    With a cut in the `budget`, the default is 1%."""
    clock_face: bool = True
    """`timetable`: new headways divide 60 or are 40, 45, 90 or 120, and regular routes stay so."""
    pulses: bool = True
    """`timetable`: routes that leave a transfer point together today go on doing so."""
    period_loss: Annotated[Fraction | None, Off] = 0.334
    """`timetable`: most of its trips that a stop may lose in a period, in either direction."""
    frequent_min: Annotated[PositiveFloat | None, Off] = 15
    """`timetable`: a stop that has a bus this often in a period, or more often, goes on so."""
    anchors: StopIds = Field(default_factory=list)
    """`timetable`: more stops or stations that no trip may be turned short of, by their IDs."""
    not_anchors: StopIds = Field(default_factory=list)
    """`timetable`: stops or stations that samp takes for anchors and should not, or `all`."""
    turning_places: bool = True
    """`timetable`: trips turn only at a terminus, or at a timepoint that the feed marks."""
    whole_service: bool = True
    """`timetable`: new trips leave no hole, do not bunch, and do not end just short of a
    facility."""
    full_trips: bool = True
    """`timetable`: no more riders than today travel past a vehicle's capacity, trip by trip,
    give or take the error of that estimate."""
    protected: Annotated[list[Protection], OneOrMore] = Field(["school", "booked", "coach"])
    """`timetable`: the kinds of trip that stay as they are."""
    unprotected: Annotated[list[str], OneOrMore] = Field(default_factory=list)
    """`timetable`: routes that may change although samp takes their trips for such a kind."""
    line_change: Annotated[Share | None, Off] = 0.5
    """Most that a line's fleet may change (at least one bus). `timetable`: unless set, cuts
    only."""
    line_change_buses: Annotated[NonNegativeInt | None, Off] = None
    """The same, in buses."""
    shortest_headway_min: Annotated[PositiveFloat | None, Off] = 4
    """No line runs more often than this."""
    longest_headway_min: Annotated[PositiveFloat | None, Off] = 30
    """No line runs less often than this. `timetable`: no stop gets a new wait that is longer."""
    express_headway: bool = True
    """Hold an express run that opens to the longest headway too."""
    retiming_min: Annotated[Annotated[int, Field(ge=0, le=30)] | None, Off] = 10
    """`timetable`: most that a line's departures may be shifted. `none` or 0 forbids re-timing."""
    first_and_last: Literal["keep", "free"] = "keep"
    """`timetable`: whether each stop keeps its first and last trips."""
    keep_service: bool = True
    """`timetable`: no stop loses all of its trips, and no route all of those in a period."""
    crowding: Annotated[Annotated[Share, Field(gt=0)] | None, Off] = None
    """Most riders on a line's busiest hop, as a share of its capacity."""
    breaches: Literal["keep", "fix"] = "keep"
    """A line already past a headway or crowding limit may stay so (no worse), or must be fixed."""
    vehicle_hours: Annotated[Growth | None, Off] = 0
    """Most that the flexible modes' vehicle hours may grow. Off by default if `buses` adds any.
    `timetable`: these are the paid hours, with layover and garage runs."""
    operator_cost: Annotated[Growth | None, Off] = None
    """Most that their operating cost may grow."""
    hourly_cost: HourlyCost = Field(default_factory=dict)
    """Cost of a paid hour: one number, or one for each mode or line. `operator_cost` counts 1 for
    those not listed."""
    currency: str = Field("", max_length=8)
    """What the report writes before an amount. Default: the symbol in `budget` or `hourly_cost`."""
    community_loss: Annotated[Fraction | None, Off] = None
    """Most of its access that any community may lose. `timetable`: the default is 5%."""
    disparity: bool = False
    """Keep the plan within the thresholds of `title_vi`."""
    locked: Annotated[list[str], OneOrMore] = Field(default_factory=list)
    """Lines that keep their fleet."""
    lines: dict[str, LineBounds] = Field(default_factory=dict)
    """Bounds by line: `{"66": {min: 20, max: 35}}`."""
    express: Literal["free", "own_line", "none"] = "free"
    """Express runs take buses from any line; or buses move only to a line's own run; or no runs."""

    @model_validator(mode="before")
    @classmethod
    def _added_buses_need_hours(cls, given: Any) -> Any:
        adds = isinstance(given, dict) and re.fullmatch(r"\+?[1-9]\d*", str(given.get("buses")))
        return {"vehicle_hours": None, **given} if adds else given

    @model_validator(mode="before")
    @classmethod
    def _currency_as_written(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        symbol = symbol_in(given.get("budget")) or symbol_in(given.get("hourly_cost"))
        return {"currency": symbol, **given} if symbol else given

    @model_validator(mode="after")
    def _money_needs_a_price(self) -> "Limits":
        if self.budget and self.budget.unit == "money" and not self.hourly_cost:
            raise ValueError(
                "budget is money, and samp does not guess what an hour costs. Set hourly_cost, or "
                "write the budget as paid hours a day (15 h) or as a share of them (-8%)"
            )
        return self

    @property
    def is_grant(self) -> bool:
        """Whether the budget adds to what is spent."""
        return self.budget is not None and self.budget.amount > 0

    @property
    def only_adds(self) -> bool:
        """Whether the budget is a grant that must leave today's trips as they are."""
        return self.is_grant and self.grant_only_adds

    @property
    def is_cut(self) -> bool:
        """Whether the budget takes from what is spent."""
        return self.budget is not None and self.budget.amount < 0


class Tabu(Section):
    """The settings of the paper's tabu search."""

    iterations: NonNegativeInt = 500
    """Iterations before the local search."""
    temperature: PositiveFloat = 1e16
    """Initial annealing temperature."""
    objective_scale: PositiveFloat = 1e9
    """Multiplies the objective before it is compared with the temperature."""
    cooling: float = Field(0.999, gt=0, le=1)
    """Factor on the temperature at each iteration."""
    memory: PositiveInt = 40
    """Plans kept in long-term memory."""
    add_sample: PositiveInt = 50
    """ADD moves scored in the first pass."""
    add_keep: PositiveInt = 2
    """Feasible ADD moves kept by the second."""
    drop_sample: PositiveInt = 50
    """DROP moves scored in the first pass."""
    drop_keep: PositiveInt = 2
    """Feasible DROP moves kept by the second."""
    swap_keep: PositiveInt = 2
    """Feasible SWAP moves kept."""
    tenure: PositiveFloat = 6
    """Iterations for which undoing a move is tabu, at first."""
    tenure_growth: float = Field(1.15, ge=1)
    """Factor on the tenure when the search does not improve."""
    inner_limit: PositiveInt = 20
    """Refused moves after which the search jumps to a remembered plan."""
    outer_limit: PositiveInt = 10
    """Iterations without improvement after which the tenure resets."""
    step: PositiveInt = 1
    """Vehicles per move."""
    local_search: bool = True
    """Finish with the exhaustive local search."""


class Guided(Section):
    """The settings of the guided optimizer."""

    steps: PositiveInt = 25
    """Most steps of each descent."""
    restarts: NonNegativeInt = 4
    """Further descents, each from a shaken copy of the best plan."""
    local_search: bool = True
    """Finish with the screened local search."""


class Search(Section):
    """Which search is run, and for how long."""

    method: Literal["guided", "tabu"] = "guided"
    """For the frequency model: the guided optimizer, or the paper's tabu search."""
    seed: NonNegativeInt = 0
    """Seed of the frequency model's search. A plan on the timetable does not depend on it."""
    time_limit_s: Annotated[PositiveFloat | None, Off] = None
    """Return the best checked plan by then. A search that is cut short is not reproducible."""
    effort: PositiveFloat = 1
    """`timetable`: how long the search goes on, as a multiple of the usual."""
    express_stops: bool = False
    """Then let the search add and skip stops on the express runs that it opened."""
    tabu: Tabu = Field(default_factory=Tabu)
    guided: Guided = Field(default_factory=Guided)


class MajorChange(Section):
    """The agency's thresholds for a major service change."""

    miles: Annotated[Share | None, Off] = 0.25
    """The share of its route miles that is added or removed. `none` turns any test off."""
    stops: Annotated[Share | None, Off] = 0.25
    """The share of its stops that is added or removed."""
    span: Annotated[Share | None, Off] = 0.25
    """The share by which the time from its first trip to its last changes."""
    frequency: Annotated[Share | None, Off] = 0.25
    """The share by which its trips for each hour of that span change."""
    removal: bool = True
    """A route is removed or opened, on any type of day."""


class RiderShares(Section):
    """The protected groups' shares of some riders."""

    minority: Fraction | None = None
    """Minority riders' share of the riders, from a survey."""
    low_income: Fraction | None = None
    """The same for low-income riders."""


class Riders(RiderShares):
    """The protected groups' shares of all riders, and of each route's."""

    by_route: dict[str, RiderShares] = Field(default_factory=dict)
    """The same shares of each route's riders, by its ID or name. `baseline: riders` needs them."""


class TitleVi(Section):
    """The agency's policy for a Title VI analysis."""

    minority: str | None = None
    """Which of `communities.groups` counts minority residents. Default: one named `minority`."""
    low_income: str | None = None
    """Which counts low-income residents. Default: one named `low_income` or `poverty`."""
    baseline: Literal["service_area", "all_residents", "riders"] = "service_area"
    """Whose shares the people-trips gained and lost are set beside."""
    service_area: Metres = written("0.75 mi")
    """A community is in the service area if any of it is this near one of today's stops."""
    riders: Riders = Field(default_factory=Riders)
    major_change: Annotated[Share | None, Off] = 0.25
    """A route's change is major from this share of its hours. Set the agency's own."""
    major: MajorChange = Field(default_factory=MajorChange)
    disparate_impact: Fraction = 0.1
    """Most that minorities' share of losses may exceed, or of gains trail, their share of all."""
    disproportionate_burden: Fraction = 0.1
    """The same for low-income residents."""
    reach: Metres = written("0.25 mi")
    """A trip serves those who live this near one of its stops, in a straight line."""

    @property
    def is_of_riders(self) -> bool:
        """Whether the baseline is the riders.

        Without each route's shares, riders could only be compared with residents.
        """
        return self.baseline == "riders" and bool(self.riders.by_route)


class Settings(Section):
    """All that decides the plan for a given network."""

    conventions: Literal["timetable", "standard", "paper"] = "standard"
    """The preset that fills in whatever is not set."""
    model: Model = Field(default_factory=Model)
    limits: Limits = Field(default_factory=Limits)
    search: Search = Field(default_factory=Search)
    title_vi: TitleVi = Field(default_factory=TitleVi)

    @model_validator(mode="before")
    @classmethod
    def _preset(cls, given: Any) -> Any:
        return with_preset(given, cls.model_fields) if isinstance(given, dict) else given
