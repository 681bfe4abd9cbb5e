"""What a bus that turns short shows on its front."""

import pytest

from samp.outputs.place_names import rider_name


@pytest.mark.parametrize(
    ("stop", "headsign"),
    [
        ("Fordem & McGuire (NB)", "Fordem & McGuire"),
        ("Main St at 5th Ave EB", "Main St at 5th Ave"),
        ("Market Street - Southbound", "Market Street"),
        ("SOUTH TRANSFER: ARRIVALS ONLY", "SOUTH TRANSFER"),
        ("Bus Station (Bay 3)", "Bus Station"),
        ("Central Station, Stand C", "Central Station"),
        ("La Matula, frente 61", "La Matula"),
        ("Juan Carlos I (Hospital Dr. Negrín)", "Juan Carlos I (Hospital Dr. Negrín)"),
        ("Highway 12", "Highway 12"),
        ("Webb", "Webb"),
        ("(NB)", "(NB)"),
    ],
)
def test_a_headsign_names_the_place_and_not_the_pole(stop, headsign):
    assert rider_name(stop) == headsign
