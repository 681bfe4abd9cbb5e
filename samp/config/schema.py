"""The whole config of a study."""

from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, model_validator

from samp.config.doubts import Doubt
from samp.config.network_settings import (
    Bus,
    Clusters,
    Demand,
    Express,
    Lines,
    Routing,
    Service,
    Walking,
)
from samp.config.presets import TIMETABLE, merged
from samp.config.solving import Model, Settings
from samp.config.sources import (
    FACILITIES,
    PLURALS,
    Communities,
    DestinationFiles,
    Facilities,
    Ridership,
    Source,
    TripMatrix,
)
from samp.config.values import Date, Name, OneOrMore, Section, Share
from samp.notes import Notes

# Folders beside the scenarios' own under results/<name>/.
RESERVED = {"network", "stages", "logs", "sweeps", "variants", "curves", "robustness"}
RESERVED |= {"reproduction", "index.html"}
ACCESS_TODAY = "access-today"  # so is this, but a config that ran with such a scenario still runs
FACILITIES_ONLY = (
    "the frequency model plans only for the facilities. Use conventions: timetable, or make that "
    "set the config's `facilities`"
)


class Scenario(Section):
    """One named plan of a study: a search with other settings, or a plan or a draft to score."""

    description: str = ""
    """A sentence for the report."""
    plan: str | None = None
    """Score this plan, with no search: a what-if file or a scenario. May be given on its own."""
    start: str | None = None
    """Start the search from this plan: a what-if file or a scenario."""
    gtfs: Annotated[list[Source], OneOrMore] = Field(default_factory=list)
    """Score these feeds, somebody's draft timetable, in place of all of today's."""
    date: Date = None
    """The draft's service date. Default: a typical weekday."""
    model: dict[str, Any] = Field(default_factory=dict)
    """Changes to `model`."""
    limits: dict[str, Any] = Field(default_factory=dict)
    """Changes to `limits`."""
    search: dict[str, Any] = Field(default_factory=dict)
    """Changes to `search`."""

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, value: Any) -> Any:
        return {"plan": value} if isinstance(value, str) else value or {}

    @model_validator(mode="after")
    def _plan_or_start(self) -> "Scenario":
        if len(given := [key for key in ("plan", "start", "gtfs") if getattr(self, key)]) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}; keep one")
        if self.date and not self.gtfs:
            raise ValueError("has a date, which is a draft's, but no gtfs; use service.date")
        return self


class Sweep(Section):
    """A grid of settings, at each point of which a search is run."""

    vary: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(min_length=1)
    """Values by setting, such as `{model.beta: [0.5, 1, 2]}`. Several settings form a grid."""
    seeds: PositiveInt = 1
    """Searches at each point."""


class Curves(Section):
    """The points of the trade-off curves."""

    user_cost: list[Share] = Field(
        [0, 0.0025, 0.005, 0.0075, 0.01, 0.015, 0.02, 0.03, 0.05, 0.1], min_length=1
    )
    """Points of the curve of gain against `limits.user_cost`."""
    moved: list[NonNegativeInt] | None = Field(None, min_length=1)
    """Points of the curve against `limits.moved`. Default: ten, from 0.5% to 25% of the buses."""
    routes_changed: list[NonNegativeInt] | None = Field(None, min_length=1)
    """`timetable`: points of the curve against `limits.routes_changed`. Default: 2, 4, 8 and so
    on."""
    buses: list[Share] = Field([0.01, 0.02, 0.05, 0.1], min_length=1)
    """Points of the curve against more buses, with as many more hours, as shares of today's."""


class Robustness(Section):
    """The other assumptions under which a plan is scored again."""

    scenario: Name = "main"
    """The scenario whose plan is put to the test."""
    cluster_seeds: list[NonNegativeInt] = Field([1, 2, 3])
    """Other values of `clusters.seed`."""
    betas: list[PositiveFloat] = Field([0.5, 1.5, 2])
    """Other values of `model.beta`."""
    demand_factors: list[PositiveFloat] = Field([0.8, 1.2])
    """Other values of `model.demand_factor`."""
    solve: bool = True
    """Also solve each case afresh (one guided descent), to see which changes recur."""


def _osm_kind(source: Any) -> Any:
    return source.get("osm") if isinstance(source, dict) else None


