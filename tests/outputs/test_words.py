"""Headlines and names, from figures that are given by hand."""

import numpy as np
import pandas as pd
import pytest
import shapely

from samp.city.access.destination import Destination
from samp.geodesy import in_degrees
from samp.outputs.destination_words import DestinationWords
from samp.outputs.page.headline import headline
from samp.outputs.page.headway_grid import Service
from samp.outputs.place_names import OTHER_STOP, STOP, known_names, short_names
from samp.results.residents import TripFigures

UNCHANGED = {
    "lowest_people": 3000,
    "lowest_minutes": (40, 40),
    "lowest_home_minutes": (40, 40),
    "everyone_minutes": (20, 20),
    "lowest_after_minutes": 40,
    "newly_lowest_people": 0,
    "people_better": 0,
    "people_worse": 0,
    "lowest_people_better": 0,
}
THEY = "3,000 worst-served residents reach their three nearest clinics in"


@pytest.mark.parametrize(
    ("figures", "gain", "words"),
    [
        ({}, 0, f"The {THEY} 40.0 min, as they do today."),
        (
            {"lowest_minutes": (40, 30), "lowest_people_better": 3000},
            0.3,
            f"The {THEY} 30 min, not 40.",
        ),
        (
            {"lowest_minutes": (40, 30), "lowest_people_better": 2000},
            0.3,
            f"The {THEY} 30 min, not 40. That is an average, and 1,000 of them do not gain even a "
            "minute.",
        ),
        (
            {"newly_lowest_people": 2800, "lowest_after_minutes": 80},
            -0.49,
            "Access for the worst-served falls by 49.0%. 2,800 other residents become "
            "worst-served, and that new group needs 80 min to its three nearest clinics. "
            f"Today's {THEY} 40.0 min, as before.",
        ),
        (
            {"lowest_home_minutes": (40, 30)},
            0.1,
            f"The {THEY} 40.0 min, as they do today. Their trip home takes 30 min, not 40.",
        ),
        (
            {"lowest_minutes": (40, 50), "lowest_home_minutes": (40, 50)},
            -0.2,
            f"The {THEY} 50 min, not 40: slower than today. Access for the worst-served falls by "
            "20.0%.",
        ),
    ],
)
def test_the_headline_hides_nothing(figures, gain, words):
    clinics = DestinationWords(Destination(name="facilities", noun="clinics"), 9, None)
    assert headline(TripFigures(**UNCHANGED | figures), gain, clinics) == words


@pytest.mark.parametrize(
    ("trips", "headway_min", "words"),
    [
        (12, 30, "12 trips, every 30 min"),
        (1, 30, "1 trip"),
        (1, 360, "1 trip"),
        (4, 30, "4 trips"),
        (10, 60, "10 trips"),  # that headway holds for only some of them
        (0, np.nan, "no service"),
    ],
)
def test_a_headway_is_told_only_if_it_holds_through_six_hours(trips, headway_min, words):
    assert str(Service.of(trips, headway_min, (540, 900))) == words


def test_no_two_neighbourhoods_with_a_code_get_one_name():
    origin = np.array([-89.4, 43.07])
    stops = {"Square": (0, 0), "Mill": (400, 0), "Edge": (3000, 0)}
    landmarks = pd.DataFrame(
        {
            "kind": [STOP, OTHER_STOP, STOP],
            "name": list(stops),
            "geometry": shapely.to_wkb(
                shapely.points(in_degrees(np.array(list(stops.values())), origin))
            ),
        }
    )
    homes = {"101": (0, 100), "102": (0, -200), "103": (380, 0), "104": (4200, 0), "Ash": (9, 9)}
    lon, lat = in_degrees(np.array(list(homes.values())), origin).T
    communities = pd.DataFrame(
        {"community": list(homes), "name": list(homes), "lon": lon, "lat": lat}
    )
    assert short_names(communities, landmarks).tolist() == [
        "Near Square, 100 m north",
        "Near Square, 200 m south",
        "Near Mill",
        "Near Edge, 1.2 km east",
        "Ash",
    ]
    assert known_names(communities, landmarks)[[2, 4]].tolist() == ["Near Mill (103)", "Ash"]
