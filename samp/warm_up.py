"""Compile the kernels into numba's cache ahead of their first use. `make setup` runs this."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from samp.city.building.counted import Counts
from samp.compute.threads import Threads
from samp.frequency.artificial import generate
from samp.frequency.model.fitting import Fitter, Targets
from samp.frequency.problem.problem import FleetProblem, settings_for
from samp.inputs.demo import write_city
from samp.planner.pricing import timetables_of
from samp.routing.door_to_door import DoorToDoor, whole_window
from samp.routing.kernels.clocks import WIDTHS
from samp.routing.line_prices import RiderPrices, TripPrices
from samp.routing.router import Legs, Trips
from samp.routing.walker import Streets, Walker
from samp.service_day import ServiceDay
from samp.stages.network.travel_times import RoutedCity, read_city
from samp.timetable.kernels import standards, wholeness
from samp.timetable.kernels.spacing import bunched
from samp.timetable.kernels.times import differs, merged, times_by_row
from samp.timetable.lines.respacing import templates
from samp.timetable.runs import Clock, rows_of
from samp.timetable.vehicles.blocks import Depot

_CITY = "{name: warm, gtfs: gtfs.zip, communities: zones.csv, facilities: clinics.csv}"


def _model() -> None:
    _standards()
    network = generate(0)
    problem = FleetProblem(network, settings_for(network), None)
    problem.access.around(network.fleet, [network.fleet + 1])
    problem.riders.flows(network.fleet)
    stops = np.ones(len(network.stops))
    lines = np.ones(len(network.lines))
    targets = Targets(Counts(stops, stops, lines), 1, lines > 0)
    Fitter(network, targets, Threads()).fit(network.od["trips"].to_numpy(float), 1)


def _town() -> RoutedCity:
    with tempfile.TemporaryDirectory() as scratch:
        write_city(Path(scratch))
        (config := Path(scratch, "city.yaml")).write_text(_CITY)
        return read_city(config)


def _lanes(trips: DoorToDoor, day: ServiceDay, places: int) -> None:
    """Each width of vector has kernels of its own."""
    doors = pd.DataFrame({"tail": range(places), "head": 0, "seconds": 0})
    router = trips.router(doors, doors, doors)
    schedule = trips.schedule()
    router.total_seconds(schedule, np.array([480, 481]), Threads())
    one = np.zeros(1, np.int64)
    travellers = Trips(one, one, one + 480)
    loads = router.loads(schedule, travellers, Threads())
    runs = rows_of(day, np.arange(len(day.routes)))
    timetables, _ = timetables_of([runs[:1]])
    both = schedule, trips.schedule(backwards=True)
    TripPrices(router, router, *both, one + 480, one + 481, Threads()).minutes_saved(timetables)
    leg = Legs(*(np.zeros(1, part.dtype) for part in loads.legs))
    RiderPrices(router, schedule, travellers, Threads()).at_stops(leg, loads.seconds, timetables)


def _router(trips: DoorToDoor) -> None:
    trips.statistics(whole_window("08:00-08:01", trips.to_facilities().shape[1]), Threads())
    ends = np.array([[0, 1]])
    Walker(np.eye(2), Streets(np.eye(2), ends, np.full(1, True))).metres(*ends.T)


def _planner(day: ServiceDay) -> None:
    runs = rows_of(day, np.arange(len(day.routes)))
    depot = Depot(day, runs, Clock(day))
    todays = runs[day.runs["day"] == 0]
    depot.usage(todays, depot.blocks(todays))
    bunched(np.arange(3, dtype=np.int32), 1.0)
    templates(np.zeros(1), np.zeros(1, int), np.zeros(1, int), np.full(1, False))


def _standards() -> None:
    rows = np.zeros(1, np.int64)
    times = times_by_row(rows, rows, 1)
    both = times, merged(times, times)
    spans = np.array([[0, 60]])
    leeway = np.zeros(1)
    differs(*both)
    standards.count_within(times.seconds, 0, 60)
    standards.loses_too_many(*both, rows, spans, 0.5, True)
    standards.waits_too_long(*both, rows, 1.0, leeway)
    standards.ceases_to_be_frequent(*both, rows, spans, 1.0, 1.0, leeway)
    wholeness.holes(*both, rows, 1.5)
    wholeness.bunches(*both, rows)


def _timetable() -> None:
    town = _town()
    _router(town.trips)
    _planner(town.day)
    for width in WIDTHS:
        _lanes(town.trips, town.day, len(width))


if __name__ == "__main__":
    with ProcessPoolExecutor(1) as other_core:
        model = other_core.submit(_model)
        _timetable()
        model.result()
