"""Walks between stops, and between stops and places, at L1 distance."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from samp.config.network_settings import Walking
from samp.errors import some
from samp.notes import Notes


def unblocked(offsets: np.ndarray) -> np.ndarray:
    """Which points have no other inside the box that they span with the origin."""
    distinct, point = np.unique(offsets, axis=0, return_inverse=True)
    clear = np.full(len(distinct), True)
    for signs in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        x, y = (distinct * signs).T
        rows = np.flatnonzero((x >= 0) & (y >= 0) & (x + y > 0))
        rows = rows[np.lexsort((y[rows], x[rows]))]
        clear[rows[1:]] &= y[rows[1:]] < np.minimum.accumulate(y[rows])[:-1]
    return clear[point.ravel()]


def _to_stops(
    places: pd.DataFrame, stops: pd.DataFrame, radius: np.ndarray | float, space: str
) -> pd.DataFrame:
    here = places[["x", "y"]].to_numpy()
    there = stops[["x", "y"]].to_numpy()
    axes = ["x", "y"] if space == "metres" else ["lon", "lat"]
    corner = places[axes].to_numpy()
    other = stops[axes].to_numpy()
    reached = KDTree(there).query_ball_point(here, radius, p=1, return_sorted=True)
    kept = [
        np.array(near, int)[unblocked(other[near] - corner[n])] for n, near in enumerate(reached)
    ]
    tail = np.repeat(np.arange(len(kept)), [len(near) for near in kept])
    head = np.concatenate(kept)
    return pd.DataFrame(
        {"tail": tail, "head": head, "metres": abs(here[tail] - there[head]).sum(axis=1)}
    )


def _timed(walks: pd.DataFrame, settings: Walking) -> pd.DataFrame:
    return walks[["tail", "head"]].assign(minutes=walks["metres"] / settings.speed)


def between_stops(stops: pd.DataFrame, settings: Walking) -> pd.DataFrame:
    """The walks from each stop to its neighbours."""
    walks = _to_stops(stops, stops, settings.between_stops, settings.space)
    return _timed(walks[walks["tail"] != walks["head"]], settings)


def to_places(
    stops: pd.DataFrame,
    communities: pd.DataFrame,
    facilities: pd.DataFrame,
    settings: Walking,
    notes: Notes,
) -> pd.DataFrame:
    """The walks between the stops and each community and facility."""
    parts = []
    first = len(stops)
    tree = KDTree(stops[["x", "y"]])
    for kind, places in (("communities", communities), ("facilities", facilities)):
        metres = tree.query(places[["x", "y"]], p=1)[0]
        doublings = np.ceil(np.log2(np.maximum(metres / settings.to_places + 1e-9, 1)))
        if doublings.any():
            notes.assume(
                kind,
                f"{some(places['name'][doublings > 0])}: no stop within walking.to_places, so the "
                f"walk is longer (up to {metres.max() / 1000:.1f} km).",
            )
        access = _to_stops(places, stops, settings.to_places * 2**doublings, settings.space)
        access["tail"] += first
        parts += [access, access.rename(columns={"tail": "head", "head": "tail"})]
        first += len(places)
    if settings.direct:
        homes, clinics = (KDTree(places[["x", "y"]]) for places in (communities, facilities))
        near = homes.sparse_distance_matrix(clinics, settings.to_places, 1, output_type="ndarray")
        near.sort(order=["i", "j"])
        ends = {"tail": len(stops) + near["i"], "head": len(stops) + len(communities) + near["j"]}
        parts.append(pd.DataFrame({**ends, "metres": near["v"]}))
    return _timed(pd.concat(parts, ignore_index=True), settings)
