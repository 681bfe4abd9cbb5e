"""Curves, and the artificial network."""

import pytest
from pytest import approx

from samp.frequency.artificial import generate
from samp.frequency.series import FleetCurve
from tests.networks import assembled
from tests.search.cases import medium


@pytest.mark.parametrize(
    ("limit", "points"), [("user_cost", [0.05, 0, 0.01]), ("moved", [1, 3, 8])]
)
def test_gain_never_falls_along_a_curve(limit, points):
    curve = FleetCurve(assembled(medium(1)))
    gains = [curve.next_plan({limit: point}).gain for point in sorted(points)]
    assert gains == sorted(gains)
    assert gains[0] < gains[-1]


def test_the_artificial_network_follows_the_recipe():
    network = generate(0)
    assert (len(network.lines), len(network.communities), len(network.facilities)) == (18, 30, 12)
    assert network.od["trips"].sum() == approx(0.3 * network.communities["population"].sum())
    assert network.fingerprint() == generate(0).fingerprint() != generate(1).fingerprint()
    assert network.fleet.sum() == 200
