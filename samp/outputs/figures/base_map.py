"""What lies under every map: main streets, water and place names, or else routes and main stops."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from samp.inputs.streets.landmarks import PLACES
from samp.outputs.figures.shapes import Shapes
from samp.outputs.place_names import STOP

ROUTES = "routes"
_LINES = ("shore", "minor", "main", "highway")
_MARGIN = 0.15  # of the communities' extent
_ENOUGH_PLACES = 8  # with fewer, the main stops are named too
_MOST_LABELS = 400


class Label(NamedTuple):
    """A place's name, and where it stands on a map."""

    name: str
    x: float
    y: float


@dataclass(frozen=True)
class BaseMap:
    """The streets, water and names that lie under a map, in the network's plane."""

    water: np.ndarray
    lines: dict[str, np.ndarray]  # by kind, in the order in which they are drawn
    labels: list[Label]  # those that matter most first


def base_map(shapes: Shapes, landmarks: pd.DataFrame | None, routes: np.ndarray) -> BaseMap:
    """The base map of a city's landmarks or, if it has no streets, of today's `routes`."""
    if landmarks is None:
        return BaseMap(np.array([]), {ROUTES: routes}, [])
    west, south, east, north = shapely.total_bounds(shapes.communities)
    margin = _MARGIN * max(east - west, north - south)
    box = shapely.box(west - margin, south - margin, east + margin, north + margin)
    drawn = shapes.in_plane(shapely.from_wkb(landmarks["geometry"].to_numpy()))
    shown = landmarks.assign(shape=shapely.intersection(shapely.make_valid(drawn), box))
    shown = shown[~shapely.is_empty(shown["shape"].to_numpy())]
    of_kind = {kind: features["shape"].to_numpy() for kind, features in shown.groupby("kind")}
    lines = {kind: of_kind[kind] for kind in _LINES if kind in of_kind}
    rank = shown["kind"].map({kind: n for n, kind in enumerate((*PLACES[1:], STOP))})
    named = shown.assign(rank=rank).dropna(subset="rank").sort_values("rank", kind="stable")
    if (named["kind"] != STOP).sum() >= _ENOUGH_PLACES:
        named = named[named["kind"] != STOP]
    labels = [
        Label(place.name, place.shape.x, place.shape.y)
        for place in named[:_MOST_LABELS].itertuples()
    ]
    return BaseMap(of_kind.get("water", np.array([])), lines or {ROUTES: routes}, labels)


def _half_width(label: Label, letter: float) -> float:
    return 0.3 * letter * len(label.name)


def crowds(label: Label, other: Label, letter: float, rows: float) -> bool:
    """Whether two labels are too close side by side, and under so many `rows` apart."""
    room = _half_width(label, letter) + _half_width(other, letter) + 2 * letter
    return abs(label.x - other.x) < room and abs(label.y - other.y) < rows * letter


def spaced(labels: list[Label], box: np.ndarray, letter: float) -> list[Label]:
    """The labels that a map has room for.

    Those that fit within a box (west, south, east, north) and clear of each other, if a letter is
    so many metres high.
    """
    taken: list[Label] = []
    for label in labels:
        half = _half_width(label, letter)
        fits = box[0] < label.x - half and label.x + half < box[2]
        fits = fits and box[1] + letter < label.y < box[3] - letter
        if fits and not any(crowds(label, other, letter, rows=3.5) for other in taken):
            taken.append(label)
    return taken
