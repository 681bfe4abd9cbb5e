"""Each trip's parts and its main cause, worked out by hand.

East lives five minutes from b3. It rides B for 15 minutes to a3, and A for 10 to the clinic.
"""

import pandas as pd
import pytest
from pytest import approx

import samp
from tests import town
from tests.access.conftest import PEAKS_ONLY, write_day

PARTS = ["walk_min", "wait_min", "ride_min", "change_min"]


def rows_of(config):
    return samp.access(config)["access"].set_index("community")


def test_a_trip_s_parts(tmp_path):
    rows = rows_of(write_day(tmp_path))
    # B comes every 15 minutes, and meets A after 10 and 5 minutes in turn.
    assert rows.loc["=east", ["minutes", "trip_min", *PARTS]].tolist() == [47, 47, 7.5, 7, 25, 7.5]
    assert rows.loc["north", ["trip_min", *PARTS]].tolist() == [37, 7.5, 4.5, 25, 0]
    assert not rows[["no_trip_share", "hours_without_service"]].to_numpy().any()
    assert rows["within_reach"].isna().all()
    assert rows.loc["north", ["cause", "why"]].tolist() == [
        "far",
        "The trip has 25 minutes of riding, above all on route A, and 8 of walking.",
    ]


@pytest.mark.parametrize(
    ("starts", "cause", "why"),
    [
        ({"B": PEAKS_ONLY}, "span", "On route B, no bus leaves b3 between 08:45 and 16:00."),
        ({"B": range(300, 600, 15)}, "span", "On route B, no bus leaves b3 after 09:45."),
        # One bus, which leaves too early to be of any use.
        ({"B": [240]}, "span", "On route B, no bus leaves b3 after 04:00."),
        # The gap is on the second bus. A leaves a3 both ways, 15 minutes after it sets out.
        ({"A": PEAKS_ONLY}, "span", "On route A, no bus leaves a3 between 09:00 and 16:15."),
        (
            {"B": range(300, 1320, 60)},
            "waits",
            "The first wait averages 30 minutes. Route B leaves b3 12 times from 07:00 to 19:00.",
        ),
        (
            {"A": range(305, 1320, 60)},
            "waits",
            "The first wait averages 30 minutes. Route A leaves a3 24 times from 07:00 to 19:00.",
        ),
        (
            {"A": range(300, 1320, 20), "B": range(300, 1320, 20)},
            "connection",
            "Changing takes 20 minutes on average. Most time is lost changing to route A at a3.",
        ),
    ],
)
def test_the_main_cause(starts, cause, why, tmp_path):
    assert rows_of(write_day(tmp_path, starts)).loc["=east", ["cause", "why"]].tolist() == [
        cause,
        why,
    ]


def test_no_stop_near_either_end(tmp_path):
    config = write_day(tmp_path, destinations={"farms": "farm.csv"})
    zones = town.zones()
    zones.loc[1, ["lat", "lon"]] = [*town.position("b3", east_m=1200).values()]
    zones.to_csv(tmp_path / "zones.csv", index=False)
    farm = {"name": "Farm", **town.position("a1", east_m=-1800)}
    pd.DataFrame([farm]).to_csv(tmp_path / "farm.csv", index=False)
    rows = samp.access(config)["access"].set_index(["destination", "community"])
    assert rows.loc[
        [("facilities", "=east"), ("farms", "north")], ["cause", "why"]
    ].to_numpy().tolist() == [
        ["no_stop", "The nearest stop, b3, is 20 minutes away on foot."],
        ["no_stop", "The stop nearest to Farm is 30 minutes from it on foot."],
    ]


def test_trips_that_cannot_be_made_and_hours_with_no_service(tmp_path):
    """The last bus is caught from 08:40, and the next from 15:55. It gets there at 16:37:30."""
    config = write_day(tmp_path, {"B": PEAKS_ONLY}, routing={"longest_trip_min": 120})
    east = rows_of(config).loc["=east"]
    none = len(range(8 * 60 + 41, 14 * 60 + 38)) / 720
    assert east["no_trip_share"] == approx(none, abs=1e-4)
    assert east["hours_without_service"] == 7.25
    assert east["minutes"] == approx((1 - none) * east["trip_min"] + none * 120, abs=0.01)
    assert east[PARTS].sum() == approx(east["trip_min"], abs=0.001)


def test_a_place_that_no_trip_reaches_has_no_parts(tmp_path):
    north = rows_of(write_day(tmp_path, routing={"longest_trip_min": 20})).loc["north"]
    assert north[["minutes", "no_trip_share", "cause"]].tolist() == [20, 1, "far"]
    assert north[["trip_min", *PARTS]].isna().all()
    assert north["why"] == "No trip gets there within 20 minutes."


@pytest.mark.parametrize(("limits", "is_offered"), [({}, True), ({"locked": ["B", "AX"]}, False)])
def test_a_locked_route_is_no_remedy(limits, is_offered, tmp_path):
    east = rows_of(write_day(tmp_path, {"B": PEAKS_ONLY}, limits=limits)).loc["=east"]
    assert east["remedy"].startswith("Route B fills its gaps from 09:00 to ") == is_offered
