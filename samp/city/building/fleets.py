"""A line's headway, span, fleet and circuit, from its departures."""

import math

import numpy as np
import pandas as pd

TOLERANCE = 0.15
_BREAK_MIN = 120.0
_BREAK_GAPS = 4.0
_LONE_TRIP_MIN = 60.0


def is_break(gaps: np.ndarray) -> np.ndarray:
    """Whether a gap is a pause in service, such as a peak-only line's midday, and no headway."""
    return (
        gaps > max(_BREAK_MIN, _BREAK_GAPS * np.sort(gaps)[(len(gaps) - 1) // 2])
        if len(gaps)
        else gaps > 0
    )


def fit_timetable(departures: pd.DataFrame, horizon_min: float) -> dict[str, float]:
    """Fit a line to its timetable. The headway is exact, and the circuit takes the rounding."""
    by_direction = [np.sort(starts) for _, starts in departures.groupby("direction")["start_min"]]
    starts = max(by_direction, key=len)
    gaps = np.diff(starts)
    running = gaps[~is_break(gaps)]
    lone = max(_LONE_TRIP_MIN, departures["minutes"].sum() / len(starts))
    headway = min(running.mean() if running.any() else lone, horizon_min / len(starts))
    span = headway * len(starts)
    vehicles = departures["minutes"].sum() / span
    fleet = max(1, round(vehicles))
    if fleet < (1 - TOLERANCE) * vehicles:  # a bus may wait, but it cannot drive faster
        fleet += 1
    return {"fleet": fleet, "circuit_min": fleet * headway, "span_min": span}


def fit_paper(
    departures: pd.DataFrame, horizon_min: float, visits_per_stop: float, circuit_min: float
) -> dict[str, float]:
    """Fit a line as the paper does: visits per stop over the span, with the fleet rounded up."""
    ends = departures["start_min"] + departures["minutes"]
    span = float(np.clip(ends.max() - departures["start_min"].min(), 1, horizon_min))
    fleet = max(1, math.ceil(visits_per_stop / span * circuit_min - 1e-9))
    return {"fleet": fleet, "circuit_min": circuit_min, "span_min": span}


def as_timetabled(departures: pd.DataFrame) -> dict[str, float]:
    """The plain statistics that the fit is checked against."""
    starts = departures.groupby("direction")["start_min"]
    gaps = len(departures) - starts.ngroups
    return {
        "timetable_headway_min": (starts.max() - starts.min()).sum() / gaps if gaps else np.nan,
        "timetable_vehicle_hours": departures["minutes"].sum() / 60,
    }
