"""A card for each of a plan's changes, and a map of them all."""

from dataclasses import dataclass

import numpy as np
import shapely

from samp.outputs.figures.base_map import BaseMap
from samp.outputs.figures.shapes import Shapes
from samp.outputs.page.static_maps import (
    Frame,
    Shaded,
    dots,
    frame_of,
    outline_of,
    shaded,
    svg_path,
)
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.results.day import ChangeAccount, ChangeFigures
from samp.results.stop_changes import StopLoss

MOST_CARDS = 40  # a longer plan lists the rest in a table
_CARD_SHAPE = 1.6
_HOUR = 60


@dataclass(frozen=True)
class Departures:
    """The departures from one stop, today and with the plan, in minutes after midnight."""

    stop: str
    today: list[int]
    planned: list[int]

    @property
    def hours(self) -> range:
        """The full hours that span all of them."""
        minutes = [*self.today, *self.planned] or [12 * _HOUR]
        return range(min(minutes) // _HOUR, max(minutes) // _HOUR + 2)


@dataclass(frozen=True)
class ChangeCard:
    """What the report shows of one change."""

    figures: ChangeFigures
    frame: Frame
    route: str  # these two are SVG paths
    changed: str
    new_stops: list[tuple[int, int]]
    departures: Departures
    riders_slowed: float  # of those who board its route first, under the whole plan
    riders_sped: float
    losses: list[StopLoss]

    @property
    def is_cut(self) -> bool:
        return self.figures.hours < 0


@dataclass(frozen=True)
class Overview:
    """The map of the whole city that opens the report."""

    frame: Frame
    communities: Shaded
    worst_served: str
    facilities: list[tuple[int, int]]


def in_order_of_weight(changes: list[ChangeAccount]) -> list[ChangeAccount]:
    """Sort changes: those that earn most come first, and then the cuts that free most."""

    def weight(change: ChangeAccount) -> tuple[float, float]:
        if change.figures.harm:
            return 0, change.figures.paid_hours or 0
        return -max(round(change.figures.gain, 3), 0), change.figures.hours

    return sorted(changes, key=weight)


def cards_of(outcome: TimetableOutcome, shapes: Shapes, base: BaseMap) -> list[ChangeCard]:
    """The cards of a plan's weightiest changes."""
    pays = outcome.riders_affected.query("by == 'route'").set_index(["day", "name"])
    cards = []
    for change in in_order_of_weight(outcome.changes)[:MOST_CARDS]:
        figures = change.figures
        picture = change.picture
        changed = shapes.in_plane(np.array([*map(shapely.LineString, picture.paths)]))
        stops = shapes.in_plane(shapely.points(np.reshape(picture.new_stops, (-1, 2))))
        is_known = 0 <= picture.line < len(shapes.routes) and figures.day == "weekday"
        route = shapes.routes[[picture.line]] if is_known else changed
        riders = pays[pays.index == (figures.day, figures.route_name)]
        card = ChangeCard(
            figures=figures,
            frame=frame_of(changed if len(changed) else route, base, _CARD_SHAPE, 32),
            route=svg_path(route),
            changed=svg_path(changed),
            new_stops=dots(shapely.get_coordinates(stops)),
            departures=Departures(picture.leaving, *picture.departures),
            riders_slowed=riders["riders_slowed"].sum(),
            riders_sped=riders["riders_sped"].sum(),
            losses=picture.losses,
        )
        cards.append(card)
    return cards


def overview_of(outcome: TimetableOutcome, shapes: Shapes, base: BaseMap) -> Overview:
    """Draw the map of the whole city that opens the report."""
    trips = outcome.trips
    return Overview(
        frame_of(shapes.communities, base, 1.45, 75),
        shaded(shapes.communities, trips.saved_each_way),
        outline_of(shapes.communities[trips.worst_served > 0]),
        dots(outcome.network.facilities[["x", "y"]].to_numpy()),
    )
