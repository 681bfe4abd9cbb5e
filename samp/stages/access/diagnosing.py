"""Diagnose a city's access to each of its sets of places, and write the report."""

from pathlib import Path

import numpy as np
import pandas as pd

from samp.compute.threads import Threads
from samp.config.schema import ACCESS_TODAY, SearchSettings
from samp.config.study import Study
from samp.diagnosis.reach import minutes_between, neighbours_of
from samp.diagnosis.today import Diagnoser, Diagnosis
from samp.errors import SampError
from samp.files import write_csv
from samp.inputs.plausibility import check_reach
from samp.notes import Notes
from samp.outputs.access.layers import write_access_layers
from samp.outputs.access.report import write_access_report
from samp.outputs.access.today import AccessToday
from samp.outputs.place_names import known_names
from samp.planner.short_service import short_service
from samp.routing.door_to_door import DoorToDoor
from samp.stages.access.todays_city import TodaysCity, read_city
from samp.timetable.timetable import Timetable
from samp.written import delivered

_MOST_THREADS = 4  # by default, since each holds a scan of its own: 300 MB in a large city


def _note_cut_off(diagnosis: Diagnosis, longest_min: int, notes: Notes) -> None:
    network = diagnosis.network
    population = network.communities["population"].to_numpy()
    cut_off = diagnosis.pair_minutes.min(axis=1) >= longest_min
    check_reach(population, cut_off, network.destination.name, notes)


def _note_short_service(diagnosis: Diagnosis, timetable: Timetable, notes: Notes) -> None:
    lines = np.flatnonzero(diagnosis.network.is_flexible).tolist()
    if words := short_service(timetable, lines, diagnosis.hours):
        notes.caution(
            "service.window",
            f"The buses {words}. If the feed lacks trips that really run, access is better than "
            "it looks here: set service.window to the feed's hours.",
        )


def _place_names(places: pd.DataFrame, landmarks: pd.DataFrame) -> np.ndarray:
    """A place that has only a code, as a tract of jobs has, is named as a community would be."""
    names = known_names(places.rename(columns={"facility": "community"}), landmarks)
    return pd.Series(names).str.replace("^Near ", "the place near ", regex=True).to_numpy(object)


class CityAccess:
    """Today's access in a city, under the settings of its main scenario."""

    def __init__(self, city: TodaysCity, study: Study, threads: int | None, notes: Notes) -> None:
        config = study.config
        settings = SearchSettings.model_validate(study.scenarios["main"].settings)
        network = city.network
        self._threads = Threads(threads or _MOST_THREADS)
        self._trips = DoorToDoor(city.day, city.walks, config.routing)
        periods = config.service.planned_periods
        timetable = Timetable(city.day, network, periods, keep_ends=True, every_express=False)
        diagnose = Diagnoser(network, timetable, self._trips, settings, self._threads)
        sets = network.planned_for(settings.model.destination).place_sets
        with self._threads.serial_blas():
            diagnoses = [
                diagnose(name, _place_names(places, city.landmarks))
                for name, (_, places) in sets.items()
            ]
        longest_min = config.routing.longest_trip_min
        for diagnosis in diagnoses:
            _note_cut_off(diagnosis, longest_min, notes)
        _note_short_service(diagnoses[0], timetable, notes)
        self.today = AccessToday(
            diagnoses, city.landmarks, settings.model.target_group, longest_min
        )

    def write(self, folder: Path) -> None:
        """Write the tables, the GeoPackage and the page."""
        today = self.today
        neighbours = neighbours_of(today.network.communities)
        spans = (diagnosis.hours for diagnosis in today.diagnoses)
        between = minutes_between(self._trips, neighbours.chosen, spans, self._threads)
        with delivered(folder / "report.html") as scratch:
            for name, table in today.tables.items():
                write_csv(scratch / f"{name}.csv", table)
            write_access_layers(today, scratch / "layers.gpkg")
            write_access_report(today, between, neighbours.stand_in, scratch / "report.html")


def access_from_files(study: Study, threads: int | None) -> CityAccess:
    """Read a study's files, and diagnose its access."""
    notes = Notes()
    return CityAccess(read_city(study, notes), study, threads, notes)


def access_folder(study: Study) -> Path:
    """Where a study's report on today's access goes."""
    if ACCESS_TODAY in study.scenarios:
        raise SampError(f"scenarios.{ACCESS_TODAY}: samp access needs that name. Choose another.")
    return Path("results", study.name, ACCESS_TODAY)
