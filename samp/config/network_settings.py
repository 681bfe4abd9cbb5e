"""Settings for building the network."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PositiveFloat, PositiveInt, field_validator

from samp.config.values import (
    DAY_MIN,
    Date,
    Fraction,
    Metres,
    MetresPerMinute,
    Off,
    OneOrMore,
    Section,
    Tonnes,
    Window,
    window_minutes,
    written,
)

Mode = Literal["bus", "coach", "trolleybus", "tram", "metro", "rail", "ferry", "cable", "other"]
CITY_BUSES = ("bus", "trolleybus")  # the modes whose routes can be drawn a new way


PERIODS = {
    "early": "04:00-07:00",
    "morning peak": "07:00-09:00",
    "midday": "09:00-15:00",
    "afternoon peak": "15:00-19:00",
    "evening": "19:00-22:00",
    "night": "22:00-04:00",
}


DayType = Literal["weekday", "saturday", "sunday"]
Position = tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-180, le=180)]]


def _as_positions(given: Any) -> Any:
    """One position needs no list around it."""
    if not isinstance(given, list | tuple):
        raise ValueError("must be a latitude and a longitude, such as [43.085, -89.367]")
    return [given] if given and not isinstance(given[0], list | tuple) else given


class Service(Section):
    """Which of the feed's trips make up today's service."""

    trips: Literal["date", "pooled"] = "date"
    """Count the trips of one date, or pool all of the feed's trips into one day."""
    date: Date = None
    """Service date, `YYYY-MM-DD`. Default: a typical weekday that the feeds share."""
    window: Annotated[Window | None, Off] = None
    """Count only trips that start in this window, such as `07:00-09:00`."""

    periods: dict[str, Window] = Field(default_factory=lambda: dict(PERIODS), min_length=1)
    """`timetable`: the periods, by name, that a line's trips are planned in. Other trips stay."""
    days: Annotated[list[DayType], OneOrMore] = Field(["weekday"])
    """`timetable`: add `saturday` or `sunday` to plan those too, each within its own limits."""
    days_a_year: dict[DayType, Annotated[int, Field(ge=1, le=366)]] = Field(default_factory=dict)
    """`timetable`: the days in a year that have each type of day's service, such as
    `{weekday: 255}`. Default: counted from the feed's calendar."""
    garage: Annotated[list[Position], BeforeValidator(_as_positions)] = Field(default_factory=list)
    """`timetable`: the garage as `[latitude, longitude]`, or a list of several. Default: every run
    to or from it takes 10 minutes."""

    @field_validator("periods")
    @classmethod
    def _apart(cls, periods: dict[str, str]) -> dict[str, str]:
        taken: dict[int, str] = {}
        for name, window in periods.items():
            for minute in range(*map(int, window_minutes(window))):
                if (other := taken.setdefault(minute % int(DAY_MIN), name)) != name:
                    raise ValueError(f"'{name}' overlaps '{other}'; end one where the other begins")
        return periods

    @property
    def planned_periods(self) -> dict[str, tuple[float, float]]:
        """The periods in minutes, each cut to the window."""
        periods = {name: window_minutes(window) for name, window in self.periods.items()}
        if not self.window:
            return periods
        first, last = window_minutes(self.window)
        cut = {
            name: (max(begin + days, first), min(end + days, last))
            for name, (begin, end) in periods.items()
            for days in (-DAY_MIN, DAY_MIN, 0)
            if max(begin + days, first) < min(end + days, last)
        }
        return cut or {self.window: (first, last)}

    @property
    def horizon_min(self) -> float:
        """The minutes of the window, or of the whole day."""
        start, end = window_minutes(self.window) if self.window else (0.0, DAY_MIN)
        return end - start


class Clusters(Section):
    """How GTFS stops are merged into the network's stops."""

    count: Annotated[PositiveInt | Literal["auto"] | None, Off] = "auto"
    """Stop clusters, or `none`. `auto`: none up to 1,000 stops, then one per 4, 1,000 to 2,000."""
    stops: Literal["served", "all"] = "served"
    """Cluster the stops that are served, or every row of `stops.txt`."""
    space: Literal["metres", "degrees"] = "metres"
    """Coordinates that k-means works in."""
    seed: int = Field(0, ge=0, lt=2**32)
    """Seed of k-means, and of a generated network."""
    crs: str | None = None
    """Projected CRS for all distances. Default: the stops' UTM zone."""