def _with_extract(listed: Any, streets: Any, key: str) -> list[Any]:
    """One or more sources, in which a kind of OpenStreetMap place has the streets as its file."""
    sources = []
    for source in listed if isinstance(listed, list) else [listed]:
        if _osm_kind(source) and "path" not in source:
            if not streets:
                raise ValueError(f"{key}.osm: needs an extract; set `streets` to one")
            source = (streets if isinstance(streets, dict) else {"path": streets}) | source
        sources.append(source)
    return sources


class Config(Settings):
    """All that a config file can say."""

    conventions: Literal["timetable", "standard", "paper"] = "timetable"
    """Plan trips on the timetable; or fleets in the frequency model, by its two conventions."""
    name: Name
    """Names the folders `raw/<name>` and `results/<name>`."""
    gtfs: Annotated[list[Source], OneOrMore] = Field(default_factory=list)
    """One or more GTFS feeds: zips or folders. Required."""
    communities: Communities | None = None
    """Where people live. Required."""
    facilities: Annotated[list[Facilities], OneOrMore] = Field(default_factory=list)
    """One or more files of clinics or other facilities. Required."""
    destinations: dict[Name, DestinationFiles] = Field(default_factory=dict)
    """Further sets of places by name, such as jobs. Each is one or more files."""
    ridership: Annotated[list[Ridership], OneOrMore] = Field(default_factory=list)
    """Counts by stop or by route, in one or more files. Without these or `od`: estimated."""
    od: TripMatrix | None = None
    """A ready origin-destination matrix, in place of `ridership`."""
    streets: Source | None = None
    """An OpenStreetMap extract (`.osm.pbf`) for walks to follow. Default: L1 distance."""
    facility_noun: str = Field("clinics", min_length=1)
    """What the report calls the facilities, in the plural."""
    mirror: str | None = None
    """Folder that stands in for every URL. `SAMP_MIRROR` overrides it."""
    label: str | None = None
    """A caveat on the data, shown wherever results appear."""
    file_labels: dict[str, str] = Field(default_factory=dict)
    """Caveats by SHA-256, each shown only if an input file has that checksum."""
    generate: Literal["demo", "artificial"] | None = None
    """Generate the inputs: a small city's raw files, or the paper's artificial network."""
    service: Service = Field(default_factory=Service)
    clusters: Clusters = Field(default_factory=Clusters)
    lines: Lines = Field(default_factory=Lines)
    walking: Walking = Field(default_factory=Walking)
    bus: Bus = Field(default_factory=Bus)
    routing: Routing = Field(default_factory=Routing)
    demand: Demand = Field(default_factory=Demand)
    express: Express = Field(default_factory=Express)
    scenarios: dict[Name, Scenario] = Field(default_factory=dict)
    """Named changes to the settings, each with its own results. `main` always exists."""
    sweeps: dict[Name, Sweep] = Field(default_factory=dict)
    """Named sweeps over any settings."""
    curves: Curves = Field(default_factory=Curves)
    robustness: Robustness = Field(default_factory=Robustness)
    also: list[Literal["curves", "robustness"]] = Field(default_factory=list)
    """Targets to add to the default run."""
    published: str | None = None
    """Folder of published figures to set the results beside, on a reproduction page."""
    studies: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    """More studies of the same files, by name, each a set of changes to this config."""

    @model_validator(mode="before")
    @classmethod
    def _no_timetable(cls, given: Any) -> Any:
        made_up = isinstance(given, dict) and given.get("generate") == "artificial"
        if made_up and given.get("conventions", "timetable") == "timetable":
            return given | {"conventions": "standard"}
        return given

    @model_validator(mode="before")
    @classmethod
    def _timetable_preset(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("conventions", "timetable") != "timetable":
            return given
        if given.get("generate") == "artificial":
            return given
        # A heading with nothing under it is YAML's null, and means the defaults.
        filled = {key: value for key, value in given.items() if value or key not in TIMETABLE}
        return merged(TIMETABLE, filled)

    @model_validator(mode="before")
    @classmethod
    def _facilities_from_streets(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not (listed := given.get("facilities")):
            return given
        sources = _with_extract(listed, given.get("streets"), "facilities")
        defaults = {}
        for kind in filter(None, map(_osm_kind, sources)):
            nouns = [noun for noun, one in PLURALS.items() if kind in (noun, one, [one])]
            defaults = {"facility_noun": nouns[0] if nouns and len(sources) == 1 else "facilities"}
        return defaults | given | {"facilities": sources}

    @model_validator(mode="before")
    @classmethod
    def _destinations_from_streets(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("destinations") or {}, dict):
            return given
        sets = {
            name: _with_extract(listed, given.get("streets"), f"destinations.{name}")
            for name, listed in (given.get("destinations") or {}).items()
        }
        return given | {"destinations": sets}

    @model_validator(mode="after")
    def _destinations_fit(self) -> "Config":
        if FACILITIES in self.destinations:
            raise ValueError(f"destinations.{FACILITIES}: that name is taken; choose another")
        longest_min = self.routing.longest_trip_min
        for name, files in self.destinations.items():
            if any((file.within_min or 0) >= longest_min for file in files):
                raise ValueError(
                    f"destinations.{name}.within_min: must be under routing.longest_trip_min, "
                    f"which is {longest_min}"
                )
        if self.model.destination not in (names := [FACILITIES, *self.destinations]):
            raise ValueError(f"model.destination: no set has that name; use {', '.join(names)}")
        if self.model.destination != FACILITIES and self.conventions != "timetable":
            raise ValueError(f"model.destination: {FACILITIES_ONLY}")
        return self

    @property
    def planned_model(self) -> Model:
        """The model, with the default journey of its destination.

        A count such as that of jobs has the hours in which people set out, and nobody goes home
        in those.
        """
        files = self.destinations.get(self.model.destination, [])
        if "journey" in self.model.model_fields_set or not any(file.within_min for file in files):
            return self.model
        return self.model.model_copy(update={"journey": "there"})

    @model_validator(mode="after")
    def _complete(self) -> "Config":
        missing = [key for key in ("gtfs", "communities", "facilities") if not getattr(self, key)]
        if missing and self.generate != "artificial":
            raise ValueError(f"{', '.join(missing)}: missing; give the path of each")
        if self.ridership and self.od:
            raise ValueError("ridership and od are both set; keep one")
        if taken := sorted(RESERVED & set(self.scenarios)):
            raise ValueError(f"scenarios.{taken[0]}: samp uses that name itself; choose another")
        group = self.model.target_group
        if group and self.communities and group not in self.communities.group_names:
            raise ValueError(f"model.target_group: add '{group}' to communities.groups")
        if self.service.trips == "pooled" and self.service.date:
            raise ValueError("service.date has no effect on pooled trips; set service.trips: date")
        return self


class BuildSettings(Section):
    """A config as a stage of a build gets it: only the keys that `study.STAGES` lists are set."""

    name: str = ""
    conventions: str = ""
    gtfs: list[Source] = Field(default_factory=list)
    communities: Communities | None = None
    facilities: list[Facilities] = Field(default_factory=list)
    destinations: dict[str, DestinationFiles] = Field(default_factory=dict)
    ridership: list[Ridership] = Field(default_factory=list)
    od: TripMatrix | None = None
    streets: Source | None = None
    label: str | None = None
    file_labels: dict[str, str] = Field(default_factory=dict)
    generate: str | None = None
    service: Service = Field(default_factory=Service)
    clusters: Clusters = Field(default_factory=Clusters)
    lines: Lines = Field(default_factory=Lines)
    walking: Walking = Field(default_factory=Walking)
    bus: Bus = Field(default_factory=Bus)
    routing: Routing = Field(default_factory=Routing)
    demand: Demand = Field(default_factory=Demand)
    express: Express = Field(default_factory=Express)
    model: Model = Field(default_factory=Model)


class DraftFeeds(Section):
    """A draft timetable's feeds, and its service date."""

    gtfs: list[Source] = Field(min_length=1)
    date: Date = None


class SearchSettings(Settings):
    """The settings of one job, with what it is to do, which is no part of the plan's record."""

    city: BuildSettings = Field(default_factory=BuildSettings, exclude=True)
    stated: list[str] = Field(default_factory=list, exclude=True)  # the limits that are no defaults
    doubts: list[Doubt] = Field(default_factory=list, exclude=True)
    draft: DraftFeeds | None = Field(None, exclude=True)
    score_only: bool = Field(False, exclude=True)
    solve: bool = Field(False, exclude=True)
    points: list[int | float] | None = Field(None, exclude=True)

    def note_doubts(self, notes: Notes) -> None:
        """Add a warning for each setting that was probably mistyped."""
        for doubt in self.doubts:
            notes.caution(*doubt)


class PageSettings(Section):
    """What the pages need of a config."""

    descriptions: dict[str, str]  # by scenario
    noun: str
    published: bool
