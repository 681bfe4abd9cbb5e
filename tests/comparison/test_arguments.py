"""A slip in a program, or in a fleet file, gives samp's own error."""

import pytest

import samp
from samp import SampError, SetHeadway
from tests.timetable.towns import PEAK

CHANGE = SetHeadway(route="B", during=PEAK, headway_min=5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda city: samp.score("city.yaml", [CHANGE]), "city: must be what samp.load_city"),
        (lambda city: samp.score(city, 5), "changes: must be a list"),
        (lambda city: samp.score(city, [samp.Change(route="B")]), "one of samp's kinds"),
        (lambda city: samp.score(city, [CHANGE.but(headway_min=0)]), "SetHeadway: headway_min"),
        (lambda city: samp.score(city, [CHANGE], {"limits": 5}), "limits: must be a dictionary"),
        (lambda city: samp.score(city, [CHANGE], threads="2"), "threads: must be a whole number"),
        (lambda city: samp.compare(city, 5), "draft: must be a path"),
        (lambda city: samp.load_city(None), "config: must be a path"),
        (lambda city: samp.travel_times("city.yaml", percentiles=["half"]), "percentiles: each"),
        (lambda city: samp.MaxIterations("ten"), "must be a number"),
        (lambda city: SetHeadway("B"), "give each value by name"),
    ],
)
def test_a_bad_argument_is_named(call, words, suburb):
    with pytest.raises(SampError, match=words):
        call(suburb)


def test_a_fleet_that_no_timetable_could_hold(suburb, tmp_path):
    (tmp_path / "fleet.csv").write_text("line,fleet\nB,5000\n")
    with pytest.raises(SampError, match=r"fleet\.csv, line B: 5,000 vehicles would run"):
        samp.score(suburb, tmp_path / "fleet.csv")
