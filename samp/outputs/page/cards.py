"""A card for each route that a plan changes, and a map of them all."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from samp.outputs.figures.base_map import BaseMap
from samp.outputs.figures.shapes import Shapes
from samp.outputs.page.static_maps import (
    Frame,
    Shade,
    dots,
    frame_of,
    outline_of,
    shaded,
    svg_path,
)
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.results.day import ChangeAccount, ChangeFigures, Trend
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
class RouteCard:
    """What the report shows of one route's changes together, against today."""

    figures: ChangeFigures
    sentences: list[str]
    trend: Trend
    frame: Frame
    route: str  # an SVG path
    changed: np.ndarray  # the lines along which something changes
    new_stops: list[tuple[int, int]]
    departures: Departures
    riders_slowed: float  # of those who board it first, under the whole plan
    riders_sped: float
    losses: list[StopLoss]

    @cached_property
    def changed_path(self) -> str:
        """The changed lines as an SVG path."""
        return svg_path(self.changed)


@dataclass(frozen=True)
class Overview:
    """The map of the whole city that opens the report."""

    frame: Frame
    communities: list[Shade]
    worst_served: str
    facilities: list[tuple[int, int]]


def weightiest_routes(outcome: TimetableOutcome) -> list[ChangeAccount]:
    """The routes that change: first those that earn most, and then those that free most hours."""

    def weight(route: ChangeAccount) -> tuple[float, float]:
        if outcome.result.settings.limits.is_cut:
            return 0, route.figures.paid_hours or route.figures.hours
        return -max(round(route.figures.gain, 3), 0), route.figures.hours

    return sorted(outcome.changed_routes, key=weight)


def cards_of(outcome: TimetableOutcome, shapes: Shapes, base: BaseMap) -> list[RouteCard]:
    """The cards of the routes whose changes weigh most."""
    pays = outcome.riders_affected.query("by == 'route'").set_index(["day", "name"])
    cards = []
    for account in weightiest_routes(outcome)[:MOST_CARDS]:
        figures = account.figures
        picture = account.picture
        changed = shapes.in_plane(np.array([*map(shapely.LineString, picture.paths)]))
        stops = shapes.in_plane(shapely.points(np.reshape(picture.new_stops, (-1, 2))))
        is_known = 0 <= picture.line < len(shapes.routes) and figures.day == "weekday"
        route = shapes.routes[[picture.line]] if is_known else changed
        riders = pays[pays.index == (figures.day, figures.route_name)]
        card = RouteCard(
            figures=figures,
            sentences=[change.figures.description for change in outcome.changes_on(account)],
            trend=account.trend,
            frame=frame_of(changed if len(changed) else route, base, _CARD_SHAPE, 32),
            route=svg_path(route),
            changed=changed,
            new_stops=dots(shapely.get_coordinates(stops)),
            departures=Departures(picture.leaving, *picture.departures),
            riders_slowed=riders["riders_slowed"].sum(),
            riders_sped=riders["riders_sped"].sum(),
            losses=picture.losses,
        )
        cards.append(card)
    return cards


def overview_of(
    outcome: TimetableOutcome, cards: list[RouteCard], shapes: Shapes, base: BaseMap
) -> Overview:
    """Draw the map of the whole city that opens the report."""
    trips = outcome.trips
    routes = {card.figures.route_name: card.changed for card in cards if len(card.changed)}
    return Overview(
        frame_of(shapes.communities, base, 1.45, 70, routes),
        shaded(shapes.communities, trips.saved_each_way),
        outline_of(shapes.communities[trips.worst_served > 0]),
        dots(outcome.network.facilities[["x", "y"]].to_numpy()),
    )
