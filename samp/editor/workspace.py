"""A built city as a problem on the timetable, with its own facilities or with edited ones."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from samp.config.schema import BuildSettings, SearchSettings
from samp.config.study import Build, Study, Task
from samp.config.values import clock
from samp.editor.drafts import Draft, Facility
from samp.files import write_csv
from samp.frequency.store import load_network
from samp.inputs.facilities.amenities import CREDIT
from samp.notes import Notes
from samp.planner.day_problem import DayProblem
from samp.stages import building, checking, reading
from samp.stages.job import Job
from samp.stages.posing import Poser
from samp.timetable.changes import Changes, OpenExpress

Facilities = tuple[Facility, ...]
# What a run makes again when the facilities change, in its order.
_STAGES: dict[str, Callable[..., None]] = {
    "facilities": reading.facilities,
    "access_arcs": building.access_arcs,
    "express": building.express,
    "network": building.assemble,
    "today": checking.today,
}
_EDITED = "The facilities were edited in samp serve. Today's figures are with those too."
_MOST_VARIANTS = 3


def _rebuild(build: Build, threads: int) -> None:
    for stage, make in _STAGES.items():
        inputs = {name: Path(build.path(name)) for name in build.reads(stage)}
        settings = BuildSettings.model_validate(build.settings(stage))
        make(Job(Path(build.path(stage)), threads, Notes(quiet=True)), settings, **inputs)


def _problem(task: Task) -> DayProblem:
    network = load_network(task.build.path("network"))
    today = Path(task.build.path("today"))
    return Poser(network, SearchSettings.model_validate(task.settings), today, None).problem()


class Workspace:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.home = _problem(study.variant({}))
        self.folder = Path("results", study.name, "editor")
        self._variants = dict[Facilities, DayProblem]()
        self._lock = threading.Lock()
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
            for f in self.home.network.facilities.itertuples()
        )

    @property
    def line_ids(self) -> list[str]:
        return self.home.network.lines["line"].tolist()

    def write_facilities(self, facilities: Facilities, path: Path) -> None:
        write_csv(path, pd.DataFrame(facilities))

    def with_facilities(self, path: str) -> dict[str, Any]:
        """The changes to the config that make such a file its facilities."""
        config = self.study.config
        labels = [config.label, _EDITED, CREDIT * any(source.osm for source in config.facilities)]
        return {
            "facilities": [{"path": path, "type_column": "type", "hours_column": "hours"}],
            "facility_noun": config.facility_noun,
            "label": " ".join(filter(None, labels)),
        }

    def problem(self, facilities: Facilities | None) -> DayProblem:
        """Edited facilities go through a run's stages, so that both give the same numbers."""
        if facilities is None:
            return self.home
        with self._lock:
            if facilities not in self._variants:
                self.write_facilities(facilities, path := self.folder / "facilities.csv")
                task = self.study.variant(self.with_facilities(str(path)))
                _rebuild(task.build, self.home.threads.count)
                kept = list(self._variants.items())[1 - _MOST_VARIANTS :]
                self._variants = dict([*kept, (facilities, _problem(task))])
            return self._variants[facilities]

    def posed(self, draft: Draft) -> tuple[DayProblem, Changes]:
        """Other facilities may leave a route with no express run."""
        problem = self.problem(draft.facilities)
        return problem, tuple(
            change for change in draft.changes if not problem.timetable.misfit(change)
        )


def with_usual_stops(changes: Changes) -> Changes:
    """In the editor an express run calls where the network has it call, whatever the facilities."""
    return tuple(own.but(stops=()) if isinstance(own, OpenExpress) else own for own in changes)
