"""A route that starts later, ends earlier or is withdrawn."""

import pytest

from samp.errors import SampError
from samp.timetable.changes import EndEarlier, SetHeadway, StartLater, WithdrawRoute
from tests import town
from tests.running import validation_errors
from tests.timetable.exports import exported
from tests.timetable.towns import B, all_week, broken, leaving, problem_in


@pytest.mark.parametrize(
    ("change", "minutes", "sentence"),
    [
        (
            EndEarlier(route="B", last="09:10"),
            range(360, 541, 15),
            "Route B ends earlier: its last trip leaves at 09:00, not 09:45. That removes 6 ",
        ),
        (
            StartLater(route="B", first="06:30"),
            range(390, 600, 15),
            "Route B starts later: its first trip leaves at 06:30, not 06:00. That removes 4 ",
        ),
        (WithdrawRoute(route="B"), (), "Route B is withdrawn. That removes 32 "),
    ],
)
def test_the_trips_the_sentence_and_the_standard(change, minutes, sentence, planned):
    problem = problem_in(planned)
    assert leaving(problem, [change], B, 0) == leaving(problem, [change], B, 1) == list(minutes)
    assert str(problem.timetable.described([change])[0]) == f"{sentence}one-way trips."
    assert "first_and_last" in broken(problem, change)
    assert ("service" in broken(problem, change)) == (not minutes)


def test_a_last_trip_in_the_night(planned):
    stops = town.ROUTES["B"][0].split()
    problem = problem_in(planned, town.feed([("B", 0, stops, range(210, 1700, 60))]))
    for last in ("00:30", "24:30"):
        assert leaving(problem, [EndEarlier(route="B", last=last)], B) == [*range(210, 1471, 60)]
    assert leaving(problem, [StartLater(route="B", first="05:00")], B) == [*range(330, 1700, 60)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([EndEarlier(route="B", last="11:00")], "no trip of the route leaves after 11:00"),
        ([StartLater(route="B", first="05:00")], "no trip of the route leaves before 05:00"),
        ([EndEarlier(route="B", last="05:00")], "use kind: withdraw"),
        (
            [WithdrawRoute(route="B"), SetHeadway(route="B", during="07:00-09:00", headway_min=30)],
            "both set the trips of route B",
        ),
    ],
)
def test_one_that_is_not_what_it_says_is_refused(changes, words, planned):
    with pytest.raises(SampError, match=words):
        problem_in(planned).timetable.checked(changes, "plan.yaml")


def test_the_exported_feed_is_valid_and_keeps_the_weekend(planned, tmp_path):
    changes = [WithdrawRoute(route="B"), EndEarlier(route="C", last="08:55")]
    export = exported(planned, tmp_path, all_week(town.feed()), changes)
    written = export.feeds[1]
    assert written.get_trips("20240110")["route_id"].value_counts().to_dict() == {"A": 48, "C": 72}
    assert len(written.get_trips("20240113")) == 48 + 32 + 96
    assert validation_errors(export.plan, tmp_path) == []
