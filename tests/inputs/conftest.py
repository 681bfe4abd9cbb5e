"""Reading a table as one of the town's inputs."""

import numpy as np
import pandas as pd
import pytest

from samp.config.sources import Communities, Facilities, Ridership, TripMatrix
from samp.inputs.facilities.facility_files import read_facilities
from samp.inputs.people.communities import read_communities
from samp.inputs.riders.matrices import read_trips
from samp.inputs.riders.ridership import read_counts
from samp.notes import Notes
from tests import town

NO_ROUTES = pd.DataFrame(columns=["line", "short_name"])


@pytest.fixture(scope="module")
def stops(tmp_path_factory):
    tables = town.feed()
    station = tables["stops"].iloc[[0]].assign(stop_id="hub", location_type="1")
    tables["stops"] = pd.concat([tables["stops"], station])
    tables["stops"]["parent_station"] = np.where(tables["stops"]["stop_id"] == "a0", "hub", "")
    return town.timetable(town.write_feed(tmp_path_factory.mktemp("feed") / "f.zip", tables))[
        0
    ].stops


@pytest.fixture
def read(stops, tmp_path):
    """Write a table, read it as one kind of source, and return that with the notes."""

    def read(kind, content, name="t.csv", **settings):
        path = tmp_path / name
        notes = Notes()
        if callable(content):
            content(path)
        else:
            text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
            path.write_bytes(text.encode() if isinstance(text, str) else text)
        source = kind(path=str(path), **settings)
        result = {
            Communities: lambda: read_communities(source, stops, 1e4, notes).drop(
                columns="geometry"
            ),
            Facilities: lambda: read_facilities([source], stops, 1e4, notes),
            Ridership: lambda: read_counts([source], stops, NO_ROUTES, [], notes)["boardings"],
            TripMatrix: lambda: read_trips(
                source, stops, town.zones().rename(columns={"id": "community"}), notes
            ),
        }[kind]()
        return result.reset_index(drop=True), " ".join(note["text"] for note in notes)

    return read
