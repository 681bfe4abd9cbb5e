"""A plan of fleets, as changes to the timetable."""

import numpy as np

from samp.city.network import Network
from samp.errors import SampError
from samp.timetable.changes import Changes, ChangeTrips
from samp.timetable.changes.change import window_of
from samp.timetable.changes.express import express_through
from samp.timetable.changes.trips import MOST_TRIPS
from samp.timetable.timetable import Timetable


def from_fleet(timetable: Timetable, network: Network, fleet: np.ndarray, where: str) -> Changes:
    """A plan of fleets as changes, by which each period's trips grow with the line's fleet."""
    today = network.fleet
    headways = network.headways(fleet)
    changes: Changes = ()
    for number, line in timetable.lines.items():
        for span in timetable.periods.values() if fleet[number] != today[number] else ():
            if network.is_express[number]:
                changes += express_through(line, span, headways[number])
            elif trips := line.trips_in(span):
                planned = max(round(trips * fleet[number] / today[number]), int(fleet[number] > 0))
                if planned - trips > MOST_TRIPS:
                    raise SampError(
                        f"{where}, line {line.name}: {fleet[number]:,} vehicles would run "
                        f"{planned:,} trips in {window_of(span)}. Give fewer, or a longer headway."
                    )
                # A fleet holds all day, so one period's trips are spaced up to the next one's.
                change = ChangeTrips(
                    route=line.key, during=window_of(span), change=planned - trips, loose=True
                )
                changes += (change,) * (planned != trips and not timetable.refusal(change))
    return changes
