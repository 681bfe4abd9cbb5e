"""The report's maps that need no script, as the paths and labels of an SVG picture."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.colors import Normalize, to_hex

from samp.outputs.figures import style
from samp.outputs.figures.base_map import BaseMap, Label, crowds, spaced
from samp.outputs.figures.shapes import rings

_DETAIL_M = 15
_MOST_POINTS = 40_000
_LEAST_WIDTH_M = 2500
_LETTERS_ON_A_PHONE = 27
_ALONG_A_ROUTE = (0.5, 0.7, 0.3, 0.85, 0.15, 0.6, 0.4, 1, 0)
_STEPS_MIN = (1, 2, 5, 10, 20, 30, 60)


def svg_path(shapes: Iterable[shapely.Geometry]) -> str:
    """Shapes as an SVG path, in whole metres and with north up."""
    every = np.array(list(shapes), object)
    detail = _DETAIL_M * max(shapely.get_num_coordinates(every).sum() / _MOST_POINTS, 1)
    parts = []
    for ring in (ring for shape in shapely.simplify(every, detail) for ring in rings(shape)):
        points = np.rint(ring * [1, -1]).astype(int)
        steps = " ".join(f"{east} {south}" for east, south in np.diff(points, axis=0).tolist())
        parts += [f"M{points[0, 0]} {points[0, 1]}l{steps}"] if steps else []
    return "".join(parts)


def outline_of(areas: np.ndarray) -> str:
    """The SVG path around some areas, with no line between neighbours."""
    return svg_path([shapely.union_all(shapely.buffer(areas, 5))])


def dots(points: np.ndarray) -> list[tuple[int, int]]:
    """Points of the plane as an SVG picture has them."""
    return [(round(x), -round(y)) for x, y in points.reshape(-1, 2).tolist()]


@dataclass(frozen=True)
class Lettering:
    """The names that a map has room for, in letters of one size."""

    letter: int  # the height of one, in metres
    labels: list[Label]
    badges: list[Label]  # the numbers of routes


@dataclass(frozen=True)
class Frame:
    """The part of the city that a map shows."""

    view: str
    wide: Lettering
    narrow: Lettering  # for a phone


def _badges(routes: Mapping[str, np.ndarray], letter: float) -> list[Label]:
    """Each route's name, as near the middle of its lines as keeps it clear of the others."""
    placed: list[Label] = []
    for name, lines in routes.items():
        longest = max(lines, key=shapely.length)
        spots = shapely.line_interpolate_point(longest, _ALONG_A_ROUTE, normalized=True)
        for x, y in shapely.get_coordinates(spots).tolist():
            badge = Label(name, x, y)
            if not any(crowds(badge, other, letter, rows=1.8) for other in placed):
                placed.append(badge)
                break
    return placed


def frame_of(
    shapes: np.ndarray,
    base: BaseMap,
    shape: float,
    letters: int,
    routes: Mapping[str, np.ndarray] | None = None,
) -> Frame:
    """The frame around some shapes, with a badge on the lines of each of some `routes`.

    It is `shape` times as wide as it is high, and so many letters' heights wide.
    """
    west, south, east, north = shapely.total_bounds(shapes)
    width = max(1.12 * (east - west), 1.12 * shape * (north - south), _LEAST_WIDTH_M)
    middle = np.array([west + east, south + north]) / 2
    half = np.array([width, width / shape]) / 2
    box = np.r_[middle - half, middle + half]
    view = " ".join(f"{edge:.0f}" for edge in (box[0], -box[3], *(2 * half)))

    def lettering(letter: float) -> Lettering:
        badges = _badges(routes or {}, letter)
        clear = [
            label
            for label in base.labels
            if not any(crowds(label, badge, letter, rows=1.8) for badge in badges)
        ]
        return Lettering(round(letter), spaced(clear, box, letter), badges)

    return Frame(view, lettering(width / letters), lettering(width / _LETTERS_ON_A_PHONE))


def base_paths(base: BaseMap) -> dict[str, str]:
    """The base map's water and lines, as SVG paths."""
    return {"water": svg_path(base.water)} | {
        kind: svg_path(shapes) for kind, shapes in base.lines.items()
    }


class Shade(NamedTuple):
    """The communities that save about as many minutes."""

    path: str
    colour: str
    words: str
    is_slower: bool  # and so is hatched, for a printer that has only grey


def shaded(communities: np.ndarray, saved_min: np.ndarray) -> list[Shade]:
    """Shade the communities by the minutes that they save."""
    large = next(
        (n for n in _STEPS_MIN[1:] if n >= np.quantile(abs(saved_min), 0.9)), _STEPS_MIN[-1]
    )
    step = np.sign(saved_min) * ((abs(saved_min) >= 1).astype(int) + (abs(saved_min) >= large))
    words = {2: f"{large} min or more faster", 1: f"1 to {large} min faster", 0: "About the same"}
    words |= {-1: f"1 to {large} min slower", -2: f"{large} min or more slower"}
    colours = {n: to_hex(style.CHANGES(Normalize(-2.6, 2.6)(n))) for n in words if n in step}
    return [
        Shade(svg_path(communities[step == n]), colour, words[n], is_slower=n < 0)
        for n, colour in colours.items()
    ]
