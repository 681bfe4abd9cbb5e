"""Shapes that begin and end where a short turn does."""

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring


def _along(line: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """How far along a line each stop lies. They stay in order, even where it crosses itself."""
    tails = line[:-1]
    steps = np.diff(line, axis=0)
    lengths = np.hypot(*steps.T)
    offsets = stops[:, None] - tails
    shares = ((offsets * steps).sum(axis=2) / (lengths**2).clip(1e-18)).clip(0, 1)
    cost = np.linalg.norm(offsets - shares[..., None] * steps, axis=2)
    for stop in range(1, len(stops)):
        cost[stop] += np.minimum.accumulate(cost[stop - 1])
    pieces = [len(steps) - 1]
    for row in cost[::-1]:
        pieces.append(int(row[: pieces[-1] + 1].argmin()))
    piece = np.array(pieces[:0:-1])
    return (
        np.r_[0, np.cumsum(lengths)][piece] + shares[np.arange(len(stops)), piece] * lengths[piece]
    )


def cut_line(shape: shapely.LineString, stops: np.ndarray, first: int, last: int) -> np.ndarray:
    """A shape from one of a trip's `stops` to another. Positions are in degrees."""
    flat = np.array([np.cos(np.radians(stops[0, 1])), 1])
    line = flat * shapely.get_coordinates(shape)
    along = _along(line, flat * stops)
    part = shapely.get_coordinates(substring(shapely.LineString(line), along[first], along[last]))
    return part / flat if len(part) > 1 else stops[first : last + 1]


def shape_rows(line: np.ndarray, shape_id: str) -> pd.DataFrame:
    """A line in degrees, as rows of shapes.txt."""
    lon, lat = (pd.Series(axis).map("{:.6f}".format) for axis in line.T)
    rows = pd.DataFrame({"shape_id": shape_id, "shape_pt_lon": lon, "shape_pt_lat": lat})
    return rows.assign(shape_pt_sequence=(rows.index + 1).astype(str))
