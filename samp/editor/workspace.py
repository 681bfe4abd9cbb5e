"""A built city as a problem on the timetable, with its own facilities or with edited ones."""

import threading
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyproj
from numpy.typing import ArrayLike

from samp.config.schema import BuildSettings, SearchSettings
from samp.config.sources import FACILITIES
from samp.config.study import Build, Study, Task
from samp.config.values import clock
from samp.editor.drafts import Draft
from samp.editor.facility_edits import Facilities, Facility, FacilityEdits
from samp.errors import BadValue, SampError
from samp.files import write_csv
from samp.inputs.facilities.amenities import CREDIT
from samp.notes import Notes
from samp.outputs.page.headline import EDITED_FACILITIES
from samp.outputs.place_names import known_names
from samp.planner.problem import DayProblem, LimitSet
from samp.stages.network import building, reading, today
from samp.stages.network.destinations import load_city_network
from samp.stages.plans.problem_builder import ProblemBuilder
from samp.stages.workflow.job import Job
from samp.tables import read_table
from samp.timetable.changes import Changes, DrawnChange, Misfit, drawn_among
from samp.timetable.new_trips.drawings import Drawing

Key = TypeVar("Key")
Value = TypeVar("Value")
# What a run makes again when the facilities change, in its order.
_STAGES: dict[str, Callable[..., None]] = {
    "facilities": reading.facilities,
    "access_arcs": building.access_arcs,
    "express": building.express,
    "network": building.assemble,
    "today": today.route_today,
}
_MOST_VARIANTS = 3


def _rebuild(build: Build, threads: int) -> None:
    for stage, make in _STAGES.items():
        inputs = {name: Path(build.path(name)) for name in build.reads(stage)}
        settings = BuildSettings.model_validate(build.settings(stage))
        make(Job(Path(build.path(stage)), threads, Notes(quiet=True)), settings, **inputs)


def _builder(task: Task) -> ProblemBuilder:
    build = task.build
    destinations = Path(build.path("destinations")) if build.destinations else None
    network = load_city_network(
        Path(build.path("network")), destinations, build.config.facility_noun
    )
    settings = SearchSettings.model_validate(task.settings)
    return ProblemBuilder(network, settings, Path(build.path("today")), None)


def _remembering(known: dict[Key, Value], key: Key, make: Callable[[], Value]) -> Value:
    """Only the last few are kept."""
    known[key] = value = known.pop(key) if key in known else make()
    while len(known) > _MOST_VARIANTS:
        del known[next(iter(known))]
    return value


