"""Numbers and findings in plain words."""

import math
from typing import Any

from samp.outputs.outcome import NEAREST, Outcome
from samp.outputs.record import relative

NONE = "\u2013"


def _missing(value: Any) -> bool:
    return value is None or math.isnan(value)


def number(value: Any, digits: int = 0) -> str:
    return NONE if _missing(value) else f"{value:,.{digits}f}".replace("-", "\u2212")


def signed(value: Any, digits: int = 0) -> str:
    if _missing(value):
        return NONE
    return "+" * bool(round(value, digits) > 0) + number(round(value, digits) + 0.0, digits)


def share(value: Any, digits: int = 0) -> str:
    return NONE if _missing(value) else f"{number(100 * value, digits)}%"


def change(value: Any, digits: int = 1) -> str:
    return NONE if _missing(value) else f"{signed(100 * value, digits)}%"


def figure(value: Any) -> str:
    return NONE if _missing(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _moves(value: float | None, digits: int = 1) -> str:
    if value is None or math.isnan(value):
        return "rises from zero"
    size = round(100 * value, digits)
    return (
        f"{'rises' if size > 0 else 'falls'} by {abs(size):.{digits}f}%"
        if size
        else "stays the same"
    )


def _count(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def answer(outcome: Outcome) -> list[str]:
    """Who gains, who loses, and what it costs."""
    summary, communities = outcome.summary, outcome.communities
    everyone, worst = outcome.equity.iloc[0], outcome.equity.iloc[1]
    nearest = min(NEAREST, len(outcome.network.facilities))
    minutes = [number(worst[f"nearest{NEAREST}_{when}_min"], 1) for when in ("initial", "final")]
    trip = "stays at {} minutes" if minutes[0] == minutes[1] else "goes from {} to {} minutes"
    trip = trip.format(*minutes) if NONE not in minutes else "cannot be made at all"
    gains = (
        f"For the {number(worst['people'])} people in today's "
        f"{_count(summary['lowest'], 'worst-served community', 'worst-served communities')}, "
        f"access {_moves(worst['change'])} and the average trip to the "
        f"{_count(nearest, 'nearest facility', 'nearest facilities')} {trip}; in all, "
        f"{number(everyone['better_off'])} people are better off."
    )
    losses = "Nobody is worse off."
    if everyone["worse_off"]:
        most = communities.loc[communities["change"].idxmin()]
        losses = (
            f"{number(everyone['worse_off'])} people are worse off, most of all in {most['name']}, "
            f"where access {_moves(most['change'])}."
        )
    trips = outcome.network.od["trips"].sum() * outcome.problem._model.demand_factor
    flows = summary["assignment"]
    seconds = 60 * (flows["final"]["total"] - flows["initial"]["total"]) / max(trips, 1)
    hours = summary["vehicle_hours_initial"], summary["vehicle_hours_final"]
    extra = round(hours[1] - hours[0])
    more_hours = f"{abs(extra):,} {'more' if extra > 0 else 'fewer'}" if extra else "the same"
    more_hours += " vehicle hour" + "s" * (abs(extra) != 1)
    added = summary["buses_added"]
    fleet = f"adds {added:,}" if added > 0 else f"frees {-added:,}" if added else "adds none"
    costs = (
        f"Riders' total travel time {_moves(summary['user_cost_change'], 2)} ({signed(seconds)} "
        f"seconds a trip{', on estimated ridership' * outcome.estimated}), and the operator moves "
        f"{summary['buses_moved']:,} of {_count(summary['buses'], 'vehicle', 'vehicles')}, "
        f"{fleet}, and runs {more_hours} ({change(float(relative(*hours)))})."
    )
    return [gains, losses, costs]