class Lines(Section):
    """How routes become the lines of the frequency model."""

    circuits: Literal["timetable", "arc_sum"] = "timetable"
    """Fit headway and circuit to the timetable, or sum the line's arcs as the paper does."""
    flexible_modes: Annotated[list[Mode], OneOrMore] | None = None
    """Modes whose vehicles may move. Default: bus, coach and trolleybus; with none, all modes."""
    capacity: dict[Mode, PositiveFloat] = Field(default_factory=dict)
    """Riders per vehicle, by mode. Defaults are listed in [paper.md](paper.md#the-model)."""


class Walking(Section):
    """How fast and how far people walk."""

    speed: MetresPerMinute = written("4 ft/s")
    """In `km/h`, `mph`, `m/s` or `ft/s`."""
    between_stops: Metres = written("0.75 mi")
    """Longest walk between two stops. Lengths are in `m`, `km`, `ft` or `mi`."""
    to_places: Metres = written("1 mi")
    """Longest walk to a community or facility; doubled for a place until it reaches a stop."""
    too_far: Metres = written("10 km")
    """A place farther than this from every stop is dropped, with a warning."""
    direct: bool = True
    """In the frequency model, allow walking straight to a facility within `to_places`."""
    space: Literal["metres", "degrees"] = "metres"
    """Coordinates of the bounding box that decides whether a stop lies between two others."""


class Bus(Section):
    """The size of the bus that would drive a new route."""

    length: Metres = written("12.2 m")
    """Of the bus that would drive a new route. A road with a lower limit is closed to it."""
    width: Metres = written("2.55 m")
    """Without its mirrors."""
    height: Metres = written("3.3 m")
    """With all that is on its roof."""
    weight: Tonnes = written("18 t")
    """When it is full. Weights are in `t`, `kg` or `lbs`."""
    axle_load: Tonnes = written("11.5 t")
    """On its heaviest axle, when it is full."""


class Routing(Section):
    """How trips are routed on the timetable."""

    transfer_slack_min: float = Field(2, ge=0, le=60)
    """Time to spare at a change of vehicle, on top of the walk, unless `transfers.txt` rules."""
    longest_trip_min: int = Field(180, ge=1, le=360)
    """A longer trip, waiting included, is not made. In a mean it counts as this long."""


class Demand(Section):
    """How everyday trips are estimated from the counts."""

    fit: bool = True
    """Fit the trips to the counts, transfers included. Else each boarding is a whole trip."""
    total_boardings: PositiveFloat | None = None
    """The whole system's, on an average weekday. Other counts are scaled to it."""
    mean_trip_min: PositiveFloat | None = None
    """Mean trip time, waiting aside. Default: what fits the counts best, if that is plausible."""
    hold_lengths: bool = False
    """The fit keeps the trips' lengths, and not only starts from them. `timetable`: on by
    default."""
    sd_trip_min: PositiveFloat | None = None
    """Its standard deviation. Default: 45% of the mean."""
    whole_trips: bool = False
    """Round the OD matrix to integers."""
    zones: PositiveInt = 2000
    """Most destinations. With more stops, trips end at the busiest stop of each of these zones."""
    counts_cover: Literal["day", "window"] = "day"
    """What ridership or OD counts cover. A day's are scaled to the window's share of service."""
    occupancy: Annotated[Fraction, Field(gt=0)] = 0.25
    """With no ridership: all time aboard, as a share of the flexible modes' capacity."""


class Express(Section):
    """Which express runs a plan may open."""

    enabled: bool = True
    """Offer express runs of existing lines."""
    min_stops: int = Field(18, ge=3)
    """Fewest stops (after clustering) of a line that gets one."""
    keep: Annotated[Fraction, Field(gt=0, le=0.5)] = 0.1
    """Share of stops kept for their high access, and again for their low access."""
    seconds_saved: float = Field(40, ge=0)
    """Per skipped stop; never more than half the running time."""
