"""Counts of riders that could be taken for another stop's, or for one day's."""

import pandas as pd
import pytest

from samp import SampError
from samp.config.sources import Ridership
from samp.inputs.riders.ridership import read_counts
from samp.notes import Notes
from tests import town
from tests.inputs.conftest import NO_ROUTES


def test_stop_codes_are_not_taken_for_other_stops_ids(tmp_path):
    tables = town.feed()
    tables["stops"]["stop_code"] = list(town.GRID)[::-1]
    stops = town.timetable(town.write_feed(tmp_path / "f.zip", tables))[0].stops
    for heading, stop in (("Stop Code", "c3"), ("stop_id", "a0")):
        (path := tmp_path / "counts.csv").write_text(f"{heading},boardings\na0,1000\n")
        counts = read_counts([Ridership(path=str(path))], stops, NO_ROUTES, [], Notes())[
            "boardings"
        ]
        (busiest,) = counts.query("boardings > 0").index
        assert stops["stop_id"][busiest] == stop


@pytest.mark.parametrize(
    ("column", "days", "boardings"),
    [
        ("service_date", ["20240109", "20240110", "20240111"], 20),
        ("Date", ["2024-01-11", "2024-01-12", "2024-01-13"], 15),
        ("day_type", ["Weekday", "Saturday", "Sunday"], 10),
        ("Service", ["SAT", "WKDY", "SUN"], 20),
        ("dia", ["Domingo", "Sábado", "Laborable"], 30),
        ("day", ["Monday", "Tuesday", "Saturday"], 15),
    ],
)
def test_several_days_are_never_added_into_one(column, days, boardings, read):
    rows = pd.DataFrame({"stop_id": "a0", column: days, "boardings": [10, 20, 30]})
    assert read(Ridership, rows)[0]["boardings"].sum() == boardings


def test_types_of_day_that_nobody_could_name_are_refused(read):
    with pytest.raises(SampError, match="Keep the right rows with `where`"):
        read(Ridership, "stop_id,day_type,boardings\na0,red,10\na0,blue,20\n")
