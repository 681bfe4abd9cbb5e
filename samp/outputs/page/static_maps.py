"""The report's maps that need no script, as the paths and labels of an SVG picture."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.colors import Normalize, to_hex

from samp.outputs.figures import style
from samp.outputs.figures.base_map import BaseMap, Label, spaced
from samp.outputs.figures.shapes import rings

_DETAIL_M = 15
_MOST_POINTS = 40_000
_LEAST_WIDTH_M = 2500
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
class Frame:
    """The part of the city that a map shows."""

    view: str
    letter: int  # the height of one, in metres
    labels: list[Label]


def frame_of(shapes: np.ndarray, base: BaseMap, shape: float, letters: int) -> Frame:
    """The frame around some shapes.

    It is `shape` times as wide as it is high, and so many letters' heights wide.
    """
    west, south, east, north = shapely.total_bounds(shapes)
    width = max(1.12 * (east - west), 1.12 * shape * (north - south), _LEAST_WIDTH_M)
    middle = np.array([west + east, south + north]) / 2
    half = np.array([width, width / shape]) / 2
    box = np.r_[middle - half, middle + half]
    view = " ".join(f"{edge:.0f}" for edge in (box[0], -box[3], *(2 * half)))
    return Frame(view, round(width / letters), spaced(base.labels, box, width / letters))


def base_paths(base: BaseMap) -> dict[str, str]:
    """The base map's water and lines, as SVG paths."""
    return {"water": svg_path(base.water)} | {
        kind: svg_path(shapes) for kind, shapes in base.lines.items()
    }


@dataclass(frozen=True)
class Shaded:
    """The communities as paths, coloured by the minutes that they save, and their legend."""

    areas: dict[str, str]  # by colour
    key: list[tuple[str, str]]  # a colour, and its words


def shaded(communities: np.ndarray, saved_min: np.ndarray) -> Shaded:
    """Shade the communities by the minutes that they save."""
    large = next(
        (n for n in _STEPS_MIN[1:] if n >= np.quantile(abs(saved_min), 0.9)), _STEPS_MIN[-1]
    )
    step = np.sign(saved_min) * ((abs(saved_min) >= 1).astype(int) + (abs(saved_min) >= large))
    words = {2: f"{large} min or more faster", 1: f"1 to {large} min faster", 0: "About the same"}
    words |= {-1: f"1 to {large} min slower", -2: f"{large} min or more slower"}
    colours = {n: to_hex(style.CHANGES(Normalize(-2.6, 2.6)(n))) for n in words if n in step}
    areas = {colour: svg_path(communities[step == n]) for n, colour in colours.items()}
    return Shaded(areas, [(colour, words[n]) for n, colour in colours.items()])
