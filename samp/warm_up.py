"""Compile the kernels into numba's cache ahead of their first use. `make setup` runs this."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from samp.compute.threads import Threads
from samp.frequency.artificial import generate
from samp.frequency.model.fitting import Counts, Fitter, Targets
from samp.frequency.problem.assembly import Assembly, settings_for
from samp.inputs.demo import write_city
from samp.routing.door_to_door import whole_window
from samp.routing.journeys import journey
from samp.routing.walker import Streets, Walker
from samp.stages.travel_times import read_city

_CITY = "{name: warm, gtfs: gtfs.zip, communities: zones.csv, facilities: clinics.csv}"


def _model() -> None:
    network = generate(0)
    problem = Assembly(network, settings_for(network), None)
    problem.access.around(network.fleet, [network.fleet + 1])
    problem.riders.flows(network.fleet)
    stops = np.ones(len(network.stops))
    lines = np.ones(len(network.lines))
    targets = Targets(Counts(stops, stops, lines), 1, lines > 0)
    Fitter(network, targets, Threads()).fit(network.od["trips"].to_numpy(float), 1)


def _router(folder: Path) -> None:
    write_city(folder)
    (folder / "city.yaml").write_text(_CITY)
    trips = read_city(folder / "city.yaml").trips
    trips.statistics(whole_window("08:00-08:01", trips.to_facilities().shape[1]), Threads())
    for router in (trips.to_facilities(), trips.from_facilities()):
        router.total_seconds(trips.schedule(), np.array([480, 481]), Threads())
    one = np.zeros(1, np.int64)
    for router in (trips.to_facilities(), trips.from_facilities()):
        router.loads(trips.schedule(), one, one, one + 480, Threads())
    door = pd.DataFrame({"head": [0], "seconds": 0})
    journey(trips.schedule(), trips.interchanges.nodes, door, door, 480, 60)
    ends = np.array([[0, 1]])
    Walker(np.eye(2), Streets(np.eye(2), ends, np.full(1, True))).metres(*ends.T)


if __name__ == "__main__":
    _model()
    with tempfile.TemporaryDirectory() as scratch:
        _router(Path(scratch))
