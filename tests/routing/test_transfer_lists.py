"""The links that a scan leaves out make no difference to it."""

import numpy as np
import pandas as pd
import pytest

from samp.routing.interchanges import as_links, transfer_lists
from samp.routing.kernels import scan
from samp.routing.kernels.clocks import NEVER, WIDTHS
from samp.routing.kernels.transfer_lists import worth_walking
from samp.routing.router import Departures, runs_of

STOPS = 12  # on each of four crossing streets, which have one way of traffic each
TRIPS = 6  # on each


def streets(rng):
    """Trips differ in speed, and some start late, end early or pass a stop by."""
    along = 100 * np.arange(STOPS)
    across = np.full(STOPS, 550)
    ways = [(along, across), (along[::-1], across + 20)]
    ways += [(y, x) for x, y in ways]
    points = np.concatenate([np.column_stack(way) for way in ways])
    node = np.repeat(np.arange(len(points), dtype=np.int32).reshape(4, STOPS), TRIPS, axis=0)
    times = np.cumsum(rng.integers(10, 115, node.shape), axis=1, dtype=np.int32).ravel()
    board, alight = (np.where(rng.random(node.shape) < 0.02, -1, node).ravel() for _ in range(2))
    first_call = STOPS * np.arange(len(node))
    trimmed = rng.integers(5, size=(2, len(node))) * (rng.random((2, len(node))) < 0.2)
    departures = Departures(
        first=first_call + trimmed[0],
        last=first_call + STOPS - 1 - trimmed[1],
        start=rng.integers(1500, size=len(node)),
        headway_s=np.zeros(len(node), int),
        seats=np.zeros((0, 2), int),
    )
    metres = abs(points[:, None] - points).sum(axis=2)
    tail, head = np.nonzero(metres <= 500)
    walks = pd.DataFrame({"tail": tail, "head": head, "seconds": metres[tail, head]})
    transfers = transfer_lists(as_links(walks, len(points)), node.ravel())
    return scan.Calls(times, times.copy(), board, alight), runs_of(departures), transfers


@pytest.mark.parametrize("seed", range(40))
def test_stops_that_are_not_worth_the_walk_change_no_arrival(seed, monkeypatch):
    calls, runs, transfers = streets(np.random.default_rng(seed))
    rides = scan.sorted_rides(calls, runs, 0, 3000)
    width = WIDTHS[1]
    egress = np.where(np.eye(4 * STOPS, len(width)), 0, NEVER).astype(np.uint16)
    kept = []

    def arrivals(thin):
        def spy(*given):
            kept.append(thin(*given))
            return kept[-1]

        monkeypatch.setattr(scan, "worth_walking", spy)
        profiles = scan.scan(rides, calls, runs, transfers, egress, width)
        return profiles.departure, profiles.arrival[profiles.row]

    np.testing.assert_equal(arrivals(worth_walking), arrivals(lambda every, _: every))
    assert len(kept[0].link) < 0.9 * len(kept[1].link)
