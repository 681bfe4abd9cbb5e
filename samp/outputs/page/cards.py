"""A card for each of a plan's changes, and a map of them all."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from samp.outputs.figures.base_map import BaseMap
from samp.outputs.figures.shapes import Shapes
from samp.outputs.page.static_maps import Frame, Shaded, frame_of, shaded, svg_path
from samp.outputs.plan.outcome import Outcome
from samp.outputs.plan.stop_changes import StopLoss

MOST_CARDS = 40  # a longer plan lists the rest in a table
_CARD_SHAPE = 1.6
_HOUR = 60


@dataclass(frozen=True)
class Departures:
    """At one stop, in minutes after midnight."""

    stop: str
    today: list[int]
    planned: list[int]

    @property
    def hours(self) -> range:
        minutes = [*self.today, *self.planned] or [12 * _HOUR]
        return range(min(minutes) // _HOUR, max(minutes) // _HOUR + 2)


@dataclass(frozen=True)
class ChangeCard:
    row: dict[str, Any]  # of changes.csv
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
        return self.row["hours"] < 0


@dataclass(frozen=True)
class Overview:
    frame: Frame
    communities: Shaded
    worst_served: str
    facilities: list[tuple[int, int]]


def _dots(points: np.ndarray) -> list[tuple[int, int]]:
    return [(round(x), -round(y)) for x, y in points.reshape(-1, 2).tolist()]


def in_order_of_weight(rows: list[dict[str, Any]]) -> list[int]:
    """What earns most comes first; then the cuts that free most."""
    return sorted(
        range(len(rows)), key=lambda n: (-max(round(rows[n]["gain"], 3), 0), rows[n]["hours"])
    )


def cards_of(
    outcome: Outcome, rows: list[dict[str, Any]], shapes: Shapes, base: BaseMap
) -> list[ChangeCard]:
    """`rows` are those of changes.csv."""
    pays = outcome.tables["who_pays"].query("by == 'route'").set_index(["day", "name"])
    cards = []
    for number in in_order_of_weight(rows)[:MOST_CARDS]:
        row = rows[number]
        own = outcome.cards[number]
        changed = shapes.in_plane(np.array([shapely.LineString(path) for path in own["paths"]]))
        stops = shapes.in_plane(shapely.points(np.reshape(own["new_stops"], (-1, 2))))
        is_known = 0 <= own["line"] < len(shapes.routes) and row["day"] == "weekday"
        route = shapes.routes[[own["line"]]] if is_known else changed
        riders = pays[pays.index == (row["day"], row["route_name"])]
        cards.append(
            ChangeCard(
                row,
                frame_of(changed if len(changed) else route, base, _CARD_SHAPE, 32),
                svg_path(route),
                svg_path(changed),
                _dots(shapely.get_coordinates(stops)),
                Departures(own["leaving"], *own["departures"]),
                riders["riders_slowed"].sum(),
                riders["riders_sped"].sum(),
                own.get("losses", []),
            )
        )
    return cards


def overview_of(outcome: Outcome, shapes: Shapes, base: BaseMap) -> Overview:
    assert outcome.check is not None
    check = outcome.check
    worst = shapely.union_all(shapely.buffer(shapes.communities[check.worst_served > 0], 5))
    return Overview(
        frame_of(shapes.communities, base, 1.45, 75),
        shaded(shapes.communities, check.saved_each_way),
        svg_path([worst]),
        _dots(outcome.network.facilities[["x", "y"]].to_numpy()),
    )