class Workspace:
    """A built city, from which the editor gets a problem for any set of facilities."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.builder = _builder(study.variant({}))
        self.home = self.builder.problem()
        self.folder = Path("results", study.name, "editor")
        self.landmarks = read_table(Path(study.build.path("today")), "landmarks")
        self.places = known_names(self.home.network.communities, self.landmarks)
        self._builders = dict[Facilities, ProblemBuilder]()
        self._problems = dict[tuple, DayProblem]()
        self._rules = dict[tuple, LimitSet]()
        self._lock = threading.RLock()
        self.facilities = tuple(
            Facility(
                f.facility,
                f.name,
                f.lon,
                f.lat,
                f.capacity,
                f.type,
                f"{clock(f.opens_min)}-{clock(f.closes_min)}",
            )
            for f in self.home.network.place_sets[FACILITIES].places.itertuples()
        )

    def require_facilities(self) -> None:
        """Refuse to edit or to site a facility while the plan is for another set of places."""
        if not (destination := self.home.network.destination).is_facilities:
            raise SampError(
                f"This plan is for {destination.noun}. To edit or to site facilities, take "
                "model.destination out of the config."
            )

    @property
    def line_ids(self) -> list[str]:
        """The IDs of the lines, in their order."""
        return self.home.network.lines["line"].tolist()

    @cached_property
    def stop_names(self) -> dict[str, str]:
        """The names of the stops, by ID."""
        stops = self.home.timetable.day.stops
        return dict(zip(stops["stop_id"], stops["name"], strict=True))

    @cached_property
    def _to_degrees(self) -> tuple[pyproj.Transformer, float]:
        """From the network's plane, and the metres in one of that plane's units."""
        crs = pyproj.CRS(self.home.network.info.crs)
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        return transformer, crs.axis_info[0].unit_conversion_factor

    def in_degrees(self, position: tuple[float, float]) -> tuple[float, float]:
        """Longitude and latitude, from north and east as the map has them."""
        transformer, unit_m = self._to_degrees
        north, east = position
        lon, lat = transformer.transform(east / unit_m, north / unit_m)
        return round(lon, 6), round(lat, 6)

    def on_the_map(self, degrees: ArrayLike) -> list[list[int]]:
        """North and east as the map has them, from rows of longitude and latitude."""
        transformer, unit_m = self._to_degrees
        lon, lat = np.reshape(degrees, (-1, 2)).T
        east, north = transformer.transform(lon, lat, direction="INVERSE")
        return np.rint(unit_m * np.column_stack([north, east])).astype(int).tolist()

    def write_facilities(self, facilities: Facilities, path: Path) -> None:
        """Write facilities as a file that a config can name."""
        write_csv(path, pd.DataFrame(facilities))

    def with_facilities(self, path: str) -> dict[str, Any]:
        """The changes to the config that make such a file its facilities."""
        config = self.study.config
        labels = [
            config.label,
            EDITED_FACILITIES,
            CREDIT * any(source.osm for source in config.facilities),
        ]
        return {
            "facilities": [{"path": path, "type_column": "type", "hours_column": "hours"}],
            "facility_noun": config.facility_noun,
            "label": " ".join(filter(None, labels)),
        }

    def _with_other(self, facilities: Facilities) -> ProblemBuilder:
        """Edited facilities go through a run's stages, so that both give the same numbers."""
        self.write_facilities(facilities, path := self.folder / "facilities.csv")
        task = self.study.variant(self.with_facilities(str(path)))
        _rebuild(task.build, self.home.threads.count)
        builder = _builder(task)
        _ = (
            builder.built_city.weekday,
            builder.built_city.walks,
        )  # the next such edit writes over their files
        return builder

    def draw(self, change: DrawnChange) -> Drawing:
        """The path and the stops of a change that goes somewhere new, or else `Misfit`."""
        with self._lock:
            return self.builder.drawer.draw(change)

    def _can_be_drawn(self, change: DrawnChange) -> bool:
        try:
            return bool(self.draw(change))
        except Misfit:
            return False

    def problem(self, edits: FacilityEdits, changes: Changes = ()) -> DayProblem:
        """A problem with the edited facilities, in which these changes can be made."""
        facilities = edits.applied(self.facilities)
        with self._lock:
            drawn = tuple(filter(self._can_be_drawn, drawn_among(changes)))
            if facilities == self.facilities and not drawn:
                return self.home
            builder = self.builder
            if facilities != self.facilities:
                builder = _remembering(
                    self._builders, facilities, lambda: self._with_other(facilities)
                )
            courses = tuple((change.route, change.course, change.during) for change in drawn)
            return _remembering(
                self._problems, (facilities, courses), lambda: builder.problem(drawn)
            )

    def settings_for(self, draft: Draft) -> SearchSettings:
        """The config's settings, with a draft's own budget and price."""
        try:
            task = self.study.variant({"limits": dict(draft.money)})
        except BadValue as error:
            raise BadValue("The budget", error.problems) from None
        return SearchSettings.model_validate(task.settings)

    def rules_for(self, problem: DayProblem, draft: Draft) -> LimitSet:
        """The limits that a draft is held to."""
        if not draft.money:
            return problem.rules

        def rules() -> LimitSet:
            settings = self.settings_for(draft)
            return problem.limit_set(settings.limits, settings.stated)

        with self._lock:
            return _remembering(self._rules, (problem, draft.money), rules)

    def problem_for(self, draft: Draft) -> tuple[DayProblem, Changes]:
        """A draft's problem, and those of its changes that still fit with its facilities."""
        problem = self.problem(draft.facilities, draft.changes)
        return problem, tuple(
            change for change in draft.changes if not problem.timetable.misfit(change)
        )


def with_usual_stops(changes: Changes) -> Changes:
    """The changes with each express run calling where the network has it call.

    In the editor, other facilities do not move an express run's stops.
    """
    return tuple(change.but(stops=()) if change.is_express else change for change in changes)
